//! Finds editions by what is on the labels of their copies.

use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use stemma_db::{Load, Reader, Result};
use stemma_model::distinct;
use stemma_model::id::Id;

use crate::checking;
use crate::copies::call_number_key;
use crate::tables::item::{Column, Entity};

/// No barcode or call number is longer.
const MAX_LABEL_BYTES: usize = 100;
const MAX_COPIES: u64 = 1_000;

/// Returns the editions that have a copy with this barcode or call number. Hidden copies count, so it is for staff.
///
/// A call number that has a digit may be given without its last parts.
pub async fn editions_labeled(db: &dyn Reader, text: &str) -> Result<Vec<Id>> {
    let text = text.trim();
    if text.len() > MAX_LABEL_BYTES || text.contains(char::is_control) || !text.contains(char::is_alphanumeric) {
        return Ok(Vec::new());
    }
    let key = call_number_key(text);
    // In a key, U+0001 comes before a volume, and a space before any further part.
    let past_last = if text.contains(|letter: char| letter.is_ascii_digit()) { '!' } else { '\u{2}' };
    let by_call_number =
        Condition::all().add(Column::ShelfKey.gte(&key)).add(Column::ShelfKey.lt(format!("{key}{past_last}")));
    let mut editions = Vec::new();
    for condition in [Condition::all().add(Column::BarcodeKey.eq(checking::code_key(text))), by_call_number] {
        let copies = Entity::find().filter(condition).filter(Column::DeletedAt.is_null());
        let query = copies.select_only().column(Column::InstanceId).order_by_asc(Column::ShelfKey).limit(MAX_COPIES);
        editions.extend(query.load_values::<Option<Id>>(db).await?.into_iter().flatten());
    }
    Ok(distinct(editions))
}
