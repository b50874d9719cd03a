//! Vendors and schools.

use async_graphql::{Context, Enum, ID, InputObject, MaybeUndefined, Object, SimpleObject};
use stemma_circulation::{lists, tables};

use super::enrollments::Enrollment;
use super::{Branch, Item, Region};
use crate::access::{Access, access};
use crate::connection::Connection;
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::records::FromRow;
use crate::scalars::{ParseId, set_if_given, set_or_clear};

#[derive(Clone)]
pub struct Vendor(pub tables::Vendor);

impl From<tables::Vendor> for Vendor {
    fn from(row: tables::Vendor) -> Self {
        Self(row)
    }
}

impl FromRow for Vendor {
    type Row = tables::Vendor;
}

/// A supplier or donor that the library gets things from. Only staff may see it.
#[Object]
impl Vendor {
    /// The vendor's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The vendor's name, which is unique.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// What the vendor supplies.
    async fn kind(&self) -> VendorKind {
        self.0.kind.into()
    }

    /// The vendor's contact details.
    async fn contact(&self) -> Option<&str> {
        self.0.contact.as_deref()
    }

    /// The region that the vendor is in.
    async fn region(&self, ctx: &Context<'_>) -> Result<Option<Region>> {
        RequestContext::of(ctx).live(self.0.region_id).await
    }

    /// The copies that came from the vendor, the latest first.
    async fn items(&self, ctx: &Context<'_>) -> Result<Connection<Item>> {
        Connection::from_rows(ctx, lists::items_of_vendor(self.0.id))
    }
}

#[derive(Clone)]
pub struct School(pub tables::School);

impl From<tables::School> for School {
    fn from(row: tables::School) -> Self {
        Self(row)
    }
}

impl FromRow for School {
    type Row = tables::School;
}

/// A school, college or university that patrons study at.
#[Object]
impl School {
    /// The school's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The school's name, which is unique.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// The level at which the school teaches.
    async fn kind(&self) -> SchoolKind {
        self.0.kind.into()
    }

    /// The region that the school is in.
    async fn region(&self, ctx: &Context<'_>) -> Result<Option<Region>> {
        RequestContext::of(ctx).live(self.0.region_id).await
    }

    /// The branch that serves the school.
    async fn branch(&self, ctx: &Context<'_>) -> Result<Option<Branch>> {
        RequestContext::of(ctx).live(self.0.branch_id).await
    }

    /// The enrollments of the school's students, the oldest first.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn enrollments(&self, ctx: &Context<'_>) -> Option<Result<Connection<Enrollment>>> {
        let request = RequestContext::of(ctx);
        Some(
            Access::Librarian
                .admit(request)
                .and_then(|()| Connection::from_rows(ctx, lists::enrollments_of_school(self.0.id))),
        )
    }
}

/// What a vendor supplies.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "tables::VendorKind")]
pub enum VendorKind {
    /// The vendor sells the titles of many publishers.
    Bookseller,
    /// The vendor sells its own titles.
    Publisher,
    /// The vendor sells machines and furniture.
    Equipment,
    /// The vendor makes gifts.
    Donor,
    /// The vendor supplies something else.
    Other,
}

/// The level at which a school teaches.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "tables::SchoolKind")]
pub enum SchoolKind {
    /// A school for young children.
    Primary,
    /// A school for older children.
    Secondary,
    /// A school that teaches a trade.
    Vocational,
    /// A college of further or higher education.
    College,
    /// A university or one of its faculties.
    University,
    /// Any other kind of school.
    Other,
}

#[derive(Default)]
pub struct OrganizationMutation;

#[Object]
impl OrganizationMutation {
    /// Creates a vendor.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn vendor_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The vendor to create.")] input: VendorCreateInput,
    ) -> Result<VendorCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let mut row = tables::Vendor::default();
        input.fill(&mut row);
        let outcome = request.circulation.create(&caller, row).await;
        let (vendor, errors) = split_refusals(outcome)?;
        Ok(VendorCreatePayload { vendor: vendor.map(Vendor), errors })
    }

    /// Changes a vendor.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn vendor_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The vendor and its changes.")] input: VendorUpdateInput,
    ) -> Result<VendorUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.vendor_id.parse_id();
        let outcome = request.circulation.update(&caller, id, "vendorId", |row| input.apply(row)).await;
        let (vendor, errors) = split_refusals(outcome)?;
        Ok(VendorUpdatePayload { vendor: vendor.map(Vendor), errors })
    }

    /// Deletes a vendor. Whatever came from it stays.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn vendor_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The vendor to delete.")] input: VendorDeleteInput,
    ) -> Result<VendorDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome =
            request.circulation.delete::<tables::Vendor>(&caller, input.vendor_id.parse_id(), "vendorId").await;
        let (deleted_id, errors) = split_refusals(outcome)?;
        Ok(VendorDeletePayload { deleted_id: deleted_id.map(ID::from), errors })
    }

    /// Creates a school.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn school_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The school to create.")] input: SchoolCreateInput,
    ) -> Result<SchoolCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let mut row = tables::School::default();
        input.fill(&mut row);
        let outcome = request.circulation.create(&caller, row).await;
        let (school, errors) = split_refusals(outcome)?;
        Ok(SchoolCreatePayload { school: school.map(School), errors })
    }

    /// Changes a school.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn school_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The school and its changes.")] input: SchoolUpdateInput,
    ) -> Result<SchoolUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.school_id.parse_id();
        let outcome = request.circulation.update(&caller, id, "schoolId", |row| input.apply(row)).await;
        let (school, errors) = split_refusals(outcome)?;
        Ok(SchoolUpdatePayload { school: school.map(School), errors })
    }

    /// Deletes a school, and ends its enrollments and the booking priority that they gave.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn school_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The school to delete.")] input: SchoolDeleteInput,
    ) -> Result<SchoolDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome =
            request.circulation.delete::<tables::School>(&caller, input.school_id.parse_id(), "schoolId").await;
        let (deleted_id, errors) = split_refusals(outcome)?;
        Ok(SchoolDeletePayload { deleted_id: deleted_id.map(ID::from), errors })
    }
}

