//! An answer to a form. It copies the form's title and questions, so that it outlasts the form.

use sea_orm::entity::prelude::*;
use stemma_circulation::accounts::AccountId;
use stemma_circulation::tables::patron;
use stemma_db::{Json, Record};
use stemma_model::id::{Id, Kind};
use stemma_model::time::Timestamp;

use crate::forms::Entry;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "form_answer")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub form_id: Option<Id>,
    pub form_title: String,
    pub entries: Json<Vec<Entry>>,
    pub patron_id: Option<Id>,
    pub guest_name: Option<String>,
    pub guest_email: Option<String>,
    pub status: AnswerStatus,
    pub reply: Option<String>,
    pub created_at: Timestamp,
    pub processed_at: Option<Timestamp>,
    pub processed_by: Option<AccountId>,
}

/// The state of an answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum AnswerStatus {
    #[default]
    #[sea_orm(string_value = "pending")]
    Pending,
    #[sea_orm(string_value = "done")]
    Done,
    #[sea_orm(string_value = "declined")]
    Declined,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "super::form::Entity", from = "Column::FormId", to = "super::form::Column::Id")]
    Form,
    #[sea_orm(belongs_to = "patron::Entity", from = "Column::PatronId", to = "patron::Column::Id")]
    Patron,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Answer;

    fn id(&self) -> Id {
        self.id
    }
}
