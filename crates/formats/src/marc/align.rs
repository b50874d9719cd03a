//! Pairs the items of a list with what they have become in another version of it.

use stemma_model::text::fold;

/// The likeness from which two items are versions of each other wherever they stand.
const MIN_LIKENESS: f32 = 0.5;
/// The most pairs whose likeness is measured. Longer lists are paired only by equality and position.
const MAX_PAIRS_MEASURED: usize = 40_000;

/// Returns, for each old item, the index of its new version.
///
/// Equal items are paired first, then the most alike, and then those that follow the same neighbor. `likeness` is from
/// 0 to 1, or `None` for two items that cannot be versions of each other.
pub fn align<T: PartialEq>(old: &[T], new: &[T], likeness: impl Fn(&T, &T) -> Option<f32>) -> Vec<Option<usize>> {
    let mut partners: Vec<Option<usize>> = vec![None; old.len()];
    let mut is_taken = vec![false; new.len()];
    let mut next = 0;
    for (item, partner) in old.iter().zip(&mut partners) {
        *partner = (next..new.len()).chain(0..next).find(|at| !is_taken[*at] && new[*at] == *item);
        if let Some(at) = *partner {
            is_taken[at] = true;
            next = at + 1;
        }
    }

    let old_left: Vec<usize> = (0..old.len()).filter(|at| partners[*at].is_none()).collect();
    let new_left: Vec<usize> = (0..new.len()).filter(|at| !is_taken[*at]).collect();
    if old_left.len() * new_left.len() <= MAX_PAIRS_MEASURED {
        let mut alike = Vec::new();
        for &from in &old_left {
            for &to in &new_left {
                let measured = likeness(&old[from], &new[to]).filter(|it| *it >= MIN_LIKENESS);
                alike.extend(measured.map(|measured| (measured, from, to)));
            }
        }
        alike.sort_by(|one, other| other.0.total_cmp(&one.0));
        for (_, from, to) in alike {
            if partners[from].is_none() && !is_taken[to] {
                partners[from] = Some(to);
                is_taken[to] = true;
            }
        }
    }

    let mut next = 0;
    for (item, partner) in old.iter().zip(&mut partners) {
        if partner.is_none() {
            let mut gap = (next..new.len()).take_while(|at| !is_taken[*at]);
            *partner = gap.find(|at| likeness(item, &new[*at]).is_some());
        }
        if let Some(at) = *partner {
            is_taken[at] = true;
            next = at + 1;
        }
    }
    partners
}

/// Returns the indexes of the new items that no old one is paired with.
pub fn added(partners: &[Option<usize>], new_count: usize) -> Vec<usize> {
    let mut is_taken = vec![false; new_count];
    for &at in partners.iter().flatten() {
        is_taken[at] = true;
    }
    (0..new_count).filter(|at| !is_taken[*at]).collect()
}

/// Returns the share of two texts' words that they have in common.
pub fn shared_words(one: &str, other: &str) -> f32 {
    let [one, other] = [one, other].map(fold);
    let [one, other] = [&one, &other].map(|text| text.split(' ').collect::<rustc_hash::FxHashSet<_>>());
    2.0 * one.intersection(&other).count() as f32 / (one.len() + other.len()) as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    fn partners(old: &[&str], new: &[&str]) -> Vec<Option<usize>> {
        align(old, new, |one, other| Some(shared_words(one, other)))
    }

    #[test]
    fn items_are_paired_by_equality_then_likeness_then_position() {
        assert_eq!(partners(&["a", "river birds", "c"], &["c", "a", "x", "birds"]), [Some(1), Some(3), Some(0)]);
        assert_eq!(partners(&["a", "b", "c"], &["a", "x", "c"]), [Some(0), Some(1), Some(2)]);
        assert_eq!(partners(&["a", "b"], &["b", "x"]), [None, Some(0)]);
    }
}
