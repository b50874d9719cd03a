//! One imported copy.

use super::{Branches, date};
use crate::copies;
use crate::tables::{Item, ItemCondition, ItemKind, Shelf, Vendor, Whereabouts};
use crate::{Result, Transaction, checking, refuse};
use stemma_cataloging::dependents::Reception;
use stemma_cataloging::import::Outcome;
use stemma_cataloging::lineage::Lineage;
use stemma_db::query::sql;
use stemma_model::codes::Format;
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::refusal::Code;
use stemma_model::stated::CopyField::{
    self, AccessionDate, AccessionNumber, Address, Barcode, Branch, CallNumber, Damaged, Lost, Note, Price,
    ReferenceOnly, Status, Title, Volume, Withdrawn,
};
use stemma_model::stated::StatedCopy;
use stemma_model::text::fold;

pub async fn take_in(
    tx: &mut Transaction<'_>,
    stated: &StatedCopy,
    edition: Id,
    key: i64,
    branches: &Branches<'_>,
) -> Result<Reception> {
    let branch = match branches.find(stated.get(Branch)) {
        Ok(branch) => branch,
        Err(reason) => return Ok(Reception::Elsewhere(reason)),
    };
    let Some(lineage) = Lineage::of(tx.write.sql(), edition).await? else {
        return Ok(Reception::Elsewhere("their edition has been deleted".into()));
    };
    let by_barcode = match stated.get(Barcode) {
        Some(barcode) => Item::by_barcode(tx.sql(), barcode).await?,
        None => None,
    };
    let before = match by_barcode {
        Some(other) if other.import_key != Some(key) && other.instance_id.is_some_and(|own| own != lineage.id) => {
            let barcode = other.barcode.as_deref().unwrap_or_default();
            return refuse(
                Code::Conflict,
                "barcode",
                format!("the barcode {barcode} is on a copy of {}", other.called()),
            );
        }
        Some(known) => Some(known),
        None => tx.sql().all(sql!("SELECT * FROM item WHERE import_key = ? ORDER BY id", key)).await?.pop(),
    };
    let mut item = match &before {
        Some(known) if known.deleted_at.is_some() => return Ok(Reception::Elsewhere("staff have deleted them".into())),
        Some(known) if known.import_digest == Some(stated.digest()) => {
            return Ok(Reception::Taken(Outcome::Unchanged, Vec::new()));
        }
        Some(known) => known.clone(),
        None => Item { kind: kind(stated, &lineage), ..crate::copies::new_item(tx, branch).await? },
    };
    if item.instance_id.is_none() {
        item.entered_under = Some(edition);
    }
    if item.branch_id != branch {
        (item.branch_id, item.shelf_id) = (branch, None);
    }
    (item.import_key, item.import_digest) = (Some(key), Some(stated.digest()));
    let warnings = fill(&mut item, stated);
    if let Some(name) = stated.get(CopyField::Shelf).filter(|_| !item.kind.is_digital()) {
        item.shelf_id = Some(shelf(tx, branch, name).await?);
    }
    if let Some(name) = stated.get(CopyField::Vendor) {
        item.vendor_id = Some(vendor(tx, name).await?);
    }
    copies::keep_item(tx, &mut item, before.as_ref()).await?;
    Ok(Reception::Taken(if before.is_some() { Outcome::Updated } else { Outcome::Created }, warnings))
}

/// What is not stated stays. Returns a warning for each value that was left out.
fn fill(item: &mut Item, stated: &StatedCopy) -> Vec<String> {
    let mut warnings = Vec::new();
    let (own, other) = if item.kind.is_digital() {
        ((Address, &mut item.url), Barcode)
    } else {
        ((Barcode, &mut item.barcode), Address)
    };
    for (field, text) in [
        own,
        (Title, &mut item.own_title),
        (CallNumber, &mut item.call_number),
        (Volume, &mut item.volume),
        (Note, &mut item.note),
    ] {
        *text = stated.get(field).map(String::from).or(text.take());
    }
    warnings
        .extend(stated.get(other).map(|it| format!("a copy has a barcode or an address, so {it:.60} was left out")));
    stated.get(AccessionNumber).into_iter().for_each(|number| item.accession_number = number.into());
    match stated.get(AccessionDate).map(|text| (text, date(text))) {
        Some((_, Some(day))) => item.accession_date = day,
        Some((text, None)) => {
            warnings.push(format!("the accession date {text:.60} is not year-month-day, and was left out"))
        }
        None => {}
    }
    match stated.get(Price).map(|text| (text, Money::from_price(text))) {
        Some((text, None)) => warnings.push(format!("the price {text:.60} is not an amount, and was left out")),
        given => item.price = given.and_then(|it| it.1).or(item.price),
    }
    match mark(stated) {
        Some(mark) if mark == item.mark => {}
        // A loss that was charged for ends at the desk, where the refund is made.
        Some(_)
            if item.whereabouts != Whereabouts::Shelved
                || item.mark == ItemCondition::Lost && item.last_lent_on.is_some() =>
        {
            warnings.push("the copy is not on its shelf, so its status was left as it is".into());
        }
        mark => item.mark = mark.unwrap_or(item.mark),
    }
    warnings
}

