//! Authority records, and the numbers by which headings cite them.

use stemma_model::entity::Named;
use stemma_model::id::Kind;
use stemma_testing::{Backend, Marc, book};

use super::catalog::Catalog;
use crate::records::original;

pub fn authority(number: &str, fields: &[&str]) -> Marc {
    fields.iter().fold(book(number, "", "").kind("z "), |record, field| record.with(field))
}

/// Returns the labels of a record's contributors and subjects.
async fn headings(catalog: &Catalog, number: &str) -> Vec<String> {
    let snapshot = catalog.snapshot().await;
    snapshot.labels(snapshot.work(number).description.shared().copied())
}

#[tokio::test(flavor = "multi_thread")]
async fn a_number_leads_to_its_authority_record_in_either_order() {
    let books = [
        book("a", "Hale, O.$97", "Masts").with("650 #0$aSkiffs$0(Harbor)8").with("650 #0$aSkiffs$xRepair$0(Harbor)8"),
        book("b", "Hale, O.$99", "Ferns").with("600 10$aHale, O.$97"),
        book("c", "Hale, O.", "Kilns").with("650 #0$aClay$97").with("650 #0$aGlazes$97"),
    ];
    let authorities = [
        authority("7", &["100 1#$aHale, Owen,$d1939-"]),
        authority("8", &["003 Harbor", "150 ##$aBoats"]),
        authority("9", &["100 1#$aHale, Olive"]),
    ];
    for files in [[&books, &authorities], [&authorities, &books]] {
        let catalog = Catalog::new(Backend::Sqlite).await;
        for file in files {
            catalog.load(file).await;
        }
        catalog.assert_consistent().await;
        assert_eq!(headings(&catalog, "a").await, ["Hale, Owen, 1939-", "Boats", "Skiffs -- Repair"]);
        assert_eq!(headings(&catalog, "b").await, ["Hale, Olive", "Hale, Owen, 1939-"]);
        assert_eq!(headings(&catalog, "c").await, ["Hale, O.", "Clay", "Glazes"]);

        catalog.load(&[authority("7", &[]).deleted()]).await;
        catalog.assert_consistent().await;
        assert_eq!(headings(&catalog, "b").await, ["Hale, Olive", "Hale, O."]);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_number_of_another_source_or_of_another_established_name_leads_nowhere() {
    let catalog = Catalog::new(Backend::Sqlite).await;
    catalog.load(&[authority("7", &["100 1#$aHale, Owen"]), authority("8", &["100 1#$aVale, Iris"])]).await;
    catalog.import_into("gifts", &Marc::file(&[book("a", "Marsh, Lena$97", "Masts")])).await;
    catalog.load(&[book("b", "Vale, Iris$97", "Ferns")]).await;
    assert_eq!(headings(&catalog, "a").await, ["Marsh, Lena"]);
    assert_eq!(headings(&catalog, "b").await, ["Vale, Iris"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_split_or_replaced_heading_is_deleted() {
    for status in ["d", "s", "x"] {
        let catalog = Catalog::new(Backend::Sqlite).await;
        let old = authority("au1", &["150 ##$aCookery"]);
        let books = [book("a", "", "Old").with("650 #0$aCookery."), book("b", "", "New").with("650 #0$aCooking.")];
        catalog.load(&[&books[..], std::slice::from_ref(&old)].concat()).await;
        let deletion = Marc::file(&[old]).replace("00000nz", &format!("00000{status}z"));
        let new = Marc::file(&[authority("au2", &["150 ##$aCooking", "450 ##$wnne$aCookery"])]);
        assert_eq!(catalog.import(&(deletion + &new)).await.counts, "1 created, 1 updated");
        let labels: Vec<String> = catalog.snapshot().await.all::<Named>().map(|(_, it)| it.label()).collect();
        assert_eq!(labels, ["Cooking"]);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn an_established_form_reaches_subdivided_headings() {
    let catalog = Catalog::new(Backend::Sqlite).await;
    catalog.load(&[book("a", "", "Ovens").with("650 #0$aCookery$xHistory.")]).await;
    catalog.load(&[authority("1", &["150 ##$aCooking", "450 ##$aCookery"])]).await;
    assert_eq!(headings(&catalog, "a").await, ["Cooking -- History"]);
    catalog.load(&[authority("1", &[]).deleted()]).await;
    assert_eq!(headings(&catalog, "a").await, ["Cookery -- History"]);
    catalog.assert_consistent().await;
}

#[tokio::test(flavor = "multi_thread")]
async fn records_for_titles_and_subdivisions_are_kept() {
    let records = [
        authority("1", &["130 #0$aBeowulf", "430 #0$aBjowulf"]),
        authority("2", &["100 1#$aHale, Owen.$tMasts"]),
        authority("3", &["180 ##$xRepair"]),
        authority("4", &["040 ##$aXX"]),
    ];
    let catalog = Catalog::new(Backend::Sqlite).await;
    assert_eq!([catalog.load(&records).await, catalog.load(&records).await], ["4 created", "4 unchanged"]);
    assert_eq!(catalog.snapshot().await.ids(), []);

    let db = catalog.database.reader();
    let ids = original::owners(db, None).await.unwrap();
    assert!(ids.iter().all(|id| id.kind() == Kind::Authority));
    let kept = original::load(db, &ids).await.unwrap();
    let summary = |id| {
        let other = kept[id].description.other_authority.as_ref().unwrap();
        format!("{:?}: {} {:?}", other.kind, other.label, other.see_from)
    };
    assert_eq!(
        ids.iter().map(summary).collect::<Vec<_>>(),
        ["Title: Beowulf [\"Bjowulf\"]", "Title: Hale, Owen. Masts []", "Subdivision: Repair []", "Other:  []"]
    );
}
