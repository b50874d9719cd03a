use super::described;
use stemma_model::link::LinkOrigin;
use stemma_model::link::RelationKind::*;

const AUTHOR: &str = "100 1# $aMarsh, Lena,$d1950-";
const OWN: Option<&str> = Some("Marsh, Lena");
const OTHER: Option<&str> = Some("Ada Okoro");

#[test]
fn a_note_links_to_the_work_that_it_names() {
    for (note, kind, author, title) in [
        ("Translation of: Les marées / par L. Marsh.", TranslationOf, OWN, "Les marées"),
        ("Translation of À marée basse.", TranslationOf, OWN, "À marée basse"),
        ("English translation of her al-Mīnāʼ.", TranslationOf, OWN, "al-Mīnāʼ"),
        ("Titre original : Tides : a study of the sea.", TranslationOf, OWN, "Tides"),
        ("Translated from the German: Ebbe und Flut.", TranslationOf, OWN, "Ebbe und Flut"),
        ("Originally published in French under title: Les marées. Paris, 1990.", TranslationOf, OWN, "Les marées"),
        ("Reprint. Originally published as: Tides. Hull : Acme, 1902.", OtherEdition, OWN, "Tides"),
        ("First published in English in 1980 under the title Mr. Tide.", OtherEdition, OWN, "Mr. Tide"),
        ("Rev. and updated ed. of: Tides / Ada Okoro. 2nd ed. 1977.", OtherEdition, OTHER, "Tides"),
        ("Reprint of Tides of the north, May 30, 1968.", OtherEdition, OWN, "Tides of the north"),
        ("Based on the novel by Ada Okoro.", AdaptationOf, OTHER, "Harbors"),
        ("Based on the play Low water by Ada Okoro.", AdaptationOf, OTHER, "Low water"),
        ("Based upon Ada Okoro's novel \"Low water\".", AdaptationOf, OTHER, "Low water"),
        ("An abridgment of the author's Low water.", AdaptationOf, OWN, "Low water"),
        ("\"Sequel to Gull's island\"--Cover.", PrecededBy, OWN, "Gull's island"),
        ("\"Supersedes TM 5-245, Tide tables, April 1942.\"", PrecededBy, OWN, "Tide tables"),
    ] {
        let links = described(&["008/35 eng", AUTHOR, &format!("500 ## $a{note}")]).links;
        let found: Vec<_> = links
            .iter()
            .map(|it| (it.kind, it.target.author.as_deref(), it.target.title.as_deref(), it.origin))
            .collect();
        assert_eq!(found, [(kind, author, Some(title), LinkOrigin::Note)], "{note}");
    }
}

#[test]
fn a_note_that_names_no_other_work_makes_no_link() {
    for note in [
        "Description based on: Vol. 12, no. 4.",
        "Based on Vermont coordinate system.",
        "Based on the author's thesis (M.A.)--Hull, 1965.",
        "Translation of title: The lost harbor.",
        "Translated from the Turkish by Ada Okoro.",
        "Includes a translation of Les marées.",
        "Reprint of the 1889 ed.",
        "Reprint of Hull, 1866 ed.",
        "Reprint of Hull, 1866.",
        "Based on the author's Ph. D. thesis.",
        "Reprint of: Hull : Acme, 1866.",
        "Originally published: London : Acme, 1958.",
        "Originally published as a thesis.",
        "An edition of Hull manuscript 3995.",
        "Rev. ed. of: Harbors. 1977.",
        "Supersedes all previous editions.",
    ] {
        assert_eq!(described(&[AUTHOR, &format!("500 ## $a{note}")]).links, [], "{note}");
    }
}

#[test]
fn a_document_number_is_shown_but_is_no_title() {
    let link = described(&["500 ## $a\"Supersedes AFP 39-7, 17 December 1976\"--Page 1."]).links.remove(0);
    assert_eq!((link.label.as_str(), link.target.title), ("AFP 39-7", None));
    assert_eq!(described(&["500 ## $aRevision of Harbor circular no. 12."]).links[0].label, "Harbor circular no. 12");
}

#[test]
fn a_note_does_not_repeat_a_field() {
    for field in ["765 0# $tMarées", "240 10 $aMarées.$lEnglish"] {
        let links = described(&[AUTHOR, field, "500 ## $aTranslation of: Les grandes marées."]).links;
        assert_eq!(Vec::from_iter(links.iter().map(|link| link.origin)), [LinkOrigin::Field]);
    }
}

#[test]
fn a_bibliography_cites_and_an_indexing_service_does_not() {
    let book = described(&["510 4# $aLind, T. Sea books,$cno. 12", "581 ## $aOkoro, A. Ports. 1990.$z0306406152"]);
    let [bibliography, study] = &book.cited_in[..] else { panic!("{:?}", book.cited_in) };
    assert_eq!((bibliography.text.as_str(), bibliography.location.as_deref()), ("Lind, T. Sea books", Some("no. 12")));
    assert_eq!(study.identifiers[0].value, "9780306406157");
    assert_eq!(described(&["LDR as", "510 2# $aSea abstracts$x0317-8471", "510 ## $aSea index"]).cited_in, []);
}

#[test]
fn an_analytical_title_is_by_the_main_entry() {
    assert_eq!(described(&[AUTHOR, "740 02 $aTides."]).links[0].target.author.as_deref(), OWN);
}
