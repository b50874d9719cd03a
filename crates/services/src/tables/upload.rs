//! A file that a patron has sent to be printed. Its bytes are in `upload_content`.

use sea_orm::entity::prelude::*;
use stemma_circulation::tables::patron;
use stemma_db::Record;
use stemma_model::id::{Id, Kind};
use stemma_model::time::Timestamp;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "upload")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub patron_id: Id,
    pub name: String,
    pub file_type: FileType,
    /// The size in bytes.
    pub size: i32,
    pub pages: i32,
    pub created_at: Timestamp,
    pub expires_at: Timestamp,
}

/// The type of an uploaded file. Each is stored as its media type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum FileType {
    #[default]
    #[sea_orm(string_value = "application/pdf")]
    Pdf,
    #[sea_orm(string_value = "image/jpeg")]
    Jpeg,
    #[sea_orm(string_value = "image/png")]
    Png,
    #[sea_orm(string_value = "model/stl")]
    Stl,
    #[sea_orm(string_value = "model/3mf")]
    ThreeMf,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "patron::Entity", from = "Column::PatronId", to = "patron::Column::Id")]
    Patron,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Upload;

    fn id(&self) -> Id {
        self.id
    }
}

impl FileType {
    pub fn media_type(self) -> String {
        self.to_value()
    }

    pub fn is_3d(self) -> bool {
        matches!(self, Self::Stl | Self::ThreeMf)
    }
}
