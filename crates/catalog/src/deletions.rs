//! Finds the headings that catalogers have deleted, for writing records out.

use rustc_hash::FxHashSet;
use sea_orm::ConnectionTrait;
use stemma_db::Result;
use stemma_matching::keys::Key;
use stemma_model::heading::Heading;
use stemma_model::id::Kind;

use crate::decisions::{self, field};
use crate::lookup;

/// Returns those of some forms whose agent or subject was deleted.
pub async fn find(db: &impl ConnectionTrait, forms: &[Heading]) -> Result<FxHashSet<Heading>> {
    if forms.is_empty() {
        return Ok(FxHashSet::default());
    }
    // A deleted heading keeps its keys, and its forms are pinned to it.
    let keys: Vec<Key> = forms.iter().map(Key::name).collect();
    let owners = lookup::owners(db, &keys, Kind::HEADINGS).await?;
    let mut pinned: FxHashSet<Heading> = FxHashSet::default();
    for decided in decisions::load(db, &owners.all()).await?.values() {
        if decided.has(field::DELETED) {
            pinned.extend(decided.all::<Heading>(field::FORM)?);
        }
    }
    let is_deleted = |form: &&Heading| {
        pinned.contains(*form) || form.without_authority_numbers().is_some_and(|bare| pinned.contains(&bare))
    };
    Ok(forms.iter().filter(is_deleted).cloned().collect())
}
