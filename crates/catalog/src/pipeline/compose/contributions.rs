//! Merges the contributors that the editions of a work name.

use rustc_hash::FxHashMap;
use stemma_matching::keys::Key;
use stemma_matching::list::extend_distinct;
use stemma_model::description::{Contribution, WorkDescription};
use stemma_model::heading::Heading;
use stemma_model::id::Id;

use crate::pipeline::headings::HeadingResolver;

/// Returns each agent once, with all its roles. The creator is first, and the rest are in the order of the records.
pub fn merge(descriptions: &[&WorkDescription<Heading>], headings: &HeadingResolver) -> Vec<Contribution<Id>> {
    // Each contribution is kept with the heading that gave its agent. The two maps hold positions in this list.
    let mut merged: Vec<(&Heading, Contribution<Id>)> = Vec::new();
    let mut by_agent: FxHashMap<Id, usize> = FxHashMap::default();
    let mut by_name: FxHashMap<(Key, bool), usize> = FxHashMap::default();
    let mut has_primary = false;

    for description in descriptions {
        let from_earlier_editions = merged.len();
        for stated in &description.contributions {
            let Some(agent) = headings.contributor_id(&stated.agent) else { continue };
            let primary = stated.primary && !has_primary;
            has_primary |= primary;

            // Deleted agents all have one id, so only their headings tell them apart.
            let same_agent =
                by_agent.get(&agent).filter(|at| agent != Id::UNKNOWN_AGENT || *merged[**at].0 == stated.agent);
            // On two editions of one work, a name with dates and the same name without are one person.
            let name = (descriptions.len() > 1).then(|| Key::name(&stated.agent));
            let has_dates = stated.agent.dates.is_some();
            let namesake = name.and_then(|it| by_name.get(&(it, !has_dates))).filter(|at| **at < from_earlier_editions);

            let Some(position) = same_agent.or(namesake).copied() else {
                by_agent.insert(agent, merged.len());
                if let Some(name) = name {
                    by_name.insert((name, has_dates), merged.len());
                }
                merged.push((&stated.agent, Contribution { agent, roles: stated.roles.clone(), primary }));
                continue;
            };
            by_agent.insert(agent, position);
            let (heading, contribution) = &mut merged[position];
            if has_dates && heading.dates.is_none() {
                *heading = &stated.agent;
                contribution.agent = agent;
            }
            extend_distinct(&mut contribution.roles, &stated.roles);
            contribution.primary |= primary;
        }
    }
    let mut contributions: Vec<Contribution<Id>> = merged.into_iter().map(|(_, contribution)| contribution).collect();
    contributions.sort_by_key(|contribution| !contribution.primary);
    contributions
}
