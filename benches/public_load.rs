//! Times a check-out and `/health` while the public sends the costliest requests that the default limits allow. It
//! starts its own server on loopback, and fails if either ever takes 250 ms or more. An argument sets the seconds
//! that each load lasts.

mod support;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use support::best_seller::{BestSeller, HOLDS, OTHER_TITLES, patrons_token};
use support::{Result, Server, mutate};

/// This is more than max-running-requests, so that some always wait.
const CLIENTS: usize = 48;
/// This is more than max-request-seconds, so that requests run to their end.
const LOAD_SECONDS: u64 = 12;
const TARGET: Duration = Duration::from_millis(250);

struct Load {
    name: &'static str,
    path: &'static str,
    content_type: &'static str,
    body: String,
    token: Option<String>,
    /// Whether all of its cost lies in reading and refusing it.
    is_invalid: bool,
}

fn main() -> Result<()> {
    // `cargo test --all-targets` runs this too, without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let seconds = std::env::args().skip(1).find(|argument| argument != "--bench");
    let time = Duration::from_secs(seconds.map_or(Ok(LOAD_SECONDS), |it| it.parse())?);
    let scratch = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let library = BestSeller::open(scratch.path())?;
    let loads = loads(&library, patrons_token(scratch.path(), &format!("p{HOLDS}"))?);
    for load in loads.iter().filter(|load| !load.is_invalid) {
        require_run(&library.server, load)?;
    }

    println!("| Public load | Answered | Check-out: median, worst, ms | `/health`: median, worst, ms |");
    println!("| --- | ---: | ---: | ---: |");
    let mut worst = Duration::ZERO;
    for load in &loads {
        worst = worst.max(measure(&library.server, load.name, std::slice::from_ref(load), CLIENTS, time)?);
    }
    worst = worst.max(measure(&library.server, "All of these, from 300 connections", &loads, 300, time)?);
    let status = std::fs::read_to_string(format!("/proc/{}/status", library.server.process.id())).unwrap_or_default();
    if let Some(peak) = status.lines().find_map(|line| line.strip_prefix("VmHWM:")) {
        println!("\nThe server's peak memory: {}", peak.trim());
    }
    if worst < TARGET { Ok(()) } else { Err(format!("the desk waited {worst:?}").into()) }
}

