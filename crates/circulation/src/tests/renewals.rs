//! A card's expiry, renewing too soon, and returns that are dated before a renewal.

use super::*;
use crate::StaffOverrides;
use crate::tables::{Loan, Patron};

async fn set_expiry(town: &Town, patron: stemma_model::id::Id, last_day: &str) {
    let patron = Patron { expiry_date: Some(day(last_day)), ..town.load(patron).await };
    let tx = town.circulation.begin(None).await.unwrap();
    tx.save(&patron).await.unwrap();
    tx.commit().await.unwrap();
}

on_both_databases! {
    async fn no_loan_runs_past_its_card_unless_staff_override_that(backend) {
        let town = Town::open(backend).await;
        town.change_category(|category| category.max_renewals = None).await;
        let patron = town.add_patron("a").await;
        town.add_copy("walden", "w1").await;
        town.add_copy("walden", "w2").await;
        set_expiry(&town, patron, "2030-03-10").await;
        let loan = town.lend("w1", "a").await;
        assert_eq!(loan.due_on, day("2030-03-10"));
        assert_eq!(refusals(town.try_renew(loan.id, None).await), [Code::CardExpired]);

        let anyway = StaffOverrides { overrides: vec![Code::CardExpired], ..StaffOverrides::default() };
        let whole = town.circulation.check_out(&town.librarian, "w2", Some("a"), None, &anyway).await.unwrap();
        assert_eq!((whole.due_on, whole.overrides.len()), (day("2030-03-15"), 1));

        set_expiry(&town, patron, "2030-03-20").await;
        assert_eq!(town.try_renew(loan.id, None).await.unwrap().due_on, day("2030-03-20"));
        let renewed = town.circulation.renew(&town.librarian, loan.id, &anyway).await.unwrap().loan;
        assert_eq!((renewed.due_on, renewed.overrides.len()), (day("2030-04-03"), 1));
    }

    async fn a_patron_renews_again_only_once_the_added_period_has_begun(backend) {
        let mut town = Town::open(backend).await;
        town.change_category(|category| category.max_renewals = None).await;
        town.add_patron("a").await;
        town.add_copy("walden", "w1").await;
        let loan = town.lend("w1", "a").await.id;
        let reader = town.sign_in("a").await;
        let renew = async |town: &Town| refusals(town.circulation.renew(&reader, loan, &StaffOverrides::default()).await);
        assert_eq!(renew(&town).await, []);
        assert_eq!(renew(&town).await, [Code::RenewalLimit]);
        town.set_clock("2030-03-15T23:00:00Z");
        assert_eq!(renew(&town).await, [Code::RenewalLimit]);
        town.set_clock("2030-03-16T12:00:00Z");
        assert_eq!(renew(&town).await, []);
        assert_eq!(town.try_renew(loan, None).await.unwrap().due_on, day("2030-04-26"));
    }

    async fn a_return_before_a_renewal_takes_back_its_fine(backend) {
        let town = Town::open(backend).await;
        town.add_copy("walden", "w1").await;
        let cases = [("a", "2030-02-25T15:00:00Z", "0.00"), ("b", "2030-02-26T15:00:00Z", "0.25")];
        for (is_recorded, (card, returned_at, owed)) in [true, false].into_iter().flat_map(|it| cases.map(|case| (it, case))) {
            let card = format!("{card}{is_recorded}");
            let patron = town.add_patron(&card).await;
            let loan = town.lend_at("w1", &card, "2030-02-11T15:00:00Z").await;
            let renewed = town.try_renew(loan.id, None).await.unwrap();
            assert_eq!(town.balance(patron).await, money("1.00"));
            if !is_recorded {
                let tx = town.circulation.begin(None).await.unwrap();
                tx.save(&Loan { renewal_history: Default::default(), ..renewed }).await.unwrap();
                tx.commit().await.unwrap();
            }
            town.try_check_in("w1", Some(time(returned_at))).await.unwrap();
            assert_eq!(town.balance(patron).await, money(owed), "{card}");
        }
    }
}
