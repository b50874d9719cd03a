//! Reports on what to buy next.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};
use sea_orm::sea_query::{Expr, SelectStatement};
use sea_orm::{ColumnTrait, DatabaseConnection, EntityTrait, FromQueryResult, QueryFilter, QueryOrder, QuerySelect};
use stemma_cataloging::entity_queries;
use stemma_cataloging::lineage::Lineage;
use stemma_circulation::tables::{HoldStatus, Item, ItemCondition, hold, item};
use stemma_db::{Load, LoadModels, Reader, Record, Result};
use stemma_model::id::Id;
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::text::fold;
use stemma_model::visibility::Viewer;

use super::titles::is_owned;
use crate::conditions::select_where;

/// How many more works are looked at than were asked for, because some turn out to be owned in another language.
const EXTRA_CANDIDATES: u64 = 200;

/// Something that the library's holdings cite, and that it does not own.
pub struct CitedTitle {
    /// The work, if the catalog describes it.
    pub work: Option<Id>,
    /// The work's title, or else the text of the citation.
    pub label: String,
    /// The number of owned works that cite it.
    pub citations: i64,
}

/// The holds that wait for one title.
#[derive(FromQueryResult)]
pub struct HoldQueue {
    /// A hub, or a work that has none.
    pub family_id: Id,
    pub title: String,
    pub waiting: i64,
    /// The number of copies that circulate.
    pub copies: i64,
}

/// Returns what the library's holdings cite most and it does not own. Owning a work in any language counts.
pub async fn most_cited(db: &DatabaseConnection, limit: usize) -> Result<Vec<CitedTitle>> {
    let mut titles = most_cited_works(db, limit).await?;
    titles.extend(cited_texts(db).await?);
    titles.sort_by_cached_key(|title| (Reverse(title.citations), title.work.is_none(), title.label.clone()));
    titles.truncate(limit);
    Ok(titles)
}

async fn most_cited_works(db: &DatabaseConnection, limit: usize) -> Result<Vec<CitedTitle>> {
    let mut titles = Vec::new();
    for (id, citations) in
        entity_queries::most_cited_outside(db, owned_works(), limit as u64 + EXTRA_CANDIDATES).await?
    {
        if titles.len() == limit {
            break;
        }
        let Some(work) = Lineage::of(db, id, Viewer::Staff).await? else { continue };
        let copies = item::Entity::find().filter(is_owned()).filter(item::Column::FamilyId.eq(work.family));
        if copies.load_count(db).await? == 0 {
            titles.push(CitedTitle { work: Some(work.id), label: work.title, citations });
        }
    }
    Ok(titles)
}

/// Counts the citations that match no work, by their DOI, or else by their text without its case and punctuation.
///
/// They are grouped here, because the two databases fold case differently.
async fn cited_texts(db: &dyn Reader) -> Result<Vec<CitedTitle>> {
    let mut groups = FxHashMap::<String, (String, FxHashSet<Id>)>::default();
    for (text, citing_work) in entity_queries::unresolved_citations(db, owned_works()).await? {
        let (label, citing_works) =
            groups.entry(citation_key(&text)).or_insert_with(|| (text.clone(), FxHashSet::default()));
        citing_works.insert(citing_work);
        // The label is the spelling that sorts first, so that it does not depend on the order of the rows.
        if text < *label {
            *label = text;
        }
    }
    let groups = groups.into_values();
    Ok(groups.map(|(label, works)| CitedTitle { work: None, label, citations: works.len() as i64 }).collect())
}

/// Publishers word one citation in many ways, and give it one DOI.
fn citation_key(text: &str) -> String {
    let doi_in = |word: &str| {
        let start = if word.contains("doi.org/") { 0 } else { word.find("10.")? };
        Identifier::new(Scheme::Doi, &word[start..]).filter(|doi| doi.valid)
    };
    text.split_whitespace().rev().find_map(doi_in).map_or_else(|| fold(text), |doi| doi.value)
}

fn owned_works() -> SelectStatement {
    select_where(item::Column::WorkId, is_owned().add(item::Column::WorkId.is_not_null()))
}

/// Returns the titles with the most waiting holds, and among those the ones with the fewest copies.
pub async fn longest_queues(db: &dyn Reader, limit: usize) -> Result<Vec<HoldQueue>> {
    let mut copies = SelectStatement::new();
    copies
        .expr(item::Column::Id.count())
        .from(item::Entity)
        .cond_where(Item::is_live())
        .cond_where(item::Column::Mark.eq(ItemCondition::Circulating))
        .cond_where(sea_orm::ExprTrait::eq(item::Column::FamilyId.into_expr(), hold::Column::FamilyId.into_expr()));
    hold::Entity::find()
        .select_only()
        .column(hold::Column::FamilyId)
        .expr_as(hold::Column::Title.min(), "title")
        .expr_as(hold::Column::Id.count(), "waiting")
        .expr_as(Expr::from(copies), "copies")
        .filter(hold::Column::ClosedAt.is_null())
        .filter(hold::Column::Status.eq(HoldStatus::Waiting))
        .group_by(hold::Column::FamilyId)
        .order_by_desc(Expr::col("waiting"))
        .order_by_asc(Expr::col("copies"))
        .order_by_asc(hold::Column::FamilyId)
        .limit(limit as u64)
        .load_as(db)
        .await
}

#[cfg(test)]
mod tests {
    use super::citation_key;

    #[test]
    fn citations_with_one_doi_count_together() {
        let key = citation_key("Marsh. Tides. 1990. https://doi.org/10.5555/tides");
        assert_eq!(citation_key("L. Marsh (1990) doi:10.5555/TIDES."), key);
        assert_ne!(citation_key("Marsh. Tides. 1990. https://doi.org/10.5555/tides2"), key);
        assert_eq!(citation_key("Marsh, Tides, p. 110."), citation_key("MARSH. Tides. p 110"));
    }
}
