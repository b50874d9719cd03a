//! Random work at the desk, beside a plain model that says what each step must answer and leave behind.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use super::*;

const STEPS: usize = 250;
const CARDS: [&str; 5] = ["a", "b", "c", "d", "e"];
/// Each copy's edition, title and home branch.
const COPIES: [(&str, usize, usize); 5] =
    [("old", 0, 0), ("new", 0, 0), ("new", 0, 1), ("walden", 1, 0), ("walden", 1, 1)];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Place {
    Shelf,
    Lent { to: usize, is_renewed: bool },
    HoldShelf(usize),
    Transit,
}

#[derive(Debug)]
struct Waiter {
    patron: usize,
    title: usize,
    pickup: usize,
    copy: Option<usize>,
}

#[derive(Debug)]
struct Model {
    places: [Place; 5],
    /// First come first.
    queue: Vec<Waiter>,
    cents: [u32; 5],
}

impl Model {
    fn loans(&self, patron: usize) -> Vec<usize> {
        (0..5).filter(|copy| matches!(self.places[*copy], Place::Lent { to, .. } if to == patron)).collect()
    }

    fn set_aside_for(&self, copy: usize) -> Option<usize> {
        self.queue.iter().position(|it| it.copy == Some(copy))
    }

    fn first_waiting(&self, title: usize) -> Option<usize> {
        self.queue.iter().position(|it| it.title == title && it.copy.is_none())
    }

    /// Whether more people wait ahead of the patron than there are other copies to fetch.
    fn is_wanted(&self, copy: usize, patron: usize) -> bool {
        if let Some(waiter) = self.set_aside_for(copy) {
            return self.queue[waiter].patron != patron;
        }
        let title = COPIES[copy].1;
        let ahead = self.queue.iter().filter(|it| it.title == title).take_while(|it| it.patron != patron);
        let is_spare = |other: &usize| {
            *other != copy
                && COPIES[*other].1 == title
                && self.set_aside_for(*other).is_none()
                && matches!(self.places[*other], Place::Shelf | Place::HoldShelf(_))
        };
        ahead.filter(|it| it.copy.is_none()).count() > (0..5).filter(is_spare).count()
    }

    fn leave_queue(&mut self, patron: usize, title: usize) {
        let Some(place) = self.queue.iter().position(|it| (it.patron, it.title) == (patron, title)) else { return };
        if let (Some(copy), Some(next)) = (self.queue.remove(place).copy, self.first_waiting(title))
            && self.places[copy] == Place::HoldShelf(self.queue[next].pickup)
        {
            self.queue[next].copy = Some(copy);
        }
    }

    fn lend(&mut self, copy: usize, patron: usize, days_ago: u32) -> String {
        if matches!(self.places[copy], Place::Lent { .. }) {
            return "ITEM_ON_LOAN".into();
        }
        let answer =
            codes(&[(self.is_wanted(copy, patron), "HELD_FOR_ANOTHER"), (self.loans(patron).len() >= 2, "LOAN_LIMIT")]);
        if answer == "ok" {
            self.places[copy] = Place::Lent { to: patron, is_renewed: false };
            self.cents[patron] += (days_ago.saturating_sub(14) * 25).min(400);
            self.leave_queue(patron, COPIES[copy].1);
        }
        answer
    }

    fn renew(&mut self, copy: usize, to: usize, is_renewed: bool) -> String {
        let answer = codes(&[(is_renewed, "RENEWAL_LIMIT"), (self.is_wanted(copy, to), "HELD_FOR_ANOTHER")]);
        self.places[copy] = Place::Lent { to, is_renewed: is_renewed || answer == "ok" };
        answer
    }

    fn scan(&mut self, copy: usize, here: usize) -> String {
        let waiter = self.set_aside_for(copy).or(self.first_waiting(COPIES[copy].1)).map(|it| &mut self.queue[it]);
        self.places[copy] = match &waiter {
            Some(waiter) if waiter.pickup == here => Place::HoldShelf(here),
            None if COPIES[copy].2 == here => Place::Shelf,
            _ => Place::Transit,
        };
        waiter.into_iter().for_each(|it| it.copy = Some(copy));
        "ok".into()
    }

    fn hold(&mut self, patron: usize, title: usize, pickup: usize) -> String {
        let own: Vec<usize> = self.queue.iter().filter(|it| it.patron == patron).map(|it| it.title).collect();
        let answer = match () {
            () if own.len() >= 2 => "HOLD_LIMIT",
            () if own.contains(&title) => "ALREADY_HELD",
            () if self.loans(patron).iter().any(|copy| COPIES[*copy].1 == title) => "ALREADY_ON_LOAN",
            () => "ok",
        };
        self.queue.extend((answer == "ok").then_some(Waiter { patron, title, pickup, copy: None }));
        answer.into()
    }

    fn pay(&mut self, patron: usize, cents: u32) -> String {
        let rest = self.cents[patron].checked_sub(cents);
        self.cents[patron] = rest.unwrap_or(self.cents[patron]);
        codes(&[(rest.is_none(), "MORE_THAN_OWED")])
    }

