//! Signing in and out, and one's own password and tokens.

use async_graphql::{Context, ID, InputObject, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_circulation::accounts::{SignOutScope, TokenId};

use super::types::Account;
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};

#[derive(Default)]
pub struct SessionMutation;

#[Object]
impl SessionMutation {
    /// Signs in. A patron's username is the card number.
    #[graphql(directive = access::apply(Access::Anyone))]
    async fn session_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "A username and its password.")] input: SessionCreateInput,
    ) -> Result<SessionCreatePayload> {
        let request = RequestContext::of(ctx);
        let outcome = request.accounts.sign_in(&input.username, &input.password, request.address).await;
        let (session, errors) = split_refusals(outcome)?;
        let Some((account, token)) = session else {
            return Ok(SessionCreatePayload { token: None, expires_at: None, account: None, errors });
        };
        Ok(SessionCreatePayload {
            token: Some(token.secret),
            expires_at: Some(token.expires_at),
            account: Some(Account(account)),
            errors,
        })
    }

    /// Signs out, by revoking the token that came with the request.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn session_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The sessions to end.")] input: Option<SessionDeleteInput>,
    ) -> Result<SessionDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let scope = match input.and_then(|input| input.everywhere) {
            Some(true) => SignOutScope::AllSessions,
            _ => SignOutScope::ThisToken,
        };
        let outcome = request.accounts.sign_out(&caller, scope).await;
        let (revoked_count, errors) = split_refusals(outcome)?;
        Ok(SessionDeletePayload { revoked_count, errors })
    }

    /// Changes your own password, and revokes all your other tokens.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn password_change(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Your current password and the new one.")] input: PasswordChangeInput,
    ) -> Result<PasswordChangePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let PasswordChangeInput { current_password, new_password } = &input;
        let outcome = request.accounts.change_password(&caller, current_password, new_password, request.address).await;
        let (account, errors) = split_refusals(outcome)?;
        Ok(PasswordChangePayload { account: account.map(Account), errors })
    }

    /// Revokes a token of your own, or of an account that you manage.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn token_revoke(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The token to revoke.")] input: TokenRevokeInput,
    ) -> Result<TokenRevokePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request.accounts.revoke(&caller, TokenId::parse(&input.token_id)).await;
        let (account, errors) = split_refusals(outcome)?;
        Ok(TokenRevokePayload { account: account.map(Account), errors })
    }
}

/// A username and its password.
#[derive(InputObject)]
pub struct SessionCreateInput {
    /// The account's username, in upper or lower case.
    username: String,
    /// The account's password.
    #[graphql(secret)]
    password: String,
}

/// The result of `sessionCreate`.
#[derive(SimpleObject)]
pub struct SessionCreatePayload {
    /// The token to send in the header `Authorization: Bearer TOKEN`. It is not shown again.
    token: Option<String>,
    /// When the token stops working.
    expires_at: Option<DateTime<Utc>>,
    /// The account that signed in.
    account: Option<Account>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The sessions to end.
#[derive(InputObject)]
pub struct SessionDeleteInput {
    /// Whether to also end the account's other sessions. Its tokens from the command line stay.
    everywhere: Option<bool>,
}

/// The result of `sessionDelete`.
#[derive(SimpleObject)]
pub struct SessionDeletePayload {
    /// The number of tokens that were revoked.
    revoked_count: Option<u64>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// Your current password and the new one.
#[derive(InputObject)]
pub struct PasswordChangeInput {
    /// Your current password. A wrong one counts as a failed sign-in.
    #[graphql(secret)]
    current_password: String,
    /// The new password, of at least 8 characters.
    #[graphql(secret)]
    new_password: String,
}

/// The result of `passwordChange`.
#[derive(SimpleObject)]
pub struct PasswordChangePayload {
    /// Your account.
    account: Option<Account>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The token to revoke.
#[derive(InputObject)]
pub struct TokenRevokeInput {
    /// The id of a token in `Account.tokens`.
    token_id: ID,
}

/// The result of `tokenRevoke`.
#[derive(SimpleObject)]
pub struct TokenRevokePayload {
    /// The account that the token belonged to.
    account: Option<Account>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
