//! Computers, printers, scanners and other equipment.

use async_graphql::{Context, Enum, ID, InputObject, MaybeUndefined, Object, SimpleObject};
use stemma_services::bookings;

use super::Resource;
use crate::access::{Access, access};
use crate::circulation::{Branch, Vendor};
use crate::connection::Connection;
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::records::{FromRow, StaffMember};
use crate::scalars::{GraphqlValue, Money, ParseId, set_if_given, set_or_clear};

#[derive(Clone)]
pub struct Equipment(pub bookings::Equipment);

impl From<bookings::Equipment> for Equipment {
    fn from(row: bookings::Equipment) -> Self {
        Self(row)
    }
}

impl FromRow for Equipment {
    type Row = bookings::Equipment;
}

/// A computer, printer, scanner or other machine.
#[Object]
impl Equipment {
    /// The equipment's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The equipment's name, which is unique in its branch.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// The kind of equipment.
    async fn kind(&self) -> EquipmentKind {
        self.0.kind.into()
    }

    /// The branch where the equipment stands. Null if that branch has been deleted.
    async fn branch(&self, ctx: &Context<'_>) -> Result<Option<Branch>> {
        RequestContext::of(ctx).live(self.0.branch_id).await
    }

    /// The make and model.
    async fn model(&self) -> Option<&str> {
        self.0.model.as_deref()
    }

    /// The operating system of a computer.
    async fn operating_system(&self) -> Option<&str> {
        self.0.operating_system.as_deref()
    }

    /// The way in which a printer prints. Null for other equipment.
    async fn printer_kind(&self) -> Option<PrinterKind> {
        self.0.printer_kind.map(PrinterKind::from)
    }

    /// Whether the equipment prints in color.
    async fn is_color(&self) -> bool {
        self.0.is_color
    }

    /// Whether the equipment prints on both sides of a sheet.
    async fn is_two_sided(&self) -> bool {
        self.0.is_two_sided
    }

    /// Whether the equipment is a printer that accepts jobs at present.
    async fn takes_jobs(&self) -> bool {
        self.0.is_accepting_jobs()
    }

    /// Whether the equipment is a printer with no address, whose jobs staff print by hand.
    async fn is_worked_by_staff(&self) -> bool {
        self.0.is_worked_by_staff()
    }

    /// A printer's price for one page, or for one 3D object.
    async fn price(&self) -> Money {
        self.0.price.to_graphql()
    }

    /// A printer's price in color. Null if color costs the same.
    async fn color_price(&self) -> Option<Money> {
        self.0.color_price.to_graphql()
    }

    /// The resource through which the equipment is booked. Null if it cannot be booked.
    async fn resource(&self, ctx: &Context<'_>) -> Result<Option<Resource>> {
        let request = RequestContext::of(ctx);
        let resource = bookings::resource_of_equipment(request.db(), self.0.id).await?;
        Ok(resource.map(Resource))
    }

    /// The manufacturer's serial number.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn serial_number(&self, ctx: &Context<'_>) -> Option<Result<String>> {
        Access::Staff.admit(RequestContext::of(ctx)).map(|()| self.0.serial_number.clone()).transpose()
    }

    /// The vendor that supplied the equipment.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn vendor(&self, ctx: &Context<'_>) -> Option<Result<Vendor>> {
        let request = RequestContext::of(ctx);
        Access::Staff.guard(request, request.live(self.0.vendor_id)).await
    }

    /// The member of staff who entered the equipment.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn added_by(&self, ctx: &Context<'_>) -> Option<Result<StaffMember>> {
        let request = RequestContext::of(ctx);
        Access::Staff.guard(request, request.staff_member(self.0.added_by)).await
    }

    /// The IPP address that a printer's jobs are sent to.
    #[graphql(directive = access::apply(Access::Admin))]
    async fn address(&self, ctx: &Context<'_>) -> Option<Result<String>> {
        Access::Admin.admit(RequestContext::of(ctx)).map(|()| self.0.address.clone()).transpose()
    }
}

