//! Works.

use async_graphql::{Context, Object};

use super::details::{Classification, Thesis};
use super::hub::{self, EditionFilter, EditionSort};
use super::links::{self, RelationKind};
use super::node::Identity;
use super::values::{Contribution, Term, Title, YearRange};
use super::{Genre, Hub, Instance, Reference, Relation, Subject, entity_type};
use crate::cataloging::{Tracked, WorkCataloging};
use crate::circulation::WorkStock;
use crate::connection::{Connection, Paging};
use crate::context::{Loaded, RequestContext};
use crate::discovery::WorkDiscovery;
use crate::error::Result;
use crate::exchange::WorkCitations;
use stemma_model::codes::CodeList;
use stemma_model::entity;
use stemma_model::heading::{HeadingKind, SubjectKind};
use stemma_model::id::{Id, Kind};

entity_type! {
    /// A BIBFRAME work, close to a FRBR expression: one creation in one language and one content type.
    Work: Kind::Work => Identity, WorkFields, WorkDiscovery, Tracked, WorkCataloging, WorkCitations, WorkStock
}

pub struct WorkFields(Loaded<entity::Work>);

impl WorkFields {
    async fn subjects_of_kind(&self, context: &Context<'_>, kind: SubjectKind) -> Result<Vec<Subject>> {
        let mut subjects: Vec<Subject> = RequestContext::of(context).many(&self.0.description.subjects).await?;
        subjects.retain(|subject| subject.1.0.preferred.kind == HeadingKind::Subject(kind));
        Ok(subjects)
    }
}

#[Object]
impl WorkFields {
    /// For display: main title and part, without the closing punctuation of a catalog record.
    async fn title(&self) -> String {
        self.0.title()
    }

    /// The title that most of its editions bear, then its uniform title and what other editions and scripts call it.
    async fn titles(&self) -> Vec<Title<'_>> {
        self.0.description.titles.iter().map(Title).collect()
    }

    /// Its languages, the main one first.
    async fn languages(&self) -> Vec<Term> {
        Term::coded(CodeList::Language, &self.0.description.languages)
    }

    /// The languages that it was translated from.
    async fn original_languages(&self) -> Vec<Term> {
        Term::coded(CodeList::Language, &self.0.description.original_languages)
    }

    /// Whether a record says that it is a translation.
    async fn is_translation(&self) -> bool {
        self.0.is_translation
    }

    /// The scripts that it is written in, where a record says.
    async fn scripts(&self) -> Vec<Term> {
        Term::coded(CodeList::Script, &self.0.description.scripts)
    }

    /// RDA content types, such as text or spoken word.
    async fn content_types(&self) -> Vec<Term> {
        Term::listed(CodeList::Content, &self.0.description.content_types)
    }

    /// Everyone that any of its editions names: the main entry first, then in the order of the source.
    async fn contributions(&self) -> Vec<Contribution<'_>> {
        self.0.description.contributions.iter().map(Contribution).collect()
    }

    /// When it was created, which may be long before any edition in the catalog.
    async fn origin_date(&self) -> Option<YearRange<'_>> {
        self.0.description.origin_date.as_ref().map(YearRange)
    }

    /// Where it was created.
    async fn origin_places(&self) -> &[String] {
        &self.0.description.origin_places
    }

    /// What it is about, in the order of the source.
    async fn subjects(&self, context: &Context<'_>) -> Result<Vec<Subject>> {
        RequestContext::of(context).many(&self.0.description.subjects).await
    }

    /// Those of its subjects that are events.
    async fn events(&self, context: &Context<'_>) -> Result<Vec<Subject>> {
        self.subjects_of_kind(context, SubjectKind::Event).await
    }

    /// Those of its subjects that are places.
    async fn places(&self, context: &Context<'_>) -> Result<Vec<Subject>> {
        self.subjects_of_kind(context, SubjectKind::Place).await
    }

    /// What kind of thing it is, such as a novel of manners.
    async fn genres(&self, context: &Context<'_>) -> Result<Vec<Term>> {
        let genres: Vec<Loaded<entity::Named>> = RequestContext::of(context).many(&self.0.description.genres).await?;
        let term = |genre: &Loaded<entity::Named>| Term {
            code: None,
            label: genre.label(),
            uri: genre.authorities().first().map(|uri| uri.to_string()),
        };
        Ok(genres.iter().map(term).collect())
    }

    /// The same genres, each with its id and its works.
    async fn genre_headings(&self, context: &Context<'_>) -> Result<Vec<Genre>> {
        RequestContext::of(context).many(&self.0.description.genres).await
    }

    /// Its class numbers.
    async fn classifications(&self) -> Vec<Classification> {
        self.0.description.classifications.iter().map(Classification::from).collect()
    }

    /// Summaries and abstracts.
    async fn summaries(&self) -> &[String] {
        &self.0.description.summaries
    }

    /// Who it is meant for.
    async fn audiences(&self) -> &[String] {
        &self.0.description.audiences
    }

    /// Set on a thesis or dissertation.
    async fn thesis(&self) -> Option<Thesis> {
        self.0.description.thesis.as_ref().map(Thesis::from)
    }

    /// The URIs that other catalogs give this very text.
    async fn authority_uris(&self) -> &[String] {
        &self.0.authorities
    }

    /// What joins it to its original, translations and recordings. Null if the catalog has none of those.
    async fn hub(&self, context: &Context<'_>) -> Result<Option<Hub>> {
        RequestContext::of(context).one(self.0.hub).await
    }

    /// The editions of this very text, oldest first.
    async fn instances(
        &self,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Connection<Instance>> {
        Paging::new(first, after)?.of(&self.0.editions.iter().map(|edition| edition.id).collect::<Vec<Id>>())
    }

    /// Every edition of every work in the same hub, or of this work if it has no hub.
    async fn editions(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Only the editions that pass it.")] filter: Option<EditionFilter>,
        #[graphql(desc = "The default is `OLDEST`.")] sort: Option<EditionSort>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Connection<Instance>> {
        let (request, paging) = (RequestContext::of(context), Paging::new(first, after)?);
        paging.of(&hub::editions(request, &request.walk(|graph| graph.family_of(self.0.id))?, filter, sort).await?)
    }

    /// Its links to other works and to series. Stated on either side, they show on both.
    async fn relations(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Only the relations of this kind.")] kind: Option<RelationKind>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Connection<Relation>> {
        Paging::new(first, after)?.of(&links::relations(RequestContext::of(context), self.0.id, kind).await?)
    }

    /// The bibliography in order, with the entries that match nothing in the catalog.
    async fn references(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Connection<Reference>> {
        Paging::new(first, after)?.of(&links::references(RequestContext::of(context), self.0.id).await?)
    }

    /// Distinct other works cited by this work or by any of its editions.
    async fn cites(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Only the works that have an edition that passes it.")] filter: Option<EditionFilter>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Connection<Work>> {
        let (request, paging) = (RequestContext::of(context), Paging::new(first, after)?);
        paging.of(&hub::works_passing(request, request.walk(|graph| graph.cites(self.0.id))?, filter).await?)
    }

    /// Distinct other works that cite this work or any of its editions.
    async fn cited_by(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Only the works that have an edition that passes it.")] filter: Option<EditionFilter>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Connection<Work>> {
        let (request, paging) = (RequestContext::of(context), Paging::new(first, after)?);
        paging.of(&hub::works_passing(request, request.walk(|graph| graph.cited_by(self.0.id))?, filter).await?)
    }
}
