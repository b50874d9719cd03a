//! Loads what editions say about the people whose names are in doubt.

use stemma_db::Result;
use stemma_matching::headings::Contexts;
use stemma_matching::keys::Key;
use stemma_model::distinct;
use stemma_model::heading::Heading;
use stemma_model::id::{Id, Kind};

use crate::pipeline::members;
use crate::workspace::Workspace;

/// Of a form that more editions use, only the oldest are read. So one more edition costs no more with time.
const MAX_EDITIONS_PER_FORM: usize = 100;

pub async fn load<'a>(workspace: &mut Workspace<'_>, forms: &[&'a Heading]) -> Result<Contexts<'a>> {
    let mut contexts = Contexts::default();
    if forms.is_empty() {
        return Ok(contexts);
    }
    let keys: Vec<[Key; 2]> = forms.iter().map(|form| Key::mentions(form)).collect();
    let owners = workspace.owners(keys.as_flattened(), Kind::MEMBERS).await?;
    let users_of = |keys: &[Key; 2]| {
        let mut users: Vec<Id> = keys.iter().flat_map(|key| owners.of(*key)).copied().collect();
        users.sort_unstable();
        users.truncate(MAX_EDITIONS_PER_FORM);
        users
    };
    let users: Vec<Vec<Id>> = keys.iter().map(users_of).collect();
    let editions = members::load(workspace, &distinct(users.concat())).await?;
    for (&form, users) in forms.iter().zip(users) {
        let context = contexts.entry(form).or_default();
        for edition in users.iter().filter_map(|id| editions.get(id)) {
            context.add(form, edition);
        }
    }
    Ok(contexts)
}
