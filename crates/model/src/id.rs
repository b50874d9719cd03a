//! Ids. One number holds both the kind of a record and its sequence number.

use std::fmt;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

const SEQUENCE_BITS: u32 = 40;
const MAX_SEQUENCE: i64 = (1 << SEQUENCE_BITS) - 1;

/// The kind of thing that an id names. The numbers are stored, so they must never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    Hub = 1,
    Work = 2,
    Instance = 3,
    Agent = 4,
    Subject = 5,
    Series = 6,
    Genre = 7,
    Relation = 8,
    Reference = 9,
    /// A relation seen from its target. It has the relation's sequence number, and is not stored.
    InverseRelation = 10,
    /// A cataloger's change.
    Change = 11,
    /// An authority record, as the user of its headings. It has no document.
    Authority = 12,
    Item = 13,
    Region = 14,
    Branch = 15,
    Floor = 16,
    Room = 17,
    Shelf = 18,
    Vendor = 19,
    School = 20,
    Category = 21,
    Exception = 22,
    Patron = 23,
    Enrollment = 24,
    Loan = 25,
    Hold = 26,
    Charge = 27,
    Entry = 28,
    Receipt = 29,
    Notice = 30,
    Mail = 31,
    ItemType = 32,
    Collection = 33,
    Block = 34,
    PatronNote = 35,
    HoldingsSummary = 36,
    Equipment = 40,
    Resource = 41,
    Booking = 42,
    Event = 43,
    Registration = 44,
    Upload = 45,
    PrintJob = 46,
    ServiceArea = 47,
    Application = 48,
    Form = 49,
    Answer = 50,
    PurchaseRequest = 51,
    Fund = 52,
    PurchaseOrder = 53,
    OrderLine = 54,
    Shipment = 55,
    Piece = 56,
    Subscription = 57,
    Issue = 58,
    Course = 65,
    Partner = 70,
    Interloan = 71,
}

/// The prefix of each kind's ids in their text form.
const PREFIXES: &[(Kind, &str)] = &[
    (Kind::Hub, "h"),
    (Kind::Work, "w"),
    (Kind::Instance, "i"),
    (Kind::Agent, "a"),
    (Kind::Subject, "s"),
    (Kind::Series, "e"),
    (Kind::Genre, "g"),
    (Kind::Relation, "r"),
    (Kind::Reference, "c"),
    (Kind::InverseRelation, "v"),
    (Kind::Change, "x"),
    (Kind::Authority, "u"),
    (Kind::Item, "item-"),
    (Kind::Region, "region-"),
    (Kind::Branch, "branch-"),
    (Kind::Floor, "floor-"),
    (Kind::Room, "room-"),
    (Kind::Shelf, "shelf-"),
    (Kind::Vendor, "vendor-"),
    (Kind::School, "school-"),
    (Kind::Category, "category-"),
    (Kind::Exception, "exception-"),
    (Kind::Patron, "patron-"),
    (Kind::Enrollment, "enrollment-"),
    (Kind::Loan, "loan-"),
    (Kind::Hold, "hold-"),
    (Kind::Charge, "charge-"),
    (Kind::Entry, "entry-"),
    (Kind::Receipt, "receipt-"),
    (Kind::Notice, "notice-"),
    (Kind::Mail, "mail-"),
    (Kind::ItemType, "item-type-"),
    (Kind::Collection, "collection-"),
    (Kind::Block, "block-"),
    (Kind::PatronNote, "note-"),
    (Kind::HoldingsSummary, "holdings-"),
    (Kind::Equipment, "equipment-"),
    (Kind::Resource, "resource-"),
    (Kind::Booking, "booking-"),
    (Kind::Event, "event-"),
    (Kind::Registration, "registration-"),
    (Kind::Upload, "upload-"),
    (Kind::PrintJob, "print-job-"),
    (Kind::ServiceArea, "service-area-"),
    (Kind::Application, "application-"),
    (Kind::Form, "form-"),
    (Kind::Answer, "answer-"),
    (Kind::PurchaseRequest, "purchase-request-"),
    (Kind::Fund, "fund-"),
    (Kind::PurchaseOrder, "order-"),
    (Kind::OrderLine, "order-line-"),
    (Kind::Shipment, "delivery-"),
    (Kind::Piece, "piece-"),
    (Kind::Subscription, "subscription-"),
    (Kind::Issue, "issue-"),
    (Kind::Course, "course-"),
    (Kind::Partner, "partner-"),
    (Kind::Interloan, "interloan-"),
];

/// The entries of `PREFIXES`, indexed by the kind's number. The numbers may have gaps.
const BY_NUMBER: [Option<(Kind, &str)>; 128] = {
    let mut table = [None; 128];
    let mut index = 0;
    while index < PREFIXES.len() {
        let (kind, prefix) = PREFIXES[index];
        table[kind as usize] = Some((kind, prefix));
        index += 1;
    }
    table
};

