//! Crossref, which has the reference lists that publishers deposit.

use serde::Deserialize;
use stemma_cataloging::outside::questions::Number;
use stemma_model::identifier::Scheme;
use stemma_model::link::StatedReference;

use super::{Bibliography, Finds, WorksByNumber};
use crate::client::{Client, Failure};
use crate::entry::{Cited, is_same_title, number};
use crate::files::Files;

/// A book's chapters have its ISBN too, and often hold its references.
const MAX_PAGES: usize = 20;
const SELECTED_FIELDS: &str = "DOI,title,container-title,type,reference";

/// A work, a page of works, or an answer that holds either.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
struct Item {
    #[serde(rename = "DOI")]
    doi: Option<String>,
    #[serde(rename = "ISBN")]
    isbns: Vec<String>,
    #[serde(rename = "type")]
    kind: String,
    title: Vec<String>,
    container_title: Vec<String>,
    reference: Vec<Reference>,

    items: Vec<Item>,
    next_cursor: Option<String>,
    total_results: usize,
    message: Option<Box<Item>>,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
struct Reference {
    #[serde(rename = "DOI")]
    doi: Option<String>,
    #[serde(rename = "ISBN")]
    isbn: Option<String>,
    unstructured: Option<String>,
    author: Option<String>,
    year: Option<String>,
    article_title: Option<String>,
    volume_title: Option<String>,
    journal_title: Option<String>,
    volume: Option<String>,
    first_page: Option<String>,
}

impl Reference {
    fn into_entry(self) -> Option<StatedReference> {
        let is_part = self.article_title.is_some() || self.journal_title.is_some();
        let (title, host) = if is_part {
            (self.article_title, self.journal_title.or(self.volume_title))
        } else {
            (self.volume_title, None)
        };
        let place: Vec<String> = [host, self.volume, self.first_page].into_iter().flatten().collect();
        let cited = Cited {
            printed: self.unstructured,
            authors: Vec::from_iter(self.author),
            title,
            container: Some(place.join(", ")),
            year: self.year,
            doi: self.doi,
            // A chapter's ISBN is that of its book.
            isbn: self.isbn.filter(|_| !is_part),
        };
        cited.into_entry()
    }
}

impl Item {
    fn entries(&self) -> Vec<StatedReference> {
        self.reference.iter().cloned().filter_map(Reference::into_entry).collect()
    }

    /// Returns the work's references, if it is the edition that has an ISBN or a chapter of it.
    fn of_book(&self, isbn: &Number) -> Option<Bibliography> {
        let fits = |titles: &[String]| titles.iter().any(|title| is_same_title(title, &isbn.title));
        let is_whole = fits(&self.title) && !self.kind.contains("chapter");
        let doi = self.doi.as_deref().filter(|_| is_whole).and_then(|doi| number(Scheme::Doi, doi));
        let is_own = fits(&self.title) || fits(&self.container_title);
        is_own.then(|| Bibliography { number: isbn.clone(), entries: self.entries(), doi })
    }

    fn collect(&self, works: &WorksByNumber, finds: &mut Finds<Bibliography>) {
        for inner in self.items.iter().chain(self.message.as_deref()) {
            inner.collect(works, finds);
        }
        let Some(doi) = &self.doi else { return };
        finds.records_read += 1;
        for (work, number) in works.with(number(Scheme::Doi, doi)) {
            finds.by_entity.push((*work, Bibliography { number: number.clone(), entries: self.entries(), doi: None }));
        }
        for (work, isbn) in self.isbns.iter().flat_map(|isbn| works.with(number(Scheme::Isbn, isbn))) {
            finds.by_entity.extend(self.of_book(isbn).map(|found| (*work, found)));
        }
    }
}

async fn message(client: &Client, path: &str, query: &[(&str, &str)]) -> Result<Item, Failure> {
    match client.json::<Item>(path, query).await? {
        Some(Item { message: Some(message), .. }) => Ok(*message),
        Some(_) => Err(Failure::unreadable("it has no message")),
        None => Ok(Item::default()),
    }
}

pub async fn by_doi(client: &Client, doi: &Number) -> Result<Bibliography, Failure> {
    let work = message(client, &format!("works/{}", doi.value), &[]).await?;
    Ok(Bibliography { number: doi.clone(), entries: work.entries(), doi: None })
}

pub async fn by_isbn(client: &Client, isbn: &Number) -> Result<Bibliography, Failure> {
    let mut whole = Bibliography { number: isbn.clone(), entries: Vec::new(), doi: None };
    let filter = format!("isbn:{}", isbn.value);
    let mut cursor = "*".to_owned();
    let mut seen = 0;
    for _ in 0..MAX_PAGES {
        let query =
            [("filter", filter.as_str()), ("select", SELECTED_FIELDS), ("rows", "50"), ("cursor", cursor.as_str())];
        let page = message(client, "works", &query).await?;
        for item in &page.items {
            let Some(part) = item.of_book(isbn) else { continue };
            whole.entries.extend(part.entries);
            whole.doi = whole.doi.or(part.doi);
        }
        seen += page.items.len();
        match page.next_cursor {
            Some(next) if !page.items.is_empty() && seen < page.total_results => cursor = next,
            _ => break,
        }
    }
    Ok(whole)
}

/// Reads files that have a work on each line, or a list of works under `items`.
pub fn read_dump(files: &Files, works: &WorksByNumber) -> crate::Result<Finds<Bibliography>> {
    let mut finds = Finds::default();
    files.read(|reader| {
        for item in serde_json::Deserializer::from_reader(reader).into_iter::<Item>() {
            item?.collect(works, &mut finds);
        }
        Ok(())
    })?;
    Ok(finds)
}
