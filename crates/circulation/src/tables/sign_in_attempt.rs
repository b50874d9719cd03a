//! Sign-ins that failed or are still being checked. They hold digests, since people type passwords as usernames.

use sea_orm::entity::prelude::*;
use stemma_model::time::Timestamp;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "sign_in_attempt")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: i64,
    pub username: Vec<u8>,
    /// The digest of the username and the client's network.
    pub origin: Vec<u8>,
    /// The digest of the client's network.
    pub network: Option<Vec<u8>>,
    pub at: Timestamp,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
