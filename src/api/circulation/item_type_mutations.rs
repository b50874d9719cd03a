//! Creating, changing and deleting item types and collections.

use async_graphql::{Context, ID, InputObject, MaybeUndefined, Object, SimpleObject};
use stemma_circulation::tables;

use super::item_types::{Collection, ItemType};
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::scalars::{Money, ParseId, set_if_given, set_or_clear};

#[derive(Default)]
pub struct ItemTypeMutation;

#[Object]
impl ItemTypeMutation {
    /// Creates an item type.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn item_type_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The item type to create.")] input: ItemTypeCreateInput,
    ) -> Result<ItemTypeCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let row = tables::ItemType {
            code: input.code,
            name: input.name,
            is_reference_only: input.is_for_loan == Some(false),
            loan_fee: input.loan_fee.map(|fee| fee.0),
            ..Default::default()
        };
        let outcome = request.circulation.create(&caller, row).await;
        let (row, errors) = split_refusals(outcome)?;
        Ok(ItemTypeCreatePayload { item_type: row.map(Into::into), errors })
    }

    /// Changes an item type. A field that is left out stays as it is.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn item_type_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The item type and its changes.")] input: ItemTypeUpdateInput,
    ) -> Result<ItemTypeUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.item_type_id.parse_id();
        let change = |row: &mut tables::ItemType| {
            set_if_given(&mut row.code, input.code);
            set_if_given(&mut row.name, input.name);
            set_if_given(&mut row.is_reference_only, input.is_for_loan.map(|it| !it));
            set_or_clear(&mut row.loan_fee, input.loan_fee);
        };
        let outcome = request.circulation.update(&caller, id, "itemTypeId", change).await;
        let (row, errors) = split_refusals(outcome)?;
        Ok(ItemTypeUpdatePayload { item_type: row.map(Into::into), errors })
    }

    /// Deletes an item type that no copy, exception or course uses.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn item_type_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The item type to delete.")] input: ItemTypeDeleteInput,
    ) -> Result<ItemTypeDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome =
            request.circulation.delete::<tables::ItemType>(&caller, input.item_type_id.parse_id(), "itemTypeId").await;
        let (row, errors) = split_refusals(outcome)?;
        Ok(ItemTypeDeletePayload { deleted_id: row.map(ID::from), errors })
    }

    /// Creates a collection.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn collection_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The collection to create.")] input: CollectionCreateInput,
    ) -> Result<CollectionCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let row = tables::Collection { code: input.code, name: input.name, ..Default::default() };
        let outcome = request.circulation.create(&caller, row).await;
        let (row, errors) = split_refusals(outcome)?;
        Ok(CollectionCreatePayload { collection: row.map(Into::into), errors })
    }

    /// Changes a collection. A field that is left out stays as it is.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn collection_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The collection and its changes.")] input: CollectionUpdateInput,
    ) -> Result<CollectionUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.collection_id.parse_id();
        let change = |row: &mut tables::Collection| {
            set_if_given(&mut row.code, input.code);
            set_if_given(&mut row.name, input.name);
        };
        let outcome = request.circulation.update(&caller, id, "collectionId", change).await;
        let (row, errors) = split_refusals(outcome)?;
        Ok(CollectionUpdatePayload { collection: row.map(Into::into), errors })
    }

    /// Deletes a collection that has no copies.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn collection_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The collection to delete.")] input: CollectionDeleteInput,
    ) -> Result<CollectionDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request
            .circulation
            .delete::<tables::Collection>(&caller, input.collection_id.parse_id(), "collectionId")
            .await;
        let (row, errors) = split_refusals(outcome)?;
        Ok(CollectionDeletePayload { deleted_id: row.map(ID::from), errors })
    }
}

/// The item type to create.
#[derive(InputObject)]
pub struct ItemTypeCreateInput {
    /// A short code that no other item type has, by which files name it.
    code: String,
    /// The item type's display name.
    name: String,
    /// Whether copies of the type can be lent and held.
    #[graphql(default_with = "Some(true)")]
    is_for_loan: Option<bool>,
    /// What each check-out costs.
    loan_fee: Option<Money>,
}

/// The result of `itemTypeCreate`.
#[derive(SimpleObject)]
pub struct ItemTypeCreatePayload {
    /// The new item type.
    item_type: Option<ItemType>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The item type and its changes.
#[derive(InputObject)]
pub struct ItemTypeUpdateInput {
    /// The item type to change.
    item_type_id: ID,
    /// A short code that no other item type has, by which files name it.
    code: Option<String>,
    /// The item type's display name.
    name: Option<String>,
    /// Whether copies of the type can be lent and held.
    is_for_loan: Option<bool>,
    /// What each check-out costs. Null means nothing.
    loan_fee: MaybeUndefined<Money>,
}

/// The result of `itemTypeUpdate`.
#[derive(SimpleObject)]
pub struct ItemTypeUpdatePayload {
    /// The changed item type.
    item_type: Option<ItemType>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The item type to delete.
#[derive(InputObject)]
pub struct ItemTypeDeleteInput {
    /// The item type's id.
    item_type_id: ID,
}

/// The result of `itemTypeDelete`.
#[derive(SimpleObject)]
pub struct ItemTypeDeletePayload {
    /// The id of the deleted item type.
    deleted_id: Option<ID>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The collection to create.
#[derive(InputObject)]
pub struct CollectionCreateInput {
    /// A short code that no other collection has, by which files name it.
    code: String,
    /// The collection's display name.
    name: String,
}

/// The result of `collectionCreate`.
#[derive(SimpleObject)]
pub struct CollectionCreatePayload {
    /// The new collection.
    collection: Option<Collection>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The collection and its changes.
#[derive(InputObject)]
pub struct CollectionUpdateInput {
    /// The collection to change.
    collection_id: ID,
    /// A short code that no other collection has, by which files name it.
    code: Option<String>,
    /// The collection's display name.
    name: Option<String>,
}

/// The result of `collectionUpdate`.
#[derive(SimpleObject)]
pub struct CollectionUpdatePayload {
    /// The changed collection.
    collection: Option<Collection>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The collection to delete.
#[derive(InputObject)]
pub struct CollectionDeleteInput {
    /// The collection's id.
    collection_id: ID,
}

/// The result of `collectionDelete`.
#[derive(SimpleObject)]
pub struct CollectionDeletePayload {
    /// The id of the deleted collection.
    deleted_id: Option<ID>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
