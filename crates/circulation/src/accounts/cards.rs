//! Patrons' accounts, which are created and deleted with their cards, and the codes that set their passwords.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use chrono::TimeDelta;
use sea_orm::sea_query::SelectStatement;
use sea_orm::{ColumnTrait, Condition, EntityTrait, JoinType, QueryFilter, QuerySelect, QueryTrait, RelationTrait};
use sha2::{Digest, Sha256};
use stemma_db::{LoadModels, Reader, Write, batch};
use stemma_model::refusal::Code;
use stemma_model::time::Timestamp;

use super::{Account, AccountId, Accounts, Profile, Role, attempts, password, random_bytes, token};
use crate::tables::{Patron, account, first_code, password_reset, subquery};
use crate::{Result, refuse};

/// How long a mailed code works.
pub(crate) const RESET_LIFE: TimeDelta = TimeDelta::hours(1);
/// How long a code that is sent by post works.
pub const FIRST_CODE_LIFE: TimeDelta = TimeDelta::days(30);
/// The time between two mailed codes, so that nobody can flood another person's mailbox.
const MIN_RESET_INTERVAL: TimeDelta = TimeDelta::minutes(5);

/// A password that has been validated and hashed.
pub struct PasswordHash(String);

impl Accounts {
    /// Validates and hashes a password, if there is one. Hashing is slow, so call this before taking the write lock.
    pub(crate) async fn hash_password(&self, password: Option<&str>, username: &str) -> Result<Option<PasswordHash>> {
        let Some(password) = password else { return Ok(None) };
        password::check("password", password, username)?;
        Ok(Some(PasswordHash(self.hasher.hash(password).await?)))
    }

    /// Sets the password of the account that a code was issued for, and signs the account out everywhere.
    pub async fn redeem_reset(&self, code: &str, password: &str, now: Timestamp) -> Result<Account> {
        let account = account_with_code(self.database.reader(), code, now).await?;
        password::check("password", password, &account.profile.username)?;
        let hash = self.hasher.hash(password).await?;
        let write = self.database.write().await?;
        let mut account = account_with_code(write.transaction(), code, now).await?;
        account.replace_password(&write, hash, None).await?;
        write.commit().await?;
        Ok(account)
    }
}

/// Finds the account that a mailed or posted code is valid for.
async fn account_with_code(db: &dyn Reader, code: &str, now: Timestamp) -> Result<Account> {
    let is_mailed = Condition::all()
        .add(password_reset::Column::Digest.eq(digest(code.trim())))
        .add(password_reset::Column::CreatedAt.gt(now.plus(-RESET_LIFE)));
    let mailed = subquery(password_reset::Column::AccountId, is_mailed);

    let as_printed = code.replace([' ', '-'], "").to_uppercase();
    let mut posted = accounts_awaiting_first_code();
    posted.and_where(first_code::Column::Digest.eq(digest(&as_printed)));
    posted.and_where(first_code::Column::ExpiresAt.gt(now));

    for holders in [mailed, posted] {
        let account = Account::load(db, account::Column::Id.in_subquery(holders)).await?.pop();
        if let Some(account) = account.filter(|it| !it.is_disabled) {
            return Ok(account);
        }
    }
    refuse(Code::NotFound, "code", "This code is wrong, used or too old. Ask for a new one.")
}

/// Returns a subquery for the ids of the accounts that were posted a first code and still have no password.
pub(crate) fn accounts_awaiting_first_code() -> SelectStatement {
    first_code::Entity::find()
        .select_only()
        .column(first_code::Column::AccountId)
        .join(JoinType::InnerJoin, first_code::Relation::Account.def())
        .filter(account::Column::PasswordHash.is_null())
        .into_query()
}

/// Returns 192 random bits as text that is safe in a URL.
pub fn random_code() -> Result<String> {
    Ok(URL_SAFE_NO_PAD.encode(random_bytes::<24>()?))
}

/// Returns a card number that cannot be guessed from another, since it is also a username.
pub(crate) fn random_card_number() -> Result<String> {
    Ok(format!("P{:010}", u64::from_le_bytes(random_bytes()?) % 10_000_000_000))
}

/// Returns the form in which a code is stored.
pub fn digest(code: &str) -> String {
    URL_SAFE_NO_PAD.encode(Sha256::digest(code))
}

