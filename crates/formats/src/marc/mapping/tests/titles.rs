use super::{describe, described, record, with_warnings};
use stemma_model::description::Statement;
use stemma_model::title::TitleKind::{self, *};

fn titles(lines: &[&str]) -> Vec<(TitleKind, String)> {
    described(lines).edition.titles.iter().map(|title| (title.kind, title.full())).collect()
}

#[test]
fn a_title_is_taken_apart_and_loses_its_closing_marks() {
    let edition = described(&["245 10 $aRiver birds.$nPart 2,$pHerons$h[microform] :$ba guide /$cby Lena T."]).edition;
    let title = &edition.titles[0];
    assert_eq!((title.main.as_str(), title.subtitle.as_deref()), ("River birds", Some("a guide")));
    assert_eq!((title.part_number.as_deref(), title.part_name.as_deref()), (Some("Part 2"), Some("Herons")));
    assert_eq!(edition.responsibility.as_deref(), Some("by Lena T."));
    assert_eq!(titles(&["245 10 $aRiver birds /"]), [(Proper, "River birds".into())]);
}

#[test]
fn each_title_has_its_kind() {
    let lines = [
        "246 18 $aPorts",
        "222 #0 $aHarbors$b(Leeds)",
        "245 00 $aHarbors =$bHäfen : ein Atlas.",
        "247 10 $aDocks$f1990",
    ];
    let expected = [
        (Proper, "Harbors"),
        (Parallel, "Häfen : ein Atlas"),
        (Spine, "Ports"),
        (Key, "Harbors (Leeds)"),
        (Former, "Docks"),
    ];
    assert_eq!(titles(&lines), expected.map(|(kind, text)| (kind, text.to_owned())));
}

#[test]
fn an_omnibus_does_not_pass_for_its_first_work() {
    assert_eq!(described(&["245 10 $aHarbors ;$bThe storm /"]).edition.titles[0].main, "Harbors ; The storm");
    assert_eq!(described(&["245 10 $aHarbors;$bstories."]).edition.titles[0].main, "Harbors");
}

#[test]
fn non_filing_counts_are_in_composed_characters() {
    for (field, filed) in [
        ("245 14 $aThe zebra", "zebra"),
        ("245 10 $aDie trying", "Die trying"),
        ("245 14 $aHē Kainē", "Kainē"),
        ("245 13 $aHē Kainē", "Kainē"),
        ("245 12 $aL'été", "été"),
        ("245 13 $aThe zebra", "zebra"),
        ("245 14 $aHistory", "History"),
        ("245 19 $aIt", "It"),
        ("245 13 $aالنسمات", "نسمات"),
        ("245 10 $a\u{98}Der\u{9c} Hafen", "Hafen"),
    ] {
        assert_eq!(described(&[field]).edition.titles[0].filed(), filed, "{field}");
    }
}

#[test]
fn a_record_without_a_245_takes_another_title_or_is_rejected() {
    let (description, warnings) = with_warnings(&["245 00 $c.", "130 0# $aHarbors.$lFrench"]);
    assert_eq!((description.edition.titles[0].kind, description.edition.titles[0].main.as_str()), (Proper, "Harbors"));
    assert_eq!(warnings, ["no title in field 245, so that of field 130 is used"]);
    let cause = describe(&record(&["100 1# $aOkoro, Ada"]), &mut Vec::new()).unwrap_err();
    assert_eq!(cause, "no title in field 245 or in any other title field");
}

#[test]
fn a_uniform_title_names_the_work_without_its_version() {
    let description = described(&[
        "240 10 $aPorts.$nLivre 1.$lEnglish$s(Reed).$f1990$0https://id.loc.gov/resources/hubs/1a",
        "758 ## $ihas work:$1https://example.org/work/1",
        "758 ## $4http://example.org/adaptationOf$1https://example.org/work/2",
    ]);
    assert_eq!(
        (description.work.titles[0].kind, description.work.titles[0].display()),
        (Uniform, "Ports. Livre 1".into())
    );
    assert_eq!(description.hub_uris, ["http://id.loc.gov/resources/hubs/1a"]);
    assert_eq!(description.work_uris, ["http://example.org/work/1"]);
    assert_eq!(described(&["130 0# $aTides (Leeds : Online)"]).work.titles[0].main, "Tides (Leeds)");
}

#[test]
fn a_collective_title_names_no_single_work() {
    for (field, is_collective) in [
        ("240 10 $aWorks.$f1990", true),
        ("240 10 $aHarbors.$kSelections", true),
        ("240 10 $aSonatas,$mpiano", true),
        ("240 10 $aSonatas,$mpiano,$nno. 8", false),
        ("240 10 $aWorks and days", false),
    ] {
        assert_eq!(described(&[field]).collective_title, is_collective, "{field}");
    }
}

#[test]
fn every_script_is_kept() {
    let description = described(&[
        "100 1# $6880-01$aOrlova, Anna.",
        "245 10 $6880-02$aGavanʹ /$cAnna Orlova.",
        "264 #1 $6880-03$aMoskva :$bVolna,$c1990.",
        "880 1# $6100-01/(N$aОрлова, Анна.",
        "880 10 $6245-07/(N$aГавань /$cАнна Орлова.",
        "880 ## $6260-03$aМосква :$bВолна,$c1990.",
        "880 ## $6500-00$aРоман.",
    ]);
    let work = &description.work;
    let edition = &description.edition;
    assert_eq!((edition.titles[1].main.as_str(), edition.titles[1].script.as_deref()), ("Гавань", Some("Cyrl")));
    assert_eq!(work.scripts, ["Cyrl"]);
    assert_eq!(work.contributions[0].agent.variants, ["Орлова, Анна"]);
    assert_eq!(edition.provisions[0].agents[0].variants, ["Волна"]);
    let statements: Vec<_> = edition.other_scripts.iter().map(|other| (other.of, other.text.as_str())).collect();
    assert_eq!(
        statements,
        [(Statement::Responsibility, "Анна Орлова"), (Statement::Publication, "Москва : Волна, 1990")]
    );
    assert_eq!(edition.notes[0].text, "Роман.");
}
