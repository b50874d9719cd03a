//! Tests that the server caches the descriptions it has read, and never returns a stale one.

use crate::support::{at, book};

on_both_databases! {
    fn a_change_by_another_process_shows_at_once_with_any_size_of_cache(library) {
        for bytes in ["0", "2000", "268435456"] {
            let record = |note: &str| book(bytes, "", &format!("Tides {bytes}")).with(&format!("250 ##$a{note}"));
            library.load(&[record("First")]);
            let server = library.serve_with(&["--max-cache-bytes", bytes]);
            let query = format!("{{ instance(id: {}) {{ editionStatement }} }}", server.editions("id")[bytes]["id"]);
            let statement = || at(&server.ask(&query), "instance.editionStatement");
            assert_eq!([statement(), statement()], [["First"]; 2]);
            library.load(&[book(&format!("other{bytes}"), "", "Harbors")]);
            assert_eq!(statement(), ["First"]);
            library.load(&[record("Second")]);
            assert_eq!(statement(), ["Second"]);
            library.load(&[record("Second").deleted()]);
            assert_eq!(statement(), ["null"]);
        }
    }

    fn a_description_that_has_not_changed_is_parsed_once(library) {
        library.load(&[book("a", "", "Tides")]);
        let server = library.serve();
        let titles = || at(&server.ask("{ works { nodes { title } } }"), "works.nodes.title");
        assert_eq!(titles(), ["Tides"]);
        library.tamper("UPDATE entity SET document = '{'");
        assert_eq!(titles(), ["Tides"]);
    }
}
