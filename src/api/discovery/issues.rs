//! A journal's articles, by volume and issue.

use std::collections::BTreeMap;
use std::sync::Arc;

use async_graphql::Object;
use rustc_hash::FxHashMap;

use crate::connection::{Connection, Paging};
use crate::context::RequestContext;
use crate::error::Result;
use crate::listed::Listed;
use crate::types::Work;
use stemma_model::entity::Relation;
use stemma_model::enumeration::Enumeration;
use stemma_model::id::{Id, Kind};
use stemma_model::link::RelationKind;
use stemma_search::{Entry, Window};

#[derive(Clone)]
pub struct Issue {
    numbers: Enumeration,
    articles: Arc<[Id]>,
}

impl Issue {
    pub async fn of_journal(request: &RequestContext, journal: Id, paging: &Paging) -> Result<Listed<Self>> {
        let relations = request.peek::<Relation>(&request.walk(|graph| graph.relations_of(journal))?).await?;
        let mut parts = FxHashMap::<Id, Enumeration>::default();
        for relation in &relations {
            let part = match (relation.id.kind(), relation.stated.kind) {
                (Kind::InverseRelation, RelationKind::PartOf) => Some(relation.from),
                (Kind::Relation, RelationKind::HasPart) => relation.to,
                _ => None,
            };
            let Some(part) = part.filter(|part| part.work != journal) else { continue };
            let numbers = parts.entry(part.work).or_default();
            if *numbers == Enumeration::default() {
                *numbers = Enumeration::read(relation.stated.enumeration.as_deref().unwrap_or_default());
            }
        }
        let mut issues = BTreeMap::<Arc<str>, Vec<(Enumeration, Id)>>::new();
        for (article, numbers) in parts {
            issues.entry(numbers.issue_key().into()).or_default().push((numbers, article));
        }
        let entries = issues.keys().map(|key| Entry { key: Some(key.clone()), id: journal, count: 1 }).collect();
        let window = Window::of(entries, "issues", paging.first, paging.after.as_deref())?;
        Ok(Listed::new(window.map(|entry| Self::new(issues.remove(entry.key()).unwrap_or_default())), paging))
    }

    fn new(mut articles: Vec<(Enumeration, Id)>) -> Self {
        articles.sort_by_cached_key(|(numbers, article)| (numbers.page_key(), *article));
        let year = articles.iter().find_map(|(numbers, _)| numbers.year);
        let numbers = Enumeration { year, ..articles.first().map(|(numbers, _)| *numbers).unwrap_or_default() };
        Self { numbers, articles: articles.into_iter().map(|(_, article)| article).collect() }
    }
}

/// An issue of a journal, as its articles' records number it. Those that give no numbers are together, and last.
#[Object]
impl Issue {
    /// The volume.
    async fn volume(&self) -> Option<String> {
        self.numbers.volume.map(|volume| volume.to_string())
    }

    /// The issue's number.
    async fn number(&self) -> Option<String> {
        self.numbers.issue.map(|issue| issue.to_string())
    }

    /// The year that it came out.
    async fn year(&self) -> Option<u32> {
        self.numbers.year
    }

    /// Its articles, by first page.
    async fn articles(
        &self,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Connection<Work>> {
        Paging::new(first, after)?.of(&self.articles)
    }
}
