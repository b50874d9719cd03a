//! The `Node` interface, and the fields that all entities have.

use async_graphql::{Context, ID, Interface, Object};
use chrono::{DateTime, Utc};
use stemma_cataloging::store;
use stemma_model::id::{Id, Kind};

use super::{Agent, Genre, Hub, Instance, Reference, Relation, Series, Subject, Work};
use crate::cataloging::Change;
use crate::circulation::{self, Branch, Floor, Hold, Item, Loan, Patron, PatronCategory, Region, Room, School, Shelf};
use crate::context::{FromEntity, RequestContext};
use crate::error::Result;
use crate::loaders::Found;

/// Anything that has an id.
#[derive(Interface)]
#[graphql(field(
    name = "id",
    ty = "ID",
    desc = "An opaque, global id that is never reused. It survives edits, re-imports and rebuilds."
))]
pub enum Node {
    Hub(Hub),
    Work(Work),
    Instance(Instance),
    Agent(Agent),
    Subject(Subject),
    Series(Series),
    Genre(Genre),
    Relation(Relation),
    Reference(Reference),
    Change(Change),
    Item(Item),
    Region(Region),
    Branch(Branch),
    Floor(Floor),
    Room(Room),
    Shelf(Shelf),
    School(School),
    PatronCategory(PatronCategory),
    Patron(Patron),
    Loan(Loan),
    Hold(Hold),
}

impl Node {
    pub async fn find(request: &RequestContext, id: Id) -> Result<Option<Self>> {
        match id.kind() {
            Kind::Change => Ok(Change::load(request, Some(id)).await?.map(Self::Change)),
            kind if kind >= Kind::Item => circulation::node(request, id).await,
            _ => request.one(Some(id)).await,
        }
    }
}

impl FromEntity for Node {
    fn from_entity(found: Found) -> Option<Self> {
        match found.0.kind() {
            Kind::Hub => Hub::from_entity(found).map(Self::Hub),
            Kind::Work => Work::from_entity(found).map(Self::Work),
            Kind::Instance => Instance::from_entity(found).map(Self::Instance),
            Kind::Agent => Agent::from_entity(found).map(Self::Agent),
            Kind::Subject => Subject::from_entity(found).map(Self::Subject),
            Kind::Series => Series::from_entity(found).map(Self::Series),
            Kind::Genre => Genre::from_entity(found).map(Self::Genre),
            Kind::Relation | Kind::InverseRelation => Relation::from_entity(found).map(Self::Relation),
            Kind::Reference => Reference::from_entity(found).map(Self::Reference),
            _ => None,
        }
    }
}

/// The fields that every entity with a description has.
pub struct Identity(pub Found);

#[Object]
impl Identity {
    /// An opaque, global id that is never reused. It survives edits, re-imports and rebuilds.
    pub async fn id(&self) -> ID {
        let (id, _) = self.0;
        id.into()
    }

    /// The entity's URI in the BIBFRAME graph: the base URL and the id.
    async fn uri(&self, ctx: &Context<'_>) -> String {
        let (id, _) = self.0;
        RequestContext::of(ctx).uri(id)
    }

    /// Whether the entity is hidden from the public: an edition that is suppressed, or anything that only such editions
    /// give. Only staff ever see one that is.
    async fn is_suppressed(&self) -> bool {
        let (_, stored) = &self.0;
        stored.entity.is_suppressed()
    }

    /// When the entity's description last changed.
    async fn changed_at(&self) -> DateTime<Utc> {
        let (_, stored) = &self.0;
        stored.changed_at
    }
}

pub struct Retirement(pub store::Retirement);

/// The redirect or tombstone of an entity that was merged away or withdrawn.
#[Object]
impl Retirement {
    /// When the entity was merged away or withdrawn.
    async fn at(&self) -> DateTime<Utc> {
        self.0.at
    }

    /// The entity that it was merged into. Null if it was withdrawn.
    async fn successor(&self, ctx: &Context<'_>) -> Result<Option<Node>> {
        RequestContext::of(ctx).one(self.0.successor).await
    }
}
