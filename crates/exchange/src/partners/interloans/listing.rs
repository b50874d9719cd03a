//! Who may see which interlibrary loans.

use sea_orm::ColumnTrait;
use stemma_circulation::actor::{Actor, PatronAccess};
use stemma_db::listing::Listing;
use stemma_db::{Reader, Result};
use stemma_model::id::Id;
use stemma_model::time::Timestamp;

use crate::partners::tables::interloan::Column;
use crate::partners::tables::{Interloan, Side, Status};

/// Narrows a list of interlibrary loans. Every field that is given must match.
#[derive(Default)]
pub struct InterloanFilter {
    pub side: Option<Side>,
    pub status: Option<Status>,
    pub is_open: Option<bool>,
    pub partner: Option<Id>,
    pub patron: Option<Id>,
    pub item: Option<Id>,
}

impl Interloan {
    /// Lists the loans that an actor may see, the latest first: all for the desk, and otherwise their family's.
    pub async fn list_visible(
        db: &dyn Reader,
        actor: &Actor,
        filter: InterloanFilter,
        now: Timestamp,
    ) -> Result<Listing<Self>> {
        let listing = Listing::all()
            .filter_if(filter.patron, |patron| Column::PatronId.eq(patron))
            .filter_if(filter.item, |item| Column::ItemId.eq(item))
            .filter_if(filter.side, |side| Column::Side.eq(side))
            .filter_if(filter.status, |status| Column::Status.eq(status))
            .filter_if(filter.partner, |partner| Column::PartnerId.eq(partner))
            .filter_if(
                filter.is_open,
                |it| if it { Column::ClosedAt.is_null() } else { Column::ClosedAt.is_not_null() },
            )
            .newest_first();
        if !actor.works_desk() {
            let cards = actor.cards(db, now).await?;
            return Ok(listing.filter(Column::PatronId.is_in(cards.iter().map(|card| card.id))));
        }
        // A patron's closed loans are their history, which a clerk may not see.
        if filter.patron.is_some() && actor.access_to(db, filter.patron, now).await? < PatronAccess::Full {
            return Ok(listing.filter(Column::ClosedAt.is_null()));
        }
        Ok(listing)
    }

    /// Whether someone with this access to the loan's patron may see the loan.
    pub fn is_visible_with(&self, access: PatronAccess) -> bool {
        access >= PatronAccess::Desk
    }

    /// Whether someone with this access to the loan's patron may see who the patron is.
    pub fn shows_patron_with(&self, access: PatronAccess) -> bool {
        access >= if self.is_open() { PatronAccess::Desk } else { PatronAccess::Full }
    }
}
