//! Loans by the hour, fixed days, days of grace, and due dates that staff give or change.

use chrono::Weekday;
use stemma_db::Json;

use super::*;
use crate::StaffOverrides;
use crate::calendar::Hours;
use crate::loans::DueDateMove;
use crate::tables::{Branch, Item, Loan, NoticeKind};

/// Weekdays from 9 to 17.
fn office_hours() -> Option<Json<Vec<Hours>>> {
    let hours = |weekday| Hours { weekday, opens: "09:00".parse().unwrap(), closes: "17:00".parse().unwrap() };
    Some(Json([Weekday::Mon, Weekday::Tue, Weekday::Wed, Weekday::Thu, Weekday::Fri].map(hours).into()))
}

fn due(at: &str) -> StaffOverrides {
    StaffOverrides { due_at: Some(time(at)), ..StaffOverrides::default() }
}

#[test]
fn a_period_of_hours_never_ends_while_the_branch_is_closed() {
    let office = Branch { opening_hours: office_hours(), ..Branch::default() };
    let never_open = Branch { opening_hours: Some(Json(Vec::new())), ..Branch::default() };
    // 1 March 2030 is a Friday.
    for (branch, period, from, end) in [
        (&office, "PT2H", "01T10:00:40", "01T12:00:00"),
        (&office, "PT2H", "01T16:00:00", "01T17:00:00"),
        (&office, "PT2H", "01T17:30:00", "04T09:00:00"),
        (&office, "PT24H", "01T15:00:00", "04T09:00:00"),
        (&office, "PT24H", "04T15:00:00", "05T15:00:00"),
        (&Branch::default(), "PT2H", "01T23:00:00", "02T01:00:00"),
        (&Branch::default(), "PT2H", "01T22:00:00", "02T00:00:00"),
        (&never_open, "PT2H", "01T10:00:00", "01T12:00:00"),
    ] {
        let [from, end] = [from, end].map(|text| time(&format!("2030-03-{text}Z")));
        assert_eq!(
            branch.end_of_period(from, from, period.parse().unwrap()).utc(),
            end.utc(),
            "{period} from {}",
            from.utc()
        );
    }
}

