//! Times how soon a write on one server shows on two others.
//!
//! `cargo bench --bench servers -- URL` takes the URL of an empty PostgreSQL database.

mod support;

use std::time::{Duration, Instant};

use serde_json::json;
use support::{Result, Server, librarians_token, mutate, report};

const SAMPLES: usize = 300;
const FOUND: &str = "query($text: String) { search(query: $text) { nodes { work { id } } } }";

fn main() -> Result<()> {
    let Some(url) = std::env::args().skip(1).find(|it| !it.starts_with("--")) else {
        println!("The benchmark of servers needs the URL of an empty PostgreSQL database.");
        return Ok(());
    };
    let scratch = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let start = |name: &str| -> Result<Server> {
        let data = scratch.path().join(name);
        std::fs::create_dir(&data)?;
        std::fs::write(data.join("stemma.toml"), format!("database-url = {}", json!(url)))?;
        Server::start(&data, Some(librarians_token(&data)?))
    };
    let (writer, readers) = (start("a")?, [start("b")?, start("c")?]);

    let mut times = Vec::new();
    for number in 0..SAMPLES {
        let (title, started) = (format!("Tides {number}"), Instant::now());
        let made = mutate(&writer, "workCreate", json!({ "title": title }), "work { id }")?.0;
        for reader in &readers {
            while reader.post(FOUND, json!({ "text": title }))?.0["nodes"][0]["work"] != made["work"] {
                std::thread::sleep(Duration::from_millis(5));
            }
        }
        times.push(started.elapsed());
    }
    println!("| Request | Count | Median, ms | 99th percentile, ms |\n| --- | ---: | ---: | ---: |");
    report("From sending a work to finding it on both other servers", times);
    Ok(())
}
