//! Who keeps an id when things are grouped anew.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::workspace::Workspace;
use crate::db::Result;
use crate::model::id::{Id, Kind};

/// A new group: its kind, and for each member that was in a group before, that group's id.
pub struct Claim {
    pub kind: Kind,
    pub former: Vec<Id>,
}

/// Gives each group an id, and retires the former ids that no group keeps.
///
/// An id follows most of its members. A group that draws several keeps the oldest, and the rest redirect to it.
pub async fn settle(workspace: &mut Workspace<'_>, claims: &[Claim]) -> Result<Vec<Id>> {
    let mut ids = Vec::with_capacity(claims.len());
    for (claim, drawn) in claims.iter().zip(drawn_ids(claims)) {
        let id = match drawn.first() {
            Some(oldest) => *oldest,
            None => workspace.mint(claim.kind).await?,
        };
        drawn.iter().skip(1).for_each(|merged| workspace.retire(*merged, Some(id)));
        ids.push(id);
    }
    Ok(ids)
}

fn drawn_ids(claims: &[Claim]) -> Vec<Vec<Id>> {
    let mut votes: BTreeMap<Id, BTreeMap<usize, usize>> = BTreeMap::new();
    for (group, claim) in claims.iter().enumerate() {
        for former in &claim.former {
            *votes.entry(*former).or_default().entry(group).or_default() += 1;
        }
    }
    let mut drawn = vec![Vec::new(); claims.len()];
    for (id, votes) in votes {
        if let Some((group, _)) = votes.into_iter().max_by_key(|(group, count)| (*count, Reverse(*group))) {
            drawn[group].push(id);
        }
    }
    drawn
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_follows_most_of_its_members() {
        let [one, two] = [1, 2].map(|number| Id::new(Kind::Work, number));
        let claims = [vec![one], vec![two, one, one], vec![]].map(|former| Claim { kind: Kind::Work, former });
        assert_eq!(drawn_ids(&claims), [vec![], vec![one, two], vec![]]);
    }
}
