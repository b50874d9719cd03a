//! Courses, each with a list of copies that are on reserve for its term.

use chrono::NaiveDate;
use sea_orm::entity::prelude::*;
use stemma_db::{Json, Record};
use stemma_model::id::{Id, Kind};
use stemma_model::time::Timestamp;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "course")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub code: String,
    pub name: String,
    pub sort_key: String,
    pub teachers: Json<Vec<String>>,
    /// The words of the code, the name and the teachers.
    pub search_key: String,
    pub note: Option<String>,
    pub starts_on: NaiveDate,
    pub ends_on: NaiveDate,
    /// The branch whose days the term counts in, and that has the shelf.
    pub branch_id: Id,
    pub item_type_id: Option<Id>,
    pub shelf_id: Option<Id>,
    /// Whether the copies now have the course's type and shelf.
    pub is_running: bool,
    /// When the term next begins or ends.
    pub changes_at: Option<Timestamp>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Course;

    fn id(&self) -> Id {
        self.id
    }
}
