//! Random work at the desk, checked against a plain model of what each step must answer and leave behind.

use chrono::TimeDelta;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use stemma_db::listing::Listing;
use stemma_model::distinct;
use stemma_model::id::Id;
use stemma_testing::Backend;

use super::*;
use crate::holds::Request;
use crate::ledger::credit;
use crate::lists;
use crate::stock::{ItemStatus, Stock};
use crate::tables::{BlockKind, Charge, Entry, HoldStatus, Item, Loan, Patron, PatronBlock};

const STEPS: usize = 250;
/// A run goes on past [`STEPS`], up to this, until it has met each of [`REFUSALS`].
const MAX_STEPS: usize = 1_500;
const REFUSALS: [Code; 9] = [
    Code::ItemOnLoan,
    Code::HeldForAnother,
    Code::LoanLimit,
    Code::RenewalLimit,
    Code::HoldLimit,
    Code::AlreadyHeld,
    Code::MoreThanOwed,
    Code::PatronBlocked,
    Code::ReferenceOnly,
];
const CARDS: [&str; 5] = ["a", "b", "c", "d", "e"];
/// An edition of each title.
const TITLES: [&str; 2] = ["old", "walden"];
const COPIES: [CopySpec; 6] = [
    CopySpec { edition: "old", title: 0, home: 0, item_type: Type::Plain },
    CopySpec { edition: "new", title: 0, home: 0, item_type: Type::Hourly },
    CopySpec { edition: "new", title: 0, home: 1, item_type: Type::Rented },
    CopySpec { edition: "walden", title: 1, home: 0, item_type: Type::Plain },
    CopySpec { edition: "walden", title: 1, home: 1, item_type: Type::Hourly },
    CopySpec { edition: "walden", title: 1, home: 0, item_type: Type::NotForLoan },
];
const FEE_CENTS: i64 = 30;

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Plain,
    Hourly,
    Rented,
    NotForLoan,
}

fn is_for_loan(copy: usize) -> bool {
    COPIES[copy].item_type != Type::NotForLoan
}

fn is_hourly(copy: usize) -> bool {
    COPIES[copy].item_type == Type::Hourly
}

struct CopySpec {
    edition: &'static str,
    title: usize,
    home: usize,
    item_type: Type,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Place {
    Shelf,
    Lent { to: usize, is_renewed: bool },
    HoldShelf { branch: usize },
    Transit,
}

#[derive(Debug)]
struct ModelHold {
    patron: usize,
    title: usize,
    pickup: usize,
    copy: Option<usize>,
}

/// What the library should be like. Copies, patrons, titles and branches are indexes. Each step returns its refusals.
#[derive(Debug)]
struct Model {
    places: [Place; COPIES.len()],
    /// The open holds, in the order in which they were placed.
    queue: Vec<ModelHold>,
    /// A patron who is in credit owes less than nothing.
    cents_owed: [i64; CARDS.len()],
    is_blocked: [bool; CARDS.len()],
}

impl Model {
    fn loans(&self, patron: usize) -> Vec<usize> {
        (0..COPIES.len()).filter(|&copy| matches!(self.places[copy], Place::Lent { to, .. } if to == patron)).collect()
    }

    fn hold_served_by(&self, copy: usize) -> Option<usize> {
        self.queue.iter().position(|hold| hold.copy == Some(copy))
    }

    fn first_waiting(&self, title: usize) -> Option<usize> {
        self.queue.iter().position(|hold| hold.title == title && hold.copy.is_none())
    }

    /// Whether more patrons wait ahead of this one than there are other copies to fetch.
    fn is_wanted(&self, copy: usize, patron: usize) -> bool {
        if let Some(hold) = self.hold_served_by(copy) {
            return self.queue[hold].patron != patron;
        }
        let title = COPIES[copy].title;
        let ahead = self.queue.iter().filter(|hold| hold.title == title).take_while(|hold| hold.patron != patron);
        let is_spare = |&other: &usize| {
            other != copy
                && is_for_loan(other)
                && COPIES[other].title == title
                && self.hold_served_by(other).is_none()
                && matches!(self.places[other], Place::Shelf | Place::HoldShelf { .. })
        };
        is_for_loan(copy)
            && ahead.filter(|hold| hold.copy.is_none()).count() > (0..COPIES.len()).filter(is_spare).count()
    }

