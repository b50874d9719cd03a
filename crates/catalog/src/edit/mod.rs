//! A cataloger's change. Each operation only records decisions, and the entities are then derived as after an import.

mod brief;
mod command;
mod descriptions;
mod headings;
mod holds;
mod hubs;
mod inheritance;
pub mod input;
mod links;
mod session;
mod undo;
mod works;

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::changes::{self, Change, Difference, Effects, Step};
use super::decisions::field;
use super::dependents::Dependents;
use super::grouping::{self, Editions};
use super::headings::Headings;
use super::keys::Key;
use super::revise::{self, Revised};
use super::workspace::Workspace;
use super::{members, store};
pub use command::{Command, Merge, Target};
pub use descriptions::{Name, Patch};
pub use session::{Mode, Outcome, Session};
use stemma_db::Write;
use stemma_model::distinct;
use stemma_model::entity::Document;
use stemma_model::heading::Heading;
use stemma_model::id::{Id, Kind, Kinds};
use stemma_model::refusal::{Code, Refusal};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug)]
pub enum Error {
    Refused(Refusal),
    Database(stemma_db::Error),
}

impl From<stemma_db::Error> for Error {
    fn from(cause: stemma_db::Error) -> Self {
        Self::Database(cause)
    }
}

pub fn refuse<T>(code: Code, field: &'static str, message: impl Into<String>) -> Result<T> {
    Err(Error::Refused(Refusal::of_field(field, code, message)))
}

/// An id as it was given, with the name of the input that gave it.
#[derive(Clone, Debug)]
pub struct Given {
    pub text: String,
    pub field: &'static str,
}

pub struct Edit<'a> {
    workspace: Workspace<'a>,
    /// The decisions that will be stored. Until then, the workspace shows the catalog as it was.
    pending: BTreeMap<(Id, String), Option<Value>>,
    steps: Vec<Step>,
    subjects: Vec<Id>,
    /// Headings that must stay in the catalog even if unused, so that an undo finds them under the same ids.
    kept: Vec<Heading>,
    summary: String,
    undoes: Option<Id>,
}

/// A change that has been made in an open transaction.
pub struct Made {
    /// `None` if all was already as it asked.
    pub change: Option<Id>,
    pub effects: Effects,
    pub differences: Vec<Difference>,
}

impl<'a> Edit<'a> {
    pub fn new(write: &'a mut Write) -> Self {
        Self {
            workspace: Workspace::new(write),
            pending: BTreeMap::new(),
            steps: Vec::new(),
            subjects: Vec::new(),
            kept: Vec::new(),
            summary: String::new(),
            undoes: None,
        }
    }

    /// The live entity that an id names, after any redirects.
    pub async fn find(&mut self, given: &Given, kinds: &[Kind]) -> Result<Id> {
        let found = match Id::parse(&given.text) {
            Some(id) => self.workspace.follow(id).await?.filter(|id| kinds.contains(&id.kind())),
            None => None,
        };
        let Some(id) = found else {
            let kinds: Vec<&str> = kinds.iter().map(|kind| kind.noun()).collect();
            return refuse(
                Code::NotFound,
                given.field,
                format!("No {} has the id {:.40}.", kinds.join(" or "), given.text),
            );
        };
        Ok(id)
    }

    /// The same, for the entity that the change is about. It must not have changed since `version`.
    pub async fn target(&mut self, given: &Given, kinds: &[Kind], version: Option<&str>) -> Result<Id> {
        let id = self.find(given, kinds).await?;
        self.subjects.push(id);
        if let Some(version) = version
            && store::load_dated(self.workspace.write.sql(), &[id]).await?.iter().any(|(_, it)| it.version() != version)
        {
            let message = format!("{} has changed since the version that this edit is based on.", self.quoted(id));
            return refuse(Code::Conflict, "version", message);
        }
        Ok(id)
    }

    async fn targets(&mut self, given: &[Given], kinds: &[Kind]) -> Result<Vec<Id>> {
        let mut ids = Vec::new();
        for one in given {
            ids.push(self.target(one, kinds, None).await?);
        }
        Ok(distinct(ids))
    }

    /// The entities to merge, and the one that they are merged into.
    async fn merging(&mut self, given: &[Given], into: &Given, kind: Kind) -> Result<(Vec<Id>, Id)> {
        let (mut ids, into) = (self.targets(given, &[kind]).await?, self.target(into, &[kind], None).await?);
        ids.retain(|id| *id != into);
        if ids.is_empty() {
            return refuse(
                Code::Invalid,
                "ids",
                format!("Name at least one {} that is not already {}.", kind.noun(), self.quoted(into)),
            );
        }
        self.summary = format!("Merged {} into {}", self.listed(&ids), self.quoted(into));
        Ok((ids, into))
    }

    async fn new_id(&mut self, kind: Kind) -> Result<Id> {
        let id = self.workspace.new_id(kind).await?;
        self.subjects.push(id);
        Ok(id)
    }

    fn document<D: Document + Clone>(&self, id: Id) -> Result<D> {
        Ok(self.workspace.get::<D>(id).cloned().ok_or_else(|| stemma_db::Error::Damaged(format!("{id} is missing")))?)
    }

    fn quoted(&self, id: Id) -> String {
        format!("the {} \"{}\"", id.kind().noun(), self.workspace.label(id))
    }

    fn listed(&self, ids: &[Id]) -> String {
        match ids {
            [only] => self.quoted(*only),
            _ => format!("{} {}s", ids.len(), ids.first().map_or("", |id| id.kind().noun())),
        }
    }

