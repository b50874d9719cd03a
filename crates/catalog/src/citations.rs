//! Takes in the rows of a table of citations, and the entries of bibliographies.

use rustc_hash::FxHashSet;

use crate::import::{Outcome, Tally};
use crate::keys::Key;
use crate::workspace::Workspace;
use crate::{links, lookup, store};
use stemma_db::{Database, Result};
use stemma_model::entity::{Entity, Reference};
use stemma_model::id::{Id, Kind};
use stemma_model::link::ReferenceEnds;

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
        let id = workspace.new_id(Kind::Reference).await?;
        workspace.set_keys(id, keys);
        workspace.put(id, Entity::Reference(reference));
        created.push(id);
        tally.count(Outcome::Created);
    }
    links::resolve(workspace, &created).await
}

/// The citing end that a user's words name: an id, a record's number in the source, an identifier or a work's IRI.
pub async fn citing_end(database: &Database, source: &str, name: &str) -> Result<Option<ReferenceEnds>> {
    let sql = database.reader();
    let id = Id::parse(name).filter(|id| matches!(id.kind(), Kind::Work | Kind::Instance));
    if id.is_some() && !store::load(sql, id.as_slice()).await?.is_empty() {
        return Ok(Some(ReferenceEnds { citing_id: id, ..ReferenceEnds::default() }));
    }
    let keys = [Key::of_citation_end(source, name), vec![Key::iri(source, name)]].concat();
    let owners = lookup::owners(sql, &keys, Kind::MEMBERS).await?;
    let members = store::load(sql, &owners.all()).await?;
    let work_of = |id: &Id| match members.get(id).map(|it| &**it) {
        Some(Entity::Instance(edition)) => edition.work,
        _ => *id,
    };
    let names_one_work = |key: &Key| owners.of(*key).iter().map(work_of).collect::<FxHashSet<_>>().len() == 1;
    let ends = ReferenceEnds { citing: vec![name.into()], ..ReferenceEnds::default() };
    Ok(keys.iter().any(names_one_work).then_some(ends))
}
