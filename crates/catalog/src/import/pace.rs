//! Decides how many items the next step of an import takes, and how long its transaction may stay open.

use std::time::Duration;

use stemma_db::Database;

/// How long a step should take while others may want to write. Some steps take twice that, or more.
pub const SHARED_STEP_TIME: Duration = Duration::from_millis(15);
/// The same on PostgreSQL, where the round trips of even the smallest step take about as long as that.
const POSTGRES_STEP_TIME: Duration = Duration::from_millis(25);
/// How long a step should take if nobody is waiting. A longer step reads and stores once what its records share.
const MAX_STEP_TIME: Duration = Duration::from_secs(2);
/// A writer that has waited may be back soon, so a step is this many times shorter than the time since then.
const UNCONTENDED_TIME_PER_STEP: u32 = 10;

const MIN_STEP_SIZE: usize = 10;
pub const MAX_STEP_SIZE: usize = 12_000;
/// A step is heavy if it overruns its time because it regroups many editions besides its own.
const MAX_HEAVY_STEP_SIZE: usize = 20_000;
/// After this many heavy steps in a row, the file is taken to be full of the editions of one work.
const HEAVY_STEPS_BEFORE_GROWING: usize = 3;

const MIN_TRANSACTION_TIME: Duration = Duration::from_secs(3);
const MAX_TRANSACTION_TIME: Duration = Duration::from_secs(60);
/// A commit takes longer as the catalog grows, so a transaction lasts this many times as long as the last commit.
const TRANSACTION_TIME_PER_COMMIT: u32 = 10;

pub struct Pace {
    pub step_size: usize,
    /// How long steps share a transaction if nobody is waiting.
    pub transaction_time: Duration,
    shared_step_time: Duration,
    heavy_steps_in_a_row: usize,
    /// The time that steps have taken since one had to yield.
    uncontended_time: Duration,
}

/// What a step did.
pub struct Step {
    pub items: usize,
    /// The number of editions that were regrouped, including its own.
    pub regrouped: usize,
    pub spent: Duration,
    /// Whether it had to commit for the sake of another writer.
    pub had_to_yield: bool,
}

impl Default for Pace {
    fn default() -> Self {
        Self {
            step_size: 2 * MIN_STEP_SIZE,
            transaction_time: MIN_TRANSACTION_TIME,
            shared_step_time: SHARED_STEP_TIME,
            heavy_steps_in_a_row: 0,
            uncontended_time: Duration::MAX,
        }
    }
}

impl Pace {
    pub fn for_database(database: &Database) -> Self {
        let shared_step_time = if database.direct().is_some() { SHARED_STEP_TIME } else { POSTGRES_STEP_TIME };
        Self { shared_step_time, ..Self::default() }
    }

    pub fn after_step(&mut self, step: Step) {
        let Step { items, regrouped, spent, had_to_yield } = step;
        self.uncontended_time = if had_to_yield { Duration::ZERO } else { self.uncontended_time.saturating_add(spent) };
        let target_time =
            (self.uncontended_time / UNCONTENDED_TIME_PER_STEP).clamp(self.shared_step_time, MAX_STEP_TIME);
        let size_for_time = (items as f64 * target_time.div_duration_f64(spent)) as usize;

        let is_heavy = regrouped >= 2 * items && spent > target_time;
        self.heavy_steps_in_a_row = if is_heavy { self.heavy_steps_in_a_row + 1 } else { 0 };
        // Regrouping a work with thousands of editions costs the same in a small step, so small steps only cost more.
        let size_for_regrouping = if !had_to_yield {
            regrouped.saturating_sub(items)
        } else if self.heavy_steps_in_a_row >= HEAVY_STEPS_BEFORE_GROWING {
            regrouped / 4
        } else {
            0
        };

        let size = size_for_time.clamp(MIN_STEP_SIZE, MAX_STEP_SIZE).max(size_for_regrouping.min(MAX_HEAVY_STEP_SIZE));
        self.step_size = size.min(2 * self.step_size);
    }

    pub fn after_commit(&mut self, spent: Duration) {
        self.transaction_time = (spent * TRANSACTION_TIME_PER_COMMIT).clamp(MIN_TRANSACTION_TIME, MAX_TRANSACTION_TIME);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns the size after each step, where an edition takes a millisecond and each step also regroups `others`.
    fn sizes(others: &[usize], had_to_yield: bool) -> Vec<usize> {
        let mut pace = Pace::default();
        let step = |others: &usize| {
            let items = pace.step_size;
            let regrouped = items + others;
            pace.after_step(Step { items, regrouped, spent: Duration::from_millis(regrouped as u64), had_to_yield });
            pace.step_size
        };
        others.iter().map(step).collect()
    }

    #[test]
    fn steps_grow_to_their_time_by_at_most_doubling() {
        assert_eq!(sizes(&[0; 2], true), [15, 15]);
        assert_eq!(sizes(&[0; 8], false), [40, 80, 160, 320, 640, 1_280, 2_000, 2_000]);
    }

    #[test]
    fn steps_stay_short_for_a_while_after_someone_has_waited() {
        let mut pace = Pace::default();
        let mut step = |had_to_yield: bool| {
            let items = pace.step_size;
            pace.after_step(Step { items, regrouped: items, spent: Duration::from_millis(items as u64), had_to_yield });
            pace.step_size
        };
        let sizes: Vec<usize> = (0..100).map(|number| step(number == 0)).collect();
        assert!(sizes[..10].iter().all(|size| *size <= 15), "{sizes:?}");
        assert_eq!(sizes[99], 2_000);
    }

    #[test]
    fn one_heavy_step_does_not_lengthen_the_wait_of_others() {
        assert_eq!(sizes(&[0, 500, 0, 0], true), [15, 10, 15, 15]);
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
            assert_eq!(pace.transaction_time.as_secs(), transaction);
        }
    }
}
