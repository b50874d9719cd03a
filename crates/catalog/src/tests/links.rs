//! Finding the ends of references and relations, whenever those arrive.

use stemma_testing::{book, on_both_databases};

use super::catalog::{Catalog, Snapshot};

const PAPERS: &str = "id,title,author,doi\n1,Alpha,Ann A,10.1000/A\n2,Beta,Bo B,\n3,Gamma,Cy C,\n";

fn cited_titles(snapshot: &Snapshot, number: &str) -> Vec<String> {
    snapshot.labels(snapshot.references(number).iter().map(|it| it.cited.map(|end| end.work)))
}

fn related_titles(snapshot: &Snapshot, number: &str) -> Vec<String> {
    snapshot.labels(snapshot.relations(number).iter().map(|it| it.to.map(|end| end.work)))
}

on_both_databases! {
    async fn citations_wait_for_their_ends(backend) {
        let catalog = Catalog::new(backend).await;
        let citations = "citing,cited\nhttps://doi.org/10.1000/a,2\ndoi:10.1000/A,2\n1,10.1000/elsewhere\n1,3\n";
        assert_eq!(catalog.import(citations).await.counts, "3 created, 1 unchanged");
        catalog.assert_consistent().await;
        catalog.import(PAPERS).await;
        assert_eq!(catalog.import(citations).await.counts, "4 unchanged");

        let snapshot = catalog.snapshot().await;
        let texts: Vec<&str> = snapshot.references("1").iter().map(|it| it.cited_text.as_str()).collect();
        assert_eq!(texts, ["2", "10.1000/elsewhere", "3"]);
        assert_eq!(cited_titles(&snapshot, "1"), ["Beta", "none", "Gamma"]);
        catalog.assert_consistent().await;
    }

    async fn a_number_means_the_edition_in_the_tables_own_source(backend) {
        let catalog = Catalog::new(backend).await;
        catalog.import("id,title,isbn\n1,Alpha,\n2,Beta,080442957X\n").await;
        catalog.import("citing,cited\n1,9780804429573\n").await;
        catalog.import_into("other", "title,isbn\nBeta reprinted,080442957X\n").await;
        assert_eq!(cited_titles(&catalog.snapshot().await, "1"), ["Beta"]);
    }

    async fn a_title_leads_to_no_journal_with_another_issn(backend) {
        let catalog = Catalog::new(backend).await;
        let journal = |issn: &str| book("j", "", "Tide letters").kind("as").with(&format!("022 ##$a{issn}"));
        let article = book("a", "Marsh, Lena", "Spring tides").kind("ab").with("773 0#$tTide letters$x0000-0019");
        catalog.load(&[article, journal("0000-0027")]).await;
        assert_eq!(related_titles(&catalog.snapshot().await, "a"), ["none"]);

        catalog.load(&[book("j", "", "Tide letters").kind("as")]).await;
        assert_eq!(related_titles(&catalog.snapshot().await, "a"), ["Tide letters"]);
    }
}
