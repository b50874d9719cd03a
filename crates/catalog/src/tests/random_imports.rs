//! However records come, change and go, the catalog ends as if only their last versions had ever been imported.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::{Config, RngSeed};
use stemma_model::entity::{End, Instance, Named, Reference};
use stemma_testing::{Backend, Marc, block_on, book};

use super::catalog::{Catalog, Snapshot, feed, record_number, sorted};

pub const CITATIONS: &str = "citing,cited\nr1,r2\nr2,r3\nr4,r1\nr5,9780804429573\n";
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

/// A record's number, with its next version unless it is deleted.
pub type Update = (String, Option<Marc>);

/// Returns an update of one of some number of records.
pub fn update(records: u32) -> impl Strategy<Value = Update> {
    let languages = select(&["eng", "fre"][..]);
    let is_deleted = prop::bool::weighted(0.2);
    (0..records, select(AUTHORS), select(TITLES), languages, subsequence(FIELDS, 0..4), is_deleted).prop_map(
        |(index, author, title, language, fields, is_deleted)| {
            let number = format!("r{index}");
            let record = book(&number, author, title).language(language).year(1900 + index);
            (number, (!is_deleted).then(|| fields.into_iter().fold(record, Marc::with)))
        },
    )
}

fn imports() -> impl Strategy<Value = Vec<Vec<Update>>> {
    prop::collection::vec(prop::collection::vec(update(10), 1..9), 5)
}

/// Returns what the catalog says, without its ids.
pub fn describe(snapshot: &Snapshot) -> Vec<String> {
    let work_at = |end: Option<End>| end.map(|end| snapshot.record_numbers(end.work));
    let mut lines = snapshot.grouping();
    for (_, edition) in snapshot.all::<Instance>() {
        let number = record_number(edition);
        let work = snapshot.work(number);
        let titles = snapshot.labels([Some(edition.work), work.hub]);
        let headings = snapshot.labels(work.description.shared().copied());
        lines.push(format!("{number} is in {titles:?} with {headings:?}"));
        for relation in snapshot.relations(number) {
            lines.push(format!("{number} is {:?} {:?}", relation.stated.kind, work_at(relation.to)));
        }
    }
    for (id, named) in snapshot.all::<Named>() {
        let forms: Vec<_> = named.forms().collect();
        lines.push(format!("{forms:?} is below {:?}", snapshot.labels(snapshot.broader(id))));
    }
    for (_, reference) in snapshot.all::<Reference>() {
        lines.push(format!("{:?} cites {:?}", work_at(reference.citing), work_at(reference.cited)));
    }
    sorted(lines)
}

async fn assert_history_leaves_no_trace(backend: Backend, imports: Vec<Vec<Update>>) {
    let updated = Catalog::new(backend).await;
    updated.import(CITATIONS).await;
    let mut last_versions = BTreeMap::new();
    for updates in imports {
        // As in a harvest, each record is an item whose title may change at will.
        let file = feed(updates.iter().map(|(number, record)| (&**number, record.as_ref())));
        updated.import_with(&file, |run| run.policy.is_harvest = true).await;
        last_versions.extend(updates);
    }
    updated.assert_consistent().await;

    let fresh = Catalog::new(backend).await;
    fresh.load(&Vec::from_iter(last_versions.into_values().flatten())).await;
    fresh.import(CITATIONS).await;
    assert_eq!(describe(&updated.snapshot().await), describe(&fresh.snapshot().await));
}

pub fn config(cases: u32, seed: u64) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(seed),
        max_shrink_iters: 0,
        failure_persistence: None,
        ..Config::default()
    }
}

proptest! {
    #![proptest_config(config(24, 1))]

    #[test]
    fn history_leaves_no_trace_on_sqlite(imports in imports()) {
        block_on(assert_history_leaves_no_trace(Backend::Sqlite, imports));
    }
}

proptest! {
    #![proptest_config(config(6, 2))]

    #[test]
    fn history_leaves_no_trace_on_postgres(imports in imports()) {
        block_on(assert_history_leaves_no_trace(Backend::Postgres, imports));
    }
}
