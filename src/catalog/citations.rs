//! Takes in the rows of a table of citations.

use rustc_hash::FxHashSet;

use super::import::{Outcome, Tally};
use super::keys::Key;
use super::links;
use super::workspace::Workspace;
use crate::db::Result;
use crate::model::entity::{Entity, Reference};
use crate::model::id::Kind;

pub async fn take_in(
    workspace: &mut Workspace<'_>,
    source: &str,
    rows: Vec<(String, String)>,
    tally: &mut Tally,
) -> Result<()> {
    let row = |(citing_text, cited_text): (String, String)| {
        let reference = Reference {
            source: source.into(),
            citing_text,
            cited_text,
            citing: None,
            cited: None,
            position: None,
            proposed: Vec::new(),
        };
        let ends = links::reference_keys(&reference);
        let identity = links::identity(source, &ends);
        (identity, [ends.concat(), vec![identity]].concat(), reference)
    };
    let rows: Vec<(Key, Vec<Key>, Reference)> = rows.into_iter().map(row).collect();
    let mut new: FxHashSet<Key> = workspace.unowned(&rows.iter().map(|row| row.0).collect::<Vec<_>>()).await?;

    let mut created = Vec::new();
    for (identity, keys, reference) in rows {
        if !new.remove(&identity) {
            tally.count(Outcome::Unchanged);
            continue;
        }
        let id = workspace.mint(Kind::Reference).await?;
        workspace.set_keys(id, keys);
        workspace.put(id, Entity::Reference(reference));
        created.push(id);
        tally.count(Outcome::Created);
    }
    links::resolve(workspace, &created).await
}
