//! Keeps the data folder and all in it for their owner alone. It holds patrons' data and password hashes.

use std::fs::{File, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::sync::OnceLock;

use rustix::fs::Mode;

const GROUP_AND_OTHERS: u32 = 0o077;
/// The mark of a folder that several users share, such as `/tmp`.
const STICKY: u32 = 0o1000;

/// The umask that the process was started with.
static USERS_MASK: OnceLock<u32> = OnceLock::new();

/// Makes every file and folder that this process creates private, including those of SQLite, RocksDB and tantivy.
pub fn make_new_files_private() {
    USERS_MASK.get_or_init(|| rustix::process::umask(Mode::RWXG | Mode::RWXO).bits() as _);
}

/// Gives a new file that holds no patron's data the permissions that the user's own umask would.
pub fn share_as_usual(file: &File) -> io::Result<()> {
    file.set_permissions(Permissions::from_mode(0o666 & !USERS_MASK.get().unwrap_or(&GROUP_AND_OTHERS)))
}

/// Makes an existing data folder private, and Stemma's files in it. Other files keep their permissions.
pub fn make_private(folder: &Path) {
    let restrict_all = || -> io::Result<()> {
        if folder.metadata()?.permissions().mode() & STICKY == 0 {
            restrict(folder)?;
        }
        for entry in folder.read_dir()? {
            let entry = entry?;
            if entry.file_name().to_str().is_some_and(is_stemmas) {
                restrict_tree(&entry.path())?;
            }
        }
        Ok(())
    };
    if let Err(cause) = restrict_all() {
        tracing::warn!("other users may be able to read {}: {cause}", folder.display());
    }
}

fn is_stemmas(name: &str) -> bool {
    matches!(name, "graph" | "index" | "rejects" | "on-postgresql" | "stemma.toml")
        || name.starts_with("stemma.sqlite")
        || name.ends_with(".lock")
        || name.ends_with(".own")
}

/// Follows no link. A running server may delete a file meanwhile, which is no failure.
fn restrict_tree(path: &Path) -> io::Result<()> {
    let restrict_all = || -> io::Result<()> {
        let kind = path.symlink_metadata()?.file_type();
        if kind.is_dir() {
            for entry in path.read_dir()? {
                restrict_tree(&entry?.path())?;
            }
        }
        if kind.is_symlink() { Ok(()) } else { restrict(path) }
    };
    restrict_all().or_else(|cause| if cause.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(cause) })
}

fn restrict(path: &Path) -> io::Result<()> {
    let mode = path.metadata()?.permissions().mode();
    if mode & GROUP_AND_OTHERS == 0 {
        return Ok(());
    }
    std::fs::set_permissions(path, Permissions::from_mode(mode & !GROUP_AND_OTHERS))
}
