//! The operations of the command line. They check no rights, since the operator can open the database anyway.

use chrono::TimeDelta;
use stemma_db::Write;
use stemma_model::refusal::{Code, Refusal};

use super::token::{self, TokenKind};
use super::{Account, Accounts, Profile, Role, password};
use crate::Result;

impl Accounts {
    pub async fn create_account(&self, profile: Profile, password: &str) -> Result<Account> {
        let profile = profile.validated(Some(password))?;
        let hash = self.hasher.hash(password).await?;
        let mut write = self.database.write().await?;
        let mut account = Account::new(&mut write, profile, Some(hash)).await?;
        account.save(&write).await?;
        write.commit().await?;
        Ok(account)
    }

    pub async fn set_password(&self, username: &str, password: &str) -> Result<()> {
        password::check("password", password, username)?;
        let hash = self.hasher.hash(password).await?;
        let write = self.database.write().await?;
        let missing = || Refusal::new(Code::NotFound, format!("There is no account named {username}."));
        let account = Account::by_username(write.transaction(), username).await?.ok_or_else(missing)?;
        ensure_enabled(account)?.replace_password(&write, hash, None).await?;
        Ok(write.commit().await?)
    }

    /// Issues a token. A missing account is created with no password, and an existing one is never changed.
    pub async fn create_token(&self, username: &str, role: Role, days: u32) -> Result<String> {
        let profile = Profile::new(username, role).validated(None)?;
        let mut write = self.database.write().await?;
        let account = match Account::by_username(write.transaction(), username).await? {
            Some(account) if account.profile.role != role => {
                let has = account.profile.role.code();
                let message = format!("The account {username} has the role {has}, and not {}.", role.code());
                return Err(Refusal::new(Code::Conflict, message).into());
            }
            Some(account) => ensure_enabled(account)?,
            None => {
                let mut account = Account::new(&mut write, profile, None).await?;
                account.save(&write).await?;
                account
            }
        };
        let issued = token::issue(&mut write, account.id, TokenKind::CommandLine, TimeDelta::days(days.into())).await?;
        write.commit().await?;
        Ok(issued.secret)
    }

    /// Gives the demo's account of a role a new random password. Returns its username and that password.
    pub async fn demo_sign_in(&self, role: Role) -> Result<(String, String)> {
        let password = password::random()?;
        let password_hash = Some(self.hasher.hash(&password).await?);
        let mut write = self.database.write().await?;
        let account = Account { password_hash, is_demo: true, ..demo_account(&mut write, role).await? };
        account.upsert(&write).await?;
        write.commit().await?;
        Ok((account.profile.username, password))
    }
}

/// Returns the first of `demo-clerk`, `demo-clerk-2` and so on that is free or still belongs to the demo.
async fn demo_account(write: &mut Write, role: Role) -> Result<Account> {
    let mut username = format!("demo-{}", role.code());
    let mut number = 1;
    loop {
        match Account::by_username(write.transaction(), &username).await? {
            Some(account) if account.is_demo => return Ok(account),
            Some(_) => number += 1,
            None => return Account::new(write, Profile::new(&username, role), None).await,
        }
        username = format!("demo-{}-{number}", role.code());
    }
}

fn ensure_enabled(account: Account) -> Result<Account, Refusal> {
    if account.is_disabled {
        return Err(Refusal::new(Code::Conflict, format!("The account {} is disabled.", account.profile.username)));
    }
    Ok(account)
}
