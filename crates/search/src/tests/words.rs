//! Stems, spellings, keyboards and synonyms.

use super::catalog::{Catalog, NOTHING, book, hits};
use crate::{Mode, Request};

#[test]
fn a_stem_ranks_below_the_word_as_typed() {
    let catalog = Catalog::titled(&["Teaching music", "How we teach music to the very young"]);
    assert_eq!(catalog.find("music teach"), ["How we teach music to the very young", "Teaching music"]);
    let title = &catalog.highlights("teaches young")[0];
    assert_eq!(&title.text[title.ranges[0].clone()], "teach");
    let literal = Request { query: "music teach".into(), mode: Mode::Literal, ..Request::default() };
    assert_eq!(hits(&catalog.run(literal)).len(), 1);
}

#[test]
fn a_record_is_stemmed_in_its_own_language() {
    let cases = [
        ("fre", "Les chevaux nationaux", "cheval nationale"),
        ("ger", "Von alten Häusern", "altes haus"),
        ("spa", "La educación", "educar"),
        ("rus", "Новый взгляд на историю", "новая история"),
        ("ita", "Cantando", "cantare"),
    ];
    let catalog = Catalog::of(&cases.map(|(language, title, _)| book("", title).language(language)));
    for (_, title, query) in cases {
        assert_eq!(catalog.find(query), [title]);
        assert_eq!(catalog.search(query).did_you_mean().unwrap(), None, "{query}");
    }
    assert_eq!(Catalog::of(&[book("Fielding, Ann", "Cantando")]).find("cantare OR field"), NOTHING);
}

#[test]
fn each_spelling_finds_the_others_and_itself_first() {
    for (one, other) in [("Labour", "Labor"), ("Organisation", "Organization"), ("Gärten", "Gaerten")] {
        let titles = [one, other].map(|word| format!("{word} today"));
        let catalog = Catalog::titled(&titles);
        assert_eq!(catalog.find(one), titles);
        assert_eq!(catalog.find(other), [titles[1].as_str(), &titles[0]]);
    }
}

#[test]
fn letters_and_digits_match_however_the_keyboard_encodes_them() {
    let cases = [("װאַסער", "וואסער"), ("تاريخ ١٩٤٨", "1948 تاریخ"), ("भारत २०२०", "2020"), ("അവൻ", "അവന്\u{200d}")];
    let catalog = Catalog::titled(&cases.map(|(title, _)| title));
    for (title, typed) in cases {
        assert_eq!(catalog.find(typed), [title]);
        assert_eq!(catalog.search(typed).did_you_mean().unwrap(), None, "{typed}");
    }
}

#[test]
fn the_mark_in_a_hebrew_acronym_starts_no_phrase() {
    let title = "תולדות צה״ל וארה\"ב";
    let catalog = Catalog::titled(&[title]);
    for query in ["וארה\"ב תולדות צה\"ל", "צהל", "\"תולדות צה\"ל\""] {
        assert_eq!(catalog.find(query), [title], "{query}");
    }
}

#[test]
fn a_subjects_other_labels_are_synonyms_in_any_record() {
    let catalog = Catalog::of(&[
        book("", "Care of the heart").subject("Myocardial infarction"),
        book("", "After a myocardial infarction"),
        book("", "After a heart attack"),
    ]);
    assert_eq!(catalog.find("after heart attacks"), ["After a heart attack"]);
    catalog.add_reference("Myocardial infarction", "Heart attacks");
    assert_eq!(catalog.find("after heart attack"), ["After a heart attack", "After a myocardial infarction"]);
    assert_eq!(catalog.find("\"heart attack\""), ["After a heart attack"]);
}
