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
