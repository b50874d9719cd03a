//! Signing off a delivery. All of it is entered, or none.

use super::matching::{self, Book, Proposal};
use super::{LineKind, MatchKind, OrderLine, OrderStatus, Piece, PurchaseOrder, Shipment, check_isbn};
use crate::acquisitions::orders;
use crate::acquisitions::requests;
use crate::at_most;
use crate::bookings::Equipment;
use stemma_cataloging::edit::{self, Edit, Name, Patch};
use stemma_cataloging::lineage::Lineage;
use stemma_circulation::copies;
use stemma_circulation::places;
use stemma_circulation::scan;
use stemma_circulation::tables::{Branch, Item, ItemKind, Vendor};
use stemma_circulation::{Result, Transaction, checking, refuse};
use stemma_db::query::sql;
use stemma_formats::marc::mapping::wording::name_and_dates;
use stemma_model::codes::Term;
use stemma_model::description::{Contribution, EditionDescription, WorkDescription};
use stemma_model::heading::{AgentKind, Heading, HeadingKind};
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::refusal::Code;
use stemma_model::title::Title;

/// They share one transaction. A larger delivery is signed off in parts.
const MAX_PIECES: usize = 100;

/// With no order it is a gift, or was bought over the counter.
pub struct Consignment {
    pub order: Option<Id>,
    pub branch: Option<Id>,
    pub vendor: Option<Id>,
    pub note: Option<String>,
    pub scans: Vec<Scan>,
    pub equipment: Vec<EquipmentScan>,
    /// A line once for each of its units that has come, where those are neither copies nor equipment.
    pub other_lines: Vec<Id>,
}

/// One copy. What is not said of it is as proposed.
#[derive(Default)]
pub struct Scan {
    pub book: Book,
    pub line: Option<Id>,
    /// The edition that it is a copy of, or the work that it is a new edition of.
    pub target: Option<Id>,
    pub is_new_work: bool,
    pub kind: ItemKind,
    pub barcode: Option<String>,
    pub call_number: Option<String>,
    pub volume: Option<String>,
    pub shelf: Option<Id>,
    pub price: Option<Money>,
}

pub struct EquipmentScan {
    pub equipment: Equipment,
    pub line: Option<Id>,
    pub price: Option<Money>,
}

pub async fn receive_delivery(tx: &mut Transaction<'_>, mut it: Consignment) -> Result<Shipment> {
    checking::paragraph("note", &mut it.note)?;
    at_most("scans", &it.scans, MAX_PIECES)?;
    at_most("equipment", &it.equipment, MAX_PIECES)?;
    at_most("otherLineIds", &it.other_lines, MAX_PIECES)?;
    if it.scans.is_empty() && it.equipment.is_empty() && it.other_lines.is_empty() {
        return refuse(Code::Invalid, "scans", "The delivery has nothing in it.");
    }
    let order = match it.order {
        Some(id) => Some(orders::awaited_order(tx, id).await?),
        None => None,
    };
    let branch = it.branch.or(order.as_ref().map(|order| order.branch_id)).unwrap_or_default();
    let vendor = tx.find_some::<Vendor>(it.vendor, "vendorId").await?.map(|vendor| vendor.id);
    let delivery = Shipment {
        id: tx.new_id(Kind::Shipment).await?,
        order_id: it.order,
        vendor_id: order.as_ref().map_or(vendor, |order| order.vendor_id),
        branch_id: tx.find::<Branch>(branch, "branchId").await?.id,
        note: it.note,
        received_at: tx.now,
        received_by: tx.actor.staff(),
    };
    tx.save(&delivery).await?;
    for (place, scan) in it.scans.into_iter().enumerate() {
        receive_copy(tx, &delivery, scan).await.map_err(|cause| cause.within("scans", place))?;
    }
    for (place, scan) in it.equipment.into_iter().enumerate() {
        receive_equipment(tx, &delivery, scan).await.map_err(|cause| cause.within("equipment", place))?;
    }
    for (place, id) in it.other_lines.into_iter().enumerate() {
        let piece = sign_for(tx, &delivery, Some(id), LineKind::Other, None).await;
        tx.save(&piece.map_err(|cause| cause.within("otherLineIds", place))?).await?;
    }
    if let Some(order) = order {
        let lacking = tx.sql().count("order_line", sql!("order_id = ? AND received < quantity", order.id)).await?;
        let status = if lacking == 0 { OrderStatus::Received } else { OrderStatus::PartlyReceived };
        tx.save(&PurchaseOrder { status, ..order }).await?;
    }
    Ok(delivery)
}

