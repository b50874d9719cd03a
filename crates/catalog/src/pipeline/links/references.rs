//! Finds the ends of imported references, and applies catalogers' decisions about them.

use stemma_db::Result;
use stemma_matching::keys::Key;
use stemma_matching::links::{Candidates, ReferenceKeys, decode_ends, find_named_end};
use stemma_matching::loaded::Owners;
use stemma_model::entity::{End, Entity, Reference};
use stemma_model::id::{Id, Kind};
use stemma_model::link::ReferenceEnds;
use stemma_model::visibility::{Viewer, Visibility};

use super::{ends, visibility};
use crate::decisions::field;
use crate::workspace::Workspace;

/// Sets both ends of an imported reference. The owners of its keys must be loaded.
///
/// `public_owners` is `None` if nothing is suppressed.
pub async fn resolve(
    workspace: &mut Workspace<'_>,
    id: Id,
    keys: &ReferenceKeys,
    owners: &Owners,
    public_owners: Option<&Owners>,
) -> Result<()> {
    let Some(stored) = workspace.get::<Reference>(id) else { return Ok(()) };
    let mut reference = Reference { visibility: Visibility::Public, ..stored.clone() };
    let mut further_keys = find_ends(workspace, id, &mut reference, keys, owners, Viewer::Staff).await?;
    if let Some(public_owners) = public_owners {
        let mut public = reference.clone();
        if let Some(more) = find_ends(workspace, id, &mut public, keys, public_owners, Viewer::Public).await? {
            further_keys.get_or_insert_default().extend(more);
        }
        reference = visibility::combine(workspace, reference, public).await?;
    }

    if let Some(further_keys) = further_keys {
        workspace.set_keys(id, [keys.stored(&reference.source), further_keys].concat());
    }
    workspace.put(id, Entity::Reference(reference));
    Ok(())
}

/// Finds the ends among the owners that a viewer sees. Returns the further keys to store, if there are any.
async fn find_ends(
    workspace: &mut Workspace<'_>,
    id: Id,
    reference: &mut Reference,
    keys: &ReferenceKeys,
    owners: &Owners,
    viewer: Viewer,
) -> Result<Option<Vec<Key>>> {
    let decisions = workspace.decisions(id).clone();
    let decided_cited = decisions.get::<Option<End>>(field::TO)?;
    let candidates = Candidates { owners, entities: workspace.entities() };
    reference.correct(decisions.get(field::TEXT)?);
    let mut may_match_text = decisions.has(field::TEXT);
    reference.proposed = Vec::new();

    // Ids and texts lead to further keys, which are stored so that the reference is found when their owners change.
    let mut further_keys: Option<Vec<Key>> = None;
    if let Some(names) = decode_ends(reference) {
        reference.citing = find_named_end(&reference.source, &names.citing, candidates);
        reference.cited = find_named_end(&reference.source, &names.cited, candidates);
        if names.citing_id.is_some() {
            reference.citing = ends::follow(workspace, citing_end_by_id(&names)).await?;
            further_keys = Some(ends::id_keys(&[reference.citing]).collect());
        }
        may_match_text |= names.may_match_text;
    } else {
        reference.citing = candidates.find_by_number(&keys.citing, &reference.source);
        reference.cited = candidates.find_by_number(&keys.cited, &reference.source);
    }
    if may_match_text && decided_cited.is_none() {
        let text_keys = match_text(workspace, reference, viewer).await?;
        further_keys.get_or_insert_default().extend(text_keys);
    }

    reference.position = decisions.get(field::POSITION)?;
    if decisions.has(field::DELETED) {
        // Without a citing end it is hidden, and it still keeps the next import from adding it again.
        reference.citing = None;
    }
    if let Some(decided_cited) = decided_cited {
        reference.cited = ends::follow(workspace, decided_cited).await?;
        further_keys = Some(ends::id_keys(&[reference.citing, decided_cited, reference.cited]).collect());
    }
    Ok(further_keys)
}

fn citing_end_by_id(names: &ReferenceEnds) -> Option<End> {
    let id = names.citing_id?;
    Some(End { work: id, instance: (id.kind() == Kind::Instance).then_some(id) })
}

/// Matches a reference by its text, if its names found only the citing end. Returns the keys of the text.
async fn match_text(workspace: &mut Workspace<'_>, reference: &mut Reference, viewer: Viewer) -> Result<Vec<Key>> {
    let (Some(citing), None) = (reference.citing, reference.cited) else { return Ok(Vec::new()) };
    let (found, keys) = ends::match_entry(workspace, &reference.cited_text, citing.work, viewer).await?;
    reference.cited = found.cited;
    reference.proposed = found.proposed;
    Ok(keys)
}
