//! Agents and subjects across records, and authority records.

use stemma_testing::{Marc, book, on_both_databases};

use super::catalog::Catalog;

fn authority(number: &str, fields: &[&str]) -> Marc {
    fields.iter().fold(book(number, "", "").kind("z "), |record, field| record.with(field))
}

on_both_databases! {
    async fn broader_terms_make_no_cycle(backend) {
        let catalog = Catalog::new(backend).await;
        let gulls = authority("s1", &["150 ##$aGulls", "550 ##$wg$aTerns"]);
        catalog.load(&[gulls, book("a", "", "Atlas").with("650 #0$aTerns.")]).await;
        catalog.load(&[authority("s2", &["150 ##$aTerns", "550 ##$wg$aGulls"])]).await;
        catalog.assert_consistent().await;

        let snapshot = catalog.snapshot().await;
        let broader = snapshot.broader(snapshot.work("a").description.subjects[0]);
        assert_eq!(snapshot.labels(broader.clone()), ["Gulls"]);
        assert!(snapshot.broader(broader[0]).is_empty());
    }
}
