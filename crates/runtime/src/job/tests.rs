use std::cell::Cell;
use std::future::ready;

use tokio::sync::mpsc;

use super::*;

const HOUR: Duration = Duration::from_secs(3_600);

#[test]
fn the_pause_after_a_failure_is_the_longer_of_the_interval_and_the_retry_delay() {
    let second = Duration::from_secs(1);
    assert_eq!(Job::new("a job", second).log_failure(&"down"), DEFAULT_RETRY_DELAY);
    assert_eq!(Job::new("a job", HOUR).log_failure(&"down"), HOUR);
    assert_eq!(Job::new("a job", Duration::ZERO).retry_delay(second).log_failure(&"down"), second);
}

#[tokio::test]
async fn a_job_runs_again_after_a_success_a_failure_and_a_panic() {
    let (sender, mut runs) = mpsc::unbounded_channel();
    let mut count = 0;
    let job = Job::new("a job", Duration::ZERO).retry_delay(Duration::ZERO).run(move || {
        count += 1;
        sender.send(count).unwrap();
        async move {
            assert_ne!(count, 3, "this run panics");
            if count == 2 { Err("down") } else { Ok(()) }
        }
    });
    let task = tokio::spawn(job);
    for expected in 1..=4 {
        assert_eq!(runs.recv().await, Some(expected));
    }
    task.abort();
}

#[tokio::test]
async fn a_job_that_breaks_returns_its_value() {
    let (_sender, stop) = watch::channel(false);
    let mut outcomes = [Ok(ControlFlow::Continue(())), Err("down"), Ok(ControlFlow::Break(7))].into_iter();
    let job = Job::new("a job", Duration::ZERO).retry_delay(Duration::ZERO);
    assert_eq!(job.run_until(stop, || ready(outcomes.next().unwrap())).await, Some(7));
}

#[tokio::test]
async fn the_stop_signal_lets_a_run_finish_and_skips_the_pause() {
    let (sender, stop) = watch::channel(false);
    let finished_runs = Cell::new(0);
    let work = || async {
        sender.send_replace(true);
        tokio::task::yield_now().await;
        finished_runs.set(finished_runs.get() + 1);
        Ok::<ControlFlow<()>, &str>(ControlFlow::Continue(()))
    };
    assert_eq!(Job::new("a job", HOUR).run_until(stop.clone(), work).await, None);
    assert_eq!(finished_runs.get(), 1);

    assert_eq!(Job::new("a job", HOUR).run_until(stop, work).await, None);
    assert_eq!(finished_runs.get(), 1, "no run starts after the signal");
}
