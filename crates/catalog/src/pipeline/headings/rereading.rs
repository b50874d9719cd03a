//! Keeps the ids of headings, and the decisions about them, when a release reads the same records differently.

use std::collections::BTreeMap;

use stemma_db::Result;
use stemma_matching::keys::Key;
use stemma_model::distinct;
use stemma_model::entity::Named;
use stemma_model::heading::Heading;
use stemma_model::id::Id;

use super::HeadingResolver;
use super::candidates::{HeadingCandidates, HeadingChange};
use crate::decisions::field;
use crate::pipeline::links::focus;
use crate::workspace::Workspace;

/// Gives some agents, subjects, series and genres the keys that this release makes for them.
pub async fn replace_keys(workspace: &mut Workspace<'_>, ids: &[Id]) -> Result<()> {
    workspace.load(ids).await?;
    for &id in ids {
        let decisions = workspace.decisions(id);
        let keys: Vec<Key> = if let Some(named) = workspace.get::<Named>(id) {
            super::visibility::keys_of(named, decisions)?
        } else if decisions.has(field::DELETED) {
            decisions.all::<Heading>(field::FORM)?.iter().flat_map(Key::of_heading).collect()
        } else {
            continue;
        };
        workspace.set_keys(id, keys);
    }
    // Agents come before subjects, and so have their new keys.
    focus::resolve(workspace, ids).await
}

impl HeadingResolver {
    /// Notes that the records of the next run of the pipeline give the second form of each pair in place of the first.
    pub fn expect_new_forms(&mut self, pairs: impl Iterator<Item = (Heading, Heading)>) {
        self.new_forms.extend(pairs);
    }

    /// Lets each expected form inherit the pin of the form that it replaces, and also its id once that is unused.
    pub async fn carry_over(&mut self, workspace: &mut Workspace<'_>) -> Result<()> {
        let pairs = std::mem::take(&mut self.new_forms);
        if pairs.is_empty() {
            return Ok(());
        }
        let forms = distinct(pairs.iter().flat_map(|(old, new)| [old, new])).into_iter().cloned().collect();
        let present = HeadingCandidates::load(workspace, HeadingChange { added: forms, ..Default::default() }).await?;
        let mut change = HeadingChange::default();
        let mut pins = BTreeMap::new();
        for (old, new) in &pairs {
            if let Some(id) = present.pin_of(old).filter(|_| present.pin_of(new).is_none()) {
                pins.insert((id, field::form(new)), Some(serde_json::json!(new)));
                change.entities.push(id);
            }
        }
        if !pins.is_empty() {
            workspace.save_decisions(&pins).await?;
        }

        let old_forms: Vec<Heading> = distinct(pairs.iter().map(|(old, _)| old)).into_iter().cloned().collect();
        let unused = workspace.unowned(&old_forms.iter().map(Key::mention).collect::<Vec<_>>()).await?;
        for (old, new) in pairs {
            let Some(id) = present.former_id(&old) else { continue };
            if unused.contains(&Key::mention(&old)) {
                change.inherited.push((new.clone(), id));
                change.removed.push(old);
                change.entities.push(id);
            }
            change.added.push(new);
        }
        self.apply(workspace, change).await
    }
}
