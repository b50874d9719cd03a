//! What the imports of loans, holds and balances share: finding the patron and the copy, and reading a row's values.

use chrono::{DateTime, NaiveDate, NaiveTime};
use stemma_cataloging::dependents::ImportResult;
use stemma_cataloging::import::Outcome;
use stemma_db::{Json, Record, batch};
use stemma_model::id::Id;
use stemma_model::refusal::Code;
use stemma_model::stated::{
    Stated, StatedField, StatedTransaction, TransactionField as Field, TransactionKind, parse_flag,
};
use stemma_model::text::digest;
use stemma_model::time::{Timestamp, parse_date};

use super::{Intake, UNREAD_DATE, journal};
use crate::tables::import_change::{Change, CopyState};
use crate::tables::imported_fields::{self, ImportedValue, ImportedValues, Model as Imported};
use crate::tables::{Branch, Item, Patron, Whereabouts};
use crate::{Result, Transaction, checking, refuse};

/// The name under which the values that a row gave are stored.
const TERMS: &str = "terms";
const LOCAL_TIMES: [&str; 4] = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S %p", "%I:%M %p"];
const ZONED_TIMES: [&str; 2] = ["%Y-%m-%d %H:%M:%S%.f%#z", "%Y-%m-%d %H:%M%#z"];

/// A row, with the patron and the copy that it names.
pub(super) struct Row<'a> {
    pub stated: &'a Stated<Field>,
    pub patron: Patron,
    pub item: Option<Item>,
}

/// How a row is recognized when it is imported again.
pub(super) struct Identity {
    pub key: i64,
    /// The values that must be the same then.
    pub terms: String,
    /// The patron, if the key is made from their card.
    pub patron: Option<Id>,
}

impl Intake<'_> {
    pub(super) async fn import_transaction(
        &mut self,
        tx: &mut Transaction<'_>,
        transaction: &StatedTransaction,
    ) -> Result<ImportResult> {
        let stated = &transaction.fields;
        if stated.get(Field::EndDate).is_some() {
            return Ok(ImportResult::Ignored);
        }
        let card = stated.get(Field::CardNumber);
        let number = stated.get(Field::PatronId);
        if card.or(number).is_none() {
            return invalid("the card number is empty");
        }
        let Some((patron, _)) = self.find_patron(card, number) else {
            return self.defer("no patron has this card: import the patrons first");
        };
        let patron = patron.clone();
        if patron.deleted_at.is_some() {
            return invalid("staff have removed this patron, who can still be restored");
        }
        let item = self.find_lent_copy(tx, stated).await?;
        // A debt outlasts the copy that it was for.
        let needs_copy = transaction.kind != TransactionKind::Balance;
        if needs_copy && item.is_none() && stated.get(Field::Barcode).or(stated.get(Field::ItemId)).is_some() {
            return self.defer("no copy has this barcode or item number: import the copies first");
        }
        let row = Row { stated, patron, item };
        self.begin_writing(tx).await?;
        match transaction.kind {
            TransactionKind::Loan => self.import_loan(tx, &row).await,
            TransactionKind::Hold => self.import_hold(tx, &row).await,
            TransactionKind::Balance => self.import_balance(tx, &row).await,
        }
    }

    /// Waits for what a later file of the import may bring, and refuses once there is none.
    pub(super) fn defer(&self, cause: &str) -> Result<ImportResult> {
        if self.run.is_last_try { invalid(cause) } else { Ok(ImportResult::Deferred) }
    }

    async fn find_lent_copy(&self, tx: &Transaction<'_>, stated: &Stated<Field>) -> Result<Option<Item>> {
        if let Some(barcode) = stated.get(Field::Barcode) {
            return Ok(Item::by_barcode(tx.db(), barcode).await?);
        }
        let Some(number) = stated.get(Field::ItemId) else { return Ok(None) };
        let key = digest([self.run.source, "item", number]);
        let id = journal::find(tx, imported_fields::Column::NumberKey, key).await?.first().map(|imported| imported.id);
        Ok(Item::load_live(tx.db(), id).await?)
    }

    /// Returns the branch that a row names, or else the usual one.
    pub(super) async fn branch_of(&mut self, tx: &mut Transaction<'_>, row: &Row<'_>, usual: Id) -> Result<Branch> {
        let id = match row.stated.get(Field::Branch) {
            Some(name) => self.branch_or_default(tx, Some(name), row.stated.shape).await?.or_else(invalid)?,
            None => usual,
        };
        Ok(Branch::load_required(tx.db(), id).await?)
    }

    /// Accepts a row that has been imported before, unless it now says something else.
    pub(super) fn accept_again(&mut self, former: &Imported, identity: &Identity) -> Result<ImportResult> {
        if former.fields.get(TERMS).is_some_and(|terms| terms.0 != identity.terms) {
            return invalid("it was imported before with other values: undo that import, or change it at the desk");
        }
        Ok(self.accept(Outcome::Unchanged))
    }

    pub(super) fn accept(&mut self, outcome: Outcome) -> ImportResult {
        ImportResult::Accepted(outcome, std::mem::take(&mut self.warnings))
    }

    /// Stores what a row did, and how to recognize it.
    pub(super) async fn record(
        &self,
        tx: &mut Transaction<'_>,
        id: Id,
        identity: Identity,
        change: Change,
    ) -> Result<()> {
        journal::append(tx, self.run.import, id, change).await?;
        let terms = ImportedValue(identity.terms, serde_json::Value::Null);
        let imported = Imported {
            id,
            patron_id: identity.patron,
            source: self.run.source.into(),
            import_id: self.run.import,
            code_key: Some(identity.key),
            number_key: None,
            fields: Json(ImportedValues::from([(TERMS.to_owned(), terms)])),
        };
        Ok(batch::insert::<imported_fields::Entity>(tx.db(), vec![imported]).await?)
    }
}

