//! Changing many copies or patrons at once.

use async_graphql::{Context, ID, InputObject, MaybeUndefined, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_circulation::bulk::{self, CopyChange, Mode, PatronChange};
use stemma_circulation::selection::{CopyFilter, PatronFilter, Selection};

use super::items::ItemMark;
use super::selection::{ItemSelection, PatronSelection};
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::scalars::{Date, Money, ParseId};

#[derive(Default)]
pub struct BulkChangeQuery;

#[Object]
impl BulkChangeQuery {
    /// The last 100 changes to many copies or patrons, the latest first.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn bulk_changes(&self, ctx: &Context<'_>) -> Option<Result<Vec<BulkChange>>> {
        let request = RequestContext::of(ctx);
        let circulation = request.circulation.clone();
        let rows = request.spawn(async move { bulk::recent(circulation.database.reader()).await }).await;
        Some(rows.map(|rows| rows.into_iter().map(BulkChange::from).collect()))
    }
}

#[derive(Default)]
pub struct BulkChangeMutation;

#[Object]
impl BulkChangeMutation {
    /// Changes up to 10,000 copies. One that cannot take the change is reported, and the others are changed.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn items_change(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The copies and their new values.")] input: ItemsChangeInput,
    ) -> Result<ItemsChangePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let circulation = request.circulation.clone();
        let selection: Selection<CopyFilter> = input.selection.into();
        let change = CopyChange {
            branch: input.branch_id.parse_id(),
            shelf: given(input.shelf_id, |id| id.parse_id()),
            item_type: given(input.item_type_id, |id| id.parse_id()),
            collection: given(input.collection_id, |id| id.parse_id()),
            mark: input.mark.map(Into::into),
            is_hidden: input.is_hidden,
            replacement_price: given(input.replacement_price, |price| price.0),
            note: given(input.note, |text| text),
            public_note: given(input.public_note, |text| text),
        };
        let mode = mode(input.dry_run);
        let work = async move { circulation.change_copies(&caller, &selection, &change, mode).await };
        let (report, errors) = split_refusals(request.spawn(work).await)?;
        Ok(ItemsChangePayload { report: report.map(BulkReport::from), errors })
    }

    /// Changes up to 10,000 patrons. One who cannot take the change is reported, and the others are changed.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn patrons_change(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The patrons and their new values.")] input: PatronsChangeInput,
    ) -> Result<PatronsChangePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let circulation = request.circulation.clone();
        let selection: Selection<PatronFilter> = input.selection.into();
        let change = PatronChange {
            branch: input.branch_id.parse_id(),
            category: input.category_id.parse_id(),
            expiry_date: given(input.expiry_date, |day| day.0),
        };
        let mode = mode(input.dry_run);
        let work = async move { circulation.change_patrons(&caller, &selection, &change, mode).await };
        let (report, errors) = split_refusals(request.spawn(work).await)?;
        Ok(PatronsChangePayload { report: report.map(BulkReport::from), errors })
    }

    /// Takes back a change to many copies or patrons. A field that has been changed again since stays as it is.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn bulk_change_undo(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The change to take back.")] input: BulkChangeUndoInput,
    ) -> Result<BulkChangeUndoPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let circulation = request.circulation.clone();
        let work = async move { circulation.undo_bulk_change(&caller, input.number).await };
        let (report, errors) = split_refusals(request.spawn(work).await)?;
        Ok(BulkChangeUndoPayload { report: report.map(BulkReport::from), errors })
    }
}

/// Returns `None` for a field that was left out, and `Some(None)` for one that is null.
fn given<T, U>(field: MaybeUndefined<T>, convert: fn(T) -> U) -> Option<Option<U>> {
    match field {
        MaybeUndefined::Undefined => None,
        MaybeUndefined::Null => Some(None),
        MaybeUndefined::Value(value) => Some(Some(convert(value))),
    }
}

fn mode(dry_run: Option<bool>) -> Mode {
    if dry_run == Some(true) { Mode::Preview } else { Mode::Apply }
}

