//! OpenCitations. Its Index has the citations, and its Meta describes their ends.
//!
//! An end is a list of numbers, such as `omid:br/061 doi:10.1/x`.

use std::io;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;
use stemma_cataloging::outside::questions::Number;
use stemma_model::id::Id;
use stemma_model::identifier::Scheme;
use stemma_model::link::StatedReference;

use super::{Bibliography, Finds, WorksByNumber};
use crate::Error;
use crate::client::{Client, Failure};
use crate::entry::{Cited, MAX_ENTRIES, is_same_title, number};
use crate::files::Files;

/// Meta fails on much longer lists.
const IDS_PER_CALL: usize = 10;
/// The columns that tell the files of the two dumps apart.
const INDEX_COLUMN: &str = "citing";
const META_COLUMN: &str = "title";

#[derive(Deserialize)]
struct Citation {
    #[serde(default)]
    citing: String,
    cited: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Description {
    id: String,
    title: String,
    author: String,
    pub_date: String,
    venue: String,
}

/// The entries of cited works, by each of their numbers.
type Described = FxHashMap<String, StatedReference>;

fn values<'a>(end: &'a str, prefix: &'a str) -> impl Iterator<Item = &'a str> {
    end.split_whitespace().filter_map(move |number| number.strip_prefix(prefix))
}

/// The oldest dumps have bare DOIs.
fn doi_of(end: &str) -> Option<String> {
    number(Scheme::Doi, values(end, "doi:").next().or(end.starts_with("10.").then_some(end))?)
}

/// Returns the number by which the Index and Meta both know an end.
fn key_of(end: &str) -> Option<String> {
    let omid = values(end, "omid:").next().map(|omid| format!("omid:{omid}"));
    omid.or_else(|| Some(format!("doi:{}", doi_of(end)?)))
}

/// Removes the numbers that follow a name, as in `Marsh, Lena [omid:ra/061]`.
fn name_of(text: &str) -> String {
    text.split_once('[').map_or(text, |(name, _)| name).trim().to_owned()
}

fn only_numbers(end: &str) -> Cited {
    Cited { doi: doi_of(end), isbn: values(end, "isbn:").next().map(String::from), ..Cited::default() }
}

impl Description {
    fn keys(&self) -> impl Iterator<Item = String> {
        key_of(&self.id).into_iter().chain(doi_of(&self.id).map(|doi| format!("doi:{doi}")))
    }

