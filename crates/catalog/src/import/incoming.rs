//! Decides which stored record an imported one is a version of.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use sea_orm::{ConnectionTrait, EntityTrait, QueryFilter, QuerySelect};
use stemma_db::Result;
use stemma_db::batch::among;
use stemma_formats::{Syntax, TitleRecord};
use stemma_matching::edition::{Edition, Pins};
use stemma_matching::keys::Key;
use stemma_matching::records::may_be_same_record;
use stemma_model::description::Description;
use stemma_model::entity::RecordLabel;
use stemma_model::stated::StatedCopy;

use crate::records::{self, compression};
use crate::tables::{record_version, source_record};

/// An imported record. All the work that needs no database is already done, on the thread that read it.
pub struct IncomingRecord {
    /// Where it is in its file, for messages.
    pub location: String,
    pub label: RecordLabel,
    pub key: Key,
    pub digest: i64,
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

/// A stored record that has the key of an incoming one.
pub struct StoredRecord {
    pub row: source_record::Model,
    pub versions: Vec<VersionSummary>,
    /// What it last said, once that has been needed.
    pub parsed: Option<Arc<Edition>>,
    pub needs_saving: bool,
}

pub struct VersionSummary {
    pub digest: i64,
    pub agency: Option<String>,
}

impl IncomingRecord {
    pub fn new(location: String, label: RecordLabel, syntax: Syntax, bytes: &[u8], record: TitleRecord) -> Self {
        let TitleRecord { is_authority, agency, stamp, digest, lasting_digest, deleted, description, copies } = record;
        let has_no_edition = description.as_ref().is_some_and(Description::has_no_edition);
        let key = match &label.control_number {
            Some(number) if is_authority => Key::authority_number(&label.source, number),
            Some(number) if has_no_edition => Key::work_number(&label.source, number),
            Some(number) => Key::control_number(&label.source, number),
            None => Key::content(&label.source, lasting_digest.unwrap_or(digest)),
        };
        let compressed_description = description.as_ref().and_then(compression::compress_description);
        let edition = description.map(|it| Arc::new(Edition::new(vec![label.clone()], digest, it, Pins::default())));
        Self {
            location,
            label,
            key,
            digest,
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

    /// Returns the index of the record that this is a version of, among the stored records that have its key.
    ///
    /// The number alone is enough under the same 003. Under another, or if the number is a mere citation key, the two
    /// must also agree in title or identifier.
    pub fn identify(&self, candidates: &mut [StoredRecord]) -> Result<Option<usize>> {
        if let Some(index) = candidates.iter().position(|stored| stored.has_version(self.digest)) {
            return Ok(Some(index));
        }
        let is_key_reliable = self.label.control_number.is_none() || self.syntax.has_lasting_numbers();
        let has_same_agency = |stored: &StoredRecord| stored.versions.iter().any(|it| it.agency == self.agency);
        if is_key_reliable && let Some(index) = candidates.iter().position(has_same_agency) {
            return Ok(Some(index));
        }

        let Some(edition) = &self.edition else {
            // A bare notice of deletion has nothing to compare.
            return Ok((self.agency.is_none() && candidates.len() == 1).then_some(0));
        };
        for (index, stored) in candidates.iter_mut().enumerate() {
            if stored.edition()?.is_some_and(|old| may_be_same_record(&old.description, &edition.description)) {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }
}

impl StoredRecord {
    /// Returns a new record, which counts as deleted until it has a version.
    pub fn new(id: i64, incoming: &IncomingRecord) -> Self {
        let row = source_record::Model {
            id,
            key: incoming.key.0,
            source: incoming.label.source.clone(),
            control_number: incoming.label.control_number.clone(),
            instance_id: None,
            digest: incoming.digest,
            stamp: None,
            deleted: true,
            description: None,
        };
        Self { row, versions: Vec::new(), parsed: None, needs_saving: true }
    }

    /// Loads the stored records that have the keys of some incoming ones, oldest first.
    pub async fn load(db: &impl ConnectionTrait, incoming: &[IncomingRecord]) -> Result<FxHashMap<Key, Vec<Self>>> {
        use record_version::Column;
        let with_keys = among(db, source_record::Column::Key, incoming.iter().map(|record| record.key));
        let mut rows = source_record::Entity::find().filter(with_keys).all(db).await?;
        rows.sort_unstable_by_key(|row| row.id);

        let version_rows: Vec<(i64, i64, Option<String>)> = record_version::Entity::find()
            .select_only()
            .columns([Column::RecordId, Column::Digest, Column::Agency])
            .filter(among(db, Column::RecordId, rows.iter().map(|row| row.id)))
            .into_tuple()
            .all(db)
            .await?;
        let mut versions: FxHashMap<i64, Vec<VersionSummary>> = FxHashMap::default();
        for (record, digest, agency) in version_rows {
            versions.entry(record).or_default().push(VersionSummary { digest, agency });
        }

        let mut by_key: FxHashMap<Key, Vec<Self>> = FxHashMap::default();
        for row in rows {
            let versions = versions.remove(&row.id).unwrap_or_default();
            by_key.entry(Key(row.key)).or_default().push(Self { row, versions, parsed: None, needs_saving: false });
        }
        Ok(by_key)
    }

    pub fn has_version(&self, digest: i64) -> bool {
        self.versions.iter().any(|version| version.digest == digest)
    }

    /// Returns what the record last said, even if it has since been deleted.
    pub fn edition(&mut self) -> Result<Option<Arc<Edition>>> {
        if self.parsed.is_none() {
            self.parsed = records::edition_of(&self.row)?.map(Arc::new);
        }
        Ok(self.parsed.clone())
    }
}
