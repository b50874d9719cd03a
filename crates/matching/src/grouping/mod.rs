//! Groups editions into works, and works into families.
//!
//! A family is all the works of one creation, in any language or medium. A family of several works has a hub.

mod evidence;
mod family;
mod partition;
mod works;

use stemma_model::entity::Clue;
use stemma_model::id::Id;
use stemma_model::text::fold;

use crate::edition::{Edition, Editions};
use crate::profile::Profile;
pub use evidence::evidence;
pub use family::{Family, Member};
use partition::WeakConflict;

pub struct Grouping<'a> {
    /// The families in the order of their oldest ids, so that new works get their ids in the order of the file.
    pub families: Vec<Family<'a>>,
    pub near_matches: Vec<NearMatch>,
}

/// Two editions that share a clue, and that only a weak conflict keeps apart.
#[derive(Debug)]
pub struct NearMatch {
    pub editions: [Id; 2],
    /// How likely they are to be the same creation, from 0 to 100.
    pub likelihood: u8,
    pub reason: String,
}

/// Groups some editions. They must include every edition that a chain of [`Edition::candidate_keys`] leads to.
pub fn group(editions: &Editions) -> Grouping<'_> {
    let mut members: Vec<Member<'_>> = editions.iter().map(|(&id, edition)| Member { id, edition }).collect();
    members.sort_by_cached_key(|member| member.order());
    let profiles: Vec<&Profile> = members.iter().map(|member| &member.edition.profile).collect();

    let (partition, conflicts) = partition::into_families(&profiles);
    let mut families = Vec::with_capacity(partition.len());
    for family in partition {
        let to_members = |work: Vec<usize>| work.into_iter().map(|index| members[index]).collect();
        families.push(Family { works: works::split(&profiles, &family).into_iter().map(to_members).collect() });
    }
    families.sort_by_cached_key(|family| family.members().map(|member| member.id).min());

    let near_matches = conflicts.iter().map(|conflict| near_match(conflict, &members)).collect();
    Grouping { families, near_matches }
}

fn near_match(conflict: &WeakConflict, members: &[Member<'_>]) -> NearMatch {
    let [one, other] = conflict.members.map(|index| members[index]);
    // A shared number counts for more than any similarity of the titles.
    let for_number = if conflict.clue == Clue::Number { 50 } else { 0 };
    let for_titles = 50.0 * strsim::sorensen_dice(&folded_title(one.edition), &folded_title(other.edition));
    NearMatch {
        editions: [one.id, other.id],
        likelihood: for_number + for_titles as u8,
        reason: format!("{}, but {}", conflict.clue.description(), conflict.difference),
    }
}

fn folded_title(edition: &Edition) -> String {
    let title = edition.description.edition.titles.first();
    title.map(|title| fold(&format!("{:.200}", title.full()))).unwrap_or_default()
}
