//! Managing staff accounts. Nobody grants more than they have, and an admin always remains.

use stemma_db::{Reader, Write};
use stemma_model::refusal::{Code, Refusal};

use super::{Account, AccountId, Accounts, Caller, Profile, Role, all_staff, live_tokens, password, token};
use crate::tables::Branch;
use crate::{Error, Result, refuse};

/// Changes to a profile. A field that is `None` stays as it is.
pub struct ProfileChange {
    pub username: Option<String>,
    pub name: Option<String>,
    pub role: Option<Role>,
    pub branch_code: Option<Option<String>>,
}

impl Caller {
    /// Fails unless the account is the caller's own, or one that they manage.
    pub fn ensure_owns_or_manages(&self, account: &Account) -> Result<()> {
        if account.id == self.account.id { Ok(()) } else { self.ensure_manages(&account.profile) }
    }

    fn ensure_manages(&self, other: &Profile) -> Result<()> {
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

    fn ensure_may_grant(&self, profile: &Profile) -> Result<()> {
        if !profile.role.is_staff() {
            return refuse(Code::Invalid, "role", "A staff account cannot have a patron's role.");
        }
        self.ensure_manages(profile)
    }

    /// Loads a staff account, and fails unless the caller manages it.
    async fn load_managed(&self, db: &dyn Reader, id: Option<AccountId>) -> Result<Account> {
        let missing = || Refusal::of_field("accountId", Code::NotFound, "There is no such staff account.");
        let account = Account::by_id(db, id.ok_or_else(missing)?).await?;
        let account = account.filter(|it| it.profile.role.is_staff()).ok_or_else(missing)?;
        self.ensure_manages(&account.profile)?;
        Ok(account)
    }

    /// Fails unless the caller may delete a staff account.
    pub async fn allow_deletion(&self, write: &Write, id: AccountId) -> Result<()> {
        let account = self.confirmed(write.transaction()).await?.load_managed(write.transaction(), Some(id)).await?;
        if account.id == self.account.id {
            return refuse(Code::Invalid, "accountId", "Nobody deletes their own account.");
        }
        ensure_another_admin(write, &account).await
    }

    async fn commit(&self, write: Write, account: Account, action: &str) -> Result<Account> {
        write.commit_with_answer().await?;
        tracing::info!(account = %account.id, role = account.profile.role.code(), by = %self.account.id, "{action}");
        Ok(account)
    }
}

impl Accounts {
    pub async fn create_staff(&self, caller: &Caller, mut profile: Profile, password: &str) -> Result<Account> {
        profile.branch_code = canonical_branch_code(self.database.reader(), profile.branch_code).await?;
        let profile = profile.validated(Some(password))?;
        let hash = self.hasher.hash(password).await?;
        let mut write = self.database.write().await?;
        caller.confirmed(write.transaction()).await?.ensure_may_grant(&profile)?;
        let mut account = Account::new(&mut write, profile, Some(hash)).await?;
        account.save(&write).await?;
        caller.commit(write, account, "created an account").await
    }

    pub async fn update_staff(&self, caller: &Caller, id: Option<AccountId>, change: ProfileChange) -> Result<Account> {
        let branch_code = match change.branch_code {
            Some(code) => Some(canonical_branch_code(self.database.reader(), code).await?),
            None => None,
        };
        let write = self.database.write().await?;
        let caller = caller.confirmed(write.transaction()).await?;
        let mut account = caller.load_managed(write.transaction(), id).await?;
        let before = account.profile.clone();
        let profile = Profile {
            username: change.username.unwrap_or(before.username),
            name: change.name.unwrap_or(before.name),
            role: change.role.unwrap_or(before.role),
            branch_code: branch_code.unwrap_or(before.branch_code),
        };
        let profile = profile.validated(None)?;
        caller.ensure_may_grant(&profile)?;
        if profile.role != Role::Admin {
            ensure_another_admin(&write, &account).await?;
        }
        account.profile = profile;
        account.save(&write).await?;
        caller.commit(write, account, "updated an account").await
    }

    /// Disables an account and revokes its tokens, so that enabling it again brings none of them back.
    pub async fn disable_staff(&self, caller: &Caller, id: Option<AccountId>) -> Result<Account> {
        let write = self.database.write().await?;
        let mut account = caller.confirmed(write.transaction()).await?.load_managed(write.transaction(), id).await?;
        ensure_another_admin(&write, &account).await?;
        token::revoke_all(&write, account.id, None).await?;
        account.is_disabled = true;
        account.save(&write).await?;
        caller.commit(write, account, "disabled an account").await
    }

    pub async fn enable_staff(&self, caller: &Caller, id: Option<AccountId>) -> Result<Account> {
        let write = self.database.write().await?;
        let mut account = caller.confirmed(write.transaction()).await?.load_managed(write.transaction(), id).await?;
        account.is_disabled = false;
        account.save(&write).await?;
        caller.commit(write, account, "enabled an account").await
    }

    pub async fn reset_password(&self, caller: &Caller, id: Option<AccountId>, password: &str) -> Result<Account> {
        let account = caller.load_managed(self.database.reader(), id).await?;
        if account.id == caller.account.id {
            let message = "Change your own password with passwordChange, which asks for the current one.";
            return refuse(Code::Invalid, "accountId", message);
        }
        password::check("password", password, &account.profile.username)?;
        let hash = self.hasher.hash(password).await?;
        let write = self.database.write().await?;
        let mut account = caller.confirmed(write.transaction()).await?.load_managed(write.transaction(), id).await?;
        account.replace_password(&write, hash, None).await?;
        caller.commit(write, account, "reset a password").await
    }
}

/// Returns a branch's code as the branch spells it.
async fn canonical_branch_code(db: &dyn Reader, code: Option<String>) -> Result<Option<String>> {
    let Some(code) = code else { return Ok(None) };
    // A blank code is refused later, together with the profile's other faults.
    if code.trim().is_empty() {
        return Ok(Some(code));
    }
    match Branch::by_code(db, &code).await? {
        Some(branch) => Ok(Some(branch.code)),
        None => refuse(Code::NotFound, "branchCode", "No branch has this code."),
    }
}

/// Refuses to remove an admin unless another admin can sign in.
async fn ensure_another_admin(write: &Write, leaving: &Account) -> Result<()> {
    let is_admin = |account: &Account| account.profile.role == Role::Admin && !account.is_disabled;
    if !is_admin(leaving) {
        return Ok(());
    }
    let mut others = all_staff(write.transaction()).await?;
    others.retain(|other| is_admin(other) && other.id != leaving.id);
    let ids: Vec<AccountId> = others.iter().map(|other| other.id).collect();
    if others.iter().any(Account::has_password) || !live_tokens(write.transaction(), &ids).await?.is_empty() {
        return Ok(());
    }
    Err(Refusal::new(Code::LastAdmin, "This is the last admin who can sign in. Make another first.").into())
}
