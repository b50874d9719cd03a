//! The accounts of patrons, which live and die with their cards, and the resetting of their passwords.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use chrono::TimeDelta;
use sha2::{Digest, Sha256};

use super::{Account, AccountId, Accounts, Profile, Result, Role, password, random_bytes, token};
use stemma_db::Write;
use stemma_db::query::{Reader, sql};
use stemma_model::refusal::{Code, Refusal};
use stemma_model::time::Timestamp;

pub const RESET_LIFE: TimeDelta = TimeDelta::hours(1);
/// A letter takes longer than mail.
pub const FIRST_CODE_LIFE: TimeDelta = TimeDelta::days(30);
/// So that nobody can fill another's mailbox.
const RESET_INTERVAL: TimeDelta = TimeDelta::minutes(5);

/// A password that has been checked and hashed.
pub struct Hashed(String);

impl Accounts {
    /// Slow, and so done before the turn to write.
    pub async fn hashed(&self, password: Option<&str>, username: &str) -> Result<Option<Hashed>> {
        let Some(password) = password else { return Ok(None) };
        password::check("password", password, username)?;
        Ok(Some(Hashed(self.hasher.hash(password).await?)))
    }

    /// Sets the password of the account that a code was issued for, and signs it out everywhere.
    pub async fn redeem_reset(&self, code: &str, password: &str, now: Timestamp) -> Result<Account> {
        let account = holder(self.database.reader(), code, now).await?;
        password::check("password", password, &account.profile.username)?;
        let hash = self.hasher.hash(password).await?;
        let write = self.database.write().await?;
        let mut account = holder(write.sql(), code, now).await?;
        account.replace_password(&write, hash, None).await?;
        write.commit().await?;
        Ok(account)
    }
}

async fn holder(sql: &(impl Reader + sea_orm::ConnectionTrait), code: &str, now: Timestamp) -> Result<Account> {
    let stale = || Refusal::of_field("code", Code::NotFound, "This code is wrong, used or too old. Ask for a new one.");
    let issued = "SELECT account_id FROM password_reset WHERE digest = ? AND created_at > ?
        UNION SELECT id FROM first_code JOIN account ON id = account_id
        WHERE digest = ? AND expires_at > ? AND password_hash IS NULL";
    let typed_in = digest(&code.replace([' ', '-'], "").to_uppercase());
    let id =
        (sql as &dyn Reader).value(sql!(issued, digest(code.trim()), now.plus(-RESET_LIFE), typed_in, now)).await?;
    Ok(Account::by_id(sql, id.ok_or_else(stale)?).await?.filter(|it| !it.is_disabled).ok_or_else(stale)?)
}

pub fn random_code() -> Result<String> {
    Ok(URL_SAFE_NO_PAD.encode(random_bytes::<24>()?))
}

pub fn digest(code: &str) -> String {
    URL_SAFE_NO_PAD.encode(Sha256::digest(code))
}

/// A code that replaces any earlier one. `None` if that was issued only just now.
pub async fn issue_reset(write: &Write, account: AccountId, now: Timestamp) -> Result<Option<String>> {
    let code = random_code()?;
    let issue = "INSERT INTO password_reset VALUES (?, ?, ?) ON CONFLICT (account_id) DO UPDATE
        SET digest = excluded.digest, created_at = excluded.created_at WHERE password_reset.created_at <= ?";
    let issued = write.run(sql!(issue, account, digest(&code), now, now.plus(-RESET_INTERVAL))).await?;
    Ok((issued > 0).then_some(code))
}

/// A code of 100 bits to type from a letter. It replaces any earlier one, and works while there is no password.
pub async fn issue_first_code(write: &Write, account: AccountId, now: Timestamp) -> Result<String> {
    const UNMISTAKABLE: &[u8; 32] = b"23456789ABCDEFGHJKLMNPQRSTUVWXYZ";
    let letters = random_bytes::<20>()?.map(|byte| char::from(UNMISTAKABLE[usize::from(byte % 32)]));
    let issue = "INSERT INTO first_code VALUES (?, ?, ?) ON CONFLICT (account_id) DO UPDATE
        SET digest = excluded.digest, expires_at = excluded.expires_at";
    write.run(sql!(issue, account, digest(&String::from_iter(letters)), now.plus(FIRST_CODE_LIFE))).await?;
    Ok(letters.chunks(4).map(String::from_iter).collect::<Vec<_>>().join("-"))
}

pub async fn cancel_reset(write: &Write, account: AccountId) -> stemma_db::Result<()> {
    write.run(sql!("DELETE FROM password_reset WHERE account_id = ?", account)).await.map(|_| ())
}

/// Makes or renames a card's account. A new card takes over a patron's account that has its number and no card.
pub async fn keep(
    write: &mut Write,
    own: Option<AccountId>,
    (card, name): (&str, &str),
    password: Option<Hashed>,
) -> Result<AccountId> {
    let profile = Profile { name: name.into(), ..Profile::new(card, Role::Patron) };
    let namesake = Account::by_username(write.sql(), card).await?;
    let is_own = |it: &Account| own.map_or(it.profile.role == Role::Patron, |own| own == it.id);
    let mut account = match (namesake, own) {
        (Some(account), _) if is_own(&account) => account,
        (Some(_), _) => {
            return Err(Refusal::of_field("cardNumber", Code::Conflict, "An account has this as its username.").into());
        }
        (None, Some(own)) => of_card(write, own).await?,
        (None, None) => Account::new(write, profile.clone(), None).await?,
    };
    account.profile = profile;
    match password {
        Some(Hashed(hash)) => account.replace_password(write, hash, None).await?,
        None => account.store(write).await?,
    }
    Ok(account.id)
}

pub async fn set_disabled(write: &Write, id: AccountId, is_disabled: bool) -> Result<()> {
    token::revoke_all(write, id, None).await?;
    Account { is_disabled, ..of_card(write, id).await? }.save(write).await
}

pub async fn erase(write: &Write, id: AccountId) -> Result<()> {
    super::attempts::forgive_all(write, &of_card(write, id).await?.profile.username).await?;
    write.run(sql!("DELETE FROM account WHERE id = ?", id)).await?;
    Ok(())
}

async fn of_card(write: &Write, id: AccountId) -> stemma_db::Result<Account> {
    Account::by_id(write.sql(), id).await?.ok_or_else(|| stemma_db::Error::Damaged(format!("{id} is missing")))
}
