//! One dataloader, which loads in one batch every key that was requested since its last.

use std::fmt::Debug;
use std::hash::Hash;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use dataloader::BatchFn;
use dataloader::cached::Loader;
use rustc_hash::{FxBuildHasher, FxHashMap};
use stemma_runtime::pacing;
use tokio::sync::Notify;

use super::Sources;
use crate::error::{ApiError, Result};

/// A batch of more keys than this may take long to decode.
const MAX_CHEAP_KEYS: usize = 500;

/// What a key loads. `None` means that the key names nothing.
type Answer<V> = Result<Option<V>>;

/// A field only registers its keys and waits, and [`BatchLoader::dispatch`] calls the dataloader.
///
/// A field that called it directly would carry the batch's SQL in its future, which is copied for every field.
pub struct BatchLoader<K: Eq + Hash + Clone, V: Clone, F: BatchFn<K, Answer<V>>> {
    /// Makes the batch function. A request uses few of its loaders, so none is made before it is needed.
    new_batch_fn: fn(Arc<Sources>) -> F,
    sources: Arc<Sources>,
    state: Mutex<State<K, V>>,
    batch_loaded: Notify,
}

struct State<K, V> {
    /// Every key that was requested. Its answer is `None` until its batch has loaded.
    answers: FxHashMap<K, Option<Answer<V>>>,
    /// The keys for the next batch.
    pending: Vec<K>,
}

/// The operations that do not depend on a loader's types.
pub(super) trait AnyLoader {
    fn has_pending_keys(&self) -> bool;

    /// Forgets every answer.
    fn clear(&self);
}

impl<K: Eq + Hash + Clone + Debug, V: Clone, F: BatchFn<K, Answer<V>>> BatchLoader<K, V, F> {
    pub(super) fn new(new_batch_fn: fn(Arc<Sources>) -> F, sources: &Arc<Sources>) -> Self {
        Self {
            new_batch_fn,
            sources: sources.clone(),
            state: Mutex::new(State { answers: FxHashMap::default(), pending: Vec::new() }),
            batch_loaded: Notify::new(),
        }
    }

    /// Returns one answer for each key, in order.
    pub async fn load(&self, keys: &[K]) -> Result<Vec<Option<V>>> {
        loop {
            if let Some(answers) = self.get_or_request(keys) {
                pacing::checkpoint().await;
                return answers;
            }
            self.batch_loaded.notified().await;
        }
    }

    pub async fn load_one(&self, key: K) -> Answer<V> {
        Ok(self.load(&[key]).await?.pop().flatten())
    }

    /// Gives a key this answer, whatever the database holds.
    pub fn prime(&self, key: K, answer: Option<V>) {
        self.state().answers.insert(key, Some(Ok(answer)));
    }

    /// Returns the answers if all are loaded. Otherwise adds the new keys to the next batch, and returns `None`.
    fn get_or_request(&self, keys: &[K]) -> Option<Result<Vec<Option<V>>>> {
        let State { answers, pending } = &mut *self.state();
        let mut must_wait = false;
        for key in keys {
            let answer = answers.entry(key.clone()).or_insert_with(|| {
                pending.push(key.clone());
                None
            });
            must_wait |= answer.is_none();
        }
        (!must_wait).then(|| keys.iter().filter_map(|key| answers[key].clone()).collect())
    }

    /// Loads the pending keys, and wakes the fields that wait for them.
    pub(super) async fn dispatch(&self) {
        let keys = std::mem::take(&mut self.state().pending);
        if !keys.is_empty() {
            // Without the box, every request's future would have room for the largest batch function's.
            Box::pin(self.load_batch(keys)).await;
        }
    }

    async fn load_batch(&self, keys: Vec<K>) {
        if keys.len() > MAX_CHEAP_KEYS {
            pacing::expect_costly().await;
        }
        let batch_fn = (self.new_batch_fn)(self.sources.clone());
        let cache = FxHashMap::<K, Answer<V>>::with_capacity_and_hasher(keys.len(), FxBuildHasher);
        let loader = Loader::with_cache(batch_fn, cache).with_max_batch_size(usize::MAX).with_yield_count(0);
        let loaded = loader.try_load_many(keys.clone()).await;
        let answers = &mut self.state().answers;
        match loaded.map_err(ApiError::internal) {
            Ok(loaded) => answers.extend(loaded.into_iter().map(|(key, answer)| (key, Some(answer)))),
            Err(error) => answers.extend(keys.into_iter().map(|key| (key, Some(Err(error.clone()))))),
        }
        self.batch_loaded.notify_waiters();
    }

    fn state(&self) -> MutexGuard<'_, State<K, V>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<K: Eq + Hash + Clone + Debug, V: Clone, F: BatchFn<K, Answer<V>>> AnyLoader for BatchLoader<K, V, F> {
    fn has_pending_keys(&self) -> bool {
        !self.state().pending.is_empty()
    }

    fn clear(&self) {
        self.state().answers.clear();
    }
}
