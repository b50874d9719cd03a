//! A delivery that a librarian has signed off.

use sea_orm::entity::prelude::*;
use stemma_circulation::accounts::AccountId;
use stemma_circulation::tables::{branch, vendor};
use stemma_db::Record;
use stemma_model::id::{Id, Kind};
use stemma_model::time::Timestamp;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "delivery")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub order_id: Option<Id>,
    pub vendor_id: Option<Id>,
    pub branch_id: Id,
    pub note: Option<String>,
    pub received_at: Timestamp,
    pub received_by: Option<AccountId>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(
        belongs_to = "super::purchase_order::Entity",
        from = "Column::OrderId",
        to = "super::purchase_order::Column::Id"
    )]
    Order,
    #[sea_orm(belongs_to = "vendor::Entity", from = "Column::VendorId", to = "vendor::Column::Id")]
    Vendor,
    #[sea_orm(belongs_to = "branch::Entity", from = "Column::BranchId", to = "branch::Column::Id")]
    Branch,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Shipment;

    fn id(&self) -> Id {
        self.id
    }
}
