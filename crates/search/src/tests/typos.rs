//! Typo tolerance and "did you mean".

use super::catalog::{Catalog, book, books, total};
use crate::Filter;

#[track_caller]
fn assert_outcome(catalog: &Catalog, query: &str, hits: usize, did_you_mean: Option<&str>) {
    let results = catalog.search(query);
    assert_eq!(total(&results), hits, "{query}");
    assert_eq!(results.did_you_mean().unwrap().as_deref(), did_you_mean, "{query}");
}

#[test]
fn a_typo_is_tolerated_and_its_correction_has_hits() {
    let catalog = Catalog::titled(&[
        "River birds of Guam",
        "Война и мир",
        "World War II at sea",
        "Forms and figures",
        "From here",
    ]);
    for (query, title, correction) in [
        ("Rivre birds", "River birds of Guam", "river birds"),
        ("riverbirds Guam", "River birds of Guam", "river birds Guam"),
        ("война и мри", "Война и мир", "война и мир"),
        ("world war 2", "World War II at sea", "world war ii"),
        ("form here", "From here", "from here"),
        ("the birds in Guam", "River birds of Guam", "birds Guam"),
    ] {
        assert_eq!(catalog.find(query), [title], "{query}");
        assert_outcome(&catalog, query, 1, Some(correction));
        assert_outcome(&catalog, correction, 1, None);
    }
    assert_outcome(&catalog, "river birds zzyzx", 0, Some("river birds"));
    let in_french = Filter { languages: Some(vec!["fre".into()]), ..Filter::default() };
    assert_eq!(catalog.search_with("rivre", in_french).did_you_mean().unwrap(), None);
}

#[test]
fn an_exact_match_comes_before_fuzzy_ones_however_poor_it_is() {
    let mut books = books(&["History"; 25]);
    books.push(book("Marsh, Lena", "Misprints").note("A histroy."));
    let catalog = Catalog::of(&books);
    assert_eq!(catalog.find("histroy")[..2], ["Misprints", "History"]);
    assert_outcome(&catalog, "histroy", 26, Some("history"));
    assert_outcome(&catalog, "history", 25, None);
}

#[test]
fn a_typo_that_some_records_share_does_not_hide_the_rest() {
    let catalog = Catalog::titled(&[vec!["Government accounts"; 400], vec!["Goverment accounts"; 4]].concat());
    assert_outcome(&catalog, "accounts goverment", 4, Some("accounts government"));
    assert_outcome(&catalog, "goverment acounts", 404, Some("government accounts"));
}

#[test]
fn a_typo_may_leave_only_two_letters() {
    let catalog = Catalog::of(&[book("", "The art of war"), book("", "Zebras")]);
    assert_eq!(catalog.find("art of wr"), ["The art of war"]);
}

#[test]
fn a_correction_is_never_another_word_altogether() {
    let catalog = Catalog::titled(&["ML for speeches", "Second thoughts", "Semiconductors", "Jazz or not", "Laws"]);
    for query in ["mlk", "speeches mlk", "jaws", "secuoind"] {
        assert_outcome(&catalog, query, 0, None);
    }
    assert_eq!(catalog.find("semicond"), ["Semiconductors"]);
    assert_outcome(&catalog, "semicond*", 1, None);
    assert_outcome(&catalog, "jazz NOT zydeco", 1, None);
    assert_outcome(&catalog, "jazz NOT jazz", 0, None);
}

#[test]
fn a_name_that_is_one_letter_wrong_is_offered_though_it_has_hits() {
    let catalog = Catalog::of(&[
        book("Austen, Jane", "Emma"),
        book("Marsh, Jane", "Bats").note("Printed in Austin."),
        book("Austin, Mary", "Rain"),
    ]);
    assert_outcome(&catalog, "jane austin", 1, Some("jane austen"));
    assert_outcome(&catalog, "mary austin", 1, None);
}

#[test]
fn a_typo_in_the_first_letter_is_corrected() {
    let catalog = Catalog::titled(&["Harbors", "Lakes"]);
    for typo in ["jarbors", "arbors", "gharbors", "ahrbors"] {
        assert_eq!(catalog.find(typo), ["Harbors"], "{typo}");
    }
    assert_eq!(catalog.find("alkes"), ["Lakes"]);
}

#[test]
fn a_correction_that_makes_a_phrase_is_preferred_to_a_commoner_word() {
    let catalog = Catalog::of(&[
        book("Yuan, Hetty", "Wind power"),
        book("Yuan, Hetty", "Solar power"),
        book("Okoro, Ada", "A life on stage").summary("Her years with Hetty Potter."),
    ]);
    assert_eq!(catalog.search("hetty poter").did_you_mean().unwrap().as_deref(), Some("hetty potter"));
}
