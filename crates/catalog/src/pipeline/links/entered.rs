//! Derives the links that catalogers have entered by hand.

use serde_json::Value;
use stemma_db::Result;
use stemma_matching::links::EntryMatch;
use stemma_model::entity::{End, Entity, Reference, Relation};
use stemma_model::id::{Id, Kind};

use super::ends;
use crate::decisions::{Decisions, field};
use crate::workspace::Workspace;

/// Whether a link was entered by hand. That includes one whose entry is being undone, and so has no decisions left.
pub fn is_entered(workspace: &Workspace<'_>, id: Id) -> bool {
    workspace.get::<Relation>(id).is_some_and(|relation| relation.source.is_empty())
        || workspace.get::<Reference>(id).is_some_and(|reference| reference.source.is_empty())
        || workspace.decisions(id).has(field::ENTERED)
}

/// Derives a link from its decisions, or retires it if it has been deleted or has lost the work that it runs from.
pub async fn derive(workspace: &mut Workspace<'_>, id: Id) -> Result<()> {
    let decisions = workspace.decisions(id).clone();
    let given_from = decisions.get::<End>(field::FROM)?;
    let given_to = decisions.get::<Option<End>>(field::TO)?.flatten();
    let from = ends::follow(workspace, given_from).await?.filter(|_| !decisions.has(field::DELETED));

    let (found, mut keys) = if id.kind() == Kind::Reference
        && !decisions.has(field::TO)
        && let Some(text) = decisions.raw(field::ENTERED).and_then(Value::as_str)
        && let Some(from) = from
    {
        ends::match_entry(workspace, text, from.work).await?
    } else {
        (EntryMatch { cited: ends::follow(workspace, given_to).await?, proposed: Vec::new() }, Vec::new())
    };
    keys.extend(ends::id_keys(&[given_from, given_to, from, found.cited]));

    let entity = match from {
        Some(from) if id.kind() == Kind::Relation => relation(&decisions, from, found.cited)?,
        Some(from) => reference(&decisions, from, found)?,
        None => None,
    };
    match entity {
        Some(entity) => workspace.put(id, entity),
        None if workspace.exists(id) => workspace.retire(id, None),
        None => {}
    }
    // A retired link has keys too, so that it returns when its work does.
    workspace.set_keys(id, keys);
    Ok(())
}

fn relation(decisions: &Decisions, from: End, to: Option<End>) -> Result<Option<Entity>> {
    let Some(stated) = decisions.get(field::ENTERED)? else { return Ok(None) };
    Ok(Some(Entity::Relation(Box::new(Relation { source: String::new(), stated, from, to, series: None }))))
}

fn reference(decisions: &Decisions, citing: End, found: EntryMatch) -> Result<Option<Entity>> {
    let Some(cited_text) = decisions.get(field::ENTERED)? else { return Ok(None) };
    Ok(Some(Entity::Reference(Reference {
        source: String::new(),
        citing_text: String::new(),
        cited_text,
        citing: Some(citing),
        cited: found.cited,
        position: decisions.raw(field::POSITION).and_then(|it| it.as_u64()?.try_into().ok()),
        proposed: found.proposed,
    })))
}
