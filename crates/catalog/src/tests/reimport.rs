//! Importing a record again, changed or unchanged.

use stemma_model::entity::Instance;
use stemma_testing::{Marc, book, on_both_databases};

use super::catalog::Catalog;
use crate::records;

const AUTHOR: &str = "Marsh, Lena";

fn stamped(title: &str, day: u32) -> Marc {
    book("b1", AUTHOR, title).with(&format!("005 202001{day:02}120000.0"))
}

fn from_agency(number: &str, agency: &str, title: &str) -> Marc {
    book(number, "", title).with(&format!("003 {agency}"))
}

on_both_databases! {
    async fn a_second_import_changes_nothing_even_with_two_versions_of_a_record(backend) {
        let catalog = Catalog::new(backend).await;
        let first = book("b1", AUTHOR, "River birds");
        let file = [first.clone(), book("b2", "", "Harbors"), first.year(2001)];
        assert_eq!(catalog.load(&file).await, "2 created, 1 updated");
        let before = catalog.snapshot().await;
        assert_eq!(before.edition("b1").description.year(), Some(2001));

        assert_eq!(catalog.load(&file).await, "3 unchanged");
        assert_eq!(catalog.snapshot().await.versions(), before.versions());
    }

    async fn a_changed_record_keeps_every_id_and_its_history(backend) {
        let catalog = Catalog::new(backend).await;
        let record =
            |author, title| book("b1", author, title).with("650 #0$aRivers.").with("830 #0$aField guides ;$v3.");
        catalog.load(&[record("Marsh, Lena,$d1920-", "River birds")]).await;
        let before = catalog.snapshot().await;
        assert_eq!(catalog.load(&[record("Marsh, Lena,$d1920-1999.", "River birds :$ba guide")]).await, "1 updated");

        let after = catalog.snapshot().await;
        assert_eq!(after.ids(), before.ids());
        let edition = after.edition("b1");
        assert_eq!(Vec::from_iter(edition.description.titles.iter().map(|it| it.full())), ["River birds : a guide"]);
        assert_eq!(after.labels(edition.contributions.iter().map(|it| it.agent)), ["Marsh, Lena, 1920-1999"]);
        let id = after.edition_id("b1");
        let histories = records::histories(catalog.database.reader(), &[id]).await.unwrap();
        assert_eq!(Vec::from_iter(histories[&id].iter().map(|it| it.is_current)), [true, false]);
        catalog.assert_consistent().await;
    }

    async fn an_older_005_never_replaces_a_newer_one(backend) {
        let catalog = Catalog::new(backend).await;
        assert_eq!(catalog.load(&[stamped("Neap tides", 2), stamped("Tides", 1)]).await, "1 created, 1 unchanged");
        assert_eq!(catalog.load(&[stamped("Tides", 1)]).await, "1 unchanged");
        assert_eq!(catalog.load(&[stamped("Deserts", 1)]).await, "1 rejected");
        assert_eq!(catalog.snapshot().await.edition_titles(), ["Neap tides"]);
    }

    async fn a_version_with_no_005_can_be_brought_back(backend) {
        let catalog = Catalog::new(backend).await;
        for (year, counts) in [(1990, "1 created"), (1991, "1 updated"), (1990, "1 updated")] {
            assert_eq!(catalog.load(&[book("b1", AUTHOR, "River birds").year(year)]).await, counts);
        }
        assert_eq!(catalog.snapshot().await.edition("b1").description.year(), Some(1990));
    }

    async fn under_another_003_a_number_is_the_same_record_only_if_title_or_identifier_agrees(backend) {
        let catalog = Catalog::new(backend).await;
        assert_eq!(catalog.load(&[from_agency("b1", "A", "Harbors").with("020 ##$a080442957X")]).await, "1 created");
        assert_eq!(catalog.load(&[from_agency("b1", "B", "Ports").with("020 ##$a9780804429573")]).await, "1 updated");
        assert_eq!(catalog.load(&[from_agency("b1", "C", "Ports")]).await, "1 updated");
        assert_eq!(catalog.load(&[from_agency("b1", "D", "Deserts")]).await, "1 created");
        assert_eq!(catalog.snapshot().await.edition_titles(), ["Ports", "Deserts"]);
    }

    async fn another_part_or_a_cancelled_issn_is_no_agreement(backend) {
        let catalog = Catalog::new(backend).await;
        let journal = from_agency("b2", "A", "Tides").with("022 ##$a0000-0019");
        catalog.load(&[from_agency("b1", "A", "Report.$pBirds"), journal]).await;
        let other_journal = from_agency("b2", "B", "Waves").with("022 ##$a0000-0027$y0000-0019");
        assert_eq!(catalog.load(&[from_agency("b1", "B", "Report.$pFish"), other_journal]).await, "2 created");
    }

    async fn a_bare_deletion_does_not_open_a_record_to_entries_with_no_003(backend) {
        let catalog = Catalog::new(backend).await;
        catalog.load(&[from_agency("b3", "A", "Harbors"), book("b3", "", "").deleted()]).await;
        assert_eq!(catalog.load(&[book("b3", "", "Deserts")]).await, "1 created");
    }

    async fn a_record_with_no_number_can_be_restamped_and_deleted(backend) {
        let catalog = Catalog::new(backend).await;
        let record = |day: u32| book("", "", "Harbors").with(&format!("005 2020010{day}120000.0"));
        assert_eq!(catalog.load(&[record(1), record(2), record(3).deleted()]).await, "1 created, 2 updated");
        assert!(catalog.snapshot().await.edition_titles().is_empty());
    }

    async fn a_record_is_known_by_its_source_and_else_by_its_content(backend) {
        let catalog = Catalog::new(backend).await;
        let file = Marc::file(&[book("b1", "", "Harbors"), book("", "", "Deserts"), book("", "", "Deserts")]);
        for source in ["test", "other"] {
            assert_eq!(catalog.import_into(source, &file).await.counts, "2 created, 1 unchanged");
        }
        let snapshot = catalog.snapshot().await;
        let sources: Vec<&str> = snapshot.all::<Instance>().map(|(_, it)| it.records[0].source.as_str()).collect();
        assert_eq!(sources, ["test", "test", "other", "other"]);
    }

    async fn a_deletion_that_comes_first_keeps_an_older_version_out(backend) {
        let catalog = Catalog::new(backend).await;
        let file = [stamped("Harbors", 2).deleted(), stamped("Harbors", 1)];
        assert_eq!(catalog.load(&file).await, "1 unchanged, 1 skipped");
        assert!(catalog.snapshot().await.edition_titles().is_empty());
    }
}
