use proptest::prelude::*;

use super::*;

#[test]
fn apa_is_split_across_wrapped_authors_titles_and_addresses() {
    let page = "References\r\nMarsh, L., Okoro, A., &\r\nBlanc, L. (1990).\r\nBirds, Beasts and visu-\r\nalization. Tides, 2(1), 4-9. \
        https://doi.org/10.1000/\r\nabc\r\n12\r\nHarbor Society. (2001). Ports. Acme.\r\nvan der Berg, J. (n.d.). Dunes.\r\n";
    let first = "Marsh, L., Okoro, A., & Blanc, L. (1990). Birds, Beasts and visualization. Tides, 2(1), 4-9. https://doi.org/10.1000/abc";
    assert_eq!(entries(page), [first, "Harbor Society. (2001). Ports. Acme.", "van der Berg, J. (n.d.). Dunes."]);
    assert_eq!(read(first).identifiers[0].value, "10.1000/abc");
}

#[test]
fn dashes_stand_for_the_author_before() {
    let page = "Marsh, Lena. River Birds.\nAcme, 1990.\n———. “Tides.” Ocean Review, 1992.";
    assert_eq!(entries(page), ["Marsh, Lena. River Birds. Acme, 1990.", "Marsh, Lena. “Tides.” Ocean Review, 1992."]);
}

#[test]
fn only_the_next_number_starts_a_numbered_entry() {
    let page = "1. L. Marsh, Tides, vol.\n5. Acme, 1990.\n2. A. Okoro, Ports.\n";
    assert_eq!(entries(page), ["L. Marsh, Tides, vol. 5. Acme, 1990.", "A. Okoro, Ports."]);
    assert_eq!(entries("[7] One\ntwo\n[8] Three"), ["One two", "Three"]);
}

#[test]
fn a_skipped_number_an_undated_body_and_a_running_head_join_no_entries() {
    assert_eq!(entries("1. Marsh L. Tides. 1990.\n3. Okoro A. Ports. 1991.").len(), 2);
    let page = "Marsh, L. (1990). Tides. Acme.\nNoir 12\nHarbor Society. (n.d.). Ports.";
    assert_eq!(entries(page), ["Marsh, L. (1990). Tides. Acme.", "Harbor Society. (n.d.). Ports."]);
}

#[test]
fn hanging_indents_and_gaps_separate_entries_that_have_no_author() {
    assert_eq!(entries("Beowulf. Trans.\n    A. Okoro\nThe Edda\n"), ["Beowulf. Trans. A. Okoro", "The Edda"]);
    assert_eq!(entries("Beowulf.\nAcme.\n\nThe Edda."), ["Beowulf. Acme.", "The Edda."]);
}

#[test]
fn labels_may_be_keys_bullets_or_numbers_on_lines_of_their_own() {
    let expected = ["L. Marsh, Tides. Acme, 1990.", "A. Okoro, Ports."];
    for (first, second) in [("[Mar90] ", "[Oko] "), ("• ", "• "), ("1.\n", "2.\n"), ("1\n", "2\n"), ("(1) ", "(2) ")]
    {
        assert_eq!(
            entries(&format!("{first}L. Marsh, Tides.\nAcme, 1990.\n{second}A. Okoro, Ports.")),
            expected,
            "{first}"
        );
    }
    assert_eq!(entries(&numbered(&expected.map(String::from))), expected);
}

#[test]
fn one_number_may_have_several_works() {
    let page = "[1] L. Marsh, Tides 3, 12 (1990);\nA. Okoro, Tides 4, 7 (1991).\n[2] E. Noir, Ports 1, 2 (1980).";
    assert_eq!(entries(page).len(), 3);
}

#[test]
fn the_editors_of_a_collection_start_no_entry() {
    let page = "Literatur\nBlanc, Luc (1990): Dünen und Deiche an der Küste im Wandel. In:\n\
        Zeller, Eva (Hrsg.): Das Meer. Kiel: Acme, S. 3-9.\nDers. (1992): Häfen. Kiel: Acme.\nMarsh, Lena (2001): Vögel. Kiel: Acme.";
    let found = entries(page);
    assert_eq!(found[1..], ["Blanc, Luc (1992): Häfen. Kiel: Acme.", "Marsh, Lena (2001): Vögel. Kiel: Acme."]);
}

#[test]
fn a_typed_list_has_an_entry_on_each_line() {
    let list = ["River birds by Lena Marsh", "080442957X", "https://doi.org/10.1000/abc"];
    assert_eq!(entries(&list.join("\n")), list);
    assert_eq!(entry_per_line("1. Tides,\r\n\r\nports."), ["Tides,", "ports."]);
}

#[test]
fn the_references_of_a_document_are_found_between_its_text_and_its_appendix() {
    let pages = [
        "Contents\nIntroduction 1\nReferences 2\nThe tide comes in twice a day (Marsh 1990).\nIt goes out again.",
        "Coastal Studies 2\nThat is all.\n7. REFERENCES\nMarsh, L. (1990). River birds of the northern coast and\n2",
        "Coastal Studies 3\ntheir nests. Acme.\nOkoro, A. (1991). Ports. Acme.\nAppendix A Tables of tides\nIn 1992 it rose.",
    ];
    let first = "Marsh, L. (1990). River birds of the northern coast and their nests. Acme.";
    assert_eq!(section::entries(&pages.map(String::from)), [first, "Okoro, A. (1991). Ports. Acme."]);
    assert!(section::entries(&["The tide comes in.\nIt goes out again.".into()]).is_empty());
}

#[test]
fn the_signs_of_typesetting_become_those_that_people_type() {
    let page = "\u{feff}Marsh, L. (1990). Ti\u{ad}\r\n\tdal ﬂats of the north\u{2010}\u{2028}\tern\u{a0}co\u{2}ast.\0";
    assert_eq!(entries(page), ["Marsh, L. (1990). Tidal flats of the northern coast."]);
}

proptest! {
    #[test]
    fn no_page_panics(page in "([0-9]{1,5}|[.,()\\[\\]—é“ \n-]|[A-Z][a-z]{0,4}|doi:10\\.){0,60}") {
        for entry in entries(&page) {
            prop_assert!(read(&entry).titles.iter().all(|span| entry.contains(&span.text)));
        }
    }
}
