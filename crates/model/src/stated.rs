//! Copies and patrons as a file states them, before anything is looked up.

use std::collections::BTreeMap;

use crate::text::{digest, fold};

/// One of the things that a file may say about a copy or a patron.
pub trait StatedField: Copy + Ord + 'static {
    /// Each with the headers that it is known by. The first is its name.
    const HEADERS: &'static [(Self, &'static str)];

    /// In any case, spacing and punctuation.
    fn from_header(header: &str) -> Option<Self> {
        let wanted = fold(header).replace(' ', "");
        let is_wanted = |name: &str| name.replace(' ', "") == wanted;
        Self::HEADERS.iter().find(|(_, names)| names.split(", ").any(is_wanted)).map(|(field, _)| *field)
    }

    fn name(self) -> &'static str {
        let names = Self::HEADERS.iter().find(|(field, _)| *field == self);
        names.and_then(|(_, names)| names.split(", ").next()).unwrap_or_default()
    }
}

macro_rules! stated_fields {
    ($group:ident { $($field:ident: $headers:literal,)+ }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum $group { $($field),+ }

        impl StatedField for $group {
            const HEADERS: &'static [(Self, &'static str)] = &[$((Self::$field, $headers)),+];
        }
    };
}

stated_fields!(CopyField {
    Record: "record id, record number, record no, control number, bib id, biblionumber",
    Isbn: "isbn, isbn 13, isbn 10",
    Barcode: "barcode, bar code, item barcode",
    LocalId: "item id, item number, copy id",
    Branch: "branch, branch code, home branch, library, home library",
    Shelf: "shelf, location, shelving location",
    CallNumber: "call number, call no, item call number, shelf mark",
    Volume: "volume, vol, enumeration, enumchron",
    Kind: "copy kind, kind, item type, itype",
    Title: "copy title",
    AccessionNumber: "accession number, accession no, acc no, stock number, inventory number",
    AccessionDate: "accession date, date accessioned, date acquired",
    Price: "price, cost, purchase price",
    Vendor: "vendor, supplier, bookseller, bookseller id",
    Address: "copy url, uri",
    Status: "status, copy status",
    ReferenceOnly: "reference only, not for loan",
    Lost: "lost, item lost",
    Damaged: "damaged",
    Withdrawn: "withdrawn",
    Note: "copy note, item note",
});

stated_fields!(PatronField {
    CardNumber: "card number, card, card no, library card, patron barcode",
    Name: "name, full name, display name",
    GivenName: "given name, first name, forename",
    MiddleName: "middle name",
    FamilyName: "family name, last name, surname",
    Category: "category, category code, patron category",
    Branch: "branch, branch code, home branch, library, home library",
    Address: "address",
    Region: "region",
    Phone: "phone, telephone, phone number, mobile",
    Email: "email, email address",
    BirthDate: "date of birth, birth date, dob",
    ExpiryDate: "expiry date, expiry, expires, date expiry, expiration date",
    Guardian: "guardian, guardian card, guardian card number",
    School: "school",
    StudentNumber: "student number, student id",
});

/// No value is blank.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stated<F>(BTreeMap<F, String>);

pub type StatedCopy = Stated<CopyField>;
pub type StatedPatron = Stated<PatronField>;

impl<F> Default for Stated<F> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<F: StatedField> Stated<F> {
    pub fn get(&self, field: F) -> Option<&str> {
        self.0.get(&field).map(String::as_str)
    }

    /// The first value of a field stands.
    pub fn add(&mut self, field: F, value: &str) {
        if !value.trim().is_empty() {
            self.0.entry(field).or_insert_with(|| value.trim().replace(['\u{a0}', '\t'], " "));
        }
    }

    /// Takes what it does not say itself from another.
    pub fn inherit(&mut self, other: &Self) {
        other.0.iter().for_each(|(field, value)| self.add(*field, value));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Digests are stored, so this must never change.
    pub fn digest(&self) -> i64 {
        let sorted: BTreeMap<&str, &str> = self.0.iter().map(|(field, value)| (field.name(), &**value)).collect();
        digest(sorted.into_iter().flat_map(<[&str; 2]>::from))
    }
}
