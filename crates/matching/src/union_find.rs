//! A union-find structure over the indexes of a list.

pub struct UnionFind {
    parents: Vec<usize>,
}

impl UnionFind {
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count).collect() }
    }

    /// Returns the lowest member of a member's set.
    pub fn root(&mut self, mut member: usize) -> usize {
        while self.parents[member] != member {
            self.parents[member] = self.parents[self.parents[member]];
            member = self.parents[member];
        }
        member
    }

    /// Joins the sets of two members, and returns the root of the result.
    pub fn join(&mut self, one: usize, other: usize) -> usize {
        let one = self.root(one);
        let other = self.root(other);
        self.parents[one.max(other)] = one.min(other);
        one.min(other)
    }

    /// Puts all the members into one set.
    pub fn join_all(&mut self, members: &[usize]) {
        for &member in members {
            self.join(member, members[0]);
        }
    }

    /// Returns the sets, each sorted, in the order of their lowest members.
    pub fn sets(mut self) -> Vec<Vec<usize>> {
        let mut sets = vec![Vec::new(); self.parents.len()];
        for member in 0..self.parents.len() {
            sets[self.root(member)].push(member);
        }
        sets.retain(|set| !set.is_empty());
        sets
    }
}
