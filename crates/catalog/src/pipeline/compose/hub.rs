//! Composes a hub.

use stemma_matching::grouping::Family;
use stemma_model::description::Description;
use stemma_model::distinct;
use stemma_model::entity::Hub;
use stemma_model::id::Id;

use super::titles;
use crate::pipeline::headings::HeadingResolver;

pub fn compose(family: &Family<'_>, works: Vec<Id>, headings: &HeadingResolver) -> Hub {
    // The originals come first, and wholes before parts, so that they give the title and the creator.
    let mut members: Vec<_> = family.works.iter().zip(family.parts()).collect();
    members.sort_by_key(|(_, is_part)| *is_part);
    let has_parts = members.last().is_some_and(|(_, is_part)| *is_part);
    let members = members.into_iter().flat_map(|(members, _)| members);
    let mut editions: Vec<&Description> = members.map(|member| &member.edition.description).collect();
    editions.sort_by_key(|edition| edition.is_translation);
    let creator = editions.iter().flat_map(|edition| &edition.work.contributions).find(|it| it.primary);
    Hub {
        works,
        title: titles::of_hub(&editions, has_parts),
        creator: creator.and_then(|creator| headings.id(&creator.agent)),
        authorities: distinct(editions.iter().flat_map(|edition| edition.hub_uris.iter().cloned())),
        visibility: Default::default(),
    }
}