on_both_databases! {
    async fn a_loan_of_hours_is_fined_by_the_hour_and_not_renewed_past_closing_time(backend) {
        let mut town = Town::open(backend).await;
        town.change_north(|it| it.opening_hours = office_hours()).await;
        town.change_category(|it| it.max_renewals = None).await;
        let reserve = town.add_reserve_type().await;
        let patron = town.add_patron("a").await;
        town.add_copy_with("walden", "w1", town.north, |item| item.item_type_id = Some(reserve)).await;
        let loan = town.lend_at("w1", "a", "2030-03-01T15:00:00Z").await.id;

        town.advance_to("2030-03-01T17:00:10Z").await;
        assert_eq!((town.balance(patron).await, town.notices(patron).await), (Money::ZERO, vec![]));
        town.advance_to("2030-03-01T17:05:00Z").await;
        assert!(town.latest_notice(patron).await.ends_with("was due on Friday 1 March 2030 at 12:00."));
        assert_eq!(town.balance(patron).await, money("0.50"));
        town.advance_to("2030-03-01T20:30:00Z").await;
        assert_eq!(town.balance(patron).await, money("2.00"));

        assert_eq!(town.try_renew(loan, None).await.unwrap().due_at, time("2030-03-01T22:00:00Z"));
        assert_eq!(refusals(town.try_renew(loan, None).await), [Code::RenewalLimit]);
        town.advance_to("2030-03-01T22:10:00Z").await;
        assert_eq!(town.balance(patron).await, money("2.50"));
        town.try_check_in("w1", Some(time("2030-03-01T16:00:00Z"))).await.unwrap();
        assert_eq!(town.balance(patron).await, Money::ZERO);
    }

    async fn a_fixed_or_latest_day_applies_until_it_has_passed(backend) {
        let mut town = Town::open(backend).await;
        town.change_category(|it| it.fixed_due_on = Some(day("2030-05-14"))).await;
        let (_, loan) = town.first_loan("2030-03-01T14:00:00Z").await;
        assert_eq!(town.load::<Loan>(loan).await.due_on, day("2030-05-14"));
        assert_eq!(refusals(town.try_renew(loan, None).await), [Code::RenewalLimit]);

        town.change_category(|it| it.latest_due_on = Some(day("2030-05-20"))).await;
        town.set_clock("2030-05-15T15:00:00Z");
        assert_eq!(town.try_renew(loan, None).await.unwrap().due_on, day("2030-05-20"));
        town.set_clock("2030-05-21T15:00:00Z");
        town.scan("w1", town.north).await;
        assert_eq!(town.lend("w1", "a").await.due_on, day("2030-06-04"));
    }

    async fn days_of_grace_cost_nothing_unless_they_are_exceeded(backend) {
        let mut town = Town::open(backend).await;
        town.change_category(|it| it.grace_days = 2).await;
        let (patron, loan) = town.first_loan("2030-02-13T15:00:00Z").await;
        assert_eq!(town.lateness(loan).await, (2, Money::ZERO));
        town.try_renew(loan, None).await.unwrap();
        town.advance_to("2030-03-17T15:00:00Z").await;
        assert_eq!(town.balance(patron).await, Money::ZERO);
        town.advance_to("2030-03-18T15:00:00Z").await;
        assert_eq!(town.balance(patron).await, money("0.75"));
    }

    async fn only_staff_give_a_due_date_and_the_fine_follows_a_change(backend) {
        let town = Town::open(backend).await;
        let (desk, librarian) = (&town.circulation, &town.librarian);
        let (patron, loan) = town.first_loan("2030-02-11T15:00:00Z").await;
        town.pay(patron, money("1.00")).await.unwrap();
        let changed = desk.change_due_date(librarian, loan, &due("2030-02-28T17:00:00Z")).await.unwrap();
        assert_eq!((changed.refund.unwrap().amount, changed.loan.renewals), (money("0.75"), 0));
        assert_eq!(town.load::<Item>(changed.loan.item_id).await.due_at, Some(time("2030-02-28T17:00:00Z")));
        assert_eq!(refusals(desk.change_due_date(librarian, loan, &due("2030-02-01T00:00:00Z")).await), [Code::Invalid]);
        assert_eq!(refusals(desk.renew(librarian, loan, &due("2030-03-01T00:00:00Z")).await), [Code::Invalid]);

        let in_may = due("2030-05-14T12:00:00Z");
        assert!(matches!(desk.renew(&town.sign_in("a").await, loan, &in_may).await, Err(Error::Forbidden(_))));
        town.add_patron("b").await;
        let hold = town.hold(town.request("walden", "b").await).await;
        assert_eq!(refusals(desk.change_due_date(librarian, loan, &in_may).await), [Code::HeldForAnother]);
        desk.cancel_hold(librarian, hold).await.unwrap();
        assert_eq!(desk.renew(librarian, loan, &in_may).await.unwrap().loan.due_at, time("2030-05-14T12:00:00Z"));
    }

    async fn a_closure_moves_its_loans_and_what_was_paid_becomes_credit(backend) {
        let town = Town::open(backend).await;
        town.change_north(|it| it.opening_hours = office_hours()).await;
        let (patron, inside) = town.first_loan("2030-02-11T15:00:00Z").await;
        town.add_copy("old", "m1").await;
        let outside = town.lend("m1", "a").await;
        town.pay(patron, money("1.00")).await.unwrap();
        let week = DueDateMove { branch: None, from: day("2030-02-25"), to: day("2030-03-01"), due_on: None, is_dry_run: true };
        let run = async |request| town.circulation.move_due_dates(&town.librarian, request).await.unwrap();
        assert_eq!((run(week).await, town.balance(patron).await), (1, Money::ZERO));
        let week = DueDateMove { is_dry_run: false, ..week };
        assert_eq!([run(DueDateMove { branch: Some(town.south), ..week }).await, run(week).await, run(week).await], [0, 1, 0]);
        assert_eq!(town.load::<Loan>(inside).await.due_on, day("2030-03-04"));
        assert_eq!(town.load::<Loan>(outside.id).await, outside);
        assert_eq!(town.balance(patron).await, -money("1.00"));
    }

    async fn a_renewal_that_is_taken_back_leaves_no_trace(backend) {
        let mut town = Town::open(backend).await;
        let (patron, loan) = town.first_loan("2030-02-11T15:00:00Z").await;
        town.circulation.run_jobs().await.unwrap();
        let before: Loan = town.load(loan).await;
        town.try_renew(loan, None).await.unwrap();
        assert_eq!(town.circulation.undo_renewal(&town.librarian, loan).await.unwrap().loan, before);
        assert_eq!(refusals(town.circulation.undo_renewal(&town.librarian, loan).await), [Code::WrongStatus]);
        town.advance_to("2030-03-03T15:00:00Z").await;
        assert_eq!((town.balance(patron).await, town.notices(patron).await), (money("1.50"), vec![NoticeKind::Overdue]));
    }

    async fn a_loan_renews_itself_until_somebody_waits(backend) {
        let mut town = Town::open(backend).await;
        town.change_category(|it| it.renews_automatically = true).await;
        town.change_category(|it| it.max_renewals = None).await;
        let (patron, loan) = town.first_loan("2030-03-01T14:00:00Z").await;
        town.advance_to("2030-04-01T15:00:00Z").await;
        let renewed: Loan = town.load(loan).await;
        assert_eq!((renewed.renewals, renewed.due_on), (2, day("2030-04-12")));
        assert_eq!((town.balance(patron).await, town.notices(patron).await), (Money::ZERO, vec![NoticeKind::Renewed]));

        town.add_patron("b").await;
        town.hold(town.request("walden", "b").await).await;
        town.advance_to("2030-04-05T15:00:00Z").await;
        town.advance_to("2030-04-12T15:00:00Z").await;
        let notice = "1 loan was not renewed\n\"Walden\" is due on Friday 12 April 2030. Another patron is waiting for this copy.";
        assert_eq!(town.latest_notice(patron).await, notice);
        town.advance_to("2030-04-14T15:00:00Z").await;
        assert_eq!((town.load::<Loan>(loan).await.renewals, town.balance(patron).await), (2, money("0.50")));
    }
}