impl Row<'_> {
    /// Returns a field's value, which is empty if there is none.
    pub fn text(&self, field: Field) -> &str {
        self.stated.get(field).unwrap_or_default()
    }

    /// Returns the patron as the file names them, which stays the same if they are merged into another.
    pub fn borrower(&self) -> String {
        checking::code_key(self.stated.get(Field::CardNumber).unwrap_or(self.text(Field::PatronId)))
    }

    pub fn day(&self, field: Field) -> Result<Option<NaiveDate>> {
        let Some(text) = self.stated.get(field) else { return Ok(None) };
        match parse_date(text) {
            None => invalid(format!("the column `{}` {UNREAD_DATE}", field.name())),
            day => Ok(day),
        }
    }

    /// Returns the time on a day that a field gives. It is the branch's local time, unless it has an offset.
    pub fn timestamp(&self, field: Field, day: NaiveDate, branch: &Branch) -> Result<Option<Timestamp>> {
        let Some(text) = self.stated.get(field) else { return Ok(None) };
        if let Some(time) = LOCAL_TIMES.iter().find_map(|format| NaiveTime::parse_from_str(text, format).ok()) {
            return Ok(Some(branch.moment_of(day, time)));
        }
        let whole = format!("{day} {text}");
        match ZONED_TIMES.iter().find_map(|format| DateTime::parse_from_str(&whole, format).ok()) {
            Some(moment) => Ok(Some(Timestamp::from(moment.to_utc()))),
            None => invalid(format!("the {} is no time of day, such as 14:30", field.name())),
        }
    }

    pub fn count(&self, field: Field) -> Result<Option<i32>> {
        match self.stated.get(field).map(|text| text.parse::<u16>()) {
            None => Ok(None),
            Some(Ok(count)) => Ok(Some(i32::from(count))),
            Some(Err(_)) => invalid(format!("the column `{}` is not a whole number from 0 to 65535", field.name())),
        }
    }

    pub fn flag(&self, field: Field) -> Result<Option<bool>> {
        match self.stated.get(field).map(parse_flag) {
            Some(None) => invalid(format!("the column `{}` is not yes or no", field.name())),
            flag => Ok(flag.flatten()),
        }
    }
}

impl CopyState {
    pub(super) fn of(item: &Item) -> Self {
        Self {
            id: item.id,
            was_out: item.whereabouts == Whereabouts::OnLoanElsewhere,
            due_at: item.due_at,
            seen_at: item.seen_at_id,
            last_lent_on: item.last_lent_on,
            last_seen_on: item.last_seen_on,
        }
    }
}

pub(super) fn invalid<T>(cause: impl Into<String>) -> Result<T> {
    refuse(Code::Invalid, "row", cause)
}
