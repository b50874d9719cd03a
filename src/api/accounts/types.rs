//! An account and its tokens.

use async_graphql::{Context, Enum, ID, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_circulation::accounts::{self, Caller, TokenId};

use crate::access::{Access, access, check};
use crate::connection::{Connection, Paging};
use crate::context::RequestContext;
use crate::error::Result;

/// What an account may do.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "accounts::Role")]
pub enum Role {
    /// A reader who has a card.
    Patron,
    /// A member of staff who works at the desk.
    Clerk,
    /// A member of staff who describes and links works.
    Cataloger,
    /// A member of staff who can do all that clerks and catalogers can, and manages their accounts.
    Librarian,
    /// A member of staff who can do all that a librarian can, and manages every account.
    Admin,
}

#[derive(Clone)]
pub struct Account(pub accounts::Account);

/// Someone who can sign in, or a program that holds a token. Only its owner and librarians may see it.
#[Object]
impl Account {
    /// The account's id, which is opaque and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The name to sign in with, in upper or lower case. A patron's username is the card number.
    async fn username(&self) -> &str {
        &self.0.profile.username
    }

    /// The account's display name.
    async fn name(&self) -> &str {
        &self.0.profile.name
    }

    /// The role that the account was given.
    async fn role(&self) -> Role {
        self.0.profile.role.into()
    }

    /// The account's role, and every role that this includes.
    async fn roles(&self) -> Vec<Role> {
        accounts::Role::ALL.into_iter().filter(|role| self.0.profile.role.includes(*role)).map(Role::from).collect()
    }

    /// The code of the one branch that a staff account belongs to, if any.
    async fn branch_code(&self) -> Option<&str> {
        self.0.profile.branch_code.as_deref()
    }

    /// Whether the account is barred from signing in.
    async fn is_disabled(&self) -> bool {
        self.0.is_disabled
    }

    /// Whether the account has a password. One that has none works only by token.
    async fn has_password(&self) -> bool {
        self.0.has_password()
    }

    /// When the account was created.
    async fn created_at(&self) -> DateTime<Utc> {
        self.0.created_at
    }

    /// The account's valid tokens, newest first. Its owner and whoever manages it may see them.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn tokens(&self, ctx: &Context<'_>) -> Option<Result<Connection<Token>>> {
        let page = async {
            check::<Self>(ctx)?;
            let request = RequestContext::of(ctx);
            let caller = request.caller()?;
            let paging = Paging::of(ctx)?;
            caller.ensure_owns_or_manages(&self.0)?;
            let tokens = request.loaders.tokens.load_one(self.0.id).await?.unwrap_or_default();
            Connection::from_values(
                request,
                &paging,
                tokens.iter().map(|it| (it.id, Token::new(it, &caller))),
                TokenId::parse,
            )
        };
        Some(page.await)
    }
}

/// A bearer token, without its secret. The secret is shown once, when the token is issued, and is not stored.
#[derive(Clone, SimpleObject)]
pub struct Token {
    /// The token's id, for `tokenRevoke`.
    #[graphql(owned)]
    pub id: ID,
    /// Whether the token came from `sessionCreate`, and not from `stemma token create`.
    is_session: bool,
    /// Whether the token came with this request.
    is_current: bool,
    /// When the token was issued.
    created_at: DateTime<Utc>,
    /// When the token stops working.
    expires_at: DateTime<Utc>,
}

impl Account {
    /// Returns the accounts that the caller may see: their own, and for a librarian those of all staff.
    pub async fn all_visible(request: &RequestContext) -> Result<Vec<Self>> {
        let mut accounts = vec![Self(request.caller()?.account.clone())];
        if Access::Librarian.admit(request).is_ok() {
            let staff = request.loaders.staff.load_one(()).await?.unwrap_or_default();
            accounts.extend(staff.iter().cloned().map(Self));
        }
        Ok(accounts)
    }
}

impl Token {
    /// Finds a valid token of an account that the caller owns or manages.
    pub async fn find(request: &RequestContext, id: TokenId) -> Result<Option<Self>> {
        let caller = request.caller()?;
        let accounts = Account::all_visible(request).await?.into_iter();
        let owners: Vec<_> =
            accounts.filter(|it| caller.ensure_owns_or_manages(&it.0).is_ok()).map(|it| it.0.id).collect();
        let tokens = request.loaders.tokens.load(&owners).await?;
        let found = tokens.iter().flatten().flat_map(|tokens| tokens.iter()).find(|token| token.id == id);
        Ok(found.map(|token| Self::new(token, &caller)))
    }

    fn new(token: &accounts::Token, caller: &Caller) -> Self {
        Self {
            id: token.id.into(),
            is_session: token.is_session,
            is_current: caller.is_using(token),
            created_at: token.created_at,
            expires_at: token.expires_at,
        }
    }
}
