//! Links each subject to the agent and the work that it names.
//!
//! A subject leads only to what the public sees, and by the forms that the public sees. So one link serves all viewers.

use stemma_db::Result;
use stemma_matching::keys::Key;
use stemma_matching::links::Candidates;
use stemma_matching::links::focus::SubjectReading;
use stemma_model::distinct;
use stemma_model::entity::{Document, Entity, Named, Work};
use stemma_model::id::{Id, Kind};
use stemma_model::visibility::Visibility;

use crate::workspace::Workspace;

/// Updates the subjects that have changed, those that may name an agent which has, and the `awaiting` ones.
pub async fn update(workspace: &mut Workspace<'_>, mut awaiting: Vec<Id>) -> Result<()> {
    let mut agent_keys = Vec::new();
    for difference in workspace.differences_among(Kind::Agent..=Kind::Subject) {
        if difference.id.kind() == Kind::Subject {
            awaiting.push(difference.id);
            continue;
        }
        let states = [&difference.before, &difference.after].into_iter().flatten().filter_map(|it| Named::of(it));
        agent_keys.extend(states.flat_map(Named::forms).flat_map(Key::of_heading).map(Key::awaited));
    }
    awaiting.extend(workspace.owners(&agent_keys, Kind::Subject.only()).await?.all());
    resolve(workspace, &distinct(awaiting)).await
}

/// Finds again what some subjects name.
pub async fn resolve(workspace: &mut Workspace<'_>, subjects: &[Id]) -> Result<()> {
    workspace.load(subjects).await?;
    let mut readings = Vec::new();
    let mut keys = Vec::new();
    for &id in subjects.iter().filter(|id| id.kind() == Kind::Subject) {
        let Some(subject) = workspace.get::<Named>(id) else { continue };
        let public = if let Visibility::Reduced(public) = &subject.visibility { &**public } else { subject };
        let reading = SubjectReading::of(public.forms());
        keys.extend(reading.keys());
        readings.push((id, reading));
    }

    let owners = workspace.owners(&keys, Kind::Work..=Kind::Agent).await?;
    let found = owners.all();
    workspace.load(&found).await?;
    let works = distinct(found.iter().map(|id| workspace.entities().end(*id).work));
    workspace.load(&works).await?;
    let creator = |id: &Id| Some(workspace.get::<Work>(*id)?.description.contributions.first()?.agent);
    let creators: Vec<Id> = works.iter().filter_map(creator).collect();
    workspace.load(&creators).await?;

    let owners = owners.filtered(|id| !workspace.entities().is_suppressed(id));
    for (id, reading) in readings {
        let focus = reading.find(Candidates { owners: &owners, entities: workspace.entities() });
        let Some(mut subject) = workspace.get::<Named>(id).filter(|it| it.focus != focus).cloned() else { continue };
        subject.focus = focus;
        if let Visibility::Reduced(public) = &mut subject.visibility {
            public.focus = focus;
        }
        workspace.put(id, Entity::Named(subject));
    }
    Ok(())
}
