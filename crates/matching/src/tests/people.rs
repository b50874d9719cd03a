//! Which names mean one person, given what their editions say.

use stemma_model::distinct;
use stemma_model::heading::Heading;

use super::marc::{Record, book};
use crate::edition::Edition;
use crate::headings::{Clusters, Contexts};

/// Returns how many people the first contributors are, and how many proposals there are. The names in `typed` are
/// taken as those of a table.
fn people_and_proposals(records: &[Record], typed: &[Record]) -> (usize, usize) {
    let editions: Vec<Edition> = records.iter().chain(typed).map(Record::edition).collect();
    let form = |(at, edition): (usize, &Edition)| Heading {
        transcribed: at >= records.len(),
        ..edition.description.work.contributions[0].agent.clone()
    };
    let forms: Vec<Heading> = editions.iter().enumerate().map(form).collect();
    let mut contexts = Contexts::default();
    for (form, edition) in forms.iter().zip(&editions) {
        contexts.entry(form).or_default().add(form, edition);
    }
    let grouping = Clusters::of(distinct(&forms), &Default::default()).group(&contexts, |_| None);
    (grouping.groups.len(), grouping.proposals.len())
}

#[test]
fn a_bare_name_does_not_join_a_child_or_the_dead() {
    let known = || [book("a", "Reed, Tom,$d1888-1936.", "The old mill").year(1920)];
    let typed = |title, year| book("b", "Reed, Tom", title).year(year);
    assert_eq!(people_and_proposals(&known(), &[typed("Locks", 1925)]), (1, 0));
    assert_eq!(people_and_proposals(&known(), &[typed("Locks", 1895)]), (2, 0));
    assert_eq!(people_and_proposals(&known(), &[typed("Flow fields", 1999).kind("ab")]), (2, 0));
    // A book may be a reprint.
    assert_eq!(people_and_proposals(&known(), &[typed("Locks", 1999)]), (2, 1));
    assert_eq!(people_and_proposals(&known(), &[typed("The old mill", 1999)]), (1, 0));
}

#[test]
fn an_undated_heading_joins_a_dated_one_on_evidence() {
    let with = |field: &str, title| {
        let known = book("a", "Reed, Tom,$d1950-", "Locks").with("650 #0$aCanals.").with("700 1#$aBlanc, Luc.");
        people_and_proposals(&[known, book("b", "Reed, Tom.", title).with(field)], &[])
    };
    assert_eq!(with("650 #0$aOpera.", "Arias"), (2, 1));
    assert_eq!(with("650 #0$aOpera.", "Locks"), (1, 0));
    assert_eq!(with("650 #0$aCanals.", "Weirs"), (1, 0));
    assert_eq!(with("700 1#$aBlanc, Luc.", "Weirs"), (1, 0));
}

#[test]
fn initials_join_the_one_full_name_that_fits() {
    let paper = |author| book("a", author, &format!("Notes of {author}"));
    assert_eq!(people_and_proposals(&[], &[paper("Okoro, Ada B."), paper("Okoro, A."), paper("Okoro, A. C.")]).0, 3);
    assert_eq!(
        people_and_proposals(&[], &[paper("Okoro, Ada B."), paper("Okoro, Ada"), paper("Okoro, A. B.")]),
        (1, 0)
    );

    let with_blanc = |author| paper(author).with("700 1#$aBlanc, Luc.");
    assert_eq!(people_and_proposals(&[], &[paper("Okoro, Ada"), paper("Okoro, Abel"), paper("Okoro, A.")]), (3, 2));
    assert_eq!(
        people_and_proposals(&[], &[with_blanc("Okoro, Ada"), paper("Okoro, Abel"), with_blanc("Okoro, A.")]),
        (2, 0)
    );
}
