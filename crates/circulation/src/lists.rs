//! The lists that staff work from.

use chrono::{Months, NaiveDate};

use crate::stock::Stock;
use crate::tables::{Item, Patron};
use crate::{GRACE, checking};
use stemma_db::Result;
use stemma_db::listing::{Listing, Order};
use stemma_db::query::{Reader, Record, sql};
use stemma_model::id::Id;
use stemma_model::text::fold;
use stemma_model::time::Timestamp;

const MAX_WORDS: usize = 10;

pub const SHELF_ORDER: Order = Order::Alphabetic("shelf_key");

/// Those that can still be restored, the latest first.
pub fn restorable<T: Record>(now: Timestamp) -> Listing<T> {
    Listing::where_only(sql!("deleted_at > ?", now.plus(-GRACE))).by(Order::Falling("deleted_at"))
}

/// By a whole card number, email address, phone number or student number, or by the starts of words in the name.
pub fn patrons_matching(text: &str) -> Listing<Patron> {
    let (text, folded) = (text.trim(), fold(text));
    let mut by_name = sql!(if folded.is_empty() { "FALSE" } else { "TRUE" });
    for word in folded.split(' ').take(MAX_WORDS) {
        let word = word.replace(['%', '_', '\\'], "");
        // Unspaced scripts have no starts of words.
        by_name = by_name.and(sql!(
            "' ' || name_key LIKE ?",
            if word.is_ascii() { format!("% {word}%") } else { format!("%{word}%") }
        ));
    }
    let by_number = "card_key = ? OR LOWER(email) = LOWER(?) OR phone = ?
        OR id IN (SELECT patron_id FROM enrollment WHERE student_number = ?) OR";
    Listing::all().and(sql!(by_number, checking::code_key(text), text, text, text).then(by_name))
}

/// Copies on their shelves that have been neither lent nor acquired for some years, in shelf order.
pub fn to_weed(today: NaiveDate, years: u32) -> Listing<Item> {
    let since = today.checked_sub_months(Months::new(years * 12)).unwrap_or_default();
    let idle = "COALESCE(last_lent_on, accession_date) <= ? AND whereabouts = 'shelved' AND barcode IS NOT NULL
        AND mark NOT IN ('disposed_of', 'reference_only')";
    Listing::all().and(sql!(idle, since)).by(SHELF_ORDER)
}

/// Copies on a hold shelf that no hold has any longer. A scan sends each on its way.
pub fn to_clear() -> Listing<Item> {
    Listing::all().and(sql!("whereabouts = 'on_hold_shelf' AND hold_id IS NULL")).by(SHELF_ORDER)
}

/// Each waiting hold that a spare copy could fill, with that copy, in shelf order.
pub async fn to_fetch(sql: &dyn Reader, branch: Option<Id>, now: Timestamp) -> Result<Vec<(Id, Item)>> {
    let queued = sql!("SELECT DISTINCT family_id FROM hold WHERE closed_at IS NULL AND status = 'waiting'");
    let stocks = Stock::of_each(sql, &sql.values::<Id>(queued).await?, now).await?;
    let pairs = stocks.values().flat_map(Stock::to_fetch).map(|(claim, copy)| (copy.id, claim.id));
    let holds: rustc_hash::FxHashMap<Id, Id> = pairs.collect();
    let mut copies: Vec<Item> = sql.under("id", &holds.keys().copied().collect::<Vec<_>>(), "TRUE").await?;
    copies.retain(|item| branch.is_none_or(|branch| item.seen_at_id == branch));
    copies.sort_by(|one, other| {
        (one.seen_at_id, &one.shelf_key, one.id).cmp(&(other.seen_at_id, &other.shelf_key, other.id))
    });
    Ok(copies.into_iter().map(|item| (holds[&item.id], item)).collect())
}
