//! Finds the work that the text of an entry in a bibliography names.

mod authors;
pub(crate) mod near_keys;
mod titles;

use std::cmp::Reverse;

use stemma_formats::bibliography::{self, Reading};
use stemma_model::codes::Format;
use stemma_model::distinct;
use stemma_model::entity::{End, Named, Work};
use stemma_model::id::Id;

use self::authors::Mention;
use self::titles::{Likeness, TitleWords};
use super::candidates::{Candidates, single_work};
use crate::keys::Key;
use crate::loaded::Entities;
use crate::normalize::title_words;

const MAX_PROPOSED: usize = 5;
const MAX_CONTRIBUTORS: usize = 6;
/// An article is often cited by the year in which it was accepted, presented or put online.
const MAX_YEARS_OFF: i32 = 1;

/// An entry of a bibliography, parsed for matching.
pub struct BibliographyEntry {
    parsed: Reading,
    identifier_keys: Vec<Key>,
    /// The key of each possible title in `parsed`.
    title_keys: Vec<Key>,
    near_keys: Vec<Key>,
}

#[derive(Debug, Default)]
pub struct EntryMatch {
    /// What the entry names, if that is certain.
    pub cited: Option<End>,
    /// The works that it may name, if none is certain.
    pub proposed: Vec<Id>,
}

impl BibliographyEntry {
    pub fn parse(text: &str) -> Self {
        let parsed = bibliography::read(text);
        let identifier_keys = parsed.identifiers.iter().filter_map(Key::identifier).collect();
        let title_keys = parsed.titles.iter().map(|span| Key::cited_title(&span.text)).collect();
        let near_keys = near_keys::of_entry(&parsed);
        Self { parsed, identifier_keys, title_keys, near_keys }
    }

    /// Returns the keys of the editions that the entry may name.
    pub fn keys(&self) -> Vec<Key> {
        self.identifier_keys.iter().chain(&self.title_keys).chain(&self.near_keys).copied().collect()
    }

    /// Returns the agents of a work that an entry's authors are compared with.
    pub fn contributors(work: &Work) -> impl Iterator<Item = Id> {
        work.description.contributions.iter().take(MAX_CONTRIBUTORS).map(|contribution| contribution.agent)
    }

    /// Matches the entry by an identifier, or else by title, author and year.
    ///
    /// The [`contributors`](Self::contributors) of each candidate's work must be loaded too.
    pub fn find(&self, citing_work: Id, candidates: Candidates<'_>) -> EntryMatch {
        let linked = |cited: End| EntryMatch { cited: Some(cited), proposed: Vec::new() };
        let mut by_identifier = self.identifier_keys.iter().map(|key| Vec::from_iter(candidates.ends(*key)));
        if let Some(cited) = by_identifier.find_map(|ends| single_work(&ends)) {
            return linked(cited);
        }

        let mut matches = self.exact_matches(candidates);
        matches.retain(|it| it.end.work != citing_work);
        let mut by_span = matches.chunk_by(|one, other| one.span == other.span);
        if let Some(cited) = by_span.find_map(|matches| self.certain_match(matches)) {
            return linked(cited);
        }

        let mut inexact = self.inexact_matches(candidates);
        inexact.retain(|it| it.end.work != citing_work);
        let is_contested = matches.iter().any(|it| it.author >= Some(Mention::Author));
        let best = inexact.iter().map(|it| it.likeness).max();
        let (likest, others): (Vec<_>, Vec<_>) = inexact.into_iter().partition(|it| Some(it.likeness) == best);
        if let Some(cited) = self.certain_match(&likest).filter(|_| !is_contested) {
            return linked(cited);
        }

        matches.extend(likest.into_iter().chain(others));
        matches.retain(TitleMatch::is_plausible);
        matches.sort_by_key(|it| Reverse((it.likeness, it.author, it.years_off == Some(0))));
        let mut proposed = distinct(matches.iter().map(|it| it.end.work));
        proposed.truncate(MAX_PROPOSED);
        EntryMatch { cited: None, proposed }
    }

    /// Returns the editions that have one of the possible titles, those of the longest first.
    fn exact_matches(&self, candidates: Candidates<'_>) -> Vec<TitleMatch> {
        let ends = self
            .title_keys
            .iter()
            .enumerate()
            .flat_map(|(span, key)| candidates.ends(*key).map(move |end| (span, end)));
        ends.filter_map(|(span, end)| self.compare(candidates.entities, end, span, Likeness::Exact)).collect()
    }

    /// Returns the editions whose titles are like one of the possible titles.
    fn inexact_matches(&self, candidates: Candidates<'_>) -> Vec<TitleMatch> {
        let ends: Vec<End> = self.near_keys.iter().flat_map(|key| candidates.ends(*key)).collect();
        if ends.is_empty() {
            return Vec::new();
        }
        let spans = self.parsed.titles.iter().enumerate().filter(|(_, span)| span.follows_authors);
        let spans: Vec<_> = spans.map(|(index, span)| (index, TitleWords::new(title_words(&span.text)))).collect();
        let best_match = |end: End| {
            let title = match candidates.instance(end) {
                Some(edition) => edition.description.titles.first()?,
                None => candidates.entities.get::<Work>(end.work)?.description.titles.first()?,
            };
            let forms = [title.display(), title.full()].map(|form| TitleWords::new(title_words(&form)));
            let likeness = |span: &TitleWords| forms.iter().filter_map(|form| form.likeness(span)).max();
            let alike = spans.iter().filter_map(|(index, span)| Some((*index, likeness(span)?)));
            let matches = alike.filter_map(|(span, likeness)| self.compare(candidates.entities, end, span, likeness));
            matches.max_by_key(|it| (it.likeness, it.author, Reverse(it.span)))
        };
        let members = distinct(ends.iter().map(|end| end.instance.unwrap_or(end.work)));
        members.into_iter().filter_map(|id| best_match(candidates.entities.end(id))).collect()
    }

