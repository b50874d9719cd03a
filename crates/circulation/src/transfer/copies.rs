//! The table of copies.

use sea_orm::ActiveEnum;
use stemma_cataloging::find;
use stemma_db::{Database, Result};
use stemma_model::id::Id;

use super::{Names, flag, text};
use crate::tables::{Branch, Item, ItemCondition, Whereabouts, load_map};

pub const HEADER: [&str; 29] = [
    "record id",
    "title",
    "barcode",
    "branch",
    "holding branch",
    "shelf",
    "call number",
    "volume",
    "copy number",
    "copy kind",
    "item type",
    "collection",
    "copy title",
    "materials",
    "accession number",
    "accession date",
    "price",
    "replacement price",
    "vendor",
    "copy url",
    "needs sign in",
    "status",
    "copy hidden",
    "on loan",
    "earlier loans",
    "last lent",
    "last seen",
    "copy note",
    "public copy note",
];

pub async fn rows(database: &Database, names: &Names, items: &[Item]) -> Result<Vec<[String; 29]>> {
    let editions: Vec<Id> = items.iter().filter_map(|item| item.instance_id).collect();
    let numbers = find::record_numbers(database.reader(), &editions).await?;
    let branches = load_map::<Branch>(database.reader(), items.iter().map(|item| item.branch_id).collect()).await?;
    let row = |item: &Item| {
        let usual = item.usual_placement();
        // A MARC export numbers a record that has no number by its edition's id.
        let number = item.instance_id.map(|id| numbers.get(&i64::from(id)).cloned().unwrap_or(id.to_string()));
        let due_on = item.due_at.zip(branches.get(&item.branch_id)).map(|(due_at, branch)| branch.day_of(due_at));
        let loan_elsewhere = match item.whereabouts {
            Whereabouts::OnLoanElsewhere => due_on.map_or(flag(true), |day| day.to_string()),
            _ => String::new(),
        };
        [
            text(number),
            item.edition_title.clone(),
            text(item.barcode.as_ref()),
            names.of(usual.branch),
            names.of(item.seen_at_id),
            names.of(usual.shelf),
            text(item.call_number.as_ref()),
            text(item.volume.as_ref()),
            text(item.copy_number.as_ref()),
            item.kind.to_value(),
            names.of(usual.item_type),
            names.of(item.collection_id),
            text(item.own_title.as_ref()),
            text(item.materials.as_ref()),
            item.accession_number.clone(),
            text(item.known_accession_date()),
            text(item.price),
            text(item.replacement_price),
            names.of(item.vendor_id),
            text(item.url.as_ref()),
            flag(item.needs_sign_in),
            status(item),
            flag(item.is_hidden),
            loan_elsewhere,
            item.earlier_loans.to_string(),
            text(item.last_lent_on),
            text(item.last_seen_on),
            text(item.note.as_ref()),
            text(item.public_note.as_ref()),
        ]
    };
    Ok(items.iter().map(row).collect())
}

fn status(item: &Item) -> String {
    match item.mark {
        ItemCondition::Circulating => "available".into(),
        mark => item.imported_status.clone().unwrap_or_else(|| mark.to_value().replace('_', " ")),
    }
}
