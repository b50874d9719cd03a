//! A batch of copies or patrons has the same result as its rows one by one, and takes few statements.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use sea_orm::{EntityTrait, Iterable, PrimaryKeyToColumn, QueryOrder};
use stemma_cataloging::dependents::{ImportResult, ImportedCopy, ImportedHolding, RunLabel};
use stemma_db::Write;
use stemma_db::meter::counting_statements;
use stemma_model::id::Id;
use stemma_model::stated::{CopyField, PatronField, Shape, Stated, StatedField};
use stemma_testing::Backend;

use super::*;
use crate::actor::Actor;
use crate::tables::{
    Category, School, account, bound_title, branch, enrollment, guardianship, hold, holdings_summary, import_change,
    imported_fields, item, item_type, membership, patron, patron_block, patron_note, shelf,
};
use crate::{IntakeOptions, Transaction, WriteHandle, intake};

const NIGHTS: i64 = 6;
const ROWS_PER_NIGHT: usize = 30;

/// Few values, so that the rows of one batch often concern each other. `-` leaves the column out.
const COPY_CELLS: &[(CopyField, &str)] = &[
    (CopyField::Barcode, "b1|B1|b2|b3|b4|b5|b6|b7|b8|b9|w1|w2|p1|-|-|-"),
    (CopyField::LocalId, "1|2|3|4|5|6|7|8|-|-|-|-"),
    (CopyField::Branch, "NORTH|NORTH|South|EAST|-"),
    (CopyField::Shelf, "Stack|stack|Attic||-"),
    (CopyField::ItemType, "BK|bk|DVD|-"),
    (CopyField::CallNumber, "598 ABB|QA76 .B3|-"),
    (CopyField::Volume, "v.1|-|-|-"),
    (CopyField::AccessionNumber, "7|500|A-1|-|-|-"),
    (CopyField::Status, "available|lost|checked out|strange|-"),
    (CopyField::Address, "nonsense|https://example.org/a|-|-|-|-|-|-"),
];
const PATRON_CELLS: &[(PatronField, &str)] = &[
    (PatronField::CardNumber, "p1|P1|p2|p3|p4|p5|p6|p7|p8|p9|p10|p11|p12|p13|p14|p15|a|b1|head"),
    (PatronField::LocalId, "1|2|3|4|-|-|-|-|-|-|-|-"),
    (PatronField::Name, "Pat|Pat|Pat|Pat|Pat|Kit"),
    (PatronField::Category, "adult|adult|adult|adult|adult|adult|child|none"),
    (PatronField::Branch, "NORTH|NORTH|SOUTH|EAST"),
    (PatronField::OtherBranches, "SOUTH|-|-|-|-|-|-|-"),
    (PatronField::Phone, "1|2|-"),
    (PatronField::ExpiryDate, "2031-01-01|2032-01-01|-"),
    (PatronField::Email, "a@example.org|wrong|-|-|-|-|-|-|-|-|-|-"),
    (PatronField::BirthDate, "2022-01-01|1990-01-01|-|-|-|-"),
    (PatronField::Guardian, "p1|p2;a|-|-"),
    (PatronField::Blocked, "yes|2031-01-01|-|-|-|-|-|-"),
    (PatronField::OtherBlocks, "card lost\nAt sea|-|-|-|-|-|-|-"),
    (PatronField::StaffNote, "One\n[next note]\n[alert]\nTwo|-|-|-|-|-"),
    (PatronField::KeepsHistory, "no|-|-|-|-|-"),
];

struct Dice(TestRng);

impl Dice {
    fn below(&mut self, limit: usize) -> usize {
        self.0.next_u32() as usize % limit
    }

    fn row<F: StatedField>(&mut self, cells: &[(F, &str)]) -> Stated<F> {
        let mut stated = Stated::default();
        for (field, choices) in cells {
            let choices: Vec<&str> = choices.split('|').collect();
            match choices[self.below(choices.len())] {
                "-" => {}
                text => stated.replace(*field, text),
            }
        }
        stated
    }

