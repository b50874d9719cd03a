//! Set operations on lists of scored documents.

use super::Doc;

/// A document with its score. A list of these is always sorted by document, without repeats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ScoreDoc {
    pub doc: Doc,
    pub score: u32,
}

/// Makes one sorted list of several that were concatenated. The stable sort merges their sorted runs.
pub(super) fn coalesce(mut all: Vec<ScoreDoc>, combine: impl Fn(u32, u32) -> u32) -> Vec<ScoreDoc> {
    all.sort_by_key(|it| it.doc);
    all.dedup_by(|next, kept| {
        let is_same = next.doc == kept.doc;
        if is_same {
            kept.score = combine(kept.score, next.score);
        }
        is_same
    });
    all
}

/// Keeps the documents that `keep` accepts. It is given each one's score in `others`, if it is there.
pub(super) fn retain_joined(
    found: &mut Vec<ScoreDoc>,
    others: &[ScoreDoc],
    keep: impl Fn(&mut ScoreDoc, Option<u32>) -> bool,
) {
    let mut others = others.iter().peekable();
    found.retain_mut(|it| {
        while others.next_if(|other| other.doc < it.doc).is_some() {}
        let other = others.next_if(|other| other.doc == it.doc);
        keep(it, other.map(|other| other.score))
    });
}

/// Returns the union of two lists. One is usually far shorter, so the other is copied in slices between its documents.
pub fn merge(one: Vec<ScoreDoc>, other: Vec<ScoreDoc>, combine: fn(u32, u32) -> u32) -> Vec<ScoreDoc> {
    let (mut long, short) = if one.len() < other.len() { (other, one) } else { (one, other) };
    // Most often the short list only raises scores, which needs no copy.
    let mut short = short.into_iter().peekable();
    let mut at = 0;
    while let Some(next) = short.peek().copied() {
        at += split_before(&long[at..], next.doc).0.len();
        let Some(same) = long.get_mut(at).filter(|it| it.doc == next.doc) else { break };
        same.score = combine(next.score, same.score);
        short.next();
    }
    if short.peek().is_none() {
        return long;
    }
    let mut merged = Vec::with_capacity(long.len() + short.len());
    let mut rest = &long[..];
    for mut next in short {
        let (before, from_next) = split_before(rest, next.doc);
        merged.extend_from_slice(before);
        rest = from_next;
        if let Some((same, after)) = rest.split_first()
            && same.doc == next.doc
        {
            next.score = combine(next.score, same.score);
            rest = after;
        }
        merged.push(next);
    }
    merged.extend_from_slice(rest);
    merged
}

/// Splits a list before a document. It uses a galloping search, which is cheap when the first part is short.
pub(super) fn split_before(list: &[ScoreDoc], doc: Doc) -> (&[ScoreDoc], &[ScoreDoc]) {
    let mut step = 1;
    while list.get(step - 1).is_some_and(|it| it.doc < doc) {
        step *= 2;
    }
    let start = step / 2;
    let end = (step - 1).min(list.len());
    list.split_at(start + list[start..end].partition_point(|it| it.doc < doc))
}

#[cfg(test)]
mod tests {
    use proptest::collection::btree_map;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn merging_two_lists_gives_what_sorting_them_does(
            one in btree_map(0..200_u32, 0..9_u32, 0..150),
            other in btree_map(0..200_u32, 0..9_u32, 0..40),
        ) {
            let one: Vec<_> = one.into_iter().map(|(doc, score)| ScoreDoc { doc, score }).collect();
            let other: Vec<_> = other.into_iter().map(|(doc, score)| ScoreDoc { doc, score }).collect();
            let sorted = coalesce([&one[..], &other].concat(), u32::saturating_add);
            prop_assert_eq!(merge(one, other, u32::saturating_add), sorted);
        }
    }
}
