//! Decides how much the public sees of a link.
//!
//! The ends of a link are found twice: among all editions, and among the public ones. So the public sees the link that
//! it would see if the suppressed editions were not in the catalog.

use stemma_db::Result;
use stemma_matching::loaded::Owners;
use stemma_model::entity::{End, Reference};
use stemma_model::visibility::Visibility;

use crate::workspace::Workspace;

/// Returns the public ones among some loaded owners, or `None` if nothing in the catalog is suppressed.
pub async fn public_owners(workspace: &mut Workspace<'_>, owners: &Owners) -> Result<Option<Owners>> {
    let has_suppressed = workspace.has_suppressed().await?;
    Ok(has_suppressed.then(|| owners.filtered(|id| !workspace.entities().is_suppressed(id))))
}

/// Returns what the public sees of an end: the end, only its work, or nothing.
pub async fn public_end(workspace: &mut Workspace<'_>, end: Option<End>) -> Result<Option<End>> {
    let Some(End { work, instance }) = end else { return Ok(None) };
    workspace.load(&Vec::from_iter(instance.into_iter().chain([work]))).await?;
    let is_public = |id: &_| !workspace.entities().is_suppressed(*id);
    Ok(is_public(&work).then(|| End { work, instance: instance.filter(is_public) }))
}

/// Combines a reference as it was found among all editions with the same one as it was found among the public ones.
///
/// Where the two lead to different works, the public one counts for staff too. So a link has one pair of works.
pub async fn combine(workspace: &mut Workspace<'_>, mut whole: Reference, mut public: Reference) -> Result<Reference> {
    if public.citing.is_none() || public_end(workspace, public.citing).await? != public.citing {
        whole.visibility = if whole.citing.is_some() { Visibility::Suppressed } else { Visibility::Public };
        return Ok(whole);
    }
    public.cited = public_end(workspace, public.cited).await?;
    whole.citing = public.citing;
    if public.cited.is_some_and(|cited| whole.cited.is_none_or(|other| other.work != cited.work)) {
        whole.cited = public.cited;
        whole.proposed = Vec::new();
    }
    whole.visibility = Visibility::between(&whole, Some(public));
    Ok(whole)
}
