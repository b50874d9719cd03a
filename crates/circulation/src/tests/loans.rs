//! Due dates, backdating and concurrent check-outs.

use chrono::Weekday;
use futures_util::future::join_all;
use stemma_db::Json;

use super::*;
use crate::calendar::{Closure, Hours};
use crate::lists;

on_both_databases! {
    async fn a_loan_is_due_at_the_end_of_the_next_open_day_of_its_branch(backend) {
        let town = Town::open(backend).await;
        for card in ["a", "b"] {
            town.add_patron(card).await;
        }
        for barcode in ["w1", "w2", "w3"] {
            town.add_copy("walden", barcode).await;
        }
        // The clocks go forward on 10 March, and in New York it is still the evening of 28 February.
        let evening = town.lend_at("w1", "a", "2030-03-01T02:00:00Z").await;
        assert_eq!(evening.due_on, day("2030-03-14"));
        assert_eq!(evening.due_at, time("2030-03-15T03:59:59Z"));

        let christmas = Closure { from: day("2001-12-24"), to: day("2001-12-26"), is_yearly: true, reason: None };
        town.change_north(|branch| branch.closed_days = Json(vec![christmas])).await;
        assert_eq!(town.lend_at("w2", "b", "2029-12-10T15:00:00Z").await.due_on, day("2029-12-27"));
        let loan = town.lend_at("w3", "b", "2029-11-26T15:00:00Z").await;
        let renewed = town.try_renew(loan.id, Some(time("2029-12-01T15:00:00Z"))).await.unwrap();
        assert_eq!(renewed.due_on, day("2029-12-27"));
    }

    async fn a_month_ends_with_a_shorter_month_and_a_branch_that_never_opens_still_lends(backend) {
        let town = Town::open(backend).await;
        town.change_category(|category| category.loan_period = "P1M".parse().unwrap()).await;
        town.change_category(|category| category.max_loans = 5).await;
        town.add_patron("a").await;
        for barcode in ["w1", "w2", "w3", "w4"] {
            town.add_copy("walden", barcode).await;
        }
        assert_eq!(town.lend_at("w1", "a", "2030-01-31T15:00:00Z").await.due_on, day("2030-02-28"));
        assert_eq!(town.lend_at("w2", "a", "2028-01-31T15:00:00Z").await.due_on, day("2028-02-29"));

        let [opens, closes] = ["09:00", "17:00"].map(|time| time.parse().unwrap());
        let wednesday = Hours { weekday: Weekday::Wed, opens, closes };
        town.change_north(|branch| branch.opening_hours = Some(Json(vec![wednesday]))).await;
        assert_eq!(town.lend("w3", "a").await.due_on, day("2030-04-03"));
        town.change_north(|branch| branch.opening_hours = Some(Json(Vec::new()))).await;
        assert_eq!(town.lend("w4", "a").await.due_on, day("2030-04-01"));
    }

    async fn twenty_check_outs_of_one_copy_at_once_make_one_loan(backend) {
        let town = Town::open(backend).await;
        let copy = town.add_copy("walden", "w1").await;
        let cards: Vec<String> = (0..20).map(|number| format!("p{number}")).collect();
        for card in &cards {
            town.add_patron(card).await;
        }
        let outcomes = join_all(cards.iter().map(|card| town.try_lend("w1", card, None))).await;
        let codes: Vec<Code> = outcomes.into_iter().flat_map(refusals).collect();
        assert_eq!(codes, [Code::ItemOnLoan; 19]);
        assert_eq!(town.list(lists::loans_of_item(copy)).await.len(), 1);
    }

    async fn a_time_is_refused_if_it_has_not_come_or_is_before_the_loan(backend) {
        let town = Town::open(backend).await;
        town.add_patron("a").await;
        town.add_copy("walden", "w1").await;
        for at in ["2030-03-02T00:00:00Z", "0001-01-01T00:00:00Z"] {
            assert_eq!(refusals(town.try_lend("w1", "a", Some(time(at))).await), [Code::Invalid]);
        }
        let loan = town.lend_at("w1", "a", "1999-05-01T12:00:00Z").await;
        assert_eq!(refusals(town.try_check_in("w1", Some(time("1999-04-01T12:00:00Z"))).await), [Code::Invalid]);
        town.try_check_in("w1", Some(time("1999-05-09T12:00:00Z"))).await.unwrap();
        assert_eq!(town.lateness(loan.id).await, (0, Money::ZERO));
    }
}
