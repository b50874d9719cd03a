//! The patrons that one batch of an import concerns. They are loaded together, and the usual rows are written together.
//!
//! A usual row adds a patron, or changes an address, a phone number, an expiry date or a home branch. Any other row, and
//! any that might be refused, goes through [`PatronValues::save`], which has the rules and their messages.

use std::collections::BTreeSet;
use std::mem::take;

use rustc_hash::{FxHashMap, FxHashSet};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect};
use stemma_cataloging::dependents::ImportedHolding;
use stemma_db::{Load, LoadModels, Record, batch};
use stemma_model::id::{Id, Kind};
use stemma_model::stated::{PatronField, TransactionField};
use stemma_model::time::Timestamp;

use super::Intake;
use super::patron::{card_key, guardian_keys};
use super::patron_values::{AUDIENCES, PatronValues, STUDENT_NUMBER, new_block, new_note};
use crate::accounts::cards;
use crate::patrons::RelatedRows;
use crate::policy::Policy;
use crate::tables::{
    Category, Enrollment, Item, Patron, account, enrollment, guardianship, item, load_by_ids, membership, patron,
};
use crate::{Result, Transaction, checking};

#[derive(Default)]
pub struct PatronBatch {
    patrons: FxHashMap<Id, (Patron, PatronValues)>,
    /// The live patrons, by the keys of their cards.
    by_card: FxHashMap<String, Id>,
    policy: Policy,
    categories_for_children: FxHashSet<Id>,
    /// The keys of the batch's card numbers that no card, account or copy has.
    free_cards: FxHashSet<String>,
    /// The batch's student numbers that no school has confirmed.
    free_student_numbers: FxHashSet<String>,
    /// A batch of one row gains nothing by writing later.
    writes_at_once: bool,
    unsaved: BTreeSet<Id>,
    new_accounts: Vec<account::Model>,
    new_rows: RelatedRows,
}

impl PatronBatch {
    pub fn get(&self, id: Id) -> Option<&(Patron, PatronValues)> {
        self.patrons.get(&id)
    }

    pub fn with_card(&self, card: &str) -> Option<Id> {
        self.by_card.get(&checking::code_key(card)).copied()
    }

    /// Returns what [`Patron::is_child`] does.
    pub fn is_child(&self, patron: &Patron, now: Timestamp) -> bool {
        match patron.birth_date {
            Some(born) => self.policy.is_minor(born, now),
            None => self.categories_for_children.contains(&patron.category_id),
        }
    }

    pub async fn write(&mut self, tx: &Transaction<'_>) -> Result<()> {
        batch::insert::<account::Entity>(tx.db(), take(&mut self.new_accounts)).await?;
        let rows: Vec<Patron> = take(&mut self.unsaved).iter().map(|id| self.patrons[id].0.clone()).collect();
        batch::upsert::<patron::Entity>(tx.db(), rows).await?;
        Ok(take(&mut self.new_rows).insert(tx).await?)
    }

    fn insert(&mut self, patron: Patron, values: PatronValues) {
        if let Some((former, _)) = self.patrons.get(&patron.id) {
            self.by_card.remove(&former.card_key);
        }
        if patron.deleted_at.is_none() {
            self.by_card.insert(patron.card_key.clone(), patron.id);
        }
        self.free_cards.remove(&patron.card_key);
        for number in values.student_numbers.values().flatten() {
            self.free_student_numbers.remove(number);
        }
        self.patrons.insert(patron.id, (patron, values));
    }

    /// Finds which of the card numbers and student numbers that new patrons may get are not in use.
    async fn load_free_numbers(&mut self, tx: &Transaction<'_>, students: Vec<String>) -> Result<()> {
        let cards = Vec::from_iter(self.free_cards.iter().cloned());
        if cards.is_empty() {
            return Ok(());
        }
        let usernames = account::Entity::find().select_only().column(account::Column::UsernameKey);
        let usernames = usernames.filter(account::Column::UsernameKey.is_in(cards.clone()));
        let mut taken: Vec<String> = usernames.load_values(tx.db()).await?;
        let barcodes = Item::find_live().select_only().column(item::Column::BarcodeKey);
        taken.extend(barcodes.filter(item::Column::BarcodeKey.is_in(cards)).load_values::<String>(tx.db()).await?);
        for key in &taken {
            self.free_cards.remove(key);
        }

        if !students.is_empty() {
            self.free_student_numbers.extend(students.iter().cloned());
            let numbers = enrollment::Entity::find().select_only().column(enrollment::Column::StudentNumber);
            let numbers = numbers.filter(enrollment::Column::StudentNumber.is_in(students));
            for number in numbers.load_values::<String>(tx.db()).await? {
                self.free_student_numbers.remove(&number);
            }
        }
        Ok(())
    }

