//! Lists of events and registrations, and what an event refers to.

use sea_orm::sea_query::{Expr, IntoCondition};
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder, QuerySelect, RelationTrait};
use stemma_circulation::accounts::AccountId;
use stemma_circulation::actor::Actor;
use stemma_circulation::tables::{Branch, branch};
use stemma_db::listing::Listing;
use stemma_db::{Load, LoadModels, OwnedBy, Reader, Record, Result};
use stemma_model::id::Id;
use stemma_model::time::Timestamp;

use super::{Event, EventKind, Registration, RegistrationStatus};
use crate::bookings::Resource;
use crate::conditions::select_where;
use crate::tables::{event, event_listing, registration, resource};

/// The age that stands in for the upper limit of an event that has none.
const NO_AGE_LIMIT: i32 = 1000;

/// Narrows a list of events. A field that is `None` does not narrow it.
#[derive(Default)]
pub struct EventFilter {
    pub ends_after: Timestamp,
    pub starts_before: Option<Timestamp>,
    pub branch: Option<Id>,
    pub kind: Option<EventKind>,
    /// An age that the event must admit.
    pub age: Option<i32>,
    pub series: Option<Id>,
    pub organizer: Option<AccountId>,
}

/// Lists events, the soonest first.
pub fn list_events(filter: EventFilter) -> Listing<Event> {
    Listing::all()
        .filter(event::Column::EndsAt.gt(filter.ends_after))
        .filter_if(filter.branch, |id| is_listed_at(branch::Column::Id.eq(id)))
        .filter_if(filter.starts_before, |end| event::Column::StartsAt.lt(end))
        .filter_if(filter.kind, |kind| event::Column::Kind.eq(kind))
        .filter_if(filter.age, admits_age)
        .filter_if(filter.series, |id| event::Column::SeriesId.eq(id))
        .filter_if(filter.organizer, |id| event::Column::OrganizerId.eq(id))
        .ascending(event::Column::StartsAt)
}

/// Lists the events that have not ended and that a branch in a region lists, the soonest first.
pub fn events_in_region(region: Id, now: Timestamp) -> Listing<Event> {
    let branches = Branch::is_live().add(branch::Column::RegionId.eq(region));
    list_events(EventFilter { ends_after: now.to_minute(), ..EventFilter::default() }).filter(is_listed_at(branches))
}

fn admits_age(age: i32) -> Expr {
    use sea_orm::ExprTrait;

    let is_old_enough = event::Column::MinAge.into_expr().if_null(0).lte(age);
    let is_young_enough = event::Column::MaxAge.into_expr().if_null(NO_AGE_LIMIT).gte(age);
    is_old_enough.and(is_young_enough)
}

/// The condition that an event is listed at one of the branches that meet a condition.
pub(crate) fn is_listed_at(branches: impl IntoCondition) -> Condition {
    let branches = select_where(branch::Column::Id, branches);
    let own_listings = select_where(event_listing::Column::BranchId, event_listing::Relation::Event.def());
    let is_everywhere = Condition::all().add(Expr::not_exists(own_listings)).add(Expr::exists(branches.clone()));
    let listed = select_where(event_listing::Column::EventId, event_listing::Column::BranchId.in_subquery(branches));
    Condition::any().add(is_everywhere).add(event::Column::Id.in_subquery(listed))
}

/// Narrows a list to the open registrations for events that have not ended, and puts the soonest first.
pub fn upcoming_registrations(listing: Listing<Registration>, now: Timestamp) -> Listing<Registration> {
    let upcoming_events = select_where(event::Column::Id, event::Column::EndsAt.gt(now.to_minute()));
    let event_start = select_where(event::Column::StartsAt, registration::Relation::Event.def());
    listing
        .filter(registration::is_open())
        .filter(registration::Column::EventId.in_subquery(upcoming_events))
        .ascending(Expr::from(event_start))
}

/// Lists the minors' registrations that wait for a review: at any event for a librarian, and else at the actor's own.
pub fn registrations_to_review(actor: &Actor, now: Timestamp) -> Listing<Registration> {
    let organizer = actor.account.filter(|_| !actor.is_librarian());
    upcoming_registrations(Listing::all(), now).filter(registration::Column::NeedsReview.eq(true)).filter_if(
        organizer,
        |id| {
            registration::Column::EventId
                .in_subquery(select_where(event::Column::Id, event::Column::OrganizerId.eq(id)))
        },
    )
}

impl Event {
    /// Loads the events that meet a condition and have neither ended nor been cancelled, the soonest first.
    pub(crate) async fn load_upcoming(
        db: &dyn Reader,
        condition: impl IntoCondition,
        now: Timestamp,
    ) -> Result<Vec<Self>> {
        Self::find_live()
            .filter(event::Column::CancelledAt.is_null())
            .filter(event::Column::EndsAt.gt(now))
            .filter(condition)
            .order_by_asc(event::Column::StartsAt)
            .order_by_asc(event::Column::Id)
            .load(db)
            .await
    }

    /// Whether every branch lists the event.
    pub async fn is_everywhere(&self, db: &dyn Reader) -> Result<bool> {
        Ok(self.branch_ids(db).await?.is_empty())
    }

    /// Loads the live branches that list the event. There are none if it is listed everywhere.
    pub async fn listing_branches(&self, db: &dyn Reader) -> Result<Vec<Branch>> {
        let ids = self.branch_ids(db).await?;
        Branch::find_live().order_by_asc(branch::Column::Id).owned_by(branch::Column::Id, &ids).load(db).await
    }

    async fn branch_ids(&self, db: &dyn Reader) -> Result<Vec<Id>> {
        event_listing::Entity::find()
            .select_only()
            .column(event_listing::Column::BranchId)
            .order_by_asc(event_listing::Column::BranchId)
            .owned_by(event_listing::Column::EventId, &[self.id])
            .load_values(db)
            .await
    }

    /// Loads the live resources that the event books besides its room.
    pub async fn resources(&self, db: &dyn Reader) -> Result<Vec<Resource>> {
        let resources = Resource::find_live().order_by_asc(resource::Column::Id);
        resources.owned_by(resource::Column::Id, &self.resource_ids).load(db).await
    }

    /// Lists the registrations that have a status, or else the open ones, in the order in which they were made.
    pub fn registrations(&self, status: Option<RegistrationStatus>) -> Listing<Registration> {
        let has_status = status.map_or_else(registration::is_open, |status| registration::Column::Status.eq(status));
        Listing::owned_by(registration::Column::EventId, self.id).filter(has_status)
    }

    /// Loads the open registrations of some patrons.
    pub async fn registrations_of(&self, db: &dyn Reader, patrons: &[Id]) -> Result<Vec<Registration>> {
        registration::Entity::find()
            .filter(registration::is_open())
            .filter(registration::Column::PatronId.is_in(patrons.iter().copied()))
            .order_by_asc(registration::Column::Id)
            .owned_by(registration::Column::EventId, &[self.id])
            .load(db)
            .await
    }

    /// Counts the people who were recorded as having come.
    pub async fn attendance(&self, db: &dyn Reader) -> Result<i64> {
        let attended = registration::Entity::find().filter(registration::Column::Attended.eq(true));
        attended.owned_by(registration::Column::EventId, &[self.id]).load_count(db).await
    }
}
