//! Patrons' pictures. They are large, so they are stored apart from the patron's row.

use sea_orm::entity::prelude::*;
use stemma_model::id::Id;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "patron_picture")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub patron_id: Id,
    /// The picture as a `data:` URL.
    pub picture: String,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "super::patron::Entity", from = "Column::PatronId", to = "super::patron::Column::Id")]
    Patron,
}

impl ActiveModelBehavior for ActiveModel {}
