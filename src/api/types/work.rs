//! Works.

use async_graphql::{Context, ID, MergedObject, Object};
use stemma_model::codes::CodeList;
use stemma_model::entity;
use stemma_model::heading::SubjectKind;
use stemma_model::id::{Id, Kind};

use super::details::{Classification, Thesis};
use super::hub::{self, EditionFilter, EditionSort};
use super::links::{self, RelationKind};
use super::node::Identity;
use super::values::{Contribution, Term, Title, YearRange};
use super::{Genre, Hub, Instance, Reference, Relation, Subject};
use crate::cataloging::covers;
use crate::cataloging::{Tracked, WorkCataloging};
use crate::circulation::WorkStock;
use crate::connection::{Connection, Paging};
use crate::context::{FromEntity, Loaded, RequestContext};
use crate::discovery::{WorkCited, WorkDiscovery, WorkStudies};
use crate::error::Result;
use crate::exchange::WorkCitations;
use crate::loaders::Found;

/// A BIBFRAME work, close to a FRBR expression: one creation in one language and one content type.
#[derive(MergedObject)]
pub struct Work(
    Identity,
    WorkFields,
    WorkDiscovery,
    WorkStudies,
    WorkCited,
    Tracked,
    WorkCataloging,
    WorkCitations,
    WorkStock,
);

impl FromEntity for Work {
    fn from_entity(found: Found) -> Option<Self> {
        let work = Loaded::<entity::Work>::of_kind(Kind::Work, &found)?;
        Some(Self(
            Identity(found.clone()),
            WorkFields(work.clone()),
            WorkDiscovery(work.clone()),
            WorkStudies(work.clone()),
            WorkCited(work.id),
            Tracked(found),
            WorkCataloging(work.clone()),
            WorkCitations(work.clone()),
            WorkStock(work),
        ))
    }
}

impl Work {
    /// The `Node` interface needs this, and a merged object does not inherit it.
    pub async fn id(&self, ctx: &Context<'_>) -> async_graphql::Result<ID> {
        self.0.id(ctx).await
    }
}

pub struct WorkFields(Loaded<entity::Work>);

impl WorkFields {
    async fn subjects_of_kind(&self, ctx: &Context<'_>, kind: SubjectKind) -> Result<Vec<Subject>> {
        let mut subjects: Vec<Subject> = RequestContext::of(ctx).many(&self.0.description.subjects).await?;
        subjects.retain(|subject| subject.is_of_kind(kind));
        Ok(subjects)
    }
}

#[Object]
impl WorkFields {
    /// The main title and part for display, without the closing punctuation of a catalog record.
    async fn title(&self) -> String {
        self.0.title()
    }