fn loads(library: &BestSeller, patron: String) -> Vec<Load> {
    let aliases = |count: usize, field: &str| (0..count).map(|it| format!("a{it}: {field} ")).collect::<String>();
    let load = |name: &'static str, query: String| Load {
        name,
        path: "/graphql",
        content_type: "application/json",
        body: json!({ "query": query }).to_string(),
        token: None,
        is_invalid: false,
    };
    let invalid = |name: &'static str, query: String| Load { is_invalid: true, ..load(name, query) };
    let copies = |fields: &str| format!("items(first: 100) {{ nodes {{ {fields} }} }}");
    let nested = |fields: &str| {
        format!("{{ branches {{ nodes {{ {} }} }} }}", copies(&format!("branch {{ {} }}", copies(fields))))
    };
    let edition = format!(r#"instance(id: "{}")"#, library.edition);
    let hold =
        format!(r#"holdPlace(input: {{ targetId: "{}", pickupBranchId: "{}" }})"#, library.edition, library.branch);
    let search = r#"search(query: "history of the rivr", first: 100) { didYouMean nodes { work { title } } }"#;
    let unknown: String = (0..1_999).map(|it| format!("f{it:063} ")).collect();
    vec![
        load(
            "Small queries",
            r#"{ search(query: "river") { nodes { work { title } availability { available } } } }"#.into(),
        ),
        load(
            "Availability of a long queue",
            format!(
                "{{ {} }}",
                aliases(400, &format!("{edition} {{ availability {{ holds branches {{ available }} }} }}"))
            ),
        ),
        load("Hundreds of searches", format!("{{ {} }}", aliases(390, search))),
        load("The most nodes", nested("id barcode status instance { title }")),
        load("The largest answer", nested(&aliases(1_900, "id"))),
        load(
            "Introspection",
            format!("{{ __schema {{ types {{ fields {{ {} }} }} }} }}", aliases(1_900, "description")),
        ),
        invalid("Unknown fields to validate", format!("mutation {{ {unknown} }}")),
        invalid("A megabyte to parse", format!("{{ works(first: [{}]) {{ totalCount }} }}", "1,".repeat(500_000))),
        Load {
            name: "OAI-PMH harvests",
            path: "/oai",
            content_type: "application/x-www-form-urlencoded",
            body: "verb=ListRecords&metadataPrefix=marc21".into(),
            token: None,
            is_invalid: false,
        },
        Load {
            token: Some(patron),
            ..load(
                "A patron's writes",
                format!("mutation {{ {} }}", aliases(600, &format!("{hold} {{ hold {{ id }} }}"))),
            )
        },
    ]
}

/// Fails if the server refuses a load without running it, since that would measure nothing.
fn require_run(server: &Server, load: &Load) -> Result<()> {
    const LIMITS_OF_A_RUN: [&str; 3] = ["max-request-nodes", "max-response-bytes", "max-request-seconds"];
    let post = agent().post(format!("{}{}", server.url, load.path)).content_type(load.content_type);
    let post = load.token.iter().fold(post, |post, token| post.header("authorization", format!("Bearer {token}")));
    let answer = post.send(&load.body)?.body_mut().with_config().read_to_string()?;
    let has_run = answer.starts_with(r#"{"data":{"#)
        || answer.contains("<ListRecords>")
        || LIMITS_OF_A_RUN.iter().any(|limit| answer.contains(limit));
    if has_run { Ok(()) } else { Err(format!("{} was not run: {answer:.300}", load.name).into()) }
}

/// Prints a row for some loads that run together, and returns the longest wait.
fn measure(server: &Server, name: &str, loads: &[Load], clients: usize, time: Duration) -> Result<Duration> {
    let is_over = AtomicBool::new(false);
    let answered = AtomicUsize::new(0);
    let ends_at = Instant::now() + time;
    let (mut check_outs, mut probes) = std::thread::scope(|scope| {
        for load in loads.iter().cycle().take(clients) {
            let (is_over, answered) = (&is_over, &answered);
            let url = format!("{}{}", server.url, load.path);
            scope.spawn(move || {
                // A client hangs up when the load is over, which ends its request.
                let http = agent();
                while !is_over.load(Ordering::Relaxed) && Instant::now() < ends_at {
                    let left = ends_at.saturating_duration_since(Instant::now()) + Duration::from_millis(100);
                    let mut post =
                        http.post(&url).config().timeout_global(Some(left)).build().content_type(load.content_type);
                    if let Some(token) = &load.token {
                        post = post.header("authorization", format!("Bearer {token}"));
                    }
                    let Ok(mut response) = post.send(&load.body) else { continue };
                    let is_read = std::io::copy(&mut response.body_mut().as_reader(), &mut std::io::sink()).is_ok();
                    if response.status() == 503 {
                        std::thread::sleep(Duration::from_millis(50));
                    } else if is_read {
                        answered.fetch_add(1, Ordering::Relaxed);
                    }
                }
            });
        }
        let times = work_desk(server, ends_at);
        is_over.store(true, Ordering::Relaxed);
        times
    })?;
    let summary = |times: &mut Vec<Duration>| {
        times.sort_unstable();
        let milliseconds = |index: usize| times[index].as_secs_f64() * 1e3;
        format!("{:.1}, {:.1}", milliseconds(times.len() / 2), milliseconds(times.len() - 1))
    };
    println!("| {name} | {} | {} | {} |", answered.into_inner(), summary(&mut check_outs), summary(&mut probes));
    Ok(check_outs.into_iter().chain(probes).max().unwrap_or_default())
}

/// Lends and takes back copies, and asks for `/health` on a new connection each time. Returns the times of both.
fn work_desk(server: &Server, ends_at: Instant) -> Result<(Vec<Duration>, Vec<Duration>)> {
    let mut check_outs = Vec::new();
    let mut probes = Vec::new();
    while probes.is_empty() || Instant::now() < ends_at {
        std::thread::sleep(Duration::from_millis(20));
        let barcode = Value::from(format!("b{}", probes.len() % OTHER_TITLES));
        let input = json!({ "barcode": barcode, "cardNumber": "p0" });
        check_outs.push(mutate(server, "loanCheckOut", input, "loan { id dueAt item { title } }")?.1);
        mutate(server, "loanCheckIn", json!({ "barcode": barcode }), "")?;
        let http = agent();
        let started = Instant::now();
        http.get(format!("{}/health", server.url)).call()?;
        probes.push(started.elapsed());
    }
    Ok((check_outs, probes))
}

fn agent() -> ureq::Agent {
    ureq::Agent::config_builder().proxy(None).http_status_as_error(false).build().into()
}
