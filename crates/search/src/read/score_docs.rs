//! Lists of documents with their scores, and how two or more become one.

use super::Doc;

/// Lists of these are always in the order of their documents, without repeats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scored {
    pub doc: Doc,
    pub score: u32,
}

/// Makes one list of several that were appended to each other. A stable sort merges their runs.
pub(super) fn unite(mut all: Vec<Scored>, combine: impl Fn(u32, u32) -> u32) -> Vec<Scored> {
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

/// Shows `keep` each document with its score in the other list, if it is there.
pub(super) fn join(found: &mut Vec<Scored>, others: &[Scored], keep: impl Fn(&mut Scored, Option<u32>) -> bool) {
    let mut others = others.iter().peekable();
    found.retain_mut(|it| {
        while others.next_if(|other| other.doc < it.doc).is_some() {}
        let other = others.next_if(|other| other.doc == it.doc);
        keep(it, other.map(|other| other.score))
    });
}

/// Makes one list of two. Usually one is far shorter, and the other is moved in stretches between its documents.
pub(super) fn merge(one: Vec<Scored>, other: Vec<Scored>, combine: fn(u32, u32) -> u32) -> Vec<Scored> {
    let (long, short) = if one.len() < other.len() { (other, one) } else { (one, other) };
    if short.is_empty() {
        return long;
    }
    let (mut merged, mut rest) = (Vec::with_capacity(long.len() + short.len()), &long[..]);
    for mut next in short {
        let before;
        (before, rest) = split_before(rest, next.doc);
        merged.extend_from_slice(before);
        if let Some((same, after)) = rest.split_first().filter(|(first, _)| first.doc == next.doc) {
            (next.score, rest) = (combine(next.score, same.score), after);
        }
        merged.push(next);
    }
    merged.extend_from_slice(rest);
    merged
}

/// The documents before this one, and the rest. It gallops, so it costs little when the first part is short.
pub(super) fn split_before(list: &[Scored], doc: Doc) -> (&[Scored], &[Scored]) {
    let mut reach = 1;
    while list.get(reach - 1).is_some_and(|it| it.doc < doc) {
        reach *= 2;
    }
    let passed = reach / 2;
    list.split_at(passed + list[passed..(reach - 1).min(list.len())].partition_point(|it| it.doc < doc))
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
            let [one, other] =
                [one, other].map(|list| list.into_iter().map(|(doc, score)| Scored { doc, score }).collect::<Vec<_>>());
            let sorted = unite([&one[..], &other].concat(), u32::saturating_add);
            prop_assert_eq!(merge(one, other, u32::saturating_add), sorted);
        }
    }
}
