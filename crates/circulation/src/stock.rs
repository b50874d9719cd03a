//! The copies and open holds of one family of works, and who is owed which copy. Nothing here writes.

use rustc_hash::FxHashMap;
use sea_orm::QueryResult;

use crate::tables::{Hold, HoldStatus, Item, ItemCondition, ItemKind, Whereabouts};
use stemma_db::Result;
use stemma_db::query::{Reader, column, sql};
use stemma_db::stored::Json;
use stemma_model::entity::EditionSummary;
use stemma_model::id::{Id, Kind};
use stemma_model::shelving::EditionChoice;
use stemma_model::text::fold;
use stemma_model::time::Timestamp;

/// Copies and holds share one shape, so that one statement loads both.
const STOCK: &str = "
    SELECT family_id AS owner, id, work_id AS parent, branch_id AS branch, shelf_id AS party, hold_id AS partner,
        whereabouts AS state, mark, kind, edition AS facts, volume, due_at AS ends, due_at AS starts, due_at AS placed
    FROM item WHERE family_id IN @owners AND deleted_at IS NULL
    UNION ALL
    SELECT family_id, id, target_id, pickup_branch_id, patron_id, item_id,
        status, NULL, NULL, editions, volume, expires_at, sleeps_until, placed_at
    FROM hold WHERE family_id IN @owners AND closed_at IS NULL";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ItemStatus {
    Available,
    OnLoan,
    OnHoldShelf,
    InTransit,
    Reference,
    Lost,
    Withdrawn,
    Damaged,
    Online,
}

/// What the queue needs to know of a copy.
#[derive(Clone, Debug)]
pub struct Copy {
    pub id: Id,
    pub work: Option<Id>,
    pub edition: Option<EditionSummary>,
    pub branch: Id,
    pub shelf: Option<Id>,
    pub status: ItemStatus,
    /// It is physical, and not marked.
    pub circulates: bool,
    pub volume: Option<String>,
    pub hold: Option<Id>,
    pub due_at: Option<Timestamp>,
}

/// What the queue needs to know of a hold.
#[derive(Clone, Debug)]
pub struct Claim {
    pub id: Id,
    pub patron: Id,
    pub target: Id,
    pub editions: EditionChoice,
    pub volume: Option<String>,
    pub pickup: Id,
    pub status: HoldStatus,
    pub item: Option<Id>,
    /// It is waiting, and would take a copy now.
    pub is_active: bool,
    pub placed_at: Timestamp,
}

#[derive(Clone, Debug, Default)]
pub struct Stock {
    pub copies: Vec<Copy>,
    /// First come first.
    pub claims: Vec<Claim>,
}

impl ItemKind {
    pub fn is_digital(self) -> bool {
        matches!(self, Self::Ebook | Self::Image)
    }
}

impl ItemStatus {
    pub fn of(kind: ItemKind, mark: ItemCondition, whereabouts: Whereabouts) -> Self {
        match (whereabouts, mark) {
            (Whereabouts::OnLoan, _) => Self::OnLoan,
            (_, ItemCondition::Lost) => Self::Lost,
            (_, ItemCondition::Withdrawn | ItemCondition::DisposedOf) => Self::Withdrawn,
            (Whereabouts::InTransit, _) => Self::InTransit,
            (Whereabouts::OnHoldShelf, _) => Self::OnHoldShelf,
            (_, ItemCondition::Damaged) => Self::Damaged,
            _ if kind.is_digital() => Self::Online,
            (_, ItemCondition::ReferenceOnly) => Self::Reference,
            (_, ItemCondition::Circulating) => Self::Available,
        }
    }

    pub fn is_held(self) -> bool {
        !matches!(self, Self::Lost | Self::Withdrawn)
    }
}

/// `v.1`, `Vol. 1` and `1` are one volume.
pub fn volume_key(volume: Option<&str>) -> Option<String> {
    let folded = fold(volume?);
    let bare = ["volume", "vol", "v"].iter().find_map(|word| folded.strip_prefix(word).map(str::trim_start));
    Some(bare.filter(|rest| rest.starts_with(|it: char| it.is_ascii_digit())).unwrap_or(&folded).into())
}

impl From<&Item> for Copy {
    fn from(item: &Item) -> Self {
        Self {
            id: item.id,
            work: item.work_id,
            edition: item.edition.clone().map(|it| it.0),
            branch: item.branch_id,
            shelf: item.shelf_id,
            status: item.status(),
            circulates: item.mark == ItemCondition::Circulating && !item.kind.is_digital(),
            volume: volume_key(item.volume.as_deref()),
            hold: item.hold_id,
            due_at: item.due_at,
        }
    }
}

