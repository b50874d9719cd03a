//! Filters a search. Every part of a filter must hold for the same edition.

use std::borrow::Cow;
use std::sync::Arc;

use chrono::{Datelike, NaiveDate};
use rustc_hash::FxHashSet;

use super::Facet;
use crate::read::{DocValues, KeyRange, Query, ScoreDoc, Snapshot};
use crate::schema::{Key, KeyKind};
use crate::texts::shelf_field;
use crate::{Error, Result};
use stemma_model::call_number::CallNumber;
use stemma_model::codes::{CodeList, Format};
use stemma_model::id::Id;
use stemma_model::shelving::{LocationFilter, Shelving};

/// What narrows a search. An edition needs any one value of a list. `None` allows everything, and an empty list
/// nothing.
#[derive(Clone, Debug, Default)]
pub struct Filter {
    pub languages: Option<Vec<String>>,
    pub formats: Option<Vec<String>>,
    pub agents: Option<Vec<Id>>,
    pub subjects: Option<Vec<Id>>,
    /// Subjects together with all their narrower ones. They count as one clause, however many there are.
    pub subject_trees: Option<Vec<Id>>,
    pub genres: Option<Vec<Id>>,
    pub publishers: Option<Vec<Id>>,
    pub series: Option<Vec<Id>>,
    /// The parts of subject headings, by their labels.
    pub topics: Option<Vec<String>>,
    pub subject_places: Option<Vec<String>>,
    pub periods: Option<Vec<String>>,
    pub audiences: Option<Vec<String>>,
    /// The starts of Dewey or Library of Congress numbers.
    pub class_prefixes: Option<Vec<String>>,
    /// The first and last day on which the edition may have come into the catalog.
    pub added: (Option<NaiveDate>, Option<NaiveDate>),
    /// Works that cite one of these.
    pub cites: Option<Vec<Id>>,
    /// Works that one of these cites.
    pub cited_by: Option<Vec<Id>>,
    /// The first and last year of publication.
    pub years: (Option<i32>, Option<i32>),
    /// The least and greatest number of pages.
    pub pages: (Option<i32>, Option<i32>),
    /// The first and last Dewey or Library of Congress number. The range includes everything classed under the last.
    pub classes: (Option<String>, Option<String>),
    /// Whether an edition must, or must not, have a link to an online copy.
    pub online: Option<bool>,
    /// The only editions that may match.
    pub editions: Option<Arc<FxHashSet<Id>>>,
    /// Where a copy must be, and whether it must be available.
    pub spots: LocationFilter,
    /// Where the copies are now. That changes too often to be indexed, so it comes with the request.
    pub shelving: Arc<Shelving>,
}

impl Filter {
    pub(super) fn clause_count(&self) -> usize {
        let labels = self.label_lists().map(|(_, labels)| labels);
        let codes =
            [&self.languages, &self.formats, &self.class_prefixes].into_iter().chain(labels).flatten().map(Vec::len);
        let ids = self.id_lists().into_iter().filter_map(|(_, ids)| ids.as_ref()).map(Vec::len);
        codes.chain(ids).sum::<usize>() + usize::from(self.subject_trees.is_some())
    }

