//! The editions and links that need a cataloger's attention.
//!
//! An entity's row says which lists its document puts it on, so a list is read without reading any document.

use rustc_hash::{FxHashMap, FxHashSet};
use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use stemma_db::batch::among;
use stemma_db::{Load, Reader, Result};
use stemma_model::codes::Format;
use stemma_model::entity::{Entity, Instance, Reference, Relation};
use stemma_model::id::Id;
use stemma_model::identifier::{Identifier, Scheme};

use crate::store;
use crate::tables::entity::{self, Column};

/// The numbers are bits of a stored value. A change to them or to the rules needs a higher `reread::RULES_VERSION`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Worklist {
    BriefRecords = 1,
    BadNumbers = 2,
    /// An edition is stored as on this list if it needs a copy. Whether it has one is asked when the list is read.
    NoCopy = 4,
    DeadLinks = 8,
}

impl Worklist {
    const ALL: [Self; 4] = [Self::BriefRecords, Self::BadNumbers, Self::NoCopy, Self::DeadLinks];

    /// Says what puts an entity on this list, or returns `None` if nothing does.
    pub fn problem(self, entity: &Entity) -> Option<String> {
        match (self, entity) {
            (Self::BriefRecords, Entity::Instance(edition)) => what_is_missing(edition),
            (Self::BadNumbers, Entity::Instance(edition)) => bad_numbers(&edition.description.identifiers),
            (Self::NoCopy, Entity::Instance(edition)) if needs_copy(edition) => {
                Some("It has no copy, and no link to one online.".into())
            }
            (Self::DeadLinks, Entity::Relation(relation)) => match &**relation {
                Relation { to: None, series: None, stated, .. } => {
                    Some(format!("It is related to “{}”, which matches nothing in the catalog.", stated.label))
                }
                _ => None,
            },
            // Most of what an outside source lists is in no one library, and that is no fault to mend.
            (
                Self::DeadLinks,
                Entity::Reference(Reference { citing: Some(_), cited: None, cited_text, outside, .. }),
            ) if outside.is_empty() => Some(format!("It cites “{cited_text}”, which matches nothing in the catalog.")),
            _ => None,
        }
    }

    /// Returns the entities on this list, the newest first. `with_copies` counts only for [`Self::NoCopy`].
    pub async fn entries(self, db: &dyn Reader, with_copies: &FxHashSet<Id>) -> Result<Vec<Id>> {
        let values = (1..1_i16 << Self::ALL.len()).filter(|bits| bits & self as i16 != 0);
        let query = entity::Entity::find().select_only().column(Column::Id).filter(Column::Worklists.is_not_null());
        let query = query.filter(Column::Worklists.is_in(values)).order_by_desc(Column::Id);
        let mut ids: Vec<Id> = query.load_values(db).await?;
        ids.retain(|id| self != Self::NoCopy || !with_copies.contains(id));
        Ok(ids)
    }
}

/// Returns the value to store for an entity.
pub(crate) fn bits(entity: &Entity) -> Option<i16> {
    let lists = Worklist::ALL.into_iter().filter(|list| list.problem(entity).is_some());
    lists.map(|list| list as i16).reduce(|bits, bit| bits | bit)
}

/// Puts some stored entities on the lists that this release's rules put them on.
pub(crate) async fn refresh(db: &impl ConnectionTrait, ids: &[Id]) -> Result<()> {
    let mut by_value: FxHashMap<Option<i16>, Vec<Id>> = FxHashMap::default();
    for (id, entity) in store::load(db, ids).await? {
        by_value.entry(bits(&entity)).or_default().push(id);
    }
    for (value, ids) in by_value {
        let update = entity::Entity::update_many().col_expr(Column::Worklists, Expr::val(value));
        update.filter(among(db, Column::Id, ids)).exec(db).await?;
    }
    Ok(())
}

/// A record is brief if it lacks two of its date, publisher and extent. One that was typed in needs all three.
fn what_is_missing(edition: &Instance) -> Option<String> {
    let description = &edition.description;
    // An article has its journal in place of a publisher and an extent.
    let is_article = description.formats.contains(&Format::Article);
    let facts = [
        ("date", description.date().is_some()),
        ("publisher", is_article || description.provisions.iter().any(|it| !it.agents.is_empty())),
        ("extent", is_article || description.extent.is_some() || description.page_count.is_some()),
    ];
    let missing: Vec<&str> = facts.into_iter().filter(|(_, is_given)| !is_given).map(|(name, _)| name).collect();
    let allowed = usize::from(!is_article && !edition.records.is_empty());
    (missing.len() > allowed).then(|| format!("It has no {}.", missing.join(", no ")))
}

/// A number is bad if it is malformed and no good one of its scheme stands beside it. A canceled one is well formed.
fn bad_numbers(identifiers: &[Identifier]) -> Option<String> {
    let is_bad = |number: &&Identifier| {
        !number.valid
            && matches!(number.scheme, Scheme::Isbn | Scheme::Issn | Scheme::Ismn | Scheme::Ean | Scheme::Upc)
            && Identifier::new(number.scheme, &number.value).is_none_or(|read| !read.valid)
            && !identifiers.iter().any(|other| other.valid && other.scheme == number.scheme)
    };
    let describe = |number: &Identifier| {
        format!("The {} {} has a wrong length or check digit.", number.scheme.name().to_uppercase(), number.value)
    };
    let problems: Vec<String> = identifiers.iter().filter(is_bad).map(describe).collect();
    (!problems.is_empty()).then(|| problems.join(" "))
}

fn needs_copy(edition: &Instance) -> bool {
    let description = &edition.description;
    !description.formats.contains(&Format::Article) && !description.online_links().any(|link| link.is_copy)
}
