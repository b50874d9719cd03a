//! The service areas, which say where one must live to apply for a card.

use async_graphql::{Context, ID, InputObject, Object, SimpleObject};
use stemma_services::forms;

use crate::access::{Access, access};
use crate::circulation::Region;
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::records::FromRow;
use crate::scalars::{GraphqlValue, ParseId, set_if_given};

#[derive(Clone)]
pub struct ServiceArea(pub forms::ServiceArea);

impl From<forms::ServiceArea> for ServiceArea {
    fn from(row: forms::ServiceArea) -> Self {
        Self(row)
    }
}

impl FromRow for ServiceArea {
    type Row = forms::ServiceArea;
}

/// A region that the library serves, with the towns and postal codes that lie in it.
#[Object]
impl ServiceArea {
    /// The service area's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The region that is served. Its own name counts as a town.
    async fn region(&self, ctx: &Context<'_>) -> Result<Region> {
        RequestContext::of(ctx).referred(self.0.region_id).await
    }

    /// The towns and villages in the region.
    async fn towns(&self) -> Vec<String> {
        self.0.towns.to_graphql()
    }

    /// The region's postal codes, or their first characters.
    async fn postal_codes(&self) -> Vec<String> {
        self.0.postal_codes.to_graphql()
    }
}

#[derive(Default)]
pub struct ServiceAreaMutation;

#[Object]
impl ServiceAreaMutation {
    /// Declares that the library serves a region. The region of a branch is served in any case.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn service_area_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The region to serve.")] input: ServiceAreaCreateInput,
    ) -> Result<ServiceAreaCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let area = forms::ServiceArea {
            region_id: input.region_id.parse_id(),
            towns: GraphqlValue::from_graphql(input.towns.unwrap_or_default()),
            postal_codes: GraphqlValue::from_graphql(input.postal_codes.unwrap_or_default()),
            ..Default::default()
        };
        let outcome = request.circulation.create(&caller, area).await;
        let (area, errors) = split_refusals(outcome)?;
        Ok(ServiceAreaCreatePayload { service_area: area.map(ServiceArea), errors })
    }

    /// Changes the towns or the postal codes of a service area.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn service_area_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The service area to change, and its new values.")] input: ServiceAreaUpdateInput,
    ) -> Result<ServiceAreaUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.service_area_id.parse_id();
        let change = |area: &mut forms::ServiceArea| {
            set_if_given(&mut area.towns, input.towns);
            set_if_given(&mut area.postal_codes, input.postal_codes);
        };
        let outcome = request.circulation.update(&caller, id, "serviceAreaId", change).await;
        let (area, errors) = split_refusals(outcome)?;
        Ok(ServiceAreaUpdatePayload { service_area: area.map(ServiceArea), errors })
    }

    /// Deletes a service area. Its region stays.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn service_area_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The service area to delete.")] input: ServiceAreaDeleteInput,
    ) -> Result<ServiceAreaDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.service_area_id.parse_id();
        let outcome = request.circulation.delete::<forms::ServiceArea>(&caller, id, "serviceAreaId").await;
        let (id, errors) = split_refusals(outcome)?;
        Ok(ServiceAreaDeletePayload { deleted_id: id.map(ID::from), errors })
    }
}

/// The region to serve.
#[derive(InputObject)]
pub struct ServiceAreaCreateInput {
    /// The id of the region.
    region_id: ID,
    /// All the towns and villages in the region.
    towns: Option<Vec<String>>,
    /// All the region's postal codes, or their first characters.
    postal_codes: Option<Vec<String>>,
}

/// The result of `serviceAreaCreate`.
#[derive(SimpleObject)]
pub struct ServiceAreaCreatePayload {
    /// The new service area.
    service_area: Option<ServiceArea>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The service area to change, and its new values. A field that is left out stays as it is.
#[derive(InputObject)]
pub struct ServiceAreaUpdateInput {
    /// The service area to change.
    service_area_id: ID,
    /// All the towns and villages in the region.
    towns: Option<Vec<String>>,
    /// All the region's postal codes, or their first characters.
    postal_codes: Option<Vec<String>>,
}

/// The result of `serviceAreaUpdate`.
#[derive(SimpleObject)]
pub struct ServiceAreaUpdatePayload {
    /// The service area after the change.
    service_area: Option<ServiceArea>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The service area to delete.
#[derive(InputObject)]
pub struct ServiceAreaDeleteInput {
    /// The id of the service area.
    service_area_id: ID,
}

/// The result of `serviceAreaDelete`.
#[derive(SimpleObject)]
pub struct ServiceAreaDeletePayload {
    /// The id of the deleted service area.
    deleted_id: Option<ID>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