async fn receive_copy(tx: &mut Transaction<'_>, delivery: &Shipment, mut scan: Scan) -> Result<()> {
    check_isbn("isbn", &mut scan.book.isbn)?;
    checking::optional_line("title", &mut scan.book.title)?;
    checking::optional_line("author", &mut scan.book.author)?;
    let mut lines: Vec<OrderLine> = tx.sql().under("order_id", delivery.order_id.as_slice(), "TRUE").await?;
    if let Some(id) = scan.line {
        // Whatever its ISBN, it is what this line asked for.
        lines.retain(|line| line.id == id);
        lines.iter_mut().for_each(|line| line.title = scan.book.title.get_or_insert(line.title.clone()).clone());
    }
    let proposal = matching::propose(tx.write.sql(), scan.book.clone(), &lines).await?;
    let line = scan.line.or(proposal.line.as_ref().map(|line| line.id));
    let piece = sign_for(tx, delivery, line, LineKind::Copies, scan.price).await?;
    let (matched, edition) = edition_for(tx, &scan, &proposal).await?;
    let mut item = Item {
        entered_under: Some(edition),
        kind: scan.kind,
        barcode: scan.barcode,
        call_number: scan.call_number,
        volume: scan.volume,
        shelf_id: scan.shelf,
        price: piece.price,
        vendor_id: delivery.vendor_id,
        ..stemma_circulation::copies::new_item(tx, delivery.branch_id).await?
    };
    copies::keep_item(tx, &mut item, None).await?;
    if let Some(line) = line {
        // So that its next copy, which may have no ISBN, finds this edition.
        let known = sql!("UPDATE order_line SET target_id = ? WHERE id = ? AND received = 1", edition, line);
        tx.write.run(known).await?;
    }
    requests::grant_requests(tx, &item, line, scan.book.isbn.as_deref()).await?;
    scan::check_in(tx, item.barcode.as_deref().unwrap_or_default(), Some(delivery.branch_id), None, false).await?;
    Ok(tx.save(&Piece { title: item.title().into(), matched: Some(matched), item_id: Some(item.id), ..piece }).await?)
}

async fn receive_equipment(tx: &mut Transaction<'_>, delivery: &Shipment, scan: EquipmentScan) -> Result<()> {
    let piece = sign_for(tx, delivery, scan.line, LineKind::Equipment, scan.price).await?;
    let (id, branch_id, vendor_id) = (tx.new_id(Kind::Equipment).await?, delivery.branch_id, delivery.vendor_id);
    let mut equipment = Equipment { id, branch_id, vendor_id, ..scan.equipment };
    equipment.keep(tx).await?;
    Ok(tx.save(&Piece { title: equipment.name, equipment_id: Some(id), ..piece }).await?)
}