/// The result of `vendorCreate`.
#[derive(SimpleObject)]
pub struct VendorCreatePayload {
    /// The new vendor.
    vendor: Option<Vendor>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The result of `vendorUpdate`.
#[derive(SimpleObject)]
pub struct VendorUpdatePayload {
    /// The changed vendor.
    vendor: Option<Vendor>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The vendor to delete.
#[derive(InputObject)]
pub struct VendorDeleteInput {
    /// The vendor's id.
    vendor_id: ID,
}

/// The result of `vendorDelete`.
#[derive(SimpleObject)]
pub struct VendorDeletePayload {
    /// The id of the deleted vendor.
    deleted_id: Option<ID>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The result of `schoolCreate`.
#[derive(SimpleObject)]
pub struct SchoolCreatePayload {
    /// The new school.
    school: Option<School>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The result of `schoolUpdate`.
#[derive(SimpleObject)]
pub struct SchoolUpdatePayload {
    /// The changed school.
    school: Option<School>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The school to delete.
#[derive(InputObject)]
pub struct SchoolDeleteInput {
    /// The school's id.
    school_id: ID,
}

/// The result of `schoolDelete`.
#[derive(SimpleObject)]
pub struct SchoolDeletePayload {
    /// The id of the deleted school.
    deleted_id: Option<ID>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The vendor to create.
#[derive(InputObject)]
pub struct VendorCreateInput {
    /// A name that no other vendor has.
    name: String,
    /// What the vendor supplies.
    #[graphql(default_with = "Some(VendorKind::Bookseller)")]
    kind: Option<VendorKind>,
    /// The region that the vendor is in.
    region_id: Option<ID>,
    /// The vendor's contact details.
    contact: Option<String>,
}

impl VendorCreateInput {
    fn fill(self, vendor: &mut tables::Vendor) {
        vendor.name = self.name;
        if let Some(kind) = self.kind {
            vendor.kind = kind.into();
        }
        vendor.region_id = self.region_id.parse_id();
        vendor.contact = self.contact;
    }
}

/// Changes to a vendor. A field that is left out stays as it is, and null clears one that can be empty.
#[derive(InputObject)]
pub struct VendorUpdateInput {
    /// The vendor to change.
    vendor_id: ID,
    /// A name that no other vendor has.
    name: Option<String>,
    /// What the vendor supplies.
    kind: Option<VendorKind>,
    /// The region that the vendor is in.
    region_id: MaybeUndefined<ID>,
    /// The vendor's contact details.
    contact: MaybeUndefined<String>,
}

impl VendorUpdateInput {
    fn apply(self, vendor: &mut tables::Vendor) {
        set_if_given(&mut vendor.name, self.name);
        if let Some(kind) = self.kind {
            vendor.kind = kind.into();
        }
        set_or_clear(&mut vendor.region_id, self.region_id);
        set_or_clear(&mut vendor.contact, self.contact);
    }
}

/// The school to create.
#[derive(InputObject)]
pub struct SchoolCreateInput {
    /// A name that no other school has.
    name: String,
    /// The level at which the school teaches.
    #[graphql(default_with = "Some(SchoolKind::Other)")]
    kind: Option<SchoolKind>,
    /// The region that the school is in.
    region_id: Option<ID>,
    /// The branch that serves the school.
    branch_id: Option<ID>,
}

impl SchoolCreateInput {
    fn fill(self, school: &mut tables::School) {
        school.name = self.name;
        if let Some(kind) = self.kind {
            school.kind = kind.into();
        }
        school.region_id = self.region_id.parse_id();
        school.branch_id = self.branch_id.parse_id();
    }
}

/// Changes to a school. A field that is left out stays as it is, and null clears one that can be empty.
#[derive(InputObject)]
pub struct SchoolUpdateInput {
    /// The school to change.
    school_id: ID,
    /// A name that no other school has.
    name: Option<String>,
    /// The level at which the school teaches.
    kind: Option<SchoolKind>,
    /// The region that the school is in.
    region_id: MaybeUndefined<ID>,
    /// The branch that serves the school.
    branch_id: MaybeUndefined<ID>,
}

impl SchoolUpdateInput {
    fn apply(self, school: &mut tables::School) {
        set_if_given(&mut school.name, self.name);
        if let Some(kind) = self.kind {
            school.kind = kind.into();
        }
        set_or_clear(&mut school.region_id, self.region_id);
        set_or_clear(&mut school.branch_id, self.branch_id);
    }
}
