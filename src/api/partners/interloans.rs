//! Interlibrary loans, and the queries for them.

use async_graphql::{Context, Enum, ID, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_exchange::partners::interloans::InterloanFilter;
use stemma_exchange::partners::tables::{self, Side, Status};
use stemma_model::id::Id;

use super::directory::PartnerLibrary;
use crate::access::{Access, access};
use crate::circulation::{Branch, Item, Patron};
use crate::connection::Connection;
use crate::context::RequestContext;
use crate::error::Result;
use crate::records::FromRow;
use crate::scalars::{Date, ParseId};
use crate::types::Instance;

#[derive(Default)]
pub struct InterloanQuery;

#[Object]
impl InterloanQuery {
    /// One interlibrary loan. It is null unless you work the desk, or the loan is yours or your child's.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn interloan(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The interlibrary loan's id.")] id: ID,
    ) -> Option<Result<Interloan>> {
        let request = RequestContext::of(ctx);
        Access::SignedIn.guard(request, find(request, id.parse_id())).await
    }

    /// Interlibrary loans, the latest first. The desk sees all of them, and others see their own and their children's.
    #[graphql(directive = access::apply(Access::SignedIn))]
    #[expect(clippy::too_many_arguments, reason = "they are the field's arguments")]
    async fn interloans(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only the loans in which this library has this part.")] side: Option<InterloanSide>,
        #[graphql(desc = "Only the loans with this status. With `LENDER`, `REQUESTED` lists what is to be shipped.")]
        status: Option<InterloanStatus>,
        #[graphql(desc = "Only the open loans if true, and only the closed ones if false.")] is_open: Option<bool>,
        #[graphql(desc = "Only the loans with this partner.")] partner_id: Option<ID>,
        #[graphql(desc = "Only this patron's loans. A clerk gets only the open ones.")] patron_id: Option<ID>,
        #[graphql(desc = "Only the loans of this copy.")] item_id: Option<ID>,
    ) -> Option<Result<Connection<Interloan>>> {
        let filter = InterloanFilter {
            side: side.map(Side::from),
            status: status.map(Status::from),
            is_open,
            partner: partner_id.parse_id(),
            patron: patron_id.parse_id(),
            item: item_id.parse_id(),
        };
        let request = RequestContext::of(ctx);
        let page = async {
            let listing =
                tables::Interloan::list_visible(request.db(), &request.actor()?, filter, request.now()).await?;
            Connection::from_rows(ctx, listing).map(Some)
        };
        Access::SignedIn.guard(request, page).await
    }
}

pub async fn find(request: &RequestContext, id: Id) -> Result<Option<Interloan>> {
    let Some(interloan) = request.live::<Interloan>(id).await? else { return Ok(None) };
    let patron_access = request.patron_access(interloan.0.patron_id).await?;
    Ok(interloan.0.is_visible_with(patron_access).then_some(interloan))
}

#[derive(Clone)]
pub struct Interloan(pub tables::Interloan);

impl From<tables::Interloan> for Interloan {
    fn from(row: tables::Interloan) -> Self {
        Self(row)
    }
}

impl FromRow for Interloan {
    type Row = tables::Interloan;
}

/// A title that is borrowed from another library, or lent to one. The desk, its patron and their guardians may see it.
#[Object]
impl Interloan {
    /// The interlibrary loan's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The other library.
    async fn partner(&self, ctx: &Context<'_>) -> Result<PartnerLibrary> {
        RequestContext::of(ctx).referred(self.0.partner_id).await
    }

    /// Whether this library borrows or lends.
    async fn side(&self) -> InterloanSide {
        self.0.side.into()
    }

    /// The loan's latest step.
    async fn status(&self) -> InterloanStatus {
        self.0.status.into()
    }

    /// Whether this library still has something to do or to wait for.
    async fn is_open(&self) -> bool {
        self.0.is_open()
    }

