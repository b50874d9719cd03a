use std::sync::mpsc;

use super::worker::{read_request, watch};
use super::*;

const GENEROUS: Limits = Limits { time: Duration::from_secs(600), memory_kib: usize::MAX, stack_bytes: 1 << 20 };

/// Watches work that does not end until the watch has.
fn watch_endless_work(limits: Limits) -> Report<bool> {
    let (_sender, receiver) = mpsc::channel::<()>();
    watch(limits, move || receiver.recv().is_ok()).unwrap()
}

#[test]
fn work_within_its_limits_gives_its_result() {
    assert_eq!(watch(GENEROUS, || 7).unwrap(), Report::Finished(7));
}

#[test]
fn a_panic_is_reported() {
    assert_eq!(watch::<()>(GENEROUS, || panic!("on purpose")).unwrap(), Report::Panicked);
}

#[test]
fn the_worker_enforces_the_time_limit() {
    assert_eq!(watch_endless_work(Limits { time: Duration::ZERO, ..GENEROUS }), Report::TimedOut);
}

#[test]
#[cfg(target_os = "linux")]
fn the_worker_enforces_the_memory_limit() {
    assert_eq!(watch_endless_work(Limits { memory_kib: 1, ..GENEROUS }), Report::OutOfMemory);
}

#[test]
fn the_input_after_the_limits_may_be_any_bytes() {
    let mut request = format!("{}\n", serde_json::json!(GENEROUS)).into_bytes();
    request.extend(b"\n\xff\0");
    let (limits, input) = read_request(request.as_slice()).unwrap();
    assert_eq!(limits.time, GENEROUS.time);
    assert_eq!(input, b"\n\xff\0");
}

/// Supervises a shell script in place of a worker. The script finds the input's first line in `$input`.
#[cfg(unix)]
async fn supervise_script(limits: Limits, script: &str) -> Result<String, Error> {
    let mut command = Command::new("/bin/sh");
    command.arg("-c").arg(format!("read limits; read input; {script}"));
    supervise(command, limits, b"hello\n", None).await
}

#[tokio::test]
#[cfg(unix)]
async fn the_result_is_the_last_line_of_standard_error_and_the_environment_is_empty() {
    let script = r#"echo noise >&2; printf '{"Finished":"%s"}\n' "$input$CARGO_PKG_NAME" >&2"#;
    assert_eq!(supervise_script(GENEROUS, script).await.unwrap(), "hello");
}

#[tokio::test]
#[cfg(unix)]
async fn each_way_of_failing_has_its_own_error() {
    for (script, expected) in [
        (r#"echo '"TimedOut"' >&2"#, "the worker ran out of time"),
        (r#"echo '"OutOfMemory"' >&2"#, "the worker ran out of memory"),
        (r#"echo '"Panicked"' >&2"#, "the worker panicked"),
        ("echo 'a thread has overflowed its stack' >&2", "the worker ran out of memory"),
        ("echo 'memory allocation of 9 bytes failed' >&2", "the worker ran out of memory"),
        ("exit 3", "the worker ended with exit status: 3"),
    ] {
        assert_eq!(supervise_script(GENEROUS, script).await.unwrap_err().to_string(), expected, "{script}");
    }
}

#[tokio::test]
#[cfg(unix)]
async fn the_server_enforces_the_time_limit() {
    let limits = Limits { time: Duration::from_millis(10), ..GENEROUS };
    assert!(matches!(supervise_script(limits, "exec sleep 600").await, Err(Error::TimedOut)));
}
