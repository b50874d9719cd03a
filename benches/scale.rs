//! Imports real records and variations of them, and measures time, memory, disk, pages and circulation at that size.
//!
//! `cargo bench --bench scale -- FILE TIMES` takes a file of ISO 2709, and makes a catalog of that many times its size.

mod support;

use std::path::Path;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use support::{Result, Server, librarians_token, mutate, report, stemma};

const SAMPLES: usize = 2_000;
const PAGE: &str = "query($id: ID) { work(id: $id) { title contributions { agent { id name } } subjects { id label }
  availability { copies available } relations { totalCount } cites { totalCount }
  editions { totalCount nodes { id title publication { publishers { name } date { text } } } } } }";
const IDS: &str =
    "query($after: String) { works(first: 100, after: $after) { nodes { id } pageInfo { hasNextPage endCursor } } }";

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|it| !it.starts_with("--")).collect();
    let [file, times] = &arguments[..] else {
        println!("The benchmark of scale needs a file of ISO 2709, and how many times to take it.");
        return Ok(());
    };
    let (records, times): (_, u8) = (std::fs::read(file)?, times.parse()?);
    let scratch = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let data = &scratch.path().join("data");
    let import = |name: &str, variations: std::ops::Range<u8>| -> Result<Child> {
        let mut command = stemma("import", data);
        for shift in variations {
            let path = scratch.path().join(format!("{shift}.mrc"));
            std::fs::write(&path, varied(&records, shift))?;
            command.arg(path);
        }
        Ok(command.args(["--source", name]).stdout(Stdio::inherit()).stderr(Stdio::null()).spawn()?)
    };

    let (importing, started) = (import("first", 0..times)?, Instant::now());
    let peak = peak_memory(importing)?;
    println!("Import: {:.0} s, {:.2} GB at the peak", started.elapsed().as_secs_f64(), peak as f64 / 1e9);
    let token = librarians_token(data)?;
    let started = Instant::now();
    let server = Server::start_until_ready(data, Some(token))?;
    println!("Start: {:.1} s", started.elapsed().as_secs_f64());
    server.wait_for_whole_graph()?;
    println!("From the start to the whole graph: {:.0} s", started.elapsed().as_secs_f64());
    for part in ["stemma.sqlite", "graph", "index"] {
        println!("On disk, {part}: {:.2} GB", size(&data.join(part))? as f64 / 1e9);
    }

    println!("| Request | Count | Median, ms | 99th percentile, ms |\n| --- | ---: | ---: | ---: |");
    let works = sample_works(&server)?;
    report(
        "A work's page",
        works.iter().map(|id| Ok(server.post(PAGE, json!({ "id": id }))?.1)).collect::<Result<_>>()?,
    );
    open_desk(&server)?;
    report("Check-out", (0..SAMPLES / 4).map(|_| lend(&server)).collect::<Result<_>>()?);
    let (mut importing, mut waits) = (import("second", times..times + 1)?, Vec::new());
    while waits.len() < SAMPLES / 4 && importing.try_wait()?.is_none() {
        waits.push(lend(&server)?);
    }
    importing.kill()?;
    importing.wait()?;
    report("Check-out while an import runs", waits);
    Ok(())
}

/// Shifts the letters of names and titles, and the digits of numbers. Subjects stay, as they would in a larger library.
fn varied(records: &[u8], shift: u8) -> Vec<u8> {
    let mut records = records.to_vec();
    let number = |digits: &[u8]| std::str::from_utf8(digits).ok()?.parse::<usize>().ok();
    for record in records.split_inclusive_mut(|byte| *byte == 0x1d).filter(|_| shift > 0) {
        let Some((head, fields)) =
            record.get(12..17).and_then(number).and_then(|base| record.split_at_mut_checked(base))
        else {
            continue;
        };
        for entry in head.get(24..).unwrap_or_default().chunks_exact(12) {
            let (Some(tag), Some(length), Some(start)) =
                (number(&entry[..3]), number(&entry[3..7]), number(&entry[7..]))
            else {
                continue;
            };
            // Skip fields with a MARC-8 escape sequence, because the sequence contains letters.
            let Some(field) = fields.get_mut(start..start + length).filter(|it| !it.contains(&0x1b)) else { continue };
            if tag == 1 {
                rotate(field, b'0', 10, shift);
            }
            field.split_mut(|byte| *byte == 0x1f).skip(1).filter_map(<[u8]>::split_first_mut).for_each(
                |(code, text)| {
                    vary_subfield(tag, *code, text, shift);
                },
            );
        }
    }
    records
}

