//! What an agent did, and with whom.

use std::cmp::Reverse;

use super::kept::Name;
use super::{Entry, Window, window};
use crate::read::{Plan, Span};
use crate::schema::{Key, Order, Tag, under};
use crate::{Index, Result};
use stemma_model::id::Id;

impl Index {
    /// Each role, as a code or as free text, with the number of works. The commonest is first.
    pub fn roles(&self, agent: Id) -> Result<Vec<(String, usize)>> {
        let (snapshot, prefix) = (self.snapshot(), under(agent));
        let held = snapshot.sorted(Name::Roles(agent), || {
            let entries = snapshot.entries(Order::Roles, &Span::starting(&prefix))?.into_iter();
            Ok(entries.map(|(key, doc)| Entry::single(Some(key), snapshot.row(doc).owner)).collect())
        })?;
        let (mut roles, mut rest) = (Vec::new(), &held[..]);
        while let Some(first) = rest.first() {
            let works = rest.partition_point(|entry| entry.key == first.key);
            roles.push((first.key()[prefix.len()..].to_owned(), works));
            rest = &rest[works..];
        }
        roles.sort_by_key(|(_, works)| Reverse(*works));
        Ok(roles)
    }

    /// The agents who are named on an edition beside this one, those with the most works in common first.
    pub fn co_workers(&self, agent: Id, first: usize, after: Option<&str>) -> Result<Window<Entry>> {
        let snapshot = self.snapshot();
        let list = snapshot.sorted(Name::CoWorkers(agent), || {
            let editions = snapshot.run(&Plan::keys([Key::id(Tag::Agent, agent)]), None)?;
            let mut shared = snapshot.count_works(editions.iter().map(|it| it.doc), &[Tag::Agent]);
            shared.remove(&agent);
            Ok(shared.into_iter().map(Entry::by_count).collect())
        })?;
        window(&list, "co-workers", false, first, after)
    }
}
