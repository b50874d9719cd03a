//! Finds the work that an entry of a bibliography names.

use super::one_work;
use crate::keys::{Key, direct_order};
use crate::workspace::Workspace;
use stemma_db::Result;
use stemma_formats::bibliography::{self, Span};
use stemma_model::codes::Format;
use stemma_model::distinct;
use stemma_model::entity::{End, Named, Work};
use stemma_model::id::{Id, Kind};
use stemma_model::text::fold;

const MAX_PROPOSED: usize = 5;
const SUFFIXES: &[&str] = &["jr", "sr", "ii", "iii", "iv"];

#[derive(Default)]
pub struct Found {
    pub sure: Option<End>,
    /// Works that it may name, where it is not sure.
    pub proposed: Vec<Id>,
    /// What would make it worth looking again.
    pub keys: Vec<Key>,
}

/// An edition, or a work with none, that has a title of the entry.
struct Candidate {
    end: End,
    family: Id,
    has_author: bool,
    has_year: bool,
    /// A book is the same work in any year. Two articles of one title and author may well be two.
    may_be_of_any_year: bool,
}

pub async fn find(workspace: &mut Workspace<'_>, text: &str, citing: Id) -> Result<Found> {
    let reading = bibliography::read(text);
    let numbers: Vec<Key> = reading.identifiers.iter().filter_map(Key::identifier).collect();
    let titles: Vec<Key> = reading.titles.iter().map(|span| Key::cited_title(&span.text)).collect();
    let mut found = Found { keys: [&numbers[..], &titles].concat(), ..Found::default() };
    let owners = workspace.owners(&found.keys, Kind::MEMBERS).await?;
    load_with_creators(workspace, owners.all()).await?;

    let ends = |key: Key| owners.of(key).iter().map(|id| workspace.end(*id)).collect::<Vec<End>>();
    found.sure = numbers.iter().find_map(|key| one_work(&ends(*key)));
    for (span, key) in reading.titles.iter().zip(titles) {
        if found.sure.is_some() {
            break;
        }
        let others = ends(key).into_iter().filter(|end| end.work != citing);
        let candidates: Vec<Candidate> =
            others.filter_map(|end| Candidate::of(workspace, end, span, &reading.years)).collect();
        let ends_of = |test: &dyn Fn(&Candidate) -> bool| {
            candidates.iter().filter(|it| test(it)).map(|it| it.end).collect::<Vec<End>>()
        };
        let of_that_year = ends_of(&|it| it.has_author && it.has_year);
        let of_any_year = ends_of(&|it| it.has_author && (it.may_be_of_any_year || reading.years.is_empty()));
        let is_one_family = distinct(candidates.iter().filter(|it| it.has_author).map(|it| it.family)).len() == 1;
        found.sure = match of_that_year.is_empty() {
            false => one_work(&of_that_year),
            true => one_work(&of_any_year).filter(|_| is_one_family).map(|end| End { instance: None, ..end }),
        };
        let is_telling = fold(&span.text).split(' ').count() >= 4;
        found.proposed.extend(ends_of(&|it| it.has_author || is_telling && it.has_year).iter().map(|end| end.work));
    }
    found.proposed = distinct(found.proposed).into_iter().filter(|_| found.sure.is_none()).take(MAX_PROPOSED).collect();
    Ok(found)
}

async fn load_with_creators(workspace: &mut Workspace<'_>, members: Vec<Id>) -> Result<()> {
    workspace.load(&members).await?;
    let works = distinct(members.iter().map(|id| workspace.end(*id).work));
    workspace.load(&works).await?;
    let contributions = works.iter().filter_map(|id| workspace.get::<Work>(*id)?.description.contributions.first());
    workspace.load(&contributions.map(|first| first.agent).collect::<Vec<_>>()).await
}

/// Whether a list of authors starts with this person: the last name, and beside it no other forename or initial.
fn names_first(authors: &str, person: &str) -> bool {
    let name: Vec<&str> = person.split(' ').filter(|word| !SUFFIXES.contains(word)).collect();
    let words: Vec<&str> =
        authors.split(' ').take_while(|word| !word.starts_with(|it: char| it.is_ascii_digit())).collect();
    let (Some(first), Some(last)) = (name.first(), name.last()) else { return false };
    let Some(place) = words.iter().take(name.len() + 2).position(|word| word == last) else { return false };
    // `J`, `JK` and `Jo` may all be `Joanne`, and `Joanne` may be the catalog's `J`.
    let fits = |word: &&str| {
        first.starts_with(*word)
            || word.starts_with(first)
            || word.len() <= 2 && word.chars().next() == first.chars().next()
    };
    let beside = [words.first(), words.get(place + 1)];
    name.len() == 1 || words.len() == 1 || beside.into_iter().flatten().filter(|word| *word != last).any(fits)
}

impl Candidate {
    fn of(workspace: &Workspace<'_>, end: End, span: &Span, years: &[i32]) -> Option<Self> {
        let work = workspace.get::<Work>(end.work)?;
        let edition = work.editions.iter().find(|edition| Some(edition.id) == end.instance);
        let creator = work.description.contributions.first().and_then(|first| workspace.get::<Named>(first.agent));
        let is_before = |name: String| format!(" {} ", span.before).contains(&format!(" {name} "));

        let has_author = match creator {
            Some(creator) => creator.forms().any(|form| match &form.personal_name {
                Some(name) => span.follows_authors && names_first(&span.before, &direct_order(name)),
                None => is_before(fold(&form.label)),
            }),
            // An entry for something anonymous starts with its title.
            None => span.before.is_empty(),
        };
        Some(Self {
            end,
            family: work.hub.unwrap_or(end.work),
            has_author,
            // A title in quotes is not a book's.
            has_year: edition
                .filter(|it| !span.is_quoted || !it.formats.contains(&Format::Book))
                .and_then(|it| it.year)
                .is_some_and(|year| years.contains(&year)),
            may_be_of_any_year: creator.is_some()
                && !span.is_quoted
                && !span.goes_on
                && edition.is_none_or(|it| !it.formats.contains(&Format::Article)),
        })
    }
}
