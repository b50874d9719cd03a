//! What libraries do beyond the letter of the format.

use super::described;

#[test]
fn marked_words_are_shown_and_not_filed() {
    for (given, shown, filed) in [
        ("<<Der>> Zaunkönig", "Der Zaunkönig", "Zaunkönig"),
        ("<<Eine >>Reise", "Eine Reise", "Reise"),
        ("<<L'>>orage", "L'orage", "orage"),
        ("\u{98}Eine\u{9c} Reise", "Eine Reise", "Reise"),
        ("Le mot <<port>>", "Le mot <<port>>", "Le mot <<port>>"),
        ("<<Middlemarch>> today", "<<Middlemarch>> today", "<<Middlemarch>> today"),
    ] {
        let title = described(&[&format!("245 10 $a{given}")]).edition.titles.remove(0);
        assert_eq!((&*title.main, title.filed()), (shown, filed));
    }
    let book = described(&["100 1# $aArndt, Lotte <<von>>", "830 #0 $a<<Die>> Hafenbücher"]);
    assert_eq!(
        [&book.work.contributions[0].agent.label, &book.links[0].label],
        ["Arndt, Lotte von", "Die Hafenbücher"]
    );
}

#[test]
fn a_field_about_one_copy_is_a_note_and_says_nothing_of_the_work() {
    let book = described(&[
        "500 ## $aSigned.$5DLC",
        "655 #7 $aBookplates$2rbprov$5DLC",
        "700 1# $aQuill, Edwin,$eformer owner.$5DLC",
        "730 02 $aTide tables.$5DLC",
    ]);
    assert_eq!((book.work.shared().count(), book.links.len()), (0, 0));
    let notes: Vec<_> = book.edition.notes.iter().map(|note| (note.kind.as_deref().unwrap(), &*note.text)).collect();
    let texts = ["Signed.", "Bookplates", "Quill, Edwin, former owner.", "Tide tables."];
    assert_eq!(notes, texts.map(|text| ("One copy only", text)));
}

#[test]
fn a_year_is_found_at_the_end_of_the_publisher() {
    for (subfields, publisher, year) in [
        ("$aLeith$b Harbor Press, 1982.", "Harbor Press", Some(1982)),
        ("$bHarbor Press (1982)", "Harbor Press", Some(1982)),
        ("$bHarbor Co., c1982", "Harbor Co.", Some(1982)),
        ("$bHarbor Press [1982?]", "Harbor Press", Some(1982)),
        ("$bEdition 2000", "Edition 2000", None),
        ("$bHarbor Society (1850),$c1982.", "Harbor Society (1850)", Some(1982)),
    ] {
        let edition = described(&[&format!("264 #1 {subfields}")]).edition;
        assert_eq!((&*edition.provisions[0].agents[0].label, edition.year()), (publisher, year));
    }
    assert_eq!(described(&["008/6 s1982", "260 ## $bHarbor Society (1850)"]).edition.year(), Some(1982));
}

#[test]
fn a_decade_in_the_008_is_no_year() {
    for lines in [&["008/6 s198u"][..], &["008/6 q19801989"], &["008/6 s198u", "260 ## $cdate lost"]] {
        let edition = described(lines).edition;
        assert_eq!((edition.year(), edition.sort_year()), (None, Some(1980)), "{lines:?}");
    }
}

#[test]
fn only_a_link_to_the_text_is_an_online_copy() {
    for (field, is_copy) in [
        ("856 40 $uhttps://example.org/b$zConnect to the book", true),
        ("856 40 $3Coverage: 1990-$uhttps://example.org/j", true),
        ("856 40 $yFull text at Harbor Review$uhttps://example.org/j", true),
        ("856 ## $uhttps://doi.org/10.5555/a", true),
        ("024 7# $a10.5555/a$2doi", true),
        ("856 4# $uhttps://example.org/b$zTable of contents", false),
        ("856 40 $3Inhaltsverzeichnis$uhttps://doi.org/10.5555/toc", false),
        ("856 40 $uhttps://example.org/b.jpg?size=2", false),
        ("856 41 $uhttp://www.loc.gov/catdir/toc/1.html", false),
        ("856 42 $3Cover$uhttps://example.org/c", false),
    ] {
        let edition = described(&[field]).edition;
        assert_eq!(edition.online_links().map(|link| link.is_copy).collect::<Vec<_>>(), [is_copy], "{field}");
    }
}
