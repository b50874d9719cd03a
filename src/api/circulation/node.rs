//! Circulation's part of the `node` query.

use stemma_circulation::actor::PatronAccess;
use stemma_model::id::{Id, Kind};

use super::{Hold, Loan};
use crate::context::RequestContext;
use crate::error::Result;
use crate::types::Node;

/// Finds a record of circulation by its id. One that the caller may not see is not found.
pub async fn node(request: &RequestContext, id: Id) -> Result<Option<Node>> {
    Ok(match id.kind() {
        Kind::Item => request.live(id).await?.map(Node::Item),
        Kind::Region => request.live(id).await?.map(Node::Region),
        Kind::Branch => request.live(id).await?.map(Node::Branch),
        Kind::Floor => request.live(id).await?.map(Node::Floor),
        Kind::Room => request.live(id).await?.map(Node::Room),
        Kind::Shelf => request.live(id).await?.map(Node::Shelf),
        Kind::School => request.live(id).await?.map(Node::School),
        Kind::Category => request.live(id).await?.map(Node::PatronCategory),
        Kind::Patron if may_see(request, Some(id), PatronAccess::Desk).await? => {
            request.live(id).await?.map(Node::Patron)
        }
        Kind::Loan => match request.live::<Loan>(id).await? {
            Some(loan) if may_see(request, loan.0.patron_id, loan.0.required_access()).await? => Some(Node::Loan(loan)),
            _ => None,
        },
        Kind::Hold => match request.live::<Hold>(id).await? {
            Some(hold) if may_see(request, Some(hold.0.patron_id), hold.0.required_access()).await? => {
                Some(Node::Hold(hold))
            }
            _ => None,
        },
        _ => None,
    })
}

async fn may_see(request: &RequestContext, patron: Option<Id>, needed: PatronAccess) -> Result<bool> {
    Ok(request.caller().is_ok() && request.patron_access(patron).await? >= needed)
}
