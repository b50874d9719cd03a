//! The things that can be booked, their rules and their free slots.

use async_graphql::{Context, Enum, ID, InputObject, MaybeUndefined, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_circulation::actor::PatronAccess;
use stemma_circulation::tables;
use stemma_db::Record;
use stemma_model::id::Id;
use stemma_services::bookings::{self, Requester, ResourceFilter, Rules};

use super::equipment::Equipment;
use super::schedule::window;
use crate::access::{Access, access};
use crate::circulation::{Branch, OpeningHours, Room};
use crate::connection::Connection;
use crate::context::RequestContext;
use crate::error::{ApiError, Result};
use crate::mutation::{UserError, split_refusals};
use crate::records::{FromRow, StaffMember};
use crate::scalars::{Date, GraphqlValue, ParseId, set_if_given, set_or_clear};

#[derive(Clone)]
pub struct Resource(pub bookings::Resource);

impl From<bookings::Resource> for Resource {
    fn from(row: bookings::Resource) -> Self {
        Self(row)
    }
}

impl FromRow for Resource {
    type Row = bookings::Resource;
}

/// A room, a piece of equipment or a librarian that can be booked.
#[Object]
impl Resource {
    /// The resource's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The name of the room, of the equipment or of the appointment.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// Whether the resource is a room, equipment or an appointment.
    async fn kind(&self) -> ResourceKind {
        self.0.kind.into()
    }

    /// What patrons should know about the resource.
    async fn description(&self) -> Option<&str> {
        self.0.description.as_deref()
    }

    /// The branch where the resource is. Its hours are in this branch's time zone.
    async fn branch(&self, ctx: &Context<'_>) -> Result<Branch> {
        RequestContext::of(ctx).referred(self.0.branch_id).await
    }

    /// The room, if the resource is one.
    async fn room(&self, ctx: &Context<'_>) -> Result<Option<Room>> {
        RequestContext::of(ctx).live(self.0.room_id).await
    }

    /// The equipment, if the resource is a piece of equipment.
    async fn equipment(&self, ctx: &Context<'_>) -> Result<Option<Equipment>> {
        RequestContext::of(ctx).live(self.0.equipment_id).await
    }

    /// The librarian whom appointments are with.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn librarian(&self, ctx: &Context<'_>) -> Option<Result<StaffMember>> {
        let request = RequestContext::of(ctx);
        Access::Staff.guard(request, request.staff_member(self.0.librarian_id)).await
    }

    /// Whether patrons can book the resource. Events always can.
    async fn is_offered(&self) -> bool {
        self.0.is_offered
    }

    /// When, for how long and how far ahead the resource can be booked.
    async fn rules(&self) -> BookingRules {
        BookingRules(self.0.rules.0.clone())
    }

    /// The times that the caller can book, in order. A confirmed student sees further ahead, and also sees the bookings
    /// that they could displace as free.
    async fn free_slots(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The first day, in the branch's time zone. The default is today.")] from: Option<Date>,
        #[graphql(desc = "The number of days, 62 at most.", default_with = "Some(7)")] days: Option<i32>,
        #[graphql(desc = "Lists every slot of this length. Without it, each slot is a whole free span.")]
        minutes: Option<u16>,
        #[graphql(desc = "Shows the slots for this card. It is for the desk and for guardians.")] card_number: Option<
            String,
        >,
    ) -> Result<Vec<Slot>> {
        let request = RequestContext::of(ctx);
        let branch = tables::Branch::load_required(request.db(), self.0.branch_id).await?;
        let window = window(branch.time_zone, request.now(), from, days)?;
        let patron = patron_for_slots(request, card_number).await?;
        let requester = Requester::load(request.db(), patron).await?;
        let mut slots = self.0.free_spans(request.db(), &branch, window, requester, request.now()).await?;
        if let Some(length) = minutes {
            slots = self.0.slots_of_length(&branch, &slots, length.into());
        }
        request.spend(slots.len())?;
        Ok(slots.into_iter().map(Slot::from).collect())
    }
}

/// Returns the holder of a card, if the caller may act for them, or else the caller's own card.
async fn patron_for_slots(request: &RequestContext, card: Option<String>) -> Result<Option<Id>> {
    let Some(card) = card else {
        let Ok(actor) = request.actor() else { return Ok(None) };
        return Ok(actor.own_card(request.db()).await?.map(|patron| patron.id));
    };
    let patron = tables::Patron::by_card(request.db(), &card).await?.map(|patron| patron.id);
    request.require_patron_access(patron, PatronAccess::Desk).await?;
    if patron.is_none() {
        return Err(ApiError::BadInput("No patron has this card.".into()));
    }
    Ok(patron)
}

/// A span of time that can be booked.
#[derive(SimpleObject)]
pub struct Slot {
    /// The start of the slot.
    starts_at: DateTime<Utc>,
    /// The end of the slot, at which another may start.
    ends_at: DateTime<Utc>,
    /// Whether the slot covers a booking of lower priority, and so needs approval. Such a slot may contain free ones.
    displaces: bool,
}

