//! Tests what each deletion also removes, and what it keeps.

use super::*;

fn cited_and_citing(library: Library) -> Cataloger {
    let records = [book("a", AUTHOR, "Tides").with("650 #0$aTides."), book("x", "Okoro, Ada", "Review")];
    Cataloger::sign_in(library, &records).after_import("citing,cited\nx,a\na,x\n")
}

on_both_databases! {
    fn a_work_takes_its_editions_and_bibliography_and_references_to_it_stay_as_text(library) {
        let cataloger = cited_and_citing(library);
        let (work, review) = (cataloger.work("a"), cataloger.work("x"));
        cataloger.change("referenceAdd", json!({ "citingId": review, "citedId": work }));
        cataloger.change("relationAdd", json!({ "fromId": work, "kind": "RELATED_TO", "toId": review }));
        let snapshot = |cataloger: &Cataloger| cataloger.server.editions("id work { id contributions { agent { id } } subjects { id } relations { nodes { id } } references { nodes { id cited { id } } } }");
        let before = snapshot(&cataloger);

        let tried = cataloger.mutate("workDelete", json!({ "id": work, "dryRun": true }), "effects { entities { kind fate } }");
        let gone = tried["effects"]["entities"].as_array().unwrap().iter().filter(|it| it["fate"] == "DELETED");
        assert_eq!(gone.map(|it| one(it, "kind")).collect::<Vec<_>>(), ["work", "edition", "relation", "reference"]);
        let deletion = cataloger.change("workDelete", json!({ "id": work }));

        let cataloger = cataloger.after_import(&Marc::file(&[book("a", AUTHOR, "Tides").with("650 #0$aTides.").year(2001)]));
        assert_eq!(cataloger.read(&work, "id"), ["null"]);
        assert_eq!(cataloger.read(&review, "references.nodes.text"), ["a", "Marsh, Lena. Tides"]);
        assert_eq!(cataloger.read(&review, "references.nodes.cited.id"), ["null", "null"]);
        assert_eq!(cataloger.read(&review, "citedBy.totalCount"), ["0"]);
        cataloger.undo(&deletion);
        assert_eq!(snapshot(&cataloger), before);
        cataloger.stop_and_check();
    }

    fn an_edition_leaves_its_work_and_the_references_to_it(library) {
        let cataloger = cited_and_citing(library);
        let (edition, work, review) = (cataloger.edition("a"), cataloger.work("a"), cataloger.work("x"));
        let deletion = cataloger.change("instanceDelete", json!({ "id": edition }));
        assert_eq!(cataloger.read(&work, "editions.totalCount"), ["0"]);
        assert_eq!(cataloger.read(&work, "contributions.agent.name"), [AUTHOR]);
        assert_eq!(cataloger.read(&review, "cites.nodes.id"), [work.as_str()]);
        cataloger.undo(&deletion);
        assert_eq!(cataloger.read(&review, "references.nodes.citedInstance.id"), [edition]);
        cataloger.stop_and_check();
    }

    fn an_agent_leaves_its_roles_editions_and_members(library) {
        let record = |number| book(number, AUTHOR, number).with("260 ##$aLondon :$bAcme,$c2000.");
        let cataloger = Cataloger::sign_in(library, &[record("a")]);
        let (edition, work) = (cataloger.edition("a"), cataloger.work("a"));
        let author = cataloger.read(&work, "contributions.agent.id").remove(0);
        let publisher = cataloger.read(&edition, "publication.publishers.id").remove(0);
        let member = cataloger.create("agent", json!({ "name": "Okoro, Ada", "memberOfId": publisher }));
        let deletions = [&author, &publisher].map(|id| cataloger.change("agentDelete", json!({ "id": id })));

        let cataloger = cataloger.after_import(&Marc::file(&[record("b")]));
        for number in ["a", "b"] {
            assert_eq!(cataloger.read(&cataloger.work(number), "contributions.agent.id"), ["null"]);
        }
        assert_eq!(cataloger.read(&work, "contributions.roles.code"), ["aut"]);
        assert!(cataloger.read(&edition, "publication.publishers.id").is_empty());
        assert_eq!(cataloger.read(&member, "memberOf.id"), ["null"]);
        for deletion in &deletions {
            cataloger.undo(deletion);
        }
        assert_eq!(cataloger.read(&author, "works.totalCount"), ["2"]);
        assert_eq!(cataloger.read(&member, "memberOf.id"), [publisher]);
        cataloger.stop_and_check();
    }

    fn a_subject_leaves_its_works_and_narrower_subjects(library) {
        let cataloger = Cataloger::sign_in(library, &[book("a", "", "Atlas").with("650 #0$aRivers.").with("650 #0$aRivers$zGuam.")]);
        let work = cataloger.work("a");
        let [rivers, guam] = <[String; 2]>::try_from(cataloger.read(&work, "subjects.id")).unwrap();
        let deletion = cataloger.change("subjectDelete", json!({ "id": rivers }));
        assert_eq!(cataloger.read(&work, "subjects.id"), [guam.as_str()]);
        assert!(cataloger.read(&guam, "broader.id").is_empty());
        cataloger.undo(&deletion);
        assert_eq!(cataloger.read(&guam, "broader.id"), [rivers]);
        cataloger.stop_and_check();
    }
}
