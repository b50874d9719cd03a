//! Finds the records of services by their ids, for `node` and for each type's own query.

use stemma_circulation::actor::PatronAccess;
use stemma_model::id::{Id, Kind};

use super::{Booking, Event, Form, FormAnswer, PrintJob, PurchaseRequest, Registration, Upload};
use crate::access::Access;
use crate::context::RequestContext;
use crate::error::Result;
use crate::types::Node;

/// Finds a record of any service. It fails if the caller may not see the record.
pub async fn node(request: &RequestContext, id: Id) -> Result<Option<Node>> {
    Ok(match id.kind() {
        Kind::Equipment => request.live(id).await?.map(Node::Equipment),
        Kind::Resource => request.live(id).await?.map(Node::Resource),
        Kind::Event => request.live(id).await?.map(Node::Event),
        Kind::ServiceArea => request.live(id).await?.map(Node::ServiceArea),
        Kind::Form => form(request, id).await?.map(Node::Form),
        Kind::Booking => booking(request, id).await?.map(Node::Booking),
        Kind::Registration => registration(request, id).await?.map(Node::Registration),
        Kind::Upload => upload(request, id).await?.map(Node::Upload),
        Kind::PrintJob => print_job(request, id).await?.map(Node::PrintJob),
        Kind::Answer => form_answer(request, id).await?.map(Node::FormAnswer),
        Kind::PurchaseRequest => purchase_request(request, id).await?.map(Node::PurchaseRequest),
        Kind::Application => request.live_for(Access::Librarian, id).await?.map(Node::CardApplication),
        Kind::Fund => request.live_for(Access::Librarian, id).await?.map(Node::Fund),
        Kind::PurchaseOrder => request.live_for(Access::Librarian, id).await?.map(Node::Order),
        Kind::OrderLine => request.live_for(Access::Librarian, id).await?.map(Node::OrderLine),
        Kind::Shipment => request.live_for(Access::Librarian, id).await?.map(Node::Delivery),
        Kind::Piece => request.live_for(Access::Librarian, id).await?.map(Node::DeliveryPiece),
        Kind::Subscription => request.live_for(Access::Staff, id).await?.map(Node::JournalSubscription),
        Kind::Issue => request.live_for(Access::Staff, id).await?.map(Node::SubscriptionIssue),
        _ => None,
    })
}

pub async fn form(request: &RequestContext, id: Id) -> Result<Option<Form>> {
    let form: Option<Form> = request.live(id).await?;
    Ok(form.filter(|form| form.0.is_visible_to(request.actor().ok().as_ref())))
}

pub async fn booking(request: &RequestContext, id: Id) -> Result<Option<Booking>> {
    request.private::<Booking>(id, |it| (it.patron_id, it.required_access(request.now()))).await
}

pub async fn upload(request: &RequestContext, id: Id) -> Result<Option<Upload>> {
    request.private::<Upload>(id, |it| (Some(it.patron_id), PatronAccess::Desk)).await
}

pub async fn print_job(request: &RequestContext, id: Id) -> Result<Option<PrintJob>> {
    request.private::<PrintJob>(id, |it| (Some(it.patron_id), it.required_access(request.now()))).await
}

pub async fn form_answer(request: &RequestContext, id: Id) -> Result<Option<FormAnswer>> {
    request.private::<FormAnswer>(id, |it| (it.patron_id, PatronAccess::Full)).await
}

pub async fn purchase_request(request: &RequestContext, id: Id) -> Result<Option<PurchaseRequest>> {
    request.private::<PurchaseRequest>(id, |it| (Some(it.patron_id), it.required_access())).await
}

pub async fn registration(request: &RequestContext, id: Id) -> Result<Option<Registration>> {
    let Some(registration) = request.live::<Registration>(id).await? else { return Ok(None) };
    let event: Event = request.referred(registration.0.event_id).await?;
    if event.0.require_attendee_access(&request.actor()?, request.now()).is_err() {
        request.require_patron_access(registration.0.patron_id, PatronAccess::Full).await?;
    }
    Ok(Some(registration))
}
