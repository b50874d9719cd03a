//! Relations and references: finding the works at their ends, now or whenever those arrive.

mod by_hand;
mod entry;
pub mod stated;

use rustc_hash::FxHashMap;

use super::grouping::Editions;
use super::headings::Headings;
use super::keys::Key;
use super::lookup::Owners;
use super::store::{self, Direction};
use super::workspace::Workspace;
use stemma_db::Result;
use stemma_model::codes::Term;
use stemma_model::distinct;
use stemma_model::entity::{End, Entity, Instance, Reference, Relation, Work};
use stemma_model::id::{Id, Kind};
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::link::{RelationKind, StatedLink};
use stemma_model::text::fold;

/// Makes the editions' relations those that their records state, and returns them. Others of `former_works` go.
pub async fn restate(
    workspace: &mut Workspace<'_>,
    headings: &Headings,
    editions: &Editions,
    former_works: &[Id],
) -> Result<Vec<Id>> {
    let stored = store::links(workspace.write.sql(), Direction::From, former_works, Kind::Relation.only()).await?;
    let mut stored: Vec<Id> = stored.into_iter().map(|link| link.id).collect();
    workspace.load(&stored).await?;
    stored.retain(|id| !by_hand::is_one(workspace, *id));
    let mut unmatched: FxHashMap<(Id, RelationKind, String), Vec<Id>> = FxHashMap::default();
    for (id, relation) in stored.iter().rev().filter_map(|id| Some((*id, workspace.get::<Relation>(*id)?))) {
        unmatched
            .entry((
                relation.from.instance.unwrap_or(relation.from.work),
                relation.stated.kind,
                fold(&relation.stated.label),
            ))
            .or_default()
            .push(id);
    }

    let mut relations = Vec::new();
    for (&member, edition) in editions {
        if !workspace.exists(member) {
            continue;
        }
        let from = workspace.end(member);
        for stated in &edition.description.links {
            let id = match unmatched.get_mut(&(member, stated.kind, fold(&stated.label))).and_then(Vec::pop) {
                Some(id) => id,
                None => workspace.new_id(Kind::Relation).await?,
            };
            let old = workspace.get::<Relation>(id);
            let relation = Relation {
                source: edition.source().into(),
                stated: stated.clone(),
                from,
                to: old.and_then(|old| old.to),
                series: stated.series.as_ref().and_then(|series| headings.id(series)),
            };
            if old.is_none_or(|old| old.stated != *stated) {
                workspace.set_keys(id, relation_keys(&relation).concat());
            }
            workspace.put(id, Entity::Relation(Box::new(relation)));
            relations.push(id);
        }
    }
    unmatched.into_values().flatten().for_each(|id| workspace.retire(id, None));
    Ok(relations)
}

/// Looks again for the ends of some links.
pub async fn resolve(workspace: &mut Workspace<'_>, links: &[Id]) -> Result<()> {
    workspace.load(links).await?;
    let (entered, links): (Vec<Id>, Vec<Id>) = links.iter().partition(|id| by_hand::is_one(workspace, **id));
    for id in entered {
        by_hand::put(workspace, id).await?;
    }
    let keys_of = |id: &Id| match (workspace.get::<Relation>(*id), workspace.get::<Reference>(*id)) {
        (Some(relation), _) => relation_keys(relation),
        (_, Some(reference)) => reference_keys(reference),
        _ => Default::default(),
    };
    let keys: Vec<[Vec<Key>; 2]> = links.iter().map(keys_of).collect();
    let owners = workspace.owners(&keys.concat().concat(), Kind::MEMBERS).await?;
    let editions = owners.all();
    workspace.load(&editions).await?;
    let works = editions.iter().filter_map(|id| workspace.get::<Instance>(*id)).map(|instance| instance.work);
    let origins = links.iter().filter_map(|id| workspace.get::<Relation>(*id)).map(|relation| relation.from.work);
    let works = distinct(works.chain(origins));
    workspace.load(&works).await?;

    for (&id, [first, second]) in links.iter().zip(&keys) {
        let finder = Finder { workspace, owners: &owners };
        if let Some(relation) = workspace.get::<Relation>(id) {
            let to = finder
                .by_number(first, &relation.source, relation.from.instance)
                .or_else(|| finder.by_name(second, relation));
            if to != relation.to {
                workspace.put(id, Entity::Relation(Box::new(Relation { to, ..relation.clone() })));
            }
        } else if let Some(reference) = workspace.get::<Reference>(id) {
            if let Some(ends) = stated::ends(reference) {
                let found = stated::by_names(&finder, reference, &ends);
                stated::put(workspace, id, found, &ends).await?;
                continue;
            }
            let (citing, cited) =
                (finder.by_number(first, &reference.source, None), finder.by_number(second, &reference.source, None));
            let found = Reference { citing, cited, position: None, ..reference.clone() };
            by_hand::put_reference(workspace, id, found).await?;
        }
    }
    Ok(())
}

