//! The part of the schema that a frontend with no sign-in can use.

use std::borrow::Cow;

use async_graphql::parser::types::Field;
use async_graphql::registry::{MetaField, MetaType, MetaTypeName, Registry};
use async_graphql::resolver_utils::ContainerType;
use async_graphql::{
    Context, ContextSelectionSet, EmptyMutation, ObjectType, OutputType, Positioned, Schema, ServerResult,
    SubscriptionType, Value,
};
use rustc_hash::FxHashSet;

use crate::access::{Access, Root};
use crate::circulation::Subscription;
use crate::query::Query;

/// The fields that anyone may ask for, but that are null unless someone is signed in.
const PERSONAL_FIELDS: [(&str, &str); 4] =
    [("Query", "viewer"), ("Availability", "nextStep"), ("Event", "myRegistrations"), ("CalendarEntry", "booking")];

/// Returns the public part of the schema, in GraphQL's schema definition language.
pub fn describe_public() -> String {
    Schema::new(PublicQuery, EmptyMutation, Subscription).sdl()
}

/// A root that is only ever described, and never run.
struct PublicQuery;

impl OutputType for PublicQuery {
    fn type_name() -> Cow<'static, str> {
        Query::type_name()
    }

    fn create_type_info(registry: &mut Registry) -> String {
        let name = Root::<Query>::create_type_info(registry);
        <Subscription as SubscriptionType>::create_type_info(registry);
        remove_private_fields(registry);
        narrow_interfaces(registry);
        name
    }

    async fn resolve(&self, _: &ContextSelectionSet<'_>, _: &Positioned<Field>) -> ServerResult<Value> {
        Ok(Value::Null)
    }
}

impl ContainerType for PublicQuery {
    async fn resolve_field(&self, _: &Context<'_>) -> ServerResult<Option<Value>> {
        Ok(None)
    }
}

impl ObjectType for PublicQuery {}

fn remove_private_fields(registry: &mut Registry) {
    registry.directives.remove("access");
    for kind in registry.types.values_mut() {
        let MetaType::Object { name, fields, .. } = kind else { continue };
        fields.retain(|key, field: &mut MetaField| {
            let is_public = Access::of_field(field).is_none_or(|rule| rule == Access::Anyone);
            field.directive_invocations.clear();
            is_public && !PERSONAL_FIELDS.contains(&(name.as_str(), key.as_str()))
        });
    }
}

/// Leaves in each interface only the types that some field returns, since `Node` would keep every private type.
fn narrow_interfaces(registry: &mut Registry) {
    let mut reached = FxHashSet::default();
    let mut open = Vec::from_iter(registry.subscription_type.iter().chain([&registry.query_type]).cloned());
    while let Some(name) = open.pop() {
        if let Some(MetaType::Object { fields, .. }) = registry.types.get(&name)
            && reached.insert(name)
        {
            open.extend(fields.values().map(|field| MetaTypeName::concrete_typename(&field.ty).to_owned()));
        }
    }
    for kind in registry.types.values_mut() {
        if let MetaType::Interface { possible_types, .. } = kind {
            possible_types.retain(|name| reached.contains(name));
        }
    }
}
