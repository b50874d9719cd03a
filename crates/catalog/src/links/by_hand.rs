//! Links that catalogers made, and their decisions about imported references.

use serde_json::Value;

use super::entry::{self, Found};
use super::reference_keys;
use crate::decisions::field;
use crate::keys::Key;
use crate::workspace::Workspace;
use stemma_db::Result;
use stemma_model::entity::{End, Entity, Instance, Reference, Relation};
use stemma_model::id::{Id, Kind};

/// Also one whose making is being undone.
pub fn is_one(workspace: &Workspace<'_>, id: Id) -> bool {
    let is_relation = workspace.get::<Relation>(id).is_some_and(|it| it.source.is_empty());
    let is_reference = workspace.get::<Reference>(id).is_some_and(|it| it.source.is_empty());
    is_relation || is_reference || workspace.decided(id).has(field::MADE)
}

pub async fn put(workspace: &mut Workspace<'_>, id: Id) -> Result<()> {
    let decided = workspace.decided(id).clone();
    let given = [decided.get::<End>(field::FROM)?, decided.get::<Option<End>>(field::TO)?.flatten()];
    let from = follow(workspace, given[0]).await?.filter(|_| !decided.has(field::DELETED));
    let found = match (id.kind(), decided.raw(field::MADE).and_then(Value::as_str), from) {
        (Kind::Reference, Some(text), Some(from)) if !decided.has(field::TO) => {
            entry::find(workspace, text, from.work).await?
        }
        _ => Found { sure: follow(workspace, given[1]).await?, ..Found::default() },
    };
    let to = found.sure;
    let entity = match id.kind() {
        Kind::Relation => decided.get(field::MADE)?.zip(from).map(|(stated, from)| {
            Entity::Relation(Box::new(Relation { source: String::new(), stated, from, to, series: None }))
        }),
        _ => decided.get(field::MADE)?.filter(|_| from.is_some()).map(|cited_text| {
            let position = decided.raw(field::POSITION).and_then(|it| it.as_u64()?.try_into().ok());
            Entity::Reference(Reference {
                source: String::new(),
                citing_text: String::new(),
                cited_text,
                citing: from,
                cited: to,
                position,
                proposed: found.proposed,
            })
        }),
    };
    match entity {
        Some(entity) => workspace.put(id, entity),
        None if workspace.exists(id) => workspace.retire(id, None),
        None => {}
    }
    // Even if it is gone, since it returns with its work.
    workspace.set_keys(id, [end_keys(given.into_iter().chain([from, to])), found.keys].concat());
    Ok(())
}

/// Puts an imported reference, with what catalogers have decided about it over what was `found` by its texts.
pub async fn put_reference(workspace: &mut Workspace<'_>, id: Id, mut found: Reference) -> Result<()> {
    let decided = workspace.decided(id).clone();
    if !decided.is_empty() {
        found.position = decided.get(field::POSITION)?;
        found.citing.take_if(|_| decided.has(field::DELETED));
    }
    if let Some(given) = decided.get::<Option<End>>(field::TO)? {
        found.cited = follow(workspace, given).await?;
        let ends = reference_keys(&found);
        let identity = super::identity(&found.source, &ends);
        workspace.set_keys(id, [ends.concat(), vec![identity], end_keys([given, found.cited])].concat());
    }
    workspace.put(id, Entity::Reference(found));
    Ok(())
}

/// Where an end is now: with its edition, or else with its work.
pub async fn follow(workspace: &mut Workspace<'_>, end: Option<End>) -> Result<Option<End>> {
    let Some(End { work, instance }) = end else { return Ok(None) };
    if let Some(instance) = instance
        && let Some(instance) = workspace.follow(instance).await?
    {
        return Ok(workspace.get::<Instance>(instance).map(|it| End { work: it.work, instance: Some(instance) }));
    }
    Ok(workspace.follow(work).await?.map(|work| End { work, instance: None }))
}

pub fn end_keys(ends: impl IntoIterator<Item = Option<End>>) -> Vec<Key> {
    ends.into_iter().flatten().flat_map(|end| [Some(end.work), end.instance]).flatten().map(Key::entity).collect()
}
