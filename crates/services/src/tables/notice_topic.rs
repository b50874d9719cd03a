//! The booking, event, print job or other record that a notice is about.

use sea_orm::entity::prelude::*;
use stemma_circulation::tables::notice;
use stemma_model::id::Id;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "notice_topic")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub notice_id: Id,
    pub topic_id: Id,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "notice::Entity", from = "Column::NoticeId", to = "notice::Column::Id")]
    Notice,
}

impl ActiveModelBehavior for ActiveModel {}
