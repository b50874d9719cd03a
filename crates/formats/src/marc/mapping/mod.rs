//! Maps a MARC 21 bibliographic record to a description.
//!
//! The module `tables` says which field goes where, and `words` lists the words that the rules look for.

// A tag is written with three digits, as catalogers know it.
#![allow(clippy::zero_prefixed_literal)]

pub mod address;
pub mod authority;
pub mod authority_record;
mod carrier;
mod citations;
pub(crate) mod field_008;
mod languages;
mod links;
pub(crate) mod names;
pub mod nonsorting;
mod noted_links;
mod noted_work;
mod notes;
mod numbers;
pub mod online;
pub(crate) mod placement;
mod publication;
pub mod punctuation;
mod series;
pub(crate) mod subjects;
pub(crate) mod tables;
#[cfg(test)]
mod tests;
mod titles;
mod view;
pub mod wording;
mod words;

use std::hash::Hash;

use rustc_hash::FxHashMap;

pub use self::languages::link_to_original;
pub use self::links::stated_kind;
use self::view::RecordView;
use super::record::Record;
use crate::suppression::{MARC_SUBFIELD, MARC_TAG};
use stemma_model::description::Description;
use stemma_model::link::RelationKind;

/// Returns a record's description, or the reason to reject it. Each repair or loss is added to `warnings`.
pub fn describe(record: &Record, warnings: &mut Vec<String>) -> Result<Description, String> {
    let record = RecordView::new(record);
    let mut description = Description::default();
    titles::map(&record, &mut description, warnings)?;
    numbers::map(&record, &mut description, warnings);
    names::map(&record, &mut description, warnings);
    subjects::map(&record, &mut description);
    authority::drop_shared_uris(description.work.contributions.iter_mut().map(|it| &mut it.agent).collect());
    authority::drop_shared_uris(description.work.subjects.iter_mut().collect());
    publication::map(&record, &mut description);
    notes::map(&record, &mut description, warnings);
    carrier::map(&record, &mut description);
    numbers::add_doi_from_address(&mut description.edition);
    series::map(&record, &mut description);
    links::map(&record, &mut description, warnings);
    noted_links::map(&record, &mut description);
    citations::map(&record, &mut description);
    // Whether a text is a translation shows in its titles, contributors and links, so this comes last.
    languages::map(&record, &mut description, warnings);
    assume_own_author(&mut description);
    placement::map(&record, &mut description);
    description.suppressed = is_suppressed(record.raw);
    Ok(description)
}

/// Returns whether a record says that it is hidden from the public.
pub(crate) fn is_suppressed(record: &Record) -> bool {
    // Other systems use a 942 for dates and initials, so only a number or a plain yes counts here.
    let is_flag = |value: &str| {
        let value = value.trim().to_lowercase();
        matches!(value.as_bytes(), [b'1'..=b'9']) || matches!(value.as_str(), "y" | "yes" | "true")
    };
    record.tagged(MARC_TAG).flat_map(|field| field.all(MARC_SUBFIELD)).any(is_flag)
}

/// Gives the work's own author to each link to its original, a translation or another edition that names no author.
pub fn assume_own_author(description: &mut Description) {
    use RelationKind::{OtherEdition, TranslatedAs, TranslationOf};
    let creator = description.work.contributions.iter().find(|it| it.primary).map(|it| &it.agent);
    let Some(name) = creator.map(|agent| agent.personal_name.as_ref().unwrap_or(&agent.label)) else { return };
    for link in &mut description.links {
        if matches!(link.kind, TranslationOf | TranslatedAs | OtherEdition) && link.target.author.is_none() {
            link.target.author = Some(name.clone());
        }
    }
}

/// How many items with one key are compared. With no limit, a record with thousands of like fields would take minutes.
const MAX_COMPARISONS: usize = 200;

/// Removes each item that equals an earlier one. `key` is a part of the item that tells most items apart.
pub fn drop_repeats<T: PartialEq, K: Hash + Eq + ?Sized>(items: &mut Vec<T>, key: impl Fn(&T) -> &K) {
    if items.len() < 2 {
        return;
    }
    let mut first_with = FxHashMap::with_capacity_and_hasher(items.len(), Default::default());
    let is_new = |(at, item)| {
        let first = *first_with.entry(key(item)).or_insert(at);
        first == at || !items[first..at].iter().take(MAX_COMPARISONS).any(|earlier| earlier == item)
    };
    let is_kept: Vec<bool> = items.iter().enumerate().map(is_new).collect();
    let mut is_kept = is_kept.into_iter();
    items.retain(|_| is_kept.next().unwrap_or(true));
}
