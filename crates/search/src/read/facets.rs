//! Holds the values of facets as small numbers, so that they can be counted in an array.

use std::sync::{OnceLock, PoisonError, RwLock, RwLockReadGuard};

use rustc_hash::FxHashMap;
use tantivy::DocId;
use tantivy::columnar::Column;

use crate::schema::{Key, KeyKind};

/// A list of values for each document of a segment.
pub struct MultiValued<T> {
    values: Vec<T>,
    /// Where each document's values start, and where the last one's end.
    starts: Vec<u32>,
}

impl<T> MultiValued<T> {
    fn collect(doc_count: DocId, mut push_values: impl FnMut(DocId, &mut Vec<T>)) -> Self {
        let mut values = Vec::new();
        let mut starts = Vec::with_capacity(doc_count as usize + 1);
        starts.push(0);
        for doc in 0..doc_count {
            push_values(doc, &mut values);
            starts.push(values.len() as u32);
        }
        values.shrink_to_fit();
        Self { values, starts }
    }

    pub fn of(&self, doc: DocId) -> &[T] {
        &self.values[self.starts[doc as usize] as usize..self.starts[doc as usize + 1] as usize]
    }
}

/// Numbers the keys of each kind from 0, in the order in which they are met. All segments of an index share this.
#[derive(Default)]
pub struct Ordinals([RwLock<OrdinalsOfKind>; KeyKind::COUNT]);

#[derive(Default)]
pub struct OrdinalsOfKind {
    /// The key of each ordinal.
    pub keys: Vec<Key>,
    by_key: FxHashMap<Key, u32>,
}

impl Ordinals {
    pub fn of(&self, kind: KeyKind) -> RwLockReadGuard<'_, OrdinalsOfKind> {
        self.0[kind as usize].read().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A segment's facet values. Each part is loaded on first use.
pub struct FacetColumns {
    stored: Column<u64>,
    keys: OnceLock<MultiValued<Key>>,
    by_kind: [OnceLock<MultiValued<u32>>; KeyKind::COUNT],
}

impl FacetColumns {
    pub fn new(stored: Column<u64>) -> Self {
        Self { stored, keys: OnceLock::new(), by_kind: Default::default() }
    }

    /// Returns each document's keys of all kinds.
    pub fn keys(&self) -> &MultiValued<Key> {
        let push_keys = |doc, keys: &mut Vec<Key>| keys.extend(self.stored.values_for_doc(doc).map(Key));
        self.keys.get_or_init(|| MultiValued::collect(self.stored.num_docs(), push_keys))
    }

    /// Returns the ordinals of each document's keys of one kind.
    pub fn ordinals(&self, kind: KeyKind, ordinals: &Ordinals) -> &MultiValued<u32> {
        self.by_kind[kind as usize].get_or_init(|| {
            let all_keys = self.keys();
            let mut of_kind = ordinals.0[kind as usize].write().unwrap_or_else(PoisonError::into_inner);
            let OrdinalsOfKind { keys, by_key } = &mut *of_kind;
            MultiValued::collect(self.stored.num_docs(), |doc, values| {
                for &key in all_keys.of(doc).iter().filter(|key| key.is(kind)) {
                    values.push(*by_key.entry(key).or_insert_with(|| {
                        keys.push(key);
                        keys.len() as u32 - 1
                    }));
                }
            })
        })
    }
}
