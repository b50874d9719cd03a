//! One imported patron. No message quotes what is personal, since catalogers read the reports of uploads.

use super::{Branches, date};
use crate::patrons;
use crate::patrons::Extras;
use crate::tables::{Category, Enrollment, Patron, Region, School};
use crate::{Result, Transaction, checking, refuse};
use stemma_cataloging::dependents::Reception;
use stemma_cataloging::import::Outcome;
use stemma_db::query::{Record, sql};
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;
use stemma_model::stated::{PatronField as Field, StatedField, StatedPatron};

pub async fn take_in(tx: &mut Transaction<'_>, stated: &StatedPatron, branches: &Branches<'_>) -> Result<Reception> {
    let Some(card) = stated.get(Field::CardNumber) else { return invalid("the card number is empty") };
    let before = Patron::by_card(tx.sql(), card).await?;
    let mut patron = match &before {
        Some(known) if known.import_digest == Some(stated.digest()) => {
            return Ok(Reception::Taken(Outcome::Unchanged, Vec::new()));
        }
        Some(known) => known.clone(),
        None => Patron { card_number: card.into(), ..crate::patrons::new_patron(tx).await? },
    };
    if before.is_none() || stated.get(Field::Branch).is_some() {
        patron.branch_id = branches.find(stated.get(Field::Branch)).or_else(invalid)?;
    }
    match stated.get(Field::Category) {
        Some(name) => patron.category_id = category(tx, name).await?,
        None if before.is_none() => return invalid("no category is named"),
        None => {}
    }
    patron.region_id = named::<Region>(tx, stated.get(Field::Region)).await?.or(patron.region_id);
    patron.import_digest = Some(stated.digest());
    fill(&mut patron, stated)?;
    let guardians = match stated.get(Field::Guardian) {
        Some(cards) => Some(guardians(tx, cards).await?),
        None => None,
    };
    patrons::keep_patron(tx, &mut patron, before.as_ref(), Extras { guardians, ..Extras::default() }).await?;
    match (named::<School>(tx, stated.get(Field::School)).await?, stated.get(Field::StudentNumber)) {
        (Some(school), Some(number)) => enroll(tx, patron.id, school, number).await?,
        (None, None) => {}
        _ => return invalid("a school and a student number go together"),
    }
    Ok(Reception::Taken(if before.is_some() { Outcome::Updated } else { Outcome::Created }, Vec::new()))
}

fn invalid<T>(cause: impl Into<String>) -> Result<T> {
    refuse(Code::Invalid, "row", cause)
}

/// What is not stated stays.
fn fill(patron: &mut Patron, stated: &StatedPatron) -> Result<()> {
    if stated.get(Field::Name).or(stated.get(Field::FamilyName)).is_some() {
        patron.name = stated.get(Field::Name).unwrap_or_default().into();
    }
    for (field, text) in [
        (Field::GivenName, &mut patron.given_name),
        (Field::MiddleName, &mut patron.middle_name),
        (Field::FamilyName, &mut patron.family_name),
        (Field::Address, &mut patron.address),
        (Field::Phone, &mut patron.phone),
        (Field::Email, &mut patron.email),
    ] {
        *text = stated.get(field).map(String::from).or(text.take());
    }
    for (field, day) in [(Field::BirthDate, &mut patron.birth_date), (Field::ExpiryDate, &mut patron.expiry_date)] {
        match stated.get(field).map(date) {
            Some(None) => return invalid(format!("the {} is not written as year-month-day", field.name())),
            given => *day = given.flatten().or(*day),
        }
    }
    Ok(())
}

async fn category(tx: &Transaction<'_>, name: &str) -> Result<Id> {
    match tx.sql().first::<Category>(sql!("code_key = ?", checking::code_key(name))).await? {
        Some(category) => Ok(category.id),
        None => Ok(named::<Category>(tx, Some(name)).await?.unwrap_or_default()),
    }
}

/// A name that is given must be known.
async fn named<T: Record>(tx: &Transaction<'_>, name: Option<&str>) -> Result<Option<Id>> {
    let Some(name) = name else { return Ok(None) };
    match tx.sql().first::<T>(sql!("name_key = ?", checking::name_key(name))).await? {
        Some(known) => Ok(Some(known.id())),
        None => invalid(format!("the {} {name:.60} does not exist", T::KIND.noun())),
    }
}

async fn guardians(tx: &Transaction<'_>, cards: &str) -> Result<Vec<Id>> {
    let mut guardians = Vec::new();
    for card in cards.split([';', '|']) {
        let Some(guardian) = Patron::by_card(tx.sql(), card).await? else {
            return invalid("a guardian's card is not known: put guardians above their children, or import again");
        };
        guardians.push(guardian.id);
    }
    Ok(guardians)
}

async fn enroll(tx: &mut Transaction<'_>, patron_id: Id, school_id: Id, number: &str) -> Result<()> {
    let id = match tx.sql().first::<Enrollment>(sql!("patron_id = ? AND school_id = ?", patron_id, school_id)).await? {
        Some(known) => known.id,
        None => tx.new_id(Kind::Enrollment).await?,
    };
    Enrollment { id, patron_id, school_id, student_number: number.into(), is_confirmed: true }.keep(tx).await
}