    #[track_caller]
    fn assert_matches(&self, state: &Value) {
        let status = |place: &Place| match place {
            Place::Shelf => "AVAILABLE",
            Place::Lent { .. } => "ON_LOAN",
            Place::HoldShelf(_) => "ON_HOLD_SHELF",
            Place::Transit => "IN_TRANSIT",
        };
        assert_eq!(
            at(state, "items.nodes.status"),
            self.places.iter().rev().map(status).collect::<Vec<_>>(),
            "{self:?}"
        );
        for (patron, shown) in state["patrons"]["nodes"].as_array().unwrap().iter().enumerate() {
            let mut lent: Vec<usize> =
                at(shown, "loans.nodes.item.barcode").iter().map(|it| it.parse().unwrap()).collect();
            lent.sort_unstable();
            assert_eq!(lent, self.loans(patron));
            let own = || self.queue.iter().enumerate().filter(|(_, it)| it.patron == patron);
            let ahead = |place: usize, title: usize| {
                self.queue[..place].iter().filter(|it| it.title == title && it.copy.is_none()).count()
            };
            let holds = own().map(|(place, it)| match it.copy {
                Some(copy) => json!([
                    if self.places[copy] == Place::Transit { "IN_TRANSIT" } else { "READY" },
                    null,
                    copy.to_string()
                ]),
                None => json!(["WAITING", ahead(place, it.title) + 1, null]),
            });
            let found = shown["holds"]["nodes"]
                .as_array()
                .unwrap()
                .iter()
                .map(|it| json!([it["status"], it["position"], it["item"]["barcode"]]));
            assert_eq!(found.collect::<Vec<_>>(), holds.collect::<Vec<_>>(), "{self:?}");
            let sum =
                |path: &str| at(shown, path).iter().map(|it| it.replace('.', "").parse::<i64>().unwrap()).sum::<i64>();
            assert_eq!(
                ["balance", "ledger.nodes.amount", "charges.nodes.owed"].map(sum),
                [i64::from(self.cents[patron]); 3]
            );
        }
    }
}

fn codes(refusals: &[(bool, &str)]) -> String {
    let codes: Vec<&str> = refusals.iter().filter(|it| it.0).map(|it| it.1).collect();
    if codes.is_empty() { "ok".into() } else { codes.join(" ") }
}

/// Returns every answer that was seen.
fn work_the_desk(library: Library, seed: u8) -> Vec<String> {
    let town = Town::open(library);
    let (patrons, branches, works) =
        (town.patrons(CARDS), [&town.north, &town.south], [town.work("old"), town.work("walden")]);
    for (copy, (edition, _, home)) in COPIES.into_iter().enumerate() {
        town.copy_with(edition, &copy.to_string(), json!({ "branchId": branches[home] }));
    }
    let mut model = Model { places: [Place::Shelf; 5], queue: Vec::new(), cents: [0; 5] };
    let (mut random, mut answers) = (TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]), Vec::new());
    for step in 0..STEPS {
        let [kind, copy, patron, branch, title, number] =
            [12, 5, 5, 2, 2, 40].map(|bound| (random.next_u32() % bound) as usize);
        let (barcode, card) = (copy.to_string(), CARDS[patron]);
        let own_hold = model.queue.iter().filter(|it| it.patron == patron).position(|it| it.title == title);
        let (name, input, expected) = match (kind, model.places[copy], own_hold) {
            (0..=2, ..) => {
                ("loanCheckIn", json!({ "barcode": barcode, "branchId": branches[branch] }), model.scan(copy, branch))
            }
            (3..=4, ..) => {
                let input = town.hold_input(&works[title], card, json!({ "pickupBranchId": branches[branch] }));
                ("holdPlace", input, model.hold(patron, title, branch))
            }
            (5, _, Some(place)) => {
                model.leave_queue(patron, title);
                (
                    "holdCancel",
                    json!({ "holdId": town.of_patron(card, "holds.nodes.id").split(' ').nth(place) }),
                    "ok".into(),
                )
            }
            (6..=7, Place::Lent { to, is_renewed }, _) => {
                ("loanRenew", json!({ "loanId": town.of_copy(&barcode, "loan.id") }), model.renew(copy, to, is_renewed))
            }
            (8, ..) => {
                let input = json!({ "patronId": patrons[patron], "amount": format!("0.{}", number + 50) });
                ("paymentCreate", input, model.pay(patron, number as u32 + 50))
            }
            _ => {
                let at = "2030-03-01T14:00:00Z".parse::<chrono::DateTime<chrono::Utc>>().unwrap()
                    - chrono::Days::new(number as u64);
                (
                    "loanCheckOut",
                    json!({ "barcode": barcode, "cardNumber": card, "at": at }),
                    model.lend(copy, patron, number as u32),
                )
            }
        };
        assert_eq!(
            town.tries(name, input.clone()),
            expected,
            "seed {seed}, step {step}: {name} {input}, then {model:?}"
        );
        town.does("jobsRun", json!({}), "");
        let state = "{ items { nodes { status } } patrons { nodes { balance loans { nodes { item { barcode } } }
            holds { nodes { status position item { barcode } } } ledger(first: 100) { nodes { amount } } charges(first: 100) { nodes { owed } } } } }";
        model.assert_matches(&town.librarian().post(state, json!({}))["data"]);
        answers.push(expected);
    }
    answers
}

#[test]
fn no_copy_is_lent_twice_no_limit_passed_no_queue_jumped_and_the_ledger_adds_up() {
    let runs = [(Library::new(), 1), (Library::new(), 2), (Library::new(), 3), (Library::on_postgres(), 4)];
    let seen = runs.map(|(library, seed)| work_the_desk(library, seed)).concat().join(" ");
    for code in [
        "ITEM_ON_LOAN",
        "HELD_FOR_ANOTHER",
        "LOAN_LIMIT",
        "RENEWAL_LIMIT",
        "HOLD_LIMIT",
        "ALREADY_HELD",
        "MORE_THAN_OWED",
    ] {
        assert!(seen.contains(code), "no run came to {code}");
    }
}
