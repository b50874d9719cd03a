//! Dry runs, whole catalogs, stored rejects, and undoing imports.

use std::sync::Arc;

use stemma_model::entity::Reference;
use stemma_testing::{Backend, Marc, book, on_both_databases};

use super::catalog::{Catalog, Imported, NoDependents};
use super::random_imports::describe;
use crate::edit::Error;
use crate::import::jobs::{self, State};
use crate::import::{IfMissing, Undo, erase_mentions, stored_rejects};

const AUTHOR: &str = "Marsh, Lena";

impl Catalog {
    /// Returns the message of a refusal.
    async fn undo_import(&self, number: i64) -> Result<(), String> {
        let undo = async { Undo::begin(&self.database, Arc::new(NoDependents), number, "cat").await?.finish().await };
        match undo.await {
            Ok(()) => Ok(()),
            Err(Error::Refused(refusal)) => Err(refusal.message),
            Err(Error::Database(cause)) => panic!("{cause}"),
        }
    }

    async fn import_whole(&self, file: &str, if_missing: IfMissing) -> Imported {
        self.import_with(file, |run| run.policy.whole_catalog = Some(if_missing)).await
    }

    async fn rejects_of(&self, number: i64) -> String {
        let path = self.database.folder().join("download");
        let out = std::fs::File::create(&path).unwrap();
        stored_rejects::write_file(self.database.reader(), number, 0, out).await.unwrap().unwrap();
        std::fs::read_to_string(path).unwrap()
    }
}

fn numbered(count: usize) -> Vec<Marc> {
    (0..count).map(|it| book(&format!("n{it}"), AUTHOR, &format!("Title {it}"))).collect()
}