    fn leave_queue(&mut self, patron: usize, title: usize) {
        let Some(index) = self.queue.iter().position(|it| it.patron == patron && it.title == title) else { return };
        if let Some(copy) = self.queue.remove(index).copy
            && let Some(next) = self.first_waiting(title)
            && self.places[copy] == (Place::HoldShelf { branch: self.queue[next].pickup })
        {
            self.queue[next].copy = Some(copy);
        }
    }

    /// `ago` is in hours for an hourly copy, to which half an hour is added, and otherwise in days.
    fn lend(&mut self, copy: usize, patron: usize, ago: i64) -> Vec<Code> {
        if matches!(self.places[copy], Place::Lent { .. }) {
            return vec![Code::ItemOnLoan];
        }
        let loans = self.loans(patron);
        let codes = codes_if([
            (!is_for_loan(copy), Code::ReferenceOnly),
            (self.is_wanted(copy, patron), Code::HeldForAnother),
            (self.is_blocked[patron], Code::PatronBlocked),
            (loans.len() >= 2 || (is_hourly(copy) && loans.into_iter().any(is_hourly)), Code::LoanLimit),
        ]);
        if codes.is_empty() {
            self.places[copy] = Place::Lent { to: patron, is_renewed: false };
            let fine = if is_hourly(copy) { (ago - 1) * 50 } else { (ago - 14) * 25 };
            let fee = if COPIES[copy].item_type == Type::Rented { FEE_CENTS } else { 0 };
            self.cents_owed[patron] += fine.clamp(0, 400) + fee;
            self.leave_queue(patron, COPIES[copy].title);
        }
        codes
    }

    fn renew(&mut self, copy: usize) -> Vec<Code> {
        let Place::Lent { to, is_renewed } = self.places[copy] else { panic!("copy {copy} is not on loan") };
        let codes = codes_if([
            (self.is_blocked[to], Code::PatronBlocked),
            (is_renewed, Code::RenewalLimit),
            (self.is_wanted(copy, to), Code::HeldForAnother),
        ]);
        if codes.is_empty() {
            self.places[copy] = Place::Lent { to, is_renewed: true };
        }
        codes
    }

    fn scan(&mut self, copy: usize, here: usize) {
        let waiting = self.first_waiting(COPIES[copy].title).filter(|_| is_for_loan(copy));
        let Some(index) = self.hold_served_by(copy).or(waiting) else {
            self.places[copy] = if COPIES[copy].home == here { Place::Shelf } else { Place::Transit };
            return;
        };
        let hold = &mut self.queue[index];
        hold.copy = Some(copy);
        self.places[copy] = if hold.pickup == here { Place::HoldShelf { branch: here } } else { Place::Transit };
    }

    fn hold(&mut self, patron: usize, title: usize, pickup: usize) -> Vec<Code> {
        let held = self.titles_held_by(patron);
        let codes = codes_if([(self.is_blocked[patron], Code::PatronBlocked), (held.len() >= 2, Code::HoldLimit)]);
        if !codes.is_empty() {
            return codes;
        }
        if held.contains(&title) {
            return vec![Code::AlreadyHeld];
        }
        if self.loans(patron).iter().any(|&copy| COPIES[copy].title == title) {
            return vec![Code::AlreadyOnLoan];
        }
        self.queue.push(ModelHold { patron, title, pickup, copy: None });
        Vec::new()
    }

    fn pay(&mut self, patron: usize, cents: i64) -> Vec<Code> {
        if cents > self.cents_owed[patron] {
            return vec![Code::MoreThanOwed];
        }
        self.cents_owed[patron] -= cents;
        Vec::new()
    }

    fn pay_out(&mut self, patron: usize, cents: i64) -> Vec<Code> {
        if cents > -self.cents_owed[patron] {
            return vec![Code::MoreThanOwed];
        }
        self.cents_owed[patron] += cents;
        Vec::new()
    }

    fn titles_held_by(&self, patron: usize) -> Vec<usize> {
        self.queue.iter().filter(|hold| hold.patron == patron).map(|hold| hold.title).collect()
    }

    fn status(&self, copy: usize) -> ItemStatus {
        match self.places[copy] {
            Place::Shelf if !is_for_loan(copy) => ItemStatus::Reference,
            Place::Shelf => ItemStatus::Available,
            Place::Lent { .. } => ItemStatus::OnLoan,
            Place::HoldShelf { .. } => ItemStatus::OnHoldShelf,
            Place::Transit => ItemStatus::InTransit,
        }
    }

