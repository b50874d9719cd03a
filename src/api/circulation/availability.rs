//! The availability and the copies of hubs, works, editions and search hits.

use async_graphql::{Context, Enum, ID, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_circulation::availability::{self, Counts};
use stemma_circulation::holdings;
use stemma_model::entity::{self, Entity};
use stemma_model::id::Id;
use stemma_model::shelving::EditionChoice;

use super::item_types::HoldingsSummary;
use super::{Branch, Hold, Item};
use crate::access::{Access, access};
use crate::connection::Connection;
use crate::context::{Loaded, RequestContext};
use crate::error::Result;
use crate::loaders::Found;
use crate::mutation::UserError;
use crate::scalars::{GraphqlValue, ParseId};
use crate::views::View;

pub struct Availability {
    id: ID,
    title: availability::Availability,
    counts: Counts,
}

impl Availability {
    /// Loads the availability of a hub, a work or some editions, which must all be in one family. `owner` is the id of
    /// the node that has it.
    pub async fn load(request: &RequestContext, owner: &str, family: Id, targets: Vec<Id>) -> Result<Self> {
        request.spend(1)?;
        let mut title = availability::Availability::new(request.stock(family).await?, targets, request.viewer());
        for family in title.families_of_bound_copies() {
            title.add_stock(request.stock(family).await?);
        }
        Ok(Self { id: View::Availability.id(&owner), counts: title.counts(None), title })
    }

    /// Loads the availability of one hub, work or edition.
    pub async fn of_title(request: &RequestContext, family: Id, title: Id) -> Result<Self> {
        Self::load(request, &title.to_string(), family, vec![title]).await
    }

    /// Returns the other families whose copies are counted, because the title is bound in them.
    pub fn families_of_bound_copies(&self) -> Vec<Id> {
        self.title.families_of_bound_copies()
    }

    /// Counts only the editions in some languages and formats. The choice becomes part of the id.
    fn narrowed(self, languages: Option<Vec<String>>, formats: Option<Vec<String>>) -> Self {
        let (languages, formats) = (languages.unwrap_or_default(), formats.unwrap_or_default());
        if languages.is_empty() && formats.is_empty() {
            return self;
        }
        let id = ID(format!("{};{};{}", self.id.as_str(), languages.join(","), formats.join(",")));
        let title = self.title.narrowed_to(EditionChoice { languages, formats, ..EditionChoice::default() });
        Self { id, counts: title.counts(None), title }
    }

    /// Finds an availability by what follows the prefix of its id: a title's id, and any choice of editions.
    pub async fn find_by_key(request: &RequestContext, key: &str) -> Result<Option<Self>> {
        let mut parts = key.split(';');
        let title = parts.next().and_then(Id::parse).unwrap_or_default();
        let list = |part: &str| -> Vec<String> { part.split_terminator(',').map(String::from).collect() };
        let languages = parts.next().map(list);
        let formats = parts.next().map(list);
        Ok(Self::find(request, title).await?.map(|found| found.narrowed(languages, formats)))
    }

    /// Returns `None` if the id is not that of a hub, a work or an edition.
    pub async fn find(request: &RequestContext, id: Id) -> Result<Option<Self>> {
        let Some((id, stored)) = request.one::<Found>(Some(id)).await? else { return Ok(None) };
        let family = match &*stored.entity {
            Entity::Hub(_) => id,
            Entity::Work(work) => work.family(id),
            Entity::Instance(edition) => {
                request.required::<Loaded<entity::Work>>(edition.work).await?.family(edition.work)
            }
            _ => return Ok(None),
        };
        Self::of_title(request, family, id).await.map(Some)
    }
}

/// How many copies of a title can be had. It is read at the time of asking, and never tells who has a copy.
#[Object]
impl Availability {
    /// An id that stays the same as the numbers change, so that a client's cache can follow them.
    pub async fn id(&self) -> ID {
        self.id.clone()
    }

    /// The number of copies, without those that are lost or withdrawn.
    async fn copies(&self) -> usize {
        self.counts.copies
    }

    /// The number of copies that could be lent now. A copy that a waiting hold needs is not counted.
    async fn available(&self) -> usize {
        self.counts.available
    }

    /// The number of digital copies.
    async fn online(&self) -> usize {
        self.counts.online
    }

    /// The number of open holds that are on the title, or wait for its copies.
    async fn holds(&self) -> usize {
        self.title.hold_count()
    }

    /// When the first of the copies on loan is due.
    async fn next_due_at(&self) -> Option<DateTime<Utc>> {
        self.counts.next_due_at.to_graphql()
    }

    /// The availability at each branch that has a copy.
    async fn branches(&self) -> Vec<BranchAvailability> {
        let at_branch = |branch: Id| BranchAvailability { branch, counts: self.title.counts(Some(branch)) };
        self.title.branches().into_iter().map(at_branch).collect()
    }

    /// What you can do to get the title. It is null if you are not signed in, or have no card.
    #[graphql(directive = access::apply(Access::Anyone))]
    async fn next_step(&self, ctx: &Context<'_>) -> Option<Result<NextStep>> {
        let request = RequestContext::of(ctx);
        NextStep::load(request, &self.title).await.transpose()
    }
}

struct BranchAvailability {
    branch: Id,
    counts: Counts,
}

/// The availability of the copies of a title that belong to one branch.
#[Object]
impl BranchAvailability {
    /// The branch that the copies belong to.
    async fn branch(&self, ctx: &Context<'_>) -> Result<Branch> {
        RequestContext::of(ctx).referred(self.branch).await
    }

    /// The number of copies, without those that are lost or withdrawn.
    async fn copies(&self) -> usize {
        self.counts.copies
    }

    /// The number of copies that could be lent now.
    async fn available(&self) -> usize {
        self.counts.available
    }

    /// When the first of the copies on loan is due.
    async fn next_due_at(&self) -> Option<DateTime<Utc>> {
        self.counts.next_due_at.to_graphql()
    }
}

/// What the signed-in patron can do to get a title.
#[derive(SimpleObject)]
struct NextStep {
    /// The action to offer.
    action: NextAction,
    /// The copy to borrow, collect or read. A copy to borrow is at the patron's home branch if that has one.
    item: Option<Item>,
    /// The patron's hold on the title.
    hold: Option<Hold>,
    /// The refusals that the patron would get if they tried the action online now.
    obstacles: Vec<UserError>,
}

impl NextStep {
    async fn load(request: &RequestContext, title: &availability::Availability) -> Result<Option<Self>> {
        let Ok(actor) = request.actor() else { return Ok(None) };
        let Some(patron) = actor.own_card(request.db()).await? else { return Ok(None) };
        let step = title.next_step(request.db(), patron, request.now()).await?;
        let (item, hold) = futures_util::try_join!(request.live(step.item), request.live(step.hold))?;
        let obstacles = step.obstacles.into_iter().map(UserError::from).collect();
        Ok(Some(Self { action: step.action.into(), item, hold, obstacles }))
    }
}

/// An action that a patron can take to get a title.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "availability::Action")]
pub enum NextAction {
    /// A copy is free, and `loanCheckOut` borrows it.
    Borrow,
    /// The patron's hold is ready to collect.
    Collect,
    /// The patron has a hold that is not ready yet.
    Wait,
    /// No copy is free, and `holdPlace` joins the queue.
    PlaceHold,
    /// The patron already has the title on loan.
    AlreadyOnLoan,
    /// There is only a digital copy.
    ReadOnline,
    /// There is only a reference copy.
    ReadInLibrary,
    /// The library has no copy to offer.
    Nothing,
}

/// The fields that circulation adds to `Hub`.
pub struct HubStock(pub Loaded<entity::Hub>);

#[Object]
impl HubStock {
    /// The availability of all editions of all the hub's works.
    async fn availability(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only the editions in one of these languages, such as `fre`.")] languages: Option<Vec<String>>,
        #[graphql(desc = "Only the editions in one of these formats, such as `book`.")] formats: Option<Vec<String>>,
    ) -> Result<Availability> {
        let request = RequestContext::of(ctx);
        Ok(Availability::of_title(request, self.0.id, self.0.id).await?.narrowed(languages, formats))
    }

    /// The copies of all the hub's editions, by call number and volume.
    async fn items(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only the copies of this branch.")] branch_id: Option<ID>,
    ) -> Result<Connection<Item>> {
        let request = RequestContext::of(ctx);
        let items = holdings::items_of_title(request.db(), self.0.id, branch_id.parse_id(), request.viewer()).await?;
        Connection::from_rows(ctx, items)
    }
}

/// The fields that circulation adds to `Work`.
pub struct WorkStock(pub Loaded<entity::Work>);

#[Object]
impl WorkStock {
    /// The availability of the work's own editions. That of its hub includes translations and recordings.
    async fn availability(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only the editions in one of these languages, such as `fre`.")] languages: Option<Vec<String>>,
        #[graphql(desc = "Only the editions in one of these formats, such as `book`.")] formats: Option<Vec<String>>,
    ) -> Result<Availability> {
        let request = RequestContext::of(ctx);
        let family = self.0.family(self.0.id);
        Ok(Availability::of_title(request, family, self.0.id).await?.narrowed(languages, formats))
    }

    /// The copies of the work's own editions, by call number and volume.
    async fn items(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only the copies of this branch.")] branch_id: Option<ID>,
    ) -> Result<Connection<Item>> {
        let request = RequestContext::of(ctx);
        let items = holdings::items_of_title(request.db(), self.0.id, branch_id.parse_id(), request.viewer()).await?;
        Connection::from_rows(ctx, items)
    }
}

/// The fields that circulation adds to `Instance`.
pub struct InstanceStock(pub Loaded<entity::Instance>);

#[Object]
impl InstanceStock {
    /// The availability of this edition alone.
    async fn availability(&self, ctx: &Context<'_>) -> Result<Availability> {
        let request = RequestContext::of(ctx);
        let work: Loaded<entity::Work> = request.required(self.0.work).await?;
        Availability::of_title(request, work.family(work.id), self.0.id).await
    }

    /// The edition's copies, by call number and volume.
    async fn items(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only the copies of this branch.")] branch_id: Option<ID>,
    ) -> Result<Connection<Item>> {
        let request = RequestContext::of(ctx);
        let items = holdings::items_of_title(request.db(), self.0.id, branch_id.parse_id(), request.viewer()).await?;
        Connection::from_rows(ctx, items)
    }

    /// What each branch holds of a serial or a set, where a holdings record sums that up.
    async fn holdings_summaries(&self, ctx: &Context<'_>) -> Result<Connection<HoldingsSummary>> {
        Connection::from_rows(ctx, holdings::summaries_of_edition(self.0.id))
    }
}
