//! Reports the fields that both an import and a cataloger have changed. The cataloger's version of each stays.

use std::sync::Arc;

use sea_orm::{ColumnTrait, EntityTrait, JoinType, QueryFilter, QuerySelect, RelationTrait};
use serde_json::{Value, json};
use stemma_db::Result;
use stemma_formats::marc::edit::{Conflict, RecordEdit};
use stemma_formats::marc::stored;
use stemma_matching::edition::Edition;
use stemma_model::entity::Instance;
use stemma_model::id::Id;

use super::messages::Observer;
use crate::compression::decompress;
use crate::decisions::{Decisions, field};
use crate::tables::{record_version, source_record};
use crate::workspace::Workspace;

/// A record that an import has given another version.
pub struct Update {
    pub id: Id,
    pub before: Arc<Edition>,
    pub after: Arc<Edition>,
}

/// Reports the conflicts that some stored updates have caused. One that an earlier import caused is not repeated.
pub async fn report(workspace: &mut Workspace<'_>, observer: &dyn Observer, updates: Vec<Update>) -> Result<()> {
    if updates.is_empty() || !workspace.has_decisions().await? {
        return Ok(());
    }
    workspace.load(&updates.iter().map(|update| update.id).collect::<Vec<_>>()).await?;
    let work_of = |workspace: &Workspace<'_>, id| workspace.get::<Instance>(id).map(|instance| instance.work);
    workspace.load(&updates.iter().filter_map(|update| work_of(workspace, update.id)).collect::<Vec<_>>()).await?;

    for Update { id, before, after } in updates {
        let own = workspace.decisions(id);
        let mut clauses = Vec::new();
        if let Some(edit) = own.get::<RecordEdit>(field::MARC)? {
            let known = marc_conflicts(workspace, id, before.digest, &edit).await?;
            let all = marc_conflicts(workspace, id, after.digest, &edit).await?;
            clauses.extend(all.iter().filter(|it| !known.contains(it)).map(Conflict::to_string));
        }
        let [old, new] = [&before.description, &after.description];
        clauses.extend(form_conflicts(own, field::EDITION, || [json!(old.edition), json!(new.edition)]));
        for decided in std::iter::once(id).chain(work_of(workspace, id)) {
            clauses.extend(form_conflicts(workspace.decisions(decided), field::WORK, || {
                [json!(old.work), json!(new.work)]
            }));
        }
        for clause in clauses {
            let number = after.labels.first().and_then(|label| label.control_number.as_deref());
            let location = number.map_or_else(|| id.to_string(), |number| format!("record {number} ({id})"));
            observer.report(&location, &format!("warning: {clause}"));
        }
    }
    Ok(())
}

/// Returns the conflicts between an edit and one version of its record.
async fn marc_conflicts(workspace: &Workspace<'_>, owner: Id, digest: i64, edit: &RecordEdit) -> Result<Vec<Conflict>> {
    let version = record_version::Entity::find()
        .join(JoinType::InnerJoin, record_version::Relation::Record.def())
        .filter(source_record::Column::InstanceId.eq(owner.number()))
        .filter(record_version::Column::Digest.eq(digest))
        .one(workspace.db())
        .await?;
    let Some(version) = version else { return Ok(Vec::new()) };
    let record = stored::read(&version.syntax, &decompress(&version.bytes)?, digest);
    Ok(record.map(|record| edit.apply(&record).conflicts).unwrap_or_default())
}

/// Returns a clause for each field with a prefix that was edited in a form, and that the record has changed otherwise.
fn form_conflicts(decisions: &Decisions, prefix: &str, versions: impl FnOnce() -> [Value; 2]) -> Vec<String> {
    let names: Vec<&str> = decisions.edited_fields(prefix).collect();
    if names.is_empty() {
        return Vec::new();
    }
    let [old, new] = versions();
    let is_conflict =
        |name: &&str| old[*name] != new[*name] && decisions.raw(&format!("{prefix}{name}")) != Some(&new[*name]);
    let clause = |name: &str| {
        let words = if name == "provisions" { "publication".into() } else { name.replace('_', " ") };
        format!("the field \"{words}\" was changed both here and in the file, and the edit made here stays")
    };
    let mut names: Vec<&str> = names.into_iter().filter(is_conflict).collect();
    // The page count is read from the extent, so the two are one conflict.
    if names.contains(&"extent") {
        names.retain(|name| *name != "page_count");
    }
    names.into_iter().map(clause).collect()
}
