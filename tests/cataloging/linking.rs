//! Merging, splitting and moving, and undoing those.

use super::*;

fn french(number: &str, original: &str) -> Marc {
    book(number, AUTHOR, "Traduction").language("fre").with(&format!("240 10$a{original}.$lFrench"))
}

on_both_databases! {
    fn merges_chain_carry_citations_and_make_no_loop(library) {
        let titles = [("a", "Tides"), ("b", "Waves"), ("c", "Currents"), ("x", "Review")];
        let desk = Desk::open(library, &titles.map(|(number, title)| book(number, AUTHOR, title))).after_import("citing,cited\nx,a\n");
        let [a, b, c, x] = titles.map(|(number, _)| desk.work(number));
        desk.change("referenceAdd", json!({ "citingId": a, "citedId": x }));
        let first = desk.change("workMerge", json!({ "ids": [a], "intoId": b }));
        let second = desk.change("workMerge", json!({ "ids": [b], "intoId": c }));
        assert_eq!(desk.read(&a, "id"), [c.as_str()]);
        assert_eq!(desk.read(&c, "editions.totalCount"), ["3"]);
        for path in ["cites.nodes.id", "citedBy.nodes.id"] {
            assert_eq!(desk.read(&c, path), [x.as_str()]);
        }
        assert!(desk.refusal("workMerge", json!({ "ids": [c], "intoId": a })).starts_with("INVALID"));

        let refusal = desk.refusal("changeUndo", json!({ "changeId": first }));
        assert!(refusal.starts_with("CONFLICT") && refusal.contains(&format!("change {second} ")), "{refusal}");
        desk.undoes(&second);
        desk.undoes(&first);
        assert_eq!(titles.map(|(number, _)| desk.work(number)), [&a, &b, &c, &x].map(String::clone));
        assert_eq!(desk.read(&a, "cites.nodes.id"), [x.as_str()]);
        assert_eq!(desk.read(&x, "cites.nodes.id"), [a]);
        assert!(desk.refusal("changeUndo", json!({ "changeId": first })).contains("already been undone"));
        desk.close();
    }

    fn an_undone_merge_keeps_a_new_edition_and_no_import_merges_again(library) {
        let records = [book("a", AUTHOR, "Tides"), french("af", "Tides"), book("b", AUTHOR, "Waves"), french("bf", "Waves")];
        let desk = Desk::open(library, &records);
        let picture = |desk: &Desk| desk.server.editions("id work { id hub { id } }");
        let (before, a, b) = (picture(&desk), desk.work("a"), desk.work("b"));
        let merge = desk.change("workMerge", json!({ "ids": [a], "intoId": b }));
        assert_eq!(desk.read(&b, "editions.totalCount"), ["4"]);
        let added = desk.creates("instance", json!({ "workId": b }));
        let undo = desk.undoes(&merge);

        let desk = desk.after_import(&Marc::file(&records.map(|record| record.year(2001))));
        assert_eq!(desk.read(&added, "work.id"), [b.as_str()]);
        assert!(before.iter().all(|(number, edition)| picture(&desk)[number] == *edition));
        desk.undoes(&undo);
        assert_eq!(desk.work("a"), b);
        desk.undoes(&merge);
        assert_eq!(desk.work("a"), a);
        desk.close();
    }

    fn a_split_outlasts_imports_and_rebuilds(library) {
        let records = ["a", "b", "c"].map(|number| book(number, AUTHOR, "Tides"));
        let desk = Desk::open(library, &records);
        let work = desk.work("a");
        let moved = desk.does("instanceMove", json!({ "instanceId": desk.edition("c") }), "instance { work { id hub { id } } }");
        let own = one(&moved, "instance.work.id");
        assert!(own != work && one(&moved, "instance.work.hub.id") == "null");

        let desk = desk.after_import(&Marc::file(&records.map(|record| record.year(2001))));
        let Desk { library, server, token } = desk;
        drop(server);
        assert_eq!(library.run(&["rebuild"]).status, 0);
        let desk = Desk { server: library.serve(), library, token };
        assert_eq!([desk.work("a"), desk.work("b"), desk.work("c")], [work.as_str(), &work, &own]);
        assert!(desk.refusal("instanceMove", json!({ "instanceId": desk.edition("c") })).starts_with("INVALID"));
        desk.undoes(&one(&moved, "change.id"));
        assert_eq!(desk.read(&own, "id"), [work]);
        desk.close();
    }

    fn works_go_into_hubs_and_out(library) {
        let desk = Desk::open(library, &[book("a", AUTHOR, "Tides"), french("f", "Tides"), book("g", AUTHOR, "Gezeiten").language("ger")]);
        let [a, f, g] = ["a", "f", "g"].map(|number| desk.work(number));
        let hub = desk.read(&a, "hub.id").remove(0);
        desk.change("workMove", json!({ "workId": g, "toId": a }));
        desk.change("workMove", json!({ "workId": f }));
        desk.change("hubUpdate", json!({ "id": hub, "title": "The tides" }));
        assert_eq!(desk.read(&hub, "works.nodes.id"), [a.as_str(), &g]);

        let other = desk.creates("hub", json!({ "workIds": [f] }));
        assert_eq!(desk.read(&f, "hub.title"), ["Traduction"]);
        desk.change("hubMerge", json!({ "ids": [other], "intoId": hub }));
        assert_eq!(desk.read(&other, "title"), ["The tides"]);
        let deletion = desk.change("hubDelete", json!({ "id": hub }));
        assert_eq!([&hub, &a].map(|id| desk.read(id, "id").remove(0)), ["null", &a]);
        desk.undoes(&deletion);
        assert_eq!(desk.read(&hub, "works.totalCount"), ["3"]);
        let empty = desk.creates("hub", json!({ "title": "Waves" }));
        assert_eq!(desk.read(&empty, "works.totalCount"), ["0"]);
        desk.close();
    }

    fn duplicate_editions_become_one_and_part_again(library) {
        let duplicate = book("b", "", "Tides.").with("020 ##$a080442957X");
        let desk = Desk::open(library, &[book("a", AUTHOR, "Tides"), duplicate.clone()]);
        let ([a, b], works) = (["a", "b"].map(|number| desk.edition(number)), ["a", "b"].map(|number| desk.work(number)));
        let merge = desk.change("instanceMerge", json!({ "ids": [b], "intoId": a }));
        assert_eq!(desk.read(&b, "sourceRecords.controlNumber"), ["a", "b"]);
        assert_eq!(desk.read(&works[1], "id"), [works[0].as_str()]);
        assert_eq!(desk.user().read(r#"{ instance(identifier: "080442957X") { id } }"#, "instance.id"), [a.as_str()]);

        let desk = desk.after_import(&Marc::file(&[duplicate.with("500 ##$aNew.")]));
        assert_eq!(desk.read(&a, "notes.text"), ["New."]);
        assert_eq!(desk.read(&a, "sourceRecords.versions.isCurrent"), ["true", "true", "false"]);
        let split = desk.change("instanceSplit", json!({ "id": a, "duplicateId": b }));
        assert_eq!(desk.read(&b, "work.id"), [works[0].as_str()]);
        desk.undoes(&split);
        desk.undoes(&merge);
        assert_eq!(["a", "b"].map(|number| desk.work(number)), works);
        desk.close();
    }

    fn a_dry_run_shows_the_result_and_stores_nothing(library) {
        let desk = Desk::open(library, &[book("a", AUTHOR, "Tides"), book("b", AUTHOR, "Waves")]);
        let (before, [a, b]) = (desk.server.editions("version work { id version }"), ["a", "b"].map(|number| desk.work(number)));
        let fields = "work { instances { nodes { work { id } } } } effects { entities { entityId fate } }";
        let tried = desk.does("workMerge", json!({ "ids": [a], "intoId": b, "dryRun": true }), fields);
        assert_eq!(at(&tried, "work.instances.nodes.work.id"), [b.as_str(), &b]);
        assert!(tried["effects"]["entities"].as_array().unwrap().contains(&json!({ "entityId": a, "fate": "MERGED" })));
        assert_eq!(tried["change"], Value::Null);
        assert_eq!(desk.server.editions("version work { id version }"), before);
        desk.close();
    }
}

#[test]
fn the_survivor_keeps_its_name_and_gains_what_was_typed() {
    let other = |number| book(number, "Okoro, Ada", "Waves").with("020 ##$a080442957X");
    let desk = Desk::open(Library::new(), &[book("a", AUTHOR, "Tides").year(2010), other("b"), other("c")]);
    let (into, work) = (desk.work("a"), desk.work("b"));
    desk.change(
        "workUpdate",
        json!({ "id": work, "subjects": [{ "label": "Surf" }], "originDate": "1900", "candidateNumber": "7" }),
    );
    let merge = desk.change("workMerge", json!({ "ids": [work], "intoId": into }));
    for (path, value) in
        [("title", "Tides"), ("subjects.label", "Surf"), ("originDate.text", "1900"), ("candidateNumber", "7")]
    {
        assert_eq!(desk.read(&into, path), [value]);
    }
    assert_eq!(desk.read(&into, "contributions.agent.name"), [AUTHOR, "Okoro, Ada"]);
    desk.undoes(&merge);
    assert!(desk.read(&into, "subjects.label").is_empty());

    let (edition, duplicate) = (desk.edition("a"), desk.edition("b"));
    desk.change("instanceUpdate", json!({ "id": edition, "identifiers": [] }));
    desk.change("instanceMerge", json!({ "ids": [duplicate], "intoId": edition }));
    assert_eq!(desk.read(&edition, "identifiers.value"), ["9780804429573"]);

    let [sea, harbors] = ["Sea", "Harbors"].map(|label| desk.creates("subject", json!({ "label": label })));
    let ports = desk.creates("subject", json!({ "label": "Ports", "description": "For ships.", "broaderIds": [sea] }));
    desk.change("subjectMerge", json!({ "ids": [ports], "intoId": harbors }));
    assert_eq!([desk.read(&harbors, "description"), desk.read(&harbors, "broader.id")], [["For ships."], [&sea]]);
    desk.close();
}
