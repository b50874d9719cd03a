//! The stored keys of mutations that must not run twice, and their answers.

use chrono::TimeDelta;
use sea_orm::sea_query::{Expr, IntoCondition, OnConflict};
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QuerySelect, QueryTrait, Set};
use stemma_model::id::Id;
use stemma_model::time::Timestamp;

use crate::{Database, Error, Load, LoadModels, Reader, Result, Write, batch, mutation};

/// How long a key is remembered.
pub const KEY_LIFE: TimeDelta = TimeDelta::days(1);
/// How long an answer outlasts the loan or hold of a patron who keeps no history. It is enough for a retry.
const FORGOTTEN_ANSWER_LIFE: TimeDelta = TimeDelta::minutes(10);
/// The most keys of one patron, who could otherwise fill the database with answers.
pub const MAX_KEYS_PER_PATRON: i64 = 2_000;
/// The caller of a request that has no token.
pub const ANONYMOUS: &str = "";
/// What is stored in place of an answer that is not kept.
pub const WITHHELD: &str = "";
/// The keys that are deleted in one transaction. They are few, so that the desk does not wait.
const KEYS_PER_TRANSACTION: u64 = 200;

mod key {
    use sea_orm::entity::prelude::*;
    use stemma_model::time::Timestamp;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "idempotency_key")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub digest: String,
        pub caller: String,
        pub request: String,
        pub created_at: Timestamp,
        /// The answer. It is `None` while the mutation is committed and its answer is not ready.
        pub answer: Option<String>,
        pub answer_expires_at: Option<Timestamp>,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

/// The patrons whom an answer may tell of.
mod about {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "idempotency_patron")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub digest: String,
        #[sea_orm(primary_key, auto_increment = false)]
        pub patron_id: i64,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

pub use key::Model as StoredKey;

/// The key of one mutation of a request.
#[derive(Clone, Debug)]
pub struct Key {
    /// A digest of the caller, the key that they sent, and the mutation's place in the request.
    pub digest: String,
    /// The caller's account, or [`ANONYMOUS`].
    pub caller: String,
    /// A digest of the request, by which a repeat is told from another request with the same key.
    pub request: String,
    pub now: Timestamp,
}

/// What is known of the patrons in an answer.
#[derive(Clone, Default)]
pub(crate) struct Mentions {
    pub patrons: Vec<Id>,
    /// Whether the mutation made the library forget something that one of them has borrowed.
    pub has_forgotten: bool,
}

impl Key {
    /// Returns what is stored under the key, unless it has expired.
    pub async fn find(&self, db: &dyn Reader) -> Result<Option<StoredKey>> {
        let is_current = key::Column::CreatedAt.gt(self.now.plus(-KEY_LIFE));
        key::Entity::find_by_id(&self.digest).filter(is_current).load_one(db).await
    }

    /// Counts the keys that are stored for this key's caller.
    pub async fn count_of_caller(&self, db: &dyn Reader) -> Result<i64> {
        key::Entity::find().filter(key::Column::Caller.eq(&self.caller)).load_count(db).await
    }

    /// Stores the key, or fails with [`Error::Repeated`] if it is already stored.
    pub(crate) async fn insert(&self, write: &Write, answer: Option<String>, mentions: &Mentions) -> Result<()> {
        if self.find(write.transaction()).await?.is_some() {
            return Err(Error::Repeated);
        }
        let row = StoredKey {
            digest: self.digest.clone(),
            caller: self.caller.clone(),
            request: self.request.clone(),
            created_at: self.now,
            answer,
            answer_expires_at: mentions.has_forgotten.then(|| self.now.plus(FORGOTTEN_ANSWER_LIFE)),
        };
        batch::upsert::<key::Entity>(write.transaction(), vec![row]).await?;
        self.link(write, mentions).await
    }

    /// Adds the answer to a stored key, unless an erasure has ruled that out in the meantime.
    pub(crate) async fn add_answer(&self, write: &Write, answer: String, mentions: &Mentions) -> Result<()> {
        let update = key::Entity::update_many()
            .col_expr(key::Column::Answer, Expr::value(answer))
            .filter(key::Column::Digest.eq(&self.digest))
            .filter(key::Column::Answer.is_null());
        if update.exec(write.transaction()).await?.rows_affected > 0 {
            self.link(write, mentions).await?;
        }
        Ok(())
    }

