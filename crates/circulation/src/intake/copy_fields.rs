//! Offers what a file says of a copy to the merge, field by field.

use chrono::NaiveDate;
use sea_orm::ActiveEnum;
use serde::Serialize;
use serde_json::json;
use stemma_db::Record;
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::stated::{CopyField as Field, StatedCopy, StatedField, parse_flag};
use stemma_model::time::parse_date;

use super::copy_values::CopyValues;
use super::merge::Merge;
use super::status::Status;
use super::{Intake, UNREAD_DATE};
use crate::tables::{Item, ItemCondition, Shelf};
use crate::{Result, Transaction, checking, copies};

const LINES: [(Field, &str); 4] = [
    (Field::CallNumber, "call_number"),
    (Field::Volume, "volume"),
    (Field::CopyNumber, "copy_number"),
    (Field::Title, "copy_title"),
];
const PARAGRAPHS: [(Field, &str); 3] =
    [(Field::Materials, "materials"), (Field::Note, "staff_note"), (Field::PublicNote, "public_note")];
const NAMED: [(Field, &str, Kind); 3] = [
    (Field::Vendor, "vendor", Kind::Vendor),
    (Field::ItemType, "item_type", Kind::ItemType),
    (Field::Collection, "collection", Kind::Collection),
];

impl Intake<'_> {
    /// Offers the fields that need no lookup.
    pub(super) fn offer_description(&mut self, merge: &mut Merge, stated: &StatedCopy, item: &Item) {
        let unusable = if item.kind.is_digital() {
            if let Some(said) = stated.get(Field::Address) {
                merge.offer("url", said, copies::normalize_url(said).unwrap_or_else(|_| said.into()));
            }
            Field::Barcode
        } else {
            if let Some(said) = stated.get(Field::Barcode) {
                merge.offer("barcode", said, said);
            }
            Field::Address
        };
        if let Some(text) = stated.get(unusable).filter(|text| merge.is_news("unused", text)) {
            self.warnings.push(format!("a copy has a barcode or an address, so {text:.60} was left out"));
            merge.remember("unused", text, ());
        }
        if let Some(said) = stated.get(Field::AccessionNumber) {
            merge.offer("accession_number", said, said);
        }

        merge.recognize("staff_note", stated.get(Field::PublicNote));
        for (field, name) in LINES {
            self.offer_parsed(merge, stated, (field, name), "is not one short line", |text| {
                let mut text = text.to_owned();
                checking::line(name, &mut text).ok().map(|()| text)
            });
        }
        for (field, name) in PARAGRAPHS {
            self.offer_parsed(merge, stated, (field, name), "is too long", |text| {
                let mut text = Some(text.to_owned());
                checking::paragraph(name, &mut text).ok().and(text)
            });
        }
        for field in [(Field::Price, "price"), (Field::ReplacementPrice, "replacement_price")] {
            self.offer_parsed(merge, stated, field, "is not an amount", Money::from_price);
        }
        if stated.get(Field::AccessionDate).is_some() {
            self.offer_parsed(merge, stated, (Field::AccessionDate, "accession_date"), UNREAD_DATE, parse_date);
        }
        if let Some(said) = stated.said(Field::Hidden) {
            let is_hidden = parse_flag(said) != Some(false);
            merge.offer("hidden", if is_hidden { "1" } else { "" }, is_hidden);
        }
        if item.kind.is_digital() && [Field::NeedsSignIn, Field::Restricted].iter().any(|it| stated.said(*it).is_some())
        {
            let is_set = |field| stated.get(field).is_some_and(|text| parse_flag(text) != Some(false));
            let is_needed = is_set(Field::NeedsSignIn) || is_set(Field::Restricted);
            merge.offer("needs_sign_in", if is_needed { "1" } else { "" }, is_needed);
        }
    }

    /// Offers a field that can be empty. A text that cannot be parsed is left out, with a warning.
    fn offer_parsed<T: Serialize>(
        &mut self,
        merge: &mut Merge,
        stated: &StatedCopy,
        (field, name): (Field, &str),
        fault: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) {
        let Some(said) = stated.said(field).filter(|said| merge.is_news(name, said)) else { return };
        match parse(said) {
            None if !said.is_empty() => self.warn_of_unread(field, said, fault),
            value => merge.offer(name, said, value),
        }
    }

    fn warn_of_unread(&mut self, field: Field, said: &str, fault: &str) {
        self.warnings.push(format!("the {} {said:.60} was left out, as it {fault}", field.name()));
    }

    /// Offers the branches, the shelf, the vendor, the item type and the collection.
    pub(super) async fn offer_links(
        &mut self,
        tx: &mut Transaction<'_>,
        merge: &mut Merge,
        stated: &StatedCopy,
        item: &Item,
        branch: Option<Id>,
    ) -> Result<()> {
        let mut home = item.branch_id;
        if let Some(branch) = branch {
            merge.offer("branch", &branch.to_string(), branch);
            if *merge.value("branch") == json!(branch) {
                home = branch;
            }
        }
        if home != item.branch_id {
            self.move_shelf(tx, merge, stated, item, home).await?;
        }
        if let Some(name) = stated.get(Field::HoldingBranch) {
            match self.branch(tx, name, stated.shape).await? {
                Some(holder) if Some(holder) == branch => merge.offer("holding_branch", "", ()),
                Some(holder) => {
                    merge.offer("holding_branch", &holder.to_string(), Some(holder).filter(|it| *it != home))
                }
                None if stated.get(Field::Branch) == Some(name) => {}
                None => self.warn_of_unread(Field::HoldingBranch, name, "does not exist"),
            }
        }
        if let Some(said) = stated.said(Field::Shelf).filter(|said| merge.is_news("shelf", said))
            && !item.kind.is_digital()
        {
            let shelf = if said.is_empty() { None } else { Some(self.shelf(tx, home, said).await?) };
            merge.offer("shelf", said, shelf);
        }
        for (field, name, kind) in NAMED {
            if let Some(said) = stated.said(field).filter(|said| merge.is_news(name, said)) {
                let id = if said.is_empty() { None } else { Some(self.named(tx, kind, said).await?) };
                merge.offer(name, said, id);
            }
        }
        Ok(())
    }

    /// A shelf belongs to one branch. So a copy that moves gets the file's shelf afresh, or one named as its own was.
    async fn move_shelf(
        &mut self,
        tx: &mut Transaction<'_>,
        merge: &mut Merge,
        stated: &StatedCopy,
        item: &Item,
        branch: Id,
    ) -> Result<()> {
        if merge.is_unedited("shelf") {
            merge.set("shelf", ());
            merge.remember("shelf", "", ());
        } else if let Some(former) = Shelf::load_live(tx.db(), item.shelf_id).await? {
            let shelf = self.shelf(tx, branch, &former.name).await?;
            merge.set("shelf", shelf);
            if stated.get(Field::Shelf).is_some_and(|said| checking::name_key(said) == former.name_key) {
                merge.remember("shelf", "", shelf);
            }
        }
        Ok(())
    }

    /// Offers the mark, and the loan that another system has made.
    pub(super) async fn offer_status(
        &mut self,
        tx: &Transaction<'_>,
        merge: &mut Merge,
        stated: &StatedCopy,
        item: &Item,
    ) -> Result<()> {
        let mut status = Status::of(merge.last_said("status"));
        if status.update(stated) && merge.is_news("status", &status.said()) {
            let mut value = status.mark();
            if item.kind.is_digital() && value.0 == ItemCondition::Restricted {
                value.0 = ItemCondition::Circulating;
            }
            if let Some(text) = &value.1 {
                self.warnings.push(format!("the status \"{text}\" is not known, and counts as unavailable"));
            }
            if item.takes_imported_status(tx).await? {
                merge.offer("status", &status.said(), value);
            } else {
                if value.0 != item.mark && value.0 != Status::of(merge.last_said("status")).mark().0 {
                    let mark = value.0.to_value().replace('_', " ");
                    self.warnings.push(format!("the copy is not on its shelf here, so it was not marked as {mark}"));
                }
                merge.remember("status", &status.said(), value);
            }
        }

        if item.kind.is_digital() || stated.said(Field::DueDate).or(stated.said(Field::Status)).is_none() {
            return Ok(());
        }
        // A column such as `on loan` holds either a day or a flag.
        let due = stated.get(Field::DueDate).filter(|text| parse_flag(text) != Some(false));
        let said = due.unwrap_or(if status.is_out() { "1" } else { "" });
        if merge.is_news("loan", said) {
            let day = parse_date(said);
            if day.is_none() && parse_flag(said).is_none() {
                self.warn_of_unread(Field::DueDate, said, UNREAD_DATE);
            }
            let branch = self.lookups.branches.iter().find(|branch| branch.id == item.branch_id);
            let loan = (!said.is_empty(), day.zip(branch).map(|(day, branch)| branch.end_of(day)));
            if item.is_untouched_by_desk() {
                merge.offer("loan", said, loan)
            } else {
                merge.remember("loan", said, loan)
            }
        }
        Ok(())
    }

    /// Adds the copy's use in the other system. These values only ever rise, so they cannot conflict.
    pub(super) fn add_use(&mut self, values: &mut CopyValues, stated: &StatedCopy) {
        if let Some(text) = stated.get(Field::Loans) {
            match text.parse::<i32>() {
                Ok(loans) => values.earlier_loans = values.earlier_loans.max(loans),
                Err(_) => self.warn_of_unread(Field::Loans, text, "is not a number"),
            }
        }
        for (field, latest) in [(Field::LastLent, &mut values.last_lent), (Field::LastSeen, &mut values.last_seen)] {
            let Some(text) = stated.get(field) else { continue };
            let day: Option<NaiveDate> = parse_date(text);
            if day.is_none() {
                self.warn_of_unread(field, text, UNREAD_DATE);
            }
            *latest = day.max(*latest);
        }
    }
}
