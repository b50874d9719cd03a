//! Decides whether two imported records with the same number are versions of one record.

use stemma_model::description::Description;
use stemma_model::identifier::{Identifier, Scheme};

use crate::keys::Key;
use crate::normalize::title_words;

/// Whether two descriptions have the same title and part, or share an identifier. Two authority records must have the
/// same name or the same URIs.
pub fn may_be_same_record(one: &Description, other: &Description) -> bool {
    if let (Some(one), Some(other)) = (one.authority.first(), other.authority.first()) {
        return Key::name(one) == Key::name(other) || one.authorities == other.authorities;
    }
    if one.is_authority() || other.is_authority() {
        let label = |description: &Description| match &description.other_authority {
            Some(other) => Some(title_words(&other.label)),
            None => description.authority.first().map(|heading| title_words(&heading.full_label())),
        };
        return label(one) == label(other);
    }
    let title = |description: &Description| description.edition.titles.first().map(|it| title_words(&it.display()));
    let is_shared =
        |identifier: &Identifier| other.edition.identifiers.iter().any(|it| identifiers_agree(identifier, it));
    title(one) == title(other) || one.edition.identifiers.iter().any(is_shared)
}

fn identifiers_agree(one: &Identifier, other: &Identifier) -> bool {
    // A record lists its own former numbers as cancelled, but a cancelled ISBN or ISSN is mostly another publication's.
    let is_reliable = match one.scheme {
        Scheme::Oclc | Scheme::Lccn => one.valid || other.valid,
        _ => one.valid && other.valid,
    };
    is_reliable && one.scheme == other.scheme && one.value == other.value
}
