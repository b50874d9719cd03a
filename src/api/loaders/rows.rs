//! Loads the rows of any query that another crate builds. Queries that differ only in their owner share one statement.

use std::collections::HashMap;
use std::sync::Arc;

use dataloader::BatchFn;
use futures_util::future::BoxFuture;
use rustc_hash::FxHashMap;
use stemma_db::{Query, Reader, Row};
use stemma_model::id::Id;
use stemma_model::shelving::Shelving;

use super::{Loaders, Sources};
use crate::error::{ApiError, Result};

pub struct Rows(pub Arc<Sources>);
pub struct ShelvingMap(pub Arc<Sources>);

impl Rows {
    async fn load_by_owner(&self, query: &Query, owners: &[Id]) -> stemma_db::Result<FxHashMap<Id, Vec<Row>>> {
        let mut rows = FxHashMap::<Id, Vec<Row>>::default();
        for row in self.0.database().read_for_answer(query.clone().with_owners(owners)).await? {
            rows.entry(row.try_get("", Query::OWNER)?).or_default().push(row);
        }
        Ok(rows)
    }
}

impl BatchFn<Query, Result<Option<Vec<Row>>>> for Rows {
    async fn load(&mut self, queries: &[Query]) -> HashMap<Query, Result<Option<Vec<Row>>>> {
        let mut answers = HashMap::new();
        let mut owners_by_query = FxHashMap::<Query, Vec<Id>>::default();
        for query in queries {
            if let Some(&[owner]) = query.owners() {
                owners_by_query.entry(query.clone().with_owners(&[])).or_default().push(owner);
            } else {
                let rows = self.0.database().read_for_answer(query.clone()).await;
                answers.insert(query.clone(), rows.map(Some).map_err(ApiError::from));
            }
        }
        for (query, owners) in owners_by_query {
            let mut batch = self.load_by_owner(&query, &owners).await.map_err(ApiError::from);
            for owner in owners {
                let answer = match &mut batch {
                    Ok(rows) => Ok(rows.remove(&owner)),
                    Err(error) => Err(error.clone()),
                };
                answers.insert(query.clone().with_owners(&[owner]), answer);
            }
        }
        answers
    }
}

impl BatchFn<(), Result<Option<Arc<Shelving>>>> for ShelvingMap {
    async fn load(&mut self, _: &[()]) -> HashMap<(), Result<Option<Arc<Shelving>>>> {
        HashMap::from([((), self.0.circulation.shelving().await.map(Some).map_err(ApiError::from))])
    }
}

impl Reader for Loaders {
    fn backend(&self) -> sea_orm::DbBackend {
        Reader::backend(self.sources.database().reader())
    }

    fn read(&self, query: Query) -> BoxFuture<'_, stemma_db::Result<Vec<Row>>> {
        Box::pin(async move {
            if query.is_empty() {
                return Ok(Vec::new());
            }
            match self.rows.load_one(query).await {
                Ok(rows) => Ok(rows.unwrap_or_default()),
                Err(error) => Err(stemma_db::Error::Logged(error.outage())),
            }
        })
    }
}
