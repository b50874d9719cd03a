//! An order from one vendor.

use sea_orm::entity::prelude::*;
use stemma_circulation::accounts::AccountId;
use stemma_circulation::tables::{branch, vendor};
use stemma_db::Record;
use stemma_model::id::{Id, Kind};
use stemma_model::time::Timestamp;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "purchase_order")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub vendor_id: Option<Id>,
    /// A copy of the vendor's name, which outlasts the vendor.
    pub vendor_name: String,
    pub fund_id: Id,
    pub branch_id: Id,
    /// The budget year in which the order was placed.
    pub year: Option<i32>,
    pub status: OrderStatus,
    pub reference: Option<String>,
    pub note: Option<String>,
    pub created_at: Timestamp,
    pub placed_at: Option<Timestamp>,
    pub placed_by: Option<AccountId>,
}

/// The state of an order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum OrderStatus {
    #[default]
    #[sea_orm(string_value = "draft")]
    Draft,
    #[sea_orm(string_value = "placed")]
    Placed,
    #[sea_orm(string_value = "partly_received")]
    PartlyReceived,
    #[sea_orm(string_value = "received")]
    Received,
    #[sea_orm(string_value = "cancelled")]
    Cancelled,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "vendor::Entity", from = "Column::VendorId", to = "vendor::Column::Id")]
    Vendor,
    #[sea_orm(belongs_to = "super::fund::Entity", from = "Column::FundId", to = "super::fund::Column::Id")]
    Fund,
    #[sea_orm(belongs_to = "branch::Entity", from = "Column::BranchId", to = "branch::Column::Id")]
    Branch,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::PurchaseOrder;

    fn id(&self) -> Id {
        self.id
    }
}

/// The statuses of an order of which something is still to come.
pub const AWAITED: [OrderStatus; 2] = [OrderStatus::Placed, OrderStatus::PartlyReceived];
