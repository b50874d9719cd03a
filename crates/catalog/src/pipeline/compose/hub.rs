//! Composes a hub.

use stemma_matching::grouping::Family;
use stemma_model::description::Description;
use stemma_model::distinct;
use stemma_model::entity::Hub;
use stemma_model::id::Id;

use super::titles;
use crate::pipeline::headings::HeadingResolver;

pub fn compose(family: &Family<'_>, works: Vec<Id>, headings: &HeadingResolver) -> Hub {
    let mut editions: Vec<&Description> = family.members().map(|member| &member.edition.description).collect();
    // The originals come first, so that they give the title and the creator.
    editions.sort_by_key(|edition| edition.is_translation);
    let creator = editions.iter().flat_map(|edition| &edition.work.contributions).find(|it| it.primary);
    Hub {
        works,
        title: titles::of_hub(&editions),
        creator: creator.and_then(|creator| headings.id(&creator.agent)),
        authorities: distinct(editions.iter().flat_map(|edition| edition.hub_uris.iter().cloned())),
        visibility: Default::default(),
    }
}
