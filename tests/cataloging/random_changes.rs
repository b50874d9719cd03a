//! Checks random edits, merges, splits, deletions, undos and imports against a simple model of the grouping.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

const TITLES: [&str; 8] = ["Tides", "Tides", "Tides", "Waves", "Waves", "Currents", "Reefs", "Shoals"];

fn records(year: u32) -> Vec<Marc> {
    let record = |(place, title): (usize, &&str)| {
        book(&format!("r{place}"), AUTHOR, title).year(year).language(if place == 2 { "fre" } else { "eng" })
    };
    TITLES.iter().enumerate().map(record).collect()
}

/// The expected facts, keyed by a name such as `work of i7`. Each change stores the values that it replaced.
#[derive(Default)]
struct Model {
    facts: Facts,
    changes: Vec<(String, Facts)>,
}

type Facts = BTreeMap<String, String>;

impl Model {
    fn apply(&mut self, change: String, facts: Facts) {
        let replace = |(name, value): (String, String)| {
            let old = self.facts.insert(name.clone(), value.clone()).unwrap_or_default();
            (old != value).then_some((name, old))
        };
        let replaced = facts.into_iter().filter_map(replace).collect();
        self.changes.push((change, replaced));
    }

    fn fact(&self, name: &str, of: &str) -> &str {
        self.facts.get(&format!("{name} of {of}")).map_or("", String::as_str)
    }
}

fn fact(name: &str, of: &str, value: &str) -> (String, String) {
    (format!("{name} of {of}"), value.into())
}

fn run(steps: Vec<(u8, usize, usize)>) {
    let mut cataloger = Cataloger::sign_in(Library::new(), &records(2000));
    let editions: Vec<String> = (0..TITLES.len()).map(|place| cataloger.edition(&format!("r{place}"))).collect();
    let facts = editions.iter().map(|id| fact("work", id, &cataloger.read(id, "work.id")[0])).collect();
    let mut model = Model { facts, ..Model::default() };

    for (turn, (kind, one_place, other_place)) in steps.into_iter().enumerate() {
        let (edition, other) = (&editions[one_place % editions.len()], &editions[other_place % editions.len()]);
        let (work, other_work) = (model.fact("work", edition).to_owned(), model.fact("work", other).to_owned());
        let is_live = |id: &&String| model.fact("deletion", id).is_empty();
        let in_work = || editions.iter().filter(is_live).filter(|id| model.fact("work", id) == work);
        let note = format!("Note {turn}");
        let (name, input, facts): (_, _, Facts) = match kind {
            _ if !is_live(&edition) || !is_live(&other) => continue,
            0 => (
                "workMerge",
                json!({ "ids": [work], "intoId": other_work }),
                in_work().map(|id| fact("work", id, &other_work)).collect(),
            ),
            1 => (
                "instanceMove",
                json!({ "instanceId": edition, "toWorkId": other_work }),
                [fact("work", edition, &other_work)].into(),
            ),
            2 => ("instanceMove", json!({ "instanceId": edition }), Facts::new()),
            3 => {
                ("instanceUpdate", json!({ "id": edition, "dimensions": note }), [fact("size", edition, &note)].into())
            }
            4 if one_place % 2 == 0 => {
                ("instanceDelete", json!({ "id": edition }), [fact("deletion", edition, "done")].into())
            }
            4 => ("workDelete", json!({ "id": work }), in_work().map(|id| fact("deletion", id, "done")).collect()),
            5 => ("workMove", json!({ "workId": work, "toId": other_work }), Facts::new()),
            6 => {
                cataloger = cataloger.after_import(&Marc::file(&records(2001 + turn as u32)));
                continue;
            }
            _ => match model.changes.iter().rev().nth(one_place % 4) {
                Some((change, replaced)) => ("changeUndo", json!({ "changeId": change }), replaced.clone()),
                None => continue,
            },
        };
        let payload = cataloger.user().mutate(
            name,
            input,
            if kind == 2 { "instance { work { id } } change { id }" } else { "change { id }" },
        );
        if payload["change"].is_object() {
            let facts =
                if kind == 2 { [fact("work", edition, &one(&payload, "instance.work.id"))].into() } else { facts };
            model.apply(one(&payload, "change.id"), facts);
        } else if name == "changeUndo" {
            assert!(one(&payload, "errors.message").contains("the change x"), "{payload}");
        }

        let found = cataloger.server.editions("id dimensions work { id }");
        let found: Vec<String> =
            found.values().map(|it| ["id", "work.id", "dimensions"].map(|path| one(it, path)).join(" ")).collect();
        let live = editions.iter().filter(|id| model.fact("deletion", id).is_empty());
        let size = |id: &str| Some(model.fact("size", id)).filter(|size| !size.is_empty()).unwrap_or("null");
        let expected: Vec<String> = live.map(|id| format!("{id} {} {}", model.fact("work", id), size(id))).collect();
        assert_eq!(found, expected, "after {name} at turn {turn}");
    }
    cataloger.stop_and_check();
}

proptest! {
    #![proptest_config(Config { cases: 10, max_shrink_iters: 0, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_catalog_agrees_with_a_plain_model(steps in prop::collection::vec((0..11_u8, 0..8_usize, 0..8_usize), 35)) {
        run(steps);
    }
}