/// Consecutive kinds, whose ids therefore form one range.
pub type Kinds = RangeInclusive<Kind>;

impl Kind {
    /// The kinds that are stored as an entity's document.
    pub const STORED: Kinds = Self::Hub..=Self::Reference;
    pub const HEADINGS: Kinds = Self::Agent..=Self::Genre;
    /// The kinds that take part in grouping: editions, and works that a cataloger entered.
    pub const MEMBERS: Kinds = Self::Work..=Self::Instance;
    pub const LINKS: Kinds = Self::Relation..=Self::Reference;

    /// Returns the word for this kind in messages.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Hub => "hub",
            Self::Work => "work",
            Self::Instance => "edition",
            Self::Agent => "agent",
            Self::Subject => "subject",
            Self::Series => "series",
            Self::Genre => "genre",
            Self::Relation | Self::InverseRelation => "relation",
            Self::Reference => "reference",
            Self::Change => "change",
            Self::Authority => "authority record",
            Self::Item => "copy",
            Self::ItemType => "item type",
            Self::Equipment => "piece of equipment",
            Self::PrintJob => "print job",
            Self::ServiceArea => "service area",
            Self::PurchaseRequest => "purchase request",
            other => Id::new(other, 0).prefix().trim_end_matches('-'),
        }
    }

    /// Returns the range that holds only this kind.
    pub fn only(self) -> Kinds {
        self..=self
    }
}

/// The id of an entity or record. The kind is in the high bits, so the ids of one kind sort together, oldest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "i64", try_from = "i64")]
pub struct Id(i64);

#[derive(Debug, thiserror::Error)]
#[error("{0} is not an id")]
pub struct NotAnId(i64);

impl Id {
    /// The placeholder in a contribution whose agent has been deleted. No entity has this id.
    pub const UNKNOWN_AGENT: Self = Self((Kind::Agent as i64) << SEQUENCE_BITS);

    pub fn new(kind: Kind, sequence: i64) -> Self {
        Self((kind as i64) << SEQUENCE_BITS | sequence & MAX_SEQUENCE)
    }

    /// Returns the lowest and the highest number that an id of these kinds can have.
    pub fn bounds(kinds: &Kinds) -> (i64, i64) {
        (Self::new(*kinds.start(), 0).0, Self::new(*kinds.end(), MAX_SEQUENCE).0)
    }

    /// Parses exactly the form that `Display` writes.
    pub fn parse(text: &str) -> Option<Self> {
        let (prefix, digits) = text.split_at(text.find(|letter: char| letter.is_ascii_digit())?);
        let &(kind, _) = PREFIXES.iter().find(|(_, known)| *known == prefix)?;
        if digits.starts_with('0') || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
            return None;
        }
        let sequence = digits.parse().ok()?;
        (sequence <= MAX_SEQUENCE).then(|| Self::new(kind, sequence))
    }

    /// Returns the number that is stored, which includes the kind.
    pub fn number(self) -> i64 {
        self.0
    }

    pub fn kind(self) -> Kind {
        let (kind, _) = self.kind_and_prefix();
        kind
    }

    /// Returns the id of another kind that has the same sequence number.
    pub fn with_kind(self, kind: Kind) -> Self {
        Self::new(kind, self.0)
    }

    fn prefix(self) -> &'static str {
        let (_, prefix) = self.kind_and_prefix();
        prefix
    }

    fn kind_and_prefix(self) -> (Kind, &'static str) {
        BY_NUMBER[(self.0 >> SEQUENCE_BITS) as usize].expect("every kind has a prefix")
    }
}

/// The default is an id that nothing has. It stands for text that is not an id, so that a lookup finds nothing.
impl Default for Id {
    fn default() -> Self {
        Self::new(Kind::Hub, 0)
    }
}

impl From<Id> for i64 {
    fn from(id: Id) -> Self {
        id.0
    }
}

impl TryFrom<i64> for Id {
    type Error = NotAnId;

    fn try_from(number: i64) -> Result<Self, NotAnId> {
        let has_kind = BY_NUMBER.get((number >> SEQUENCE_BITS) as usize).is_some_and(Option::is_some);
        if has_kind { Ok(Self(number)) } else { Err(NotAnId(number)) }
    }
}

impl fmt::Display for Id {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}{}", self.prefix(), self.0 & MAX_SEQUENCE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_of_any_kind_reads_back() {
        for &(kind, _) in PREFIXES {
            let id = Id::new(kind, 412);
            assert_eq!(Id::parse(&id.to_string()).map(Id::kind), Some(kind));
            assert_eq!(Id::try_from(id.number()).ok(), Some(id));
        }
    }

    #[test]
    fn an_id_has_one_spelling() {
        for text in ["", "w", "w007", "w+7", "w-7", "W7", "z7", "w7 ", "é7", "w99999999999999"] {
            assert_eq!(Id::parse(text), None, "{text}");
        }
    }
}
