//! Drafts, places and cancels orders.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};
use stemma_circulation::accounts::Caller;
use stemma_circulation::policy::Policy;
use stemma_circulation::tables::{Branch, Vendor};
use stemma_circulation::{Result, Transaction, checking, refuse};
use stemma_db::{LoadModels, Record};
use stemma_model::distinct;
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::refusal::Code;

use super::lists::load_lines;
use super::{
    Acquisitions, Fund, LineKind, OrderLine, OrderStatus, PurchaseOrder, PurchaseRequest, RequestStatus,
    current_budget_year, requests, titles,
};
use crate::tables::{order_line, purchase_order, purchase_request};
use crate::validation::{check_length, check_range, wrong_status};

const MAX_LINES: usize = 500;
const MAX_QUANTITY: i32 = 10_000;

/// A line to put on a draft. What it leaves blank is taken from its first request, or from the catalog.
#[derive(Default)]
pub struct NewLine {
    pub line: OrderLine,
    /// The purchase requests that the line answers.
    pub requests: Vec<Id>,
    /// Whether it answers them even under another title.
    pub is_same_book: bool,
}

impl Acquisitions<'_> {
    /// Drafts an order.
    pub async fn create_order(
        self,
        caller: &Caller,
        order: PurchaseOrder,
        lines: Vec<NewLine>,
    ) -> Result<PurchaseOrder> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let order = create_order(&mut tx, order, lines).await?;
        tx.commit().await?;
        Ok(order)
    }

    /// Changes an order, and replaces its lines if any are given. Once placed, only its reference and note can change.
    pub async fn update_order(
        self,
        caller: &Caller,
        id: Id,
        lines: Option<Vec<NewLine>>,
        change: impl FnOnce(&mut PurchaseOrder) + Send,
    ) -> Result<PurchaseOrder> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let before: PurchaseOrder = tx.find(id, "orderId").await?;
        let mut order = before.clone();
        change(&mut order);
        check_text(&mut order)?;

        let has_new_terms = order.vendor_id != before.vendor_id
            || order.fund_id != before.fund_id
            || order.branch_id != before.branch_id;
        if order.status == OrderStatus::Draft {
            check_terms(&tx, &mut order).await?;
        } else if has_new_terms || lines.is_some() {
            return wrong_status("orderId", "an order", order.status);
        }
        tx.save(&order).await?;
        if let Some(lines) = lines {
            replace_lines(&mut tx, id, lines).await?;
        }
        tx.commit().await?;
        Ok(order)
    }

    /// Commits a draft's total against this year's budget, and notifies the patrons whose requests it answers.
    pub async fn place_order(self, caller: &Caller, id: Id) -> Result<PurchaseOrder> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let order = place_order(&mut tx, id).await?;
        tx.commit().await?;
        Ok(order)
    }

    /// Cancels what has not arrived of an order. That money is free again, and its requests are open again.
    pub async fn cancel_order(self, caller: &Caller, id: Id) -> Result<PurchaseOrder> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let mut order = find_awaited(&tx, id).await?;
        order.status = OrderStatus::Cancelled;
        tx.save(&order).await?;
        set_status_of_requests(&mut tx, id, RequestStatus::Open).await?;
        tx.commit().await?;
        Ok(order)
    }

    /// Deletes a draft.
    pub async fn delete_order(self, caller: &Caller, id: Id) -> Result<Id> {
        let tx = self.circulation.begin(Some(caller)).await?;
        let order = find_draft(&tx, id).await?;
        tx.delete(&order).await?;
        tx.commit().await?;
        Ok(id)
    }
}

/// Does what [`Acquisitions::create_order`] does, within a transaction.
pub async fn create_order(
    tx: &mut Transaction<'_>,
    mut order: PurchaseOrder,
    lines: Vec<NewLine>,
) -> Result<PurchaseOrder> {
    order.id = tx.new_id(Kind::PurchaseOrder).await?;
    order.created_at = tx.now;
    check_text(&mut order)?;
    check_terms(tx, &mut order).await?;
    tx.save(&order).await?;
    replace_lines(tx, order.id, lines).await?;
    Ok(order)
}

/// Does what [`Acquisitions::place_order`] does, within a transaction.
pub async fn place_order(tx: &mut Transaction<'_>, id: Id) -> Result<PurchaseOrder> {
    let mut order = find_draft(tx, id).await?;
    check_terms(tx, &mut order).await?;
    let lines = load_lines(tx.db(), Some(id)).await?;
    if lines.is_empty() {
        return refuse(Code::Invalid, "orderId", "The order has no lines.");
    }

    let total: Money = lines.iter().map(OrderLine::total).sum();
    let year = current_budget_year(tx.db(), tx.now).await?;
    let fund = Fund::load_required(tx.db(), order.fund_id).await?;
    let left = fund.spending(tx.db(), year).await?.left();
    if total > left.max(Money::ZERO) {
        let policy = Policy::load(tx.db()).await?;
        let message = format!(
            "It costs {}, and {} has {} left for {year}.",
            policy.format_amount(total),
            fund.name,
            policy.format_amount(left)
        );
        return refuse(Code::OverBudget, "orderId", message);
    }

    order.status = OrderStatus::Placed;
    order.year = Some(year);
    order.placed_at = Some(tx.now);
    order.placed_by = tx.actor.staff();
    tx.save(&order).await?;
    set_status_of_requests(tx, id, RequestStatus::Ordered).await?;
    Ok(order)
}

