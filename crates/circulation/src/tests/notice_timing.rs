//! The steps of overdue notices, and the loss that follows them.

use super::*;
use crate::loans::NoticeTiming;
use crate::stock::ItemStatus;
use crate::tables::NoticeKind::{DueSoon, Lost, Overdue};
use crate::tables::{Category, Item};

fn steps() -> NoticeTiming {
    NoticeTiming { due_soon_days: Some(2), overdue_days: vec![10, 3], lost_after_days: Some(20) }
}

on_both_databases! {
    async fn each_step_is_sent_once_and_then_the_copy_is_lost(backend) {
        let mut town = Town::open(backend).await;
        let patron = town.add_patron("a").await;
        let copy = town.add_copy_with("walden", "w1", town.north, |item| item.price = Some(money("20"))).await;
        town.lend("w1", "a").await;
        town.change_category(|it| it.notice_timing.0 = steps()).await;
        for (day, count) in [("03-12", 0), ("03-13", 1), ("03-17", 1), ("03-18", 2), ("03-24", 2), ("03-25", 3), ("04-03", 3)] {
            town.advance_to(&format!("2030-{day}T15:00:00Z")).await;
            assert_eq!(town.notices(patron).await.len(), count, "{day}");
        }
        assert!(town.latest_notice(patron).await.starts_with("1 loan is overdue\nThis is notice number 2.\n\n"));

        town.advance_to("2030-04-04T15:00:00Z").await;
        assert_eq!(town.notices(patron).await, [Lost, Overdue, Overdue, DueSoon]);
        assert!(town.latest_notice(patron).await.contains("2030. You have been charged 20.00 for it.\n\nIf you"));
        assert_eq!((town.load::<Item>(copy).await.status(), town.balance(patron).await), (ItemStatus::Lost, money("24")));
        town.scan("w1", town.north).await;
        assert_eq!(town.balance(patron).await, money("4"));
    }

    async fn a_copy_with_no_price_is_lost_at_no_charge(backend) {
        let town = Town::open(backend).await;
        let too_soon = |it: &mut Category| it.notice_timing.lost_after_days = Some(1);
        assert_eq!(refusals(town.circulation.update(&town.librarian, town.category, "id", too_soon).await), [Code::Invalid]);
        town.change_category(|it| it.notice_timing.0 = steps()).await;
        let (patron, _) = town.first_loan("2030-01-01T15:00:00Z").await;
        town.circulation.run_jobs().await.unwrap();
        assert_eq!((town.notices(patron).await, town.balance(patron).await), (vec![Lost], money("4")));
    }
}
