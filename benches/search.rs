//! Times result pages and suggestions through a running server, on the real records.
//!
//! `cargo bench --bench search` imports `../shared/data/marc` into a temporary folder first.
//! `cargo bench --bench search -- DIR` uses a library that is already there. `STEMMA` names another binary.

mod support;

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde_json::{Value, json};
use support::{Result, Server, report, stemma};

const SAMPLES: usize = 1000;
/// How many titles a question takes its words from.
const QUESTION_TITLES: usize = 20;
const PAGE: &str = "query($text: String) { search(query: $text, first: 20) { totalCount didYouMean
  facets(names: [LANGUAGE, FORMAT, AGENT, SUBJECT], first: 10) { name values { value label count } }
  nodes { work { id title contributions { agent { id name } } subjects { id label } }
    instances(first: 3) { totalCount nodes { id publication { publishers { name } date { text } } } } } } }";
const SUGGEST: &str = "query($text: String!) { suggest(prefix: $text, first: 10) { text node { id } } }";
const AGENT: &str = "query($text: ID!) { agent(id: $text) { works(first: 5) { totalCount nodes { id title } } } }";
const TITLES: &str = "query($text: String) { works(first: 100, after: $text) {
  nodes { title contributions { agent { name } } } pageInfo { hasNextPage endCursor } } }";
const LARGEST_AGENTS: &str = "{ search { totalCount facets(names: [AGENT], first: 1) { values { value count } } } }";
const SOME_AGENTS: &str = "{ browse(list: AGENTS, from: \"m\", first: 100) { nodes { count node { id } } } }";

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    // `cargo test --all-targets` runs this too, without the flag.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let scratch = tempfile::tempdir()?;
    let data = match arguments.iter().find(|argument| !argument.starts_with("--")) {
        Some(folder) => Path::new(folder),
        None => import(scratch.path())?,
    };
    let server = Server::start(data, None)?;
    let works = server.sample()?;
    let each = |text: fn(&Work) -> Option<String>| works.iter().filter_map(text).collect::<Vec<_>>();
    let kinds = [
        ("one word", each(|work| longest_word(&work.title))),
        ("two words", each(|work| Some(work.title.split(' ').take(2).collect::<Vec<_>>().join(" ")))),
        ("a pasted title", each(|work| Some(work.title.clone()))),
        ("a title and a name", each(|work| Some(format!("{} {}", work.title, work.name.as_ref()?)))),
        ("a title with a typo", each(|work| with_typo(&work.title))),
    ];
    let questions: Vec<_> = works.windows(QUESTION_TITLES).map(question).collect();

    println!("| Request | Count | Median, ms | 99th percentile, ms |\n| --- | ---: | ---: | ---: |");
    let mut all = Vec::new();
    for (kind, texts) in &kinds {
        let times = server.time(PAGE, texts)?;
        all.extend(&times);
        report(&format!("Page: {kind}"), times);
    }
    report("**Page: all of these**", all);
    report("**Page: a question of twenty words**", server.time(PAGE, &questions)?);
    report("Page: no query, so the whole catalog", server.time(PAGE, &vec![String::new(); 100])?);
    let filtered = PAGE.replacen("first: 20", "first: 20, filter: { languages: [\"eng\"] }", 1);
    report("Page: no query, in English", server.time(&filtered, &vec![String::new(); 100])?);
    let prefixes = works.iter().zip((1..=12).cycle()).map(|(work, length)| work.title.chars().take(length).collect());
    report("**Suggestion: 1 to 12 letters**", server.time(SUGGEST, &prefixes.collect::<Vec<_>>())?);
    for (id, works) in server.agents()? {
        report(&format!("Five works of an agent who has {works}"), server.time(AGENT, &vec![id; SAMPLES])?);
    }
    Ok(())
}

struct Work {
    title: String,
    name: Option<String>,
}

fn longest_word(title: &str) -> Option<String> {
    title.split(|letter: char| !letter.is_alphabetic()).max_by_key(|word| word.len()).map(str::to_owned)
}

/// Makes a question of twenty words. Fourteen are those of several titles, so no record has them all.
fn question(works: &[Work]) -> String {
    let words = works.iter().flat_map(|work| work.title.split(|letter: char| !letter.is_alphabetic()));
    let words: Vec<_> = words.filter(|word| !word.is_empty()).take(14).map(str::to_lowercase).collect();
    format!("what has been written about the {}?", words.join(" "))
}

/// Swaps two letters of the longest word.
fn with_typo(title: &str) -> Option<String> {
    let word = longest_word(title)?;
    let mut letters: Vec<_> = word.chars().collect();
    letters.get_mut(..6)?.swap(2, 3);
    Some(title.replacen(&word, &letters.into_iter().collect::<String>(), 1))
}

fn import(data: &Path) -> Result<&Path> {
    let entries = |folder: &Path| -> Result<Vec<PathBuf>> {
        let mut paths = folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
        paths.sort();
        Ok(paths)
    };
    for folder in entries(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data/marc"))? {
        let source = folder.file_name().ok_or("a folder of records has no name")?;
        // The import exits with status 1 if a record was rejected, but still loads the others.
        stemma("import", data).arg("--source").arg(source).args(entries(&folder)?).status()?;
    }
    Ok(data)
}

impl Server {
    fn ask(&self, query: &str, text: Option<&str>) -> Result<(Value, Duration)> {
        self.post(query, json!({ "text": text }))
    }

    fn time(&self, query: &str, texts: &[String]) -> Result<Vec<Duration>> {
        texts.iter().map(|text| Ok(self.ask(query, Some(text))?.1)).collect()
    }

    /// Returns works sampled evenly across the catalog.
    fn sample(&self) -> Result<Vec<Work>> {
        let (mut works, mut after) = (Vec::new(), None);
        loop {
            let (page, _) = self.ask(TITLES, after.as_deref())?;
            works.extend(page["nodes"].as_array().into_iter().flatten().map(|work| Work {
                title: work["title"].as_str().unwrap_or_default().to_owned(),
                name: work["contributions"][0]["agent"]["name"].as_str().and_then(longest_word),
            }));
            after = page["pageInfo"]["endCursor"].as_str().map(str::to_owned);
            if page["pageInfo"]["hasNextPage"] != true {
                let step = (works.len() / SAMPLES).max(1);
                return Ok(works.into_iter().step_by(step).take(SAMPLES).collect());
            }
        }
    }

    /// Returns the agent with the most works and one with few, each with its count of works.
    fn agents(&self) -> Result<Vec<(String, u64)>> {
        let (largest, some) = (self.ask(LARGEST_AGENTS, None)?.0, self.ask(SOME_AGENTS, None)?.0);
        let few = some["nodes"].as_array().into_iter().flatten();
        let few = few.min_by_key(|agent| agent["count"].as_u64().unwrap_or(0).abs_diff(5)).map(|it| &it["node"]["id"]);
        let with_total = |id: &str| {
            let total = self.ask(AGENT, Some(id))?.0["works"]["totalCount"].as_u64();
            Ok((id.to_owned(), total.unwrap_or(0)))
        };
        let ids = [&largest["facets"][0]["values"][0]["value"]].into_iter().chain(few);
        ids.filter_map(Value::as_str).map(with_total).collect()
    }
}
