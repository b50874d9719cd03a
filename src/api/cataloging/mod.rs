//! The mutations that change the catalog, and the queries of its history, its review queue and its imports.

mod brief;
mod change;
mod comparison;
pub mod covers;
mod descriptions;
mod headings;
mod imports;
mod inputs;
mod linking;
mod links;
mod marc;
mod outcome;
mod proposals;
mod queries;
mod review;
mod suppression;
mod worklists;

use async_graphql::MergedObject;

pub use change::{Change, Tracked};
pub use comparison::ComparisonQuery;
pub use imports::{Import, ImportQuery, may_read_import};
pub use marc::{MarcQuery, MarcRecord};
pub use outcome::EditOutcome;
pub use queries::{CatalogingQuery, WorkCataloging};
pub use review::Evidence;
pub use suppression::SuppressionQuery;

#[derive(Default, MergedObject)]
pub struct ReviewQuery(proposals::ProposalQuery, worklists::WorklistQuery, crate::outside::OutsideQuery);

#[derive(Default, MergedObject)]
pub struct CatalogingMutation(
    descriptions::DescriptionMutation,
    headings::HeadingMutation,
    linking::LinkingMutation,
    links::LinkMutation,
    review::ReviewMutation,
    proposals::ProposalMutation,
    change::ChangeMutation,
    brief::BriefMutation,
    imports::ImportMutation,
    suppression::SuppressionMutation,
    marc::MarcMutation,
    covers::CoverMutation,
    crate::outside::AuthorityMutation,
);
