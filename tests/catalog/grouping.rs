//! Tests works and hubs, as the API shows them after an import.

use super::grouping;
use crate::support::{Marc, at, book};

const AUTHOR: &str = "Marsh, Lena";

fn french(number: &str, title: &str, translator: &str) -> Marc {
    book(number, AUTHOR, title)
        .language("fre")
        .with("240 10$aRiver birds.$lFrench")
        .with(&format!("700 1#$a{translator},$etranslator."))
}

on_both_databases! {
    fn an_import_that_regroups_leaves_redirects(library) {
        library.load(&[book("a", AUTHOR, "River birds"), book("b", AUTHOR, "Birds of the river"), french("c", "Oiseaux", "Blanc, Luc")]);
        let before = library.serve().editions("work { id hub { id } }");
        let [first, second] = ["a", "b"].map(|number| at(&before[number], "work.id").remove(0));
        let hub = at(&before["a"], "work.hub.id").remove(0);

        library.load(&[book("b", AUTHOR, "Birds of the river").with("240 10$aRiver birds"), book("c", "", "").deleted()]);
        library.assert_sound();
        let server = library.serve();
        assert_eq!(grouping(&server), ["a+b"]);
        for former in [second, hub] {
            assert_eq!(at(&server.ask(&format!(r#"{{ node(id: "{former}") {{ id }} }}"#)), "node.id"), [first.as_str()]);
        }
    }

    fn editions_span_the_hub_and_instances_do_not(library) {
        library.load(&[
            book("a", AUTHOR, "River birds").year(1990),
            book("b", AUTHOR, "River birds").year(1950),
            french("c", "Oiseaux", "Blanc, Luc").year(1970),
            book("d", AUTHOR, "River birds").kind("im").year(2010),
        ]);
        let work = library.serve().work("a", r#"
            hub { title works { totalCount } }
            instances { nodes { year } }
            editions(sort: NEWEST) { nodes { year } }
            french: editions(filter: { languages: ["fre", "ger"] }) { nodes { year } }
            late: editions(filter: { formats: ["book"], yearFrom: 1960, yearTo: 2020 }) { nodes { year } }"#);
        assert_eq!(work["hub"].to_string(), r#"{"title":"River birds","works":{"totalCount":3}}"#);
        assert_eq!(at(&work, "instances.nodes.year"), ["1950", "1990"]);
        assert_eq!(at(&work, "editions.nodes.year"), ["2010", "1990", "1970", "1950"]);
        assert_eq!(at(&work, "french.nodes.year"), ["1970"]);
        assert_eq!(at(&work, "late.nodes.year"), ["1970", "1990"]);
    }
}
