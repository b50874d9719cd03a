//! A patron's request that the library buy a title, and what becomes of it.

use super::{PurchaseRequest, RequestStatus, check_isbn, matching};
use crate::bookings::placing;
use crate::telling;
use crate::telling::News;
use crate::wrong_status;
use stemma_cataloging::lineage::Lineage;
use stemma_circulation::actor;
use stemma_circulation::actor::PatronAccess;
use stemma_circulation::holds;
use stemma_circulation::holds::Request;
use stemma_circulation::tables::{Branch, Hold, Item, NoticeKind, Patron};
use stemma_circulation::{Error, Result, StaffOverrides, Transaction, checking, refuse};
use stemma_db::query::sql;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;
use stemma_model::shelving::EditionChoice;
use stemma_model::text::fold;
use stemma_model::time::Timestamp;

const MAX_OPEN_REQUESTS: usize = 25;
/// The copies that the library has.
pub(super) const OWNED: &str = "deleted_at IS NULL AND mark NOT IN ('lost', 'withdrawn', 'disposed_of')";

pub async fn request_purchase(
    tx: &mut Transaction<'_>,
    card: Option<&str>,
    pickup: Option<Id>,
    mut it: PurchaseRequest,
) -> Result<PurchaseRequest> {
    let patron = actor::patron_with(tx, card).await?;
    let branch: Branch = tx.find(pickup.unwrap_or(patron.branch_id), "pickupBranchId").await?;
    placing::refuse_blocked(tx, &patron, &branch, &[Code::CardExpired]).await?;
    check_isbn("isbn", &mut it.isbn)?;
    checking::optional_line("author", &mut it.author)?;
    checking::paragraph("note", &mut it.note)?;
    let field = if it.target_id.is_some() { "targetId" } else { "isbn" };
    it.target_id = name_title(tx, it.target_id, it.isbn.as_deref(), &mut it.title).await?.map(|target| target.id);
    if let Some(id) = it.target_id
        && tx.sql().count("item", sql!(format!("{OWNED} AND (instance_id = ? OR work_id = ?)"), id, id)).await? > 0
    {
        return refuse(
            Code::AlreadyOwned,
            field,
            format!("The library has \"{}\". You can place a hold on it.", it.title),
        );
    }
    let mut open: Vec<PurchaseRequest> = tx.sql().under("patron_id", &[patron.id], "closed_at IS NULL").await?;
    for other in &mut open {
        other.target_id = matching::current(tx.write.sql(), other.target_id).await?;
    }
    let named = |it: &PurchaseRequest| (fold(&it.title), it.author.as_deref().map(fold), it.isbn.clone(), it.target_id);
    if open.iter().any(|other| named(other) == named(&it)) {
        return refuse(Code::Conflict, "title", "This card has already asked for this title.");
    }
    if open.len() >= MAX_OPEN_REQUESTS {
        return refuse(Code::LimitReached, "cardNumber", format!("A card can have {MAX_OPEN_REQUESTS} open requests."));
    }
    let (id, created_at) = (tx.new_id(Kind::PurchaseRequest).await?, tx.now);
    let request = PurchaseRequest { id, patron_id: patron.id, pickup_branch_id: branch.id, created_at, ..it };
    tx.save(&request).await?;
    Ok(request)
}

/// Cancels it for its patron, or declines it for the library.
pub async fn end_request(
    tx: &mut Transaction<'_>,
    id: Id,
    status: RequestStatus,
    mut reply: Option<String>,
) -> Result<PurchaseRequest> {
    let mut request: PurchaseRequest = tx.find(id, "purchaseRequestId").await?;
    actor::act_for(tx, Some(request.patron_id), PatronAccess::Transaction).await?;
    checking::paragraph("reply", &mut reply)?;
    if request.closed_at.is_some() {
        return wrong_status("purchaseRequestId", "a request", request.status);
    }
    request.reply = reply;
    move_request(tx, &mut request, status).await.map(|()| request)
}

/// The work or edition that an id or else an ISBN names. It gives its title where none was typed.
pub(super) async fn name_title(
    tx: &Transaction<'_>,
    id: Option<Id>,
    isbn: Option<&str>,
    title: &mut String,
) -> Result<Option<Lineage>> {
    let target = match id {
        Some(id) => match Lineage::of(tx.write.sql(), id).await?.filter(|it| it.work.is_some()) {
            None => return refuse(Code::NotFound, "targetId", "There is no such work or edition."),
            found => found,
        },
        None => matching::edition_with(tx.write.sql(), isbn).await?,
    };
    match &target {
        Some(target) if title.trim().is_empty() => title.clone_from(&target.title),
        _ => checking::line("title", title)?,
    }
    Ok(target)
}

