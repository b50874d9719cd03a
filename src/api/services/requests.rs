//! Requests to buy a title, and what to buy next.

use async_graphql::{ID, SimpleObject};
use chrono::{DateTime, Utc};

use super::orders::OrderLine;
use super::{private, sight_while};
use crate::circulation::{Branch, Hold, Patron};
use crate::connection::Paging;
use crate::records::{ParseId, actions, at_desk, enums, object};
use crate::types::{Node, Work};
use stemma_db::listing::Listing;
use stemma_db::query::sql;
use stemma_services::acquisitions::{self as tables, RequestStatus, suggestions};

object! {
    /// A patron's request that the library buy a title. It is for them, their guardians and librarians.
    PurchaseRequest(tables::PurchaseRequest) |request, request_context| {
        /// What became of it.
        status: PurchaseRequestStatus;
        /// The title.
        title: String;
        /// Its author.
        author: Option<String>;
        /// Of 13 digits.
        isbn: Option<String>;
        /// The work or edition, if the catalog describes it.
        target: Option<Node> = request_context.one(request.target_id).await?;
        /// What the patron said.
        note: Option<String>;
        /// What staff replied.
        reply: Option<String>;
        /// Who asked.
        patron: Patron = request_context.referred(request.patron_id).await?;
        /// Where they will collect it.
        pickup_branch: Branch = request_context.referred(request.pickup_branch_id).await?;
        /// The hold that they got when it arrived.
        hold: Option<Hold> = request_context.record(request.hold_id).await?;
        /// The line that orders it, which may be of a draft.
        for Librarian order_line: OrderLine = request_context.live(request.line_id).await?;
        /// When it was made.
        created_at: DateTime<Utc>;
        /// When it was bought, declined or cancelled.
        closed_at: Option<DateTime<Utc>>;
    }
}

enums! {
    /// What became of a request to buy a title.
    PurchaseRequestStatus(RequestStatus) {
        /** It waits for a librarian. */ Open,
        /** The title is on order. */ Ordered,
        /** The title has arrived. */ Bought,
        /** The library will not buy it. */ Declined,
        /** The patron took it back. */ Cancelled,
    }
}

/// Something that the library's holdings cite, and that it owns in no language.
#[derive(SimpleObject)]
pub struct CitedSuggestion {
    /// Its title, or the words that cite it.
    label: String,
    /// Null if the catalog does not describe it.
    work: Option<Work>,
    /// How many of the works that the library owns cite it.
    citations: i64,
}

/// A title that patrons queue for.
#[derive(SimpleObject)]
pub struct QueuedSuggestion {
    /// Its title.
    title: String,
    /// Its hub, or its work if it has none.
    target: Option<Node>,
    /// How many holds wait.
    waiting: i64,
    /// How many copies circulate.
    copies: i64,
}

pub struct WhatToBuy;

object! {
    /// What to buy next.
    impl WhatToBuy |_root, request_context| {
        /// What the library's own holdings cite most, and it does not own.
        most_cited(#[doc = "How many: 20 by default, 100 at most."] first: Option<i32>): Vec<CitedSuggestion> = {
            let (database, size) = (request_context.circulation.database.clone(), Paging::new(first, None)?.first);
            let found = request_context.apart(async move { suggestions::most_cited(database.reader(), size).await }).await?;
            let works: Vec<Option<Work>> = request_context.each(&found.iter().map(|it| it.work.unwrap_or_default()).collect::<Vec<_>>()).await?;
            found.into_iter().zip(works).map(|(it, work)| CitedSuggestion { label: it.label, work, citations: it.citations }).collect()
        };
        /// The titles with the most waiting holds, and among those the fewest copies.
        longest_queues(#[doc = "How many: 20 by default, 100 at most."] first: Option<i32>): Vec<QueuedSuggestion> = {
            let found = suggestions::longest_queues(request_context.sql(), Paging::new(first, None)?.first).await?;
            let targets: Vec<Option<Node>> = request_context.each(&found.iter().map(|it| it.family).collect::<Vec<_>>()).await?;
            found.into_iter().zip(targets).map(|(it, target)| QueuedSuggestion { title: it.title, target, waiting: it.waiting, copies: it.copies }).collect()
        };
    }
}

#[derive(Default)]
pub struct RequestQuery;

object! {
    impl RequestQuery |_root, request_context| {
        /// The queue of requests to buy a title, the oldest first.
        for Librarian purchase_requests(#[doc = "The default is `OPEN`."] status: Option<PurchaseRequestStatus>): list PurchaseRequest =
            Listing::where_only(sql!("status = ?", status.map(RequestStatus::from).unwrap_or_default()));
        /// One request, for its patron, their guardians and librarians, and for the desk while it is open.
        for SignedIn purchase_request(#[doc = "Its id."] id: ID): PurchaseRequest =
            private(request_context, id.parse_id(), |it: &tables::PurchaseRequest| (Some(it.patron_id), sight_while(it.closed_at.is_none()))).await?;
        /// What to buy next, by citations and by queues.
        for Librarian what_to_buy: WhatToBuy = Some(WhatToBuy);
    }
}

actions! {
    RequestMutation |request_context, input| {
        /// Asks for a title that the library lacks or has withdrawn. If it is bought, the patron gets the first hold.
        for SignedIn PurchaseRequestCreate {
            /// It is needed unless `targetId` or `isbn` names something in the catalog.
            title: Option<String>,
            /// Its author.
            author: Option<String>,
            /// With or without hyphens.
            isbn: Option<String>,
            /// A work or edition that the catalog describes.
            target_id: Option<ID>,
            /// Why it is wanted.
            note: Option<String>,
            /// The default is the patron's home branch.
            pickup_branch_id: Option<ID>,
            /// The patron's card. A patron who acts for themselves leaves it out.
            card_number: Option<String>,
        } => { /** The new request. */ purchase_request: PurchaseRequest, } = at_desk!(request_context, |tx| {
            let wanted = tables::PurchaseRequest {
                title: input.title.unwrap_or_default(),
                author: input.author,
                isbn: input.isbn,
                target_id: input.target_id.parse_id(),
                note: input.note,
                ..Default::default()
            };
            stemma_services::acquisitions::requests::request_purchase(&mut tx, input.card_number.as_deref(), input.pickup_branch_id.parse_id(), wanted).await?.into()
        });

        /// Takes back a request.
        for SignedIn PurchaseRequestCancel {
            /// The request.
            purchase_request_id: ID,
        } => { /** The cancelled request. */ purchase_request: PurchaseRequest, } =
            at_desk!(request_context, |tx| stemma_services::acquisitions::requests::end_request(&mut tx, input.purchase_request_id.parse_id(), RequestStatus::Cancelled, None).await?.into());

        /// Declines a request, and tells its patron. To grant one, put it on a line of an order.
        for Librarian PurchaseRequestDecline {
            /// The request.
            purchase_request_id: ID,
            /// Why, for the patron.
            reply: Option<String>,
        } => { /** The declined request. */ purchase_request: PurchaseRequest, } =
            at_desk!(request_context, |tx| stemma_services::acquisitions::requests::end_request(&mut tx, input.purchase_request_id.parse_id(), RequestStatus::Declined, input.reply).await?.into());
    }
}
