//! The documents that a server has lately read, kept parsed. Every read asks the database whether they still hold.

use quick_cache::Weighter;
use quick_cache::sync::Cache;

use crate::store::{self, Stored};
use stemma_db::{Database, Direct, Result, log};
use stemma_model::id::Id;

/// A parsed document takes about this much, beside twice the length of its JSON.
const BYTES_OF_ENTRY: usize = 300;
const USUAL_BYTES: u64 = 1_500;

pub struct Documents(Cache<Id, Held, ByBytes>);

#[derive(Clone)]
struct Held {
    stored: Stored,
    /// Where the change log ended when it was read. While the log still ends there, nothing has changed.
    log_end: Option<i64>,
    bytes: usize,
}

#[derive(Clone)]
struct ByBytes;

impl Weighter<Id, Held> for ByBytes {
    fn weight(&self, _: &Id, held: &Held) -> u64 {
        held.bytes as u64
    }
}

impl Documents {
    pub fn new(most_bytes: u64) -> Self {
        Self(Cache::with_weighter((most_bytes / USUAL_BYTES) as usize, most_bytes, ByBytes))
    }

    /// The live entities among `ids` as they were last committed, in no order.
    pub async fn load(&self, database: &Database, ids: &[Id]) -> Result<Vec<(Id, Stored)>> {
        if let Some(direct) = database.direct().filter(|_| (1..=Direct::MAX_KEYS).contains(&ids.len())) {
            return self.load_directly(direct, ids);
        }
        let rows = store::documents(database.reader(), ids).await?;
        rows.into_iter().map(|(id, at, text)| Ok((id, self.renew(id, self.0.get(&id), at, &text, None)?))).collect()
    }

    fn load_directly(&self, direct: &Direct, ids: &[Id]) -> Result<Vec<(Id, Stored)>> {
        direct.read(|connection| {
            let log_end = Some(log::end_directly(connection)?);
            let mut select = connection.prepare_cached("SELECT changed_at, document FROM entity WHERE id = ?")?;
            let mut found = Vec::with_capacity(ids.len());
            for &id in ids {
                match self.0.get(&id) {
                    Some(held) if held.log_end == log_end => found.push((id, held.stored)),
                    held => {
                        if let Some(row) = select.query([id.number()])?.next()? {
                            let text = row.get_ref(1)?.as_str().map_err(rusqlite::Error::from)?;
                            found.push((id, self.renew(id, held, row.get(0)?, text, log_end)?));
                        }
                    }
                }
            }
            Ok(found)
        })
    }

    /// Parses a row only if it is not the version that is held.
    fn renew(&self, id: Id, held: Option<Held>, changed_at: i64, text: &str, log_end: Option<i64>) -> Result<Stored> {
        let unchanged = held.map(|held| held.stored).filter(|stored| stored.changed_at == store::time(changed_at));
        let stored = unchanged.map_or_else(|| Stored::parse(id, changed_at, text), Ok)?;
        self.0.insert(id, Held { stored: stored.clone(), log_end, bytes: BYTES_OF_ENTRY + 2 * text.len() });
        Ok(stored)
    }
}