on_both_databases! {
    async fn a_dry_run_of_any_size_reports_what_the_import_then_does_and_stores_nothing(backend) {
        let catalog = Catalog::new(backend).await;
        catalog.load(&[book("b1", AUTHOR, "River birds"), book("b2", "", "Harbors")]).await;
        for (count, year) in [(2, 1990), (110, 1991)] {
            let changes = [book("b1", AUTHOR, "River birds").year(year), book("b2", "", "Deserts")];
            let file = Marc::file(&[&numbered(count)[..], &numbered(1), &changes].concat());
            let before = catalog.snapshot().await.versions();
            let dry = catalog.import_with(&file, |run| {
                run.policy.is_dry_run = true;
                run.options.scratch = Some(catalog.database.folder().into());
                run.rejects = catalog.database.folder().join("unused");
            });
            let dry = dry.await;
            assert_eq!(catalog.snapshot().await.versions(), before);
            let left = std::fs::read_dir(catalog.database.folder()).unwrap().map(|it| it.unwrap().file_name());
            assert!(!left.into_iter().any(|it| it == "unused" || it.to_string_lossy().starts_with("scratch")));

            let real = catalog.import(&file).await;
            assert_eq!(dry.counts, real.counts);
            assert!(dry.counts.ends_with("1 rejected") && real.messages.starts_with(&dry.messages), "{}", dry.messages);
        }
    }

    async fn an_undo_takes_back_what_was_created_changed_and_deleted(backend) {
        let catalog = Catalog::new(backend).await;
        let stamped = |record: Marc, year: u32| record.with(&format!("005 {year}0101120000.0"));
        let first = [stamped(book("b1", AUTHOR, "River birds"), 2001), book("b2", "", "Harbors")];
        catalog.load(&first).await;
        let before = catalog.snapshot().await;

        let changed = stamped(book("b1", "Okoro, Ada", "River birds").with("650 #0$aBirds"), 2020);
        let second = Marc::file(&[&numbered(110)[..], &[changed, book("b2", "", "").deleted()]].concat());
        let import = catalog.import(&second).await;
        assert_eq!(import.counts, "110 created, 2 updated");
        let created = catalog.snapshot().await.edition_id("n0");
        catalog.undo_import(import.number).await.unwrap();

        let after = catalog.snapshot().await;
        assert_eq!(describe(&after), describe(&before));
        assert_eq!(["b1", "b2"].map(|it| after.edition_id(it)), ["b1", "b2"].map(|it| before.edition_id(it)));
        catalog.assert_consistent().await;
        assert!(catalog.undo_import(import.number).await.unwrap_err().contains("already been undone"));

        // The 005 of what was undone no longer keeps anything out.
        assert_eq!(catalog.load(&[stamped(book("b1", AUTHOR, "River birds"), 2002)]).await, "1 updated");
        assert_eq!(catalog.import(&second).await.counts, "110 created, 2 updated");
        assert_eq!(catalog.snapshot().await.edition_id("n0"), created);
    }

    async fn a_later_import_of_the_same_record_must_be_undone_first(backend) {
        let catalog = Catalog::new(backend).await;
        let first = catalog.import("id,title\n1,Harbors\n2,Tides\n").await.number;
        let same = catalog.import("id,title\n1,Harbors\n2,Tides\n").await.number;
        let later = catalog.import("id,title,year\n2,Tides,2001\n").await.number;
        let refusal = catalog.undo_import(first).await.unwrap_err();
        assert!(refusal.contains(&format!("import-{later} (file)")) && !refusal.contains(&format!("import-{same} ")));
        let job = jobs::load(catalog.database.reader(), first).await.unwrap().unwrap();
        assert_eq!((job.state, job.undo_obstacles.len()), (State::Done, 1));
        assert_eq!(catalog.snapshot().await.edition_titles(), ["Harbors", "Tides"]);

        catalog.undo_import(later).await.unwrap();
        catalog.undo_import(first).await.unwrap();
        assert_eq!(catalog.snapshot().await.ids(), []);
    }

    async fn a_whole_catalog_reports_what_it_lacks_and_withdraws_it_only_on_request(backend) {
        let catalog = Catalog::new(backend).await;
        let authority = Marc::file(&[book("a1", AUTHOR, "").kind("z ")]);
        catalog.import(&authority).await;
        catalog.import_into("gifts", "id,title\n9,Dunes\n").await;
        let (all, part) = ("id,title\n1,Harbors\n2,Tides\n", "id,title\n1,Harbors\n");
        catalog.import(all).await;
        let id = catalog.snapshot().await.edition_id("2");

        let reported = catalog.import_whole(part, IfMissing::Report).await;
        assert_eq!(reported.messages, "\"Tides\" (number 2): it is missing");
        assert_eq!(catalog.snapshot().await.edition_titles(), ["Dunes", "Harbors", "Tides"]);

        let withdrawn = catalog.import_whole(part, IfMissing::Withdraw).await;
        assert_eq!(withdrawn.report.missing.map(|it| (it.records, it.withdrawn)), Some((1, 1)));
        assert_eq!(catalog.snapshot().await.edition_titles(), ["Dunes", "Harbors"]);
        catalog.undo_import(withdrawn.number).await.unwrap();
        assert_eq!(catalog.snapshot().await.edition_id("2"), id);

        catalog.import_whole(part, IfMissing::Withdraw).await;
        assert_eq!(catalog.import(all).await.counts, "1 updated, 1 unchanged");
        assert_eq!(catalog.snapshot().await.edition_id("2"), id);
        catalog.assert_consistent().await;
    }

    async fn rejects_are_stored_with_their_import_until_their_patron_is_erased(backend) {
        let catalog = Catalog::new(backend).await;
        let import = catalog.import("card number,name\n9.91E+17,Ann Vale\n9.92E+17,Joann Vale\n").await;
        assert_eq!(import.counts, "2 rejected");
        let header = "\u{feff}card number,name\n";
        assert_eq!(catalog.rejects_of(import.number).await, format!("{header}9.91E+17,Ann Vale\n9.92E+17,Joann Vale\n"));

        let write = catalog.database.write().await.unwrap();
        erase_mentions(&write, &["ann vale"], &|row| String::from_utf8_lossy(row).contains(",Ann Vale")).await.unwrap();
        write.commit().await.unwrap();
        assert_eq!(catalog.rejects_of(import.number).await, format!("{header}9.92E+17,Joann Vale\n"));
        let job = jobs::load(catalog.database.reader(), import.number).await.unwrap().unwrap();
        assert!(!job.is_complete() && job.rejects_files[0].entries == 1);
        assert!(!job.messages.concat().contains('/'), "a stored message names no path: {:?}", job.messages);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn nothing_is_withdrawn_after_a_file_that_was_not_read_whole() {
    let catalog = Catalog::new(Backend::Sqlite).await;
    catalog.import("id,title\n1,Harbors\n2,Tides\n").await;
    let cut_short = "<collection><record><leader>00000nam a2200000 a 4500</leader><controlfield tag='001'>1</controlfield>\
        <datafield tag='245' ind1='0' ind2='0'><subfield code='a'>Harbors</subfield></datafield></record>";
    for file in ["id,title\n1,Harbors\n2,\n", cut_short] {
        let import = catalog.import_whole(file, IfMissing::Withdraw).await;
        assert!(!import.report.is_complete() && import.messages.contains("not all of it was withdrawn"), "{file}");
    }
    catalog.import_whole("id,title\n", IfMissing::Withdraw).await;
    assert_eq!(catalog.snapshot().await.edition_titles(), ["Harbors", "Tides"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn an_undo_removes_the_citations_that_its_import_added() {
    let catalog = Catalog::new(Backend::Sqlite).await;
    catalog.load(&numbered(3)).await;
    catalog.import("citing,cited\nn0,n1\n").await;
    let table = "citing,cited\nn0,n1\nn0,n2\n";
    catalog.undo_import(catalog.import(table).await.number).await.unwrap();
    assert_eq!(catalog.snapshot().await.all::<Reference>().count(), 1);
    catalog.assert_consistent().await;
    assert_eq!(catalog.import(table).await.counts, "1 created, 1 unchanged");
}
