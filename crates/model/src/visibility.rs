//! Suppression: who is reading the catalog, and how much of each entity the public sees.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::entity::Entity;

/// Who is reading the catalog.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Viewer {
    /// Anyone but staff: readers, patrons, partner libraries and harvesters.
    #[default]
    Public,
    /// Staff, who also see what is suppressed.
    Staff,
}

/// How much of an entity's document the public sees.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Visibility<D> {
    #[default]
    Public,
    /// The entity is a suppressed edition, or only suppressed editions give it.
    Suppressed,
    /// Suppressed editions give a part of the document. The public sees this one in its place.
    Reduced(Box<D>),
}

impl<D: PartialEq> Visibility<D> {
    /// Compares a document with its public version. Both must still have the default visibility.
    pub fn between(whole: &D, public: Option<D>) -> Self {
        match public {
            None => Self::Suppressed,
            Some(public) if public == *whole => Self::Public,
            Some(public) => Self::Reduced(Box::new(public)),
        }
    }

    fn restriction(&self) -> Option<Restriction> {
        match self {
            Self::Public => None,
            Self::Suppressed => Some(Restriction::Suppressed),
            Self::Reduced(_) => Some(Restriction::Reduced),
        }
    }
}

/// How the public's view of an entity differs from that of staff. The numbers are stored, so they must never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Restriction {
    Reduced = 1,
    Suppressed = 2,
}

impl Entity {
    /// Returns `None` if the public sees the entity as staff do.
    pub fn restriction(&self) -> Option<Restriction> {
        match self {
            Self::Hub(hub) => hub.visibility.restriction(),
            Self::Work(work) => work.visibility.restriction(),
            Self::Instance(instance) => instance.suppressed.then_some(Restriction::Suppressed),
            Self::Named(named) => named.visibility.restriction(),
            Self::Relation(relation) => relation.visibility.restriction(),
            Self::Reference(reference) => reference.visibility.restriction(),
        }
    }

    pub fn is_suppressed(&self) -> bool {
        self.restriction() == Some(Restriction::Suppressed)
    }

    /// Returns what a viewer sees of the entity, if anything.
    pub fn seen_by(self: &Arc<Self>, viewer: Viewer) -> Option<Arc<Self>> {
        match (viewer, self.restriction()) {
            (Viewer::Staff, _) | (Viewer::Public, None) => Some(self.clone()),
            (Viewer::Public, Some(_)) => self.reduced().map(Arc::new),
        }
    }

    /// Returns the title or name that the public knows the entity by, or that of staff if it is suppressed.
    pub fn public_label(&self) -> String {
        self.reduced().as_ref().unwrap_or(self).label()
    }

    fn reduced(&self) -> Option<Self> {
        fn of<D: Clone>(visibility: &Visibility<D>) -> Option<Box<D>> {
            if let Visibility::Reduced(public) = visibility { Some(public.clone()) } else { None }
        }
        match self {
            Self::Hub(hub) => of(&hub.visibility).map(|it| Self::Hub(*it)),
            Self::Work(work) => of(&work.visibility).map(Self::Work),
            Self::Instance(_) => None,
            Self::Named(named) => of(&named.visibility).map(|it| Self::Named(*it)),
            Self::Relation(relation) => of(&relation.visibility).map(Self::Relation),
            Self::Reference(reference) => of(&reference.visibility).map(|it| Self::Reference(*it)),
        }
    }
}
