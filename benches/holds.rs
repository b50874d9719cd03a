//! Times a best seller's hold queue through a running server on SQLite: 300 copies on the shelf, 1,500 holds, and one
//! copy of another edition that no hold asks for. It fails if a median is 20 ms or more.

mod support;

use std::time::Duration;

use serde_json::json;
use support::best_seller::{BestSeller, HOLDS, patrons_token};
use support::{Result, mutate, report};

const SAMPLES: usize = 100;
const TARGET: Duration = Duration::from_millis(20);

fn main() -> Result<()> {
    // `cargo test --all-targets` runs this too, without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let scratch = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let BestSeller { mut server, edition, branch } = BestSeller::open(scratch.path())?;
    let mut slow = Vec::new();
    let mut time = |name: &'static str, request: &dyn Fn(usize) -> Result<Duration>| -> Result<()> {
        let mut times = (0..SAMPLES).map(request).collect::<Result<Vec<_>>>()?;
        times.sort_unstable();
        slow.extend((times[SAMPLES / 2] >= TARGET).then_some(name));
        report(name, times);
        Ok(())
    };
    let of_edition = |fields: &str| format!(r#"{{ instance(id: "{edition}") {{ availability {{ {fields} }} }} }}"#);
    let hold = |number: usize| json!({ "targetId": edition, "pickupBranchId": branch, "cardNumber": format!("p{}", HOLDS + number) });

    println!("| Request | Count | Median, ms | 99th percentile, ms |\n| --- | ---: | ---: | ---: |");
    let counts = of_edition("copies available holds branches { available }");
    time("Availability", &|_| Ok(server.post(&counts, json!({}))?.1))?;
    time("Placing a hold", &|number| Ok(mutate(&server, "holdPlace", hold(number), "hold { id }")?.1))?;
    time("`availableNow`, after a change to the queue", &|number| {
        mutate(&server, "holdPlace", hold(SAMPLES + number), "")?;
        Ok(server
            .post(r#"{ search(query: "middlemarch", filter: { availableNow: true }) { totalCount } }"#, json!({}))?
            .1)
    })?;
    let librarian = server.token.replace(patrons_token(scratch.path(), &format!("p{}", HOLDS + 2 * SAMPLES))?);
    time("`nextStep`", &|_| Ok(server.post(&of_edition("nextStep { action }"), json!({}))?.1))?;
    server.token = librarian;
    // Each of these patrons is behind others, but near enough to the front to be owed a copy.
    time("Check-out", &|number| {
        let input = json!({ "barcode": format!("k{number}"), "cardNumber": format!("p{}", 2 * SAMPLES + number) });
        Ok(mutate(&server, "loanCheckOut", input, "loan { id dueAt }")?.1)
    })?;
    if slow.is_empty() { Ok(()) } else { Err(format!("these took {TARGET:?} or more: {}", slow.join(", ")).into()) }
}
