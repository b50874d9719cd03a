//! What the hold queue needs to know of a copy and of a hold.

use stemma_model::entity::EditionSummary;
use stemma_model::id::{Id, Kind};
use stemma_model::shelving::EditionChoice;
use stemma_model::text::fold;
use stemma_model::time::Timestamp;
use stemma_model::visibility::Viewer;

use crate::tables::{Hold, HoldStatus, Item, ItemCondition, Whereabouts};

/// A copy's status as readers see it, which combines its kind, its condition and its whereabouts.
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
    OnLoanElsewhere,
    OnOrder,
    InProcess,
    Restricted,
    Unavailable,
}

#[derive(Clone, Debug)]
pub struct ItemSummary {
    pub id: Id,
    pub work: Option<Id>,
    pub edition: Option<EditionSummary>,
    pub branch: Id,
    pub shelf: Option<Id>,
    pub item_type: Option<Id>,
    pub status: ItemStatus,
    /// Whether the copy is physical and has no lasting mark against lending it.
    pub circulates: bool,
    /// Whether the copy itself is hidden from the public, whatever its edition is.
    pub is_hidden: bool,
    /// The volume, folded for comparison.
    pub volume: Option<String>,
    pub hold: Option<Id>,
    pub due_at: Option<Timestamp>,
}

/// An edition that is bound in a copy of another.
#[derive(Clone, Debug)]
pub struct Binding {
    pub edition: EditionSummary,
    pub work: Option<Id>,
    pub copy: Id,
    /// The family that the copy is lent and held under.
    pub copy_family: Id,
}

#[derive(Clone, Debug)]
pub struct QueuedHold {
    pub id: Id,
    pub patron: Id,
    pub target: Id,
    pub editions: EditionChoice,
    /// The volume, folded for comparison.
    pub volume: Option<String>,
    pub pickup: Id,
    pub status: HoldStatus,
    pub item: Option<Id>,
    /// Whether the hold is waiting and would take a copy now.
    pub is_active: bool,
    pub queued_at: Timestamp,
}

impl ItemStatus {
    /// Whether the copy counts among the library's holdings.
    pub fn is_held(self) -> bool {
        !matches!(self, Self::Lost | Self::Withdrawn)
    }
}

impl Item {
    pub fn status(&self) -> ItemStatus {
        match (self.whereabouts, self.mark) {
            (Whereabouts::OnLoan, _) => ItemStatus::OnLoan,
            (_, ItemCondition::Lost) => ItemStatus::Lost,
            (_, ItemCondition::Withdrawn | ItemCondition::DisposedOf) => ItemStatus::Withdrawn,
            (Whereabouts::OnLoanElsewhere, _) => ItemStatus::OnLoanElsewhere,
            (Whereabouts::InTransit, _) => ItemStatus::InTransit,
            (Whereabouts::OnHoldShelf, _) => ItemStatus::OnHoldShelf,
            (_, ItemCondition::Damaged) => ItemStatus::Damaged,
            (_, ItemCondition::OnOrder) => ItemStatus::OnOrder,
            (_, ItemCondition::InProcess) => ItemStatus::InProcess,
            (_, ItemCondition::Restricted) => ItemStatus::Restricted,
            (_, ItemCondition::Unavailable) => ItemStatus::Unavailable,
            _ if self.kind.is_digital() => ItemStatus::Online,
            (_, ItemCondition::ReferenceOnly) => ItemStatus::Reference,
            _ if self.has_reference_type => ItemStatus::Reference,
            (_, ItemCondition::Circulating) => ItemStatus::Available,
        }
    }
}

impl From<&Item> for ItemSummary {
    fn from(item: &Item) -> Self {
        Self {
            id: item.id,
            work: item.work_id,
            edition: item.edition.clone().map(|it| it.0),
            branch: item.branch_id,
            shelf: item.shelf_id,
            item_type: item.item_type_id,
            status: item.status(),
            circulates: item.mark.will_circulate() && !item.has_reference_type && !item.kind.is_digital(),
            is_hidden: item.is_hidden,
            volume: item.volume.as_deref().map(volume_key),
            hold: item.hold_id,
            due_at: item.due_at,
        }
    }
}

