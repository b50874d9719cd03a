//! Kills the server and an import at seeded moments of their work. `STEMMA_TEST_IMPORT_KILLS` sets how many times.

use std::process::Stdio;
use std::time::Duration;

use chrono::{DateTime, TimeDelta};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use serde_json::{Value, json};

use crate::support::town::{Town, one};
use crate::support::{Marc, Ran, at, book};

const RECORDS_IN_IMPORT: usize = 60;

/// A librarian's API client, which stops at the first request that gets no response.
struct Client {
    url: String,
    token: String,
}

impl Client {
    fn does(&self, name: &str, input: Value, fields: &str) -> Option<Value> {
        let kind = format!("{}{}Input", name[..1].to_uppercase(), &name[1..]);
        let query = format!("mutation($it: {kind}!) {{ it: {name}(input: $it) {{ {fields} errors {{ message }} }} }}");
        let agent: ureq::Agent = ureq::Agent::config_builder().proxy(None).build().into();
        let request = agent.post(&self.url).content_type("application/json").header("authorization", &self.token);
        let sent = request.send(json!({ "query": query, "variables": { "it": input } }).to_string());
        let mut answer: Value = serde_json::from_str(&sent.ok()?.body_mut().read_to_string().ok()?).unwrap();
        assert_eq!(answer["data"]["it"]["errors"], json!([]), "{name}: {answer}");
        Some(answer["data"]["it"].take())
    }
}

/// Runs steps from number `done` until one gets no response, and returns the total known to have completed.
fn repeat(mut done: usize, mut step: impl FnMut(usize) -> Option<Value>) -> usize {
    while step(done).is_some() {
        done += 1;
    }
    done
}

/// Returns how many steps of the cycle of checkout, check-in, charge and payment are stored.
/// Asserts that each step wrote all of its rows or none.
fn desk_steps(town: &Town) -> usize {
    let count = |rows: &str| town.library.count(&format!("SELECT COUNT(*) FROM {rows}")) as usize;
    let counts = ["loan", "loan WHERE returned_at IS NOT NULL", "charge", "receipt"].map(count);
    let done: usize = counts.iter().sum();
    assert_eq!(counts, [3, 2, 1, 0].map(|later| (done + later) / 4));
    assert_eq!(town.of_copy("w1", "status"), if done % 4 == 1 { "ON_LOAN" } else { "AVAILABLE" });
    assert_eq!(town.of_patron("a", "balance"), if done % 4 == 3 { "1.00" } else { "0.00" });
    done
}

/// Returns how many steps of the cycle of merge and undo are stored, and the id of the last change.
fn cataloging_steps(town: &Town) -> (usize, String) {
    let done: usize = town.read("changes", "totalCount").parse().unwrap();
    let survivor = town.work(if done % 2 == 1 { "tides" } else { "walden" });
    assert_eq!(town.of_copy("w1", "instance.work.id"), survivor);
    (done, town.read("changes(first: 1)", "nodes.id"))
}

fn batch(round: usize) -> String {
    let record = |it: usize| {
        book(&format!("r{round}-{it}"), &format!("Author{}, Ann", it % 7), &format!("Rivers {round} {}", it / 2))
    };
    Marc::file(&(0..RECORDS_IN_IMPORT).map(record).collect::<Vec<_>>())
}

on_both_databases! {
    fn what_was_acknowledged_outlasts_a_kill_and_nothing_is_half_done(library) {
        let rounds = std::env::var("STEMMA_TEST_IMPORT_KILLS").map_or(4, |it| it.parse().unwrap());
        let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[9; 32]);
        let mut pause = move || std::thread::sleep(Duration::from_micros(random.next_u64() % 400_000));
        let mut town = Town::open(library);
        let ([patron], _) = (town.patrons(["a"]), town.copies("walden", ["w1"]));
        let token = format!("Bearer {}", town.library.token("librarian", "head"));
        let merge = json!({ "ids": [town.work("walden")], "intoId": town.work("tides") });
        let (mut at_desk, (mut changes, mut last_change)) = (0, (0, String::new()));

        for round in 0..rounds {
            let client = Client { url: format!("{}/graphql", town.server.url), token: token.clone() };
            let mut import = town.library.importing("kills", batch(round)).stdout(Stdio::null()).spawn().unwrap();
            let acknowledged = std::thread::scope(|scope| {
                let desk = scope.spawn(|| repeat(at_desk, |done| match done % 4 {
                    0 => client.does("loanCheckOut", json!({ "barcode": "w1", "cardNumber": "a" }), ""),
                    1 => client.does("loanCheckIn", json!({ "barcode": "w1" }), ""),
                    2 => client.does("chargeCreate", json!({ "patronId": patron, "amount": "1.00" }), ""),
                    _ => client.does("paymentCreate", json!({ "patronId": patron, "amount": "1.00" }), ""),
                }));
                let cataloger = scope.spawn(|| repeat(changes, |done| match done % 2 {
                    0 => client.does("workMerge", merge.clone(), "change { id }").inspect(|it| last_change = one(it, "change.id")),
                    _ => client.does("changeUndo", json!({ "changeId": last_change }), ""),
                }));
                pause();
                town.server.kill();
                // An import that outlives the server takes over the graph and the index, and is killed there.
                if round % 2 == 1 {
                    pause();
                }
                import.kill().unwrap();
                [desk, cataloger].map(|worker| worker.join().unwrap())
            });
            let is_imported = import.wait().unwrap().success();
            town.library.assert_sound();

            town = town.on(&(DateTime::parse_from_rfc3339("2030-03-02T00:00:00Z").unwrap() + TimeDelta::hours(round as i64)).to_rfc3339());
            (at_desk, (changes, last_change)) = (desk_steps(&town), cataloging_steps(&town));
            for (found, known) in [at_desk, changes].into_iter().zip(acknowledged) {
                assert!(found == known || found == known + 1, "{known} steps were acknowledged, and {found} are there");
            }
            let again: Value = serde_json::from_str(&Ran::of(&mut town.library.importing("kills", batch(round))).out).unwrap();
            assert!(!is_imported || at(&again, "created") == ["0"], "{again}");
            assert_eq!(town.library.count("SELECT COUNT(*) FROM source_record WHERE source = 'kills'") as usize, (round + 1) * RECORDS_IN_IMPORT);
        }
        println!("{rounds} rounds: {at_desk} steps at the desk, {changes} merges and undos");
        town.close();
    }
}
