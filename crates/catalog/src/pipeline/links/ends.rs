//! Finds the end of a link that is given by an id, or by the text of an entry in a bibliography.

use stemma_db::Result;
use stemma_matching::keys::Key;
use stemma_matching::links::{BibliographyEntry, Candidates, EntryMatch};
use stemma_model::distinct;
use stemma_model::entity::{End, Instance, Work};
use stemma_model::id::{Id, Kind};
use stemma_model::visibility::Viewer;

use crate::workspace::Workspace;

/// Returns where an end now is, after any redirects: with its edition if that still exists, or else with its work.
pub async fn follow(workspace: &mut Workspace<'_>, end: Option<End>) -> Result<Option<End>> {
    let Some(End { work, instance }) = end else { return Ok(None) };
    if let Some(instance) = instance
        && let Some(instance) = workspace.follow_redirects(instance).await?
    {
        return Ok(workspace.get::<Instance>(instance).map(|it| End { work: it.work, instance: Some(instance) }));
    }
    Ok(workspace.follow_redirects(work).await?.map(|work| End { work, instance: None }))
}

/// Returns the keys by which a link is found again when the works or editions at some ends change.
pub fn id_keys(ends: &[Option<End>]) -> impl Iterator<Item = Key> {
    ends.iter().flatten().flat_map(|end| [Some(end.work), end.instance]).flatten().map(Key::entity)
}

/// Matches the text of an entry. Also returns the keys of the editions whose arrival or change may alter the result.
pub async fn match_entry(
    workspace: &mut Workspace<'_>,
    text: &str,
    citing_work: Id,
    viewer: Viewer,
) -> Result<(EntryMatch, Vec<Key>)> {
    let entry = BibliographyEntry::parse(text);
    let keys = entry.keys();

    let mut owners = workspace.owners(&keys, Kind::MEMBERS).await?;
    let members = owners.all();
    workspace.load(&members).await?;
    let works = distinct(members.iter().map(|id| workspace.entities().end(*id).work));
    workspace.load(&works).await?;
    let agents =
        distinct(works.iter().filter_map(|id| workspace.get::<Work>(*id)).flat_map(BibliographyEntry::contributors));
    workspace.load(&agents).await?;

    if viewer == Viewer::Public {
        owners = owners.filtered(|id| !workspace.entities().is_suppressed(id));
    }
    let found = entry.find(citing_work, Candidates { owners: &owners, entities: workspace.entities() });
    Ok((found, keys))
}
