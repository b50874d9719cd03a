//! Entering, changing, marking, weeding and deleting copies.

use async_graphql::{Context, ID, InputObject, MaybeUndefined, Object, SimpleObject};
use stemma_circulation::copies::NewItem;
use stemma_circulation::tables;
use stemma_circulation::versions::EditTarget;

use super::Receipt;
use super::items::{Item, ItemKind, ItemMark};
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::scalars::{Date, GraphqlValue, Money, ParseId, set_if_given, set_or_clear};

#[derive(Default)]
pub struct ItemMutation;

#[Object]
impl ItemMutation {
    /// Adds a copy of an edition.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn item_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The copy to create.")] input: ItemCreateInput,
    ) -> Result<ItemCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let new = NewItem {
            edition: input.instance_id.parse_id(),
            branch: input.branch_id.parse_id(),
            kind: input.kind.map(Into::into),
        };
        let outcome = request.circulation.create_item(&caller, new, |item| input.fill(item)).await;
        let (item, errors) = split_refusals(outcome)?;
        Ok(ItemCreatePayload { item: item.map(Item), errors })
    }

    /// Changes a copy, or moves it to another shelf, branch or edition. At a new branch it starts unshelved.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn item_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The copy and its changes.")] input: ItemUpdateInput,
    ) -> Result<ItemUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let target = EditTarget { id: input.item_id.parse_id(), version: input.version.clone() };
        let branch = input.branch_id.parse_id();
        let outcome = request.circulation.update_item(&caller, target, branch, |item| input.apply(item)).await;
        let (item, errors) = split_refusals(outcome)?;
        Ok(ItemUpdatePayload { item: item.map(Item), errors })
    }

    /// Marks a copy, or clears its mark with `CIRCULATING`. A copy that is lost while on loan is charged to the patron,
    /// and the charge is taken back if the copy turns up.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn item_mark(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The copy and its new mark.")] input: ItemMarkInput,
    ) -> Result<ItemMarkPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let charge = input.charge.map(|amount| amount.0);
        let outcome = request.circulation.mark_item(&caller, input.item_id.parse_id(), input.mark.into(), charge).await;
        let (marked, errors) = split_refusals(outcome)?;
        let Some(marked) = marked else { return Ok(ItemMarkPayload { item: None, refund: None, errors }) };
        Ok(ItemMarkPayload { item: Some(Item(marked.item)), refund: marked.refund.map(Receipt), errors })
    }

    /// Marks weeded copies as disposed of, all or none, so that a clerk can delete them.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn items_dispose(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The copies to dispose of.")] input: ItemsDisposeInput,
    ) -> Result<ItemsDisposePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request.circulation.dispose_of_items(&caller, input.item_ids.parse_id()).await;
        let (items, errors) = split_refusals(outcome)?;
        Ok(ItemsDisposePayload { items: items.map(|items| items.into_iter().map(Item).collect()), errors })
    }

    /// Deletes a copy that has no open loan, hold or debt. A clerk can delete one that is disposed of or was never
    /// lent, and a librarian can delete any.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn item_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The copy to delete.")] input: ItemDeleteInput,
    ) -> Result<ItemDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request.circulation.delete_item(&caller, input.item_id.parse_id()).await;
        let (item, errors) = split_refusals(outcome)?;
        Ok(ItemDeletePayload { item: item.map(Item), errors })
    }

    /// Restores a copy that was deleted in the last 30 days.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn item_restore(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The copy to restore.")] input: ItemRestoreInput,
    ) -> Result<ItemRestorePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request.circulation.restore_item(&caller, input.item_id.parse_id()).await;
        let (item, errors) = split_refusals(outcome)?;
        Ok(ItemRestorePayload { item: item.map(Item), errors })
    }
}

