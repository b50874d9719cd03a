//! Signs off a delivery. Either all of it is entered, or none.

use std::collections::HashMap;

use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use stemma_circulation::accounts::Caller;
use stemma_circulation::editing::Editable;
use stemma_circulation::tables::{Branch, Item, ItemKind, Vendor};
use stemma_circulation::{Result, Transaction, checking, copies, refuse, scan};
use stemma_db::Record;
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::refusal::Code;
use stemma_model::text::fold;

use super::lists::load_lines;
use super::{
    Acquisitions, Book, Delivery, DeliveryPiece, LineKind, MatchKind, OrderLine, OrderStatus, Proposal, brief_records,
    matching, orders, requests, titles,
};
use crate::bookings::Equipment;
use crate::tables::order_line;
use crate::validation::check_length;

/// The limit on each list in a delivery, all of which shares one transaction. A larger one is signed off in parts.
const MAX_PIECES: usize = 100;

/// What has arrived.
#[derive(Default)]
pub struct NewDelivery {
    /// A delivery with no order is a gift, or was bought over the counter.
    pub order: Option<Id>,
    /// The default is the order's branch.
    pub branch: Option<Id>,
    /// The sender of a delivery that has no order.
    pub vendor: Option<Id>,
    pub note: Option<String>,
    pub copies: Vec<CopyScan>,
    pub equipment: Vec<EquipmentScan>,
    /// Lines that are for neither copies nor equipment, each once for every unit that has arrived.
    pub other_lines: Vec<Id>,
}

/// One copy that has arrived. What it leaves out is taken from its [`Proposal`].
#[derive(Default)]
pub struct CopyScan {
    pub book: Book,
    pub line: Option<Id>,
    /// The edition that it is a copy of, or the work that it is a new edition of.
    pub target: Option<Id>,
    /// Whether to make a new work even if one has the same title and author.
    pub is_new_work: bool,
    pub kind: ItemKind,
    pub barcode: Option<String>,
    pub call_number: Option<String>,
    pub volume: Option<String>,
    pub shelf: Option<Id>,
    /// The invoiced price, if it differs from the ordered one.
    pub price: Option<Money>,
}

/// One piece of equipment that has arrived.
pub struct EquipmentScan {
    pub equipment: Equipment,
    pub line: Option<Id>,
    /// The invoiced price, if it differs from the ordered one.
    pub price: Option<Money>,
}

impl Acquisitions<'_> {
    /// Signs off all or part of an order. It may add records to the catalog, which the projections then follow.
    pub async fn receive_delivery(self, caller: &Caller, new: NewDelivery) -> Result<Delivery> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        // The future includes a catalog edit, and is too large for a caller's stack.
        let delivery = Box::pin(receive_delivery(&mut tx, new)).await?;
        tx.commit().await?;
        Ok(delivery)
    }
}

/// Does what [`Acquisitions::receive_delivery`] does, within a transaction.
pub async fn receive_delivery(tx: &mut Transaction<'_>, mut new: NewDelivery) -> Result<Delivery> {
    checking::paragraph("note", &mut new.note)?;
    check_length("scans", &new.copies, MAX_PIECES)?;
    check_length("equipment", &new.equipment, MAX_PIECES)?;
    check_length("otherLineIds", &new.other_lines, MAX_PIECES)?;
    if new.copies.is_empty() && new.equipment.is_empty() && new.other_lines.is_empty() {
        return refuse(Code::Invalid, "scans", "The delivery has nothing in it.");
    }
    let order = match new.order {
        Some(id) => Some(orders::find_awaited(tx, id).await?),
        None => None,
    };
    tx.find_some::<Vendor>(new.vendor, "vendorId").await?;
    let branch = new.branch.or(order.as_ref().map(|order| order.branch_id));
    let branch: Branch = tx.find(branch.unwrap_or_default(), "branchId").await?;
    let delivery = Delivery {
        id: tx.new_id(Kind::Shipment).await?,
        order_id: new.order,
        vendor_id: order.as_ref().map_or(new.vendor, |order| order.vendor_id),
        branch_id: branch.id,
        note: new.note,
        received_at: tx.now,
        received_by: tx.actor.staff(),
    };
    tx.save(&delivery).await?;

    share_descriptions(&mut new.copies, &delivery)?;
    let mut editions: HashMap<_, Id> = HashMap::new();
    for (index, mut scan) in new.copies.into_iter().enumerate() {
        let key = scan.key_without_isbn();
        if let Some(&edition) = key.as_ref().and_then(|key| editions.get(key)) {
            scan.target = Some(edition);
            scan.is_new_work = false;
        }
        let edition = receive_copy(tx, &delivery, scan).await.map_err(|error| error.within("scans", index))?;
        editions.extend(key.map(|key| (key, edition)));
    }
    for (index, scan) in new.equipment.into_iter().enumerate() {
        receive_equipment(tx, &delivery, scan).await.map_err(|error| error.within("equipment", index))?;
    }
    for (index, line) in new.other_lines.into_iter().enumerate() {
        receive_other(tx, &delivery, line).await.map_err(|error| error.within("otherLineIds", index))?;
    }

    if let Some(mut order) = order {
        let is_complete = load_lines(tx.db(), Some(order.id)).await?.iter().all(|line| line.outstanding() == 0);
        order.status = if is_complete { OrderStatus::Received } else { OrderStatus::PartlyReceived };
        tx.save(&order).await?;
    }
    Ok(delivery)
}

