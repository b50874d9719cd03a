//! Replays the real answers of Crossref and OpenAlex in `../shared/data/recorded`.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader};

use flate2::read::GzDecoder;

use super::*;

/// Returns each recorded work by its DOI, with the status line and headers that it came with.
fn recorded(source: &str) -> BTreeMap<String, (String, Value)> {
    let path = format!("{}/../shared/data/recorded/{source}.jsonl.gz", env!("CARGO_MANIFEST_DIR"));
    let mut works = BTreeMap::new();
    for line in BufReader::new(GzDecoder::new(std::fs::File::open(path).unwrap())).lines() {
        let answer: Value = serde_json::from_str(&line.unwrap()).unwrap();
        let body: Value = serde_json::from_str(answer["body"].as_str().unwrap()).unwrap();
        let Some(doi) = body["message"]["DOI"].as_str().or(body["doi"].as_str()) else { continue };
        let doi = doi.trim_start_matches("https://doi.org/").to_lowercase();
        let mut head = "200 OK".to_owned();
        for (name, value) in answer["headers"].as_object().unwrap() {
            head += &format!("\r\n{name}: {}", value.as_str().unwrap());
        }
        works.insert(doi, (head, body));
    }
    works
}

/// Runs a source over a catalog of the recorded works. Returns its report, and the works.
fn replay(source: &str) -> (Value, Vec<Value>) {
    let works = recorded(source);
    let library = Library::new();
    let papers = works.keys().enumerate().map(|(index, doi)| paper(doi, "", &format!("Paper {index}"), doi));
    library.load(&Vec::from_iter(papers));
    let bodies = works.values().map(|(_, body)| body.clone()).collect();
    let mock = Mock::new(move |target| {
        let path = target.split('?').next().unwrap();
        if let Some((_, (head, body))) = works.iter().find(|(doi, _)| path.ends_with(doi.as_str())) {
            return response(head, &body.to_string());
        }
        // The cited works were not recorded, so each gets its id for a title.
        let (_, filter) = target.split_once("ids.openalex:")?;
        let ids = filter.split('&').next().unwrap().split('|');
        let cited: Vec<Value> =
            ids.map(|id| json!({ "id": format!("https://openalex.org/{id}"), "title": id })).collect();
        ok(json!({ "results": cited }))
    });
    let report = serde_json::from_str(&succeeds(enrich(&library, &mock, source, &["--json"]))).unwrap();
    library.assert_sound();
    (report, bodies)
}

#[test]
#[ignore = "reads ../shared/data"]
fn every_reference_that_crossref_describes_is_taken() {
    let (report, works) = replay("crossref");
    let references = works.iter().filter_map(|work| work["message"]["reference"].as_array()).flatten();
    let described = references.filter(|it| it.as_object().unwrap().keys().any(|name| name != "key")).count();
    assert!(described > 0);
    assert_eq!((&report["answered"], &report["links"]), (&json!(works.len()), &json!(described)));
}

#[test]
#[ignore = "reads ../shared/data"]
fn every_reference_in_openalex_is_taken() {
    let (report, works) = replay("openalex");
    let count =
        |work: &Value| work["referenced_works"].as_array().unwrap().iter().filter(|id| **id != work["id"]).count();
    let listed: usize = works.iter().map(count).sum();
    assert!(listed > 0);
    assert_eq!((&report["answered"], &report["links"]), (&json!(works.len()), &json!(listed)));
}
