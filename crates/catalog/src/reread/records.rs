//! Maps stored records again from their bytes.

use std::io;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use stemma_db::batch::{self, among};
use stemma_db::{Result, Write};
use stemma_formats::{RereadRecord, Syntax};
use stemma_matching::edition::Edition;
use stemma_model::description::Description;
use stemma_model::entity::{Instance, Work};
use stemma_model::heading::Heading;
use stemma_model::id::Id;
use stemma_model::text::fold;

use crate::import::described_kind;
use crate::pipeline::{Changed, HeadingResolver, entity_kind, members};
use crate::records::keys::RecordKeys;
use crate::tables::record_version;
use crate::tables::source_record::{self, Column};
use crate::workspace::Workspace;
use crate::{compression, records};

/// Reads the next records again. Returns the id of the last and what must be derived again, or `None` at the end.
pub(super) async fn read_next(
    workspace: &mut Workspace<'_>,
    headings: &mut HeadingResolver,
    after: i64,
    size: u64,
) -> Result<Option<(i64, Changed)>> {
    let next = source_record::Entity::find().filter(Column::Id.gt(after)).order_by_asc(Column::Id);
    let mut rows = next.limit(size).all(workspace.db()).await?;
    let Some(last) = rows.last().map(|row| row.id) else { return Ok(None) };

    // A family is read as a whole, or it might fall apart and lose its ids while its editions are mapped differently.
    let owners = rows.iter().filter(|row| !row.deleted).filter_map(|row| Id::try_from(row.instance_id?).ok());
    let ids = with_families(workspace, owners.collect()).await?;
    let of_families = among(workspace.db(), Column::InstanceId, ids.iter().copied());
    let mut relatives = source_record::Entity::find().filter(of_families).all(workspace.db()).await?;
    relatives.retain(|row| row.id > last);
    rows.append(&mut relatives);

    let new_rows = map_again(workspace.write, rows.clone()).await?;
    let mut changed = Changed { ids, is_reread: true, ..Changed::default() };
    let mut changed_rows = Vec::new();
    for (old_row, new_row) in rows.into_iter().zip(new_rows) {
        if let Some(owner) = old_row.instance_id.filter(|_| !old_row.deleted) {
            // A description that is damaged has just been made anew.
            let old = records::edition_of(&old_row).ok().flatten();
            let new = if new_row.deleted { None } else { records::edition_of(&new_row)? };
            let is_same = |old: &Edition| {
                new.as_ref().is_some_and(|new| old.description == new.description && old.labels == new.labels)
            };
            if let Some(old) = old.filter(|old| !is_same(old)) {
                headings.expect_new_forms(new.iter().flat_map(|new| new_forms(&old.description, &new.description)));
                changed.previous.push(Arc::new(old));
            }
            if let Some(new) = new {
                changed.new_records.insert(owner.try_into()?, Arc::new(new));
            }
        }
        if new_row != old_row {
            changed_rows.push(new_row);
        }
    }
    batch::upsert::<source_record::Entity>(workspace.db(), changed_rows).await?;
    Ok(Some((last, changed)))
}

/// Adds the hubs and works of some editions, with all their parts.
async fn with_families(workspace: &mut Workspace<'_>, mut ids: Vec<Id>) -> Result<Vec<Id>> {
    workspace.load(&ids).await?;
    let works: Vec<Id> = ids.iter().filter_map(|id| Some(workspace.get::<Instance>(*id)?.work)).collect();
    workspace.load(&works).await?;
    ids.extend(works);
    let hubs: Vec<Id> = ids.iter().filter_map(|id| workspace.get::<Work>(*id)?.hub).collect();
    ids.extend(hubs);
    members::with_parts(workspace, stemma_model::distinct(ids)).await
}

/// Returns some records as this release reads their current versions. One that it cannot read stays as it is.
///
/// It stores the new digests of those versions, and the caller stores the records.
pub(crate) async fn map_again(write: &Write, mut rows: Vec<source_record::Model>) -> Result<Vec<source_record::Model>> {
    use record_version::Column;
    let db = write.transaction();
    let of_records = among(db, Column::RecordId, rows.iter().map(|row| row.id));
    let versions = record_version::Entity::find().filter(of_records).all(db).await?;
    let versions: FxHashMap<_, _> = versions.into_iter().map(|it| ((it.record_id, it.digest), it)).collect();

    let mapping = tokio::task::spawn_blocking(move || {
        let map = |row: &mut source_record::Model| {
            let version = versions.get(&(row.id, row.digest))?;
            let content_digest = map_one(row, version)?;
            (Some(content_digest) != version.content_digest).then_some((version.id, content_digest))
        };
        let digests: Vec<(i64, i64)> = rows.iter_mut().filter_map(map).collect();
        (rows, digests)
    });
    let (rows, digests) = mapping.await.map_err(io::Error::from)?;
    for (version, digest) in digests {
        let update = record_version::Entity::update_many().col_expr(Column::ContentDigest, Expr::value(digest));
        update.filter(Column::Id.eq(version)).exec(db).await?;
    }
    Ok(rows)
}

/// Updates a record from its current version. Returns the digest of that version's content, if it may have changed.
fn map_one(row: &mut source_record::Model, version: &record_version::Model) -> Option<i64> {
    let syntax = Syntax::from_name(&version.syntax)?;
    let bytes = compression::decompress(&version.bytes).ok()?;
    let RereadRecord { control_number, record } =
        stemma_formats::reread(syntax, &bytes, version.digest, row.control_number.as_deref())?;
    let description = record.description.as_ref()?;
    if row.instance_id.is_some_and(|owner| Id::try_from(owner).is_ok_and(|id| id.kind() != described_kind(description)))
    {
        return None;
    }
    row.description = Some(compression::compress_description(description)?);
    // A status that an earlier release did not know may delete a record. Only an authority record has such a status.
    row.deleted |= record.deleted && record.is_authority;

    // The numbers and digests of MARC depend on the options of its import, so they are filled in only where it left none.
    if syntax.is_marc() && version.content_digest.is_some() {
        return None;
    }
    let keys = RecordKeys::of(&row.source, control_number.as_deref(), &record);
    row.key = keys.label.0;
    row.control_number = control_number;
    if row.system_key.is_none() {
        row.system_key = keys.system.map(|key| key.0);
        row.system_number = record.identity.system_number;
    }
    Some(record.identity.content_digest.unwrap_or(record.digest))
}

/// Pairs each heading that a record no longer gives with the one that it gives in its place, where that is clear.
fn new_forms(old: &Description, new: &Description) -> Vec<(Heading, Heading)> {
    let lost: Vec<&Heading> = old.headings().filter(|form| !new.headings().any(|it| it == *form)).collect();
    let gained: Vec<&Heading> = new.headings().filter(|form| !old.headings().any(|it| it == *form)).collect();
    let words = |form: &Heading| {
        let mut words: Vec<String> = fold(&form.full_label()).split(' ').map(String::from).collect();
        words.sort();
        words
    };
    let successor = |form: &Heading| {
        let own = words(form);
        let of_kind = || gained.iter().filter(|it| entity_kind(it) == entity_kind(form));
        let mut similar = of_kind().filter(|it| words(it).iter().any(|word| word.len() > 2 && own.contains(word)));
        of_kind().find(|it| words(it) == own).or_else(|| similar.next().filter(|_| similar.next().is_none())).copied()
    };
    lost.into_iter().filter_map(|form| Some((form.clone(), successor(form)?.clone()))).collect()
}
