//! The ids that an undo gives back to the links and headings which are derived again, and which no decision names.

use rustc_hash::{FxHashMap, FxHashSet};
use stemma_model::entity::{End, Entity, Reference};
use stemma_model::heading::Heading;
use stemma_model::id::Id;
use stemma_model::link::{LinkOrigin, RelationKind, StatedCitation, StatedLink};

/// What makes a derived entity the same as a retired one. A link's id is that of the edition or work that states it.
#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Relation { member: Id, kind: RelationKind, label: String, is_from_contents: bool },
    Citation { member: Id, text: String, location: Option<String> },
    Form(Box<Heading>),
}

impl Identity {
    fn of_relation(member: Id, link: &StatedLink) -> Self {
        let is_from_contents = link.origin == LinkOrigin::Contents;
        Self::Relation { member, kind: link.kind, label: link.label.clone(), is_from_contents }
    }

    fn of_citation(member: Id, citation: &StatedCitation) -> Self {
        Self::Citation { member, text: citation.text.clone(), location: citation.location.clone() }
    }

    fn of_form(form: &Heading) -> Self {
        Self::Form(Box::new(form.clone()))
    }
}

/// It is empty in any write but an undo. Each id is given out once.
#[derive(Default)]
pub struct FormerIds {
    ids: FxHashMap<Identity, Vec<Id>>,
    taken: FxHashSet<Id>,
}

impl FormerIds {
    /// Offers the id of a retired entity, given its last document.
    pub fn add(&mut self, id: Id, last: &Entity) {
        let member = |end: &End| end.instance.unwrap_or(end.work);
        let identities = match last {
            Entity::Relation(relation) => vec![Identity::of_relation(member(&relation.from), &relation.stated)],
            Entity::Reference(Reference { cited_in: Some(stated), cited: Some(cited), .. }) => {
                vec![Identity::of_citation(member(cited), stated)]
            }
            Entity::Named(named) => named.stated_forms().map(Identity::of_form).collect(),
            _ => Vec::new(),
        };
        for identity in identities {
            self.ids.entry(identity).or_default().push(id);
        }
    }

    pub fn take_relation(&mut self, member: Id, link: &StatedLink) -> Option<Id> {
        self.take(|| Identity::of_relation(member, link))
    }

    pub fn take_citation(&mut self, member: Id, citation: &StatedCitation) -> Option<Id> {
        self.take(|| Identity::of_citation(member, citation))
    }

    pub fn take_heading(&mut self, forms: &[&Heading]) -> Option<Id> {
        forms.iter().find_map(|form| self.take(|| Identity::of_form(form)))
    }

    fn take(&mut self, identity: impl FnOnce() -> Identity) -> Option<Id> {
        if self.ids.is_empty() {
            return None;
        }
        self.ids.get(&identity())?.iter().copied().find(|id| self.taken.insert(*id))
    }
}