/// Counts one more on a line. The piece is yet to be stored.
async fn sign_for(
    tx: &mut Transaction<'_>,
    delivery: &Shipment,
    line: Option<Id>,
    kind: LineKind,
    price: Option<Money>,
) -> Result<Piece> {
    let piece = Piece { id: tx.new_id(Kind::Piece).await?, delivery_id: delivery.id, price, ..Piece::default() };
    if delivery.order_id.is_none() && line.is_none() {
        return Ok(piece);
    }
    let line = tx.sql().live::<OrderLine>(line).await?;
    let Some(mut line) = line.filter(|line| Some(line.order_id) == delivery.order_id && line.kind == kind) else {
        return refuse(Code::NotFound, "orderLineId", "No line of the order fits this. Name the one that it fills.");
    };
    if line.outstanding() == 0 {
        return refuse(
            Code::LimitReached,
            "orderLineId",
            format!("All that was ordered of \"{}\" has come.", line.title),
        );
    }
    let price = price.unwrap_or(line.unit_price);
    (line.received, line.spent) = (line.received + 1, line.spent + price);
    tx.save(&line).await?;
    Ok(Piece { line_id: Some(line.id), title: line.title, price: Some(price), ..piece })
}

/// Enters it in the catalog if it is new there.
async fn edition_for(tx: &mut Transaction<'_>, scan: &Scan, proposal: &Proposal) -> Result<(MatchKind, Id)> {
    let chosen = match scan.target {
        Some(_) if scan.is_new_work => return refuse(Code::Invalid, "targetId", "A new work has no `targetId`."),
        Some(id) => match Lineage::of(tx.write.sql(), id).await?.filter(|it| it.work.is_some()) {
            Some(found) => Some(found.id),
            None => return refuse(Code::NotFound, "targetId", "There is no such work or edition."),
        },
        None => None,
    };
    let work = match (chosen, proposal.edition) {
        (Some(edition), _) if edition.kind() == Kind::Instance => return Ok((MatchKind::KnownEdition, edition)),
        // An ISBN is entered once, so the second copy of a new edition is a copy of a known one.
        (chosen, Some(edition)) if chosen.is_none_or(|work| proposal.works.contains(&work)) => {
            return Ok((MatchKind::KnownEdition, edition));
        }
        (_, Some(edition)) if scan.book.isbn.is_some() => {
            return refuse(Code::Conflict, "targetId", format!("The edition {edition} of another work has this ISBN."));
        }
        (chosen, _) => chosen.or(proposal.works.first().copied().filter(|_| !scan.is_new_work)),
    };
    if work.is_none() && proposal.book.title.is_none() {
        return refuse(Code::Invalid, "title", "The catalog does not know this ISBN, so give the title.");
    }
    let (author, matched) =
        (places::author(tx).await?, if work.is_some() { MatchKind::NewEdition } else { MatchKind::NewWork });
    let follower = tx.follower();
    let mut edit = Edit::new(&mut tx.write);
    let edition = describe(&mut edit, work, &proposal.book).await?;
    edit.finish(&author, &follower).await?;
    Ok((matched, edition))
}

/// A brief record, for a cataloger to fill out.
async fn describe(edit: &mut Edit<'_>, work: Option<Id>, book: &Book) -> edit::Result<Id> {
    let identifiers = Vec::from_iter(book.isbn.as_deref().map(matching::identifier));
    let edition = EditionDescription::<Name> { identifiers, ..Default::default() };
    if let Some(work) = work {
        let work = edit.target(&edit::Given { text: work.to_string(), field: "targetId" }, &[Kind::Work], None).await?;
        return edit
            .create_instance(work, None, Patch { values: edition, fields: vec!["identifiers"] }, Vec::new())
            .await;
    }
    let titles = Vec::from_iter(book.title.clone().map(|main| Title { main, ..Title::default() }));
    let contributions = Vec::from_iter(book.author.as_ref().map(|name| {
        let (personal_name, dates) = name_and_dates(name);
        let person = Heading {
            personal_name: Some(personal_name.into()),
            dates: dates.map(String::from),
            ..Heading::new(HeadingKind::Agent(AgentKind::Person), name)
        };
        Contribution { agent: Name::written(person), roles: vec![Term::Coded("aut".into())], primary: true }
    }));
    edit.create_brief(WorkDescription { titles, contributions, ..Default::default() }, edition).await
}
