//! The entries of the alphabetical lists and of the shelf.

use async_graphql::{Context, Enum, Object};
use stemma_model::call_number::{CallNumber, written};
use stemma_model::entity;
use stemma_model::id::Kind;
use stemma_model::title::Title;
use stemma_search::{Entry, title_with_key};

use crate::connection::{Connection, Paging};
use crate::context::{Loaded, RequestContext};
use crate::error::Result;
use crate::types::{Node, Work};

/// An alphabetical list.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "stemma_search::BrowseList")]
pub enum BrowseList {
    /// Contributors and publishers, by the name that a catalog files them under.
    Agents,
    /// Subjects, each followed by its subdivisions.
    Subjects,
    /// Series.
    Series,
    /// The titles of works and editions, without their articles.
    Titles,
}

/// Which way a list is read from its starting point.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
pub enum BrowseDirection {
    /// The entries at the starting point and after it.
    Forward,
    /// The entries before the starting point, the nearest first.
    Backward,
}

impl From<BrowseDirection> for stemma_search::Side {
    fn from(direction: BrowseDirection) -> Self {
        match direction {
            BrowseDirection::Forward => Self::After,
            BrowseDirection::Backward => Self::Before,
        }
    }
}

#[derive(Clone)]
pub struct BrowseEntry(pub Entry);

/// A heading or a title in an alphabetical list.
#[Object]
impl BrowseEntry {
    /// The heading or title, for display.
    async fn label(&self, ctx: &Context<'_>) -> Result<String> {
        let request = RequestContext::of(ctx);
        if self.0.id.kind() != Kind::Work {
            return Ok(request.required::<Loaded<entity::Named>>(self.0.id).await?.label());
        }
        let work: Loaded<entity::Work> = request.required(self.0.id).await?;
        if let Some(title) = title_with_key(self.0.key(), &work.description.titles) {
            return Ok(title.display());
        }
        let editions: Vec<_> = work.editions.iter().map(|edition| edition.id).collect();
        let editions = request.peek::<entity::Instance>(&editions).await?;
        let title = editions.iter().find_map(|edition| title_with_key(self.0.key(), &edition.description.titles));
        Ok(title.map_or_else(|| work.title(), Title::display))
    }

    /// How many works have the heading or title: the `totalCount` of `works`.
    async fn count(&self) -> u32 {
        self.0.count
    }

    /// The `Agent`, `Subject` or `Series`. For a title, the first `Work` that has it.
    async fn node(&self, ctx: &Context<'_>) -> Result<Option<Node>> {
        RequestContext::of(ctx).one(Some(self.0.id)).await
    }

    /// The works that have the heading or title.
    async fn works(&self, ctx: &Context<'_>) -> Result<Connection<Work>> {
        let paging = Paging::of(ctx)?;
        let page = RequestContext::of(ctx).ask_index(|index| index.works_of_entry(&self.0, paging.span()))?;
        Ok(Connection::from_page(page, &paging))
    }
}

#[derive(Clone)]
pub struct ShelfEntry(pub Entry);

/// A work at one of its class numbers.
#[Object]
impl ShelfEntry {
    /// The class number that the work is listed under, as its record gives it. Null if the work has just lost that
    /// number.
    async fn call_number(&self, ctx: &Context<'_>) -> Result<Option<String>> {
        let work: Loaded<entity::Work> = RequestContext::of(ctx).required(self.0.id).await?;
        let mut classes = work.description.classifications.iter();
        Ok(classes.find(|class| CallNumber::of(class).is_some_and(|number| number.key == self.0.key())).map(written))
    }

    /// The work at this place on the shelf.
    async fn work(&self, ctx: &Context<'_>) -> Result<Work> {
        RequestContext::of(ctx).required(self.0.id).await
    }
}
