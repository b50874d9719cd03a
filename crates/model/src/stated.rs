//! Copies, patrons, loans, holds and balances as a file states them, before anything is looked up.

use std::collections::BTreeMap;

use crate::text::fold;

/// A field that a file may give for a copy or a patron.
pub trait StatedField: Copy + Ord + 'static {
    /// Every field, with its column headers separated by commas. The first header is the field's name.
    const HEADERS: &'static [(Self, &'static str)];
    /// The fields that hold a date. Readers write it as year-month-day, or leave it as it came if they cannot read it.
    const DATES: &'static [Self];
    /// The fields that say how things stand for a time, so that an empty cell ends what an earlier file said.
    const STATES: &'static [Self];
    /// The fields that may hold a whole number, in which a spreadsheet's thousands separators mean nothing.
    const WHOLE_NUMBERS: &'static [Self];

    /// Returns the field for a column header, ignoring case, spacing and punctuation.
    fn from_header(header: &str) -> Option<Self> {
        let wanted = fold(header).replace(' ', "");
        let is_wanted = |name: &str| name.replace(' ', "") == wanted;
        Self::HEADERS.iter().find(|(_, names)| names.split(", ").any(is_wanted)).map(|(field, _)| *field)
    }

    /// Returns the field's name in messages.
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
    HoldingBranch,
    Shelf,
    CallNumber,
    Volume,
    CopyNumber,
    Kind,
    ItemType,
    Collection,
    Title,
    Materials,
    AccessionNumber,
    AccessionDate,
    Price,
    ReplacementPrice,
    Vendor,
    Address,
    NeedsSignIn,
    Status,
    UseRestriction,
    LoanType,
    ReferenceOnly,
    Restricted,
    Lost,
    Damaged,
    Withdrawn,
    Hidden,
    DueDate,
    Loans,
    LastLent,
    LastSeen,
    Note,
    PublicNote,
    /// What a location holds of a serial or a set, such as `v.1-40 (1960-1999)`.
    Holdings,
}

impl StatedField for CopyField {
    const HEADERS: &'static [(Self, &'static str)] = &[
        (Self::Record, "record id, record number, record no, control number, bib id, biblionumber"),
        (Self::Isbn, "isbn, isbn 13, isbn 10"),
        (Self::Barcode, "barcode, bar code, item barcode"),
        (Self::LocalId, "item id, item number, copy id"),
        (Self::Branch, "branch, branch code, home branch, library, home library"),
        (Self::HoldingBranch, "holding branch, current branch, current library"),
        (Self::Shelf, "shelf, location, shelving location"),
        (Self::CallNumber, "call number, call no, item call number, shelf mark"),
        (Self::Volume, "volume, vol, enumeration, enumchron"),
        (Self::CopyNumber, "copy number, copy no"),
        (Self::Kind, "copy kind, kind"),
        (Self::ItemType, "item type, itype"),
        (Self::Collection, "collection, collection code, ccode"),
        (Self::Title, "copy title"),
        (Self::Materials, "materials, materials specified"),
        (Self::AccessionNumber, "accession number, accession no, acc no, stock number, inventory number"),
        (Self::AccessionDate, "accession date, date accessioned, date acquired"),
        (Self::Price, "price, cost, purchase price"),
        (Self::ReplacementPrice, "replacement price, replacement cost"),
        (Self::Vendor, "vendor, supplier, bookseller, bookseller id"),
        (Self::Address, "copy url, uri"),
        (Self::NeedsSignIn, "needs sign in"),
        (Self::Status, "status, copy status, item status"),
        (Self::UseRestriction, "use restriction, use restrictions"),
        (Self::LoanType, "loan type"),
        (Self::ReferenceOnly, "reference only, not for loan"),
        (Self::Restricted, "restricted"),
        (Self::Lost, "lost, item lost"),
        (Self::Damaged, "damaged"),
        (Self::Withdrawn, "withdrawn"),
        (Self::Hidden, "copy hidden, hidden"),
        (Self::DueDate, "due date, date due, on loan"),
        (Self::Loans, "total loans, earlier loans, issues, total checkouts"),
        (Self::LastLent, "last lent, date last borrowed"),
        (Self::LastSeen, "last seen, date last seen"),
        (Self::Note, "copy note, item note, staff note, item notes nonpublic"),
        (Self::PublicNote, "public copy note, public note, item notes"),
    ];
    const DATES: &'static [Self] = &[Self::AccessionDate, Self::DueDate, Self::LastLent, Self::LastSeen];
    const STATES: &'static [Self] = &[
        Self::Status,
        Self::UseRestriction,
        Self::LoanType,
        Self::ReferenceOnly,
        Self::Restricted,
        Self::Lost,
        Self::Damaged,
        Self::Withdrawn,
        Self::Hidden,
        Self::DueDate,
    ];
    const WHOLE_NUMBERS: &'static [Self] = &[Self::Barcode, Self::LocalId, Self::Loans];
}

