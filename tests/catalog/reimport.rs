//! Tests records that are imported again, as the API shows them.

use crate::support::{Marc, Ran, at, book};

on_both_databases! {
    fn an_edition_shows_its_source_and_the_versions_of_its_record(library) {
        let record = book("b1", "", "Harbors");
        assert_eq!(library.load(&[record.clone(), record.year(2001)]), "1 created, 1 updated");
        let file = Marc::file(&[book("b1", "", "Harbors"), book("", "", "Deserts")]);
        assert_eq!(Ran::of(&mut library.importing("other", &file)).counts(), "2 created");

        let data = library.serve().ask(r#"{
            all: instances { totalCount }
            test: instances(source: "test") { nodes { sourceRecords { versions { isCurrent } } } }
            other: instances(source: "other") { nodes { sourceRecords { source } } } }"#);
        assert_eq!(data["all"]["totalCount"], 3);
        assert_eq!(at(&data, "test.nodes.sourceRecords.versions.isCurrent"), ["true", "false"]);
        assert_eq!(at(&data, "other.nodes.sourceRecords.source"), ["other", "other"]);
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
}
