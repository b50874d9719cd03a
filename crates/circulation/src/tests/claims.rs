//! Loans that are claimed as returned.

use super::*;
use crate::lists;
use crate::loans::ClaimOutcome;
use crate::stock::ItemStatus;
use crate::tables::Item;

on_both_databases! {
    async fn a_claim_stops_the_fine_and_the_notices_until_it_is_withdrawn(backend) {
        let mut town = Town::open(backend).await;
        town.change_category(|it| it.notice_timing.overdue_days = vec![5]).await;
        let (patron, loan) = town.first_loan("2030-02-11T15:00:00Z").await;
        town.circulation.claim_return(&town.librarian, loan, Some(time("2030-02-27T15:00:00Z"))).await.unwrap();
        town.advance_to("2030-03-05T15:00:00Z").await;
        assert_eq!((town.balance(patron).await, town.notices(patron).await.len()), (money("0.50"), 0));
        assert_eq!(town.list(lists::claimed_loans(None)).await.len(), 1);
        assert_eq!(town.list(lists::overdue_loans(None, town.now())).await, []);
        assert_eq!(refusals(town.try_renew(loan, None).await), [Code::WrongStatus]);

        town.circulation.resolve_claim(&town.librarian, loan, ClaimOutcome::StillWithPatron).await.unwrap();
        town.circulation.run_jobs().await.unwrap();
        assert_eq!((town.balance(patron).await, town.notices(patron).await.len()), (money("2.00"), 1));
    }

    async fn a_claimed_copy_that_is_found_or_written_off_costs_nothing_more(backend) {
        let mut town = Town::open(backend).await;
        let (patron, found) = town.first_loan("2030-02-20T15:00:00Z").await;
        let copy = town.add_copy_with("old", "m1", town.north, |item| item.price = Some(money("20"))).await;
        let missing = town.lend("m1", "a").await.id;
        for loan in [found, missing] {
            town.circulation.claim_return(&town.librarian, loan, None).await.unwrap();
        }
        town.advance_to("2030-05-01T15:00:00Z").await;
        town.scan("w1", town.north).await;
        town.circulation.resolve_claim(&town.librarian, missing, ClaimOutcome::LostByLibrary).await.unwrap();
        assert_eq!(town.load::<Item>(copy).await.status(), ItemStatus::Lost);
        assert_eq!((town.balance(patron).await, town.list(lists::open_loans(None)).await), (Money::ZERO, vec![]));
    }
}
