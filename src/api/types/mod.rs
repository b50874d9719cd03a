//! The catalog's GraphQL types.
//!
//! An entity's type merges several objects that each wrap its document, so that other modules can add fields to it.

mod agent;
mod details;
mod headings;
mod hub;
mod instance;
mod links;
mod node;
mod source_record;
mod values;
mod work;

pub use agent::{Agent, AgentKind};
pub use details::ClassScheme;
pub use headings::{Genre, Series, Subject, SubjectKind};
pub use hub::filter_works;
pub use hub::{EditionFilter, Hub};
pub use instance::Instance;
pub use links::{Reference, Relation, RelationKind};
pub use node::{Node, Retirement};
pub use values::{IdentifierScheme, Term, TitleKind};
pub use work::Work;