impl From<bookings::Slot> for Slot {
    fn from(slot: bookings::Slot) -> Self {
        Self { starts_at: slot.span.start.utc(), ends_at: slot.span.end.utc(), displaces: slot.displaces }
    }
}

/// What a resource stands for.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "bookings::ResourceKind")]
pub enum ResourceKind {
    /// A reservable room.
    Room,
    /// A piece of equipment.
    Equipment,
    /// Time with a librarian.
    Appointment,
}

pub struct BookingRules(Rules);

/// When, for how long and how far ahead a resource can be booked. An event is bound only by the gap.
#[Object]
impl BookingRules {
    /// The resource's own weekly hours. Null if it has those of its branch. The branch's closed days apply either way.
    async fn hours(&self) -> Option<Vec<OpeningHours>> {
        self.0.hours.to_graphql()
    }

    /// The length of the shortest booking, in minutes.
    async fn min_minutes(&self) -> i32 {
        self.0.min_minutes
    }

    /// The length of the longest booking, in minutes.
    async fn max_minutes(&self) -> i32 {
        self.0.max_minutes
    }

    /// The minutes between the starts of the slots that are offered.
    async fn step_minutes(&self) -> i32 {
        self.0.step_minutes
    }

    /// The minutes that stay free between two bookings.
    async fn gap_minutes(&self) -> i32 {
        self.0.gap_minutes
    }

    /// How many minutes before its start a booking must be made. The desk need give no notice.
    async fn notice_minutes(&self) -> i32 {
        self.0.notice_minutes
    }

    /// The number of days after today within which a booking must end.
    async fn days_ahead(&self) -> i32 {
        self.0.days_ahead
    }

    /// The number of days ahead for a confirmed student. Null if it is the same as `daysAhead`.
    async fn student_days_ahead(&self) -> Option<i32> {
        self.0.student_days_ahead
    }

    /// Whether staff must approve each booking.
    async fn needs_approval(&self) -> bool {
        self.0.needs_approval
    }

    /// The number of upcoming bookings of the resource that a card can have. Null if there is no limit.
    async fn max_per_patron(&self) -> Option<i32> {
        self.0.max_per_patron
    }

    /// How many minutes before its start a booking becomes safe from a higher priority. Null if it is always safe.
    async fn protected_minutes(&self) -> Option<i32> {
        self.0.protected_minutes
    }
}

/// The rules to set. A rule that is left out stays as it is, and bookings that have been made are not affected.
#[derive(InputObject)]
pub struct BookingRulesInput {
    /// The resource's own weekly hours. By default it has those of its branch.
    hours: MaybeUndefined<Vec<OpeningHours>>,
    /// The length of the shortest booking, in minutes. The default is 30.
    min_minutes: Option<i32>,
    /// The length of the longest booking, in minutes, up to 31 days. The default is 240.
    max_minutes: Option<i32>,
    /// The minutes between the starts of the slots that are offered. The default is 30.
    step_minutes: Option<i32>,
    /// The minutes that stay free between two bookings. The default is 0.
    gap_minutes: Option<i32>,
    /// How many minutes before its start a booking must be made. The default is 0.
    notice_minutes: Option<i32>,
    /// The number of days after today within which a booking must end. The default is 90.
    days_ahead: Option<i32>,
    /// The number of days ahead for a confirmed student, which must be at least `daysAhead`.
    student_days_ahead: MaybeUndefined<i32>,
    /// Whether staff must approve each booking. The default is false.
    needs_approval: Option<bool>,
    /// The number of upcoming bookings of the resource that a card can have. By default there is no limit.
    max_per_patron: MaybeUndefined<i32>,
    /// How many minutes before its start a booking becomes safe from a higher priority. The default is a day. With
    /// null, it is always safe.
    protected_minutes: MaybeUndefined<i32>,
}

impl BookingRulesInput {
    fn apply_to(self, rules: &mut Rules) {
        set_or_clear(&mut rules.hours, self.hours);
        set_if_given(&mut rules.min_minutes, self.min_minutes);
        set_if_given(&mut rules.max_minutes, self.max_minutes);
        set_if_given(&mut rules.step_minutes, self.step_minutes);
        set_if_given(&mut rules.gap_minutes, self.gap_minutes);
        set_if_given(&mut rules.notice_minutes, self.notice_minutes);
        set_if_given(&mut rules.days_ahead, self.days_ahead);
        set_or_clear(&mut rules.student_days_ahead, self.student_days_ahead);
        set_if_given(&mut rules.needs_approval, self.needs_approval);
        set_or_clear(&mut rules.max_per_patron, self.max_per_patron);
        set_or_clear(&mut rules.protected_minutes, self.protected_minutes);
    }
}

#[derive(Default)]
pub struct ResourceQuery;

