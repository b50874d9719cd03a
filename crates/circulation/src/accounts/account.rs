//! An account, and how it is stored.

use chrono::{DateTime, Utc};
use icu_normalizer::ComposingNormalizerBorrowed;
use icu_properties::CodePointSetData;
use icu_properties::props::DefaultIgnorableCodePoint;
use sea_orm::sea_query::IntoCondition;
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter};

use super::tables::account::{Column, Entity, Model};
use super::{Error, Result, Role, password, prefixed_id, time};
use stemma_db::{Write, batch};
use stemma_model::refusal::{Code, Refusal};

const LONGEST_NAME: usize = 200;

prefixed_id!(AccountId "account-");
stemma_db::stored::stored_as!(AccountId, i64, |id| id.0, |number| Some(AccountId(number)));

/// What is said of an account when it is made.
#[derive(Clone)]
pub struct Profile {
    /// A patron's is the card number.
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
    /// One whose name is its username.
    pub fn new(username: &str, role: Role) -> Self {
        Self { username: username.into(), name: username.into(), role, branch_code: None }
    }

    /// Trims it, and names every fault in it and in the password that is to go with it.
    pub(super) fn checked(mut self, password: Option<&str>) -> Result<Self> {
        // A name that repeats the username has the same faults.
        let has_own_name = self.name != self.username;
        let mut faults = Vec::from_iter(tidy("username", "username", &mut self.username));
        faults.extend(tidy("name", "name", &mut self.name).filter(|_| has_own_name));
        faults.extend(self.branch_code.as_mut().and_then(|code| tidy("branchCode", "branch code", code)));
        if self.branch_code.is_some() && !self.role.is_staff() {
            faults.push(Refusal::of_field("branchCode", Code::Invalid, "Only a staff account has a branch."));
        }
        faults.extend(password.and_then(|password| password::check("password", password, &self.username).err()));
        if faults.is_empty() { Ok(self) } else { Err(Error::Refused(faults)) }
    }
}

fn tidy(field: &'static str, called: &str, text: &mut String) -> Option<Refusal> {
    *text = text.trim().into();
    let is_sound = text.chars().count() <= LONGEST_NAME && !text.contains(char::is_control);
    (!is_sound || username_key(text).is_empty()).then(|| {
        Refusal::of_field(field, Code::Invalid, format!("A {called} must be 1 to {LONGEST_NAME} printable characters."))
    })
}

/// Usernames that differ only in case, width, or characters that do not show are one.
pub fn username_key(username: &str) -> String {
    let invisible = CodePointSetData::new::<DefaultIgnorableCodePoint>();
    let shown =
        username.trim().chars().take(LONGEST_NAME + 1).filter(|it| !it.is_control() && !invisible.contains(*it));
    ComposingNormalizerBorrowed::new_nfkc().normalize(&shown.collect::<String>()).trim().to_lowercase()
}

impl Account {
    pub fn has_password(&self) -> bool {
        self.password_hash.is_some()
    }

    /// A new account, which is not yet stored.
    pub(super) async fn new(write: &mut Write, profile: Profile, password_hash: Option<String>) -> Result<Self> {
        let (id, created_at) = (AccountId(write.next_number().await?), time(write.at()));
        Ok(Self { id, profile, is_disabled: false, created_at, password_hash, is_demo: false })
    }

    pub(super) async fn by_id(sql: &impl ConnectionTrait, id: AccountId) -> stemma_db::Result<Option<Self>> {
        Ok(Self::all(sql, Column::Id.eq(id.0)).await?.pop())
    }

    pub(super) async fn by_username(sql: &impl ConnectionTrait, username: &str) -> stemma_db::Result<Option<Self>> {
        Ok(Self::all(sql, Column::UsernameKey.eq(username_key(username))).await?.pop())
    }

    pub(super) async fn all(sql: &impl ConnectionTrait, condition: impl IntoCondition) -> stemma_db::Result<Vec<Self>> {
        Entity::find().filter(condition).all(sql).await?.into_iter().map(Self::from_row).collect()
    }

    /// Stores it as someone's own, which the demo then leaves alone.
    pub(super) async fn save(&mut self, write: &Write) -> Result<()> {
        self.is_demo = false;
        self.store(write).await
    }

    pub(super) async fn store(&self, write: &Write) -> Result<()> {
        let Profile { username, name, role, branch_code } = self.profile.clone();
        if Self::by_username(write.sql(), &username).await?.is_some_and(|holder| holder.id != self.id) {
            return Err(
                Refusal::of_field("username", Code::Conflict, format!("The username {username} is taken.")).into()
            );
        }
        let row = Model {
            id: self.id.0,
            username_key: username_key(&username),
            username,
            name,
            role: role.code().into(),
            branch_code,
            password_hash: self.password_hash.clone(),
            is_disabled: self.is_disabled,
            is_demo: self.is_demo,
            created_at: self.created_at.timestamp_micros(),
        };
        Ok(batch::upsert::<Entity>(write.sql(), vec![row]).await?)
    }

    fn from_row(row: Model) -> stemma_db::Result<Self> {
        let role =
            Role::parse(&row.role).ok_or_else(|| stemma_db::Error::Damaged(format!("{} is not a role", row.role)))?;
        Ok(Self {
            id: AccountId(row.id),
            profile: Profile { username: row.username, name: row.name, role, branch_code: row.branch_code },
            is_disabled: row.is_disabled,
            created_at: time(row.created_at),
            password_hash: row.password_hash,
            is_demo: row.is_demo,
        })
    }
}

/// In the order of their usernames, which the two databases would not agree on.
pub async fn all_staff(sql: &impl ConnectionTrait) -> stemma_db::Result<Vec<Account>> {
    let roles = Role::ALL.into_iter().filter(|role| role.is_staff()).map(Role::code);
    let mut staff = Account::all(sql, Column::Role.is_in(roles)).await?;
    staff.sort_by_cached_key(|account| username_key(&account.profile.username));
    Ok(staff)
}
