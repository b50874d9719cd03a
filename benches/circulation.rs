//! Times circulation through a running server on SQLite, with 100,000 copies, 20,000 patrons and 500,000 past
//! loans. Titles, copies and patrons are imported. The past loans are written straight into their table.

mod support;

use std::fmt::Write as _;
use std::path::Path;
use std::time::{Duration, Instant};

use sea_orm::ConnectionTrait;
use serde_json::{Value, json};
use support::{Result, Server, librarians_token, mutate, report, stemma};

const COPIES: usize = 100_000;
const TITLES: usize = 40_000;
const PATRONS: usize = 20_000;
const PAST_LOANS: usize = 500_000;
const SAMPLES: usize = 1_000;
/// The stride is prime, so that it visits copies and patrons all over their tables, and none twice.
const STRIDE: usize = 7_919;

fn main() -> Result<()> {
    // `cargo test --all-targets` runs this too, without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let scratch = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let data = &scratch.path().join("data");
    let token = Some(librarians_token(data)?);
    let branch = furnish(&Server::start(data, token.clone())?)?;
    fill(data, scratch.path())?;
    let server = Server::start(data, token)?;

    println!("| Request | Count | Median, ms | 99th percentile, ms |\n| --- | ---: | ---: | ---: |");
    let time = |name: &str, fields: &str, input: &dyn Fn(usize) -> Value| -> Result<Vec<Duration>> {
        (0..SAMPLES).map(|step| Ok(mutate(&server, name, input(step * STRIDE), fields)?.1)).collect()
    };
    let (barcode, card) = (|it: usize| format!("b{}", it % COPIES), |it: usize| format!("p{}", it % PATRONS));
    let lend = |it: usize| json!({ "barcode": barcode(it), "cardNumber": card(it) });
    report("**Check-out**", time("loanCheckOut", "loan { id dueAt item { title } }", &lend)?);
    report("Check-in", time("loanCheckIn", "item { status } loan { fine }", &|it| json!({ "barcode": barcode(it) }))?);
    let counts = "availability { copies available holds branches { branch { name } available } }";
    let at_branch = format!(r#"filter: {{ branchIds: ["{branch}"], availableNow: true }}"#);
    for (name, filter, more) in [
        ("Page of 20 hits", "", ""),
        ("The same with availability", "", counts),
        ("The same, of what one branch can lend now", at_branch.as_str(), counts),
    ] {
        let page = format!(
            "query($text: String) {{ search(query: $text {filter}) {{ nodes {{ work {{ title }} {more} }} }} }}"
        );
        let pages = (0..SAMPLES).map(|step| Ok(server.post(&page, json!({ "text": word(step) }))?.1));
        report(name, pages.collect::<Result<_>>()?);
    }
    for asked in ["loans(by: MONTH)", "mostBorrowed"] {
        let runs = (0..5).map(|_| Ok(server.post(&format!("{{ reports {{ {asked} {{ csv }} }} }}"), json!({}))?.1));
        report(&format!("Report: `{asked}`"), runs.collect::<Result<_>>()?);
    }
    Ok(())
}

/// Returns one of a thousand made-up words that contain only letters.
fn word(number: usize) -> String {
    [1, 10, 100].map(|place| ["ba", "do", "fi", "gu", "ke", "lo", "mi", "nu", "ra", "so"][number / place % 10]).concat()
}

/// Sets up the library, and returns one of its branches.
fn furnish(server: &Server) -> Result<String> {
    mutate(server, "ruleSetLoad", json!({ "set": "PUBLIC" }), "")?;
    let mut last = Value::Null;
    for code in ["B0", "B1", "B2"] {
        last = mutate(
            server,
            "branchCreate",
            json!({ "code": code, "name": code, "timeZone": "Europe/Lisbon" }),
            "branch { id }",
        )?
        .0;
    }
    Ok(last["branch"]["id"].as_str().unwrap_or_default().into())
}

fn fill(data: &Path, folder: &Path) -> Result<()> {
    let import = |header: &str, count: usize, row: &dyn Fn(usize) -> String| -> Result<()> {
        let (mut table, path) = (format!("{header}\n"), folder.join("table.csv"));
        (0..count).try_for_each(|number| writeln!(table, "{}", row(number)))?;
        std::fs::write(&path, table)?;
        let started = Instant::now();
        if !stemma("import", data).arg(&path).status()?.success() {
            return Err(format!("the table with {header} was not imported whole").into());
        }
        println!("Imported {count} rows of {header} in {:.0} s", started.elapsed().as_secs_f64());
        Ok(())
    };
    import("id,title,author", TITLES, &|it| format!("t{it},The {} of {it},Writer{}", word(it), it / 7))?;
    import("record id,barcode,branch", COPIES, &|it| format!("t{},b{it},B{}", it % TITLES, it % 3))?;
    import("card number,name,category,branch", PATRONS, &|it| format!("p{it},Patron {it},adult,B{}", it % 3))?;
    tokio::runtime::Runtime::new()?.block_on(add_past_loans(data))
}

/// Inserts five years of loans across every copy and patron, with ids above any that the server will assign here.
async fn add_past_loans(data: &Path) -> Result<()> {
    let database = sea_orm::Database::connect(format!("sqlite://{}/stemma.sqlite", data.display())).await?;
    let statement = format!(
        "CREATE TEMP TABLE copies AS SELECT id, branch_id FROM item;
        CREATE TEMP TABLE cards AS SELECT id, category_id FROM patron;
        WITH RECURSIVE past (n, at) AS (
            SELECT 0, unixepoch('now', '-6 years') UNION ALL SELECT n + 1, at + 315 FROM past WHERE n + 1 < {PAST_LOANS})
        INSERT INTO loan (id, item_id, patron_id, category_id, branch_id, formats, lent_at, lent_on, due_at, due_on,
            renewals, fine_per_day, days_late_before, returned_at, is_lost, overrides)
        SELECT (25 << 40) + (1 << 30) + n, copies.id, cards.id, category_id, branch_id, '[]', at * 1000000,
            date(at, 'unixepoch'), (at + 1814400) * 1000000, date(at + 1814400, 'unixepoch'), 0, 20, 0,
            (at + 86400) * 1000000, FALSE, '[]'
        FROM past JOIN copies ON copies.rowid = 1 + n * {STRIDE} % {COPIES} JOIN cards ON cards.rowid = 1 + n * 31 % {PATRONS}"
    );
    if database.execute_unprepared(&statement).await?.rows_affected() < PAST_LOANS as u64 {
        return Err("not all the past loans were written".into());
    }
    Ok(database.close().await?)
}
