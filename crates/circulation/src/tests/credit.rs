//! Accounts that are in credit.

use super::*;
use crate::lists;
use crate::slips::Slip;

on_both_databases! {
    async fn credit_pays_a_fine_and_gets_back_what_was_too_much(backend) {
        let mut town = Town::open(backend).await;
        let (patron, _) = town.first_loan("2030-02-11T15:00:00Z").await;
        let receipt = town.circulation.add_credit(&town.librarian, patron, money("5"), None).await.unwrap();
        let slip = Slip::of_receipt(town.db(), &receipt).await.unwrap().text();
        assert!(slip.ends_with("Credit: 5.00\nPaid: 5.00\nStill owed: 0.00\nIn credit: 4.00\n"), "{slip}");

        town.advance_to("2030-03-05T15:00:00Z").await;
        let [fine] = town.list(lists::charges_of_patron(patron)).await.try_into().unwrap();
        assert_eq!((fine.paid, town.balance(patron).await), (money("2"), -money("3")));
        let scan = town.try_check_in("w1", Some(time("2030-02-26T15:00:00Z"))).await.unwrap();
        assert_eq!((scan.refund, town.balance(patron).await), (None, -money("4.75")));

        assert_eq!(refusals(town.circulation.delete_patron(&town.librarian, patron).await), [Code::InUse]);
        let refund = town.circulation.refund_credit(&town.librarian, patron, None, None).await.unwrap();
        assert_eq!((refund.amount, refund.balance), (money("4.75"), Money::ZERO));
        town.circulation.erase_patron(&town.librarian, patron).await.unwrap();
    }
}
