//! The schools that patrons study at.

use sea_orm::Condition;
use sea_orm::entity::prelude::*;
use stemma_db::Record;
use stemma_model::id::{Id, Kind};

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "enrollment")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub patron_id: Id,
    pub school_id: Id,
    pub student_number: String,
    pub is_confirmed: bool,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "super::patron::Entity", from = "Column::PatronId", to = "super::patron::Column::Id")]
    Patron,
    #[sea_orm(belongs_to = "super::school::Entity", from = "Column::SchoolId", to = "super::school::Column::Id")]
    School,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Enrollment;

    fn id(&self) -> Id {
        self.id
    }

    fn is_live() -> Condition {
        Condition::all().add(Column::PatronId.in_subquery(super::live_ids::<super::Patron>()))
    }
}
