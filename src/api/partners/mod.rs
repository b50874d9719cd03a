//! Partner libraries: the list of them, searches of them, and interlibrary loans.

mod directory;
mod directory_mutations;
mod interloan_mutations;
mod interloans;
mod record_mutations;
mod search;

use async_graphql::MergedObject;
pub use directory::{Partner, PartnerLibrary};
pub use interloans::{Interloan, find as find_interloan};
pub use search::{PartnerAnswer, answers};

#[derive(Default, MergedObject)]
pub struct PartnerQuery(directory::DirectoryQuery, search::PartnerSearchQuery, interloans::InterloanQuery);

#[derive(Default, MergedObject)]
pub struct PartnerMutation(
    directory_mutations::DirectoryMutation,
    record_mutations::PartnerRecordMutation,
    interloan_mutations::InterloanMutation,
);