    async fn link(&self, write: &Write, mentions: &Mentions) -> Result<()> {
        const LINKS_PER_STATEMENT: usize = 1_000;
        for patrons in mentions.patrons.chunks(LINKS_PER_STATEMENT) {
            let link = |id: &Id| about::ActiveModel { digest: Set(self.digest.clone()), patron_id: Set(id.number()) };
            let mut keep = OnConflict::columns([about::Column::Digest, about::Column::PatronId]);
            keep.do_nothing();
            let insert = about::Entity::insert_many(patrons.iter().map(link)).on_conflict(keep);
            insert.exec_without_returning(write.transaction()).await?;
        }
        Ok(())
    }
}

/// Removes every answer that may tell of a patron. The keys of other callers stay, so that nothing runs twice.
///
/// `names` are the texts by which an answer could name the patron without having read their row.
pub async fn erase_patron(write: &Write, patron: Id, account: &str, names: &[&str]) -> Result<()> {
    key::Entity::delete_many().filter(key::Column::Caller.eq(account)).exec(write.transaction()).await?;
    let mut may_tell = Condition::any().add(is_about(patron)).add(key::Column::Caller.eq(ANONYMOUS));
    for name in names {
        let quoted = serde_json::Value::from(*name).to_string();
        // PostgreSQL reads a backslash in a pattern as an escape, and `_` matches it on both databases.
        may_tell = may_tell.add(key::Column::Answer.contains(quoted.replace('\\', "_")));
    }
    withhold(write, may_tell).await?;
    mutation::forget_mention(patron);
    Ok(())
}

/// Makes the answers that may tell of a patron expire soon, because they may show what the patron has borrowed.
pub async fn forget_history(write: &Write, patron: Id, now: Timestamp) -> Result<()> {
    key::Entity::update_many()
        .col_expr(key::Column::AnswerExpiresAt, Expr::value(now.plus(FORGOTTEN_ANSWER_LIFE)))
        .filter(is_about(patron))
        .filter(key::Column::AnswerExpiresAt.is_null())
        .exec(write.transaction())
        .await?;
    mutation::note_forgetting();
    Ok(())
}

/// Deletes the keys and the answers that have expired.
pub async fn delete_expired(database: &Database, now: Timestamp) -> Result<()> {
    let next = |condition: Expr| {
        let digests = key::Entity::find().select_only().column(key::Column::Digest);
        digests.filter(condition).limit(KEYS_PER_TRANSACTION).load_values::<String>(database.reader())
    };
    let is_old = key::Column::CreatedAt.lte(now.plus(-KEY_LIFE));
    loop {
        let old_keys = next(is_old.clone()).await?;
        let old_answers = next(key::Column::AnswerExpiresAt.lte(now)).await?;
        if old_keys.is_empty() && old_answers.is_empty() {
            return Ok(());
        }
        let write = database.write().await?;
        withhold(&write, key::Column::Digest.is_in(old_answers)).await?;
        let delete = key::Entity::delete_many().filter(key::Column::Digest.is_in(old_keys)).filter(is_old.clone());
        delete.exec(write.transaction()).await?;
        write.commit().await?;
    }
}

fn is_about(patron: Id) -> Expr {
    let digests = about::Entity::find().select_only().column(about::Column::Digest);
    let digests = digests.filter(about::Column::PatronId.eq(patron.number()));
    key::Column::Digest.in_subquery(QueryTrait::into_query(digests))
}

/// Removes some answers with their links to patrons, and keeps their keys.
async fn withhold(write: &Write, condition: impl IntoCondition) -> Result<()> {
    let chosen = key::Entity::find().select_only().column(key::Column::Digest).filter(condition);
    for digests in chosen.load_values::<String>(write.transaction()).await?.chunks(KEYS_PER_TRANSACTION as usize) {
        key::Entity::update_many()
            .col_expr(key::Column::Answer, Expr::value(WITHHELD))
            .col_expr(key::Column::AnswerExpiresAt, Expr::value(None::<i64>))
            .filter(key::Column::Digest.is_in(digests))
            .exec(write.transaction())
            .await?;
        about::Entity::delete_many().filter(about::Column::Digest.is_in(digests)).exec(write.transaction()).await?;
    }
    Ok(())
}
