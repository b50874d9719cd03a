use super::{coded, described, with_warnings};
use stemma_model::codes::Format::*;
use stemma_model::description::{LanguageUse, ProvisionKind};
use stemma_model::identifier::Scheme;

#[test]
fn the_publication_is_chosen_by_its_indicator() {
    let mut lines =
        ["264 #4 $c©1988", "264 #2 $aHull :$bShipper,$c1991.", "264 #1 $a[Leeds] :$bAcme Tools, Inc.,$c1990."];
    for _ in 0..lines.len() {
        lines.rotate_left(1);
        let edition = described(&lines).edition;
        let publication = edition.publication().unwrap();
        assert_eq!((publication.agents[0].label.as_str(), edition.year()), ("Acme Tools, Inc.", Some(1990)));
        assert!(publication.agents[0].transcribed);
        assert_eq!(publication.places, ["Leeds"]);
        assert_eq!(edition.copyright_date.unwrap().earliest, Some(1988));
    }
}

#[test]
fn an_unknown_publisher_or_a_distributor_is_no_publisher() {
    for field in ["260 ## $a[S.l. :$bs.n.],$c1990.", "264 #1 $b[publisher not identified],$c1990"] {
        let publication = described(&[field]).edition.provisions.remove(0);
        assert_eq!((publication.agents, publication.places), (vec![], vec![]));
    }
    let provisions =
        described(&["260 ## $bAcme :$bFor sale by the Shipper,$c1990$e(Hull :$fPrinter)"]).edition.provisions;
    let found: Vec<_> = provisions.iter().map(|it| (it.kind, it.agents[0].label.as_str())).collect();
    let expected = [
        (ProvisionKind::Publication, "Acme"),
        (ProvisionKind::Distribution, "Shipper"),
        (ProvisionKind::Manufacture, "Printer"),
    ];
    assert_eq!(found, expected);
}

#[test]
fn a_distributor_is_named_without_the_words_around_it() {
    for field in [
        "260 ## $bAcme; distributed in Europe by Shipper",
        "264 #1 $bAcme :$bShipper [distributor]",
        "264 #2 $bAvailable from Shipper",
    ] {
        let last = described(&[field]).edition.provisions.pop().unwrap();
        assert_eq!((last.kind, last.agents[0].label.as_str()), (ProvisionKind::Distribution, "Shipper"));
    }
}

#[test]
fn a_date_is_read_according_to_its_type() {
    for (lines, years) in [
        (&["008/06 s19uu"][..], Some((Some(1900), Some(1999)))),
        (&["260 ## $c[199-?]"], Some((Some(1990), Some(1999)))),
        (&["008/06 suuuu"], None),
        (&["008/06 s9999"], None),
        (&["008/06 d1uuu2001"], Some((None, Some(2001)))),
        (&["260 ## $c19"], None),
        (&["008/06 c19909999"], Some((Some(1990), None))),
        (&["008/06 d19902001"], Some((Some(1990), Some(2001)))),
        (&["008/06 d19902001", "260 ## $c1990-"], Some((Some(1990), Some(2001)))),
        (&["008/06 r19901931"], Some((Some(1990), Some(1990)))),
        (&["008/06 e19901224"], Some((Some(1990), Some(1990)))),
        (&["008/06 s1926", "260 ## $c1345."], Some((Some(1926), Some(1926)))),
        (&["008/06 s1780", "260 ## $cMDCCLXXX."], Some((Some(1780), Some(1780)))),
    ] {
        assert_eq!(described(lines).edition.date().map(|date| (date.earliest, date.latest)), years, "{lines:?}");
    }
}

#[test]
fn a_work_has_its_own_date_and_place() {
    let work = described(&["046 ## $k1811$l1813-01", "370 ## $gHampshire (England)"]).work;
    assert_eq!(work.origin_date.unwrap().edtf().unwrap(), "1811/1813");
    assert_eq!(work.origin_places, ["Hampshire (England)"]);
}

#[test]
fn cancelled_and_wrong_numbers_are_not_valid() {
    let (description, warnings) = with_warnings(&[
        "020 ## $a0-8044-2957-x (pbk.)$z0306406152",
        "020 ## $a9780804429573",
        "020 ## $a0804429571",
        "022 ## $a2434-561X$y0317-8471",
        "024 7# $a10.1000/ABC$2doi",
    ]);
    let identifiers = description.edition.identifiers;
    let found: Vec<_> = identifiers.iter().map(|identifier| (identifier.value.as_str(), identifier.valid)).collect();
    let expected = [
        ("9780804429573", true),
        ("9780306406157", false),
        ("0804429571", false),
        ("2434-561X", true),
        ("0317-8471", false),
        ("10.1000/abc", true),
    ];
    assert_eq!(found, expected);
    assert_eq!(identifiers[0].qualifier.as_deref(), Some("pbk."));
    assert_eq!(warnings, ["field 020 has \"0804429571\", which is no valid ISBN and is kept as mistyped"]);
}

#[test]
fn only_oclc_numbers_are_oclc_numbers() {
    let description = described(&[
        "001 000777",
        "003 OCoLC",
        "035 ## $a(OCoLC)ocm00045871",
        "035 ## $a(OCoLC)45871",
        "035 ## $a(OCoLC)VEND45-X871",
        "035 ## $a(Other)45871",
    ]);
    let identifiers: Vec<_> = description.edition.identifiers.iter().map(|it| (it.scheme, it.value.as_str())).collect();
    assert_eq!(identifiers, [(Scheme::Oclc, "45871")]);
    let records: Vec<_> =
        description.record_numbers.iter().map(|it| (it.agency.as_deref().unwrap(), it.number.as_str())).collect();
    assert_eq!(records, [("OCoLC", "000777"), ("OCoLC", "VEND45-X871"), ("Other", "45871")]);
}

