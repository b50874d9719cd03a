//! Rules of access. A field states its rule with `#[graphql(directive = access::apply(Access::Clerk))]`, which
//! shows in the schema, and that same statement is what is enforced.

use std::borrow::Cow;

use async_graphql::parser::types::Field;
use async_graphql::registry::{MetaField, Registry};
use async_graphql::resolver_utils::{ContainerType, resolve_container};
use async_graphql::{
    Context, ContextSelectionSet, Enum, InputType, ObjectType, OutputType, Positioned, ServerResult, TypeDirective,
    Value,
};

use crate::context::RequestContext;
use crate::error::{ApiError, Result};
use stemma_circulation::accounts::Role;

/// Who may use a field.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
pub enum Access {
    /// Anyone, signed in or not.
    Anyone,
    /// Anyone who is signed in.
    SignedIn,
    /// Patrons alone.
    Patron,
    /// Every role but a patron's.
    Staff,
    /// Clerks, librarians and admins.
    Clerk,
    /// Catalogers, librarians and admins.
    Cataloger,
    /// Librarians and admins.
    Librarian,
    /// Admins alone.
    Admin,
}

/// Who may use the field. Anyone else gets the error UNAUTHENTICATED or FORBIDDEN.
#[TypeDirective(location = "FieldDefinition")]
pub fn access(#[graphql(desc = "Those who may.")] to: Access) {}

impl Access {
    fn stated_on(field: &MetaField) -> Option<Self> {
        let stated = field.directive_invocations.iter().find(|directive| directive.name == "access")?;
        Self::parse(stated.args.get("to").cloned()).ok()
    }

    pub fn admit(self, request: &RequestContext) -> Result<()> {
        if self == Self::Anyone {
            return Ok(());
        }
        let role = request.caller()?.account.profile.role;
        let (is_allowed, who) = match self {
            Self::Anyone | Self::SignedIn => return Ok(()),
            Self::Patron => (role.includes(Role::Patron), "a patron"),
            Self::Staff => (role.is_staff(), "staff"),
            Self::Clerk => (role.includes(Role::Clerk), "a clerk, a librarian or an admin"),
            Self::Cataloger => (role.includes(Role::Cataloger), "a cataloger, a librarian or an admin"),
            Self::Librarian => (role.includes(Role::Librarian), "a librarian or an admin"),
            Self::Admin => (role.includes(Role::Admin), "an admin"),
        };
        if is_allowed { Ok(()) } else { Err(ApiError::Forbidden(format!("Only {who} may do this."))) }
    }
}

/// Enforces the rule of the field of `T` that is being resolved, and denies if it states none. A private field below
/// the roots calls this first.
pub fn check<T: OutputType>(context: &Context<'_>) -> Result<()> {
    let rule = definition::<T>(context).and_then(Access::stated_on);
    rule.ok_or_else(|| ApiError::Forbidden("Nobody has been granted this.".into()))?.admit(RequestContext::of(context))
}

fn definition<'a, T: OutputType>(context: &Context<'a>) -> Option<&'a MetaField> {
    context.schema_env.registry.types.get(&*T::type_name())?.field_by_name(&context.item.node.name.node)
}

/// A root of the schema, whose rules hold without its resolvers asking.
pub enum Root<T> {
    /// A field with no rule is public.
    Query(T),
    /// A field with no rule is denied.
    Mutation(T),
}

impl<T: ObjectType> ContainerType for Root<T> {
    async fn resolve_field(&self, context: &Context<'_>) -> ServerResult<Option<Value>> {
        let request = RequestContext::of(context);
        let field = definition::<T>(context);
        let (fields, verdict) = match self {
            Self::Query(fields) => {
                (fields, field.and_then(Access::stated_on).map_or(Ok(()), |rule| rule.admit(request)))
            }
            Self::Mutation(fields) => (fields, request.begin_mutation().await.and_then(|()| check::<T>(context))),
        };
        let Err(api_error) = verdict else { return fields.resolve_field(context).await };
        let error = context.set_error_path(async_graphql::Error::from(api_error).into_server_error(context.item.pos));
        if field.is_some_and(|field| field.ty.ends_with('!')) {
            return Err(error);
        }
        context.add_error(error);
        Ok(Some(Value::Null))
    }
}

impl<T: ObjectType> OutputType for Root<T> {
    fn type_name() -> Cow<'static, str> {
        T::type_name()
    }

    fn create_type_info(registry: &mut Registry) -> String {
        T::create_type_info(registry)
    }

    async fn resolve(&self, context: &ContextSelectionSet<'_>, _: &Positioned<Field>) -> ServerResult<Value> {
        resolve_container(context, self).await
    }
}

impl<T: ObjectType> ObjectType for Root<T> {}