    fn describe(&self, described: &mut Described) {
        let cited = Cited {
            authors: self.author.split("; ").map(name_of).collect(),
            title: Some(self.title.clone()),
            container: Some(name_of(&self.venue)),
            year: self.pub_date.get(..4).map(String::from),
            ..only_numbers(&self.id)
        };
        if let Some(entry) = cited.into_entry() {
            described.extend(self.keys().map(|key| (key, entry.clone())));
        }
    }
}

fn entries(ends: &[String], described: &Described) -> Vec<StatedReference> {
    let entry = |end: &String| {
        let known = key_of(end).and_then(|key| described.get(&key).cloned());
        known.or_else(|| only_numbers(end).into_entry())
    };
    ends.iter().filter_map(entry).collect()
}

async fn descriptions(client: &Client, numbers: &str) -> Result<Vec<Description>, Failure> {
    Ok(client.json::<Vec<Description>>(&format!("meta/v1/metadata/{numbers}"), &[]).await?.unwrap_or_default())
}

async fn references(client: &Client, citing: &str) -> Result<Vec<StatedReference>, Failure> {
    let citations: Option<Vec<Citation>> = client.json(&format!("index/v2/references/{citing}"), &[]).await?;
    let ends: Vec<String> = citations.into_iter().flatten().take(MAX_ENTRIES).map(|it| it.cited).collect();
    let keys: Vec<String> = ends.iter().filter_map(|end| key_of(end)).collect();
    let mut described = Described::default();
    for some in keys.chunks(IDS_PER_CALL) {
        for description in descriptions(client, &some.join("__")).await? {
            description.describe(&mut described);
        }
    }
    Ok(entries(&ends, &described))
}

pub async fn by_doi(client: &Client, doi: &Number) -> Result<Bibliography, Failure> {
    let entries = references(client, &format!("doi:{}", doi.value)).await?;
    Ok(Bibliography { number: doi.clone(), entries, doi: None })
}

pub async fn by_isbn(client: &Client, isbn: &Number) -> Result<Bibliography, Failure> {
    let found = descriptions(client, &format!("isbn:{}", isbn.value)).await?;
    let end = found.into_iter().find(|it| is_same_title(&it.title, &isbn.title)).map(|it| it.id).unwrap_or_default();
    let entries = match key_of(&end) {
        Some(key) => references(client, &key).await?,
        None => Vec::new(),
    };
    Ok(Bibliography { number: isbn.clone(), entries, doi: doi_of(&end) })
}

/// Reads Meta for the catalog's works, then the Index for what they cite, and then Meta again to describe that.
pub fn read_dump(files: &Files, works: &WorksByNumber) -> crate::Result<Finds<Bibliography>> {
    let mut finds = Finds::default();
    let mut by_key: FxHashMap<String, Vec<(Id, Bibliography)>> = FxHashMap::default();
    // Whether the dump has a number that a catalog can have. The Index of today has only OpenCitations' own.
    let mut has_known_numbers = false;
    read_rows(files, META_COLUMN, |it: Description| {
        has_known_numbers = true;
        let by_doi = values(&it.id, "doi:").flat_map(|doi| works.with(number(Scheme::Doi, doi)));
        let by_isbn = values(&it.id, "isbn:").flat_map(|isbn| works.with(number(Scheme::Isbn, isbn)));
        let by_isbn = by_isbn.filter(|(_, isbn)| is_same_title(&it.title, &isbn.title));
        for (work, own) in by_doi.chain(by_isbn) {
            let found = Bibliography { number: own.clone(), entries: Vec::new(), doi: doi_of(&it.id) };
            for key in it.keys() {
                by_key.entry(key).or_default().push((*work, found.clone()));
            }
        }
    })?;

    let mut cited: FxHashMap<Id, (Bibliography, Vec<String>)> = FxHashMap::default();
    read_rows(files, INDEX_COLUMN, |citation: Citation| {
        finds.records_read += 1;
        has_known_numbers = has_known_numbers || doi_of(&citation.citing).is_some();
        let mut citing = key_of(&citation.citing).and_then(|key| by_key.get(&key).cloned()).unwrap_or_default();
        if citing.is_empty() {
            for (work, doi) in works.with(doi_of(&citation.citing)) {
                citing.push((*work, Bibliography { number: doi.clone(), entries: Vec::new(), doi: None }));
            }
        }
        for (work, found) in citing {
            let (_, ends) = cited.entry(work).or_insert_with(|| (found, Vec::new()));
            if ends.len() < MAX_ENTRIES && ends.last() != Some(&citation.cited) {
                ends.push(citation.cited.clone());
            }
        }
    })?;
    if finds.records_read > 0 && !has_known_numbers {
        return Err(Error::Source("this Index has no DOIs: give OpenCitations Meta as CSV in the same command".into()));
    }

    let wanted: FxHashSet<String> = cited.values().flat_map(|(_, ends)| ends).filter_map(|end| key_of(end)).collect();
    let mut described = Described::default();
    if !wanted.is_empty() {
        read_rows(files, META_COLUMN, |description: Description| {
            if description.keys().any(|key| wanted.contains(&key)) {
                description.describe(&mut described);
            }
        })?;
    }
    for (work, (found, ends)) in cited {
        finds.by_entity.push((work, Bibliography { entries: entries(&ends, &described), ..found }));
    }
    finds.by_entity.sort_by_key(|(work, _)| *work);
    Ok(finds)
}

/// Reads the rows of the tables that have a column.
fn read_rows<T: serde::de::DeserializeOwned>(
    files: &Files,
    column: &str,
    mut visit: impl FnMut(T),
) -> crate::Result<()> {
    files.read(|reader| {
        let mut table = csv::Reader::from_reader(reader);
        let headers = table.byte_headers().map_err(io::Error::other)?.clone();
        let has = |column: &str| headers.iter().any(|name| name == column.as_bytes());
        if !headers.is_empty() && !has(INDEX_COLUMN) && !has(META_COLUMN) {
            let expected = format!("the column {INDEX_COLUMN} or {META_COLUMN}, with commas between the columns");
            return Err(io::Error::other(format!("its first line must name {expected}")));
        }
        if has(column) {
            for row in table.deserialize::<T>() {
                visit(row.map_err(io::Error::other)?);
            }
        }
        Ok(())
    })
}
