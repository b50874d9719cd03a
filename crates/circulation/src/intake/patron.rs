//! Imports one patron. No message quotes personal data, since catalogers read the reports of uploads.

use std::collections::BTreeSet;

use chrono::NaiveDate;
use stemma_cataloging::dependents::ImportResult;
use stemma_db::{ColumnOf, Json, Record};
use stemma_model::id::Id;
use stemma_model::refusal::Code;
use stemma_model::stated::{PatronField as Field, StatedField, StatedPatron, parse_flag};
use stemma_model::text::{digest, fold};
use stemma_model::time::{Timestamp, parse_date};

use super::merge::{History, Merge, differences};
use super::patron_values::{PatronValues, STUDENT_NUMBER};
use super::{Intake, UNREAD_DATE};
use crate::tables::imported_fields::Model as Imported;
use crate::tables::{Category, Patron, Region, School, category, region, school};
use crate::transfer::cells::{self, BlockColumns};
use crate::{Result, Transaction, checking, patrons, refuse};

const TEXTS: [(Field, &str); 9] = [
    (Field::CardNumber, "card_number"),
    (Field::Name, "name"),
    (Field::GivenName, "given_name"),
    (Field::MiddleName, "middle_name"),
    (Field::FamilyName, "family_name"),
    (Field::Phone, "phone"),
    (Field::Email, "email"),
    (Field::StaffNote, "staff_note"),
    (Field::PatronNote, "note_for_patron"),
];

/// The parts of an address, line by line.
const ADDRESS_LINES: [&[Field]; 4] = [
    &[Field::StreetNumber, Field::Address, Field::StreetType],
    &[Field::SecondAddressLine],
    &[Field::City, Field::State, Field::PostalCode],
    &[Field::Country],
];

