use stemma_model::codes::Term;
use stemma_model::description::{Contribution, Note};
use stemma_model::heading::{Heading, HeadingKind, SubjectKind};
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::title::Title;
use stemma_model::year_range::YearRange;

use super::*;
use crate::marc::stored;

/// Makes a record from lines such as `650 #0$aBirds`. A 245 is added if they have none.
fn record(lines: &[&str]) -> Record {
    let title = Some("245 00$aRivers").filter(|_| !lines.iter().any(|line| line.starts_with("245")));
    let as_mrk = |line: &str| format!("={}  {}\n", &line[..3], line[4..].replace('#', "\\"));
    let mut lines: Vec<&str> = lines.iter().copied().chain(title).collect();
    lines.sort_by_key(|line| &line[..3]);
    let text: String = lines.into_iter().map(as_mrk).collect();
    stored::read("mrk", format!("=LDR  00000nam a2200000 i 4500\n{text}").as_bytes(), 0).unwrap()
}

fn lines(record: &Record) -> Vec<String> {
    let line = |field: &Field| {
        let subfields: String = field.subfields.iter().map(|it| format!("${}{}", it.code, it.value)).collect();
        format!("{} {}{subfields}", field.tag.as_str(), String::from_utf8_lossy(&field.indicators).replace(' ', "#"))
    };
    record.fields.iter().map(line).filter(|line| line != "245 00$aRivers").collect()
}

fn edited_record(before: &[&str], edit: impl FnOnce(&mut Description)) -> Record {
    let mut record = record(before);
    let stated = mapping::describe(&record, &mut Vec::new()).unwrap();
    let mut current = stated.clone();
    edit(&mut current);
    assert!(apply(&mut record, &stated, &current, &[]));
    record
}

fn edited(before: &[&str], edit: impl FnOnce(&mut Description)) -> Vec<String> {
    lines(&edited_record(before, edit))
}

/// Renames the heading of one field.
fn renamed(before: &str, label: &str) -> String {
    let mut record = record(&[before]);
    let stated = mapping::describe(&record, &mut Vec::new()).unwrap();
    let old = names_before_titles(&record).pop().or_else(|| stated.headings().next().cloned()).unwrap();
    let mut parts = label.split(" -- ").map(String::from);
    let main = Heading::new(old.kind, parts.next().unwrap());
    apply(&mut record, &stated, &stated, &[(old, Heading { subdivisions: parts.collect(), ..main })]);
    lines(&record).join("\n")
}

fn topic(label: &str) -> Heading {
    Heading::new(HeadingKind::Subject(SubjectKind::Topic), label)
}

fn set_date(description: &mut Description, date: &str) {
    description.edition.provisions[0].date = YearRange::parse(date);
}

#[test]
fn a_rename_changes_only_the_words_of_the_heading() {
    for (before, label, after) in [
        (
            "650 #7$aBoats$xRepair$vMaps.$2fast$0(OCoLC)fst1$912",
            "Ships -- Repair -- Maps",
            "650 #7$aShips$xRepair$vMaps.$2fast$0(OCoLC)fst1$912",
        ),
        ("651 #0$aBurma$xHistory$y1824-1948.", "Myanmar -- 1824-1948", "651 #0$aMyanmar$y1824-1948."),
        ("650 #0$aOwls.$93", "Birds -- Owls", "650 #0$aBirds$xOwls.$93"),
        ("650 #4$aBoats--Repair", "Ships -- Repair", "650 #4$aShips--Repair"),
        ("653 ##$aBoats$aBoats of Guam", "Ships", "653 ##$aShips$aBoats of Guam"),
        (
            "100 1#$aHale, Owen,$d1939-$eauthor.$97",
            "Hale, Owen, 1939-2013",
            "100 1#$aHale, Owen,$d1939-2013$eauthor.$97",
        ),
        ("700 1#$aHale, Owen.$4edt", "Hale, O. (Owen), 1939-", "700 1#$aHale, O.$q(Owen),$d1939-$4edt"),
        (
            "600 00$aLouis$bXIV,$cKing of France,$d1638-1715$vDrama.",
            "Lewis XIV, King of France, 1638-1715 -- Drama",
            "600 00$aLewis$bXIV,$cKing of France,$d1638-1715$vDrama.",
        ),
        (
            "700 12$aHale, Owen,$d1939-$tMasts.$lFrench.",
            "Hale, Owen, 1939-2013",
            "700 12$aHale, Owen,$d1939-2013.$tMasts.$lFrench.",
        ),
        (
            "710 1#$aGuam.$bNavy.$bPress,$eissuing body.",
            "Guam. Fleet. Press",
            "710 1#$aGuam.$bFleet.$bPress,$eissuing body.",
        ),
        ("710 2#$aAcme.", "Acme. Press", "710 2#$aAcme.$bPress."),
        ("260 ##$aLeith :$bAcme,$c1990.", "Acme Press", "260 ##$aLeith :$bAcme Press,$c1990."),
    ] {
        assert_eq!(renamed(before, label), after);
    }
}

