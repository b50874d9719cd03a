//! Stores what an import said of a record, and what it did to it.

use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder};
use serde_json::Value;
use stemma_cataloging::import::Outcome;
use stemma_db::{Json, LoadModels, Result, batch};
use stemma_model::id::{Id, Kind};

use crate::Transaction;
use crate::tables::import_change::{self, Change, Edit};
use crate::tables::imported_fields::{self, Model as Imported};

/// Loads what was imported under either key, the newest record first.
pub async fn find(tx: &Transaction<'_>, code_key: Option<i64>, number_key: Option<i64>) -> Result<Vec<Imported>> {
    if code_key.is_none() && number_key.is_none() {
        return Ok(Vec::new());
    }
    let has_key = Condition::any()
        .add_option(code_key.map(|key| imported_fields::Column::CodeKey.eq(key)))
        .add_option(number_key.map(|key| imported_fields::Column::NumberKey.eq(key)));
    imported_fields::Entity::find().filter(has_key).order_by_desc(imported_fields::Column::Id).load(tx.db()).await
}

pub async fn load(tx: &Transaction<'_>, id: Id) -> Result<Option<Imported>> {
    imported_fields::Entity::find_by_id(id).load_one(tx.db()).await
}

/// Notes that an import lists a record.
pub async fn note_stated(tx: &Transaction<'_>, id: Id, import: i64) -> Result<()> {
    imported_fields::Entity::update_many()
        .col_expr(imported_fields::Column::ImportId, Expr::value(import))
        .filter(imported_fields::Column::Id.eq(id))
        .exec(tx.db())
        .await?;
    Ok(())
}

pub async fn append(tx: &mut Transaction<'_>, import_id: i64, record_id: Id, change: Change) -> Result<()> {
    let id = tx.write.next_number().await?;
    let patron_id = Some(record_id).filter(|id| id.kind() == Kind::Patron);
    let row = import_change::Model { id, import_id, record_id, patron_id, change: Json(change) };
    batch::insert::<import_change::Entity>(tx.db(), vec![row]).await
}

/// Stores what was said of a record that an import has created.
pub async fn save_created(tx: &mut Transaction<'_>, imported: Imported) -> Result<Outcome> {
    append(tx, imported.import_id, imported.id, Change::Created).await?;
    batch::insert::<imported_fields::Entity>(tx.db(), vec![imported]).await?;
    Ok(Outcome::Created)
}

/// Stores what was said of a record that existed, and the fields that the import changed.
pub async fn save_edited(
    tx: &mut Transaction<'_>,
    import: i64,
    former: Option<Imported>,
    imported: Imported,
    fields: Vec<(String, Value, Value)>,
) -> Result<Outcome> {
    let outcome = if fields.is_empty() { Outcome::Unchanged } else { Outcome::Updated };
    let says_the_same = |former: &Imported| {
        (&former.fields, former.code_key, former.number_key)
            == (&imported.fields, imported.code_key, imported.number_key)
    };
    if fields.is_empty() && former.as_ref().is_some_and(says_the_same) {
        note_stated(tx, imported.id, imported.import_id).await?;
        return Ok(outcome);
    }
    let edit = Edit {
        fields,
        code_key: former.as_ref().and_then(|it| it.code_key),
        number_key: former.as_ref().and_then(|it| it.number_key),
        imported: former.map(|it| it.fields.0),
    };
    append(tx, import, imported.id, Change::Edited(Box::new(edit))).await?;
    batch::upsert::<imported_fields::Entity>(tx.db(), vec![imported]).await?;
    Ok(outcome)
}
