//! The further titles that are bound in a copy, besides the edition that it is entered under.

use sea_orm::entity::prelude::*;
use stemma_db::Json;
use stemma_model::entity::EditionSummary;
use stemma_model::id::Id;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "bound_title")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub item_id: Id,
    /// The edition that was named. The next four fields follow it as the catalog changes.
    #[sea_orm(primary_key, auto_increment = false)]
    pub entered_under: Id,
    pub instance_id: Option<Id>,
    pub work_id: Option<Id>,
    pub family_id: Option<Id>,
    pub edition: Option<Json<EditionSummary>>,
    /// The last import that stated it.
    pub import_id: i64,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
