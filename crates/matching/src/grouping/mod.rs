//! Groups editions into works, and works into families.
//!
//! A family is all the works of one creation, in any language or medium. A family of several works has a hub.
//!
//! Keys find the candidates. The reasons for and against each pair are then weighed, and the pair is joined, proposed
//! to a cataloger, or kept apart.

pub mod duplicates;
mod evidence;
mod family;
pub(crate) mod partition;
mod parts;
mod shared_keys;
pub(crate) mod weights;
mod works;

use crate::edition::Editions;
use crate::profile::Profile;
use crate::proposal::Proposal;
use crate::title_authority::TitleAuthority;
pub use evidence::{Comparison, compare, evidence};
pub use family::{Family, Member};
pub use weights::of_clue as weight_of_clue;

pub struct Grouping<'a> {
    /// The families in the order of their oldest ids, so that new works get their ids in the order of the file.
    pub families: Vec<Family<'a>>,
    /// The pairs of editions that share a key, and that a cataloger should decide on.
    pub proposals: Vec<Proposal>,
}

/// Groups some editions. They and the authority records must include all that a chain of candidate keys leads to.
pub fn group<'a>(editions: &'a Editions, authorities: &[TitleAuthority]) -> Grouping<'a> {
    let mut members: Vec<Member<'_>> = editions.iter().map(|(&id, edition)| Member { id, edition }).collect();
    // In this order, one more edition like another changes no decision.
    members.sort_by_cached_key(|member| (member.edition.profile.signature, member.order()));
    let profiles: Vec<&Profile> = members.iter().map(|member| &member.edition.profile).collect();

    let partition = partition::into_families(&profiles, &shared_keys::find(&profiles, authorities));
    let mut families = Vec::with_capacity(partition.families.len());
    for family in partition.families {
        let to_members = |work: Vec<usize>| {
            let mut work: Vec<Member<'_>> = work.into_iter().map(|index| members[index]).collect();
            work.sort_by_key(|member| member.order());
            work
        };
        let mut works: Vec<_> = works::split(&profiles, &family).into_iter().map(to_members).collect();
        works.sort_by_key(|work| work[0].order());
        families.push(Family { works });
    }
    families.sort_by_cached_key(|family| family.members().map(|member| member.id).min());

    let mut proposals: Vec<Proposal> =
        partition.proposals.into_iter().map(|it| it.map(|index| members[index].id)).collect();
    proposals.extend(families.iter().flat_map(|family| &family.works).flat_map(|work| duplicates::propose(work)));
    Grouping { families, proposals }
}
