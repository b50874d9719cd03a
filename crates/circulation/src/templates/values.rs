//! The values that templates can print. The examples are what a preview shows.

use serde::Serialize;

use crate::tables::{Branch, Item, Patron};

/// How many characters of a card number are printed.
const CARD_CHARS_SHOWN: usize = 4;

#[derive(Default, Serialize)]
pub struct PatronValues {
    name: String,
    given_name: Option<String>,
    family_name: Option<String>,
    card: String,
}

impl From<&Patron> for PatronValues {
    fn from(patron: &Patron) -> Self {
        Self {
            name: patron.name.clone(),
            given_name: patron.given_name.clone(),
            family_name: patron.family_name.clone(),
            card: masked_card(patron),
        }
    }
}

/// Returns only the end of a card number, since the number is a username and a slip may be left in a book.
pub fn masked_card(patron: &Patron) -> String {
    let hidden = patron.card_number.chars().count().saturating_sub(CARD_CHARS_SHOWN);
    format!("…{}", patron.card_number.chars().skip(hidden).collect::<String>())
}

#[derive(Serialize)]
pub struct BranchValues {
    name: String,
    address: Option<String>,
}

impl From<&Branch> for BranchValues {
    fn from(branch: &Branch) -> Self {
        Self { name: branch.name.clone(), address: branch.address.clone() }
    }
}

#[derive(Default, Serialize)]
pub struct ItemValues {
    title: String,
    volume: Option<String>,
    call_number: Option<String>,
    barcode: Option<String>,
}

impl From<&Item> for ItemValues {
    fn from(item: &Item) -> Self {
        Self {
            title: item.title().into(),
            volume: item.volume.clone(),
            call_number: item.call_number.clone(),
            barcode: item.barcode.clone(),
        }
    }
}

/// One loan in a notice.
#[derive(Serialize)]
pub struct LoanValues {
    #[serde(flatten)]
    pub item: ItemValues,
    pub branch: String,
    pub due: String,
    /// The due day in ISO 8601, for a library that writes in another language than English.
    pub due_date: String,
    pub is_overdue: bool,
    pub renews_automatically: bool,
    pub fine: Option<String>,
    /// What was charged for the copy's loss.
    pub charge: Option<String>,
    /// Why the loan was not renewed.
    pub reason: Option<String>,
}

pub fn example_patron() -> PatronValues {
    PatronValues::from(&Patron {
        name: "Ada Okoro".into(),
        given_name: Some("Ada".into()),
        family_name: Some("Okoro".into()),
        card_number: "20004821".into(),
        ..Patron::default()
    })
}

pub fn example_branch(name: &str) -> BranchValues {
    BranchValues { name: name.into(), address: Some("1 Harbour Road".into()) }
}

pub fn example_item(title: &str, volume: Option<&str>) -> ItemValues {
    ItemValues {
        title: title.into(),
        volume: volume.map(String::from),
        call_number: Some("598 MAR".into()),
        barcode: Some("31234000117".into()),
    }
}
