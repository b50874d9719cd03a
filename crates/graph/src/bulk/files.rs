//! Sorts batches of triples into one file for each index of the store.

use std::io::{self, ErrorKind};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::encoding::{Batch, Field, TermKey, Texts, bytes_of};
use super::rocksdb::{SortedFile, SortedFileWriter};

/// The column family that holds each text under its hash.
const TEXTS: &str = "id2str";
/// The column families of the default graph, each with its order of subject, predicate and object.
const INDEXES: [(&str, [usize; 3]); 3] = [("dspo", [0, 1, 2]), ("dpos", [1, 2, 0]), ("dosp", [2, 0, 1])];
/// How many triples have their terms fetched together, so that the waits for memory overlap.
const FETCHED_AT_ONCE: usize = 512;

/// Is told what share of the work is done, from 0 to 1, and may stop it.
pub type Progress<'a> = &'a (dyn Fn(f64) -> ControlFlow<()> + Sync);

/// Writes the files, each on its own thread. The batches must have at least one triple.
pub fn write(folder: &Path, batches: Vec<Batch>, progress: Progress) -> io::Result<Vec<SortedFile>> {
    let (texts, numbered): (Vec<_>, Vec<_>) =
        batches.into_iter().map(|batch| (batch.texts, (batch.terms, batch.triples))).unzip();
    std::thread::scope(|scope| {
        let texts = scope.spawn(|| write_texts(folder, texts));
        let ranked = Ranked::of(numbered);
        let written = AtomicUsize::new(0);
        let on_written = |count: usize| {
            let done = written.fetch_add(count, Ordering::Relaxed) + count;
            progress(done as f64 / (INDEXES.len() * ranked.triples.len()) as f64)
        };
        let (ranked, on_written) = (&ranked, &on_written);
        let mut files: Vec<_> = std::thread::scope(|scope| {
            let start = |(family, order)| scope.spawn(move || ranked.write_index(folder, family, order, on_written));
            INDEXES.map(start).map(joined).into()
        });
        files.push(joined(texts));
        files.into_iter().collect()
    })
}

fn joined<T>(thread: std::thread::ScopedJoinHandle<'_, T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

fn write_texts(folder: &Path, texts: Vec<Texts>) -> io::Result<SortedFile> {
    let mut sorted: Vec<(Field, &str)> = Vec::with_capacity(texts.iter().map(Texts::count).sum());
    sorted.extend(texts.iter().flat_map(Texts::iter));
    sorted.sort_unstable_by_key(|(hash, _)| (hash[0], hash[1]));
    sorted.dedup_by_key(|(hash, _)| *hash);
    let mut file = SortedFileWriter::create(folder, TEXTS)?;
    for (hash, text) in sorted {
        file.put(&bytes_of(hash), text.as_bytes())?;
    }
    file.finish()
}

/// Triples whose terms are numbered in the order of their keys, so that sorting the numbers sorts the keys.
struct Ranked {
    terms: Vec<TermKey>,
    triples: Vec<[u32; 3]>,
}

impl Ranked {
    /// Joins batches, each of which has numbered its own terms.
    fn of(batches: Vec<(Vec<TermKey>, Vec<[u32; 3]>)>) -> Self {
        let mut numbered: Vec<(TermKey, u32)> = Vec::with_capacity(batches.iter().map(|(terms, _)| terms.len()).sum());
        let mut triples: Vec<[u32; 3]> = Vec::with_capacity(batches.iter().map(|(_, triples)| triples.len()).sum());
        for (terms, of_batch) in batches {
            let first = numbered.len() as u32;
            numbered.extend(terms.into_iter().zip(first..));
            triples.extend(of_batch.into_iter().map(|triple| triple.map(|index| first + index)));
        }
        numbered.sort_unstable_by(|(one, _), (other, _)| one.cmp(other));

        let mut terms = Vec::with_capacity(numbered.len());
        let mut ranks = vec![0; numbered.len()];
        for (term, number) in numbered {
            if terms.last() != Some(&term) {
                terms.push(term);
            }
            ranks[number as usize] = terms.len() as u32 - 1;
        }
        for triple in &mut triples {
            *triple = triple.map(|number| ranks[number as usize]);
        }
        Self { terms, triples }
    }

    fn write_index(
        &self,
        folder: &Path,
        family: &'static str,
        order: [usize; 3],
        on_written: impl Fn(usize) -> ControlFlow<()>,
    ) -> io::Result<SortedFile> {
        let mut sorted: Vec<[u32; 3]> = self.triples.iter().map(|triple| order.map(|place| triple[place])).collect();
        sorted.sort_unstable_by_key(|&[first, second, third]| {
            u128::from(first) << 64 | u128::from(second) << 32 | u128::from(third)
        });
        sorted.dedup();

        let mut file = SortedFileWriter::create(folder, family)?;
        let mut fetched: Vec<[TermKey; 3]> = Vec::with_capacity(FETCHED_AT_ONCE);
        let mut key = Vec::new();
        for triples in sorted.chunks(FETCHED_AT_ONCE) {
            fetched.clear();
            fetched.extend(triples.iter().map(|triple| triple.map(|rank| self.terms[rank as usize])));
            for terms in &fetched {
                key.clear();
                for term in terms {
                    term.append_to(&mut key);
                }
                file.put(&key, &[])?;
            }
            if on_written(triples.len()).is_break() {
                return Err(ErrorKind::Interrupted.into());
            }
        }
        file.finish()
    }
}
