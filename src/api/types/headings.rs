//! Subjects, series and genres.

use async_graphql::{Context, Enum, ID, MergedObject, Object};
use stemma_model::distinct;
use stemma_model::entity::Named;
use stemma_model::filing::natural_key;
use stemma_model::heading::{self, HeadingKind};
use stemma_model::id::{Id, Kind};
use stemma_search::List;

use super::node::Identity;
use super::values::YearRange;
use super::{Agent, Work};
use crate::cataloging::Tracked;
use crate::circulation::SubjectShelves;
use crate::connection::{Connection, Paging};
use crate::context::{FromEntity, Loaded, RequestContext};
use crate::error::Result;
use crate::loaders::Found;
use crate::outside::OutsideLinks;

/// What works are about: one heading, however many records use it.
#[derive(MergedObject)]
pub struct Subject(Identity, SubjectFields, Tracked, SubjectShelves, OutsideLinks);

impl FromEntity for Subject {
    fn from_entity(found: Found) -> Option<Self> {
        let subject = Loaded::<Named>::of_kind(Kind::Subject, &found)?;
        let outside = OutsideLinks(subject.clone());
        Some(Self(
            Identity(found.clone()),
            SubjectFields(subject.clone()),
            Tracked(found),
            SubjectShelves(subject),
            outside,
        ))
    }
}

impl Subject {
    pub(super) fn is_of_kind(&self, kind: heading::SubjectKind) -> bool {
        let SubjectFields(subject) = &self.1;
        subject.preferred.kind == HeadingKind::Subject(kind)
    }

    /// The `Node` interface needs this, and a merged object does not inherit it.
    pub async fn id(&self, ctx: &Context<'_>) -> async_graphql::Result<ID> {
        self.0.id(ctx).await
    }
}

/// A publisher's or an author's series.
#[derive(MergedObject)]
pub struct Series(Identity, SeriesFields);

impl FromEntity for Series {
    fn from_entity(found: Found) -> Option<Self> {
        let series = Loaded::<Named>::of_kind(Kind::Series, &found)?;
        Some(Self(Identity(found), SeriesFields(series)))
    }
}

impl Series {
    /// The `Node` interface needs this, and a merged object does not inherit it.
    pub async fn id(&self, ctx: &Context<'_>) -> async_graphql::Result<ID> {
        self.0.id(ctx).await
    }
}

/// A kind or form of work, such as detective fiction or topographic maps.
#[derive(MergedObject)]
pub struct Genre(Identity, GenreFields);

impl FromEntity for Genre {
    fn from_entity(found: Found) -> Option<Self> {
        let genre = Loaded::<Named>::of_kind(Kind::Genre, &found)?;
        Some(Self(Identity(found), GenreFields(genre)))
    }
}

impl Genre {
    /// The `Node` interface needs this, and a merged object does not inherit it.
    pub async fn id(&self, ctx: &Context<'_>) -> async_graphql::Result<ID> {
        self.0.id(ctx).await
    }
}

pub struct SubjectFields(Loaded<Named>);
pub struct SeriesFields(Loaded<Named>);
pub struct GenreFields(Loaded<Named>);

/// What the first part of a subject heading names.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "heading::SubjectKind")]
pub enum SubjectKind {
    /// A thing or an idea.
    Topic,
    /// A person.
    Person,
    /// A family.
    Family,
    /// A company, government or other body.
    Organization,
    /// A country, town, river or other place.
    Place,
    /// A war, meeting or other event.
    Event,
    /// A span of time.
    Period,
    /// Another work.
    Work,
}

#[Object]
impl SubjectFields {
    /// The agent that the heading names, alone or before a title. Null if the catalog has none, or several that fit.
    async fn agent(&self, ctx: &Context<'_>) -> Result<Option<Agent>> {
        RequestContext::of(ctx).one(self.0.focus.agent).await
    }

    /// The work that the heading names. Null if the catalog has none, or several that are not in one hub.
    async fn work(&self, ctx: &Context<'_>) -> Result<Option<Work>> {
        RequestContext::of(ctx).one(self.0.focus.work).await
    }

