//! Bearer tokens. Each is 256 random bits, so a fast digest is enough to hide it from whoever reads the database.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use chrono::{DateTime, TimeDelta, Utc};
use rustc_hash::FxHashMap;
use sea_orm::sea_query::IntoCondition;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait, Select};
use sha2::{Digest, Sha256};
use stemma_db::{LoadModels, Reader, Write, batch};
use stemma_model::refusal::{Code, Refusal};
use stemma_model::time::Timestamp;

use super::{Account, AccountId, Accounts, TokenId, random_bytes};
use crate::tables::account;
use crate::tables::token::{Column, Entity, Model};
use crate::{Error, Result};

/// The start of every token, by which a scanner for leaked secrets can recognize one.
const PREFIX: &str = "stemma_";
/// Signing in once more than this ends the account's oldest session.
const MAX_SESSIONS: usize = 100;

#[derive(Clone)]
pub struct Token {
    pub id: TokenId,
    /// Whether the token came from signing in, and not from the command line.
    pub is_session: bool,
    pub created_at: DateTime<Utc>,
    pub expires_at: DateTime<Utc>,
    digest: Vec<u8>,
}

/// A new token with its secret, which is not stored.
pub struct IssuedToken {
    pub secret: String,
    pub expires_at: DateTime<Utc>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TokenKind {
    Session,
    CommandLine,
}

/// Which tokens signing out revokes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SignOutScope {
    ThisToken,
    /// The caller's token, and all of the account's sessions.
    AllSessions,
}

/// Someone who has presented a valid token.
#[derive(Clone)]
pub struct Caller {
    pub account: Account,
    digest: Vec<u8>,
}

impl Caller {
    pub fn is_using(&self, token: &Token) -> bool {
        self.digest == token.digest
    }

    /// Reads the caller again. A write calls this first, since their rights may have changed while it waited.
    pub async fn confirmed(&self, db: &dyn Reader) -> Result<Self> {
        Self::by_digest(db, self.digest.clone()).await
    }

    async fn by_digest(db: &dyn Reader, digest: Vec<u8>) -> Result<Self> {
        let owner = find_unexpired().select_only().column(Column::AccountId).filter(Column::Digest.eq(digest.clone()));
        match Account::load(db, account::Column::Id.in_subquery(owner.into_query())).await?.pop() {
            Some(account) if !account.is_disabled => Ok(Self { account, digest }),
            _ => Err(Error::BadToken),
        }
    }
}

impl Accounts {
    /// Finds the owner of a token, in one statement.
    pub async fn authenticate(&self, secret: &str) -> Result<Caller> {
        Caller::by_digest(self.database.reader(), Sha256::digest(secret).to_vec()).await
    }

    /// Signs the caller out, and returns how many tokens that revoked.
    pub async fn sign_out(&self, caller: &Caller, scope: SignOutScope) -> Result<u64> {
        let write = self.database.write().await?;
        caller.confirmed(write.transaction()).await?;
        delete_expired(&write).await?;
        let mut revoked = delete(&write, Column::Digest.eq(caller.digest.clone())).await?;
        if scope == SignOutScope::AllSessions {
            revoked += delete(&write, sessions_of(caller.account.id)).await?;
        }
        write.commit().await?;
        Ok(revoked)
    }

    /// Revokes a token, and returns its owner. A token that the caller may not see is reported as not found.
    pub async fn revoke(&self, caller: &Caller, id: Option<TokenId>) -> Result<Account> {
        let missing = || Refusal::of_field("tokenId", Code::NotFound, "There is no such token.");
        let id = id.ok_or_else(missing)?;
        let write = self.database.write().await?;
        let caller = caller.confirmed(write.transaction()).await?;
        let token =
            find_unexpired().filter(Column::Id.eq(id)).load_one(write.transaction()).await?.ok_or_else(missing)?;
        let owner = Account::by_id(write.transaction(), token.account_id).await?;
        let owner = owner.filter(|owner| caller.ensure_owns_or_manages(owner).is_ok()).ok_or_else(missing)?;
        delete(&write, Column::Id.eq(id)).await?;
        write.commit().await?;
        Ok(owner)
    }
}

/// Loads the unexpired tokens of each account, newest first.
pub async fn live_tokens(db: &dyn Reader, owners: &[AccountId]) -> stemma_db::Result<FxHashMap<AccountId, Vec<Token>>> {
    let owners = batch::array(db.backend(), owners.iter().map(|id| id.0));
    let is_theirs = batch::is_in_array(db.backend(), Column::AccountId.into_expr(), owners.into());
    let mut tokens = FxHashMap::<AccountId, Vec<Token>>::default();
    for row in find_unexpired().filter(is_theirs).order_by_desc(Column::Id).load(db).await? {
        tokens.entry(row.account_id).or_default().push(Token {
            id: row.id,
            is_session: row.is_session,
            created_at: row.created_at.utc(),
            expires_at: row.expires_at.utc(),
            digest: row.digest,
        });
    }
    Ok(tokens)
}

pub(super) async fn issue(
    write: &mut Write,
    owner: AccountId,
    kind: TokenKind,
    life: TimeDelta,
) -> Result<IssuedToken> {
    if kind == TokenKind::Session {
        end_oldest_sessions(write, owner).await?;
    }
    delete_expired(write).await?;
    let secret = format!("{PREFIX}{}", URL_SAFE_NO_PAD.encode(random_bytes::<32>()?));
    let created_at = Timestamp(write.at());
    let expires_at = created_at.plus(life);
    let row = Model {
        id: TokenId(write.next_number().await?),
        account_id: owner,
        digest: Sha256::digest(&secret).to_vec(),
        is_session: kind == TokenKind::Session,
        created_at,
        expires_at,
    };
    batch::insert::<Entity>(write.transaction(), vec![row]).await?;
    Ok(IssuedToken { secret, expires_at: expires_at.utc() })
}

/// Makes room for one more session.
async fn end_oldest_sessions(write: &Write, owner: AccountId) -> Result<()> {
    let sessions =
        find_unexpired().filter(sessions_of(owner)).order_by_desc(Column::Id).load(write.transaction()).await?;
    if let Some(surplus) = sessions.get(MAX_SESSIONS - 1) {
        delete(write, sessions_of(owner).add(Column::Id.lte(surplus.id))).await?;
    }
    Ok(())
}

/// Revokes all of an account's tokens, except the one that `spared` is using.
pub(super) async fn revoke_all(write: &Write, owner: AccountId, spared: Option<&Caller>) -> Result<()> {
    let is_another = spared.map(|caller| Column::Digest.ne(caller.digest.clone()));
    delete(write, Condition::all().add(Column::AccountId.eq(owner)).add_option(is_another)).await?;
    Ok(())
}

fn find_unexpired() -> Select<Entity> {
    Entity::find().filter(Column::ExpiresAt.gt(Utc::now().timestamp_micros()))
}

fn sessions_of(owner: AccountId) -> Condition {
    Condition::all().add(Column::AccountId.eq(owner)).add(Column::IsSession.eq(true))
}

async fn delete_expired(write: &Write) -> Result<u64> {
    delete(write, Column::ExpiresAt.lte(write.at())).await
}

async fn delete(write: &Write, condition: impl IntoCondition) -> Result<u64> {
    Ok(Entity::delete_many().filter(condition).exec(write.transaction()).await?.rows_affected)
}
