//! From a MARC 21 bibliographic record to a description.
//!
//! Which field goes where is in [`tables`], and the words that the rules look for are in [`words`].

// A tag is written with three digits, as catalogers know it.
#![allow(clippy::zero_prefixed_literal)]

pub mod address;
pub mod authority;
pub mod authority_record;
mod carrier;
mod languages;
mod links;
mod names;
mod notes;
mod numbers;
mod publication;
pub mod punctuation;
mod series;
mod source;
mod subjects;
pub mod tables;
#[cfg(test)]
mod tests;
mod titles;
pub mod wording;
mod words;

use std::hash::Hash;

use rustc_hash::FxHashMap;

pub use self::languages::link_to_original;
pub use self::links::stated_kind;
use self::source::Source;
use super::record::Record;
use stemma_model::description::Description;
use stemma_model::link::RelationKind;

/// What the record says, or the cause of its rejection. Each repair or loss is added to `warnings`.
pub fn describe(record: &Record, warnings: &mut Vec<String>) -> Result<Description, String> {
    let source = Source::new(record);
    let mut description = Description::default();
    titles::map(&source, &mut description, warnings)?;
    numbers::map(&source, &mut description, warnings);
    names::map(&source, &mut description, warnings);
    subjects::map(&source, &mut description);
    authority::drop_pasted(description.work.contributions.iter_mut().map(|it| &mut it.agent).collect());
    authority::drop_pasted(description.work.subjects.iter_mut().collect());
    publication::map(&source, &mut description);
    notes::map(&source, &mut description, warnings);
    carrier::map(&source, &mut description);
    numbers::add_doi_of_address(&mut description.edition);
    series::map(&source, &mut description);
    links::map(&source, &mut description, warnings);
    // Whether a text is a translation shows in its titles, contributors and links, so this comes last.
    languages::map(&source, &mut description, warnings);
    assume_own_author(&mut description);
    Ok(description)
}

/// A link to its original or to another edition need not repeat the record's own author.
pub fn assume_own_author(description: &mut Description) {
    use RelationKind::{OtherEdition, TranslatedAs, TranslationOf};
    let creator = description.work.contributions.iter().find(|it| it.primary).map(|it| &it.agent);
    let Some(name) = creator.map(|agent| agent.personal_name.as_ref().unwrap_or(&agent.label)) else { return };
    for link in
        description.links.iter_mut().filter(|link| matches!(link.kind, TranslationOf | TranslatedAs | OtherEdition))
    {
        link.target.author.get_or_insert_with(|| name.clone());
    }
}

/// Removes each item that equals an earlier one. `key` is a part of the item that tells most items apart.
pub fn drop_repeats<T: PartialEq, K: Hash + Eq + ?Sized>(items: &mut Vec<T>, key: impl Fn(&T) -> &K) {
    if items.len() < 2 {
        return;
    }
    let mut first_with = FxHashMap::with_capacity_and_hasher(items.len(), Default::default());
    let is_new = |(at, item)| {
        let first = *first_with.entry(key(item)).or_insert(at);
        // Only so far back, or a record with thousands of like fields would take minutes.
        first == at || !items[first..at].iter().take(200).any(|earlier| earlier == item)
    };
    let mut kept = items.iter().enumerate().map(is_new).collect::<Vec<_>>().into_iter();
    items.retain(|_| kept.next().unwrap_or(true));
}
