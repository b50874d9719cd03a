//! Compares the hold queue with plain definitions of its results, which try every hold on every copy.

use proptest::collection::vec;
use proptest::prelude::*;
use stemma_db::Json;
use stemma_model::id::Kind;
use stemma_model::shelving::EditionChoice;
use stemma_model::time::Timestamp;

use super::*;
use crate::tables::{Hold, Item, ItemCondition, Whereabouts};

type Takers<'a> = Vec<Option<&'a QueuedHold>>;

fn plain_allocation<'a>(holds: &[&'a QueuedHold], copies: &[&ItemSummary]) -> Takers<'a> {
    fn assign<'a>(hold: &'a QueuedHold, copies: &[&ItemSummary], takers: &mut Takers<'a>, seen: &mut [bool]) -> bool {
        let fitting: Vec<usize> = (0..copies.len()).filter(|&it| !seen[it] && hold.fits(copies[it])).collect();
        let free = fitting.iter().copied().filter(|&it| takers[it].is_none());
        let chosen = free.min_by_key(|&it| copies[it].branch != hold.pickup).or_else(|| {
            for &copy in &fitting {
                seen[copy] = true;
            }
            fitting.into_iter().find(|&it| takers[it].is_some_and(|taker| assign(taker, copies, takers, seen)))
        });
        chosen.inspect(|&copy| takers[copy] = Some(hold)).is_some()
    }

    let mut takers = vec![None; copies.len()];
    for hold in holds {
        assign(hold, copies, &mut takers, &mut vec![false; copies.len()]);
    }
    takers
}

fn served(stock: &Stock, holds: &[&QueuedHold], is_left: impl Fn(&ItemSummary) -> bool) -> usize {
    let copies: Vec<&ItemSummary> = stock.spare_copies().filter(|copy| is_left(copy)).collect();
    plain_allocation(holds, &copies).iter().flatten().count()
}

fn plain_position(stock: &Stock, own: &QueuedHold) -> usize {
    let competes = |other: &&QueuedHold| {
        if stock.copies.iter().any(|copy| own.fits(copy)) {
            stock.copies.iter().any(|copy| own.fits(copy) && other.fits(copy))
        } else {
            other.target == own.target && other.volume == own.volume
        }
    };
    1 + stock.waiting_holds().take_while(|other| other.id != own.id).filter(competes).count()
}

/// Returns a copy of one of the editions 1 to 4, which are from the years 2001 to 2004.
fn copy(number: usize, edition: i64, branch: i64) -> Item {
    let summary = serde_json::json!({ "id": Id::new(Kind::Instance, edition), "year": 2000 + edition, "formats": [] });
    Item {
        id: Id::new(Kind::Item, number as i64 + 1),
        work_id: Some(Id::new(Kind::Work, 1 + edition / 3)),
        edition: Some(Json(serde_json::from_value(summary).unwrap())),
        branch_id: Id::new(Kind::Branch, branch),
        ..Item::default()
    }
}

fn hold(number: usize, target: Id) -> Hold {
    let number = number as i64 + 1;
    Hold {
        id: Id::new(Kind::Hold, number),
        patron_id: Id::new(Kind::Patron, number),
        target_id: target,
        ..Hold::default()
    }
}

fn stock_of(copies: impl Iterator<Item = Item>, holds: impl Iterator<Item = Hold>) -> Stock {
    Stock {
        copies: copies.map(|copy| ItemSummary::from(&copy)).collect(),
        holds: holds.map(|hold| QueuedHold::of(&hold, Timestamp(0))).collect(),
        bindings: Vec::new(),
    }
}

