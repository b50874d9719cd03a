//! A form that staff have designed.

use sea_orm::entity::prelude::*;
use stemma_circulation::accounts::AccountId;
use stemma_circulation::tables::branch;
use stemma_db::{Json, Record};
use stemma_model::id::{Id, Kind};
use stemma_model::time::Timestamp;

use crate::forms::Field;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "form")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub name: String,
    pub name_key: String,
    pub description: Option<String>,
    pub fields: Json<Vec<Field>>,
    /// A form with no branch is for all of them.
    pub branch_id: Option<Id>,
    pub is_open: bool,
    pub allows_guests: bool,
    pub created_at: Timestamp,
    pub created_by: Option<AccountId>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "branch::Entity", from = "Column::BranchId", to = "branch::Column::Id")]
    Branch,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Form;

    fn id(&self) -> Id {
        self.id
    }
}
