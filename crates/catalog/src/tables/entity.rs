//! Every live entity, as one compressed JSON document.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "entity")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: i64,
    /// The work that a relation or reference runs from.
    pub from_work: Option<i64>,
    /// The work that a relation or reference runs to.
    pub to_work: Option<i64>,
    pub changed_at: i64,
    pub document: Vec<u8>,
    /// The document's `Restriction`, if the public does not see it as staff do.
    pub restriction: Option<i16>,
    /// A bit for each `Worklist` that the document puts the entity on, if there is any.
    pub worklists: Option<i16>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
