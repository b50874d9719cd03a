//! Events.

use async_graphql::{ID, InputObject};
use chrono::{DateTime, Utc};

use super::registrations::RegistrationStatus;
use super::schedule::{RepeatInput, SeriesReach, reach};
use super::{Registration, Resource, with_first};
use crate::circulation::{Branch, Room};
use crate::context::RequestContext;
use crate::error::{ApiError, Result};
use crate::records::{Date, GraphqlValue, ParseId, StaffMember, actions, at_desk, enums, inputs, object};
use crate::types::Work;
use stemma_circulation::accounts::AccountId;
use stemma_db::listing::{Listing, Order};
use stemma_db::query::{Record, sql};
use stemma_model::id::Id;
use stemma_model::time::Timestamp;
use stemma_services::bookings;
use stemma_services::events::{self as tables, OPEN, Plan};
use stemma_services::schedule::ZoneExt;

object! {
    /// Something on a branch's calendar. Each date of a series is an event of its own.
    Event(tables::Event) |event, request| {
        /// What it is called.
        title: String;
        /// Plain text.
        description: Option<String>;
        /// Whether people come to it.
        kind: EventKind;
        /// Its first moment.
        starts_at: DateTime<Utc>;
        /// The moment when it is over.
        ends_at: DateTime<Utc>;
        /// Whether it has days and no time of day.
        is_all_day: bool;
        /// The day that it starts on, in its own zone.
        first_day: Date = Date(event.time_zone.days_of(event.span()).0);
        /// The day that it ends on.
        last_day: Date = Date(event.time_zone.days_of(event.span()).1);
        /// The IANA name of the zone that its days and repeats go by.
        time_zone: String = event.time_zone.0.name().into();
        /// Whether it is listed at every branch.
        is_everywhere: bool = event.0.branches(request.sql()).await?.is_empty();
        /// Where it is listed. Empty if that is everywhere.
        branches: Vec<Branch> = {
            let ids = event.0.branches(request.sql()).await?;
            request.records(request.sql().under("id", &ids, "deleted_at IS NULL").await?)?
        };
        /// The room that it books.
        room: Option<Room> = request.live(event.room_id).await?;
        /// What else it books.
        resources: Vec<Resource> = request.records(request.sql().under("id", &event.resource_ids, &stemma_db::query::live::<bookings::Resource>()).await?)?;
        /// The name of whoever runs it. Null if their account has only a username, which is not for the public.
        organizer_name: Option<String> = request.public_name(event.organizer_id).await?;
        /// Who runs it.
        for Staff organizer: StaffMember = request.staff_member(event.organizer_id).await?;
        /// Null if there is no limit.
        seats: Option<i32>;
        /// Null if there is no limit. At 0, whoever registers waits in line.
        seats_left: Option<i64> = event.0.seats_left(request.sql()).await?;
        /// How many wait for a seat.
        waiting_count: i64 = event.own().and(sql!("status = 'waiting'")).count(request.sql()).await?;
        /// The lowest age on its day.
        min_age: Option<i32>;
        /// The highest age on its day.
        max_age: Option<i32>;
        /// Whether staff can register people who have no card.
        allows_guests: bool;
        /// What is read for it.
        works: Vec<Work> = request.many(&event.work_ids).await?;
        /// The same for all the events of one series.
        series_id: Option<ID>;
        /// When it was called off.
        cancelled_at: Option<DateTime<Utc>>;
        /// Why it was called off.
        reason: Option<String>;
        /// The open registrations of the caller's own card and of their children. Empty for a stranger.
        for Anyone my_registrations: Vec<Registration> = {
            let Ok(actor) = request.actor() else { return Ok(Some(Vec::new())) };
            let cards: Vec<Id> = actor.cards(request.sql(), request.now()).await?.iter().map(|card| card.id).collect();
            let own = event.own().and(sql!(format!("{OPEN} AND patron_id IN ?"), cards.as_slice()));
            Some(request.records(own.page(request.sql(), cards.len(), None).await?.into_iter().map(|(row, _)| row).collect())?)
        };
        /// Who is registered, first come first. It is for the organizer and librarians, and the desk until a day after.
        for Staff registrations(#[doc = "By default those that have not ended."] status: Option<RegistrationStatus>): list Registration = {
            event.oversee(request)?;
            event.own().and(status.map_or(sql!(OPEN), |it| sql!("status = ?", tables::RegistrationStatus::from(it))))
        };
        /// How many were recorded as having come.
        for Staff attendance: i64 = Some(event.own().and(sql!("attended")).count(request.sql()).await?);
    }
}

