//! The rules of a cataloger's commands, run in process.

mod bibliography;
mod input;
mod marc;
mod merging;
mod renaming;
mod review;
mod suppression;
mod undo;
mod updating;

use stemma_model::entity::{Document, Instance, Named, Work};
use stemma_model::id::Id;
use stemma_model::refusal::Refusal;
use stemma_testing::{Backend, Marc};

use super::input::{AgentInput, ContributionInput, WorkInput};
use super::{Command, Error, Mode, Outcome, Session, Target};
use crate::tests::catalog::{Catalog, NoDependents, SOURCE};
use crate::{changes, find, store};

const AUTHOR: &str = "Marsh, Lena";

/// A command that was accepted and committed.
struct Done {
    entities: Vec<Id>,
    change: Id,
}

impl Catalog {
    async fn with(backend: Backend, records: &[Marc]) -> Self {
        let catalog = Self::new(backend).await;
        if !records.is_empty() {
            assert_eq!(catalog.load(records).await, format!("{} created", records.len()));
        }
        catalog
    }

    async fn execute(&self, command: Command, mode: Mode) -> Result<Outcome<Vec<Id>>, Error> {
        Session { database: &self.database, author: "cat", dependents: &NoDependents, mode }.execute(command).await
    }

    /// Runs a command that must change something, and checks that the catalog is consistent afterwards.
    async fn run(&self, command: Command) -> Done {
        let outcome = self.execute(command, Mode::Commit).await.unwrap();
        self.assert_consistent().await;
        Done { entities: outcome.value, change: outcome.change.expect("the command changed nothing") }
    }

    async fn create(&self, command: Command) -> Id {
        self.run(command).await.entities[0]
    }

    async fn refusal(&self, command: Command) -> Refusal {
        match self.execute(command, Mode::Commit).await {
            Err(Error::Refused(refusal)) => refusal,
            Err(error) => panic!("{error:?}"),
            Ok(_) => panic!("the command was accepted"),
        }
    }

    async fn find<D: Document + Clone>(&self, id: Id) -> Option<D> {
        D::of(store::load(self.database.reader(), &[id]).await.unwrap().get(&id)?).cloned()
    }

    async fn get<D: Document + Clone>(&self, id: Id) -> D {
        self.find(id).await.unwrap_or_else(|| panic!("{id} does not exist"))
    }

    /// Returns the edition of an imported record.
    async fn edition(&self, control_number: &str) -> Id {
        find::instance_of_record(self.database.reader(), SOURCE, control_number).await.unwrap().unwrap()
    }

    /// Returns the work of an imported record.
    async fn work(&self, control_number: &str) -> Id {
        self.get::<Instance>(self.edition(control_number).await).await.work
    }

    async fn contributors(&self, work: Id) -> Vec<Id> {
        let work: Work = self.get(work).await;
        work.description.contributions.iter().map(|contribution| contribution.agent).collect()
    }

    async fn labels(&self, headings: &[Id]) -> Vec<String> {
        let mut labels = Vec::new();
        for &id in headings {
            labels.push(self.get::<Named>(id).await.label());
        }
        labels
    }

    async fn change_count(&self) -> usize {
        changes::histories(self.database.reader(), &[None]).await.unwrap().get(&None).map_or(0, Vec::len)
    }
}

fn target(id: Id) -> Target {
    Target { id: id.to_string(), version: None }
}

fn undo(change: Id) -> Command {
    Command::Undo { change_id: change.to_string() }
}

fn titled(title: &str) -> WorkInput {
    WorkInput { title: Some(title.into()), ..WorkInput::default() }
}

fn create_work(title: &str, author: &str) -> Command {
    let contribution = ContributionInput { agent: AgentInput::named(author), ..ContributionInput::default() };
    Command::CreateWork { work: WorkInput { contributions: Some(vec![contribution]), ..titled(title) }, hub_id: None }
}
