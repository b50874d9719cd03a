//! Undoing creations, and what a deletion leaves behind.

use std::collections::BTreeSet;

use stemma_model::entity::{Named, Work};
use stemma_model::heading::AgentKind;
use stemma_model::id::{Id, Kind};
use stemma_testing::{Backend, book, on_both_databases};

use super::{AUTHOR, Catalog, Command, create_work, target, undo};
use crate::edit::input::{AgentDetailsInput, EditionInput};
use crate::store::{self, Direction};

fn create_agent(name: &str, kind: AgentKind) -> Command {
    Command::CreateAgent { name: name.into(), kind: Some(kind), details: AgentDetailsInput::default() }
}

on_both_databases! {
    async fn a_creation_is_undone_only_while_nothing_builds_on_it(backend) {
        let catalog = Catalog::with(backend, &[]).await;
        let creation = catalog.run(create_work("Tides", AUTHOR)).await;
        let work = creation.entities[0];
        let edition = EditionInput::default();
        let addition = catalog.run(Command::CreateInstance { work_id: work.to_string(), based_on_id: None, edition }).await;

        let message = catalog.refusal(undo(creation.change)).await.message;
        assert!(message.contains(&format!("change {} first: Added an edition", addition.change)), "{message}");

        catalog.run(undo(addition.change)).await;
        let removal = catalog.run(undo(creation.change)).await;
        assert_eq!(catalog.find::<Work>(work).await, None);
        catalog.run(undo(removal.change)).await;
        assert_eq!(catalog.get::<Work>(work).await.title(), "Tides");
    }

    async fn undoing_the_creation_of_an_agent_removes_it(backend) {
        let catalog = Catalog::with(backend, &[]).await;
        let creation = catalog.run(create_agent("Acme", AgentKind::Organization)).await;
        catalog.run(undo(creation.change)).await;
        assert_eq!(catalog.find::<Named>(creation.entities[0]).await, None);
    }

    async fn a_new_agent_with_the_name_of_a_deleted_one_takes_none_of_its_roles(backend) {
        let catalog = Catalog::with(backend, &[book("a", AUTHOR, "Tides")]).await;
        let work = catalog.work("a").await;
        let author = catalog.contributors(work).await[0];
        catalog.run(Command::DeleteAgent(target(author))).await;
        catalog.run(create_agent(AUTHOR, AgentKind::Person)).await;
        assert_eq!(catalog.contributors(work).await, [Id::UNKNOWN_AGENT]);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn the_links_that_a_record_states_come_back_under_their_ids() {
    let linking = book("a", AUTHOR, "Tides")
        .with("505 00$tOwls /$rOwen Hale --$tEels /$rIris Vale.")
        .with("510 4#$aReed, Tom. Books about the northern sea. 1990,$cno. 12")
        .with("787 08$iRelated to:$aHale, Owen.$tMasts");
    let citing = book("c", "Reed, Tom", "Books about the northern sea").with("260 ##$c1990.");
    let catalog = Catalog::with(Backend::Sqlite, &[linking, book("b", "Hale, Owen", "Owls"), citing]).await;
    let work = catalog.work("a").await;
    let links = async |direction: Direction, kind: Kind| {
        let stored = store::links(catalog.database.reader(), direction, &[work], kind.only()).await.unwrap();
        BTreeSet::from_iter(stored.iter().map(|link| link.id))
    };
    let all = async || [links(Direction::From, Kind::Relation).await, links(Direction::To, Kind::Reference).await];
    let before = all().await;
    assert_eq!([before[0].len(), before[1].len()], [2, 1]);

    let deletion = catalog.run(Command::DeleteWork(target(work))).await;
    catalog.run(undo(deletion.change)).await;
    assert_eq!(all().await, before);

    for relation in &before[0] {
        let removal = catalog.run(Command::RemoveRelation { id: relation.to_string() }).await;
        assert_ne!(all().await, before);
        catalog.run(undo(removal.change)).await;
        assert_eq!(all().await, before);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn an_edition_that_was_imported_while_its_work_was_deleted_joins_it_again() {
    let catalog = Catalog::with(Backend::Sqlite, &[book("a", AUTHOR, "Tides"), book("b", AUTHOR, "Tides")]).await;
    let work = catalog.work("a").await;
    // This change pins the work, and stays in force.
    catalog.run(Command::DeleteInstance(target(catalog.edition("b").await))).await;
    let deletion = catalog.run(Command::DeleteWork(target(work))).await;
    catalog.load(&[book("c", AUTHOR, "Tides")]).await;
    assert_ne!(catalog.work("c").await, work);

    catalog.run(undo(deletion.change)).await;
    assert_eq!([catalog.work("a").await, catalog.work("c").await], [work; 2]);
}
