//! Managing staff accounts. Nobody grants more than they have, and an admin always remains.

use sea_orm::ConnectionTrait;

use super::{
    Account, AccountId, Accounts, Caller, Error, Profile, Result, Role, all_staff, live_tokens, password, token,
};
use stemma_db::Write;
use stemma_model::refusal::{Code, Refusal};

/// What is `None` stays as it is.
pub struct ProfileChange {
    pub username: Option<String>,
    pub name: Option<String>,
    pub role: Option<Role>,
    pub branch_code: Option<Option<String>>,
}

impl Caller {
    /// Passes for the caller's own account, and for one that they manage.
    pub fn oversee(&self, account: &Account) -> Result<()> {
        if account.id == self.account.id { Ok(()) } else { self.manage(&account.profile) }
    }

    fn manage(&self, other: &Profile) -> Result<()> {
        let own = &self.account.profile;
        let reason = match (own.role, other.role) {
            (Role::Admin, _) => return Ok(()),
            (Role::Librarian, Role::Librarian | Role::Admin) => "Only an admin manages librarians and admins.",
            (Role::Librarian, _) if own.branch_code.is_none() || own.branch_code == other.branch_code => return Ok(()),
            (Role::Librarian, _) => "A librarian of one branch manages only the accounts of that branch.",
            _ => "Only a librarian or an admin manages other accounts.",
        };
        Err(Error::Forbidden(reason))
    }

    fn grant(&self, profile: &Profile) -> Result<()> {
        if !profile.role.is_staff() {
            return Err(Refusal::of_field("role", Code::Invalid, "A staff account cannot have a patron's role.").into());
        }
        self.manage(profile)
    }

    /// A staff account that the caller manages.
    async fn managed(&self, sql: &impl ConnectionTrait, id: Option<AccountId>) -> Result<Account> {
        let missing = || Refusal::of_field("accountId", Code::NotFound, "There is no such staff account.");
        let account = Account::by_id(sql, id.ok_or_else(missing)?).await?;
        let account = account.filter(|it| it.profile.role.is_staff()).ok_or_else(missing)?;
        self.manage(&account.profile).map(|()| account)
    }

    /// Passes if the caller may delete a staff account.
    pub async fn allow_deletion(&self, write: &Write, id: AccountId) -> Result<()> {
        let account = self.confirmed(write.sql()).await?.managed(write.sql(), Some(id)).await?;
        if account.id == self.account.id {
            return Err(Refusal::of_field("accountId", Code::Invalid, "Nobody deletes their own account.").into());
        }
        keep_an_admin(write, &account).await
    }

    async fn commit(&self, write: Write, account: Account, deed: &str) -> Result<Account> {
        write.commit().await?;
        tracing::info!(account = %account.id, role = account.profile.role.code(), by = %self.account.id, "{deed}");
        Ok(account)
    }
}

impl Accounts {
    pub async fn create_staff(&self, caller: &Caller, profile: Profile, password: &str) -> Result<Account> {
        let profile = profile.checked(Some(password))?;
        let hash = self.hasher.hash(password).await?;
        let mut write = self.database.write().await?;
        caller.confirmed(write.sql()).await?.grant(&profile)?;
        let mut account = Account::new(&mut write, profile, Some(hash)).await?;
        account.save(&write).await?;
        caller.commit(write, account, "created an account").await
    }

    pub async fn update_staff(&self, caller: &Caller, id: Option<AccountId>, change: ProfileChange) -> Result<Account> {
        let write = self.database.write().await?;
        let caller = caller.confirmed(write.sql()).await?;
        let mut account = caller.managed(write.sql(), id).await?;
        let before = account.profile.clone();
        let profile = Profile {
            username: change.username.unwrap_or(before.username),
            name: change.name.unwrap_or(before.name),
            role: change.role.unwrap_or(before.role),
            branch_code: change.branch_code.unwrap_or(before.branch_code),
        };
        let profile = profile.checked(None)?;
        caller.grant(&profile)?;
        if profile.role != Role::Admin {
            keep_an_admin(&write, &account).await?;
        }
        account.profile = profile;
        account.save(&write).await?;
        caller.commit(write, account, "updated an account").await
    }

    /// Disabling revokes the account's tokens, so enabling it again revives none.
    pub async fn set_disabled(&self, caller: &Caller, id: Option<AccountId>, is_disabled: bool) -> Result<Account> {
        let write = self.database.write().await?;
        let mut account = caller.confirmed(write.sql()).await?.managed(write.sql(), id).await?;
        if is_disabled {
            keep_an_admin(&write, &account).await?;
            token::revoke_all(&write, account.id, None).await?;
        }
        account.is_disabled = is_disabled;
        account.save(&write).await?;
        caller.commit(write, account, if is_disabled { "disabled an account" } else { "enabled an account" }).await
    }

    pub async fn reset_password(&self, caller: &Caller, id: Option<AccountId>, password: &str) -> Result<Account> {
        let account = caller.managed(self.database.reader(), id).await?;
        if account.id == caller.account.id {
            let message = "Change your own password with passwordChange, which asks for the current one.";
            return Err(Refusal::of_field("accountId", Code::Invalid, message).into());
        }
        password::check("password", password, &account.profile.username)?;
        let hash = self.hasher.hash(password).await?;
        let write = self.database.write().await?;
        let mut account = caller.confirmed(write.sql()).await?.managed(write.sql(), id).await?;
        account.replace_password(&write, hash, None).await?;
        caller.commit(write, account, "reset a password").await
    }
}

/// Refuses to let an admin go unless another has a way in.
async fn keep_an_admin(write: &Write, leaving: &Account) -> Result<()> {
    let is_admin = |account: &Account| account.profile.role == Role::Admin && !account.is_disabled;
    if !is_admin(leaving) {
        return Ok(());
    }
    let mut others = all_staff(write.sql()).await?;
    others.retain(|other| is_admin(other) && other.id != leaving.id);
    let ids: Vec<AccountId> = others.iter().map(|other| other.id).collect();
    if others.iter().any(Account::has_password) || !live_tokens(write.sql(), &ids).await?.is_empty() {
        return Ok(());
    }
    Err(Refusal::new(Code::LastAdmin, "This is the last admin who can sign in. Make another first.").into())
}
