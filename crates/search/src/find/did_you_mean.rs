//! "Did you mean": another query that has hits as it is typed, under the same filter.

use std::cmp::Reverse;

use super::Results;
use super::ranking::{AS_TYPED, TITLE_AND_AUTHOR, ranked};
use super::slips::{LINKING_WORDS, RARE, shared_slips, stand_in_plan, suspects};
use super::typed::{EVERYWHERE, Typed, word_plan};
use crate::Result;
use crate::analysis::{split, words};
use crate::read::{Plan, Scored};
use stemma_model::distinct;

/// How many words are tried one by one as the word too many.
const MAX_DROPPED: usize = 6;

impl Results {
    pub fn did_you_mean(&self) -> Result<Option<String>> {
        let near = self.passed.hits().flatten().filter(|found| found.score < AS_TYPED);
        let candidates = match near.min_by_key(|found| (Reverse(found.score), found.hit)) {
            Some(best) => vec![self.worded_as(Scored { doc: best.doc, score: 0 })?],
            None if self.passed.hits().next().is_none() => self.shortened()?,
            None if self.passed.hits().nth(RARE as usize).is_none() => self.with_a_commoner_word()?,
            None => Vec::new(),
        };
        for candidate in
            candidates.into_iter().filter(|text| !text.is_empty() && !split(&words(text)).eq(self.typed.words()))
        {
            let parts = self.condition.iter().map(|it| it.plan()).chain([ranked(&Typed::read(&candidate))]);
            let found = self.snapshot.run(&Plan::All(parts.collect()), None)?;
            if !self.filter.apply(&self.snapshot, Some(&found))?.is_empty() {
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }

    /// The query in the words of the best near match.
    fn worded_as(&self, best: Scored) -> Result<String> {
        let has = |plan: Plan| self.snapshot.run(&plan, Some(&[best])).map(|found| !found.is_empty());
        let mut changes = Vec::new();
        for word in distinct(self.typed.words()) {
            let stand_ins = self.matches.slips.iter().filter(|slip| slip.typed == word).flat_map(|it| &it.stand_ins);
            let mut meant = "";
            for stand_in in stand_ins.rev() {
                if has(stand_in_plan(stand_in, 100))? {
                    meant = stand_in;
                }
            }
            if !meant.is_empty() || !has(word_plan(word, EVERYWHERE, 100))? {
                changes.push((word, meant));
            }
        }
        Ok(self.typed.reworded(|word| changes.iter().find(|change| change.0 == word).map(|change| change.1.to_owned())))
    }

    fn with_a_commoner_word(&self) -> Result<Vec<String>> {
        if self.passed.hits().flatten().any(|found| found.score >= AS_TYPED + TITLE_AND_AUTHOR) {
            return Ok(Vec::new());
        }
        let slips = shared_slips(&self.snapshot, &suspects(&self.snapshot, &self.typed)?)?;
        let meant = |word: &str| slips.iter().find(|slip| slip.typed == word).map(|slip| slip.stand_ins[0].clone());
        Ok(if slips.is_empty() { Vec::new() } else { vec![self.typed.reworded(meant)] })
    }

    /// Without the words that no record has, or else without one word. The commonest says least, so it goes first.
    fn shortened(&self) -> Result<Vec<String>> {
        let telling = distinct(self.typed.free_words().filter(|word| !LINKING_WORDS.contains(word)));
        let with_uses = |word| Ok((Reverse(self.snapshot.size(&word_plan(word, EVERYWHERE, 100))?), word));
        let mut telling = telling.into_iter().map(with_uses).collect::<Result<Vec<_>>>()?;
        telling.sort_unstable();
        let (known, unknown) = telling.split_at(telling.partition_point(|(uses, _)| uses.0 > 0));
        let choices = if unknown.is_empty() { known.chunks(1).take(MAX_DROPPED).collect() } else { vec![unknown] };
        let without = |dropped: &[(_, &str)]| {
            let text = self.typed.reworded(|word| dropped.iter().any(|it| it.1 == word).then(String::new));
            let is_loose_end = |word: &&str| split(&words(word)).all(|word| LINKING_WORDS.contains(&word));
            let mut kept: Vec<_> = text.split(' ').map(|chunk| chunk.trim_matches(['-', '/'])).collect();
            while kept.pop_if(|word| is_loose_end(word)).is_some() {}
            kept.join(" ")
        };
        Ok(choices.into_iter().map(without).collect())
    }
}
