//! Funds and their budgets. Only librarians may see them.

use async_graphql::{Context, ID, InputObject, Object, SimpleObject};
use stemma_services::acquisitions::{self, Acquisitions, FundChange, Spending};

use super::orders::Order;
use crate::access::{Access, access};
use crate::connection::Connection;
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::records::FromRow;
use crate::scalars::{GraphqlValue, Money, ParseId};

#[derive(Clone)]
pub struct Fund(pub acquisitions::Fund);

impl From<acquisitions::Fund> for Fund {
    fn from(row: acquisitions::Fund) -> Self {
        Self(row)
    }
}

impl FromRow for Fund {
    type Row = acquisitions::Fund;
}

/// A fund that orders are paid from, with a budget for each year.
#[Object]
impl Fund {
    /// The fund's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The fund's name, which is unique among funds.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// The fund's budget for one year, and how much of it has been used.
    async fn year(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The year in which the budget year starts. The default is the current one.")] year: Option<
            i32,
        >,
    ) -> Result<FundYear> {
        let request = RequestContext::of(ctx);
        let year = match year {
            Some(year) => year,
            None => acquisitions::current_budget_year(request.db(), request.now()).await?,
        };
        Ok(FundYear(self.0.spending(request.db(), year).await?))
    }

    /// The orders that the fund pays for, the newest first.
    async fn orders(&self, ctx: &Context<'_>) -> Result<Connection<Order>> {
        Connection::from_rows(ctx, self.0.orders())
    }
}

pub struct FundYear(Spending);

/// One budget year of a fund. An order counts in the year in which it was placed.
#[Object]
impl FundYear {
    /// The calendar year in which the budget year starts.
    async fn year(&self) -> i32 {
        self.0.year
    }

    /// The amount that may be ordered in the year.
    async fn budget(&self) -> Money {
        self.0.budget.to_graphql()
    }

    /// The price of what is on order and has not arrived.
    async fn committed(&self) -> Money {
        self.0.committed.to_graphql()
    }

    /// The cost of what has arrived.
    async fn spent(&self) -> Money {
        self.0.spent.to_graphql()
    }

    /// The rest of the budget. It is negative if invoices were higher than their orders, or if the budget was cut.
    async fn left(&self) -> Money {
        Money(self.0.left())
    }
}

#[derive(Default)]
pub struct FundQuery;

#[Object]
impl FundQuery {
    /// The library's funds, by name.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn funds(&self, ctx: &Context<'_>) -> Option<Result<Connection<Fund>>> {
        let request = RequestContext::of(ctx);
        Some(Access::Librarian.admit(request).and_then(|()| Connection::from_rows(ctx, acquisitions::list_funds())))
    }

    /// Looks up a fund by its id.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn fund(&self, ctx: &Context<'_>, #[graphql(desc = "The fund's id.")] id: ID) -> Option<Result<Fund>> {
        let request = RequestContext::of(ctx);
        Access::Librarian.guard(request, request.live(id.parse_id())).await
    }
}

#[derive(Default)]
pub struct FundMutation;

#[Object]
impl FundMutation {
    /// Opens a fund.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn fund_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The fund to open.")] input: FundCreateInput,
    ) -> Result<FundCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome =
            Acquisitions::new(&request.circulation).create_fund(&caller, input.name, input.budget.0, input.year).await;
        let (fund, errors) = split_refusals(outcome)?;
        Ok(FundCreatePayload { fund: fund.map(Fund), errors })
    }

    /// Renames a fund, or sets a budget. Earlier years keep theirs.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn fund_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The fund to change, and its new values.")] input: FundUpdateInput,
    ) -> Result<FundUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let change = FundChange { name: input.name, budget: input.budget.map(|budget| budget.0), year: input.year };
        let outcome =
            Acquisitions::new(&request.circulation).update_fund(&caller, input.fund_id.parse_id(), change).await;
        let (fund, errors) = split_refusals(outcome)?;
        Ok(FundUpdatePayload { fund: fund.map(Fund), errors })
    }

    /// Deletes a fund that has no orders.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn fund_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The fund to delete.")] input: FundDeleteInput,
    ) -> Result<FundDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome =
            request.circulation.delete::<acquisitions::Fund>(&caller, input.fund_id.parse_id(), "fundId").await;
        let (id, errors) = split_refusals(outcome)?;
        Ok(FundDeletePayload { deleted_id: id.map(ID::from), errors })
    }
}

/// The fund to open.
#[derive(InputObject)]
pub struct FundCreateInput {
    /// The fund's name, which must be unique among funds.
    name: String,
    /// The budget for each year from `year` on.
    budget: Money,
    /// The first budget year. The default is the current one.
    year: Option<i32>,
}

/// The result of `fundCreate`.
#[derive(SimpleObject)]
pub struct FundCreatePayload {
    /// The new fund.
    fund: Option<Fund>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The fund to change, and its new values. A field that is left out stays as it is.
#[derive(InputObject)]
pub struct FundUpdateInput {
    /// The fund to change.
    fund_id: ID,
    /// The fund's new name, which must be unique among funds.
    name: Option<String>,
    /// The budget for each year from `year` on, until a year that has its own.
    budget: Option<Money>,
    /// The first budget year that `budget` is for. The default is the current one.
    year: Option<i32>,
}

/// The result of `fundUpdate`.
#[derive(SimpleObject)]
pub struct FundUpdatePayload {
    /// The fund after the change.
    fund: Option<Fund>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The fund to delete.
#[derive(InputObject)]
pub struct FundDeleteInput {
    /// The id of the fund.
    fund_id: ID,
}

/// The result of `fundDelete`.
#[derive(SimpleObject)]
pub struct FundDeletePayload {
    /// The id of the deleted fund.
    deleted_id: Option<ID>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
