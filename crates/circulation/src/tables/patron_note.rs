//! Notes on a patron's card.

use sea_orm::entity::prelude::*;
use stemma_db::Record;
use stemma_model::id::{Id, Kind};
use stemma_model::time::Timestamp;

use crate::accounts::AccountId;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "patron_note")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub patron_id: Id,
    pub audience: NoteAudience,
    pub text: String,
    /// Whether the desk is shown the note whenever the card is scanned.
    pub is_alert: bool,
    /// Whether later imports may change or remove the note.
    pub is_imported: bool,
    pub created_at: Timestamp,
    pub created_by: Option<AccountId>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::PatronNote;

    fn id(&self) -> Id {
        self.id
    }
}

/// Whom a note is for. Staff see both kinds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum NoteAudience {
    #[default]
    #[sea_orm(string_value = "staff")]
    Staff,
    #[sea_orm(string_value = "patron")]
    Patron,
}
