//! The sea-orm entities of accounts and circulation, one module for each table.
//!
//! A column whose name ends in `_key` holds a folded text to search or sort by.

pub mod account;
pub mod bound_title;
pub mod branch;
pub mod bulk_change;
pub(crate) mod bulk_edit;
pub mod category;
pub mod charge;
pub mod collection;
pub mod course;
pub(crate) mod course_item;
pub mod enrollment;
pub mod entry;
pub mod exception;
pub(crate) mod first_code;
pub mod floor;
pub mod guardianship;
pub mod hold;
pub mod holdings_summary;
pub(crate) mod import_change;
pub(crate) mod imported_fields;
pub mod item;
pub mod item_type;
pub(crate) mod known_origin;
pub mod loan;
pub mod mail;
pub mod membership;
pub mod notice;
pub mod notice_loan;
pub(crate) mod password_reset;
pub mod patron;
pub mod patron_block;
pub mod patron_note;
pub(crate) mod patron_picture;
pub mod receipt;
pub mod region;
pub mod room;
pub mod school;
pub mod shelf;
pub(crate) mod sign_in_attempt;
pub(crate) mod stock_revision;
pub(crate) mod token;
pub mod vendor;

pub use branch::{Model as Branch, Zone};
pub use category::Model as Category;
pub use charge::{ChargeReason, Model as Charge};
pub use collection::Model as Collection;
pub use course::Model as Course;
pub use enrollment::Model as Enrollment;
pub use entry::{EntryKind, Model as Entry};
pub use exception::Model as Exception;
pub use floor::Model as Floor;
pub use hold::{HoldStatus, Model as Hold};
pub use holdings_summary::Model as HoldingsSummary;
pub use item::{ItemCondition, ItemKind, Model as Item, Placement, Reserve, Whereabouts};
pub use item_type::Model as ItemType;
pub use loan::{Model as Loan, Override, PastRenewal};
pub use mail::Model as Mail;
pub use notice::{Delivery, Model as Notice, NoticeKind};
pub use patron::Model as Patron;
pub use patron_block::{BlockKind, Model as PatronBlock};
pub use patron_note::{Model as PatronNote, NoteAudience};
pub use receipt::Model as Receipt;
pub use region::Model as Region;
pub use room::{Model as Room, RoomKind};
pub use school::{Model as School, SchoolKind};
pub use shelf::{Model as Shelf, ShelfKind};
pub use vendor::{Model as Vendor, VendorKind};

use rustc_hash::FxHashMap;
use sea_orm::sea_query::{Expr, IntoCondition, SelectStatement};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, Select};
use stemma_db::{ColumnOf, LoadModels, OwnedBy, Reader, Record, Result, batch};
use stemma_model::distinct;
use stemma_model::id::Id;
use stemma_model::time::Timestamp;

use crate::RESTORE_PERIOD;

/// A record that is only marked as deleted, and can be restored for a time.
pub trait Restorable: Record {
    const DELETED_AT: ColumnOf<Self>;

    /// Starts a query for the deleted rows that can still be restored.
    fn find_restorable(now: Timestamp) -> Select<Self::Entity> {
        Self::Entity::find().filter(Self::DELETED_AT.gt(now.plus(-RESTORE_PERIOD)))
    }
}

/// Returns a subquery for one column of the rows that meet a condition, including rows that are marked as deleted.
pub(crate) fn subquery(column: impl ColumnTrait, condition: impl IntoCondition) -> SelectStatement {
    SelectStatement::new().column(column.as_column_ref()).from(column.entity_name()).cond_where(condition).take()
}

/// Returns a subquery for the ids of the rows that are not marked as deleted.
fn live_ids<T: Record>() -> SelectStatement {
    subquery(T::id_column(), T::is_live())
}

/// Returns the condition that a column holds one of any number of ids.
pub(crate) fn is_among(db: &dyn Reader, column: impl ColumnTrait, ids: &[Id]) -> Expr {
    let array = batch::array(db.backend(), ids.iter().copied());
    batch::is_in_array(db.backend(), column.into_expr(), array.into())
}

/// Loads the oldest live row that meets a condition.
pub(crate) async fn load_first<T: Record>(db: &dyn Reader, condition: impl IntoCondition) -> Result<Option<T>> {
    T::find_live().filter(condition).order_by_asc(T::id_column()).load_one(db).await
}

/// Loads the rows whose column holds one of some ids, in id order, including rows that are marked as deleted.
pub(crate) async fn load_owned<T: Record>(db: &dyn Reader, column: ColumnOf<T>, owners: &[Id]) -> Result<Vec<T>> {
    T::Entity::find().order_by_asc(T::id_column()).owned_by(column, owners).load(db).await
}

/// Loads rows by id, in id order, including rows that are marked as deleted.
pub(crate) async fn load_by_ids<T: Record>(db: &dyn Reader, ids: &[Id]) -> Result<Vec<T>> {
    load_owned(db, T::id_column(), ids).await
}

/// Does the same as [`load_by_ids`], and returns the rows by id. The ids may repeat.
pub(crate) async fn load_map<T: Record>(db: &dyn Reader, ids: Vec<Id>) -> Result<FxHashMap<Id, T>> {
    let rows: Vec<T> = load_by_ids(db, &distinct(ids)).await?;
    Ok(rows.into_iter().map(|row| (row.id(), row)).collect())
}
