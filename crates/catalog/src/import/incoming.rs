//! An imported record, and the stored records that it may be a version of.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use sea_orm::{ConnectionTrait, EntityTrait, QueryFilter, QuerySelect};
use stemma_db::Result;
use stemma_db::batch::among;
use stemma_formats::{Syntax, TitleRecord};
use stemma_matching::edition::{Edition, Pins};
use stemma_matching::keys::Key;
use stemma_model::entity::RecordLabel;
use stemma_model::stated::StatedCopy;

use super::rejects::Rejects;
use crate::records::keys::RecordKeys;
use crate::tables::{record_version, source_record};
use crate::{compression, records};

/// An imported record. All the work that needs no database is already done, on the thread that read it.
pub struct IncomingRecord {
    /// Where it is in its file, for messages.
    pub location: String,
    pub rejects: Arc<Rejects>,
    pub label: RecordLabel,
    pub system_number: Option<String>,
    pub keys: RecordKeys,
    pub digest: i64,
    /// The digest without the record's copies.
    pub content_digest: i64,
    /// MARC 003.
    pub agency: Option<String>,
    /// MARC 005.
    pub stamp: Option<i64>,
    pub deleted: bool,
    pub syntax: Syntax,
    pub compressed_bytes: Vec<u8>,
    /// `None` in a bare notice of deletion.
    pub edition: Option<Arc<Edition>>,
    pub compressed_description: Option<Vec<u8>>,
    pub copies: Vec<StatedCopy>,
}

/// A stored record that has a key of an incoming one.
pub struct StoredRecord {
    pub row: source_record::Model,
    pub versions: Vec<VersionSummary>,
    /// What it last said, once that has been needed.
    pub parsed: Option<Arc<Edition>>,
    pub needs_saving: bool,
}

pub struct VersionSummary {
    pub digest: i64,
    pub content_digest: Option<i64>,
    pub agency: Option<String>,
}

/// The stored records that the entries of one step may be versions of.
#[derive(Default)]
pub struct Candidates {
    pub records: Vec<StoredRecord>,
    /// The indexes of the records that have each key, or had it earlier in the step.
    by_key: FxHashMap<Key, Vec<usize>>,
}

impl IncomingRecord {
    pub fn new(
        location: String,
        rejects: Arc<Rejects>,
        label: RecordLabel,
        syntax: Syntax,
        bytes: &[u8],
        record: TitleRecord,
    ) -> Self {
        let keys = RecordKeys::of(&label.source, label.control_number.as_deref(), &record);
        let TitleRecord { agency, stamp, digest, identity, deleted, description, copies, .. } = record;
        let compressed_description = description.as_ref().and_then(compression::compress_description);
        let edition = description.map(|it| Arc::new(Edition::new(vec![label.clone()], digest, it, Pins::default())));
        Self {
            location,
            rejects,
            label,
            system_number: identity.system_number,
            keys,
            digest,
            content_digest: identity.content_digest.unwrap_or(digest),
            agency,
            stamp,
            deleted,
            syntax,
            compressed_bytes: compression::compress(bytes),
            edition,
            compressed_description,
            copies,
        }
    }

    pub fn reject(&self, cause: &str) -> Result<()> {
        let bytes = compression::decompress(&self.compressed_bytes)?;
        self.rejects.reject(&self.location, cause, self.syntax, &bytes);
        Ok(())
    }
}

impl StoredRecord {
    /// Returns a new record, which counts as deleted until it has a version.
    pub fn new(id: i64, import: i64, incoming: &IncomingRecord) -> Self {
        let row = source_record::Model {
            id,
            key: incoming.keys.label.0,
            source: incoming.label.source.clone(),
            control_number: incoming.label.control_number.clone(),
            instance_id: None,
            digest: incoming.digest,
            stamp: None,
            deleted: true,
            description: None,
            system_number: None,
            system_key: None,
            feed_key: None,
            import_id: Some(import),
        };
        Self { needs_saving: true, ..Self::of(row) }
    }

