use proptest::prelude::*;

use super::*;
use crate::marc::stored;

const HEAD: &str = "=LDR  00000nam\\a2200000\\i\\4500\n=001  b1\n";

fn record(fields: &str) -> Record {
    stored::read("mrk", format!("{HEAD}{fields}").as_bytes(), 0).unwrap()
}

/// Returns the merged fields, and the tags of the conflicts.
fn merged(base: &str, ours: &str, theirs: &str) -> (String, Vec<String>) {
    let Merged { record, conflicts } =
        RecordEdit::between(&record(base), &record(ours)).unwrap().apply(&self::record(theirs));
    let text: Vec<String> = line::all(&record).iter().skip(2).map(text::write).collect();
    (text.join("\n"), conflicts.iter().map(|it| it.tag().to_owned()).collect())
}

fn errors(fields: &str) -> Vec<String> {
    let checked = check(&format!("{HEAD}{fields}"), &record("=245  00$aRivers"));
    assert_eq!(checked.record.is_some(), checked.errors.is_empty());
    checked.errors.iter().map(Problem::to_string).collect()
}

#[test]
fn the_text_of_a_record_reads_back_as_that_record() {
    let current =
        record("=008  short\n=010  \\\\$a  85012345 \n=020  \\\\$c{dollar}5 {lcub}net}\n=245  00$AOdd$aRivers");
    assert_eq!(check(&editable_text(&current), &current).record, Some(current));
}

#[test]
fn a_line_may_be_typed_as_a_record_is_displayed() {
    let checked =
        check(&format!("{HEAD}245 00 $a Caf{{eacute}} : $b a tale\n\n650 #0 $a Tea."), &record("=245  00$aTea"));
    assert_eq!(checked.record, Some(record("=245  00$aCafé :$ba tale\n=650  \\0$aTea.")));
}

#[test]
fn each_error_names_its_line() {
    for (fields, error) in [
        ("=245  00$aRivers\nand lakes", "Line 4: \"and\" is not a tag."),
        ("=245  0$aRivers", "Line 3: Field 245 needs two indicators"),
        ("=245  00Rivers", "Line 3: Field 245 has no subfield."),
        ("=245  00$aRivers$b", "Line 3: Subfield $b of field 245 is empty."),
        ("=245  00$aRivers for $ 5", "Line 3: Field 245 has a $ with no"),
        ("=245  00$aRi\u{1e}vers", "Line 3: Field 245 has a control character."),
        ("=245  00$aRivers\n=245  00$aLakes", "Line 4: A record has only one 245"),
        ("=100  1\\$aOkoro\n=110  2\\$aAcme\n=245  00$aRivers", "Line 4: A record has only one 1XX"),
        ("=008  000101s2000\n=245  00$aRivers", "Line 3: Field 008 has 11 characters, and needs 40."),
        ("=245  00$aRivers\n=952  \\\\$p1", "Line 4: Field 952 describes a copy."),
        ("=500  \\\\$aNote", "No title in field 245"),
    ] {
        let errors = errors(fields);
        assert!(errors.len() == 1 && errors[0].starts_with(error), "{errors:?}");
    }
    let current = record("=245  00$aRivers");
    for (old, new, error) in [
        ("b1", "b2", "Line 2: The 001 cannot"),
        ("=001  b1", "", "The record needs its 001."),
        ("nam", "dam", "Line 1: Leader/05"),
        ("nam", "nzm", "Line 1: Leader/06"),
    ] {
        let errors = check(&editable_text(&current).replace(old, new), &current).errors;
        assert!(errors[0].to_string().starts_with(error), "{errors:?}");
    }
}

#[test]
fn only_new_faults_are_warned_of() {
    let current = record("=022  \\\\$a1234-5678\n=245  00$aRivers");
    let checked = check(&(editable_text(&current) + "\n=020  \\\\$a0804429571$25.00"), &current);
    assert_eq!(checked.warnings.iter().map(|it| it.line).collect::<Vec<_>>(), [Some(5), Some(5)]);
    assert!(checked.record.is_some());
}

