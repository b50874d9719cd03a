//! Who keeps an id when things are grouped anew.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::workspace::Workspace;
use stemma_db::Result;
use stemma_model::id::{Id, Kind};

/// A new group.
pub struct Claim {
    pub kind: Kind,
    /// For each member that was in a group before, that group's id.
    pub former: Vec<Id>,
    /// The id that a cataloger's decision gives it.
    pub pinned: Option<Id>,
}

/// An id for each group, and the successor of each former id that no group keeps.
///
/// An id follows most of its members. A group that draws several keeps the oldest, and the rest lead to it.
pub async fn settle(workspace: &mut Workspace<'_>, claims: &[Claim]) -> Result<(Vec<Id>, BTreeMap<Id, Id>)> {
    let (mut ids, mut successors) = (Vec::with_capacity(claims.len()), BTreeMap::new());
    for (claim, drawn) in claims.iter().zip(drawn_ids(claims)) {
        let free = drawn.iter().copied().find(|id| !workspace.decided(*id).is_gone());
        let id = match claim.pinned.or(free) {
            Some(id) => id,
            None => workspace.new_id(claim.kind).await?,
        };
        successors.extend(drawn.into_iter().filter(|merged| *merged != id).map(|merged| (merged, id)));
        ids.push(id);
    }
    Ok((ids, successors))
}

fn drawn_ids(claims: &[Claim]) -> Vec<Vec<Id>> {
    let mut votes: BTreeMap<Id, BTreeMap<usize, usize>> = BTreeMap::new();
    for (group, claim) in claims.iter().enumerate() {
        for former in &claim.former {
            *votes.entry(*former).or_default().entry(group).or_default() += 1;
        }
    }
    claims.iter().filter_map(|claim| claim.pinned).for_each(|taken| _ = votes.remove(&taken));
    let mut drawn = vec![Vec::new(); claims.len()];
    for (id, votes) in votes {
        if let Some((group, _)) = votes.into_iter().max_by_key(|(group, count)| (*count, Reverse(*group))) {
            drawn[group].push(id);
        }
    }
    drawn
}

/// Regroups so that members pinned to one id are together and no others are. One that is not pinned goes with most of
/// the pinned members of its own group.
pub fn respect_pins<T: Copy>(groups: Vec<Vec<T>>, pin: impl Fn(T) -> Option<Id>) -> Vec<(Option<Id>, Vec<T>)> {
    let (mut free, mut pinned) = (Vec::new(), BTreeMap::<Id, Vec<T>>::new());
    for group in groups {
        let mut counts: BTreeMap<Id, usize> = BTreeMap::new();
        group.iter().filter_map(|member| pin(*member)).for_each(|id| *counts.entry(id).or_default() += 1);
        match counts.into_iter().max_by_key(|(id, count)| (*count, Reverse(*id))) {
            Some((most, _)) => {
                group.into_iter().for_each(|it| pinned.entry(pin(it).unwrap_or(most)).or_default().push(it))
            }
            None => free.push((None, group)),
        }
    }
    free.extend(pinned.into_iter().map(|(id, members)| (Some(id), members)));
    free
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_follows_most_of_its_members() {
        let [one, two] = [1, 2].map(|number| Id::new(Kind::Work, number));
        let claims =
            [vec![one], vec![two, one, one], vec![]].map(|former| Claim { kind: Kind::Work, former, pinned: None });
        assert_eq!(drawn_ids(&claims), [vec![], vec![one, two], vec![]]);
    }

    #[test]
    fn pins_split_and_join_groups() {
        let [one, two] = [1, 2].map(|number| Some(Id::new(Kind::Work, number)));
        let pin = |member: usize| [one, two, two, None, one, None][member];
        let groups = respect_pins(vec![vec![0, 1, 2, 3], vec![4], vec![5]], pin);
        assert_eq!(groups, [(None, vec![5]), (one, vec![0, 4]), (two, vec![1, 2, 3])]);
    }
}
