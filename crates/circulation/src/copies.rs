//! Entering, editing, marking, deleting and restoring copies.

use crate::holds;
use crate::ledger;
use crate::loans;
use crate::privacy;
use crate::scan;
use crate::stock::{ItemStatus, Stock};
use crate::tables::{Branch, ChargeReason, Hold, Item, ItemCondition, Loan, Receipt, Shelf, Vendor, Whereabouts};
use crate::{Error, Result, Transaction, checking, counted, refuse, refuse_any};
use stemma_cataloging::lineage::Lineage;
use stemma_db::query::{Reader, sql};
use stemma_db::stored::Json;
use stemma_model::call_number::CallNumber;
use stemma_model::codes::Format;
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::refusal::{Code, Refusal};

/// Accession numbers above this are not counted on from, since they are more likely barcodes.
const LARGEST_SERIAL: i64 = 999_999_999;
const LONGEST_URL: usize = 2_000;

impl Item {
    pub async fn by_barcode(sql: &dyn Reader, barcode: &str) -> stemma_db::Result<Option<Self>> {
        sql.first(sql!("barcode_key = ?", checking::code_key(barcode))).await
    }

    pub fn status(&self) -> ItemStatus {
        ItemStatus::of(self.kind, self.mark, self.whereabouts)
    }

    pub fn title(&self) -> &str {
        self.own_title.as_deref().unwrap_or(&self.edition_title)
    }

    /// `"Walden", v.2`
    pub fn called(&self) -> String {
        format!("\"{}\"{}", self.title(), self.volume.as_ref().map(|it| format!(", {it}")).unwrap_or_default())
    }

    pub fn formats(&self) -> &[Format] {
        self.edition.as_ref().map_or(&[], |edition| &edition.formats)
    }

    /// With no edition it is uncataloged, and keeps its last title.
    pub fn stand_under(&mut self, edition: Option<&Lineage>) {
        (self.instance_id, self.work_id) = (edition.map(|it| it.id), edition.and_then(|it| it.work));
        self.family_id = edition.map_or(self.id, |it| it.family);
        self.edition = edition.and_then(|it| it.edition.clone()).map(Json);
        edition.into_iter().for_each(|it| self.edition_title.clone_from(&it.title));
    }

    /// Tidies what was typed, and refuses what its kind cannot have.
    fn check(&mut self) -> Result<()> {
        checking::optional_line("title", &mut self.own_title)?;
        checking::optional_line("barcode", &mut self.barcode)?;
        checking::optional_line("callNumber", &mut self.call_number)?;
        checking::optional_line("volume", &mut self.volume)?;
        checking::paragraph("note", &mut self.note)?;
        self.url = self.url.take().filter(|url| !url.trim().is_empty()).map(|url| web_address(&url)).transpose()?;
        let (field, message) = match self.kind.is_digital() {
            true if self.url.is_none() => ("url", "A digital copy needs an address."),
            true if self.barcode.is_some() => ("barcode", "A digital copy has no barcode."),
            true if self.shelf_id.is_some() => ("shelfId", "A digital copy stands on no shelf."),
            true if self.whereabouts != Whereabouts::Shelved => ("kind", "The copy is out, so it must stay physical."),
            false if self.url.is_some() => ("url", "Only a digital copy has an address."),
            _ => return Ok(()),
        };
        refuse(Code::Invalid, field, message)
    }
}

fn web_address(text: &str) -> Result<String> {
    let url = url::Url::parse(text.trim()).ok().filter(|url| matches!(url.scheme(), "http" | "https" | "ftp"));
    let unsound = || refuse(Code::Invalid, "url", "The address must start with http://, https:// or ftp://.");
    url.map(String::from).filter(|url| url.len() <= LONGEST_URL).map_or_else(unsound, Ok)
}

/// A copy at a branch, to be filled in and then kept.
pub async fn new_item(tx: &mut Transaction<'_>, branch: Id) -> Result<Item> {
    let branch: Branch = tx.find(branch, "branchId").await?;
    Ok(Item {
        id: tx.new_id(Kind::Item).await?,
        branch_id: branch.id,
        seen_at_id: branch.id,
        accession_date: branch.day_of(tx.now),
        cataloged_by: tx.actor.staff(),
        ..Item::default()
    })
}

