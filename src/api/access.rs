//! Access rules.
//!
//! A field states its rule with `#[graphql(directive = access::apply(Access::Clerk))]`. The directive shows in the
//! schema and is also what is enforced, so the two cannot differ.

use std::borrow::Cow;

use async_graphql::parser::types::Field;
use async_graphql::registry::{MetaField, Registry};
use async_graphql::resolver_utils::{ContainerType, resolve_container};
use async_graphql::{
    Context, ContextSelectionSet, Enum, InputType, ObjectType, OutputType, Positioned, ServerResult, TypeDirective,
    Value,
};
use stemma_circulation::accounts::Role;

use crate::connection;
use crate::context::RequestContext;
use crate::error::{ApiError, Result};
use crate::mutation_runner::MutationRunner;

/// Who may use a field.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
pub enum Access {
    /// Anyone, signed in or not.
    Anyone,
    /// Anyone who is signed in.
    SignedIn,
    /// Only patrons.
    Patron,
    /// Every member of staff, in any role.
    Staff,
    /// Clerks, librarians and admins.
    Clerk,
    /// Catalogers, librarians and admins.
    Cataloger,
    /// Librarians and admins.
    Librarian,
    /// Only admins.
    Admin,
}

/// Who may use the field. Anyone else gets the error UNAUTHENTICATED or FORBIDDEN.
#[TypeDirective(location = "FieldDefinition")]
pub fn access(#[graphql(desc = "The users who may use the field.")] to: Access) {}

impl Access {
    pub fn of_field(field: &MetaField) -> Option<Self> {
        let directive = field.directive_invocations.iter().find(|directive| directive.name == "access")?;
        Self::parse(directive.args.get("to").cloned()).ok()
    }

    /// Fails unless the rule allows the caller.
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

    /// Resolves a nullable field if the rule allows the caller. A failure nulls only that field.
    pub async fn guard<T>(
        self,
        request: &RequestContext,
        value: impl Future<Output = Result<Option<T>>>,
    ) -> Option<Result<T>> {
        if let Err(error) = self.admit(request) {
            return Some(Err(error));
        }
        value.await.transpose()
    }
}

/// Enforces the rule of the field of `T` that is being resolved. A field with no rule is denied. Every private field
/// below the roots must call this first.
pub fn check<T: OutputType>(ctx: &Context<'_>) -> Result<()> {
    let rule = field_definition::<T>(ctx).and_then(Access::of_field);
    rule.ok_or_else(|| ApiError::Forbidden("Nobody has been granted this.".into()))?.admit(RequestContext::of(ctx))
}

/// Returns the schema's definition of the field of `T` that is being resolved.
fn field_definition<'a, T: OutputType>(ctx: &Context<'a>) -> Option<&'a MetaField> {
    ctx.schema_env.registry.types.get(&*T::type_name())?.field_by_name(&ctx.item.node.name.node)
}

/// A root of the schema. It enforces each field's rule, so its resolvers need not.
pub enum Root<T> {
    /// A field with no rule is public.
    Query(T),
    /// A field with no rule is denied.
    Mutation(T),
}

impl<T: ObjectType> ContainerType for Root<T> {
    async fn resolve_field(&self, ctx: &Context<'_>) -> ServerResult<Option<Value>> {
        let fields = match self {
            Self::Query(fields) => fields,
            Self::Mutation(fields) => {
                let resolve = Box::pin(fields.resolve_field(ctx));
                return Ok(Some(MutationRunner::run(ctx, check::<T>, resolve).await));
            }
        };
        let field = field_definition::<T>(ctx);
        let allowed = field.and_then(Access::of_field).map_or(Ok(()), |rule| rule.admit(RequestContext::of(ctx)));
        let Err(error) = allowed else { return fields.resolve_field(ctx).await };
        let error = ctx.set_error_path(async_graphql::Error::from(error).into_server_error(ctx.item.pos));
        // A nullable field fails alone, and its siblings keep their values.
        if field.is_some_and(|field| field.ty.ends_with('!')) {
            return Err(error);
        }
        ctx.add_error(error);
        Ok(Some(Value::Null))
    }
}

impl<T: ObjectType> OutputType for Root<T> {
    fn type_name() -> Cow<'static, str> {
        T::type_name()
    }

    fn create_type_info(registry: &mut Registry) -> String {
        let name = T::create_type_info(registry);
        connection::declare_arguments(registry);
        name
    }

    async fn resolve(&self, ctx: &ContextSelectionSet<'_>, _: &Positioned<Field>) -> ServerResult<Value> {
        resolve_container(ctx, self).await
    }
}

impl<T: ObjectType> ObjectType for Root<T> {}