    /// Returns the filter without the part that a facet sets, or `None` if that part is not set.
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
            Facet::Topic => rest.topics.take().is_some(),
            Facet::SubjectPlace => rest.subject_places.take().is_some(),
            Facet::Period => rest.periods.take().is_some(),
            Facet::Audience => rest.audiences.take().is_some(),
            Facet::Class => rest.class_prefixes.take().is_some(),
            Facet::Online => rest.online.take().is_some(),
            Facet::Year => std::mem::take(&mut rest.years) != (None, None),
            Facet::Place(level) => !std::mem::take(&mut rest.spots.places[level as usize]).is_empty(),
            Facet::AvailableNow => std::mem::take(&mut rest.spots.must_be_available),
        };
        was_set.then_some(rest)
    }

    /// Returns the matches that pass the filter. If `matches` is `None`, every edition is tested.
    pub(super) fn apply<'a>(
        &self,
        snapshot: &Snapshot,
        matches: Option<&'a [ScoreDoc]>,
    ) -> Result<Cow<'a, [ScoreDoc]>> {
        let parts = self.queries()?;
        let mut passed = Cow::from(matches.unwrap_or_default());
        match matches {
            None => passed = snapshot.run(&Query::And(parts), None)?.into(),
            Some(_) => {
                for part in &parts {
                    snapshot.narrow(passed.to_mut(), part)?;
                }
            }
        }
        if self.tests_values() {
            let passes = self.value_test();
            let kept = snapshot.values_of(&passed).filter(|(_, values)| passes(values)).map(|(it, _)| it).collect();
            passed = Cow::Owned(kept);
        }
        Ok(passed)
    }

    /// Returns whether every edition passes.
    pub(super) fn is_open(&self) -> Result<bool> {
        Ok(!self.tests_values() && self.queries()?.is_empty())
    }

    /// Returns whether any part is set that [`Self::value_test`] tests.
    fn tests_values(&self) -> bool {
        let has_range = self.years != (None, None) || self.pages != (None, None) || self.added != (None, None);
        has_range || self.editions.is_some() || !self.spots.is_open()
    }

    fn id_lists(&self) -> [(KeyKind, &Option<Vec<Id>>); 7] {
        [
            (KeyKind::Agent, &self.agents),
            (KeyKind::Subject, &self.subjects),
            (KeyKind::Genre, &self.genres),
            (KeyKind::Publisher, &self.publishers),
            (KeyKind::Series, &self.series),
            (KeyKind::Cites, &self.cites),
            (KeyKind::CitedBy, &self.cited_by),
        ]
    }

    fn label_lists(&self) -> [(KeyKind, &Option<Vec<String>>); 4] {
        [
            (KeyKind::SubjectPart, &self.topics),
            (KeyKind::SubjectPart, &self.subject_places),
            (KeyKind::Period, &self.periods),
            (KeyKind::Audience, &self.audiences),
        ]
    }

    fn queries(&self) -> Result<Vec<Query>> {
        let lists = self.id_lists().into_iter().chain([(KeyKind::Subject, &self.subject_trees)]);
        let any_id = |(kind, ids): (KeyKind, &Option<Vec<Id>>)| {
            Some(Query::keys(ids.as_ref()?.iter().map(|id| Key::id(kind, *id))))
        };
        let mut queries: Vec<_> = lists.filter_map(any_id).collect();
        let language = |text: &String| Key::language(CodeList::Language.code(text).unwrap_or(text));
        queries.extend(self.languages.iter().map(|texts| Query::keys(texts.iter().map(language))));
        let format = |text: &String| Format::from_text(text).map(Key::format);
        queries.extend(self.formats.iter().map(|texts| Query::keys(texts.iter().filter_map(format))));
        for (kind, labels) in self.label_lists() {
            queries.extend(labels.iter().map(|labels| Query::keys(labels.iter().map(|it| Key::label(kind, it)))));
        }
        if let Some(prefixes) = &self.class_prefixes {
            let numbers = prefixes.iter().map(|text| call_number(text)).collect::<Result<Vec<_>>>()?;
            let under = |number: CallNumber| Query::Range(shelf_field(number.scheme), KeyRange::prefix(number.key));
            queries.push(Query::DisMax(numbers.into_iter().map(under).collect()));
        }
        let online = Query::keys([Key::ONLINE]);
        queries.extend(self.online.map(|wanted| if wanted { online } else { Query::Not(Box::new(online)) }));
        queries.extend(self.class_range_query()?);
        Ok(queries)
    }

    fn class_range_query(&self) -> Result<Option<Query>> {
        let read =
            |text: &Option<String>| text.as_deref().filter(|it| !it.trim().is_empty()).map(call_number).transpose();
        let from = read(&self.classes.0)?;
        let to = read(&self.classes.1)?;
        let Some(scheme) = from.as_ref().or(to.as_ref()).map(|number| number.scheme) else { return Ok(None) };
        if to.as_ref().is_some_and(|to| to.scheme != scheme) {
            return Err(Error::Refused("a class range cannot have one Dewey and one Library of Congress end".into()));
        }
        let key = |end: Option<CallNumber>| end.map(|number| number.key).unwrap_or_default();
        Ok(Some(Query::Range(shelf_field(scheme), KeyRange { from: key(from), to: key(to), exact_end: false })))
    }

    /// Returns a test of the parts of the filter that are not indexed as keys.
    fn value_test(&self) -> impl Fn(&DocValues) -> bool {
        let is_within = |value: Option<i32>, (from, to): (Option<i32>, Option<i32>)| {
            from.is_none_or(|from| value >= Some(from)) && to.is_none_or(|to| value.is_some_and(|value| value <= to))
        };
        let day = |date: Option<NaiveDate>| date.map(|date| date.num_days_from_ce());
        let days = (day(self.added.0), day(self.added.1));
        let is_anywhere = self.spots.is_open();
        move |values: &DocValues| {
            is_within(values.year, self.years)
                && is_within(Some(values.added.cast_signed()).filter(|day| *day > 0), days)
                && is_within(values.year.map(|year| year + i32::from(values.later_years)), self.years)
                && is_within(values.pages.map(|pages| pages.try_into().unwrap_or(i32::MAX)), self.pages)
                && self.editions.as_ref().is_none_or(|chosen| values.edition.is_some_and(|id| chosen.contains(&id)))
                && (is_anywhere
                    || self.spots.spots(&self.shelving, values.edition.unwrap_or_default()).next().is_some())
        }
    }
}

/// Parses a class number from a request.
pub fn call_number(text: &str) -> Result<CallNumber> {
    CallNumber::parse(text).ok_or_else(|| {
        let shown: String = text.chars().take(40).collect();
        Error::Refused(format!("`{shown}` is neither a Dewey number nor a Library of Congress number"))
    })
}
