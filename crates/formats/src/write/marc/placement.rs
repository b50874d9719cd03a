//! Writes an edition's URI, and the work and hub that it is in.

use super::builder::{FieldBuilder, insert};
use crate::marc::mapping::placement::{HUB_RELATION, SOURCE_CODE, WORK_RELATION, is_stated_in};
use crate::marc::record::{Field, Record};
use crate::write::Edition;
use stemma_model::description::Placement;
use stemma_model::id::Id;
use stemma_model::title::Title;

/// Adds the edition's URI (024). An earlier export may have left another of this catalog's, which is removed.
pub fn set_uri(record: &mut Record, edition: &Edition) {
    let base_url = edition.uri.strip_suffix(&edition.id.to_string());
    let is_outdated = |field: &Field| {
        let id = field.first('a').zip(base_url).and_then(|(uri, base_url)| Id::parse(uri.strip_prefix(base_url)?));
        field.tag.as_str() == "024" && id.is_some_and(|id| id != edition.id)
    };
    record.fields.retain(|field| !is_outdated(field));
    if !record.tagged("024").any(|field| field.first('a') == Some(&edition.uri)) {
        insert(record, FieldBuilder::new(024, b"7 ").with('a', [&edition.uri]).with('2', ["uri"]));
    }
}

/// Replaces the fields (758) by which an import puts the edition back in its work and hub.
pub fn replace(record: &mut Record, placement: Option<&Placement>) {
    record.fields.retain(|field| !is_stated_in(field));
    let Some(placement) = placement else { return };
    let field = |words: &str, relation: &str, title: &Option<Title>, uri: &str| {
        let field = FieldBuilder::new(758, b"  ").with('4', [relation]).with('i', [words]);
        field.with('a', title.iter().map(Title::display)).with('1', [uri]).with('2', [SOURCE_CODE])
    };
    insert(record, field("Instance of:", WORK_RELATION, &placement.work_title, &placement.work));
    if let Some(hub) = &placement.hub {
        insert(record, field("Expression of:", HUB_RELATION, &placement.hub_title, hub));
    }
}
