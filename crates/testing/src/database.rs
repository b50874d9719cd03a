//! A database for each test, copied from a template that is built only once.

use std::ffi::OsString;
use std::ops::Deref;
use std::path::Path;
use std::time::Duration;

use futures_util::future::BoxFuture;
use stemma_db::{Database, Location};
use tempfile::TempDir;
use tokio::sync::OnceCell;

use crate::postgres;

/// It is long, so that no test fails on a busy machine.
const TIMEOUT: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backend {
    Sqlite,
    Postgres,
}

/// An open database that belongs to one test.
pub struct TestDatabase {
    database: Database,
    folder: TempDir,
    url: Option<String>,
}

impl TestDatabase {
    /// Returns a database that is migrated and otherwise empty.
    pub async fn new(backend: Backend) -> Self {
        static EMPTY: Fixture<()> = Fixture::new(|_| Box::pin(async {}));
        EMPTY.copy(backend).await.0
    }

    /// A temporary folder that lasts as long as the database.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    async fn open(folder: TempDir, url: Option<String>) -> Self {
        let location =
            url.as_deref().map_or(Location::Sqlite(folder.path()), |url| Location::Postgres { url, timeout: TIMEOUT });
        Self { database: Database::open(location).await.unwrap(), folder, url }
    }
}

impl Deref for TestDatabase {
    type Target = Database;

    fn deref(&self) -> &Database {
        &self.database
    }
}

/// Contents for a database, which are built once for each backend and then copied for each test. Keep it in a `static`.
///
/// The builder returns whatever the tests need to know, such as ids.
pub struct Fixture<T> {
    build: fn(&TestDatabase) -> BoxFuture<'_, T>,
    sqlite: OnceCell<(Template, T)>,
    postgres: OnceCell<(Template, T)>,
}

enum Template {
    /// The files' names and bytes. A `static` is never dropped, so a folder would be left behind.
    Sqlite(Vec<(OsString, Vec<u8>)>),
    /// The URL of a database that nothing is connected to.
    Postgres(String),
}

impl<T: Clone> Fixture<T> {
    pub const fn new(build: fn(&TestDatabase) -> BoxFuture<'_, T>) -> Self {
        Self { build, sqlite: OnceCell::const_new(), postgres: OnceCell::const_new() }
    }

    pub async fn copy(&self, backend: Backend) -> (TestDatabase, T) {
        let cell = match backend {
            Backend::Sqlite => &self.sqlite,
            Backend::Postgres => &self.postgres,
        };
        let (template, built) = cell.get_or_init(|| self.build_template(backend)).await;

        let folder = TempDir::new().unwrap();
        let url = match template {
            Template::Sqlite(files) => {
                for (name, bytes) in files {
                    std::fs::write(folder.path().join(name), bytes).unwrap();
                }
                None
            }
            Template::Postgres(url) => Some(postgres::copy_database(url)),
        };
        (TestDatabase::open(folder, url).await, built.clone())
    }

    async fn build_template(&self, backend: Backend) -> (Template, T) {
        let url = (backend == Backend::Postgres).then(postgres::new_database);
        let original = TestDatabase::open(TempDir::new().unwrap(), url).await;
        let built = (self.build)(&original).await;

        let TestDatabase { database, folder, url } = original;
        database.close().await.unwrap();
        let read = |file: std::fs::DirEntry| Some((file.file_name(), std::fs::read(file.path()).ok()?));
        let template = match url {
            Some(url) => Template::Postgres(url),
            None => Template::Sqlite(folder.path().read_dir().unwrap().flatten().filter_map(read).collect()),
        };
        (template, built)
    }
}
