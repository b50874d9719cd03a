//! The lock that lets one writer run at a time, first come first served.
//!
//! SQLite's own lock is polled, so a busy import would starve the desk. Here a writer first takes `turn.lock`, and
//! holds it only until it has `write.lock`. One that has just finished must therefore queue behind one that waits.

use std::fs::{File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tokio::sync::{Mutex, OwnedMutexGuard};

use crate::public::{self, Turn};

#[derive(Default)]
pub struct WriteLock {
    in_process: Arc<Mutex<()>>,
    /// The folder of the lock files. PostgreSQL queues processes itself, and needs none.
    folder: Option<PathBuf>,
}

pub struct WriteGuard {
    _write_lock: Option<File>,
    queue: Option<File>,
    _in_process: (OwnedMutexGuard<()>, Option<Turn>),
}

impl WriteLock {
    pub fn in_folder(folder: &Path) -> Self {
        Self { in_process: Arc::default(), folder: Some(folder.into()) }
    }

    pub async fn wait(&self) -> io::Result<WriteGuard> {
        let public_turn = public::take_turn().await;
        let in_process = (self.in_process.clone().lock_owned().await, public_turn);
        let Some(folder) = self.folder.clone() else {
            return Ok(WriteGuard { _write_lock: None, queue: None, _in_process: in_process });
        };
        tokio::task::spawn_blocking(move || {
            let open = |name: &str| File::options().create(true).truncate(false).write(true).open(folder.join(name));
            let (queue, write_lock) = (open("turn.lock")?, open("write.lock")?);
            queue.lock()?;
            write_lock.lock()?;
            queue.unlock()?;
            Ok(WriteGuard { _write_lock: Some(write_lock), queue: Some(queue), _in_process: in_process })
        })
        .await?
    }

    /// Whether no process has the lock files.
    pub fn is_free(&self) -> io::Result<bool> {
        let Some(folder) = &self.folder else { return Ok(true) };
        match File::open(folder.join("write.lock"))?.try_lock_shared() {
            Ok(()) => Ok(true),
            Err(TryLockError::WouldBlock) => Ok(false),
            Err(TryLockError::Error(cause)) => Err(cause),
        }
    }
}

impl WriteGuard {
    /// Whether another process may be waiting. It is false only where that is certain.
    pub fn may_be_wanted(&self) -> bool {
        !self.queue.as_ref().is_some_and(|queue| queue.try_lock().is_ok() && queue.unlock().is_ok())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_writer_that_waits_goes_before_one_that_returns() {
        let folder = tempfile::tempdir().unwrap();
        let (import, desk) = (WriteLock::in_folder(folder.path()), WriteLock::in_folder(folder.path()));
        let order = Arc::new(std::sync::Mutex::new(Vec::new()));

        let first = import.wait().await.unwrap();
        assert!(!first.may_be_wanted());
        let seen = order.clone();
        let waiting = tokio::spawn(async move {
            let _guard = desk.wait().await.unwrap();
            seen.lock().unwrap().push("desk");
        });
        while !first.may_be_wanted() {
            tokio::task::yield_now().await;
        }
        drop(first);
        let _second = import.wait().await.unwrap();
        order.lock().unwrap().push("import");

        waiting.await.unwrap();
        assert_eq!(*order.lock().unwrap(), ["desk", "import"]);
    }
}
