//! What a table lists, as its header tells.

use std::str::FromStr;

use super::mapping::Column;
use stemma_model::stated::{CopyField, PatronField, StatedField, TransactionField, TransactionKind};
use stemma_model::text::fold;

/// The headers that only a table of loans, holds or debts has, without their spaces.
const TRANSACTION_HEADERS: &[&str] = &[
    "issuedate",
    "dateissued",
    "checkoutdate",
    "checkedout",
    "loandate",
    "dateborrowed",
    "returndate",
    "datereturned",
    "renewalscount",
    "reservedate",
    "holddate",
    "dateplaced",
    "pickupbranch",
    "pickuplocation",
    "amountoutstanding",
    "debittypecode",
];
/// The headers that name the person in such a table, but are no column of a patron.
const BORROWER_HEADERS: &[&str] = &["borrower", "borrowername", "patron", "patronname", "member", "membername"];

/// What the user says that a table lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableContent {
    Titles,
    Copies,
    Patrons,
    Citations,
    Transactions(TransactionKind),
}

impl FromStr for TableContent {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.to_ascii_lowercase().as_str() {
            "titles" => Ok(Self::Titles),
            "copies" => Ok(Self::Copies),
            "patrons" => Ok(Self::Patrons),
            "citations" => Ok(Self::Citations),
            "loans" => Ok(Self::Transactions(TransactionKind::Loan)),
            "holds" => Ok(Self::Transactions(TransactionKind::Hold)),
            "balances" => Ok(Self::Transactions(TransactionKind::Balance)),
            _ => Err("it must be titles, copies, patrons, loans, holds, balances or citations".into()),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableKind {
    Titles,
    /// Each row describes a title and one copy of it.
    TitlesWithCopies,
    Citations,
    /// Each row names its edition by record number or ISBN.
    Copies,
    Patrons,
    Transactions(TransactionKind),
}

/// What one column is read as. It may say something of both a title and its copy.
#[derive(Clone, Copy, Default)]
pub struct ColumnMeaning {
    pub title: Option<Column>,
    pub copy: Option<CopyField>,
    pub patron: Option<PatronField>,
    pub transaction: Option<TransactionField>,
}

impl ColumnMeaning {
    pub fn is_known(self) -> bool {
        self.title.is_some() || self.copy.is_some() || self.patron.is_some() || self.transaction.is_some()
    }
}

/// Returns the kind of table, or why it is refused, and the meaning of each column. With `None`, this is no header.
pub fn read(
    names: &[impl AsRef<str>],
    named: Option<TableContent>,
) -> Option<(Result<TableKind, &'static str>, Vec<ColumnMeaning>)> {
    let meaning = |name: &str| ColumnMeaning {
        title: Column::from_header(name),
        copy: CopyField::from_header(name),
        patron: PatronField::from_header(name),
        transaction: TransactionField::from_header(name),
    };
    let columns = Columns {
        meanings: names.iter().map(|name| meaning(name.as_ref())).collect(),
        keys: names.iter().map(|name| fold(name.as_ref()).replace(' ', "")).collect(),
    };
    let kind = match named {
        Some(named) => columns.as_named(named)?,
        None => columns.detect()?,
    };
    let Ok(kind) = kind else { return Some((kind, columns.meanings)) };
    let has_card = columns.has_patron(&[PatronField::CardNumber]);
    let restricted = columns.meanings.into_iter().map(|mut meaning| {
        if meaning.copy == Some(CopyField::Barcode) && !has_card {
            meaning.patron = Some(PatronField::CardNumber);
        }
        restrict_to(kind, meaning)
    });
    Some((Ok(kind), restricted.collect()))
}

/// Every meaning that the columns of a header could have.
struct Columns {
    meanings: Vec<ColumnMeaning>,
    /// The headers, folded and without spaces.
    keys: Vec<String>,
}

impl Columns {
    fn detect(&self) -> Option<Result<TableKind, &'static str>> {
        use PatronField::*;
        if self.has_both_ends() {
            return Some(Ok(TableKind::Citations));
        }
        let has_card = self.has_patron(&[CardNumber]);
        let has_name = self.has_patron(&[Name, FamilyName]);
        let has_title = self.has_title(&[Column::Title]);
        let describes_titles = self.has_title(&[Column::Author, Column::Isbn, Column::Publisher, Column::Year])
            || self.describes_articles();
        let is_transaction = self.has_key(TRANSACTION_HEADERS) || self.has_copy(&[CopyField::DueDate]);
        let names_borrower = has_card || self.has_patron(&[LocalId]) || self.has_key(BORROWER_HEADERS);
        let names_copy = self.has_copy(&[CopyField::Barcode, CopyField::Isbn, CopyField::CallNumber])
            || self.has_key(&["biblionumber", "bibid", "itemnumber"]);
        let is_loan_list = (is_transaction && (names_borrower || has_name))
            || (has_card && (names_copy || self.has_title(&[Column::Author])));
        if is_loan_list {
            let kinds = [TransactionKind::Loan, TransactionKind::Hold, TransactionKind::Balance];
            let fitting = Vec::from_iter(kinds.into_iter().filter(|kind| self.shows(*kind) && self.can_list(*kind)));
            if let [kind] = fitting[..] {
                return Some(Ok(TableKind::Transactions(kind)));
            }
            return Some(Err("the table names both people and what they borrow or owe, but its columns do not show \
                             what it lists; give --table loans, holds, balances, patrons, copies or titles"));
        }
        if has_card && has_name {
            return Some(Ok(TableKind::Patrons));
        }

