//! Funds and orders. They are for librarians.

use async_graphql::{ID, InputObject};
use chrono::{DateTime, Utc};

use super::PurchaseRequest;
use super::deliveries::Delivery;
use crate::circulation::{Branch, Vendor};
use crate::records::{ParseId, StaffMember, actions, at_desk, enums, inputs, object};
use crate::scalars::Money;
use crate::types::Node;
use stemma_db::listing::Listing;
use stemma_db::query::sql;
use stemma_model::id::{Id, Kind};
use stemma_services::acquisitions::{self as tables, Spending};

object! {
    /// Money to order against, with a budget for each year.
    Fund(tables::Fund) |fund, request| {
        /// Unique among funds.
        name: String;
        /// Its budget for one year, and what has become of that.
        year(#[doc = "A budget year, named for the year that it starts in. The default is the current one."] year: Option<i32>): FundYear = {
            let year = year.unwrap_or(Spending::current_year(request.sql(), request.now()).await?);
            FundYear(fund.spending(request.sql(), year).await?)
        };
        /// The latest first.
        orders: list Order = Listing::under("fund_id", fund.id).newest_first();
    }
}

pub struct FundYear(Spending);

object! {
    /// One year of a fund. An order counts in the year in which it was placed.
    impl FundYear |spending, request| {
        /// The year that it starts in.
        year: i32;
        /// What may be ordered.
        budget: Money;
        /// For what is ordered and has not come.
        committed: Money;
        /// For what has come.
        spent: Money;
        /// It is below zero if invoices were higher than the orders, or the budget was cut.
        left: Money = Money(spending.0.left());
    }
}

object! {
    /// An order from one vendor.
    Order(tables::PurchaseOrder) |order, request| {
        /// How far it has come.
        status: OrderStatus;
        /// Null once it is deleted.
        vendor: Option<Vendor> = request.live(order.vendor_id).await?;
        /// What the vendor was called when it was placed.
        vendor_name: String;
        /// What pays for it.
        fund: Fund = request.referred(order.fund_id).await?;
        /// Where it is delivered.
        branch: Branch = request.referred(order.branch_id).await?;
        /// The budget year in which it was placed.
        year: Option<i32>;
        /// The vendor's number for it.
        reference: Option<String>;
        /// For staff.
        note: Option<String>;
        /// In order.
        lines: list OrderLine = Listing::under("order_id", order.id);
        /// What its lines add up to.
        total: Money = Money(request.sql().under("order_id", &[order.id], "TRUE").await?.iter().map(tables::OrderLine::total).sum());
        /// The oldest first.
        deliveries: list Delivery = Listing::under("order_id", order.id);
        /// When it was drafted.
        created_at: DateTime<Utc>;
        /// When it was placed.
        placed_at: Option<DateTime<Utc>>;
        /// Who placed it.
        placed_by: Option<StaffMember> = request.staff_member(order.placed_by).await?;
    }
}

object! {
    /// Some of one thing on an order.
    OrderLine(tables::OrderLine) |line, request| {
        /// The order.
        order: Order = request.referred(line.order_id).await?;
        /// What is ordered.
        kind: OrderLineKind;
        /// The title, or the name of the thing.
        title: String;
        /// Its author.
        author: Option<String>;
        /// Of 13 digits.
        isbn: Option<String>;
        /// The work or edition, if the catalog describes it.
        target: Option<Node> = request.one(line.target_id).await?;
        /// How many.
        quantity: i32;
        /// For one.
        unit_price: Money;
        /// For all.
        total: Money = Money(line.0.total());
        /// How many have come.
        received: i32;
        /// What those cost.
        spent: Money;
        /// The requests that it answers.
        purchase_requests: list PurchaseRequest = Listing::under("line_id", line.id);
    }
}

enums! {
    /// How far an order has come.
    OrderStatus(tables::OrderStatus) {
        /** It can still be changed, and commits nothing. */ Draft,
        /** Nothing has come yet. */ Placed,
        /** Some of it has come. */ PartlyReceived,
        /** All of it has come. */ Received,
        /** The rest will not come. */ Cancelled,
    }
    /// What a line orders.
    OrderLineKind(tables::LineKind) {
        /** Copies of a title. */ Copies,
        /** Equipment. */ Equipment,
        /** Anything else, such as postage or a year of a subscription. */ Other,
    }
}

/// Some of one thing to order.
#[derive(InputObject)]
pub struct OrderLineInput {
    /// The default is `COPIES`.
    kind: Option<OrderLineKind>,
    /// By default that of the work or edition, or of the first request.
    title: Option<String>,
    /// Its author.
    author: Option<String>,
    /// With or without hyphens.
    isbn: Option<String>,
    /// A work or edition that the catalog describes.
    target_id: Option<ID>,
    /// The default is 1.
    quantity: Option<i32>,
    /// For one.
    unit_price: Money,
    /// The open requests that it answers.
    purchase_request_ids: Option<Vec<ID>>,
}

fn lines(given: Option<Vec<OrderLineInput>>) -> Option<Vec<(tables::OrderLine, Vec<Id>)>> {
    let read = |it: OrderLineInput| {
        let line = tables::OrderLine {
            kind: it.kind.map(Into::into).unwrap_or_default(),
            title: it.title.unwrap_or_default(),
            author: it.author,
            isbn: it.isbn,
            target_id: it.target_id.parse_id(),
            quantity: it.quantity.unwrap_or(1),
            unit_price: crate::scalars::GraphqlValue::from_graphql(it.unit_price),
            ..Default::default()
        };
        (line, it.purchase_request_ids.parse_id().unwrap_or_default())
    };
    given.map(|lines| lines.into_iter().map(read).collect())
}

