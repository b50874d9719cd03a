//! Browses agents, subjects, series and titles in filing order, from any starting point.

use std::sync::Arc;

use super::cache::CacheKey;
use super::{Entry, List, Page, Side, Span, Window, split_at_key};
use crate::read::{Doc, KeyRange, Snapshot};
use crate::schema::SortField;
use crate::{Index, Limits, Result};
use stemma_model::filing::{natural_key, title_key};
use stemma_model::id::{Id, Kind};
use stemma_model::title::Title;

/// An alphabetical list that can be browsed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BrowseList {
    Agents,
    Subjects,
    Series,
    /// Titles. If several works share a title, its entry has the id of the oldest.
    Titles,
}

impl Index {
    /// Returns a page on one side of the place where `from` would file. A heading that no work uses is left out.
    pub fn browse(
        &self,
        (list, from, side): (BrowseList, &str, Side),
        span: Span,
        limits: Limits,
    ) -> Result<Window<Entry>> {
        limits.check_length(from.chars().count())?;
        let snapshot = self.snapshot();
        let order = match list {
            BrowseList::Agents => SortField::Agents,
            BrowseList::Subjects => SortField::Subjects,
            BrowseList::Series => SortField::Series,
            BrowseList::Titles => SortField::Titles,
        };
        let entries = snapshot.cached_list(CacheKey::Column(order), || {
            if list == BrowseList::Titles { titles(&snapshot) } else { headings(&snapshot, order) }
        })?;
        let mut key = subdivided_key(from);
        // A reader may type the article that a title is not filed under. It is dropped unless some title does file so.
        let (_, from_key) = split_at_key(&entries, &key);
        let is_filed_as_typed = from_key.first().is_some_and(|entry| entry.key().starts_with(&key));
        if list == BrowseList::Titles && !is_filed_as_typed {
            key = natural_key(Title { main: from.trim().to_owned(), ..Title::default() }.filed());
        }
        side.window(&entries, &key, order.name(), span)
    }

    /// Returns the works that an entry of [`Self::browse`] counts.
    pub fn works_of_entry(&self, entry: &Entry, span: Span) -> Result<Page> {
        let list = match entry.id.kind() {
            Kind::Agent => List::ByAgent { agent: entry.id, role: None },
            Kind::Subject => List::OnSubjects(vec![entry.id]),
            Kind::Series => List::InSeries(entry.id),
            _ => return Ok(self.works_with_title(entry, span)?.into()),
        };
        self.list(&list, span)
    }

    fn works_with_title(&self, entry: &Entry, span: Span) -> Result<Window<Entry>> {
        let snapshot = self.snapshot();
        let titles = snapshot.entries(SortField::Titles, &KeyRange::exact(entry.key()))?;
        let works = titles.iter().map(|(_, doc)| Entry::single(None, snapshot.values(*doc).owner));
        Window::of(works.collect(), "works", span)
    }
}

/// Returns the title that files under the key of an entry or a suggestion.
pub fn title_with_key<'a>(key: &str, titles: &'a [Title]) -> Option<&'a Title> {
    let has_key = |title: &&Title| [title_key(title), natural_key(&title.display())].iter().any(|it| it == key);
    titles.iter().find(has_key)
}

/// Returns the filing key of a heading that was typed with `--` before its subdivisions.
pub(super) fn subdivided_key(text: &str) -> String {
    text.split("--").map(natural_key).filter(|key| !key.is_empty()).collect::<Vec<_>>().join("  ")
}

fn headings(snapshot: &Snapshot, order: SortField) -> Result<Vec<Entry>> {
    let works = snapshot.works_by_document();
    let entry = |(key, doc): (&Arc<str>, Doc)| {
        let count = works[doc as usize];
        (count > 0).then(|| Entry { key: Some(key.clone()), id: snapshot.values(doc).owner, count })
    };
    Ok(snapshot.entries(order, &KeyRange::default())?.into_iter().filter_map(entry).collect())
}

fn titles(snapshot: &Snapshot) -> Result<Vec<Entry>> {
    let all = snapshot.entries(SortField::Titles, &KeyRange::default())?.into_iter();
    let mut all: Vec<(&Arc<str>, Id)> = all.map(|(key, doc)| (key, snapshot.values(doc).owner)).collect();
    all.sort();
    all.dedup();
    let entry = |works: &[(&Arc<str>, Id)]| {
        let (key, oldest) = works[0];
        Entry { key: Some(key.clone()), id: oldest, count: works.len() as u32 }
    };
    Ok(all.chunk_by(|one, next| one.0 == next.0).map(entry).collect())
}
