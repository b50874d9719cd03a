//! The hold queue.

use stemma_model::id::Id;

use super::*;
use crate::holds::Request;
use crate::lists;
use crate::stock::ItemStatus;
use crate::tables::{Hold, HoldStatus, Item, ItemCondition, NoticeKind};

const FIRST_IN_LINE: (HoldStatus, Option<usize>) = (HoldStatus::Waiting, Some(1));
const READY: (HoldStatus, Option<usize>) = (HoldStatus::Ready, None);

/// The only copy of Walden, `w1`, which is on loan to `a`, and the holds of `b` and then `c`.
struct Queue {
    copy: Id,
    first: Id,
    second: Id,
    second_patron: Id,
}

async fn queue(town: &Town, pickup: Id) -> Queue {
    town.add_patron("a").await;
    town.add_patron("b").await;
    let second_patron = town.add_patron("c").await;
    let copy = town.add_copy("walden", "w1").await;
    town.lend("w1", "a").await;
    let first = town.hold(Request { pickup, ..town.request("walden", "b").await }).await;
    let second = town.hold(Request { pickup, ..town.request("walden", "c").await }).await;
    Queue { copy, first, second, second_patron }
}

async fn add_volume(town: &Town, barcode: &str, volume: &str) -> Id {
    town.add_copy_with("old", barcode, town.north, |item| item.volume = Some(volume.into())).await
}

async fn change_volume(town: &Town, copy: Id, volume: &str) {
    town.circulation.update_item(&town.librarian, copy, None, |item| item.volume = Some(volume.into())).await.unwrap();
}

async fn holds_to_fetch_for(town: &Town) -> Vec<Id> {
    let pairs = lists::items_to_fetch(town.db(), None, town.now()).await.unwrap();
    pairs.iter().map(|(_, hold)| hold.id).collect()
}

on_both_databases! {
    async fn a_copy_in_transit_for_a_patron_who_cancels_stays_in_transit(backend) {
        let town = Town::open(backend).await;
        let queue = queue(&town, town.south).await;
        town.scan("w1", town.north).await;
        town.circulation.cancel_hold(&town.sign_in("b").await, queue.first).await.unwrap();
        assert_eq!(refusals(town.circulation.cancel_hold(&town.librarian, queue.first).await), [Code::HoldClosed]);
        assert_eq!(town.load::<Item>(queue.copy).await.status(), ItemStatus::InTransit);
        assert_eq!(town.notices(queue.second_patron).await, []);

        town.scan("w1", town.south).await;
        assert_eq!(town.state_of(queue.second).await, READY);
        assert_eq!(town.notices(queue.second_patron).await, [NoticeKind::HoldReady]);
    }

    async fn a_hold_is_served_only_between_the_days_when_it_is_wanted(backend) {
        let mut town = Town::open(backend).await;
        town.add_patron("a").await;
        town.add_copy("walden", "w1").await;
        let mut request = town.request("walden", "a").await;
        request.wanted_from = Some(day("2030-04-01"));
        request.wanted_until = Some(day("2030-04-10"));
        let hold = town.hold(request).await;
        assert_eq!(town.scan("w1", town.north).await, ItemStatus::Available);
        assert_eq!(holds_to_fetch_for(&town).await, []);

        town.advance_to("2030-04-01T15:00:00Z").await;
        assert_eq!(holds_to_fetch_for(&town).await, [hold]);
        town.advance_to("2030-04-11T15:00:00Z").await;
        assert_eq!(town.state_of(hold).await, (HoldStatus::Expired, None));
    }

    async fn a_hold_on_one_volume_is_never_filled_by_another(backend) {
        let town = Town::open(backend).await;
        town.add_patron("a").await;
        add_volume(&town, "m1", "v.1").await;
        add_volume(&town, "m2", "Vol. 2").await;
        assert_eq!(refusals(town.try_hold(town.request("old", "a").await).await), [Code::Invalid]);

        let hold = town.hold(Request { volume: Some("1".into()), ..town.request("old", "a").await }).await;
        assert_eq!(town.scan("m2", town.north).await, ItemStatus::Available);
        town.lend("m2", "a").await;
        assert_eq!(town.state_of(hold).await, FIRST_IN_LINE);
        assert_eq!(town.scan("m1", town.north).await, ItemStatus::OnHoldShelf);
    }

    async fn a_hold_ends_when_its_patron_borrows_another_copy(backend) {
        let town = Town::open(backend).await;
        let queue = queue(&town, town.north).await;
        town.scan("w1", town.north).await;
        town.add_copy("walden", "w2").await;
        assert_eq!(refusals(town.try_lend("w2", "a", None).await), [Code::HeldForAnother]);

        town.lend("w2", "b").await;
        assert_eq!(town.state_of(queue.first).await, (HoldStatus::Fulfilled, None));
        assert_eq!(town.state_of(queue.second).await, READY);
        assert_eq!(town.load::<Hold>(queue.second).await.item_id, Some(queue.copy));
    }

    async fn a_hold_that_is_served_as_its_pause_ends_stays_ready(backend) {
        let mut town = Town::open(backend).await;
        let queue = queue(&town, town.north).await;
        town.circulation.pause_hold(&town.librarian, queue.first, Some(day("2030-03-05"))).await.unwrap();
        town.set_clock("2030-03-05T15:00:00Z");
        town.scan("w1", town.north).await;
        town.circulation.run_jobs().await.unwrap();
        assert_eq!(town.state_of(queue.first).await, READY);
        assert!(!town.load::<Hold>(queue.first).await.is_paused);
    }

    async fn a_ready_hold_whose_copy_no_longer_fits_or_is_damaged_waits_again_with_a_notice(backend) {
        let town = Town::open(backend).await;
        let patron = town.add_patron("a").await;
        let mislabeled = add_volume(&town, "m1", "v.1").await;
        let torn = add_volume(&town, "m2", "v.1").await;
        let hold = town.hold(Request { volume: Some("1".into()), ..town.request("old", "a").await }).await;
        town.scan("m1", town.north).await;
        change_volume(&town, mislabeled, "Vol. 1").await;
        assert_eq!(town.state_of(hold).await, READY);
        change_volume(&town, mislabeled, "v.2").await;
        assert_eq!(town.state_of(hold).await, FIRST_IN_LINE);
        assert_eq!(town.scan("m1", town.north).await, ItemStatus::Available);

        town.scan("m2", town.north).await;
        town.circulation.mark_item(&town.librarian, torn, ItemCondition::Damaged, None).await.unwrap();
        assert_eq!(town.notices(patron).await, [NoticeKind::HoldDelayed, NoticeKind::HoldReady].repeat(2));
    }

    async fn the_last_copy_that_fits_a_hold_cannot_be_deleted(backend) {
        let town = Town::open(backend).await;
        town.add_patron("a").await;
        let spare = town.add_copy("walden", "w1").await;
        let last = town.add_copy("walden", "w2").await;
        town.hold(town.request("walden", "a").await).await;
        assert_eq!(refusals(town.circulation.delete_item(&town.librarian, spare).await), []);
        assert_eq!(refusals(town.circulation.delete_item(&town.librarian, last).await), [Code::InUse]);
    }
}
