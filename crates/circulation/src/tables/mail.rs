//! The outbox. A message is deleted once it is sent, or a month after it was given up.

use sea_orm::entity::prelude::*;
use stemma_db::Record;
use stemma_model::id::{Id, Kind};
use stemma_model::time::Timestamp;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "mail")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub patron_id: Option<Id>,
    pub notice_id: Option<Id>,
    pub recipient: String,
    pub subject: String,
    pub body: String,
    pub attempts: i32,
    /// When the message is next sent or, if it was given up, deleted.
    pub next_attempt_at: Timestamp,
    /// Why the last attempt failed.
    pub problem: Option<String>,
    /// When the message was given up.
    pub failed_at: Option<Timestamp>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "super::patron::Entity", from = "Column::PatronId", to = "super::patron::Column::Id")]
    Patron,
    #[sea_orm(belongs_to = "super::notice::Entity", from = "Column::NoticeId", to = "super::notice::Column::Id")]
    Notice,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Mail;

    fn id(&self) -> Id {
        self.id
    }
}