impl ItemSummary {
    /// Whether the target is this copy, or its edition, work or hub. The target must be in the copy's family.
    pub fn is_of(&self, target: Id) -> bool {
        target.kind() == Kind::Hub || [Some(self.id), self.work, self.edition_id()].contains(&Some(target))
    }

    /// Whether the target is a hub, and the copy has only one volume or part of its creation.
    pub fn is_only_part_of(&self, target: Id) -> bool {
        target.kind() == Kind::Hub && self.edition.as_ref().is_some_and(|edition| edition.is_part)
    }

    /// Whether a viewer may know of the copy, as [`Item::is_seen_by`] says of its whole row.
    pub fn is_seen_by(&self, viewer: Viewer) -> bool {
        let is_suppressed = self.edition.as_ref().is_some_and(|edition| edition.suppressed);
        viewer == Viewer::Staff || !(is_suppressed || self.is_hidden)
    }

    pub fn edition_id(&self) -> Option<Id> {
        self.edition.as_ref().map(|edition| edition.id)
    }

    /// Whether the copy could be fetched for a hold.
    pub fn is_spare(&self) -> bool {
        self.circulates && self.hold.is_none() && matches!(self.status, ItemStatus::Available | ItemStatus::OnHoldShelf)
    }
}

impl Binding {
    /// Whether the target is the bound edition, or its work or hub, and a viewer may know that it is bound there.
    pub fn is_of(&self, target: Id, viewer: Viewer) -> bool {
        (viewer == Viewer::Staff || !self.edition.suppressed)
            && (target.kind() == Kind::Hub || target == self.edition.id || Some(target) == self.work)
    }
}

impl QueuedHold {
    pub fn of(hold: &Hold, now: Timestamp) -> Self {
        let is_wanted = hold.sleeps_until.is_none_or(|it| it <= now) && hold.expires_at.is_none_or(|it| it >= now);
        Self {
            id: hold.id,
            patron: hold.patron_id,
            target: hold.target_id,
            editions: hold.editions.0.clone(),
            volume: hold.volume.as_deref().map(volume_key),
            pickup: hold.pickup_branch_id,
            status: hold.status,
            item: hold.item_id,
            is_active: hold.status == HoldStatus::Waiting && is_wanted,
            queued_at: hold.queued_at.unwrap_or(hold.placed_at),
        }
    }

    /// Returns all that decides which copies fit the hold.
    pub(crate) fn wish(&self) -> (Id, &EditionChoice, Option<&str>) {
        (self.target, &self.editions, self.volume.as_deref())
    }

    /// Whether the copy is of an edition that the hold accepts, whatever its volume and its condition.
    ///
    /// A hold on a hub is for the whole creation, so it takes no edition of a part.
    pub fn accepts_edition_of(&self, copy: &ItemSummary) -> bool {
        let is_admitted = copy.edition.as_ref().is_none_or(|edition| self.editions.admits(edition));
        copy.is_of(self.target) && is_admitted && !copy.is_only_part_of(self.target)
    }

    /// Whether the copy is what the hold asks for, whatever its condition.
    pub fn wants(&self, copy: &ItemSummary) -> bool {
        self.target == copy.id || (self.volume == copy.volume && self.accepts_edition_of(copy))
    }

    /// Whether the copy could fill the hold.
    pub fn fits(&self, copy: &ItemSummary) -> bool {
        copy.circulates && self.wants(copy)
    }

    /// Whether the copy is set aside for the hold, or fits a hold that has none yet.
    pub fn may_be_served_by(&self, copy: &ItemSummary) -> bool {
        match self.item {
            Some(item) => item == copy.id,
            None => self.fits(copy),
        }
    }
}

/// Folds a volume's designation, so that `v.1`, `Vol. 1` and `1` are equal.
fn volume_key(volume: &str) -> String {
    let folded = fold(volume);
    let rest = ["volume", "vol", "v"].iter().find_map(|word| folded.strip_prefix(word));
    let number = rest.map(str::trim_start).filter(|rest| rest.starts_with(|it: char| it.is_ascii_digit()));
    number.unwrap_or(&folded).into()
}
