//! A copy counts for every title that is bound in it.

use std::sync::Arc;

use stemma_model::visibility::Viewer;
use stemma_testing::{Marc, book};

use super::*;
use crate::availability::{Action, Availability};
use crate::stock::Stock;
use crate::tables::HoldStatus;

/// Returns the numbers of copies, available copies and holds, the next step for the card `b`, and what search sees.
async fn state_of(town: &Town, number: &str) -> ([usize; 3], Action, Vec<bool>) {
    let work = town.work(number).await;
    let stock = Stock::of(town.db(), work, town.now()).await.unwrap();
    let mut title = Availability::new(Arc::new(stock), vec![work], Viewer::Public);
    for family in title.families_of_bound_copies() {
        title.add_stock(Arc::new(Stock::of(town.db(), family, town.now()).await.unwrap()));
    }
    let counts = title.counts(None);
    let step = title.next_step(town.db(), town.card("b").await, town.now()).await.unwrap();
    let shelving = town.circulation.shelving().await.unwrap();
    let spots = shelving.get(&town.edition(number).await).unwrap().iter().map(|spot| spot.is_available).collect();
    ([counts.copies, counts.available, title.hold_count()], step.action, spots)
}

on_both_databases! {
    async fn a_bound_title_is_available_lent_and_held_with_its_copy(backend) {
        let town = Town::open(backend).await;
        let bound = |number: &str, author: &str, title: &str| book(number, author, title).with("852 ##$bNORTH$pboth");
        town.import(&Marc::file(&[bound("ferns", "Vale, Iris", "Ferns"), bound("masts", "Hale, Owen", "Masts")])).await;
        town.add_patron("a").await;
        town.add_patron("b").await;
        for number in ["ferns", "masts"] {
            assert_eq!(state_of(&town, number).await, ([1, 1, 0], Action::Borrow, vec![true]), "{number}");
        }

        town.lend("both", "a").await;
        assert_eq!(state_of(&town, "masts").await, ([1, 0, 0], Action::PlaceHold, vec![false]));
        let hold = town.hold(town.request("masts", "b").await).await;
        assert_eq!(state_of(&town, "masts").await, ([1, 0, 1], Action::Wait, vec![false]));
        town.scan("both", town.north).await;
        assert_eq!(town.state_of(hold).await.0, HoldStatus::Ready);
        assert_eq!(state_of(&town, "masts").await, ([1, 0, 1], Action::Collect, vec![false]));
    }
}