    fn copy(&mut self, editions: &[Id]) -> ImportedHolding {
        let mut stated = self.row(COPY_CELLS);
        stated.shape = [Shape::Plain, Shape::Plain, Shape::Koha, Shape::Koha, Shape::Summary][self.below(5)];
        stated.is_row = self.below(3) == 0;
        let identity = stated.get(CopyField::LocalId).or(stated.get(CopyField::Barcode)).unwrap_or("#0").to_owned();
        let edition = editions[self.below(editions.len())];
        ImportedHolding::Copy(ImportedCopy { stated, edition, holdings_number: None, identity })
    }

    fn patron(&mut self) -> ImportedHolding {
        let mut stated = self.row(PATRON_CELLS);
        if self.below(5) == 0 {
            stated.replace(PatronField::School, "Hill School");
            stated.replace(PatronField::StudentNumber, &self.below(6).to_string());
        }
        ImportedHolding::Patron(stated)
    }
}

fn join(write: &mut Write, now: Timestamp) -> Transaction<'_> {
    Transaction::new(WriteHandle::Borrowed(write), now, Actor::SYSTEM, Vec::new())
}

async fn rows_of<E: EntityTrait>(tx: &Transaction<'_>, lines: &mut Vec<String>) {
    let mut query = E::find();
    for part in E::PrimaryKey::iter() {
        query = query.order_by_asc(part.into_column());
    }
    // Each write has a time of its own.
    let time = tx.write.at().to_string();
    lines.extend(query.all(tx.db()).await.unwrap().iter().map(|row| format!("{row:?}").replace(&time, "now")));
}

/// Imports some nights in batches of a size, and rolls all back. Returns each result, and each row of each table.
async fn outcome_of(town: &Town, now: Timestamp, nights: &[Vec<ImportedHolding>], size: usize) -> Vec<String> {
    let mut write = town.circulation.database.write().await.unwrap();
    let mut tx = join(&mut write, now);
    let mut lines = Vec::new();
    for (import, arrivals) in (1_000_000..).zip(nights) {
        let run = RunLabel { import, source: "test", is_last_try: import % 2 == 0 };
        let options = IntakeOptions {
            creates_branches: import % 3 == 0,
            overwrites_edits: import % 5 == 3,
            default_branch: None,
        };
        for batch in arrivals.chunks(size) {
            let describe = |result: ImportResult| match result {
                ImportResult::Accepted(outcome, warnings) => format!("{outcome:?} {warnings:?}"),
                ImportResult::Skipped(cause) | ImportResult::Unplaced(cause) => format!("Skipped {cause}"),
                ImportResult::Refused(cause) => format!("Refused {cause}"),
                ImportResult::Ignored => "Ignored".to_owned(),
                ImportResult::Deferred => "Deferred".to_owned(),
            };
            lines.extend(intake::import(&mut tx, run, batch, &options).await.unwrap().into_iter().map(describe));
        }
    }
    rows_of::<item::Entity>(&tx, &mut lines).await;
    rows_of::<bound_title::Entity>(&tx, &mut lines).await;
    rows_of::<holdings_summary::Entity>(&tx, &mut lines).await;
    rows_of::<branch::Entity>(&tx, &mut lines).await;
    rows_of::<shelf::Entity>(&tx, &mut lines).await;
    rows_of::<item_type::Entity>(&tx, &mut lines).await;
    rows_of::<hold::Entity>(&tx, &mut lines).await;
    rows_of::<patron::Entity>(&tx, &mut lines).await;
    rows_of::<account::Entity>(&tx, &mut lines).await;
    rows_of::<guardianship::Entity>(&tx, &mut lines).await;
    rows_of::<membership::Entity>(&tx, &mut lines).await;
    rows_of::<patron_block::Entity>(&tx, &mut lines).await;
    rows_of::<patron_note::Entity>(&tx, &mut lines).await;
    rows_of::<enrollment::Entity>(&tx, &mut lines).await;
    rows_of::<imported_fields::Entity>(&tx, &mut lines).await;
    rows_of::<import_change::Entity>(&tx, &mut lines).await;
    lines
}