/// The kind of a piece of equipment.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "bookings::EquipmentKind")]
pub enum EquipmentKind {
    /// A computer, which can have an operating system.
    Computer,
    /// A printer, which can take print jobs.
    Printer,
    /// A scanner.
    Scanner,
    /// Anything else, such as a sewing machine.
    Other,
}

/// The way in which a printer prints.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "bookings::PrinterKind")]
pub enum PrinterKind {
    /// On paper, with toner.
    Laser,
    /// On paper, with ink.
    Ink,
    /// Objects, from a 3D model.
    ThreeD,
}

#[derive(Default)]
pub struct EquipmentQuery;

#[Object]
impl EquipmentQuery {
    /// The library's equipment, by name.
    async fn equipment_list(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Lists only the equipment at this branch.")] branch_id: Option<ID>,
        #[graphql(desc = "Lists only equipment of this kind. `PRINTER` lists the printers.")] kind: Option<
            EquipmentKind,
        >,
    ) -> Result<Connection<Equipment>> {
        let listing = bookings::list_equipment(branch_id.parse_id(), kind.map(Into::into));
        Connection::from_rows(ctx, listing)
    }

    /// Looks up a piece of equipment by its id.
    async fn equipment(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The equipment's id.")] id: ID,
    ) -> Result<Option<Equipment>> {
        RequestContext::of(ctx).live(id.parse_id()).await
    }
}

#[derive(Default)]
pub struct EquipmentMutation;

#[Object]
impl EquipmentMutation {
    /// Enters a piece of equipment. `resourceCreate` then lets it be booked.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn equipment_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The equipment to enter.")] input: EquipmentCreateInput,
    ) -> Result<EquipmentCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let equipment = bookings::Equipment {
            name: input.name,
            kind: input.kind.into(),
            branch_id: input.branch_id.parse_id(),
            is_color: input.is_color.unwrap_or(false),
            is_two_sided: input.is_two_sided.unwrap_or(false),
            takes_jobs: input.takes_jobs.unwrap_or(true),
            price: input.price.map(|price| price.0).unwrap_or_default(),
            model: input.model,
            serial_number: input.serial_number,
            vendor_id: input.vendor_id.parse_id(),
            operating_system: input.operating_system,
            printer_kind: input.printer_kind.map(Into::into),
            color_price: input.color_price.map(|price| price.0),
            ..Default::default()
        };
        let outcome = request.circulation.create(&caller, equipment).await;
        let (equipment, errors) = split_refusals(outcome)?;
        Ok(EquipmentCreatePayload { equipment: equipment.map(Equipment), errors })
    }

    /// Changes a piece of equipment, or moves it to another branch.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn equipment_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The equipment to change, and its new values.")] input: EquipmentUpdateInput,
    ) -> Result<EquipmentUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.equipment_id.parse_id();
        let change = |equipment: &mut bookings::Equipment| {
            set_if_given(&mut equipment.name, input.name);
            equipment.kind = input.kind.map_or(equipment.kind, Into::into);
            set_if_given(&mut equipment.branch_id, input.branch_id);
            set_if_given(&mut equipment.is_color, input.is_color);
            set_if_given(&mut equipment.is_two_sided, input.is_two_sided);
            set_if_given(&mut equipment.takes_jobs, input.takes_jobs);
            set_if_given(&mut equipment.price, input.price);
            set_or_clear(&mut equipment.model, input.model);
            set_or_clear(&mut equipment.serial_number, input.serial_number);
            set_or_clear(&mut equipment.vendor_id, input.vendor_id);
            set_or_clear(&mut equipment.operating_system, input.operating_system);
            input.printer_kind.map_value(Into::into).update_to(&mut equipment.printer_kind);
            set_or_clear(&mut equipment.color_price, input.color_price);
        };
        let outcome = request.circulation.update(&caller, id, "equipmentId", change).await;
        let (equipment, errors) = split_refusals(outcome)?;
        Ok(EquipmentUpdatePayload { equipment: equipment.map(Equipment), errors })
    }

    /// Deletes a piece of equipment. Its upcoming bookings and open print jobs are cancelled, and their patrons
    /// notified.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn equipment_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The equipment to delete.")] input: EquipmentDeleteInput,
    ) -> Result<EquipmentDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.equipment_id.parse_id();
        let outcome = request.circulation.delete::<bookings::Equipment>(&caller, id, "equipmentId").await;
        let (id, errors) = split_refusals(outcome)?;
        Ok(EquipmentDeletePayload { deleted_id: id.map(ID::from), errors })
    }
}

