//! What is left to a cataloger, and the reasons given.

use stemma_model::id::{Id, Kind};

use super::grouping::{AUTHOR, editions, instance};
use super::marc::{Record, book};
use crate::edition::Pins;
use crate::grouping::{compare, group};
use crate::neighbors::{self, Neighbor};
use crate::proposal::{Outcome, Proposal, ProposalKind};

fn proposals(records: &[Record]) -> Vec<Proposal> {
    let editions = editions(records.iter());
    let grouping = group(&editions, &[]);
    let mut all = Vec::new();
    for family in &grouping.families {
        all.extend(family.members().map(|member| Neighbor { member, family: family.works[0][0].id }));
    }
    let near = neighbors::propose(all, |_| true);
    // The queue keeps the first proposal about a pair.
    if grouping.proposals.is_empty() { near } else { grouping.proposals }
}

fn kinds(records: &[Record]) -> Vec<ProposalKind> {
    proposals(records).iter().map(|proposal| proposal.kind).collect()
}

#[test]
fn a_weak_conflict_is_proposed_with_its_reasons() {
    let found = proposals(&[book("a", AUTHOR, "Birds :$bherons"), book("b", AUTHOR, "Birds :$bducks").year(2001)]);
    let [only] = &found[..] else { panic!("{found:?}") };
    assert!(only.pair.contains(&instance(1)) && only.pair.contains(&instance(2)));
    let reasons: Vec<(&str, i16)> = only.reasons.iter().map(|it| (&*it.text, it.weight)).collect();
    assert_eq!(reasons, [("same title and author", 70), ("the subtitles differ", -35)]);

    assert_eq!(kinds(&[book("a", AUTHOR, "Birds :$bherons"), book("b", AUTHOR, "Birds :$bducks").kind("gm")]), []);
}

#[test]
fn near_titles_translations_and_collections_are_proposed() {
    let original = || book("a", AUTHOR, "The entrance to the harbor");
    assert_eq!(kinds(&[original(), book("b", AUTHOR, "Entrance of the harbors")]), [ProposalKind::SameWork]);
    assert_eq!(
        kinds(&[original(), book("b", AUTHOR, "L'entrée du havre").language("fre")]),
        [ProposalKind::Translation]
    );
    assert_eq!(kinds(&[original(), book("b", AUTHOR, "River birds")]), []);
    assert_eq!(kinds(&[original(), book("b", "Okoro, Ada", "Entrance of the harbors")]), []);
    let selection = |number, title| book(number, AUTHOR, title).with("240 10$aPoems.$kSelections");
    assert_eq!(kinds(&[selection("a", "Early verse"), selection("b", "Last lines")]), [ProposalKind::SameWork]);
}

#[test]
fn two_records_of_one_edition_are_proposed_as_duplicates() {
    let edition = |number| book(number, AUTHOR, "Tides").with("020 ##$a080442957X").with("300 ##$a120 p.");
    assert_eq!(kinds(&[edition("a"), edition("b")]), [ProposalKind::DuplicateEdition]);
    assert_eq!(kinds(&[edition("a"), book("b", AUTHOR, "Tides").year(1990)]), []);
}

#[test]
fn a_link_between_different_uniform_titles_is_a_doubtful_group() {
    let records = [
        book("a", AUTHOR, "Oiseaux").with("240 10$aRiver birds"),
        book("b", AUTHOR, "Ports").with("240 10$aHarbors").with("775 08$wa"),
    ];
    assert_eq!(kinds(&records), [ProposalKind::DoubtfulGroup]);
}

#[test]
fn what_only_pins_keep_apart_is_proposed() {
    let pins = |number| Pins { work: Some(Id::new(Kind::Work, number)), family: Some(Id::new(Kind::Hub, number)) };
    let found = proposals(&[book("a", AUTHOR, "Tides").pinned(pins(1)), book("b", AUTHOR, "Tides").pinned(pins(2))]);
    assert_eq!(Vec::from_iter(found.iter().map(|it| (it.kind, it.likelihood))), [(ProposalKind::SameWork, 70)]);
}

#[test]
fn a_comparison_gives_each_of_the_three_outcomes() {
    let outcome =
        |other: Record| compare(&book("a", AUTHOR, "Birds :$bherons").edition(), &other.edition(), &[]).outcome;
    assert_eq!(outcome(book("b", AUTHOR, "Birds")), Outcome::Join);
    assert_eq!(outcome(book("b", AUTHOR, "Birds :$bducks")), Outcome::Propose);
    assert_eq!(outcome(book("b", AUTHOR, "Birds").kind("gm")), Outcome::KeepApart);
    assert_eq!(outcome(book("b", "Okoro, Ada", "Tides")), Outcome::KeepApart);
}
