//! Copies, both physical and digital.

use chrono::NaiveDate;
use sea_orm::Condition;
use sea_orm::entity::prelude::*;
use serde::{Deserialize, Serialize};
use stemma_db::{Json, Record};
use stemma_model::entity::EditionSummary;
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::time::Timestamp;
use stemma_model::visibility::Viewer;

use crate::accounts::AccountId;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "item")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    /// The edition that the copy was entered under. The next five fields follow it as the catalog changes.
    pub entered_under: Option<Id>,
    pub instance_id: Option<Id>,
    pub work_id: Option<Id>,
    /// The id of the hub, or else of the work, or else of the copy. Copies and holds of a family share a queue.
    pub family_id: Id,
    pub edition: Option<Json<EditionSummary>>,
    /// The edition's title, which stays if the edition is deleted.
    pub edition_title: String,
    /// Whether the edition is hidden from the public. That too stays if the edition is deleted.
    pub edition_suppressed: bool,
    pub own_title: Option<String>,
    pub kind: ItemKind,
    pub barcode: Option<String>,
    pub barcode_key: Option<String>,
    pub call_number: Option<String>,
    /// Sorts by call number, and then by volume.
    pub shelf_key: String,
    pub volume: Option<String>,
    pub copy_number: Option<String>,
    /// The pieces that belong to the copy, such as `2 discs and a booklet`.
    pub materials: Option<String>,
    pub item_type_id: Option<Id>,
    /// Whether the item type is for use in the library only. It is copied here so that a status needs no join.
    pub has_reference_type: bool,
    /// The item type's fee. It is copied here so that a check-out need not read the type.
    pub loan_fee: Option<Money>,
    /// Set while a course's reserve list gives the copy its type, branch and shelf.
    pub reserve: Option<Json<Reserve>>,
    pub collection_id: Option<Id>,
    pub branch_id: Id,
    pub shelf_id: Option<Id>,
    pub url: Option<String>,
    pub needs_sign_in: bool,
    pub accession_number: String,
    /// The accession number if that is numeric, and otherwise 0.
    pub accession_serial: i64,
    pub accession_date: NaiveDate,
    /// Whether the imported date could not be read. `accession_date` is then only the day of the import.
    pub lacks_accession_date: bool,
    pub price: Option<Money>,
    pub replacement_price: Option<Money>,
    pub vendor_id: Option<Id>,
    pub cataloged_by: Option<AccountId>,
    /// A note for staff.
    pub note: Option<String>,
    pub public_note: Option<String>,
    /// Whether only staff see the copy.
    pub is_hidden: bool,
    pub mark: ItemCondition,
    /// The imported status that was not understood, and made the copy unavailable.
    pub imported_status: Option<String>,
    pub whereabouts: Whereabouts,
    /// The branch where the copy was last scanned.
    pub seen_at_id: Id,
    pub destination_id: Option<Id>,
    /// The open hold that the copy is set aside for.
    pub hold_id: Option<Id>,
    pub due_at: Option<Timestamp>,
    pub last_lent_on: Option<NaiveDate>,
    pub last_seen_on: Option<NaiveDate>,
    /// The number of loans in the system that the copy was imported from.
    pub earlier_loans: i32,
    /// For another library's copy, the day when that library wants it back. No loan runs past it.
    pub due_back_on: Option<NaiveDate>,
    /// Identifies the copy in its source file if it has no barcode.
    pub import_key: Option<i64>,
    /// Set only by the first release, which imported the row without keeping what the file said of each field.
    pub import_digest: Option<i64>,
    /// When the copy's public description last changed.
    pub changed_at: Timestamp,
    pub deleted_at: Option<Timestamp>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "super::branch::Entity", from = "Column::BranchId", to = "super::branch::Column::Id")]
    Branch,
    #[sea_orm(belongs_to = "super::shelf::Entity", from = "Column::ShelfId", to = "super::shelf::Column::Id")]
    Shelf,
    #[sea_orm(belongs_to = "super::vendor::Entity", from = "Column::VendorId", to = "super::vendor::Column::Id")]
    Vendor,
    #[sea_orm(belongs_to = "super::branch::Entity", from = "Column::SeenAtId", to = "super::branch::Column::Id")]
    SeenAt,
    #[sea_orm(belongs_to = "super::branch::Entity", from = "Column::DestinationId", to = "super::branch::Column::Id")]
    Destination,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Item;

    fn id(&self) -> Id {
        self.id
    }

    fn is_live() -> Condition {
        Condition::all().add(Column::DeletedAt.is_null())
    }
}

