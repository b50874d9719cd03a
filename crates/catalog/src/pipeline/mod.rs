//! Derives entities from records and decisions. Every write to the catalog takes this path, from an import or an edit.

pub mod candidates;
mod compose;
mod headings;
mod ids;
mod large_works;
pub mod links;
pub mod members;
mod proposals;
mod scope;
mod suppression;
mod update;

use stemma_db::Result;
use stemma_matching::grouping;

use crate::workspace::Workspace;
use candidates::Candidates;
pub use compose::work::names_a_carrier;
pub use headings::rereading::replace_keys as replace_heading_keys;
pub use headings::visibility::update as update_heading_visibility;
pub use headings::{HeadingResolver, entity_kind};
pub use scope::Changed;
use scope::Scope;

/// Brings the workspace's entities in line with changed records or decisions. The caller then saves the workspace.
///
/// Returns the number of editions that were regrouped, which measures the work done.
pub async fn derive(workspace: &mut Workspace<'_>, headings: &mut HeadingResolver, changed: Changed) -> Result<usize> {
    // What is suppressed must be known before anything changes, since the change may show the last of it.
    workspace.has_suppressed().await?;

    // Read the records and decisions of what changed.
    let scope = Scope::load(workspace, changed).await?;

    // Replace its keys. Those say which headings are in use, and the headings must have ids before works can name them.
    scope.set_keys(workspace)?;
    scope.update_headings(workspace, headings).await?;

    // Load every edition that the keys lead to, except for a new edition that only adds to a large work.
    let mut additions = large_works::additions(workspace, &scope).await?;
    let candidates = Candidates::load(workspace, headings, &scope, &additions).await?;
    additions.retain(|addition| !candidates.editions.contains_key(&addition.id));

    // Match them, and decide which groups keep which ids.
    let grouping = grouping::group(&candidates.editions, &candidates.title_authorities);
    let assignment = ids::assign_to_families(workspace, &grouping.families, &candidates.former).await?;

    // Compose the hubs, works and editions.
    compose::resolve_edited_headings(workspace, headings, &assignment).await?;
    let entities = compose::entities(workspace, headings, &assignment, &candidates)?;

    // Store what differs.
    update::entities(workspace, entities, &assignment, &candidates.former);
    compose::addition::put(workspace, headings, &additions)?;
    proposals::update(workspace, headings, &candidates, grouping.proposals).await?;

    // Links run between works, so they take the same steps now that the works are known.
    let mut awaiting_subjects = links::update(workspace, headings, &scope, &candidates).await?;
    let added_count = additions.len();
    if added_count > 0 {
        awaiting_subjects
            .extend(links::update(workspace, headings, &scope, &Candidates::of_additions(additions)).await?);
    }

    // A heading is public only while something public uses it.
    suppression::update_headings(workspace, headings, &scope, &candidates).await?;

    // A subject leads to the public agent or work that it names.
    links::focus::update(workspace, awaiting_subjects).await?;
    workspace.save_keys().await?;
    Ok(candidates.editions.len() + added_count)
}
