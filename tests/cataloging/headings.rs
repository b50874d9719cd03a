//! Agents, subjects and events.

use super::*;

fn author(desk: &Desk, number: &str) -> String {
    desk.read(&desk.work(number), "contributions.agent.id").remove(0)
}

on_both_databases! {
    fn agents_merge_split_and_keep_a_new_name(library) {
        let desk = Desk::open(library, &[book("a", "Twain, Mark", "Rivers"), book("b", "Clemens, Samuel", "Letters home")]);
        let (twain, clemens) = (author(&desk, "a"), author(&desk, "b"));
        let merge = desk.change("agentMerge", json!({ "ids": [clemens], "intoId": twain }));
        let desk = desk.after_import(&Marc::file(&[book("c", "Clemens, Samuel", "Sketches")]));
        assert_eq!(desk.read(&clemens, "name"), ["Twain, Mark"]);
        assert_eq!(desk.read(&twain, "works.totalCount"), ["3"]);

        let split = desk.does("agentSplit", json!({ "id": twain, "forms": ["Clemens, Samuel"] }), "agent { works { totalCount } }");
        assert_eq!(one(&split, "agent.works.totalCount"), "2");
        assert!(desk.refusal("changeUndo", json!({ "changeId": merge })).starts_with("CONFLICT"));
        desk.undoes(&one(&split, "change.id"));
        desk.undoes(&merge);
        assert_eq!(author(&desk, "c"), clemens);

        desk.change("agentUpdate", json!({ "id": twain, "name": "Twain, Mark, 1835-1910", "description": "A pilot." }));
        let desk = desk.after_import(&Marc::file(&[book("d", "Twain, Mark", "Travels")]));
        assert_eq!(author(&desk, "d"), twain);
        assert_eq!(desk.read(&twain, "dates"), ["1835-1910"]);
        assert_eq!(desk.user().read(r#"{ search(query: "twain 1835") { totalCount } }"#, "search.totalCount"), ["2"]);
        assert!(desk.refusal("agentCreate", json!({ "name": "twain, mark" })).starts_with("CONFLICT input.name"));
        desk.close();
    }

    fn an_event_has_a_date_and_a_region_and_the_tree_refuses_a_loop(library) {
        let desk = Desk::open(library, &[book("a", "", "Atlas").with("650 #0$aRivers$zGuam$vMaps.")]);
        let work = desk.work("a");
        let region = desk.creates("subject", json!({ "label": "Pacific", "kind": "PLACE" }));
        let event = desk.creates("subject", json!({ "label": "Great flood", "kind": "EVENT", "date": "1927", "regionId": region }));
        let maps = desk.read(&work, "subjects.id").remove(0);
        desk.change("workUpdate", json!({ "id": work, "subjects": [{ "id": event }, { "id": maps }] }));
        assert_eq!(desk.read(&work, "events.date.earliest"), ["1927"]);
        assert_eq!(desk.read(&work, "events.region.label"), ["Pacific"]);
        assert!(desk.refusal("subjectUpdate", json!({ "id": event, "regionId": maps })).starts_with("INVALID input.regionId"));

        let rivers = desk.read(&maps, "broader.broader.id").remove(0);
        desk.change("subjectUpdate", json!({ "id": event, "broaderIds": [rivers] }));
        for (name, input) in [
            ("subjectUpdate", json!({ "id": rivers, "broaderIds": [event] })),
            ("subjectUpdate", json!({ "id": rivers, "broaderIds": [rivers] })),
            ("subjectMerge", json!({ "ids": [maps], "intoId": rivers })),
        ] {
            assert!(desk.refusal(name, input).contains("loop"), "{name}");
        }
        desk.change("subjectMerge", json!({ "ids": [event], "intoId": maps }));
        assert_eq!(desk.read(&work, "subjects.id"), [maps]);
        desk.close();
    }
}

#[test]
fn undoing_the_making_of_an_agent_removes_it() {
    let desk = Desk::open(Library::new(), &[]);
    let made = desk.does("agentCreate", json!({ "name": "Acme", "kind": "ORGANIZATION" }), "agent { id }");
    desk.undoes(&one(&made, "change.id"));
    assert_eq!(desk.read(&one(&made, "agent.id"), "id"), ["null"]);
    desk.close();
}
