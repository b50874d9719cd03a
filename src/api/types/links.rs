//! Relations and references.

use async_graphql::{Context, Enum, ID, Object};
use rustc_hash::FxHashSet;
use stemma_model::entity::{self, End};
use stemma_model::filing::natural_key;
use stemma_model::id::{Id, Kind};
use stemma_model::link;
use stemma_model::text::fold;

use super::{Instance, Series, Work};
use crate::context::{FromEntity, Loaded, RequestContext};
use crate::error::{ApiError, Result};
use crate::loaders::Found;
use crate::outside::OutsideSource;

pub struct Relation(Loaded<entity::Relation>);

impl FromEntity for Relation {
    fn from_entity(found: Found) -> Option<Self> {
        Loaded::from_entity(found).map(Self)
    }
}

/// How a work is related to another. Read each value as "this work is ... the other".
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "link::RelationKind")]
pub enum RelationKind {
    /// The other work is this one's original.
    TranslationOf,
    /// The other work is a translation of this one.
    TranslatedAs,
    /// This work is a film, play or other new work made from the other.
    AdaptationOf,
    /// The other work is a new work made from this one.
    AdaptedAs,
    /// This work is an article, chapter or other part of the other.
    PartOf,
    /// The other work is a part of this one.
    HasPart,
    /// The other work is this one's earlier title, or this one is its sequel.
    PrecededBy,
    /// The other work is this one's later title, or its sequel.
    SucceededBy,
    /// The other is the series that this work belongs to.
    InSeries,
    /// This work is the series that the other belongs to.
    SeriesOf,
    /// This work is a supplement to the other.
    SupplementTo,
    /// The other work is a supplement to this one.
    HasSupplement,
    /// The other is another edition, which the catalog does not have among this work's own.
    OtherEdition,
    /// The other is the same in another format, which the catalog does not have among this work's editions.
    OtherFormat,
    /// Any other relation.
    RelatedTo,
}

/// Where a relation or a reference came from.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
pub enum LinkOrigin {
    /// A field or column that is meant for links, such as a MARC linking entry or analytical entry.
    Record,
    /// The words of a note, such as `Sequel to`, or a citation note (MARC 510 or 581).
    Note,
    /// An entry in a table of contents.
    Contents,
    /// An imported bibliography or table of citations.
    Bibliography,
    /// A cataloger entered it.
    Cataloger,
    /// An outside source gave it. `Reference.outsideSources` says which.
    Outside,
}

/// Returns a relation's kind and its other end, as seen from the end that its id stands for.
fn from_own_end(relation: &Loaded<entity::Relation>) -> (link::RelationKind, Option<End>) {
    match relation.id.kind() {
        Kind::InverseRelation => (relation.stated.kind.inverse(), Some(relation.from)),
        _ => (relation.stated.kind, relation.to),
    }
}

/// Returns a work's relations by kind and numbering, each once however many records state it.
pub async fn relations(request: &RequestContext, work: Id, wanted: Option<RelationKind>) -> Result<Vec<Id>> {
    let mut relations = request.peek::<entity::Relation>(&request.relations_of(work).await?).await?;
    let mut listed = FxHashSet::default();
    relations.retain(|relation| {
        let (kind, other) = from_own_end(relation);
        let other = other.map(|end| end.work).or(relation.series);
        if other == Some(work) || wanted.is_some_and(|wanted| wanted != kind.into()) {
            return false;
        }
        // An end that is not in the catalog is known only by its label.
        listed.insert((kind, other.ok_or_else(|| fold(&relation.stated.label))))
    });
    relations.sort_by_cached_key(|relation| {
        (from_own_end(relation).0, relation.stated.enumeration.as_deref().map(natural_key))
    });
    Ok(relations.iter().map(|relation| relation.id).collect())
}

/// A link from one work to another, or to a series.
#[Object]
impl Relation {
    /// An opaque, global id that is never reused. A relation has one id at each of its ends.
    pub async fn id(&self) -> ID {
        self.0.public_id()
    }

    /// How the work is related to the other.
    async fn kind(&self) -> RelationKind {
        from_own_end(&self.0).0.into()
    }

    /// The other work. Null where the source only names it.
    async fn work(&self, ctx: &Context<'_>) -> Result<Option<Work>> {
        RequestContext::of(ctx).one(from_own_end(&self.0).1.map(|end| end.work)).await
    }

    /// The edition of the other work that the relation leads to. Null unless it leads to one.
    async fn instance(&self, ctx: &Context<'_>) -> Result<Option<Instance>> {
        RequestContext::of(ctx).one(from_own_end(&self.0).1.and_then(|end| end.instance)).await
    }

