//! Finding an edition by a number that someone typed.

use sea_orm::ConnectionTrait;

use super::keys::Key;
use super::lookup;
use crate::db::Result;
use crate::model::id::{Id, Kind};
use crate::model::identifier::Identifier;

/// The first edition that has the number as its own, or else one that has it as a cancelled or mistyped one.
pub async fn instance_by_identifier(sql: &impl ConnectionTrait, text: &str) -> Result<Option<Id>> {
    let readings = Identifier::readings(text);
    let cancelled = readings.iter().map(|reading| Identifier { valid: false, ..reading.clone() });
    let wanted = readings.iter().filter(|reading| reading.valid).cloned().chain(cancelled);
    let keys: Vec<Key> = wanted.filter_map(|identifier| Key::identifier(&identifier)).collect();
    let owners = lookup::owners(sql, &keys, Kind::Instance.only()).await?;
    Ok(keys.iter().find_map(|key| owners.of(*key).first().copied()))
}
