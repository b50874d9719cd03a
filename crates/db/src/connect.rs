//! Opening the database and bringing its format up to date.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use sea_orm::sqlx::sqlite::{SqliteJournalMode, SqliteSynchronous};
use sea_orm::{ConnectOptions, ConnectionTrait, DatabaseConnection, DbBackend, Statement};
use sea_orm_migration::{MigratorTrait, SchemaManager};

use crate::postgres::{self, Postgres};
use crate::settings::{self, Setting};
use crate::write::CACHE_KIB;
use crate::write_lock::WriteLock;
use crate::{Direct, Error, Result, Write, meter, mutation};
use stemma_migrations::Migrator;

const READERS: u32 = 8;
/// How long to wait for a connection. It is less than a request may take, so that the client hears why it failed.
const WAIT_FOR_CONNECTION: Duration = Duration::from_secs(6);
const MAX_WAL_PAGES: i64 = 10_000;

pub enum Location<'a> {
    /// The folder that holds the SQLite file.
    Sqlite(&'a Path),
    Postgres {
        url: &'a str,
        /// How long a connection may be silent before it is given up.
        timeout: Duration,
    },
}

impl Location<'_> {
    pub const SQLITE_FILE: &'static str = "stemma.sqlite";

    pub fn has_sqlite(folder: &Path) -> bool {
        folder.join(Self::SQLITE_FILE).exists()
    }

    /// Renames the SQLite file, so that nothing opens it by mistake. Returns its new path.
    pub fn set_sqlite_aside(folder: &Path) -> std::io::Result<PathBuf> {
        let old_path = |ending: &str| folder.join(format!("{}{ending}", Self::SQLITE_FILE));
        let new_path = |ending: &str| folder.join(format!("{}.moved{ending}", Self::SQLITE_FILE));
        // These two files are left behind if another process had the database open.
        for ending in ["-wal", "-shm"] {
            if old_path(ending).exists() {
                std::fs::rename(old_path(ending), new_path(ending))?;
            }
        }
        std::fs::rename(old_path(""), new_path(""))?;
        Ok(new_path(""))
    }
}

#[derive(Clone)]
pub struct Database {
    readers: DatabaseConnection,
    /// The readers of the public's requests, which may all be busy without the desk waiting.
    public_readers: DatabaseConnection,
    /// The writer has one connection, so that one page cache sees every write.
    writer: DatabaseConnection,
    pub(crate) write_lock: Arc<WriteLock>,
    direct: Option<Arc<Direct>>,
    pub(crate) postgres: Option<Arc<Postgres>>,
}

impl Database {
    /// Opens a database, and creates its tables if it has none.
    pub async fn open(location: Location<'_>) -> Result<Self> {
        let database = Self::connect(location).await?;
        database.migrate().await?;
        database.scrub_earlier_deletions().await;
        Ok(database)
    }

    /// Opens a database that must hold a library. If it does not, this fails and leaves it as it is.
    pub async fn open_existing(location: Location<'_>) -> Result<Self> {
        // SQLite would delete the write-ahead log beside an empty file.
        if let Location::Sqlite(folder) = location
            && folder.join(Location::SQLITE_FILE).metadata().map_or(true, |file| file.len() == 0)
        {
            return Err(Error::Empty);
        }
        let database = Self::connect(location).await?;
        if !SchemaManager::new(database.reader()).has_table("setting").await? {
            database.close().await?;
            return Err(Error::Empty);
        }
        database.migrate().await?;
        database.scrub_earlier_deletions().await;
        Ok(database)
    }

    async fn connect(location: Location<'_>) -> Result<Self> {
        Ok(match location {
            Location::Sqlite(folder) => {
                let write_lock = Arc::new(WriteLock::in_folder(folder));
                let file = folder.join(Location::SQLITE_FILE);
                // Two processes cannot both switch a new file to write-ahead logging.
                let _guard = write_lock.wait().await?;
                let writer = connect(sqlite(file.clone(), CACHE_KIB), 1).await?;
                let direct = Some(Arc::new(Direct::new(file.clone())));
                Self {
                    readers: connect(sqlite(file.clone(), 2_000), READERS).await?,
                    public_readers: connect(sqlite(file, 2_000), public_sqlite_readers()).await?,
                    writer,
                    write_lock,
                    direct,
                    postgres: None,
                }
            }
            Location::Postgres { url, timeout } => {
                let server = Arc::new(Postgres::start(url, timeout)?);
                let pool =
                    async |size| connect(server.pool_options(), size).await.map_err(|cause| server.explain(cause));
                let (writer, readers) = (pool(1).await?, pool(READERS).await?);
                postgres::require_utf8(&readers).await?;
                let public_readers = pool(READERS).await?;
                Self {
                    readers,
                    public_readers,
                    writer,
                    write_lock: Arc::default(),
                    direct: None,
                    postgres: Some(server),
                }
            }
        })
    }

