//! A patron's request that the library buy a title, and what becomes of it.

use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use stemma_cataloging::entity_queries::is_live_entity;
use stemma_circulation::accounts::Caller;
use stemma_circulation::actor::{self, PatronAccess};
use stemma_circulation::tables::{Branch, Hold, Item, NoticeKind, Patron, hold, item};
use stemma_circulation::{Error, Result, StaffOverrides, Transaction, checking, holds, refuse};
use stemma_db::{Load, LoadModels, Record};
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;
use stemma_model::shelving::EditionChoice;
use stemma_model::text::fold;
use stemma_model::time::Timestamp;

use super::{Acquisitions, Book, PurchaseRequest, RequestStatus, matching, titles};
use crate::notices::{Message, notify_patron};
use crate::tables::purchase_request::{Column, Entity};
use crate::validation::{check_card, wrong_status};

const MAX_OPEN_REQUESTS: usize = 25;

/// A title that a patron asks for.
#[derive(Default)]
pub struct NewRequest {
    /// The patron's card number. Without one, the request is for the actor's own card.
    pub card: Option<String>,
    /// The title is needed unless the ISBN or `target` names something in the catalog.
    pub book: Book,
    pub target: Option<Id>,
    pub note: Option<String>,
    /// The default is the patron's home branch.
    pub pickup_branch: Option<Id>,
}

impl Acquisitions<'_> {
    /// Stores a request for a title that the library does not own.
    pub async fn request_purchase(self, caller: &Caller, new: NewRequest) -> Result<PurchaseRequest> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let request = request_purchase(&mut tx, new).await?;
        tx.commit().await?;
        Ok(request)
    }

    /// Withdraws a request for its patron.
    pub async fn cancel_request(self, caller: &Caller, id: Id) -> Result<PurchaseRequest> {
        self.end_request(caller, id, RequestStatus::Cancelled, None).await
    }

    /// Declines a request for the library, and notifies its patron.
    pub async fn decline_request(self, caller: &Caller, id: Id, reply: Option<String>) -> Result<PurchaseRequest> {
        self.end_request(caller, id, RequestStatus::Declined, reply).await
    }

    async fn end_request(
        self,
        caller: &Caller,
        id: Id,
        status: RequestStatus,
        mut reply: Option<String>,
    ) -> Result<PurchaseRequest> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let mut request: PurchaseRequest = tx.find(id, "purchaseRequestId").await?;
        actor::ensure_access(&tx, Some(request.patron_id), PatronAccess::Desk).await?;
        checking::paragraph("reply", &mut reply)?;
        if request.closed_at.is_some() {
            return wrong_status("purchaseRequestId", "a request", request.status);
        }
        request.reply = reply;
        set_status(&mut tx, &mut request, status).await?;
        tx.commit().await?;
        Ok(request)
    }
}

impl PurchaseRequest {
    /// Returns the access to its patron that is needed to see the request. The desk sees it only while it is open.
    pub fn required_access(&self) -> PatronAccess {
        if self.closed_at.is_none() { PatronAccess::Desk } else { PatronAccess::Full }
    }

    fn is_for_same_title(&self, other: &Self) -> bool {
        fold(&self.title) == fold(&other.title)
            && self.author.as_deref().map(fold) == other.author.as_deref().map(fold)
            && self.isbn == other.isbn
            && self.target_id == other.target_id
    }
}

/// Does what [`Acquisitions::request_purchase`] does, within a transaction.
pub async fn request_purchase(tx: &mut Transaction<'_>, new: NewRequest) -> Result<PurchaseRequest> {
    let patron = actor::patron_by_card(tx, new.card.as_deref()).await?;
    let branch: Branch = tx.find(new.pickup_branch.unwrap_or(patron.branch_id), "pickupBranchId").await?;
    check_card(tx, &patron, &branch, &[Code::PatronBlocked, Code::CardExpired]).await?;
    let mut request = PurchaseRequest {
        patron_id: patron.id,
        title: new.book.title.unwrap_or_default(),
        author: new.book.author,
        isbn: new.book.isbn,
        note: new.note,
        pickup_branch_id: branch.id,
        created_at: tx.now,
        ..PurchaseRequest::default()
    };
    titles::normalize_isbn(&mut request.isbn)?;
    checking::optional_line("author", &mut request.author)?;
    checking::paragraph("note", &mut request.note)?;
    request.target_id = titles::resolve_target(tx, new.target, request.isbn.as_deref(), &mut request.title).await?;

    if let Some(target) = request.target_id {
        let is_copy = Condition::any().add(item::Column::InstanceId.eq(target)).add(item::Column::WorkId.eq(target));
        let owned = item::Entity::find().filter(titles::is_owned()).filter(item::is_seen_by(tx.actor.viewer()));
        if owned.filter(is_copy).load_count(tx.db()).await? > 0 {
            let field = if new.target.is_some() { "targetId" } else { "isbn" };
            let message = format!("The library has \"{}\". You can place a hold on it.", request.title);
            return refuse(Code::AlreadyOwned, field, message);
        }
    }
    check_against_open_requests(tx, &request).await?;
    request.id = tx.new_id(Kind::PurchaseRequest).await?;
    tx.save(&request).await?;
    Ok(request)
}

