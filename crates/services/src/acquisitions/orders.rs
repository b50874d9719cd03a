//! Drafting, placing and cancelling orders.

use super::{
    Fund, LineKind, OrderLine, OrderStatus, PurchaseOrder, PurchaseRequest, RequestStatus, Spending, check_isbn,
};
use crate::acquisitions::requests;
use crate::{at_most, within, wrong_status};
use stemma_circulation::policy::Policy;
use stemma_circulation::tables::{Branch, Vendor};
use stemma_circulation::{Result, Transaction, checking, refuse};
use stemma_db::query::sql;
use stemma_model::distinct;
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::refusal::Code;

const MAX_LINES: usize = 500;

/// Stores an order, and replaces its lines if they are given. Each comes with the requests that it answers.
/// Once it is placed, only its reference and its note can change.
pub async fn keep_order(
    tx: &mut Transaction<'_>,
    order: &mut PurchaseOrder,
    lines: Option<Vec<(OrderLine, Vec<Id>)>>,
) -> Result<()> {
    checking::optional_line("reference", &mut order.reference)?;
    checking::paragraph("note", &mut order.note)?;
    if order.status != OrderStatus::Draft {
        let terms = |it: &PurchaseOrder| (it.vendor_id, it.fund_id, it.branch_id);
        if lines.is_some() || terms(&tx.sql().referred(order.id).await?) != terms(order) {
            return wrong_status("orderId", "an order", order.status);
        }
        return Ok(tx.save(order).await?);
    }
    order.vendor_name = tx.find::<Vendor>(order.vendor_id.unwrap_or_default(), "vendorId").await?.name;
    tx.find::<Fund>(order.fund_id, "fundId").await?;
    tx.find::<Branch>(order.branch_id, "branchId").await?;
    tx.save(order).await?;
    let Some(lines) = lines else { return Ok(()) };
    at_most("lines", &lines, MAX_LINES)?;
    tx.write.run(sql!("DELETE FROM order_line WHERE order_id = ?", order.id)).await?;
    for (place, (line, requests)) in lines.into_iter().enumerate() {
        let line = OrderLine { id: tx.new_id(Kind::OrderLine).await?, order_id: order.id, ..line };
        add_line(tx, line, requests).await.map_err(|cause| cause.within("lines", place))?;
    }
    Ok(())
}

/// Commits its total against this year's budget, and tells those who asked.
pub async fn place_order(tx: &mut Transaction<'_>, id: Id) -> Result<PurchaseOrder> {
    let mut order = draft_order(tx, id).await?;
    keep_order(tx, &mut order, None).await?;
    let lines: Vec<OrderLine> = tx.sql().under("order_id", &[id], "TRUE").await?;
    if lines.is_empty() {
        return refuse(Code::Invalid, "orderId", "The order has no lines.");
    }
    let (fund, year): (Fund, i32) =
        (tx.sql().referred(order.fund_id).await?, Spending::current_year(tx.sql(), tx.now).await?);
    let (total, left): (Money, Money) =
        (lines.iter().map(OrderLine::total).sum(), fund.spending(tx.sql(), year).await?.left());
    if total > left.max(Money::ZERO) {
        let policy = Policy::load(tx.sql()).await?;
        let (total, left) = (policy.priced(total), policy.priced(left));
        return refuse(
            Code::OverBudget,
            "orderId",
            format!("It costs {total}, and {} has {left} left for {year}.", fund.name),
        );
    }
    (order.status, order.year) = (OrderStatus::Placed, Some(year));
    (order.placed_at, order.placed_by) = (Some(tx.now), tx.actor.staff());
    tx.save(&order).await?;
    move_requests_of(tx, id, RequestStatus::Ordered).await.map(|()| order)
}

/// What has not come is no longer committed, and its requests are open again.
pub async fn cancel_order(tx: &mut Transaction<'_>, id: Id) -> Result<PurchaseOrder> {
    let order = PurchaseOrder { status: OrderStatus::Cancelled, ..awaited_order(tx, id).await? };
    tx.save(&order).await?;
    move_requests_of(tx, id, RequestStatus::Open).await.map(|()| order)
}

pub async fn delete_order(tx: &mut Transaction<'_>, id: Id) -> Result<Id> {
    tx.delete(&draft_order(tx, id).await?).await?;
    Ok(id)
}

pub(super) async fn awaited_order(tx: &Transaction<'_>, id: Id) -> Result<PurchaseOrder> {
    let order: PurchaseOrder = tx.find(id, "orderId").await?;
    if crate::tables::purchase_order::AWAITED.contains(&order.status) {
        Ok(order)
    } else {
        wrong_status("orderId", "an order", order.status)
    }
}

async fn draft_order(tx: &Transaction<'_>, id: Id) -> Result<PurchaseOrder> {
    let order: PurchaseOrder = tx.find(id, "orderId").await?;
    if order.status == OrderStatus::Draft { Ok(order) } else { wrong_status("orderId", "an order", order.status) }
}

/// What the line does not say is taken from its first request, or from the catalog.
async fn add_line(tx: &mut Transaction<'_>, mut line: OrderLine, request_ids: Vec<Id>) -> Result<()> {
    let mut requests: Vec<PurchaseRequest> = Vec::new();
    for id in distinct(request_ids) {
        let request: PurchaseRequest = tx.find(id, "purchaseRequestIds").await?;
        if request.status != RequestStatus::Open || request.line_id.is_some() {
            return refuse(Code::Conflict, "purchaseRequestIds", "A request has ended, or is on another order.");
        }
        requests.push(request);
    }
    if let Some(first) = requests.first().cloned().filter(|_| line.title.trim().is_empty() && line.target_id.is_none())
    {
        (line.title, line.author) = (first.title, line.author.or(first.author));
        (line.isbn, line.target_id) = (line.isbn.or(first.isbn), first.target_id);
    }
    check_isbn("isbn", &mut line.isbn)?;
    line.target_id =
        requests::name_title(tx, line.target_id, line.isbn.as_deref(), &mut line.title).await?.map(|it| it.id);
    checking::optional_line("author", &mut line.author)?;
    within("quantity", line.quantity, 1..=10_000)?;
    if line.kind != LineKind::Copies && (line.isbn.is_some() || line.target_id.is_some() || !requests.is_empty()) {
        return refuse(Code::Invalid, "kind", "Only a line of copies has an ISBN, a work or requests.");
    }
    tx.save(&line).await?;
    for request in requests {
        tx.save(&PurchaseRequest { line_id: Some(line.id), ..request }).await?;
    }
    Ok(())
}

async fn move_requests_of(tx: &mut Transaction<'_>, order: Id, status: RequestStatus) -> Result<()> {
    let waiting = sql!("closed_at IS NULL AND line_id IN (SELECT id FROM order_line WHERE order_id = ?)", order);
    for mut request in tx.sql().select::<PurchaseRequest>(waiting).await? {
        requests::move_request(tx, &mut request, status).await?;
    }
    Ok(())
}
