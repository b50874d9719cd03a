//! OpenAlex, which lists a work's references as its own ids.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;
use stemma_cataloging::outside::questions::Number;
use stemma_model::identifier::Scheme;
use stemma_model::link::StatedReference;

use super::{Bibliography, Finds, WorksByNumber};
use crate::client::{Client, Failure};
use crate::entry::{Cited, MAX_ENTRIES, number};
use crate::files::{Files, json_lines};

const IDS_PER_CALL: usize = 50;
const SELECTED_FIELDS: &str = "id,doi,title,publication_year,authorships,primary_location";

#[derive(Deserialize)]
struct Work {
    id: String,
    doi: Option<String>,
    title: Option<String>,
    publication_year: Option<i32>,
    authorships: Option<Vec<Authorship>>,
    primary_location: Option<Location>,
    referenced_works: Option<Vec<String>>,
}

#[derive(Deserialize)]
struct Authorship {
    author: Option<Named>,
}

#[derive(Deserialize)]
struct Location {
    source: Option<Named>,
}

#[derive(Deserialize)]
struct Named {
    display_name: Option<String>,
}

#[derive(Deserialize)]
struct Page {
    results: Vec<Work>,
}

/// The entries of cited works, by their ids.
type Described = FxHashMap<String, StatedReference>;

impl Work {
    fn describe(self, described: &mut Described) {
        let cited = Cited {
            authors: self.authorships.into_iter().flatten().filter_map(|it| it.author?.display_name).collect(),
            title: self.title,
            container: self.primary_location.and_then(|it| it.source?.display_name),
            year: self.publication_year.map(|year| year.to_string()),
            doi: self.doi,
            ..Cited::default()
        };
        described.extend(cited.into_entry().map(|entry| (self.id, entry)));
    }

    /// OpenAlex lists some works among their own references.
    fn cited_ids(&self) -> Vec<String> {
        self.referenced_works.iter().flatten().filter(|id| **id != self.id).take(MAX_ENTRIES).cloned().collect()
    }
}

fn bibliography(doi: &Number, ids: &[String], described: &Described) -> Bibliography {
    let entries = ids.iter().filter_map(|id| described.get(id)).cloned().collect();
    Bibliography { number: doi.clone(), entries, doi: None }
}

fn filter_of(ids: &[String]) -> String {
    let short: Vec<&str> = ids.iter().filter_map(|id| id.rsplit('/').next()).collect();
    format!("ids.openalex:{}", short.join("|"))
}

pub async fn by_doi(client: &Client, doi: &Number) -> Result<Bibliography, Failure> {
    let work: Option<Work> = client.json(&format!("works/https://doi.org/{}", doi.value), &[]).await?;
    let ids = work.map(|work| work.cited_ids()).unwrap_or_default();
    let mut described = Described::default();
    let page_size = IDS_PER_CALL.to_string();
    for some in ids.chunks(IDS_PER_CALL) {
        let filter = filter_of(some);
        let query = [("filter", filter.as_str()), ("select", SELECTED_FIELDS), ("per-page", page_size.as_str())];
        let page: Option<Page> = client.json("works", &query).await?;
        for work in page.ok_or_else(|| Failure::unreadable("it has no list of works"))?.results {
            work.describe(&mut described);
        }
    }
    Ok(bibliography(doi, &ids, &described))
}

/// Reads the snapshot of works twice: for the catalog's works, and then for those that they cite.
pub fn read_dump(files: &Files, works: &WorksByNumber) -> crate::Result<Finds<Bibliography>> {
    let mut finds = Finds::default();
    let mut citing = Vec::new();
    read_works(files, |work| {
        finds.records_read += 1;
        for owner in works.with(work.doi.as_deref().and_then(|doi| number(Scheme::Doi, doi))) {
            citing.push((owner, work.cited_ids()));
        }
    })?;

    let wanted: FxHashSet<&String> = citing.iter().flat_map(|(_, ids)| ids).collect();
    let mut described = Described::default();
    if !wanted.is_empty() {
        read_works(files, |work| {
            if wanted.contains(&work.id) {
                work.describe(&mut described);
            }
        })?;
    }
    for ((work, doi), ids) in &citing {
        finds.by_entity.push((*work, bibliography(doi, ids, &described)));
    }
    Ok(finds)
}

fn read_works(files: &Files, mut visit: impl FnMut(Work)) -> crate::Result<()> {
    files.read(|reader| json_lines(reader, |line| serde_json::from_str::<Work>(line).map(&mut visit)))
}