#[test]
fn a_new_date_keeps_the_rest_of_the_imprint_and_the_008() {
    let fixed = format!("008 000101t19901989enk{}eng#d", "#".repeat(17));
    let before = [
        &fixed,
        "260 ##$6880-01$a[Leith] :$bAcme ;$aYork :$bDistributed by Reed,$c1990.",
        "880 ##$6260-01$aЛит,$c1990.",
    ];
    let record = edited_record(&before, |it| set_date(it, "1991"));
    assert_eq!(
        lines(&record),
        ["260 ##$6880-01$a[Leith] :$bAcme ;$aYork :$bDistributed by Reed,$c1991.", "880 ##$6260-01$aЛит,$c1991."]
    );
    assert!(record.control("008").unwrap().starts_with("000101t19911989enk"));
    assert_eq!(edited(&["264 #1$aLeith :$bAcme."], |it| set_date(it, "1991")), ["264 #1$aLeith :$bAcme,$c1991."]);
}

#[test]
fn places_and_publishers_are_changed_one_by_one() {
    let after = edited(&["264 31$3v. 2:$aLeith ;$aYork :$b[publisher not identified],$c1990."], |it| {
        it.edition.provisions[0].places = vec!["Leith".into()];
        it.edition.provisions[0].agents = vec![mapping::wording::publisher("Acme".into())];
    });
    assert_eq!(after, ["264 31$3v. 2:$aLeith :$bAcme,$c1990."]);
}

#[test]
fn a_title_keeps_its_other_elements_and_its_880() {
    let before = ["245 14$6880-01$aLes rivers$h[map] :$bun guide /$cAda Okoro.", "880 10$6245-01$aРеки"];
    let after = edited(&before, |it| {
        it.edition.titles[0] = Title { main: "Les rivières".into(), non_filing: None, ..it.edition.titles[0].clone() }
    });
    assert_eq!(after, ["245 14$6880-01$aLes rivières$h[map] :$bun guide /$cAda Okoro.", before[1]]);
    let after = edited(&before, |it| it.edition.titles[0].subtitle = None);
    assert_eq!(after[0], "245 14$6880-01$aLes rivers$h[map] /$cAda Okoro.");
    assert_eq!(
        edited(&before, |it| it.edition.titles.truncate(1)),
        ["245 14$aLes rivers$h[map] :$bun guide /$cAda Okoro."]
    );
    let after = edited(&["245 00$aTides /$cAda Okoro."], |it| it.edition.titles[0].subtitle = Some("a tale".into()));
    assert_eq!(after, ["245 00$aTides :$ba tale /$cAda Okoro."]);
    let after = edited(&["245 00$aTides =$bMarées /$cAda Okoro."], |it| it.edition.titles.truncate(1));
    assert_eq!(after, ["245 00$aTides /$cAda Okoro."]);
}

