//! Lists an agent's roles and co-workers.

use std::cmp::Reverse;

use super::cache::CacheKey;
use super::{Direction, Entry, Span, Window, window};
use crate::read::{KeyRange, Query};
use crate::schema::{Key, KeyKind, SortField, id_prefix};
use crate::{Index, Result};
use stemma_model::id::Id;

impl Index {
    /// Returns each of an agent's roles, as a code or as free text, with its number of works. The most common is first.
    pub fn roles(&self, agent: Id) -> Result<Vec<(String, usize)>> {
        let snapshot = self.snapshot();
        let prefix = id_prefix(agent);
        let entries = snapshot.cached_list(CacheKey::Roles(agent), || {
            let entries = snapshot.entries(SortField::Roles, &KeyRange::prefix(&prefix))?.into_iter();
            Ok(entries.map(|(key, doc)| Entry::single(Some(key), snapshot.values(doc).owner)).collect())
        })?;
        let mut roles = Vec::new();
        let mut rest = &entries[..];
        while let Some(first) = rest.first() {
            let works = rest.partition_point(|entry| entry.key == first.key);
            roles.push((first.key()[prefix.len()..].to_owned(), works));
            rest = &rest[works..];
        }
        roles.sort_by_key(|(_, works)| Reverse(*works));
        Ok(roles)
    }

    /// Returns the agents who are named on an edition with this one. Those with the most works in common are first.
    pub fn co_workers(&self, agent: Id, span: Span) -> Result<Window<Entry>> {
        let snapshot = self.snapshot();
        let list = snapshot.cached_list(CacheKey::CoWorkers(agent), || {
            let editions = snapshot.run(&Query::keys([Key::id(KeyKind::Agent, agent)]), None)?;
            let mut shared = snapshot.count_works(editions.iter().map(|it| it.doc), &[KeyKind::Agent]);
            shared.remove(&agent);
            Ok(shared.into_iter().map(Entry::by_count).collect())
        })?;
        window(&list, "co-workers", Direction::Forward, span)
    }
}
