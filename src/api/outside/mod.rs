//! What outside sources say of agents and subjects, and catalogers' decisions about it.

mod mutations;
mod queries;
mod types;

pub use mutations::AuthorityMutation;
pub use queries::OutsideQuery;
pub use types::{OutsideLinks, OutsideSource};