    fn decision(&self, id: Id, field: &str) -> Option<Value> {
        self.pending.get(&(id, field.into())).cloned().unwrap_or_else(|| self.workspace.decided(id).raw(field).cloned())
    }

    fn set(&mut self, id: Id, field: &str, value: impl Serialize) {
        self.step(id, field, Some(serde_json::json!(value)));
    }

    /// Makes, changes or takes back a decision, in a way that can be undone. The entity must have been loaded.
    fn step(&mut self, id: Id, field: &str, after: Option<Value>) {
        let before = self.decision(id, field);
        if before != after {
            self.pending.insert((id, field.into()), after.clone());
            self.steps.push(Step {
                entity: id,
                field: field.into(),
                before: Vec::from_iter(before),
                after: Vec::from_iter(after),
            });
        }
    }

    /// Derives the entities anew, and records the change. The caller commits or drops the transaction.
    pub async fn finish(mut self, author: &str, dependents: &dyn Dependents) -> Result<Made> {
        if self.steps.is_empty() {
            return Ok(Made { change: None, effects: Effects::default(), differences: Vec::new() });
        }
        let id = self.workspace.new_id(Kind::Change).await?;
        let subjects = distinct(self.subjects.iter().copied().chain(self.steps.iter().map(|step| step.entity)));
        self.derive(id).await?;
        self.refuse_loops(&subjects).await?;

        let differences = self.workspace.differences();
        let deleted = differences.iter().filter(|it| it.after.is_none() && it.successor.is_none());
        let deleted: Vec<Id> = deleted.map(|it| it.id).filter(|id| id.kind() <= Kind::Instance).collect();
        let uses = dependents.uses(self.workspace.write, &deleted).await?;
        if !uses.is_empty() {
            return Err(Error::Refused(Refusal::new(Code::InUse, uses.join(" "))));
        }
        let effects = Effects::of(&differences, &subjects);
        let concerned = subjects.iter().copied().chain(differences.iter().map(|it| it.id)).map(Some).chain([None]);
        self.workspace.set_keys(id, concerned.map(Key::history).chain(self.kept.iter().map(Key::mention)).collect());
        let change = Change {
            at: store::time(self.workspace.write.at()),
            author: author.into(),
            summary: self.summary,
            undoes: self.undoes,
            undone_by: None,
            steps: self.steps,
            subjects,
            outcome: effects.clone(),
        };
        changes::store(self.workspace.write, id, &change).await?;
        undo::mark_undone(self.workspace.write, id, change.undoes).await?;
        self.workspace.store(dependents).await?;
        Ok(Made { change: Some(id), effects, differences })
    }

    async fn derive(&mut self, change: Id) -> Result<()> {
        let ids = self.grouped_ids().await?;
        let earlier = members::load(&mut self.workspace, &ids, &Editions::new()).await?;
        self.kept.extend(earlier.values().flat_map(|member| member.description.headings()).cloned());
        self.workspace.set_keys(change, self.kept.iter().map(Key::mention).collect());
        let mut before = earlier.clone();
        grouping::gather(&mut self.workspace, &mut before, Vec::new()).await?;
        self.store_decisions().await?;

        // An edit may make its work match others. Joining those is another decision, so all are held as they stand.
        let mut after = members::load(&mut self.workspace, &ids, &Editions::new()).await?;
        grouping::gather(&mut self.workspace, &mut after, Vec::new()).await?;
        if after.keys().any(|id| !before.contains_key(id) && !ids.contains(id)) {
            self.hold_apart(after.into_keys().collect()).await?;
            self.store_decisions().await?;
        }

        let decided: BTreeSet<Id> = self.pending.keys().map(|(id, _)| *id).collect();
        let of_kinds = |kinds: Kinds| decided.iter().copied().filter(|id| kinds.contains(&id.kind())).collect();
        let mut headings = Headings::default();
        headings.reconsider(&mut self.workspace, of_kinds(Kind::HEADINGS)).await?;
        let unpinned =
            self.steps.iter().filter(|step| step.field.starts_with(field::FORM)).flat_map(|step| &step.before);
        headings
            .release(&mut self.workspace, unpinned.filter_map(|form| Heading::deserialize(form).ok()).collect())
            .await?;
        let ids = self.grouped_ids().await?;
        let revised = Revised {
            ids,
            links: of_kinds(Kind::LINKS),
            earlier: earlier.into_values().collect(),
            fresh: Editions::new(),
        };
        revise::apply(&mut self.workspace, &mut headings, revised).await?;
        Ok(())
    }

    /// The hubs, works and editions that the pending decisions are about, or that they put something in or take it from.
    async fn grouped_ids(&mut self) -> Result<Vec<Id>> {
        let places = self
            .steps
            .iter()
            .filter(|step| step.field == field::PLACE)
            .flat_map(|step| step.before.iter().chain(&step.after));
        let places = places.filter_map(|place| Id::try_from(place.as_i64()?).ok());
        let ids = self.pending.keys().map(|(id, _)| *id).chain(places).filter(|id| id.kind() <= Kind::Instance);
        let ids = distinct(ids);
        Ok(revise::with_parts(&mut self.workspace, ids).await?)
    }

    async fn store_decisions(&mut self) -> Result<()> {
        let decisions = self.pending.iter().map(|((id, field), value)| (*id, field.clone(), value.clone()));
        Ok(self.workspace.decide(decisions.collect()).await?)
    }
}
