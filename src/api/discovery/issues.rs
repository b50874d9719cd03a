//! A journal's articles, by volume and issue.

use std::sync::Arc;

use async_graphql::{Context, Object};
use stemma_cataloging::issues;
use stemma_model::entity::Relation;
use stemma_model::id::Id;
use stemma_search::{Entry, Window};

use crate::connection::{Connection, Paging};
use crate::context::RequestContext;
use crate::error::Result;
use crate::types::Work;

#[derive(Clone)]
pub struct Issue(Arc<issues::Issue>);

impl Issue {
    pub async fn of_journal(request: &RequestContext, journal: Id, paging: &Paging) -> Result<Connection<Self>> {
        let ids = request.relations_of(journal).await?;
        let relations = request.peek::<Relation>(&ids).await?;
        let mut issues = issues::of_journal(journal, relations.iter().map(|relation| (relation.id, &**relation)));

        let entries = issues.keys().map(|key| Entry { key: Some(key.clone()), id: journal, count: 1 }).collect();
        let window = Window::of(entries, "issues", paging.span())?;
        let window = window.map(|entry| Self(Arc::new(issues.remove(entry.key()).unwrap_or_default())));
        Ok(Connection::from_window(window, paging))
    }
}

/// An issue of a journal, as its articles' records number it. Articles with no numbers form one issue, which comes
/// last.
#[Object]
impl Issue {
    /// The number of the issue's volume.
    async fn volume(&self) -> Option<String> {
        self.0.numbers.volume.map(|volume| volume.to_string())
    }

    /// The issue's number.
    async fn number(&self) -> Option<String> {
        self.0.numbers.issue.map(|issue| issue.to_string())
    }

    /// The year that the issue came out.
    async fn year(&self) -> Option<u32> {
        self.0.numbers.year
    }

    /// The issue's articles, by first page.
    async fn articles(&self, ctx: &Context<'_>) -> Result<Connection<Work>> {
        Connection::from_ids(&self.0.articles, &Paging::of(ctx)?)
    }
}