impl Model {
    /// Whether the public may know of the copy. [`is_public`] is the same test in SQL.
    pub fn is_public(&self) -> bool {
        !self.edition_suppressed && !self.is_hidden
    }

    pub fn is_seen_by(&self, viewer: Viewer) -> bool {
        viewer == Viewer::Staff || self.is_public()
    }
}

/// The condition that the public may know of a copy.
pub fn is_public() -> Condition {
    Condition::all().add(Column::EditionSuppressed.eq(false)).add(Column::IsHidden.eq(false))
}

/// The condition that a viewer may know of a copy.
pub fn is_seen_by(viewer: Viewer) -> Condition {
    match viewer {
        Viewer::Public => is_public(),
        Viewer::Staff => Condition::all(),
    }
}

impl super::Restorable for Model {
    const DELETED_AT: Column = Column::DeletedAt;
}

/// What a course's reserve list has changed of a copy.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reserve {
    /// What the copy returns to.
    pub usual: Placement,
    /// What the course gave it. A value that staff have changed since then stays when the course ends.
    pub given: Placement,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Placement {
    pub item_type: Option<Id>,
    pub branch: Id,
    pub shelf: Option<Id>,
}

/// The physical or digital form of a copy.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum ItemKind {
    #[default]
    #[sea_orm(string_value = "book")]
    Book,
    #[sea_orm(string_value = "periodical")]
    Periodical,
    #[sea_orm(string_value = "dvd")]
    Dvd,
    #[sea_orm(string_value = "cd")]
    Cd,
    #[sea_orm(string_value = "map")]
    Map,
    #[sea_orm(string_value = "score")]
    Score,
    #[sea_orm(string_value = "other")]
    Other,
    #[sea_orm(string_value = "ebook")]
    Ebook,
    #[sea_orm(string_value = "image")]
    Image,
}

/// How staff have marked a copy.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, EnumIter, DeriveActiveEnum, Serialize, Deserialize)]
#[sea_orm(rs_type = "String", db_type = "Text")]
#[serde(rename_all = "snake_case")]
pub enum ItemCondition {
    #[default]
    #[sea_orm(string_value = "circulating")]
    Circulating,
    #[sea_orm(string_value = "reference_only")]
    ReferenceOnly,
    #[sea_orm(string_value = "lost")]
    Lost,
    #[sea_orm(string_value = "damaged")]
    Damaged,
    #[sea_orm(string_value = "withdrawn")]
    Withdrawn,
    #[sea_orm(string_value = "disposed_of")]
    DisposedOf,
    #[sea_orm(string_value = "on_order")]
    OnOrder,
    #[sea_orm(string_value = "in_process")]
    InProcess,
    #[sea_orm(string_value = "restricted")]
    Restricted,
    #[sea_orm(string_value = "unavailable")]
    Unavailable,
}

impl ItemCondition {
    /// Whether the copy can be lent, at the latest once it is checked in. Holds can wait for such a copy.
    pub fn will_circulate(self) -> bool {
        matches!(self, Self::Circulating | Self::OnOrder | Self::InProcess)
    }
}

/// Where a copy is. Only check-outs, check-ins, marks and imports change it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum Whereabouts {
    #[default]
    #[sea_orm(string_value = "shelved")]
    Shelved,
    #[sea_orm(string_value = "on_loan")]
    OnLoan,
    #[sea_orm(string_value = "on_hold_shelf")]
    OnHoldShelf,
    #[sea_orm(string_value = "in_transit")]
    InTransit,
    /// Lent by the system that the copy was imported from. There is no loan here.
    #[sea_orm(string_value = "on_loan_elsewhere")]
    OnLoanElsewhere,
}
