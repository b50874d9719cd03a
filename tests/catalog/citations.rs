//! Tests importing tables of citations.

use crate::support::{Marc, Ran, at, book};

const PAPERS: &str =
    "id,title,author,doi\n1,Alpha,Ann A,10.1000/A\n2,Beta,Bo B,\n3,Gamma,Cy C,\n4,Delta,Di D,\n5,Epsilon,Ed E,\n";

on_both_databases! {
    fn editions_roll_up_to_works_without_self_citations(library) {
        library.load(&[
            book("first", "Marsh, Lena", "River birds"),
            book("second", "Marsh, Lena", "River birds").year(2005),
            book("review", "Okoro, Ada", "On birds"),
        ]);
        library.import("citing,cited\nreview,first\nreview,second\nsecond,first\nsecond,review\n");
        let server = library.serve();
        let work = server.work("first", "cites { nodes { title } } citedBy { totalCount nodes { title } } instances { nodes { references { totalCount } } }");
        assert_eq!(at(&work, "cites.nodes.title"), ["On birds"]);
        assert_eq!(at(&work, "citedBy.nodes.title"), ["On birds"]);
        assert_eq!(at(&work, "instances.nodes.references.totalCount"), ["0", "2"]);
        let review = server.work("review", "references { nodes { citedInstance { year } } }");
        assert_eq!(at(&review, "references.nodes.citedInstance.year"), ["2000", "2005"]);
        drop(server);

        // The second edition turns out to be another work, and takes its citations along.
        let mut replacing = library.importing("test", Marc::file(&[book("second", "Marsh, Lena", "Sea birds")]));
        assert_eq!(Ran::of(replacing.arg("--replace-unrelated")).counts(), "1 updated");
        assert_eq!(at(&library.serve().work("second", "cites { nodes { title } }"), "cites.nodes.title"), ["River birds", "On birds"]);
        library.assert_sound();
    }

    fn a_path_is_the_shortest_within_its_depth_despite_cycles(library) {
        library.import(PAPERS);
        library.import("citing,cited\n1,2\n2,1\n2,3\n3,4\n2,4\n4,1\n5,1\n");
        let server = library.serve();
        let works = server.editions("work { id }");
        let path = |from: &str, to: &str, depth: u32| {
            let (from, to) = (&works[from]["work"]["id"], &works[to]["work"]["id"]);
            at(&server.ask(&format!("{{ citationPath(from: {from}, to: {to}, maxDepth: {depth}) {{ title }} }}")), "citationPath.title")
        };
        assert_eq!(path("5", "4", 3), ["Epsilon", "Alpha", "Beta", "Delta"]);
        assert_eq!(path("5", "4", 2), ["null"]);
        assert_eq!(path("1", "5", 50), ["null"]);
        assert_eq!(path("1", "1", 0), ["Alpha"]);
    }
}
