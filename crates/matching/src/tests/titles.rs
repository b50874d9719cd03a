//! Titles that look alike and are different works, and titles that differ and are one.

use stemma_model::link::RelationKind;

use super::grouping::{AUTHOR, assert_grouped, editions};
use super::marc::book;
use crate::grouping::group;

#[test]
fn a_volume_of_several_works_contains_them_and_joins_none() {
    let translated =
        book("c", AUTHOR, "Deux romans").language("fre").with("765 0#$tRiver birds").with("765 0#$tHarbors");
    assert!(translated.edition().description.links.iter().all(|link| link.kind == RelationKind::HasPart));
    let records = [
        book("a", AUTHOR, "River birds"),
        book("b", AUTHOR, "Harbors"),
        translated,
        book("d", AUTHOR, "Two early novels").with("240 10$aRiver birds").with("700 12$aMarsh, Lena.$tHarbors."),
        book("e", AUTHOR, "Harbors").with("700 12$aMarsh, Lena.$tHarbors.").with("700 12$aMarsh, Lena.$tTides."),
        book("f", AUTHOR, "Omnibus").with("765 0#$tRiver birds$wa").with("765 0#$tHarbors$wb"),
        book("g", AUTHOR, "Double bill").with("246 3#$aRiver birds").with("246 3#$aHarbors"),
    ];
    assert_grouped(&records, &["a", "b", "c", "d", "e", "f", "g"]);
}

#[test]
fn a_uniform_title_and_a_link_may_word_one_original_differently() {
    let french = book("b", AUTHOR, "Oiseaux").language("fre").with("240 10$aRiver birds.$lFrench");
    assert_grouped(&[book("a", AUTHOR, "River birds"), french.with("765 0#$tHerons and ducks")], &["a / b"]);
}

#[test]
fn a_uniform_title_with_no_author_joins_only_what_it_names() {
    let branded = |number, title| book(number, "", title).with("130 0#$aHomecraft.");
    let records = [
        branded("a", "Dwarf trees"),
        branded("b", "Garden ponds"),
        branded("c", "Garden ponds").year(1990),
        book("d", "", "The lay of the heron").with("130 0#$aLay of the heron."),
        book("e", "", "Das Reiherlied").language("ger").with("130 0#$aLay of the heron.$lGerman"),
        book("f", "", "Lay of the heron"),
    ];
    assert_grouped(&records, &["a", "b+c", "d+f / e"]);
}

#[test]
fn an_edition_with_no_subtitle_does_not_chain_two_that_differ() {
    let records = [
        book("a", AUTHOR, "Field guide: birds of Ohio"),
        book("b", AUTHOR, "Field guide: birds of Maine"),
        book("c", AUTHOR, "Field guide"),
        book("d", AUTHOR, "Tides :$ba story of the sea"),
        book("e", AUTHOR, "Tides, or, The long wait"),
    ];
    assert_grouped(&records, &["a", "b", "c", "d+e"]);
}

#[test]
fn numbered_catalogs_are_not_editions_of_each_other() {
    let catalog = |number, in_series: u32| {
        book(number, "", "First editions")
            .with("110 2#$aQuill & Sons")
            .with(&format!("490 0#$aCatalogue ;$vno. {in_series}"))
    };
    assert_grouped(&[catalog("a", 111), catalog("b", 178), catalog("c", 178)], &["a", "b+c"]);

    let sale = |number, note: &str| {
        let record =
            book(number, "", "Potpourri").with("110 2#$aQuill & Sons").with("655 #7$aBooksellers' catalogs.$2rbgenr");
        record.with(&format!("500 ##$a{note}"))
    };
    let sales = [
        sale("a", "Catalog number: 0091"),
        sale("b", "Catalog no. 91"),
        sale("c", "Catalog number: 92"),
        sale("d", "Spring."),
    ];
    assert_grouped(&sales, &["a+b", "c", "d"]);
}