impl Event {
    fn own(&self) -> Listing<tables::Registration> {
        Listing::under("event_id", self.id)
    }

    /// Fails unless the caller may see who comes.
    pub fn oversee(&self, request: &RequestContext) -> Result<()> {
        let (actor, is_recent) = (request.actor()?, self.ends_at.plus(chrono::TimeDelta::days(1)) > request.now());
        if actor.is_librarian() || actor.works_desk() && is_recent || actor.account == self.organizer_id {
            return Ok(());
        }
        Err(ApiError::Forbidden(
            "Only the event's organizer or a librarian may see who came, and the desk who comes.".into(),
        ))
    }
}

enums! {
    /// Whether people come to an event.
    EventKind(tables::EventKind) {
        /** It has an organizer, and people register. */ Organized,
        /** It is only on the calendar, like a holiday. */ Observed,
    }
}

fn ending_after(start: Timestamp) -> Listing<tables::Event> {
    Listing::all().and(sql!("ends_at > ?", start)).by(Order::Rising("starts_at"))
}

/// The coming events that are listed at a region's branches.
pub fn in_region(region: Id, now: Timestamp) -> Listing<tables::Event> {
    ending_after(now.to_minute())
        .and(tables::Event::listed_at(sql!("SELECT id FROM branch WHERE deleted_at IS NULL AND region_id = ?", region)))
}

#[derive(Default)]
pub struct EventQuery;

