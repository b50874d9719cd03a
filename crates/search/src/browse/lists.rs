//! The works of an agent, subject, genre or series, and of the whole catalog.

use rustc_hash::FxHashSet;

use super::kept::Name;
use super::{Entry, Window, window};
use crate::read::{Plan, Snapshot, Span};
use crate::schema::{Key, Order, Tag, under};
use crate::{Index, Result};
use stemma_model::codes::CodeList;
use stemma_model::id::Id;

/// `Works` and `Instances` go by id, `InSeries` by enumeration, and the rest by filing title.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum List {
    Works,
    Instances {
        source: Option<String>,
    },
    /// The role is a relator's code or name, or free text. With none, what the agent published is included.
    ByAgent {
        agent: Id,
        role: Option<String>,
    },
    OnSubjects(Vec<Id>),
    InGenre(Id),
    InSeries(Id),
}

#[derive(Clone, Debug)]
pub struct Page {
    pub ids: Vec<Id>,
    pub cursors: Vec<String>,
    pub total: usize,
    pub has_more: bool,
}

impl Index {
    pub fn list(&self, list: &List, first: usize, after: Option<&str>) -> Result<Page> {
        let snapshot = self.snapshot();
        let entries = snapshot.sorted(Name::List(list.clone()), || list.entries(&snapshot))?;
        Ok(window(&entries, list.order(), false, first, after)?.into())
    }
}

impl From<Window<Entry>> for Page {
    fn from(Window { items, cursors, total, has_more }: Window<Entry>) -> Self {
        Self { ids: items.iter().map(|entry| entry.id).collect(), cursors, total, has_more }
    }
}

impl List {
    fn order(&self) -> &'static str {
        match self {
            Self::Works => "works",
            Self::Instances { .. } => "instances",
            Self::InSeries(_) => "series",
            _ => "titles",
        }
    }

    fn entries(&self, snapshot: &Snapshot) -> Result<Vec<Entry>> {
        let plan = match self {
            Self::Works | Self::Instances { source: None } => Plan::All(Vec::new()),
            Self::Instances { source: Some(source) } => Plan::keys([Key::text(Tag::Source, source)]),
            Self::ByAgent { agent, role: None } => {
                Plan::keys([Tag::Agent, Tag::Publisher].map(|it| Key::id(it, *agent)))
            }
            Self::ByAgent { agent, role: Some(role) } => {
                Plan::keys(CodeList::Relator.code(role).into_iter().chain([&**role]).map(|it| Key::role(*agent, it)))
            }
            Self::OnSubjects(subjects) => Plan::keys(subjects.iter().map(|subject| Key::id(Tag::Subject, *subject))),
            Self::InGenre(genre) => Plan::keys([Key::id(Tag::Genre, *genre)]),
            Self::InSeries(series) => return in_series(snapshot, *series),
        };
        let mut entries = Vec::new();
        for found in snapshot.run(&plan, None)? {
            let row = snapshot.row(found.doc);
            entries.extend(match self {
                Self::Works => Some(Entry::single(None, row.owner)),
                Self::Instances { .. } => row.edition.map(|edition| Entry::single(None, edition)),
                _ => Some(Entry::single(snapshot.title(found.doc)?, row.owner)),
            });
        }
        Ok(entries)
    }
}

/// A work whose editions have different numbers stands at the lowest.
fn in_series(snapshot: &Snapshot, series: Id) -> Result<Vec<Entry>> {
    let mut places = snapshot.entries(Order::Places, &Span::starting(under(series)))?;
    places.sort();
    let mut seen = FxHashSet::default();
    let entries = places.into_iter().map(|(key, doc)| Entry::single(Some(key), snapshot.row(doc).owner));
    Ok(entries.filter(|entry| seen.insert(entry.id)).collect())
}