pub(super) async fn move_request(
    tx: &mut Transaction<'_>,
    request: &mut PurchaseRequest,
    status: RequestStatus,
) -> Result<()> {
    request.status = status;
    request.closed_at = (!matches!(status, RequestStatus::Open | RequestStatus::Ordered)).then_some(tx.now);
    request.line_id.take_if(|_| !matches!(status, RequestStatus::Ordered | RequestStatus::Bought));
    tx.save(request).await?;
    let (subject, rest) = match status {
        RequestStatus::Cancelled => {
            if tx.actor.own_card(tx.sql()).await?.is_some_and(|own| own.id == request.patron_id) {
                return Ok(());
            }
            ("Your request was cancelled", "is no longer requested for you")
        }
        RequestStatus::Open => {
            ("An order fell through", "could not be had. The library will look at your request again")
        }
        RequestStatus::Ordered => ("Your request has been ordered", "is on order. You will have the first hold on it"),
        RequestStatus::Declined => ("Your request was declined", "will not be bought"),
        RequestStatus::Bought if request.hold_id.is_none() => ("Your request has been bought", "is now in the library"),
        RequestStatus::Bought => ("Your request has been bought", "has arrived, and a hold has been placed for you"),
    };
    let news =
        News { kind: NoticeKind::Purchase, topic: request.id, subject, body: format!("\"{}\" {rest}.", request.title) };
    Ok(telling::inform(tx, Some(request.patron_id), news.because(request.reply.as_deref())).await?)
}

/// Those who asked for what has come go to the head of its queue, in the order in which they asked.
pub(super) async fn grant_requests(
    tx: &mut Transaction<'_>,
    item: &Item,
    line: Option<Id>,
    isbn: Option<&str>,
) -> Result<()> {
    let named = [item.instance_id, item.work_id].map(Option::unwrap_or_default);
    // A target that is no longer live may have been merged into what has come.
    let asked = "closed_at IS NULL AND (line_id = ? OR isbn = ? OR target_id IN ?
        OR target_id IS NOT NULL AND NOT EXISTS (SELECT 1 FROM entity WHERE entity.id = purchase_request.target_id))
        ORDER BY id DESC";
    let asked = sql!(asked, line.unwrap_or_default(), isbn.unwrap_or_default(), named.as_slice());
    for mut request in tx.sql().select::<PurchaseRequest>(asked).await? {
        let target = matching::current(tx.write.sql(), request.target_id).await?;
        let has_isbn = isbn.is_some() && request.isbn.as_deref() == isbn;
        let is_on_line = line.is_some() && request.line_id == line;
        if !has_isbn && !is_on_line && !target.is_some_and(|id| named.contains(&id)) {
            continue;
        }
        let first = sql!("SELECT MIN(placed_at) FROM hold WHERE family_id = ? AND closed_at IS NULL", item.family_id);
        let first: Timestamp = tx.sql().value(first).await?.unwrap_or(tx.now);
        if let Some(hold) = hold_for(tx, &request, item, has_isbn || target == item.instance_id).await? {
            tx.save_hold(&Hold { placed_at: request.created_at.min(Timestamp(first.0 - 1)), ..hold.clone() }).await?;
            request.hold_id = Some(hold.id);
        }
        move_request(tx, &mut request, RequestStatus::Bought).await?;
    }
    Ok(())
}

/// No limit of the card stands in its way. A hold that the patron already has is the one.
async fn hold_for(
    tx: &mut Transaction<'_>,
    request: &PurchaseRequest,
    item: &Item,
    wants_edition: bool,
) -> Result<Option<Hold>> {
    let patron: Patron = tx.sql().referred(request.patron_id).await?;
    let pickup = tx.sql().live::<Branch>(request.pickup_branch_id).await?.map_or(item.branch_id, |it| it.id);
    let wanted = Request {
        target: if wants_edition { item.instance_id } else { item.work_id }.unwrap_or(item.id),
        pickup,
        card: Some(patron.card_number),
        editions: EditionChoice::default(),
        volume: item.volume.clone(),
        wanted_from: None,
        wanted_until: None,
    };
    let overrides = vec![Code::HoldLimit, Code::CardExpired, Code::CopyAvailable, Code::AlreadyOnLoan];
    match holds::place_hold(tx, wanted, &StaffOverrides { overrides, ..StaffOverrides::default() }).await {
        Err(Error::Refused(_)) => {
            let own = sql!("patron_id = ? AND family_id = ? AND closed_at IS NULL", patron.id, item.family_id);
            Ok(tx.sql().first(own).await?)
        }
        placed => placed.map(Some),
    }
}
