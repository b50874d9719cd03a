//! A job that a printer must be told to stop. The row outlasts the job's patron and its printer.

use sea_orm::entity::prelude::*;
use stemma_model::id::Id;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "print_recall")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub job_id: Id,
    pub address: String,
    /// The number that the printer gave the job.
    pub printer_number: i32,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
