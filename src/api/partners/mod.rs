//! Partner libraries: the list, searches of them, and interlibrary loans.

mod interloan_actions;
mod interloans;
mod list;
mod search;

use async_graphql::MergedObject;
pub use search::{PartnerAnswer, answers};

#[derive(Default, MergedObject)]
pub struct PartnerQuery(list::ListQuery, search::PartnerSearchQuery, interloans::InterloanQuery);

#[derive(Default, MergedObject)]
pub struct PartnerMutation(list::ListMutation, list::PartnerActions, interloan_actions::InterloanMutation);
