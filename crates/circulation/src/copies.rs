//! Entering, editing, marking, deleting and restoring copies.

use chrono::NaiveDate;
use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use stemma_cataloging::lineage::Lineage;
use stemma_db::{Json, Load, LoadModels, Reader, Record};
use stemma_model::call_number::CallNumber;
use stemma_model::codes::Format;
use stemma_model::distinct;
use stemma_model::filing::natural_key;
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::refusal::{Code, Refusal};

use crate::accounts::Caller;
use crate::stock::Stock;
use crate::tables::{
    Branch, Category, ChargeReason, Collection, Item, ItemCondition, ItemKind, ItemType, Loan, Receipt, Shelf, Vendor,
    Whereabouts, charge, hold, item, load_first, loan, subquery,
};
use crate::versions::{EditTarget, check_version};
use crate::{
    Circulation, Error, Result, Transaction, checking, counted, holds, ledger, loans, privacy, refuse, refuse_any,
    scan, scanned_codes,
};

/// A larger accession number is probably a barcode, so numbering does not continue from it.
const MAX_ACCESSION_SERIAL: i64 = 999_999_999;
const MAX_URL_BYTES: usize = 2_000;
const MAX_DISPOSALS: usize = 100;

/// What must be known of a copy before its other fields are filled in.
pub struct NewItem {
    pub edition: Id,
    pub branch: Id,
    /// By default the kind follows the edition's format, and is digital if the copy has an address.
    pub kind: Option<ItemKind>,
}

/// The result of marking a copy.
pub struct MarkedItem {
    pub item: Item,
    /// The refund, if the copy was lost, paid for and now found.
    pub refund: Option<Receipt>,
}

impl Circulation {
    pub async fn create_item(
        &self,
        caller: &Caller,
        new: NewItem,
        fill: impl FnOnce(&mut Item) + Send,
    ) -> Result<Item> {
        let mut tx = self.begin(Some(caller)).await?;
        let mut item = new_item(&mut tx, new.branch).await?;
        item.entered_under = Some(new.edition);
        fill(&mut item);
        let edition = Lineage::of(tx.db(), new.edition, tx.actor.viewer()).await?.and_then(|it| it.edition);
        let formats = edition.map(|it| it.formats).unwrap_or_default();
        item.kind = new.kind.unwrap_or_else(|| ItemKind::usual(&formats, item.url.is_some()));
        save_copy(&mut tx, &mut item, None).await?;
        scanned_codes::check_barcode(&tx, &item, None).await?;
        tx.commit().await?;
        Ok(item)
    }

    /// Changes a copy. If `branch` is not its present one, the copy moves there and is unshelved before `change` runs.
    pub async fn update_item(
        &self,
        caller: &Caller,
        target: impl Into<EditTarget> + Send,
        branch: Option<Id>,
        change: impl FnOnce(&mut Item) + Send,
    ) -> Result<Item> {
        let EditTarget { id, version } = target.into();
        let mut tx = self.begin(Some(caller)).await?;
        let before: Item = tx.find(id, "itemId").await?;
        check_version(version.as_deref(), &before.version())?;
        let mut item = before.clone();
        if let Some(branch) = branch {
            item.assign_to_branch(branch);
        }
        change(&mut item);
        save_copy(&mut tx, &mut item, Some(&before)).await?;
        scanned_codes::check_barcode(&tx, &item, Some(&before)).await?;
        tx.commit().await?;
        Ok(item)
    }

    /// Marks a copy. `charge` is what a loss costs the borrower, and is by default its replacement price.
    pub async fn mark_item(
        &self,
        caller: &Caller,
        id: Id,
        mark: ItemCondition,
        charge: Option<Money>,
    ) -> Result<MarkedItem> {
        let mut tx = self.begin(Some(caller)).await?;
        let marked = mark_item(&mut tx, id, mark, charge).await?;
        tx.commit().await?;
        Ok(marked)
    }

    /// Marks copies as disposed of, all or none.
    pub async fn dispose_of_items(&self, caller: &Caller, ids: Vec<Id>) -> Result<Vec<Item>> {
        let mut tx = self.begin(Some(caller)).await?;
        if ids.len() > MAX_DISPOSALS {
            return refuse(Code::Invalid, "itemIds", format!("Give at most {MAX_DISPOSALS} copies at a time."));
        }
        let mut items = Vec::new();
        for id in distinct(ids) {
            items.push(mark_item(&mut tx, id, ItemCondition::DisposedOf, None).await?.item);
        }
        tx.commit().await?;
        Ok(items)
    }