/// Checks and stores a copy, and gives it the barcode and accession number that it lacks.
pub async fn keep_item(tx: &mut Transaction<'_>, item: &mut Item, before: Option<&Item>) -> Result<()> {
    item.check()?;
    if before.is_none_or(|before| before.entered_under != item.entered_under) {
        catalog(tx, item).await?;
    }
    if before.is_some_and(|before| before.branch_id != item.branch_id) {
        tx.find::<Branch>(item.branch_id, "branchId").await?;
        if item.whereabouts == Whereabouts::Shelved {
            item.seen_at_id = item.branch_id;
        }
    }
    if tx.find_some::<Shelf>(item.shelf_id, "shelfId").await?.is_some_and(|it| it.branch_id != item.branch_id) {
        return refuse(Code::Invalid, "shelfId", "The shelf is at another branch.");
    }
    tx.find_some::<Vendor>(item.vendor_id, "vendorId").await?;
    number(tx, item).await?;
    let call_number = item.call_number.as_deref().unwrap_or_default();
    item.shelf_key = CallNumber::parse(call_number).map_or_else(|| checking::name_key(call_number), |it| it.key);
    scan::leave_unfitting_hold(tx, item).await?;
    tx.save_described(item, before).await?;
    if before.is_some_and(|before| before.family_id != item.family_id) {
        let own_holds = "UPDATE hold SET family_id = ? WHERE target_id = ? AND closed_at IS NULL";
        tx.write.run(sql!(own_holds, item.family_id, item.id)).await?;
    }
    Ok(())
}

async fn catalog(tx: &Transaction<'_>, item: &mut Item) -> Result<()> {
    let edition = match item.entered_under {
        Some(id) if id.kind() == Kind::Instance => Lineage::of(tx.write.sql(), id).await?,
        _ => None,
    };
    if edition.is_none() {
        return refuse(Code::NotFound, "instanceId", "There is no such edition.");
    }
    item.stand_under(edition.as_ref());
    Ok(())
}

async fn number(tx: &mut Transaction<'_>, item: &mut Item) -> Result<()> {
    while item.barcode.is_none() && !item.kind.is_digital() {
        let barcode = format!("C{:08}", tx.write.next_number().await?);
        item.barcode = Item::by_barcode(tx.sql(), &barcode).await?.is_none().then_some(barcode);
    }
    item.barcode_key = item.barcode.as_deref().map(checking::code_key);
    if let Some(key) = &item.barcode_key {
        tx.be_alone(item, sql!("barcode_key = ?", key.as_str()), "barcode").await?;
    }
    if item.accession_number.trim().is_empty() {
        let last: Option<i64> = tx.sql().value(sql!("SELECT MAX(accession_serial) FROM item")).await?;
        item.accession_serial = last.unwrap_or(0) + 1;
        item.accession_number = item.accession_serial.to_string();
        return Ok(());
    }
    checking::line("accessionNumber", &mut item.accession_number)?;
    let given = item.accession_number.parse().ok().filter(|it| (1..=LARGEST_SERIAL).contains(it));
    item.accession_serial = given.unwrap_or(item.accession_serial);
    Ok(())
}

pub async fn scanned(tx: &Transaction<'_>, barcode: &str) -> Result<Item> {
    let unknown = || refuse(Code::NotFound, "barcode", "No copy has this barcode.");
    Item::by_barcode(tx.sql(), barcode).await?.map_or_else(unknown, Ok)
}

/// A copy that is lost while on loan is charged for. One that is found again may bring a refund.
pub async fn mark_item(
    tx: &mut Transaction<'_>,
    id: Id,
    mark: ItemCondition,
    charge: Option<Money>,
) -> Result<(Item, Option<Receipt>)> {
    let mut item: Item = tx.find(id, "itemId").await?;
    if item.mark == mark {
        return Ok((item, None));
    }
    if (mark == ItemCondition::DisposedOf || item.mark == ItemCondition::DisposedOf) && !tx.actor.is_librarian() {
        return Err(Error::Forbidden("Only a librarian or an admin decides whether a copy is disposed of."));
    }
    let is_written_off = matches!(mark, ItemCondition::Withdrawn | ItemCondition::DisposedOf);
    let mut refund = None;
    match loans::open_loan(tx, &item).await? {
        Some(_) if is_written_off => {
            return refuse(Code::ItemOnLoan, "itemId", format!("{} is on loan. Check it in first.", item.called()));
        }
        Some(loan) if mark == ItemCondition::Lost => lose(tx, loan, &mut item, charge).await?,
        None if !item.status().is_held() && mark != ItemCondition::Lost && !is_written_off => {
            refund = find_again(tx, &item).await?
        }
        _ => {}
    }
    item.mark = mark;
    if mark != ItemCondition::Circulating {
        scan::take_from_hold(tx, &mut item, None).await?;
        cancel_holds_on(tx, &item).await?;
    }
    if mark == ItemCondition::Lost || is_written_off {
        (item.whereabouts, item.destination_id, item.seen_at_id) = (Whereabouts::Shelved, None, item.branch_id);
    }
    tx.save_described(&mut item, None).await?;
    Ok((item, refund))
}

