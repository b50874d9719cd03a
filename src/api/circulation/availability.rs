//! What is on the shelf now, for hubs, works, editions and hits.

use async_graphql::{ID, SimpleObject};
use chrono::{DateTime, Utc};

use super::{Branch, Hold, Item};
use crate::context::{Loaded, RequestContext};
use crate::error::Result;
use crate::mutation::UserError;
use crate::records::{GraphqlValue, ParseId, enums, object};
use stemma_circulation::availability::{self, Action, Counts};
use stemma_circulation::lists::SHELF_ORDER;
use stemma_db::listing::Listing;

use stemma_model::entity;
use stemma_model::id::Id;

pub struct Availability(availability::Availability, Counts);

impl Availability {
    /// Of a hub, a work or some editions, which are all in the one family.
    pub async fn load(request: &RequestContext, family: Id, things: Vec<Id>) -> Result<Self> {
        request.spend(1)?;
        let loaded = availability::Availability::load(request.sql(), family, things, request.now()).await?;
        let counts = loaded.counts(None);
        Ok(Self(loaded, counts))
    }
}

object! {
    /// Read from the database at the time of asking. It never tells who has a copy.
    impl Availability |it, request| {
        /// How many copies there are, less the lost and the withdrawn.
        copies: usize = it.1.copies;
        /// How many could be lent now. A copy that a waiting hold needs is not counted.
        available: usize = it.1.available;
        /// How many are digital.
        online: usize = it.1.online;
        /// How many open holds are on it, or wait for its copies.
        holds: usize = it.0.holds();
        /// When the first of those on loan is due.
        next_due_at: Option<DateTime<Utc>> = it.1.next_due_at.to_graphql();
        /// The same for each branch that has a copy.
        branches: Vec<BranchAvailability> =
            it.0.branches().into_iter().map(|branch| BranchAvailability(branch, it.0.counts(Some(branch)))).collect();
        /// What you can do about it. Null if you are not signed in, or have no card.
        for Anyone next_step: NextStep = NextStep::load(request, &it.0).await?;
    }
}

struct BranchAvailability(Id, Counts);

object! {
    /// The copies that belong to one branch.
    impl BranchAvailability |it, request| {
        /// The branch.
        branch: Branch = request.referred(it.0).await?;
        /// How many there are, less the lost and the withdrawn.
        copies: usize = it.1.copies;
        /// How many could be lent now.
        available: usize = it.1.available;
        /// When the first of those on loan is due.
        next_due_at: Option<DateTime<Utc>> = it.1.next_due_at.to_graphql();
    }
}

/// What the patron who is asking can do about a title.
#[derive(SimpleObject)]
struct NextStep {
    /// What to offer.
    action: NextAction,
    /// The copy to borrow, collect or read, at their home branch if it has one.
    item: Option<Item>,
    /// Their hold on it.
    hold: Option<Hold>,
    /// What would be refused if they tried it online now.
    obstacles: Vec<UserError>,
}

impl NextStep {
    async fn load(request: &RequestContext, of: &availability::Availability) -> Result<Option<Self>> {
        let Ok(actor) = request.actor() else { return Ok(None) };
        let Some(patron) = actor.own_card(request.sql()).await? else { return Ok(None) };
        let step = of.next_step(request.sql(), patron, request.now()).await?;
        let (item, hold) = futures_util::try_join!(request.live(step.item), request.live(step.hold))?;
        let obstacles = step.obstacles.into_iter().map(Into::into).collect();
        Ok(Some(Self { action: step.action.to_graphql(), item, hold, obstacles }))
    }
}

enums! {
    /// What a patron can do about a title.
    NextAction(Action) {
        /** A copy is free: `loanCheckOut`. */ Borrow,
        /** Their hold is ready. */ Collect,
        /** They have a hold that is not ready. */ Wait,
        /** No copy is free: `holdPlace`. */ PlaceHold,
        /** They have it on loan. */ AlreadyOnLoan,
        /** There is only a digital copy. */ ReadOnline,
        /** There is only a reference copy. */ ReadInLibrary,
        /** The library has no copy to offer. */ Nothing,
    }
}

pub struct HubStock(pub Loaded<entity::Hub>);
pub struct WorkStock(pub Loaded<entity::Work>);
pub struct InstanceStock(pub Loaded<entity::Instance>);

fn copies(column: &'static str, owner: Id, branch: Option<ID>) -> Listing<stemma_circulation::tables::Item> {
    Listing::under(column, owner).and_given("branch_id = ?", branch.parse_id()).by(SHELF_ORDER)
}

object! {
    impl HubStock |hub, request| {
        /// Of every edition of every one of its works.
        availability: Availability = Availability::load(request, hub.0.id, vec![hub.0.id]).await?;
        /// The copies of all its editions, by call number.
        items(#[doc = "Only those of this branch."] branch_id: Option<ID>): list Item =
            copies("family_id", hub.0.id, branch_id);
    }
}

object! {
    impl WorkStock |work, request| {
        /// Of its own editions. Its hub has that of the translations and recordings too.
        availability: Availability = Availability::load(request, work.0.hub.unwrap_or(work.0.id), vec![work.0.id]).await?;
        /// The copies of its own editions, by call number.
        items(#[doc = "Only those of this branch."] branch_id: Option<ID>): list Item =
            copies("work_id", work.0.id, branch_id);
    }
}

object! {
    impl InstanceStock |edition, request| {
        /// Of this edition alone.
        availability: Availability = {
            let work: Loaded<entity::Work> = request.required(edition.0.work).await?;
            Availability::load(request, work.hub.unwrap_or(work.id), vec![edition.0.id]).await?
        };
        /// Its copies, by call number.
        items(#[doc = "Only those of this branch."] branch_id: Option<ID>): list Item =
            copies("instance_id", edition.0.id, branch_id);
    }
}
