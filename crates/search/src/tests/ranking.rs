//! What a query matches, and which hit comes first.

use super::catalog::{Catalog, NOTHING, book, books, hits};
use crate::{Field, Mode, Request};

#[test]
fn accents_case_and_elision_do_not_matter() {
    let catalog = Catalog::titled(&["Été à Łódź", "L'orage", "Война и мир", "E-mail in the U.S.A."]);
    for query in ["Été à Łódź", "E\u{301}te\u{301} a\u{300} Ło\u{301}dz\u{301}", "ete a lodz", "LODZ"] {
        assert_eq!(catalog.find(query), ["Été à Łódź"], "{query}");
    }
    for query in ["orage", "l’orage", "lorage", "l orage"] {
        assert_eq!(catalog.find(query), ["L'orage"], "{query}");
    }
    assert_eq!(catalog.find("ВОЙНА"), ["Война и мир"]);
    assert_eq!(catalog.find("usa email"), ["E-mail in the U.S.A."]);
}

#[test]
fn each_programming_language_puts_its_own_subject_first() {
    let about =
        |title, language| book("Marsh, Lena", title).subject(&format!("{language} (Computer program language)"));
    let catalog = Catalog::of(&[
        book("Okoro, C.", "Vitamin C").subject("Vitamin C"),
        about("Pointers", "C"),
        about("Templates", "C++"),
        about("Delegates", "C#"),
    ]);
    assert_eq!(catalog.find("C"), ["Pointers", "Vitamin C"]);
    assert_eq!(catalog.find("C++"), ["Templates"]);
    assert_eq!(catalog.find("c#"), ["Delegates"]);
}

#[test]
fn a_title_of_common_words_comes_first_for_itself() {
    let catalog = Catalog::titled(&["Who is it", "It is us", "U.S.", "Who the devil", "It", "Us", "The Who", "Who"]);
    for title in ["It", "Us", "The Who", "Who"] {
        assert_eq!(catalog.find(title)[0], title);
    }
}

#[test]
fn chinese_is_found_by_any_part_in_either_form_and_any_field() {
    let catalog = Catalog::of(&[
        book("Marsh, Lena", "中國圖書館史"),
        book("中國圖書館史學會", "By author"),
        book("Okoro, Ada", "By publisher").publisher("中國圖書館史出版社"),
        book("Quill, Bo", "書畫圖館"),
    ]);
    for query in ["圖書館", "图书馆"] {
        assert_eq!(catalog.find(query), ["中國圖書館史", "By author", "By publisher"]);
    }
    let highlights = catalog.highlights("中国图画馆史");
    let [title] = &highlights[..] else { panic!("{highlights:?}") };
    assert_eq!((title.field, title.text.as_str()), (Field::Title, "中國圖書館史"));
    let marked: Vec<&str> = title.ranges.iter().map(|range| &title.text[range.clone()]).collect();
    assert_eq!(marked, ["中國圖", "館史"]);
}

#[test]
fn an_ampersand_is_the_word_and() {
    let catalog = Catalog::titled(&["Salt & stone", "Salt and stone"]);
    for query in ["Salt & stone", "Salt and stone", "salt stone"] {
        assert_eq!(catalog.find(query).len(), 2, "{query}");
    }
}

#[test]
fn an_exact_title_is_first_among_a_hundred_that_repeat_it() {
    let longer: Vec<_> = (0..100).map(|nth| format!("Water, water and water {nth}")).collect();
    let mut books: Vec<_> = books(&longer).into_iter().map(|book| book.subject("Water")).collect();
    books.insert(50, book("Marsh, Lena", "Water"));
    assert_eq!(Catalog::of(&books).find("Water")[0], "Water");
}

#[test]
fn titles_names_and_subjects_rank_above_notes() {
    let catalog = Catalog::of(&[
        book("Quill, Bo", "In a note").note("Heron. Heron. Heron."),
        book("Okoro, Ada", "In a subject").subject("Grey heron -- Nests"),
        book("Stone, Heron", "In a name"),
        book("Marsh, Lena", "A heron of the long marshes"),
    ]);
    let found = catalog.find("heron");
    assert_eq!((found.len(), found[3].as_str()), (4, "In a note"));
}

#[test]
fn a_title_with_its_author_finds_that_work_before_books_about_it() {
    let catalog = Catalog::of(&[
        book("Okoro, Ada", "Lena Marsh and her Harbors").subject("Marsh, Lena. Harbors"),
        book("Quill, Bo", "Harbors"),
        book("Marsh, Lena", "Harbors"),
    ]);
    for query in
        ["harbors marsh", "Lena Marsh Harbors", "Marsh, Lena. Harbors", "harbors by lena marsh", "harbros marsh"]
    {
        assert_eq!(catalog.author(&hits(&catalog.search(query))[0]), "Marsh, Lena", "{query}");
    }
}

#[test]
fn an_isbn_finds_its_own_edition_before_one_that_lists_it_as_canceled() {
    let catalog =
        Catalog::of(&[book("", "The art of war").canceled_isbn("080442957X"), book("", "Zebras").isbn("080442957X")]);
    assert_eq!(catalog.find("9780804429573"), ["Zebras", "The art of war"]);
}

#[test]
fn no_text_is_a_syntax_error() {
    let catalog = Catalog::titled(&["River birds", "Birds of the river", "Title: war OR peace", "?!"]);
    assert_eq!(catalog.find("\"river birds\""), ["River birds"]);
    assert_eq!(catalog.find("\"river birds"), ["River birds", "Birds of the river"]);
    let literal = Request { query: "birds -river".into(), mode: Mode::Literal, ..Request::default() };
    assert_eq!(hits(&catalog.run(literal)).len(), 2);
    assert_eq!(catalog.find("title:(war OR peace)*"), ["Title: war OR peace"]);
    assert_eq!(catalog.find("?!"), ["?!"]);
    for query in ["*", "\"\"", "\\ ( [", "\u{0}\u{301}"] {
        assert_eq!(catalog.find(query), NOTHING);
    }
    assert_eq!(catalog.find(" ").len(), 4);
}

#[test]
fn the_newest_edition_is_first_though_its_record_is_longer() {
    let newer = book("Marsh, Lena", "Harbors").year(1990).note("Revised, with maps, tables, plates and an index.");
    let catalog = Catalog::of(&[book("Marsh, Lena", "Harbors").year(1931), newer]);
    let editions = &hits(&catalog.search("harbors"))[0].editions;
    assert!(editions[0] > editions[1], "{editions:?}");
}
