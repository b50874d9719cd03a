//! Proposes how a scanned book relates to the catalog and to an order. Nothing here writes.

use sea_orm::{ConnectionTrait, DatabaseConnection};
use stemma_cataloging::keys::Key;
use stemma_cataloging::lineage::Lineage;
use stemma_cataloging::lookup;
use stemma_db::Result;
use stemma_model::distinct;
use stemma_model::id::{Id, Kind};
use stemma_model::link::Target;
use stemma_model::text::fold;
use stemma_model::visibility::Viewer;

use super::lists::load_lines;
use super::{LineKind, MatchKind, OrderLine, titles};

/// The number of editions with a book's title and author that are looked at.
const MAX_CANDIDATES: usize = 200;

/// What is known of a book.
#[derive(Clone, Default)]
pub struct Book {
    pub isbn: Option<String>,
    pub title: Option<String>,
    pub author: Option<String>,
}

/// What a scanned book would become.
#[derive(Clone, Default)]
pub struct Proposal {
    pub kind: MatchKind,
    /// The edition that it would be a copy of.
    pub edition: Option<Id>,
    /// The works that it could belong to, the likeliest first.
    pub works: Vec<Id>,
    /// The order line that it would fill.
    pub line: Option<OrderLine>,
    /// The book, with its blanks filled in from that line.
    pub book: Book,
}

/// Proposes a match for a book as it was scanned or typed, which may have come for an order.
pub async fn propose_match(
    db: &DatabaseConnection,
    mut book: Book,
    order: Option<Id>,
) -> stemma_circulation::Result<Proposal> {
    titles::normalize_isbn(&mut book.isbn)?;
    let lines = load_lines(db, order).await?;
    Ok(propose(db, book, &lines).await?)
}

/// Matches a book by its normalized ISBN, then by what was ordered, then by its title and author.
///
/// `lines` are the order lines that it may fill.
pub(super) async fn propose(db: &impl ConnectionTrait, mut book: Book, lines: &[OrderLine]) -> Result<Proposal> {
    let mut edition = titles::edition_with_isbn(db, book.isbn.as_deref(), Viewer::Staff).await?;
    let line = find_line(db, &book, edition.as_ref(), lines).await?;
    let mut ordered = None;
    if let Some(line) = &line {
        book.title.get_or_insert_with(|| line.title.clone());
        book.author = book.author.or_else(|| line.author.clone());
        if let Some(target) = line.target_id {
            ordered = Lineage::of(db, target, Viewer::Staff).await?;
        }
    }
    // With no ISBN to say otherwise, the book is the edition that was ordered.
    if book.isbn.is_none() {
        edition = ordered.clone().filter(|target| target.id.kind() == Kind::Instance);
    }
    if let Some(edition) = edition {
        let works = Vec::from_iter(edition.work);
        return Ok(Proposal { kind: MatchKind::KnownEdition, edition: Some(edition.id), works, line, book });
    }

    let ordered_work = ordered.and_then(|target| target.work);
    let works = distinct(ordered_work.into_iter().chain(works_by_title(db, &book).await?));
    let kind = if works.is_empty() { MatchKind::NewWork } else { MatchKind::NewEdition };
    Ok(Proposal { kind, edition: None, works, line, book })
}

/// Returns the line that a book fills: by ISBN, then by work or edition, then by title.
///
/// A line that still lacks copies comes before one that is full.
async fn find_line(
    db: &impl ConnectionTrait,
    book: &Book,
    edition: Option<&Lineage>,
    lines: &[OrderLine],
) -> Result<Option<OrderLine>> {
    let lines = || lines.iter().filter(|line| line.kind == LineKind::Copies);
    let first_unfilled = |lines: &[&OrderLine]| lines.iter().copied().find(|line| line.outstanding() > 0).cloned();

    let mut matches: Vec<&OrderLine> = lines().filter(|line| book.isbn.is_some() && line.isbn == book.isbn).collect();
    if let Some(line) = first_unfilled(&matches) {
        return Ok(Some(line));
    }
    if let Some(edition) = edition {
        for line in lines() {
            let target = titles::follow_redirects(db, line.target_id).await?;
            if target.is_some_and(|id| id == edition.id || Some(id) == edition.work) {
                matches.push(line);
            }
        }
    }
    let known_titles = book.title.iter().chain(edition.map(|edition| &edition.title));
    let known_titles: Vec<String> = known_titles.map(|title| fold(title)).collect();
    matches.extend(lines().filter(|line| known_titles.contains(&fold(&line.title))));
    Ok(first_unfilled(&matches).or_else(|| matches.first().copied().cloned()))
}

/// Returns the works that have a book's title and author. A title alone is no evidence.
pub(super) async fn works_by_title(db: &impl ConnectionTrait, book: &Book) -> Result<Vec<Id>> {
    let (Some(title), Some(_)) = (&book.title, &book.author) else { return Ok(Vec::new()) };
    let main_title = title.split_once(':').map_or(title.as_str(), |(main, _)| main);
    let keys_of = |title: &str| {
        Key::of_named_target(&Target { title: Some(title.into()), author: book.author.clone(), ..Target::default() })
    };
    let keys = [keys_of(title), keys_of(main_title)].concat();

    let mut candidates = Vec::new();
    for id in lookup::owners(db, &keys, Kind::MEMBERS).await?.all().into_iter().take(MAX_CANDIDATES) {
        candidates.extend(Lineage::of(db, id, Viewer::Staff).await?);
    }
    // A translation is also found by its original's title, and sorts after the editions that have the title itself.
    candidates.sort_by_key(|candidate| fold(&candidate.title) != fold(main_title));
    Ok(distinct(candidates.into_iter().filter_map(|candidate| candidate.work)))
}