/// Refuses a request that repeats one of its patron's, or that would be one too many.
async fn check_against_open_requests(tx: &Transaction<'_>, request: &PurchaseRequest) -> Result<()> {
    let open = Entity::find().filter(Column::PatronId.eq(request.patron_id)).filter(Column::ClosedAt.is_null());
    let mut open = open.load(tx.db()).await?;
    for other in &mut open {
        other.target_id = titles::follow_redirects(tx.db(), other.target_id).await?;
        if other.is_for_same_title(request) {
            return refuse(Code::Conflict, "title", "This card has already asked for this title.");
        }
    }
    if open.len() >= MAX_OPEN_REQUESTS {
        return refuse(Code::LimitReached, "cardNumber", format!("A card can have {MAX_OPEN_REQUESTS} open requests."));
    }
    Ok(())
}

/// Cancels the open requests of a patron who is deleted, without notices.
pub async fn cancel_requests_of(tx: &Transaction<'_>, patron: Id) -> Result<()> {
    Entity::update_many()
        .col_expr(Column::Status, Expr::value(RequestStatus::Cancelled))
        .col_expr(Column::ClosedAt, Expr::value(tx.now))
        .filter(Column::PatronId.eq(patron))
        .filter(Column::ClosedAt.is_null())
        .exec(tx.db())
        .await?;
    Ok(())
}

/// Stores a request with a status, and notifies its patron unless they cancelled it themselves.
pub(super) async fn set_status(
    tx: &mut Transaction<'_>,
    request: &mut PurchaseRequest,
    status: RequestStatus,
) -> Result<()> {
    let is_open = matches!(status, RequestStatus::Open | RequestStatus::Ordered);
    request.status = status;
    request.closed_at = if is_open { None } else { Some(tx.now) };
    if !matches!(status, RequestStatus::Ordered | RequestStatus::Bought) {
        request.line_id = None;
    }
    tx.save(request).await?;

    let (subject, outcome) = match status {
        RequestStatus::Cancelled => {
            if tx.actor.own_card(tx.db()).await?.is_some_and(|own| own.id == request.patron_id) {
                return Ok(());
            }
            ("Your request was cancelled", "is no longer requested for you")
        }
        RequestStatus::Open => {
            ("An order fell through", "could not be had. The library will look at your request again")
        }
        RequestStatus::Ordered => (
            "Your request has been ordered",
            "is on order. When it arrives, those who asked for it get holds in the order in which they asked",
        ),
        RequestStatus::Declined => ("Your request was declined", "will not be bought"),
        RequestStatus::Bought if request.hold_id.is_none() => ("Your request has been bought", "is now in the library"),
        RequestStatus::Bought => ("Your request has been bought", "has arrived, and a hold has been placed for you"),
    };
    let body = format!("\"{}\" {outcome}.", request.title);
    let message = Message { kind: NoticeKind::Purchase, topic: request.id, subject, body };
    Ok(notify_patron(tx, Some(request.patron_id), message.with_reason(request.reply.as_deref())).await?)
}

