//! The review queue: pairs of entities that wait for a cataloger's decision.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "proposal")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub one_id: i64,
    #[sea_orm(primary_key, auto_increment = false)]
    pub other_id: i64,
    /// The number of its `review::ProposalKind`.
    #[sea_orm(primary_key, auto_increment = false)]
    pub kind: i16,
    pub likelihood: i16,
    /// The reasons for and against, as JSON.
    pub reasons: String,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