        let has_personal_details = self.has_patron(&[Email, Phone, BirthDate, ExpiryDate, Address, PostalCode]);
        let describes_people = has_card || has_personal_details || self.has_patron(&[GivenName, FamilyName]);
        let kind = if self.lists_copies() {
            TableKind::Copies
        } else if has_title {
            self.kind_of_titles()
        } else if has_name && self.has_copy(&[CopyField::Barcode]) || has_card && has_personal_details {
            TableKind::Patrons
        } else {
            return None;
        };
        if kind == TableKind::Patrons || (describes_people && !describes_titles) {
            return Some(Err("the table's columns do not show whether it lists people, titles or copies; \
                 give --table patrons, --table titles or --table copies"));
        }
        Some(Ok(kind))
    }

    fn as_named(&self, named: TableContent) -> Option<Result<TableKind, &'static str>> {
        let (kind, has_needed_columns, needs) = match named {
            TableContent::Titles => (
                self.kind_of_titles(),
                self.has_title(&[Column::Title]),
                "--table titles needs a `title` column; --columns can say which that is",
            ),
            TableContent::Copies => (
                TableKind::Copies,
                self.identifies_copies() && self.has_copy(&[CopyField::Record, CopyField::Isbn]),
                "--table copies needs a `barcode`, `accession number` or `copy url` column, and a `record id` or \
                 `isbn` column; --columns can say which those are",
            ),
            TableContent::Patrons => (
                TableKind::Patrons,
                self.has_patron(&[PatronField::CardNumber]) || self.has_copy(&[CopyField::Barcode]),
                "--table patrons needs a `card number` column; --columns can say which that is",
            ),
            TableContent::Transactions(kind) => {
                let needs = match kind {
                    TransactionKind::Loan => {
                        "--table loans needs the columns `card number`, `barcode` and `due date`; --columns can say \
                         which those are"
                    }
                    TransactionKind::Hold => {
                        "--table holds needs a `card number` column, and a `record id` or `barcode` column; \
                         --columns can say which those are"
                    }
                    TransactionKind::Balance => {
                        "--table balances needs the columns `card number` and `amount outstanding`; --columns can say \
                         which those are"
                    }
                };
                (TableKind::Transactions(kind), self.can_list(kind), needs)
            }
            TableContent::Citations => (
                TableKind::Citations,
                self.has_both_ends(),
                "--table citations needs the columns `citing` and `cited`; --columns can say which those are",
            ),
        };
        if has_needed_columns {
            return Some(Ok(kind));
        }
        (self.meanings.iter().filter(|meaning| meaning.is_known()).count() > 1).then_some(Err(needs))
    }