fn any_stock() -> impl Strategy<Value = Stock> {
    let copies = vec((1..5_i64, 1..4_i64, 0..12), 0..14);
    let holds = vec((0..8, 1..5_i64, 1..4_i64, 1..8_i64, 0..12), 0..18);
    (copies, holds).prop_map(|(copies, holds)| {
        let copies = copies.into_iter().enumerate().map(|(number, (edition, branch, oddity))| {
            let usual = copy(number, edition, branch);
            match oddity {
                0 => Item { whereabouts: Whereabouts::OnLoan, ..usual },
                1 => Item { whereabouts: Whereabouts::OnHoldShelf, ..usual },
                2 => Item { mark: ItemCondition::ReferenceOnly, ..usual },
                3 => Item { volume: Some("2".into()), ..usual },
                _ => usual,
            }
        });
        let holds = holds.into_iter().enumerate().map(|(number, (level, which, branch, patron, oddity))| {
            let target = match level {
                0 => Id::new(Kind::Item, which),
                1..=3 => Id::new(Kind::Instance, which),
                4 => Id::new(Kind::Work, 1 + which / 3),
                _ => Id::new(Kind::Hub, 1),
            };
            let usual = Hold {
                pickup_branch_id: Id::new(Kind::Branch, branch),
                patron_id: Id::new(Kind::Patron, patron),
                ..hold(number, target)
            };
            let year = 2000 + which as i32;
            let years = EditionChoice { year_from: Some(year), year_to: Some(year + 1), ..EditionChoice::default() };
            match oddity {
                0 => Hold { sleeps_until: Some(Timestamp::NEVER), ..usual },
                1 => Hold { volume: Some("v. 2".into()), ..usual },
                2..=6 => Hold { editions: Json(years), ..usual },
                _ => usual,
            }
        });
        stock_of(copies, holds)
    })
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(1_000))]

    #[test]
    fn the_queue_gives_what_the_plain_definitions_give(stock in any_stock()) {
        let holds: Vec<&QueuedHold> = stock.active_holds().collect();
        let spare: Vec<&ItemSummary> = stock.spare_copies().collect();
        let takers = plain_allocation(&holds, &spare).into_iter().zip(&spare);
        let pairs: Vec<(Id, Id)> = takers.filter_map(|(hold, copy)| Some((hold?.id, copy.id))).collect();
        prop_assert_eq!(stock.to_fetch().iter().map(|(hold, copy)| (hold.id, copy.id)).collect::<Vec<_>>(), pairs);

        let is_needed = |holds: &[&QueuedHold], copy: &ItemSummary| {
            served(&stock, holds, |other| other.id != copy.id) < served(&stock, holds, |_| true)
        };
        let on_shelf = || spare.iter().copied().filter(|copy| copy.status == ItemStatus::Available);
        let free: Vec<Id> = on_shelf().filter(|copy| !is_needed(&holds, copy)).map(|copy| copy.id).collect();
        prop_assert_eq!(stock.free().iter().map(|copy| copy.id).collect::<Vec<_>>(), free);

        let branch = Id::new(Kind::Branch, 1);
        let others = served(&stock, &holds, |copy| copy.branch != branch || copy.status != ItemStatus::Available);
        let lendable = on_shelf().filter(|copy| copy.branch == branch).count() + others - served(&stock, &holds, |_| true);
        prop_assert_eq!(stock.count_lendable(|copy| copy.branch == branch), lendable);

        let patron = Id::new(Kind::Patron, 1);
        for copy in &spare {
            let earlier = stock.holds.iter().take_while(|hold| hold.patron != patron || !hold.fits(copy));
            let ahead: Vec<&QueuedHold> = earlier.filter(|hold| hold.is_active && hold.patron != patron).collect();
            prop_assert_eq!(stock.is_owed_to_others(copy, Some(patron)), is_needed(&ahead, copy));
        }
        for hold in &stock.holds {
            prop_assert_eq!(stock.position(hold.id), Some(plain_position(&stock, hold)));
        }
    }
}

#[test]
fn a_copy_that_no_hold_wants_leaves_a_long_queue_cheap() {
    let copies = (0..1_000).map(|number| copy(number, 1, 1)).chain([copy(1_000, 2, 1)]);
    let stock = stock_of(copies, (0..5_000).map(|number| hold(number, Id::new(Kind::Instance, 1))));
    assert_eq!(stock.free().iter().map(|copy| copy.id).collect::<Vec<_>>(), [stock.copies[1_000].id]);
    assert_eq!(stock.count_lendable(|_| true), 1);

    let mut questions = 0;
    let mut answer = by_wish(|_| {
        questions += 1;
        true
    });
    assert!(stock.holds.iter().all(&mut answer));
    drop(answer);
    assert_eq!(questions, 1);
}

#[test]
fn a_hold_on_a_hub_is_not_filled_by_a_part() {
    let whole = ItemSummary::from(&copy(0, 1, 1));
    let mut part = ItemSummary::from(&copy(1, 3, 1));
    part.edition.as_mut().unwrap().is_part = true;
    let on = |target: Id| QueuedHold::of(&hold(0, target), Timestamp(0));
    let on_hub = on(Id::new(Kind::Hub, 1));
    assert!(on_hub.fits(&whole) && !on_hub.fits(&part));
    assert!(on(part.work.unwrap()).fits(&part) && !on(whole.work.unwrap()).fits(&part));
}
