//! Idempotency keys, which are stored in a mutation's own transaction.

use stemma_db::idempotency::{self, Key, WITHHELD};
use stemma_db::mutation::{self, Mutation};
use stemma_model::id::Id;

use super::*;

fn key(town: &Town, name: &str) -> Key {
    Key { digest: name.into(), caller: "desk".into(), request: "request".into(), now: town.now() }
}

/// Runs a rule as a mutation with a key, and stores its name as its answer.
async fn run_once<T>(town: &Town, name: &str, rule: impl Future<Output = Result<T>>) -> stemma_db::Result<()> {
    let mutation = Mutation::new(Some(key(town, name)));
    mutation.scope(rule).await.unwrap();
    if !mutation.finish(Some(name.into())).await? {
        mutation.store_answer(&town.circulation.database, name.into()).await?;
    }
    Ok(())
}

async fn answer(town: &Town, name: &str) -> Option<String> {
    key(town, name).find(town.db()).await.unwrap()?.answer
}

/// Adds a patron who owes 4.00.
async fn add_debtor(town: &Town, card: &str) -> Id {
    let patron = town.add_patron(card).await;
    let barcode = format!("copy-{card}");
    town.add_copy("walden", &barcode).await;
    town.lend_at(&barcode, card, "2030-01-01T15:00:00Z").await;
    town.scan(&barcode, town.north).await;
    patron
}

on_both_databases! {
    async fn a_change_and_its_key_are_stored_together_or_not_at_all(backend) {
        let town = Town::open(backend).await;
        let patron = add_debtor(&town, "a").await;
        run_once(&town, "first", town.pay(patron, money("1.00"))).await.unwrap();
        assert_eq!(answer(&town, "first").await.as_deref(), Some("first"));
        let repeat = run_once(&town, "first", town.pay(patron, money("1.00"))).await;
        assert!(matches!(repeat, Err(stemma_db::Error::Repeated)));
        assert_eq!(town.balance(patron).await, money("3.00"));

        // A read outside the transaction commits it, with the key and no answer yet.
        let cut_short = Mutation::new(Some(key(&town, "second")));
        let pay_and_read = async {
            town.pay(patron, money("1.00")).await.unwrap();
            let balance = town.balance(patron).await;
            assert!(!mutation::is_holding());
            balance
        };
        assert_eq!(cut_short.scope(pay_and_read).await, money("2.00"));
        assert!(cut_short.is_committed());
        assert_eq!(key(&town, "second").find(town.db()).await.unwrap().unwrap().answer, None);

        let late = Mutation::new(None);
        assert!(!late.finish(None).await.unwrap());
        assert!(late.scope(town.pay(patron, money("1.00"))).await.is_err());
        assert_eq!(town.balance(patron).await, money("2.00"));
    }

    async fn erasing_a_patron_removes_their_answers_and_keeps_the_keys(backend) {
        let town = Town::open(backend).await;
        let gone = add_debtor(&town, "a").await;
        let other = add_debtor(&town, "b").await;
        run_once(&town, "gone", town.pay(gone, money("4.00"))).await.unwrap();
        run_once(&town, "other", town.pay(other, money("4.00"))).await.unwrap();
        town.circulation.erase_patron(&town.librarian, gone).await.unwrap();
        assert_eq!(answer(&town, "gone").await.as_deref(), Some(WITHHELD));
        assert_eq!(answer(&town, "other").await.as_deref(), Some("other"));
    }

    async fn a_key_lasts_a_day_and_an_answer_about_forgotten_loans_less(backend) {
        let mut town = Town::open(backend).await;
        let private = add_debtor(&town, "a").await;
        let other = add_debtor(&town, "b").await;
        run_once(&town, "private", town.pay(private, money("1.00"))).await.unwrap();
        run_once(&town, "other", town.pay(other, money("1.00"))).await.unwrap();
        let write = town.circulation.database.write().await.unwrap();
        idempotency::forget_history(&write, private, town.now()).await.unwrap();
        write.commit().await.unwrap();

        town.set_clock("2030-03-02T14:00:00Z");
        idempotency::delete_expired(&town.circulation.database, town.now()).await.unwrap();
        assert_eq!(answer(&town, "private").await.as_deref(), Some(WITHHELD));
        assert_eq!(answer(&town, "other").await.as_deref(), Some("other"));

        town.set_clock("2030-03-02T16:00:00Z");
        run_once(&town, "other", town.pay(other, money("1.00"))).await.unwrap();
        idempotency::delete_expired(&town.circulation.database, town.now()).await.unwrap();
        assert_eq!(key(&town, "other").count_of_caller(town.db()).await.unwrap(), 1);
        assert_eq!(town.balance(other).await, money("2.00"));
    }
}
