//! The networks that each account has lately signed in from, as digests.

use sea_orm::entity::prelude::*;
use stemma_model::time::Timestamp;

use crate::accounts::AccountId;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "known_origin")]
pub struct Model {
    /// The digest of the username and the client's network.
    #[sea_orm(primary_key, auto_increment = false)]
    pub origin: String,
    pub account_id: AccountId,
    pub expires_at: Timestamp,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "super::account::Entity", from = "Column::AccountId", to = "super::account::Column::Id")]
    Account,
}

impl ActiveModelBehavior for ActiveModel {}
