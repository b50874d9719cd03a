//! Drafting, placing and cancelling orders.

use super::{
    Fund, LineKind, OrderLine, OrderStatus, PurchaseOrder, PurchaseRequest, RequestStatus, Spending, check_isbn,
};
use crate::circulation::policy::Policy;
use crate::circulation::tables::{Branch, Vendor};
use crate::circulation::{Desk, Result, checking, refuse};
use crate::db::query::sql;
use crate::model::distinct;
use crate::model::id::{Id, Kind};
use crate::model::money::Money;
use crate::model::refusal::Code;
use crate::services::{at_most, within, wrong_status};

const MOST_LINES: usize = 500;

impl Desk<'_> {
    /// Stores an order, and replaces its lines if they are given. Each comes with the requests that it answers.
    /// Once it is placed, only its reference and its note can change.
    pub async fn keep_order(
        &mut self,
        order: &mut PurchaseOrder,
        lines: Option<Vec<(OrderLine, Vec<Id>)>>,
    ) -> Result<()> {
        checking::optional_line("reference", &mut order.reference)?;
        checking::paragraph("note", &mut order.note)?;
        if order.status != OrderStatus::Draft {
            let terms = |it: &PurchaseOrder| (it.vendor_id, it.fund_id, it.branch_id);
            if lines.is_some() || terms(&self.sql().referred(order.id).await?) != terms(order) {
                return wrong_status("orderId", "an order", order.status.code());
            }
            return Ok(self.save(order).await?);
        }
        order.vendor_name = self.find::<Vendor>(order.vendor_id.unwrap_or_default(), "vendorId").await?.name;
        self.find::<Fund>(order.fund_id, "fundId").await?;
        self.find::<Branch>(order.branch_id, "branchId").await?;
        self.save(order).await?;
        let Some(lines) = lines else { return Ok(()) };
        at_most("lines", &lines, MOST_LINES)?;
        self.write.run(sql!("DELETE FROM order_line WHERE order_id = ?", order.id)).await?;
        for (place, (line, requests)) in lines.into_iter().enumerate() {
            let line = OrderLine { id: self.mint(Kind::OrderLine).await?, order_id: order.id, ..line };
            self.add_line(line, requests).await.map_err(|cause| cause.within("lines", place))?;
        }
        Ok(())
    }

    /// Commits its total against this year's budget, and tells those who asked.
    pub async fn place_order(&mut self, id: Id) -> Result<PurchaseOrder> {
        let mut order = self.draft_order(id).await?;
        self.keep_order(&mut order, None).await?;
        let lines: Vec<OrderLine> = self.sql().under("order_id", &[id], "TRUE").await?;
        if lines.is_empty() {
            return refuse(Code::Invalid, "orderId", "The order has no lines.");
        }
        let (fund, year): (Fund, i32) =
            (self.sql().referred(order.fund_id).await?, Spending::current_year(self.sql(), self.now).await?);
        let (total, left): (Money, Money) =
            (lines.iter().map(OrderLine::total).sum(), fund.spending(self.sql(), year).await?.left());
        if total > left.max(Money::ZERO) {
            let policy = Policy::load(self.sql()).await?;
            let (total, left) = (policy.priced(total), policy.priced(left));
            return refuse(
                Code::OverBudget,
                "orderId",
                format!("It costs {total}, and {} has {left} left for {year}.", fund.name),
            );
        }
        (order.status, order.year) = (OrderStatus::Placed, Some(year));
        (order.placed_at, order.placed_by) = (Some(self.now), self.actor.staff());
        self.save(&order).await?;
        self.move_requests_of(id, RequestStatus::Ordered).await.map(|()| order)
    }

    /// What has not come is no longer committed, and its requests are open again.
    pub async fn cancel_order(&mut self, id: Id) -> Result<PurchaseOrder> {
        let order = PurchaseOrder { status: OrderStatus::Cancelled, ..self.awaited_order(id).await? };
        self.save(&order).await?;
        self.move_requests_of(id, RequestStatus::Open).await.map(|()| order)
    }

    pub async fn delete_order(&mut self, id: Id) -> Result<Id> {
        self.delete(&self.draft_order(id).await?).await?;
        Ok(id)
    }

    pub(super) async fn awaited_order(&self, id: Id) -> Result<PurchaseOrder> {
        let order: PurchaseOrder = self.find(id, "orderId").await?;
        if order.is_awaited() { Ok(order) } else { wrong_status("orderId", "an order", order.status.code()) }
    }

    async fn draft_order(&self, id: Id) -> Result<PurchaseOrder> {
        let order: PurchaseOrder = self.find(id, "orderId").await?;
        if order.status == OrderStatus::Draft {
            Ok(order)
        } else {
            wrong_status("orderId", "an order", order.status.code())
        }
    }

    /// What the line does not say is taken from its first request, or from the catalog.
    async fn add_line(&mut self, mut line: OrderLine, request_ids: Vec<Id>) -> Result<()> {
        let mut requests: Vec<PurchaseRequest> = Vec::new();
        for id in distinct(request_ids) {
            let request: PurchaseRequest = self.find(id, "purchaseRequestIds").await?;
            if request.status != RequestStatus::Open || request.line_id.is_some() {
                return refuse(Code::Conflict, "purchaseRequestIds", "A request has ended, or is on another order.");
            }
            requests.push(request);
        }
        if let Some(first) =
            requests.first().cloned().filter(|_| line.title.trim().is_empty() && line.target_id.is_none())
        {
            (line.title, line.author) = (first.title, line.author.or(first.author));
            (line.isbn, line.target_id) = (line.isbn.or(first.isbn), first.target_id);
        }
        check_isbn("isbn", &mut line.isbn)?;
        line.target_id = self.name_title(line.target_id, line.isbn.as_deref(), &mut line.title).await?.map(|it| it.id);
        checking::optional_line("author", &mut line.author)?;
        within("quantity", line.quantity, 1..=10_000)?;
        if line.kind != LineKind::Copies && (line.isbn.is_some() || line.target_id.is_some() || !requests.is_empty()) {
            return refuse(Code::Invalid, "kind", "Only a line of copies has an ISBN, a work or requests.");
        }
        self.save(&line).await?;
        for request in requests {
            self.save(&PurchaseRequest { line_id: Some(line.id), ..request }).await?;
        }
        Ok(())
    }

    async fn move_requests_of(&mut self, order: Id, status: RequestStatus) -> Result<()> {
        let waiting = sql!("closed_at IS NULL AND line_id IN (SELECT id FROM order_line WHERE order_id = ?)", order);
        for mut request in self.sql().select::<PurchaseRequest>(waiting).await? {
            self.move_request(&mut request, status).await?;
        }
        Ok(())
    }
}
