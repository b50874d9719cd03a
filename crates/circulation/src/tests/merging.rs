//! Merging two records of one patron.

use stemma_db::Record;

use super::*;
use crate::lists;
use crate::tables::{BlockKind, HoldStatus, Patron, PatronBlock};

on_both_databases! {
    async fn all_that_a_duplicate_has_moves_and_no_place_in_line_is_lost(backend) {
        let town = Town::open(backend).await;
        let (duplicate, loan) = town.first_loan("2030-02-11T15:00:00Z").await;
        town.edit_card("a", |it| it.email = Some("a@example.org".into())).await;
        let kept = town.add_patron("b").await;
        town.add_copy("old", "m1").await;
        let first = town.hold(town.request("old", "a").await).await;
        let second = town.hold(town.request("old", "b").await).await;
        town.circulation.run_jobs().await.unwrap();
        town.circulation.add_credit(&town.librarian, kept, money("3"), None).await.unwrap();
        let block = PatronBlock { patron_id: duplicate, kind: BlockKind::AddressWrong, ..PatronBlock::default() };
        town.circulation.create(&town.librarian, block).await.unwrap();

        assert_eq!(refusals(town.circulation.merge_patrons(&town.librarian, kept, kept).await), [Code::Invalid]);
        let merged = town.circulation.merge_patrons(&town.librarian, kept, duplicate).await.unwrap();
        assert_eq!((merged.card_number.as_str(), merged.email.as_deref()), ("b", Some("a@example.org")));
        assert_eq!(Patron::load_any(town.db(), duplicate).await.unwrap(), None);
        assert_eq!(town.list(lists::open_loans_of_patron(kept)).await[0].id, loan);
        assert_eq!(town.state_of(first).await, (HoldStatus::Waiting, Some(1)));
        assert_eq!(town.state_of(second).await.0, HoldStatus::Cancelled);
        assert_eq!((town.balance(kept).await, town.list(lists::unpaid_charges_of_patron(kept)).await), (-money("2"), vec![]));
        assert_eq!(town.notices(kept).await.len(), 1);
        assert_eq!(refusals(town.try_renew(loan, None).await), [Code::PatronBlocked]);
    }

    async fn the_next_import_does_not_bring_a_duplicate_back(backend) {
        let town = Town::open(backend).await;
        let file = |phone: &str| format!("card,name,category,branch,phone\na,Pat,adult,NORTH,1\nb,Pat,adult,NORTH,2\nc,Lee,adult,NORTH,{phone}\n");
        town.import(&file("3")).await;
        town.add_patron("d").await;
        for (kept, duplicate) in [("a", "b"), ("d", "c")] {
            let (kept, duplicate) = (town.card(kept).await.id, town.card(duplicate).await.id);
            town.circulation.merge_patrons(&town.librarian, kept, duplicate).await.unwrap();
        }
        town.import(&file("4")).await;
        let patrons = town.list(lists::patrons(None, None, None)).await;
        let mut cards = Vec::from_iter(patrons.iter().map(|it| (it.card_number.as_str(), it.phone.as_deref())));
        cards.sort_unstable();
        assert_eq!(cards, [("a", Some("1")), ("d", Some("4"))]);
    }
}
