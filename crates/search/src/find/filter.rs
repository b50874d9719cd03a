//! Narrowing. Every part of a filter must hold for the same edition.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Facet;
use crate::read::{Plan, Row, Scored, Snapshot, Span};
use crate::schema::{Key, Tag};
use crate::texts::shelf_of;
use crate::{Error, Result};
use stemma_model::call_number::CallNumber;
use stemma_model::codes::{CodeList, Format};
use stemma_model::id::Id;
use stemma_model::shelving::{Shelving, SpotChoice};

/// Any value of a list will do. `None` asks for nothing, and an empty list matches nothing.
#[derive(Clone, Debug, Default)]
pub struct Filter {
    pub languages: Option<Vec<String>>,
    pub formats: Option<Vec<String>>,
    pub agents: Option<Vec<Id>>,
    pub subjects: Option<Vec<Id>>,
    /// Some subjects with all their narrower ones. However many, they are one clause.
    pub subject_trees: Option<Vec<Id>>,
    pub genres: Option<Vec<Id>>,
    pub publishers: Option<Vec<Id>>,
    pub series: Option<Vec<Id>>,
    /// Works that cite one of these.
    pub cites: Option<Vec<Id>>,
    /// Works that one of these cites.
    pub cited_by: Option<Vec<Id>>,
    pub years: (Option<i32>, Option<i32>),
    pub pages: (Option<i32>, Option<i32>),
    /// Dewey or Library of Congress numbers. The range takes in all that stands under the second.
    pub classes: (Option<String>, Option<String>),
    pub online: Option<bool>,
    /// Only these very editions.
    pub editions: Option<Arc<FxHashSet<Id>>>,
    /// Where copies stand changes too often to be indexed, so it comes with the question.
    pub spots: SpotChoice,
    pub shelving: Arc<Shelving>,
}

impl Filter {
    pub(super) fn count(&self) -> usize {
        let codes = [&self.languages, &self.formats].into_iter().flatten().map(Vec::len);
        let ids = self.id_lists().into_iter().filter_map(|(_, ids)| ids.as_ref()).map(Vec::len);
        codes.chain(ids).sum::<usize>() + usize::from(self.subject_trees.is_some())
    }

    /// The same without the part that a facet sets, or `None` if it has no such part.
    pub(super) fn without(&self, facet: Facet) -> Option<Self> {
        let mut rest = self.clone();
        let was_set = match facet {
            Facet::Language => rest.languages.take().is_some(),
            Facet::Format => rest.formats.take().is_some(),
            Facet::Agent => rest.agents.take().is_some(),
            Facet::Subject => rest.subjects.take().is_some(),
            Facet::Genre => rest.genres.take().is_some(),
            Facet::Publisher => rest.publishers.take().is_some(),
            Facet::Series => rest.series.take().is_some(),
            Facet::Year => std::mem::take(&mut rest.years) != (None, None),
            Facet::Place(level) => !std::mem::take(&mut rest.spots.places[level as usize]).is_empty(),
            Facet::AvailableNow => std::mem::take(&mut rest.spots.must_be_available),
        };
        was_set.then_some(rest)
    }

    /// Those of the matches that pass, or of all editions.
    pub(super) fn apply<'a>(&self, snapshot: &Snapshot, matches: Option<&'a [Scored]>) -> Result<Cow<'a, [Scored]>> {
        let parts = self.plans()?;
        let mut passed = Cow::from(matches.unwrap_or_default());
        match matches {
            None => passed = snapshot.run(&Plan::All(parts), None)?.into(),
            Some(_) => parts.iter().try_for_each(|part| snapshot.narrow(passed.to_mut(), part))?,
        }
        if self.years != (None, None) || self.pages != (None, None) || self.editions.is_some() || !self.spots.is_open()
        {
            passed.to_mut().retain(|it| self.passes(snapshot.row(it.doc)));
        }
        Ok(passed)
    }

    fn id_lists(&self) -> [(Tag, &Option<Vec<Id>>); 7] {
        [
            (Tag::Agent, &self.agents),
            (Tag::Subject, &self.subjects),
            (Tag::Genre, &self.genres),
            (Tag::Publisher, &self.publishers),
            (Tag::Series, &self.series),
            (Tag::Cites, &self.cites),
            (Tag::CitedBy, &self.cited_by),
        ]
    }

    fn plans(&self) -> Result<Vec<Plan>> {
        let lists = self.id_lists().into_iter().chain([(Tag::Subject, &self.subject_trees)]);
        let any_id =
            |(tag, ids): (Tag, &Option<Vec<Id>>)| Some(Plan::keys(ids.as_ref()?.iter().map(|id| Key::id(tag, *id))));
        let mut plans: Vec<_> = lists.filter_map(any_id).collect();
        let language = |text: &String| Key::language(CodeList::Language.code(text).unwrap_or(text));
        plans.extend(self.languages.iter().map(|texts| Plan::keys(texts.iter().map(language))));
        let format = |text: &String| Format::from_text(text).map(Key::format);
        plans.extend(self.formats.iter().map(|texts| Plan::keys(texts.iter().filter_map(format))));
        let online = Plan::keys([Key::ONLINE]);
        plans.extend(self.online.map(|wanted| if wanted { online } else { Plan::Not(Box::new(online)) }));
        plans.extend(self.class_plan()?);
        Ok(plans)
    }

    fn class_plan(&self) -> Result<Option<Plan>> {
        let read =
            |text: &Option<String>| text.as_deref().filter(|it| !it.trim().is_empty()).map(call_number).transpose();
        let (from, to) = (read(&self.classes.0)?, read(&self.classes.1)?);
        let Some(scheme) = from.as_ref().or(to.as_ref()).map(|number| number.scheme) else { return Ok(None) };
        if to.as_ref().is_some_and(|to| to.scheme != scheme) {
            return Err(Error::Refused("a class range cannot have one Dewey and one Library of Congress end".into()));
        }
        let key = |end: Option<CallNumber>| end.map(|number| number.key).unwrap_or_default();
        Ok(Some(Plan::Sorted(shelf_of(scheme), Span { from: key(from), to: key(to), ends_exactly: false })))
    }

    fn passes(&self, row: &Row) -> bool {
        let is_within = |value: Option<i32>, (from, to): (Option<i32>, Option<i32>)| {
            from.is_none_or(|from| value >= Some(from)) && to.is_none_or(|to| value.is_some_and(|value| value <= to))
        };
        is_within(row.year, self.years)
            && is_within(row.pages.map(|pages| pages.try_into().unwrap_or(i32::MAX)), self.pages)
            && self.editions.as_ref().is_none_or(|chosen| row.edition.is_some_and(|id| chosen.contains(&id)))
            && self.spots.finds(&self.shelving, row.edition.unwrap_or_default())
    }
}

pub fn call_number(text: &str) -> Result<CallNumber> {
    CallNumber::parse(text).ok_or_else(|| {
        let shown: String = text.chars().take(40).collect();
        Error::Refused(format!("`{shown}` is neither a Dewey number nor a Library of Congress number"))
    })
}
