//! Opening a library's data folder and its stores.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::Result;
use crate::arguments::{BaseUrl, Common};
use stemma_circulation::facts::PublishedCopies;
use stemma_circulation::follow::Follower;
use stemma_circulation::hooks::Hooks;
use stemma_db::settings;
use stemma_db::{Database, Location};
use stemma_exchange::partners::privacy::InterloanPrivacy;
use stemma_graph::Copies;
use stemma_projections::locks::ProjectionLock;
use stemma_projections::{Existing, Projections};
use stemma_services::Services;
use stemma_services::acquisitions::privacy::PurchaseRequestPrivacy;

/// The name of an empty file that marks a data folder whose records are in PostgreSQL.
const ON_POSTGRES: &str = "on-postgresql";
/// The name of an empty file that marks a data folder which has had a database.
const HAS_DATABASE: &str = "database.own";

pub struct Library {
    pub folder: PathBuf,
    pub database: Database,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Use,
    /// A backup is to be restored, so the database may be missing.
    Restore,
}

pub fn folder(common: &Common, is_demo: bool) -> PathBuf {
    common.data.clone().unwrap_or_else(|| if is_demo { "stemma-demo" } else { "stemma-data" }.into())
}

/// Returns where the graph, exports and protocols get the facts about copies.
pub fn copies() -> Arc<dyn Copies> {
    Arc::new(PublishedCopies(stemma_model::visibility::Viewer::Public))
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
    if common.database_url.is_none() && !Location::has_sqlite(&folder) && !has_held_library(&folder) {
        return Err(format!("there is no library in {}: name its folder with --data", folder.display()).into());
    }
    Ok(folder)
}

fn has_held_library(folder: &Path) -> bool {
    folder.join(HAS_DATABASE).exists() || folder.join(ON_POSTGRES).exists() || stemma_projections::were_built_in(folder)
}

pub fn postgres<'a>(common: &Common, url: &'a str, setting: &str) -> Result<Location<'a>> {
    let is_valid = url.starts_with("postgres://") || url.starts_with("postgresql://");
    if is_valid {
        Ok(Location::Postgres { url, timeout: common.database_timeout_seconds })
    } else {
        Err(format!("{setting} must start with postgres://").into())
    }
}

pub fn mark_as_on_postgres(folder: &Path) -> std::io::Result<()> {
    std::fs::write(folder.join(ON_POSTGRES), "")
}

fn describe_loss(common: &Common, folder: &Path) -> String {
    let problem = match common.database_url {
        Some(_) => "the database in database-url is empty. Check that setting".into(),
        None => format!("its file {} is missing or empty. Put the file back", Location::SQLITE_FILE),
    };
    let folder = folder.display();
    format!(
        "{folder} has held a library, but {problem}, run `stemma restore`, or give another --data for a new library"
    )
}

impl Library {
    /// Opens a library, or creates one in a folder that has never held one.
    pub async fn open(common: &Common, folder: &Path) -> Result<Self> {
        Self::open_for(Purpose::Use, common, folder).await
    }

    pub async fn open_for(purpose: Purpose, common: &Common, folder: &Path) -> Result<Self> {
        let unusable = |cause: std::io::Error| format!("the data folder {} cannot be used: {cause}", folder.display());
        std::fs::create_dir_all(folder).map_err(unusable)?;
        #[cfg(unix)]
        crate::permissions::make_private(folder);
        let location = match &common.database_url {
            Some(url) => postgres(common, url, "database-url")?,
            // Otherwise a forgotten setting would start an empty library, and clear the real one's graph.
            None if folder.join(ON_POSTGRES).exists() => {
                return Err(
                    format!("the records of {} are in PostgreSQL: give --database-url", folder.display()).into()
                );
            }
            None => Location::Sqlite(folder),
        };
        let may_create = purpose == Purpose::Restore || !has_held_library(folder);
        let opened = if may_create { Database::open(location).await } else { Database::open_existing(location).await };
        let database = match opened {
            Err(stemma_db::Error::Empty) => return Err(describe_loss(common, folder).into()),
            opened => opened?,
        };
        if !folder.join(HAS_DATABASE).exists() {
            std::fs::write(folder.join(HAS_DATABASE), "").map_err(unusable)?;
        }
        if common.database_url.is_some() && !Location::has_sqlite(folder) {
            mark_as_on_postgres(folder).map_err(unusable)?;
        }
        Ok(Self { folder: folder.into(), database })
    }

    pub async fn set_base_url(&self, wanted: &BaseUrl) -> Result<()> {
        let Some(base_url) = &wanted.base_url else { return Ok(()) };
        Ok(settings::set_base_url(&self.database, base_url).await?)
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