on_both_databases! {
    async fn a_batch_has_the_same_result_as_its_rows_one_by_one(backend) {
        let town = Town::open(backend).await;
        let child = Category { code: "child".into(), name: "Child".into(), is_for_children: true, ..town.load(town.category).await };
        town.circulation.create(&town.librarian, child).await.unwrap();
        let school = School { name: "Hill School".into(), ..School::default() };
        town.circulation.create(&town.librarian, school).await.unwrap();
        town.add_patron("a").await;
        town.add_copy("walden", "w1").await;
        town.hold(town.request("walden", "a").await).await;
        town.scan("w1", town.north).await;
        let deleted = town.add_copy("old", "w2").await;
        town.circulation.delete_item(&town.librarian, deleted).await.unwrap();
        let editions = [town.edition("old").await, town.edition("walden").await, town.edition("walden").await];

        let mut all = Vec::new();
        for seed in if backend == Backend::Sqlite { 1..=8 } else { 9..=10 } {
            let mut dice = Dice(TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]));
            let mut night = |_| {
                let mut rows: Vec<ImportedHolding> = (0..ROWS_PER_NIGHT).map(|_| dice.copy(&editions)).collect();
                rows.extend((0..ROWS_PER_NIGHT).map(|_| dice.patron()));
                rows.rotate_left(dice.below(2) * ROWS_PER_NIGHT);
                rows
            };
            let nights: Vec<Vec<ImportedHolding>> = (0..NIGHTS).map(&mut night).collect();
            let now = town.now();
            let one_by_one = outcome_of(&town, now, &nights, 1).await;
            let in_batches = outcome_of(&town, now, &nights, 2 * ROWS_PER_NIGHT).await;
            for (number, (expected, line)) in one_by_one.iter().zip(&in_batches).enumerate() {
                assert_eq!(line, expected, "seed {seed}, line {number}");
            }
            assert_eq!(in_batches.len(), one_by_one.len(), "seed {seed}");
            all.extend(in_batches);
        }
        for kind in ["Created", "Updated", "Unchanged", "Skipped", "Refused", "Deferred"] {
            assert!(all.iter().any(|line| line.starts_with(kind)), "no row was {kind}");
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn more_rows_take_no_more_statements() {
    let town = Town::open(Backend::Sqlite).await;
    let editions = [town.edition("old").await, town.edition("new").await, town.edition("walden").await];
    let arrivals = |count: usize, first: usize, changed: &str| {
        let (mut copies, mut patrons) = (Vec::new(), Vec::new());
        for number in first..first + count {
            let identity = number.to_string();
            let mut copy = Stated::default();
            copy.replace(CopyField::LocalId, &identity);
            copy.replace(CopyField::Barcode, &format!("b{number}"));
            copy.replace(CopyField::Branch, "NORTH");
            copy.replace(CopyField::Shelf, &format!("Shelf {}", number % 20));
            copy.replace(CopyField::ItemType, "BK");
            copy.replace(CopyField::CallNumber, changed);
            let edition = editions[number % editions.len()];
            copies.push(ImportedHolding::Copy(ImportedCopy { stated: copy, edition, holdings_number: None, identity }));

            let mut patron = Stated::default();
            patron.replace(PatronField::CardNumber, &format!("p{number}"));
            patron.replace(PatronField::Name, "Pat");
            patron.replace(PatronField::Category, "adult");
            patron.replace(PatronField::Branch, "NORTH");
            patron.replace(PatronField::StaffNote, "Likes maps");
            patron.replace(PatronField::Phone, changed);
            patrons.push(ImportedHolding::Patron(patron));
        }
        copies.extend(patrons);
        copies
    };
    let mut write = town.circulation.database.write().await.unwrap();
    let mut tx = join(&mut write, town.now());
    let mut import = 1_000_000;
    let mut statements = async |arrivals: Vec<ImportedHolding>, expected: &str| {
        import += 1;
        let (run, options) = (RunLabel { import, source: "test", is_last_try: true }, IntakeOptions::default());
        let (results, count) = counting_statements(intake::import(&mut tx, run, &arrivals, &options)).await;
        for result in results.unwrap() {
            assert!(matches!(result, ImportResult::Accepted(outcome, _) if format!("{outcome:?}") == expected));
        }
        count
    };
    // The first rows create the shelves and the item type.
    statements(arrivals(20, 0, "1"), "Created").await;
    for (changed, expected) in [("1", "Created"), ("1", "Unchanged"), ("2", "Updated")] {
        let few = statements(arrivals(5, 100, changed), expected).await;
        assert_eq!(statements(arrivals(200, 1_000, changed), expected).await, few, "{expected}");
    }
}
