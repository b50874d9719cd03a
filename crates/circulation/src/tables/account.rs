//! Accounts of staff, patrons and programs.

use sea_orm::entity::prelude::*;
use stemma_model::time::Timestamp;

use crate::accounts::AccountId;
use crate::accounts::Role;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "account")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: AccountId,
    pub username: String,
    /// The username, folded by `accounts::username_key`.
    pub username_key: String,
    pub name: String,
    pub role: Role,
    pub branch_code: Option<String>,
    /// The Argon2id hash, as a PHC string. An account without one works only by token.
    pub password_hash: Option<String>,
    pub is_disabled: bool,
    /// Whether the demo made the account and nobody has changed it since.
    pub is_demo: bool,
    pub created_at: Timestamp,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
