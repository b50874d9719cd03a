//! Tests merging, splitting and moving, and undoing those.

use super::*;

fn french(number: &str, original: &str) -> Marc {
    book(number, AUTHOR, "Traduction").language("fre").with(&format!("240 10$a{original}.$lFrench"))
}

on_both_databases! {
    fn merges_chain_carry_citations_and_make_no_loop(library) {
        let titles = [("a", "Tides"), ("b", "Waves"), ("c", "Currents"), ("x", "Review")];
        let cataloger = Cataloger::sign_in(library, &titles.map(|(number, title)| book(number, AUTHOR, title))).after_import("citing,cited\nx,a\n");
        let [a, b, c, x] = titles.map(|(number, _)| cataloger.work(number));
        cataloger.change("referenceAdd", json!({ "citingId": a, "citedId": x }));
        let first = cataloger.change("workMerge", json!({ "ids": [a], "intoId": b }));
        let second = cataloger.change("workMerge", json!({ "ids": [b], "intoId": c }));
        assert_eq!(cataloger.read(&a, "id"), [c.as_str()]);
        assert_eq!(cataloger.read(&c, "editions.totalCount"), ["3"]);
        for path in ["cites.nodes.id", "citedBy.nodes.id"] {
            assert_eq!(cataloger.read(&c, path), [x.as_str()]);
        }
        assert!(cataloger.refusal("workMerge", json!({ "ids": [c], "intoId": a })).starts_with("INVALID"));

        let refusal = cataloger.refusal("changeUndo", json!({ "changeId": first }));
        assert!(refusal.starts_with("CONFLICT") && refusal.contains(&format!("change {second} ")), "{refusal}");
        cataloger.undo(&second);
        cataloger.undo(&first);
        assert_eq!(titles.map(|(number, _)| cataloger.work(number)), [&a, &b, &c, &x].map(String::clone));
        assert_eq!(cataloger.read(&a, "cites.nodes.id"), [x.as_str()]);
        assert_eq!(cataloger.read(&x, "cites.nodes.id"), [a]);
        assert!(cataloger.refusal("changeUndo", json!({ "changeId": first })).contains("already been undone"));
        cataloger.stop_and_check();
    }

    fn an_undone_merge_keeps_a_new_edition_and_no_import_merges_again(library) {
        let records = [book("a", AUTHOR, "Tides"), french("af", "Tides"), book("b", AUTHOR, "Waves"), french("bf", "Waves")];
        let cataloger = Cataloger::sign_in(library, &records);
        let snapshot = |cataloger: &Cataloger| cataloger.server.editions("id work { id hub { id } }");
        let (before, a, b) = (snapshot(&cataloger), cataloger.work("a"), cataloger.work("b"));
        let merge = cataloger.change("workMerge", json!({ "ids": [a], "intoId": b }));
        assert_eq!(cataloger.read(&b, "editions.totalCount"), ["4"]);
        let added = cataloger.create("instance", json!({ "workId": b }));
        let undo = cataloger.undo(&merge);

        let cataloger = cataloger.after_import(&Marc::file(&records.map(|record| record.year(2001))));
        assert_eq!(cataloger.read(&added, "work.id"), [b.as_str()]);
        assert!(before.iter().all(|(number, edition)| snapshot(&cataloger)[number] == *edition));
        cataloger.undo(&undo);
        assert_eq!(cataloger.work("a"), b);
        cataloger.undo(&merge);
        assert_eq!(cataloger.work("a"), a);
        cataloger.stop_and_check();
    }

    fn a_split_outlasts_imports_and_rebuilds(library) {
        let records = ["a", "b", "c"].map(|number| book(number, AUTHOR, "Tides"));
        let cataloger = Cataloger::sign_in(library, &records);
        let work = cataloger.work("a");
        let moved = cataloger.mutate("instanceMove", json!({ "instanceId": cataloger.edition("c") }), "instance { work { id hub { id } } }");
        let own = one(&moved, "instance.work.id");
        assert!(own != work && one(&moved, "instance.work.hub.id") == "null");

        let cataloger = cataloger.after_import(&Marc::file(&records.map(|record| record.year(2001))));
        let Cataloger { library, server, token } = cataloger;
        drop(server);
        assert_eq!(library.run(&["rebuild"]).status, 0);
        let cataloger = Cataloger { server: library.serve(), library, token };
        assert_eq!([cataloger.work("a"), cataloger.work("b"), cataloger.work("c")], [work.as_str(), &work, &own]);
        assert!(cataloger.refusal("instanceMove", json!({ "instanceId": cataloger.edition("c") })).starts_with("INVALID"));
        cataloger.undo(&one(&moved, "change.id"));
        assert_eq!(cataloger.read(&own, "id"), [work]);
        cataloger.stop_and_check();
    }

    fn works_go_into_hubs_and_out(library) {
        let cataloger = Cataloger::sign_in(library, &[book("a", AUTHOR, "Tides"), french("f", "Tides"), book("g", AUTHOR, "Gezeiten").language("ger")]);
        let [a, f, g] = ["a", "f", "g"].map(|number| cataloger.work(number));
        let hub = cataloger.read(&a, "hub.id").remove(0);
        cataloger.change("workMove", json!({ "workId": g, "toId": a }));
        cataloger.change("workMove", json!({ "workId": f }));
        cataloger.change("hubUpdate", json!({ "id": hub, "title": "The tides" }));
        assert_eq!(cataloger.read(&hub, "works.nodes.id"), [a.as_str(), &g]);

        let other = cataloger.create("hub", json!({ "workIds": [f] }));
        assert_eq!(cataloger.read(&f, "hub.title"), ["Traduction"]);
        cataloger.change("hubMerge", json!({ "ids": [other], "intoId": hub }));
        assert_eq!(cataloger.read(&other, "title"), ["The tides"]);
        let deletion = cataloger.change("hubDelete", json!({ "id": hub }));
        assert_eq!([&hub, &a].map(|id| cataloger.read(id, "id").remove(0)), ["null", &a]);
        cataloger.undo(&deletion);
        assert_eq!(cataloger.read(&hub, "works.totalCount"), ["3"]);
        let empty = cataloger.create("hub", json!({ "title": "Waves" }));
        assert_eq!(cataloger.read(&empty, "works.totalCount"), ["0"]);
        cataloger.stop_and_check();
    }

    fn duplicate_editions_become_one_and_part_again(library) {
        let duplicate = book("b", "", "Tides.").with("020 ##$a080442957X");
        let cataloger = Cataloger::sign_in(library, &[book("a", AUTHOR, "Tides"), duplicate.clone()]);
        let ([a, b], works) = (["a", "b"].map(|number| cataloger.edition(number)), ["a", "b"].map(|number| cataloger.work(number)));
        let merge = cataloger.change("instanceMerge", json!({ "ids": [b], "intoId": a }));
        assert_eq!(cataloger.read(&b, "sourceRecords.controlNumber"), ["a", "b"]);
        assert_eq!(cataloger.read(&works[1], "id"), [works[0].as_str()]);
        assert_eq!(cataloger.user().read(r#"{ instance(identifier: "080442957X") { id } }"#, "instance.id"), [a.as_str()]);

        let cataloger = cataloger.after_import(&Marc::file(&[duplicate.with("500 ##$aNew.")]));
        assert_eq!(cataloger.read(&a, "notes.text"), ["New."]);
        assert_eq!(cataloger.read(&a, "sourceRecords.versions.isCurrent"), ["true", "true", "false"]);
        let split = cataloger.change("instanceSplit", json!({ "id": a, "duplicateId": b }));
        assert_eq!(cataloger.read(&b, "work.id"), [works[0].as_str()]);
        cataloger.undo(&split);
        cataloger.undo(&merge);
        assert_eq!(["a", "b"].map(|number| cataloger.work(number)), works);
        cataloger.stop_and_check();
    }

    fn a_dry_run_shows_the_result_and_stores_nothing(library) {
        let cataloger = Cataloger::sign_in(library, &[book("a", AUTHOR, "Tides"), book("b", AUTHOR, "Waves")]);
        let (before, [a, b]) = (cataloger.server.editions("version work { id version }"), ["a", "b"].map(|number| cataloger.work(number)));
        let fields = "work { instances { nodes { work { id } } } } effects { entities { entityId fate } }";
        let tried = cataloger.mutate("workMerge", json!({ "ids": [a], "intoId": b, "dryRun": true }), fields);
        assert_eq!(at(&tried, "work.instances.nodes.work.id"), [b.as_str(), &b]);
        assert!(tried["effects"]["entities"].as_array().unwrap().contains(&json!({ "entityId": a, "fate": "MERGED" })));
        assert_eq!(tried["change"], Value::Null);
        assert_eq!(cataloger.server.editions("version work { id version }"), before);
        cataloger.stop_and_check();
    }
}
