//! One dataloader, which loads at once all that was asked of it since its last round.

use std::fmt::Debug;
use std::hash::Hash;
use std::sync::{Mutex, MutexGuard, PoisonError};

use dataloader::BatchFn;
use dataloader::cached::Loader;
use rustc_hash::FxHashMap;
use tokio::sync::Notify;

use crate::error::{ApiError, Result};

type Answer<V> = Result<Option<V>>;

/// Only a round calls the dataloader. A field that did would carry the batch's SQL in its future, which is copied for
/// every field of its type.
pub struct BatchLoader<K: Eq + Hash + Clone, V: Clone, F: BatchFn<K, Answer<V>>> {
    loader: Loader<K, Answer<V>, F, FxHashMap<K, Answer<V>>>,
    asked: Mutex<Asked<K, V>>,
    round_over: Notify,
}

struct Asked<K, V> {
    /// `None` until the key's round is over.
    answers: FxHashMap<K, Option<Answer<V>>>,
    wanted: Vec<K>,
}

impl<K: Eq + Hash + Clone + Debug, V: Clone, F: BatchFn<K, Answer<V>>> BatchLoader<K, V, F> {
    pub(super) fn new(batch: F) -> Self {
        Self {
            loader: Loader::with_cache(batch, FxHashMap::default()).with_max_batch_size(usize::MAX).with_yield_count(0),
            asked: Mutex::new(Asked { answers: FxHashMap::default(), wanted: Vec::new() }),
            round_over: Notify::new(),
        }
    }

    /// One answer for each key.
    pub async fn load(&self, keys: &[K]) -> Result<Vec<Option<V>>> {
        loop {
            if let Some(answers) = self.answer(keys) {
                return answers;
            }
            self.round_over.notified().await;
        }
    }

    pub async fn load_one(&self, key: K) -> Answer<V> {
        Ok(self.load(&[key]).await?.pop().flatten())
    }

    /// Gives a key this answer, whatever is stored.
    pub fn prime(&self, key: K, answer: Option<V>) {
        self.asked().answers.insert(key, Some(Ok(answer)));
    }

    /// `None` if any of the keys is still to be loaded, which the next round then does.
    fn answer(&self, keys: &[K]) -> Option<Result<Vec<Option<V>>>> {
        let Asked { answers, wanted } = &mut *self.asked();
        let mut must_wait = false;
        for key in keys {
            let answer = answers.entry(key.clone()).or_insert_with(|| {
                wanted.push(key.clone());
                None
            });
            must_wait |= answer.is_none();
        }
        (!must_wait).then(|| keys.iter().filter_map(|key| answers[key].clone()).collect())
    }

    pub(super) fn is_wanted(&self) -> bool {
        !self.asked().wanted.is_empty()
    }

    pub(super) async fn run(&self) {
        let wanted = std::mem::take(&mut self.asked().wanted);
        if wanted.is_empty() {
            return;
        }
        let loaded = self.loader.try_load_many(wanted.clone()).await;
        self.loader.clear_all().await;
        let answers = &mut self.asked().answers;
        match loaded.map_err(ApiError::internal) {
            Ok(loaded) => answers.extend(loaded.into_iter().map(|(key, answer)| (key, Some(answer)))),
            Err(error) => answers.extend(wanted.into_iter().map(|key| (key, Some(Err(error.clone()))))),
        }
        self.round_over.notify_waiters();
    }

    pub(super) fn clear(&self) {
        self.asked().answers.clear();
    }

    fn asked(&self) -> MutexGuard<'_, Asked<K, V>> {
        self.asked.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