    /// Returns whether the table has a column that only this kind has.
    fn shows(&self, kind: TransactionKind) -> bool {
        use TransactionField::*;
        match kind {
            TransactionKind::Loan => self.has_transaction(&[DueDate]),
            TransactionKind::Hold => self.has_transaction(&[HoldDate, Priority, Found]),
            TransactionKind::Balance => self.has_transaction(&[Amount]),
        }
    }

    fn can_list(&self, kind: TransactionKind) -> bool {
        use TransactionField::*;
        let has_subject = match kind {
            TransactionKind::Loan => self.has_transaction(&[Barcode, ItemId]) && self.has_transaction(&[DueDate]),
            TransactionKind::Hold => self.has_transaction(&[Record, TitleBarcode, Barcode, ItemId]),
            TransactionKind::Balance => self.has_transaction(&[Amount]),
        };
        has_subject && self.has_transaction(&[CardNumber, PatronId])
    }

    fn has_transaction(&self, wanted: &[TransactionField]) -> bool {
        self.meanings.iter().filter_map(|meaning| meaning.transaction).any(|field| wanted.contains(&field))
    }

    /// Beside a record number a title is only a reminder, and must not replace the record.
    fn lists_copies(&self) -> bool {
        let has_isbn_alone = self.has_copy(&[CopyField::Isbn]) && !self.has_title(&[Column::Title]);
        self.identifies_copies() && (self.has_copy(&[CopyField::Record]) || has_isbn_alone)
    }

    fn kind_of_titles(&self) -> TableKind {
        // In a database's export of articles, an accession number is the database's own.
        let is_register = self.has_copy(&[CopyField::AccessionNumber]) && !self.describes_articles();
        let has_copies = self.has_copy(&[CopyField::Barcode])
            || is_register
            || (self.identifies_copies() && self.has_copy(&[CopyField::Branch]));
        if has_copies { TableKind::TitlesWithCopies } else { TableKind::Titles }
    }

    fn describes_articles(&self) -> bool {
        self.has_title(&[Column::Journal, Column::Doi])
    }

    fn identifies_copies(&self) -> bool {
        self.has_copy(&[CopyField::Barcode, CopyField::AccessionNumber, CopyField::Address])
    }

    fn has_both_ends(&self) -> bool {
        self.has_title(&[Column::Citing]) && self.has_title(&[Column::Cited])
    }

    fn has_title(&self, wanted: &[Column]) -> bool {
        self.meanings.iter().filter_map(|meaning| meaning.title).any(|column| wanted.contains(&column))
    }

    fn has_copy(&self, wanted: &[CopyField]) -> bool {
        self.meanings.iter().filter_map(|meaning| meaning.copy).any(|field| wanted.contains(&field))
    }

    fn has_patron(&self, wanted: &[PatronField]) -> bool {
        self.meanings.iter().filter_map(|meaning| meaning.patron).any(|field| wanted.contains(&field))
    }

    fn has_key(&self, wanted: &[&str]) -> bool {
        self.keys.iter().any(|key| wanted.contains(&key.as_str()))
    }
}

/// Drops the meanings that a column cannot have in this kind of table.
fn restrict_to(kind: TableKind, ColumnMeaning { title, copy, patron, transaction }: ColumnMeaning) -> ColumnMeaning {
    let is_of_citation = |column: &Column| matches!(column, Column::Citing | Column::Cited);
    let title_column = title.filter(|it| !is_of_citation(it));
    let nothing = ColumnMeaning::default();
    match kind {
        TableKind::Titles => ColumnMeaning { title: title_column, ..nothing },
        TableKind::TitlesWithCopies => {
            let copy = copy.filter(|field| title.is_none() || *field == CopyField::ItemType);
            ColumnMeaning { title: title_column, copy, ..nothing }
        }
        TableKind::Citations => ColumnMeaning { title: title.filter(is_of_citation), ..nothing },
        TableKind::Copies => ColumnMeaning { copy, ..nothing },
        TableKind::Transactions(_) => ColumnMeaning { transaction, ..nothing },
        TableKind::Patrons => ColumnMeaning { patron, ..nothing },
    }
}
