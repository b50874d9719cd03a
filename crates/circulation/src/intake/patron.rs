//! Imports one patron. No message quotes personal data, since catalogers read the reports of uploads.

use chrono::NaiveDate;
use sea_orm::ColumnTrait;
use stemma_cataloging::dependents::ImportResult;
use stemma_db::{ColumnOf, Json, Record};
use stemma_model::id::Id;
use stemma_model::refusal::Code;
use stemma_model::stated::{PatronField as Field, StatedField, StatedPatron, parse_flag};
use stemma_model::text::{digest, fold};
use stemma_model::time::parse_date;

use super::merge::{History, Merge, differences};
use super::patron_values::{BlockTerms, PatronValues, STUDENT_NUMBER};
use super::{Intake, UNREAD_DATE, journal};
use crate::tables::imported_fields::Model as Imported;
use crate::tables::{Category, Patron, Region, School, category, load_first, region, school};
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
        let (before, former) = self.find_patron(tx, card, stated.get(Field::LocalId)).await?.unzip();
        let former = former.flatten();
        *found = before.as_ref().map(|patron| patron.id);
        if former.as_ref().is_some_and(|it| Some(it.id) != *found) {
            return Ok(ImportResult::Skipped("staff have merged this patron into another".into()));
        }
        let Some(card) = card else { return invalid("the card number is empty") };
        let (mut patron, here, history) = match &before {
            Some(known) if known.deleted_at.is_some() => {
                return invalid("staff have removed this patron, who can still be restored");
            }
            Some(known) => {
                let is_of_first_release = former.is_none() && known.import_digest.is_some();
                let history = if is_of_first_release { History::Unknown } else { History::Known };
                (known.clone(), PatronValues::load(tx, known).await?, history)
            }
            None => (patrons::new_patron(tx).await?, PatronValues::default(), History::New),
        };

        let said = former.as_ref().map(|it| it.fields.0.clone()).unwrap_or_default();
        let mut merge = Merge::new(&here, said, history, self.options.overwrites_edits);
        if former.is_none() && before.is_some() {
            merge.remember("card_number", card, &here.card_number);
        }
        offer_details(&mut merge, stated)?;
        offer_blocks(&mut merge, stated)?;
        self.offer_memberships(tx, &mut merge, stated, history).await?;
        if !self.offer_guardians(tx, &mut merge, stated, &patron).await? {
            return Ok(ImportResult::Deferred);
        }

        let values: PatronValues = merge.merged()?;
        let mut changed = Vec::new();
        if values != here {
            values.save(tx, &mut patron, before.as_ref(), &here).await?;
            let saved = PatronValues::load(tx, &patron).await?;
            merge.settle(&saved);
            changed = differences(&here, &saved);
        }
        self.warnings.extend(merge.conflict_warning("this patron"));
        let number_key = stated.get(Field::LocalId).map(|number| self.patron_key(number));
        let imported = Imported {
            id: patron.id,
            patron_id: Some(patron.id),
            source: former.as_ref().map_or(self.run.source, |it| &it.source).into(),
            import_id: self.run.import,
            code_key: Some(card_key(card)),
            number_key: number_key.or(former.as_ref().and_then(|it| it.number_key)),
            fields: Json(merge.imported),
        };
        let outcome = match before {
            Some(_) => journal::save_edited(tx, self.run.import, former, imported, changed).await?,
            None => journal::save_created(tx, imported).await?,
        };
        Ok(ImportResult::Accepted(outcome, std::mem::take(&mut self.warnings)))
    }

    /// Tries the source's own number, the card as it was imported, and the card as it is now.
    pub(super) async fn find_patron(
        &self,
        tx: &Transaction<'_>,
        card: Option<&str>,
        number: Option<&str>,
    ) -> Result<Option<(Patron, Option<Imported>)>> {
        let number_key = number.map(|number| self.patron_key(number));
        let mut candidates = journal::find(tx, card.map(card_key), number_key).await?;
        candidates.sort_by_key(|it| number_key.is_none() || it.number_key != number_key);
        if let Some(imported) = candidates.into_iter().next() {
            // The two ids differ once the patron has been merged into another.
            let id = imported.patron_id.unwrap_or(imported.id);
            return Ok(Some((Patron::load_required(tx.db(), id).await?, Some(imported))));
        }
        let Some(patron) = Patron::by_card(tx.db(), card.unwrap_or_default()).await? else { return Ok(None) };
        let imported = journal::load(tx, patron.id).await?;
        Ok(Some((patron, imported)))
    }

    fn patron_key(&self, number: &str) -> i64 {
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
        match stated.get(Field::Category) {
            Some(said) if merge.is_news("category", said) => {
                merge.offer("category", said, find_category(tx, said).await?)
            }
            None if history == History::New => return invalid("no category is named"),
            _ => {}
        }
        if let Some(said) = stated.get(Field::Region).filter(|said| merge.is_news("region", said)) {
            merge.offer("region", said, find_by_name::<Region>(tx, region::Column::NameKey, said).await?);
        }
        match (stated.get(Field::School), stated.get(Field::StudentNumber)) {
            (Some(name), Some(number)) => {
                let school = find_by_name::<School>(tx, school::Column::NameKey, name).await?;
                merge.offer(&format!("{STUDENT_NUMBER}{school}"), number, number);
            }
            (None, None) => {}
            _ => return invalid("a school and a student number go together"),
        }
        Ok(())
    }

    /// Returns false if a guardian is not known yet, and may be further down in the file.
    async fn offer_guardians(
        &mut self,
        tx: &Transaction<'_>,
        merge: &mut Merge,
        stated: &StatedPatron,
        patron: &Patron,
    ) -> Result<bool> {
        let by_card = stated.get(Field::Guardian);
        let Some(keys) = by_card.or(stated.get(Field::GuardianId)) else { return Ok(true) };
        // Only a digest is stored with the child, so that no card number outlasts its guardian's erasure.
        let said = &digest(["guardians", keys]).to_string();
        if !merge.is_news("guardians", said) {
            return Ok(true);
        }
        let mut patron = patron.clone();
        merge.merged::<PatronValues>()?.fill(&mut patron);
        if !patron.is_child(tx.db(), tx.now).await? {
            self.warnings.push("the patron is an adult, so the guardian was left out".into());
            merge.remember("guardians", said, merge.value("guardians").clone());
            return Ok(true);
        }
        let mut guardians = Vec::new();
        for key in keys.split([';', '|']).map(str::trim).filter(|key| !key.is_empty()) {
            let (card, number) = if by_card.is_some() { (Some(key), None) } else { (None, Some(key)) };
            match self.find_patron(tx, card, number).await? {
                Some((guardian, _)) => guardians.push(guardian.id),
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

fn invalid<T>(cause: impl Into<String>) -> Result<T> {
    refuse(Code::Invalid, "row", cause)
}

fn card_key(card: &str) -> i64 {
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
    if let Some(said) = stated.said(Field::Blocked) {
        let reason = stated.get(Field::BlockReason);
        let terms: Option<BlockTerms> = match parse_flag(said) {
            Some(false) => None,
            Some(true) => Some((None, reason.map(String::from))),
            None => Some((parse_day(Field::Blocked, said)?, reason.map(String::from))),
        };
        let said = if terms.is_some() { format!("{said}\n{}", reason.unwrap_or_default()) } else { String::new() };
        merge.offer("block", &said, terms);
    }
    for (field, name) in [(Field::CardLost, "card_lost"), (Field::AddressWrong, "address_wrong")] {
        if let Some(said) = stated.said(field) {
            let is_set = parse_flag(said) != Some(false);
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

async fn find_category(tx: &Transaction<'_>, code_or_name: &str) -> Result<Id> {
    match Category::by_code(tx.db(), code_or_name).await? {
        Some(category) => Ok(category.id),
        None => find_by_name::<Category>(tx, category::Column::NameKey, code_or_name).await,
    }
}

async fn find_by_name<T: Record>(tx: &Transaction<'_>, name_key: ColumnOf<T>, name: &str) -> Result<Id> {
    match load_first::<T>(tx.db(), name_key.eq(checking::name_key(name))).await? {
        Some(known) => Ok(known.id()),
        None => invalid(format!("the {} {name:.60} does not exist", T::KIND.noun())),
    }
}
