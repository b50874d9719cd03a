//! "Did you mean": suggests another query that has hits without typo tolerance, under the same filter.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::Results;
use super::parser::{DEFAULT_FIELDS, ParsedQuery, word_query};
use super::ranking::{AS_TYPED, TITLE_AND_AUTHOR, ranked_query};
use super::typos::{MAX_RARE_DOC_FREQ, STOP_WORDS, correction_query, shared_typos, suspects};
use crate::Result;
use crate::analysis::{split, words};
use crate::read::{Query, ScoreDoc};
use stemma_model::distinct;

/// How many words are tried, one at a time, as the word to drop.
const MAX_DROP_ATTEMPTS: usize = 6;

impl Results {
    /// Returns a corrected query, if one has hits.
    pub fn did_you_mean(&self) -> Result<Option<String>> {
        let fuzzy = self.filtered.hits().flatten().filter(|found| found.score < AS_TYPED);
        let candidates = match fuzzy.min_by_key(|found| (Reverse(found.score), found.hit)) {
            Some(best) => vec![self.corrected_by(ScoreDoc { doc: best.doc, score: 0 })?],
            None if self.filtered.hits().next().is_none() => self.shortened()?,
            None if self.filtered.hits().nth(MAX_RARE_DOC_FREQ as usize).is_none() => self.with_more_common_word()?,
            None => Vec::new(),
        };
        let is_different = |text: &String| !text.is_empty() && !split(&words(text)).eq(self.parsed.words());
        for candidate in candidates.into_iter().filter(is_different) {
            let parts =
                self.condition.iter().map(|it| it.to_query()).chain([ranked_query(&ParsedQuery::parse(&candidate))]);
            let found = self.snapshot.run(&Query::And(parts.collect()), None)?;
            if !self.filter.apply(&self.snapshot, Some(&found))?.is_empty() {
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }

    /// Rewrites the query in the words of the best fuzzy match.
    fn corrected_by(&self, best: ScoreDoc) -> Result<String> {
        let has = |query: Query| self.snapshot.run(&query, Some(&[best])).map(|found| !found.is_empty());
        let mut changes = FxHashMap::default();
        for word in distinct(self.parsed.words()) {
            let corrections = self.matches.typos.iter().filter(|typo| typo.word == word).flat_map(|it| &it.corrections);
            let mut meant = "";
            for correction in corrections.rev() {
                if has(correction_query(correction, 100))? {
                    meant = correction;
                }
            }
            if !meant.is_empty() || !has(word_query(word, DEFAULT_FIELDS, 100))? {
                changes.insert(word, meant);
            }
        }
        Ok(self.parsed.reworded(|word| changes.get(word).map(|meant| (*meant).to_owned())))
    }

    /// Rewrites the query with a much more common word in place of a rare one.
    fn with_more_common_word(&self) -> Result<Vec<String>> {
        if self.filtered.hits().flatten().any(|found| found.score >= AS_TYPED + TITLE_AND_AUTHOR) {
            return Ok(Vec::new());
        }
        let typos = shared_typos(&self.snapshot, &suspects(&self.snapshot, &self.parsed)?)?;
        let meant = |word: &str| typos.iter().find(|typo| typo.word == word).map(|typo| typo.corrections[0].clone());
        Ok(if typos.is_empty() { Vec::new() } else { vec![self.parsed.reworded(meant)] })
    }

    /// Returns the query without the words that no record has, or else without one word at a time.
    ///
    /// The most common word says the least, so it is dropped first.
    fn shortened(&self) -> Result<Vec<String>> {
        let mut by_frequency = Vec::new();
        for word in distinct(self.parsed.free_words().filter(|word| !STOP_WORDS.contains(word))) {
            let doc_freq = self.snapshot.cost(&word_query(word, DEFAULT_FIELDS, 100))?;
            by_frequency.push((Reverse(doc_freq), word));
        }
        by_frequency.sort_unstable();
        let known_count = by_frequency.partition_point(|(Reverse(doc_freq), _)| *doc_freq > 0);
        let sorted: Vec<&str> = by_frequency.into_iter().map(|(_, word)| word).collect();
        let (known, unknown) = sorted.split_at(known_count);
        if !unknown.is_empty() {
            return Ok(vec![self.without_words(unknown)]);
        }
        Ok(known.iter().take(MAX_DROP_ATTEMPTS).map(|word| self.without_words(&[word])).collect())
    }

    /// Returns the query without some words, and without any stop words that are then left at its end.
    fn without_words(&self, dropped: &[&str]) -> String {
        let text = self.parsed.reworded(|word| dropped.contains(&word).then(String::new));
        let has_only_stop_words = |chunk: &str| split(&words(chunk)).all(|word| STOP_WORDS.contains(&word));
        let mut chunks: Vec<_> = text.split(' ').map(|chunk| chunk.trim_matches(['-', '/'])).collect();
        while chunks.last().is_some_and(|chunk| has_only_stop_words(chunk)) {
            chunks.pop();
        }
        chunks.join(" ")
    }
}
