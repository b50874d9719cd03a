//! Finding editions by numbers that someone typed.

use rustc_hash::FxHashMap;
use sea_orm::ConnectionTrait;

use super::keys::Key;
use super::lookup;
use crate::db::Result;
use crate::model::id::{Id, Kind};
use crate::model::identifier::Identifier;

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
