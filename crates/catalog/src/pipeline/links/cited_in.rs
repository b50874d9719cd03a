//! Derives the references that the record of a cited edition states, by naming a publication that cites it.
//!
//! The cited end is known from the start. The reference is hidden until the citing work is in the catalog.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use stemma_db::Result;
use stemma_matching::edition::Editions;
use stemma_matching::keys::Key;
use stemma_matching::links::{Candidates, citing_keys};
use stemma_model::description::Description;
use stemma_model::entity::{End, Entity, Reference};
use stemma_model::id::{Id, Kind};
use stemma_model::link::StatedCitation;
use stemma_model::visibility::{Viewer, Visibility};

use super::{ends, visibility};
use crate::decisions::field;
use crate::store::Direction;
use crate::workspace::Workspace;

/// What has been found for each citing publication. One bibliography is often named by thousands of records.
#[derive(Default)]
pub struct CitingWorks(FxHashMap<(String, Vec<Key>, bool), Found>);

/// The citing work, if the catalog has it, and the keys under which it was looked for.
type Found = (Option<End>, Vec<Key>);

/// Replaces the stated references to `former_works` by those that the editions now state, and returns the latter.
pub async fn replace_stated(
    workspace: &mut Workspace<'_>,
    editions: &Editions,
    former_works: &[Id],
) -> Result<Vec<Id>> {
    let mut reusable = BTreeMap::new();
    for id in workspace.load_links(Direction::To, former_works, Kind::Reference).await? {
        if let Some(Reference { cited_in: Some(stated), cited: Some(cited), .. }) = workspace.get::<Reference>(id) {
            reusable.insert((cited.instance.unwrap_or(cited.work), stated.text.clone(), stated.location.clone()), id);
        }
    }

    let mut references = Vec::new();
    for (&member, edition) in editions {
        if !workspace.exists(member) {
            continue;
        }
        for stated in &edition.description.cited_in {
            let reused = reusable.remove(&(member, stated.text.clone(), stated.location.clone()));
            let reused = reused.or_else(|| workspace.former_ids.take_citation(member, stated));
            let id = workspace.id_or_new(reused, Kind::Reference).await?;
            let reference = Reference {
                source: edition.source().into(),
                cited_text: entry_text(&edition.description),
                cited: Some(workspace.entities().end(member)),
                cited_in: Some(Box::new(stated.clone())),
                ..workspace.get::<Reference>(id).cloned().unwrap_or_default()
            };
            workspace.put(id, Entity::Reference(reference));
            references.push(id);
        }
    }
    for id in reusable.into_values() {
        workspace.retire(id, None);
    }
    Ok(references)
}

/// Writes the cited edition as an entry of the citing work's bibliography: `Marsh, Lena. River birds. 1990`.
fn entry_text(description: &Description) -> String {
    let creator = description.work.contributions.iter().find(|it| it.primary).map(|it| it.agent.label.clone());
    let title = description.edition.titles.first().map(|title| title.display());
    let parts = [creator, title, description.edition.year().map(|year| year.to_string())];
    Vec::from_iter(parts.iter().flatten().map(|part| part.trim_end_matches('.'))).join(". ")
}

/// Sets the citing end of a stated reference.
pub async fn resolve(workspace: &mut Workspace<'_>, id: Id, known: &mut CitingWorks) -> Result<()> {
    let Some(reference) = workspace.get::<Reference>(id).cloned() else { return Ok(()) };
    let (Some(stated), Some(cited)) = (&reference.cited_in, reference.cited) else { return Ok(()) };
    let (mut citing, mut keys) = known.find(workspace, stated, Viewer::Public).await?;
    let mut is_public = true;
    if workspace.has_suppressed().await? {
        is_public = citing.is_some() && visibility::public_end(workspace, Some(cited)).await? == Some(cited);
        if citing.is_none() {
            (citing, keys) = known.find(workspace, stated, Viewer::Staff).await?;
        }
    }

    let decisions = workspace.decisions(id);
    let citing = citing.filter(|end| end.work != cited.work && !decisions.has(field::DELETED));
    let visibility = if is_public || citing.is_none() { Visibility::Public } else { Visibility::Suppressed };
    let position = decisions.get(field::POSITION)?;
    workspace.set_keys(id, keys);
    workspace.put(id, Entity::Reference(Reference { citing, position, visibility, ..reference }));
    Ok(())
}

impl CitingWorks {
    /// Returns the publication, and the keys of the editions whose arrival or change may alter the result.
    async fn find(
        &mut self,
        workspace: &mut Workspace<'_>,
        stated: &StatedCitation,
        viewer: Viewer,
    ) -> Result<(Option<End>, Vec<Key>)> {
        let (numbers, titles) = citing_keys(stated);
        let question = (stated.text.clone(), numbers.clone(), viewer == Viewer::Public);
        if let Some(answer) = self.0.get(&question) {
            return Ok(answer.clone());
        }
        // No work has this id, so none is left out for being the one that states the entry.
        let no_work = Id::new(Kind::Work, 0);
        let (entry, mut keys) = ends::match_entry(workspace, &stated.text, no_work, viewer).await?;
        keys.extend(numbers.iter().chain(&titles));

        let owners = workspace.owners(&keys, Kind::MEMBERS).await?;
        workspace.load(&owners.all()).await?;
        let entities = workspace.entities();
        let owners = owners.filtered(|id| viewer == Viewer::Staff || !entities.is_suppressed(id));
        let by_keys = |keys: &[Key]| Candidates { owners: &owners, entities }.find_by_number(keys, "");
        let answer = (by_keys(&numbers).or(entry.cited).or_else(|| by_keys(&titles)), keys);
        self.0.insert(question, answer.clone());
        Ok(answer)
    }
}
