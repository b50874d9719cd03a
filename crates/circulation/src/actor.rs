//! Who is acting, and for which patrons they may.

use crate::accounts::{AccountId, Caller, Role};
use crate::policy::Policy;
use crate::tables::{Category, Patron};
use crate::{Error, Result, StaffOverrides, Transaction, checking, refuse};
use stemma_db::query::{Reader, sql};
use stemma_model::id::Id;
use stemma_model::refusal::Code;
use stemma_model::time::Timestamp;

pub const NOT_THEIRS: Error = Error::Forbidden("Only the patron, their guardian or the desk may do this.");

#[derive(Clone)]
pub struct Actor {
    /// `None` for the server itself, and for the command line.
    pub account: Option<AccountId>,
    pub role: Role,
    pub branch_code: Option<String>,
}

/// How much of a patron someone may see.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum PatronAccess {
    Nothing,
    /// What lending and taking payment need.
    Transaction,
    Whole,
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

    /// Whom to record as having done it. A patron is not recorded.
    pub fn staff(&self) -> Option<AccountId> {
        self.account.filter(|_| self.role.is_staff())
    }

    pub async fn own_card(&self, sql: &dyn Reader) -> stemma_db::Result<Option<Patron>> {
        let Some(account) = self.account else { return Ok(None) };
        sql.first(sql!(if self.role.is_staff() { "staff_account_id = ?" } else { "account_id = ?" }, account)).await
    }

    /// Their own card, then those of their children.
    pub async fn cards(&self, sql: &dyn Reader, now: Timestamp) -> stemma_db::Result<Vec<Patron>> {
        let Some(own) = self.own_card(sql).await? else { return Ok(Vec::new()) };
        let children = own.children(sql, now).await?;
        Ok([vec![own], children].concat())
    }

    pub async fn sight(&self, sql: &dyn Reader, patron: Option<Id>, now: Timestamp) -> stemma_db::Result<PatronAccess> {
        if self.is_librarian() || self.cards(sql, now).await?.iter().any(|card| Some(card.id) == patron) {
            return Ok(PatronAccess::Whole);
        }
        Ok(if self.works_desk() { PatronAccess::Transaction } else { PatronAccess::Nothing })
    }
}

impl Patron {
    pub async fn by_card(sql: &dyn Reader, card: &str) -> stemma_db::Result<Option<Self>> {
        sql.first(sql!("card_key = ?", checking::code_key(card))).await
    }

    /// By age where that is known, and else by category.
    pub async fn is_child(&self, sql: &dyn Reader, now: Timestamp) -> stemma_db::Result<bool> {
        let Some(born) = self.birth_date else {
            return Ok(sql.referred::<Category>(self.category_id).await?.is_for_children);
        };
        let age = now.utc().date_naive().years_since(born).unwrap_or(0);
        Ok(i64::from(age) < Policy::load(sql).await?.adult_age.into())
    }

    /// Those whose guardian they are, until each comes of age.
    pub async fn children(&self, sql: &dyn Reader, now: Timestamp) -> stemma_db::Result<Vec<Self>> {
        let mut children = Vec::new();
        for ward in Self::related(sql, ["guardian_id", "child_id"], self.id).await? {
            if ward.is_child(sql, now).await? {
                children.push(ward);
            }
        }
        Ok(children)
    }

    pub async fn guardians(&self, sql: &dyn Reader, now: Timestamp) -> stemma_db::Result<Vec<Self>> {
        let guardians = Self::related(sql, ["child_id", "guardian_id"], self.id).await?;
        Ok(if !guardians.is_empty() && self.is_child(sql, now).await? { guardians } else { Vec::new() })
    }

    async fn related(sql: &dyn Reader, [own, other]: [&'static str; 2], id: Id) -> stemma_db::Result<Vec<Self>> {
        let related = format!(
            "SELECT patron.*, {own} AS owner FROM guardianship JOIN patron ON id = {other}
            WHERE {own} IN @owners AND deleted_at IS NULL ORDER BY id"
        );
        sql.all(sql!(related).of(&[id])).await
    }
}

/// The patron with a card, or the actor's own. Only the desk learns whether someone else's card exists.
pub async fn patron_with(tx: &Transaction<'_>, card: Option<&str>) -> Result<Patron> {
    let Some(card) = card else {
        let own = tx.actor.own_card(tx.sql()).await?;
        return own.map_or_else(|| refuse(Code::NotFound, "cardNumber", "Your account has no card."), Ok);
    };
    match Patron::by_card(tx.sql(), card).await? {
        Some(patron) => act_for(tx, Some(patron.id), PatronAccess::Transaction).await.map(|()| patron),
        None if tx.actor.works_desk() => refuse(Code::NotFound, "cardNumber", "No patron has this card."),
        None => Err(NOT_THEIRS),
    }
}

/// A patron by id, or the actor's own card.
pub async fn patron(tx: &Transaction<'_>, id: Option<Id>, needed: PatronAccess) -> Result<Patron> {
    let Some(id) = id else { return patron_with(tx, None).await };
    let patron: Patron = tx.find(id, "patronId").await?;
    act_for(tx, Some(id), needed).await.map(|()| patron)
}

/// Either could forgive a clerk their own fine or limit.
pub(crate) async fn refuse_self_favor(
    tx: &Transaction<'_>,
    patron: Option<Id>,
    staff_overrides: &StaffOverrides,
) -> Result<()> {
    if tx.actor.is_librarian() || (staff_overrides.at.is_none() && staff_overrides.overrides.is_empty()) {
        return Ok(());
    }
    if tx.actor.sight(tx.sql(), patron, tx.now).await? == PatronAccess::Whole {
        return Err(Error::Forbidden("A colleague must give `at` or override for your own card or your child's."));
    }
    Ok(())
}

pub async fn act_for(tx: &Transaction<'_>, patron: Option<Id>, needed: PatronAccess) -> Result<()> {
    if needed == PatronAccess::Transaction && tx.actor.works_desk() {
        return Ok(());
    }
    match tx.actor.sight(tx.sql(), patron, tx.now).await? {
        PatronAccess::Whole => Ok(()),
        PatronAccess::Transaction => {
            Err(Error::Forbidden("Only the patron, their guardian or a librarian may do this."))
        }
        PatronAccess::Nothing => Err(NOT_THEIRS),
    }
}
