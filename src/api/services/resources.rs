//! The things that can be booked, their rules and their free slots.

use async_graphql::{ID, InputObject, MaybeUndefined, SimpleObject};
use chrono::{DateTime, Utc};

use super::equipment::Equipment;
use super::schedule::window;
use crate::circulation::{Branch, OpeningHours, Room};
use crate::context::RequestContext;
use crate::error::{ApiError, Result};
use crate::records::{Date, GraphqlValue, ParseId, StaffMember, actions, at_desk, enums, inputs, object};
use stemma_circulation::actor::PatronAccess;
use stemma_circulation::tables::{Branch as BranchRow, Patron};
use stemma_db::listing::Listing;
use stemma_db::query::sql;
use stemma_model::id::Kind;
use stemma_services::bookings::slots::Asker;
use stemma_services::bookings::{self as tables, Rules};

object! {
    /// A room, a piece of equipment or a librarian, as something to book.
    Resource(tables::Resource) |resource, request| {
        /// Its room's or equipment's, or the name of the appointment.
        name: String;
        /// What it is.
        kind: ResourceKind;
        /// What patrons should know.
        description: Option<String>;
        /// Where it is. Its hours are on this branch's clock.
        branch: Branch = request.referred(resource.branch_id).await?;
        /// The room, if it is one.
        room: Option<Room> = request.live(resource.room_id).await?;
        /// The equipment, if it is that.
        equipment: Option<Equipment> = request.live(resource.equipment_id).await?;
        /// Whom the appointment is with.
        for Staff librarian: StaffMember = request.staff_member(resource.librarian_id).await?;
        /// Whether patrons can book it. Otherwise only events do.
        is_offered: bool;
        /// How it can be booked.
        rules: BookingRules = BookingRules(resource.rules.0.clone());
        /// When it is free for the caller, in order. A confirmed student sees further ahead, and what they may displace.
        free_slots(
            #[doc = "The first day, on its branch's clock. The default is today."] from: Option<Date>,
            #[doc = "How many days: 7 by default, 62 at most."] days: Option<i32>,
            #[doc = "Gives every slot of this length. Without it, each is a whole free stretch, to book any part of."]
            minutes: Option<u16>,
            #[doc = "For the desk or a guardian: as this card sees it."] card_number: Option<String>
        ): Vec<Slot> = {
            let branch: BranchRow = request.sql().referred(resource.branch_id).await?;
            let (window, asker) = (window(branch.time_zone, request.now(), from, days)?, asker(request, card_number).await?);
            let mut slots = resource.free(request.sql(), &branch, window, asker, request.now()).await?;
            if let Some(length) = minutes {
                slots = resource.cut(&branch, &slots, length.into());
            }
            request.spend(slots.len())?;
            let show = |it: tables::slots::Slot| Slot { starts_at: it.span.start.utc(), ends_at: it.span.end.utc(), displaces: it.displaces };
            slots.into_iter().map(show).collect()
        };
    }
}

async fn asker(request: &RequestContext, card: Option<String>) -> Result<Asker> {
    let patron = match (card, request.actor()) {
        (None, Err(_)) => None,
        (None, Ok(actor)) => actor.own_card(request.sql()).await?,
        (Some(card), _) => {
            let patron = Patron::by_card(request.sql(), &card).await?;
            request.oversee(patron.as_ref().map(|it| it.id), PatronAccess::Transaction).await?;
            Some(patron.ok_or_else(|| ApiError::BadInput("No patron has this card.".into()))?)
        }
    };
    Ok(Asker::of(request.sql(), patron.map(|it| it.id)).await?)
}

/// A time that can be booked.
#[derive(SimpleObject)]
pub struct Slot {
    /// Its first moment.
    starts_at: DateTime<Utc>,
    /// The moment when it is over, at which another may start.
    ends_at: DateTime<Utc>,
    /// Whether it takes in a booking of lower priority, and so needs approval. Such a stretch may contain free ones.
    displaces: bool,
}

enums! {
    /// What a resource is.
    ResourceKind(tables::ResourceKind) {
        /** A reservable room. */ Room,
        /** A piece of equipment. */ Equipment,
        /** Time with a librarian. */ Appointment,
    }
}

pub struct BookingRules(Rules);

object! {
    /// How a resource can be booked. An event is bound only by the gap.
    impl BookingRules |rules, request| {
        /// Its own week. Null if it has its branch's hours. The branch's closed days hold either way.
        hours: Option<Vec<OpeningHours>>;
        /// The shortest booking.
        min_minutes: i32;
        /// The longest booking.
        max_minutes: i32;
        /// How far apart the slots of one length are offered.
        step_minutes: i32;
        /// What stays free between two bookings.
        gap_minutes: i32;
        /// How long before its start a booking must be made. The desk needs none.
        notice_minutes: i32;
        /// A booking must end within this many days after today.
        days_ahead: i32;
        /// The same for a confirmed student, if that is more.
        student_days_ahead: Option<i32>;
        /// Whether staff must approve each booking.
        needs_approval: bool;
        /// How many coming bookings of it a card may have.
        max_per_patron: Option<i32>;
        /// From this long before its start, no higher priority displaces a booking. Null if none ever does.
        protected_minutes: Option<i32>;
    }
}