    pub async fn delete_item(&self, caller: &Caller, id: Id) -> Result<Item> {
        let mut tx = self.begin(Some(caller)).await?;
        let mut item: Item = tx.find(id, "itemId").await?;
        refuse_if_in_use(&tx, &item).await?;
        if item.last_lent_on.is_some() && item.mark != ItemCondition::DisposedOf && !tx.actor.is_librarian() {
            let message = "The copy has been lent, so a librarian must first mark it as disposed of.";
            return refuse(Code::NotDisposedOf, "itemId", message);
        }
        item.deleted_at = Some(tx.now);
        tx.save_description(&mut item, None).await?;
        tx.commit().await?;
        Ok(item)
    }

    pub async fn restore_item(&self, caller: &Caller, id: Id) -> Result<Item> {
        let mut tx = self.begin(Some(caller)).await?;
        let before: Item = tx.find_deleted(id, "itemId").await?;
        if Branch::load_live(tx.db(), before.branch_id).await?.is_none() {
            return refuse(Code::Conflict, "itemId", "Its branch has been deleted. Restore that first.");
        }
        let mut item = Item { deleted_at: None, ..before.clone() };
        item.reset_whereabouts();
        save_copy(&mut tx, &mut item, Some(&before)).await?;
        tx.commit().await?;
        Ok(item)
    }
}

impl ItemKind {
    pub fn is_digital(self) -> bool {
        matches!(self, Self::Ebook | Self::Image)
    }

    /// Returns the usual kind for a copy of an edition that has these formats.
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

impl Item {
    pub async fn by_barcode(db: &dyn Reader, barcode: &str) -> stemma_db::Result<Option<Self>> {
        load_first(db, item::Column::BarcodeKey.eq(checking::code_key(barcode))).await
    }

    pub fn title(&self) -> &str {
        self.own_title.as_deref().unwrap_or(&self.edition_title)
    }

    /// Returns the copy's title and volume for a message, such as `"Walden", v.2`.
    pub fn called(&self) -> String {
        match &self.volume {
            Some(volume) => format!("\"{}\", {volume}", self.title()),
            None => format!("\"{}\"", self.title()),
        }
    }

    pub fn known_accession_date(&self) -> Option<NaiveDate> {
        Some(self.accession_date).filter(|_| !self.lacks_accession_date)
    }

    pub fn formats(&self) -> &[Format] {
        self.edition.as_ref().map_or(&[], |edition| &edition.formats)
    }

    /// Sets the fields that follow from the copy's edition. With no edition it is uncataloged, and keeps its title.
    pub fn set_edition(&mut self, edition: Option<&Lineage>) {
        self.instance_id = edition.map(|it| it.id);
        self.work_id = edition.and_then(|it| it.work);
        self.family_id = edition.map_or(self.id, |it| it.family);
        self.edition = edition.and_then(|it| it.edition.clone()).map(Json);
        if let Some(edition) = edition {
            self.edition_title.clone_from(&edition.title);
            self.edition_suppressed = edition.edition.as_ref().is_some_and(|it| it.suppressed);
        }
    }

    pub(crate) fn set_type(&mut self, item_type: Option<&ItemType>) {
        self.item_type_id = item_type.map(|it| it.id);
        self.has_reference_type = item_type.is_some_and(|it| it.is_reference_only);
        self.loan_fee = item_type.and_then(|it| it.loan_fee);
    }

    /// Makes the copy belong to a branch. At a new branch it has no shelf.
    pub(crate) fn assign_to_branch(&mut self, branch: Id) {
        if self.branch_id != branch {
            self.branch_id = branch;
            self.shelf_id = None;
            if self.whereabouts == Whereabouts::Shelved {
                self.seen_at_id = branch;
            }
        }
    }

    /// Returns the branch that the copy is on its way to, or else the one where it was last scanned.
    pub(crate) fn expected_at(&self) -> Id {
        self.destination_id.unwrap_or(self.seen_at_id)
    }

