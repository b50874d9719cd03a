//! Decides which group keeps an id when things are regrouped, and applies the groups that catalogers have pinned.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use stemma_model::id::Id;

/// The ids that a new group may take.
pub struct Ancestry {
    /// For each member that was in a group before, the id of that group.
    pub former_ids: Vec<Id>,
    /// The id that a cataloger's decision gives the group.
    pub pin: Option<Id>,
}

/// The id that a new group takes, and the ids that become redirects to it.
#[derive(Debug, PartialEq, Eq)]
pub struct Succession {
    /// `None` if the group needs a new id.
    pub id: Option<Id>,
    pub merged_ids: Vec<Id>,
}

/// Returns the succession of each group, in order.
///
/// An id follows most of its members. A group that inherits several ids keeps its pin, or else the oldest id that a
/// cataloger has not deleted or merged away, as `is_removed` tells.
pub fn assign_ids(groups: &[Ancestry], is_removed: impl Fn(Id) -> bool) -> Vec<Succession> {
    let succession = |(group, mut inherited): (&Ancestry, Vec<Id>)| {
        let id = group.pin.or_else(|| inherited.iter().copied().find(|id| !is_removed(*id)));
        inherited.retain(|other| Some(*other) != id);
        Succession { id, merged_ids: inherited }
    };
    groups.iter().zip(inherited_ids(groups)).map(succession).collect()
}

/// Returns, for each group, the former ids of which it has the most members, oldest first.
fn inherited_ids(groups: &[Ancestry]) -> Vec<Vec<Id>> {
    let mut member_counts: BTreeMap<Id, BTreeMap<usize, usize>> = BTreeMap::new();
    for (index, group) in groups.iter().enumerate() {
        for id in &group.former_ids {
            *member_counts.entry(*id).or_default().entry(index).or_default() += 1;
        }
    }
    for pin in groups.iter().filter_map(|group| group.pin) {
        member_counts.remove(&pin);
    }

    let mut inherited = vec![Vec::new(); groups.len()];
    for (id, counts) in member_counts {
        if let Some(index) = most_frequent(counts) {
            inherited[index].push(id);
        }
    }
    inherited
}

/// A group, with the id that a cataloger has pinned it to, if any.
#[derive(Debug, PartialEq, Eq)]
pub struct Group<T> {
    pub pin: Option<Id>,
    pub members: Vec<T>,
}

/// Regroups members so that those pinned to one id are together, and those pinned to different ids are apart.
///
/// A member with no pin goes with most of the pinned members of its group.
pub(crate) fn apply_pins<T: Copy>(groups: Vec<Vec<T>>, pin_of: impl Fn(T) -> Option<Id>) -> Vec<Group<T>> {
    let mut regrouped = Vec::new();
    let mut pinned: BTreeMap<Id, Vec<T>> = BTreeMap::new();
    for members in groups {
        let mut counts: BTreeMap<Id, usize> = BTreeMap::new();
        for pin in members.iter().filter_map(|member| pin_of(*member)) {
            *counts.entry(pin).or_default() += 1;
        }
        let Some(commonest_pin) = most_frequent(counts) else {
            regrouped.push(Group { pin: None, members });
            continue;
        };
        for member in members {
            pinned.entry(pin_of(member).unwrap_or(commonest_pin)).or_default().push(member);
        }
    }
    regrouped.extend(pinned.into_iter().map(|(pin, members)| Group { pin: Some(pin), members }));
    regrouped
}

/// Returns the value with the highest count. The lowest value wins a tie.
fn most_frequent<T: Copy + Ord>(counts: BTreeMap<T, usize>) -> Option<T> {
    counts.into_iter().max_by_key(|(value, count)| (*count, Reverse(*value))).map(|(value, _)| value)
}

#[cfg(test)]
mod tests {
    use stemma_model::id::Kind;

    use super::*;

    fn work(number: i64) -> Id {
        Id::new(Kind::Work, number)
    }

    #[test]
    fn an_id_follows_most_of_its_members() {
        let [one, two] = [1, 2].map(work);
        let groups = [vec![one], vec![two, one, one], vec![]].map(|former_ids| Ancestry { former_ids, pin: None });
        assert_eq!(inherited_ids(&groups), [vec![], vec![one, two], vec![]]);
    }

    #[test]
    fn a_group_keeps_its_pin_or_else_its_oldest_id_that_was_not_removed() {
        let [one, two, three] = [1, 2, 3].map(work);
        let succession = |pin: Option<Id>, removed: &[Id]| {
            assign_ids(&[Ancestry { former_ids: vec![two, one], pin }], |id| removed.contains(&id)).remove(0)
        };
        assert_eq!(succession(None, &[]), Succession { id: Some(one), merged_ids: vec![two] });
        assert_eq!(succession(None, &[one]), Succession { id: Some(two), merged_ids: vec![one] });
        assert_eq!(succession(None, &[one, two]), Succession { id: None, merged_ids: vec![one, two] });
        assert_eq!(succession(Some(three), &[]), Succession { id: Some(three), merged_ids: vec![one, two] });
    }

    #[test]
    fn pins_split_and_join_groups() {
        let [one, two] = [1, 2].map(|number| Some(work(number)));
        let pin_of = |member: usize| [one, two, two, None, one, None][member];
        let groups = apply_pins(vec![vec![0, 1, 2, 3], vec![4], vec![5]], pin_of);
        let expected = [(None, vec![5]), (one, vec![0, 4]), (two, vec![1, 2, 3])];
        assert_eq!(groups, expected.map(|(pin, members)| Group { pin, members }));
    }
}
