//! The loans that each notice names, so that the notice can be forgotten with them.

use sea_orm::entity::prelude::*;
use stemma_model::id::Id;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "notice_loan")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub notice_id: Id,
    #[sea_orm(primary_key, auto_increment = false)]
    pub loan_id: Id,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "super::notice::Entity", from = "Column::NoticeId", to = "super::notice::Column::Id")]
    Notice,
    #[sea_orm(belongs_to = "super::loan::Entity", from = "Column::LoanId", to = "super::loan::Column::Id")]
    Loan,
}

impl ActiveModelBehavior for ActiveModel {}