#[test]
fn the_format_is_what_a_reader_would_call_it() {
    for (lines, formats, content) in [
        (&[][..], &[Book][..], "txt"),
        (&["007 cr", "336 ## $astill image", "336 ## $atext"], &[Book], "txt"),
        (&["008/23 o"], &[Ebook], "txt"),
        (&["338 ## $aonline resource", "502 ## $aThesis."], &[Ebook, Thesis], "txt"),
        (&["008/23 b"], &[Book, Microform], "txt"),
        (&["LDR as", "008/23 o"], &[Journal], "txt"),
        (&["LDR ab"], &[Article], "txt"),
        (&["LDR ai", "008/21 w o"], &[Website], "txt"),
        (&["LDR ai", "008/23 o"], &[Ebook], "txt"),
        (&["LDR tm"], &[Manuscript], "txt"),
        (&["LDR im"], &[Audiobook], "spw"),
        (&["LDR gm"], &[Video], "tdi"),
        (&["LDR gm", "008/33 s"], &[Image], "sti"),
        (&["LDR mm", "008/26 a"], &[Dataset], "cod"),
        (&["LDR em", "336 ## $acartographic dataset"], &[Map], "crd"),
    ] {
        let description = described(lines);
        assert_eq!(description.edition.formats, formats, "{lines:?}");
        assert_eq!(description.work.content_types[..1], coded(&[content]), "{lines:?}");
    }
    let disc = described(&["LDR gm", "007 vd cvaizq"]).edition;
    assert_eq!((disc.media_types, disc.carrier_types), (coded(&["v"]), coded(&["vd"])));
}

#[test]
fn the_extent_is_taken_apart() {
    let edition = described(&["300 ## $axii, 320 p. :$bill. ;$c24 cm. +$e1 map (40 p.)"]).edition;
    assert_eq!((edition.extent.unwrap().as_str(), edition.page_count), ("xii, 320 p. + 1 map (40 p.)", Some(320)));
    assert_eq!((edition.physical_details.as_deref(), edition.dimensions.as_deref()), (Some("ill."), Some("24 cm")));
}

#[test]
fn subtitles_belong_to_the_edition_and_make_no_translation() {
    let film = described(&["LDR gm", "008/35 fre", "041 1# $afre$jeng$hfre"]);
    assert!(!film.is_translation);
    assert_eq!(film.work.languages, ["fre"]);
    let subtitles = &film.edition.extra_languages[0];
    assert_eq!((subtitles.code.as_str(), subtitles.used_for), ("eng", LanguageUse::Subtitles));
}

#[test]
fn old_language_codes_are_understood_and_unknown_ones_named() {
    let (description, warnings) = with_warnings(&["008/35 eng", "041 1# $aengscc$bgerxyz"]);
    assert!(description.is_translation);
    assert_eq!(description.edition.extra_languages[0].code, "ger");
    assert_eq!(
        (description.work.languages, description.work.original_languages),
        (vec!["eng".into()], vec!["srp".into()])
    );
    assert_eq!(warnings, ["field 041 has \"xyz\", which is no MARC language code and is left out"]);
}

#[test]
fn private_notes_are_left_out() {
    let lines =
        ["500 ## $3Maps$aLoose.", "541 ## $aA donor", "561 0# $aAn owner", "583 1# $aRebound$xBadly", "599 ## $aStaff"];
    let notes = described(&lines).edition.notes;
    let found: Vec<_> = notes.iter().map(|note| (note.kind.as_deref(), note.text.as_str())).collect();
    assert_eq!(found, [(None, "Maps: Loose."), (Some("Action"), "Rebound")]);
}

#[test]
fn contents_have_an_entry_for_each_part() {
    for field in ["505 0# $a1. Ebb / Ada Okoro -- 2. Flood.", "505 00 $g1.$tEbb /$rAda Okoro --$g2.$tFlood."] {
        assert_eq!(described(&[field]).edition.contents, ["1. Ebb / Ada Okoro", "2. Flood"]);
    }
    assert_eq!(described(&["505 00 $tEbb$rAda Okoro$tFlood"]).edition.contents, ["Ebb / Ada Okoro", "Flood"]);
}

#[test]
fn a_thesis_is_read_from_subfields_or_from_its_wording() {
    for field in ["502 ## $aThesis (Ph. D.)--University of Hull, 1990.", "502 ## $bPh. D.$cUniversity of Hull$d1990."] {
        let thesis = described(&[field]).work.thesis.unwrap();
        let found = (thesis.degree.as_deref(), thesis.institution.as_deref(), thesis.year);
        assert_eq!(found, (Some("Ph. D."), Some("University of Hull"), Some(1990)));
    }
}

#[test]
fn a_page_about_a_book_is_no_copy_of_it() {
    let (description, warnings) = with_warnings(&[
        "856 40 $uhttps://example.org/a$xstaff only",
        "856 41 $3Table of contents$uhttps://example.org/b",
        "856 42 $uhttps://example.org/c",
        "856 40 $uask at the desk",
    ]);
    assert_eq!(description.edition.online.iter().map(|link| link.is_copy).collect::<Vec<_>>(), [true, false, false]);
    assert_eq!(warnings, ["field 856 has \"ask at the desk\", which is no web address and is left out"]);
}

#[test]
fn an_online_edition_has_the_doi_that_it_is_found_at() {
    let address = "856 40 $uhttps://doi.org/10.1000/ABC";
    assert_eq!(described(&["008/23 o", address]).edition.identifiers[0].value, "10.1000/abc");
    assert_eq!(described(&[address]).edition.identifiers, []);
}
