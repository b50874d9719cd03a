//! Records give the same catalog whether they are imported in large steps or one at a time.

use proptest::prelude::*;
use stemma_testing::{Backend, block_on, book};

use super::catalog::{Catalog, feed};
use super::random_imports::{CITATIONS, Update, config, describe, update};

/// Returns what a catalog says after it has harvested some updates, with at most `size` of them in each import.
async fn harvested(backend: Backend, updates: &[Update], size: usize) -> Vec<String> {
    let catalog = Catalog::new(backend).await;
    catalog.import(CITATIONS).await;
    for updates in updates.chunks(size) {
        let file = feed(updates.iter().map(|(number, record)| (&**number, record.as_ref())));
        catalog.import_with(&file, |run| run.policy.is_harvest = true).await;
    }
    catalog.assert_consistent().await;
    describe(&catalog.snapshot().await)
}

async fn assert_same_as_one_by_one(backend: Backend, updates: Vec<Update>) {
    assert_eq!(harvested(backend, &updates, updates.len()).await, harvested(backend, &updates, 1).await);
}

/// An import's first step takes 20 records, so these take several.
fn updates() -> impl Strategy<Value = Vec<Update>> {
    prop::collection::vec(update(50), 65..75)
}

proptest! {
    #![proptest_config(config(6, 3))]

    #[test]
    fn one_import_equals_one_for_each_record_on_sqlite(updates in updates()) {
        block_on(assert_same_as_one_by_one(Backend::Sqlite, updates));
    }
}

proptest! {
    #![proptest_config(config(1, 4))]

    #[test]
    fn one_import_equals_one_for_each_record_on_postgres(updates in updates()) {
        block_on(assert_same_as_one_by_one(Backend::Postgres, updates));
    }
}

/// Returns a word of letters alone that only this number has.
fn word(number: u32) -> String {
    format!("{number:03}")
        .bytes()
        .flat_map(|digit| [char::from(b"bdfghlmnrt"[usize::from(digit - b'0')]), 'o'])
        .collect()
}

/// Steps this large are spread over several threads, and find the keys of earlier steps through the filter.
#[test]
fn steps_of_hundreds_of_records_equal_small_imports() {
    let record = |index: u32| {
        let number = format!("r{index}");
        // Each work has an early and a late edition, and the late one names its author more fully.
        let work = index % 700;
        let dates = if index < 700 { "" } else { ",$d1900-" };
        let record = book(&number, &format!("K{}, Lena{dates}", word(work)), &format!("Tides of S{}", word(work)))
            .year(1950 + index % 9)
            .with(&format!("650 #0$aRivers$zP{}$vMaps.", word(index % 300)))
            .with(&format!("773 0#$tHost$wr{}", (index * 7 + 1) % 1_300));
        (number, Some(record))
    };
    let updates: Vec<Update> = (0..1_300).map(record).collect();
    block_on(async {
        let at_once = harvested(Backend::Sqlite, &updates, updates.len()).await;
        assert!(at_once.contains(&"r0+r700".to_owned()));
        assert_eq!(at_once, harvested(Backend::Sqlite, &updates, 100).await);
    });
}
