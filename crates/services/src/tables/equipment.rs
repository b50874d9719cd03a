//! A computer, printer, scanner or other machine.

use sea_orm::Condition;
use sea_orm::entity::prelude::*;
use stemma_circulation::accounts::AccountId;
use stemma_circulation::tables::{branch, vendor};
use stemma_db::Record;
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::time::Timestamp;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "equipment")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub name: String,
    pub name_key: String,
    pub kind: EquipmentKind,
    pub branch_id: Id,
    pub model: Option<String>,
    pub serial_number: Option<String>,
    pub vendor_id: Option<Id>,
    pub operating_system: Option<String>,
    /// This is set for a printer, and for nothing else.
    pub printer_kind: Option<PrinterKind>,
    pub is_color: bool,
    pub is_two_sided: bool,
    pub takes_jobs: bool,
    /// The price of one page, or of one 3D object.
    pub price: Money,
    pub color_price: Option<Money>,
    /// The IPP address of a printer. Staff print by hand on a printer that has none.
    pub address: Option<String>,
    pub added_by: Option<AccountId>,
    pub deleted_at: Option<Timestamp>,
}

/// The kind of a piece of equipment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum EquipmentKind {
    #[default]
    #[sea_orm(string_value = "other")]
    Other,
    #[sea_orm(string_value = "computer")]
    Computer,
    #[sea_orm(string_value = "printer")]
    Printer,
    #[sea_orm(string_value = "scanner")]
    Scanner,
}

/// The way in which a printer prints.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum PrinterKind {
    #[default]
    #[sea_orm(string_value = "laser")]
    Laser,
    #[sea_orm(string_value = "ink")]
    Ink,
    #[sea_orm(string_value = "3d")]
    ThreeD,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "branch::Entity", from = "Column::BranchId", to = "branch::Column::Id")]
    Branch,
    #[sea_orm(belongs_to = "vendor::Entity", from = "Column::VendorId", to = "vendor::Column::Id")]
    Vendor,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Equipment;

    fn id(&self) -> Id {
        self.id
    }

    fn is_live() -> Condition {
        Condition::all().add(Column::DeletedAt.is_null())
    }
}

impl Model {
    pub fn is_3d(&self) -> bool {
        self.printer_kind == Some(PrinterKind::ThreeD)
    }
}
