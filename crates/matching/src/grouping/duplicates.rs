//! Finds the records of a work that may describe one edition.

use rustc_hash::{FxHashMap, FxHashSet};
use stemma_model::description::EditionDescription;
use stemma_model::entity::Clue;
use stemma_model::heading::Heading;
use stemma_model::id::Kind;
use stemma_model::identifier::Scheme;
use stemma_model::text::fold;

use super::family::Member;
use crate::keys::Key;
use crate::proposal::{Outcome, Proposal, ProposalKind, Weighing};
use crate::spelling::Words;

/// Counts of pages differ by this much as catalogers take in or leave out the last leaves.
const PAGE_TOLERANCE: u32 = 4;

/// Proposes each edition of a work with the first that has one of its numbers, or its year and publisher.
pub fn propose(work: &[Member<'_>]) -> Vec<Proposal> {
    let mut proposals = Vec::new();
    if work.len() < 2 {
        return proposals;
    }
    let mut first_with_key: FxHashMap<_, Member<'_>> = FxHashMap::default();
    let mut weighed = FxHashSet::default();
    for &member in work.iter().filter(|member| member.id.kind() == Kind::Instance) {
        let edition = &member.edition.description.edition;
        let imprint =
            edition.year().zip(publisher(edition)).map(|(year, name)| Key::work_title(&name, &year.to_string()));
        for key in numbers(member).chain(imprint) {
            let first = *first_with_key.entry((key, &edition.formats, &edition.carrier_types)).or_insert(member);
            if first.id != member.id && weighed.insert([first.id, member.id]) {
                let weighing = weigh(first, member);
                if weighing.outcome() != Outcome::KeepApart {
                    proposals.push(weighing.propose(ProposalKind::DuplicateEdition, [first.id, member.id]));
                }
            }
        }
    }
    proposals
}

fn numbers(member: Member<'_>) -> impl Iterator<Item = Key> {
    member.edition.profile.edition_clues.owned.iter().filter(|(clue, _)| *clue == Clue::Number).map(|(_, key)| *key)
}

fn publisher(edition: &EditionDescription<Heading>) -> Option<String> {
    Some(fold(&edition.publication()?.agents.first()?.label))
}

fn weigh(one: Member<'_>, other: Member<'_>) -> Weighing {
    let [ours, theirs] = [one, other].map(|member| &member.edition.description.edition);
    let mut weighing = Weighing::of("same work and format", 10);
    let isbns = |edition: &EditionDescription<Heading>| {
        edition.identifiers.iter().any(|it| it.valid && it.scheme == Scheme::Isbn)
    };
    if numbers(one).any(|key| numbers(other).any(|it| it == key)) {
        weighing.add("same standard number", 50);
    } else {
        weighing.add_if(isbns(ours) && isbns(theirs), "the ISBNs differ", -40);
    }
    let mut compare = |is_same: Option<bool>, same: (&'static str, i16), different: (&'static str, i16)| {
        if let Some(is_same) = is_same {
            let (text, weight) = if is_same { same } else { different };
            weighing.add(text, weight);
        }
    };
    let years = ours.year().zip(theirs.year()).map(|(one, other)| one == other);
    compare(years, ("same year", 10), ("the years differ", -30));
    let publishers = publisher(ours).zip(publisher(theirs)).map(|(one, other)| one == other);
    compare(publishers, ("same publisher", 10), ("the publishers differ", -10));
    let pages = ours.page_count.zip(theirs.page_count).map(|(one, other)| one.abs_diff(other) <= PAGE_TOLERANCE);
    compare(pages, ("same number of pages", 15), ("the numbers of pages differ", -35));
    let statement = |edition: &EditionDescription<Heading>| edition.edition_statement.as_deref().map(fold);
    weighing.add_if(statement(ours) != statement(theirs), "the edition statements differ", -20);
    let [ours, theirs] = [one, other].map(|member| Words::of(&member.edition.profile.full_title));
    weighing.add_if(ours.conflicts_with(&theirs), "the titles differ", -30);
    weighing
}
