//! However records come, change and go, the catalog ends as if only their last versions had ever been imported.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use super::grouping;
use crate::support::{Library, Marc, at, book};

const AUTHORS: &[&str] = &[
    "",
    "Marsh, Lena",
    "Marsh, Lena,$d1920-",
    "Marsh, Lena,$d1820-1890.",
    "Marsh, Lena,$d1920-$0(DLC)n 00000001",
    "Marsch, Helena$0(DLC)n 00000001",
    "Marsch, Helena",
];
const TITLES: &[&str] =
    &["River birds", "River birds :$ba novel", "Oiseaux", "Tides.$nVolume 1", "Tides.$nVolume 2", "Poems"];
const FIELDS: &[&str] = &[
    "240 10$aRiver birds.$lFrench",
    "020 ##$a080442957X",
    "776 08$tOther$wr1",
    "775 08$tOther$wr2",
    "773 0#$tHost$wr3",
    "700 1#$aBlanc, Luc,$etranslator.",
    "700 12$aMarsh, Lena.$tRiver birds.",
    "650 #0$aRivers$zGuam$vMaps.",
    "650 #0$aStreams$zGuam.",
    "650 #0$aRivers.$0http://id.loc.gov/authorities/subjects/sh00000001",
    "650 #0$aStreams.$0http://id.loc.gov/authorities/subjects/sh00000001",
    "830 #0$aField guides ;$v3.",
];

/// A record's number, and its next version unless it is deleted.
fn change() -> impl Strategy<Value = (String, Option<Marc>)> {
    let fields = proptest::sample::subsequence(FIELDS, 0..4);
    (0..10_u32, select(AUTHORS), select(TITLES), select(&["eng", "fre"][..]), fields, 0..5).prop_map(
        |(number, author, title, language, fields, fate)| {
            let record = book(&format!("r{number}"), author, title).language(language).year(1900 + number);
            (format!("r{number}"), (fate > 0).then(|| fields.into_iter().fold(record, Marc::with)))
        },
    )
}

/// All that the catalog says, without ids.
fn picture(library: &Library) -> Vec<String> {
    let server = library.serve();
    let editions = server.editions(
        "work { title hub { title } contributions { agent { name works { totalCount } } } cites { totalCount } citedBy { totalCount }
            subjects { label broader { label } works(includeNarrower: true) { totalCount } } relations { nodes { kind work { title } } } }",
    );
    let describe = |(number, mut edition): (String, serde_json::Value)| {
        let mut relations = at(&edition["work"]["relations"].take(), "nodes");
        relations.sort();
        format!("{number} {edition} {relations:?}")
    };
    grouping(&server).into_iter().chain(editions.into_iter().map(describe)).collect()
}

proptest! {
    #![proptest_config(Config { cases: 12, max_shrink_iters: 0, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn history_leaves_no_trace(imports in prop::collection::vec(prop::collection::vec(change(), 1..9), 5)) {
        let citations = "citing,cited\nr1,r2\nr2,r3\nr4,r1\nr5,9780804429573\n";
        let (lived, fresh) = (Library::new(), Library::new());
        let mut last = BTreeMap::new();
        lived.import(citations);
        for changes in imports {
            let file = changes.iter().map(|(number, record)| record.clone().unwrap_or_else(|| book(number, "", "").deleted()));
            lived.load(&file.collect::<Vec<_>>());
            last.extend(changes);
        }
        lived.assert_sound();
        fresh.load(&last.into_values().flatten().collect::<Vec<_>>());
        fresh.import(citations);
        prop_assert_eq!(picture(&lived), picture(&fresh));
    }
}
