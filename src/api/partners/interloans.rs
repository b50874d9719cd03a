//! Interlibrary loans, and who sees which.

use async_graphql::{ID, SimpleObject};
use chrono::{DateTime, Utc};

use super::list::PartnerLibrary;
use crate::circulation::{Branch, Item, Patron};
use crate::context::RequestContext;
use crate::error::Result;
use crate::records::{Date, GraphqlValue, ParseId, enums, object};
use crate::types::Instance;
use stemma_circulation::actor::PatronAccess;
use stemma_db::listing::Listing;
use stemma_db::query::sql;
use stemma_exchange::partners::tables::{self, Side, Status};
use stemma_model::id::Id;
use stemma_model::time::Timestamp;

object! {
    /// A title that is borrowed from another library, or lent to one. It is for the desk, its patron and their guardians.
    Interloan(tables::Interloan) |loan, request| {
        /// The other library.
        partner: PartnerLibrary = request.referred(loan.partner_id).await?;
        /// This library's part.
        side: InterloanSide;
        /// The last step.
        status: InterloanStatus;
        /// Whether this library still has something to do or to wait for.
        is_open: bool = loan.closed_at.is_none();
        /// Every step so far, in order.
        steps: Vec<InterloanStep> = loan.steps.iter().filter_map(InterloanStep::of).collect();
        /// What is asked for.
        title: String = loan.wanted.title.clone();
        /// Its author.
        author: Option<String> = loan.wanted.author.clone();
        /// Its year.
        year: Option<i32> = loan.wanted.year;
        /// Its ISBN.
        isbn: Option<String> = loan.wanted.isbn.clone();
        /// Which part of a set.
        volume: Option<String> = loan.wanted.volume.clone();
        /// Who asked for it. The lender never learns. Once it is over, it is null to a clerk, and is forgotten if the
        /// patron keeps no history.
        patron: Option<Patron> = match request.sight(loan.patron_id).await? >= loan.sight_needed() {
            true => request.record(loan.patron_id).await?,
            false => None,
        };
        /// Where the patron collects it.
        pickup_branch: Option<Branch> = request.record(loan.pickup_branch_id).await?;
        /// At the lender, the edition that the request names by its id or ISBN.
        instance: Option<Instance> = request.one(loan.instance_id).await?;
        /// The lender's copy once it is shipped, or the one that stands for it at the borrower until it is sent back.
        item: Option<Item> = request.live(loan.item_id).await?;
        /// When the lender wants it back. The patron's loan never runs past this day.
        due_on: Option<Date>;
        /// Why it was declined.
        reason: Option<String> = loan.note.clone();
        /// Whether the two servers tell each other of its steps. If not, staff must.
        travels_by_itself: bool = loan.shared_key.is_some();
        /// Whether the partner's server has yet to be told of the last step.
        is_unsent: bool = loan.sends_at.is_some();
        /// Why the last attempt to tell it failed. The server goes on trying.
        delivery_problem: Option<String>;
    }
}

impl Interloan {
    fn sight_needed(&self) -> PatronAccess {
        if self.closed_at.is_none() { PatronAccess::Transaction } else { PatronAccess::Whole }
    }
}

/// One step of an interlibrary loan.
#[derive(SimpleObject)]
pub struct InterloanStep {
    /// What it became.
    status: InterloanStatus,
    /// When this library recorded it.
    at: DateTime<Utc>,
}

impl InterloanStep {
    fn of((code, at): &(String, Timestamp)) -> Option<Self> {
        Some(Self { status: Status::from_code(code)?.to_graphql(), at: at.utc() })
    }
}

enums! {
    /// A library's part in an interlibrary loan.
    InterloanSide(Side) {
        /// It gets the copy for one of its patrons.
        Borrower,
        /// It owns the copy.
        Lender,
    }
    /// How an interlibrary loan stands.
    InterloanStatus(Status) {
        /// The lender has been asked.
        Requested,
        /// The copy is on its way to the borrower.
        Shipped,
        /// The borrower has it.
        Received,
        /// The patron has borrowed it. Only the borrower knows this.
        Lent,
        /// It is on its way back.
        SentBack,
        /// The lender has it again.
        Completed,
        /// The borrower no longer wants it.
        Cancelled,
        /// The lender cannot supply it.
        Declined,
        /// The copy is lost.
        Lost,
    }
}

#[derive(Default)]
pub struct InterloanQuery;

object! {
    impl InterloanQuery |_root, request| {
        /// One interlibrary loan. Null unless you work the desk, or it is yours or your child's.
        for SignedIn interloan(#[doc = "Its id."] id: ID): Interloan = match request.live::<Interloan>(id.parse_id()).await? {
            Some(loan) if request.sight(loan.patron_id).await? >= PatronAccess::Transaction => Some(loan),
            _ => None,
        };
        /// Interlibrary loans, the latest first: all for the desk, and for others their own and their children's.
        for SignedIn interloans(
            #[doc = "Only those in which this library has this part."] side: Option<InterloanSide>,
            #[doc = "Only those with this status. With `LENDER`, `REQUESTED` lists what is to be shipped."]
            status: Option<InterloanStatus>,
            #[doc = "Only the open ones, or only the others."] is_open: Option<bool>,
            #[doc = "Only those with this library."] partner_id: Option<ID>,
            #[doc = "Only this patron's. A clerk gets only the open ones."] patron_id: Option<ID>
        ): list Interloan = visible(request, patron_id.parse_id()).await?
            .and_given("side = ?", side.map(Side::from))
            .and_given("status = ?", status.map(Status::from))
            .and_given("partner_id = ?", partner_id.parse_id())
            .and(sql!(is_open.map_or("TRUE", |it| if it { "closed_at IS NULL" } else { "closed_at IS NOT NULL" })))
            .newest_first();
    }
}

async fn visible(request: &RequestContext, patron: Option<Id>) -> Result<Listing<tables::Interloan>> {
    let (actor, all) = (request.actor()?, Listing::all().and_given("patron_id = ?", patron));
    if !actor.works_desk() {
        let cards: Vec<Id> = actor.cards(request.sql(), request.now()).await?.iter().map(|card| card.id).collect();
        return Ok(all.and(sql!("patron_id IN ?", cards.as_slice())));
    }
    let hides_history = patron.is_some() && request.sight(patron).await? < PatronAccess::Whole;
    Ok(if hides_history { all.and(sql!("closed_at IS NULL")) } else { all })
}
