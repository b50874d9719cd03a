//! Imports another library's records into the catalog.

use std::path::PathBuf;
use std::sync::Arc;

use futures_util::future::BoxFuture;
use sea_orm::{ColumnTrait, Condition, DatabaseTransaction, QueryFilter};
use stemma_cataloging::dependents::{ChangedEntities, Dependents, ImportResult, ImportedHolding, RunLabel};
use stemma_cataloging::import::{ImportRun, Input, Missing, Observer, Outcome, Policy, Tally};
use stemma_circulation::counted;
use stemma_circulation::follow::Follower;
use stemma_circulation::tables::{Item, ItemCondition, item};
use stemma_db::batch::among;
use stemma_db::{Database, LoadModels, Record, Result, Write, settings};
use stemma_formats::{Limits, Options};
use stemma_model::id::Id;

/// Imports MARCXML that came over the network, under one source.
pub struct Importer {
    pub database: Database,
    pub source: String,
    pub limits: Limits,
    pub policy: Policy,
    /// The folder for rejected records.
    pub rejects: PathBuf,
    pub observer: Arc<dyn Observer>,
    pub dependents: Arc<WithoutCopies>,
    /// Whether a server is running on the same database, to which the import must yield.
    pub is_beside_server: bool,
    /// Whether messages may name files on this machine.
    pub show_paths: bool,
}

impl Importer {
    /// Returns `None` if no record could be read. The observer has then been told why.
    pub(crate) async fn import(&self, name: String, marcxml: Vec<u8>) -> Result<Option<Tally>> {
        settings::end_demo(&self.database).await?;
        let inputs = vec![Input::Received(name, marcxml)];
        let (report, refused) = self.run().import(&self.database, inputs, self.is_beside_server).await?;
        Ok((refused == 0).then_some(report.entries))
    }

    /// Withdraws the records that the other library no longer has.
    pub(crate) async fn withdraw(&self, records: Vec<i64>) -> Result<Missing> {
        self.run().withdraw(&self.database, records, self.is_beside_server).await
    }

    fn run(&self) -> ImportRun {
        ImportRun {
            policy: self.policy,
            source: self.source.clone(),
            options: Options { limits: self.limits, ..Options::default() },
            rejects: self.rejects.clone(),
            show_paths: self.show_paths,
            observer: self.observer.clone(),
            dependents: self.dependents.clone(),
            allows_patrons: false,
        }
    }
}

/// Circulation's part in an import of another library's records.
///
/// It skips the copies that a record lists, since they are that library's even if a branch here has the same code.
pub struct WithoutCopies(pub Follower);

impl Dependents for WithoutCopies {
    /// Another library's weeding must not delete an edition of which this library has copies.
    fn uses<'a>(&'a self, write: &'a Write, ids: &'a [Id]) -> BoxFuture<'a, Result<Vec<String>>> {
        Box::pin(async move {
            let mut reasons = self.0.uses(write, ids).await?;
            let copies = count_own_copies(write.transaction(), ids).await?;
            if copies > 0 {
                reasons.push(format!("This library has {} of it.", counted(copies, "copy", "copies")));
            }
            if !reasons.is_empty() {
                reasons.push("`stemma harvest --all` tries again.".into());
            }
            Ok(reasons)
        })
    }

    fn follow<'a>(&'a self, write: &'a mut Write, moved: &'a ChangedEntities) -> BoxFuture<'a, Result<()>> {
        self.0.follow(write, moved)
    }

    fn import<'a>(
        &'a self,
        _: &'a mut Write,
        _: RunLabel<'a>,
        arrivals: &'a [ImportedHolding],
    ) -> BoxFuture<'a, Result<Vec<ImportResult>>> {
        let skipped = arrivals.iter().map(|_| ImportResult::Accepted(Outcome::Skipped, Vec::new())).collect();
        Box::pin(async { Ok(skipped) })
    }
}

async fn count_own_copies(db: &DatabaseTransaction, editions: &[Id]) -> Result<i64> {
    if editions.is_empty() {
        return Ok(0);
    }
    let is_of_edition = Condition::any().add(among(db, item::Column::InstanceId, editions.iter().copied())).add(among(
        db,
        item::Column::EnteredUnder,
        editions.iter().copied(),
    ));
    Item::find_live()
        .filter(item::Column::Mark.is_not_in([ItemCondition::Withdrawn, ItemCondition::DisposedOf]))
        .filter(is_of_edition)
        .load_count(db)
        .await
}