/// A field of a patron.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum PatronField {
    CardNumber,
    LocalId,
    Name,
    GivenName,
    MiddleName,
    FamilyName,
    Category,
    Branch,
    OtherBranches,
    StreetNumber,
    Address,
    StreetType,
    SecondAddressLine,
    City,
    State,
    PostalCode,
    Country,
    Region,
    Phone,
    Email,
    BirthDate,
    ExpiryDate,
    Guardian,
    GuardianId,
    GuardianGivenName,
    GuardianName,
    School,
    StudentNumber,
    Blocked,
    BlockReason,
    CardLost,
    AddressWrong,
    OtherBlocks,
    StaffNote,
    PatronNote,
    Privacy,
    KeepsHistory,
}

impl StatedField for PatronField {
    const HEADERS: &'static [(Self, &'static str)] = &[
        (Self::CardNumber, "card number, card, card no, library card, patron barcode"),
        (Self::LocalId, "patron id, borrower number"),
        (Self::Name, "name, full name, display name"),
        (Self::GivenName, "given name, first name, forename"),
        (Self::MiddleName, "middle name"),
        (Self::FamilyName, "family name, last name, surname"),
        (Self::Category, "category, category code, patron category"),
        (Self::Branch, "branch, branch code, home branch, library, home library"),
        (Self::OtherBranches, "other branches"),
        (Self::StreetNumber, "street number, house number"),
        (Self::Address, "address, address 1, address line 1, street, street address"),
        (Self::StreetType, "street type"),
        (Self::SecondAddressLine, "address 2, address line 2"),
        (Self::City, "city, town"),
        (Self::State, "state, province, county"),
        (Self::PostalCode, "postal code, postcode, zip, zip code"),
        (Self::Country, "country"),
        (Self::Region, "region"),
        (Self::Phone, "phone, telephone, phone number, mobile"),
        (Self::Email, "email, email address"),
        (Self::BirthDate, "date of birth, birth date, dob"),
        (Self::ExpiryDate, "expiry date, expiry, expires, date expiry, expiration date"),
        (Self::Guardian, "guardian, guardian card, guardian card number"),
        (Self::GuardianId, "guardian id, guarantor id"),
        (Self::GuardianGivenName, "guardian given name, contact first name"),
        (Self::GuardianName, "guardian name, contact name"),
        (Self::School, "school"),
        (Self::StudentNumber, "student number, student id"),
        (Self::Blocked, "blocked, blocked until, debarred"),
        (Self::BlockReason, "block reason, debarred comment"),
        (Self::CardLost, "card lost, lost card, lost"),
        (Self::AddressWrong, "address wrong, gone no address"),
        (Self::OtherBlocks, "other blocks"),
        (Self::StaffNote, "staff note, note, notes, borrower notes"),
        (Self::PatronNote, "note for patron, opac note"),
        (Self::Privacy, "privacy"),
        (Self::KeepsHistory, "keeps history"),
    ];
    const DATES: &'static [Self] = &[Self::BirthDate, Self::ExpiryDate, Self::Blocked];
    const WHOLE_NUMBERS: &'static [Self] =
        &[Self::CardNumber, Self::LocalId, Self::Guardian, Self::GuardianId, Self::StudentNumber];
    const STATES: &'static [Self] = &[
        Self::Blocked,
        Self::BlockReason,
        Self::CardLost,
        Self::AddressWrong,
        Self::OtherBlocks,
        Self::StaffNote,
        Self::PatronNote,
    ];
}

/// A field of a loan, a hold or a balance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TransactionField {
    CardNumber,
    PatronId,
    Barcode,
    ItemId,
    Branch,
    LoanDate,
    LoanTime,
    DueDate,
    DueTime,
    Hourly,
    Renewals,
    ClaimDate,
    EndDate,
    Record,
    /// The barcode of any copy of the title that is held.
    TitleBarcode,
    Level,
    IsForCopy,
    Volume,
    Editions,
    HoldDate,
    HoldTime,
    Priority,
    Found,
    WantedFrom,
    ExpiryDate,
    Paused,
    PausedUntil,
    ChargeId,
    ChargeDate,
    Reason,
    Amount,
    Description,
}

impl TransactionField {
    /// Each date whose cell may also have a time of day, with the field that readers put the time in.
    pub const TIMES: [(Self, Self); 3] =
        [(Self::LoanDate, Self::LoanTime), (Self::DueDate, Self::DueTime), (Self::HoldDate, Self::HoldTime)];
}

