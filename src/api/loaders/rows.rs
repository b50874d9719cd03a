//! Any query of SQL as a loader's key. Those that differ only in their one owner run as one statement.

use std::collections::HashMap;
use std::sync::Arc;

use dataloader::BatchFn;
use futures_util::future::BoxFuture;
use rustc_hash::FxHashMap;

use super::Loaders;
use crate::api::fault::{Fault, Result};
use crate::circulation::Circulation;
use crate::db::query::{Query, Read, Row, column};
use crate::db::{self, Database};
use crate::model::id::Id;
use crate::model::shelving::Shelving;

pub struct Rows(pub Database);
pub struct Shelves(pub Arc<Circulation>);

impl Rows {
    async fn by_owner(&self, shared: &Query, owners: &[Id]) -> db::Result<FxHashMap<Id, Vec<Row>>> {
        let mut rows = FxHashMap::<Id, Vec<Row>>::default();
        for row in self.0.reader().fetch(shared.clone().of(owners)).await? {
            rows.entry(column(&row, "owner")?).or_default().push(row);
        }
        Ok(rows)
    }
}

impl BatchFn<Query, Result<Option<Vec<Row>>>> for Rows {
    async fn load(&mut self, queries: &[Query]) -> HashMap<Query, Result<Option<Vec<Row>>>> {
        let (mut answers, mut alike) = (HashMap::new(), FxHashMap::<Query, Vec<Id>>::default());
        for query in queries {
            if let Some(&[owner]) = query.owners.as_deref() {
                alike.entry(query.clone().of(&[])).or_default().push(owner);
            } else {
                let rows = self.0.reader().fetch(query.clone()).await;
                answers.insert(query.clone(), rows.map(Some).map_err(Fault::from));
            }
        }
        for (shared, owners) in alike {
            let mut rows = self.by_owner(&shared, &owners).await.map_err(Fault::from);
            for owner in owners {
                let own = rows.as_mut().map(|rows| rows.remove(&owner)).map_err(|fault| fault.clone());
                answers.insert(shared.clone().of(&[owner]), own);
            }
        }
        answers
    }
}

impl BatchFn<(), Result<Option<Arc<Shelving>>>> for Shelves {
    async fn load(&mut self, _: &[()]) -> HashMap<(), Result<Option<Arc<Shelving>>>> {
        HashMap::from([((), self.0.shelving().await.map(Some).map_err(Fault::from))])
    }
}

impl Read for Loaders {
    fn fetch(&self, query: Query) -> BoxFuture<'_, db::Result<Vec<Row>>> {
        Box::pin(async move {
            if query.owners.as_ref().is_some_and(Vec::is_empty) {
                return Ok(Vec::new());
            }
            self.rows
                .load_one(query)
                .await
                .map(Option::unwrap_or_default)
                .map_err(|fault| db::Error::Logged(fault.outage()))
        })
    }
}