    /// Returns the status and the position of the hold at an index in the queue.
    fn state_of(&self, index: usize) -> (HoldStatus, Option<usize>) {
        let hold = &self.queue[index];
        let ahead = self.queue[..index].iter().filter(|it| it.title == hold.title && it.copy.is_none()).count();
        match hold.copy {
            None => (HoldStatus::Waiting, Some(ahead + 1)),
            Some(copy) if self.places[copy] == Place::Transit => (HoldStatus::InTransit, None),
            Some(_) => (HoldStatus::Ready, None),
        }
    }
}

fn codes_if<const N: usize>(conditions: [(bool, Code); N]) -> Vec<Code> {
    conditions.into_iter().filter_map(|(applies, code)| applies.then_some(code)).collect()
}

/// The real library beside its model. A copy's barcode is its index.
struct Desk {
    town: Town,
    model: Model,
    copies: Vec<Id>,
    patrons: Vec<Id>,
    branches: [Id; 2],
}

impl Desk {
    async fn open(backend: Backend) -> Self {
        let town = Town::open(backend).await;
        let branches = [town.north, town.south];
        let mut patrons = Vec::new();
        for card in CARDS {
            patrons.push(town.add_patron(card).await);
        }
        let hourly = town.add_reserve_type().await;
        let rented = town.add_type("rented", |it| it.loan_fee = Some(Money(FEE_CENTS))).await;
        let not_for_loan = town.add_type("reference", |it| it.is_reference_only = true).await;
        let mut copies = Vec::new();
        for (index, copy) in COPIES.iter().enumerate() {
            let item_type = match copy.item_type {
                Type::Plain => None,
                Type::Hourly => Some(hourly),
                Type::Rented => Some(rented),
                Type::NotForLoan => Some(not_for_loan),
            };
            let fill = |item: &mut Item| item.item_type_id = item_type;
            copies.push(town.add_copy_with(copy.edition, &index.to_string(), branches[copy.home], fill).await);
        }
        let model = Model {
            places: [Place::Shelf; COPIES.len()],
            queue: Vec::new(),
            cents_owed: [0; CARDS.len()],
            is_blocked: [false; CARDS.len()],
        };
        Self { town, model, copies, patrons, branches }
    }

    /// Takes one random step in both, and returns the library's refusals and the model's.
    async fn step(&mut self, random: &mut TestRng) -> (Vec<Code>, Vec<Code>) {
        let Self { town, model, copies, patrons, branches } = self;
        let [action, copy, patron, branch, title, number] =
            [16, 6, 5, 2, 2, 40].map(|bound| (random.next_u32() % bound) as usize);
        let barcode = copy.to_string();
        let own_hold = model.titles_held_by(patron).iter().position(|&held| held == title);
        match (action, model.places[copy], own_hold) {
            (0..=2, ..) => {
                town.scan(&barcode, branches[branch]).await;
                model.scan(copy, branch);
                (Vec::new(), Vec::new())
            }
            (3..=4 | 11, ..) => {
                let request = Request { pickup: branches[branch], ..town.request(TITLES[title], CARDS[patron]).await };
                (refusals(town.try_hold(request).await), model.hold(patron, title, branch))
            }
            (5, _, Some(index)) => {
                let hold = town.list(lists::open_holds_of_patron(patrons[patron])).await[index].id;
                model.leave_queue(patron, title);
                (refusals(town.circulation.cancel_hold(&town.librarian, hold).await), Vec::new())
            }
            (6..=7, Place::Lent { .. }, _) => {
                let loan = Loan::open_of_item(town.db(), copies[copy]).await.unwrap().unwrap();
                (refusals(town.try_renew(loan.id, None).await), model.renew(copy))
            }
            (8, ..) => {
                let cents = number as i64 + 50;
                (refusals(town.pay(patrons[patron], Money(cents)).await), model.pay(patron, cents))
            }
            (9, ..) if number % 2 == 0 => {
                let cents = number as i64 * 20 + 1;
                model.cents_owed[patron] -= cents;
                let deposit = town.circulation.add_credit(&town.librarian, patrons[patron], Money(cents), None);
                (refusals(deposit.await), Vec::new())
            }
            (9, ..) => {
                let cents = number as i64 * 5;
                let refund = town.circulation.refund_credit(&town.librarian, patrons[patron], Some(Money(cents)), None);
                (refusals(refund.await), model.pay_out(patron, cents))
            }
            (10, ..) if model.is_blocked[patron] => {
                model.is_blocked[patron] = false;
                let block = town.load::<Patron>(patrons[patron]).await.card_blocks(town.db()).await.unwrap()[0].id;
                (refusals(town.circulation.lift_block(&town.librarian, block).await), Vec::new())
            }
            (10, ..) if number < 15 => {
                model.is_blocked[patron] = true;
                let block =
                    PatronBlock { patron_id: patrons[patron], kind: BlockKind::CardLost, ..PatronBlock::default() };
                (refusals(town.circulation.create(&town.librarian, block).await), Vec::new())
            }
            _ => {
                let ago = if is_hourly(copy) { number / 3 } else { number } as i64;
                let span = if is_hourly(copy) { TimeDelta::hours(ago) } else { TimeDelta::days(ago) };
                let at = time("2030-03-01T14:30:00Z").plus(-span);
                (refusals(town.try_lend(&barcode, CARDS[patron], Some(at)).await), model.lend(copy, patron, ago))
            }
        }
    }