/// Issues a code to mail, which replaces any earlier one. Returns `None` if the earlier one is too recent.
pub(crate) async fn issue_reset(write: &Write, account_id: AccountId, now: Timestamp) -> Result<Option<String>> {
    let earlier = password_reset::Entity::find_by_id(account_id).load_one(write.transaction()).await?;
    if earlier.is_some_and(|it| it.created_at > now.plus(-MIN_RESET_INTERVAL)) {
        return Ok(None);
    }
    let code = random_code()?;
    let row = password_reset::Model { account_id, digest: digest(&code), created_at: now };
    batch::upsert::<password_reset::Entity>(write.transaction(), vec![row]).await?;
    Ok(Some(code))
}

/// Issues a code of 100 bits to print in a letter. It replaces any earlier one, and works while there is no password.
pub async fn issue_first_code(write: &Write, account_id: AccountId, now: Timestamp) -> Result<String> {
    /// Letters and digits that are not mistaken for each other.
    const ALPHABET: &[u8; 32] = b"23456789ABCDEFGHJKLMNPQRSTUVWXYZ";
    let letters = random_bytes::<20>()?.map(|byte| char::from(ALPHABET[usize::from(byte % 32)]));
    let digest = digest(&String::from_iter(letters));
    let row = first_code::Model { account_id, digest, expires_at: now.plus(FIRST_CODE_LIFE) };
    batch::upsert::<first_code::Entity>(write.transaction(), vec![row]).await?;
    let groups: Vec<String> = letters.chunks(4).map(String::from_iter).collect();
    Ok(groups.join("-"))
}

pub(crate) async fn cancel_reset(write: &Write, account_id: AccountId) -> stemma_db::Result<()> {
    password_reset::Entity::delete_by_id(account_id).exec(write.transaction()).await?;
    Ok(())
}

/// Creates or updates a patron's account. `current` is the account that the patron already has.
///
/// A new patron takes over an existing account that has the patron's role and the card number as its username.
pub(crate) async fn save_account(
    write: &mut Write,
    patron: &Patron,
    current: Option<AccountId>,
    password: Option<PasswordHash>,
) -> Result<AccountId> {
    let profile = profile_of(patron);
    let same_username = Account::by_username(write.transaction(), &patron.card_number).await?;
    let mut account = match (same_username, current) {
        (Some(account), Some(id)) if account.id == id => account,
        (Some(account), None) if account.profile.role == Role::Patron => account,
        (Some(_), _) => return refuse(Code::Conflict, "cardNumber", "An account has this as its username."),
        (None, Some(id)) => load_required(write, id).await?,
        (None, None) => Account::new(write, profile.clone(), None).await?,
    };
    account.profile = profile;
    match password {
        Some(PasswordHash(hash)) => account.replace_password(write, hash, None).await?,
        None => account.upsert(write).await?,
    }
    Ok(account.id)
}

/// Returns the account of a new patron whose card number is no username yet. The caller stores it.
pub(crate) async fn new_account(write: &mut Write, patron: &Patron) -> Result<account::Model> {
    Ok(Account::new(write, profile_of(patron), None).await?.to_row())
}

fn profile_of(patron: &Patron) -> Profile {
    Profile { name: patron.name.clone(), ..Profile::new(&patron.card_number, Role::Patron) }
}

pub(crate) async fn disable_account(write: &Write, id: AccountId) -> Result<()> {
    token::revoke_all(write, id, None).await?;
    let mut account = load_required(write, id).await?;
    account.is_disabled = true;
    account.save(write).await
}

pub(crate) async fn enable_account(write: &Write, id: AccountId) -> Result<()> {
    token::revoke_all(write, id, None).await?;
    let mut account = load_required(write, id).await?;
    account.is_disabled = false;
    account.save(write).await
}

/// Deletes an account, and the failed sign-ins with its username.
pub(crate) async fn erase_account(write: &Write, id: AccountId) -> Result<()> {
    let account = load_required(write, id).await?;
    attempts::clear_all(write, &account.profile.username).await?;
    Ok(super::delete(write, id).await?)
}

async fn load_required(write: &Write, id: AccountId) -> stemma_db::Result<Account> {
    Account::by_id(write.transaction(), id).await?.ok_or_else(|| stemma_db::Error::Damaged(format!("{id} is missing")))
}
