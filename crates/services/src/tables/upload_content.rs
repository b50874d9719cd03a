//! The bytes of an upload, in a table of their own so that a list of uploads does not read them.

use sea_orm::entity::prelude::*;
use stemma_model::id::Id;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "upload_content")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub upload_id: Id,
    pub bytes: Vec<u8>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "super::upload::Entity", from = "Column::UploadId", to = "super::upload::Column::Id")]
    Upload,
}

impl ActiveModelBehavior for ActiveModel {}
