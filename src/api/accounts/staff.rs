//! Managing the staff's accounts.

use async_graphql::{Context, ID, InputObject, MaybeUndefined, Object};

use super::types::{Account, Role};
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{Payload, payload};
use stemma_circulation::accounts::{AccountId, Profile, ProfileChange};
use stemma_circulation::tables::Branch;

#[derive(Default)]
pub struct StaffMutation;

#[Object]
impl StaffMutation {
    /// Makes a staff account. An admin can make any, and a librarian a clerk's or a cataloger's.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn staff_create(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The new account.")] input: StaffCreateInput,
    ) -> Result<StaffCreatePayload> {
        let request = RequestContext::of(context);
        let StaffCreateInput { username, name, role, branch_code, password } = input;
        let name = name.unwrap_or_else(|| username.clone());
        let created = async {
            let branch_code = Branch::spelling(request.sql(), branch_code).await?;
            let profile = Profile { username, name, role: role.into(), branch_code };
            Result::<Account>::Ok(Account(
                request.accounts.create_staff(&*request.caller()?, profile, &password).await?,
            ))
        };
        Payload::of(created.await)
    }

    /// Changes a staff account that you manage. A new role holds at once, for its present tokens too.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn staff_update(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to change.")] input: StaffUpdateInput,
    ) -> Result<StaffUpdatePayload> {
        let request = RequestContext::of(context);
        let StaffUpdateInput { account_id, username, name, role, branch_code } = input;
        let (caller, id) = (request.caller()?, AccountId::parse(&account_id));
        let updated = async {
            let branch_code = match branch_code.into() {
                Some(code) => Some(Branch::spelling(request.sql(), code).await?),
                None => None,
            };
            let change = ProfileChange { username, name, role: role.map(Into::into), branch_code };
            request.accounts.update_staff(&caller, id, change).await.map(Account)
        };
        Payload::of(updated.await)
    }

    /// Bars a staff account that you manage from signing in, and revokes its tokens.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn staff_disable(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Which account.")] input: StaffDisableInput,
    ) -> Result<StaffDisablePayload> {
        Payload::of(set_disabled(RequestContext::of(context), &input.account_id, true).await)
    }

    /// Lets a disabled staff account that you manage sign in again.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn staff_enable(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Which account.")] input: StaffEnableInput,
    ) -> Result<StaffEnablePayload> {
        Payload::of(set_disabled(RequestContext::of(context), &input.account_id, false).await)
    }

    /// Gives another staff account that you manage a new password. It revokes the account's tokens, and forgives its
    /// failed sign-ins.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn staff_password_reset(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The account and its new password.")] input: StaffPasswordResetInput,
    ) -> Result<StaffPasswordResetPayload> {
        let request = RequestContext::of(context);
        let (caller, id) = (request.caller()?, AccountId::parse(&input.account_id));
        Payload::of(request.accounts.reset_password(&caller, id, &input.password).await.map(Account))
    }
}

async fn set_disabled(request: &RequestContext, id: &ID, is_disabled: bool) -> Result<Account> {
    Ok(Account(request.accounts.set_disabled(&*request.caller()?, AccountId::parse(id), is_disabled).await?))
}

/// A new staff account.
#[derive(InputObject)]
struct StaffCreateInput {
    /// The name to sign in with. No other account may have it, in any case.
    username: String,
    /// The name to show. The default is the username.
    name: Option<String>,
    /// Any but `PATRON`.
    role: Role,
    /// The code of the one branch that it belongs to. A librarian who has a branch must give that one.
    branch_code: Option<String>,
    /// At least 8 characters.
    #[graphql(secret)]
    password: String,
}

/// Changes to a staff account. What is left out stays as it is.
#[derive(InputObject)]
struct StaffUpdateInput {
    /// The account's id.
    account_id: ID,
    /// The name to sign in with.
    username: Option<String>,
    /// The name to show.
    name: Option<String>,
    /// Any but `PATRON`.
    role: Option<Role>,
    /// The code of its branch, or null for none.
    branch_code: MaybeUndefined<String>,
}

/// A staff account to disable.
#[derive(InputObject)]
struct StaffDisableInput {
    /// The account's id.
    account_id: ID,
}

/// A staff account to enable.
#[derive(InputObject)]
struct StaffEnableInput {
    /// The account's id.
    account_id: ID,
}

/// A staff account and its new password.
#[derive(InputObject)]
struct StaffPasswordResetInput {
    /// The account's id.
    account_id: ID,
    /// At least 8 characters.
    #[graphql(secret)]
    password: String,
}

payload! {
    /// The outcome of making a staff account.
    StaffCreatePayload {
        /// The new account.
        account: Account,
    }

    /// The outcome of changing a staff account.
    StaffUpdatePayload {
        /// The account as it now is.
        account: Account,
    }

    /// The outcome of disabling a staff account.
    StaffDisablePayload {
        /// The disabled account.
        account: Account,
    }

    /// The outcome of enabling a staff account.
    StaffEnablePayload {
        /// The enabled account.
        account: Account,
    }

    /// The outcome of resetting a staff account's password.
    StaffPasswordResetPayload {
        /// The account that has the new password.
        account: Account,
    }
}
