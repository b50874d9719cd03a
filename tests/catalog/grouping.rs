//! Which editions share a work, and which works a hub.

use super::grouping;
use crate::support::{Library, Marc, at, book};

const AUTHOR: &str = "Marsh, Lena";

/// The order of import must not matter.
#[track_caller]
fn assert_grouped(records: &[Marc], expected: &[&str]) {
    let (together, backwards) = (Library::new(), Library::new());
    together.load(records);
    records.iter().rev().for_each(|record| _ = backwards.load(std::slice::from_ref(record)));
    assert_eq!(grouping(&together.serve()), expected);
    assert_eq!(grouping(&backwards.serve()), expected);
    backwards.assert_sound();
}

fn french(number: &str, title: &str, translator: &str) -> Marc {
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
fn volumes_films_guides_omnibuses_and_namesakes_stay_apart() {
    let records = [
        book("a", AUTHOR, "Tides.$nVolume 1").with("020 ##$a080442957X"),
        book("b", AUTHOR, "Tides.$nVolume 2").with("020 ##$a080442957X"),
        book("c", "Marsh, Lena,$d1820-1890.", "River birds"),
        book("d", AUTHOR, "River birds").kind("gm"),
        book("e", AUTHOR, "River birds :$ba study guide"),
        book("f", AUTHOR, "River birds ;$band, Harbors"),
        book("g", "Marsh, Lena,$d1920-", "River birds"),
        french("h", "Oiseaux, et autres contes", "Blanc, Luc"),
    ];
    assert_grouped(&records, &["a", "b", "c", "d", "e", "f", "g", "h"]);
}

#[test]
fn parts_that_all_link_to_their_set_stay_apart() {
    let part = |number, name: &str| book(number, "", &format!("Census.$p{name}")).with("776 08$tCensus$wc");
    let library = Library::new();
    library.load(&[part("a", "Maine"), part("b", "Ohio"), book("c", "", "Census.$pOhio")]);
    assert_eq!(grouping(&library.serve()), ["a", "b+c"]);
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
fn a_cancelled_number_is_found_and_joins_nothing() {
    let library = Library::new();
    library.load(&[
        book("a", "", "Tides").kind("as").with("022 ##$a0000-0027$y0000-0019"),
        book("b", "", "Tides").kind("as").with("022 ##$a0000-0019"),
        book("c", "", "Harbors").with("020 ##$z080442957X"),
        book("d", "", "Harbors").with("020 ##$z080442957X").with("035 ##$a(OCoLC)ocm00045871"),
    ]);
    let server = library.serve();
    assert_eq!(grouping(&server), ["a", "b", "c", "d"]);
    for (typed, number) in [
        ("0000-0019", "b"),
        ("0-8044-2957-x (pbk.)", "c"),
        ("(OCoLC)45871", "d"),
        ("(Other)45871", "null"),
        ("(OCoLC)VEND45-X871", "null"),
    ] {
        let data =
            server.ask(&format!(r#"{{ instance(identifier: "{typed}") {{ sourceRecords {{ controlNumber }} }} }}"#));
        assert_eq!(at(&data, "instance.sourceRecords.controlNumber"), [number], "{typed}");
    }
}

on_both_databases! {
    fn an_import_that_regroups_leaves_redirects(library) {
        library.load(&[book("a", AUTHOR, "River birds"), book("b", AUTHOR, "Birds of the river"), french("c", "Oiseaux", "Blanc, Luc")]);
        let before = library.serve().editions("work { id hub { id } }");
        let [first, second] = ["a", "b"].map(|number| at(&before[number], "work.id").remove(0));
        let hub = at(&before["a"], "work.hub.id").remove(0);

        library.load(&[book("b", AUTHOR, "Birds of the river").with("240 10$aRiver birds"), book("c", "", "").deleted()]);
        library.assert_sound();
        let server = library.serve();
        assert_eq!(grouping(&server), ["a+b"]);
        for former in [second, hub] {
            assert_eq!(at(&server.ask(&format!(r#"{{ node(id: "{former}") {{ id }} }}"#)), "node.id"), [first.as_str()]);
        }
    }

    fn editions_span_the_hub_and_instances_do_not(library) {
        library.load(&[
            book("a", AUTHOR, "River birds").year(1990),
            book("b", AUTHOR, "River birds").year(1950),
            french("c", "Oiseaux", "Blanc, Luc").year(1970),
            book("d", AUTHOR, "River birds").kind("im").year(2010),
        ]);
        let work = library.serve().work("a", r#"
            hub { title works { totalCount } }
            instances { nodes { year } }
            editions(sort: NEWEST) { nodes { year } }
            french: editions(filter: { languages: ["fre", "ger"] }) { nodes { year } }
            late: editions(filter: { formats: ["book"], yearFrom: 1960, yearTo: 2020 }) { nodes { year } }"#);
        assert_eq!(work["hub"].to_string(), r#"{"title":"River birds","works":{"totalCount":3}}"#);
        assert_eq!(at(&work, "instances.nodes.year"), ["1950", "1990"]);
        assert_eq!(at(&work, "editions.nodes.year"), ["2010", "1990", "1970", "1950"]);
        assert_eq!(at(&work, "french.nodes.year"), ["1970"]);
        assert_eq!(at(&work, "late.nodes.year"), ["1970", "1990"]);
    }
}
