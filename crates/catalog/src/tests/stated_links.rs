//! The links that subjects, notes and tables of contents give, in either order of import.

use stemma_model::entity::Named;
use stemma_testing::{Backend, Marc, book, on_both_databases};

use super::catalog::{Catalog, Snapshot, sorted};

const AUTHOR: &str = "Okoro, Ada,$d1901-1980";
/// It shows that a record with another title is still the same record.
const ISBN: &str = "020 ##$a080442957X";

/// Imports some records one by one, forwards and backwards, and checks each catalog.
async fn in_either_order(backend: Backend, mut records: Vec<Marc>, check: impl Fn(&Snapshot)) -> Catalog {
    let mut last = None;
    for _ in 0..2 {
        let catalog = Catalog::new(backend).await;
        for record in &records {
            catalog.load(std::slice::from_ref(record)).await;
        }
        catalog.assert_consistent().await;
        check(&catalog.snapshot().await);
        records.reverse();
        last = Some(catalog);
    }
    last.unwrap()
}

/// Returns the agent and the work that each subject of a record leads to.
fn named_by_subjects(snapshot: &Snapshot, number: &str) -> Vec<String> {
    let focuses = snapshot.work(number).description.subjects.iter().map(|id| snapshot.get::<Named>(*id).focus);
    focuses.map(|focus| snapshot.labels([focus.agent, focus.work]).join(" | ")).collect()
}

fn related(snapshot: &Snapshot, number: &str) -> Vec<String> {
    snapshot.labels(snapshot.relations(number).iter().map(|it| it.to.map(|end| end.work)))
}

on_both_databases! {
    async fn a_subject_leads_to_the_agent_and_the_work_that_it_names(backend) {
        let study = book("s", "Lind, Tomas", "Coast fiction")
            .with("600 10$aOkoro, Ada,$d1901-1980.$tSalt road$xCriticism.")
            .with("600 10$aOkoro, Ada,$d1901-$xFriends.")
            .with("600 10$aOkoro, Ada,$d1955-$tSalt road.")
            .with("600 10$aOkoro, Ada.")
            .with("630 07$aSalt road (Okoro, Ada)$2fast")
            .with("630 00$aHarbor saga.$lEnglish.");
        let saga = book("h", "", "The saga of the harbor").with("130 0#$aHarbor saga.");
        let records = vec![book("n", AUTHOR, "The salt road"), saga, study];
        let catalog = in_either_order(backend, records, |snapshot| {
            let named = named_by_subjects(snapshot, "s");
            let expected = ["Okoro, Ada, 1901-1980 | The salt road", "Okoro, Ada, 1901-1980 | none", "none | none"];
            assert_eq!(named[..3], expected);
            assert_eq!(named[3..], ["none | none", "none | The salt road", "none | The saga of the harbor"]);
        })
        .await;

        catalog.load(&[book("n", AUTHOR, "The salt road").with("942 ##$n1")]).await;
        assert_eq!(named_by_subjects(&catalog.snapshot().await, "s")[0], "none | none");
        catalog.assert_consistent().await;
    }

    async fn a_table_of_contents_leads_only_to_works_that_the_catalog_has(backend) {
        let contents = "505 0#$aIntroduction -- The salt road -- Dunes -- Low water -- Winter gardens / Tomas Lind.";
        let records = vec![
            book("c", AUTHOR, "Coast omnibus").with(contents).with("505 0#$aNorway / Ivy Moss -- Ferries / Ivy Moss."),
            book("country", "Moss, Ivy", "Norway"),
            book("topic", "Moss, Ivy", "Ferries :$blicensing"),
            book("n", AUTHOR, "The salt road").with(ISBN),
            book("w", "Lind, Tomas", "Winter gardens"),
            book("other author", "Marsh, Lena", "Dunes"),
            book("collection", AUTHOR, "Low water").with("505 0#$aLow water -- Spring tide."),
        ];
        let catalog = in_either_order(backend, records, |snapshot| {
            assert_eq!(sorted(related(snapshot, "c")), ["The salt road", "Winter gardens"]);
        })
        .await;

        catalog.load(&[book("n", AUTHOR, "The pepper road").with(ISBN)]).await;
        assert_eq!(related(&catalog.snapshot().await, "c"), ["Winter gardens"]);
        catalog.assert_consistent().await;
    }

    async fn a_citation_note_makes_the_bibliography_cite_the_record(backend) {
        let records = vec![
            book("n", AUTHOR, "The salt road").with("510 4#$aLind, T. Books of the coast,$cno. 12"),
            book("j", "", "Tide letters").kind("as").with("510 2#$aSea abstracts"),
            book("b", "Lind, Tomas", "Books of the coast"),
            book("service", "", "Sea abstracts").kind("as"),
        ];
        let catalog = in_either_order(backend, records, |snapshot| {
            let cited = snapshot.references("b").into_iter().map(|it| it.cited.map(|end| end.work));
            assert_eq!(snapshot.labels(cited), ["The salt road"]);
            assert!(snapshot.references("n").is_empty() && snapshot.references("service").is_empty());
        })
        .await;

        catalog.load(&[book("n", AUTHOR, "The salt road")]).await;
        assert!(catalog.snapshot().await.references("b").is_empty());
        catalog.assert_consistent().await;
    }

    async fn a_sequel_leads_to_the_earlier_book(backend) {
        let sequel = book("s", AUTHOR, "Journey's end").with("500 ##$aSequel to: The salt road.");
        in_either_order(backend, vec![book("n", AUTHOR, "The salt road"), sequel], |snapshot| {
            assert_eq!(related(snapshot, "s"), ["The salt road"]);
        })
        .await;
    }
}
