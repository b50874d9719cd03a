//! Tests the relations that come from MARC linking fields.

use crate::support::{Server, at, book};

/// Returns each relation's kind and the title of its work.
fn relations(server: &Server, number: &str) -> Vec<String> {
    let work = server.work(number, "relations { nodes { kind work { title } } }");
    let (kinds, titles) = (at(&work, "relations.nodes.kind"), at(&work, "relations.nodes.work.title"));
    kinds.iter().zip(titles).map(|(kind, title)| format!("{kind} {title}")).collect()
}

on_both_databases! {
    fn an_article_finds_its_journal_when_that_arrives_and_loses_it_when_it_goes(library) {
        let article = |number, title, issue: u32| {
            book(number, "Marsh, Lena", title).kind("ab").with(&format!("773 0#$tTide letters$x0000-0019$gVol. {issue}"))
        };
        library.load(&[article("a", "Spring tides", 10), article("b", "Neap tides", 9)]);
        let waiting = library.serve().work("a", "relations { nodes { label work { id } } }");
        assert_eq!(at(&waiting, "relations.nodes.work.id"), ["null"]);
        assert!(at(&waiting, "relations.nodes.label")[0].starts_with("Tide letters"));

        library.load(&[book("j", "", "Letters on tides").kind("as").with("022 ##$a0000-0019")]);
        let server = library.serve();
        assert_eq!(relations(&server, "a"), ["PART_OF Letters on tides"]);
        assert_eq!(relations(&server, "j"), ["HAS_PART Neap tides", "HAS_PART Spring tides"]);
        let id = at(&server.work("j", "relations { nodes { id } }"), "relations.nodes.id").remove(0);
        let node = server.ask(&format!(r#"{{ node(id: "{id}") {{ ... on Relation {{ kind label }} }} }}"#));
        assert_eq!(node["node"].to_string(), r#"{"kind":"HAS_PART","label":"Neap tides"}"#);
        drop(server);

        library.load(&[book("j", "", "").deleted()]);
        assert_eq!(relations(&library.serve(), "a"), ["PART_OF null"]);
        library.assert_sound();
    }

    fn a_link_stated_on_both_sides_shows_once_on_each(library) {
        library.load(&[
            book("old", "", "Tide letters").kind("as").with("785 00$tOcean review$wnew"),
            book("new", "", "Ocean review").kind("as").with("780 00$tTide letters$wold"),
        ]);
        let server = library.serve();
        assert_eq!(relations(&server, "old"), ["SUCCEEDED_BY Ocean review"]);
        assert_eq!(relations(&server, "new"), ["PRECEDED_BY Tide letters"]);
        assert_eq!(server.work("new", "relations(kind: PART_OF) { totalCount }")["relations"]["totalCount"], 0);
    }

    fn a_name_and_title_lead_to_the_original(library) {
        library.load(&[
            book("film", "", "Wings").kind("gm").with("700 1#$iMotion picture adaptation of (work):$aMarsh, Lena.$tRiver birds."),
            book("french", "Marsh, Lena", "Oiseaux").language("fre").year(1900).with("240 10$aRiver birds.$lFrench"),
            book("novel", "Marsh, Lena", "River birds"),
        ]);
        let server = library.serve();
        assert_eq!(relations(&server, "film"), ["ADAPTATION_OF River birds"]);
        assert_eq!(relations(&server, "french"), ["TRANSLATION_OF River birds"]);
        assert_eq!(relations(&server, "novel"), ["TRANSLATED_AS Oiseaux", "ADAPTED_AS Wings"]);
    }
}
