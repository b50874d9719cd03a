//! Who is acting, and for which patrons they may act.

use sea_orm::ColumnTrait;
use stemma_db::Reader;
use stemma_model::id::Id;
use stemma_model::refusal::Code;
use stemma_model::time::Timestamp;
use stemma_model::visibility::Viewer;

use crate::accounts::{AccountId, Caller, Role};
use crate::tables::{Patron, load_first, patron};
use crate::{Error, Result, StaffOverrides, Transaction, refuse};

pub const NO_PATRON_ACCESS: Error = Error::Forbidden("Only the patron, their guardian or the desk may do this.");

#[derive(Clone)]
pub struct Actor {
    /// The actor's account. The server itself and the command line have none.
    pub account: Option<AccountId>,
    pub role: Role,
    pub branch_code: Option<String>,
}

/// How much of a patron's data someone may see.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum PatronAccess {
    Nothing,
    /// What the desk needs in order to lend and to take payment.
    Desk,
    Full,
}

impl From<&Caller> for Actor {
    fn from(Caller { account, .. }: &Caller) -> Self {
        Self { account: Some(account.id), role: account.profile.role, branch_code: account.profile.branch_code.clone() }
    }
}

impl Actor {
    pub const SYSTEM: Self = Self { account: None, role: Role::Admin, branch_code: None };

    pub fn works_desk(&self) -> bool {
        self.role.includes(Role::Clerk)
    }

    pub fn is_librarian(&self) -> bool {
        self.role.includes(Role::Librarian)
    }

    pub fn viewer(&self) -> Viewer {
        self.role.viewer()
    }

    /// Returns the account to record as having done something. A patron is never recorded.
    pub fn staff(&self) -> Option<AccountId> {
        self.account.filter(|_| self.role.is_staff())
    }

    pub async fn own_card(&self, db: &dyn Reader) -> stemma_db::Result<Option<Patron>> {
        let Some(account) = self.account else { return Ok(None) };
        let column = if self.role.is_staff() { patron::Column::StaffAccountId } else { patron::Column::AccountId };
        load_first(db, column.eq(account)).await
    }

    /// Loads the actor's own card, followed by those of their children.
    pub async fn cards(&self, db: &dyn Reader, now: Timestamp) -> stemma_db::Result<Vec<Patron>> {
        let Some(own) = self.own_card(db).await? else { return Ok(Vec::new()) };
        let mut cards = own.children(db, now).await?;
        cards.insert(0, own);
        Ok(cards)
    }

    /// Returns how much of a patron's data the actor may see.
    pub async fn access_to(
        &self,
        db: &dyn Reader,
        patron: Option<Id>,
        now: Timestamp,
    ) -> stemma_db::Result<PatronAccess> {
        if self.is_librarian() || self.cards(db, now).await?.iter().any(|card| Some(card.id) == patron) {
            return Ok(PatronAccess::Full);
        }
        Ok(if self.works_desk() { PatronAccess::Desk } else { PatronAccess::Nothing })
    }
}

/// Finds the patron with a card number, or else the actor's own card. Only the desk learns whether a card exists.
pub async fn patron_by_card(tx: &Transaction<'_>, card: Option<&str>) -> Result<Patron> {
    let Some(card) = card else {
        return match tx.actor.own_card(tx.db()).await? {
            Some(own) => Ok(own),
            None => refuse(Code::NotFound, "cardNumber", "Your account has no card."),
        };
    };
    match Patron::by_card(tx.db(), card).await? {
        Some(patron) => {
            ensure_access(tx, Some(patron.id), PatronAccess::Desk).await?;
            Ok(patron)
        }
        None if tx.actor.works_desk() => refuse(Code::NotFound, "cardNumber", "No patron has this card."),
        None => Err(NO_PATRON_ACCESS),
    }
}

/// Finds the patron with an id, or else the actor's own card.
pub async fn patron(tx: &Transaction<'_>, id: Option<Id>, needed: PatronAccess) -> Result<Patron> {
    let Some(id) = id else { return patron_by_card(tx, None).await };
    let patron = tx.find(id, "patronId").await?;
    ensure_access(tx, Some(id), needed).await?;
    Ok(patron)
}

/// Fails unless the actor has the needed access to a patron.
pub async fn ensure_access(tx: &Transaction<'_>, patron: Option<Id>, needed: PatronAccess) -> Result<()> {
    if needed == PatronAccess::Desk && tx.actor.works_desk() {
        return Ok(());
    }
    match tx.actor.access_to(tx.db(), patron, tx.now).await? {
        PatronAccess::Full => Ok(()),
        PatronAccess::Desk => Err(Error::Forbidden("Only the patron, their guardian or a librarian may do this.")),
        PatronAccess::Nothing => Err(NO_PATRON_ACCESS),
    }
}

/// Fails if a clerk backdates or overrides on their own card or their child's, since that could lift a fine or limit.
pub(crate) async fn forbid_own_override(
    tx: &Transaction<'_>,
    patron: Option<Id>,
    overrides: &StaffOverrides,
) -> Result<()> {
    if tx.actor.is_librarian() || overrides.is_empty() {
        return Ok(());
    }
    if tx.actor.access_to(tx.db(), patron, tx.now).await? == PatronAccess::Full {
        return Err(Error::Forbidden("A colleague must give a time or override for your own card or your child's."));
    }
    Ok(())
}
