//! Finds the work that the text of an entry in a bibliography names.

use stemma_formats::bibliography::{self, Reading, Span};
use stemma_model::codes::Format;
use stemma_model::distinct;
use stemma_model::entity::{End, Named, Work};
use stemma_model::id::Id;
use stemma_model::text::fold;

use super::candidates::{Candidates, single_work};
use crate::keys::Key;
use crate::loaded::Entities;
use crate::normalize::direct_order;

const MAX_PROPOSED: usize = 5;
/// A title of this length is worth proposing on its year alone, with no matching author.
const MIN_WORDS_IN_DISTINCTIVE_TITLE: usize = 4;
const NAME_SUFFIXES: &[&str] = &["jr", "sr", "ii", "iii", "iv"];

/// An entry of a bibliography, parsed for matching.
pub struct BibliographyEntry {
    parsed: Reading,
    identifier_keys: Vec<Key>,
    /// The key of each possible title in `parsed`.
    title_keys: Vec<Key>,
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
        Self { parsed, identifier_keys, title_keys }
    }

    /// Returns the keys of the editions that the entry may name.
    pub fn keys(&self) -> Vec<Key> {
        self.identifier_keys.iter().chain(&self.title_keys).copied().collect()
    }

    /// Matches the entry by an identifier, or else by title, author and year.
    ///
    /// The first contributor of each candidate's work must be loaded too.
    pub fn find(&self, citing_work: Id, candidates: Candidates<'_>) -> EntryMatch {
        let Candidates { owners, entities } = candidates;
        let ends = |key: Key| owners.of(key).iter().map(|id| entities.end(*id));
        let by_identifier = self.identifier_keys.iter().find_map(|key| single_work(&Vec::from_iter(ends(*key))));
        if by_identifier.is_some() {
            return EntryMatch { cited: by_identifier, proposed: Vec::new() };
        }

        let mut proposed = Vec::new();
        for (span, key) in self.parsed.titles.iter().zip(&self.title_keys) {
            let others = ends(*key).filter(|end| end.work != citing_work);
            let matches: Vec<TitleMatch> =
                others.filter_map(|end| TitleMatch::of(entities, end, span, &self.parsed.years)).collect();
            if let Some(cited) = self.certain_match(&matches) {
                return EntryMatch { cited: Some(cited), proposed: Vec::new() };
            }
            let is_distinctive = fold(&span.text).split(' ').count() >= MIN_WORDS_IN_DISTINCTIVE_TITLE;
            let plausible = matches.iter().filter(|it| it.author_agrees || is_distinctive && it.year_agrees);
            proposed.extend(plausible.map(|it| it.end.work));
        }
        let mut proposed = distinct(proposed);
        proposed.truncate(MAX_PROPOSED);
        EntryMatch { cited: None, proposed }
    }

    /// Returns the one work by the entry's author that has an edition of its year, or else that any year may mean.
    fn certain_match(&self, matches: &[TitleMatch]) -> Option<End> {
        let by_author = || matches.iter().filter(|it| it.author_agrees);
        let of_that_year: Vec<End> = by_author().filter(|it| it.year_agrees).map(|it| it.end).collect();
        if !of_that_year.is_empty() {
            return single_work(&of_that_year);
        }
        if distinct(by_author().map(|it| it.family)).len() != 1 {
            return None;
        }
        let gives_no_year = self.parsed.years.is_empty();
        let of_any_year: Vec<End> =
            by_author().filter(|it| it.fits_any_year || gives_no_year).map(|it| it.end).collect();
        single_work(&of_any_year).map(|end| End { work: end.work, instance: None })
    }
}

/// An edition, or a work with none, that has one of an entry's possible titles.
struct TitleMatch {
    end: End,
    family: Id,
    author_agrees: bool,
    year_agrees: bool,
    /// A book is the same work in any year, but two articles with one title and author may be different works.
    fits_any_year: bool,
}

impl TitleMatch {
    fn of(entities: &Entities, end: End, span: &Span, years: &[i32]) -> Option<Self> {
        let work = entities.get::<Work>(end.work)?;
        let edition = work.editions.iter().find(|edition| Some(edition.id) == end.instance);
        let creator = work.description.contributions.first().and_then(|first| entities.get::<Named>(first.agent));

        let author_agrees = match creator {
            Some(creator) => precedes_title(creator, span),
            // The entry of an anonymous work starts with its title.
            None => span.before.is_empty(),
        };
        let year_agrees = edition.is_some_and(|edition| {
            // A title in quotation marks is not that of a book.
            let format_agrees = !span.is_quoted || !edition.formats.contains(&Format::Book);
            format_agrees && edition.year.is_some_and(|year| years.contains(&year))
        });
        let is_article = edition.is_some_and(|edition| edition.formats.contains(&Format::Article));
        let fits_any_year = creator.is_some() && !span.is_quoted && !span.goes_on && !is_article;
        Some(Self { end, family: work.hub.unwrap_or(end.work), author_agrees, year_agrees, fits_any_year })
    }
}

/// Whether some form of a creator's name stands before a title, where the entry gives its authors.
fn precedes_title(creator: &Named, span: &Span) -> bool {
    creator.forms().any(|form| match &form.personal_name {
        Some(_) => span.follows_authors && is_first_author(&span.before, &direct_order(form)),
        None => format!(" {} ", span.before).contains(&format!(" {} ", fold(&form.label))),
    })
}

/// Whether a list of authors starts with a person's last name, with no other forename or initial beside it.
fn is_first_author(authors: &str, person: &str) -> bool {
    let name: Vec<&str> = person.split(' ').filter(|word| !NAME_SUFFIXES.contains(word)).collect();
    let is_number = |word: &str| word.starts_with(|it: char| it.is_ascii_digit());
    let words: Vec<&str> = authors.split(' ').take_while(|word| !is_number(word)).collect();
    let (Some(forename), Some(last_name)) = (name.first(), name.last()) else { return false };
    let Some(position) = words.iter().take(name.len() + 2).position(|word| word == last_name) else { return false };
    if name.len() == 1 || words.len() == 1 {
        return true;
    }

    // `J`, `JK` and `Jo` may all be `Joanne`, and `Joanne` may be the catalog's `J`.
    let fits_forename = |word: &&str| {
        let is_same_initial = word.len() <= 2 && word.chars().next() == forename.chars().next();
        forename.starts_with(*word) || word.starts_with(forename) || is_same_initial
    };
    let neighbors = [words.first(), words.get(position + 1)];
    neighbors.into_iter().flatten().filter(|word| *word != last_name).any(fits_forename)
}
