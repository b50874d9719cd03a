//! Managing staff accounts.

use async_graphql::{Context, ID, InputObject, MaybeUndefined, Object, SimpleObject};
use stemma_circulation::accounts::{AccountId, Profile, ProfileChange};

use super::types::{Account, Role};
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::views::record_id;

#[derive(Default)]
pub struct StaffMutation;

#[Object]
impl StaffMutation {
    /// Creates a staff account. An admin can create any, and a librarian a clerk's or a cataloger's.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn staff_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The staff account to create.")] input: StaffCreateInput,
    ) -> Result<StaffCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let profile = Profile {
            name: input.name.unwrap_or_else(|| input.username.clone()),
            username: input.username,
            role: input.role.into(),
            branch_code: input.branch_code,
        };
        let outcome = request.accounts.create_staff(&caller, profile, &input.password).await;
        let (account, errors) = split_refusals(outcome)?;
        Ok(StaffCreatePayload { account: account.map(Account), errors })
    }

    /// Changes a staff account that you manage. A new role applies at once, to its present tokens too.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn staff_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Changes to a staff account. A field that is left out stays as it is.")]
        input: StaffUpdateInput,
    ) -> Result<StaffUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let change = ProfileChange {
            username: input.username,
            name: input.name,
            role: input.role.map(Into::into),
            branch_code: input.branch_code.into(),
        };
        let outcome =
            request.accounts.update_staff(&caller, AccountId::parse(record_id(&input.account_id)), change).await;
        let (account, errors) = split_refusals(outcome)?;
        Ok(StaffUpdatePayload { account: account.map(Account), errors })
    }

    /// Bars a staff account that you manage from signing in, and revokes its tokens.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn staff_disable(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The staff account to disable.")] input: StaffDisableInput,
    ) -> Result<StaffDisablePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request.accounts.disable_staff(&caller, AccountId::parse(record_id(&input.account_id))).await;
        let (account, errors) = split_refusals(outcome)?;
        Ok(StaffDisablePayload { account: account.map(Account), errors })
    }

    /// Lets a disabled staff account that you manage sign in again.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn staff_enable(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The staff account to enable.")] input: StaffEnableInput,
    ) -> Result<StaffEnablePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request.accounts.enable_staff(&caller, AccountId::parse(record_id(&input.account_id))).await;
        let (account, errors) = split_refusals(outcome)?;
        Ok(StaffEnablePayload { account: account.map(Account), errors })
    }

    /// Gives another staff account that you manage a new password. This revokes the account's tokens, and clears its
    /// failed sign-ins.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn staff_password_reset(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "A staff account and its new password.")] input: StaffPasswordResetInput,
    ) -> Result<StaffPasswordResetPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = AccountId::parse(record_id(&input.account_id));
        let outcome = request.accounts.reset_password(&caller, id, &input.password).await;
        let (account, errors) = split_refusals(outcome)?;
        Ok(StaffPasswordResetPayload { account: account.map(Account), errors })
    }
}

/// The staff account to create.
#[derive(InputObject)]
pub struct StaffCreateInput {
    /// The name to sign in with. No other account may have it, ignoring case.
    username: String,
    /// The display name. The default is the username.
    name: Option<String>,
    /// The account's role, which cannot be `PATRON`.
    role: Role,
    /// The code of the one branch that the account belongs to. A librarian who has a branch must give that one.
    branch_code: Option<String>,
    /// The account's password, of at least 8 characters.
    #[graphql(secret)]
    password: String,
}

/// The result of `staffCreate`.
#[derive(SimpleObject)]
pub struct StaffCreatePayload {
    /// The new account.
    account: Option<Account>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// Changes to a staff account. A field that is left out stays as it is.
#[derive(InputObject)]
pub struct StaffUpdateInput {
    /// The account's id.
    account_id: ID,
    /// The name to sign in with.
    username: Option<String>,
    /// The display name.
    name: Option<String>,
    /// The account's role, which cannot be `PATRON`.
    role: Option<Role>,
    /// The code of the account's branch, or null for none.
    branch_code: MaybeUndefined<String>,
}

/// The result of `staffUpdate`.
#[derive(SimpleObject)]
pub struct StaffUpdatePayload {
    /// The changed account.
    account: Option<Account>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The staff account to disable.
#[derive(InputObject)]
pub struct StaffDisableInput {
    /// The account's id.
    account_id: ID,
}

/// The result of `staffDisable`.
#[derive(SimpleObject)]
pub struct StaffDisablePayload {
    /// The disabled account.
    account: Option<Account>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The staff account to enable.
#[derive(InputObject)]
pub struct StaffEnableInput {
    /// The account's id.
    account_id: ID,
}

/// The result of `staffEnable`.
#[derive(SimpleObject)]
pub struct StaffEnablePayload {
    /// The enabled account.
    account: Option<Account>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// A staff account and its new password.
#[derive(InputObject)]
pub struct StaffPasswordResetInput {
    /// The account's id.
    account_id: ID,
    /// The new password, of at least 8 characters.
    #[graphql(secret)]
    password: String,
}

/// The result of `staffPasswordReset`.
#[derive(SimpleObject)]
pub struct StaffPasswordResetPayload {
    /// The account that has the new password.
    account: Option<Account>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
