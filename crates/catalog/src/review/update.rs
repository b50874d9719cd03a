//! Stores what matching proposes, without the pairs that catalogers have decided on.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;
use sea_orm::{ColumnTrait, Condition, ConnectionTrait, EntityTrait, QueryFilter};
use stemma_db::Result;
use stemma_db::batch::{self, among};
use stemma_matching::proposal::{self as matched, Proposal, Reason};
use stemma_model::entity::{Reference, Work};
use stemma_model::id::Id;

use super::rejections::is_rejected;
use super::{ProposalId, ProposalKind};
use crate::tables::proposal::{self, Column};
use crate::workspace::Workspace;

/// The likelihood of the one work that an entry may cite. Several works share it.
const CITATION_LIKELIHOOD: usize = 60;

/// Replaces the proposals that have an end among `examined`. The editions must already be in their new works.
pub async fn replace(workspace: &mut Workspace<'_>, examined: &[Id], mut proposals: Vec<Proposal>) -> Result<()> {
    delete(workspace.db(), examined, Condition::all().add(Column::Kind.ne(ProposalKind::Citation as i16))).await?;
    let ends: Vec<Id> = proposals.iter().flat_map(|it| it.pair).collect();
    workspace.load(&ends).await?;
    workspace.load(&Vec::from_iter(ends.iter().map(|id| workspace.entities().end(*id).work))).await?;

    proposals.sort_by_key(|it| (Reverse(it.likelihood), it.pair));
    let mut seen = FxHashSet::default();
    let mut rows = Vec::new();
    for proposal in proposals {
        let Some((id, question)) = identify(workspace, &proposal) else { continue };
        if seen.insert(question) && !is_rejected(workspace, id).await? {
            rows.push(row(id, proposal.likelihood, &proposal.reasons));
        }
    }
    batch::upsert::<proposal::Entity>(workspace.db(), rows).await
}

/// Returns a proposal's id, and the id of its question. Any two pairs of works from the same two families ask one.
///
/// Returns `None` if an end is gone, or if the catalog is already as proposed.
fn identify(workspace: &Workspace<'_>, proposal: &Proposal) -> Option<(ProposalId, ProposalId)> {
    let kind = match proposal.kind {
        matched::ProposalKind::SameWork => ProposalKind::SameWork,
        matched::ProposalKind::Translation => ProposalKind::Translation,
        matched::ProposalKind::DuplicateEdition => ProposalKind::DuplicateEdition,
        matched::ProposalKind::SamePerson => ProposalKind::SamePerson,
        matched::ProposalKind::SamePublisher => ProposalKind::SamePublisher,
        matched::ProposalKind::DoubtfulGroup => ProposalKind::DoubtfulGroup,
    };
    let is_about_works = matches!(kind, ProposalKind::SameWork | ProposalKind::Translation);
    let mut pair = proposal.pair.map(|id| if is_about_works { workspace.entities().end(id).work } else { id });
    if kind != ProposalKind::DoubtfulGroup {
        pair.sort();
    }
    let id = ProposalId { pair, kind };
    let mut question = id;
    if is_about_works {
        question.pair = pair.map(|work| workspace.get::<Work>(work).and_then(|it| it.hub).unwrap_or(work));
        question.pair.sort();
        question.kind = ProposalKind::SameWork;
    }
    let is_open = question.pair[0] != question.pair[1] && pair.iter().all(|id| workspace.exists(*id));
    is_open.then_some((id, question))
}

/// Replaces the proposals of what some references cite. The references must be loaded.
pub async fn replace_citations(workspace: &mut Workspace<'_>, references: &[Id]) -> Result<()> {
    delete(workspace.db(), references, Condition::all()).await?;
    let mut rows = Vec::new();
    for &id in references {
        let Some(Reference { citing: Some(_), cited: None, proposed, .. }) = workspace.get::<Reference>(id) else {
            continue;
        };
        let mut reasons =
            vec![Reason { text: "the entry has a like title, with the author or the year".into(), weight: 1 }];
        if proposed.len() > 1 {
            reasons.push(Reason { text: format!("{} works fit the entry", proposed.len()), weight: -1 });
        }
        let likelihood = (CITATION_LIKELIHOOD / proposed.len().max(1)) as u8;
        for work in proposed.clone() {
            let id = ProposalId { pair: [id, work], kind: ProposalKind::Citation };
            if !is_rejected(workspace, id).await? {
                rows.push(row(id, likelihood, &reasons));
            }
        }
    }
    batch::upsert::<proposal::Entity>(workspace.db(), rows).await
}

/// Removes every proposal about some entities that no longer exist.
pub async fn remove(db: &impl ConnectionTrait, retired: &[Id]) -> Result<()> {
    delete(db, retired, Condition::all()).await
}

async fn delete(db: &impl ConnectionTrait, ends: &[Id], condition: Condition) -> Result<()> {
    if ends.is_empty() {
        return Ok(());
    }
    // With `OR` in one statement, PostgreSQL would read the whole table.
    for column in [Column::OneId, Column::OtherId] {
        let query = proposal::Entity::delete_many().filter(among(db, column, ends.iter().copied()));
        query.filter(condition.clone()).exec(db).await?;
    }
    Ok(())
}

fn row(ProposalId { pair: [one, other], kind }: ProposalId, likelihood: u8, reasons: &[Reason]) -> proposal::Model {
    proposal::Model {
        one_id: one.number(),
        other_id: other.number(),
        kind: kind as i16,
        likelihood: likelihood.into(),
        reasons: serde_json::json!(reasons).to_string(),
    }
}