/// The copies and their new values. A field that is left out stays as it is.
#[derive(InputObject)]
pub struct ItemsChangeInput {
    /// The copies to change.
    selection: ItemSelection,
    /// The branch to move them to. There they have no shelf, unless one is given.
    branch_id: Option<ID>,
    /// The shelf. Null clears it.
    shelf_id: MaybeUndefined<ID>,
    /// The item type. Null clears it.
    item_type_id: MaybeUndefined<ID>,
    /// The collection. Null clears it.
    collection_id: MaybeUndefined<ID>,
    /// The mark. It is refused for a copy that is out, set aside or lost by a borrower.
    mark: Option<ItemMark>,
    /// Whether only staff see the copies.
    is_hidden: Option<bool>,
    /// What a loss costs. Null clears it.
    replacement_price: MaybeUndefined<Money>,
    /// The note for staff. Null clears it.
    note: MaybeUndefined<String>,
    /// The note for readers. Null clears it.
    public_note: MaybeUndefined<String>,
    /// Whether to only report what would change.
    dry_run: Option<bool>,
}

/// The result of `itemsChange`.
#[derive(SimpleObject)]
pub struct ItemsChangePayload {
    /// What was changed, or in a dry run would be.
    report: Option<BulkReport>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The patrons and their new values. A field that is left out stays as it is.
#[derive(InputObject)]
pub struct PatronsChangeInput {
    /// The patrons to change.
    selection: PatronSelection,
    /// The home branch.
    branch_id: Option<ID>,
    /// The category.
    category_id: Option<ID>,
    /// The last day of the cards. With null, they do not expire.
    expiry_date: MaybeUndefined<Date>,
    /// Whether to only report what would change.
    dry_run: Option<bool>,
}

/// The result of `patronsChange`.
#[derive(SimpleObject)]
pub struct PatronsChangePayload {
    /// What was changed, or in a dry run would be.
    report: Option<BulkReport>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The change to take back.
#[derive(InputObject)]
pub struct BulkChangeUndoInput {
    /// The change's number.
    number: i64,
}

/// The result of `bulkChangeUndo`.
#[derive(SimpleObject)]
pub struct BulkChangeUndoPayload {
    /// What was taken back.
    report: Option<BulkReport>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// A change that was made to many copies or patrons.
#[derive(SimpleObject)]
pub struct BulkChange {
    /// The number by which to undo it.
    number: i64,
    /// What was changed, such as `Copies: mark, shelf`.
    summary: String,
    /// How many copies or patrons it changed.
    count: i64,
    /// When it was made.
    made_at: DateTime<Utc>,
    /// When the last of it was undone.
    undone_at: Option<DateTime<Utc>>,
}

impl From<bulk::BulkChange> for BulkChange {
    fn from(row: bulk::BulkChange) -> Self {
        Self {
            number: row.id,
            summary: row.summary,
            count: row.record_count,
            made_at: row.made_at.utc(),
            undone_at: row.undone_at.map(|at| at.utc()),
        }
    }
}

/// What a change did to many copies or patrons.
#[derive(SimpleObject)]
pub struct BulkReport {
    /// The number by which to undo it. It is null for a dry run, an undo, and a change that changed nothing.
    number: Option<i64>,
    /// How many were changed.
    changed: usize,
    /// How many had the values already.
    unchanged: usize,
    /// How many could not be changed.
    refused: usize,
    /// The barcodes or card numbers that name nothing in the selection.
    unknown: Vec<String>,
    /// The first 200 that were changed, and the first 200 that could not be.
    lines: Vec<BulkReportLine>,
}

impl From<bulk::Report> for BulkReport {
    fn from(report: bulk::Report) -> Self {
        let line =
            |it: bulk::Line| BulkReportLine { code: it.code, name: it.name, changes: it.changes, refusal: it.refusal };
        Self {
            number: report.number,
            changed: report.changed,
            unchanged: report.unchanged,
            refused: report.refused,
            unknown: report.unknown,
            lines: report.lines.into_iter().map(line).collect(),
        }
    }
}

/// What a change did to one copy or patron.
#[derive(SimpleObject)]
pub struct BulkReportLine {
    /// The barcode or card number.
    code: String,
    /// The copy's title, or the patron's name.
    name: String,
    /// For each field that changed, a text such as `shelf: Fiction → Store`.
    changes: Vec<String>,
    /// Why it could not be changed.
    refusal: Option<String>,
}
