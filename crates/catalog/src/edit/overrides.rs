//! Carries a MARC edit into the fields that were edited in a form.
//!
//! Such a field no longer follows its record, so it would hide the later edit.

use serde::Deserialize;
use serde_json::{Value, json};
use stemma_model::description::Description;
use stemma_model::heading::Heading;
use stemma_model::id::Id;

use super::draft::Edit;
use super::error::Result;
use crate::decisions::field;

/// The lists of an edition whose first item is one statement of several parts: the title proper and the imprint.
const WITH_MAIN_ITEM: [&str; 2] = ["titles", "provisions"];

impl Edit<'_> {
    /// Makes the same change to the edited fields of an edition and its work as was made to the edition's record.
    pub(super) async fn update_overrides(
        &mut self,
        edition: Id,
        work: Id,
        before: &Description,
        after: &Description,
    ) -> Result<()> {
        let of_edition = [json!(before.edition), json!(after.edition)];
        let of_work = [json!(before.work), json!(after.work)];
        for (id, prefix, [before, after]) in
            [(edition, field::EDITION, &of_edition), (edition, field::WORK, &of_work), (work, field::WORK, &of_work)]
        {
            let names: Vec<String> = self.workspace.decisions(id).edited_fields(prefix).map(String::from).collect();
            for name in names.iter().filter(|name| before[name.as_str()] != after[name.as_str()]) {
                let key = format!("{prefix}{name}");
                let edited = self.decision(id, &key).unwrap_or_default();
                let [was, now] = [&before[name.as_str()], &after[name.as_str()]];
                let merged = if prefix == field::EDITION && WITH_MAIN_ITEM.contains(&name.as_str()) {
                    self.merge_with_main_item(was, now, &edited).await?
                } else {
                    self.merge_value(was, now, &edited).await?
                };
                // A work must keep a title, though its record needs no uniform title.
                if name != "titles" || !items(&merged).is_empty() {
                    self.set(id, &key, merged);
                }
            }
        }
        Ok(())
    }

    async fn merge_with_main_item(&mut self, was: &Value, now: &Value, edited: &Value) -> Result<Value> {
        let ([old, old_rest @ ..], [new, new_rest @ ..], [main, rest @ ..]) = (items(was), items(now), items(edited))
        else {
            return Ok(now.clone());
        };
        let mut parts = main.as_object().cloned().unwrap_or_default();
        let names = [old, new].into_iter().filter_map(Value::as_object).flat_map(|parts| parts.keys());
        for name in names.filter(|name| old[name.as_str()] != new[name.as_str()]) {
            match &new[name.as_str()] {
                Value::Null => parts.remove(name),
                value => parts.insert(name.clone(), value.clone()),
            };
        }
        let mut merged = self.merge_lists(old_rest, new_rest, rest).await?;
        merged.insert(0, Value::Object(parts));
        Ok(Value::Array(merged))
    }

    async fn merge_value(&mut self, was: &Value, now: &Value, edited: &Value) -> Result<Value> {
        if was.is_array() || now.is_array() {
            Ok(Value::Array(self.merge_lists(items(was), items(now), items(edited)).await?))
        } else {
            Ok(now.clone())
        }
    }

    /// Takes out of `edited` what `now` lacks of `was`, and puts in its place what `now` adds.
    async fn merge_lists(&mut self, was: &[Value], now: &[Value], edited: &[Value]) -> Result<Vec<Value>> {
        let mut removed = Vec::new();
        for item in was.iter().filter(|item| !now.contains(item)) {
            removed.push(self.identity(item).await?);
        }
        let mut added = now.iter().filter(|item| !was.contains(item) && !edited.contains(item));
        let mut merged = Vec::new();
        for item in edited {
            let is_removed = !removed.is_empty() && removed.contains(&self.identity(item).await?);
            merged.extend(if is_removed { added.next() } else { Some(item) }.cloned());
        }
        merged.extend(added.cloned());
        Ok(merged)
    }

    /// Returns what an item is compared by. A form stores an entity's preferred heading, which a record may not use.
    async fn identity(&mut self, item: &Value) -> Result<Value> {
        let Ok(heading) = Heading::deserialize(item.get("agent").unwrap_or(item)) else { return Ok(item.clone()) };
        Ok(self.entity_of(&heading).await?.map_or_else(|| item.clone(), |id| json!(id)))
    }
}

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}