async fn lose(tx: &mut Transaction<'_>, mut loan: Loan, item: &mut Item, charge: Option<Money>) -> Result<()> {
    let fee = tx.sql().get::<super::tables::Category>(loan.category_id).await?.and_then(|it| it.lost_fee);
    let Some(amount) = charge.or(item.price).or(fee) else {
        return refuse(Code::Invalid, "charge", "The copy has no price, so say what to charge for it.");
    };
    let is_lenient = item.price.or(fee).map_or(amount == Money::ZERO, |usual| amount < usual);
    if is_lenient && !tx.actor.is_librarian() {
        return Err(Error::Forbidden("Only a librarian or an admin charges less for a loss than is due."));
    }
    loan.is_lost = true;
    loans::end_loan(tx, &mut loan, item, tx.now).await?;
    ledger::charge_loan(tx, &loan, ChargeReason::Lost, amount).await?;
    Ok(())
}

/// Takes back the charge for losing it.
pub(crate) async fn find_again(tx: &mut Transaction<'_>, item: &Item) -> Result<Option<Receipt>> {
    let newest = sql!("item_id = ? AND is_lost ORDER BY id DESC LIMIT 1", item.id);
    let Some(mut loan) = tx.sql().select::<Loan>(newest).await?.pop() else {
        return Ok(None);
    };
    loan.is_lost = false;
    tx.save(&loan).await?;
    // An erased patron cannot be paid back.
    let Some(patron) = loan.patron_id else { return Ok(None) };
    let refund = ledger::charge_loan(tx, &loan, ChargeReason::Lost, Money::ZERO).await?;
    privacy::forget_settled(tx, patron).await?;
    Ok(refund)
}

async fn cancel_holds_on(tx: &mut Transaction<'_>, item: &Item) -> Result<()> {
    let own = sql!("family_id = ? AND closed_at IS NULL AND target_id = ?", item.family_id, item.id);
    for hold in tx.sql().select::<Hold>(own).await? {
        holds::call_off(tx, hold).await?;
    }
    Ok(())
}

pub async fn delete_item(tx: &mut Transaction<'_>, id: Id) -> Result<Item> {
    let mut item: Item = tx.find(id, "itemId").await?;
    let holds = Stock::of(tx.sql(), item.family_id, tx.now).await?.depending_on(id);
    let debts = sql!("settled_at IS NULL AND loan_id IN (SELECT id FROM loan WHERE item_id = ?)", id);
    let debts = tx.sql().count("charge", debts).await?;
    let reasons = [
        (item.whereabouts == Whereabouts::OnLoan).then(|| "is on loan".into()),
        (holds > 0).then(|| format!("has {}", counted(holds, "open hold", "open holds"))),
        (debts > 0).then(|| format!("has {}", counted(debts, "unpaid charge", "unpaid charges"))),
    ];
    let in_use = |reason: String| Refusal::of_field("itemId", Code::InUse, format!("{} {reason}.", item.called()));
    refuse_any(reasons.into_iter().flatten().map(in_use).collect())?;
    if item.last_lent_on.is_some() && item.mark != ItemCondition::DisposedOf && !tx.actor.is_librarian() {
        let message = "The copy has been lent, so a librarian must first mark it as disposed of.";
        return refuse(Code::NotDisposedOf, "itemId", message);
    }
    item.deleted_at = Some(tx.now);
    tx.save_described(&mut item, None).await?;
    Ok(item)
}

pub async fn restore_item(tx: &mut Transaction<'_>, id: Id) -> Result<Item> {
    let before: Item = tx.find_deleted(id, "itemId").await?;
    if tx.sql().live::<Branch>(before.branch_id).await?.is_none() {
        return refuse(Code::Conflict, "itemId", "Its branch has been deleted. Restore that first.");
    }
    let (whereabouts, seen_at_id) = (Whereabouts::Shelved, before.branch_id);
    let mut item = Item { deleted_at: None, whereabouts, seen_at_id, destination_id: None, ..before.clone() };
    keep_item(tx, &mut item, Some(&before)).await?;
    Ok(item)
}
