//! Imports one copy.

use sea_orm::{ActiveEnum, ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder};
use stemma_cataloging::dependents::ImportResult;
use stemma_cataloging::import::Outcome;
use stemma_cataloging::lineage::Lineage;
use stemma_db::LoadModels;
use stemma_model::id::Id;
use stemma_model::money::Money;
use stemma_model::refusal::Code;
use stemma_model::stated::{CopyField as Field, StatedCopy};
use stemma_model::text::fold;
use stemma_model::visibility::Viewer;

use super::{Branches, parse_loose_date};
use crate::tables::{Item, ItemCondition, ItemKind, Shelf, Vendor, Whereabouts, item, load_first, shelf, vendor};
use crate::{Result, Transaction, checking, copies, refuse};

/// Each condition, with the flag that states it and the words in a status that imply it. The first match counts.
const CONDITIONS: [(ItemCondition, Field, &[&str]); 4] = [
    (ItemCondition::Withdrawn, Field::Withdrawn, &["withdrawn", "discard", "weeded"]),
    (ItemCondition::Lost, Field::Lost, &["lost", "missing"]),
    (ItemCondition::Damaged, Field::Damaged, &["damaged", "repair"]),
    (
        ItemCondition::ReferenceOnly,
        Field::ReferenceOnly,
        &["reference", "not for loan", "library use", "non circ", "noncirc"],
    ),
];

pub(super) async fn import(
    tx: &mut Transaction<'_>,
    stated: &StatedCopy,
    edition: Id,
    key: i64,
    branches: &Branches<'_>,
) -> Result<ImportResult> {
    let branch = match branches.find(stated.get(Field::Branch)) {
        Ok(branch) => branch,
        Err(reason) => return Ok(ImportResult::UnknownBranch(reason)),
    };
    let Some(lineage) = Lineage::of(tx.db(), edition, Viewer::Staff).await? else {
        return Ok(ImportResult::UnknownBranch("their edition has been deleted".into()));
    };
    let before = find_existing(tx, stated, lineage.id, key).await?;
    let mut item = match &before {
        Some(known) if known.deleted_at.is_some() => {
            return Ok(ImportResult::UnknownBranch("staff have deleted them".into()));
        }
        Some(known) if known.import_digest == Some(stated.digest()) => {
            return Ok(ImportResult::Accepted(Outcome::Unchanged, Vec::new()));
        }
        Some(known) => known.clone(),
        None => Item { kind: stated_kind(stated, &lineage), ..copies::new_item(tx, branch).await? },
    };
    if item.instance_id.is_none() {
        item.entered_under = Some(edition);
    }
    item.assign_to_branch(branch);
    item.import_key = Some(key);
    item.import_digest = Some(stated.digest());
    let warnings = fill(&mut item, stated);
    if let Some(name) = stated.get(Field::Shelf)
        && !item.kind.is_digital()
    {
        item.shelf_id = Some(find_or_create_shelf(tx, branch, name).await?);
    }
    if let Some(name) = stated.get(Field::Vendor) {
        item.vendor_id = Some(find_or_create_vendor(tx, name).await?);
    }
    copies::save_copy(tx, &mut item, before.as_ref()).await?;
    Ok(ImportResult::Accepted(if before.is_some() { Outcome::Updated } else { Outcome::Created }, warnings))
}

/// Finds the copy by its barcode, or else by its key in the source. Refuses if the barcode is on another title.
async fn find_existing(tx: &Transaction<'_>, stated: &StatedCopy, edition: Id, key: i64) -> Result<Option<Item>> {
    if let Some(barcode) = stated.get(Field::Barcode)
        && let Some(known) = Item::by_barcode(tx.db(), barcode).await?
    {
        if known.import_key != Some(key) && known.instance_id.is_some_and(|own| own != edition) {
            let barcode = known.barcode.as_deref().unwrap_or_default();
            let message = format!("the barcode {barcode} is on a copy of {}", known.called());
            return refuse(Code::Conflict, "barcode", message);
        }
        return Ok(Some(known));
    }
    let imported = item::Entity::find().filter(item::Column::ImportKey.eq(key));
    Ok(imported.order_by_desc(item::Column::Id).load_one(tx.db()).await?)
}