impl CopyScan {
    fn tidy(&mut self) -> Result<()> {
        titles::normalize_isbn(&mut self.book.isbn)?;
        checking::optional_line("title", &mut self.book.title)?;
        checking::optional_line("author", &mut self.book.author)
    }

    /// Returns what the copies of one edition have in common within a delivery, if they have no ISBN.
    fn key_without_isbn(&self) -> Option<([String; 2], [Option<Id>; 2])> {
        let title = self.book.title.as_deref().filter(|_| self.book.isbn.is_none())?;
        let author = self.book.author.as_deref().unwrap_or_default();
        Some(([fold(title), fold(author)], [self.line, self.target]))
    }
}

/// Tidies the scans, and lets those with one ISBN share what was typed for any of them.
fn share_descriptions(scans: &mut [CopyScan], delivery: &Delivery) -> Result<()> {
    let mut described = HashMap::new();
    for (index, scan) in scans.iter_mut().enumerate() {
        scan.tidy().map_err(|error| error.within("scans", index))?;
        // An order describes its own books, which a later scan's target must not turn into another work.
        let shares_target = scan.target.is_some() && delivery.order_id.is_none();
        if let Some(isbn) = &scan.book.isbn
            && (scan.book.title.is_some() || shares_target)
        {
            described.entry(isbn.clone()).or_insert_with(|| (scan.book.clone(), scan.target, scan.is_new_work));
        }
    }
    for scan in scans.iter_mut().filter(|scan| scan.book.title.is_none() && scan.target.is_none()) {
        if let Some((book, target, is_new_work)) = scan.book.isbn.as_ref().and_then(|isbn| described.get(isbn)) {
            scan.book = book.clone();
            scan.target = *target;
            scan.is_new_work = *is_new_work;
        }
    }
    Ok(())
}

/// Enters a copy whose scan has been tidied, and returns its edition.
async fn receive_copy(tx: &mut Transaction<'_>, delivery: &Delivery, mut scan: CopyScan) -> Result<Id> {
    let mut lines = load_lines(tx.db(), delivery.order_id).await?;
    if let Some(id) = scan.line {
        // The named line and the book get the same title, so that they match whatever their ISBNs.
        lines.retain(|line| line.id == id);
        for line in &mut lines {
            let title = scan.book.title.get_or_insert_with(|| line.title.clone());
            line.title.clone_from(title);
        }
    }
    let proposal = matching::propose(tx.db(), scan.book.clone(), &lines).await?;
    let line = scan.line.or(proposal.line.as_ref().map(|line| line.id));
    let piece = count_piece(tx, delivery, line, LineKind::Copies, scan.price).await?;
    let (match_kind, edition) = find_or_create_edition(tx, &scan, &proposal).await?;

    let mut item = Item {
        entered_under: Some(edition),
        kind: scan.kind,
        barcode: scan.barcode,
        call_number: scan.call_number,
        volume: scan.volume,
        shelf_id: scan.shelf,
        price: piece.price,
        vendor_id: delivery.vendor_id,
        ..copies::new_item(tx, delivery.branch_id).await?
    };
    copies::save_copy(tx, &mut item, None).await?;
    if let Some(line) = line {
        // The line takes the edition of its first copy, so that the next copy finds it even without an ISBN.
        order_line::Entity::update_many()
            .col_expr(order_line::Column::TargetId, Expr::value(edition))
            .filter(order_line::Column::Id.eq(line))
            .filter(order_line::Column::Received.eq(1))
            .exec(tx.db())
            .await?;
    }
    requests::fulfill(tx, &item, line, &proposal.book).await?;
    scan::check_in(tx, item.barcode.as_deref().unwrap_or_default(), Some(delivery.branch_id), None, scan::Fine::Charge)
        .await?;
    let piece =
        DeliveryPiece { title: item.title().into(), matched: Some(match_kind), item_id: Some(item.id), ..piece };
    tx.save(&piece).await?;
    Ok(edition)
}

