//! Tells which proposals catalogers have rejected.

use std::collections::BTreeMap;

use stemma_db::Result;
use stemma_model::entity::{Hub, Work};
use stemma_model::id::{Id, Kind};

use super::{ProposalId, ProposalKind};
use crate::changes::{self, Step};
use crate::decisions::field;
use crate::workspace::Workspace;

/// Whether a decision rejects a proposal. One about two works holds for their families, and follows merges.
pub(super) async fn is_rejected(workspace: &mut Workspace<'_>, id: ProposalId) -> Result<bool> {
    if !workspace.may_have_decisions() {
        return Ok(false);
    }
    let prefix = if id.kind == ProposalKind::DoubtfulGroup { field::BELONGS_WITH } else { field::DISTINCT_FROM };
    let one = side(workspace, id.kind, id.pair[0]).await?;
    let other = side(workspace, id.kind, id.pair[1]).await?;
    for (own, opposite) in [(&one, &other), (&other, &one)] {
        for &entity in own {
            for named in workspace.decisions(entity).all::<Id>(prefix)? {
                if workspace.follow_redirects(named).await?.is_some_and(|live| opposite.contains(&live)) {
                    return Ok(true);
                }
            }
        }
    }
    Ok(false)
}

/// Loads and returns the entities whose decisions count for one end of a proposal.
async fn side(workspace: &mut Workspace<'_>, kind: ProposalKind, end: Id) -> Result<Vec<Id>> {
    workspace.load(&[end]).await?;
    let hub = workspace.get::<Work>(end).and_then(|work| work.hub).filter(|_| kind != ProposalKind::Citation);
    workspace.load(hub.as_slice()).await?;
    let ids = hub.and_then(|hub| workspace.get::<Hub>(hub)).map_or_else(|| vec![end], |hub| hub.works.clone());
    workspace.load(&ids).await?;
    Ok(ids)
}

/// Adds its decisions to each of some changes that told works apart in format 6, which only pinned their families.
pub async fn record_earlier_rejections(workspace: &mut Workspace<'_>, ids: &[Id]) -> Result<()> {
    for (id, mut change) in changes::load(workspace.db(), ids).await? {
        let is_rejection = change.summary.starts_with("Said that ") && change.summary.ends_with(" works are different");
        if !is_rejection || change.undone_by.is_some() || change.steps.iter().any(|it| it.field != field::PINNED_TO) {
            continue;
        }
        let works: Vec<Id> = change.subjects.iter().copied().filter(|id| id.kind() == Kind::Work).collect();
        let mut decisions = BTreeMap::new();
        for (at, &entity) in works.iter().enumerate() {
            for &other in &works[..at] {
                let field = field::distinct_from(other);
                let value = serde_json::json!(other);
                decisions.insert((entity, field.clone()), Some(value.clone()));
                change.steps.push(Step { entity, field, before: Vec::new(), after: vec![value] });
            }
        }
        workspace.save_decisions(&decisions).await?;
        changes::save(workspace.write, id, &change).await?;
    }
    Ok(())
}