#[test]
fn subjects_are_added_and_removed_without_touching_the_others() {
    let before =
        ["650 #0$6880-01$aBirds.", "651 #0$aEurope$y1492-1648.$9557", "653 ##$aowls$aterns", "880 #4$6650-01$aПтицы"];
    let after = edited(&before, |it| {
        it.work.subjects.retain(|subject| !matches!(subject.label.as_str(), "Birds" | "owls"));
        it.work.subjects.push(topic("Sieges"));
    });
    assert_eq!(after, ["650 #4$aSieges", before[1], "653 ##$aterns"]);
}

#[test]
fn a_contributor_keeps_its_link_when_its_role_or_rank_changes() {
    let before =
        ["100 1#$aOkoro, Ada.$93", "240 14$aThe tides.", "245 10$aTides", "700 1#$aVale, Iris,$eeditor.$4edt$98"];
    let after = edited(&before, |it| it.work.contributions[1].roles = vec![Term::Coded("trl".into())]);
    assert_eq!(after[3], "700 1#$aVale, Iris,$etranslator.$4trl$98");
    let after = edited(&before, |it| it.work.contributions[0].roles.push(Term::Coded("ill".into())));
    assert_eq!(after[0], "100 1#$aOkoro, Ada,$eauthor,$eillustrator.$93");
    let after = edited(&before, |it| {
        it.work.contributions[0] = Contribution { primary: false, ..it.work.contributions[0].clone() }
    });
    assert_eq!(after, ["130 4#$aThe tides.", "245 00$aTides", before[3], "700 1#$aOkoro, Ada.$93"]);
}

#[test]
fn an_edited_item_keeps_the_rest_of_its_field() {
    let after = edited(&["020 ##$a080442957X (pbk.)$c12.00$z0306406152"], |it| {
        it.edition.identifiers[0].value = Identifier::new(Scheme::Isbn, "9780674036345").unwrap().value;
        it.edition.identifiers.truncate(1);
    });
    assert_eq!(after, ["020 ##$a9780674036345 (pbk.)$c12.00"]);
    let after = edited(&["533 ##$aMicrofilm.$bLeith :$cAcme,$d1990.$7s1990"], |it| {
        it.edition.notes[0] = Note { text: "Microfilm. York : Acme, 1990.".into(), ..it.edition.notes[0].clone() };
    });
    assert_eq!(after, ["533 ##$aMicrofilm.$bYork :$cAcme,$d1990.$7s1990"]);
    let after =
        edited(&["300 ##$a120 p. :$bill. ;$c20 cm. +$e1 map"], |it| it.edition.extent = Some("130 p. + 1 map".into()));
    assert_eq!(after, ["300 ##$a130 p. :$bill. ;$c20 cm. +$e1 map"]);
    let after = edited(&["856 41$uhttp://example.org/a$xask Grace$zStaff"], |it| {
        it.edition.online[0].url = "http://example.org/b".into()
    });
    assert_eq!(after, ["856 41$uhttp://example.org/b$xask Grace$zStaff"]);
    let after = edited(&["041 1#$aengfre$bger$hrus"], |it| it.work.languages = vec!["eng".into(), "spa".into()]);
    assert_eq!(after, ["041 1#$aeng$aspa$bger$hrus"]);
    let after = edited(&["505 00$tOne /$rAda --$tTwo /$rIris."], |it| it.edition.contents[1] = "Three / Iris".into());
    assert_eq!(after, ["505 00$tOne /$rAda --$tThree /$rIris."]);
}

#[test]
fn a_renamed_authority_record_traces_its_former_heading() {
    let mut record = record(&["150 ##$aCookery", "450 ##$aCooking", "550 ##$wg$aFood"]);
    record.leader[crate::marc::leader::TYPE] = b'z';
    let renames = [(topic("Cookery"), topic("Cooking")), (topic("Food"), topic("Meals"))];
    apply(&mut record, &Description::default(), &Description::default(), &renames);
    assert_eq!(lines(&record), ["150 ##$aCooking", "450 ##$aCookery", "550 ##$wg$aMeals"]);
}
