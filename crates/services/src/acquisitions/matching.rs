//! Proposes what a scanned book is to the catalog. Nothing here writes.

use sea_orm::ConnectionTrait;

use super::{LineKind, MatchKind, OrderLine};
use stemma_cataloging::keys::Key;
use stemma_cataloging::lineage::{self, Lineage};
use stemma_cataloging::lookup;
use stemma_db::Result;
use stemma_model::distinct;
use stemma_model::id::{Id, Kind};
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::link::Target;
use stemma_model::text::fold;

/// How many editions with a title and author are looked at.
const MAX_NAMESAKES: usize = 200;

/// What is known of a book in hand.
#[derive(Clone, Default)]
pub struct Book {
    /// Of 13 digits.
    pub isbn: Option<String>,
    pub title: Option<String>,
    pub author: Option<String>,
}

#[derive(Clone, Default)]
pub struct Proposal {
    pub kind: MatchKind,
    pub edition: Option<Id>,
    /// The likeliest first.
    pub works: Vec<Id>,
    pub line: Option<OrderLine>,
    /// With what its line says of it.
    pub book: Book,
}

pub fn identifier(isbn: &str) -> Identifier {
    Identifier { scheme: Scheme::Isbn, value: isbn.into(), valid: true, qualifier: None }
}

/// A number that an edition has as cancelled or mistyped is no match.
pub async fn edition_with(sql: &impl ConnectionTrait, isbn: Option<&str>) -> Result<Option<Lineage>> {
    let Some(key) = isbn.and_then(|isbn| Key::identifier(&identifier(isbn))) else { return Ok(None) };
    match lookup::owners(sql, &[key], Kind::Instance.only()).await?.of(key).first() {
        Some(id) => Lineage::of(sql, *id).await,
        None => Ok(None),
    }
}

/// Where a stored target leads after any merges. The stored id is left alone, so that an undo brings it back.
pub(super) async fn current(sql: &impl ConnectionTrait, target: Option<Id>) -> Result<Option<Id>> {
    let Some(id) = target else { return Ok(None) };
    Ok(lineage::live(sql, id).await?.map(|(id, _)| id))
}

/// `lines` are those that it may fill. It goes by the ISBN, then by what was ordered, then by title and author.
pub async fn propose(sql: &impl ConnectionTrait, mut book: Book, lines: &[OrderLine]) -> Result<Proposal> {
    let known = edition_with(sql, book.isbn.as_deref()).await?;
    let (line, ordered) = line_for(sql, &book, known.as_ref(), lines).await?.unzip();
    let ordered = ordered.flatten();
    if let Some(line) = &line {
        book.title.get_or_insert_with(|| line.title.clone());
        book.author = book.author.or_else(|| line.author.clone());
    }
    // With no number to say otherwise, it is the edition that was ordered.
    let edition = known.or_else(|| ordered.clone().filter(|it| book.isbn.is_none() && it.id.kind() == Kind::Instance));
    let (kind, works) = match &edition {
        Some(edition) => (MatchKind::KnownEdition, Vec::from_iter(edition.work)),
        None => {
            let works = distinct(ordered.and_then(|it| it.work).into_iter().chain(namesakes(sql, &book).await?));
            (if works.is_empty() { MatchKind::NewWork } else { MatchKind::NewEdition }, works)
        }
    };
    Ok(Proposal { kind, edition: edition.map(|it| it.id), works, line, book })
}

/// With what the line's work or edition now is. One that still lacks copies comes before one that is full.
async fn line_for(
    sql: &impl ConnectionTrait,
    book: &Book,
    known: Option<&Lineage>,
    lines: &[OrderLine],
) -> Result<Option<(OrderLine, Option<Lineage>)>> {
    let mut targeted = Vec::<Id>::new();
    let is_plain = book.isbn.is_some() && lines.iter().any(|line| line.isbn == book.isbn && line.outstanding() > 0);
    if !is_plain && let Some(known) = known {
        for line in lines {
            if current(sql, line.target_id).await?.is_some_and(|id| id == known.id || Some(id) == known.work) {
                targeted.push(line.id);
            }
        }
    }
    let has_isbn = |line: &&OrderLine| book.isbn.is_some() && line.isbn == book.isbn;
    let has_title = |line: &&OrderLine| {
        let titles = book.title.iter().chain(known.map(|it| &it.title));
        titles.map(|title| fold(title)).any(|title| title == fold(&line.title))
    };
    let has_target = |line: &&OrderLine| targeted.contains(&line.id);
    let copies = lines.iter().filter(|line| line.kind == LineKind::Copies);
    let fitting: Vec<&OrderLine> = copies
        .clone()
        .filter(has_isbn)
        .chain(copies.clone().filter(has_target))
        .chain(copies.filter(has_title))
        .collect();
    let Some(line) = fitting.iter().find(|line| line.outstanding() > 0).or(fitting.first()) else { return Ok(None) };
    let target = match line.target_id {
        Some(id) => Lineage::of(sql, id).await?,
        None => None,
    };
    Ok(Some(((*line).clone(), target)))
}

/// The works with its title and author. A translation is found by its original's title too, and so comes later.
async fn namesakes(sql: &impl ConnectionTrait, book: &Book) -> Result<Vec<Id>> {
    // A title alone is no evidence.
    let (Some(title), Some(_)) = (&book.title, &book.author) else { return Ok(Vec::new()) };
    let main = title.split_once(':').map_or(title.as_str(), |(main, _)| main);
    let named = |title: &str| Target { title: Some(title.into()), author: book.author.clone(), ..Target::default() };
    let keys = [Key::of_named_target(&named(title)), Key::of_named_target(&named(main))].concat();
    let mut found = Vec::new();
    for id in lookup::owners(sql, &keys, Kind::MEMBERS).await?.all().into_iter().take(MAX_NAMESAKES) {
        found.extend(Lineage::of(sql, id).await?);
    }
    found.sort_by_key(|it| fold(&it.title) != fold(main));
    Ok(distinct(found.into_iter().filter_map(|it| it.work)))
}
