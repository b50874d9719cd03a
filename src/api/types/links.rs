//! Relations and references.

use async_graphql::{Context, Enum, ID, Object};
use rustc_hash::FxHashSet;

use super::{Instance, Series, Work, entity_type};
use crate::context::{FromEntity, Loaded, RequestContext};
use crate::error::{ApiError, Result};
use crate::loaders::Found;
use stemma_model::entity::{self, End};
use stemma_model::filing::natural_key;
use stemma_model::id::{Id, Kind};
use stemma_model::link;
use stemma_model::text::fold;

entity_type! {
    /// A link from one work to another, or to a series.
    Relation: Kind::Relation | Kind::InverseRelation => RelationFields
}

pub struct RelationFields(Loaded<entity::Relation>);

/// How a work stands to another. Read each as "this work is ... the other".
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "link::RelationKind")]
pub enum RelationKind {
    /// The other is its original.
    TranslationOf,
    /// The other is a translation of it.
    TranslatedAs,
    /// It is a film, play or other new work made from the other.
    AdaptationOf,
    /// The other is a new work made from it.
    AdaptedAs,
    /// It is an article, chapter or other part of the other.
    PartOf,
    /// The other is one of its parts.
    HasPart,
    /// The other is its earlier title, or it is the other's sequel.
    PrecededBy,
    /// The other is its later title, or its sequel.
    SucceededBy,
    /// The other is its series.
    InSeries,
    /// It is the series that the other belongs to.
    SeriesOf,
    /// It is a supplement to the other.
    SupplementTo,
    /// The other is a supplement to it.
    HasSupplement,
    /// The other is another edition that is not among its own in the catalog.
    OtherEdition,
    /// The other is the same in another format, and is not among its own editions in the catalog.
    OtherFormat,
    /// Any other relation.
    RelatedTo,
}

/// A relation as it looks from the end that its id stands for: its kind, and its other end.
fn seen(relation: &Loaded<entity::Relation>) -> (link::RelationKind, Option<End>) {
    match relation.id.kind() {
        Kind::InverseRelation => (relation.stated.kind.inverse(), Some(relation.from)),
        _ => (relation.stated.kind, relation.to),
    }
}

/// A work's relations by kind and numbering, each once however many records state it.
pub async fn relations(request: &RequestContext, work: Id, wanted: Option<RelationKind>) -> Result<Vec<Id>> {
    let mut relations = request.peek::<entity::Relation>(&request.walk(|graph| graph.relations_of(work))?).await?;
    let mut listed = FxHashSet::default();
    relations.retain(|relation| {
        let (kind, other) = seen(relation);
        let other = other.map(|end| end.work).or(relation.series);
        other != Some(work)
            && wanted.is_none_or(|wanted| wanted == kind.into())
            && listed.insert((kind, other.ok_or_else(|| fold(&relation.stated.label))))
    });
    relations
        .sort_by_cached_key(|relation| (seen(relation).0, relation.stated.enumeration.as_deref().map(natural_key)));
    Ok(relations.iter().map(|relation| relation.id).collect())
}

#[Object]
impl RelationFields {
    /// Opaque, global, and never reused. A relation has one id at each of its ends.
    pub async fn id(&self) -> ID {
        self.0.public_id()
    }

    /// How the work stands to the other.
    async fn kind(&self) -> RelationKind {
        seen(&self.0).0.into()
    }

    /// The other work. Null where the source only names it.
    async fn work(&self, context: &Context<'_>) -> Result<Option<Work>> {
        RequestContext::of(context).one(seen(&self.0).1.map(|end| end.work)).await
    }

    /// Set where the link leads to one edition of the other work.
    async fn instance(&self, context: &Context<'_>) -> Result<Option<Instance>> {
        RequestContext::of(context).one(seen(&self.0).1.and_then(|end| end.instance)).await
    }

    /// Set on `IN_SERIES` and `SERIES_OF`.
    async fn series(&self, context: &Context<'_>) -> Result<Option<Series>> {
        RequestContext::of(context).one(self.0.series).await
    }

    /// The other work as the source names it, or its title where the link was stated on its side.
    async fn label(&self, context: &Context<'_>) -> Result<String> {
        match self.0.id.kind() {
            Kind::InverseRelation => {
                Ok(RequestContext::of(context).required::<Loaded<entity::Work>>(self.0.from.work).await?.title())
            }
            _ => Ok(self.0.stated.label.clone()),
        }
    }

    /// The source's own words for the relation, such as `Continues in part`. Null where it was stated on the other side.
    async fn designation(&self) -> Option<&str> {
        self.0.stated.designation.as_deref().filter(|_| self.0.id.kind() == Kind::Relation)
    }

    /// Where the part stands in the whole, such as `Vol. 12, no. 3, p. 45-67`.
    async fn enumeration(&self) -> Option<&str> {
        self.0.stated.enumeration.as_deref()
    }
}

/// The bibliography of a work or an edition, in order.
pub async fn references(request: &RequestContext, citing: Id) -> Result<Vec<Id>> {
    let mut references = request.peek::<entity::Reference>(&request.walk(|graph| graph.references_of(citing))?).await?;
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
    /// Opaque, global, and never reused.
    pub async fn id(&self) -> ID {
        self.0.public_id()
    }

    /// The work whose bibliography it is in.
    async fn citing(&self, context: &Context<'_>) -> Result<Work> {
        RequestContext::of(context).required(self.0.citing.ok_or(ApiError::Internal)?.work).await
    }

    /// Set where the bibliography is that of one edition.
    async fn citing_instance(&self, context: &Context<'_>) -> Result<Option<Instance>> {
        RequestContext::of(context).one(self.0.citing.and_then(|end| end.instance)).await
    }

    /// Null while the entry matches nothing in the catalog.
    async fn cited(&self, context: &Context<'_>) -> Result<Option<Work>> {
        RequestContext::of(context).one(self.0.cited.map(|end| end.work)).await
    }

    /// Set where the entry names one edition.
    async fn cited_instance(&self, context: &Context<'_>) -> Result<Option<Instance>> {
        RequestContext::of(context).one(self.0.cited.and_then(|end| end.instance)).await
    }

    /// Works that it may name, where the match was in doubt. `referenceUpdate` accepts one.
    async fn proposals(&self, context: &Context<'_>) -> Result<Vec<Work>> {
        RequestContext::of(context).many(&self.0.proposed).await
    }

    /// The entry as it was given.
    async fn text(&self) -> Option<&str> {
        Some(&self.0.cited_text)
    }
}
