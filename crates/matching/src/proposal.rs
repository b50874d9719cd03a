//! What matching leaves to a cataloger, and the reasons that it gives.

use serde::{Deserialize, Serialize};
use stemma_model::id::Id;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ProposalKind {
    /// Two editions in one language may be of one work.
    SameWork,
    /// Two editions may belong in one hub, as works of their own.
    Translation,
    /// Two records may describe one edition.
    DuplicateEdition,
    SamePerson,
    SamePublisher,
    /// Two editions were grouped, though something speaks against it.
    DoubtfulGroup,
}

/// A fact that speaks for a match if its weight is positive, and against it otherwise.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reason {
    pub text: String,
    pub weight: i16,
}

/// A pair of editions or agents for a cataloger to decide on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Proposal<T = Id> {
    pub kind: ProposalKind,
    pub pair: [T; 2],
    /// How likely the proposal is to be right, from 0 to 100.
    pub likelihood: u8,
    pub reasons: Vec<Reason>,
}

impl<T> Proposal<T> {
    /// Names the two ends in another way.
    pub fn map<U>(self, convert: impl FnMut(T) -> U) -> Proposal<U> {
        Proposal { kind: self.kind, pair: self.pair.map(convert), likelihood: self.likelihood, reasons: self.reasons }
    }
}

/// The least total weight that joins two things.
pub(crate) const JOIN_WEIGHT: i16 = 60;
/// The least total weight that is worth a cataloger's time.
pub(crate) const PROPOSAL_WEIGHT: i16 = 25;

/// What matching does with a pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Join,
    Propose,
    KeepApart,
}

/// The reasons for and against one pair.
#[derive(Clone, Debug, Default)]
pub struct Weighing(Vec<(&'static str, i16)>);

impl Weighing {
    pub(crate) fn of(text: &'static str, weight: i16) -> Self {
        Self(vec![(text, weight)])
    }

    pub(crate) fn add(&mut self, text: &'static str, weight: i16) {
        self.0.push((text, weight));
    }

    pub(crate) fn add_if(&mut self, holds: bool, text: &'static str, weight: i16) {
        if holds {
            self.add(text, weight);
        }
    }

    pub(crate) fn extend(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    pub fn total(&self) -> i16 {
        self.0.iter().map(|(_, weight)| weight).sum()
    }

    /// Returns the total of the reasons against, which is zero or less.
    pub(crate) fn against(&self) -> i16 {
        self.0.iter().map(|(_, weight)| *weight.min(&0)).sum()
    }

    pub fn outcome(&self) -> Outcome {
        match self.total() {
            JOIN_WEIGHT.. => Outcome::Join,
            PROPOSAL_WEIGHT.. => Outcome::Propose,
            _ => Outcome::KeepApart,
        }
    }

    pub fn reasons(&self) -> Vec<Reason> {
        self.0.iter().map(|&(text, weight)| Reason { text: text.into(), weight }).collect()
    }

    /// Makes a proposal whose likelihood is the total weight.
    pub(crate) fn propose<T>(&self, kind: ProposalKind, pair: [T; 2]) -> Proposal<T> {
        Proposal { kind, pair, likelihood: self.total().clamp(1, 99) as u8, reasons: self.reasons() }
    }
}