object! {
    impl EventQuery |_root, request| {
        /// Events, the soonest first. Those that were cancelled say so.
        events(
            #[doc = "Only those that are listed at this branch."] branch_id: Option<ID>,
            #[doc = "Only those that end after this. The default is now."] from: Option<DateTime<Utc>>,
            #[doc = "Only those that start before this."] to: Option<DateTime<Utc>>,
            #[doc = "Only of this kind."] kind: Option<EventKind>,
            #[doc = "Only those that somebody of this age may come to."] age: Option<i32>,
            #[doc = "Only those of this series."] series_id: Option<ID>,
            #[doc = "Only those that this staff account organizes."] organizer_id: Option<ID>
        ): list Event = ending_after(from.map_or(request.now(), Timestamp::from))
            .and(branch_id.parse_id().map_or(sql!("TRUE"), |id| tables::Event::listed_at(sql!("SELECT id FROM branch WHERE id = ?", id))))
            .and_given("starts_at < ?", to.map(Timestamp::from))
            .and_given("kind = ?", kind.map(tables::EventKind::from))
            .and_given("COALESCE(min_age, 0) <= ? AND COALESCE(max_age, 1000) >= ?", age.map(i64::from))
            .and_given("series_id = ?", series_id.parse_id())
            .and_given("organizer_id = ?", organizer_id.map(AccountId::from_graphql));
        /// One event.
        event(#[doc = "Its id."] id: ID): Option<Event> = request.live(id.parse_id()).await?;
    }
}

#[derive(InputObject)]
pub struct WhenAndWhere {
    /// A whole minute. Give it with `endsAt`, or else give `firstDay`.
    starts_at: Option<DateTime<Utc>>,
    /// When it is over. A change of the start alone keeps the length.
    ends_at: Option<DateTime<Utc>>,
    /// For an event of whole days.
    first_day: Option<Date>,
    /// By default it lasts one day, or as long as it did.
    last_day: Option<Date>,
    /// Where it is listed. An empty list is everywhere. The default is its room's branch, or else everywhere.
    branch_ids: Option<Vec<ID>>,
}

impl WhenAndWhere {
    fn plan(self, event: tables::Event) -> Plan {
        Plan {
            event,
            branches: self.branch_ids.parse_id(),
            starts_at: GraphqlValue::from_graphql(self.starts_at),
            ends_at: GraphqlValue::from_graphql(self.ends_at),
            first_day: GraphqlValue::from_graphql(self.first_day),
            last_day: GraphqlValue::from_graphql(self.last_day),
        }
    }
}

inputs! {
    Event(tables::Event) {
        required { /** What it is called. */ title: String, }
        usual {
            /** Whether staff can register people who have no card. The default is false. */ allows_guests: bool,
            /** The equipment and other resources that it books besides its room. */ resource_ids: Vec<ID>,
            /** The works that are read for it. */ work_ids: Vec<ID>,
        }
        optional {
            /** Plain text. */ description: String,
            /** The staff account that runs it. The default is your own. */ organizer_id: ID,
            /** A reservable room to book. */ room_id: ID,
            /** By default its room's, and with no room no limit. */ seats: i32,
            /** The lowest age on its day. */ min_age: i32,
            /** The highest age on its day. */ max_age: i32,
        }
        also {
            #[graphql(flatten)]
            when: WhenAndWhere,
        }
        create {
            /// The default is `ORGANIZED`.
            kind: Option<EventKind>,
            /// Makes it a series.
            repeat: Option<RepeatInput>,
        }
        update {
            /// The default is `THIS`. Those that follow take over what changes, and move by as many days.
            reach: Option<SeriesReach>,
        }
    }
}

actions! {
    EventMutation |request, input| {
        /// Schedules an event or a series, whole or not at all. It displaces the patrons' bookings that can still be.
        for Librarian EventCreate => {
            /** The event, or the first of the series. */ event: Event,
            /** All that were made. */ events: Vec<Event>,
        } = at_desk!(request, |tx| {
            let mut event = tables::Event { kind: input.kind.map(Into::into).unwrap_or_default(), ..Default::default() };
            input.fill(&mut event);
            with_first(stemma_services::events::planning::create_event(&mut tx, input.when.plan(event), input.repeat.map(Into::into)).await?)
        });

        /// Changes an event, for its organizer or a librarian. Everyone who is registered is told what concerns them.
        for Staff EventUpdate => { /** The event. */ event: Event, /** All that were changed. */ events: Vec<Event>, } =
            at_desk!(request, |tx| {
                let before = stemma_services::events::planning::own_event(&mut tx, input.event_id.parse_id()).await?;
                let mut event = before.clone();
                input.fill(&mut event);
                with_first(stemma_services::events::planning::change_event(&mut tx, input.when.plan(event), &before, reach(input.reach)).await?)
            });

        /// Calls off an event, for its organizer or a librarian. It stays on the calendar as cancelled.
        for Staff EventCancel {
            /// The event.
            event_id: ID,
            /// The default is `THIS`.
            reach: Option<SeriesReach>,
            /// Why, for everyone who is registered.
            reason: Option<String>,
        } => { /** The event. */ event: Event, /** All that were cancelled. */ events: Vec<Event>, } =
            at_desk!(request, |tx| with_first(stemma_services::events::planning::cancel_event(&mut tx, input.event_id.parse_id(), reach(input.reach), input.reason).await?));

        /// Takes an event off the calendars. One that is still to come is first cancelled, with notice.
        for Librarian EventDelete {
            /// The event.
            event_id: ID,
            /// The default is `THIS`.
            reach: Option<SeriesReach>,
        } => { /** The ids that they had. */ deleted_ids: Vec<ID>, } =
            at_desk!(request, |tx| stemma_services::events::planning::delete_event(&mut tx, input.event_id.parse_id(), reach(input.reach)).await?.to_graphql());
    }
}
