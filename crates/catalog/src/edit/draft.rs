//! A change in the making: the decisions so far, and the steps that every operation is built from.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::Value;
use stemma_db::Write;
use stemma_model::distinct;
use stemma_model::entity::Document;
use stemma_model::heading::Heading;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;

use super::error::{Result, refuse};
use crate::changes::{Pin, Pins, Step};
use crate::store;
use crate::workspace::Workspace;

/// An id as the user gave it, with the name of the input field that it came from.
#[derive(Clone, Debug)]
pub struct GivenId {
    pub text: String,
    pub field: &'static str,
}

/// New values for some fields of a description.
#[derive(Default)]
pub struct Patch<T> {
    pub values: T,
    /// The stored names of the fields to set. The rest of `values` is ignored.
    pub fields: Vec<&'static str>,
}

/// One change, in the caller's transaction. Until it is applied or finished, the workspace shows the catalog as it was.
pub struct Edit<'a> {
    pub(super) workspace: Workspace<'a>,
    /// The decisions to store, by entity and field. One with no value is to be withdrawn.
    pub(super) pending: BTreeMap<(Id, String), Option<Value>>,
    /// The decisions that an undo reverses. Pins are pending, but are not among these.
    pub(super) steps: Vec<Step>,
    /// The steps that the workspace already shows, since [`Edit::apply`] has run.
    pub(super) applied_steps: Vec<Step>,
    pub(super) pins: Pins,
    /// The pins that an undo withdraws, once it has put everything back.
    pub(super) released_pins: Vec<Pin>,
    /// The id of the change, once it has one.
    pub(super) id: Option<Id>,
    /// The entities that the change is about.
    pub(super) subjects: Vec<Id>,
    /// The headings that must stay in the catalog even if unused, so that an undo finds them under the same ids.
    pub(super) retained_headings: Vec<Heading>,
    pub(super) summary: String,
    pub(super) undoes: Option<Id>,
    /// Whether the change only adds an edition to a large work that has others just like it.
    pub(super) only_adds_to_large_work: bool,
}

/// The entities of a merge.
pub(super) struct ResolvedMerge {
    pub duplicates: Vec<Id>,
    pub survivor: Id,
}

impl<'a> Edit<'a> {
    pub fn new(write: &'a mut Write) -> Self {
        Self {
            workspace: Workspace::new(write),
            pending: BTreeMap::new(),
            steps: Vec::new(),
            applied_steps: Vec::new(),
            pins: Pins::default(),
            released_pins: Vec::new(),
            id: None,
            subjects: Vec::new(),
            retained_headings: Vec::new(),
            summary: String::new(),
            undoes: None,
            only_adds_to_large_work: false,
        }
    }

    /// Loads the live entity that an id leads to, after any redirects. It must be of one of the kinds.
    pub async fn find(&mut self, given: &GivenId, kinds: &[Kind]) -> Result<Id> {
        if let Some(id) = Id::parse(&given.text)
            && let Some(id) = self.workspace.follow_redirects(id).await?
            && kinds.contains(&id.kind())
        {
            return Ok(id);
        }
        let nouns: Vec<&str> = kinds.iter().map(|kind| kind.noun()).collect();
        refuse(Code::NotFound, given.field, format!("No {} has the id {:.40}.", nouns.join(" or "), given.text))
    }

    /// Finds an entity, and records that the change is about it. If a version is given, it must be the current one.
    pub async fn target(&mut self, given: &GivenId, kinds: &[Kind], version: Option<&str>) -> Result<Id> {
        let id = self.find(given, kinds).await?;
        self.subjects.push(id);
        if let Some(version) = version
            && store::load_dated(self.workspace.db(), &[id]).await?.iter().any(|(_, it)| it.version() != version)
        {
            let message = format!("{} has changed since the version that this edit is based on.", self.phrase(id));
            return refuse(Code::Conflict, "version", message);
        }
        Ok(id)
    }

    pub(super) async fn targets(&mut self, given: &[GivenId], kinds: &[Kind]) -> Result<Vec<Id>> {
        let mut ids = Vec::new();
        for one in given {
            ids.push(self.target(one, kinds, None).await?);
        }
        Ok(distinct(ids))
    }

    /// Finds the entities of a merge, and sets the summary.
    pub(super) async fn begin_merge(&mut self, given: &[GivenId], into: &GivenId, kind: Kind) -> Result<ResolvedMerge> {
        let mut duplicates = self.targets(given, &[kind]).await?;
        let survivor = self.target(into, &[kind], None).await?;
        duplicates.retain(|id| *id != survivor);
        if duplicates.is_empty() {
            let message = format!("Name at least one {} that is not already {}.", kind.noun(), self.phrase(survivor));
            return refuse(Code::Invalid, "ids", message);
        }
        self.summary = format!("Merged {} into {}", self.phrase_for_all(&duplicates), self.phrase(survivor));
        Ok(ResolvedMerge { duplicates, survivor })
    }

    /// Returns the id of a new entity, and records that the change is about it.
    pub(super) async fn new_id(&mut self, kind: Kind) -> Result<Id> {
        let id = self.workspace.new_id(kind).await?;
        self.subjects.push(id);
        Ok(id)
    }

    /// Returns a copy of the document of an entity that has been loaded and must exist.
    pub(super) fn document<D: Document + Clone>(&self, id: Id) -> Result<D> {
        match self.workspace.get::<D>(id) {
            Some(document) => Ok(document.clone()),
            None => Err(stemma_db::Error::Damaged(format!("{id} is missing")).into()),
        }
    }

    pub(super) fn label(&self, id: Id) -> String {
        self.workspace.entities().label(id)
    }

    /// Names an entity within a sentence, as in `the work "River birds"`.
    pub(super) fn phrase(&self, id: Id) -> String {
        format!("the {} \"{}\"", id.kind().noun(), self.label(id))
    }

    /// Names one entity, or counts several of one kind, as in `3 works`.
    pub(super) fn phrase_for_all(&self, ids: &[Id]) -> String {
        match ids {
            [only] => self.phrase(*only),
            _ => format!("{} {}s", ids.len(), ids.first().map_or("", |id| id.kind().noun())),
        }
    }

    /// Returns a decision as it will be after this change.
    pub(super) fn decision(&self, id: Id, field: &str) -> Option<Value> {
        match self.pending.get(&(id, field.into())) {
            Some(pending) => pending.clone(),
            None => self.workspace.decisions(id).raw(field).cloned(),
        }
    }

    pub(super) fn set(&mut self, id: Id, field: &str, value: impl Serialize) {
        self.set_or_withdraw(id, field, Some(serde_json::json!(value)));
    }

    pub(super) fn withdraw(&mut self, id: Id, field: &str) {
        self.set_or_withdraw(id, field, None);
    }

    /// Records an edit of each of the named fields of `values`, under a prefix.
    pub(super) fn set_fields(&mut self, id: Id, prefix: &str, values: impl Serialize, names: &[&str]) {
        let values = serde_json::json!(values);
        for name in names {
            self.set(id, &format!("{prefix}{name}"), &values[name]);
        }
    }

    /// Makes, changes or withdraws a decision, as a step that can be undone. The entity must have been loaded.
    pub(super) fn set_or_withdraw(&mut self, id: Id, field: &str, after: Option<Value>) {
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
}
