//! Opening a library's data folder and its stores.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::Result;
use crate::arguments::{BaseUrl, Common};
use stemma_circulation::facts::PublishedCopies;
use stemma_circulation::follow::Follower;
use stemma_circulation::hooks::Hooks;
use stemma_db::settings::{self, Setting};
use stemma_db::{Database, Location};
use stemma_exchange::partners::privacy::InterloanPrivacy;
use stemma_graph::Copies;
use stemma_projections::locks::ProjectionLock;
use stemma_projections::{Existing, Projections};
use stemma_services::Services;
use stemma_services::acquisitions::privacy::PurchaseRequestPrivacy;

/// The name of an empty file that marks a data folder whose records are in PostgreSQL.
const ON_POSTGRES: &str = "on-postgresql";

pub struct Library {
    pub folder: PathBuf,
    pub database: Database,
}

pub fn folder(common: &Common, is_demo: bool) -> PathBuf {
    common.data.clone().unwrap_or_else(|| if is_demo { "stemma-demo" } else { "stemma-data" }.into())
}

/// Returns where the graph, exports and protocols get the facts about copies.
pub fn copies() -> Arc<dyn Copies> {
    Arc::new(PublishedCopies)
}

/// Returns the hooks through which circulation reaches the records of services and partners.
pub fn hooks() -> Vec<Arc<dyn Hooks>> {
    vec![Arc::new(Services::default()), Arc::new(PurchaseRequestPrivacy), Arc::new(InterloanPrivacy)]
}

/// Returns circulation's part in an import that a command makes.
pub fn follower(default_branch: Option<String>) -> Follower {
    Follower::new(default_branch, hooks())
}

/// Returns the data folder, for a command that must not create a library.
pub fn existing_folder(common: &Common) -> Result<PathBuf> {
    let folder = folder(common, false);
    if common.database_url.is_none() && !Location::has_sqlite(&folder) && !folder.join(ON_POSTGRES).exists() {
        return Err(format!("there is no library in {}: name its folder with --data", folder.display()).into());
    }
    Ok(folder)
}

pub fn postgres<'a>(url: &'a str, setting: &str) -> Result<Location<'a>> {
    let is_valid = url.starts_with("postgres://") || url.starts_with("postgresql://");
    if is_valid { Ok(Location::Postgres(url)) } else { Err(format!("{setting} must start with postgres://").into()) }
}

pub fn mark_as_on_postgres(folder: &Path) -> std::io::Result<()> {
    std::fs::write(folder.join(ON_POSTGRES), "")
}

impl Library {
    /// Opens a library, and creates its folder and database if they are missing.
    pub async fn open(common: &Common, folder: &Path) -> Result<Self> {
        let unusable = |cause: std::io::Error| format!("the data folder {} cannot be used: {cause}", folder.display());
        std::fs::create_dir_all(folder).map_err(unusable)?;
        #[cfg(unix)]
        crate::permissions::make_private(folder);
        let location = match &common.database_url {
            Some(url) => postgres(url, "database-url")?,
            // Otherwise a forgotten setting would start an empty library, and clear the real one's graph.
            None if folder.join(ON_POSTGRES).exists() => {
                return Err(
                    format!("the records of {} are in PostgreSQL: give --database-url", folder.display()).into()
                );
            }
            None => Location::Sqlite(folder),
        };
        let database = Database::open(location).await?;
        if common.database_url.is_some() && !Location::has_sqlite(folder) {
            mark_as_on_postgres(folder).map_err(unusable)?;
        }
        Ok(Self { folder: folder.into(), database })
    }

    pub async fn set_base_url(&self, wanted: &BaseUrl) -> Result<()> {
        let Some(base_url) = &wanted.base_url else { return Ok(()) };
        let write = self.database.write().await?;
        settings::set(&write, Setting::BaseUrl, base_url).await?;
        Ok(write.commit().await?)
    }

    /// Opens the graph and the index, off the async threads, and works with them there.
    pub async fn with_projections<T: Send + 'static>(
        &self,
        lock: ProjectionLock,
        existing: Existing,
        work: impl FnOnce(Projections) -> stemma_projections::Result<T> + Send + 'static,
    ) -> Result<T> {
        let (folder, database) = (self.folder.clone(), self.database.clone());
        Ok(tokio::task::spawn_blocking(move || work(Projections::open(&folder, database, copies(), lock, existing)?))
            .await??)
    }
}
