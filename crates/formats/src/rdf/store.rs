//! Triples on disk, sorted by subject. Those of one subject keep the order of the file, which RDF itself would lose.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::scratch::{ITEM_HEADER_BYTES, Scratch, SpoolReader, parse_item_header, rewind, write_item};

/// How much is sorted in memory at a time.
const RUN_BYTES: usize = if cfg!(test) { 2 << 10 } else { 48 << 20 };
/// The size of a block. The offset of each block's first subject is held in memory.
const BLOCK_BYTES: u64 = 4 << 10;
/// The statements about one subject past this size are dropped.
const MAX_NODE_BYTES: usize = 64 << 20;
const MAX_CACHE_BYTES: usize = 32 << 20;
/// Starts the predicates of the importer's own annotations. One that starts with two keeps only its first value.
pub const ANNOTATION_PREFIX: char = '^';
pub const OVERSIZE: &str = "^^oversize";

pub struct TripleStoreBuilder {
    scratch: Scratch,
    hasher: RandomState,
    /// Subjects, predicates and objects, with NUL between them.
    texts: Vec<u8>,
    triples: Vec<(u64, Range<usize>)>,
    spilled: BufWriter<File>,
    runs: Vec<Range<u64>>,
}

pub struct TripleStore {
    hasher: RandomState,
    file: File,
    /// The first key of each block and its offset, and then the end of the file.
    blocks: Vec<(u64, u64)>,
    cache: FxHashMap<String, Arc<Statements>>,
    cached_bytes: usize,
}

/// The predicates and objects of one subject.
#[derive(Default)]
pub struct Statements(pub Vec<(String, String)>);

impl Statements {
    pub fn all<'a>(&'a self, predicate: &str) -> impl Iterator<Item = &'a str> {
        self.0.iter().filter(move |(stated, _)| stated == predicate).map(|(_, object)| object.as_str())
    }

    pub fn first(&self, predicate: &str) -> Option<&str> {
        self.all(predicate).next()
    }

    pub fn has_any(&self, predicates: &[&str]) -> bool {
        self.0.iter().any(|(stated, _)| predicates.contains(&stated.as_str()))
    }

    pub fn is_any(&self, classes: &[&str]) -> bool {
        self.all("rdf:type").any(|class| classes.contains(&class))
    }
}

impl TripleStoreBuilder {
    pub fn new(scratch: &Scratch) -> io::Result<Self> {
        let hasher = RandomState::new();
        let spilled = scratch.file()?;
        Ok(Self { scratch: scratch.clone(), hasher, texts: Vec::new(), triples: Vec::new(), spilled, runs: Vec::new() })
    }

    /// Adds a triple. The subject and the predicate must not contain NUL.
    pub fn add(&mut self, subject: &str, predicate: &str, object: &str) -> io::Result<()> {
        let start = self.texts.len();
        for part in [subject, "\0", predicate, "\0", object] {
            self.texts.extend_from_slice(part.as_bytes());
        }
        self.triples.push((self.hasher.hash_one(subject), start..self.texts.len()));
        if self.texts.len() >= RUN_BYTES { self.spill() } else { Ok(()) }
    }

    fn spill(&mut self) -> io::Result<()> {
        self.triples.sort_by_key(|(key, _)| *key);
        let start = self.runs.last().map_or(0, |run| run.end);
        let mut end = start;
        for (key, text) in self.triples.drain(..) {
            end += write_item(&mut self.spilled, key, &self.texts[text])?;
        }
        self.texts.clear();
        self.runs.push(start..end);
        Ok(())
    }

    /// Merges the runs, and drops duplicate triples.
    pub fn finish(mut self) -> io::Result<TripleStore> {
        self.spill()?;
        let spilled = rewind(self.spilled)?;
        let open = |range| SpoolReader(BufReader::with_capacity(32 << 10, Run { file: &spilled, range }));
        let mut runs: Vec<_> = self.runs.into_iter().map(open).collect();
        let mut heads = BinaryHeap::new();
        for (index, run) in runs.iter_mut().enumerate() {
            heads.extend(run.pop()?.map(|(key, triple)| Reverse((key, index, triple))));
        }
        let mut merger = RunMerger {
            file: self.scratch.file()?,
            blocks: Vec::new(),
            end: 0,
            key: None,
            seen: FxHashSet::default(),
            size: 0,
        };
        while let Some(Reverse((key, index, triple))) = heads.pop() {
            let mut next = Some((key, triple));
            while let Some((_, triple)) = next.take_if(|(other, _)| *other == key) {
                merger.add(key, triple)?;
                next = runs[index].pop()?;
            }
            heads.extend(next.map(|(key, triple)| Reverse((key, index, triple))));
        }
        let RunMerger { mut file, mut blocks, end, .. } = merger;
        blocks.push((u64::MAX, end));
        file.flush()?;
        Ok(TripleStore {
            hasher: self.hasher,
            file: rewind(file)?,
            blocks,
            cache: FxHashMap::default(),
            cached_bytes: 0,
        })
    }
}