    /// Every step so far, the earliest first.
    async fn steps(&self) -> Vec<InterloanStep> {
        self.0.steps.iter().map(|&(status, at)| InterloanStep { status: status.into(), at: at.utc() }).collect()
    }

    /// The title that was requested.
    async fn title(&self) -> &str {
        &self.0.wanted.title
    }

    /// The author that the request names.
    async fn author(&self) -> Option<&str> {
        self.0.wanted.author.as_deref()
    }

    /// The year of the requested edition.
    async fn year(&self) -> Option<i32> {
        self.0.wanted.year
    }

    /// The ISBN of the requested edition.
    async fn isbn(&self) -> Option<&str> {
        self.0.wanted.isbn.as_deref()
    }

    /// The part of a set that was requested.
    async fn volume(&self) -> Option<&str> {
        self.0.wanted.volume.as_deref()
    }

    /// The patron who asked for the title. The lender never learns this. Once the loan is closed, it is null for a
    /// clerk, and is forgotten if the patron keeps no history.
    async fn patron(&self, ctx: &Context<'_>) -> Result<Option<Patron>> {
        let request = RequestContext::of(ctx);
        if !self.0.shows_patron_with(request.patron_access(self.0.patron_id).await?) {
            return Ok(None);
        }
        request.record(self.0.patron_id).await
    }

    /// The branch where the patron collects the copy.
    async fn pickup_branch(&self, ctx: &Context<'_>) -> Result<Option<Branch>> {
        RequestContext::of(ctx).record(self.0.pickup_branch_id).await
    }

    /// At the lender, the edition that the request names by its id or its ISBN.
    async fn instance(&self, ctx: &Context<'_>) -> Result<Option<Instance>> {
        RequestContext::of(ctx).one(self.0.instance_id).await
    }

    /// The lender's copy once it is shipped, or the borrower's temporary copy until it is sent back.
    async fn item(&self, ctx: &Context<'_>) -> Result<Option<Item>> {
        RequestContext::of(ctx).live(self.0.item_id).await
    }

    /// The day by which the lender wants its copy back. The patron's loan never runs past this day.
    async fn due_on(&self) -> Option<Date> {
        self.0.due_on.map(Date)
    }

    /// The lender's reason for declining the request.
    async fn reason(&self) -> Option<&str> {
        self.0.note.as_deref()
    }

    /// Whether the two servers tell each other of the loan's steps. If they do not, staff must.
    async fn travels_by_itself(&self) -> bool {
        self.0.shared_key.is_some()
    }

    /// Whether the partner's server has yet to be told of the latest step.
    async fn is_unsent(&self) -> bool {
        self.0.sends_at.is_some()
    }

    /// Why the last attempt to reach the partner's server failed. This server goes on trying.
    async fn delivery_problem(&self) -> Option<&str> {
        self.0.delivery_problem.as_deref()
    }
}

/// One step of an interlibrary loan.
#[derive(SimpleObject)]
pub struct InterloanStep {
    /// The status that the step gave the loan.
    status: InterloanStatus,
    /// When this library recorded the step.
    at: DateTime<Utc>,
}

/// A library's part in an interlibrary loan.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "Side")]
pub enum InterloanSide {
    /// The library borrows the copy for one of its patrons.
    Borrower,
    /// The library owns the copy.
    Lender,
}

/// The latest step of an interlibrary loan.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "Status")]
pub enum InterloanStatus {
    /// The lender has been asked for the title.
    Requested,
    /// The copy is on its way to the borrower.
    Shipped,
    /// The copy has reached the borrower.
    Received,
    /// The patron has borrowed the copy. Only the borrower knows this.
    Lent,
    /// The copy is on its way back to the lender.
    SentBack,
    /// The lender has its copy again.
    Completed,
    /// The borrower no longer wants the title.
    Cancelled,
    /// The lender cannot supply the title.
    Declined,
    /// The copy is lost.
    Lost,
}