    pub(crate) fn record_checkout(&mut self, loan: &Loan) {
        self.whereabouts = Whereabouts::OnLoan;
        self.seen_at_id = loan.branch_id;
        self.destination_id = None;
        self.due_at = Some(loan.due_at);
        self.last_lent_on = self.last_lent_on.max(Some(loan.lent_on));
        self.last_seen_on = self.last_seen_on.max(Some(loan.lent_on));
    }

    pub(crate) fn record_return(&mut self) {
        self.whereabouts = Whereabouts::Shelved;
        self.due_at = None;
    }

    /// Treats the copy as being on the shelf at its own branch.
    fn reset_whereabouts(&mut self) {
        self.record_return();
        self.seen_at_id = self.branch_id;
        self.destination_id = None;
    }

    /// Normalizes the typed fields, and refuses those that the copy's kind cannot have.
    fn validate(&mut self) -> Result<()> {
        checking::optional_line("title", &mut self.own_title)?;
        checking::optional_line("barcode", &mut self.barcode)?;
        checking::optional_line("callNumber", &mut self.call_number)?;
        checking::optional_line("volume", &mut self.volume)?;
        checking::optional_line("copyNumber", &mut self.copy_number)?;
        checking::paragraph("materials", &mut self.materials)?;
        checking::paragraph("note", &mut self.note)?;
        checking::paragraph("publicNote", &mut self.public_note)?;
        self.url.take_if(|url| url.trim().is_empty());
        if let Some(url) = &mut self.url {
            *url = normalize_url(url)?;
        }

        if !self.kind.is_digital() {
            return match self.url {
                Some(_) => refuse(Code::Invalid, "url", "Only a digital copy has an address."),
                None => Ok(()),
            };
        }
        if self.url.is_none() {
            return refuse(Code::Invalid, "url", "A digital copy needs an address.");
        }
        if self.barcode.is_some() {
            return refuse(Code::Invalid, "barcode", "A digital copy has no barcode.");
        }
        if self.shelf_id.is_some() {
            return refuse(Code::Invalid, "shelfId", "A digital copy stands on no shelf.");
        }
        if self.whereabouts != Whereabouts::Shelved {
            return refuse(Code::Invalid, "kind", "The copy is out, so it must stay physical.");
        }
        Ok(())
    }
}

pub(crate) fn normalize_url(text: &str) -> Result<String> {
    match url::Url::parse(text.trim()) {
        Ok(url) if matches!(url.scheme(), "http" | "https" | "ftp") && url.as_str().len() <= MAX_URL_BYTES => {
            Ok(url.into())
        }
        _ => refuse(Code::Invalid, "url", "The address must start with http://, https:// or ftp://."),
    }
}

/// Returns a blank copy at a branch, to be filled in and passed to [`save_copy`].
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

/// Validates and saves a copy. It is given a barcode and an accession number if it has none.
pub async fn save_copy(tx: &mut Transaction<'_>, item: &mut Item, before: Option<&Item>) -> Result<()> {
    item.validate()?;
    if before.is_none_or(|before| before.entered_under != item.entered_under) {
        link_to_edition(tx, item).await?;
    }
    if before.is_some_and(|before| before.branch_id != item.branch_id) {
        tx.find::<Branch>(item.branch_id, "branchId").await?;
    }
    if before.is_none_or(|before| before.item_type_id != item.item_type_id) {
        item.set_type(tx.find_some::<ItemType>(item.item_type_id, "itemTypeId").await?.as_ref());
    }
    if before.is_none_or(|before| before.collection_id != item.collection_id) {
        tx.find_some::<Collection>(item.collection_id, "collectionId").await?;
    }
    if tx.find_some::<Shelf>(item.shelf_id, "shelfId").await?.is_some_and(|it| it.branch_id != item.branch_id) {
        return refuse(Code::Invalid, "shelfId", "The shelf is at another branch.");
    }
    tx.find_some::<Vendor>(item.vendor_id, "vendorId").await?;
    assign_barcode(tx, item).await?;
    assign_accession_number(tx, item).await?;
    item.shelf_key = shelf_key(item);
    scan::release_if_unfitting(tx, item).await?;
    tx.save_description(item, before).await?;

    // Holds on this very copy follow it to its new family.
    if before.is_some_and(|before| before.family_id != item.family_id) {
        hold::Entity::update_many()
            .col_expr(hold::Column::FamilyId, Expr::value(item.family_id))
            .filter(hold::Column::TargetId.eq(item.id))
            .filter(hold::Column::ClosedAt.is_null())
            .exec(tx.db())
            .await?;
    }
    Ok(())
}

/// Returns a key that sorts by call number, and then puts `v.2` before `Vol. 10`.
fn shelf_key(item: &Item) -> String {
    let key = call_number_key(item.call_number.as_deref().unwrap_or_default());
    let Some(volume) = item.volume.as_deref().map(natural_key) else { return key };
    let words: Vec<&str> = volume.split(' ').skip_while(|word| ["v", "vol", "volume"].contains(word)).collect();
    // The separator sorts before whatever a longer call number continues with.
    format!("{key}\u{1}{}", words.join(" "))
}

pub(crate) fn call_number_key(call_number: &str) -> String {
    CallNumber::parse(call_number).map_or_else(|| checking::name_key(call_number), |it| it.key)
}

async fn link_to_edition(tx: &Transaction<'_>, item: &mut Item) -> Result<()> {
    let edition = match item.entered_under {
        Some(id) if id.kind() == Kind::Instance => Lineage::of(tx.db(), id, tx.actor.viewer()).await?,
        _ => None,
    };
    if edition.is_none() {
        return refuse(Code::NotFound, "instanceId", "There is no such edition.");
    }
    item.set_edition(edition.as_ref());
    Ok(())
}

async fn assign_barcode(tx: &mut Transaction<'_>, item: &mut Item) -> Result<()> {
    while item.barcode.is_none() && !item.kind.is_digital() {
        let barcode = format!("C{:08}", tx.write.next_number().await?);
        if Item::by_barcode(tx.db(), &barcode).await?.is_none() {
            item.barcode = Some(barcode);
        }
    }
    item.barcode_key = item.barcode.as_deref().map(checking::code_key);
    if let Some(key) = &item.barcode_key {
        tx.ensure_unique(item, item::Column::BarcodeKey.eq(key), "barcode").await?;
    }
    Ok(())
}

async fn assign_accession_number(tx: &Transaction<'_>, item: &mut Item) -> Result<()> {
    if item.accession_number.trim().is_empty() {
        let last = item::Entity::find().select_only().expr(item::Column::AccessionSerial.max());
        item.accession_serial = last.load_value::<i64>(tx.db()).await?.unwrap_or(0) + 1;
        item.accession_number = item.accession_serial.to_string();
        return Ok(());
    }
    checking::line("accessionNumber", &mut item.accession_number)?;
    if let Ok(serial @ 1..=MAX_ACCESSION_SERIAL) = item.accession_number.parse() {
        item.accession_serial = serial;
    }
    Ok(())
}

/// Finds the copy with a barcode, or refuses.
pub async fn scanned(tx: &Transaction<'_>, barcode: &str) -> Result<Item> {
    match Item::by_barcode(tx.db(), barcode).await?.filter(|item| item.is_seen_by(tx.actor.viewer())) {
        Some(item) => Ok(item),
        None => refuse(Code::NotFound, "barcode", "No copy has this barcode."),
    }
}

/// Marks a copy. One that is lost while on loan is charged for, and one that is found again may bring a refund.
pub async fn mark_item(
    tx: &mut Transaction<'_>,
    id: Id,
    mark: ItemCondition,
    charge: Option<Money>,
) -> Result<MarkedItem> {
    let mut item: Item = tx.find(id, "itemId").await?;
    if item.mark == mark {
        return Ok(MarkedItem { item, refund: None });
    }
    if (mark == ItemCondition::DisposedOf || item.mark == ItemCondition::DisposedOf) && !tx.actor.is_librarian() {
        return Err(Error::Forbidden("Only a librarian or an admin decides whether a copy is disposed of."));
    }
    let is_written_off = matches!(mark, ItemCondition::Withdrawn | ItemCondition::DisposedOf);
    let leaves_holdings = is_written_off || mark == ItemCondition::Lost;
    let mut refund = None;
    match loans::open_loan(tx, &item).await? {
        Some(_) if is_written_off => {
            return refuse(Code::ItemOnLoan, "itemId", format!("{} is on loan. Check it in first.", item.called()));
        }
        Some(loan) if mark == ItemCondition::Lost => charge_for_loss(tx, loan, &mut item, charge).await?,
        None if !item.status().is_held() && !leaves_holdings => refund = reverse_loss(tx, &item).await?,
        _ => {}
    }
    item.mark = mark;
    item.imported_status = None;
    if mark != ItemCondition::Circulating {
        scan::release_from_hold(tx, &mut item, None).await?;
    }
    if !mark.will_circulate() {
        cancel_holds_on(tx, &item).await?;
    }
    if leaves_holdings {
        item.reset_whereabouts();
    }
    tx.save_description(&mut item, None).await?;
    Ok(MarkedItem { item, refund })
}

async fn charge_for_loss(
    tx: &mut Transaction<'_>,
    mut loan: Loan,
    item: &mut Item,
    charge: Option<Money>,
) -> Result<()> {
    let category = Category::load_any(tx.db(), loan.category_id).await?;
    // A gift's price of nothing, or a replacement price that was never filled in, is not what its loss costs.
    let price = [item.replacement_price, item.price].into_iter().flatten().find(|price| *price > Money::ZERO);
    let usual = price.or(category.and_then(|it| it.lost_fee)).or(item.replacement_price).or(item.price);
    let Some(amount) = charge.or(usual) else {
        return refuse(Code::Invalid, "charge", "The copy has no price, so say what to charge for it.");
    };
    let is_reduced = usual.map_or(amount == Money::ZERO, |usual| amount < usual);
    if is_reduced && !tx.actor.is_librarian() {
        return Err(Error::Forbidden("Only a librarian or an admin charges less for a loss than is due."));
    }
    loan.is_lost = true;
    loans::end_loan(tx, &mut loan, item, tx.now).await?;
    ledger::charge_loan(tx, &loan, ChargeReason::Lost, amount).await?;
    Ok(())
}

/// Takes back the charge for losing a copy that has been found. Returns the refund, if the charge was paid.
pub(crate) async fn reverse_loss(tx: &mut Transaction<'_>, item: &Item) -> Result<Option<Receipt>> {
    let losses = loan::Entity::find().filter(loan::Column::ItemId.eq(item.id)).filter(loan::Column::IsLost.eq(true));
    let Some(mut loan) = losses.order_by_desc(loan::Column::Id).load_one(tx.db()).await? else { return Ok(None) };
    loan.is_lost = false;
    tx.save(&loan).await?;
    // An erased patron cannot be paid back.
    let Some(patron) = loan.patron_id else { return Ok(None) };
    let refund = ledger::charge_loan(tx, &loan, ChargeReason::Lost, Money::ZERO).await?;
    privacy::forget_settled(tx, patron).await?;
    Ok(refund)
}

async fn cancel_holds_on(tx: &mut Transaction<'_>, item: &Item) -> Result<()> {
    let on_item =
        holds::find_open().filter(hold::Column::FamilyId.eq(item.family_id)).filter(hold::Column::TargetId.eq(item.id));
    for hold in on_item.load(tx.db()).await? {
        holds::cancel_unfillable(tx, hold).await?;
    }
    Ok(())
}

pub(crate) async fn refuse_if_in_use(tx: &Transaction<'_>, item: &Item) -> Result<()> {
    let holds = Stock::of(tx.db(), item.family_id, tx.now).await?.count_holds_depending_on(item.id);
    let debts = charge::Entity::find()
        .filter(charge::Column::SettledAt.is_null())
        .filter(charge::Column::LoanId.in_subquery(subquery(loan::Column::Id, loan::Column::ItemId.eq(item.id))))
        .load_count(tx.db())
        .await?;

    let mut reasons = Vec::new();
    if item.whereabouts == Whereabouts::OnLoan {
        reasons.push("is on loan".into());
    }
    if holds > 0 {
        reasons.push(format!("has {}", counted(holds, "open hold", "open holds")));
    }
    if debts > 0 {
        reasons.push(format!("has {}", counted(debts, "unpaid charge", "unpaid charges")));
    }
    let refusal = |reason: String| Refusal::of_field("itemId", Code::InUse, format!("{} {reason}.", item.called()));
    refuse_any(reasons.into_iter().map(refusal).collect())
}
