//! "Did you mean": suggests another query that has hits without typo tolerance, under the same filter.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::parser::{Clause, ClauseKind, ParsedQuery};
use super::ranking::{AS_TYPED, TITLE_AND_AUTHOR, ranked_query};
use super::typos::{MAX_RARE_DOC_FREQ, MAX_SHORT_QUERY_WORDS, STOP_WORDS, correction_query, shared_typos, suspects};
use super::{Mode, Results};
use crate::Result;
use crate::analysis::{inflections, is_function_word, split, words};
use crate::read::{Query, ScoreDoc};
use crate::schema::Key;
use stemma_model::distinct;

/// How many words are tried, one at a time, as the word to drop.
const MAX_DROP_ATTEMPTS: usize = 6;
/// A search with more hits than this is taken to have its names right.
const MAX_HITS_OF_WRONG_NAME: usize = 200;
const MAX_NAME_WORDS: usize = 3;
/// A shorter part of a name is one letter from too many others.
const MIN_NAME_CHARS: usize = 5;

impl Results {
    /// Returns a corrected query, if one has hits.
    pub fn did_you_mean(&self) -> Result<Option<String>> {
        if self.parsed.clauses.is_empty() || self.parsed.expression.as_ref().is_some_and(|it| !it.is_conjunction()) {
            return Ok(None);
        }
        let complete = || self.filtered.hits().filter(|editions| !self.is_partial(editions));
        let fuzzy = complete().flatten().filter(|found| found.score < AS_TYPED);
        let hits = complete().take(MAX_HITS_OF_WRONG_NAME + 1).count();
        let mut candidates = Vec::new();
        if let Some(best) = fuzzy.min_by_key(|found| (Reverse(found.score), found.hit)) {
            candidates.push(self.corrected_by(ScoreDoc { doc: best.doc, score: 0 })?);
        } else if hits <= MAX_HITS_OF_WRONG_NAME
            && complete().flatten().all(|it| it.score < AS_TYPED + TITLE_AND_AUTHOR)
        {
            candidates.extend(self.with_known_name(hits)?);
            if hits == 0 {
                candidates.extend(self.shortened()?);
            } else if hits <= MAX_RARE_DOC_FREQ as usize {
                candidates.extend(self.with_more_common_word()?);
            }
        }
        let is_different = |text: &String| !text.is_empty() && !split(&words(text)).eq(self.parsed.words());
        let mode = if self.parsed.is_literal { Mode::Literal } else { Mode::AllWords };
        for candidate in candidates.into_iter().filter(is_different) {
            let query = ranked_query(&ParsedQuery::in_mode(&candidate, mode));
            let parts = self.condition.iter().map(|it| it.to_query()).chain([query]);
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
        for word in distinct(self.parsed.free_words()) {
            let corrections = self.matches.typos.iter().filter(|typo| typo.word == word).flat_map(|it| &it.corrections);
            let mut meant = "";
            for correction in corrections.rev() {
                if has(correction_query(correction, 100))? {
                    meant = correction;
                }
            }
            if !meant.is_empty() || STOP_WORDS.contains(&word) && !has(self.parsed.stemmed_query(word))? {
                changes.insert(word, meant);
            }
        }
        Ok(self.parsed.reworded(|word| changes.get(word).map(|meant| (*meant).to_owned())))
    }

    /// Rewrites a query that is no heading as one that is, and is one letter away: `jane austin` as `jane austen`.
    ///
    /// The heading must have at least half as many editions as the query has hits.
    fn with_known_name(&self, hits: usize) -> Result<Option<String>> {
        let typed: Vec<_> = self.parsed.free_words().collect();
        let uses = |words: &[&str]| self.snapshot.key_doc_freq(Key::name(&words.join(" ")));
        let is_name_like = (2..=MAX_NAME_WORDS).contains(&typed.len()) && typed.len() == self.parsed.words().count();
        if !is_name_like || uses(&typed)? > 0 {
            return Ok(None);
        }
        let mut names = Vec::new();
        for (at, word) in typed.iter().enumerate().filter(|(_, word)| word.chars().count() >= MIN_NAME_CHARS) {
            let found_anyway = [inflections(word), self.parsed.spellings(word)].concat();
            for near in self.snapshot.prominent_fuzzy_terms(word)?.into_keys().filter(|it| !found_anyway.contains(it)) {
                let mut name = typed.clone();
                name[at] = &near;
                names.push((uses(&name)? as usize, *word, near));
            }
        }
        let best = names.into_iter().max().filter(|(editions, ..)| *editions > 0 && 2 * editions >= hits);
        Ok(best.map(|(_, wrong, meant)| self.parsed.reworded(|word| (word == wrong).then(|| meant.clone()))))
    }

    /// Rewrites the query with a much more common word in place of a rare one.
    fn with_more_common_word(&self) -> Result<Vec<String>> {
        let typos = shared_typos(&self.snapshot, &suspects(&self.snapshot, &self.parsed)?)?;
        let meant = |word: &str| typos.iter().find(|typo| typo.word == word).map(|typo| typo.corrections[0].clone());
        Ok(if typos.is_empty() { Vec::new() } else { vec![self.parsed.reworded(meant)] })
    }

    /// Returns the query without the words that no record has, or else without one word at a time.
    ///
    /// The most common word says the least, so it is dropped first.
    fn shortened(&self) -> Result<Vec<String>> {
        let has_partial_hits = self.filtered.hits().next().is_some();
        if has_partial_hits && self.parsed.words().count() > MAX_SHORT_QUERY_WORDS {
            return Ok(Vec::new());
        }
        // Without one of its words, a phrase or a compound would be something else.
        let is_lone_word =
            |clause: &&Clause| matches!(clause.kind, ClauseKind::Words { .. }) && clause.words.len() == 1;
        let lone_words = self.parsed.clauses.iter().filter(is_lone_word).map(|clause| clause.words[0].as_str());
        let mut by_frequency = Vec::new();
        for word in distinct(lone_words.filter(|word| !is_function_word(word))) {
            let doc_freq = self.snapshot.cost(&self.parsed.stemmed_query(word))?;
            by_frequency.push((Reverse(doc_freq), word));
        }
        by_frequency.sort_unstable();
        let known_count = by_frequency.partition_point(|(Reverse(doc_freq), _)| *doc_freq > 0);
        let sorted: Vec<&str> = by_frequency.into_iter().map(|(_, word)| word).collect();
        let (known, unknown) = sorted.split_at(known_count);
        if !unknown.is_empty() {
            let keeps_most = 2 * unknown.len() < self.parsed.words().filter(|word| !is_function_word(word)).count();
            return Ok(Vec::from_iter(keeps_most.then(|| self.without_words(unknown))));
        }
        // Partial hits already show what fewer words would find.
        if has_partial_hits {
            return Ok(Vec::new());
        }
        Ok(known.iter().take(MAX_DROP_ATTEMPTS).map(|word| self.without_words(&[word])).collect())
    }

    /// Returns the query without some words, and without any function words that are then left at its end.
    fn without_words(&self, dropped: &[&str]) -> String {
        let text = self.parsed.reworded(|word| dropped.contains(&word).then(String::new));
        let says_nothing = |chunk: &str| split(&words(chunk)).all(is_function_word);
        let mut chunks: Vec<_> = text.split(' ').map(|chunk| chunk.trim_matches(['-', '/'])).collect();
        while chunks.last().is_some_and(|chunk| says_nothing(chunk)) {
            chunks.pop();
        }
        chunks.join(" ")
    }
}
