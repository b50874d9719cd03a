//! An account, and how it is loaded and stored.

use chrono::{DateTime, Utc};
use icu_normalizer::ComposingNormalizerBorrowed;
use icu_properties::CodePointSetData;
use icu_properties::props::DefaultIgnorableCodePoint;
use sea_orm::sea_query::IntoCondition;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use stemma_db::{LoadModels, Reader, Write, batch};
use stemma_model::refusal::{Code, Refusal};
use stemma_model::time::Timestamp;

use super::{AccountId, Role, password};
use crate::tables::account::{Column, Entity, Model};
use crate::{Result, refuse, refuse_any};

const MAX_NAME_CHARS: usize = 200;

/// The part of an account that is given when it is created.
#[derive(Clone)]
pub struct Profile {
    /// The name to sign in with. A patron's username is the card number.
    pub username: String,
    pub name: String,
    pub role: Role,
    pub branch_code: Option<String>,
}

#[derive(Clone)]
pub struct Account {
    pub id: AccountId,
    pub profile: Profile,
    pub is_disabled: bool,
    pub created_at: DateTime<Utc>,
    pub(super) password_hash: Option<String>,
    pub(super) is_demo: bool,
}

impl Profile {
    /// Returns a profile whose name is its username.
    pub fn new(username: &str, role: Role) -> Self {
        Self { username: username.into(), name: username.into(), role, branch_code: None }
    }

    /// Trims the profile, or refuses it with every fault in it and in its new password.
    pub(super) fn validated(mut self, password: Option<&str>) -> Result<Self> {
        // A name that repeats the username would only repeat its faults.
        let has_own_name = self.name != self.username;
        let mut faults = Vec::from_iter(trim_name("username", "username", &mut self.username));
        faults.extend(trim_name("name", "name", &mut self.name).filter(|_| has_own_name));
        if let Some(code) = &mut self.branch_code {
            faults.extend(trim_name("branchCode", "branch code", code));
            if !self.role.is_staff() {
                faults.push(Refusal::of_field("branchCode", Code::Invalid, "Only a staff account has a branch."));
            }
        }
        if let Some(password) = password {
            faults.extend(password::check("password", password, &self.username).err());
        }
        refuse_any(faults)?;
        Ok(self)
    }
}

/// Trims a name, and returns a refusal if it is empty, too long or not printable.
fn trim_name(field: &'static str, noun: &str, text: &mut String) -> Option<Refusal> {
    *text = text.trim().into();
    let is_printable = !text.contains(char::is_control) && !username_key(text).is_empty();
    if is_printable && text.chars().count() <= MAX_NAME_CHARS {
        return None;
    }
    let message = format!("A {noun} must be 1 to {MAX_NAME_CHARS} printable characters.");
    Some(Refusal::of_field(field, Code::Invalid, message))
}

/// Folds a username, so that usernames that differ only in case, width or invisible characters are equal.
pub fn username_key(username: &str) -> String {
    let invisible = CodePointSetData::new::<DefaultIgnorableCodePoint>();
    let characters = username.trim().chars().take(MAX_NAME_CHARS + 1);
    let visible: String = characters.filter(|it| !it.is_control() && !invisible.contains(*it)).collect();
    ComposingNormalizerBorrowed::new_nfkc().normalize(&visible).trim().to_lowercase()
}

impl Account {
    pub fn has_password(&self) -> bool {
        self.password_hash.is_some()
    }

    /// Returns a new account, which is not yet stored.
    pub(super) async fn new(write: &mut Write, profile: Profile, password_hash: Option<String>) -> Result<Self> {
        let id = AccountId(write.next_number().await?);
        let created_at = Timestamp(write.at()).utc();
        Ok(Self { id, profile, is_disabled: false, created_at, password_hash, is_demo: false })
    }

    pub async fn by_id(db: &dyn Reader, id: AccountId) -> stemma_db::Result<Option<Self>> {
        Ok(Self::load(db, Column::Id.eq(id)).await?.pop())
    }

    pub(super) async fn by_username(db: &dyn Reader, username: &str) -> stemma_db::Result<Option<Self>> {
        Ok(Self::load(db, Column::UsernameKey.eq(username_key(username))).await?.pop())
    }

    pub(super) async fn load(db: &dyn Reader, condition: impl IntoCondition) -> stemma_db::Result<Vec<Self>> {
        let rows = Entity::find().filter(condition).load(db).await?;
        Ok(rows.into_iter().map(Self::from_row).collect())
    }

    /// Stores a change that a person made. From then on the demo leaves the account alone.
    pub(super) async fn save(&mut self, write: &Write) -> Result<()> {
        self.is_demo = false;
        self.upsert(write).await
    }

    /// Stores the account as it is, unless another account has its username.
    pub(super) async fn upsert(&self, write: &Write) -> Result<()> {
        let username = &self.profile.username;
        if Self::by_username(write.transaction(), username).await?.is_some_and(|holder| holder.id != self.id) {
            return refuse(Code::Conflict, "username", format!("The username {username} is taken."));
        }
        Ok(batch::upsert::<Entity>(write.transaction(), vec![self.to_row()]).await?)
    }

    pub(super) fn to_row(&self) -> Model {
        let Profile { username, name, role, branch_code } = self.profile.clone();
        Model {
            id: self.id,
            username_key: username_key(&username),
            username,
            name,
            role,
            branch_code,
            password_hash: self.password_hash.clone(),
            is_disabled: self.is_disabled,
            is_demo: self.is_demo,
            created_at: Timestamp(self.created_at.timestamp_micros()),
        }
    }

    fn from_row(row: Model) -> Self {
        Self {
            id: row.id,
            profile: Profile { username: row.username, name: row.name, role: row.role, branch_code: row.branch_code },
            is_disabled: row.is_disabled,
            created_at: row.created_at.utc(),
            password_hash: row.password_hash,
            is_demo: row.is_demo,
        }
    }
}

/// Loads the staff accounts in the order of their usernames. They are sorted here because the databases disagree.
pub async fn all_staff(db: &dyn Reader) -> stemma_db::Result<Vec<Account>> {
    let roles = Role::ALL.into_iter().filter(|role| role.is_staff());
    let mut staff = Account::load(db, Column::Role.is_in(roles)).await?;
    staff.sort_by_cached_key(|account| username_key(&account.profile.username));
    Ok(staff)
}

/// Deletes an account with its tokens. It checks no rights: see [`super::Caller::allow_deletion`].
pub async fn delete(write: &Write, id: AccountId) -> stemma_db::Result<()> {
    Entity::delete_by_id(id).exec(write.transaction()).await?;
    Ok(())
}
