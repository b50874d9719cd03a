//! The review queue: what matching proposes, and leaves to a cataloger.
//!
//! The queue is derived, like the entities. A pair leaves it when it is joined, or when a decision rejects it.

mod rejections;
mod update;

use std::cmp::Reverse;
use std::fmt;

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect};
use stemma_db::{Error, Load, LoadModels, OwnedBy, Reader, Result};
pub use stemma_matching::proposal::Reason;
use stemma_model::id::Id;

use crate::tables::proposal::{self, Column};
pub(crate) use rejections::record_earlier_rejections;
pub(crate) use update::{remove, replace, replace_citations};

/// What a proposal says of its pair. The numbers are stored, so they must never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum ProposalKind {
    /// Two works are one.
    SameWork = 1,
    /// Two works belong in one hub.
    Translation = 2,
    /// Two editions are one.
    DuplicateEdition = 3,
    /// Two agents are one person.
    SamePerson = 4,
    /// Two agents are one publisher.
    SamePublisher = 5,
    /// The second edition does not belong with the first.
    DoubtfulGroup = 6,
    /// A reference cites a work.
    Citation = 7,
}

impl ProposalKind {
    const ALL: [Self; 7] = [
        Self::SameWork,
        Self::Translation,
        Self::DuplicateEdition,
        Self::SamePerson,
        Self::SamePublisher,
        Self::DoubtfulGroup,
        Self::Citation,
    ];

    fn from_number(number: i16) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| *kind as i16 == number)
    }
}

/// Names a proposal by what it says, so it is the same after an import or an undo.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ProposalId {
    /// Of two that may be the same, the older is first.
    pub pair: [Id; 2],
    pub kind: ProposalKind,
}

impl ProposalId {
    pub fn parse(text: &str) -> Option<Self> {
        let ["proposal", kind, one, other] = Vec::from_iter(text.splitn(4, '-'))[..] else { return None };
        Some(Self { pair: [Id::parse(one)?, Id::parse(other)?], kind: ProposalKind::from_number(kind.parse().ok()?)? })
    }
}

impl fmt::Display for ProposalId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "proposal-{}-{}-{}", self.kind as i16, self.pair[0], self.pair[1])
    }
}

/// A proposal without its reasons.
#[derive(Clone, Copy, Debug)]
pub struct Queued {
    pub id: ProposalId,
    /// How likely it is to be right, from 0 to 100.
    pub likelihood: u8,
}

/// Returns the queue, or its proposals of one kind, the likeliest first.
pub async fn queue(db: &dyn Reader, kind: Option<ProposalKind>) -> Result<Vec<Queued>> {
    let columns = [Column::OneId, Column::OtherId, Column::Kind, Column::Likelihood];
    let mut query = proposal::Entity::find().select_only().columns(columns);
    if let Some(kind) = kind {
        query = query.filter(Column::Kind.eq(kind as i16));
    }
    let rows: Vec<(Id, Id, i16, i16)> = query.load_values(db).await?;
    let read = |(one, other, kind, likelihood): (Id, Id, i16, i16)| {
        let id = ProposalId { pair: [one, other], kind: ProposalKind::from_number(kind)? };
        Some(Queued { id, likelihood: likelihood as u8 })
    };
    let mut queue: Vec<Queued> = rows.into_iter().filter_map(read).collect();
    queue.sort_unstable_by_key(|queued| (Reverse(queued.likelihood), queued.id));
    Ok(queue)
}

/// Returns how many proposals of each kind wait, leaving out the kinds that have none.
pub async fn counts(db: &dyn Reader) -> Result<Vec<(ProposalKind, i64)>> {
    let query = proposal::Entity::find().select_only().column(Column::Kind).column_as(Column::Kind.count(), "count");
    let mut rows: Vec<(i16, i64)> = query.group_by(Column::Kind).load_values(db).await?;
    rows.sort_unstable();
    Ok(rows.into_iter().filter_map(|(kind, count)| Some((ProposalKind::from_number(kind)?, count))).collect())
}

/// Returns a proposal's reasons, or `None` if it is not in the queue.
pub async fn reasons(db: &dyn Reader, id: ProposalId) -> Result<Option<Vec<Reason>>> {
    let rows = proposal::Entity::find().owned_by(Column::OneId, &id.pair[..1]).load(db).await?;
    let row = rows.into_iter().find(|row| row.other_id == id.pair[1].number() && row.kind == id.kind as i16);
    let reasons = row.map(|row| serde_json::from_str(&row.reasons)).transpose();
    reasons.map_err(|cause| Error::Damaged(format!("{id}: {cause}")))
}