/// The rules to change. The others stay as they are, and so do the bookings that have been made.
#[derive(Default, InputObject)]
pub struct BookingRulesInput {
    /// Its own week. By default it has its branch's hours.
    hours: MaybeUndefined<Vec<OpeningHours>>,
    /// The shortest booking. The default is 30.
    min_minutes: Option<i32>,
    /// The longest booking, up to 31 days. The default is 240.
    max_minutes: Option<i32>,
    /// How far apart slots are offered. The default is 30.
    step_minutes: Option<i32>,
    /// What stays free between two bookings. The default is 0.
    gap_minutes: Option<i32>,
    /// How long before its start a booking must be made. The default is 0.
    notice_minutes: Option<i32>,
    /// A booking must end within this many days after today. The default is 90.
    days_ahead: Option<i32>,
    /// The same for a confirmed student.
    student_days_ahead: MaybeUndefined<i32>,
    /// Whether staff must approve each booking. The default is false.
    needs_approval: Option<bool>,
    /// How many coming bookings of it a card may have.
    max_per_patron: MaybeUndefined<i32>,
    /// From this long before its start a booking is safe. The default is a day, and with null it always is.
    protected_minutes: MaybeUndefined<i32>,
}

impl BookingRulesInput {
    fn fill(self, rules: &mut Rules) {
        self.hours.map_value(GraphqlValue::from_graphql).update_to(&mut rules.hours);
        rules.min_minutes = self.min_minutes.unwrap_or(rules.min_minutes);
        rules.max_minutes = self.max_minutes.unwrap_or(rules.max_minutes);
        rules.step_minutes = self.step_minutes.unwrap_or(rules.step_minutes);
        rules.gap_minutes = self.gap_minutes.unwrap_or(rules.gap_minutes);
        rules.notice_minutes = self.notice_minutes.unwrap_or(rules.notice_minutes);
        rules.days_ahead = self.days_ahead.unwrap_or(rules.days_ahead);
        rules.needs_approval = self.needs_approval.unwrap_or(rules.needs_approval);
        self.student_days_ahead.update_to(&mut rules.student_days_ahead);
        self.max_per_patron.update_to(&mut rules.max_per_patron);
        self.protected_minutes.update_to(&mut rules.protected_minutes);
    }
}

inputs! {
    Resource(tables::Resource) {
        fixed {
            /** A reservable room. Give this, `equipmentId` or `librarianId`. */ room_id: Option<ID>,
            /** A piece of equipment. */ equipment_id: Option<ID>,
            /** The staff account that appointments are with. */ librarian_id: Option<ID>,
        }
        usual {
            /** For appointments: what they are called. The default is the librarian's name. */ name: String,
            /** For appointments: where they take place. */ branch_id: ID,
            /** Whether patrons can book it. The default is true. */ is_offered: bool,
        }
        optional { /** What patrons should know. */ description: String, }
        also {
            /// How it can be booked.
            rules: Option<BookingRulesInput>,
        }
    }
}

actions! {
    ResourceMutation |request, input| {
        /// Lets a room, a piece of equipment or a librarian be booked.
        for Librarian ResourceCreate => { /** The new resource. */ resource: Resource, } = at_desk!(request, |tx| {
            let mut resource = tables::Resource { id: tx.new_id(Kind::Resource).await?, is_offered: true, ..Default::default() };
            input.fill(&mut resource);
            input.rules.unwrap_or_default().fill(&mut resource.rules);
            resource.keep(&mut tx).await?;
            resource.into()
        });

        /// Changes a resource or its rules.
        for Librarian ResourceUpdate => { /** The resource as it now is. */ resource: Resource, } = at_desk!(request, |tx| {
            let mut resource: tables::Resource = tx.find(input.resource_id.parse_id(), "resourceId").await?;
            input.fill(&mut resource);
            input.rules.unwrap_or_default().fill(&mut resource.rules);
            resource.keep(&mut tx).await?;
            resource.into()
        });

        /// Ends the booking of something. Its coming bookings, and a room's events, are cancelled with notice.
        for Librarian ResourceDelete {
            /// The resource. Its room or equipment stays.
            resource_id: ID,
        } => { /** The id that it had. */ deleted_id: ID, } = at_desk!(request, |tx| {
            let resource: tables::Resource = tx.find(input.resource_id.parse_id(), "resourceId").await?;
            resource.discard(&mut tx).await?;
            input.resource_id
        });
    }
}

#[derive(Default)]
pub struct ResourceQuery;

object! {
    impl ResourceQuery |_root, request| {
        /// What can be booked, by name.
        resources(
            #[doc = "Only those at this branch."] branch_id: Option<ID>,
            #[doc = "Only of this kind."] kind: Option<ResourceKind>,
            #[doc = "Only rooms with at least this many seats."] min_seats: Option<i32>,
            #[doc = "Also those that only events book."] with_unoffered: Option<bool>
        ): list Resource = Listing::all()
            .and(sql!(if with_unoffered == Some(true) { "TRUE" } else { "is_offered" }))
            .and_given("branch_id = ?", branch_id.parse_id())
            .and_given("kind = ?", kind.map(tables::ResourceKind::from))
            .and_given("room_id IN (SELECT id FROM room WHERE seats >= ?)", min_seats.map(i64::from))
            .by_name();
        /// One resource.
        resource(#[doc = "Its id."] id: ID): Option<Resource> = request.live(id.parse_id()).await?;
    }
}
