//! Finding editions by numbers that someone typed.

use rustc_hash::FxHashMap;
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};

use crate::keys::Key;
use crate::lookup;
use crate::tables::source_record;
use stemma_db::Result;
use stemma_model::id::{Id, Kind};
use stemma_model::identifier::Identifier;

/// For each number, the first edition that has it as its own, or else one that has it as a cancelled or mistyped one.
pub async fn instances_by_identifier(sql: &impl ConnectionTrait, texts: &[String]) -> Result<FxHashMap<String, Id>> {
    let keys: Vec<Vec<Key>> = texts.iter().map(|text| keys(text)).collect();
    let owners = lookup::owners(sql, &keys.concat(), Kind::Instance.only()).await?;
    let first_owner = |keys: &[Key]| keys.iter().find_map(|key| owners.of(*key).first().copied());
    Ok(texts.iter().zip(&keys).filter_map(|(text, keys)| Some((text.clone(), first_owner(keys)?))).collect())
}

fn keys(text: &str) -> Vec<Key> {
    let readings = Identifier::readings(text);
    let cancelled = readings.iter().map(|reading| Identifier { valid: false, ..reading.clone() });
    let wanted = readings.iter().filter(|reading| reading.valid).cloned().chain(cancelled);
    wanted.filter_map(|identifier| Key::identifier(&identifier)).collect()
}

/// The id that the edition of a source's record was given. It may since have been merged away.
pub async fn instance_of_record(sql: &impl ConnectionTrait, source: &str, number: &str) -> Result<Option<Id>> {
    let owners = source_record::Entity::find().select_only().column(source_record::Column::InstanceId);
    let owners = owners.filter(source_record::Column::Key.eq(Key::control_number(source, number).0));
    let owners = owners.filter(source_record::Column::Deleted.eq(false)).order_by_asc(source_record::Column::Id);
    Ok(owners.into_tuple::<Option<i64>>().one(sql).await?.flatten().map(Id::try_from).transpose()?)
}
