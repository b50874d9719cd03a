//! Finds the work or edition that a request, an order line or a scan names, and whether the library owns it.

use sea_orm::{ColumnTrait, Condition, ConnectionTrait};
use stemma_cataloging::keys::Key;
use stemma_cataloging::lineage::Lineage;
use stemma_cataloging::lookup;
use stemma_cataloging::visible;
use stemma_circulation::tables::{Item, ItemCondition, item};
use stemma_circulation::{Result, Transaction, checking, refuse};
use stemma_db::Record;
use stemma_model::id::{Id, Kind};
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::refusal::Code;
use stemma_model::text::fold;
use stemma_model::visibility::Viewer;

const ISBN_DIGITS: usize = 13;
/// A scanner may append the digits of the small barcode that gives the price.
const PRICE_ADD_ON_DIGITS: usize = 5;

/// Rewrites an ISBN as 13 digits, or refuses it if it is invalid. A blank one becomes `None`.
pub fn normalize_isbn(isbn: &mut Option<String>) -> Result<()> {
    checking::optional_line("isbn", isbn)?;
    let Some(typed) = isbn else { return Ok(()) };
    let has_add_on = typed.len() == ISBN_DIGITS + PRICE_ADD_ON_DIGITS && typed.bytes().all(|it| it.is_ascii_digit());
    let number = if has_add_on { &typed[..ISBN_DIGITS] } else { typed.as_str() };
    match Identifier::new(Scheme::Isbn, number) {
        Some(identifier) if identifier.valid => *typed = identifier.value,
        _ => return refuse(Code::Invalid, "isbn", format!("\"{typed:.40}\" is not a valid ISBN.")),
    }
    Ok(())
}

/// Makes an identifier of an ISBN that has been normalized.
pub fn isbn_identifier(isbn: &str) -> Identifier {
    Identifier { scheme: Scheme::Isbn, value: isbn.into(), valid: true, qualifier: None }
}

/// Returns the edition that has an ISBN. An edition that lists it as cancelled or invalid is no match.
pub async fn edition_with_isbn(
    db: &impl ConnectionTrait,
    isbn: Option<&str>,
    viewer: Viewer,
) -> stemma_db::Result<Option<Lineage>> {
    let Some(key) = isbn.and_then(|isbn| Key::identifier(&isbn_identifier(isbn))) else { return Ok(None) };
    for &id in lookup::owners(db, &[key], Kind::Instance.only()).await?.of(key) {
        if let Some(edition) = Lineage::of(db, id, viewer).await? {
            return Ok(Some(edition));
        }
    }
    Ok(None)
}

/// Returns the id that a stored target leads to after any merges.
///
/// The stored id is never rewritten, so that undoing a merge brings the old target back.
pub async fn follow_redirects(db: &impl ConnectionTrait, target: Option<Id>) -> stemma_db::Result<Option<Id>> {
    let Some(id) = target else { return Ok(None) };
    Ok(visible::live(db, id, Viewer::Staff).await?.map(|(id, _)| id))
}

/// Finds the work or edition that an input's `targetId` names, and returns its current id and title.
pub async fn find_target(tx: &Transaction<'_>, id: Id) -> Result<Lineage> {
    match Lineage::of(tx.db(), id, tx.actor.viewer()).await? {
        Some(target) if target.work.is_some() => Ok(target),
        _ => refuse(Code::NotFound, "targetId", "There is no such work or edition."),
    }
}

/// Returns the work or edition that an id, or else an ISBN, names. It checks `title`, or fills it in if it is blank.
pub async fn resolve_target(
    tx: &Transaction<'_>,
    id: Option<Id>,
    isbn: Option<&str>,
    title: &mut String,
) -> Result<Option<Id>> {
    let target = match id {
        Some(id) => Some(find_target(tx, id).await?),
        None => edition_with_isbn(tx.db(), isbn, tx.actor.viewer()).await?,
    };
    match &target {
        Some(target) if title.trim().is_empty() => title.clone_from(&target.title),
        _ => checking::line("title", title)?,
    }
    Ok(target.map(|target| target.id))
}

/// Whether two titles agree, if one of them may lack its subtitle.
pub fn is_same_title(one: &str, other: &str) -> bool {
    let main_title = |title: &str| fold(title.split_once(':').map_or(title, |(main, _)| main));
    fold(one) == fold(other) || fold(one) == main_title(other) || main_title(one) == fold(other)
}

/// The condition that the library still has a copy.
pub fn is_owned() -> Condition {
    let gone = [ItemCondition::Lost, ItemCondition::Withdrawn, ItemCondition::DisposedOf];
    Item::is_live().add(item::Column::Mark.is_not_in(gone))
}
