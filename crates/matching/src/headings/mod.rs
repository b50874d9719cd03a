//! Decides which forms of headings are one agent, subject, series or genre.

mod cluster;
mod context;
pub mod dependence;
mod hierarchy;
mod people;
mod publishers;

use rustc_hash::FxHashMap;
use stemma_model::heading::{AuthorityStatus, Heading};
use stemma_model::id::Id;

use crate::keys::Key;
use crate::proposal::Proposal;
use crate::succession::{Group, apply_pins};
use crate::union_find::UnionFind;
pub use cluster::sort_by_preference;
pub use context::{Context, Contexts};
pub use hierarchy::{BroaderTerm, terms_that_close_cycles};
use people::People;

/// The form that is derived from each of some stated forms.
pub type DerivedForms = FxHashMap<Heading, Heading>;

/// The forms that names and authority records join, before their editions are weighed.
pub struct Clusters<'a> {
    clusters: Vec<Vec<&'a Heading>>,
    people: People<'a>,
}

/// What is decided about pairs of clusters, which are named by their indexes.
#[derive(Default)]
struct Verdicts {
    joins: Vec<[usize; 2]>,
    proposals: Vec<Proposal<usize>>,
}

pub struct Grouping<'a> {
    pub groups: Vec<Group<&'a Heading>>,
    /// The pairs of people and of publishers that a cataloger should decide on, each named by one of its forms.
    pub proposals: Vec<Proposal<&'a Heading>>,
}

impl<'a> Clusters<'a> {
    /// The forms must include every form that a chain of [`candidate_keys`] leads to.
    pub fn of(forms: Vec<&'a Heading>, derived: &DerivedForms) -> Self {
        let clusters = cluster::partition(forms, derived);
        Self { people: People::of(&clusters), clusters }
    }

    /// Returns the forms for which [`Self::group`] needs a context.
    pub fn forms_in_doubt(&self) -> Vec<&'a Heading> {
        self.people.forms_in_doubt()
    }

    /// Joins the variants of people's and publishers' names, and then moves each form that a cataloger has pinned.
    pub fn group(self, contexts: &Contexts<'_>, pin_of: impl Fn(&Heading) -> Option<Id>) -> Grouping<'a> {
        let mut verdicts = Verdicts::default();
        self.people.decide(contexts, &mut verdicts);
        publishers::decide(&self.clusters, &mut verdicts);

        let mut sets = UnionFind::new(self.clusters.len());
        for [one, other] in verdicts.joins {
            sets.join(one, other);
        }
        let forms = |set: Vec<usize>| set.into_iter().flat_map(|index| self.clusters[index].iter().copied()).collect();
        Grouping {
            groups: with_pins(sets.sets().into_iter().map(forms).collect(), pin_of),
            proposals: verdicts.proposals.into_iter().map(|it| it.map(|index| self.clusters[index][0])).collect(),
        }
    }
}

fn with_pins(clusters: Vec<Vec<&Heading>>, pin_of: impl Fn(&Heading) -> Option<Id>) -> Vec<Group<&Heading>> {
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
    let [of_person, _] = people::keys(form);
    let variants = of_person.into_iter().chain(publishers::key(form));
    Key::of_heading(form).chain(number_keys(form)).chain(dependence::stored_keys(form)).chain(variants)
}

/// Returns the keys to look up, whose owners have all the forms that a form may be joined with directly.
pub fn candidate_keys(form: &Heading) -> impl Iterator<Item = Key> {
    let [_, of_person] = people::keys(form);
    Key::of_heading(form).chain(number_keys(form).map(Key::backlink)).chain(of_person).chain(publishers::key(form))
}

/// A number joins a form only to an established one, so the two sides store opposite keys.
fn number_keys(form: &Heading) -> impl Iterator<Item = Key> {
    let keys = form.authority_numbers.iter().map(|number| Key::established_as(form, number));
    keys.map(|key| if form.standing == AuthorityStatus::Established { key } else { key.backlink() })
}
