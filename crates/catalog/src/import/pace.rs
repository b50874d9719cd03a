//! How many items an import's next step takes, and how long its transaction may stay open.

use std::time::Duration;

/// How long a step should take while others may want to write. Some take twice that, or more.
pub const STEP: Duration = Duration::from_millis(25);
/// With nobody waiting, a longer step is cheaper: what its records share is read and stored once.
const LONE_STEP: Duration = Duration::from_millis(1_200);
/// Whoever has waited may be back soon, so a step takes at most this share of the time since then.
const QUIET_PER_STEP: u32 = 10;
const SMALLEST_STEP: usize = 10;
pub const LARGEST_STEP: usize = 3_000;
const LARGEST_HEAVY_STEP: usize = 20_000;
/// After so many heavy steps in a row, the file is taken to be full of one work's editions.
const HEAVY_RUN: usize = 3;
const SHORTEST_TRANSACTION: Duration = Duration::from_secs(3);
const LONGEST_TRANSACTION: Duration = Duration::from_secs(60);
/// A commit writes every page that has changed, and so takes longer as the catalog grows.
const WORK_PER_COMMIT: u32 = 10;

pub struct Pace {
    pub size: usize,
    /// With nobody waiting, steps share a transaction for this long.
    pub transaction: Duration,
    heavy_steps: usize,
    /// The time of the steps since one had to yield.
    quiet: Duration,
}

/// What a step did.
pub struct Step {
    pub items: usize,
    /// The editions that were grouped again, its own among them.
    pub regrouped: usize,
    pub spent: Duration,
    pub had_to_yield: bool,
}

impl Default for Pace {
    fn default() -> Self {
        Self { size: 2 * SMALLEST_STEP, transaction: SHORTEST_TRANSACTION, heavy_steps: 0, quiet: Duration::MAX }
    }
}

impl Pace {
    pub fn after_step(&mut self, Step { items, regrouped, spent, had_to_yield }: Step) {
        self.quiet = if had_to_yield { Duration::ZERO } else { self.quiet.saturating_add(spent) };
        let length = (self.quiet / QUIET_PER_STEP).clamp(STEP, LONE_STEP);
        let in_time = (items as f64 * length.div_duration_f64(spent)) as usize;
        let is_heavy = regrouped >= 2 * items && spent > length;
        self.heavy_steps = if is_heavy { self.heavy_steps + 1 } else { 0 };
        // A work with thousands of editions costs the same in a small step, so there smaller steps only add up to more.
        let worthwhile = match had_to_yield {
            false => regrouped.saturating_sub(items),
            true if self.heavy_steps >= HEAVY_RUN => regrouped / 4,
            true => 0,
        };
        let wanted = in_time.clamp(SMALLEST_STEP, LARGEST_STEP).max(worthwhile.min(LARGEST_HEAVY_STEP));
        self.size = wanted.min(2 * self.size);
    }

    pub fn after_commit(&mut self, spent: Duration) {
        self.transaction = (spent * WORK_PER_COMMIT).clamp(SHORTEST_TRANSACTION, LONGEST_TRANSACTION);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The size after each step, where an edition takes a millisecond and a step also regroups so many others.
    fn sizes(others: &[usize], had_to_yield: bool) -> Vec<usize> {
        let mut pace = Pace::default();
        let step = |others: &usize| {
            let (items, regrouped) = (pace.size, pace.size + others);
            pace.after_step(Step { items, regrouped, spent: Duration::from_millis(regrouped as u64), had_to_yield });
            pace.size
        };
        others.iter().map(step).collect()
    }

    #[test]
    fn steps_grow_to_their_time_by_at_most_doubling() {
        assert_eq!(sizes(&[0; 2], true), [25, 25]);
        assert_eq!(sizes(&[0; 7], false), [40, 80, 160, 320, 640, 1_200, 1_200]);
    }

    #[test]
    fn steps_stay_short_for_a_while_after_someone_has_waited() {
        let mut pace = Pace::default();
        let mut step = |had_to_yield: bool| {
            let items = pace.size;
            pace.after_step(Step { items, regrouped: items, spent: Duration::from_millis(items as u64), had_to_yield });
            pace.size
        };
        let sizes: Vec<usize> = (0..60).map(|number| step(number == 0)).collect();
        assert!(sizes[..10].iter().all(|size| *size <= 25), "{sizes:?}");
        assert_eq!(sizes[59], 1_200);
    }

    #[test]
    fn one_heavy_step_does_not_lengthen_the_wait_of_others() {
        assert_eq!(sizes(&[0, 500, 0, 0], true), [25, 10, 20, 25]);
    }

    #[test]
    fn a_file_of_one_works_editions_takes_larger_steps() {
        assert_eq!(sizes(&[900; 9], true), [10, 10, 20, 40, 80, 160, 265, 291, 297]);
    }

    #[test]
    fn slow_commits_are_made_less_often() {
        let mut pace = Pace::default();
        for (commit, transaction) in [(100, 3), (2_000, 20), (30_000, 60)] {
            pace.after_commit(Duration::from_millis(commit));
            assert_eq!(pace.transaction.as_secs(), transaction);
        }
    }
}
