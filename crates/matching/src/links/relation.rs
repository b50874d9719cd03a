//! Finds the work that a relation leads to.

use stemma_model::codes::Term;
use stemma_model::distinct;
use stemma_model::entity::{End, Relation, Work};
use stemma_model::id::Id;
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::link::{RelationKind, StatedCitation, StatedLink, Target};

use super::candidates::Candidates;
use crate::keys::Key;

/// The keys of what a relation names.
pub struct RelationKeys {
    /// The keys of its numbers and URIs, the most reliable first.
    numbers: Vec<Key>,
    /// The keys of its author and title.
    names: Vec<Key>,
}

impl RelationKeys {
    pub fn of(relation: &Relation) -> Self {
        let StatedLink { kind, target, .. } = &relation.stated;
        let names = match kind {
            // Its author and title are those of the work that states it.
            RelationKind::OtherFormat => Vec::new(),
            // A series is often named after its first book, which must not be taken for it.
            RelationKind::InSeries => Key::of_named_serial(target).into_iter().collect(),
            _ => Key::of_named_target(target),
        };
        Self { numbers: Key::of_target(&relation.source, target), names }
    }

    pub fn all(&self) -> impl Iterator<Item = Key> {
        self.numbers.iter().chain(&self.names).copied()
    }

    /// Returns what the relation leads to by a number, or else by author and title. The work that states the relation
    /// must be loaded too.
    pub fn find_target(&self, relation: &Relation, candidates: Candidates<'_>) -> Option<End> {
        let by_number = candidates.find_by_number_except(&self.numbers, &relation.source, relation.from.instance);
        by_number.or_else(|| find_by_name(&self.names, relation, candidates))
    }
}

/// An author and title must fit just one family. The relation leads to the work in it that fits best.
fn find_by_name(keys: &[Key], relation: &Relation, candidates: Candidates<'_>) -> Option<End> {
    use RelationKind::{HasPart, OtherEdition, TranslatedAs, TranslationOf};
    let StatedLink { kind, target, .. } = &relation.stated;
    let origin = candidates.entities.get::<Work>(relation.from.work)?;

    let has_other_issn = |end: &End| {
        candidates.instance(*end).is_some_and(|it| issns_conflict(&it.description.identifiers, &target.identifiers))
    };
    let ends = keys.iter().flat_map(|key| candidates.ends(*key)).filter(|end| !has_other_issn(end));

    let may_stay_in_hub = matches!(kind, TranslationOf | TranslatedAs | OtherEdition);
    let mut works: Vec<(Id, &Work)> = Vec::new();
    for id in distinct(ends.map(|end| end.work)) {
        let Some(work) = candidates.entities.get::<Work>(id) else { continue };
        let is_in_same_hub = work.hub.is_some() && work.hub == origin.hub;
        let cannot_be_original = *kind == TranslationOf && work.is_translation;
        if id != relation.from.work && (may_stay_in_hub || !is_in_same_hub) && !cannot_be_original {
            works.push((id, work));
        }
    }
    let families = distinct(works.iter().map(|(id, work)| work.hub.unwrap_or(*id)));
    if families.len() > 1 {
        return None;
    }

    // A part is in the language of its whole. Any other relation means the original text.
    let best = works.into_iter().min_by_key(|(id, work)| {
        let has_same_language = work.description.languages.first() == origin.description.languages.first();
        (*kind == HasPart && !has_same_language, preference(*id, work))
    });
    best.map(|(work, _)| End { work, instance: None })
}

/// Returns a key by which the original text sorts before the other works of its family.
pub(super) fn preference(id: Id, work: &Work) -> impl Ord + use<> {
    let is_text = matches!(work.description.content_types.first(), Some(Term::Coded(code)) if code == "txt");
    let first_year = work.editions.first().and_then(|edition| edition.sort_year()).unwrap_or(i32::MAX);
    (work.is_part, work.is_translation, !is_text, first_year, id)
}

/// Returns the keys of a citing publication's numbers, and those of its text as the title of a work with no author.
pub fn citing_keys(citation: &StatedCitation) -> (Vec<Key>, Vec<Key>) {
    let target = Target { title: Some(citation.text.clone()), ..Target::default() };
    (citation.identifiers.iter().filter_map(Key::identifier).collect(), Key::of_named_target(&target))
}

/// Whether both sides have ISSNs and share none, as two journals with the same title do.
fn issns_conflict(one: &[Identifier], other: &[Identifier]) -> bool {
    let one = issns(one);
    let other = issns(other);
    !one.is_empty() && !other.is_empty() && !one.iter().any(|issn| other.contains(issn))
}

fn issns(identifiers: &[Identifier]) -> Vec<&str> {
    identifiers.iter().filter(|it| it.valid && it.scheme == Scheme::Issn).map(|it| it.value.as_str()).collect()
}
