//! Tests entering and editing works and editions.

use super::*;

on_both_databases! {
    fn a_work_and_its_editions_are_entered_by_hand_and_imports_find_them(library) {
        let cataloger = Cataloger::sign_in(library, &[]);
        let work = cataloger.create("work", json!({
            "title": "River birds", "languages": ["English"], "originDate": "1796-1797", "originPlaces": ["Steventon"],
            "contributions": [{ "agent": { "name": AUTHOR } }, { "agent": { "name": "Blanc, Luc" }, "roles": ["illustrator"] }],
            "subjects": [{ "label": "Rivers -- Guam" }, { "label": "Birds" }],
        }));
        assert_eq!(cataloger.read(&work, "contributions.roles.code"), ["aut", "ill"]);
        assert_eq!(cataloger.read(&work, "subjects.label"), ["Rivers -- Guam", "Birds"]);
        assert_eq!(cataloger.read(&work, "originDate.latest"), ["1797"]);
        assert_eq!(cataloger.user().read(r#"{ search(query: "river marsh") { nodes { work { id } } } }"#, "search.nodes.work.id"), [work.as_str()]);

        let first = cataloger.create("instance", json!({
            "workId": work, "extent": "xii, 435 pages", "identifiers": [{ "scheme": "ISBN", "value": "0-8044-2957-x" }],
            "publication": { "publishers": [{ "name": "Acme" }], "date": "1990" }, "notes": [{ "text": "Z" }, { "text": "A" }],
        }));
        let second = cataloger.create("instance", json!({ "workId": work, "basedOnId": first, "revision": 2 }));
        for (path, value) in [("title", "River birds"), ("pageCount", "435"), ("revision", "2"), ("publication.publishers.name", "Acme")] {
            assert_eq!(cataloger.read(&second, path), [value]);
        }
        assert_eq!(cataloger.read(&second, "notes.text"), ["Z", "A"]);
        assert!(cataloger.read(&second, "identifiers.value").is_empty());
        let likely = r#"{ likelyMatches(title: "rivr birds", identifier: "9780804429573") { duplicate { id } works { id } } }"#;
        assert_eq!(cataloger.user().read(likely, "likelyMatches.duplicate.id"), [first]);
        assert_eq!(cataloger.user().read(likely, "likelyMatches.works.id"), [work.as_str()]);

        let cataloger = cataloger.after_import(&Marc::file(&[book("a", AUTHOR, "River birds")]));
        assert_eq!(cataloger.work("a"), work);
        assert_eq!(cataloger.read(&work, "editions.totalCount"), ["3"]);
        cataloger.stop_and_check();
    }

    fn an_edit_outlasts_imports_and_the_other_fields_follow_the_record(library) {
        let record = |title, note: &str| book("a", AUTHOR, title).with("650 #0$aRivers.").with("250 ##$a1st ed.").with(&format!("500 ##$a{note}"));
        let cataloger = Cataloger::sign_in(library, &[record("Rivr birds", "Old.")]);
        let (edition, work) = (cataloger.edition("a"), cataloger.work("a"));
        let edit = cataloger.change("instanceUpdate", json!({ "id": edition, "title": "River birds", "editionStatement": null }));
        cataloger.change("workUpdate", json!({ "id": work, "subjects": [{ "label": "Birds" }] }));

        let cataloger = cataloger.after_import(&Marc::file(&[record("Rivr birds :$ba guide", "New.")]));
        assert_eq!(cataloger.read(&edition, "titles.full"), ["River birds"]);
        assert_eq!(cataloger.read(&edition, "editionStatement"), ["null"]);
        assert_eq!(cataloger.read(&edition, "notes.text"), ["New."]);
        assert_eq!(cataloger.read(&work, "subjects.label"), ["Birds"]);

        assert_eq!(cataloger.read(&edit, "author"), ["cat"]);
        assert!(cataloger.read(&edit, "effects.entities.fields.before").contains(&r#""1st ed.""#.into()));
        assert_eq!(cataloger.read(&work, "history.nodes.summary"), ["Edited the work \"River birds\"", "Edited the edition \"Rivr birds\""]);
        assert_eq!(cataloger.server.ask(&format!(r#"{{ node(id: "{edit}") {{ id }} }}"#))["node"], Value::Null);
        cataloger.undo(&edit);
        assert_eq!(cataloger.read(&edition, "titles.full"), ["Rivr birds : a guide"]);
        cataloger.stop_and_check();
    }
}

#[test]
fn a_refusal_names_its_field_and_changes_nothing() {
    let cataloger = Cataloger::sign_in(Library::new(), &[book("a", AUTHOR, "Tides")]);
    let work = cataloger.work("a");
    let version = cataloger.read(&work, "version").remove(0);
    cataloger.change("workUpdate", json!({ "id": work, "version": version, "title": "First" }));
    for (input, start) in [
        (json!({ "id": work, "version": version, "title": "Second" }), "CONFLICT input.version"),
        (json!({ "id": work, "originDate": "soon" }), "INVALID input.originDate"),
        (json!({ "id": work, "subjects": [{ "id": work }] }), "NOT_FOUND input.subjects"),
    ] {
        let refusal = cataloger.refusal("workUpdate", input);
        assert!(refusal.starts_with(start), "{refusal}");
    }
    assert_eq!(cataloger.read(&work, "title"), ["First"]);
    assert_eq!(cataloger.user().read("{ changes { totalCount } }", "changes.totalCount"), ["1"]);
}

#[test]
fn a_thesis_has_a_candidate_number_that_only_staff_see() {
    let cataloger = Cataloger::sign_in(Library::new(), &[]);
    let thesis = json!({ "degree": "Ph. D.", "institution": "Harbor College", "department": "Zoology", "year": 1990 });
    let people = json!([{ "agent": { "name": AUTHOR } }, { "agent": { "name": "Okoro, Ada" }, "roles": ["dgs"] }]);
    let work = cataloger.create(
        "work",
        json!({ "title": "Gulls", "thesis": thesis, "contributions": people, "candidateNumber": "C-4471" }),
    );
    assert_eq!(cataloger.read(&work, "thesis.department"), ["Zoology"]);
    assert_eq!(cataloger.read(&work, "candidateNumber"), ["C-4471"]);
    assert_eq!(cataloger.server.stranger().verdict("{ works { nodes { candidateNumber } } }"), "UNAUTHENTICATED");
    assert_eq!(cataloger.server.ask(r#"{ search(query: "4471") { totalCount } }"#)["search"]["totalCount"], 0);
    cataloger.stop_and_check();
}

#[test]
fn a_cataloger_reads_the_source_record() {
    let cataloger = Cataloger::sign_in(Library::new(), &[book("a", AUTHOR, "Tides").with("590 #0$aGift$bof A. Donor")]);
    let text = cataloger.read(&cataloger.edition("a"), "sourceRecords.text").remove(0);
    assert!(text.starts_with("LDR ") && text.ends_with("\n245 10 $a Tides\n590 #0 $a Gift $b of A. Donor"), "{text}");
}
