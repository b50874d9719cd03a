//! Tables of copies, patrons, loans, holds and balances, and their totals.

use async_graphql::{Context, Enum, Object, SimpleObject};
use stemma_circulation::transfer::{self, Totals};
use stemma_model::id::Id;

use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::scalars::Money;

#[derive(Default)]
pub struct TransferQuery;

#[Object]
impl TransferQuery {
    /// A part of a table in CSV, which an import reads back. The parts in order are one file.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn table_export(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The table.")] table: ExportedTable,
        #[graphql(desc = "The `next` of the part before. The first part needs none.")] from: Option<String>,
    ) -> Option<Result<TablePart>> {
        let request = RequestContext::of(ctx);
        let circulation = request.circulation.clone();
        let after = from.map(|text| Id::parse(&text).unwrap_or_default());
        let page = request.spawn(async move { transfer::page(&circulation.database, table.into(), after).await }).await;
        Some(page.and_then(|page| {
            request.spend(page.rows)?;
            Ok(TablePart { csv: page.csv, next: page.next.map(|id| id.to_string()) })
        }))
    }

    /// The counts and sums to compare with another system's after a move.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn library_totals(&self, ctx: &Context<'_>) -> Option<Result<LibraryTotals>> {
        let request = RequestContext::of(ctx);
        let circulation = request.circulation.clone();
        let totals = request.spawn(async move { Totals::load(&circulation.database).await }).await;
        Some(totals.map(|totals| LibraryTotals {
            editions: totals.editions,
            copies: totals.copies,
            patrons: totals.patrons,
            open_loans: totals.loans,
            loans_elsewhere: totals.loans_elsewhere,
            open_holds: totals.holds,
            ready_holds: totals.ready_holds,
            owed: Money(totals.owed),
            credit: Money(totals.credit),
            balance: Money(totals.owed - totals.credit),
        }))
    }
}

/// A table that can be exported.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "transfer::Table")]
pub enum ExportedTable {
    /// Every copy, including the hidden and the withdrawn.
    Copies,
    /// Every patron, with their blocks and notes.
    Patrons,
    /// The open loans.
    Loans,
    /// The open holds.
    Holds,
    /// The unpaid charges, and each patron's credit.
    Balances,
}

/// A part of an exported table.
#[derive(SimpleObject)]
pub struct TablePart {
    /// Some rows. In the first part, the header comes before them.
    csv: String,
    /// Where the next part starts. It is null in the last.
    next: Option<String>,
}

/// What the whole library has.
#[derive(SimpleObject)]
pub struct LibraryTotals {
    /// The number of editions, including the hidden ones.
    editions: i64,
    /// The number of copies, including the withdrawn ones.
    copies: i64,
    /// The number of patrons.
    patrons: i64,
    /// The number of open loans.
    open_loans: i64,
    /// The number of copies that another system has lent, and whose loans have not been imported.
    loans_elsewhere: i64,
    /// The number of open holds.
    open_holds: i64,
    /// The number of holds whose copy is on the hold shelf.
    ready_holds: i64,
    /// The sum of all debts.
    owed: Money,
    /// The sum of all credit.
    credit: Money,
    /// The debts less the credit.
    balance: Money,
}
