//! Explains why each edition is in its family, and what speaks for and against a pair of editions.

use rustc_hash::FxHashMap;
use stemma_model::entity::{Clue, Evidence};
use stemma_model::id::{Id, Kind};

use super::family::{Family, Member};
use super::shared_keys::{self, Holder};
use super::weights::{self, Side};
use crate::edition::Edition;
use crate::neighbors;
use crate::profile::Profile;
use crate::proposal::{Outcome, Reason, Weighing};
use crate::title_authority::TitleAuthority;

/// Returns each kind of clue that each member shares within its family, with one edition that it shares it with.
pub fn evidence(family: &Family<'_>, authorities: &[TitleAuthority]) -> FxHashMap<Id, Vec<Evidence>> {
    let mut evidence: FxHashMap<Id, Vec<Evidence>> = FxHashMap::default();
    let members: Vec<Member<'_>> = family.members().collect();
    if members.len() < 2 {
        return evidence;
    }
    let profiles: Vec<&Profile> = members.iter().map(|member| &member.edition.profile).collect();
    for shared in shared_keys::find(&profiles, authorities) {
        let first_two = |is_wanted: &dyn Fn(&Holder) -> bool| {
            Vec::from_iter(shared.holders.iter().filter(|it| is_wanted(it)).take(2))
        };
        let mut partners = first_two(&|it| it.clue == shared.clue);
        partners.extend(first_two(&|it| !it.is_reference));
        partners.extend(first_two(&|it| it.is_reference));
        for holder in &shared.holders {
            let is_partner = |other: &&&Holder| {
                other.member != holder.member && super::partition::is_pair(*holder, ***other, shared.clue)
            };
            let Some(other) = partners.iter().find(is_partner).map(|it| members[it.member].id) else { continue };
            let known = evidence.entry(members[holder.member].id).or_default();
            // One's title proper may be the other's uniform title, and each is told what it has itself.
            let clue = if shared.clue == Clue::TitleProper { holder.clue } else { shared.clue };
            if known.iter().all(|it| it.clue != clue) {
                known.push(Evidence { clue, edition: (other.kind() == Kind::Instance).then_some(other) });
                known.sort_by_key(|it| it.clue);
            }
        }
    }
    evidence
}

/// What matching makes of two editions, if they are taken by themselves.
#[derive(Debug)]
pub struct Comparison {
    pub outcome: Outcome,
    pub reasons: Vec<Reason>,
}

/// Weighs two editions by the best clue that they share, or else by how near their titles are.
pub fn compare(one: &Edition, other: &Edition, authorities: &[TitleAuthority]) -> Comparison {
    let profiles = [&one.profile, &other.profile];
    if one.profile.facts.are_pinned_apart(&other.profile.facts) {
        let reasons = Weighing::of("a cataloger's change keeps them apart", -100).reasons();
        return Comparison { outcome: Outcome::KeepApart, reasons };
    }
    let weigh = |shared: shared_keys::SharedClue| {
        let side = |member: usize| {
            let clue = shared.holders.iter().find(|it| it.member == member)?.clue;
            Some(Side { edition: profiles[member], facts: &profiles[member].facts, clue })
        };
        let sides = side(0).zip(side(1))?;
        Some(match shared.clue {
            Clue::Decision => Weighing::of(shared.clue.description(), weights::of_clue(shared.clue)),
            _ => weights::weigh(sides.0, sides.1),
        })
    };
    if let Some(best) =
        shared_keys::find(&profiles, authorities).into_iter().filter_map(weigh).max_by_key(Weighing::total)
    {
        return Comparison { outcome: best.outcome(), reasons: best.reasons() };
    }
    match neighbors::weigh_pair(one, other) {
        Some(near) if near.outcome() != Outcome::KeepApart => {
            Comparison { outcome: Outcome::Propose, reasons: near.reasons() }
        }
        _ => Comparison {
            outcome: Outcome::KeepApart,
            reasons: Weighing::of("they have no clue in common", 0).reasons(),
        },
    }
}