    /// Returns a stored record, without its versions.
    pub fn of(row: source_record::Model) -> Self {
        Self { row, versions: Vec::new(), parsed: None, needs_saving: false }
    }

    /// Returns the digest of the version that says what an entry says, apart from copies. The current one comes first.
    pub fn version_like(&self, incoming: &IncomingRecord) -> Option<i64> {
        let is_alike =
            |it: &&VersionSummary| it.digest == incoming.digest || it.content_digest == Some(incoming.content_digest);
        self.versions.iter().filter(is_alike).map(|it| it.digest).min_by_key(|digest| *digest != self.row.digest)
    }

    /// Returns what the record last said, even if it has since been deleted.
    pub fn edition(&mut self) -> Result<Option<Arc<Edition>>> {
        if self.parsed.is_none() {
            self.parsed = records::edition_of(&self.row)?.map(Arc::new);
        }
        Ok(self.parsed.clone())
    }
}

impl Candidates {
    /// Loads the stored records that have a key of some incoming ones, oldest first.
    pub async fn load(db: &impl ConnectionTrait, incoming: &[IncomingRecord]) -> Result<Self> {
        use source_record::Column;
        let all_keys = || incoming.iter().map(|record| record.keys);
        let wanted: [(Column, Vec<Key>); 3] = [
            (Column::Key, all_keys().flat_map(|it| [Some(it.label), it.former_label]).flatten().collect()),
            (Column::SystemKey, all_keys().filter_map(|it| it.system).collect()),
            (Column::FeedKey, all_keys().filter_map(|it| it.feed).collect()),
        ];
        let mut rows = Vec::new();
        for (column, keys) in wanted.into_iter().filter(|(_, keys)| !keys.is_empty()) {
            rows.extend(source_record::Entity::find().filter(among(db, column, keys)).all(db).await?);
        }
        rows.sort_unstable_by_key(|row| row.id);
        rows.dedup_by_key(|row| row.id);

        let mut versions = load_versions(db, &rows).await?;
        let mut candidates = Self::default();
        for row in rows {
            let versions = versions.remove(&row.id).unwrap_or_default();
            candidates.push(StoredRecord { versions, ..StoredRecord::of(row) });
        }
        Ok(candidates)
    }

    /// Adds a record, and returns its index.
    pub fn push(&mut self, record: StoredRecord) -> usize {
        self.records.push(record);
        self.note_keys(self.records.len() - 1);
        self.records.len() - 1
    }

    /// Makes a record findable by the keys that it now has.
    pub fn note_keys(&mut self, index: usize) {
        let row = &self.records[index].row;
        for key in [Some(row.key), row.system_key, row.feed_key].into_iter().flatten() {
            let indexes = self.by_key.entry(Key(key)).or_default();
            if let Err(at) = indexes.binary_search(&index) {
                indexes.insert(at, index);
            }
        }
    }

    /// Returns the indexes of the records that have a key in one column, oldest first.
    pub fn with(&self, key: Option<Key>, column: fn(&source_record::Model) -> Option<i64>) -> Vec<usize> {
        let indexes = key.and_then(|key| self.by_key.get(&key)).into_iter().flatten().copied();
        indexes.filter(|index| column(&self.records[*index].row).map(Key) == key).collect()
    }
}

async fn load_versions(
    db: &impl ConnectionTrait,
    records: &[source_record::Model],
) -> Result<FxHashMap<i64, Vec<VersionSummary>>> {
    use record_version::Column;
    let mut versions: FxHashMap<i64, Vec<VersionSummary>> = FxHashMap::default();
    if records.is_empty() {
        return Ok(versions);
    }
    let rows: Vec<(i64, i64, Option<i64>, Option<String>)> = record_version::Entity::find()
        .select_only()
        .columns([Column::RecordId, Column::Digest, Column::ContentDigest, Column::Agency])
        .filter(among(db, Column::RecordId, records.iter().map(|row| row.id)))
        .into_tuple()
        .all(db)
        .await?;
    for (record, digest, content_digest, agency) in rows {
        versions.entry(record).or_default().push(VersionSummary { digest, content_digest, agency });
    }
    Ok(versions)
}