#[Object]
impl ResourceQuery {
    /// The rooms, equipment and appointments that can be booked, by name.
    async fn resources(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Lists only the resources at this branch.")] branch_id: Option<ID>,
        #[graphql(desc = "Lists only resources of this kind.")] kind: Option<ResourceKind>,
        #[graphql(desc = "Lists only rooms with at least this many seats.")] min_seats: Option<i32>,
        #[graphql(desc = "Also lists the resources that only events can book.")] with_unoffered: Option<bool>,
    ) -> Result<Connection<Resource>> {
        let filter = ResourceFilter {
            branch: branch_id.parse_id(),
            kind: kind.map(Into::into),
            min_seats,
            with_unoffered: with_unoffered.unwrap_or(false),
        };
        let listing = bookings::list_resources(filter);
        Connection::from_rows(ctx, listing)
    }

    /// Looks up a resource by its id.
    async fn resource(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The resource's id.")] id: ID,
    ) -> Result<Option<Resource>> {
        RequestContext::of(ctx).live(id.parse_id()).await
    }
}

#[derive(Default)]
pub struct ResourceMutation;

#[Object]
impl ResourceMutation {
    /// Lets a room, a piece of equipment or a librarian be booked.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn resource_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The resource to create.")] input: ResourceCreateInput,
    ) -> Result<ResourceCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let mut resource = bookings::Resource {
            room_id: input.room_id.parse_id(),
            equipment_id: input.equipment_id.parse_id(),
            librarian_id: GraphqlValue::from_graphql(input.librarian_id),
            name: input.name.unwrap_or_default(),
            branch_id: input.branch_id.parse_id().unwrap_or_default(),
            is_offered: input.is_offered.unwrap_or(true),
            description: input.description,
            ..Default::default()
        };
        if let Some(rules) = input.rules {
            rules.apply_to(&mut resource.rules);
        }
        let outcome = request.circulation.create(&caller, resource).await;
        let (resource, errors) = split_refusals(outcome)?;
        Ok(ResourceCreatePayload { resource: resource.map(Resource), errors })
    }

    /// Changes a resource or its rules.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn resource_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The resource to change, and its new values.")] input: ResourceUpdateInput,
    ) -> Result<ResourceUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.resource_id.parse_id();
        let change = |resource: &mut bookings::Resource| {
            set_if_given(&mut resource.name, input.name);
            set_if_given(&mut resource.branch_id, input.branch_id);
            set_if_given(&mut resource.is_offered, input.is_offered);
            set_or_clear(&mut resource.description, input.description);
            if let Some(rules) = input.rules {
                rules.apply_to(&mut resource.rules);
            }
        };
        let outcome = request.circulation.update(&caller, id, "resourceId", change).await;
        let (resource, errors) = split_refusals(outcome)?;
        Ok(ResourceUpdatePayload { resource: resource.map(Resource), errors })
    }

    /// Stops something from being booked. Its upcoming bookings, and a room's events, are cancelled with notice.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn resource_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The resource to delete.")] input: ResourceDeleteInput,
    ) -> Result<ResourceDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.resource_id.parse_id();
        let outcome = request.circulation.delete::<bookings::Resource>(&caller, id, "resourceId").await;
        let (id, errors) = split_refusals(outcome)?;
        Ok(ResourceDeletePayload { deleted_id: id.map(ID::from), errors })
    }
}

/// The resource to create. Give one of `roomId`, `equipmentId` and `librarianId`.
#[derive(InputObject)]
pub struct ResourceCreateInput {
    /// The reservable room to be booked.
    room_id: Option<ID>,
    /// The piece of equipment to be booked.
    equipment_id: Option<ID>,
    /// The staff account that appointments are with.
    librarian_id: Option<ID>,
    /// The name of an appointment. The default is the librarian's name, or `Staff member` if they have only a username.
    name: Option<String>,
    /// The branch where an appointment takes place.
    branch_id: Option<ID>,
    /// Whether patrons can book the resource.
    #[graphql(default_with = "Some(true)")]
    is_offered: Option<bool>,
    /// What patrons should know about the resource.
    description: Option<String>,
    /// The rules for booking the resource, where they differ from the defaults.
    rules: Option<BookingRulesInput>,
}

/// The result of `resourceCreate`.
#[derive(SimpleObject)]
pub struct ResourceCreatePayload {
    /// The new resource.
    resource: Option<Resource>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The resource to change, and its new values. A field that is left out stays as it is, and null clears one that can be
/// empty.
#[derive(InputObject)]
pub struct ResourceUpdateInput {
    /// The resource to change.
    resource_id: ID,
    /// The name of an appointment.
    name: Option<String>,
    /// The branch where an appointment takes place.
    branch_id: Option<ID>,
    /// Whether patrons can book the resource.
    is_offered: Option<bool>,
    /// What patrons should know about the resource.
    description: MaybeUndefined<String>,
    /// The rules to change.
    rules: Option<BookingRulesInput>,
}

/// The result of `resourceUpdate`.
#[derive(SimpleObject)]
pub struct ResourceUpdatePayload {
    /// The resource after the change.
    resource: Option<Resource>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The resource to delete.
#[derive(InputObject)]
pub struct ResourceDeleteInput {
    /// The id of the resource. Its room or equipment is not deleted.
    resource_id: ID,
}

/// The result of `resourceDelete`.
#[derive(SimpleObject)]
pub struct ResourceDeletePayload {
    /// The id of the deleted resource.
    deleted_id: Option<ID>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
