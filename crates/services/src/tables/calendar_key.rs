//! The secret key of a patron's calendar feed.

use sea_orm::entity::prelude::*;
use stemma_circulation::tables::patron;
use stemma_model::id::Id;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "calendar_key")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub patron_id: Id,
    /// The digest of the key, which is itself never stored.
    pub digest: String,
    /// The patron who made the key: its owner, or their guardian.
    pub issuer_id: Id,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "patron::Entity", from = "Column::PatronId", to = "patron::Column::Id")]
    Patron,
    #[sea_orm(belongs_to = "patron::Entity", from = "Column::IssuerId", to = "patron::Column::Id")]
    Issuer,
}

impl ActiveModelBehavior for ActiveModel {}
