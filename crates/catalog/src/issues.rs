//! Groups a journal's articles into issues, by the numbers that their records give.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use stemma_model::entity::Relation;
use stemma_model::enumeration::Enumeration;
use stemma_model::id::{Id, Kind};
use stemma_model::link::{LinkOrigin, RelationKind};

/// One issue of a journal.
#[derive(Default)]
pub struct Issue {
    /// The numbers of the first article, with the first year that any article gives.
    pub numbers: Enumeration,
    /// The articles' works, by first page.
    pub articles: Vec<Id>,
}

/// Returns a journal's issues under keys that sort in order. Each relation has the id of its end at the journal.
pub fn of_journal<'a>(journal: Id, relations: impl Iterator<Item = (Id, &'a Relation)>) -> BTreeMap<Arc<str>, Issue> {
    let mut articles = FxHashMap::<Id, Enumeration>::default();
    for (id, relation) in relations {
        let part = match (id.kind(), relation.stated.kind) {
            (Kind::InverseRelation, RelationKind::PartOf) => Some(relation.from),
            (Kind::Relation, RelationKind::HasPart) if relation.stated.origin != LinkOrigin::Contents => relation.to,
            _ => None,
        };
        let Some(part) = part.filter(|part| part.work != journal) else { continue };
        // Of several relations to one article, the first that has numbers counts.
        let numbers = articles.entry(part.work).or_default();
        if *numbers == Enumeration::default() {
            *numbers = Enumeration::read(relation.stated.enumeration.as_deref().unwrap_or_default());
        }
    }

    let mut by_issue = BTreeMap::<Arc<str>, Vec<(Enumeration, Id)>>::new();
    for (article, numbers) in articles {
        by_issue.entry(numbers.issue_key().into()).or_default().push((numbers, article));
    }
    by_issue.into_iter().map(|(key, articles)| (key, Issue::new(articles))).collect()
}

impl Issue {
    fn new(mut articles: Vec<(Enumeration, Id)>) -> Self {
        articles.sort_by_cached_key(|(numbers, article)| (numbers.page_key(), *article));
        let mut numbers = articles.first().map(|(numbers, _)| *numbers).unwrap_or_default();
        numbers.year = articles.iter().find_map(|(numbers, _)| numbers.year);
        Self { numbers, articles: articles.into_iter().map(|(_, article)| article).collect() }
    }
}
