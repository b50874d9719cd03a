//! The part of a family that the public sees.
//!
//! Suppressed editions are grouped like any others, so hiding one moves nothing. The public versions of their works and
//! hubs are then composed from the other editions alone.

use stemma_matching::grouping::{Family, Member};
use stemma_model::id::{Id, Kind};

use crate::pipeline::ids::AssignedFamily;
use crate::workspace::Workspace;

pub struct PublicFamily<'a> {
    pub family: Family<'a>,
    /// The family's hub, if it would have one without its suppressed editions.
    pub hub: Option<Id>,
    /// The id of each of the public works, in order.
    pub work_ids: Vec<Id>,
    parts: Vec<bool>,
}

impl<'a> PublicFamily<'a> {
    /// Returns `None` if the family has no suppressed edition.
    pub fn of(workspace: &Workspace<'_>, assigned: &AssignedFamily<'a>) -> Option<Self> {
        let is_edition = |member: &Member<'_>| member.id.kind() == Kind::Instance;
        let is_suppressed = |member: &Member<'_>| is_edition(member) && member.edition.description.suppressed;
        if !assigned.family.members().any(|member| is_suppressed(&member)) {
            return None;
        }
        let mut works = Vec::new();
        for (id, members) in assigned.works() {
            let public: Vec<Member<'a>> = members.iter().copied().filter(|it| !is_suppressed(it)).collect();
            // A work that was entered by hand is suppressed too, once it has editions and all of them are.
            if public.len() == members.len() || public.iter().any(is_edition) {
                works.push((id, public));
            }
        }
        // Matching lists works by their earliest editions, and the earliest public edition may be a later one.
        works.sort_by_key(|(_, members)| members[0].order());

        let (work_ids, works): (Vec<Id>, Vec<Vec<Member<'a>>>) = works.into_iter().unzip();
        let family = Family { works };
        let has_hub = !work_ids.is_empty() && family.has_hub(|hub| workspace.decisions(hub).is_entered_and_live());
        Some(Self { parts: family.parts(), family, hub: assigned.hub.filter(|_| has_hub), work_ids })
    }

    /// Whether a work is a part, judged by the public editions alone.
    pub fn is_part(&self, work: Id) -> bool {
        self.work_ids.iter().position(|id| *id == work).is_some_and(|position| self.parts[position])
    }

    /// Returns the public members of a work, or `None` if the work is suppressed.
    pub fn members_of(&self, work: Id) -> Option<&[Member<'a>]> {
        self.work_ids.iter().position(|id| *id == work).map(|position| &self.family.works[position][..])
    }
}
