//! Signing in and out, and one's own password and tokens.

use async_graphql::{Context, ID, InputObject, Object};
use chrono::{DateTime, Utc};

use super::types::Account;
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{Payload, payload};
use stemma_circulation::accounts::TokenId;

#[derive(Default)]
pub struct SessionMutation;

#[Object]
impl SessionMutation {
    /// Signs in. A patron's username is the card number.
    #[graphql(directive = access::apply(Access::Anyone))]
    async fn session_create(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Who is signing in.")] input: SessionCreateInput,
    ) -> Result<SessionCreatePayload> {
        let request = RequestContext::of(context);
        let signed_in = request.accounts.sign_in(&input.username, &input.password, request.address).await;
        Payload::of(signed_in.map(|(account, issued)| (issued.secret, issued.expires_at, Account(account))))
    }

    /// Signs out, by revoking the token that came with the request.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn session_delete(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "How far to sign out.")] input: Option<SessionDeleteInput>,
    ) -> Result<SessionDeletePayload> {
        let request = RequestContext::of(context);
        let everywhere = input.and_then(|input| input.everywhere).unwrap_or(false);
        Payload::of(request.accounts.sign_out(&*request.caller()?, everywhere).await)
    }

    /// Changes your own password, and revokes all your other tokens.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn password_change(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The two passwords.")] input: PasswordChangeInput,
    ) -> Result<PasswordChangePayload> {
        let request = RequestContext::of(context);
        let (caller, current, new) = (request.caller()?, &input.current_password, &input.new_password);
        Payload::of(request.accounts.change_password(&caller, current, new, request.address).await.map(Account))
    }

    /// Revokes a token of your own, or of an account that you manage.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn token_revoke(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Which token.")] input: TokenRevokeInput,
    ) -> Result<TokenRevokePayload> {
        let request = RequestContext::of(context);
        Payload::of(request.accounts.revoke(&*request.caller()?, TokenId::parse(&input.token_id)).await.map(Account))
    }
}

/// A username and its password.
#[derive(InputObject)]
struct SessionCreateInput {
    /// In any case.
    username: String,
    /// The account's password.
    #[graphql(secret)]
    password: String,
}

/// How far to sign out.
#[derive(InputObject)]
struct SessionDeleteInput {
    /// Also end the account's other sessions. Its other tokens from the command line stay.
    everywhere: Option<bool>,
}

/// The password that you have, and the one that you want.
#[derive(InputObject)]
struct PasswordChangeInput {
    /// A wrong one counts as a failed sign-in.
    #[graphql(secret)]
    current_password: String,
    /// At least 8 characters.
    #[graphql(secret)]
    new_password: String,
}

/// A token to revoke.
#[derive(InputObject)]
struct TokenRevokeInput {
    /// From `Account.tokens`.
    token_id: ID,
}

payload! {
    /// The outcome of signing in.
    SessionCreatePayload {
        /// Send it as the header `Authorization: Bearer TOKEN`. It is not shown again.
        token: String,
        /// When the token stops working.
        expires_at: DateTime<Utc>,
        /// Who signed in.
        account: Account,
    }

    /// The outcome of signing out.
    SessionDeletePayload {
        /// How many tokens were revoked.
        revoked_count: u64,
    }

    /// The outcome of changing a password.
    PasswordChangePayload {
        /// Your account.
        account: Account,
    }

    /// The outcome of revoking a token.
    TokenRevokePayload {
        /// Whose token it was.
        account: Account,
    }
}