/// `None` if nothing is said of it.
fn mark(stated: &StatedCopy) -> Option<ItemCondition> {
    const SIGNS: [(ItemCondition, CopyField, &[&str]); 4] = [
        (ItemCondition::Withdrawn, Withdrawn, &["withdrawn", "discard", "weeded"]),
        (ItemCondition::Lost, Lost, &["lost", "missing"]),
        (ItemCondition::Damaged, Damaged, &["damaged", "repair"]),
        (
            ItemCondition::ReferenceOnly,
            ReferenceOnly,
            &["reference", "not for loan", "library use", "non circ", "noncirc"],
        ),
    ];
    let status = stated.get(Status).map(fold);
    let is_set =
        |field: CopyField| stated.get(field).is_some_and(|it| !["0", "no", "n", "false"].contains(&&*fold(it)));
    let says = |words: &[&str]| status.as_ref().is_some_and(|status| words.iter().any(|word| status.contains(word)));
    let is_told = status.is_some() || SIGNS.iter().any(|(_, field, _)| stated.get(*field).is_some());
    let found = SIGNS.iter().find(|(_, field, words)| is_set(*field) || says(words));
    found.map(|sign| sign.0).or(is_told.then_some(ItemCondition::Circulating))
}

/// A library's own codes for kinds are not known, so the edition's format decides where the word does not.
fn kind(stated: &StatedCopy, edition: &Lineage) -> ItemKind {
    let is_digital = stated.get(Barcode).is_none() && stated.get(Address).is_some();
    let named = stated.get(CopyField::Kind).and_then(|word| ItemKind::from_code(&fold(word).replace(' ', "")));
    let formats = edition.edition.as_ref().map(|it| it.formats.as_slice()).unwrap_or_default();
    named.filter(|kind| kind.is_digital() == is_digital).unwrap_or_else(|| ItemKind::usual(formats, is_digital))
}

impl ItemKind {
    pub fn usual(formats: &[Format], is_digital: bool) -> Self {
        match formats.first() {
            Some(Format::Image | Format::Map) if is_digital => Self::Image,
            _ if is_digital => Self::Ebook,
            None | Some(Format::Book | Format::Thesis | Format::Ebook) => Self::Book,
            Some(Format::Journal | Format::Article) => Self::Periodical,
            Some(Format::Video) => Self::Dvd,
            Some(Format::Audiobook | Format::Music) => Self::Cd,
            Some(Format::Map) => Self::Map,
            Some(Format::Score) => Self::Score,
            Some(_) => Self::Other,
        }
    }
}

async fn shelf(tx: &mut Transaction<'_>, branch_id: Id, name: &str) -> Result<Id> {
    let namesake = sql!("branch_id = ? AND name_key = ?", branch_id, checking::name_key(name));
    if let Some(known) = tx.sql().first::<Shelf>(namesake).await? {
        return Ok(known.id);
    }
    let mut shelf = Shelf { id: tx.new_id(Kind::Shelf).await?, branch_id, name: name.into(), ..Default::default() };
    shelf.keep(tx).await.map(|()| shelf.id)
}

async fn vendor(tx: &mut Transaction<'_>, name: &str) -> Result<Id> {
    if let Some(known) = tx.sql().first::<Vendor>(sql!("name_key = ?", checking::name_key(name))).await? {
        return Ok(known.id);
    }
    let mut vendor = Vendor { id: tx.new_id(Kind::Vendor).await?, name: name.into(), ..Default::default() };
    vendor.keep(tx).await.map(|()| vendor.id)
}
