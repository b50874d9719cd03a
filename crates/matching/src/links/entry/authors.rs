//! Looks for a contributor's name among the authors that an entry gives.

use stemma_formats::bibliography::Span;
use stemma_model::entity::Named;
use stemma_model::text::fold;

use super::is_one_typo_apart;
use crate::normalize::direct_order;

const NAME_SUFFIXES: &[&str] = &["jr", "sr", "ii", "iii", "iv"];
/// Words that may stand beside a last name that has no forename.
const CONNECTING_WORDS: &[&str] = &["and", "by", "ed", "eds", "et", "hg", "hrsg", "und"];
const MIN_LETTERS_FOR_TYPO: usize = 5;

/// Where an entry names an agent, from the weakest sign to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mention {
    /// The last name comes somewhere before the title, perhaps with another forename.
    LastName,
    /// The name begins the entry, but words that are not names come between it and the title.
    Distant,
    /// The name is among the authors.
    Author,
    /// The name is the first before the title, or follows a title that begins the entry.
    FirstAuthor,
}

/// Returns the strongest way in which an entry gives some form of an agent's name, if a span is its title.
pub fn mention(agent: &Named, span: &Span) -> Option<Mention> {
    let mentions = agent.forms().filter_map(|form| match &form.personal_name {
        Some(_) => of_person(&direct_order(form), span),
        None => of_body(&fold(&form.label), span),
    });
    mentions.max()
}

/// Returns the last name in a folded name that is in direct order.
pub fn last_name(person: &str) -> Option<&str> {
    person.rsplit(' ').find(|word| !NAME_SUFFIXES.contains(word))
}

fn of_body(name: &str, span: &Span) -> Option<Mention> {
    format!(" {} ", span.before).contains(&format!(" {name} ")).then_some(Mention::FirstAuthor)
}

fn of_person(person: &str, span: &Span) -> Option<Mention> {
    let name: Vec<&str> = person.split(' ').filter(|word| !NAME_SUFFIXES.contains(word)).collect();
    let (forename, last_name) = (*name.first()?, *name.last()?);
    let is_title_first = span.before.is_empty();
    let authors = if is_title_first { &span.after } else { &span.before };
    let is_number = |word: &&str| word.starts_with(|it: char| it.is_ascii_digit());
    let mut words: Vec<&str> = authors.split(' ').skip_while(is_number).take_while(|word| !is_number(word)).collect();
    words.retain(|word| !NAME_SUFFIXES.contains(word));
    if is_title_first {
        words.truncate(name.len() + 1);
    }

    // `J`, `JK` and `Jo` may all be `Joanne`, and `Joanne` may be the catalog's `J`.
    let fits_forename = |word: &str| {
        let is_same_initial =
            word.len() <= 3 && !CONNECTING_WORDS.contains(&word) && word.chars().next() == forename.chars().next();
        forename.starts_with(word) || word.starts_with(forename) || is_same_initial || is_misspelled(word, forename)
    };
    let mention_at = |position: usize| {
        let before = &words[position.saturating_sub(name.len().max(3))..position];
        let next = words.get(position + 1).copied();
        let has_no_forename = before.last().copied().into_iter().chain(next).all(|it| CONNECTING_WORDS.contains(&it));
        let agrees = name.len() == 1 || has_no_forename || before.iter().copied().chain(next).any(fits_forename);
        // One word at the start of an entry is more often a name than a title.
        let may_be_name = is_title_first && !span.text.trim().contains(' ') && words[0] != "by";
        let is_first = position <= name.len() + 1 && !may_be_name && words[position] == last_name;
        match (agrees, span.follows_authors, is_first) {
            (true, true, true) => Mention::FirstAuthor,
            (true, true, false) => Mention::Author,
            (true, false, true) if !span.is_secondary => Mention::Distant,
            _ => Mention::LastName,
        }
    };
    let is_last_name = |position: &usize| words[*position] == last_name || is_misspelled(words[*position], last_name);
    (0..words.len()).filter(is_last_name).map(mention_at).max()
}

fn is_misspelled(word: &str, name: &str) -> bool {
    word.len().min(name.len()) >= MIN_LETTERS_FOR_TYPO && is_one_typo_apart(word, name)
}
