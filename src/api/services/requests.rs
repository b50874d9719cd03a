//! Requests to buy a title, and what to buy next.

use async_graphql::{ID, SimpleObject};
use chrono::{DateTime, Utc};

use super::orders::OrderLine;
use super::{private, sight_while};
use crate::api::circulation::{Branch, Hold, Patron};
use crate::api::connection::Paging;
use crate::api::records::{Named, actions, at_desk, enums, object};
use crate::api::types::{Node, Work};
use crate::db::listing::Listing;
use crate::db::query::sql;
use crate::services::acquisitions::{self as tables, RequestStatus, suggestions};

object! {
    /// A patron's request that the library buy a title. It is for them, their guardians and librarians.
    PurchaseRequest(tables::PurchaseRequest) |request, visit| {
        /// What became of it.
        status: PurchaseRequestStatus;
        /// The title.
        title: String;
        /// Its author.
        author: Option<String>;
        /// Of 13 digits.
        isbn: Option<String>;
        /// The work or edition, if the catalog describes it.
        target: Option<Node> = visit.one(request.target_id).await?;
        /// What the patron said.
        note: Option<String>;
        /// What staff replied.
        reply: Option<String>;
        /// Who asked.
        patron: Patron = visit.referred(request.patron_id).await?;
        /// Where they will collect it.
        pickup_branch: Branch = visit.referred(request.pickup_branch_id).await?;
        /// The hold that they got when it arrived.
        hold: Option<Hold> = visit.record(request.hold_id).await?;
        /// The line that orders it, which may be of a draft.
        for Librarian order_line: OrderLine = visit.live(request.line_id).await?;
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
    impl WhatToBuy |_root, visit| {
        /// What the library's own holdings cite most, and it does not own.
        most_cited(#[doc = "How many: 20 by default, 100 at most."] first: Option<i32>): Vec<CitedSuggestion> = {
            let (database, size) = (visit.circulation.database.clone(), Paging::new(first, None)?.first);
            let found = visit.apart(async move { suggestions::most_cited(database.reader(), size).await }).await?;
            let works: Vec<Option<Work>> = visit.each(&found.iter().map(|it| it.work.unwrap_or_default()).collect::<Vec<_>>()).await?;
            found.into_iter().zip(works).map(|(it, work)| CitedSuggestion { label: it.label, work, citations: it.citations }).collect()
        };
        /// The titles with the most waiting holds, and among those the fewest copies.
        longest_queues(#[doc = "How many: 20 by default, 100 at most."] first: Option<i32>): Vec<QueuedSuggestion> = {
            let found = suggestions::longest_queues(visit.sql(), Paging::new(first, None)?.first).await?;
            let targets: Vec<Option<Node>> = visit.each(&found.iter().map(|it| it.family).collect::<Vec<_>>()).await?;
            found.into_iter().zip(targets).map(|(it, target)| QueuedSuggestion { title: it.title, target, waiting: it.waiting, copies: it.copies }).collect()
        };
    }
}

#[derive(Default)]
pub struct RequestQuery;

object! {
    impl RequestQuery |_root, visit| {
        /// The queue of requests to buy a title, the oldest first.
        for Librarian purchase_requests(#[doc = "The default is `OPEN`."] status: Option<PurchaseRequestStatus>): list PurchaseRequest =
            Listing::where_only(sql!("status = ?", status.map(RequestStatus::from).unwrap_or_default()));
        /// One request, for its patron, their guardians and librarians, and for the desk while it is open.
        for SignedIn purchase_request(#[doc = "Its id."] id: ID): PurchaseRequest =
            private(visit, id.named(), |it: &tables::PurchaseRequest| (Some(it.patron_id), sight_while(it.closed_at.is_none()))).await?;
        /// What to buy next, by citations and by queues.
        for Librarian what_to_buy: WhatToBuy = Some(WhatToBuy);
    }
}

actions! {
    RequestMutation |visit, input| {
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
        } => { /** The new request. */ purchase_request: PurchaseRequest, } = at_desk!(visit, |desk| {
            let wanted = tables::PurchaseRequest {
                title: input.title.unwrap_or_default(),
                author: input.author,
                isbn: input.isbn,
                target_id: input.target_id.named(),
                note: input.note,
                ..Default::default()
            };
            desk.request_purchase(input.card_number.as_deref(), input.pickup_branch_id.named(), wanted).await?.into()
        });

        /// Takes back a request.
        for SignedIn PurchaseRequestCancel {
            /// The request.
            purchase_request_id: ID,
        } => { /** The cancelled request. */ purchase_request: PurchaseRequest, } =
            at_desk!(visit, |desk| desk.end_request(input.purchase_request_id.named(), RequestStatus::Cancelled, None).await?.into());

        /// Declines a request, and tells its patron. To grant one, put it on a line of an order.
        for Librarian PurchaseRequestDecline {
            /// The request.
            purchase_request_id: ID,
            /// Why, for the patron.
            reply: Option<String>,
        } => { /** The declined request. */ purchase_request: PurchaseRequest, } =
            at_desk!(visit, |desk| desk.end_request(input.purchase_request_id.named(), RequestStatus::Declined, input.reply).await?.into());
    }
}
