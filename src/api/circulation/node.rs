//! Circulation's part of the `node` query.

use stemma_circulation::actor::PatronAccess;
use stemma_circulation::tables;
use stemma_db::Record;
use stemma_model::id::{Id, Kind};

use super::{Charge, Enrollment, Guardian, Hold, HoldingsSummary, LedgerEntry, Loan, Notice, Receipt};
use crate::access::Access;
use crate::context::{Loaded, RequestContext};
use crate::error::Result;
use crate::types::Node;

/// Finds a record of circulation by its id. It fails if the caller may not see the record.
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
        Kind::Exception => request.live(id).await?.map(Node::RuleException),
        Kind::ItemType => request.live(id).await?.map(Node::ItemType),
        Kind::Collection => request.live(id).await?.map(Node::Collection),
        Kind::Course => request.live(id).await?.map(Node::Course),
        Kind::HoldingsSummary => holdings_summary(request, id).await?.map(Node::HoldingsSummary),
        Kind::Vendor => request.live_for(Access::Staff, id).await?.map(Node::Vendor),
        Kind::Mail => request.live_for(Access::Librarian, id).await?.map(Node::Mail),
        _ => patron_node(request, id).await?,
    })
}

/// Finds a patron, or a record that belongs to one.
async fn patron_node(request: &RequestContext, id: Id) -> Result<Option<Node>> {
    use PatronAccess::{Desk, Full};
    request.caller()?;
    let db = request.db();
    Ok(match id.kind() {
        Kind::Patron => {
            request.require_patron_access(id, Desk).await?;
            request.live(id).await?.map(Node::Patron)
        }
        Kind::Loan => request.private::<Loan>(id, |it| (it.patron_id, it.required_access())).await?.map(Node::Loan),
        Kind::Hold => {
            request.private::<Hold>(id, |it| (Some(it.patron_id), it.required_access())).await?.map(Node::Hold)
        }
        Kind::Charge => request.private::<Charge>(id, charge_owner).await?.map(Node::Charge),
        Kind::Receipt => {
            let since = tables::Receipt::desk_access_starts(request.now());
            let owner = |it: &tables::Receipt| (it.patron_id, if it.issued_at > since { Desk } else { Full });
            request.private::<Receipt>(id, owner).await?.map(Node::Receipt)
        }
        Kind::Notice => request.private::<Notice>(id, |it| (Some(it.patron_id), Full)).await?.map(Node::Notice),
        Kind::Enrollment => {
            request.private::<Enrollment>(id, |it| (Some(it.patron_id), Full)).await?.map(Node::Enrollment)
        }
        Kind::Entry => {
            let Some(entry) = request.live::<LedgerEntry>(id).await? else { return Ok(None) };
            request.private::<Charge>(entry.0.charge_id, charge_owner).await?.map(|_| Node::LedgerEntry(entry))
        }
        Kind::Block => {
            Access::Clerk.admit(request)?;
            tables::PatronBlock::load_live(db, id).await?.map(|block| Node::PatronBlock(block.into()))
        }
        Kind::PatronNote => {
            let Some(note) = tables::PatronNote::load_live(db, id).await? else { return Ok(None) };
            request.require_patron_access(note.patron_id, Desk).await?;
            if note.audience != tables::NoteAudience::Patron {
                Access::Clerk.admit(request)?;
            }
            Some(Node::PatronNote(note.into()))
        }
        _ => None,
    })
}

/// The desk sees a charge only while it is unpaid.
fn charge_owner(charge: &tables::Charge) -> (Option<Id>, PatronAccess) {
    (charge.patron_id, if charge.settled_at.is_none() { PatronAccess::Desk } else { PatronAccess::Full })
}

/// A summary is hidden with its edition.
async fn holdings_summary(request: &RequestContext, id: Id) -> Result<Option<HoldingsSummary>> {
    let Some(summary) = request.live::<HoldingsSummary>(id).await? else { return Ok(None) };
    let edition = request.one::<Loaded<stemma_model::entity::Instance>>(summary.0.instance_id).await?;
    Ok(edition.map(|_| summary))
}

/// Finds a guardian, for whoever may see one of their children.
pub async fn guardian(request: &RequestContext, id: Id) -> Result<Option<Guardian>> {
    request.caller()?;
    let Some(adult) = tables::Patron::load_live(request.db(), id).await? else { return Ok(None) };
    for child in adult.children(request.db(), request.now()).await? {
        if request.patron_access(Some(child.id)).await? >= PatronAccess::Desk {
            return Ok(Some(Guardian(adult)));
        }
    }
    Ok(None)
}
