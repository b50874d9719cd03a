//! One issue of a subscription.

use chrono::NaiveDate;
use sea_orm::entity::prelude::*;
use stemma_circulation::tables::item;
use stemma_db::Record;
use stemma_model::id::{Id, Kind};
use stemma_model::time::Timestamp;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "subscription_issue")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub subscription_id: Id,
    pub label: String,
    pub status: IssueStatus,
    pub expected_on: NaiveDate,
    /// The end of the days of grace.
    pub late_at: Timestamp,
    /// The last time that the vendor was asked for the issue.
    pub claimed_at: Option<Timestamp>,
    pub received_at: Option<Timestamp>,
    pub item_id: Option<Id>,
}

/// Whether an issue has arrived.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum IssueStatus {
    #[default]
    #[sea_orm(string_value = "expected")]
    Expected,
    #[sea_orm(string_value = "received")]
    Received,
    #[sea_orm(string_value = "missing")]
    Missing,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(
        belongs_to = "super::subscription::Entity",
        from = "Column::SubscriptionId",
        to = "super::subscription::Column::Id"
    )]
    Subscription,
    #[sea_orm(belongs_to = "item::Entity", from = "Column::ItemId", to = "item::Column::Id")]
    Item,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Issue;

    fn id(&self) -> Id {
        self.id
    }
}
