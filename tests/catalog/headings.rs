//! Tests agents, subjects and series across records.

use crate::support::{at, book};

on_both_databases! {
    fn one_person_is_one_agent_in_every_role(library) {
        library.load(&[
            book("a", "Okoro, Ada.", "Harbors"),
            book("b", "Marsh, Lena T.", "Tides").with("700 1#$aOkoro, Ada,$eeditor,$etranslator.$4trl").with("700 12$aBlanc, Luc.$tWaves."),
        ]);
        let work = library.serve().work("b", r#"contributions { primary roles { code } agent {
            name works { nodes { title } } translated: works(role: "translator") { nodes { title } } } }"#);
        assert_eq!(at(&work, "contributions.agent.name"), ["Marsh, Lena T.", "Okoro, Ada"]);
        assert_eq!(at(&work, "contributions.primary"), ["true", "false"]);
        let okoro = &work["contributions"][1];
        assert_eq!(at(okoro, "roles.code"), ["edt", "trl"]);
        assert_eq!(at(okoro, "agent.works.nodes.title"), ["Harbors", "Tides"]);
        assert_eq!(at(okoro, "agent.translated.nodes.title"), ["Tides"]);
    }

    fn an_authority_uri_that_arrives_later_merges_two_spellings(library) {
        let uri = "$0http://id.loc.gov/authorities/names/n00000001";
        library.load(&[book("a", &format!("Okoro, Ada{uri}"), "Harbors"), book("b", "Okorho, Adaeze", "Tides")]);
        let agents = |server: &crate::support::Server| {
            let editions = server.editions("work { contributions { agent { id } } }");
            ["a", "b"].map(|number| at(&editions[number], "work.contributions.agent.id").remove(0))
        };
        let [first, second] = agents(&library.serve());
        assert_ne!(first, second);

        library.load(&[book("c", &format!("Okorho, Adaeze{uri}"), "Waves")]);
        library.assert_sound();
        let server = library.serve();
        let [survivor, same] = agents(&server);
        assert_eq!(survivor, same);
        for former in [first, second] {
            let data = server.ask(&format!(r#"{{ agent(id: "{former}") {{ id works {{ totalCount }} identifiers {{ scheme value }} }} }}"#));
            assert_eq!(at(&data, "agent.id"), [survivor.as_str()]);
            assert_eq!(at(&data, "agent.works.totalCount"), ["3"]);
            assert_eq!(at(&data, "agent.identifiers.value"), ["n00000001"]);
        }
    }

    fn a_subdivided_heading_is_narrower_than_the_one_it_extends(library) {
        library.load(&[
            book("a", "", "Atlas").with("650 #0$aRivers$zGuam$vMaps."),
            book("b", "", "Streams").with("650 #0$aRivers."),
            book("c", "", "Fjords").with("650 #0$aRivers$zChile."),
        ]);
        let server = library.serve();
        let upwards = server.work("a", "subjects { label broader { label broader { label broader { label } } } }");
        assert_eq!(at(&upwards, "subjects.broader.label"), ["Rivers -- Guam"]);
        assert_eq!(at(&upwards, "subjects.broader.broader.label"), ["Rivers"]);
        assert!(at(&upwards, "subjects.broader.broader.broader.label").is_empty());
        let rivers = server.work("b", "subjects { narrower { nodes { label } } works { nodes { title } } all: works(includeNarrower: true) { nodes { title } } }");
        assert_eq!(at(&rivers, "subjects.narrower.nodes.label"), ["Rivers -- Chile", "Rivers -- Guam"]);
        assert_eq!(at(&rivers, "subjects.works.nodes.title"), ["Streams"]);
        assert_eq!(at(&rivers, "subjects.all.nodes.title"), ["Atlas", "Fjords", "Streams"]);
    }

    fn a_series_lists_its_works_by_number(library) {
        let numbered = |number, title, place: u32| book(number, "", title).with(&format!("830 #0$aField guides ;$vno. {place}."));
        library.load(&[numbered("a", "Ants", 10), numbered("b", "Bees", 2)]);
        let work = library.serve().work("a", "relations { nodes { kind enumeration series { title works { nodes { title } } } } }");
        assert_eq!(at(&work, "relations.nodes.kind"), ["IN_SERIES"]);
        assert_eq!(at(&work, "relations.nodes.enumeration"), ["no. 10"]);
        assert_eq!(at(&work, "relations.nodes.series.works.nodes.title"), ["Bees", "Ants"]);
    }
}
