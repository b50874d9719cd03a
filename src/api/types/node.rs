//! The `Node` interface, and the fields that all entities have.

use async_graphql::{Context, ID, Interface, Object};
use chrono::{DateTime, Utc};
use futures_util::future::BoxFuture;
use stemma_cataloging::store;
use stemma_circulation::accounts::{AccountId, TokenId};
use stemma_model::id::{Id, Kind};

use super::{Agent, Genre, Hub, Instance, Reference, Relation, Series, Subject, Work};
use crate::access::Access;
use crate::accounts::{Account, Token};
use crate::cataloging::{Change, Import, MarcRecord};
use crate::context::{FromEntity, RequestContext};
use crate::discovery::{SearchHit, find_hit};
use crate::error::{ApiError, Result};
use crate::loaders::Found;
use crate::records::StaffMember;
use crate::views::View;
use crate::{circulation, partners, services};

/// Anything that has an id.
#[derive(Interface)]
#[graphql(field(
    name = "id",
    ty = "ID",
    desc = "An opaque, global id that is never reused. It survives edits, re-imports and rebuilds."
))]
#[allow(clippy::large_enum_variant, reason = "a node lasts only until its answer is written")]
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
    Import(Import),
    MarcRecord(MarcRecord),
    SearchHit(SearchHit),
    Account(Account),
    Token(Token),
    StaffMember(StaffMember),
    Item(circulation::Item),
    Region(circulation::Region),
    Branch(circulation::Branch),
    Floor(circulation::Floor),
    Room(circulation::Room),
    Shelf(circulation::Shelf),
    School(circulation::School),
    PatronCategory(circulation::PatronCategory),
    Patron(circulation::Patron),
    Loan(circulation::Loan),
    Hold(circulation::Hold),
    Availability(circulation::Availability),
    Charge(circulation::Charge),
    Collection(circulation::Collection),
    Course(circulation::Course),
    Enrollment(circulation::Enrollment),
    Guardian(circulation::Guardian),
    HoldingsSummary(circulation::HoldingsSummary),
    ItemType(circulation::ItemType),
    LedgerEntry(circulation::LedgerEntry),
    Mail(circulation::Mail),
    Notice(circulation::Notice),
    PatronBlock(circulation::PatronBlock),
    PatronNote(circulation::PatronNote),
    Receipt(circulation::Receipt),
    RuleException(circulation::RuleException),
    Vendor(circulation::Vendor),
    Booking(services::Booking),
    CardApplication(services::CardApplication),
    Delivery(services::Delivery),
    DeliveryPiece(services::DeliveryPiece),
    Equipment(services::Equipment),
    Event(services::Event),
    Form(services::Form),
    FormAnswer(services::FormAnswer),
    Fund(services::Fund),
    JournalSubscription(services::JournalSubscription),
    Order(services::Order),
    OrderLine(services::OrderLine),
    PrintJob(services::PrintJob),
    PurchaseRequest(services::PurchaseRequest),
    Registration(services::Registration),
    Resource(services::Resource),
    ServiceArea(services::ServiceArea),
    SubscriptionIssue(services::SubscriptionIssue),
    Upload(services::Upload),
    Interloan(partners::Interloan),
    Partner(partners::Partner),
    PartnerLibrary(partners::PartnerLibrary),
}

impl Node {
    /// Finds a node of any type. One that the caller may not see is not found.
    pub async fn find(request: &RequestContext, id: &str) -> Result<Option<Self>> {
        match Self::load(request, id).await {
            Err(ApiError::Unauthenticated(_) | ApiError::Forbidden(_)) => Ok(None),
            found => found,
        }
    }

    /// The future is boxed, since it is as large as the largest of all the lookups.
    fn load<'a>(request: &'a RequestContext, id: &'a str) -> BoxFuture<'a, Result<Option<Self>>> {
        match (View::split(id), Id::parse(id)) {
            ((Some(view), record), _) => Box::pin(Self::load_view(request, view, record)),
            (_, None) => Box::pin(Self::load_other(request, id)),
            (_, Some(id)) => match id.kind() {
                Kind::Change => Box::pin(async move { Ok(Change::load(request, Some(id)).await?.map(Self::Change)) }),
                Kind::Partner => {
                    Box::pin(
                        async move { Ok(partners::PartnerLibrary::find(request, id).await?.map(Self::PartnerLibrary)) },
                    )
                }
                Kind::Interloan => {
                    Box::pin(async move { Ok(partners::find_interloan(request, id).await?.map(Self::Interloan)) })
                }
                kind if (Kind::Equipment..=Kind::Issue).contains(&kind) => Box::pin(services::node(request, id)),
                kind if kind >= Kind::Item => Box::pin(circulation::node(request, id)),
                _ => Box::pin(request.one::<Self>(Some(id))),
            },
        }
    }

    async fn load_view(request: &RequestContext, view: View, record: &str) -> Result<Option<Self>> {
        let id = Id::parse(record).unwrap_or_default();
        Ok(match (view, View::split(record)) {
            (View::Availability, (Some(View::SearchHit), hit)) => match find_hit(request, hit).await? {
                Some(hit) => Some(Self::Availability(hit.load_availability(request).await?)),
                None => None,
            },
            (View::Availability, _) => {
                circulation::Availability::find_by_key(request, record).await?.map(Self::Availability)
            }
            (View::SearchHit, _) => find_hit(request, record).await?.map(Self::SearchHit),
            (View::Guardian, _) => circulation::guardian(request, id).await?.map(Self::Guardian),
            (View::MarcRecord, _) => MarcRecord::load(request, id).await?.map(Self::MarcRecord),
            (View::PartnerSettings, _) => request.live_for(Access::Admin, id).await?.map(Self::Partner),
            (View::StaffMember, _) => {
                Access::Staff.admit(request)?;
                request.staff_member(AccountId::parse(record)).await?.map(Self::StaffMember)
            }
        })
    }

    /// Loads what has an id of its own form: an account, a token or an import.
    async fn load_other(request: &RequestContext, id: &str) -> Result<Option<Self>> {
        if let Some(id) = AccountId::parse(id) {
            return Ok(Account::all_visible(request).await?.into_iter().find(|it| it.0.id == id).map(Self::Account));
        }
        if let Some(id) = TokenId::parse(id) {
            return Ok(Token::find(request, id).await?.map(Self::Token));
        }
        Access::Cataloger.admit(request)?;
        Ok(Import::load(request, id).await?.map(Self::Import))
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
