//! Holds, both open and closed.

use chrono::NaiveDate;
use sea_orm::entity::prelude::*;
use stemma_db::{Json, Record};
use stemma_model::id::{Id, Kind};
use stemma_model::shelving::EditionChoice;
use stemma_model::time::Timestamp;

use super::Override;
use crate::accounts::AccountId;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "hold")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub patron_id: Id,
    /// What the hold was placed on. The next three fields follow it as the catalog changes.
    pub placed_on: Id,
    pub target_id: Id,
    pub family_id: Id,
    pub title: String,
    pub editions: Json<EditionChoice>,
    pub volume: Option<String>,
    pub pickup_branch_id: Id,
    /// With the id, this gives the hold's place in the queue.
    pub placed_at: Timestamp,
    /// Stands in for `placed_at` in the queue. For an imported hold it is its priority, which is before any real time.
    pub queued_at: Option<Timestamp>,
    pub placed_by: Option<AccountId>,
    pub wanted_from: Option<NaiveDate>,
    pub wanted_until: Option<NaiveDate>,
    pub is_paused: bool,
    pub paused_until: Option<NaiveDate>,
    /// The hold is passed over until this time, because it is paused or not yet wanted.
    pub sleeps_until: Option<Timestamp>,
    pub status: HoldStatus,
    pub item_id: Option<Id>,
    pub expires_at: Option<Timestamp>,
    pub closed_at: Option<Timestamp>,
    pub overrides: Json<Vec<Override>>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "super::patron::Entity", from = "Column::PatronId", to = "super::patron::Column::Id")]
    Patron,
    #[sea_orm(belongs_to = "super::branch::Entity", from = "Column::PickupBranchId", to = "super::branch::Column::Id")]
    PickupBranch,
    #[sea_orm(belongs_to = "super::item::Entity", from = "Column::ItemId", to = "super::item::Column::Id")]
    Item,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Hold;

    fn id(&self) -> Id {
        self.id
    }
}

/// The stage that a hold has reached.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum HoldStatus {
    #[default]
    #[sea_orm(string_value = "waiting")]
    Waiting,
    #[sea_orm(string_value = "in_transit")]
    InTransit,
    #[sea_orm(string_value = "ready")]
    Ready,
    #[sea_orm(string_value = "fulfilled")]
    Fulfilled,
    #[sea_orm(string_value = "cancelled")]
    Cancelled,
    #[sea_orm(string_value = "expired")]
    Expired,
}