/// The keys of the citing end, and those of the cited.
pub fn reference_keys(reference: &Reference) -> [Vec<Key>; 2] {
    if let Some(ends) = stated::ends(reference) {
        return stated::keys(reference, &ends);
    }
    [&reference.citing_text, &reference.cited_text].map(|text| Key::of_citation_end(&reference.source, text))
}

/// By the normalized identifier where there is one, so that two spellings of a DOI are one citation.
pub fn identity(source: &str, ends: &[Vec<Key>; 2]) -> Key {
    let [citing, cited] = ends.each_ref().map(|keys| keys[keys.len() - 1]);
    Key::citation(source, citing, cited)
}

/// The keys of the numbers that a relation gives, and those of its words.
fn relation_keys(relation: &Relation) -> [Vec<Key>; 2] {
    let StatedLink { kind, target, .. } = &relation.stated;
    let named = match kind {
        // Its words are the work's own.
        RelationKind::OtherFormat => Vec::new(),
        // A series is often named after its first book.
        RelationKind::InSeries => Key::of_named_serial(target).into_iter().collect(),
        _ => Key::of_named_target(target),
    };
    [Key::of_target(&relation.source, target), named]
}

struct Finder<'a, 'w> {
    workspace: &'a Workspace<'w>,
    owners: &'a Owners,
}

impl Finder<'_, '_> {
    /// The editions and hand-entered works that have a key, with their identifiers.
    fn holders(&self, key: Key) -> impl Iterator<Item = (End, &[Identifier])> {
        self.owners.of(key).iter().filter_map(|&id| match self.workspace.get::<Instance>(id) {
            Some(it) => Some((End { work: it.work, instance: Some(id) }, &it.description.identifiers[..])),
            None => self.workspace.exists(id).then_some((End { work: id, instance: None }, &[][..])),
        })
    }

    /// The first number that names just one work, in the link's own source if it names any there.
    fn by_number(&self, keys: &[Key], source: &str, except: Option<Id>) -> Option<End> {
        keys.iter().find_map(|key| {
            let mut ends: Vec<End> = self
                .holders(*key)
                .map(|(end, _)| end)
                .filter(|end| except.is_none() || end.instance != except)
                .collect();
            let is_own = |end: &End| {
                let edition = end.instance.and_then(|id| self.workspace.get::<Instance>(id));
                edition.is_some_and(|it| it.records.iter().any(|record| record.source == source))
            };
            if ends.iter().any(is_own) {
                ends.retain(is_own);
            }
            one_work(&ends)
        })
    }

    /// An author and title name a whole family. The link leads to the work in it that fits best.
    fn by_name(&self, keys: &[Key], relation: &Relation) -> Option<End> {
        use RelationKind::*;
        let StatedLink { kind, target, .. } = &relation.stated;
        let from = self.workspace.get::<Work>(relation.from.work)?;
        let stays_in_family = matches!(kind, TranslationOf | TranslatedAs | OtherEdition);
        let fits = |(id, work): &(Id, &Work)| {
            let is_kin = work.hub.is_some() && work.hub == from.hub;
            *id != relation.from.work
                && (stays_in_family || !is_kin)
                && !(*kind == TranslationOf && work.is_translation)
        };
        let editions = keys.iter().flat_map(|key| self.holders(*key));
        let editions = editions.filter(|(_, identifiers)| !has_another_issn(identifiers, &target.identifiers));
        let works = distinct(editions.map(|(end, _)| end.work)).into_iter();
        let works: Vec<(Id, &Work)> = works.filter_map(|id| Some((id, self.workspace.get(id)?))).filter(fits).collect();
        if distinct(works.iter().map(|(id, work)| work.hub.unwrap_or(*id))).len() > 1 {
            return None;
        }
        let best = works.into_iter().min_by_key(|(id, work)| {
            let in_its_language = work.description.languages.first() == from.description.languages.first();
            let is_text = matches!(work.description.content_types.first(), Some(Term::Coded(code)) if code == "txt");
            let first_year = work.editions.first().and_then(|edition| edition.year).unwrap_or(i32::MAX);
            (*kind == HasPart && !in_its_language, work.is_translation, !is_text, first_year, *id)
        });
        best.map(|(work, _)| End { work, instance: None })
    }
}

/// The work that all the ends are of. It names an edition only if there is just one.
fn one_work(ends: &[End]) -> Option<End> {
    let (first, rest) = ends.split_first()?;
    rest.iter()
        .all(|end| end.work == first.work)
        .then_some(End { instance: first.instance.filter(|_| rest.is_empty()), ..*first })
}

/// Two journals may share a title, but not a number.
fn has_another_issn(candidate: &[Identifier], named: &[Identifier]) -> bool {
    fn issns(identifiers: &[Identifier]) -> Vec<&str> {
        identifiers.iter().filter(|it| it.valid && it.scheme == Scheme::Issn).map(|it| it.value.as_str()).collect()
    }
    let (candidate, named) = (issns(candidate), issns(named));
    !candidate.is_empty() && !named.is_empty() && !candidate.iter().any(|issn| named.contains(issn))
}
