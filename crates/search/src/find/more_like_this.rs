//! Finds works that are similar to a given one.

use super::matches::Matches;
use super::{Filter, Results};
use crate::read::Query;
use crate::schema::KeyKind;
use crate::{Index, Result};
use stemma_model::distinct;
use stemma_model::id::Id;

/// The score for one shared heading, which outweighs any number of editions or citations.
const SHARED_HEADING_SCORE: u32 = 1000;

/// The kind of heading that similar works share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SimilarBy {
    Agents,
    Subjects,
}

impl Index {
    /// Returns the hits outside a work's own hub that share a heading with it. More and rarer shared headings rank
    /// first.
    pub fn alike(&self, work: Id, likeness: SimilarBy) -> Result<Results> {
        let snapshot = self.snapshot();
        let kind = if likeness == SimilarBy::Agents { KeyKind::Agent } else { KeyKind::Subject };
        let own = snapshot.documents_of(work)?;
        let mut shared = Vec::new();
        for key in distinct(own.iter().flat_map(|it| snapshot.facets(it.doc)).filter(|key| key.is(kind))) {
            let rarity = 8_u32.saturating_sub(snapshot.key_doc_freq(*key)?.max(1).ilog(8)).max(1);
            shared.push(Query::keys([*key]).plus(SHARED_HEADING_SCORE * rarity));
        }
        let mut found = snapshot.run(&Query::Or(shared), None)?;
        let own_family = own.first().map(|it| snapshot.values(it.doc).family);
        found.retain(|it| Some(snapshot.values(it.doc).family) != own_family);
        let matches = Matches { found: Some(found), ..Matches::default() };
        Results::new(snapshot, Default::default(), None, matches, Filter::default())
    }
}
