//! Who is acting, and for which patrons they may.

use super::policy::Policy;
use super::tables::{Category, Patron};
use super::{Desk, Discretion, Error, Result, checking, refuse};
use crate::accounts::{AccountId, Caller, Role};
use crate::db::query::{Read, sql};
use crate::db::{self};
use crate::model::id::Id;
use crate::model::refusal::Code;
use crate::model::time::Moment;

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
pub enum Sight {
    Nothing,
    /// What lending and taking payment need.
    Desk,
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

    pub async fn own_card(&self, sql: &dyn Read) -> db::Result<Option<Patron>> {
        let Some(account) = self.account else { return Ok(None) };
        sql.first(sql!(if self.role.is_staff() { "staff_account_id = ?" } else { "account_id = ?" }, account)).await
    }

    /// Their own card, then those of their children.
    pub async fn cards(&self, sql: &dyn Read, now: Moment) -> db::Result<Vec<Patron>> {
        let Some(own) = self.own_card(sql).await? else { return Ok(Vec::new()) };
        let children = own.children(sql, now).await?;
        Ok([vec![own], children].concat())
    }

    pub async fn sight(&self, sql: &dyn Read, patron: Option<Id>, now: Moment) -> db::Result<Sight> {
        if self.is_librarian() || self.cards(sql, now).await?.iter().any(|card| Some(card.id) == patron) {
            return Ok(Sight::Whole);
        }
        Ok(if self.works_desk() { Sight::Desk } else { Sight::Nothing })
    }
}

impl Patron {
    pub async fn by_card(sql: &dyn Read, card: &str) -> db::Result<Option<Self>> {
        sql.first(sql!("card_key = ?", checking::code_key(card))).await
    }

    /// By age where that is known, and else by category.
    pub async fn is_child(&self, sql: &dyn Read, now: Moment) -> db::Result<bool> {
        let Some(born) = self.birth_date else {
            return Ok(sql.referred::<Category>(self.category_id).await?.is_for_children);
        };
        let age = now.utc().date_naive().years_since(born).unwrap_or(0);
        Ok(i64::from(age) < Policy::load(sql).await?.adult_age.into())
    }

    /// Those whose guardian they are, until each comes of age.
    pub async fn children(&self, sql: &dyn Read, now: Moment) -> db::Result<Vec<Self>> {
        let mut children = Vec::new();
        for ward in Self::related(sql, ["guardian_id", "child_id"], self.id).await? {
            if ward.is_child(sql, now).await? {
                children.push(ward);
            }
        }
        Ok(children)
    }

    pub async fn guardians(&self, sql: &dyn Read, now: Moment) -> db::Result<Vec<Self>> {
        let guardians = Self::related(sql, ["child_id", "guardian_id"], self.id).await?;
        Ok(if !guardians.is_empty() && self.is_child(sql, now).await? { guardians } else { Vec::new() })
    }

    async fn related(sql: &dyn Read, [own, other]: [&'static str; 2], id: Id) -> db::Result<Vec<Self>> {
        let related = format!(
            "SELECT patron.*, {own} AS owner FROM guardianship JOIN patron ON id = {other}
            WHERE {own} IN @owners AND deleted_at IS NULL ORDER BY id"
        );
        sql.all(sql!(related).of(&[id])).await
    }
}

impl Desk<'_> {
    /// The patron with a card, or the actor's own. Only the desk learns whether someone else's card exists.
    pub async fn patron_with(&self, card: Option<&str>) -> Result<Patron> {
        let Some(card) = card else {
            let own = self.actor.own_card(self.sql()).await?;
            return own.map_or_else(|| refuse(Code::NotFound, "cardNumber", "Your account has no card."), Ok);
        };
        match Patron::by_card(self.sql(), card).await? {
            Some(patron) => self.act_for(Some(patron.id), Sight::Desk).await.map(|()| patron),
            None if self.actor.works_desk() => refuse(Code::NotFound, "cardNumber", "No patron has this card."),
            None => Err(NOT_THEIRS),
        }
    }

    /// A patron by id, or the actor's own card.
    pub async fn patron(&self, id: Option<Id>, needed: Sight) -> Result<Patron> {
        let Some(id) = id else { return self.patron_with(None).await };
        let patron: Patron = self.find(id, "patronId").await?;
        self.act_for(Some(id), needed).await.map(|()| patron)
    }

    /// Either could forgive a clerk their own fine or limit.
    pub(super) async fn refuse_self_favor(&self, patron: Option<Id>, discretion: &Discretion) -> Result<()> {
        if self.actor.is_librarian() || (discretion.at.is_none() && discretion.overrides.is_empty()) {
            return Ok(());
        }
        if self.actor.sight(self.sql(), patron, self.now).await? == Sight::Whole {
            return Err(Error::Forbidden("A colleague must give `at` or override for your own card or your child's."));
        }
        Ok(())
    }

    pub async fn act_for(&self, patron: Option<Id>, needed: Sight) -> Result<()> {
        if needed == Sight::Desk && self.actor.works_desk() {
            return Ok(());
        }
        match self.actor.sight(self.sql(), patron, self.now).await? {
            Sight::Whole => Ok(()),
            Sight::Desk => Err(Error::Forbidden("Only the patron, their guardian or a librarian may do this.")),
            Sight::Nothing => Err(NOT_THEIRS),
        }
    }
}
