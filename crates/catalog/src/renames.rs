//! Finds the names that catalogers have given to headings, for writing records out.

use rustc_hash::FxHashMap;
use sea_orm::ConnectionTrait;
use stemma_db::Result;
use stemma_matching::keys::Key;
use stemma_model::entity::{Document, Named};
use stemma_model::heading::Heading;
use stemma_model::id::{Id, Kind};

use crate::decisions::{self, Decisions, NO_DECISIONS, field};
use crate::{lookup, store};

/// Whether a cataloger has chosen a heading's preferred form, or that of a heading which is a part of it.
pub fn is_renamed(named: &Named, decisions: &Decisions) -> bool {
    decisions.has(field::PREFERRED) || named.has_renamed_part()
}

/// Returns the current form of each of some forms whose entity was renamed.
///
/// A form is found by its words. One that several entities have could mean any of them, and is left out.
pub async fn find(db: &impl ConnectionTrait, forms: &[Heading]) -> Result<FxHashMap<Heading, Heading>> {
    let mut renames = FxHashMap::default();
    if forms.is_empty() || !decisions::any(db).await? {
        return Ok(renames);
    }
    let keys: Vec<Key> = forms.iter().map(Key::name).collect();
    let owners = lookup::owners(db, &keys, Kind::HEADINGS).await?;
    let entities = store::load(db, &owners.all()).await?;
    let decided = decisions::load(db, &owners.all()).await?;
    for (form, key) in forms.iter().zip(keys) {
        let having = |is_it: &dyn Fn(&Heading) -> bool| -> Vec<(Id, &Named)> {
            let namesakes = owners.of(key).iter().filter_map(|id| Some((*id, Named::of(entities.get(id)?)?)));
            namesakes.filter(|(_, named)| named.forms().any(is_it)).collect()
        };
        let mut found = having(&|known| known == form);
        if found.is_empty() {
            found = having(&|known| known.full_label() == form.full_label());
        }
        if let [(id, named)] = found[..]
            && is_renamed(named, decided.get(&id).unwrap_or(&NO_DECISIONS))
        {
            renames.insert(form.clone(), named.preferred.clone());
        }
    }
    Ok(renames)
}
