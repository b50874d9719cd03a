//! The hooks through which other crates take part in forgetting and removing a patron.

use std::sync::{Arc, Mutex};

use futures_util::future::BoxFuture;
use stemma_db::Reader;
use stemma_model::id::Id;

use super::*;
use crate::hooks::Hooks;
use crate::patrons::Preferences;
use crate::{Transaction, lists};

/// Records, at each call, how many closed holds the patron still has. It also keeps every patron from being removed.
#[derive(Default)]
struct Recorder(Mutex<Vec<i64>>);

impl Hooks for Recorder {
    fn open_business<'a>(&'a self, _: &'a dyn Reader, _: Id) -> BoxFuture<'a, stemma_db::Result<Vec<String>>> {
        Box::pin(async { Ok(vec!["2 parcels".into()]) })
    }

    fn forgetting<'a>(&'a self, tx: &'a mut Transaction<'_>, patron: Id) -> BoxFuture<'a, stemma_db::Result<()>> {
        Box::pin(async move {
            let closed = lists::closed_holds_of_patron(patron).count(tx.db()).await?;
            self.0.lock().unwrap().push(closed);
            Ok(())
        })
    }
}

impl Recorder {
    fn take(&self) -> Vec<i64> {
        std::mem::take(&mut self.0.lock().unwrap())
    }
}

on_both_databases! {
    async fn hooks_forget_before_closed_holds_are_deleted_and_in_an_import(backend) {
        let recorder = Arc::new(Recorder::default());
        let town = Town::with_hooks(backend, vec![recorder.clone()]).await;
        let patron = town.add_patron("a").await;
        town.add_copy("walden", "w1").await;
        let hold = town.hold(town.request("walden", "a").await).await;
        town.circulation.cancel_hold(&town.librarian, hold).await.unwrap();
        assert!(recorder.take().is_empty());

        let no_history = Preferences { keeps_history: Some(false), ..Preferences::default() };
        town.circulation.update_preferences(&town.librarian, Some(patron), no_history).await.unwrap();
        assert_eq!(recorder.take(), [1]);

        town.import("card number,name,expiry date\na,Another Name,2031-01-01\n").await;
        assert_eq!(recorder.take(), [0]);
    }

    async fn open_business_in_another_crate_keeps_a_patron_from_being_removed(backend) {
        let town = Town::with_hooks(backend, vec![Arc::new(Recorder::default())]).await;
        let patron = town.add_patron("a").await;
        let error = town.circulation.delete_patron(&town.librarian, patron).await.unwrap_err();
        assert_eq!(error.to_string(), "The patron has 2 parcels.");
        assert_eq!(refusals(town.circulation.erase_patron(&town.librarian, patron).await), [Code::InUse]);
    }
}
