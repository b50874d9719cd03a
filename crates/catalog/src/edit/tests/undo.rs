//! Undoing creations, and what a deletion leaves behind.

use stemma_model::entity::{Named, Work};
use stemma_model::heading::AgentKind;
use stemma_model::id::Id;
use stemma_testing::{book, on_both_databases};

use super::{AUTHOR, Catalog, Command, create_work, target, undo};
use crate::edit::input::{AgentDetailsInput, EditionInput};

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
