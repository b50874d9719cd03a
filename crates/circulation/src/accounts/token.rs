//! Bearer tokens. Each is 256 random bits, so a fast digest is enough to keep it from whoever reads the database.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use chrono::{DateTime, TimeDelta, Utc};
use rustc_hash::FxHashMap;
use sea_orm::sea_query::IntoCondition;
use sea_orm::{
    ColumnTrait, Condition, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait, Select,
};
use sha2::{Digest, Sha256};

use super::tables::account;
use super::tables::token::{Column, Entity, Model};
use super::{Account, AccountId, Accounts, Error, Result, microseconds, prefixed_id, random_bytes, time};
use stemma_db::{Write, batch};
use stemma_model::refusal::{Code, Refusal};

/// Lets a scanner for leaked secrets know one.
const PREFIX: &str = "stemma_";
/// Past this, signing in ends the account's oldest session.
const SESSIONS_OF_ACCOUNT: usize = 100;

prefixed_id!(TokenId "token-");

#[derive(Clone)]
pub struct Token {
    pub id: TokenId,
    /// Made by signing in, and not on the command line.
    pub is_session: bool,
    pub created_at: DateTime<Utc>,
    pub expires_at: DateTime<Utc>,
    digest: Vec<u8>,
}

/// A token at the one moment when its secret is known.
pub struct Issued {
    pub secret: String,
    pub expires_at: DateTime<Utc>,
}

/// Someone who has shown a valid token.
#[derive(Clone)]
pub struct Caller {
    pub account: Account,
    digest: Vec<u8>,
}

impl Caller {
    pub fn is_using(&self, token: &Token) -> bool {
        self.digest == token.digest
    }

    /// The caller as they now stand. A write asks this first, since rights may have gone while it waited its turn.
    pub async fn confirmed(&self, sql: &impl ConnectionTrait) -> Result<Self> {
        Self::holding(sql, self.digest.clone()).await
    }

    async fn holding(sql: &impl ConnectionTrait, digest: Vec<u8>) -> Result<Self> {
        let owner = live().select_only().column(Column::AccountId).filter(Column::Digest.eq(digest.clone()));
        let account = Account::all(sql, account::Column::Id.in_subquery(owner.into_query())).await?.pop();
        Ok(Self { account: account.filter(|it| !it.is_disabled).ok_or(Error::BadToken)?, digest })
    }
}

impl Accounts {
    /// One statement.
    pub async fn authenticate(&self, secret: &str) -> Result<Caller> {
        Caller::holding(self.database.reader(), Sha256::digest(secret).to_vec()).await
    }

    /// Revokes the caller's token, and perhaps the account's other sessions too. Returns how many ended.
    pub async fn sign_out(&self, caller: &Caller, everywhere: bool) -> Result<u64> {
        let write = self.database.write().await?;
        caller.confirmed(write.sql()).await?;
        forget_expired(&write).await?;
        let mut ended = delete(&write, Column::Digest.eq(caller.digest.clone())).await?;
        if everywhere {
            ended += delete(&write, sessions_of(caller.account.id)).await?;
        }
        write.commit().await?;
        Ok(ended)
    }

    /// Returns the token's owner. A token that the caller may not see is not found.
    pub async fn revoke(&self, caller: &Caller, id: Option<TokenId>) -> Result<Account> {
        let missing = || Refusal::of_field("tokenId", Code::NotFound, "There is no such token.");
        let id = id.ok_or_else(missing)?;
        let write = self.database.write().await?;
        let caller = caller.confirmed(write.sql()).await?;
        let token = live().filter(Column::Id.eq(id.0)).one(write.sql()).await?.ok_or_else(missing)?;
        let owner = Account::by_id(write.sql(), AccountId(token.account_id)).await?;
        let owner = owner.filter(|owner| caller.oversee(owner).is_ok()).ok_or_else(missing)?;
        delete(&write, Column::Id.eq(id.0)).await?;
        write.commit().await?;
        Ok(owner)
    }
}

/// The tokens of each account, newest first.
pub async fn live_tokens(
    sql: &impl ConnectionTrait,
    owners: &[AccountId],
) -> stemma_db::Result<FxHashMap<AccountId, Vec<Token>>> {
    let theirs = batch::among(sql, Column::AccountId, owners.iter().map(|id| id.0));
    let mut tokens = FxHashMap::<AccountId, Vec<Token>>::default();
    for row in live().filter(theirs).order_by_desc(Column::Id).all(sql).await? {
        tokens.entry(AccountId(row.account_id)).or_default().push(Token {
            id: TokenId(row.id),
            is_session: row.is_session,
            created_at: time(row.created_at),
            expires_at: time(row.expires_at),
            digest: row.digest,
        });
    }
    Ok(tokens)
}

pub(super) async fn issue_session(write: &mut Write, owner: AccountId, life: TimeDelta) -> Result<Issued> {
    let sessions = live().select_only().column(Column::Id).filter(sessions_of(owner)).order_by_desc(Column::Id);
    if let Some(surplus) = sessions.into_tuple::<i64>().all(write.sql()).await?.get(SESSIONS_OF_ACCOUNT - 1) {
        delete(write, sessions_of(owner).add(Column::Id.lte(*surplus))).await?;
    }
    issue(write, owner, true, life).await
}

pub(super) async fn issue(write: &mut Write, owner: AccountId, is_session: bool, life: TimeDelta) -> Result<Issued> {
    forget_expired(write).await?;
    let secret = format!("{PREFIX}{}", URL_SAFE_NO_PAD.encode(random_bytes::<32>()?));
    let expires_at = write.at() + microseconds(life);
    let row = Model {
        id: write.next_number().await?,
        account_id: owner.0,
        digest: Sha256::digest(&secret).to_vec(),
        is_session,
        created_at: write.at(),
        expires_at,
    };
    batch::insert::<Entity>(write.sql(), vec![row]).await?;
    Ok(Issued { secret, expires_at: time(expires_at) })
}

/// Revokes all of an account's tokens, but for the one that a caller is using.
pub(super) async fn revoke_all(write: &Write, owner: AccountId, spared: Option<&Caller>) -> Result<()> {
    let others = spared.map(|caller| Column::Digest.ne(caller.digest.clone()));
    delete(write, Condition::all().add(Column::AccountId.eq(owner.0)).add_option(others)).await.map(|_| ())
}

fn live() -> Select<Entity> {
    Entity::find().filter(Column::ExpiresAt.gt(Utc::now().timestamp_micros()))
}

fn sessions_of(owner: AccountId) -> Condition {
    Condition::all().add(Column::AccountId.eq(owner.0)).add(Column::IsSession.eq(true))
}

async fn forget_expired(write: &Write) -> Result<u64> {
    delete(write, Column::ExpiresAt.lte(write.at())).await
}

async fn delete(write: &Write, condition: impl IntoCondition) -> Result<u64> {
    Ok(Entity::delete_many().filter(condition).exec(write.sql()).await?.rows_affected)
}
