//! The secret keys of patrons' calendar feeds.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use stemma_circulation::accounts::{Caller, cards};
use stemma_circulation::actor::{self, PatronAccess};
use stemma_circulation::tables::Patron;
use stemma_circulation::{Circulation, Result};
use stemma_db::{LoadModels, OwnedBy, Reader, Record, batch};
use stemma_model::id::Id;
use stemma_model::time::Timestamp;

use crate::tables::calendar_key;

/// Issues and revokes keys. Each method is for a patron, or else for the caller's own card.
#[derive(Clone, Copy)]
pub struct FeedKeys<'a> {
    circulation: &'a Circulation,
}

impl<'a> FeedKeys<'a> {
    pub fn new(circulation: &'a Circulation) -> Self {
        Self { circulation }
    }

    /// Returns a new key, which replaces any earlier one. Only its digest is stored.
    pub async fn issue(self, caller: &Caller, patron: Option<Id>) -> Result<String> {
        let tx = self.circulation.begin(Some(caller)).await?;
        let patron = actor::patron(&tx, patron, PatronAccess::Full).await?;
        let own_card = tx.actor.own_card(tx.db()).await?.map(|card| card.id);
        let guardians = patron.guardians(tx.db(), tx.now).await?;
        let issuer = guardians.iter().find(|guardian| Some(guardian.id) == own_card).unwrap_or(&patron);

        let key = cards::random_code()?;
        let row = calendar_key::Model { patron_id: patron.id, digest: cards::digest(&key), issuer_id: issuer.id };
        batch::upsert::<calendar_key::Entity>(tx.db(), vec![row]).await?;
        tx.commit().await?;
        Ok(key)
    }

    pub async fn revoke(self, caller: &Caller, patron: Option<Id>) -> Result<()> {
        let tx = self.circulation.begin(Some(caller)).await?;
        let patron = actor::patron(&tx, patron, PatronAccess::Full).await?;
        calendar_key::Entity::delete_by_id(patron.id).exec(tx.db()).await?;
        Ok(tx.commit().await?)
    }
}

/// Whether a patron has a key that works. A key that a guardian made works only while they are the guardian.
pub async fn has_feed(db: &dyn Reader, patron: &Patron, now: Timestamp) -> stemma_db::Result<bool> {
    let keys = calendar_key::Entity::find().owned_by(calendar_key::Column::PatronId, &[patron.id]);
    let Some(key) = keys.load_one(db).await? else { return Ok(false) };
    if key.issuer_id == patron.id {
        return Ok(true);
    }
    Ok(patron.guardians(db, now).await?.iter().any(|guardian| guardian.id == key.issuer_id))
}

/// Returns the patron whose feed a key opens, if it works.
pub(super) async fn owner_of(db: &dyn Reader, key: &str, now: Timestamp) -> stemma_db::Result<Option<Patron>> {
    let keys = calendar_key::Entity::find().filter(calendar_key::Column::Digest.eq(cards::digest(key)));
    let owner = keys.load_one(db).await?.map(|key| key.patron_id);
    let Some(patron) = Patron::load_live(db, owner).await? else { return Ok(None) };
    Ok(has_feed(db, &patron, now).await?.then_some(patron))
}
