//! How many copies of a title are on the shelf now, and what a patron can do to get one.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use stemma_db::{Reader, Record, Result};
use stemma_model::distinct;
use stemma_model::entity::EditionSummary;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Refusal;
use stemma_model::shelving::EditionChoice;
use stemma_model::time::Timestamp;
use stemma_model::visibility::Viewer;

use crate::rules::{Channel, LoanFacts, PatronStanding};
use crate::stock::{Binding, ItemStatus, ItemSummary, QueuedHold, Stock, by_wish};
use crate::tables::{Branch, HoldStatus, Patron};

pub struct Availability {
    /// The targets' own family.
    stock: Arc<Stock>,
    /// The other families that have a copy in which a target is bound.
    other_stocks: Vec<Arc<Stock>>,
    /// The hub, work or editions whose copies are counted.
    targets: Vec<Id>,
    /// Narrows the targets' editions, if the reader has chosen among them.
    editions: Option<EditionChoice>,
    viewer: Viewer,
    /// The copies, editions and works of a hub of which the viewer sees no copy. A hold on one would give that away.
    unseen: FxHashSet<Id>,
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
    /// The refusals that the patron would get if they tried the action online.
    pub obstacles: Vec<Refusal>,
}

impl Availability {
    /// Returns the availability of a hub, a work or some editions, which must all be in the stock's family.
    pub fn new(stock: Arc<Stock>, targets: Vec<Id>, viewer: Viewer) -> Self {
        let is_public_hub = viewer == Viewer::Public && targets.iter().any(|target| target.kind() == Kind::Hub);
        let unseen = if is_public_hub { unseen_owners(&stock, viewer) } else { FxHashSet::default() };
        Self { stock, other_stocks: Vec::new(), targets, editions: None, viewer, unseen }
    }

    /// Returns the families of the copies in which a target is bound. Pass their stocks to [`Self::add_stock`].
    pub fn families_of_bound_copies(&self) -> Vec<Id> {
        let elsewhere = self.bindings().filter(|binding| self.stock.copy(binding.copy).is_none());
        distinct(elsewhere.map(|binding| binding.copy_family))
    }

    pub fn add_stock(&mut self, stock: Arc<Stock>) {
        self.other_stocks.push(stock);
    }

    /// Counts only the copies that a hold with this choice of editions would accept.
    pub fn narrowed_to(self, editions: EditionChoice) -> Self {
        Self { editions: Some(editions), ..self }
    }

    pub fn counts(&self, branch: Option<Id>) -> Counts {
        let is_counted = |copy: &ItemSummary| self.includes(copy) && branch.is_none_or(|branch| copy.branch == branch);
        let copies = || self.stocks().flat_map(|stock| &stock.copies).filter(|copy| is_counted(copy));
        Counts {
            copies: copies().count(),
            available: self.stocks().map(|stock| stock.count_lendable(is_counted)).sum(),
            online: copies().filter(|copy| copy.status == ItemStatus::Online).count(),
            next_due_at: copies().filter_map(|copy| copy.due_at).min(),
        }
    }

    /// Returns the branches that have a copy.
    pub fn branches(&self) -> Vec<Id> {
        distinct(self.copies().map(|copy| copy.branch))
    }

    pub fn hold_count(&self) -> usize {
        self.holds().count()
    }

    pub async fn next_step(&self, db: &dyn Reader, patron: Patron, now: Timestamp) -> Result<NextStep> {
        let standing = PatronStanding::load(db, patron).await?;
        if let Some(step) = self.step_for_own_hold(standing.patron.id) {
            return Ok(step);
        }
        let (action, copy) = self.best_action(&standing);
        let obstacles = match (action, copy) {
            (Action::Borrow, Some(copy)) => {
                let branch = Branch::load_required(db, copy.branch).await?;
                let formats = copy.edition.as_ref().map(|it| it.formats.as_slice()).unwrap_or_default();
                let facts = LoanFacts { branch: Some(branch.id), formats, item_type: copy.item_type };
                standing.obstacles_to_loan(&branch, &facts, now, Channel::Online)
            }
            (Action::PlaceHold, _) => standing.obstacles_to_hold(db, now).await?,
            _ => Vec::new(),
        };
        Ok(NextStep { action, item: copy.map(|copy| copy.id), hold: None, obstacles })
    }

    fn step_for_own_hold(&self, patron: Id) -> Option<NextStep> {
        let own: Vec<&QueuedHold> = self.holds().filter(|hold| hold.patron == patron).collect();
        if let Some(ready) = own.iter().find(|hold| hold.status == HoldStatus::Ready) {
            let item =
                self.stocks().flat_map(|stock| &stock.copies).map(|copy| copy.id).find(|id| Some(*id) == ready.item);
            return Some(NextStep { action: Action::Collect, item, hold: Some(ready.id), obstacles: Vec::new() });
        }
        let waiting = own.first()?;
        Some(NextStep { action: Action::Wait, item: None, hold: Some(waiting.id), obstacles: Vec::new() })
    }

