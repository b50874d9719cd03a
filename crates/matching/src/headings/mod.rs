//! Decides which forms of headings are one agent, subject, series or genre.

mod cluster;
pub mod dependence;
mod hierarchy;

use rustc_hash::FxHashMap;
use stemma_model::heading::{AuthorityStatus, Heading};
use stemma_model::id::Id;

use crate::keys::Key;
use crate::succession::{Group, apply_pins};
pub use cluster::sort_by_preference;
pub use hierarchy::{BroaderTerm, terms_that_close_cycles};

/// The form that is derived from each of some stated forms.
pub type DerivedForms = FxHashMap<Heading, Heading>;

/// Clusters forms, and then moves each one that a cataloger has pinned to an entity.
///
/// The forms must include every form that a chain of [`candidate_keys`] leads to.
pub fn group<'a>(
    forms: Vec<&'a Heading>,
    derived: &DerivedForms,
    pin_of: impl Fn(&Heading) -> Option<Id>,
) -> Vec<Group<&'a Heading>> {
    let clusters = cluster::partition(forms, derived);
    // A pinned form stays pinned when its records gain the number of an authority record.
    let mut inherited_pins: FxHashMap<&Heading, Id> = FxHashMap::default();
    for cluster in &clusters {
        for &form in cluster {
            if let Some(plain) = form.without_authority_numbers()
                && let Some(pin) = pin_of(&plain).filter(|_| cluster.contains(&&plain))
            {
                inherited_pins.insert(form, pin);
            }
        }
    }
    apply_pins(clusters, |form| pin_of(form).or_else(|| inherited_pins.get(form).copied()))
}

/// Returns the keys to store for a form, by which other forms find it.
pub fn stored_keys(form: &Heading) -> impl Iterator<Item = Key> {
    Key::of_heading(form).chain(number_keys(form)).chain(dependence::stored_keys(form))
}

/// Returns the keys to look up, whose owners have all the forms that a form may be joined with directly.
pub fn candidate_keys(form: &Heading) -> impl Iterator<Item = Key> {
    Key::of_heading(form).chain(number_keys(form).map(Key::backlink))
}

/// A number joins a form only to an established one, so the two sides store opposite keys.
fn number_keys(form: &Heading) -> impl Iterator<Item = Key> {
    let keys = form.authority_numbers.iter().map(|number| Key::established_as(form, number));
    keys.map(|key| if form.standing == AuthorityStatus::Established { key } else { key.backlink() })
}
