//! A cache of parsed documents. Every read checks with the database that they are current, so no write has to tell it.

use quick_cache::Weighter;
use quick_cache::sync::Cache;
use stemma_db::{Database, Direct, Result, log, mutation};
use stemma_model::id::Id;
use stemma_model::visibility::Viewer;

use crate::compression::plain_length;
use crate::store::{self, Stored};

/// A parsed document takes about this much memory, plus twice the length of its JSON.
const ENTRY_OVERHEAD_BYTES: usize = 300;
const TYPICAL_ENTRY_BYTES: u64 = 1_500;

pub struct DocumentCache(Cache<Id, Entry, ByteWeighter>);

#[derive(Clone)]
struct Entry {
    stored: Stored,
    /// What the public sees of the document.
    public: Option<Stored>,
    /// The end of the change log when the document was read. While the log still ends there, nothing has changed.
    log_end: Option<i64>,
    bytes: usize,
}

impl Entry {
    fn seen_by(self, viewer: Viewer) -> Option<Stored> {
        match viewer {
            Viewer::Public => self.public,
            Viewer::Staff => Some(self.stored),
        }
    }
}

#[derive(Clone)]
struct ByteWeighter;

impl Weighter<Id, Entry> for ByteWeighter {
    fn weight(&self, _: &Id, entry: &Entry) -> u64 {
        entry.bytes as u64
    }
}

impl DocumentCache {
    pub fn new(max_bytes: u64) -> Self {
        let estimated_entries = (max_bytes / TYPICAL_ENTRY_BYTES) as usize;
        Self(Cache::with_weighter(estimated_entries, max_bytes, ByteWeighter))
    }

    /// Returns the live entities among `ids` as a viewer sees them, in no particular order. They are as they were last
    /// committed, or as the present mutation is about to commit them.
    pub async fn load(&self, database: &Database, ids: &[Id], viewer: Viewer) -> Result<Vec<(Id, Stored)>> {
        if let Some(write) = mutation::held().await {
            let stored = store::load_dated(write.transaction(), ids).await?;
            return Ok(stored.into_iter().filter_map(|(id, stored)| Some((id, stored.seen_by(viewer)?))).collect());
        }
        if let Some(direct) = database.direct()
            && (1..=Direct::MAX_KEYS).contains(&ids.len())
        {
            return self.load_directly(direct, ids, viewer);
        }
        let mut found = Vec::with_capacity(ids.len());
        for (id, changed_at, document) in store::documents(database.reader(), ids).await? {
            let entry = self.refresh(id, self.0.get(&id), changed_at, &document, None)?;
            found.extend(entry.seen_by(viewer).map(|stored| (id, stored)));
        }
        Ok(found)
    }

    /// Reads through rusqlite on this thread, which costs a page less than the pool's hand-over does.
    fn load_directly(&self, direct: &Direct, ids: &[Id], viewer: Viewer) -> Result<Vec<(Id, Stored)>> {
        direct.read(|connection| {
            let log_end = Some(log::end_directly(connection)?);
            let mut select = connection.prepare_cached("SELECT changed_at, document FROM entity WHERE id = ?")?;
            let mut found = Vec::with_capacity(ids.len());
            for &id in ids {
                let entry = match self.0.get(&id) {
                    Some(cached) if cached.log_end == log_end => cached,
                    cached => {
                        let mut rows = select.query([id.number()])?;
                        let Some(row) = rows.next()? else { continue };
                        let document = row.get_ref(1)?.as_bytes().map_err(rusqlite::Error::from)?;
                        self.refresh(id, cached, row.get(0)?, document, log_end)?
                    }
                };
                found.extend(entry.seen_by(viewer).map(|stored| (id, stored)));
            }
            Ok(found)
        })
    }

    /// Caches a row that has just been read. It is parsed only if it is not the version that was cached.
    fn refresh(
        &self,
        id: Id,
        cached: Option<Entry>,
        changed_at: i64,
        document: &[u8],
        log_end: Option<i64>,
    ) -> Result<Entry> {
        let entry = match cached {
            Some(cached) if cached.stored.changed_at == store::time(changed_at) => Entry { log_end, ..cached },
            _ => {
                let stored = Stored::parse(id, changed_at, document)?;
                let bytes = ENTRY_OVERHEAD_BYTES + 2 * plain_length(document);
                Entry { public: stored.seen_by(Viewer::Public), stored, log_end, bytes }
            }
        };
        self.0.insert(id, entry.clone());
        Ok(entry)
    }
}