/// The result of `itemCreate`.
#[derive(SimpleObject)]
pub struct ItemCreatePayload {
    /// The new copy.
    item: Option<Item>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The result of `itemUpdate`.
#[derive(SimpleObject)]
pub struct ItemUpdatePayload {
    /// The changed copy.
    item: Option<Item>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The copy and its new mark.
#[derive(InputObject)]
pub struct ItemMarkInput {
    /// The copy's id.
    item_id: ID,
    /// The new mark. Only a librarian sets or clears `DISPOSED_OF`.
    mark: ItemMark,
    /// What to charge for a loss. The default is the copy's replacement price, or else its price, or else the
    /// category's `lostFee`. Only a librarian may charge less.
    charge: Option<Money>,
}

/// The result of `itemMark`.
#[derive(SimpleObject)]
pub struct ItemMarkPayload {
    /// The marked copy.
    item: Option<Item>,
    /// The money to hand back, if a copy that was paid for has been found.
    refund: Option<Receipt>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The copies to dispose of.
#[derive(InputObject)]
pub struct ItemsDisposeInput {
    /// The ids of at most 100 copies.
    item_ids: Vec<ID>,
}

/// The result of `itemsDispose`.
#[derive(SimpleObject)]
pub struct ItemsDisposePayload {
    /// The marked copies.
    items: Option<Vec<Item>>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The copy to delete.
#[derive(InputObject)]
pub struct ItemDeleteInput {
    /// The copy's id.
    item_id: ID,
}

/// The result of `itemDelete`.
#[derive(SimpleObject)]
pub struct ItemDeletePayload {
    /// The deleted copy, which can be restored for 30 days.
    item: Option<Item>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The copy to restore.
#[derive(InputObject)]
pub struct ItemRestoreInput {
    /// The id of a copy in `deletedItems`.
    item_id: ID,
}

/// The result of `itemRestore`.
#[derive(SimpleObject)]
pub struct ItemRestorePayload {
    /// The restored copy.
    item: Option<Item>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The copy to create.
#[derive(InputObject)]
pub struct ItemCreateInput {
    /// The branch that the copy belongs to.
    branch_id: ID,
    /// The copy's form. By default it follows the edition's format, and is digital if `url` is given.
    kind: Option<ItemKind>,
    /// Whether the copy's address is shown only to users who are signed in.
    needs_sign_in: Option<bool>,
    /// The copy's number in the accession register. The default is the next free number.
    accession_number: Option<String>,
    /// The day when the library acquired the copy. The default is today.
    accession_date: Option<Date>,
    /// The copy's barcode. A physical copy that has none is assigned one.
    barcode: Option<String>,
    /// The call number that the copy is shelved by.
    call_number: Option<String>,
    /// The part of a set that the copy is. A hold is filled only by the volume that it names.
    volume: Option<String>,
    /// A shelf of the copy's branch.
    shelf_id: Option<ID>,
    /// A digital copy's address.
    url: Option<String>,
    /// A title that the copy has and its edition does not.
    own_title: Option<String>,
    /// What the copy cost.
    price: Option<Money>,
    /// The vendor that the copy came from.
    vendor_id: Option<ID>,
    /// A note for staff.
    note: Option<String>,
    /// A note for readers.
    public_note: Option<String>,
    /// The number that tells the copy from others of its edition.
    copy_number: Option<String>,
    /// The pieces that belong to the copy.
    materials: Option<String>,
    /// One of `itemTypes`.
    item_type_id: Option<ID>,
    /// One of `collections`.
    collection_id: Option<ID>,
    /// What is charged if the copy is lost.
    replacement_price: Option<Money>,
    /// Whether only staff see the copy.
    is_hidden: Option<bool>,
    /// Whether the copy is for use in the library only.
    reference_only: Option<bool>,
    /// The edition that this is a copy of.
    instance_id: ID,
}

impl ItemCreateInput {
    fn fill(self, item: &mut tables::Item) {
        set_if_given(&mut item.needs_sign_in, self.needs_sign_in);
        set_if_given(&mut item.accession_number, self.accession_number);
        set_if_given(&mut item.accession_date, self.accession_date);
        item.barcode = self.barcode;
        item.call_number = self.call_number;
        item.volume = self.volume;
        item.shelf_id = self.shelf_id.parse_id();
        item.url = self.url;
        item.own_title = self.own_title;
        item.price = GraphqlValue::from_graphql(self.price);
        item.vendor_id = self.vendor_id.parse_id();
        item.note = self.note;
        item.public_note = self.public_note;
        item.copy_number = self.copy_number;
        item.materials = self.materials;
        item.item_type_id = self.item_type_id.parse_id();
        item.collection_id = self.collection_id.parse_id();
        item.replacement_price = GraphqlValue::from_graphql(self.replacement_price);
        set_if_given(&mut item.is_hidden, self.is_hidden);
        if self.reference_only == Some(true) {
            item.mark = tables::ItemCondition::ReferenceOnly;
        }
    }
}

/// Changes to a copy. A field that is left out stays as it is, and null clears one that can be empty.
#[derive(InputObject)]
pub struct ItemUpdateInput {
    /// The copy to change.
    item_id: ID,
    /// The branch that the copy belongs to.
    branch_id: Option<ID>,
    /// The copy's physical or digital form.
    kind: Option<ItemKind>,
    /// Whether the copy's address is shown only to users who are signed in.
    needs_sign_in: Option<bool>,
    /// The copy's number in the accession register.
    accession_number: Option<String>,
    /// The day when the library acquired the copy.
    accession_date: Option<Date>,
    /// The copy's barcode. A physical copy that has none is assigned one.
    barcode: MaybeUndefined<String>,
    /// The call number that the copy is shelved by.
    call_number: MaybeUndefined<String>,
    /// The part of a set that the copy is. A hold is filled only by the volume that it names.
    volume: MaybeUndefined<String>,
    /// A shelf of the copy's branch.
    shelf_id: MaybeUndefined<ID>,
    /// A digital copy's address.
    url: MaybeUndefined<String>,
    /// A title that the copy has and its edition does not.
    own_title: MaybeUndefined<String>,
    /// What the copy cost.
    price: MaybeUndefined<Money>,
    /// The vendor that the copy came from.
    vendor_id: MaybeUndefined<ID>,
    /// A note for staff.
    note: MaybeUndefined<String>,
    /// A note for readers.
    public_note: MaybeUndefined<String>,
    /// The number that tells the copy from others of its edition.
    copy_number: MaybeUndefined<String>,
    /// The pieces that belong to the copy.
    materials: MaybeUndefined<String>,
    /// One of `itemTypes`.
    item_type_id: MaybeUndefined<ID>,
    /// One of `collections`.
    collection_id: MaybeUndefined<ID>,
    /// What is charged if the copy is lost.
    replacement_price: MaybeUndefined<Money>,
    /// Whether only staff see the copy.
    is_hidden: Option<bool>,
    /// The edition that this is a copy of.
    instance_id: Option<ID>,
    /// The `version` that the edit is based on. If there has been a change since, the edit is refused with `CONFLICT`.
    version: Option<String>,
}

impl ItemUpdateInput {
    fn apply(self, item: &mut tables::Item) {
        item.kind = self.kind.map_or(item.kind, Into::into);
        item.lacks_accession_date &= self.accession_date.is_none();
        set_if_given(&mut item.needs_sign_in, self.needs_sign_in);
        set_if_given(&mut item.accession_number, self.accession_number);
        set_if_given(&mut item.accession_date, self.accession_date);
        set_or_clear(&mut item.barcode, self.barcode);
        set_or_clear(&mut item.call_number, self.call_number);
        set_or_clear(&mut item.volume, self.volume);
        set_or_clear(&mut item.shelf_id, self.shelf_id);
        set_or_clear(&mut item.url, self.url);
        set_or_clear(&mut item.own_title, self.own_title);
        set_or_clear(&mut item.price, self.price);
        set_or_clear(&mut item.vendor_id, self.vendor_id);
        set_or_clear(&mut item.note, self.note);
        set_or_clear(&mut item.public_note, self.public_note);
        set_or_clear(&mut item.copy_number, self.copy_number);
        set_or_clear(&mut item.materials, self.materials);
        set_or_clear(&mut item.item_type_id, self.item_type_id);
        set_or_clear(&mut item.collection_id, self.collection_id);
        set_or_clear(&mut item.replacement_price, self.replacement_price);
        set_if_given(&mut item.is_hidden, self.is_hidden);
        item.entered_under = self.instance_id.parse_id().or(item.entered_under);
    }
}