#[test]
fn a_persons_running_reports_stay_apart_and_a_reissue_joins() {
    let numbered = |number, in_series: u32| {
        book(number, AUTHOR, "Tide gauges").with(&format!("490 0#$aHarbor report ;$v{in_series}"))
    };
    assert_grouped(&[numbered("a", 1), numbered("b", 2)], &["a", "b"]);
    assert_grouped(&[numbered("a", 1), numbered("b", 90).year(2015)], &["a+b"]);
}

#[test]
fn volumes_are_parts_in_the_hub_of_their_whole() {
    let records = [
        book("a", AUTHOR, "Tides").year(1990),
        book("b", AUTHOR, "Tides.$nVolume 1").year(1991),
        book("c", AUTHOR, "Tides: Vol. I"),
        book("d", AUTHOR, "Tides.$nPart 2,$pThe ebb").year(1992),
        book("e", AUTHOR, "Symphony.$nno. 1").kind("cm"),
        book("f", AUTHOR, "Symphony.$nno. 2").kind("cm"),
    ];
    assert_grouped(&records, &["a / b+c / d", "e", "f"]);
    assert_eq!(group(&editions(records[..4].iter()), &[]).families[0].parts(), [false, true, true]);
}

#[test]
fn a_part_that_is_also_published_alone_stays_out_of_the_set() {
    let records =
        [book("a", AUTHOR, "Tides"), book("b", AUTHOR, "Tides.$nPart 2,$pThe ebb"), book("c", AUTHOR, "The ebb")];
    assert_grouped(&records, &["a", "b+c"]);
}

#[test]
fn translators_in_the_statement_of_responsibility_make_works() {
    let french = |number, by: &str| book(number, AUTHOR, &format!("Oiseaux /$ctraduit par {by}.")).language("fre");
    let traced = french("c", "L. Blanc").with("700 1#$aBlanc, Luc,$etranslator.");
    assert_grouped(&[french("a", "Luc Blanc"), french("b", "Eva Noir"), traced], &["a+c / b"]);
}

#[test]
fn a_generic_title_joins_where_it_is_the_uniform_title_of_one_work() {
    let records = [
        book("a", AUTHOR, "Contes").language("fre"),
        book("b", AUTHOR, "Fairy tales").with("240 10$aContes.$lEnglish"),
        book("c", AUTHOR, "Cuentos").language("spa").with("240 10$aContes.$lSpanish"),
        book("d", AUTHOR, "Early verse").with("240 10$aPoems.$kSelections"),
        book("e", AUTHOR, "Last lines").with("240 10$aPoems.$kSelections"),
    ];
    assert_grouped(&records, &["a / b / c", "d", "e"]);
}

#[test]
fn names_spellings_variants_and_carriers_in_a_title_do_not_hide_a_work() {
    let records = [
        book("a", AUTHOR, "The colour of rivers"),
        book("b", AUTHOR, "Lena Marsh's The color of rivers"),
        book("c", AUTHOR, "The colour of rivers [electronic resource]"),
        book("d", AUTHOR, "Blue water").with("246 1#$iAlso known as:$aColour of rivers"),
        book("e", "Marsh", "Colour of rivers, by Marsh"),
    ];
    assert_grouped(&records, &["a+b+c+d+e"]);
}

#[test]
fn an_anonymous_work_needs_more_than_its_title() {
    let anonymous = |number, publisher: &str| {
        book(number, "", "Tide tables of the north coast").with(&format!("260 ##$b{publisher}"))
    };
    assert_grouped(
        &[anonymous("a", "Heron"), anonymous("b", "Heron").year(1990), anonymous("c", "Avon")],
        &["a+b", "c"],
    );
}

#[test]
fn the_translations_of_an_anonymous_work_share_a_hub_whoever_made_them() {
    let translation = |number, title, language: &str, translator: &str| {
        let record = book(number, "", title).with(&format!("130 0#$aLay of the heron.$l{language}"));
        record.with(&format!("700 1#$a{translator},$etranslator."))
    };
    let records = [
        book("a", "", "Hejrekvad").language("dan").with("130 0#$aLay of the heron."),
        translation("b", "Das Reiherlied", "German", "Noir, Eva").language("ger"),
        translation("c", "Le lai du héron", "French", "Blanc, Luc").language("fre"),
    ];
    assert_grouped(&records, &["a / b / c"]);
}