#[test]
fn each_side_keeps_the_fields_that_only_it_changed() {
    let base = "=245  00$aRivrs\n=500  \\\\$aOld note.\n=650  \\0$aBirds.\n=650  \\0$aTides.";
    let ours = "=245  00$aRivers\n=500  \\\\$aOld note.\n=650  \\0$aTides.\n=700  1\\$aVale, Iris.";
    let theirs = "=005  20300101\n=245  00$aRivrs\n=650  \\0$aBirds.\n=650  \\0$aTides$zGuam.\n=952  \\\\$p1";
    let expected = "=005  20300101\n=245  00$aRivers\n=650  \\0$aTides$zGuam.\n=700  1\\$aVale, Iris.\n=952  \\\\$p1";
    assert_eq!(merged(base, ours, theirs), (expected.into(), vec![]));
}

#[test]
fn where_both_changed_a_field_the_edit_stays() {
    let base = "=245  00$aRivrs\n=250  \\\\$a1st ed.\n=500  \\\\$aA note.";
    let ours = "=100  1\\$aVale, Iris.\n=245  00$aRivers\n=500  \\\\$aA longer note.";
    let theirs = "=110  2\\$aAcme.\n=245  00$aLakes\n=250  \\\\$a2nd ed.";
    assert_eq!(merged(base, ours, theirs), (ours.into(), ["245", "250", "500", "100"].map(String::from).into()));
}

#[test]
fn the_008_is_merged_by_element() {
    let coded = |year: &str, language: &str| format!("=008  000101s{year}{}{language}\\d", "\\".repeat(24));
    assert_eq!(
        merged(&coded("1990", "eng"), &coded("1991", "eng"), &coded("1990", "fre")),
        (coded("1991", "fre"), vec![])
    );
    let conflict = merged(&coded("1990", "eng"), &coded("1991", "eng"), &coded("2000", "fre"));
    assert_eq!(conflict, (coded("1991", "fre"), vec!["008".to_owned()]));
}

fn any_fields() -> impl Strategy<Value = Vec<String>> {
    let fields = prop::collection::btree_set("=(500|650|700)  00\\$a(ash|elm|oak)( ash| elm| oak)?", 0..7);
    fields.prop_map(Vec::from_iter)
}

proptest! {
    #[test]
    fn no_edit_is_lost_and_nothing_is_doubled(base in any_fields(), ours in any_fields(), theirs in any_fields()) {
        prop_assume!(base != ours);
        let [base_text, our_text] = [&base, &ours].map(|fields| fields.join("\n"));
        prop_assert_eq!(merged(&base_text, &our_text, &base_text), (our_text.clone(), vec![]));
        prop_assert_eq!(merged(&base_text, &our_text, &our_text), (our_text.clone(), vec![]));

        let (text, conflicts) = merged(&base_text, &our_text, &theirs.join("\n"));
        let lines: Vec<String> = text.lines().map(String::from).collect();
        prop_assert_eq!(distinct(&lines).len(), lines.len());
        prop_assert!(ours.iter().all(|line| base.contains(line) || lines.contains(line)));
        prop_assert!(base.iter().all(|line| ours.contains(line) || !lines.contains(line)));
        let dropped = theirs.iter().filter(|line| !base.contains(line) && !lines.contains(line));
        prop_assert!(dropped.count() <= conflicts.len());
    }

    #[test]
    fn any_text_is_read_or_refused(typed in "((=|LDR|008|245|[ \\\\$#{}é\n]|[0-9a-c]){0,12}){0,6}") {
        let checked = check(&format!("{HEAD}{typed}"), &record("=245  00$aRivers"));
        prop_assert_eq!(checked.record.is_some(), checked.errors.is_empty());
    }
}
