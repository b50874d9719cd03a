//! Loads SQL rows as GraphQL types, and checks who may see a patron's rows.

use std::sync::Arc;

use async_graphql::{ID, SimpleObject};

use super::access::Access;
use super::context::RequestContext;
use super::error::{ApiError, Result};
use super::views::View;
use stemma_circulation::accounts::{AccountId, Profile};
use stemma_circulation::actor::{Actor, NO_PATRON_ACCESS, PatronAccess};
use stemma_circulation::stock::Stock;
use stemma_db::listing::Listing;
use stemma_db::{Reader, Record};
use stemma_model::id::Id;
use stemma_model::time::Timestamp;
use stemma_model::visibility::Viewer;

/// This many of a family's copies and holds count as one node, each time that a field works through them.
const STOCK_PER_NODE: usize = 100;

/// A GraphQL type that stands for one kind of row.
pub trait FromRow: From<Self::Row> + Send + Sync + 'static {
    type Row: Record;

    /// Whether the public may see a row. Every load of one row asks this, unless the caller is staff.
    fn is_public(_: &Self::Row) -> bool {
        true
    }

    /// Narrows a list to the rows that the public may see. Every list goes through this, unless the caller is staff.
    fn public_rows(listing: Listing<Self::Row>) -> Listing<Self::Row> {
        listing
    }
}

/// The member of staff who did something.
#[derive(Clone, SimpleObject)]
pub struct StaffMember {
    /// The staff member's id. Any input that takes an account's id takes this too.
    #[graphql(owned)]
    pub id: ID,
    /// The id of the staff member's `Account`.
    account_id: ID,
    /// The staff member's display name.
    pub name: String,
}

impl RequestContext {
    /// Returns a reader whose queries are batched and cached by the request's dataloader.
    pub fn db(&self) -> &dyn Reader {
        &self.loaders
    }

    pub fn now(&self) -> Timestamp {
        self.circulation.clock.now()
    }

    /// Loads a row, unless it is marked as deleted.
    pub async fn live<T: FromRow>(&self, id: impl Into<Option<Id>>) -> Result<Option<T>> {
        self.spend(1)?;
        Ok(T::Row::load_live(self.db(), id).await?.and_then(|row| self.seen(row)))
    }

    /// Loads a row for the callers whom a rule allows, and fails for any other.
    pub async fn live_for<T: FromRow>(&self, rule: Access, id: Id) -> Result<Option<T>> {
        rule.admit(self)?;
        self.live(id).await
    }

    /// Loads a row that belongs to a patron. `owner` returns that patron, and the access to them that is required.
    pub async fn private<T: FromRow>(
        &self,
        id: Id,
        owner: impl Fn(&T::Row) -> (Option<Id>, PatronAccess),
    ) -> Result<Option<T>> {
        self.spend(1)?;
        let Some(row) = T::Row::load_live(self.db(), id).await? else { return Ok(None) };
        let (patron, required) = owner(&row);
        self.require_patron_access(patron, required).await?;
        Ok(Some(row.into()))
    }

    /// Loads a row even if it is marked as deleted, because history refers to such rows.
    pub async fn record<T: FromRow>(&self, id: impl Into<Option<Id>>) -> Result<Option<T>> {
        self.spend(1)?;
        Ok(T::Row::load_any(self.db(), id).await?.and_then(|row| self.seen(row)))
    }

    /// Loads a row that must exist, for a field that cannot be null.
    pub async fn referred<T: FromRow>(&self, id: Id) -> Result<T> {
        self.spend(1)?;
        let row = T::Row::load_required(self.db(), id).await?;
        self.seen(row).ok_or_else(|| ApiError::Forbidden("Only staff may see this.".into()))
    }

    /// Loads the copies and holds of a family.
    pub async fn stock(&self, family: Id) -> Result<Arc<Stock>> {
        let stock = self.loaders.stocks.load(self.db(), family, self.now()).await?;
        self.spend((stock.copies.len() + stock.holds.len()) / STOCK_PER_NODE)?;
        Ok(stock)
    }

    /// Converts rows that have been loaded, and counts them as nodes.
    pub fn records<T: FromRow>(&self, rows: Vec<T::Row>) -> Result<Vec<T>> {
        self.spend(rows.len())?;
        Ok(rows.into_iter().filter_map(|row| self.seen(row)).collect())
    }

    /// Converts a row, unless it is hidden from the caller.
    pub fn seen<T: FromRow>(&self, row: T::Row) -> Option<T> {
        (self.viewer() == Viewer::Staff || T::is_public(&row)).then(|| row.into())
    }

    pub async fn staff_member(&self, id: Option<AccountId>) -> Result<Option<StaffMember>> {
        let profile = self.profile(id).await?;
        Ok(id.zip(profile).map(|(id, profile)| StaffMember {
            id: View::StaffMember.id(&id),
            account_id: id.into(),
            name: profile.name,
        }))
    }

    /// Returns a staff member's name unless it is their username, which must not be made public.
    pub async fn public_name(&self, id: Option<AccountId>) -> Result<Option<String>> {
        Ok(self.profile(id).await?.filter(|it| it.name != it.username).map(|it| it.name))
    }

    async fn profile(&self, id: Option<AccountId>) -> Result<Option<Profile>> {
        let Some(id) = id else { return Ok(None) };
        let staff = self.loaders.staff.load_one(()).await?.unwrap_or_default();
        Ok(staff.iter().find(|it| it.id == id).map(|it| it.profile.clone()))
    }

    pub fn actor(&self) -> Result<Actor> {
        Ok(Actor::from(&*self.caller()?))
    }

    /// Returns how much of a patron the caller may see.
    pub async fn patron_access(&self, patron: Option<Id>) -> Result<PatronAccess> {
        Ok(self.actor()?.access_to(self.db(), patron, self.now()).await?)
    }

    /// Fails unless the caller may see that much of a patron.
    pub async fn require_patron_access(&self, patron: impl Into<Option<Id>>, needed: PatronAccess) -> Result<()> {
        match self.patron_access(patron.into()).await? {
            access if access >= needed => Ok(()),
            PatronAccess::Nothing => Err(NO_PATRON_ACCESS.into()),
            _ => Err(ApiError::Forbidden("Only the patron, their guardian or a librarian may see this.".into())),
        }
    }
}
