//! Times imports of copies and patrons on SQLite, each as a whole command, and check-outs beside one of them.

mod support;

use std::path::Path;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use serde_json::json;
use stemma_testing::{Marc, book};
use support::{Result, Server, librarians_token, mutate, report, stemma};

const TITLES: usize = 40_000;
const COPIES: usize = 100_000;
const COPIES_PER_RECORD: usize = 4;
const PATRONS: usize = 20_000;
/// The stride is prime, so that the copies of a file are for titles all over the catalog.
const STRIDE: usize = 7_919;

fn main() -> Result<()> {
    // `cargo test --all-targets` runs this too, without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let scratch = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let data = &scratch.path().join("data");
    let token = Some(librarians_token(data)?);
    mutate(&Server::start(data, token.clone())?, "ruleSetLoad", json!({ "set": "PUBLIC" }), "")?;
    let titles = table("id,title,author", TITLES, |it| format!("t{it},The book of {it},Writer{}", it / 7));
    finish(start_import(data, &titles)?.0)?;

    println!("| Import | Count | Seconds | A second |\n| --- | ---: | ---: | ---: |");
    let patron = |it: usize| format!("p{it},Patron {it},adult,B{},p{it}@example.org,2099-01-01", it % 3);
    for (name, count, file) in [
        ("New copies from a table", COPIES, copies("b")),
        ("The same table again", COPIES, copies("b")),
        ("New copies from MARC holdings records", COPIES, holdings_records()),
        ("New patrons", PATRONS, table("card number,name,category,branch,email,expiry date", PATRONS, patron)),
    ] {
        let (import, started) = start_import(data, &file)?;
        finish(import)?;
        let seconds = started.elapsed().as_secs_f64();
        println!("| {name} | {count} | {seconds:.1} | {:.0} |", count as f64 / seconds);
    }

    let server = Server::start(data, token)?;
    let (mut import, started) = start_import(data, &copies("later"))?;
    let mut waits = Vec::new();
    while import.try_wait()?.is_none() && waits.len() < PATRONS {
        let number = waits.len();
        let loan = json!({ "barcode": format!("b{number}"), "cardNumber": format!("p{number}") });
        waits.push(mutate(&server, "loanCheckOut", loan, "loan { id }")?.1);
        // A varying pause lets check-outs fall on any point of a step of the import.
        std::thread::sleep(Duration::from_millis((number * 7 % 31) as u64));
    }
    finish(import)?;
    let seconds = started.elapsed().as_secs_f64();
    println!("| New copies beside a busy server | {COPIES} | {seconds:.1} | {:.0} |", COPIES as f64 / seconds);
    println!("\n| Request | Count | Median, ms | 99th percentile, ms |\n| --- | ---: | ---: | ---: |");
    report("Check-out while copies are imported", waits);
    Ok(())
}

fn table(header: &str, count: usize, row: impl Fn(usize) -> String) -> String {
    let rows: Vec<String> = (0..count).map(row).collect();
    format!("{header}\n{}\n", rows.join("\n"))
}

fn copies(prefix: &str) -> String {
    table("record id,barcode,branch,shelf,call number,item type,price,accession date,status", COPIES, |it| {
        let (title, branch, shelf, class) = (it * STRIDE % TITLES, it % 3, it % 20, it % 900);
        format!("t{title},{prefix}{it},B{branch},Shelf {shelf},QA{class} .B3 1999,BK,12.50,2020-01-02,available")
    })
}

fn holdings_records() -> String {
    let record = |number: usize| {
        let mut record = book(&format!("h{number}"), "", "")
            .kind("x ")
            .with(&format!("004 t{}", number * STRIDE % TITLES))
            .with(&format!("852 0#$bB{}$cShelf {}$hQA{}$i.B3", number % 3, number % 20, number % 900));
        for copy in number * COPIES_PER_RECORD..(number + 1) * COPIES_PER_RECORD {
            record = record.with(&format!("876 ##$a{copy}$pm{copy}$c12.50$jAvailable"));
        }
        record
    };
    Marc::file(&Vec::from_iter((0..COPIES / COPIES_PER_RECORD).map(record)))
}

/// Returns the running import, and the time at which it started.
fn start_import(data: &Path, file: &str) -> Result<(Child, Instant)> {
    let path = data.with_file_name("input");
    std::fs::write(&path, file)?;
    let started = Instant::now();
    Ok((stemma("import", data).arg("--create-branches").arg(path).stdout(Stdio::null()).spawn()?, started))
}

fn finish(mut import: Child) -> Result<()> {
    if import.wait()?.success() { Ok(()) } else { Err("a file was not imported whole".into()) }
}
