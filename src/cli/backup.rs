//! `stemma backup`, `stemma restore` and `stemma move`.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;
use flate2::Compression;
use flate2::bufread::MultiGzDecoder;
use flate2::write::GzEncoder;

use crate::arguments::Common;
use crate::library::{self, Library, Purpose};
use crate::maintain::{lock_alone, open_alone};
use crate::{Result, say};
use stemma_db::{Database, Location, backup};
use stemma_projections::Existing;

#[derive(Args)]
pub struct Backup {
    /// The file to write
    file: PathBuf,
    /// Replace the file if it is there
    #[arg(long)]
    overwrite: bool,
}

#[derive(Args)]
pub struct Restore {
    /// A file that `stemma backup` wrote, on either kind of database
    file: PathBuf,
    /// Replace the library that is there
    #[arg(long)]
    overwrite: bool,
}

#[derive(Args)]
pub struct Move {
    /// An empty database: postgres://USER@HOST/NAME
    #[arg(long, value_name = "URL")]
    to: String,
}

/// Writes a backup. The file appears only once it is whole and on the disk, and only its owner can read it.
pub async fn back_up(common: &Common, Backup { file, overwrite }: Backup) -> Result<ExitCode> {
    let unwritable = |cause: std::io::Error| format!("{} cannot be written: {cause}", file.display());
    match file.symlink_metadata() {
        Ok(found) if !found.is_file() => return Err(format!("{} is not a plain file", file.display()).into()),
        Ok(_) if !overwrite => return Err(format!("{} is already there: give --overwrite", file.display()).into()),
        _ => {}
    }
    let Library { database, .. } = Library::open(common, &library::existing_folder(common)?).await?;
    let folder = file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let draft = tempfile::Builder::new().prefix(".stemma-backup-").tempfile_in(folder).map_err(unwritable)?;
    let rows = write(&database, draft.as_file()).await?;
    draft.as_file().sync_all().map_err(unwritable)?;
    let persisted = if overwrite { draft.persist(&file) } else { draft.persist_noclobber(&file) };
    persisted.map_err(|cause| unwritable(cause.error))?;
    database.close().await?;
    say(&format!("{rows} rows are backed up in {}.", file.display()));
    Ok(ExitCode::SUCCESS)
}

pub async fn restore(common: &Common, Restore { file, overwrite }: Restore) -> Result<ExitCode> {
    let source =
        File::open(&file).and_then(read).map_err(|cause| format!("{} cannot be read: {cause}", file.display()))?;
    let (library, lock) =
        lock_alone(Library::open_for(Purpose::Restore, common, &library::folder(common, false)).await?, "restore")
            .await?;
    let rows = match library.database.restore(source, overwrite).await {
        Err(cause @ backup::Error::Occupied) => {
            return Err(format!("{cause}: give --overwrite, or another --data").into());
        }
        rows => rows.map_err(|cause| format!("{}: {cause}. Nothing was changed", file.display()))?,
    };
    library.with_projections(lock, Existing::Discard, |projections| projections.catch_up()).await?;
    library.database.close().await?;
    say(&format!("{rows} rows are restored, and the graph and the index are built."));
    Ok(ExitCode::SUCCESS)
}

/// Moves a library from SQLite to PostgreSQL. The graph and the index stay, since the change log is the same.
pub async fn move_to_postgres(common: &Common, Move { to }: Move) -> Result<ExitCode> {
    if common.database_url.is_some() {
        return Err("`move` takes a library from SQLite: unset database-url, or use `backup` and `restore`".into());
    }
    let (library, _lock) = open_alone(common, &library::existing_folder(common)?, "move").await?;
    let target = Database::open(library::postgres(common, &to, "--to")?).await?;
    // The write lock is held throughout, since anything written now would be left behind.
    let write_lock = library.database.write().await?;
    let mut copy = tempfile::tempfile_in(&library.folder)?;
    write(&library.database, &copy).await?;
    copy.rewind()?;
    let rows = target.restore(read(copy)?, false).await?;
    library::mark_as_on_postgres(&library.folder)?;
    drop(write_lock);
    target.close().await?;
    library.database.close().await?;
    let former = Location::set_sqlite_aside(&library.folder)?;
    say(&format!("{rows} rows are moved. Set database-url from now on. The former file is {}.", former.display()));
    Ok(ExitCode::SUCCESS)
}

async fn write(database: &Database, file: &File) -> Result<u64> {
    let mut out = BufWriter::with_capacity(1 << 16, GzEncoder::new(file, Compression::fast()));
    let rows = database.back_up(&mut out).await?;
    out.into_inner().map_err(|cause| cause.into_error())?.finish()?.flush()?;
    Ok(rows)
}

/// Opens a backup, whether it is gzipped or not.
fn read(file: File) -> std::io::Result<Box<dyn BufRead + Send>> {
    let mut source = BufReader::new(file);
    let is_gzipped = source.fill_buf()?.starts_with(&[0x1f, 0x8b]);
    Ok(if is_gzipped { Box::new(BufReader::new(MultiGzDecoder::new(source))) } else { Box::new(source) })
}
