//! Copies.

use async_graphql::{Context, Enum, ID, Object};
use chrono::{DateTime, Utc};
use stemma_circulation::{lists, tables};
use stemma_circulation::{slips, stock};
use stemma_db::Record;
use stemma_db::listing::Listing;
use stemma_model::id::Id;

use super::item_types::{Collection, ItemType};
use super::{Branch, Floor, Hold, Loan, Room, Shelf, Slip, Vendor};
use crate::access::{Access, access};
use crate::connection::Connection;
use crate::context::RequestContext;
use crate::error::Result;
use crate::records::{FromRow, StaffMember};
use crate::scalars::{Date, GraphqlValue, Money};
use crate::types::Instance;

#[derive(Clone)]
pub struct Item(pub tables::Item);

impl From<tables::Item> for Item {
    fn from(row: tables::Item) -> Self {
        Self(row)
    }
}

impl FromRow for Item {
    type Row = tables::Item;

    fn is_public(row: &tables::Item) -> bool {
        row.is_public()
    }

    fn public_rows(listing: Listing<tables::Item>) -> Listing<tables::Item> {
        listing.filter(tables::item::is_public())
    }
}

impl Item {
    /// Loads the copy of a loan or hold that the caller may see. A patron sees it even if the public does not.
    pub async fn of_patron(request: &RequestContext, id: impl Into<Option<Id>>) -> Result<Option<Self>> {
        request.spend(1)?;
        Ok(tables::Item::load_any(request.db(), id).await?.map(Self))
    }
}

/// One copy of an edition. Anyone may see where it is, but not who has it.
#[Object]
impl Item {
    /// The copy's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The copy's URI in the BIBFRAME graph, which is the base URL and the id.
    async fn uri(&self, ctx: &Context<'_>) -> String {
        RequestContext::of(ctx).uri(self.0.id)
    }

    /// The copy's own title if it has one, and otherwise its edition's.
    async fn title(&self) -> &str {
        self.0.title()
    }

    /// A title that the copy has and its edition does not, as a bound volume may.
    async fn own_title(&self) -> Option<&str> {
        self.0.own_title.as_deref()
    }

    /// The copy's physical or digital form.
    async fn kind(&self) -> ItemKind {
        self.0.kind.into()
    }

    /// The copy's barcode. A digital copy has none.
    async fn barcode(&self) -> Option<&str> {
        self.0.barcode.as_deref()
    }

    /// The call number that the copy is shelved by.
    async fn call_number(&self) -> Option<&str> {
        self.0.call_number.as_deref()
    }

    /// The part of a set that the copy is.
    async fn volume(&self) -> Option<&str> {
        self.0.volume.as_deref()
    }

    /// The number that tells the copy from others of its edition.
    async fn copy_number(&self) -> Option<&str> {
        self.0.copy_number.as_deref()
    }

    /// The pieces that belong to the copy, such as `2 discs and a booklet`.
    async fn materials(&self) -> Option<&str> {
        self.0.materials.as_deref()
    }

    /// The library's own type for the copy.
    async fn item_type(&self, ctx: &Context<'_>) -> Result<Option<ItemType>> {
        RequestContext::of(ctx).live(self.0.item_type_id).await
    }

    /// Whether the copy is on the reserve list of a course that is running, which gives it its type and shelf.
    async fn is_on_reserve(&self) -> bool {
        self.0.reserve.is_some()
    }

    /// The collection that the copy belongs to.
    async fn collection(&self, ctx: &Context<'_>) -> Result<Option<Collection>> {
        RequestContext::of(ctx).live(self.0.collection_id).await
    }

    /// A note for readers.
    async fn public_note(&self) -> Option<&str> {
        self.0.public_note.as_deref()
    }

    /// Whether only staff see the copy.
    async fn is_hidden(&self) -> bool {
        self.0.is_hidden
    }

    /// The other editions that are bound in the copy. Each lists it among its own copies.
    async fn bound_with(&self, ctx: &Context<'_>) -> Result<Vec<Instance>> {
        let request = RequestContext::of(ctx);
        request.many(&self.0.bound_editions(request.db()).await?).await
    }

    /// The copy's edition. It is null if the edition has been deleted, or is hidden from you.
    async fn instance(&self, ctx: &Context<'_>) -> Result<Option<Instance>> {
        RequestContext::of(ctx).one(self.0.instance_id).await
    }

    /// The branch that the copy belongs to.
    async fn branch(&self, ctx: &Context<'_>) -> Result<Branch> {
        RequestContext::of(ctx).referred(self.0.branch_id).await
    }

