//! The blocks and notes on a patron's card.

use async_graphql::{Context, Enum, ID, InputObject, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_circulation::tables;

use super::Patron;
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::scalars::{Date, ParseId, set_if_given};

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
    /// Whether the desk is shown the note whenever the card is scanned.
    is_alert: bool,
    /// When the note was entered or imported.
    created_at: DateTime<Utc>,
}

impl From<tables::PatronNote> for PatronNote {
    fn from(row: tables::PatronNote) -> Self {
        Self {
            id: row.id.into(),
            audience: row.audience.into(),
            text: row.text,
            is_alert: row.is_alert,
            created_at: row.created_at.utc(),
        }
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
    /// Blocks a card, so that its loans, renewals and holds are refused with `PATRON_BLOCKED`.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn patron_block_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The card to block.")] input: PatronBlockCreateInput,
    ) -> Result<PatronBlockCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let row = tables::PatronBlock {
            patron_id: input.patron_id.parse_id(),
            kind: input.kind.map(Into::into).unwrap_or_default(),
            reason: input.reason,
            ends_on: input.ends_on.map(|day| day.0),
            ..Default::default()
        };
        let outcome = request.circulation.create(&caller, row).await;
        let (row, errors) = split_refusals(outcome)?;
        Ok(PatronBlockCreatePayload { patron_block: row.map(Into::into), errors })
    }

    /// Adds a note to a card.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn patron_note_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The note to add.")] input: PatronNoteCreateInput,
    ) -> Result<PatronNoteCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let row = tables::PatronNote {
            patron_id: input.patron_id.parse_id(),
            text: input.text,
            audience: input.audience.map(Into::into).unwrap_or_default(),
            is_alert: input.is_alert == Some(true),
            ..Default::default()
        };
        let outcome = request.circulation.create(&caller, row).await;
        let (row, errors) = split_refusals(outcome)?;
        Ok(PatronNoteCreatePayload { patron_note: row.map(Into::into), errors })
    }

    /// Changes a note. A field that is left out stays as it is.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn patron_note_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The note and its changes.")] input: PatronNoteUpdateInput,
    ) -> Result<PatronNoteUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.note_id.parse_id();
        let change = |note: &mut tables::PatronNote| {
            note.audience = input.audience.map_or(note.audience, Into::into);
            set_if_given(&mut note.text, input.text);
            set_if_given(&mut note.is_alert, input.is_alert);
        };
        let outcome = request.circulation.update(&caller, id, "noteId", change).await;
        let (row, errors) = split_refusals(outcome)?;
        Ok(PatronNoteUpdatePayload { patron_note: row.map(Into::into), errors })
    }

    /// Deletes a note.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn patron_note_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The note to delete.")] input: PatronNoteDeleteInput,
    ) -> Result<PatronNoteDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome =
            request.circulation.delete::<tables::PatronNote>(&caller, input.note_id.parse_id(), "noteId").await;
        let (row, errors) = split_refusals(outcome)?;
        Ok(PatronNoteDeletePayload { deleted_id: row.map(ID::from), errors })
    }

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

/// The card to block.
#[derive(InputObject)]
pub struct PatronBlockCreateInput {
    /// The patron's id.
    patron_id: ID,
    /// Why the card is blocked.
    #[graphql(default_with = "Some(PatronBlockKind::Barred)")]
    kind: Option<PatronBlockKind>,
    /// The reason, which only staff read. `BARRED` needs one.
    reason: Option<String>,
    /// The first day on which the block no longer applies. By default it lasts until it is lifted.
    ends_on: Option<Date>,
}

/// The result of `patronBlockCreate`.
#[derive(SimpleObject)]
pub struct PatronBlockCreatePayload {
    /// The new block.
    patron_block: Option<PatronBlock>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The note to add.
#[derive(InputObject)]
pub struct PatronNoteCreateInput {
    /// The patron's id.
    patron_id: ID,
    /// The note's text.
    text: String,
    /// Whom the note is for.
    #[graphql(default_with = "Some(PatronNoteAudience::Staff)")]
    audience: Option<PatronNoteAudience>,
    /// Whether the desk is shown the note whenever the card is scanned.
    is_alert: Option<bool>,
}

/// The result of `patronNoteCreate`.
#[derive(SimpleObject)]
pub struct PatronNoteCreatePayload {
    /// The new note.
    patron_note: Option<PatronNote>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The note and its changes.
#[derive(InputObject)]
pub struct PatronNoteUpdateInput {
    /// The note to change.
    note_id: ID,
    /// The note's text.
    text: Option<String>,
    /// Whom the note is for.
    audience: Option<PatronNoteAudience>,
    /// Whether the desk is shown the note whenever the card is scanned.
    is_alert: Option<bool>,
}

/// The result of `patronNoteUpdate`.
#[derive(SimpleObject)]
pub struct PatronNoteUpdatePayload {
    /// The changed note.
    patron_note: Option<PatronNote>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The note to delete.
#[derive(InputObject)]
pub struct PatronNoteDeleteInput {
    /// The note's id.
    note_id: ID,
}

/// The result of `patronNoteDelete`.
#[derive(SimpleObject)]
pub struct PatronNoteDeletePayload {
    /// The id of the deleted note.
    deleted_id: Option<ID>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