inputs! {
    Order(tables::PurchaseOrder) {
        required {
            /** What pays for it. */ fund_id: ID,
            /** Where it is delivered. */ branch_id: ID,
        }
        optional {
            /** The vendor's number for it. */ reference: String,
            /** For staff. */ note: String,
        }
        also {
            /// All its lines, up to 500.
            lines: Option<Vec<OrderLineInput>>,
        }
        create {
            /// Whom it goes to.
            vendor_id: ID,
        }
        update {
            /// Whom it goes to.
            vendor_id: Option<ID>,
        }
    }
}

#[derive(Default)]
pub struct OrderQuery;

object! {
    impl OrderQuery |_root, request| {
        /// By name.
        for Librarian funds: list Fund = Listing::all().by_name();
        /// One fund.
        for Librarian fund(#[doc = "Its id."] id: ID): Fund = request.live(id.parse_id()).await?;
        /// Orders, the latest first.
        for Librarian orders(
            #[doc = "Only those with this status."] status: Option<OrderStatus>,
            #[doc = "If true, only those of which something is still to come."] awaited: Option<bool>,
            #[doc = "Only those from this vendor."] vendor_id: Option<ID>,
            #[doc = "Only those with a line for this ISBN, of 13 digits."] isbn: Option<String>
        ): list Order = Listing::where_only(sql!(if awaited == Some(true) { "status IN ('placed', 'partly_received')" } else { "TRUE" }))
            .and_given("status = ?", status.map(tables::OrderStatus::from))
            .and_given("vendor_id = ?", vendor_id.parse_id())
            .and_given("id IN (SELECT order_id FROM order_line WHERE isbn = ?)", isbn)
            .newest_first();
        /// One order.
        for Librarian order(#[doc = "Its id."] id: ID): Order = request.live(id.parse_id()).await?;
    }
}

actions! {
    OrderMutation |request, input| {
        /// Opens a fund.
        for Librarian FundCreate {
            /// Unique among funds.
            name: String,
            /// For each year from `year` on.
            budget: Money,
            /// The default is the current budget year.
            year: Option<i32>,
        } => { /** The new fund. */ fund: Fund, } = at_desk!(request, |tx| {
            let mut fund = tables::Fund { id: tx.new_id(Kind::Fund).await?, name: input.name, ..Default::default() };
            fund.budgets.insert(input.year.unwrap_or(Spending::current_year(tx.sql(), tx.now).await?), input.budget.0);
            fund.keep(&mut tx).await?;
            fund.into()
        });

        /// Renames a fund, or sets a budget. Earlier years keep theirs.
        for Librarian FundUpdate {
            /// The fund.
            fund_id: ID,
            /// Unique among funds.
            name: Option<String>,
            /// For each year from `year` on, until one that has its own.
            budget: Option<Money>,
            /// The default is the current budget year.
            year: Option<i32>,
        } => { /** The fund as it now is. */ fund: Fund, } = at_desk!(request, |tx| {
            let mut fund: tables::Fund = tx.find(input.fund_id.parse_id(), "fundId").await?;
            let year = input.year.unwrap_or(Spending::current_year(tx.sql(), tx.now).await?);
            fund.name = input.name.unwrap_or(fund.name);
            fund.budgets.extend(input.budget.map(|budget| (year, budget.0)));
            fund.keep(&mut tx).await?;
            fund.into()
        });

        /// Deletes a fund that has no orders.
        for Librarian FundDelete {
            /// The fund.
            fund_id: ID,
        } => { /** The id that it had. */ deleted_id: ID, } = at_desk!(request, |tx| {
            tx.find::<tables::Fund>(input.fund_id.parse_id(), "fundId").await?.discard(&mut tx).await?;
            input.fund_id
        });

        /// Drafts an order.
        for Librarian OrderCreate => { /** The draft. */ order: Order, } = at_desk!(request, |tx| {
            let (id, vendor_id) = (tx.new_id(Kind::PurchaseOrder).await?, Some(input.vendor_id.parse_id()));
            let mut order = tables::PurchaseOrder { id, vendor_id, created_at: tx.now, ..Default::default() };
            input.fill(&mut order);
            stemma_services::acquisitions::orders::keep_order(&mut tx, &mut order, lines(input.lines)).await?;
            order.into()
        });

        /// Changes a draft, or the reference and the note of any order.
        for Librarian OrderUpdate => { /** The order as it now is. */ order: Order, } = at_desk!(request, |tx| {
            let mut order: tables::PurchaseOrder = tx.find(input.order_id.parse_id(), "orderId").await?;
            input.fill(&mut order);
            order.vendor_id = input.vendor_id.parse_id().or(order.vendor_id);
            stemma_services::acquisitions::orders::keep_order(&mut tx, &mut order, lines(input.lines)).await?;
            order.into()
        });

        /// Commits a draft against what is left of its fund this year. Patrons whose requests it answers are told.
        for Librarian OrderPlace {
            /// The draft.
            order_id: ID,
        } => { /** The placed order. */ order: Order, } =
            at_desk!(request, |tx| stemma_services::acquisitions::orders::place_order(&mut tx, input.order_id.parse_id()).await?.into());

        /// Cancels what has not come of an order. That money is free again, and its requests are open again.
        for Librarian OrderCancel {
            /// The order.
            order_id: ID,
        } => { /** The cancelled order. */ order: Order, } =
            at_desk!(request, |tx| stemma_services::acquisitions::orders::cancel_order(&mut tx, input.order_id.parse_id()).await?.into());

        /// Deletes a draft.
        for Librarian OrderDelete {
            /// The draft.
            order_id: ID,
        } => { /** The id that it had. */ deleted_id: ID, } =
            at_desk!(request, |tx| stemma_services::acquisitions::orders::delete_order(&mut tx, input.order_id.parse_id()).await?.into());
    }
}