/// The equipment to enter.
#[derive(InputObject)]
pub struct EquipmentCreateInput {
    /// The equipment's name, which must be unique in its branch.
    name: String,
    /// The kind of equipment.
    kind: EquipmentKind,
    /// The branch where the equipment stands.
    branch_id: ID,
    /// Whether a printer prints in color.
    #[graphql(default_with = "Some(false)")]
    is_color: Option<bool>,
    /// Whether a printer prints on both sides of a sheet.
    #[graphql(default_with = "Some(false)")]
    is_two_sided: Option<bool>,
    /// Whether a printer accepts and releases jobs.
    #[graphql(default_with = "Some(true)")]
    takes_jobs: Option<bool>,
    /// A printer's price for one page, or for one 3D object. The default is zero.
    price: Option<Money>,
    /// The make and model.
    model: Option<String>,
    /// The manufacturer's serial number, which must be unique for the model.
    serial_number: Option<String>,
    /// The vendor that supplied the equipment.
    vendor_id: Option<ID>,
    /// The operating system of a computer.
    operating_system: Option<String>,
    /// The way in which a printer prints. Every printer needs one.
    printer_kind: Option<PrinterKind>,
    /// A printer's price in color, if that differs from `price`.
    color_price: Option<Money>,
}

/// The result of `equipmentCreate`.
#[derive(SimpleObject)]
pub struct EquipmentCreatePayload {
    /// The new equipment.
    equipment: Option<Equipment>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The equipment to change, and its new values. A field that is left out stays as it is, and null clears one that can
/// be empty.
#[derive(InputObject)]
pub struct EquipmentUpdateInput {
    /// The equipment to change.
    equipment_id: ID,
    /// The equipment's name, which must be unique in its branch.
    name: Option<String>,
    /// The kind of equipment.
    kind: Option<EquipmentKind>,
    /// The branch where the equipment stands.
    branch_id: Option<ID>,
    /// Whether a printer prints in color.
    is_color: Option<bool>,
    /// Whether a printer prints on both sides of a sheet.
    is_two_sided: Option<bool>,
    /// Whether a printer accepts and releases jobs.
    takes_jobs: Option<bool>,
    /// A printer's price for one page, or for one 3D object.
    price: Option<Money>,
    /// The make and model.
    model: MaybeUndefined<String>,
    /// The manufacturer's serial number, which must be unique for the model.
    serial_number: MaybeUndefined<String>,
    /// The vendor that supplied the equipment.
    vendor_id: MaybeUndefined<ID>,
    /// The operating system of a computer.
    operating_system: MaybeUndefined<String>,
    /// The way in which a printer prints. Every printer needs one.
    printer_kind: MaybeUndefined<PrinterKind>,
    /// A printer's price in color, if that differs from `price`.
    color_price: MaybeUndefined<Money>,
}

/// The result of `equipmentUpdate`.
#[derive(SimpleObject)]
pub struct EquipmentUpdatePayload {
    /// The equipment after the change.
    equipment: Option<Equipment>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The equipment to delete.
#[derive(InputObject)]
pub struct EquipmentDeleteInput {
    /// The id of the equipment.
    equipment_id: ID,
}

/// The result of `equipmentDelete`.
#[derive(SimpleObject)]
pub struct EquipmentDeletePayload {
    /// The id of the deleted equipment.
    deleted_id: Option<ID>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