    /// Returns whether the rules for guardians surely accept a new patron.
    fn has_fitting_guardians(&self, patron: &Patron, guardians: &[Id], now: Timestamp) -> bool {
        let is_child = self.is_child(patron, now);
        if guardians.is_empty() {
            let is_in_category = self.categories_for_children.contains(&patron.category_id);
            return !(is_child && is_in_category) || patron.guardian_name.is_some();
        }
        let is_adult =
            |id: &Id| self.get(*id).is_some_and(|(it, _)| it.deleted_at.is_none() && !self.is_child(it, now));
        is_child && guardians.iter().all(is_adult)
    }

    /// Adds a patron if the rules surely accept them, and returns their values as they are stored.
    async fn try_add(
        &mut self,
        tx: &mut Transaction<'_>,
        values: &PatronValues,
        patron: &mut Patron,
    ) -> Result<Option<PatronValues>> {
        let is_valid = patron.validate(tx.now).is_ok() && checking::line("card", &mut patron.card_number).is_ok();
        patron.card_key = checking::code_key(&patron.card_number);
        let is_accepted = is_valid
            && self.free_cards.contains(&patron.card_key)
            && self.has_fitting_guardians(patron, &values.guardians, tx.now);
        let (true, Ok(blocks), [Ok(staff_notes), Ok(own_notes)], Some(schools)) =
            (is_accepted, values.blocks(), AUDIENCES.map(|it| values.notes(it)), self.free_enrollments(values))
        else {
            return Ok(None);
        };

        let patron_id = patron.id;
        let account = cards::new_account(&mut tx.write, patron).await?;
        patron.account_id = account.id;
        self.new_accounts.push(account);
        let mut rows = RelatedRows::default();
        for &guardian_id in &values.guardians {
            rows.guardianships.push(guardianship::Model { child_id: patron_id, guardian_id });
        }
        for &branch_id in &values.other_branches {
            rows.memberships.push(membership::Model { patron_id, branch_id });
        }
        for block in blocks {
            rows.blocks.push(new_block(tx, patron_id, block).await?);
        }
        for (audience, notes) in AUDIENCES.into_iter().zip([staff_notes, own_notes]) {
            for note in notes {
                rows.notes.push(new_note(tx, patron_id, audience, note).await?);
            }
        }
        for (school_id, student_number) in schools {
            let id = tx.new_id(Kind::Enrollment).await?;
            rows.enrollments.push(Enrollment { id, patron_id, school_id, student_number, is_confirmed: true });
        }
        let saved = PatronValues::of(patron, &rows);
        self.new_rows.extend(rows);
        Ok(Some(saved))
    }

    /// Returns each school with its student number, if all of these are valid and free.
    fn free_enrollments(&self, values: &PatronValues) -> Option<Vec<(Id, String)>> {
        let check = |(field, number): (&String, &Option<String>)| {
            let mut number = number.clone()?;
            checking::line("studentNumber", &mut number).ok()?;
            let school = Id::parse(field.strip_prefix(STUDENT_NUMBER)?)?;
            self.free_student_numbers.contains(&number).then_some((school, number))
        };
        values.student_numbers.iter().map(check).collect()
    }
}

/// Returns a patron's values as they are stored, if they differ from `here` only in fields that nothing else depends on.
fn try_change(values: &PatronValues, here: &PatronValues, patron: &mut Patron, now: Timestamp) -> Option<PatronValues> {
    patron.validate(now).ok()?;
    let with_plain_fields = |address: &Option<String>, phone: &Option<String>| PatronValues {
        address: address.clone(),
        phone: phone.clone(),
        expiry_date: values.expiry_date,
        region: values.region,
        branch: values.branch,
        ..here.clone()
    };
    let is_plain = with_plain_fields(&values.address, &values.phone) == *values;
    (is_plain && patron.staff_account_id.is_none()).then(|| with_plain_fields(&patron.address, &patron.phone))
}

