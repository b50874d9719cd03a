//! What is on the shelf now, and what a patron can do about it.

use crate::rules::Standing;
use crate::stock::{Claim, Copy, ItemStatus, Stock};
use crate::tables::{Branch, HoldStatus, Patron};
use stemma_db::Result;
use stemma_db::query::Reader;
use stemma_model::distinct;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Refusal;
use stemma_model::time::Timestamp;

pub struct Availability {
    stock: Stock,
    /// The hub, work or editions that it is of.
    things: Vec<Id>,
}

#[derive(Clone, Copy)]
pub struct Counts {
    pub copies: usize,
    pub available: usize,
    pub online: usize,
    pub next_due_at: Option<Timestamp>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Borrow,
    Collect,
    Wait,
    PlaceHold,
    AlreadyOnLoan,
    ReadOnline,
    ReadInLibrary,
    Nothing,
}

pub struct NextStep {
    pub action: Action,
    pub item: Option<Id>,
    pub hold: Option<Id>,
    /// What would be refused if they tried it online.
    pub obstacles: Vec<Refusal>,
}

impl Availability {
    pub async fn load(sql: &dyn Reader, family: Id, things: Vec<Id>, now: Timestamp) -> Result<Self> {
        Ok(Self { stock: Stock::of(sql, family, now).await?, things })
    }

    pub fn counts(&self, branch: Option<Id>) -> Counts {
        let is_counted = |copy: &Copy| self.has(copy) && branch.is_none_or(|branch| copy.branch == branch);
        let copies = || self.stock.copies.iter().filter(|copy| is_counted(copy));
        Counts {
            copies: copies().count(),
            available: self.stock.lendable(is_counted),
            online: copies().filter(|copy| copy.status == ItemStatus::Online).count(),
            next_due_at: copies().filter_map(|copy| copy.due_at).min(),
        }
    }

    pub fn branches(&self) -> Vec<Id> {
        distinct(self.copies().map(|copy| copy.branch))
    }

    pub fn holds(&self) -> usize {
        self.claims().count()
    }

    pub async fn next_step(&self, sql: &dyn Reader, patron: Patron, now: Timestamp) -> Result<NextStep> {
        let standing = Standing::load(sql, patron).await?;
        let (action, copy, hold) = self.action(&standing);
        let obstacles = match (action, copy) {
            (Action::Borrow, Some(copy)) => {
                let branch: Branch = sql.referred(copy.branch).await?;
                let formats = copy.edition.as_ref().map(|it| it.formats.as_slice()).unwrap_or_default();
                standing.obstacles_to_loan(&branch, formats, now, false)
            }
            (Action::PlaceHold, _) => standing.obstacles_to_hold(sql, now).await?,
            _ => Vec::new(),
        };
        Ok(NextStep { action, item: copy.map(|copy| copy.id), hold, obstacles })
    }

    fn action(&self, Standing { patron, loans, .. }: &Standing) -> (Action, Option<&Copy>, Option<Id>) {
        let own: Vec<&Claim> = self.claims().filter(|claim| claim.patron == patron.id).collect();
        let with_status = |status: ItemStatus| self.copies().find(|copy| copy.status == status);
        if let Some(ready) = own.iter().find(|claim| claim.status == HoldStatus::Ready) {
            return (Action::Collect, self.stock.copies.iter().find(|it| Some(it.id) == ready.item), Some(ready.id));
        }
        if let Some(waiting) = own.first() {
            return (Action::Wait, None, Some(waiting.id));
        }
        // One volume of a set is no reason not to offer the others.
        let is_theirs = |copy: &&Copy| copy.volume.is_none() && loans.iter().any(|loan| loan.item_id == copy.id);
        let free = self.stock.free().into_iter().filter(|copy| self.has(copy));
        let choices = [
            (Action::AlreadyOnLoan, self.copies().find(is_theirs)),
            (Action::Borrow, free.min_by_key(|copy| copy.branch != patron.branch_id)),
            (Action::PlaceHold, self.copies().find(|copy| copy.circulates)),
            (Action::ReadOnline, with_status(ItemStatus::Online)),
            (Action::ReadInLibrary, with_status(ItemStatus::Reference)),
        ];
        let (action, copy) = choices.into_iter().find(|(_, copy)| copy.is_some()).unwrap_or((Action::Nothing, None));
        (action, copy.filter(|_| action != Action::PlaceHold), None)
    }

    fn has(&self, copy: &Copy) -> bool {
        copy.status.is_held() && self.things.iter().any(|thing| copy.is_of(*thing))
    }

    fn copies(&self) -> impl Iterator<Item = &Copy> {
        self.stock.copies.iter().filter(|copy| self.has(copy))
    }

    /// The open holds that are on it, or that one of its copies serves or could serve.
    fn claims(&self) -> impl Iterator<Item = &Claim> {
        let copies: Vec<&Copy> = self.copies().collect();
        self.stock.claims.iter().filter(move |claim| {
            self.things.iter().any(|thing| *thing == claim.target || thing.kind() == Kind::Hub)
                || copies.iter().any(|copy| claim.item.map_or_else(|| claim.fits(copy), |item| item == copy.id))
        })
    }
}
