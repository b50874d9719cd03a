//! Derives the links that catalogers have entered by hand.

use serde_json::Value;
use stemma_db::Result;
use stemma_matching::links::EntryMatch;
use stemma_model::entity::{End, Entity, Reference, Relation};
use stemma_model::id::{Id, Kind};
use stemma_model::link::LinkOrigin;
use stemma_model::visibility::{Viewer, Visibility};

use super::{ends, visibility};
use crate::decisions::{Decisions, field};
use crate::workspace::Workspace;

/// Whether a link was entered by hand. That includes one whose entry is being undone, and so has no decisions left.
pub fn is_entered(workspace: &Workspace<'_>, id: Id) -> bool {
    workspace.get::<Relation>(id).is_some_and(|it| it.source.is_empty() && it.stated.origin == LinkOrigin::Field)
        || workspace.get::<Reference>(id).is_some_and(|it| it.source.is_empty() && it.cited_in.is_none())
        || workspace.decisions(id).has(field::ENTERED)
}

/// Derives a link from its decisions, or retires it if it has been deleted or has lost the work that it runs from.
pub async fn derive(workspace: &mut Workspace<'_>, id: Id) -> Result<()> {
    let decisions = workspace.decisions(id).clone();
    let given_from = decisions.get::<End>(field::FROM)?;
    let given_to = decisions.get::<Option<End>>(field::TO)?.flatten();
    let from = ends::follow(workspace, given_from).await?.filter(|_| !decisions.has(field::DELETED));

    let text = decisions.raw(field::TEXT).or(decisions.raw(field::ENTERED));
    let text_to_match = text.and_then(Value::as_str).filter(|_| !decisions.has(field::TO));
    let (found, mut keys) = match (text_to_match, from) {
        (Some(text), Some(from)) => ends::match_entry(workspace, text, from.work, Viewer::Staff).await?,
        _ => (EntryMatch { cited: ends::follow(workspace, given_to).await?, proposed: Vec::new() }, Vec::new()),
    };
    keys.extend(ends::id_keys(&[given_from, given_to, from, found.cited]));

    let to = found.cited;
    let mut entity = match from {
        Some(from) if id.kind() == Kind::Relation => relation(&decisions, from, to)?.map(Entity::Relation),
        Some(from) => reference(&decisions, from, found)?.map(Entity::Reference),
        None => None,
    };
    if let (Some(entity), Some(from)) = (&mut entity, from)
        && workspace.has_suppressed().await?
    {
        let public_to = visibility::public_end(workspace, to).await?;
        // The words of a link to a chosen work were taken from that work, so they are as private as it is.
        let is_suppressed = visibility::public_end(workspace, Some(from)).await? != Some(from)
            || match (given_to, to) {
                (Some(given), None) => workspace.was_suppressed(given.work).await?,
                (Some(_), Some(_)) => public_to.is_none() || id.kind() == Kind::Reference && public_to != to,
                (None, _) => false,
            };
        match entity {
            Entity::Relation(relation) => {
                let public = (!is_suppressed).then(|| Relation { to: public_to, ..(**relation).clone() });
                relation.visibility = Visibility::between(&**relation, public);
            }
            Entity::Reference(reference) if is_suppressed => reference.visibility = Visibility::Suppressed,
            Entity::Reference(reference) => {
                if let Some(text) = text_to_match {
                    let (found, _) = ends::match_entry(workspace, text, from.work, Viewer::Public).await?;
                    keys.extend(ends::id_keys(&[found.cited]));
                    let public = Reference { cited: found.cited, proposed: found.proposed, ..reference.clone() };
                    *reference = visibility::combine(workspace, reference.clone(), public).await?;
                }
            }
            _ => {}
        }
    }
    match entity {
        Some(entity) => workspace.put(id, entity),
        None if workspace.exists(id) => workspace.retire(id, None),
        None => {}
    }
    // A retired link has keys too, so that it returns when its work does.
    workspace.set_keys(id, keys);
    Ok(())
}

fn relation(decisions: &Decisions, from: End, to: Option<End>) -> Result<Option<Box<Relation>>> {
    let Some(stated) = decisions.get(field::ENTERED)? else { return Ok(None) };
    let visibility = Visibility::Public;
    Ok(Some(Box::new(Relation { source: String::new(), stated, from, to, series: None, visibility })))
}

fn reference(decisions: &Decisions, citing: End, found: EntryMatch) -> Result<Option<Reference>> {
    let Some(cited_text) = decisions.get(field::ENTERED)? else { return Ok(None) };
    let mut reference = Reference {
        source: String::new(),
        citing_text: String::new(),
        cited_text,
        citing: Some(citing),
        cited: found.cited,
        position: decisions.raw(field::POSITION).and_then(|it| it.as_u64()?.try_into().ok()),
        proposed: found.proposed,
        ..Reference::default()
    };
    reference.correct(decisions.get(field::TEXT)?);
    Ok(Some(reference))
}