/// Finds an order of which something is still to come.
pub(super) async fn find_awaited(tx: &Transaction<'_>, id: Id) -> Result<PurchaseOrder> {
    let order: PurchaseOrder = tx.find(id, "orderId").await?;
    if !purchase_order::AWAITED.contains(&order.status) {
        return wrong_status("orderId", "an order", order.status);
    }
    Ok(order)
}

async fn find_draft(tx: &Transaction<'_>, id: Id) -> Result<PurchaseOrder> {
    let order: PurchaseOrder = tx.find(id, "orderId").await?;
    if order.status != OrderStatus::Draft {
        return wrong_status("orderId", "an order", order.status);
    }
    Ok(order)
}

fn check_text(order: &mut PurchaseOrder) -> Result<()> {
    checking::optional_line("reference", &mut order.reference)?;
    checking::paragraph("note", &mut order.note)
}

/// Checks that a draft's vendor, fund and branch exist, and copies the vendor's name.
async fn check_terms(tx: &Transaction<'_>, order: &mut PurchaseOrder) -> Result<()> {
    order.vendor_name = tx.find::<Vendor>(order.vendor_id.unwrap_or_default(), "vendorId").await?.name;
    tx.find::<Fund>(order.fund_id, "fundId").await?;
    tx.find::<Branch>(order.branch_id, "branchId").await?;
    Ok(())
}

async fn replace_lines(tx: &mut Transaction<'_>, order: Id, lines: Vec<NewLine>) -> Result<()> {
    check_length("lines", &lines, MAX_LINES)?;
    order_line::Entity::delete_many().filter(order_line::Column::OrderId.eq(order)).exec(tx.db()).await?;
    for (index, line) in lines.into_iter().enumerate() {
        add_line(tx, order, line).await.map_err(|error| error.within("lines", index))?;
    }
    Ok(())
}

async fn add_line(tx: &mut Transaction<'_>, order_id: Id, new: NewLine) -> Result<()> {
    let mut line = OrderLine { id: tx.new_id(Kind::OrderLine).await?, order_id, ..new.line };
    let mut requests = Vec::new();
    for id in distinct(new.requests) {
        let request: PurchaseRequest = tx.find(id, "purchaseRequestIds").await?;
        if request.status != RequestStatus::Open || request.line_id.is_some() {
            return refuse(Code::Conflict, "purchaseRequestIds", "A request has ended, or is on another order.");
        }
        requests.push(request);
    }
    if line.title.trim().is_empty()
        && line.target_id.is_none()
        && let Some(first) = requests.first().cloned()
    {
        line.title = first.title;
        line.author = line.author.or(first.author);
        line.isbn = line.isbn.or(first.isbn);
        line.target_id = first.target_id;
    }

    titles::normalize_isbn(&mut line.isbn)?;
    line.target_id = titles::resolve_target(tx, line.target_id, line.isbn.as_deref(), &mut line.title).await?;
    checking::optional_line("author", &mut line.author)?;
    check_range("quantity", line.quantity, 1..=MAX_QUANTITY)?;
    if line.kind != LineKind::Copies && (line.isbn.is_some() || line.target_id.is_some() || !requests.is_empty()) {
        return refuse(Code::Invalid, "kind", "Only a line of copies has an ISBN, a work or requests.");
    }
    tx.save(&line).await?;
    for request in requests {
        let has_target = line.target_id.is_some() && line.target_id == request.target_id;
        if !new.is_same_book && !has_target && !titles::is_same_title(&line.title, &request.title) {
            let message = format!(
                "The request is for \"{}\". Confirm that this is the same book, or take the request off the line.",
                request.title
            );
            return refuse(Code::Conflict, "title", message);
        }
        tx.save(&PurchaseRequest { line_id: Some(line.id), ..request }).await?;
    }
    Ok(())
}

/// Gives a status to the requests on an order that have not ended.
async fn set_status_of_requests(tx: &mut Transaction<'_>, order: Id, status: RequestStatus) -> Result<()> {
    let on_order = purchase_request::Entity::find()
        .inner_join(order_line::Entity)
        .filter(order_line::Column::OrderId.eq(order))
        .filter(purchase_request::Column::ClosedAt.is_null())
        .order_by_asc(purchase_request::Column::Id);
    for mut request in on_order.load(tx.db()).await? {
        requests::set_status(tx, &mut request, status).await?;
    }
    Ok(())
}