    /// Chooses the action for a patron who has no hold on the title, and the copy that it concerns.
    fn best_action(&self, standing: &PatronStanding) -> (Action, Option<&ItemSummary>) {
        // Having one volume of a set is no reason not to offer the others.
        let is_whole = |copy: &ItemSummary| self.targets.iter().all(|target| !copy.is_only_part_of(*target));
        let is_borrowed =
            |copy: &&ItemSummary| copy.volume.is_none() && is_whole(copy) && standing.has_on_loan(copy.id);
        if let Some(borrowed) = self.copies().find(is_borrowed) {
            return (Action::AlreadyOnLoan, Some(borrowed));
        }
        let free = self.stocks().flat_map(Stock::free).filter(|copy| self.includes(copy));
        if let Some(nearest) = free.min_by_key(|copy| (!is_whole(copy), copy.branch != standing.patron.branch_id)) {
            return (Action::Borrow, Some(nearest));
        }
        if self.copies().any(|copy| copy.circulates) {
            return (Action::PlaceHold, None);
        }
        for (action, status) in
            [(Action::ReadOnline, ItemStatus::Online), (Action::ReadInLibrary, ItemStatus::Reference)]
        {
            if let Some(copy) = self.copies().find(|copy| copy.status == status) {
                return (action, Some(copy));
            }
        }
        (Action::Nothing, None)
    }

    fn stocks(&self) -> impl Iterator<Item = &Stock> {
        std::iter::once(&self.stock).chain(&self.other_stocks).map(|stock| &**stock)
    }

    /// Returns the bindings of the targets' chosen editions.
    fn bindings(&self) -> impl Iterator<Item = &Binding> {
        self.stock.bindings.iter().filter(|binding| {
            self.is_chosen(&binding.edition) && self.targets.iter().any(|target| binding.is_of(*target, self.viewer))
        })
    }

    fn is_chosen(&self, edition: &EditionSummary) -> bool {
        self.editions.as_ref().is_none_or(|choice| choice.admits(edition))
    }

    fn includes(&self, copy: &ItemSummary) -> bool {
        let is_own = || {
            (self.other_stocks.is_empty() || self.stock.copy(copy.id).is_some())
                && copy.edition.as_ref().is_none_or(|edition| self.is_chosen(edition))
                && self.targets.iter().any(|target| copy.is_of(*target))
        };
        copy.status.is_held()
            && copy.is_seen_by(self.viewer)
            && (is_own() || self.bindings().any(|binding| binding.copy == copy.id))
    }

    fn copies(&self) -> impl Iterator<Item = &ItemSummary> {
        self.stocks().flat_map(|stock| &stock.copies).filter(|copy| self.includes(copy))
    }

    /// Returns the open holds that are on a target, or that one of the targets' copies serves or could serve.
    fn holds(&self) -> impl Iterator<Item = &QueuedHold> {
        self.stocks().enumerate().flat_map(move |(index, stock)| {
            let copies: Vec<&ItemSummary> = stock.copies.iter().filter(|copy| self.includes(copy)).collect();
            let ids: Vec<Id> = copies.iter().map(|copy| copy.id).collect();
            let mut fits_any = by_wish(move |hold| copies.iter().any(|copy| hold.fits(copy)));
            stock.holds.iter().filter(move |&hold| {
                (index == 0 && self.is_on_target(hold))
                    || hold.item.map_or_else(|| fits_any(hold), |item| ids.binary_search(&item).is_ok())
            })
        })
    }

    /// Whether a hold of the targets' own family is on a target, or on a part of a hub that is one.
    fn is_on_target(&self, hold: &QueuedHold) -> bool {
        let is_in_hub = |target: &Id| target.kind() == Kind::Hub && !self.unseen.contains(&hold.target);
        self.editions.is_none() && self.targets.iter().any(|target| *target == hold.target || is_in_hub(target))
    }
}

/// Returns the copies, editions and works of which a viewer sees no copy.
fn unseen_owners(stock: &Stock, viewer: Viewer) -> FxHashSet<Id> {
    let owners = |are_seen: bool| {
        let copies = stock.copies.iter().filter(move |copy| copy.is_seen_by(viewer) == are_seen);
        copies.flat_map(|copy| [Some(copy.id), copy.edition_id(), copy.work]).flatten()
    };
    let mut unseen: FxHashSet<Id> = owners(false).collect();
    if !unseen.is_empty() {
        for owner in owners(true) {
            unseen.remove(&owner);
        }
    }
    unseen
}