    fn compare(&self, entities: &Entities, end: End, index: usize, likeness: Likeness) -> Option<TitleMatch> {
        let span = &self.parsed.titles[index];
        let work = entities.get::<Work>(end.work)?;
        let edition = work.editions.iter().find(|edition| Some(edition.id) == end.instance);
        let has_format = |format: Format| edition.is_some_and(|edition| edition.formats.contains(&format));
        let agents: Vec<&Named> = Self::contributors(work).filter_map(|id| entities.get::<Named>(id)).collect();
        let author = match agents.split_first() {
            Some((creator, others)) => {
                let mentions = others.iter().filter_map(|agent| authors::mention(agent, span));
                let as_other = mentions.map(|it| if it == Mention::Distant { Mention::LastName } else { it }).max();
                authors::mention(creator, span).max(as_other.min(Some(Mention::Author)))
            }
            // The entry of an anonymous work starts with its title.
            None if span.before.is_empty() => Some(Mention::FirstAuthor),
            // An entry may name the body behind a report whose record names nobody.
            None => (!span.is_secondary && !has_format(Format::Journal)).then_some(Mention::Distant),
        };
        let year = edition.and_then(|edition| edition.year);
        let is_distinctive = TitleWords::new(title_words(&span.text)).is_distinctive();
        // A title in quotation marks is seldom that of a book.
        let format_agrees = !span.is_quoted || !has_format(Format::Book) || is_distinctive;
        let years_off = self.parsed.years.iter().filter_map(|cited| Some((cited - year?).abs())).min();
        Some(TitleMatch {
            end,
            family: work.hub.unwrap_or(end.work),
            span: index,
            likeness,
            is_distinctive,
            author,
            years_off: years_off.filter(|_| format_agrees),
            is_undated: year.is_none() && format_agrees,
            fits_any_year: !agents.is_empty() && !span.is_quoted && !span.goes_on && !has_format(Format::Article),
        })
    }

    /// Returns the one work by the entry's author that has an edition of its year, or else that its year may mean.
    fn certain_match(&self, matches: &[TitleMatch]) -> Option<End> {
        let of_that_year: Vec<End> = matches.iter().filter(|it| it.is_sure_in_its_year()).map(|it| it.end).collect();
        if !of_that_year.is_empty() {
            return single_work(&of_that_year);
        }
        let by_author =
            || matches.iter().filter(|it| it.likeness >= Likeness::Near && it.author >= Some(Mention::Author));
        let is_close = |it: &&TitleMatch| it.is_distinctive && it.years_off.is_some_and(|off| off <= MAX_YEARS_OFF);
        let mut of_other_year: Vec<End> = by_author().filter(is_close).map(|it| it.end).collect();
        if of_other_year.is_empty() && distinct(by_author().map(|it| it.family)).len() == 1 {
            let gives_no_year = self.parsed.years.is_empty();
            let fits = |it: &&TitleMatch| {
                let is_exact = it.likeness == Likeness::Exact && it.author == Some(Mention::FirstAuthor);
                is_exact && (it.fits_any_year || gives_no_year) || it.is_distinctive && (gives_no_year || it.is_undated)
            };
            of_other_year.extend(by_author().filter(fits).map(|it| it.end));
        }
        single_work(&of_other_year).map(|end| End { work: end.work, instance: None })
    }
}

/// An edition, or a work with none, whose title is like one of an entry's possible titles.
struct TitleMatch {
    end: End,
    family: Id,
    /// The index of the possible title.
    span: usize,
    likeness: Likeness,
    is_distinctive: bool,
    author: Option<Mention>,
    /// How far the edition's year is from the nearest that the entry gives.
    years_off: Option<i32>,
    is_undated: bool,
    /// A book is the same work in any year, but two articles with one title and author may be different works.
    fits_any_year: bool,
}

impl TitleMatch {
    /// Whether the year agrees, and the title and the author together leave no doubt.
    fn is_sure_in_its_year(&self) -> bool {
        let needed = match self.author {
            Some(Mention::FirstAuthor) => Likeness::Partial,
            Some(Mention::Author) => Likeness::Near,
            Some(Mention::Distant) if self.is_distinctive => Likeness::Exact,
            _ => return false,
        };
        self.years_off == Some(0) && self.likeness >= needed
    }

    fn is_plausible(&self) -> bool {
        let year_agrees = self.years_off == Some(0);
        match self.author {
            Some(Mention::FirstAuthor | Mention::Author) => true,
            Some(Mention::Distant | Mention::LastName) => self.is_distinctive,
            None => self.is_distinctive && year_agrees && self.likeness >= Likeness::Near,
        }
    }
}

fn is_one_typo_apart(one: &str, other: &str) -> bool {
    one.len().abs_diff(other.len()) <= 2 && strsim::osa_distance(one, other) == 1
}