impl Intake<'_> {
    /// Sets `found` to the patron's id as soon as that is known.
    pub(super) async fn import_patron(
        &mut self,
        tx: &mut Transaction<'_>,
        stated: &StatedPatron,
        found: &mut Option<Id>,
    ) -> Result<ImportResult> {
        let card = stated.get(Field::CardNumber);
        let known = self.find_patron(card, stated.get(Field::LocalId));
        let former = known.and_then(|(_, imported)| imported.cloned());
        let (before, here) = known.and_then(|(patron, _)| self.patrons.get(patron.id)).cloned().unzip();
        let here = here.unwrap_or_default();
        *found = before.as_ref().map(|patron| patron.id);
        if former.as_ref().is_some_and(|it| Some(it.id) != *found) {
            return Ok(ImportResult::Skipped("staff have merged this patron into another".into()));
        }
        let Some(card) = card else { return invalid("the card number is empty") };
        let (patron, history) = match &before {
            Some(known) if known.deleted_at.is_some() => {
                return invalid("staff have removed this patron, who can still be restored");
            }
            Some(known) => {
                let is_of_first_release = former.is_none() && known.import_digest.is_some();
                let history = if is_of_first_release { History::Unknown } else { History::Known };
                (known.clone(), history)
            }
            None => (patrons::new_patron(tx).await?, History::New),
        };

        let said = former.as_ref().map(|it| it.fields.0.clone()).unwrap_or_default();
        let mut merge = Merge::new(&here, said, history, self.options.overwrites_edits);
        if former.is_none() && before.is_some() {
            merge.remember("card_number", card, &here.card_number);
        }
        offer_details(&mut merge, stated)?;
        offer_blocks(&mut merge, stated)?;
        self.offer_memberships(tx, &mut merge, stated, history).await?;
        if !self.offer_guardians(&mut merge, stated, &patron, tx.now)? {
            return Ok(ImportResult::Deferred);
        }

        let values: PatronValues = merge.merged()?;
        let id = patron.id;
        let mut changed = Vec::new();
        if values != here {
            let saved = self.save_patron(tx, &values, &here, patron, before.as_ref()).await?;
            merge.settle(&saved);
            changed = differences(&here, &saved);
        }
        self.warnings.extend(merge.conflict_warning("this patron"));
        let number_key = stated.get(Field::LocalId).map(|number| self.patron_key(number));
        let imported = Imported {
            id,
            patron_id: Some(id),
            source: former.as_ref().map_or(self.run.source, |it| &it.source).into(),
            import_id: self.run.import,
            code_key: Some(card_key(card)),
            number_key: number_key.or(former.as_ref().and_then(|it| it.number_key)),
            fields: Json(merge.imported),
        };
        let outcome = match before {
            Some(_) => self.journal.note_edited(tx, former, imported, changed).await?,
            None => self.journal.note_created(tx, imported).await?,
        };
        Ok(ImportResult::Accepted(outcome, std::mem::take(&mut self.warnings)))
    }

    /// Tries the source's own number, the card as it was imported, and the card as it is now.
    pub(super) fn find_patron(&self, card: Option<&str>, number: Option<&str>) -> Option<(&Patron, Option<&Imported>)> {
        let by_number = self.journal.with_number(number.map(|number| self.patron_key(number)));
        let (id, imported) = match by_number.chain(self.journal.with_code(card.map(card_key))).next() {
            // The two ids differ once the patron has been merged into another.
            Some(imported) => (imported.patron_id.unwrap_or(imported.id), Some(imported)),
            None => self.patrons.with_card(card?).map(|id| (id, self.journal.get(id)))?,
        };
        self.patrons.get(id).map(|(patron, _)| (patron, imported))
    }

    pub(super) fn patron_key(&self, number: &str) -> i64 {
        digest([self.run.source, "patron", number])
    }

    /// Offers the branch, the category, the region and the school.
    async fn offer_memberships(
        &mut self,
        tx: &mut Transaction<'_>,
        merge: &mut Merge,
        stated: &StatedPatron,
        history: History,
    ) -> Result<()> {
        if history == History::New || stated.get(Field::Branch).is_some() {
            let branch = self.branch_or_default(tx, stated.get(Field::Branch), stated.shape).await?.or_else(invalid)?;
            merge.offer("branch", &branch.to_string(), branch);
        }
        if let Some(said) = stated.get(Field::OtherBranches).filter(|said| merge.is_news("other_branches", said)) {
            let mut branches = BTreeSet::new();
            for name in lines(Some(said)) {
                match self.branch(tx, name, stated.shape).await? {
                    Some(branch) => branches.insert(branch),
                    None => return invalid(format!("the branch {name:.60} does not exist")),
                };
            }
            merge.offer("other_branches", said, branches);
        }
        match stated.get(Field::Category) {
            Some(said) if merge.is_news("category", said) => {
                let code_key = Some(category::Column::CodeKey);
                let category = self.find_named::<Category>(tx, said, code_key, category::Column::NameKey).await?;
                merge.offer("category", said, category);
            }
            None if history == History::New => return invalid("no category is named"),
            _ => {}
        }
        if let Some(said) = stated.get(Field::Region).filter(|said| merge.is_news("region", said)) {
            let region = self.find_named::<Region>(tx, said, None, region::Column::NameKey).await?;
            merge.offer("region", said, region);
        }
        let (schools, numbers) = (lines(stated.get(Field::School)), lines(stated.get(Field::StudentNumber)));
        if schools.len() != numbers.len() {
            return invalid("a school and a student number go together");
        }
        for (name, number) in schools.into_iter().zip(numbers) {
            let school = self.find_named::<School>(tx, name, None, school::Column::NameKey).await?;
            merge.offer(&format!("{STUDENT_NUMBER}{school}"), number, number);
        }
        Ok(())
    }

    async fn find_named<T: Record>(
        &mut self,
        tx: &Transaction<'_>,
        text: &str,
        code_key: Option<ColumnOf<T>>,
        name_key: ColumnOf<T>,
    ) -> Result<Id> {
        match self.lookups.existing::<T>(tx, text, code_key, name_key).await? {
            Some(id) => Ok(id),
            None => invalid(format!("the {} {text:.60} does not exist", T::KIND.noun())),
        }
    }

    /// Returns false if a guardian is not known yet, and may be further down in the file.
    fn offer_guardians(
        &mut self,
        merge: &mut Merge,
        stated: &StatedPatron,
        patron: &Patron,
        now: Timestamp,
    ) -> Result<bool> {
        let Some(keys) = stated.get(Field::Guardian).or(stated.get(Field::GuardianId)) else { return Ok(true) };
        // Only a digest is stored with the child, so that no card number outlasts its guardian's erasure.
        let said = &digest(["guardians", keys]).to_string();
        if !merge.is_news("guardians", said) {
            return Ok(true);
        }
        let mut patron = patron.clone();
        merge.merged::<PatronValues>()?.fill(&mut patron);
        if !self.patrons.is_child(&patron, now) {
            self.warnings.push("the patron is an adult, so the guardian was left out".into());
            merge.remember("guardians", said, merge.value("guardians").clone());
            return Ok(true);
        }
        let mut guardians = Vec::new();
        for (card, number) in guardian_keys(stated) {
            match self.find_patron(card, number).map(|(guardian, _)| guardian.id) {
                Some(guardian) => guardians.push(guardian),
                None if self.run.is_last_try => {
                    self.warnings.push("a guardian is not a patron here, so the guardians were left out".into());
                    return Ok(true);
                }
                None => return Ok(false),
            }
        }
        guardians.sort_unstable();
        guardians.dedup();
        merge.offer("guardians", said, guardians);
        Ok(true)
    }
}

/// Returns each guardian's card number, or else their number in the source.
pub(super) fn guardian_keys(stated: &StatedPatron) -> Vec<(Option<&str>, Option<&str>)> {
    let by_card = stated.get(Field::Guardian);
    let keys = by_card.or(stated.get(Field::GuardianId)).unwrap_or_default();
    let keys = keys.split([';', '|']).map(str::trim).filter(|key| !key.is_empty());
    keys.map(|key| if by_card.is_some() { (Some(key), None) } else { (None, Some(key)) }).collect()
}

