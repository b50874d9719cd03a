//! What patrons ask for, what the library orders, and what arrives.

pub mod deliveries;
pub mod funds;
pub mod matching;
pub mod orders;
pub mod privacy;
pub mod requests;
pub mod subscriptions;
pub mod suggestions;
pub mod tables;

pub use deliveries::{Consignment, EquipmentScan, Scan};
pub use funds::Spending;
pub use subscriptions::IssueArrival;
pub use tables::*;

use stemma_circulation::{Result, checking, refuse};
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::refusal::Code;

/// Makes it 13 digits. A blank one becomes none.
pub fn check_isbn(field: &'static str, text: &mut Option<String>) -> Result<()> {
    checking::optional_line(field, text)?;
    let Some(typed) = text else { return Ok(()) };
    // A scanner may add the five digits of the price's barcode.
    let has_add_on = typed.len() == 18 && typed.bytes().all(|digit| digit.is_ascii_digit());
    match Identifier::new(Scheme::Isbn, if has_add_on { &typed[..13] } else { typed }).filter(|isbn| isbn.valid) {
        Some(isbn) => *typed = isbn.value,
        None => return refuse(Code::Invalid, field, format!("\"{typed:.40}\" is not a valid ISBN.")),
    }
    Ok(())
}