    /// The branch where the copy was last scanned.
    async fn current_branch(&self, ctx: &Context<'_>) -> Result<Branch> {
        RequestContext::of(ctx).referred(self.0.seen_at_id).await
    }

    /// The branch that the copy is going to, while it is in transit.
    async fn destination(&self, ctx: &Context<'_>) -> Result<Option<Branch>> {
        RequestContext::of(ctx).record(self.0.destination_id).await
    }

    /// The shelf that the copy belongs on. It is null if the copy is unshelved.
    async fn shelf(&self, ctx: &Context<'_>) -> Result<Option<Shelf>> {
        RequestContext::of(ctx).live(self.0.shelf_id).await
    }

    /// The room of the copy's shelf.
    async fn room(&self, ctx: &Context<'_>) -> Result<Option<Room>> {
        let request = RequestContext::of(ctx);
        let shelf = request.live::<Shelf>(self.0.shelf_id).await?;
        request.live(shelf.and_then(|shelf| shelf.0.room_id)).await
    }

    /// The floor of the copy's shelf.
    async fn floor(&self, ctx: &Context<'_>) -> Result<Option<Floor>> {
        let request = RequestContext::of(ctx);
        let shelf = request.live::<Shelf>(self.0.shelf_id).await?;
        request.live(shelf.and_then(|shelf| shelf.0.floor_id)).await
    }

    /// Where the copy is, or why it cannot be lent.
    async fn status(&self) -> ItemStatus {
        self.0.status().into()
    }

    /// How staff have marked the copy.
    async fn mark(&self) -> ItemMark {
        self.0.mark.into()
    }

    /// When the copy is due back, while it is on loan.
    async fn due_at(&self) -> Option<DateTime<Utc>> {
        self.0.due_at.to_graphql()
    }

    /// A digital copy's address. If `needsSignIn` is true, it is null for anonymous users.
    async fn url(&self, ctx: &Context<'_>) -> Option<&str> {
        let request = RequestContext::of(ctx);
        let is_visible = !self.0.needs_sign_in || request.caller().is_ok();
        self.0.url.as_deref().filter(|_| is_visible)
    }

    /// Whether the copy's address is shown only to users who are signed in.
    async fn needs_sign_in(&self) -> bool {
        self.0.needs_sign_in
    }

    /// The copy's number in the accession register.
    async fn accession_number(&self) -> &str {
        &self.0.accession_number
    }

    /// The day when the library acquired the copy. It is null if the imported date could not be read.
    async fn accession_date(&self) -> Option<Date> {
        self.0.known_accession_date().map(Date)
    }

