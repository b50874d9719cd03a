//! Completions of what a reader is typing.

use async_graphql::{Context, Object};
use stemma_model::entity::{Instance, Named, Work};
use stemma_model::id::Id;
use stemma_model::title::Title;
use stemma_search::title_with_key;

use crate::context::RequestContext;
use crate::error::Result;
use crate::types::Node;

pub struct Suggestion {
    id: Id,
    text: String,
}

impl Suggestion {
    pub async fn load(request: &RequestContext, found: Vec<stemma_search::Suggestion>) -> Result<Vec<Self>> {
        let ids: Vec<_> = found.iter().flat_map(|it| it.edition.into_iter().chain([it.id])).collect();
        request.spend(found.len())?;
        // The first call loads all the ids in one batch, so the other two read nothing.
        let headings = request.peek::<Named>(&ids).await?;
        let works = request.peek::<Work>(&ids).await?;
        let editions = request.peek::<Instance>(&ids).await?;
        let text = |suggestion: &stemma_search::Suggestion| {
            let Some(work) = works.iter().find(|work| work.id == suggestion.id) else {
                return headings.iter().find(|heading| heading.id == suggestion.id).map(|heading| heading.label());
            };
            let edition = editions.iter().find(|edition| Some(edition.id) == suggestion.edition);
            let titles = edition.map_or(&work.description.titles, |edition| &edition.description.titles);
            let completed =
                |key: &str| title_with_key(key, titles).or_else(|| title_with_key(key, &work.description.titles));
            suggestion.key.as_deref().and_then(completed).or(titles.first()).map(Title::display)
        };
        Ok(found.iter().filter_map(|it| Some(Self { id: it.id, text: text(it)? })).collect())
    }
}

/// A title, agent or subject that a reader may be typing.
#[Object]
impl Suggestion {
    /// The whole title or heading. Searching for it finds something.
    async fn text(&self) -> &str {
        &self.text
    }

    /// The `Work`, `Agent` or `Subject` that the suggestion names.
    async fn node(&self, ctx: &Context<'_>) -> Result<Option<Node>> {
        RequestContext::of(ctx).one(Some(self.id)).await
    }
}