async fn receive_equipment(tx: &mut Transaction<'_>, delivery: &Delivery, scan: EquipmentScan) -> Result<()> {
    let piece = count_piece(tx, delivery, scan.line, LineKind::Equipment, scan.price).await?;
    let mut equipment = Equipment {
        id: tx.new_id(Kind::Equipment).await?,
        branch_id: delivery.branch_id,
        vendor_id: delivery.vendor_id,
        ..scan.equipment
    };
    equipment.save(tx).await?;
    Ok(tx.save(&DeliveryPiece { title: equipment.name, equipment_id: Some(equipment.id), ..piece }).await?)
}

async fn receive_other(tx: &mut Transaction<'_>, delivery: &Delivery, line: Id) -> Result<()> {
    let piece = count_piece(tx, delivery, Some(line), LineKind::Other, None).await?;
    Ok(tx.save(&piece).await?)
}

/// Counts one more unit as received on a line, and returns its piece, which has yet to be stored.
async fn count_piece(
    tx: &mut Transaction<'_>,
    delivery: &Delivery,
    line: Option<Id>,
    kind: LineKind,
    price: Option<Money>,
) -> Result<DeliveryPiece> {
    let id = tx.new_id(Kind::Piece).await?;
    let piece = DeliveryPiece { id, delivery_id: delivery.id, price, ..DeliveryPiece::default() };
    if delivery.order_id.is_none() && line.is_none() {
        return Ok(piece);
    }
    let line = OrderLine::load_live(tx.db(), line).await?;
    let Some(mut line) = line.filter(|line| Some(line.order_id) == delivery.order_id && line.kind == kind) else {
        return refuse(Code::NotFound, "orderLineId", "No line of the order fits this. Name the one that it fills.");
    };
    if line.outstanding() == 0 {
        let message = format!("All that was ordered of \"{}\" has come.", line.title);
        return refuse(Code::LimitReached, "orderLineId", message);
    }
    let price = price.unwrap_or(line.unit_price);
    line.received += 1;
    line.spent += price;
    tx.save(&line).await?;
    Ok(DeliveryPiece { line_id: Some(line.id), title: line.title, price: Some(price), ..piece })
}

/// Returns the edition that a scanned book is a copy of, after adding it to the catalog if it is new.
async fn find_or_create_edition(
    tx: &mut Transaction<'_>,
    scan: &CopyScan,
    proposal: &Proposal,
) -> Result<(MatchKind, Id)> {
    let chosen = match scan.target {
        Some(_) if scan.is_new_work => return refuse(Code::Invalid, "targetId", "A new work has no `targetId`."),
        Some(id) => Some(titles::find_target(tx, id).await?.id),
        None => None,
    };
    if let Some(edition) = chosen.filter(|id| id.kind() == Kind::Instance) {
        return Ok((MatchKind::KnownEdition, edition));
    }
    // An ISBN is entered only once, so the second copy of a new edition is a copy of a known one.
    if let Some(edition) = proposal.edition {
        if chosen.is_none_or(|work| proposal.works.contains(&work)) {
            return Ok((MatchKind::KnownEdition, edition));
        }
        if scan.book.isbn.is_some() {
            return refuse(Code::Conflict, "targetId", "An edition of another work has this ISBN.");
        }
    }

    let work = if scan.is_new_work { None } else { chosen.or(proposal.works.first().copied()) };
    if work.is_none() && proposal.book.title.is_none() {
        return refuse(Code::Invalid, "title", "The catalog does not know this ISBN, so give the title.");
    }
    let edition = brief_records::create_edition(tx, work, &proposal.book).await?;
    let kind = if work.is_some() { MatchKind::NewEdition } else { MatchKind::NewWork };
    Ok((kind, edition))
}
