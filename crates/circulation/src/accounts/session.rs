//! Signing in, and changing a password.

use std::net::IpAddr;

use chrono::TimeDelta;

use super::attempts::{self, Attempts};
use super::token::{self, Issued};
use super::{Account, Accounts, Caller, Result, password};
use stemma_db::Write;
use stemma_model::refusal::{Code, Refusal};

/// An account whose password has been given, as it was when that was checked.
struct Proof {
    account: Account,
    attempts: Attempts,
}

impl Proof {
    /// The account as it now is, unless it has been disabled or given another password meanwhile.
    async fn redeem(self, write: &Write) -> Result<Option<Account>> {
        self.attempts.forgive(write).await?;
        let current = Account::by_id(write.sql(), self.account.id).await?;
        Ok(current.filter(|it| !it.is_disabled && it.password_hash == self.account.password_hash))
    }
}

impl Accounts {
    pub async fn sign_in(&self, username: &str, password: &str, address: IpAddr) -> Result<(Account, Issued)> {
        let wrong = || Refusal::new(Code::InvalidCredentials, "The username or the password is wrong.");
        let proof = self.prove(username, password, address).await?.ok_or_else(wrong)?;
        let mut write = self.database.write().await?;
        let account = proof.redeem(&write).await?.ok_or_else(wrong)?;
        let life = TimeDelta::hours(self.policy.session_hours.into());
        let issued = token::issue_session(&mut write, account.id, life).await?;
        write.commit().await?;
        Ok((account, issued))
    }

    /// A wrong current password counts as a failed sign-in, or a token would be a way to guess it freely.
    pub async fn change_password(&self, caller: &Caller, current: &str, new: &str, address: IpAddr) -> Result<Account> {
        let wrong = || Refusal::of_field("currentPassword", Code::InvalidCredentials, "The current password is wrong.");
        let username = &caller.account.profile.username;
        password::check("newPassword", new, username)?;
        let proof = self.prove(username, current, address).await?;
        let proof = proof.filter(|proof| proof.account.id == caller.account.id).ok_or_else(wrong)?;
        let hash = self.hasher.hash(new).await?;
        let write = self.database.write().await?;
        caller.confirmed(write.sql()).await?;
        let mut account = proof.redeem(&write).await?.ok_or_else(wrong)?;
        account.replace_password(&write, hash, Some(caller)).await?;
        write.commit().await?;
        Ok(account)
    }

    /// Does the same work whether the account is missing, disabled, without a password or given a wrong one.
    async fn prove(&self, username: &str, password: &str, address: IpAddr) -> Result<Option<Proof>> {
        let attempts = Attempts::new(username, address, self.policy);
        // Someone past the limit takes neither a slot nor a turn to write.
        attempts.check(self.database.reader()).await?;
        // The slot comes first, so that a flood of attempts queues here and not ahead of other writers.
        let slot = self.hasher.slot().await?;
        attempts.add(&self.database).await?;
        let account = Account::by_username(self.database.reader(), username).await?.filter(|it| !it.is_disabled);
        let is_right = slot.verify(password, account.as_ref().and_then(|it| it.password_hash.clone())).await?;
        Ok(account.filter(|_| is_right).map(|account| Proof { account, attempts }))
    }
}

impl Account {
    /// Also lifts the limit on its failed sign-ins, and revokes its tokens but for one caller's.
    pub(super) async fn replace_password(
        &mut self,
        write: &Write,
        hash: String,
        spared: Option<&Caller>,
    ) -> Result<()> {
        self.password_hash = Some(hash);
        self.save(write).await?;
        attempts::forgive_all(write, &self.profile.username).await?;
        super::cards::cancel_reset(write, self.id).await?;
        token::revoke_all(write, self.id, spared).await
    }
}