    /// What the copy cost. A loss is charged at this price if the copy has no replacement price.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn price(&self, ctx: &Context<'_>) -> Option<Result<Money>> {
        let request = RequestContext::of(ctx);
        Access::Staff.admit(request).map(|()| self.0.price.map(Money)).transpose()
    }

    /// What is charged if the copy is lost.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn replacement_price(&self, ctx: &Context<'_>) -> Option<Result<Money>> {
        let request = RequestContext::of(ctx);
        Access::Staff.admit(request).map(|()| self.0.replacement_price.map(Money)).transpose()
    }

    /// The vendor that the copy came from.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn vendor(&self, ctx: &Context<'_>) -> Option<Result<Vendor>> {
        let request = RequestContext::of(ctx);
        Access::Staff.guard(request, request.live(self.0.vendor_id)).await
    }

    /// The member of staff who entered the copy. It is null for an imported copy.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn cataloged_by(&self, ctx: &Context<'_>) -> Option<Result<StaffMember>> {
        let request = RequestContext::of(ctx);
        Access::Staff.guard(request, request.staff_member(self.0.cataloged_by)).await
    }

    /// A note for staff.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn note(&self, ctx: &Context<'_>) -> Option<Result<&str>> {
        let request = RequestContext::of(ctx);
        Access::Staff.admit(request).map(|()| self.0.note.as_deref()).transpose()
    }

    /// The day of the copy's last loan. It is null if the copy was never lent.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn last_lent_on(&self, ctx: &Context<'_>) -> Option<Result<Date>> {
        let request = RequestContext::of(ctx);
        Access::Staff.admit(request).map(|()| self.0.last_lent_on.map(Date)).transpose()
    }

    /// The last day on which the copy was checked out or in, here or in the system that it came from.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn last_seen_on(&self, ctx: &Context<'_>) -> Option<Result<Date>> {
        let request = RequestContext::of(ctx);
        Access::Staff.admit(request).map(|()| self.0.last_seen_on.map(Date)).transpose()
    }

    /// How often the copy was lent in the system that it was imported from.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn earlier_loans(&self, ctx: &Context<'_>) -> Option<Result<i32>> {
        let request = RequestContext::of(ctx);
        Access::Staff.admit(request).map(|()| Some(self.0.earlier_loans)).transpose()
    }

    /// The imported status that was not understood, and for which the copy is `UNAVAILABLE`.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn imported_status(&self, ctx: &Context<'_>) -> Option<Result<&str>> {
        let request = RequestContext::of(ctx);
        Access::Staff.admit(request).map(|()| self.0.imported_status.as_deref()).transpose()
    }

    /// The copy's open loan.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn loan(&self, ctx: &Context<'_>) -> Option<Result<Loan>> {
        let request = RequestContext::of(ctx);
        let loan = async {
            let open = tables::Loan::open_of_item(request.db(), self.0.id).await?;
            Ok(request.records(Vec::from_iter(open))?.pop())
        };
        Access::Clerk.guard(request, loan).await
    }

    /// The hold that the copy is set aside for.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn hold(&self, ctx: &Context<'_>) -> Option<Result<Hold>> {
        let request = RequestContext::of(ctx);
        Access::Clerk.guard(request, request.live(self.0.hold_id)).await
    }

    /// The slip to send with the copy, while it is in transit.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn transit_slip(&self, ctx: &Context<'_>) -> Option<Result<Slip>> {
        let request = RequestContext::of(ctx);
        let slip = async { Ok(slips::Slip::of_transit(request.db(), &self.0).await?.map(Slip)) };
        Access::Clerk.guard(request, slip).await
    }

    /// All of the copy's loans, the latest first.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn history(&self, ctx: &Context<'_>) -> Option<Result<Connection<Loan>>> {
        let request = RequestContext::of(ctx);
        Some(
            Access::Librarian.admit(request).and_then(|()| Connection::from_rows(ctx, lists::loans_of_item(self.0.id))),
        )
    }

    /// When the copy was deleted. Old loans still name a deleted copy.
    async fn deleted_at(&self) -> Option<DateTime<Utc>> {
        self.0.deleted_at.to_graphql()
    }

    /// Changes with each edit. `itemUpdate` takes it, to detect that a colleague has saved first.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn version(&self, ctx: &Context<'_>) -> Option<Result<String>> {
        Some(Access::Staff.admit(RequestContext::of(ctx)).map(|()| self.0.version()))
    }
}

/// The form of a copy. An e-book or an image is digital, and the others are physical.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "tables::ItemKind")]
pub enum ItemKind {
    /// A printed book.
    Book,
    /// An issue or a volume of a journal.
    Periodical,
    /// A video disc.
    Dvd,
    /// An audio disc.
    Cd,
    /// A printed map.
    Map,
    /// Printed music.
    Score,
    /// Any other physical object.
    Other,
    /// A text that is read at a web address.
    Ebook,
    /// A picture that is viewed at a web address.
    Image,
}

/// How staff have marked a copy.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "tables::ItemCondition")]
pub enum ItemMark {
    /// The copy has no mark, and can be lent.
    Circulating,
    /// The copy is for use in the library only.
    ReferenceOnly,
    /// The copy cannot be found.
    Lost,
    /// The copy needs repair.
    Damaged,
    /// The copy is no longer offered.
    Withdrawn,
    /// A librarian has weeded the copy, and a clerk may delete it.
    DisposedOf,
    /// The copy has not arrived yet. A check-in clears this mark.
    OnOrder,
    /// The copy is being prepared for the shelf. A check-in clears this mark.
    InProcess,
    /// The copy may be used only with permission.
    Restricted,
    /// The copy cannot be lent for another reason, such as an imported status that was not understood.
    Unavailable,
}

/// Where a copy is, or why it cannot be lent.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "stock::ItemStatus")]
pub enum ItemStatus {
    /// The copy is on its shelf.
    Available,
    /// The copy is on loan.
    OnLoan,
    /// The copy is set aside for a hold.
    OnHoldShelf,
    /// The copy is on its way between branches.
    InTransit,
    /// The copy is for use in the library only.
    Reference,
    /// The copy cannot be found.
    Lost,
    /// The copy is no longer offered.
    Withdrawn,
    /// The copy needs repair.
    Damaged,
    /// The copy is digital, and is read at its `url`.
    Online,
    /// The copy is on loan in the system that it was imported from, until it is checked in here or there.
    OnLoanElsewhere,
    /// The copy has not arrived yet.
    OnOrder,
    /// The copy is being prepared for the shelf.
    InProcess,
    /// The copy may be used only with permission.
    Restricted,
    /// The copy cannot be lent for another reason.
    Unavailable,
}
