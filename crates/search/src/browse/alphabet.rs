//! Agents, subjects, series and titles in filing order, from any starting point.

use std::sync::Arc;

use super::kept::Name;
use super::{Entry, List, Page, Side, Window, cut};
use crate::read::{Doc, Snapshot, Span};
use crate::schema::Order;
use crate::{Index, Limits, Result};
use stemma_model::filing::{natural_key, title_key};
use stemma_model::id::{Id, Kind};
use stemma_model::title::Title;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BrowseList {
    Agents,
    Subjects,
    Series,
    /// The entry of a title that several works have gives the oldest of them.
    Titles,
}

impl Index {
    /// One side of the place where `from` would file. A heading that no work uses is left out.
    pub fn browse(
        &self,
        (list, from, side): (BrowseList, &str, Side),
        first: usize,
        after: Option<&str>,
        limits: Limits,
    ) -> Result<Window<Entry>> {
        limits.check_length(from.chars().count())?;
        let snapshot = self.snapshot();
        let order = match list {
            BrowseList::Agents => Order::Agents,
            BrowseList::Subjects => Order::Subjects,
            BrowseList::Series => Order::Series,
            BrowseList::Titles => Order::Titles,
        };
        let entries = snapshot.sorted(Name::Whole(order), || {
            if list == BrowseList::Titles { titles(&snapshot) } else { headings(&snapshot, order) }
        })?;
        let mut key = subdivided_key(from);
        // A reader types the article that a title is not filed under, unless a title really files so.
        if list == BrowseList::Titles && !cut(&entries, &key).1.first().is_some_and(|it| it.key().starts_with(&key)) {
            key = natural_key(Title { main: from.trim().to_owned(), ..Title::default() }.filed());
        }
        side.window(&entries, &key, order.name(), first, after)
    }

    /// The works that an entry of [`Self::browse`] counts.
    pub fn works_under(&self, entry: &Entry, first: usize, after: Option<&str>) -> Result<Page> {
        let list = match entry.id.kind() {
            Kind::Agent => List::ByAgent { agent: entry.id, role: None },
            Kind::Subject => List::OnSubjects(vec![entry.id]),
            Kind::Series => List::InSeries(entry.id),
            _ => return Ok(self.titled(entry, first, after)?.into()),
        };
        self.list(&list, first, after)
    }

    fn titled(&self, entry: &Entry, first: usize, after: Option<&str>) -> Result<Window<Entry>> {
        let snapshot = self.snapshot();
        let titles = snapshot.entries(Order::Titles, &Span::only(entry.key()))?;
        let works = titles.iter().map(|(_, doc)| Entry::single(None, snapshot.row(*doc).owner));
        Window::of(works.collect(), "works", first, after)
    }
}

/// Of a work's or an edition's titles, the one that an entry or a suggestion has the key of.
pub fn title_under<'a>(key: &str, titles: &'a [Title]) -> Option<&'a Title> {
    let has_key = |title: &&Title| [title_key(title), natural_key(&title.display())].iter().any(|it| it == key);
    titles.iter().find(has_key)
}

/// The key of a heading that was typed with `--` before its subdivisions.
pub(super) fn subdivided_key(text: &str) -> String {
    text.split("--").map(natural_key).filter(|key| !key.is_empty()).collect::<Vec<_>>().join("  ")
}

fn headings(snapshot: &Snapshot, order: Order) -> Result<Vec<Entry>> {
    let works = snapshot.works_by_document();
    let entry = |(key, doc): (&Arc<str>, Doc)| {
        let count = works[doc as usize];
        (count > 0).then(|| Entry { key: Some(key.clone()), id: snapshot.row(doc).owner, count })
    };
    Ok(snapshot.entries(order, &Span::default())?.into_iter().filter_map(entry).collect())
}

fn titles(snapshot: &Snapshot) -> Result<Vec<Entry>> {
    let all = snapshot.entries(Order::Titles, &Span::default())?.into_iter();
    let mut all: Vec<(&Arc<str>, Id)> = all.map(|(key, doc)| (key, snapshot.row(doc).owner)).collect();
    all.sort();
    all.dedup();
    let entry =
        |works: &[(&Arc<str>, Id)]| Entry { count: works.len() as u32, ..Entry::single(Some(works[0].0), works[0].1) };
    Ok(all.chunk_by(|one, next| one.0 == next.0).map(entry).collect())
}
