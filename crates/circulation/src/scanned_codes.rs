//! Keeps the numbers of cards and the barcodes of copies apart, since the desk scans both into one field.
//!
//! Imports are not checked, because another system may have numbered each from 1.

use stemma_model::refusal::Code;

use crate::tables::{Item, Patron};
use crate::{Result, Transaction, refuse};

/// Refuses a new or changed card number that is a copy's barcode.
pub async fn check_card(tx: &Transaction<'_>, patron: &Patron, before: Option<&Patron>) -> Result<()> {
    if before.is_none_or(|before| before.card_key != patron.card_key)
        && Item::by_barcode(tx.db(), &patron.card_number).await?.is_some()
    {
        return refuse(Code::Conflict, "cardNumber", "This number is the barcode of a copy.");
    }
    Ok(())
}

/// Refuses a new or changed barcode that is a card's number.
pub async fn check_barcode(tx: &Transaction<'_>, item: &Item, before: Option<&Item>) -> Result<()> {
    if before.is_none_or(|before| before.barcode_key != item.barcode_key)
        && let Some(barcode) = &item.barcode
        && Patron::by_card(tx.db(), barcode).await?.is_some()
    {
        return refuse(Code::Conflict, "barcode", "This barcode is the number of a patron's card.");
    }
    Ok(())
}
