//! Lists the works of an agent, subject, genre or series, and of the whole catalog.

use rustc_hash::FxHashSet;

use super::cache::CacheKey;
use super::{Direction, Entry, Span, Window, window};
use crate::read::{KeyRange, Query, Snapshot};
use crate::schema::{Key, KeyKind, SortField, id_prefix, role_key};
use crate::{Index, Result};
use stemma_model::codes::CodeList;
use stemma_model::id::Id;

/// A list of works or editions. `Works` and `Instances` are sorted by id, `InSeries` by enumeration, and the others by
/// filing title.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum List {
    Works,
    Instances {
        source: Option<String>,
    },
    /// An agent's works. The role is a relator's code or name, or free text. With no role, works that the agent
    /// published are included.
    ByAgent {
        agent: Id,
        role: Option<String>,
    },
    OnSubjects(Vec<Id>),
    InGenre(Id),
    InSeries(Id),
}

/// One page of a list of ids.
#[derive(Clone, Debug)]
pub struct Page {
    pub ids: Vec<Id>,
    pub cursors: Vec<String>,
    pub total: usize,
    pub has_more: bool,
}

impl Index {
    /// Returns a page of a list.
    pub fn list(&self, list: &List, span: Span) -> Result<Page> {
        let snapshot = self.snapshot();
        let entries = snapshot.cached_list(CacheKey::List(list.clone()), || list.entries(&snapshot))?;
        Ok(window(&entries, list.order(), Direction::Forward, span)?.into())
    }

    /// Returns the ids of a whole list.
    pub fn all_in(&self, list: &List) -> Result<Vec<Id>> {
        let snapshot = self.snapshot();
        let entries = snapshot.cached_list(CacheKey::List(list.clone()), || list.entries(&snapshot))?;
        Ok(entries.iter().map(|entry| entry.id).collect())
    }
}

impl From<Window<Entry>> for Page {
    fn from(Window { items, cursors, total, has_more }: Window<Entry>) -> Self {
        Self { ids: items.iter().map(|entry| entry.id).collect(), cursors, total, has_more }
    }
}

impl List {
    /// Returns the name of the list's sort order, which its cursors carry.
    fn order(&self) -> &'static str {
        match self {
            Self::Works => "works",
            Self::Instances { .. } => "instances",
            Self::InSeries(_) => "series",
            _ => "titles",
        }
    }

    fn entries(&self, snapshot: &Snapshot) -> Result<Vec<Entry>> {
        let query = match self {
            Self::Works | Self::Instances { source: None } => Query::And(Vec::new()),
            Self::Instances { source: Some(source) } => Query::keys([Key::text(KeyKind::Source, source)]),
            Self::ByAgent { agent, role: None } => {
                Query::keys([KeyKind::Agent, KeyKind::Publisher].map(|it| Key::id(it, *agent)))
            }
            Self::ByAgent { agent, role: Some(role) } => {
                let in_role = |role| Query::Range(SortField::Roles, KeyRange::exact(&role_key(*agent, role)));
                Query::DisMax(CodeList::Relator.code(role).into_iter().chain([&**role]).map(in_role).collect())
            }
            Self::OnSubjects(subjects) => {
                Query::keys(subjects.iter().map(|subject| Key::id(KeyKind::Subject, *subject)))
            }
            Self::InGenre(genre) => Query::keys([Key::id(KeyKind::Genre, *genre)]),
            Self::InSeries(series) => return in_series(snapshot, *series),
        };
        let mut entries = Vec::new();
        for found in snapshot.run(&query, None)? {
            let values = snapshot.values(found.doc);
            entries.extend(match self {
                Self::Works => Some(Entry::single(None, values.owner)),
                Self::Instances { .. } => values.edition.map(|edition| Entry::single(None, edition)),
                _ => Some(Entry::single(snapshot.title(found.doc)?, values.owner)),
            });
        }
        Ok(entries)
    }
}

/// Lists the works in a series. A work whose editions have different numbers is listed at the lowest.
fn in_series(snapshot: &Snapshot, series: Id) -> Result<Vec<Entry>> {
    let mut positions = snapshot.entries(SortField::SeriesPositions, &KeyRange::prefix(id_prefix(series)))?;
    positions.sort();
    let mut seen = FxHashSet::default();
    let entries = positions.into_iter().map(|(key, doc)| Entry::single(Some(key), snapshot.values(doc).owner));
    Ok(entries.filter(|entry| seen.insert(entry.id)).collect())
}
