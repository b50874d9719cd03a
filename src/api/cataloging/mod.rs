//! What catalogers do: entering, editing, linking and undoing.

mod change;
mod descriptions;
mod headings;
mod inputs;
mod linking;
mod links;
mod outcome;
mod queries;

use async_graphql::MergedObject;

pub use change::{Change, Tracked};
pub use queries::{CatalogingQuery, WorkCataloging};

#[derive(Default, MergedObject)]
pub struct CatalogingMutation(
    descriptions::DescriptionMutation,
    headings::HeadingMutation,
    linking::LinkingMutation,
    links::LinkMutation,
    change::ChangeMutation,
);