struct Run<'a> {
    file: &'a File,
    range: Range<u64>,
}

impl Read for Run<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.file.seek(SeekFrom::Start(self.range.start))?;
        let count = self.file.take(self.range.end - self.range.start).read(out)?;
        self.range.start += count as u64;
        Ok(count)
    }
}

struct RunMerger {
    file: BufWriter<File>,
    blocks: Vec<(u64, u64)>,
    end: u64,
    /// The hash of the subject that is being written. `seen` and `size` are about that subject.
    key: Option<u64>,
    seen: FxHashSet<Vec<u8>>,
    size: usize,
}

impl RunMerger {
    fn add(&mut self, key: u64, triple: Vec<u8>) -> io::Result<()> {
        if self.key.replace(key) != Some(key) {
            self.seen = FxHashSet::default();
            self.size = 0;
            if self.blocks.last().is_none_or(|(_, start)| self.end - start >= BLOCK_BYTES) {
                self.blocks.push((key, self.end));
            }
        }
        let predicate = memchr::memchr(0, &triple).map_or(0, |end| end + 1);
        let is_single = triple[predicate..].starts_with(b"^^");
        let object = || memchr::memchr(0, &triple[predicate..]).map_or(triple.len(), |end| predicate + end);
        let statement = if is_single { &triple[..object()] } else { &triple };
        if self.size > MAX_NODE_BYTES || !self.seen.insert(statement.to_vec()) {
            return Ok(());
        }
        self.size += triple.len();
        self.end += write_item(&mut self.file, key, &triple)?;
        if self.size > MAX_NODE_BYTES {
            self.end += write_item(&mut self.file, key, &[&triple[..predicate], OVERSIZE.as_bytes(), b"\0"].concat())?;
        }
        Ok(())
    }
}

impl TripleStore {
    pub fn get(&mut self, subject: &str) -> io::Result<Arc<Statements>> {
        if let Some(known) = self.cache.get(subject) {
            return Ok(known.clone());
        }
        let key = self.hasher.hash_one(subject);
        let after = self.blocks[..self.blocks.len() - 1].partition_point(|(first, _)| *first <= key);
        let start = self.blocks[after.saturating_sub(1)].1;
        let end = self.blocks[after].1;
        let mut block = vec![0; (end - start) as usize];
        self.file.seek(SeekFrom::Start(start))?;
        self.file.read_exact(&mut block)?;

        let mut statements = Statements::default();
        let mut size = 256 + subject.len();
        let mut rest = &block[..];
        while let Some((head, after)) = rest.split_first_chunk::<ITEM_HEADER_BYTES>() {
            let (found, length) = parse_item_header(*head);
            let Some((triple, after)) = after.split_at_checked(length).filter(|_| found <= key) else { break };
            rest = after;
            if found == key
                && let Some(statement) = str::from_utf8(triple).ok().and_then(|triple| triple.strip_prefix(subject))
                && let Some((predicate, object)) =
                    statement.strip_prefix('\0').and_then(|statement| statement.split_once('\0'))
            {
                size += statement.len() + 64;
                statements.0.push((predicate.into(), object.into()));
            }
        }
        if self.cached_bytes > MAX_CACHE_BYTES {
            self.cache = FxHashMap::default();
            self.cached_bytes = 0;
        }
        self.cached_bytes += size;
        Ok(self.cache.entry(subject.into()).or_insert(Arc::new(statements)).clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn triples_from_many_runs_come_back_in_order_and_once() {
        let mut builder = TripleStoreBuilder::new(&Scratch(None)).unwrap();
        for turn in (0..5).chain(0..2) {
            for subject in 0..400 {
                builder.add(&format!("s{subject}"), "p", &format!("o{}", 9 - turn)).unwrap();
                builder.add(&format!("s{subject}"), "^^first", &turn.to_string()).unwrap();
            }
        }
        assert!(builder.runs.len() > 10);
        let mut store = builder.finish().unwrap();
        for subject in 0..400 {
            let statement = store.get(&format!("s{subject}")).unwrap();
            assert_eq!(statement.all("p").collect::<Vec<_>>(), ["o9", "o8", "o7", "o6", "o5"]);
            assert_eq!(statement.all("^^first").collect::<Vec<_>>(), ["0"]);
        }
        assert!(store.get("s400").unwrap().0.is_empty());
    }
}
