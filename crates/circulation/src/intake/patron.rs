//! Imports one patron. No message quotes personal data, since catalogers read the reports of uploads.

use sea_orm::ColumnTrait;
use stemma_cataloging::dependents::ImportResult;
use stemma_cataloging::import::Outcome;
use stemma_db::{ColumnOf, Record};
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;
use stemma_model::stated::{PatronField as Field, StatedField, StatedPatron};

use super::{Branches, parse_loose_date};
use crate::patrons::{self, PatronDetails};
use crate::tables::{Category, Enrollment, Patron, Region, School, category, load_first, region, school};
use crate::{Result, Transaction, checking, enrollments, refuse};

pub(super) async fn import(
    tx: &mut Transaction<'_>,
    stated: &StatedPatron,
    branches: &Branches<'_>,
) -> Result<ImportResult> {
    let Some(card) = stated.get(Field::CardNumber) else { return invalid("the card number is empty") };
    let before = Patron::by_card(tx.db(), card).await?;
    let mut patron = match &before {
        Some(known) if known.import_digest == Some(stated.digest()) => {
            return Ok(ImportResult::Accepted(Outcome::Unchanged, Vec::new()));
        }
        Some(known) => known.clone(),
        None => Patron { card_number: card.into(), ..patrons::new_patron(tx).await? },
    };
    if before.is_none() || stated.get(Field::Branch).is_some() {
        patron.branch_id = branches.find(stated.get(Field::Branch)).or_else(invalid)?;
    }
    match stated.get(Field::Category) {
        Some(text) => patron.category_id = find_category(tx, text).await?,
        None if before.is_none() => return invalid("no category is named"),
        None => {}
    }
    if let Some(name) = stated.get(Field::Region) {
        patron.region_id = Some(find_by_name::<Region>(tx, region::Column::NameKey, name).await?);
    }
    patron.import_digest = Some(stated.digest());
    fill(&mut patron, stated)?;
    let guardians = match stated.get(Field::Guardian) {
        Some(cards) => Some(find_guardians(tx, cards).await?),
        None => None,
    };
    patrons::save_patron(tx, &mut patron, before.as_ref(), PatronDetails { guardians, ..PatronDetails::default() })
        .await?;

    let school = match stated.get(Field::School) {
        Some(name) => Some(find_by_name::<School>(tx, school::Column::NameKey, name).await?),
        None => None,
    };
    match (school, stated.get(Field::StudentNumber)) {
        (Some(school), Some(number)) => enroll(tx, patron.id, school, number).await?,
        (None, None) => {}
        _ => return invalid("a school and a student number go together"),
    }
    Ok(ImportResult::Accepted(if before.is_some() { Outcome::Updated } else { Outcome::Created }, Vec::new()))
}

fn invalid<T>(cause: impl Into<String>) -> Result<T> {
    refuse(Code::Invalid, "row", cause)
}

/// Copies the stated fields, and leaves the others as they are.
fn fill(patron: &mut Patron, stated: &StatedPatron) -> Result<()> {
    // With only a family name, the whole name is left blank, and is then made from its parts.
    if stated.get(Field::Name).or(stated.get(Field::FamilyName)).is_some() {
        patron.name = stated.get(Field::Name).unwrap_or_default().into();
    }
    for (field, column) in [
        (Field::GivenName, &mut patron.given_name),
        (Field::MiddleName, &mut patron.middle_name),
        (Field::FamilyName, &mut patron.family_name),
        (Field::Address, &mut patron.address),
        (Field::Phone, &mut patron.phone),
        (Field::Email, &mut patron.email),
    ] {
        if let Some(text) = stated.get(field) {
            *column = Some(text.into());
        }
    }
    for (field, column) in [(Field::BirthDate, &mut patron.birth_date), (Field::ExpiryDate, &mut patron.expiry_date)] {
        let Some(text) = stated.get(field) else { continue };
        let Some(day) = parse_loose_date(text) else {
            return invalid(format!("the {} is not written as year-month-day", field.name()));
        };
        *column = Some(day);
    }
    Ok(())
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

async fn find_guardians(tx: &Transaction<'_>, cards: &str) -> Result<Vec<Id>> {
    let mut guardians = Vec::new();
    for card in cards.split([';', '|']) {
        let Some(guardian) = Patron::by_card(tx.db(), card).await? else {
            return invalid("a guardian's card is not known: put guardians above their children, or import again");
        };
        guardians.push(guardian.id);
    }
    Ok(guardians)
}

/// The hooks need not be told, since an import only ever confirms an enrollment, and so takes nobody's rights away.
async fn enroll(tx: &mut Transaction<'_>, patron_id: Id, school_id: Id, number: &str) -> Result<()> {
    let id = match load_first::<Enrollment>(tx.db(), enrollments::of_student(patron_id, school_id)).await? {
        Some(known) => known.id,
        None => tx.new_id(Kind::Enrollment).await?,
    };
    let mut enrollment = Enrollment { id, patron_id, school_id, student_number: number.into(), is_confirmed: true };
    enrollments::validate_and_store(tx, &mut enrollment).await
}
