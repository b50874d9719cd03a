//! Reports the fields of a record that both its source and a cataloger have changed. The cataloger's value stays.

use std::sync::Arc;

use sea_orm::ConnectionTrait;
use serde_json::{Value, json};
use stemma_db::Result;
use stemma_matching::edition::Edition;
use stemma_model::entity::{Document, Instance};
use stemma_model::id::Id;

use super::messages::Observer;
use crate::decisions::{self, Decisions, field};
use crate::store;

/// A record that an import has replaced with another version.
pub struct Replaced {
    pub location: String,
    pub edition: Id,
    pub before: Arc<Edition>,
    pub after: Arc<Edition>,
}

pub async fn report(db: &impl ConnectionTrait, observer: &dyn Observer, records: &[Replaced]) -> Result<()> {
    if records.is_empty() || !decisions::any(db).await? {
        return Ok(());
    }
    let editions: Vec<Id> = records.iter().map(|record| record.edition).collect();
    let entities = store::load(db, &editions).await?;
    let work_of = |edition: &Id| Some(Instance::of(entities.get(edition)?)?.work);
    let ids: Vec<Id> = editions.iter().filter_map(work_of).chain(editions.iter().copied()).collect();
    let decided = decisions::load(db, &ids).await?;

    for Replaced { location, edition, before, after } in records {
        let owners = [Some(*edition), work_of(edition)].into_iter().flatten();
        let decisions: Vec<&Decisions> = owners.filter_map(|id| decided.get(&id)).collect();
        if decisions.is_empty() {
            continue;
        }
        let (before, after) = (&before.description, &after.description);
        let mut names = in_conflict(&decisions, field::EDITION, &json!(before.edition), &json!(after.edition));
        names.extend(in_conflict(&decisions, field::WORK, &json!(before.work), &json!(after.work)));
        if !names.is_empty() {
            let names = stemma_model::distinct(names).join(", ");
            let warning = format!(
                "warning: both the file and this library have changed {edition} in: {names}. \
                 The cataloger's edit stays, unless it is undone"
            );
            observer.report(location, &warning);
        }
    }
    Ok(())
}

/// Returns the names of the fields that the source has changed, and that were decided to be something else.
fn in_conflict(decisions: &[&Decisions], prefix: &str, before: &Value, after: &Value) -> Vec<String> {
    let names = [before, after].into_iter().filter_map(Value::as_object).flat_map(|fields| fields.keys());
    let is_in_conflict = |name: &&String| {
        let edit = decisions.iter().find_map(|decided| decided.raw(&format!("{prefix}{name}")));
        before[name.as_str()] != after[name.as_str()] && edit.is_some_and(|edit| *edit != after[name.as_str()])
    };
    names.filter(is_in_conflict).map(|name| name.replace('_', " ")).collect()
}