    pub fn reader(&self) -> &DatabaseConnection {
        if crate::public::is_public() { &self.public_readers } else { &self.readers }
    }

    /// Returns the reader that bypasses the pool, or `None` on PostgreSQL.
    pub fn direct(&self) -> Option<&Direct> {
        self.direct.as_deref()
    }

    /// Begins a write transaction, after every earlier writer in any process.
    pub async fn write(&self) -> Result<Write> {
        mutation::finish_commit().await?;
        Write::begin(&self.writer, self.postgres.as_deref(), self.write_lock.wait().await?).await
    }

    /// Commits, and leaves SQLite's checkpoint to [`Self::checkpoint`]. After a large commit, the automatic one would
    /// keep the next writer waiting.
    pub async fn commit_without_checkpoint(&self, write: Write) -> Result<()> {
        if self.direct.is_none() || mutation::Mutation::current().is_some() {
            return write.commit().await;
        }
        write.transaction().execute_unprepared("PRAGMA wal_autocheckpoint = 0").await?;
        let guard = write.commit_keeping_lock().await;
        let restored = self.writer.execute_unprepared("PRAGMA wal_autocheckpoint = 1000").await;
        guard.and(restored.map(drop).map_err(Into::into))
    }

    /// Copies SQLite's write-ahead log into its file. A failure loses nothing, since the pages stay in the log.
    pub async fn checkpoint(&self) {
        let copy = async || -> Result<i64> {
            let statement = Statement::from_string(DbBackend::Sqlite, "PRAGMA wal_checkpoint(PASSIVE)");
            Ok(self.readers.query_one_raw(statement).await?.map_or(Ok(0), |row| row.try_get_by_index(1))?)
        };
        let copy_all = async || -> Result<()> {
            // The log starts over only once it is copied whole, which a busy desk would never allow.
            if self.direct.is_some() && copy().await? > MAX_WAL_PAGES {
                let _guard = self.write_lock.wait().await?;
                copy().await?;
            }
            Ok(())
        };
        copy_all().await.unwrap_or_else(|cause| tracing::debug!("a checkpoint failed: {cause}"));
    }

    pub async fn close(self) -> Result<()> {
        if let Some(direct) = self.direct() {
            direct.close();
        }
        self.readers.close().await?;
        self.public_readers.close().await?;
        self.writer.close().await?;
        if let Some(postgres) = &self.postgres {
            postgres.close();
        }
        Ok(())
    }

    async fn migrate(&self) -> Result<()> {
        let write = self.write().await?;
        let known = stemma_migrations::count();
        let found = if SchemaManager::new(write.transaction()).has_table("setting").await? {
            let format = settings::get(write.transaction(), Setting::Format).await?;
            format.and_then(|format| format.parse().ok()).unwrap_or(0)
        } else {
            0
        };
        if found > known {
            return Err(Error::NewerFormat { found, known });
        }
        if found < known {
            Migrator::up(write.transaction(), None).await?;
            settings::set(&write, Setting::Format, &known.to_string()).await?;
        }
        write.commit().await
    }
}

/// Each of SQLite's readers is a thread of this process, so many more than it has cores would crowd the desk out.
fn public_sqlite_readers() -> u32 {
    std::thread::available_parallelism().map_or(READERS, |cores| READERS.min(cores.get() as u32 + 1))
}

fn sqlite(file: PathBuf, cache_kib: u32) -> ConnectOptions {
    // The path is set apart from the URL, where `?` and `%` would be syntax.
    let mut options = ConnectOptions::new("sqlite://stemma.sqlite");
    options.map_sqlx_sqlite_opts(move |sqlite| {
        sqlite
            .filename(&file)
            .create_if_missing(true)
            .journal_mode(SqliteJournalMode::Wal)
            .synchronous(SqliteSynchronous::Full)
            .busy_timeout(Duration::from_secs(30))
            .row_buffer_size(1_000)
            .pragma("cache_size", format!("-{cache_kib}"))
            .pragma("secure_delete", "on")
            .pragma("temp_store", "memory")
            .pragma("journal_size_limit", "67108864")
    });
    options.test_before_acquire(false).idle_timeout(None).max_lifetime(None);
    options
}

async fn connect(mut options: ConnectOptions, connections: u32) -> Result<DatabaseConnection> {
    options.max_connections(connections).acquire_timeout(WAIT_FOR_CONNECTION).sqlx_logging(false);
    let mut connection = sea_orm::Database::connect(options).await?;
    connection.set_metric_callback(|_| meter::count_statement());
    Ok(connection)
}
