//! Signing in, and changing a password.

use std::net::IpAddr;

use chrono::TimeDelta;
use stemma_db::Write;
use stemma_model::refusal::{Code, Refusal};

use super::attempts::{self, Attempts};
use super::token::{self, IssuedToken, TokenKind};
use super::{Account, Accounts, Caller, password};
use crate::Result;

/// An account as it was when its password was verified.
struct Verified {
    account: Account,
    attempts: Attempts,
}

impl Verified {
    /// Reads the account again. Returns `None` if it has since been disabled or given another password.
    async fn confirm(self, write: &Write) -> Result<Option<Account>> {
        let current = Account::by_id(write.transaction(), self.account.id).await?;
        let current = current.filter(|it| !it.is_disabled && it.password_hash == self.account.password_hash);
        if let Some(account) = &current {
            self.attempts.record_success(write, account.id).await?;
        }
        Ok(current)
    }
}

impl Accounts {
    pub async fn sign_in(&self, username: &str, password: &str, address: IpAddr) -> Result<(Account, IssuedToken)> {
        let wrong = || Refusal::new(Code::InvalidCredentials, "The username or the password is wrong.");
        let verified = self.verify_password(username, password, address).await?.ok_or_else(wrong)?;
        let mut write = self.database.write().await?;
        let account = verified.confirm(&write).await?.ok_or_else(wrong)?;
        let life = TimeDelta::hours(self.policy.session_hours.into());
        let issued = token::issue(&mut write, account.id, TokenKind::Session, life).await?;
        write.commit().await?;
        Ok((account, issued))
    }

    /// Changes the caller's password. A wrong current one counts as a failed sign-in, to limit guessing with a token.
    pub async fn change_password(&self, caller: &Caller, current: &str, new: &str, address: IpAddr) -> Result<Account> {
        let wrong = || Refusal::of_field("currentPassword", Code::InvalidCredentials, "The current password is wrong.");
        let username = &caller.account.profile.username;
        password::check("newPassword", new, username)?;
        let verified = self.verify_password(username, current, address).await?;
        let verified = verified.filter(|verified| verified.account.id == caller.account.id).ok_or_else(wrong)?;
        let hash = self.hasher.hash(new).await?;
        let write = self.database.write().await?;
        caller.confirmed(write.transaction()).await?;
        let mut account = verified.confirm(&write).await?.ok_or_else(wrong)?;
        account.replace_password(&write, hash, Some(caller)).await?;
        write.commit().await?;
        Ok(account)
    }

    /// Verifies a password. It does the same work whether the account is missing or disabled, or the password wrong.
    async fn verify_password(&self, username: &str, password: &str, address: IpAddr) -> Result<Option<Verified>> {
        let attempts = Attempts::new(username, address, self.policy);
        // Someone past the limit takes neither a hashing slot nor the write lock.
        attempts.check(self.database.reader()).await?;
        // The slot comes first, so that a flood of attempts queues here and not ahead of other writers.
        let slot = self.hasher.slot().await?;
        attempts.add(&self.database).await?;
        let account = Account::by_username(self.database.reader(), username).await?.filter(|it| !it.is_disabled);
        let is_right = slot.verify(password, account.as_ref().and_then(|it| it.password_hash.clone())).await?;
        Ok(account.filter(|_| is_right).map(|account| Verified { account, attempts }))
    }
}

impl Account {
    /// Sets the password, clears the failed sign-ins, and revokes every token except the one that `spared` is using.
    pub(super) async fn replace_password(
        &mut self,
        write: &Write,
        hash: String,
        spared: Option<&Caller>,
    ) -> Result<()> {
        self.password_hash = Some(hash);
        self.save(write).await?;
        attempts::clear_all(write, &self.profile.username).await?;
        super::cards::cancel_reset(write, self.id).await?;
        token::revoke_all(write, self.id, spared).await
    }
}
