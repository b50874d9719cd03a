//! Tells from memory that a key is not stored, which is the answer to most of an import's lookups.

use stemma_db::{Direct, Result};
use stemma_matching::keys::Key;
use stemma_model::id::{Id, Kind, Kinds};

/// The first layer takes 2 MiB, and holds the keys of about 40,000 records.
const FIRST_LAYER_WORDS: usize = 1 << 18;
const GROWTH: usize = 4;
/// With this many keys in a word, about one lookup in a hundred passes a layer in error.
const KEYS_PER_WORD: usize = 4;

/// A scalable Bloom filter of the stored keys, each with the kind of its owner. It takes 2 to 8 bytes for a key.
///
/// A key is already a digest, so its own bits choose one word of each layer, and three bits in that word.
#[derive(Default)]
pub struct KeyFilter {
    /// Only the last layer has room. Each length is a power of two.
    layers: Vec<Vec<u64>>,
    room: usize,
}

impl KeyFilter {
    /// Reads all the committed keys. The caller must hold the write lock, and must not have stored a key yet.
    pub fn load(direct: &Direct) -> Result<Self> {
        direct.read(|connection| {
            let mut filter = Self::default();
            let mut select = connection.prepare("SELECT key, owner_id FROM lookup")?;
            let mut rows = select.query([])?;
            while let Some(row) = rows.next()? {
                filter.add(Key(row.get(0)?), Id::try_from(row.get::<_, i64>(1)?)?.kind());
            }
            Ok(filter)
        })
    }

    pub fn add(&mut self, key: Key, kind: Kind) {
        if self.room == 0 {
            let words = self.layers.last().map_or(FIRST_LAYER_WORDS, |last| last.len() * GROWTH);
            self.layers.push(vec![0; words]);
            self.room = words * KEYS_PER_WORD;
        }
        self.room -= 1;
        if let Some(layer) = self.layers.last_mut() {
            let index = index_in(layer, key);
            layer[index] |= bits(key, kind as u32);
        }
    }

    /// Returns false only if no entity of these kinds is stored with the key.
    pub fn may_have(&self, key: Key, kinds: &Kinds) -> bool {
        let masks = (*kinds.start() as u32..=*kinds.end() as u32).map(|kind| bits(key, kind));
        self.layers.iter().any(|layer| {
            let word = layer[index_in(layer, key)];
            masks.clone().any(|mask| word & mask == mask)
        })
    }
}

/// The highest bits are left out, because keys arrive sorted by them.
fn index_in(layer: &[u64], key: Key) -> usize {
    (key.0 >> 18) as usize & (layer.len() - 1)
}

fn bits(key: Key, kind: u32) -> u64 {
    let bit = |shift: u32| 1_u64 << ((key.0 >> shift) & 63);
    (bit(0) | bit(6) | bit(12)).rotate_left(kind)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn key(number: usize) -> Key {
        let mixed = (number as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        Key((mixed ^ (mixed >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9).rotate_left(32) as i64)
    }

    #[test]
    fn every_added_key_passes_and_few_others_do() {
        let count = FIRST_LAYER_WORDS * KEYS_PER_WORD + 10_000;
        let mut filter = KeyFilter::default();
        for number in 0..count {
            filter.add(key(number), Kind::Instance);
        }
        assert_eq!(filter.layers.len(), 2);
        assert!((0..count).all(|number| filter.may_have(key(number), &Kind::MEMBERS)));

        let passing = |start: usize, kind: Kind| {
            (start..start + 10_000).filter(|number| filter.may_have(key(*number), &kind.only())).count()
        };
        assert!(passing(count, Kind::Instance) < 300);
        assert!(passing(0, Kind::Relation) < 500);
    }
}
