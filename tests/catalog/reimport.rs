//! Importing again and again.

use crate::support::{Library, Marc, Ran, at, book};

fn stamped(title: &str, day: u32) -> Marc {
    book("b1", "Marsh, Lena", title).with(&format!("005 202001{day:02}120000.0"))
}

fn titles(library: &Library) -> Vec<String> {
    at(&library.serve().ask("{ instances { nodes { title } } }"), "instances.nodes.title")
}

const EVERY_ID: &str =
    "id changedAt work { id changedAt contributions { agent { id } } subjects { id } relations { nodes { id } } }";

on_both_databases! {
    fn a_second_import_changes_nothing_even_with_two_versions_of_a_record(library) {
        let file = [book("b1", "Marsh, Lena", "River birds"), book("b2", "", "Harbors"), book("b1", "Marsh, Lena", "River birds").year(2001)];
        assert_eq!(library.load(&file), "2 created, 1 updated");
        let before = library.serve().editions(&format!("year {EVERY_ID}"));
        assert_eq!(library.load(&file), "3 unchanged");
        assert_eq!(library.serve().editions(&format!("year {EVERY_ID}")), before);
        assert_eq!(before["b1"]["year"], 2001);
    }

    fn a_changed_record_keeps_every_id_and_its_history(library) {
        let record = |author, title| book("b1", author, title).with("650 #0$aRivers.").with("830 #0$aField guides ;$v3.");
        library.load(&[record("Marsh, Lena,$d1920-", "River birds")]);
        let ids = EVERY_ID.replace("changedAt", "");
        let before = library.serve().editions(&ids);
        assert_eq!(library.load(&[record("Marsh, Lena,$d1920-1999.", "River birds :$ba guide")]), "1 updated");

        let server = library.serve();
        assert_eq!(server.editions(&ids), before);
        let edition = &server.editions("titles { full } contributions { agent { name } } sourceRecords { versions { isCurrent } }")["b1"];
        assert_eq!(at(edition, "titles.full"), ["River birds : a guide"]);
        assert_eq!(at(edition, "contributions.agent.name"), ["Marsh, Lena, 1920-1999"]);
        assert_eq!(at(edition, "sourceRecords.versions.isCurrent"), ["true", "false"]);
        drop(server);
        library.assert_sound();
    }

    fn an_older_005_never_replaces_a_newer_one(library) {
        assert_eq!(library.load(&[stamped("Second", 2), stamped("First", 1)]), "1 created, 1 unchanged");
        assert_eq!(library.load(&[stamped("First", 1)]), "1 unchanged");
        assert!(library.import(Marc::file(&[stamped("Other", 1)])).messages.contains("which is newer and stays"));
        assert_eq!(titles(&library), ["Second"]);
    }

    fn a_version_with_no_005_can_be_brought_back(library) {
        let version = |year| [book("b1", "Marsh, Lena", "River birds").year(year)];
        let counts = [1990, 1991, 1990].map(|year| library.load(&version(year)));
        assert_eq!(counts, ["1 created", "1 updated", "1 updated"]);
        assert_eq!(library.serve().editions("year")["b1"]["year"], 1990);
    }

    fn under_another_003_a_number_is_the_same_record_only_if_title_or_identifier_agrees(library) {
        let record = |agency: &str, title| book("b1", "", title).with(&format!("003 {agency}"));
        assert_eq!(library.load(&[record("A", "Harbors").with("020 ##$a080442957X")]), "1 created");
        assert_eq!(library.load(&[record("B", "Ports").with("020 ##$a9780804429573")]), "1 updated");
        assert_eq!(library.load(&[record("C", "Ports")]), "1 updated");
        assert_eq!(library.load(&[record("D", "Deserts")]), "1 created");
        assert_eq!(titles(&library), ["Ports", "Deserts"]);
    }

    fn another_part_or_a_cancelled_issn_is_no_agreement(library) {
        let record = |number, agency: &str, title| book(number, "", title).with(&format!("003 {agency}"));
        library.load(&[record("b1", "A", "Report.$pBirds"), record("b2", "A", "Tides").with("022 ##$a0000-0019")]);
        let others = [record("b1", "B", "Report.$pFish"), record("b2", "B", "Waves").with("022 ##$a0000-0027$y0000-0019")];
        assert_eq!(library.load(&others), "2 created");

        library.load(&[record("b3", "A", "Harbors"), book("b3", "", "").deleted()]);
        assert_eq!(library.load(&[book("b3", "", "Deserts")]), "1 created");
    }

    fn a_record_with_no_number_can_be_restamped_and_deleted(library) {
        let record = |day: u32| book("", "", "Harbors").with(&format!("005 2020010{day}120000.0"));
        assert_eq!(library.load(&[record(1), record(2), record(3).deleted()]), "1 created, 2 updated");
        assert!(titles(&library).is_empty());
    }

    fn an_update_that_shares_nothing_is_applied_with_a_warning(library) {
        library.load(&[book("b1", "", "Harbors")]);
        let import = library.import(Marc::file(&[book("b1", "", "Deserts")]));
        assert_eq!(import.counts(), "1 updated");
        assert!(import.messages.contains("file2, record 1 (001 b1): warning: shares neither title nor identifier with \"Harbors\""));
        assert!(import.messages.contains("another library's number"));
    }

    fn a_record_is_known_by_its_source_and_else_by_its_content(library) {
        let file = Marc::file(&[book("b1", "", "Harbors"), book("", "", "Deserts"), book("", "", "Deserts")]);
        assert_eq!(library.import(&file).counts(), "2 created, 1 unchanged");
        assert_eq!(Ran::of(&mut library.importing("other", &file)).counts(), "2 created, 1 unchanged");
        let data = library.serve().ask(r#"{ all: instances { totalCount } instances(source: "other") { nodes { sourceRecords { source } } } }"#);
        assert_eq!(data["all"]["totalCount"], 4);
        assert_eq!(at(&data, "instances.nodes.sourceRecords.source"), ["other", "other"]);
    }

    fn a_deleted_record_withdraws_what_it_alone_said(library) {
        let kept = book("b1", "Marsh, Lena", "River birds").with("650 #0$aRivers.");
        let withdrawn = book("b2", "Marsh, Lena", "River birds").with("650 #0$aRivers$zGuam.").with("700 1#$aOkoro, Ada.");
        library.load(&[kept, withdrawn.clone()]);
        let before = library.serve().editions("id work { id subjects { id } contributions { agent { id } } }").remove("b2").unwrap();
        assert_eq!(library.load(&[book("b2", "", "").deleted(), book("b9", "", "").deleted()]), "1 updated, 1 skipped");
        library.assert_sound();

        let server = library.serve();
        let work = server.work("b1", "id subjects { label narrower { totalCount } } contributions { agent { name } } editions { totalCount }");
        assert_eq!(work["id"], before["work"]["id"]);
        assert_eq!(at(&work, "subjects.label"), ["Rivers"]);
        assert_eq!(at(&work, "subjects.narrower.totalCount"), ["0"]);
        assert_eq!(at(&work, "contributions.agent.name"), ["Marsh, Lena"]);
        assert_eq!(work["editions"]["totalCount"], 1);
        let gone = [at(&before, "id"), at(&before, "work.subjects.id"), at(&before, "work.contributions.agent.id")];
        for id in gone.iter().map(|ids| ids.last().unwrap()) {
            let data = server.ask(&format!(r#"{{ node(id: "{id}") {{ id }} retirement(id: "{id}") {{ successor {{ id }} }} }}"#));
            assert_eq!(data.to_string(), r#"{"node":null,"retirement":{"successor":null}}"#);
        }
        drop(server);

        assert_eq!(library.load(&[withdrawn]), "1 updated");
        assert_eq!(library.serve().editions("id")["b2"]["id"], before["id"]);
        library.assert_sound();
    }

    fn a_deletion_that_comes_first_keeps_an_older_version_out(library) {
        assert_eq!(library.load(&[stamped("Harbors", 2).deleted(), stamped("Harbors", 1)]), "1 unchanged, 1 skipped");
        assert!(titles(&library).is_empty());
    }
}
