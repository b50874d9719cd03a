//! Tests agents, subjects and events.

use super::*;

fn author(cataloger: &Cataloger, number: &str) -> String {
    cataloger.read(&cataloger.work(number), "contributions.agent.id").remove(0)
}

on_both_databases! {
    fn agents_merge_split_and_keep_a_new_name(library) {
        let cataloger = Cataloger::sign_in(library, &[book("a", "Twain, Mark", "Rivers"), book("b", "Clemens, Samuel", "Letters home")]);
        let (twain, clemens) = (author(&cataloger, "a"), author(&cataloger, "b"));
        let merge = cataloger.change("agentMerge", json!({ "ids": [clemens], "intoId": twain }));
        let cataloger = cataloger.after_import(&Marc::file(&[book("c", "Clemens, Samuel", "Sketches")]));
        assert_eq!(cataloger.read(&clemens, "name"), ["Twain, Mark"]);
        assert_eq!(cataloger.read(&twain, "works.totalCount"), ["3"]);

        let split = cataloger.mutate("agentSplit", json!({ "id": twain, "forms": ["Clemens, Samuel"] }), "agent { works { totalCount } }");
        assert_eq!(one(&split, "agent.works.totalCount"), "2");
        assert!(cataloger.refusal("changeUndo", json!({ "changeId": merge })).starts_with("CONFLICT"));
        cataloger.undo(&one(&split, "change.id"));
        cataloger.undo(&merge);
        assert_eq!(author(&cataloger, "c"), clemens);

        cataloger.change("agentUpdate", json!({ "id": twain, "name": "Twain, Mark, 1835-1910", "description": "A pilot." }));
        let cataloger = cataloger.after_import(&Marc::file(&[book("d", "Twain, Mark", "Travels")]));
        assert_eq!(author(&cataloger, "d"), twain);
        assert_eq!(cataloger.read(&twain, "dates"), ["1835-1910"]);
        assert_eq!(cataloger.user().read(r#"{ search(query: "twain 1835") { totalCount } }"#, "search.totalCount"), ["2"]);
        assert!(cataloger.refusal("agentCreate", json!({ "name": "twain, mark" })).starts_with("CONFLICT input.name"));
        cataloger.stop_and_check();
    }

    fn an_event_has_a_date_and_a_region_and_the_tree_refuses_a_loop(library) {
        let cataloger = Cataloger::sign_in(library, &[book("a", "", "Atlas").with("650 #0$aRivers$zGuam$vMaps.")]);
        let work = cataloger.work("a");
        let region = cataloger.create("subject", json!({ "label": "Pacific", "kind": "PLACE" }));
        let event = cataloger.create("subject", json!({ "label": "Great flood", "kind": "EVENT", "date": "1927", "regionId": region }));
        let maps = cataloger.read(&work, "subjects.id").remove(0);
        cataloger.change("workUpdate", json!({ "id": work, "subjects": [{ "id": event }, { "id": maps }] }));
        assert_eq!(cataloger.read(&work, "events.date.earliest"), ["1927"]);
        assert_eq!(cataloger.read(&work, "events.region.label"), ["Pacific"]);
        assert!(cataloger.refusal("subjectUpdate", json!({ "id": event, "regionId": maps })).starts_with("INVALID input.regionId"));

        let rivers = cataloger.read(&maps, "broader.broader.id").remove(0);
        cataloger.change("subjectUpdate", json!({ "id": event, "broaderIds": [rivers] }));
        for (name, input) in [
            ("subjectUpdate", json!({ "id": rivers, "broaderIds": [event] })),
            ("subjectUpdate", json!({ "id": rivers, "broaderIds": [rivers] })),
            ("subjectMerge", json!({ "ids": [maps], "intoId": rivers })),
        ] {
            assert!(cataloger.refusal(name, input).contains("loop"), "{name}");
        }
        cataloger.change("subjectMerge", json!({ "ids": [event], "intoId": maps }));
        assert_eq!(cataloger.read(&work, "subjects.id"), [maps]);
        cataloger.stop_and_check();
    }
}

#[test]
fn a_form_is_split_from_a_subject_with_the_works_that_use_it() {
    let records = [book("a", "", "Atlas").with("650 #0$aRivers."), book("b", "", "Guide").with("650 #0$aStreams.")];
    let cataloger = Cataloger::sign_in(Library::new(), &records);
    let subject = |number| cataloger.read(&cataloger.work(number), "subjects.id").remove(0);
    let rivers = subject("a");
    cataloger.change("subjectMerge", json!({ "ids": [subject("b")], "intoId": rivers }));

    let split = cataloger.mutate("subjectSplit", json!({ "id": rivers, "forms": ["Streams"] }), "subject { id label }");
    assert_eq!(one(&split, "subject.label"), "Streams");
    assert_eq!(subject("b"), one(&split, "subject.id"));
    assert_eq!(subject("a"), rivers);
    cataloger.stop_and_check();
}
