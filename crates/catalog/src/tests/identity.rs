//! Which stored record an imported one is.

use stemma_testing::{Backend, Marc, book, on_both_databases};

use super::catalog::{Catalog, SOURCE, feed};
use crate::find;

pub fn koha(number: u32, control_number: &str, title: &str) -> Marc {
    book(control_number, "", title).with(&format!("999 ##$c{number}$d{number}"))
}

on_both_databases! {
    async fn kohas_number_identifies_a_record_whose_001_is_repeated_missing_or_changed(backend) {
        let catalog = Catalog::new(backend).await;
        let monday = [koha(41, "5501", "Sailing"), koha(42, "5501", "Sailing"), koha(43, "", "Tides"), koha(7, "43", "Dunes")];
        assert_eq!(catalog.load(&monday).await, "4 created");
        let before = catalog.snapshot().await.ids();
        assert_eq!(catalog.load(&monday).await, "4 unchanged");

        assert_eq!(catalog.load(&[koha(42, "ocm9", "Sailing"), koha(43, "", "Tides").year(2001)]).await, "2 updated");
        let snapshot = catalog.snapshot().await;
        assert_eq!(snapshot.ids(), before);
        let titled = async |number: &str| {
            snapshot.labels([find::instance_of_record(catalog.database.reader(), SOURCE, number).await.unwrap()]).concat()
        };
        assert_eq!([titled("43").await, titled("7").await, titled("ocm9").await], ["Tides", "Dunes", "Sailing"]);
        catalog.assert_consistent().await;
    }

    async fn an_unrelated_record_is_rejected_with_the_ways_out(backend) {
        let catalog = Catalog::new(backend).await;
        catalog.import("id,title,author\n1,Middlemarch,\"Eliot, George\"\n").await;
        let other = "id,title,author\n1,Diesel engine repair,\"Smith, Al\"\n";
        let import = catalog.import(other).await;
        assert_eq!(import.counts, "1 rejected");
        for part in ["row 2 (id 1)", "\"Middlemarch\"", "--source", "--replace-unrelated", "kept in"] {
            assert!(import.messages.contains(part), "{part}: {}", import.messages);
        }
        assert_eq!(catalog.snapshot().await.edition_titles(), ["Middlemarch"]);

        assert_eq!(catalog.import_with(other, |run| run.policy.replaces_unrelated = true).await.counts, "1 updated");
        assert_eq!(catalog.snapshot().await.edition_titles(), ["Diesel engine repair"]);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_correction_updates_a_record_and_another_book_does_not() {
    let catalog = Catalog::new(Backend::Sqlite).await;
    let cases = [
        ("Middlemarhc,Eliot,1994,", "Middlemarch,Eliot,1994,", "1 updated"),
        ("Middlemarch,Elliot,1994,", "Middlemarch,Eliot,2001,", "1 updated"),
        ("Middlemarch,,,", "Middlemarch: a study of provincial life,Eliot,1994,", "1 updated"),
        ("Salt road,Okoro,,", "The old salt road,Okoro,2020,", "1 updated"),
        ("On order,,,9780306406157", "Error correction,Vale,1981,0306406152", "1 updated"),
        ("Middlemarch,Eliot,1994,", "Silas Marner,Eliot,1994,", "1 rejected"),
        ("Dune,Herbert,1965,", "Dune messiah,Herbert,1969,", "1 rejected"),
        ("Poems,Keats,,", "Poems,Dickinson,,", "1 rejected"),
        ("Physics,Okoro,1990,", "Physics,Lind,2015,", "1 rejected"),
        ("History,Okoro,,", "History of diesel engines,Lind,,", "1 rejected"),
        ("Harbor report 2019,,,", "Harbor report 2020,,,", "1 rejected"),
        ("Sailing vol. 1,Lind,,9780804429573", "Sailing Volume II,Lind,,9780804429573", "1 created"),
    ];
    for (id, (old, new, counts)) in cases.into_iter().enumerate() {
        let table = |row: &str| format!("id,title,author,year,isbn\n{id},{row}\n");
        assert_eq!(catalog.import(&table(old)).await.counts, "1 created");
        assert_eq!(catalog.import(&table(new)).await.counts, counts, "{old} and {new}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn two_volumes_that_share_a_number_are_two_records_and_each_is_updated() {
    let catalog = Catalog::new(Backend::Sqlite).await;
    let volume = |number: u32| book("b1", "", &format!("Sailing.$nVolume {number}")).with("020 ##$a080442957X");
    assert_eq!(catalog.load(&[volume(1), volume(2)]).await, "2 created");
    assert_eq!(catalog.load(&[volume(2).year(2001), volume(1)]).await, "1 updated, 1 unchanged");
    assert_eq!(catalog.load(&[book("b1", "", "").deleted()]).await, "1 rejected");
    assert_eq!(catalog.load(&[volume(1).deleted()]).await, "1 updated");
    assert_eq!(catalog.snapshot().await.edition("b1").description.year(), Some(2001));
}

#[tokio::test(flavor = "multi_thread")]
async fn the_number_of_a_deleted_record_is_free_but_its_id_is_not() {
    let catalog = Catalog::new(Backend::Sqlite).await;
    catalog.load(&[book("b1", "", "Harbors")]).await;
    let id = catalog.snapshot().await.edition_id("b1");
    assert_eq!(catalog.load(&[book("b1", "", "Deserts").deleted()]).await, "1 rejected");
    assert_eq!(catalog.load(&[book("b1", "", "").deleted(), book("b1", "", "Deserts")]).await, "1 created, 1 updated");
    assert_ne!(catalog.snapshot().await.edition_id("b1"), id);
    assert_eq!(catalog.load(&[book("b1", "", "Harbors").with("500 ##$aBack.")]).await, "1 rejected");
}

#[tokio::test(flavor = "multi_thread")]
async fn another_kohas_number_replaces_nothing_unless_the_001_agrees_too() {
    let catalog = Catalog::new(Backend::Sqlite).await;
    catalog.load(&[koha(1, "ocm1", "Harbors")]).await;
    assert_eq!(catalog.load(&[koha(1, "ocm2", "Deserts")]).await, "1 rejected");
    assert_eq!(catalog.load(&[koha(1, "ocm1", "Ports of the north")]).await, "1 updated");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_named_field_identifies_records_and_naming_it_later_doubles_none() {
    let catalog = Catalog::new(Backend::Sqlite).await;
    let record = |number: &str, own: &str, title: &str| book(number, "", title).with(&format!("907 ##$a{own}"));
    let load = async |records: &[Marc]| {
        let field = "907a".parse().ok();
        catalog.import_with(&Marc::file(records), |run| run.options.number_field = field).await.counts
    };
    catalog.load(&[record("ocm1", ".b1", "Harbors")]).await;
    assert_eq!(
        load(&[record("ocm1", ".b1", "Harbors"), record("ocm1", ".b2", "Deserts")]).await,
        "1 created, 1 unchanged"
    );
    assert_eq!(load(&[record("ocm7", ".b1", "Harbors")]).await, "1 updated");
    assert_eq!(catalog.snapshot().await.edition_titles(), ["Harbors", "Deserts"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_saved_oai_response_is_known_by_its_identifiers() {
    let catalog = Catalog::new(Backend::Sqlite).await;
    let record = book("ocm1", "", "Harbors");
    assert_eq!(catalog.import(&feed([("x:10", Some(&record)), ("x:11", Some(&record))])).await.counts, "2 created");
    assert_eq!(catalog.import(&feed([("x:11", None), ("x:ocm1", None)])).await.counts, "1 updated, 1 skipped");
    assert_eq!(catalog.snapshot().await.edition_titles(), ["Harbors"]);
}
