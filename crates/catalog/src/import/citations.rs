//! Imports the rows of tables of citations, and the entries of bibliographies.

use rustc_hash::FxHashSet;
use sea_orm::ConnectionTrait;
use stemma_db::{Result, batch};
use stemma_matching::keys::Key;
use stemma_matching::links::ReferenceKeys;
use stemma_model::entity::{Document, Entity, Instance, Reference};
use stemma_model::id::{Id, Kind};
use stemma_model::link::ReferenceEnds;

use crate::pipeline::links;
use crate::tables::imported_reference;
use crate::tally::{Outcome, Tally};
use crate::workspace::Workspace;
use crate::{lookup, store};

/// The texts of the two ends of a reference.
pub struct Citation {
    pub citing: String,
    pub cited: String,
}

/// Creates a reference for each citation that the source has not given before, and finds its ends.
pub async fn add(
    workspace: &mut Workspace<'_>,
    source: &str,
    import: i64,
    citations: Vec<Citation>,
    tally: &mut Tally,
) -> Result<()> {
    let references: Vec<Reference> = citations.into_iter().map(|citation| unresolved(source, citation)).collect();
    let keys: Vec<ReferenceKeys> = references.iter().map(ReferenceKeys::of).collect();
    let identities: Vec<Key> = keys.iter().map(|keys| keys.identity(source)).collect();
    let mut new_identities = workspace.unowned(&identities).await?;

    let mut created = Vec::new();
    for ((reference, keys), identity) in references.into_iter().zip(keys).zip(identities) {
        if !new_identities.remove(&identity) {
            tally.count(Outcome::Unchanged);
            continue;
        }
        let id = workspace.new_id(Kind::Reference).await?;
        workspace.set_keys(id, keys.stored(source));
        workspace.put(id, Entity::Reference(reference));
        created.push(id);
        tally.count(Outcome::Created);
    }
    let rows = created.iter().map(|id| imported_reference::Model { import_id: import, reference_id: id.number() });
    batch::insert::<imported_reference::Entity>(workspace.db(), rows.collect()).await?;
    links::resolve(workspace, &created).await
}

fn unresolved(source: &str, citation: Citation) -> Reference {
    Reference {
        source: source.into(),
        citing_text: citation.citing,
        cited_text: citation.cited,
        ..Reference::default()
    }
}

/// Returns the citing end of a bibliography, or `None` if `name` does not lead to exactly one work.
///
/// The name is an id, the number of a record in the source, an identifier or the IRI of a work.
pub async fn find_citing_end(db: &impl ConnectionTrait, source: &str, name: &str) -> Result<Option<ReferenceEnds>> {
    if let Some(id) = Id::parse(name)
        && Kind::MEMBERS.contains(&id.kind())
        && store::load(db, &[id]).await?.contains_key(&id)
    {
        return Ok(Some(ReferenceEnds { citing_id: Some(id), ..ReferenceEnds::default() }));
    }

    let mut keys = Key::of_citation_end(source, name);
    keys.push(Key::iri(source, name));
    let owners = lookup::owners(db, &keys, Kind::MEMBERS).await?;
    let members = store::load(db, &owners.all()).await?;
    let work_of = |id: &Id| members.get(id).and_then(|it| Instance::of(it)).map_or(*id, |edition| edition.work);
    let names_one_work = |key: &Key| owners.of(*key).iter().map(work_of).collect::<FxHashSet<_>>().len() == 1;
    Ok(keys.iter().any(names_one_work).then(|| ReferenceEnds { citing: vec![name.into()], ..ReferenceEnds::default() }))
}
