//! Sorts batches of triples into one file for each index of the store.

use std::io::{self, ErrorKind};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::encoding::{Batch, Field, MAX_TERM_BYTES, TermBytes, TermKey, Texts, bytes_of};
use super::rocksdb::{SortedFile, SortedFileWriter};

/// The column family that holds each text under its hash.
const TEXTS: &str = "id2str";
/// The column families of the default graph, each with its order of subject, predicate and object.
const INDEXES: [(&str, [usize; 3]); 3] = [("dspo", [0, 1, 2]), ("dpos", [1, 2, 0]), ("dosp", [2, 0, 1])];
/// How many keys or texts are fetched into the processor's cache together.
const FETCHED_AT_ONCE: usize = 256;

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

/// Reads scattered bytes in a tight loop, so that the waits for memory overlap, and what is around them is then cached.
fn prefetch(bytes: impl Iterator<Item = u8>) {
    std::hint::black_box(bytes.fold(0_u8, u8::wrapping_add));
}

fn write_texts(folder: &Path, texts: Vec<Texts>) -> io::Result<SortedFile> {
    let mut sorted: Vec<(Field, &str)> = Vec::with_capacity(texts.iter().map(Texts::count).sum());
    sorted.extend(texts.iter().flat_map(Texts::iter));
    sorted.sort_unstable_by_key(|(hash, _)| (hash[0], hash[1]));
    sorted.dedup_by_key(|(hash, _)| *hash);
    let mut file = SortedFileWriter::create(folder, TEXTS)?;
    for texts in sorted.chunks(FETCHED_AT_ONCE) {
        prefetch(texts.iter().filter_map(|(_, text)| Some(text.as_bytes().first()? ^ text.as_bytes().last()?)));
        for (hash, text) in texts {
            file.put(&bytes_of(*hash), text.as_bytes())?;
        }
    }
    file.finish()
}

/// Triples whose terms are numbered in the order of their keys, so that sorting the numbers sorts the keys.
struct Ranked {
    terms: Vec<TermBytes>,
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
            triples.extend(
                of_batch
                    .into_iter()
                    .map(|[subject, predicate, object]| [first + subject, first + predicate, first + object]),
            );
        }
        numbered.sort_unstable_by_key(|(term, _)| *term);

        let mut terms = Vec::with_capacity(numbered.len());
        let mut ranks = vec![0; numbered.len()];
        let mut last = None;
        for (term, number) in numbered {
            if last.replace(term) != Some(term) {
                terms.push(term.to_bytes());
            }
            ranks[number as usize] = terms.len() as u32 - 1;
        }
        for number in triples.as_flattened_mut() {
            *number = ranks[*number as usize];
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
        let ordered = |triple: &[u32; 3]| [triple[order[0]], triple[order[1]], triple[order[2]]];
        let mut sorted: Vec<[u32; 3]> = self.triples.iter().map(ordered).collect();
        sorted.sort_unstable_by_key(|&[first, second, third]| {
            u128::from(first) << 64 | u128::from(second) << 32 | u128::from(third)
        });
        sorted.dedup();

        let mut file = SortedFileWriter::create(folder, family)?;
        let mut key = [0; 3 * MAX_TERM_BYTES];
        for triples in sorted.chunks(FETCHED_AT_ONCE) {
            let terms = triples.as_flattened().iter().map(|rank| &self.terms[*rank as usize]);
            prefetch(terms.map(|term| term.length ^ term.padded[0] ^ term.padded[MAX_TERM_BYTES - 1]));
            for triple in triples {
                let mut length = 0;
                for rank in triple {
                    let term = &self.terms[*rank as usize];
                    key[length..length + MAX_TERM_BYTES].copy_from_slice(&term.padded);
                    length += usize::from(term.length);
                }
                file.put(&key[..length], &[])?;
            }
            if on_written(triples.len()).is_break() {
                return Err(ErrorKind::Interrupted.into());
            }
        }
        file.finish()
    }
}
