//! Lookups of accounts for other crates.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect};
use stemma_db::{Load, LoadModels, Reader, Result};

use super::{AccountId, Role};
use crate::tables::account::{Column, Entity};

/// What the public is told in place of the name of an account that has only its username.
const UNNAMED_STAFF: &str = "Staff member";

/// Returns the public name of a staff account that is not disabled. It is never the username.
pub async fn enabled_staff_name(db: &dyn Reader, id: AccountId) -> Result<Option<String>> {
    let account = Entity::find()
        .filter(Column::Id.eq(id))
        .filter(Column::Role.ne(Role::Patron))
        .filter(Column::IsDisabled.eq(false))
        .load_one(db)
        .await?;
    Ok(account.map(|it| if it.name == it.username { UNNAMED_STAFF.into() } else { it.name }))
}

/// Whether an account exists and has no password yet.
pub async fn lacks_password(db: &dyn Reader, id: AccountId) -> Result<bool> {
    let accounts = Entity::find().filter(Column::Id.eq(id)).filter(Column::PasswordHash.is_null());
    Ok(accounts.load_count(db).await? > 0)
}

/// Returns the account that the demo made for a role.
pub async fn demo_account(db: &dyn Reader, role: Role) -> Result<Option<AccountId>> {
    let accounts = Entity::find().filter(Column::IsDemo.eq(true)).filter(Column::Role.eq(role));
    accounts.select_only().column(Column::Id).load_value(db).await
}