impl Intake<'_> {
    /// Loads every patron that a batch of patrons, loans, holds or balances may turn out to be about.
    pub(super) async fn load_patrons(&mut self, tx: &Transaction<'_>, arrivals: &[ImportedHolding]) -> Result<()> {
        self.patrons = PatronBatch { writes_at_once: arrivals.len() == 1, ..PatronBatch::default() };
        let mut keys = Vec::new();
        let mut students = Vec::new();
        for arrival in arrivals {
            match arrival {
                ImportedHolding::Patron(stated) => {
                    let card = stated.get(PatronField::CardNumber);
                    self.patrons.free_cards.extend(card.map(checking::code_key));
                    keys.push((card, stated.get(PatronField::LocalId)));
                    keys.extend(guardian_keys(stated));
                    students.extend(stated.get(PatronField::StudentNumber).map(String::from));
                }
                ImportedHolding::Transaction(row) => {
                    keys.push((
                        row.fields.get(TransactionField::CardNumber),
                        row.fields.get(TransactionField::PatronId),
                    ));
                }
                ImportedHolding::Copy(_) => {}
            }
        }
        let code_keys: Vec<i64> = keys.iter().filter_map(|(card, _)| card.map(card_key)).collect();
        let number_keys: Vec<i64> = keys.iter().filter_map(|(_, number)| Some(self.patron_key((*number)?))).collect();
        self.journal.load_keys(tx, code_keys, number_keys, arrivals.len()).await?;

        let cards: BTreeSet<String> = keys.iter().filter_map(|(card, _)| card.map(checking::code_key)).collect();
        let mut patrons: Vec<Patron> = Vec::new();
        for cards in Vec::from_iter(cards).chunks(super::MAX_BATCH_SIZE) {
            let with_card = patron::Entity::find().filter(patron::Column::CardKey.is_in(cards.to_vec()));
            patrons.extend(with_card.load(tx.db()).await?);
        }
        // The two ids of a row differ once its patron has been merged into another.
        let mut others: BTreeSet<Id> = self.journal.rows().map(|it| it.patron_id.unwrap_or(it.id)).collect();
        for patron in &patrons {
            others.remove(&patron.id);
        }
        patrons.extend(load_by_ids::<Patron>(tx.db(), &Vec::from_iter(others)).await?);

        let ids: Vec<Id> = patrons.iter().map(|patron| patron.id).collect();
        let mut related = RelatedRows::load_each(tx.db(), &ids).await?;
        self.journal.load_records(tx, ids).await?;
        for patron in patrons {
            let values = PatronValues::of(&patron, &related.remove(&patron.id).unwrap_or_default());
            self.patrons.insert(patron, values);
        }

        self.patrons.policy = Policy::load(tx.db()).await?;
        let categories: Vec<Category> = Category::find_live().load(tx.db()).await?;
        self.patrons.categories_for_children =
            categories.iter().filter(|category| category.is_for_children).map(|category| category.id).collect();
        self.patrons.load_free_numbers(tx, students).await
    }

    /// Gives a patron `values` in place of `here`, and returns the values as they are stored.
    pub(super) async fn save_patron(
        &mut self,
        tx: &mut Transaction<'_>,
        values: &PatronValues,
        here: &PatronValues,
        mut patron: Patron,
        before: Option<&Patron>,
    ) -> Result<PatronValues> {
        let mut filled = patron.clone();
        values.fill(&mut filled);
        let in_memory = match before {
            _ if self.patrons.writes_at_once => None,
            None => self.patrons.try_add(tx, values, &mut filled).await?,
            Some(_) => try_change(values, here, &mut filled, tx.now),
        };
        if let Some(saved) = in_memory {
            self.patrons.unsaved.insert(filled.id);
            self.patrons.insert(filled, saved.clone());
            return Ok(saved);
        }
        self.begin_writing(tx).await?;
        values.save(tx, &mut patron, before, here).await?;
        let saved = PatronValues::load(tx, &patron).await?;
        self.patrons.insert(patron, saved.clone());
        Ok(saved)
    }
}
