//! The Library of Congress's names and subject headings, from its Linked Data Service or its dumps.

mod dump;
mod statements;

use rustc_hash::FxHashSet;
use serde::Deserialize;
use stemma_cataloging::outside::questions::HeadingQuestion;
use stemma_matching::outside::{is_person, may_name, search_text};
use stemma_model::distinct;
use stemma_model::heading::{Heading, HeadingKind, SubjectKind};
use stemma_model::outside::{LC_AUTHORITIES, OutsideRecord};

pub use self::dump::read_dump;
use self::statements::{Reader, Statements};
use crate::client::{Client, Failure};
use crate::entry::clean;

/// The most records that are fetched for one agent or subject.
const MAX_FETCHED: usize = 8;
const NAMES: &str = "names";
const SUBJECTS: &str = "subjects";

/// Returns the files that may establish a form.
fn files_of(form: &Heading) -> &'static [&'static str] {
    match form.kind {
        _ if !form.subdivisions.is_empty() => &[SUBJECTS],
        HeadingKind::Subject(SubjectKind::Topic | SubjectKind::Period) => &[SUBJECTS],
        HeadingKind::Subject(SubjectKind::Person | SubjectKind::Work) | HeadingKind::Agent(_) => &[NAMES],
        _ => &[NAMES, SUBJECTS],
    }
}

/// Whether a record's URI and one of its labels make it worth reading for a form.
fn is_candidate(uri: &str, label: &str, form: &Heading) -> bool {
    let file = uri.strip_prefix(LC_AUTHORITIES).and_then(|path| path.split('/').next());
    // A URI that ends in `-781` is that of a place's form as a subdivision.
    file.is_some_and(|file| files_of(form).contains(&file)) && !uri.contains('-') && may_name(label, form)
}

#[derive(Deserialize)]
struct Suggestions {
    hits: Vec<Hit>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Hit {
    uri: String,
    a_label: Option<String>,
    v_label: Option<String>,
}

async fn suggest(client: &Client, file: &str, text: &str) -> Result<Vec<Hit>, Failure> {
    let path = format!("authorities/{file}/suggest2");
    let answer: Option<Suggestions> = client.json(&path, &[("q", text), ("count", "20")]).await?;
    Ok(answer.ok_or_else(|| Failure::Refused("has no search at its address".into()))?.hits)
}

/// Returns the names, or with `is_subject` also the subject headings, that start with a text.
pub async fn search(client: &Client, text: &str, is_subject: bool) -> Result<Vec<OutsideRecord>, Failure> {
    let text = text.replace(" -- ", "--");
    let mut hits = if is_subject { suggest(client, SUBJECTS, &text).await? } else { Vec::new() };
    hits.extend(suggest(client, NAMES, &text).await?);
    let mut seen = FxHashSet::default();
    hits.retain(|hit| hit.uri.starts_with(LC_AUTHORITIES) && seen.insert(hit.uri.clone()));
    let record =
        |hit: Hit| OutsideRecord { label: clean(&hit.a_label.unwrap_or_default()), ..OutsideRecord::at(hit.uri) };
    Ok(hits.into_iter().map(record).collect())
}

async fn fetch(client: &Client, uri: &str) -> Result<Option<OutsideRecord>, Failure> {
    let Some(path) = uri.strip_prefix(LC_AUTHORITIES) else { return Ok(None) };
    let Some(body) = client.get(&format!("authorities/{path}.nt"), &[]).await? else { return Ok(None) };
    let mut statements = Statements::default();
    let add = |subject, property, value| statements.add(subject, property, value);
    Reader::default().read(&mut body.as_slice(), |_, _| true, add).map_err(Failure::unreadable)?;
    if statements.is_empty() && !body.starts_with(b"<http") {
        return Err(Failure::unreadable("it is not N-Triples"));
    }
    Ok(statements.record(uri))
}

/// Returns the texts to search for, in turn. A common name has more namesakes than a page, so the year comes first.
fn search_texts(form: &Heading) -> Vec<String> {
    let birth = form.first_year().filter(|_| is_person(form)).map(|year| year.to_string());
    let up_to_birth = birth.and_then(|year| Some(format!("{}{year}", form.label.split_once(&year)?.0)));
    up_to_birth.into_iter().chain([search_text(form)]).collect()
}

/// Returns the records that have a question's URIs, or else may have its names.
pub async fn candidates(client: &Client, question: &HeadingQuestion) -> Result<Vec<OutsideRecord>, Failure> {
    let mut uris = question.uris.clone();
    for form in &question.forms {
        for text in search_texts(form) {
            for file in files_of(form) {
                for hit in suggest(client, file, &text).await? {
                    let labels = [&hit.a_label, &hit.v_label];
                    if labels.into_iter().flatten().any(|label| is_candidate(&hit.uri, label, form)) {
                        uris.push(hit.uri);
                    }
                }
            }
            if !uris.is_empty() {
                break;
            }
        }
    }
    let mut uris = distinct(uris);
    uris.truncate(MAX_FETCHED);
    let mut records = Vec::new();
    for uri in uris {
        records.extend(fetch(client, &uri).await?);
    }
    Ok(records)
}