    /// The heading with its subdivisions: `Rivers -- Guam -- Maps`.
    async fn label(&self) -> String {
        self.0.label()
    }

    /// The heading's parts in order: `Rivers`, `Guam`, `Maps`.
    async fn components(&self) -> Vec<&String> {
        std::iter::once(&self.0.preferred.label).chain(&self.0.preferred.subdivisions).collect()
    }

    /// Other spellings and scripts of the heading that records use.
    async fn variant_labels(&self) -> Vec<String> {
        self.0.variants()
    }

    /// What the first part of the heading names.
    async fn kind(&self) -> SubjectKind {
        if let HeadingKind::Subject(kind) = self.0.preferred.kind { kind.into() } else { SubjectKind::Topic }
    }

    /// What the subject covers, or what happened in an event.
    async fn description(&self) -> Option<&str> {
        self.0.details.description.as_deref()
    }

    /// When an event took place.
    async fn date(&self) -> Option<YearRange<'_>> {
        self.0.details.date.as_ref().map(YearRange)
    }

    /// Where an event took place.
    async fn region(&self, ctx: &Context<'_>) -> Result<Option<Subject>> {
        RequestContext::of(ctx).one(self.0.details.region).await
    }

    /// The codes of the thesauri that records take the subject from, such as `lcsh`, `fast` or `mesh`.
    async fn vocabularies(&self) -> Vec<&str> {
        distinct(self.0.forms().filter_map(|form| form.vocabulary.as_deref()))
    }

    /// The subject's URIs in authority files.
    async fn authority_uris(&self) -> Vec<&str> {
        self.0.authorities()
    }

    /// The subjects just above this one. A subdivided heading is narrower than the heading that it extends.
    async fn broader(&self, ctx: &Context<'_>) -> Result<Vec<Subject>> {
        let request = RequestContext::of(ctx);
        let ids = request.broader(&self.0)?;
        request.many(&ids).await
    }

    /// The subjects just below this one, by label.
    async fn narrower(&self, ctx: &Context<'_>) -> Result<Connection<Subject>> {
        let request = RequestContext::of(ctx);
        let paging = Paging::of(ctx)?;
        let ids = request.walk(|graph| graph.narrower(self.0.id))?;
        let mut subjects = request.peek::<Named>(&ids).await?;
        subjects.sort_by_cached_key(|subject| natural_key(&subject.label()));
        let ids: Vec<Id> = subjects.iter().map(|subject| subject.id).collect();
        Connection::from_ids(&ids, &paging)
    }

    /// The works about the subject, by title.
    async fn works(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Whether to include the works about any narrower subject, at any depth.")]
        include_narrower: Option<bool>,
    ) -> Result<Connection<Work>> {
        let request = RequestContext::of(ctx);
        let paging = Paging::of(ctx)?;
        let mut subjects = vec![self.0.id];
        if include_narrower == Some(true) {
            subjects = request.long_walk(|graph, deadline| graph.with_all_narrower(&subjects, deadline))?;
        }
        Connection::from_index(request, &List::OnSubjects(subjects), &paging)
    }
}

#[Object]
impl SeriesFields {
    /// The title of the series, after its author's name if it has one.
    async fn title(&self) -> String {
        self.0.label()
    }

    /// The URIs of the series in authority files.
    async fn authority_uris(&self) -> Vec<&str> {
        self.0.authorities()
    }

    /// The works in the series, in the order of their numbers.
    async fn works(&self, ctx: &Context<'_>) -> Result<Connection<Work>> {
        let paging = Paging::of(ctx)?;
        Connection::from_index(RequestContext::of(ctx), &List::InSeries(self.0.id), &paging)
    }
}

#[Object]
impl GenreFields {
    /// The genre's name.
    async fn label(&self) -> String {
        self.0.label()
    }

    /// The genre's URIs in authority files.
    async fn authority_uris(&self) -> Vec<&str> {
        self.0.authorities()
    }

    /// The works of this genre, by title.
    async fn works(&self, ctx: &Context<'_>) -> Result<Connection<Work>> {
        let paging = Paging::of(ctx)?;
        Connection::from_index(RequestContext::of(ctx), &List::InGenre(self.0.id), &paging)
    }
}
