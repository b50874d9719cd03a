//! Fills a graph by writing oxigraph's files directly.
//!
//! oxigraph's own loader sorts whole keys, a few hundred thousand triples at a time, and leaves its many files to be
//! merged. This one sorts millions of triples as numbers, and leaves one file for each index. It depends on oxigraph's
//! storage format, so that crate's version is exact, and the tests here compare the two.

mod encoding;
mod files;
mod rocksdb;

#[cfg(test)]
mod tests;

use std::io::{self, ErrorKind};

use oxigraph::store::Store;

pub use encoding::Batch;
pub use files::Progress;
use rocksdb::RawStore;

use crate::{Graph, Result};

/// The file that says how far an unfinished load has come.
const BOOKMARK: &str = "bookmark";
/// The folder in which files are written before they join the store.
const INCOMING: &str = "incoming";

/// A load that is under way. The graph is closed, and has no checkpoint, until a load finishes.
pub struct BulkLoad<'a> {
    graph: &'a Graph,
    store: RawStore,
}

impl Graph {
    /// Removes every triple, and starts a load.
    pub fn start_load(&self) -> Result<BulkLoad<'_>> {
        // The bookmark goes first, so that a kill cannot leave it beside a part of the files.
        unless_missing(std::fs::remove_file(self.folder.join(BOOKMARK)))?;
        if !self.is_empty()? {
            self.set_store(None);
            unless_missing(std::fs::remove_dir_all(&self.folder))?;
            self.set_store(Some(Store::open(&self.folder)?));
        }
        self.resume_load()
    }

    /// Returns what an unfinished load last gave to [`BulkLoad::add`].
    pub fn bookmark(&self) -> Result<Option<String>> {
        if self.is_empty()? || self.checkpoint()?.is_some() {
            return Ok(None);
        }
        Ok(unless_missing(std::fs::read(self.folder.join(BOOKMARK)))?.and_then(|bytes| String::from_utf8(bytes).ok()))
    }

    /// Goes on with an unfinished load. The graph may already have some of what follows its bookmark.
    pub fn resume_load(&self) -> Result<BulkLoad<'_>> {
        self.set_store(None);
        unless_missing(std::fs::remove_dir_all(self.folder.join(INCOMING)))?;
        Ok(BulkLoad { graph: self, store: RawStore::open(&self.folder)? })
    }
}

impl BulkLoad<'_> {
    /// About how many triples to add at a time. Each takes some 130 bytes of memory meanwhile.
    pub const RUN_TRIPLES: usize = 16_000_000;

    /// Adds triples durably, and then stores a bookmark.
    pub fn add(&mut self, batches: Vec<Batch>, bookmark: &str, progress: Progress) -> Result<()> {
        let folder = &self.graph.folder;
        if batches.iter().any(|batch| batch.triple_count() > 0) {
            let incoming = tempfile::Builder::new().prefix(INCOMING).rand_bytes(0).tempdir_in(folder)?;
            self.store.ingest(&files::write(incoming.path(), batches, progress)?)?;
        }
        Ok(std::fs::write(folder.join(BOOKMARK), bookmark)?)
    }

    /// Opens the graph again, and commits a checkpoint.
    pub fn finish(self, checkpoint: &str) -> Result<()> {
        let Self { graph, store } = self;
        drop(store);
        graph.set_store(Some(Store::open(&graph.folder)?));
        graph.update()?.commit(checkpoint)?;
        unless_missing(std::fs::remove_file(graph.folder.join(BOOKMARK)))?;
        Ok(())
    }
}

fn unless_missing<T>(outcome: io::Result<T>) -> io::Result<Option<T>> {
    match outcome {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
        other => other.map(Some),
    }
}
