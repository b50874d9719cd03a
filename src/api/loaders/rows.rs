//! Any query of SQL as a loader's key. Those that differ only in their one owner run as one statement.

use std::collections::HashMap;
use std::sync::Arc;

use dataloader::BatchFn;
use futures_util::future::BoxFuture;
use rustc_hash::FxHashMap;

use super::Loaders;
use crate::error::{ApiError, Result};
use stemma_circulation::Circulation;
use stemma_db::Database;
use stemma_db::{Query, Reader, Row};
use stemma_model::id::Id;
use stemma_model::shelving::Shelving;

pub struct Rows(pub Database);
pub struct Shelves(pub Arc<Circulation>);

impl Rows {
    async fn by_owner(&self, shared: &Query, owners: &[Id]) -> stemma_db::Result<FxHashMap<Id, Vec<Row>>> {
        let mut rows = FxHashMap::<Id, Vec<Row>>::default();
        for row in self.0.reader().read(shared.clone().with_owners(owners)).await? {
            rows.entry(row.try_get("", Query::OWNER)?).or_default().push(row);
        }
        Ok(rows)
    }
}

impl BatchFn<Query, Result<Option<Vec<Row>>>> for Rows {
    async fn load(&mut self, queries: &[Query]) -> HashMap<Query, Result<Option<Vec<Row>>>> {
        let (mut answers, mut alike) = (HashMap::new(), FxHashMap::<Query, Vec<Id>>::default());
        for query in queries {
            if let Some(&[owner]) = query.owners() {
                alike.entry(query.clone().with_owners(&[])).or_default().push(owner);
            } else {
                let rows = self.0.reader().read(query.clone()).await;
                answers.insert(query.clone(), rows.map(Some).map_err(ApiError::from));
            }
        }
        for (shared, owners) in alike {
            let mut rows = self.by_owner(&shared, &owners).await.map_err(ApiError::from);
            for owner in owners {
                let own = rows.as_mut().map(|rows| rows.remove(&owner)).map_err(|error| error.clone());
                answers.insert(shared.clone().with_owners(&[owner]), own);
            }
        }
        answers
    }
}

impl BatchFn<(), Result<Option<Arc<Shelving>>>> for Shelves {
    async fn load(&mut self, _: &[()]) -> HashMap<(), Result<Option<Arc<Shelving>>>> {
        HashMap::from([((), self.0.shelving().await.map(Some).map_err(ApiError::from))])
    }
}

impl Reader for Loaders {
    fn backend(&self) -> sea_orm::DbBackend {
        self.backend
    }

    fn read(&self, query: Query) -> BoxFuture<'_, stemma_db::Result<Vec<Row>>> {
        Box::pin(async move {
            if query.is_empty() {
                return Ok(Vec::new());
            }
            self.rows
                .load_one(query)
                .await
                .map(Option::unwrap_or_default)
                .map_err(|error| stemma_db::Error::Logged(error.outage()))
        })
    }
}
