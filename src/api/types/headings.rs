//! Subjects, series and genres.

use async_graphql::{Context, Enum, Object};

use super::node::Identity;
use super::values::YearRange;
use super::{Work, entity_type};
use crate::cataloging::Tracked;
use crate::circulation::SubjectShelves;
use crate::connection::{Connection, Paging};
use crate::context::{Loaded, RequestContext};
use crate::error::Result;
use stemma_model::distinct;
use stemma_model::entity::Named;
use stemma_model::filing::natural_key;
use stemma_model::heading::HeadingKind;
use stemma_model::id::{Id, Kind};
use stemma_search::List;

entity_type! {
    /// What works are about: one heading, however many records use it.
    Subject: Kind::Subject => Identity, SubjectFields, Tracked, SubjectShelves
}

entity_type! {
    /// A publisher's or an author's series.
    Series: Kind::Series => Identity, SeriesFields
}

entity_type! {
    /// A kind or form of work, such as detective fiction or topographic maps.
    Genre: Kind::Genre => Identity, GenreFields
}

pub struct SubjectFields(pub Loaded<Named>);
pub struct SeriesFields(Loaded<Named>);
pub struct GenreFields(Loaded<Named>);

/// What the first part of a subject heading names.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "stemma_model::heading::SubjectKind")]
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

    /// What its first part names.
    async fn kind(&self) -> SubjectKind {
        if let HeadingKind::Subject(kind) = self.0.preferred.kind { kind.into() } else { SubjectKind::Topic }
    }

    /// What it covers, or what happened.
    async fn description(&self) -> Option<&str> {
        self.0.details.description.as_deref()
    }

    /// When an event took place.
    async fn date(&self) -> Option<YearRange<'_>> {
        self.0.details.date.as_ref().map(YearRange)
    }

    /// The place that an event lies in.
    async fn region(&self, context: &Context<'_>) -> Result<Option<Subject>> {
        RequestContext::of(context).one(self.0.details.region).await
    }

    /// The codes of the thesauri that records take it from, such as `lcsh`, `fast` or `mesh`.
    async fn vocabularies(&self) -> Vec<&str> {
        distinct(self.0.forms().filter_map(|form| form.vocabulary.as_deref()))
    }

    /// Its URIs in authority files.
    async fn authority_uris(&self) -> Vec<&str> {
        self.0.authorities()
    }

    /// The subjects just above it. A subdivided heading is narrower than the heading that it extends.
    async fn broader(&self, context: &Context<'_>) -> Result<Vec<Subject>> {
        let request = RequestContext::of(context);
        request.many(&request.walk(|graph| graph.broader(self.0.id))?).await
    }

    /// The subjects just below it, by label.
    async fn narrower(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Connection<Subject>> {
        let (request, paging) = (RequestContext::of(context), Paging::new(first, after)?);
        let mut subjects = request.peek::<Named>(&request.walk(|graph| graph.narrower(self.0.id))?).await?;
        subjects.sort_by_cached_key(|subject| natural_key(&subject.label()));
        paging.of(&subjects.iter().map(|subject| subject.id).collect::<Vec<Id>>())
    }

    /// The works about it, by title.
    async fn works(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Also those about any subject below it, at any depth.")] include_narrower: Option<bool>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Connection<Work>> {
        let (request, paging) = (RequestContext::of(context), Paging::new(first, after)?);
        let mut subjects = vec![self.0.id];
        if include_narrower == Some(true) {
            subjects = request.long_walk(|graph, deadline| graph.with_all_narrower(&subjects, deadline))?;
        }
        paging.of_list(request, &List::OnSubjects(subjects))
    }
}

#[Object]
impl SeriesFields {
    /// Its title, after its author's name if it has one.
    async fn title(&self) -> String {
        self.0.label()
    }

    /// Its URIs in authority files.
    async fn authority_uris(&self) -> Vec<&str> {
        self.0.authorities()
    }

    /// Its works, in the order of their numbers.
    async fn works(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Connection<Work>> {
        Paging::new(first, after)?.of_list(RequestContext::of(context), &List::InSeries(self.0.id))
    }
}

#[Object]
impl GenreFields {
    /// Its name.
    async fn label(&self) -> String {
        self.0.label()
    }

    /// Its URIs in authority files.
    async fn authority_uris(&self) -> Vec<&str> {
        self.0.authorities()
    }

    /// The works of this kind, by title.
    async fn works(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Connection<Work>> {
        Paging::new(first, after)?.of_list(RequestContext::of(context), &List::InGenre(self.0.id))
    }
}