/// Copies the stated fields, and leaves the others as they are. Returns a warning for each value that was left out.
fn fill(item: &mut Item, stated: &StatedCopy) -> Vec<String> {
    let mut warnings = Vec::new();
    let copy_text = |field: Field, column: &mut Option<String>| {
        if let Some(text) = stated.get(field) {
            *column = Some(text.into());
        }
    };
    let unusable = if item.kind.is_digital() {
        copy_text(Field::Address, &mut item.url);
        Field::Barcode
    } else {
        copy_text(Field::Barcode, &mut item.barcode);
        Field::Address
    };
    if let Some(text) = stated.get(unusable) {
        warnings.push(format!("a copy has a barcode or an address, so {text:.60} was left out"));
    }
    copy_text(Field::Title, &mut item.own_title);
    copy_text(Field::CallNumber, &mut item.call_number);
    copy_text(Field::Volume, &mut item.volume);
    copy_text(Field::Note, &mut item.note);

    if let Some(number) = stated.get(Field::AccessionNumber) {
        item.accession_number = number.into();
    }
    if let Some(text) = stated.get(Field::AccessionDate) {
        match parse_loose_date(text) {
            Some(day) => item.accession_date = day,
            None => warnings.push(format!("the accession date {text:.60} is not year-month-day, and was left out")),
        }
    }
    if let Some(text) = stated.get(Field::Price) {
        match Money::from_price(text) {
            Some(price) => item.price = Some(price),
            None => warnings.push(format!("the price {text:.60} is not an amount, and was left out")),
        }
    }
    if let Some(mark) = stated_condition(stated)
        && mark != item.mark
    {
        // A loss that may have been charged for must end at the desk, where the refund is made.
        let was_lost_on_loan = item.mark == ItemCondition::Lost && item.last_lent_on.is_some();
        if item.whereabouts != Whereabouts::Shelved || was_lost_on_loan {
            warnings.push("the copy is not on its shelf, so its status was left as it is".into());
        } else {
            item.mark = mark;
        }
    }
    warnings
}

/// Returns `None` if the file states neither a status nor a flag.
fn stated_condition(stated: &StatedCopy) -> Option<ItemCondition> {
    let status = stated.get(Field::Status).map(fold);
    let mut is_stated = status.is_some();
    for (condition, flag, words) in CONDITIONS {
        let flag = stated.get(flag).map(fold);
        is_stated |= flag.is_some();
        let is_flagged = flag.is_some_and(|it| !["0", "no", "n", "false"].contains(&it.as_str()));
        let is_named = status.as_ref().is_some_and(|status| words.iter().any(|word| status.contains(word)));
        if is_flagged || is_named {
            return Some(condition);
        }
    }
    is_stated.then_some(ItemCondition::Circulating)
}

/// A library's own codes for kinds are unknown, so the edition's format decides unless the file uses one of our words.
fn stated_kind(stated: &StatedCopy, edition: &Lineage) -> ItemKind {
    let is_digital = stated.get(Field::Barcode).is_none() && stated.get(Field::Address).is_some();
    let named = stated.get(Field::Kind).and_then(|word| ItemKind::try_from_value(&fold(word).replace(' ', "")).ok());
    let formats = edition.edition.as_ref().map(|it| it.formats.as_slice()).unwrap_or_default();
    named.filter(|kind| kind.is_digital() == is_digital).unwrap_or_else(|| ItemKind::usual(formats, is_digital))
}

async fn find_or_create_shelf(tx: &mut Transaction<'_>, branch_id: Id, name: &str) -> Result<Id> {
    let same_name = Condition::all()
        .add(shelf::Column::BranchId.eq(branch_id))
        .add(shelf::Column::NameKey.eq(checking::name_key(name)));
    if let Some(known) = load_first::<Shelf>(tx.db(), same_name).await? {
        return Ok(known.id);
    }
    Ok(tx.create(Shelf { branch_id, name: name.into(), ..Shelf::default() }).await?.id)
}

async fn find_or_create_vendor(tx: &mut Transaction<'_>, name: &str) -> Result<Id> {
    if let Some(known) = load_first::<Vendor>(tx.db(), vendor::Column::NameKey.eq(checking::name_key(name))).await? {
        return Ok(known.id);
    }
    Ok(tx.create(Vendor { name: name.into(), ..Vendor::default() }).await?.id)
}
