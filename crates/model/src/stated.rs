//! Copies and patrons as a file states them, before anything is looked up.

use std::collections::BTreeMap;

use crate::text::{digest, fold};

/// A field that a file may give for a copy or a patron.
pub trait StatedField: Copy + Ord + 'static {
    /// Every field, with its column headers separated by commas. The first header is the field's name.
    const HEADERS: &'static [(Self, &'static str)];

    /// Returns the field for a column header, ignoring case, spacing and punctuation.
    fn from_header(header: &str) -> Option<Self> {
        let wanted = fold(header).replace(' ', "");
        let is_wanted = |name: &str| name.replace(' ', "") == wanted;
        Self::HEADERS.iter().find(|(_, names)| names.split(", ").any(is_wanted)).map(|(field, _)| *field)
    }

    /// Returns the field's name, which is part of stored digests.
    fn name(self) -> &'static str {
        let names = Self::HEADERS.iter().find(|(field, _)| *field == self);
        names.and_then(|(_, names)| names.split(", ").next()).unwrap_or_default()
    }
}

/// A field of a copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum CopyField {
    Record,
    Isbn,
    Barcode,
    LocalId,
    Branch,
    Shelf,
    CallNumber,
    Volume,
    Kind,
    Title,
    AccessionNumber,
    AccessionDate,
    Price,
    Vendor,
    Address,
    Status,
    ReferenceOnly,
    Lost,
    Damaged,
    Withdrawn,
    Note,
}

impl StatedField for CopyField {
    const HEADERS: &'static [(Self, &'static str)] = &[
        (Self::Record, "record id, record number, record no, control number, bib id, biblionumber"),
        (Self::Isbn, "isbn, isbn 13, isbn 10"),
        (Self::Barcode, "barcode, bar code, item barcode"),
        (Self::LocalId, "item id, item number, copy id"),
        (Self::Branch, "branch, branch code, home branch, library, home library"),
        (Self::Shelf, "shelf, location, shelving location"),
        (Self::CallNumber, "call number, call no, item call number, shelf mark"),
        (Self::Volume, "volume, vol, enumeration, enumchron"),
        (Self::Kind, "copy kind, kind, item type, itype"),
        (Self::Title, "copy title"),
        (Self::AccessionNumber, "accession number, accession no, acc no, stock number, inventory number"),
        (Self::AccessionDate, "accession date, date accessioned, date acquired"),
        (Self::Price, "price, cost, purchase price"),
        (Self::Vendor, "vendor, supplier, bookseller, bookseller id"),
        (Self::Address, "copy url, uri"),
        (Self::Status, "status, copy status"),
        (Self::ReferenceOnly, "reference only, not for loan"),
        (Self::Lost, "lost, item lost"),
        (Self::Damaged, "damaged"),
        (Self::Withdrawn, "withdrawn"),
        (Self::Note, "copy note, item note"),
    ];
}

/// A field of a patron.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum PatronField {
    CardNumber,
    Name,
    GivenName,
    MiddleName,
    FamilyName,
    Category,
    Branch,
    Address,
    Region,
    Phone,
    Email,
    BirthDate,
    ExpiryDate,
    Guardian,
    School,
    StudentNumber,
}

impl StatedField for PatronField {
    const HEADERS: &'static [(Self, &'static str)] = &[
        (Self::CardNumber, "card number, card, card no, library card, patron barcode"),
        (Self::Name, "name, full name, display name"),
        (Self::GivenName, "given name, first name, forename"),
        (Self::MiddleName, "middle name"),
        (Self::FamilyName, "family name, last name, surname"),
        (Self::Category, "category, category code, patron category"),
        (Self::Branch, "branch, branch code, home branch, library, home library"),
        (Self::Address, "address"),
        (Self::Region, "region"),
        (Self::Phone, "phone, telephone, phone number, mobile"),
        (Self::Email, "email, email address"),
        (Self::BirthDate, "date of birth, birth date, dob"),
        (Self::ExpiryDate, "expiry date, expiry, expires, date expiry, expiration date"),
        (Self::Guardian, "guardian, guardian card, guardian card number"),
        (Self::School, "school"),
        (Self::StudentNumber, "student number, student id"),
    ];
}

/// The values that a file gives for one copy or patron. None is blank.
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

    /// Sets a field, unless the value is blank or the field already has one.
    pub fn add(&mut self, field: F, value: &str) {
        if !value.trim().is_empty() {
            self.0.entry(field).or_insert_with(|| value.trim().replace(['\u{a0}', '\t'], " "));
        }
    }

    /// Fills the fields that have no value from `other`.
    pub fn inherit(&mut self, other: &Self) {
        for (field, value) in &other.0 {
            self.add(*field, value);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Returns a digest of all the values. Digests are stored, so this must never change.
    pub fn digest(&self) -> i64 {
        let sorted: BTreeMap<&str, &str> = self.0.iter().map(|(field, value)| (field.name(), &**value)).collect();
        digest(sorted.into_iter().flat_map(<[&str; 2]>::from))
    }
}
