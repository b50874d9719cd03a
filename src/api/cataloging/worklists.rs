//! The lists of what needs a cataloger's attention.

use async_graphql::{Context, Enum, ID, Object};
use rustc_hash::FxHashSet;
use stemma_cataloging::worklists;
use stemma_circulation::facts::editions_with_copies;
use stemma_model::entity::{End, Entity};
use stemma_model::id::Id;

use crate::access::{Access, access};
use crate::connection::{Connection, Paging};
use crate::context::RequestContext;
use crate::error::Result;
use crate::types::{Instance, Reference, Relation, Work};

/// A list of editions or links that need attention.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "worklists::Worklist")]
pub enum Worklist {
    /// Editions that lack two of their date, publisher and extent, or one if they were entered by hand.
    BriefRecords,
    /// Editions with an ISBN, ISSN, ISMN, EAN or UPC of a wrong length or check digit, and no good one of that kind.
    BadNumbers,
    /// Editions that have no copy and no link to one online. Articles are left out.
    NoCopy,
    /// Relations and entries of bibliographies that match nothing in the catalog.
    DeadLinks,
}

#[derive(Clone)]
pub struct WorklistEntry {
    id: Id,
    list: worklists::Worklist,
}

impl WorklistEntry {
    async fn read<T>(&self, ctx: &Context<'_>, read: impl FnOnce(&Entity) -> Option<T> + Send) -> Result<Option<T>> {
        let found = RequestContext::of(ctx).loaders.entities.load_one(self.id).await?;
        Ok(found.and_then(|(_, stored)| read(&stored.entity)))
    }

    /// Returns the edition itself, or what has the link.
    async fn end(&self, ctx: &Context<'_>) -> Result<Option<End>> {
        let end = |entity: &Entity| match entity {
            Entity::Instance(edition) => Some(End { work: edition.work, instance: Some(self.id) }),
            Entity::Relation(relation) => Some(relation.from),
            Entity::Reference(reference) => reference.citing,
            _ => None,
        };
        self.read(ctx, end).await
    }
}

/// An edition or a link that needs attention. It leaves the list when it is mended.
#[Object]
impl WorklistEntry {
    /// The id of the edition, relation or reference.
    async fn entity_id(&self) -> ID {
        self.id.to_string().into()
    }

    /// What is wrong, as a sentence. Null if it has just been mended.
    async fn problem(&self, ctx: &Context<'_>) -> Result<Option<String>> {
        self.read(ctx, |entity| self.list.problem(entity)).await
    }

    /// The edition's work, or the work that has the link.
    async fn work(&self, ctx: &Context<'_>) -> Result<Option<Work>> {
        RequestContext::of(ctx).one(self.end(ctx).await?.map(|end| end.work)).await
    }

    /// The edition, or the edition whose record has the link. Null for a link of the work itself.
    async fn instance(&self, ctx: &Context<'_>) -> Result<Option<Instance>> {
        RequestContext::of(ctx).one(self.end(ctx).await?.and_then(|end| end.instance)).await
    }

    /// The relation that leads nowhere, if the entry is one.
    async fn relation(&self, ctx: &Context<'_>) -> Result<Option<Relation>> {
        RequestContext::of(ctx).one(Some(self.id)).await
    }

    /// The entry of a bibliography that leads nowhere, if the entry is one.
    async fn reference(&self, ctx: &Context<'_>) -> Result<Option<Reference>> {
        RequestContext::of(ctx).one(Some(self.id)).await
    }
}

#[derive(Default)]
pub struct WorklistQuery;

#[Object]
impl WorklistQuery {
    /// The editions or links that need attention in one way, the newest first.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn worklist(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The list to show.")] list: Worklist,
    ) -> Result<Connection<WorklistEntry>> {
        let request = RequestContext::of(ctx);
        let paging = Paging::of(ctx)?;
        let mut with_copies = FxHashSet::default();
        if list == Worklist::NoCopy {
            with_copies.extend(editions_with_copies(request.db()).await?);
        }
        let list = worklists::Worklist::from(list);
        let ids = list.entries(request.db(), &with_copies).await?;
        Connection::from_values(request, &paging, ids.into_iter().map(|id| (id, WorklistEntry { id, list })), Id::parse)
    }
}