    async fn assert_matches_model(&self) {
        let Self { town, model, copies, patrons, .. } = self;
        let items = town.list(Listing::<Item>::all()).await;
        let statuses: Vec<ItemStatus> = items.iter().map(Item::status).collect();
        assert_eq!(statuses, Vec::from_iter((0..COPIES.len()).map(|copy| model.status(copy))), "{model:?}");

        let families = distinct(items.iter().map(|item| item.family_id));
        let stocks = Stock::of_each(town.db(), &families, town.now()).await.unwrap();
        let holds = town.list(lists::open_holds(None, None)).await;
        assert_eq!(holds.len(), model.queue.len(), "{model:?}");
        for (index, (hold, expected)) in holds.iter().zip(&model.queue).enumerate() {
            assert_eq!(hold.patron_id, patrons[expected.patron], "{model:?}");
            assert_eq!(hold.item_id, expected.copy.map(|copy| copies[copy]), "{model:?}");
            assert_eq!((hold.status, stocks[&hold.family_id].position(hold.id)), model.state_of(index), "{model:?}");
        }

        let loans = town.list(lists::open_loans(None)).await;
        let entries = town.list(Listing::<Entry>::all()).await;
        let charges = town.list(Listing::<Charge>::all()).await;
        for (index, &patron) in patrons.iter().enumerate() {
            let mut lent: Vec<Id> =
                loans.iter().filter(|it| it.patron_id == Some(patron)).map(|it| it.item_id).collect();
            lent.sort_unstable();
            assert_eq!(lent, Vec::from_iter(model.loans(index).into_iter().map(|copy| copies[copy])), "{model:?}");

            let entered: Money = entries.iter().filter(|it| it.patron_id == Some(patron)).map(|it| it.amount).sum();
            let owed: Money = charges.iter().filter(|it| it.patron_id == Some(patron)).map(Charge::owed).sum();
            let expected = Money(model.cents_owed[index]);
            assert_eq!([town.balance(patron).await, entered], [expected; 2], "{model:?}");
            let credit = credit::available(town.db(), patron).await.unwrap();
            assert_eq!([owed, credit], [expected.max(Money::ZERO), (-expected).max(Money::ZERO)], "{model:?}");
        }
    }
}

on_both_databases! {
    async fn no_copy_is_lent_twice_no_limit_passed_no_queue_jumped_and_the_ledger_adds_up(backend) {
        let seeds = if backend == Backend::Sqlite { 1..=3 } else { 4..=4 };
        let mut unseen = REFUSALS.to_vec();
        for seed in seeds {
            let mut desk = Desk::open(backend).await;
            let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
            for step in 0..MAX_STEPS {
                if step >= STEPS && unseen.is_empty() {
                    break;
                }
                let (actual, expected) = desk.step(&mut random).await;
                assert_eq!(actual, expected, "seed {seed}, step {step}, then {:?}", desk.model);
                desk.town.circulation.run_jobs().await.unwrap();
                desk.assert_matches_model().await;
                unseen.retain(|code| !actual.contains(code));
            }
        }
        assert_eq!(unseen, [], "no step was refused with these");
    }
}
