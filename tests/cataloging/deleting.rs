//! What goes with each thing that is deleted, and what stays.

use super::*;

fn cited_and_citing(library: Library) -> Desk {
    let records = [book("a", AUTHOR, "Tides").with("650 #0$aTides."), book("x", "Okoro, Ada", "Review")];
    Desk::open(library, &records).after_import("citing,cited\nx,a\na,x\n")
}

on_both_databases! {
    fn a_work_takes_its_editions_and_bibliography_and_references_to_it_stay_as_text(library) {
        let desk = cited_and_citing(library);
        let (work, review) = (desk.work("a"), desk.work("x"));
        desk.change("referenceAdd", json!({ "citingId": review, "citedId": work }));
        desk.change("relationAdd", json!({ "fromId": work, "kind": "RELATED_TO", "toId": review }));
        let picture = |desk: &Desk| desk.server.editions("id work { id contributions { agent { id } } subjects { id } relations { nodes { id } } references { nodes { id cited { id } } } }");
        let before = picture(&desk);

        let tried = desk.does("workDelete", json!({ "id": work, "dryRun": true }), "effects { entities { kind fate } }");
        let gone = tried["effects"]["entities"].as_array().unwrap().iter().filter(|it| it["fate"] == "DELETED");
        assert_eq!(gone.map(|it| one(it, "kind")).collect::<Vec<_>>(), ["work", "edition", "relation", "reference"]);
        let deletion = desk.change("workDelete", json!({ "id": work }));

        let desk = desk.after_import(&Marc::file(&[book("a", AUTHOR, "Tides").with("650 #0$aTides.").year(2001)]));
        assert_eq!(desk.read(&work, "id"), ["null"]);
        assert_eq!(desk.read(&review, "references.nodes.text"), ["a", "Marsh, Lena. Tides"]);
        assert_eq!(desk.read(&review, "references.nodes.cited.id"), ["null", "null"]);
        assert_eq!(desk.read(&review, "citedBy.totalCount"), ["0"]);
        desk.undoes(&deletion);
        assert_eq!(picture(&desk), before);
        desk.close();
    }

    fn an_edition_leaves_its_work_and_the_references_to_it(library) {
        let desk = cited_and_citing(library);
        let (edition, work, review) = (desk.edition("a"), desk.work("a"), desk.work("x"));
        let deletion = desk.change("instanceDelete", json!({ "id": edition }));
        assert_eq!(desk.read(&work, "editions.totalCount"), ["0"]);
        assert_eq!(desk.read(&work, "contributions.agent.name"), [AUTHOR]);
        assert_eq!(desk.read(&review, "cites.nodes.id"), [work.as_str()]);
        desk.undoes(&deletion);
        assert_eq!(desk.read(&review, "references.nodes.citedInstance.id"), [edition]);
        desk.close();
    }

    fn an_agent_leaves_its_roles_editions_and_members(library) {
        let record = |number| book(number, AUTHOR, number).with("260 ##$aLondon :$bAcme,$c2000.");
        let desk = Desk::open(library, &[record("a")]);
        let (edition, work) = (desk.edition("a"), desk.work("a"));
        let author = desk.read(&work, "contributions.agent.id").remove(0);
        let publisher = desk.read(&edition, "publication.publishers.id").remove(0);
        let member = desk.creates("agent", json!({ "name": "Okoro, Ada", "memberOfId": publisher }));
        let deletions = [&author, &publisher].map(|id| desk.change("agentDelete", json!({ "id": id })));

        let desk = desk.after_import(&Marc::file(&[record("b")]));
        for number in ["a", "b"] {
            assert_eq!(desk.read(&desk.work(number), "contributions.agent.id"), ["null"]);
        }
        assert_eq!(desk.read(&work, "contributions.roles.code"), ["aut"]);
        assert!(desk.read(&edition, "publication.publishers.id").is_empty());
        assert_eq!(desk.read(&member, "memberOf.id"), ["null"]);
        deletions.iter().for_each(|deletion| _ = desk.undoes(deletion));
        assert_eq!(desk.read(&author, "works.totalCount"), ["2"]);
        assert_eq!(desk.read(&member, "memberOf.id"), [publisher]);
        desk.close();
    }

    fn a_subject_leaves_its_works_and_narrower_subjects(library) {
        let desk = Desk::open(library, &[book("a", "", "Atlas").with("650 #0$aRivers.").with("650 #0$aRivers$zGuam.")]);
        let work = desk.work("a");
        let [rivers, guam] = <[String; 2]>::try_from(desk.read(&work, "subjects.id")).unwrap();
        let deletion = desk.change("subjectDelete", json!({ "id": rivers }));
        assert_eq!(desk.read(&work, "subjects.id"), [guam.as_str()]);
        assert!(desk.read(&guam, "broader.id").is_empty());
        desk.undoes(&deletion);
        assert_eq!(desk.read(&guam, "broader.id"), [rivers]);
        desk.close();
    }
}

#[test]
fn a_creation_is_undone_only_while_nothing_builds_on_it() {
    let desk = Desk::open(Library::new(), &[]);
    let created = desk.does(
        "workCreate",
        json!({ "title": "Tides", "contributions": [{ "agent": { "name": AUTHOR } }] }),
        "work { id }",
    );
    let (work, creation) = (one(&created, "work.id"), one(&created, "change.id"));
    let addition = desk.change("instanceCreate", json!({ "workId": work }));
    assert!(
        desk.refusal("changeUndo", json!({ "changeId": creation }))
            .contains(&format!("change {addition} first: Added an edition"))
    );
    desk.undoes(&addition);
    let undo = desk.undoes(&creation);
    assert_eq!(desk.read(&work, "id"), ["null"]);
    desk.undoes(&undo);
    assert_eq!(desk.read(&work, "title"), ["Tides"]);
    desk.close();
}

#[test]
fn a_new_agent_of_a_deleted_ones_name_takes_none_of_its_roles() {
    let desk = Desk::open(Library::new(), &[book("a", AUTHOR, "Tides")]);
    let work = desk.work("a");
    desk.change("agentDelete", json!({ "id": desk.read(&work, "contributions.agent.id")[0] }));
    desk.creates("agent", json!({ "name": AUTHOR }));
    assert_eq!(desk.read(&work, "contributions.agent.id"), ["null"]);
    desk.close();
}
