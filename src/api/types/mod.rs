//! The catalog's GraphQL types.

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
pub use hub::{EditionFilter, Hub};
pub use instance::Instance;
pub use links::{Reference, Relation, RelationKind};
pub use node::{Node, Retirement};
pub use values::Term;
pub use values::{IdentifierScheme, TitleKind};
pub use work::Work;

/// Declares the GraphQL type of one kind of entity, from objects that each wrap its loaded document.
macro_rules! entity_type {
    ($(#[$doc:meta])* $name:ident: $kind:pat => $($fields:ident),+) => {
        $(#[$doc])*
        #[derive(async_graphql::MergedObject)]
        pub struct $name($(pub $fields),+);

        impl $crate::context::FromEntity for $name {
            fn from_entity(found: $crate::loaders::Found) -> Option<Self> {
                if !matches!(found.0.kind(), $kind) {
                    return None;
                }
                Some(Self($($fields($crate::context::FromEntity::from_entity(found.clone())?)),+))
            }
        }

        impl $name {
            /// For the `Node` interface.
            pub async fn id(&self, context: &async_graphql::Context<'_>) -> async_graphql::Result<async_graphql::ID> {
                self.0.id(context).await
            }
        }
    };
}
use entity_type;
