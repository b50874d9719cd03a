//! Fines, losses and refunds.

use super::*;
use crate::lists;
use crate::slips::Slip;
use crate::stock::ItemStatus;
use crate::tables::{ChargeReason, ItemCondition};

on_both_databases! {
    async fn a_capped_fine_that_is_paid_in_part_is_not_charged_again(backend) {
        let mut town = Town::open(backend).await;
        town.change_category(|category| category.fine_per_day = money("0.50")).await;
        town.change_category(|category| category.debt_limit = Some(money("2.50"))).await;
        let patron = town.add_patron("a").await;
        town.add_copy("walden", "w1").await;
        town.add_copy("walden", "w2").await;
        let loan = town.lend("w1", "a").await;

        town.advance_to("2030-03-18T15:00:00Z").await;
        assert_eq!(town.balance(patron).await, money("1.50"));
        town.pay(patron, money("1.00")).await.unwrap();

        town.advance_to("2030-04-14T15:00:00Z").await;
        assert_eq!(town.circulation.run_jobs().await.unwrap(), 0);
        assert_eq!(town.balance(patron).await, money("3.00"));
        assert_eq!(town.lateness(loan.id).await, (30, money("4.00")));
        assert_eq!(refusals(town.try_lend("w2", "a", None).await), [Code::DebtLimit]);

        town.scan("w1", town.north).await;
        let [fine] = town.list(lists::charges_of_patron(patron)).await.try_into().unwrap();
        assert_eq!((fine.reason, fine.loan_id), (ChargeReason::Overdue, Some(loan.id)));
        assert_eq!([fine.amount, fine.paid, fine.owed()], ["4.00", "1.00", "3.00"].map(money));
        assert!(Slip::of_charge(town.db(), &fine).await.unwrap().text().contains("To pay: 3.00"));
    }

    async fn a_late_renewal_keeps_its_fine(backend) {
        let mut town = Town::open(backend).await;
        let patron = town.add_patron("a").await;
        town.add_copy("walden", "w1").await;
        let loan = town.lend_at("w1", "a", "2030-02-11T15:00:00Z").await;
        assert_eq!(town.try_renew(loan.id, None).await.unwrap().due_on, day("2030-03-15"));
        assert_eq!(town.lateness(loan.id).await, (4, money("1.00")));
        town.advance_to("2030-03-17T15:00:00Z").await;
        assert_eq!(town.balance(patron).await, money("1.50"));
    }

    async fn a_backdated_return_refunds_part_of_a_paid_fine(backend) {
        let town = Town::open(backend).await;
        let patron = town.add_patron("a").await;
        town.add_copy("walden", "w1").await;
        town.lend_at("w1", "a", "2030-02-11T15:00:00Z").await;
        town.pay(patron, money("1.00")).await.unwrap();
        let refund = town.try_check_in("w1", Some(time("2030-02-26T15:00:00Z"))).await.unwrap().refund.unwrap();
        assert_eq!((refund.amount, refund.balance), (money("0.75"), Money::ZERO));
    }

    async fn a_lost_copy_that_was_written_off_is_refunded_when_it_turns_up(backend) {
        let town = Town::open(backend).await;
        let price = money("20.00");
        let patron = town.add_patron("a").await;
        let mark = async |copy, mark| town.circulation.mark_item(&town.librarian, copy, mark, None).await.unwrap();
        let mut copies = Vec::new();
        for barcode in ["w1", "w2"] {
            let copy = town.add_copy_with("walden", barcode, town.north, |item| item.price = Some(price)).await;
            town.lend(barcode, "a").await;
            mark(copy, ItemCondition::Lost).await;
            mark(copy, ItemCondition::Withdrawn).await;
            town.pay(patron, price).await.unwrap();
            copies.push(copy);
        }

        assert_eq!(town.try_check_in("w1", None).await.unwrap().refund.unwrap().amount, price);
        let again = town.try_check_in("w1", None).await.unwrap();
        assert_eq!(again.refund, None);
        assert_eq!(again.item.status(), ItemStatus::Withdrawn);
        assert_eq!(mark(copies[1], ItemCondition::Circulating).await.refund.unwrap().amount, price);
    }
}