impl Copy {
    /// Whether it is, or is a copy of, a thing in its own family.
    pub fn is_of(&self, thing: Id) -> bool {
        thing.kind() == Kind::Hub || [Some(self.id), self.work, self.edition_id()].contains(&Some(thing))
    }

    pub fn edition_id(&self) -> Option<Id> {
        self.edition.as_ref().map(|edition| edition.id)
    }

    /// It could be fetched for a hold.
    pub fn is_spare(&self) -> bool {
        self.circulates && self.hold.is_none() && matches!(self.status, ItemStatus::Available | ItemStatus::OnHoldShelf)
    }

    fn from_row(row: &QueryResult) -> Result<Self> {
        Ok(Self::from(&Item {
            id: column(row, "id")?,
            work_id: column(row, "parent")?,
            edition: column(row, "facts")?,
            branch_id: column(row, "branch")?,
            shelf_id: column(row, "party")?,
            hold_id: column(row, "partner")?,
            whereabouts: column(row, "state")?,
            mark: column(row, "mark")?,
            kind: column(row, "kind")?,
            volume: column(row, "volume")?,
            due_at: column(row, "ends")?,
            ..Item::default()
        }))
    }
}

impl Claim {
    pub fn of(hold: &Hold, now: Timestamp) -> Self {
        let is_wanted = hold.sleeps_until.is_none_or(|it| it <= now) && hold.expires_at.is_none_or(|it| it >= now);
        Self {
            id: hold.id,
            patron: hold.patron_id,
            target: hold.target_id,
            editions: hold.editions.0.clone(),
            volume: volume_key(hold.volume.as_deref()),
            pickup: hold.pickup_branch_id,
            status: hold.status,
            item: hold.item_id,
            is_active: hold.status == HoldStatus::Waiting && is_wanted,
            placed_at: hold.placed_at,
        }
    }

    /// Whether the copy is what was asked for, whatever its volume and its state.
    pub fn names(&self, copy: &Copy) -> bool {
        copy.is_of(self.target) && copy.edition.as_ref().is_none_or(|edition| self.editions.admits(edition))
    }

    pub fn wants(&self, copy: &Copy) -> bool {
        self.target == copy.id || self.volume == copy.volume && self.names(copy)
    }

    pub fn fits(&self, copy: &Copy) -> bool {
        copy.circulates && self.wants(copy)
    }

    fn from_row(row: &QueryResult, now: Timestamp) -> Result<Self> {
        let hold = Hold {
            id: column(row, "id")?,
            target_id: column(row, "parent")?,
            editions: column::<Json<EditionChoice>>(row, "facts")?,
            pickup_branch_id: column(row, "branch")?,
            patron_id: column(row, "party")?,
            item_id: column(row, "partner")?,
            status: column(row, "state")?,
            volume: column(row, "volume")?,
            expires_at: column(row, "ends")?,
            sleeps_until: column(row, "starts")?,
            placed_at: column(row, "placed")?,
            ..Hold::default()
        };
        Ok(Self::of(&hold, now))
    }
}

impl Stock {
    pub async fn of(sql: &dyn Reader, family: Id, now: Timestamp) -> Result<Self> {
        Ok(Self::of_each(sql, &[family], now).await?.remove(&family).unwrap_or_default())
    }

    pub async fn of_each(sql: &dyn Reader, families: &[Id], now: Timestamp) -> Result<FxHashMap<Id, Self>> {
        let mut stocks = FxHashMap::<Id, Self>::default();
        for row in sql.fetch(sql!(STOCK).of(families)).await? {
            let stock = stocks.entry(column(&row, "owner")?).or_default();
            match column::<Id>(&row, "id")?.kind() {
                Kind::Item => stock.copies.push(Copy::from_row(&row)?),
                _ => stock.claims.push(Claim::from_row(&row, now)?),
            }
        }
        for stock in stocks.values_mut() {
            stock.copies.sort_unstable_by_key(|copy| copy.id);
            stock.claims.sort_unstable_by_key(|claim| (claim.placed_at, claim.id));
        }
        Ok(stocks)
    }

    pub fn first_in_line(&self, copy: &Copy) -> Option<&Claim> {
        self.active().find(|claim| claim.fits(copy))
    }