/// Splits a cell that has one value on each line.
fn lines(cell: Option<&str>) -> Vec<&str> {
    cell.unwrap_or_default().lines().map(str::trim).filter(|line| !line.is_empty()).collect()
}

fn invalid<T>(cause: impl Into<String>) -> Result<T> {
    refuse(Code::Invalid, "row", cause)
}

pub(super) fn card_key(card: &str) -> i64 {
    digest(["card", &checking::code_key(card)])
}

/// Offers the fields that need no lookup.
fn offer_details(merge: &mut Merge, stated: &StatedPatron) -> Result<()> {
    for (field, name) in TEXTS {
        if let Some(said) = stated.said(field) {
            merge.offer(name, said, stated.get(field));
        }
    }
    let line = |parts: &[Field]| Vec::from_iter(parts.iter().filter_map(|part| stated.get(*part))).join(" ");
    let lines: Vec<String> = ADDRESS_LINES.into_iter().map(line).filter(|line| !line.is_empty()).collect();
    // A table with only a town or a postal code must not replace a whole address.
    if !lines.is_empty() && (stated.get(Field::Address).is_some() || merge.value("address").is_null()) {
        merge.recognize("address", stated.get(Field::Address));
        merge.offer("address", &lines.join("\n"), lines.join("\n"));
    }
    let guardian = line(&[Field::GuardianGivenName, Field::GuardianName]);
    if !guardian.is_empty() {
        merge.offer("guardian_name", &guardian, &guardian);
    }
    for (field, name) in [(Field::BirthDate, "date_of_birth"), (Field::ExpiryDate, "expiry_date")] {
        if let Some(said) = stated.get(field) {
            merge.offer(name, said, parse_day(field, said)?);
        }
    }
    if let Some(is_private) = privacy(stated)? {
        merge.offer("privacy", if is_private { "never" } else { "keep" }, is_private);
    }
    Ok(())
}

/// Returns whether the patron has chosen to keep no history. Koha's `privacy` is 0 for forever, 1 by default, 2 for never.
fn privacy(stated: &StatedPatron) -> Result<Option<bool>> {
    if let Some(said) = stated.get(Field::KeepsHistory) {
        return parse_flag(said).map_or_else(|| invalid("`keeps history` is not yes or no"), |keeps| Ok(Some(!keeps)));
    }
    match stated.get(Field::Privacy).map(fold).as_deref() {
        None => Ok(None),
        Some("2" | "never") => Ok(Some(true)),
        Some("0" | "1" | "forever" | "default") => Ok(Some(false)),
        Some(_) => invalid("`privacy` is not 0, 1 or 2"),
    }
}

fn offer_blocks(merge: &mut Merge, stated: &StatedPatron) -> Result<()> {
    let mut bar = None;
    let mut said_of_bar = String::new();
    if let Some(said) = stated.said(Field::Blocked).filter(|said| parse_flag(said) != Some(false)) {
        let reason = stated.get(Field::BlockReason);
        let ends_on = if parse_flag(said).is_some() { None } else { parse_day(Field::Blocked, said)? };
        bar = Some((ends_on, reason.map(String::from)));
        said_of_bar = format!("{said}\n{}", reason.unwrap_or_default());
    }
    let said_of_others = stated.get(Field::OtherBlocks).unwrap_or_default();
    let Some(others) = cells::read_blocks(said_of_others) else {
        return invalid(
            "each of `other blocks` must start with a line such as `barred until 2031-05-01` or `card lost`",
        );
    };
    let is_set = |field| stated.get(field).is_some_and(|said| parse_flag(said) != Some(false));
    let is_card_lost = is_set(Field::CardLost);
    let is_address_wrong = is_set(Field::AddressWrong);
    // A block may move between the columns, so all are read as one list.
    let columns = BlockColumns::of(BlockColumns { bar, is_card_lost, is_address_wrong, others }.into_blocks());
    let said = if said_of_others.is_empty() { said_of_bar } else { format!("{said_of_bar}\n{said_of_others}") };

    if stated.said(Field::Blocked).is_some() || columns.bar.is_some() {
        merge.offer("block", &said, &columns.bar);
    }
    if stated.said(Field::OtherBlocks).is_some() {
        merge.offer("other_blocks", &cells::write_blocks(&columns.others), &columns.others);
    }
    for (field, name, is_set) in [
        (Field::CardLost, "card_lost", columns.is_card_lost),
        (Field::AddressWrong, "address_wrong", columns.is_address_wrong),
    ] {
        if stated.said(field).is_some() || is_set {
            merge.offer(name, if is_set { "1" } else { "" }, is_set);
        }
    }
    merge.offer("left_source", "", false);
    Ok(())
}

/// Returns `None` for an end in the year 9999, which stands for never.
fn parse_day(field: Field, text: &str) -> Result<Option<NaiveDate>> {
    match parse_date(text) {
        None if field != Field::BirthDate && text.starts_with("9999-") => Ok(None),
        None => invalid(format!("the column `{}` {UNREAD_DATE}", field.name())),
        day => Ok(day),
    }
}
