//! What to look for, and how the answers of its parts are put together.

use super::Snapshot;
use super::scored::{Scored, join, merge, unite};
use crate::Result;
use crate::schema::{Key, Order, Text};

/// The sort keys from one to another. By default, all of them.
#[derive(Clone, Debug, Default)]
pub struct Span {
    pub from: String,
    pub to: String,
    /// Leaves out the longer keys that start with `to`.
    pub ends_exactly: bool,
}

impl Span {
    pub fn starting(prefix: impl Into<String>) -> Self {
        let from = prefix.into();
        Self { to: from.clone(), from, ends_exactly: false }
    }

    pub fn only(key: &str) -> Self {
        Self { ends_exactly: true, ..Self::starting(key) }
    }

    pub fn reaches(&self, key: &str) -> bool {
        key <= self.to.as_str() || !self.ends_exactly && key.starts_with(&self.to)
    }
}

#[derive(Clone, Debug)]
pub enum Plan {
    /// A folded word in any of the fields. It scores `percent` of what the best field is worth.
    Word {
        word: String,
        fields: &'static [Text],
        percent: u32,
    },
    /// Words next to each other in one field. It scores like a word.
    Phrase {
        words: Vec<String>,
        fields: &'static [Text],
        percent: u32,
    },
    /// Any of the keys.
    Keys(Vec<Key>),
    Sorted(Order, Span),
    /// The scores add up. With no parts, it is every edition.
    All(Vec<Plan>),
    /// The best score counts.
    Any(Vec<Plan>),
    /// Any of the parts, and the scores add up.
    Sum(Vec<Plan>),
    Not(Box<Plan>),
    /// Adds to the score of what the plan finds.
    Plus(u32, Box<Plan>),
    /// What the first finds, with the score of the second added where that holds too.
    Preferring(Box<Plan>, Box<Plan>),
}

impl Plan {
    pub fn keys(keys: impl IntoIterator<Item = Key>) -> Self {
        Self::Keys(keys.into_iter().collect())
    }

    pub fn plus(self, score: u32) -> Self {
        Self::Plus(score, Box::new(self))
    }

    pub fn preferring(self, better: Vec<Self>) -> Self {
        Self::Preferring(Box::new(self), Box::new(Self::Sum(better)))
    }
}

impl Snapshot {
    /// The documents for which the plan holds, out of `among` or out of all. The scores in `among` are ignored.
    pub fn run(&self, plan: &Plan, among: Option<&[Scored]>) -> Result<Vec<Scored>> {
        if among.is_some_and(<[_]>::is_empty) {
            return Ok(Vec::new());
        }
        Ok(match plan {
            Plan::Word { word, fields, percent } => self.with_word(word, fields, *percent, among)?,
            Plan::Phrase { words, fields, percent } => self.with_phrase(words, fields, *percent, among)?,
            Plan::Keys(keys) => self.with_keys(keys, among)?,
            Plan::Sorted(order, span) => {
                let found = self.entries(*order, span)?.into_iter().map(|(_, doc)| Scored { doc, score: 0 });
                let mut found = unite(found.collect(), u32::max);
                if let Some(among) = among {
                    join(&mut found, among, |_, other| other.is_some());
                }
                found
            }
            Plan::All(parts) => self.run_all(parts, among)?,
            Plan::Any(parts) => self.run_any(parts, among, u32::max)?,
            Plan::Sum(parts) => self.run_any(parts, among, u32::saturating_add)?,
            Plan::Not(part) => {
                let mut found = self.run_all(&[], among)?;
                join(&mut found, &self.run(part, among)?, |_, other| other.is_none());
                found
            }
            Plan::Plus(score, part) => {
                let mut found = self.run(part, among)?;
                found.iter_mut().for_each(|it| it.score = it.score.saturating_add(*score));
                found
            }
            Plan::Preferring(needed, better) => {
                let found = self.run(needed, among)?;
                let better = self.run(better, Some(&found))?;
                merge(found, better, u32::saturating_add)
            }
        })
    }

    /// Keeps the documents for which the plan holds too, and adds its scores to theirs.
    pub fn narrow(&self, found: &mut Vec<Scored>, plan: &Plan) -> Result<()> {
        let also = self.run(plan, Some(found))?;
        join(found, &also, add);
        Ok(())
    }

    fn run_any(&self, parts: &[Plan], among: Option<&[Scored]>, combine: fn(u32, u32) -> u32) -> Result<Vec<Scored>> {
        parts.iter().try_fold(Vec::new(), |all, part| Ok(merge(all, self.run(part, among)?, combine)))
    }

    /// Starts with the rarest part, so that the others only skip to its documents.
    fn run_all(&self, parts: &[Plan], among: Option<&[Scored]>) -> Result<Vec<Scored>> {
        let mut sized = Vec::with_capacity(parts.len());
        for part in parts {
            let size = if among.is_some() || parts.len() == 1 { 1 } else { self.size(part)? };
            if size == 0 {
                return Ok(Vec::new());
            }
            sized.push((size, part));
        }
        sized.sort_by_key(|(size, _)| *size);
        let mut found = match (sized.first(), among) {
            (Some((_, rarest)), _) => self.run(rarest, among)?,
            (None, Some(among)) => among.iter().map(|it| Scored { score: 0, ..*it }).collect(),
            (None, None) => {
                self.rows().filter(|it| it.1.hit.is_some()).map(|(doc, _)| Scored { doc, score: 0 }).collect()
            }
        };
        for (_, part) in sized.iter().skip(1) {
            self.narrow(&mut found, part)?;
        }
        Ok(found)
    }

    /// At most how many documents the plan finds.
    pub fn size(&self, plan: &Plan) -> Result<u32> {
        match plan {
            Plan::Word { word, fields, .. } => self.uses_of_word(word, fields),
            Plan::Phrase { words, fields, .. } => {
                words.iter().try_fold(u32::MAX, |least, word| Ok(least.min(self.uses_of_word(word, fields)?)))
            }
            Plan::Keys(keys) => keys.iter().try_fold(0, |sum, key| Ok(self.uses_of_key(*key)?.saturating_add(sum))),
            Plan::All(parts) => parts.iter().try_fold(u32::MAX, |least, part| Ok(least.min(self.size(part)?))),
            Plan::Any(parts) | Plan::Sum(parts) => {
                parts.iter().try_fold(0, |sum, part| Ok(self.size(part)?.saturating_add(sum)))
            }
            Plan::Plus(_, part) | Plan::Preferring(part, _) => self.size(part),
            Plan::Sorted(..) | Plan::Not(_) => Ok(u32::MAX),
        }
    }
}

fn add(found: &mut Scored, score: Option<u32>) -> bool {
    found.score = found.score.saturating_add(score.unwrap_or(0));
    score.is_some()
}
