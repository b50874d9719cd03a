//! Kills the server at seeded moments, while clients send each request again until it is answered.
//!
//! `STEMMA_TEST_KILLS` sets how many times.

use std::sync::RwLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

use chrono::{DateTime, TimeDelta};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use serde_json::{Value, json};

use crate::support::town::Town;

const PAUSE: Duration = Duration::from_millis(2);
/// A kill comes after up to this many answers, and then up to this long.
const MAX_ANSWERS_BEFORE_KILL: u64 = 6;
const MAX_MICROSECONDS_BEFORE_KILL: u64 = 5_000;

/// What the clients share.
#[derive(Default)]
struct Clients {
    url: RwLock<String>,
    token: String,
    answers: AtomicUsize,
    /// The requests that got no answer from a server that was running.
    interrupted: AtomicUsize,
    is_over: AtomicBool,
}

impl Clients {
    /// Sends a mutation under one idempotency key until it is acknowledged.
    fn send(&self, name: &str, number: usize, input: Value) {
        self.send_for(name, number, input, "");
    }

    /// Does the same as [`Self::send`], and returns some fields of the payload.
    fn send_for(&self, name: &str, number: usize, input: Value, fields: &str) -> Value {
        let kind = format!("{}{}Input", name[..1].to_uppercase(), &name[1..]);
        let query = format!("mutation($it: {kind}!) {{ it: {name}(input: $it) {{ {fields} errors {{ message }} }} }}");
        let body = json!({ "query": query, "variables": { "it": input } }).to_string();
        let agent: ureq::Agent = ureq::Agent::config_builder().proxy(None).http_status_as_error(false).build().into();
        loop {
            let url = self.url.read().unwrap().clone();
            let request = agent.post(&url).content_type("application/json").header("authorization", &self.token);
            let sent = request.header("idempotency-key", format!("{name}-{number}")).send(&body);
            let Ok(text) = sent.and_then(|mut response| response.body_mut().read_to_string()) else {
                self.interrupted.fetch_add(1, Ordering::Relaxed);
                continue;
            };
            let answer: Value = serde_json::from_str(&text).unwrap();
            let is_committed = answer["errors"][0]["extensions"]["committed"] == true;
            assert!(is_committed || answer["data"]["it"]["errors"] == json!([]), "{name} {number}: {answer}");
            self.answers.fetch_add(1, Ordering::Relaxed);
            return answer["data"]["it"].clone();
        }
    }

    /// Runs a cycle of requests with the numbers from 1 up, until the test is over. Returns the last number.
    fn repeat(&self, cycle: impl Fn(usize)) -> usize {
        let mut number = 0;
        while number == 0 || !self.is_over.load(Ordering::Relaxed) {
            number += 1;
            cycle(number);
        }
        number
    }
}

/// Asserts that a column has each number from 1 to `last` exactly once.
#[track_caller]
fn assert_each_once(town: &Town, table: &str, column: &str, last: usize) {
    let figures = ["COUNT(*)".into(), format!("COUNT(DISTINCT {column})"), format!("MAX(CAST({column} AS BIGINT))")];
    let found = figures.map(|figure| town.library.count(&format!("SELECT {figure} FROM {table}")) as usize);
    assert_eq!(found, [last; 3], "{table}");
}

on_both_databases! {
    fn no_acknowledged_write_is_lost_or_doubled(library) {
        let kills: i64 = std::env::var("STEMMA_TEST_KILLS").map_or(12, |it| it.parse().unwrap());
        let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[7; 32]);
        let mut town = Town::open(library);
        town.category = town.category_with("staff", json!({ "loanPeriod": "P1D", "maxRenewals": 9 }));
        let [payer, _] = town.patrons(["payer", "borrower"]);
        town.copies("walden", ["w1"]);
        let (branch, work) = (town.north.clone(), town.work("tides"));
        let clients = &Clients {
            url: format!("{}/graphql", town.server.url).into(),
            token: format!("Bearer {}", town.library.token("librarian", "head")),
            ..Clients::default()
        };
        let start = DateTime::parse_from_rfc3339("2030-03-02T00:00:00Z").unwrap();

        let [payments, loans, deliveries, edits] = std::thread::scope(|scope| {
            let workers = [
                scope.spawn(|| clients.repeat(|number| {
                    let input = json!({ "patronId": payer, "amount": format!("{}.{:02}", number / 100, number % 100) });
                    clients.send("chargeCreate", number, input.clone());
                    clients.send("paymentCreate", number, input);
                })),
                scope.spawn(|| clients.repeat(|number| {
                    let lent = clients.send_for("loanCheckOut", number, json!({ "barcode": "w1", "cardNumber": "borrower" }), "loan { id }");
                    clients.send("loanRenew", number, json!({ "loanId": lent["loan"]["id"] }));
                    clients.send("loanCheckIn", number, json!({ "barcode": "w1" }));
                })),
                scope.spawn(|| clients.repeat(|number| {
                    let scans = json!([{ "isbn": "9780140433883" }]);
                    clients.send("deliveryReceive", number, json!({ "branchId": branch, "note": number.to_string(), "scans": scans }));
                })),
                scope.spawn(|| clients.repeat(|number| {
                    clients.send("workUpdate", number, json!({ "id": work, "summaries": [format!("Summary {number}")] }));
                    clients.send("workCreate", number, json!({ "title": format!("Almanac {number}") }));
                })),
            ];
            for kill in 0..kills {
                let wanted = clients.answers.load(Ordering::Relaxed) + (random.next_u64() % MAX_ANSWERS_BEFORE_KILL) as usize;
                while clients.answers.load(Ordering::Relaxed) < wanted && !workers.iter().any(|it| it.is_finished()) {
                    std::thread::sleep(PAUSE);
                }
                std::thread::sleep(Duration::from_micros(random.next_u64() % MAX_MICROSECONDS_BEFORE_KILL));
                // The clients wait for this lock, and so for the next server.
                let mut url = clients.url.write().unwrap();
                town.server.kill();
                town.server = town.library.serve_with(&["--clock", &(start + TimeDelta::minutes(kill)).to_rfc3339()]);
                *url = format!("{}/graphql", town.server.url);
            }
            clients.is_over.store(true, Ordering::Relaxed);
            workers.map(|worker| worker.join().unwrap())
        });

        assert_each_once(&town, "charge", "amount", payments);
        assert_each_once(&town, "receipt", "amount", payments);
        assert_each_once(&town, "delivery", "note", deliveries);
        let count = |rows: &str| town.library.count(&format!("SELECT COUNT(*) FROM {rows}")) as usize;
        assert_eq!([count("loan"), count("loan WHERE renewals = 1 AND returned_at IS NOT NULL")], [loans; 2]);
        assert_eq!(count("item"), 1 + deliveries);
        assert_eq!(count("catalog_change"), 2 * edits);
        assert_eq!(crate::resilience::servers::found(&town.server, "almanac") as usize, edits);
        assert_eq!(town.of("Work", &work, "summaries"), format!("Summary {edits}"));
        let (answers, interrupted) = (&clients.answers, &clients.interrupted);
        println!("{kills} kills: {answers:?} writes, and {interrupted:?} requests that were sent again");
        town.close();
    }
}
