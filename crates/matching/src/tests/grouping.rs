//! Which editions share a work, and which works share a hub.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use stemma_model::entity::{Clue, Evidence};
use stemma_model::id::{Id, Kind};

use super::marc::{Record, book};
use crate::edition::{Editions, Pins};
use crate::grouping::{Family, Member, evidence, group};
use crate::keys::Key;

pub const AUTHOR: &str = "Marsh, Lena";

/// Each expected family gives the record numbers of each work joined by `+`, and the works joined by `/`.
///
/// The order of the records must not matter. Nor must it matter which record is imported last, so the candidates that
/// the keys of any one edition lead to must give the same family.
#[track_caller]
pub fn assert_grouped(records: &[Record], expected: &[&str]) {
    let all = editions(records.iter());
    assert_eq!(families(&all), expected);
    assert_eq!(families(&editions(records.iter().rev())), expected);
    for &id in all.keys() {
        for family in families(&candidates(&all, id)) {
            assert!(expected.contains(&family.as_str()), "the candidates of {id} give {family}");
        }
    }
}

pub fn instance(number: i64) -> Id {
    Id::new(Kind::Instance, number)
}

pub fn editions<'a>(records: impl Iterator<Item = &'a Record>) -> Editions {
    (1..).zip(records).map(|(number, record)| (instance(number), Arc::new(record.edition()))).collect()
}

/// Returns the editions that a chain of keys leads to from one of them.
fn candidates(all: &Editions, start: Id) -> Editions {
    let mut found = Editions::from([(start, all[&start].clone())]);
    loop {
        let keys: FxHashSet<Key> = found.values().flat_map(|edition| edition.candidate_keys()).collect();
        let mut others = all.iter().filter(|(id, _)| !found.contains_key(id));
        let Some((id, edition)) = others.find(|(_, it)| it.stored_keys().any(|key| keys.contains(&key))) else {
            return found;
        };
        found.insert(*id, edition.clone());
    }
}

pub fn families(editions: &Editions) -> Vec<String> {
    let number = |member: &Member<'_>| member.edition.labels[0].control_number.clone().unwrap();
    let work = |members: &Vec<Member<'_>>| sorted(members.iter().map(number)).join("+");
    let family = |family: &Family<'_>| sorted(family.works.iter().map(work)).join(" / ");
    sorted(group(editions, &[]).families.iter().map(family))
}

fn sorted(texts: impl Iterator<Item = String>) -> Vec<String> {
    let mut texts: Vec<String> = texts.collect();
    texts.sort();
    texts
}

fn french(number: &'static str, title: &str, translator: &str) -> Record {
    book(number, AUTHOR, title)
        .language("fre")
        .with("240 10$aRiver birds.$lFrench")
        .with(&format!("700 1#$a{translator},$etranslator."))
}

#[test]
fn the_same_author_and_title_are_one_work() {
    let records = [
        book("a", AUTHOR, "The baker's daughter"),
        book("b", AUTHOR, "The Baker’s Daughter :$ba novel"),
        book("c", "Okoro, Ada", "The baker's daughter"),
    ];
    assert_grouped(&records, &["a+b", "c"]);
}

#[test]
fn translations_and_recordings_share_a_hub() {
    let records = [
        book("a", AUTHOR, "River birds"),
        french("b", "Oiseaux de rivière", "Blanc, Luc"),
        french("c", "Les oiseaux du fleuve", "Blanc, Luc"),
        french("d", "Oiseaux de rivière", "Noir, Eva"),
        book("e", AUTHOR, "River birds").kind("im"),
    ];
    assert_grouped(&records, &["a / b+c / d / e"]);
}

#[test]
fn links_and_authority_uris_join_what_titles_cannot() {
    let hub = "$1http://id.loc.gov/resources/hubs/0000";
    let records = [
        book("a", "", "Harbor survey").with("035 ##$a(OCoLC)ocm00045871"),
        book("b", "", "Survey of harbors").with("776 08$iPrint version:$tHarbor survey$w(OCoLC)45871"),
        book("c", "", "Harbors surveyed").with("775 08$iRevision of:$tHarbor survey$wa"),
        book("d", "", "Estudio de puertos").language("spa").with("765 0#$tHarbor survey$wa"),
        book("e", "", "Tides").with(&format!("130 0#$aTide book{hub}")),
        book("f", "", "Gezeiten").language("ger").with(&format!("130 0#$aBook of tides.$lGerman{hub}")),
    ];
    assert_grouped(&records, &["a+b+c / d", "e / f"]);
}

