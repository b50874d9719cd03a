//! Hits that have only some of the words.

use super::catalog::{Catalog, NOTHING, book, books, hits, total};
use crate::{Mode, Request, Sort};

/// Returns the titles of the hits, with `~` before those that are partial.
fn marked(catalog: &Catalog, query: &str) -> Vec<String> {
    let line = |hit: &crate::Hit| format!("{}{}", if hit.is_partial { "~" } else { "" }, catalog.label(hit.work));
    hits(&catalog.ask(query)).iter().map(line).collect()
}

#[test]
fn hits_with_every_word_come_first_and_the_rarest_words_next() {
    let mut books = books(&["A history of rivers", "A history of herons", "Herons", "A history of kings", "Rivers"]);
    books.extend([book("", "Rivers old"), book("", "Zoo notes").summary("The history of the herons of our rivers.")]);
    let catalog = Catalog::of(&books);
    let query = "river heron history";
    assert_eq!(marked(&catalog, query), ["Zoo notes", "~A history of herons", "~A history of rivers"]);
    assert_eq!(catalog.label(catalog.ask(query).page(Sort::Title, 1, None).unwrap().items[0].work), "Zoo notes");
    assert_eq!(catalog.find(query), ["Zoo notes"]);
}

#[test]
fn a_question_finds_its_topic() {
    let catalog = Catalog::titled(&["Quantum mechanics", "What is art", "Mechanics", "Tides"]);
    assert_eq!(marked(&catalog, "What is quantum mechanics?"), ["~Quantum mechanics"]);
    for query in ["how do tides work", "intro to tides textbook"] {
        assert_eq!(marked(&Catalog::titled(&["Tides", "Intro to work textbook"]), query), ["~Tides"]);
    }
    assert_eq!(marked(&catalog, "what are tides"), ["~Tides"]);
    assert_eq!(marked(&catalog, "how does quantun mechanics work"), ["~Quantum mechanics"]);
}

#[test]
fn nothing_is_added_to_many_hits_a_known_item_a_phrase_or_a_number() {
    let mut titles = vec!["Sea birds of the north"; 10];
    titles.extend(["Sea birds", "North sea oil", "Report 2957 0"]);
    let catalog = Catalog::titled(&titles);
    assert_eq!(total(&catalog.ask("north sea birds")), 10);
    assert_eq!(marked(&catalog, "north sea oil"), ["North sea oil"]);
    assert_eq!(marked(&catalog, "\"north sea\" birds"), ["~North sea oil"]);
    for query in ["\"oil birds\"", "0 8044 2957 X", "oil-birds"] {
        assert_eq!(marked(&catalog, query), NOTHING, "{query}");
    }
}

#[test]
fn a_cursor_keeps_its_ranking_while_words_become_more_common() {
    let mut titles: Vec<_> = (0..6).map(|nth| format!("Tides {} n{nth}", ["herons", "marshes"][nth % 2])).collect();
    let query = "tides herons marshes estuaries";
    let before = Catalog::titled(&titles);
    let whole = before.ask(query).page(Sort::Relevance, 9, None).unwrap();
    assert_eq!(whole.total, 6);

    titles.extend((0..40).map(|nth| format!("Herons m{nth}")));
    let after = Catalog::titled(&titles);
    assert_ne!(after.titles(&hits(&after.ask(query))), before.titles(&whole.items));
    let cursor = whole.cursors[1].clone();
    let request =
        Request { query: query.into(), mode: Mode::MostWords, cursor: Some(cursor.clone()), ..Request::default() };
    let rest = after.run(request).page(Sort::Relevance, 9, Some(&cursor)).unwrap();
    assert_eq!(after.titles(&rest.items), before.titles(&whole.items[2..]));
}

#[test]
fn the_quotes_in_a_pasted_paragraph_require_nothing() {
    let filler: Vec<_> = (0..20).map(|nth| format!("word{nth}")).collect();
    let paragraph = format!("tides shape \"living\" marshes {}", filler.join(" "));
    assert_eq!(marked(&Catalog::titled(&["Tides and marshes"]), &paragraph), ["~Tides and marshes"]);
}

#[test]
fn a_request_for_books_about_a_topic_finds_the_topic_first_and_is_not_corrected() {
    let catalog = Catalog::of(&[
        book("Marsh, Lena", "Sale catalog").note("Rare books, with some on tides and a few of the moon."),
        book("Okoro, Ada", "Moon and tides"),
    ]);
    let results = catalog.ask("books about moon tides");
    assert_eq!(catalog.titles(&hits(&results)), ["Moon and tides", "Sale catalog"]);
    assert_eq!(results.did_you_mean().unwrap(), None);
}
