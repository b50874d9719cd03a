//! Scanning shelves, and listing the copies that were not found.

use async_graphql::{Context, Enum, ID, InputObject, Object, SimpleObject};
use stemma_circulation::selection::CopyFilter;
use stemma_circulation::stocktake::{self, ShelfScan};

use super::Item;
use crate::access::{Access, access};
use crate::connection::Connection;
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::scalars::{Date, ParseId};

#[derive(Default)]
pub struct StocktakeQuery;

#[Object]
impl StocktakeQuery {
    /// The copies that should be on their shelves, and have not been scanned, lent or returned since a day. They come in
    /// shelf order.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn missing_items(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The day on which the stocktake began.")] since: Date,
        #[graphql(desc = "Only the copies of this branch.")] branch_id: Option<ID>,
        #[graphql(desc = "Only the copies of this shelf.")] shelf_id: Option<ID>,
        #[graphql(desc = "Only the copies from this call number on.")] call_number_from: Option<String>,
        #[graphql(desc = "Only the copies up to this call number.")] call_number_to: Option<String>,
    ) -> Option<Result<Connection<Item>>> {
        let filter = CopyFilter {
            branch: branch_id.parse_id(),
            shelf: shelf_id.parse_id(),
            first_call_number: call_number_from,
            last_call_number: call_number_to,
            not_seen_since: Some(since.0),
            ..CopyFilter::default()
        };
        Some(Connection::from_rows(ctx, stocktake::items(&filter)))
    }
}

#[derive(Default)]
pub struct StocktakeMutation;

#[Object]
impl StocktakeMutation {
    /// Records that copies were seen on a shelf today, and says which are misplaced or wrongly marked. It changes only
    /// their `lastSeenOn`.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn shelf_scan(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The shelf, and what stands on it.")] input: ShelfScanInput,
    ) -> Result<ShelfScanPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let scan = ShelfScan {
            branch: input.branch_id.parse_id(),
            shelf: input.shelf_id.parse_id(),
            previous: input.previous_barcode,
            barcodes: input.barcodes,
        };
        let (scanned, errors) = split_refusals(request.circulation.scan_shelf(&caller, scan).await)?;
        let scans = scanned.map(|all| all.into_iter().map(ScannedItem::from).collect());
        Ok(ShelfScanPayload { scans, errors })
    }
}

/// The shelf, and what stands on it.
#[derive(InputObject)]
pub struct ShelfScanInput {
    /// The branch where the copies were scanned.
    branch_id: ID,
    /// The shelf. Without one, any shelf of the branch is right.
    shelf_id: Option<ID>,
    /// Up to 200 barcodes, in the order in which the copies stand.
    barcodes: Vec<String>,
    /// The barcode that was scanned before these, so that the order is checked across requests.
    previous_barcode: Option<String>,
}

/// The result of `shelfScan`.
#[derive(SimpleObject)]
pub struct ShelfScanPayload {
    /// One entry for each barcode, in their order.
    scans: Option<Vec<ScannedItem>>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// A barcode that was scanned on a shelf.
#[derive(SimpleObject)]
pub struct ScannedItem {
    /// The barcode, as it was given.
    barcode: String,
    /// The copy, if one has the barcode.
    item: Option<Item>,
    /// What is wrong. It is empty for a copy that is where its record says.
    problems: Vec<ShelfProblem>,
}

impl From<stocktake::ScannedCopy> for ScannedItem {
    fn from(scanned: stocktake::ScannedCopy) -> Self {
        let problems = scanned.problems.into_iter().map(ShelfProblem::from).collect();
        Self { barcode: scanned.barcode, item: scanned.item.map(Item), problems }
    }
}

/// How a scanned copy differs from its record.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "stocktake::Problem")]
pub enum ShelfProblem {
    /// No copy has the barcode.
    UnknownBarcode,
    /// The copy belongs to another branch.
    WrongBranch,
    /// The copy belongs on another shelf.
    WrongShelf,
    /// Its call number comes before that of the copy scanned before it, so one of the two is out of place.
    OutOfOrder,
    /// The copy is recorded as on loan, here or in the former system.
    OnLoan,
    /// The copy is recorded as on its way between branches.
    InTransit,
    /// The copy is recorded as on the hold shelf.
    OnHoldShelf,
    /// The copy is marked as lost.
    MarkedLost,
    /// The copy is marked as withdrawn or disposed of.
    MarkedWithdrawn,
    /// The copy is marked as on order, in process or unavailable.
    MarkedUnavailable,
}
