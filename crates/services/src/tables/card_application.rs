//! An application for a library card.

use chrono::NaiveDate;
use sea_orm::entity::prelude::*;
use stemma_circulation::accounts::AccountId;
use stemma_circulation::tables::{branch, patron, region};
use stemma_db::Record;
use stemma_model::id::{Id, Kind};
use stemma_model::time::Timestamp;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "card_application")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub given_name: Option<String>,
    pub family_name: String,
    pub street: String,
    pub town: String,
    pub postal_code: Option<String>,
    pub region_id: Option<Id>,
    pub email: Option<String>,
    pub phone: Option<String>,
    pub birth_date: Option<NaiveDate>,
    /// A minor's guardian, in the applicant's own words.
    pub guardian: Option<String>,
    pub branch_id: Id,
    pub status: ApplicationStatus,
    /// Why the application was declined.
    pub reason: Option<String>,
    /// The patron whom its approval created.
    pub patron_id: Option<Id>,
    pub created_at: Timestamp,
    pub decided_at: Option<Timestamp>,
    pub decided_by: Option<AccountId>,
}

/// The state of an application.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum ApplicationStatus {
    #[default]
    #[sea_orm(string_value = "pending")]
    Pending,
    #[sea_orm(string_value = "approved")]
    Approved,
    #[sea_orm(string_value = "declined")]
    Declined,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "region::Entity", from = "Column::RegionId", to = "region::Column::Id")]
    Region,
    #[sea_orm(belongs_to = "branch::Entity", from = "Column::BranchId", to = "branch::Column::Id")]
    Branch,
    #[sea_orm(belongs_to = "patron::Entity", from = "Column::PatronId", to = "patron::Column::Id")]
    Patron,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Application;

    fn id(&self) -> Id {
        self.id
    }
}

impl Model {
    pub fn name(&self) -> String {
        match &self.given_name {
            Some(given_name) => format!("{given_name} {}", self.family_name),
            None => self.family_name.clone(),
        }
    }

    pub fn address(&self) -> String {
        match &self.postal_code {
            Some(postal_code) => format!("{}\n{} {postal_code}", self.street, self.town),
            None => format!("{}\n{}", self.street, self.town),
        }
    }
}
