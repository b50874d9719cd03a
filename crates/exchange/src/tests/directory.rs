//! The rules for the list of partners.

use stemma_circulation::accounts::{Accounts, Policy, Role};
use stemma_circulation::{Circulation, Clock, Error};
use stemma_db::{Database, Json};
use stemma_model::refusal::Code;
use stemma_testing::on_both_databases;

use super::{SOURCE, THREE_BOOKS};
use crate::partners::tables::{Dialect, Partner};

fn partner(name: &str) -> Partner {
    Partner::new(name.into(), "http://127.0.0.1:9/".into())
}

fn with_dialect(dialect: Dialect) -> Partner {
    Partner { dialect: Json(dialect), ..partner("Other") }
}

on_both_databases! {
    async fn a_partner_that_clashes_or_has_a_bad_setting_is_refused(backend) {
        let (database, ()) = THREE_BOOKS.copy(backend).await;
        let accounts = Accounts::new(Database::clone(&database), Policy::DEFAULT);
        let token = accounts.create_token("root", Role::Admin, 1).await.unwrap();
        let admin = accounts.authenticate(&token).await.unwrap();
        let circulation = Circulation::new(Database::clone(&database), Clock::default(), None, Vec::new());
        circulation.create(&admin, partner("Harbor")).await.unwrap();

        for (partner, code, field) in [
            (partner("HARBOR"), Code::Conflict, "name"),
            (partner(SOURCE), Code::Conflict, "source"),
            (Partner { source: "Harbor".into(), ..partner("Other") }, Code::Conflict, "source"),
            (Partner { sru_url: "file:///catalog".into(), ..partner("Other") }, Code::Invalid, "sruUrl"),
            (Partner { oai_url: Some("catalog.test/oai".into()), ..partner("Other") }, Code::Invalid, "oaiUrl"),
            (with_dialect(Dialect { title_index: "a or b".into(), ..Dialect::default() }), Code::Invalid, "dialect"),
            (with_dialect(Dialect { version: "3".into(), ..Dialect::default() }), Code::Invalid, "dialect"),
            (Partner { token_to_send: Some("two words".into()), ..partner("Other") }, Code::Invalid, "token"),
            (Partner { borrows: true, ..partner("Other") }, Code::Invalid, "cardId"),
        ] {
            let Err(Error::Refused(refusals)) = circulation.create(&admin, partner.clone()).await else {
                panic!("{partner:?} was not refused");
            };
            let found: Vec<_> = refusals.iter().map(|refusal| (refusal.code, refusal.field)).collect();
            assert_eq!(found, [(code, Some(field))], "{partner:?}");
        }
    }
}