fn vary_subfield(tag: usize, code: u8, text: &mut [u8], shift: u8) {
    match (tag, code) {
        (20, b'a') | (760..=787, b'z') => vary_isbn(text, shift),
        (10 | 35, _) | (760..=787, b'w') | (100..=130 | 700..=730, b'0' | b'1') => rotate(text, b'0', 10, shift),
        (100..=130 | 240..=246 | 440 | 490 | 700..=830, b'a' | b'b' | b'p' | b'q' | b't') => {
            rotate(text, b'a', 26, shift);
            rotate(text, b'A', 26, shift);
        }
        _ => {}
    }
}

fn rotate(text: &mut [u8], first: u8, count: u8, shift: u8) {
    for byte in text.iter_mut().filter(|byte| (first..first + count).contains(&**byte)) {
        *byte = first + (*byte - first + shift % count) % count;
    }
}

/// Varies an ISBN and keeps its check digit valid.
fn vary_isbn(text: &mut [u8], shift: u8) {
    let digits = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let isbn = match digits {
        10 | 13 => &mut text[..digits],
        9 if matches!(text.get(9), Some(b'X' | b'x')) => &mut text[..10],
        _ => return,
    };
    let last = isbn.len() - 1;
    rotate(&mut isbn[last - 7..last], b'0', 10, shift);
    let (modulus, weight): (usize, fn(usize) -> usize) =
        if last == 12 { (10, |place| 1 + place % 2 * 2) } else { (11, |place| 10 - place) };
    let sum: usize =
        isbn[..last].iter().enumerate().map(|(place, digit)| usize::from(digit - b'0') * weight(place)).sum();
    isbn[last] = b"0123456789X"[(modulus - sum % modulus) % modulus];
}

/// Waits for a process to exit, and returns its peak memory in bytes. Only Linux reports this.
fn peak_memory(mut process: Child) -> Result<u64> {
    let mut peak = 0;
    loop {
        let status = std::fs::read_to_string(format!("/proc/{}/status", process.id())).unwrap_or_default();
        let kibibytes =
            status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse().ok());
        peak = kibibytes.map_or(peak, |it: u64| it * 1024);
        match process.try_wait()? {
            // Exit status 1 means that some records were rejected.
            Some(ended) if matches!(ended.code(), Some(0 | 1)) => return Ok(peak),
            Some(ended) => return Err(format!("the import failed: {ended}").into()),
            None => std::thread::sleep(Duration::from_millis(100)),
        }
    }
}

fn size(path: &Path) -> std::io::Result<u64> {
    if path.is_dir() { path.read_dir()?.map(|entry| size(&entry?.path())).sum() } else { Ok(path.metadata()?.len()) }
}

/// Returns the ids of works sampled evenly across the catalog.
fn sample_works(server: &Server) -> Result<Vec<Value>> {
    let (mut ids, mut after) = (Vec::new(), Value::Null);
    loop {
        let mut page = server.post(IDS, json!({ "after": after }))?.0;
        ids.extend(page["nodes"].as_array().into_iter().flatten().map(|work| work["id"].clone()));
        if page["pageInfo"]["hasNextPage"] != true {
            return Ok(ids.iter().step_by(ids.len().div_ceil(SAMPLES).max(1)).cloned().collect());
        }
        after = page["pageInfo"]["endCursor"].take();
    }
}

fn open_desk(server: &Server) -> Result<()> {
    let create = |kind: &str, input: Value| -> Result<Value> {
        Ok(mutate(server, &format!("{kind}Create"), input, &format!("{kind} {{ id }}"))?.0[kind]["id"].take())
    };
    let branch = create("branch", json!({ "code": "MAIN", "name": "Main", "timeZone": "UTC" }))?;
    let terms = json!({ "code": "A", "name": "Adults", "maxLoans": 9, "maxHolds": 3, "loanPeriod": "P28D" });
    let category = create("patronCategory", terms)?;
    create("patron", json!({ "cardNumber": "p", "name": "Patron", "categoryId": category, "branchId": branch }))?;
    let edition = server.post("{ instances(first: 1) { nodes { id } } }", json!({}))?.0["nodes"][0]["id"].take();
    create("item", json!({ "instanceId": edition, "branchId": branch, "barcode": "b" })).map(drop)
}

/// Checks a copy out and in, and returns the checkout's duration.
/// A varying pause lets checkouts coincide with any point of an import step.
fn lend(server: &Server) -> Result<Duration> {
    let time = mutate(server, "loanCheckOut", json!({ "barcode": "b", "cardNumber": "p" }), "loan { id dueAt }")?.1;
    mutate(server, "loanCheckIn", json!({ "barcode": "b" }), "")?;
    std::thread::sleep(Duration::from_micros(time.as_nanos() as u64 % 40_000));
    Ok(time)
}