#[test]
fn a_missing_value_or_a_common_title_is_not_agreement() {
    let records = [
        book("a", "", "Harbors"),
        book("b", AUTHOR, "Harbors").year(1931),
        book("c", AUTHOR, "Poems"),
        book("d", AUTHOR, "Poems").year(1950),
        book("e", "", "Annual report").with("110 2#$aAcme Tools, Inc."),
        book("f", "", "Annual report").with("110 2#$aAcme Tools, Inc.").year(1950),
    ];
    assert_grouped(&records, &["a", "b", "c", "d", "e", "f"]);
}

#[test]
fn films_guides_omnibuses_and_namesakes_stay_apart() {
    let records = [
        book("c", "Marsh, Lena,$d1820-1890.", "River birds"),
        book("d", AUTHOR, "River birds").kind("gm"),
        book("e", AUTHOR, "River birds :$ba study guide"),
        book("f", AUTHOR, "River birds ;$band, Harbors"),
        book("g", "Marsh, Lena,$d1920-", "River birds"),
        french("h", "Oiseaux, et autres contes", "Blanc, Luc"),
    ];
    assert_grouped(&records, &["c", "d", "e", "f", "g", "h"]);
}

#[test]
fn parts_that_all_link_to_their_set_stay_apart() {
    let part = |number, name: &str| book(number, "", &format!("Census.$p{name}")).with("776 08$tCensus$wc");
    assert_grouped(&[part("a", "Maine"), part("b", "Ohio"), book("c", "", "Census.$pOhio")], &["a", "b+c"]);
}

#[test]
fn a_creator_is_told_by_authority_and_forename() {
    let uri = "$0http://id.loc.gov/authorities/names/n00000001";
    let records = [
        book("a", &format!("Marsh, Lena{uri}"), "Tides"),
        book("b", &format!("Marsch, Helena{uri}"), "Tides"),
        book("c", "Okoro, Ada", "Chemistry"),
        book("d", "Okoro, Abel", "Chemistry"),
        book("e", "Blanc, Fyodor", "Waves"),
        book("f", "Blanc, Fedor", "Waves"),
        book("g", "Blanc, F.", "Waves"),
    ];
    assert_grouped(&records, &["a+b", "c", "d", "e+f+g"]);
}

#[test]
fn a_link_in_words_alone_joins() {
    let records = [
        book("a", AUTHOR, "River birds"),
        book("b", AUTHOR, "Oiseaux").language("fre").with("765 0#$tRiver birds"),
        book("c", AUTHOR, "Birds of the river").with("775 08$iRevision of:$aMarsh, Lena.$tRiver birds"),
    ];
    assert_grouped(&records, &["a+c / b"]);
}

#[test]
fn a_cancelled_number_joins_nothing() {
    let records = [
        book("a", "", "Tides").kind("as").with("022 ##$a0000-0027$y0000-0019"),
        book("b", "", "Tides").kind("as").with("022 ##$a0000-0019"),
        book("c", "", "Harbors").with("020 ##$z080442957X"),
        book("d", "", "Harbors").with("020 ##$z080442957X"),
    ];
    assert_grouped(&records, &["a", "b", "c", "d"]);
}

#[test]
fn pins_join_and_separate_whatever_the_clues_say() {
    let pins = |number| Pins { work: Some(Id::new(Kind::Work, number)), family: Some(Id::new(Kind::Hub, number)) };
    let records = [
        book("a", AUTHOR, "River birds").pinned(pins(1)),
        book("b", "Okoro, Ada", "Harbors").kind("gm").pinned(pins(1)),
        book("c", AUTHOR, "River birds").pinned(pins(2)),
    ];
    assert_grouped(&records, &["a+b", "c"]);
}

#[test]
fn a_link_is_evidence_for_both_of_its_ends() {
    let records = [book("a", "", "Harbor survey"), book("b", "", "Harbors surveyed").with("775 08$tHarbor survey$wa")];
    let editions = editions(records.iter());
    let evidence = evidence(&group(&editions, &[]).families[0], &[]);
    for (one, other) in [(1, 2), (2, 1)] {
        assert_eq!(evidence[&instance(one)], [Evidence { clue: Clue::Link, edition: Some(instance(other)) }]);
    }
}
