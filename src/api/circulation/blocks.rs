//! The blocks and notes on a patron's card.

use async_graphql::{Context, Enum, ID, InputObject, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_circulation::tables;

use super::Patron;
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::scalars::{Date, ParseId};

/// A block on a card, as staff see it. While it applies, loans, renewals and holds are refused with `PATRON_BLOCKED`.
#[derive(SimpleObject)]
pub struct PatronBlock {
    /// The block's id, which is opaque and never reused.
    #[graphql(owned)]
    pub id: ID,
    /// Why the card is blocked.
    kind: PatronBlockKind,
    /// The reason in the words of staff. The patron does not see it.
    reason: Option<String>,
    /// The first day on which the block no longer applies. It is null if the block lasts until it is lifted.
    ends_on: Option<Date>,
    /// When the block was entered or imported.
    created_at: DateTime<Utc>,
}

impl From<tables::PatronBlock> for PatronBlock {
    fn from(row: tables::PatronBlock) -> Self {
        Self {
            id: row.id.into(),
            kind: row.kind.into(),
            reason: row.reason,
            ends_on: row.ends_on.map(Date),
            created_at: row.created_at.utc(),
        }
    }
}

/// Why a card is blocked.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "tables::BlockKind")]
pub enum PatronBlockKind {
    /// The library has barred the patron.
    Barred,
    /// The card has been reported lost.
    CardLost,
    /// The patron no longer lives at their address.
    AddressWrong,
    /// The patron was missing from a file of all of their source's patrons.
    LeftSource,
}

/// A note on a patron's card.
#[derive(SimpleObject)]
pub struct PatronNote {
    /// The note's id, which is opaque and never reused.
    #[graphql(owned)]
    pub id: ID,
    /// Whom the note is for.
    audience: PatronNoteAudience,
    /// The note's text.
    text: String,
    /// When the note was entered or imported.
    created_at: DateTime<Utc>,
}

impl From<tables::PatronNote> for PatronNote {
    fn from(row: tables::PatronNote) -> Self {
        Self { id: row.id.into(), audience: row.audience.into(), text: row.text, created_at: row.created_at.utc() }
    }
}

/// Whom a note is for.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "tables::NoteAudience")]
pub enum PatronNoteAudience {
    /// Only the desk reads the note.
    Staff,
    /// The patron and their guardians read the note too.
    Patron,
}

#[derive(Default)]
pub struct BlockMutation;

#[Object]
impl BlockMutation {
    /// Lifts a block on a card. Only a librarian lifts one of the kinds `BARRED` and `LEFT_SOURCE`. An import brings
    /// the block back only after its source has lifted it too, and then set it again.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn patron_block_lift(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The block to lift.")] input: PatronBlockLiftInput,
    ) -> Result<PatronBlockLiftPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let (patron, errors) =
            split_refusals(request.circulation.lift_block(&caller, input.block_id.parse_id()).await)?;
        Ok(PatronBlockLiftPayload { patron: patron.map(Patron), errors })
    }
}

/// The block to lift.
#[derive(InputObject)]
pub struct PatronBlockLiftInput {
    /// The id of one of a patron's `cardBlocks`.
    block_id: ID,
}

/// The result of `patronBlockLift`.
#[derive(SimpleObject)]
pub struct PatronBlockLiftPayload {
    /// The patron whose block was lifted.
    patron: Option<Patron>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