    /// From 1, among the waiting holds that could take the same copies. Paused ones keep their places.
    pub fn position(&self, hold: Id) -> Option<usize> {
        let waiting: Vec<&Claim> = self.claims.iter().filter(|claim| claim.status == HoldStatus::Waiting).collect();
        let place = waiting.iter().position(|claim| claim.id == hold)?;
        let own = waiting[place];
        let wanted: Vec<&Copy> = self.copies.iter().filter(|copy| own.fits(copy)).collect();
        let is_rival = |other: &Claim| match wanted.is_empty() {
            true => (other.target, &other.volume) == (own.target, &own.volume),
            false => wanted.iter().any(|copy| other.fits(copy)),
        };
        Some(1 + waiting[..place].iter().filter(|other| is_rival(other)).count())
    }

    /// Whether lending a copy to a patron would leave someone ahead of them without one.
    pub fn is_owed_to_others(&self, copy: &Copy, patron: Option<Id>) -> bool {
        let is_own = |claim: &&Claim| Some(claim.patron) == patron;
        let ahead = self.claims.iter().take_while(|claim| !(is_own(claim) && claim.fits(copy)));
        let ahead: Vec<&Claim> = ahead.filter(|claim| claim.is_active && !is_own(claim)).collect();
        if !ahead.iter().any(|claim| claim.fits(copy)) {
            return false;
        }
        let mut pool: Vec<&Copy> = self.spare().filter(|other| other.id != copy.id).collect();
        let without = pair(&ahead, &pool).len();
        pool.push(copy);
        pair(&ahead, &pool).len() > without
    }

    /// How many of some copies could be lent now, one after the other, to people who have no hold.
    pub fn lendable(&self, is_chosen: impl Fn(&Copy) -> bool) -> usize {
        let is_offered = |copy: &Copy| copy.status == ItemStatus::Available && is_chosen(copy);
        let claims: Vec<&Claim> = self.active().collect();
        let (all, rest): (Vec<&Copy>, Vec<&Copy>) =
            (self.spare().collect(), self.spare().filter(|copy| !is_offered(copy)).collect());
        all.len() - rest.len() - (pair(&claims, &all).len() - pair(&claims, &rest).len())
    }

    /// How many holds a copy serves, is named by, or alone could fill.
    pub fn depending_on(&self, copy: Id) -> usize {
        let depends = |claim: &&Claim| {
            let fitting = self.copies.iter().filter(|it| claim.fits(it)).map(|it| it.id);
            claim.item == Some(copy) || claim.target == copy || fitting.eq([copy])
        };
        self.claims.iter().filter(depends).count()
    }

    /// The copy to fetch for each hold that can have one.
    pub fn to_fetch(&self) -> Vec<(&Claim, &Copy)> {
        pair(&self.active().collect::<Vec<_>>(), &self.spare().collect::<Vec<_>>())
    }

    /// The copies that anyone could borrow now.
    pub fn free(&self) -> Vec<&Copy> {
        let asked_for: Vec<Id> = self.to_fetch().iter().map(|(_, copy)| copy.id).collect();
        let is_owed = |copy: &Copy| asked_for.contains(&copy.id) && self.is_owed_to_others(copy, None);
        self.spare().filter(|copy| copy.status == ItemStatus::Available && !is_owed(copy)).collect()
    }

    fn active(&self) -> impl Iterator<Item = &Claim> {
        self.claims.iter().filter(|claim| claim.is_active)
    }

    fn spare(&self) -> impl Iterator<Item = &Copy> {
        self.copies.iter().filter(|copy| copy.is_spare())
    }
}

/// Gives copies to as many claims as can have one, the earlier first, and where it can from their own branch.
fn pair<'a>(claims: &[&'a Claim], copies: &[&'a Copy]) -> Vec<(&'a Claim, &'a Copy)> {
    /// Takes a copy that is free, or one whose taker can do with another.
    fn serve<'a>(claim: &'a Claim, copies: &[&Copy], takers: &mut [Option<&'a Claim>], tried: &mut [bool]) -> bool {
        let fitting: Vec<usize> = (0..copies.len()).filter(|it| !tried[*it] && claim.fits(copies[*it])).collect();
        let free =
            fitting.iter().filter(|it| takers[**it].is_none()).min_by_key(|it| copies[**it].branch != claim.pickup);
        let found = free.copied().or_else(|| {
            fitting.iter().for_each(|it| tried[*it] = true);
            fitting.into_iter().find(|it| takers[*it].is_some_and(|taker| serve(taker, copies, takers, tried)))
        });
        found.inspect(|it| takers[*it] = Some(claim)).is_some()
    }

    let (mut takers, mut served) = (vec![None; copies.len()], 0);
    for claim in claims {
        if served < copies.len() && serve(claim, copies, &mut takers, &mut vec![false; copies.len()]) {
            served += 1;
        }
    }
    takers.into_iter().zip(copies).filter_map(|(taker, copy)| Some((taker?, *copy))).collect()
}
