//! More like one work.

use super::slips::Matches;
use super::{Filter, Results};
use crate::read::Plan;
use crate::schema::Tag;
use crate::{Index, Result};
use stemma_model::distinct;
use stemma_model::id::Id;

/// Each shared heading is worth more than any number of editions or citations.
const SHARED: u32 = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Likeness {
    Agents,
    Subjects,
}

impl Index {
    /// The hits outside the work's own hub that share a heading with it. More and rarer shared headings rank first.
    pub fn alike(&self, work: Id, likeness: Likeness) -> Result<Results> {
        let snapshot = self.snapshot();
        let tag = if likeness == Likeness::Agents { Tag::Agent } else { Tag::Subject };
        let own = snapshot.documents_of(work)?;
        let mut shared = Vec::new();
        for key in distinct(own.iter().flat_map(|it| snapshot.facets(it.doc)).filter(|key| key.is(tag))) {
            let rarity = 8_u32.saturating_sub(snapshot.uses_of_key(*key)?.max(1).ilog(8)).max(1);
            shared.push(Plan::keys([*key]).plus(SHARED * rarity));
        }
        let mut found = snapshot.run(&Plan::Sum(shared), None)?;
        let own_hit = own.first().and_then(|it| snapshot.row(it.doc).hit);
        found.retain(|it| snapshot.row(it.doc).hit != own_hit);
        let matches = Matches { found: Some(found), slips: Vec::new() };
        Results::new(snapshot, Default::default(), None, matches, Filter::default())
    }
}
