//! Tests that after records are added, changed and deleted, the graph and the index are the same as if only the last
//! versions had been imported.

use super::grouping;
use crate::support::{Library, at, book};

const CITATIONS: &str = "citing,cited\nr1,r2\nr2,r3\nr4,r1\nr4,10.1000/elsewhere\nr4,9780804429573\n";
const RIVERS_URI: &str = "$0http://id.loc.gov/authorities/subjects/sh00000001";

/// Returns the catalog as the API describes it, without ids.
fn describe(library: &Library) -> Vec<String> {
    let server = library.serve();
    let editions = server.editions(
        "work { title hub { title } contributions { agent { name works { totalCount } } } cites { totalCount } citedBy { totalCount }
            subjects { label broader { label } works(includeNarrower: true) { totalCount } } relations { nodes { kind work { title } } } }",
    );
    let line = |(number, mut edition): (String, serde_json::Value)| {
        let mut relations = at(&edition["work"]["relations"].take(), "nodes");
        relations.sort();
        format!("{number} {edition} {relations:?}")
    };
    grouping(&server).into_iter().chain(editions.into_iter().map(line)).collect()
}

#[test]
fn history_leaves_no_trace() {
    let last_versions = [
        book("r1", "Marsh, Lena,$d1920-$0(DLC)n 00000001", "River birds").with(&format!("650 #0$aRivers.{RIVERS_URI}")),
        book("r2", "Marsch, Helena$0(DLC)n 00000001", "Oiseaux")
            .language("fre")
            .with("240 10$aRiver birds.$lFrench")
            .with("650 #0$aStreams$zGuam."),
        book("r4", "Marsh, Lena", "Poems").with("773 0#$tHost$wr3").with("830 #0$aField guides ;$v3."),
        book("r5", "", "Tides.$nVolume 1").with("020 ##$a080442957X").with(&format!("650 #0$aStreams.{RIVERS_URI}")),
    ];
    let updated = Library::new();
    updated.import(CITATIONS);
    updated.assert_sound();
    updated.load(&[
        book("r1", "Marsh, Lena", "River birds").with("650 #0$aRivers$zGuam$vMaps."),
        book("r2", "Marsch, Helena", "Oiseaux").with("776 08$tOther$wr1"),
        book("r3", "Marsh, Lena,$d1820-1890.", "River birds").with("020 ##$a080442957X"),
    ]);
    updated.load(&last_versions[2..]);
    updated.load(&[book("r3", "", "").deleted(), book("r1", "", "").deleted()]);
    updated.load(&last_versions[..2]);
    updated.assert_sound();
    let citing = updated.serve().work("r4", "cites { nodes { title } } references { nodes { text cited { title } } }");
    let mut cited = at(&citing, "cites.nodes.title");
    cited.sort();
    assert_eq!(cited, ["River birds", "Tides. Volume 1"]);
    assert_eq!(at(&citing, "references.nodes.text"), ["r1", "10.1000/elsewhere", "9780804429573"]);
    assert_eq!(at(&citing, "references.nodes.cited.title"), ["River birds", "null", "Tides. Volume 1"]);

    let fresh = Library::new();
    fresh.load(&last_versions);
    fresh.import(CITATIONS);
    assert_eq!(describe(&updated), describe(&fresh));
}
