//! A patron's request that the library buy a title.

use sea_orm::entity::prelude::*;
use stemma_circulation::tables::{branch, hold, patron};
use stemma_db::Record;
use stemma_model::id::{Id, Kind};
use stemma_model::time::Timestamp;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "purchase_request")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub patron_id: Id,
    pub title: String,
    pub author: Option<String>,
    pub isbn: Option<String>,
    /// The work or edition, if the catalog describes it.
    pub target_id: Option<Id>,
    pub note: Option<String>,
    pub pickup_branch_id: Id,
    pub status: RequestStatus,
    pub reply: Option<String>,
    /// The order line that answers the request.
    pub line_id: Option<Id>,
    /// The hold that the patron got when the title arrived.
    pub hold_id: Option<Id>,
    pub created_at: Timestamp,
    pub closed_at: Option<Timestamp>,
}

/// The state of a purchase request.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum RequestStatus {
    #[default]
    #[sea_orm(string_value = "open")]
    Open,
    #[sea_orm(string_value = "ordered")]
    Ordered,
    #[sea_orm(string_value = "bought")]
    Bought,
    #[sea_orm(string_value = "declined")]
    Declined,
    #[sea_orm(string_value = "cancelled")]
    Cancelled,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "patron::Entity", from = "Column::PatronId", to = "patron::Column::Id")]
    Patron,
    #[sea_orm(belongs_to = "branch::Entity", from = "Column::PickupBranchId", to = "branch::Column::Id")]
    PickupBranch,
    #[sea_orm(belongs_to = "super::order_line::Entity", from = "Column::LineId", to = "super::order_line::Column::Id")]
    Line,
    #[sea_orm(belongs_to = "hold::Entity", from = "Column::HoldId", to = "hold::Column::Id")]
    Hold,
}

impl Related<super::order_line::Entity> for Entity {
    fn to() -> RelationDef {
        Relation::Line.def()
    }
}

impl Related<hold::Entity> for Entity {
    fn to() -> RelationDef {
        Relation::Hold.def()
    }
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::PurchaseRequest;

    fn id(&self) -> Id {
        self.id
    }
}
