//! "Did you mean": another query that has hits as it is typed, under the same filter.

use std::cmp::Reverse;

use super::Results;
use super::ranking::{AS_TYPED, ranked};
use super::slips::stand_in_plan;
use super::typed::{EVERYWHERE, Typed, word_plan};
use crate::model::distinct;
use crate::search::Result;
use crate::search::read::{Plan, Scored};

/// How many words are tried one by one as the word too many.
const MOST_DROPPED: usize = 4;

impl Results {
    pub fn did_you_mean(&self) -> Result<Option<String>> {
        let near = self.passed.hits().flatten().filter(|found| found.score < AS_TYPED);
        let candidates = match near.min_by_key(|found| (Reverse(found.score), found.hit)) {
            Some(best) => vec![self.worded_as(Scored { doc: best.doc, score: 0 })?],
            None if self.passed.hits().next().is_none() => self.with_a_word_less()?,
            None => Vec::new(),
        };
        for candidate in candidates.into_iter().filter(|text| !text.is_empty() && *text != self.typed.text) {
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
            if has(word_plan(word, EVERYWHERE, 100))? {
                continue;
            }
            let stand_ins = self.matches.slips.iter().filter(|slip| slip.typed == word).flat_map(|it| &it.stand_ins);
            let mut meant = "";
            for stand_in in stand_ins.rev() {
                if has(stand_in_plan(stand_in, 100))? {
                    meant = stand_in;
                }
            }
            changes.push((word, meant));
        }
        Ok(self.typed.reworded(|word| changes.iter().find(|change| change.0 == word).map(|change| change.1.to_owned())))
    }

    /// The rarest word is the likeliest to be the one that no record has beside the others.
    fn with_a_word_less(&self) -> Result<Vec<String>> {
        let with_uses = |word| Ok((self.snapshot.size(&word_plan(word, EVERYWHERE, 100))?, word));
        let mut words = distinct(self.typed.free_words()).into_iter().map(with_uses).collect::<Result<Vec<_>>>()?;
        words.sort_unstable();
        let without = |(_, dropped): &(u32, &str)| self.typed.reworded(|word| (word == *dropped).then(String::new));
        Ok(words.iter().take(MOST_DROPPED).map(without).filter(|text| text.contains(char::is_alphanumeric)).collect())
    }
}
