//! Reads many documents quickly, and leaves their parsing to the caller, who may do it on another thread.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use stemma_db::{Database, Direct, Result};
use stemma_model::entity::Entity;
use stemma_model::id::{Id, Kind};
use stemma_model::visibility::Viewer;

use crate::{store, visible};

/// The stored documents of some live entities.
pub struct Documents(Vec<(Id, Vec<u8>)>);

impl Documents {
    /// Returns the id of every live entity that a viewer sees, in order. It may block for as long as that takes.
    pub async fn all_ids(database: &Database, viewer: Viewer) -> Result<Vec<Id>> {
        let Some(direct) = database.direct() else {
            return visible::all_ids(database.reader(), Kind::STORED, viewer).await;
        };
        let ids = direct.read(|connection| {
            let mut select = connection.prepare("SELECT id FROM entity ORDER BY id")?;
            let numbers = select.query_map([], |row| row.get::<_, i64>(0))?;
            numbers.map(|number| Ok(Id::try_from(number?)?)).collect()
        })?;
        visible::without_suppressed(database.reader(), ids, viewer).await
    }

    pub async fn read(database: &Database, ids: &[Id]) -> Result<Self> {
        if let Some(direct) = database.direct()
            && (1..=Direct::MAX_KEYS).contains(&ids.len())
        {
            return direct.read(|connection| {
                let mut select = connection.prepare_cached("SELECT document FROM entity WHERE id = ?")?;
                let mut documents = Vec::with_capacity(ids.len());
                for &id in ids {
                    if let Some(row) = select.query([id.number()])?.next()? {
                        documents.push((id, row.get_ref(0)?.as_bytes().map_err(rusqlite::Error::from)?.to_vec()));
                    }
                }
                Ok(Self(documents))
            });
        }
        let rows = store::documents(database.reader(), ids).await?;
        Ok(Self(rows.into_iter().map(|(id, _, document)| (id, document)).collect()))
    }

    /// Returns the entities as a viewer sees them.
    pub fn parse(self, viewer: Viewer) -> Result<FxHashMap<Id, Arc<Entity>>> {
        let mut entities = FxHashMap::with_capacity_and_hasher(self.0.len(), Default::default());
        for (id, document) in self.0 {
            entities.extend(store::parse(id, &document)?.seen_by(viewer).map(|entity| (id, entity)));
        }
        Ok(entities)
    }
}
