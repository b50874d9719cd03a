//! What to buy next.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};
use sea_orm::{DatabaseConnection, DbBackend};

use super::requests::OWNED;
use stemma_cataloging::lineage::Lineage;
use stemma_db::Result;
use stemma_db::query::{Reader, column, sql};
use stemma_model::id::{Id, Kind};
use stemma_model::text::fold;

/// How many more than were asked for are looked at, since some turn out to be owned.
const SPARE: i64 = 200;

/// Something that the library's holdings cite and that it does not own.
pub struct Cited {
    /// None if the catalog does not describe it.
    pub work: Option<Id>,
    /// Its title, or else the words that cite it.
    pub label: String,
    /// How many owned works cite it.
    pub citations: i64,
}

pub struct Queue {
    /// A hub, or a work that has none.
    pub family: Id,
    pub title: String,
    pub waiting: i64,
    pub copies: i64,
}

/// Owning any text of a work, in any language, counts as owning it. What the catalog does not describe is told by the
/// words that cite it, whatever their case and punctuation.
pub async fn most_cited(database: &DatabaseConnection, size: usize) -> Result<Vec<Cited>> {
    let (sql, (lowest, highest)): (&dyn Reader, _) = (database, Id::bounds(&Kind::Reference.only()));
    let owned = format!("SELECT work_id FROM item WHERE {OWNED} AND work_id IS NOT NULL");
    let references = sql!(format!("FROM entity WHERE id BETWEEN ? AND ? AND from_work IN ({owned})"), lowest, highest);
    let described = sql!("SELECT to_work, COUNT(DISTINCT from_work) AS citations")
        .then(references.clone())
        .then(sql!(format!("AND to_work IS NOT NULL AND to_work NOT IN ({owned})")))
        .then(sql!("GROUP BY to_work ORDER BY 2 DESC, 1 LIMIT ?", size as i64 + SPARE));
    let mut found = Vec::new();
    for row in sql.fetch(described).await? {
        if found.len() < size
            && let Some(work) = Lineage::of(database, column(&row, "to_work")?).await?
            && sql.count("item", sql!(format!("{OWNED} AND family_id = ?"), work.family)).await? == 0
        {
            found.push(Cited { work: Some(work.id), label: work.title, citations: column(&row, "citations")? });
        }
    }

    let document =
        if database.get_database_backend() == DbBackend::Sqlite { "document" } else { "CAST(document AS json)" };
    let text = format!("{document} ->> 'cited_text'");
    let undescribed = sql!(format!("SELECT DISTINCT {text} AS label, from_work"))
        .then(references)
        .then(sql!(format!("AND to_work IS NULL AND {text} IS NOT NULL")));
    // They are grouped here, since the two databases fold case differently.
    let mut by_words = FxHashMap::<String, (String, FxHashSet<Id>)>::default();
    for row in sql.fetch(undescribed).await? {
        let label: String = column(&row, "label")?;
        let (least, citing) = by_words.entry(fold(&label)).or_insert_with(|| (label.clone(), FxHashSet::default()));
        citing.insert(column(&row, "from_work")?);
        if label < *least {
            *least = label;
        }
    }
    found.extend(by_words.into_values().map(|(label, citing)| Cited {
        work: None,
        label,
        citations: citing.len() as i64,
    }));
    found.sort_by_cached_key(|it| (Reverse(it.citations), it.work.is_none(), it.label.clone()));
    found.truncate(size);
    Ok(found)
}

/// By the number who wait, and then by the fewest copies.
pub async fn longest_queues(sql: &dyn Reader, size: usize) -> Result<Vec<Queue>> {
    let queues = "SELECT family_id, MIN(title) AS title, COUNT(*) AS waiting,
            (SELECT COUNT(*) FROM item WHERE item.family_id = hold.family_id AND deleted_at IS NULL AND mark = 'circulating') AS copies
        FROM hold WHERE closed_at IS NULL AND status = 'waiting' GROUP BY family_id ORDER BY 3 DESC, 4, 1 LIMIT ?";
    let mut found = Vec::new();
    for row in sql.fetch(sql!(queues, size as i64)).await? {
        let (waiting, copies) = (column(&row, "waiting")?, column(&row, "copies")?);
        found.push(Queue { family: column(&row, "family_id")?, title: column(&row, "title")?, waiting, copies });
    }
    Ok(found)
}