    /// The title that most of the work's editions bear, then its uniform title and its titles in other editions and
    /// scripts.
    async fn titles(&self) -> Vec<Title<'_>> {
        self.0.description.titles.iter().map(Title).collect()
    }

    /// The work's languages, the main one first.
    async fn languages(&self) -> Vec<Term> {
        Term::coded(CodeList::Language, &self.0.description.languages)
    }

    /// The languages that the work was translated from.
    async fn original_languages(&self) -> Vec<Term> {
        Term::coded(CodeList::Language, &self.0.description.original_languages)
    }

    /// Whether a record says that the work is a translation.
    async fn is_translation(&self) -> bool {
        self.0.is_translation
    }

    /// Whether it is only a volume or part of its hub's creation. A hold on the hub is never filled with a copy of it.
    async fn is_part(&self) -> bool {
        self.0.is_part
    }

    /// The scripts that the work is written in, where a record says.
    async fn scripts(&self) -> Vec<Term> {
        Term::coded(CodeList::Script, &self.0.description.scripts)
    }

    /// RDA content types, such as text or spoken word.
    async fn content_types(&self) -> Vec<Term> {
        Term::listed(CodeList::Content, &self.0.description.content_types)
    }

    /// Everyone that any of the work's editions names: the main entry first, then in the order of the source.
    async fn contributions(&self) -> Vec<Contribution<'_>> {
        self.0.description.contributions.iter().map(Contribution).collect()
    }

    /// When the work was created, which may be long before any edition in the catalog.
    async fn origin_date(&self) -> Option<YearRange<'_>> {
        self.0.description.origin_date.as_ref().map(YearRange)
    }

    /// Where the work was created.
    async fn origin_places(&self) -> &[String] {
        &self.0.description.origin_places
    }

    /// What the work is about, in the order of the source.
    async fn subjects(&self, ctx: &Context<'_>) -> Result<Vec<Subject>> {
        RequestContext::of(ctx).many(&self.0.description.subjects).await
    }

    /// The work's subjects that are events.
    async fn events(&self, ctx: &Context<'_>) -> Result<Vec<Subject>> {
        self.subjects_of_kind(ctx, SubjectKind::Event).await
    }

    /// The work's subjects that are places.
    async fn places(&self, ctx: &Context<'_>) -> Result<Vec<Subject>> {
        self.subjects_of_kind(ctx, SubjectKind::Place).await
    }

    /// The work's genres and forms, such as a novel of manners.
    async fn genres(&self, ctx: &Context<'_>) -> Result<Vec<Term>> {
        let genres: Vec<Loaded<entity::Named>> = RequestContext::of(ctx).many(&self.0.description.genres).await?;
        let term = |genre: &Loaded<entity::Named>| Term {
            code: None,
            label: genre.label(),
            uri: genre.authorities().first().map(|uri| uri.to_string()),
        };
        Ok(genres.iter().map(term).collect())
    }

    /// The work's genres as entities, each with its id and its works.
    async fn genre_headings(&self, ctx: &Context<'_>) -> Result<Vec<Genre>> {
        RequestContext::of(ctx).many(&self.0.description.genres).await
    }

    /// The work's class numbers.
    async fn classifications(&self) -> Vec<Classification> {
        self.0.description.classifications.iter().map(Classification::from).collect()
    }

    /// Summaries and abstracts.
    async fn summaries(&self) -> &[String] {
        &self.0.description.summaries
    }

    /// Who the work is meant for.
    async fn audiences(&self) -> &[String] {
        &self.0.description.audiences
    }

    /// The degree that the work was written for. Null unless it is a thesis or dissertation.
    async fn thesis(&self) -> Option<Thesis> {
        self.0.description.thesis.as_ref().map(Thesis::from)
    }

    /// The URIs that other catalogs give this very text.
    async fn authority_uris(&self) -> &[String] {
        &self.0.authorities
    }

    /// The hub that joins the work to its original, translations and recordings. Null if the catalog has none of those.
    async fn hub(&self, ctx: &Context<'_>) -> Result<Option<Hub>> {
        RequestContext::of(ctx).one(self.0.hub).await
    }

    /// The editions of this very text, oldest first.
    async fn instances(&self, ctx: &Context<'_>) -> Result<Connection<Instance>> {
        let editions: Vec<Id> = self.0.editions.iter().map(|edition| edition.id).collect();
        Connection::from_ids(&editions, &Paging::of(ctx)?)
    }

    /// Every edition of every work in the same hub, or of this work if it has no hub.
    async fn editions(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only the editions that match this filter.")] filter: Option<EditionFilter>,
        #[graphql(desc = "The order of the editions.", default_with = "Some(EditionSort::Oldest)")] sort: Option<
            EditionSort,
        >,
    ) -> Result<Connection<Instance>> {
        let request = RequestContext::of(ctx);
        let paging = Paging::of(ctx)?;
        let works = request.family_of(&self.0).await?;
        Connection::from_ids(&hub::editions(request, &works, filter, sort).await?, &paging)
    }

    /// The work's links to other works and to series. A link shows on both sides, whichever states it.
    async fn relations(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only the relations of this kind.")] kind: Option<RelationKind>,
    ) -> Result<Connection<Relation>> {
        let paging = Paging::of(ctx)?;
        let ids = links::relations(RequestContext::of(ctx), self.0.id, kind).await?;
        Connection::from_ids(&ids, &paging)
    }

    /// The bibliography in order, with the entries that match nothing in the catalog.
    async fn references(&self, ctx: &Context<'_>) -> Result<Connection<Reference>> {
        let paging = Paging::of(ctx)?;
        let ids = links::references(RequestContext::of(ctx), self.0.id).await?;
        Connection::from_ids(&ids, &paging)
    }

    /// The entries in other works' bibliographies that cite this work, each with where it came from.
    async fn incoming_references(&self, ctx: &Context<'_>) -> Result<Connection<Reference>> {
        let paging = Paging::of(ctx)?;
        Connection::from_ids(&RequestContext::of(ctx).references_to(self.0.id).await?, &paging)
    }

    /// The address of a picture of a cover: an uploaded one if any edition has it, or else that of one of the ten
    /// latest editions.
    async fn cover_url(&self, ctx: &Context<'_>) -> Result<Option<String>> {
        covers::of_work(RequestContext::of(ctx), &self.0).await
    }
}
