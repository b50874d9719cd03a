//! Measures the splitting and linking of the real references in `../shared/data/labelled`. It prints the manual's tables.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use flate2::read::GzDecoder;

use super::*;
use crate::support::Ran;

const FAMILY: &str = "{ id hub { id } }";
const ENTRIES_PER_QUERY: usize = 50;

fn shared(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data").join(name)
}

fn labelled(name: &str) -> impl BufRead + use<> {
    let file = std::fs::File::open(shared(&format!("labelled/references/{name}.gz"))).unwrap();
    BufReader::new(GzDecoder::new(file))
}

fn trigrams(text: &str) -> BTreeSet<Vec<char>> {
    let letters: Vec<char> = text.to_lowercase().chars().filter(|letter| letter.is_alphanumeric()).collect();
    letters.windows(3).map(<[char]>::to_vec).collect()
}

fn are_alike(one: &BTreeSet<Vec<char>>, other: &BTreeSet<Vec<char>>) -> bool {
    let common = one.intersection(other).count();
    common * 100 >= (one.len() + other.len() - common) * 85
}

#[test]
#[ignore = "reads ../shared/data"]
fn bibliographies_are_split_as_people_split_them() {
    let cataloger = Cataloger::sign_in(Library::new(), &[]);
    let citing = cataloger.create("work", json!({ "title": "A survey" }));
    for (set, min_share) in [("excite-english", 0.95), ("excite-german", 0.93), ("grobid", 0.9)] {
        let mut pages: Vec<Vec<bool>> = Vec::new();
        for line in labelled(&format!("{set}.pages.jsonl")).lines() {
            let page: Value = serde_json::from_str(&line.unwrap()).unwrap();
            let input = json!({ "citingId": citing, "text": page["text"], "dryRun": true });
            let pasted = cataloger.mutate("bibliographyPaste", input, "references { text }");
            let found: Vec<_> = at(&pasted, "references.text").iter().map(|text| trigrams(text)).collect();
            let entries = page["entries"].as_array().unwrap().iter().map(|entry| trigrams(entry.as_str().unwrap()));
            pages.push(entries.map(|entry| found.iter().any(|other| are_alike(&entry, other))).collect());
        }
        let entries = pages.concat();
        let share = entries.iter().filter(|is_whole| **is_whole).count() as f64 / entries.len() as f64;
        let faultless = pages.iter().filter(|page| !page.contains(&false)).count();
        println!("| {set} | {} | {share:.3} | {faultless} of {} |", entries.len(), pages.len());
        assert!(share >= min_share, "{set}: {share}");
    }
}

/// Returns the id of a work's hub, or else its own.
fn family(work: &Value) -> Option<&str> {
    work["hub"]["id"].as_str().or(work["id"].as_str())
}

/// Serves a set's records among other papers.
fn catalog_of(set: &str) -> Cataloger {
    let library = Library::new();
    let records = shared(&format!("labelled/references/{set}.catalog.csv.gz"));
    for (source, file) in [(set, records), ("others", shared("citations/papers.csv"))] {
        let ran = Ran::of(library.command(["import", "--source", source]).arg(file));
        assert_eq!(ran.status, 0, "{}", ran.messages);
    }
    Cataloger::sign_in(library, &[])
}

/// Returns what each entry names in the catalog.
fn look_up(cataloger: &Cataloger, entries: &[(String, String)]) -> Vec<Value> {
    let query = format!(
        "query ($text: String!) {{ readingList(text: $text, entryPerLine: true) {{ work {FAMILY} proposals {FAMILY} }} }}"
    );
    let mut found = Vec::new();
    for some in entries.chunks(ENTRIES_PER_QUERY) {
        let lines: Vec<String> = some.iter().map(|(text, _)| text.replace(['\r', '\n'], " ")).collect();
        let answer = cataloger.user().post(&query, json!({ "text": lines.join("\n") }));
        found.extend(answer["data"]["readingList"].as_array().unwrap_or_else(|| panic!("{answer}")).iter().cloned());
    }
    assert_eq!(found.len(), entries.len());
    found
}

#[test]
#[ignore = "reads ../shared/data"]
fn entries_are_linked_to_what_they_cite() {
    let sets =
        [("cora", 0.91), ("citeseer", 0.93), ("anystyle", 0.985), ("excite-english", 0.985), ("excite-german", 0.985)];
    for (set, min_share) in sets {
        let cataloger = catalog_of(set);
        let mut families = BTreeMap::new();
        for edition in cataloger.server.editions(&format!("work {FAMILY}")).values() {
            let own = family(&edition["work"]).unwrap();
            families.extend(at(edition, "sourceRecords.controlNumber").into_iter().map(|key| (key, own.to_owned())));
        }
        // Each row has an entry's text, and the key of its work if the catalog has that.
        let table = csv::Reader::from_reader(labelled(&format!("{set}.entries.csv")));
        let entries: Vec<(String, String)> = table.into_deserialize().map(Result::unwrap).collect();

        let (mut present, mut right, mut proposed, mut wrong) = (0, 0, 0, 0);
        for ((_, key), found) in entries.iter().zip(look_up(&cataloger, &entries)) {
            let wanted = (!key.is_empty()).then(|| families[key].as_str());
            present += u32::from(wanted.is_some());
            match family(&found["work"]) {
                Some(linked) if Some(linked) == wanted => right += 1,
                Some(_) => wrong += 1,
                None => {
                    proposed += u32::from(found["proposals"].as_array().unwrap().iter().any(|it| family(it) == wanted))
                }
            }
        }
        println!("| {set} | {present} | {right} | {proposed} | {wrong} |");
        assert!(f64::from(right) >= min_share * f64::from(present), "{set}: {right} of {present} are linked");
        assert!(right >= 99 * wrong, "{set}: {wrong} links are wrong");
    }
}