impl StatedField for TransactionField {
    const HEADERS: &'static [(Self, &'static str)] = &[
        (Self::CardNumber, "card number, card, card no, library card, patron barcode"),
        (Self::PatronId, "patron id, borrower number"),
        (Self::Barcode, "barcode, bar code, item barcode"),
        (Self::ItemId, "item id, item number, copy id"),
        (Self::Branch, "branch, branch code, library, pickup branch, pickup location"),
        (Self::LoanDate, "loan date, issue date, date issued, checkout date, checked out, date borrowed"),
        (Self::LoanTime, "loan time"),
        (Self::DueDate, "due date, date due"),
        (Self::DueTime, "due time"),
        (Self::Hourly, "hourly"),
        (Self::Renewals, "renewals, renewals count"),
        (Self::ClaimDate, "claimed returned"),
        (Self::EndDate, "return date, date returned, cancellation date"),
        (Self::Record, "record id, record number, record no, control number, bib id, biblionumber"),
        (Self::TitleBarcode, "title barcode"),
        (Self::Level, "hold level"),
        (Self::IsForCopy, "item level hold"),
        (Self::Volume, "volume"),
        (Self::Editions, "editions"),
        (Self::HoldDate, "hold date, reserve date, date placed"),
        (Self::HoldTime, "hold time"),
        (Self::Priority, "priority, queue position"),
        (Self::Found, "hold status, found"),
        (Self::WantedFrom, "wanted from"),
        (Self::ExpiryDate, "hold expires, expiration date"),
        (Self::Paused, "paused, suspend"),
        (Self::PausedUntil, "paused until, suspend until"),
        (Self::ChargeId, "charge id, accountlines id"),
        (Self::ChargeDate, "date"),
        (Self::Reason, "reason, debit type code"),
        (Self::Amount, "amount outstanding, balance, owed"),
        (Self::Description, "description"),
    ];
    const DATES: &'static [Self] = &[
        Self::LoanDate,
        Self::DueDate,
        Self::ClaimDate,
        Self::EndDate,
        Self::HoldDate,
        Self::WantedFrom,
        Self::ExpiryDate,
        Self::PausedUntil,
        Self::ChargeDate,
    ];
    const STATES: &'static [Self] = &[];
    const WHOLE_NUMBERS: &'static [Self] =
        &[Self::CardNumber, Self::PatronId, Self::Barcode, Self::ItemId, Self::TitleBarcode];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TransactionKind {
    Loan,
    Hold,
    /// A debt or a credit.
    Balance,
}

/// A row of a table of loans, holds or balances.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StatedTransaction {
    pub kind: TransactionKind,
    pub fields: Stated<TransactionField>,
}

/// What the shape of a field or a table shows of its origin.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shape {
    #[default]
    Plain,
    /// Koha's export, whose item numbers are unique in the whole system.
    Koha,
    /// A 952 of no known shape. It is a copy only if it names one of this library's branches.
    Local,
    /// A location that sums up its holdings, and is no copy.
    Summary,
}

/// The values that a file gives for one copy or patron.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stated<F> {
    /// An empty value means that the file has a place for the field, and says that there is none.
    values: BTreeMap<F, String>,
    pub shape: Shape,
    /// Whether this is a row of a table.
    pub is_row: bool,
}

pub type StatedCopy = Stated<CopyField>;
pub type StatedPatron = Stated<PatronField>;

impl<F> Default for Stated<F> {
    fn default() -> Self {
        Self { values: BTreeMap::new(), shape: Shape::Plain, is_row: false }
    }
}

impl<F: StatedField> Stated<F> {
    /// Returns a field's value, which is never blank.
    pub fn get(&self, field: F) -> Option<&str> {
        self.said(field).filter(|value| !value.is_empty())
    }

    /// Returns a field's value, which is empty if the file says that there is none. With `None`, the file is silent.
    pub fn said(&self, field: F) -> Option<&str> {
        self.values.get(&field).map(String::as_str)
    }

    /// Sets a field, unless the value is blank or the field already has one.
    pub fn add(&mut self, field: F, value: &str) {
        if !value.trim().is_empty() && self.get(field).is_none() {
            self.replace(field, value);
        }
    }

    pub fn replace(&mut self, field: F, value: &str) {
        self.values.insert(field, value.trim().replace(['\u{a0}', '\t'], " "));
    }

    /// Notes that the file has a place for a field, so that a lack of a value means that there is none.
    pub fn cover(&mut self, field: F) {
        self.values.entry(field).or_default();
    }

    /// Fills the fields that have no value from `other`.
    pub fn inherit(&mut self, other: &Self) {
        for (field, value) in &other.values {
            self.cover(*field);
            self.add(*field, value);
        }
    }

    /// Returns the fields that have a value.
    pub fn fields(&self) -> impl Iterator<Item = F> {
        self.values.iter().filter(|(_, value)| !value.is_empty()).map(|(field, _)| *field)
    }

    pub fn is_empty(&self) -> bool {
        self.fields().next().is_none()
    }
}

/// Reads a yes or a no, as files write them. An empty text is a no.
pub fn parse_flag(text: &str) -> Option<bool> {
    match fold(text).as_str() {
        "" | "0" | "no" | "n" | "false" | "f" | "none" | "null" => Some(false),
        "1" | "yes" | "y" | "true" | "t" | "x" => Some(true),
        _ => None,
    }
}
