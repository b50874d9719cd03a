//! Entering and editing works and editions.

use super::*;

on_both_databases! {
    fn a_work_and_its_editions_are_entered_by_hand_and_imports_find_them(library) {
        let desk = Desk::open(library, &[]);
        let work = desk.creates("work", json!({
            "title": "River birds", "languages": ["English"], "originDate": "1796-1797", "originPlaces": ["Steventon"],
            "contributions": [{ "agent": { "name": AUTHOR } }, { "agent": { "name": "Blanc, Luc" }, "roles": ["illustrator"] }],
            "subjects": [{ "label": "Rivers -- Guam" }, { "label": "Birds" }],
        }));
        assert_eq!(desk.read(&work, "contributions.roles.code"), ["aut", "ill"]);
        assert_eq!(desk.read(&work, "subjects.label"), ["Rivers -- Guam", "Birds"]);
        assert_eq!(desk.read(&work, "originDate.latest"), ["1797"]);
        assert_eq!(desk.user().read(r#"{ search(query: "river marsh") { nodes { work { id } } } }"#, "search.nodes.work.id"), [work.as_str()]);

        let first = desk.creates("instance", json!({
            "workId": work, "extent": "xii, 435 pages", "identifiers": [{ "scheme": "ISBN", "value": "0-8044-2957-x" }],
            "publication": { "publishers": [{ "name": "Acme" }], "date": "1990" }, "notes": [{ "text": "Z" }, { "text": "A" }],
        }));
        let second = desk.creates("instance", json!({ "workId": work, "basedOnId": first, "revision": 2 }));
        for (path, value) in [("title", "River birds"), ("pageCount", "435"), ("revision", "2"), ("publication.publishers.name", "Acme")] {
            assert_eq!(desk.read(&second, path), [value]);
        }
        assert_eq!(desk.read(&second, "notes.text"), ["Z", "A"]);
        assert!(desk.read(&second, "identifiers.value").is_empty());
        let likely = r#"{ likelyMatches(title: "rivr birds", identifier: "9780804429573") { duplicate { id } works { id } } }"#;
        assert_eq!(desk.user().read(likely, "likelyMatches.duplicate.id"), [first]);
        assert_eq!(desk.user().read(likely, "likelyMatches.works.id"), [work.as_str()]);

        let desk = desk.after_import(&Marc::file(&[book("a", AUTHOR, "River birds")]));
        assert_eq!(desk.work("a"), work);
        assert_eq!(desk.read(&work, "editions.totalCount"), ["3"]);
        desk.close();
    }

    fn an_edit_outlasts_imports_and_the_other_fields_follow_the_record(library) {
        let record = |title, note: &str| book("a", AUTHOR, title).with("650 #0$aRivers.").with("250 ##$a1st ed.").with(&format!("500 ##$a{note}"));
        let desk = Desk::open(library, &[record("Rivr birds", "Old.")]);
        let (edition, work) = (desk.edition("a"), desk.work("a"));
        let edit = desk.change("instanceUpdate", json!({ "id": edition, "title": "River birds", "editionStatement": null }));
        desk.change("workUpdate", json!({ "id": work, "subjects": [{ "label": "Birds" }] }));

        let desk = desk.after_import(&Marc::file(&[record("Rivr birds :$ba guide", "New.")]));
        assert_eq!(desk.read(&edition, "titles.full"), ["River birds"]);
        assert_eq!(desk.read(&edition, "editionStatement"), ["null"]);
        assert_eq!(desk.read(&edition, "notes.text"), ["New."]);
        assert_eq!(desk.read(&work, "subjects.label"), ["Birds"]);

        assert_eq!(desk.read(&edit, "author"), ["cat"]);
        assert!(desk.read(&edit, "effects.entities.fields.before").contains(&r#""1st ed.""#.into()));
        assert_eq!(desk.read(&work, "history.nodes.summary"), ["Edited the work \"River birds\"", "Edited the edition \"Rivr birds\""]);
        assert_eq!(desk.server.ask(&format!(r#"{{ node(id: "{edit}") {{ id }} }}"#))["node"], Value::Null);
        desk.undoes(&edit);
        assert_eq!(desk.read(&edition, "titles.full"), ["Rivr birds : a guide"]);
        desk.close();
    }

    fn a_stale_version_is_a_conflict_and_overwrites_nothing(library) {
        let desk = Desk::open(library, &[book("a", AUTHOR, "Tides")]);
        let work = desk.work("a");
        let version = desk.read(&work, "version").remove(0);
        desk.change("workUpdate", json!({ "id": work, "version": version, "title": "First" }));
        assert!(desk.refusal("workUpdate", json!({ "id": work, "version": version, "title": "Second" })).starts_with("CONFLICT input.version"));
        assert_eq!(desk.read(&work, "title"), ["First"]);
    }
}

#[test]
fn a_thesis_has_a_candidate_number_that_only_staff_see() {
    let desk = Desk::open(Library::new(), &[]);
    let thesis = json!({ "degree": "Ph. D.", "institution": "Harbor College", "department": "Zoology", "year": 1990 });
    let people = json!([{ "agent": { "name": AUTHOR } }, { "agent": { "name": "Okoro, Ada" }, "roles": ["dgs"] }]);
    let work = desk.creates(
        "work",
        json!({ "title": "Gulls", "thesis": thesis, "contributions": people, "candidateNumber": "C-4471" }),
    );
    assert_eq!(desk.read(&work, "thesis.department"), ["Zoology"]);
    assert_eq!(desk.read(&work, "candidateNumber"), ["C-4471"]);
    assert_eq!(desk.server.stranger().verdict("{ works { nodes { candidateNumber } } }"), "UNAUTHENTICATED");
    assert_eq!(desk.server.ask(r#"{ search(query: "4471") { totalCount } }"#)["search"]["totalCount"], 0);
    desk.close();
}

#[test]
fn creating_or_editing_joins_nothing_by_itself() {
    let desk = Desk::open(Library::new(), &[book("a", AUTHOR, "Tides"), book("b", AUTHOR, "Waves")]);
    let before = [desk.work("a"), desk.work("b")];
    let twin = desk.creates("work", json!({ "title": "Tides", "contributions": [{ "agent": { "name": AUTHOR } }] }));
    desk.change("instanceUpdate", json!({ "id": desk.edition("b"), "title": "Tides" }));
    assert_eq!([desk.work("a"), desk.work("b")], before);
    for work in before.iter().chain([&twin]) {
        assert_eq!(desk.read(work, "hub.id"), ["null"]);
    }
    desk.close();
}

#[test]
fn bad_input_is_refused_by_its_field_and_changes_nothing() {
    let desk = Desk::open(Library::new(), &[book("a", AUTHOR, "Tides")]);
    let (id, edition) = (desk.work("a"), desk.edition("a"));
    for (name, input, start) in [
        ("workCreate", json!({}), "INVALID input.title"),
        ("workCreate", json!({ "title": "  " }), "INVALID input.title"),
        ("workCreate", json!({ "title": "a\u{0}b" }), "INVALID input.title"),
        ("workUpdate", json!({ "id": id, "titles": [] }), "INVALID input.title"),
        ("workUpdate", json!({ "id": id, "languages": ["Elvish"] }), "INVALID input.languages"),
        ("workUpdate", json!({ "id": id, "originDate": "soon" }), "INVALID input.originDate"),
        ("workUpdate", json!({ "id": id, "subjects": [{ "id": id }] }), "NOT_FOUND input.subjects"),
        ("workUpdate", json!({ "id": edition }), "NOT_FOUND input.id"),
        ("instanceUpdate", json!({ "id": edition, "formats": [] }), "INVALID input.formats"),
        (
            "instanceUpdate",
            json!({ "id": edition, "identifiers": [{ "scheme": "ISBN", "value": "0804429570" }] }),
            "INVALID input.identifiers",
        ),
        (
            "instanceUpdate",
            json!({ "id": edition, "onlineLinks": [{ "url": "javascript:alert(1)" }] }),
            "INVALID input.onlineLinks",
        ),
        ("changeUndo", json!({ "changeId": id }), "NOT_FOUND input.changeId"),
    ] {
        let refusal = desk.refusal(name, input);
        assert!(refusal.starts_with(start), "{refusal}");
    }
    assert_eq!(desk.user().read("{ changes { totalCount } }", "changes.totalCount"), ["0"]);
}

#[test]
fn a_cataloger_reads_the_source_record() {
    let desk = Desk::open(Library::new(), &[book("a", AUTHOR, "Tides").with("590 #0$aGift$bof A. Donor")]);
    let text = desk.read(&desk.edition("a"), "sourceRecords.text").remove(0);
    assert!(text.starts_with("LDR ") && text.ends_with("\n245 10 $a Tides\n590 #0 $a Gift $b of A. Donor"), "{text}");
}