    /// The series of an `IN_SERIES` or `SERIES_OF` relation.
    async fn series(&self, ctx: &Context<'_>) -> Result<Option<Series>> {
        RequestContext::of(ctx).one(self.0.series).await
    }

    /// The other work as the source names it, or its title where the link was stated on its side.
    async fn label(&self, ctx: &Context<'_>) -> Result<String> {
        if self.0.id.kind() != Kind::InverseRelation {
            return Ok(self.0.stated.label.clone());
        }
        let other: Loaded<entity::Work> = RequestContext::of(ctx).required(self.0.from.work).await?;
        Ok(other.title())
    }

    /// The source's own words for the relation, such as `Continues in part`. Null where it was stated on the other side.
    async fn designation(&self) -> Option<&str> {
        self.0.stated.designation.as_deref().filter(|_| self.0.id.kind() == Kind::Relation)
    }

    /// Where the relation came from.
    async fn origin(&self) -> LinkOrigin {
        match self.0.stated.origin {
            link::LinkOrigin::Note => LinkOrigin::Note,
            link::LinkOrigin::Contents => LinkOrigin::Contents,
            link::LinkOrigin::Field if self.0.source.is_empty() => LinkOrigin::Cataloger,
            link::LinkOrigin::Field => LinkOrigin::Record,
        }
    }

    /// Where the part is in the whole, such as `Vol. 12, no. 3, p. 45-67`.
    async fn enumeration(&self) -> Option<&str> {
        self.0.stated.enumeration.as_deref()
    }
}

/// Returns the bibliography of a work or an edition, in order.
pub async fn references(request: &RequestContext, citing: Id) -> Result<Vec<Id>> {
    let mut references = request.peek::<entity::Reference>(&request.references_of(citing).await?).await?;
    references.sort_by_key(|reference| reference.order());
    Ok(references.iter().map(|reference| reference.id).collect())
}

pub struct Reference(Loaded<entity::Reference>);

impl FromEntity for Reference {
    fn from_entity(found: Found) -> Option<Self> {
        Loaded::<entity::Reference>::from_entity(found).filter(|reference| reference.citing.is_some()).map(Self)
    }
}

/// One entry of a bibliography.
#[Object]
impl Reference {
    /// An opaque, global id that is never reused.
    pub async fn id(&self) -> ID {
        self.0.public_id()
    }

    /// The work whose bibliography the entry is in.
    async fn citing(&self, ctx: &Context<'_>) -> Result<Work> {
        RequestContext::of(ctx).required(self.0.citing.ok_or(ApiError::Internal)?.work).await
    }

    /// The edition whose bibliography the entry is in. Null if the bibliography is the work's.
    async fn citing_instance(&self, ctx: &Context<'_>) -> Result<Option<Instance>> {
        RequestContext::of(ctx).one(self.0.citing.and_then(|end| end.instance)).await
    }

    /// The work that is cited. Null while the entry matches nothing in the catalog.
    async fn cited(&self, ctx: &Context<'_>) -> Result<Option<Work>> {
        RequestContext::of(ctx).one(self.0.cited.map(|end| end.work)).await
    }

    /// The edition that is cited. Null unless the entry names one.
    async fn cited_instance(&self, ctx: &Context<'_>) -> Result<Option<Instance>> {
        RequestContext::of(ctx).one(self.0.cited.and_then(|end| end.instance)).await
    }

    /// The works that the entry may cite, where the match was in doubt. `referenceUpdate` accepts one.
    async fn proposals(&self, ctx: &Context<'_>) -> Result<Vec<Work>> {
        RequestContext::of(ctx).many(&self.0.proposed).await
    }

    /// Where the entry came from.
    async fn origin(&self) -> LinkOrigin {
        match &self.0.cited_in {
            Some(_) => LinkOrigin::Note,
            None if !self.0.outside.is_empty() => LinkOrigin::Outside,
            // When its sources are taken out, a reference stays only if a cataloger has decided on it.
            None if self.0.source.is_empty() || self.0.source == entity::Reference::OUTSIDE => LinkOrigin::Cataloger,
            None => LinkOrigin::Bibliography,
        }
    }

    /// The outside sources that give the entry.
    async fn outside_sources(&self) -> Vec<OutsideSource> {
        self.0.outside.iter().copied().map(Into::into).collect()
    }

    /// Where in the citing work the entry is, such as `no. 12`. Only a citation note gives that.
    async fn location(&self) -> Option<&str> {
        self.0.cited_in.as_ref()?.location.as_deref()
    }

    /// The entry as it was given.
    async fn text(&self) -> Option<&str> {
        Some(&self.0.cited_text)
    }
}