/// Gives the patrons who asked for a copy that has arrived the first holds on it, in the order in which they asked.
pub(super) async fn fulfill(tx: &mut Transaction<'_>, item: &Item, line: Option<Id>, book: &Book) -> Result<()> {
    let isbn = book.isbn.as_deref();
    let targets: Vec<Id> = item.instance_id.into_iter().chain(item.work_id).collect();
    // A target that is no longer live may have been merged into the copy's edition or work.
    let is_redirected = Condition::all()
        .add(Column::TargetId.is_not_null())
        .add(Condition::all().add(is_live_entity(Column::TargetId.into_expr())).not());
    let may_match = Condition::any()
        .add_option(line.map(|id| Column::LineId.eq(id)))
        .add_option(isbn.map(|isbn| Column::Isbn.eq(isbn)))
        .add(Column::TargetId.is_in(targets.clone()))
        .add(Condition::all().add(Column::Isbn.is_null()).add(Column::TargetId.is_null()))
        .add(is_redirected);
    // Each hold goes to the front of the queue, so the newest request is handled first.
    let candidates = Entity::find().filter(Column::ClosedAt.is_null()).filter(may_match).order_by_desc(Column::Id);

    for mut request in candidates.load(tx.db()).await? {
        let target = titles::follow_redirects(tx.db(), request.target_id).await?;
        let has_isbn = isbn.is_some() && request.isbn.as_deref() == isbn;
        let is_on_line = line.is_some() && request.line_id == line;
        let has_target = target.is_some_and(|id| targets.contains(&id));
        if !has_isbn && !is_on_line && !has_target && !asks_by_title(tx, &request, item, book).await? {
            continue;
        }
        let wants_edition = has_isbn || target == item.instance_id;
        let hold_target = if wants_edition { item.instance_id } else { item.work_id };
        let front = earliest_hold(tx, item.family_id, hold::Column::PlacedAt).await?.unwrap_or(tx.now);
        let imported_front = earliest_hold(tx, item.family_id, hold::Column::QueuedAt).await?;
        if let Some(mut hold) = place_hold(tx, &request, item, hold_target.unwrap_or(item.id)).await? {
            hold.placed_at = request.created_at.min(Timestamp(front.0 - 1));
            hold.queued_at = imported_front.map(|front| Timestamp(front.0 - 1));
            tx.save_hold(&hold).await?;
            request.hold_id = Some(hold.id);
        }
        set_status(tx, &mut request, RequestStatus::Bought).await?;
    }
    Ok(())
}

/// Whether a request that has only words to go by names a copy that has arrived. An author, if it has one, must agree.
async fn asks_by_title(tx: &Transaction<'_>, request: &PurchaseRequest, item: &Item, book: &Book) -> Result<bool> {
    let has_title = titles::is_same_title(&request.title, item.title());
    if request.isbn.is_some() || request.target_id.is_some() || !has_title {
        return Ok(false);
    }
    let Some(author) = &request.author else { return Ok(true) };
    if book.author.as_deref().is_some_and(|filed| has_all_words(filed, author) || has_all_words(author, filed)) {
        return Ok(true);
    }
    let wanted = Book { isbn: None, title: Some(request.title.clone()), author: Some(author.clone()) };
    let works = matching::works_by_title(tx.db(), &wanted).await?;
    Ok(item.work_id.is_some_and(|work| works.contains(&work)))
}

/// Whether a name has every word of another, in any order, as `Eliot, George, 1819-1880` has of `George Eliot`.
fn has_all_words(name: &str, other: &str) -> bool {
    let (name, other) = (fold(name), fold(other));
    !other.is_empty() && other.split_whitespace().all(|word| name.split_whitespace().any(|own| own == word))
}

/// Returns the earliest time that a column has among a family's open holds.
async fn earliest_hold(tx: &Transaction<'_>, family: Id, time: hold::Column) -> stemma_db::Result<Option<Timestamp>> {
    hold::Entity::find()
        .select_only()
        .expr(time.min())
        .filter(hold::Column::FamilyId.eq(family))
        .filter(hold::Column::ClosedAt.is_null())
        .load_value(tx.db())
        .await
}

/// Places a hold for a request, whatever the limits of its card. If the patron already has one, it returns that.
async fn place_hold(
    tx: &mut Transaction<'_>,
    request: &PurchaseRequest,
    item: &Item,
    target: Id,
) -> Result<Option<Hold>> {
    let patron = Patron::load_required(tx.db(), request.patron_id).await?;
    let pickup = Branch::load_live(tx.db(), request.pickup_branch_id).await?.map_or(item.branch_id, |branch| branch.id);
    let hold_request = holds::Request {
        target,
        pickup,
        card: Some(patron.card_number),
        editions: EditionChoice::default(),
        volume: item.volume.clone(),
        wanted_from: None,
        wanted_until: None,
    };
    let overrides =
        vec![Code::HoldLimit, Code::PatronBlocked, Code::CardExpired, Code::CopyAvailable, Code::AlreadyOnLoan];
    match holds::place_hold(tx, hold_request, &StaffOverrides { overrides, ..StaffOverrides::default() }).await {
        Ok(hold) => Ok(Some(hold)),
        Err(Error::Refused(_)) => {
            let own_holds = hold::Entity::find()
                .filter(hold::Column::PatronId.eq(patron.id))
                .filter(hold::Column::FamilyId.eq(item.family_id))
                .filter(hold::Column::ClosedAt.is_null())
                .order_by_asc(hold::Column::Id);
            Ok(own_holds.load_one(tx.db()).await?)
        }
        Err(error) => Err(error),
    }
}
