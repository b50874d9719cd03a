//! Which process has a data folder's graph and index. The system frees a lock when its process ends, however it ends.

use std::fs::{File, TryLockError};
use std::io;
use std::path::Path;
use std::time::Duration;

const RETRY: Duration = Duration::from_millis(50);

/// Held by a server for as long as it runs.
pub struct ServerLock {
    _file: File,
}

/// Held by whatever has the graph and the index open.
pub struct ProjectionLock {
    _file: File,
}

fn open(folder: &Path, name: &str) -> io::Result<File> {
    File::options().create(true).truncate(false).read(true).write(true).open(folder.join(name))
}

fn was_acquired(attempt: Result<(), TryLockError>) -> io::Result<bool> {
    match attempt {
        Ok(()) => Ok(true),
        Err(TryLockError::WouldBlock) => Ok(false),
        Err(TryLockError::Error(cause)) => Err(cause),
    }
}

pub fn is_server_running(folder: &Path) -> io::Result<bool> {
    Ok(!was_acquired(open(folder, "server.lock")?.try_lock_shared())?)
}

impl ServerLock {
    /// Takes the lock, or returns `None` if another server has it.
    pub async fn take(folder: &Path) -> io::Result<Option<Self>> {
        let file = open(folder, "server.lock")?;
        // A command that looks for a server holds the lock for a moment.
        for _ in 0..10 {
            if was_acquired(file.try_lock())? {
                return Ok(Some(Self { _file: file }));
            }
            tokio::time::sleep(RETRY).await;
        }
        Ok(None)
    }

    /// Takes the projections' lock, after any command that still has it.
    pub async fn projections(&self, folder: &Path) -> io::Result<ProjectionLock> {
        loop {
            match ProjectionLock::if_free(folder)? {
                Some(lock) => return Ok(lock),
                None => tokio::time::sleep(RETRY).await,
            }
        }
    }
}

impl ProjectionLock {
    /// Takes the lock after any other command, or returns `None` if a server is running.
    pub async fn unless_served(folder: &Path) -> io::Result<Option<Self>> {
        while !is_server_running(folder)? {
            if let Some(lock) = Self::if_free(folder)? {
                return Ok(Some(lock));
            }
            tokio::time::sleep(RETRY).await;
        }
        Ok(None)
    }

    pub fn if_free(folder: &Path) -> io::Result<Option<Self>> {
        let file = open(folder, "projections.lock")?;
        Ok(was_acquired(file.try_lock())?.then_some(Self { _file: file }))
    }
}
