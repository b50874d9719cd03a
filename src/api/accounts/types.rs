//! An account and its tokens.

use async_graphql::{Context, Enum, ID, Object, SimpleObject};
use chrono::{DateTime, Utc};

use crate::access::{Access, access, check};
use crate::connection::Paging;
use crate::context::RequestContext;
use crate::error::Result;
use crate::listed::Listed;
use stemma_circulation::accounts::{self, Caller, TokenId};

/// What an account may do.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "accounts::Role")]
pub enum Role {
    /// A reader with a card.
    Patron,
    /// Staff who work at the desk.
    Clerk,
    /// Staff who describe and link works.
    Cataloger,
    /// All that a clerk and a cataloger can, and manages their accounts.
    Librarian,
    /// All that a librarian can, and manages every account.
    Admin,
}

#[derive(Clone)]
pub struct Account(pub accounts::Account);

/// Someone who can sign in, or a program that holds a token. It is private, so `node` does not find it.
#[Object]
impl Account {
    /// Opaque, and never reused.
    async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The name to sign in with, in any case. A patron's is the card number.
    async fn username(&self) -> &str {
        &self.0.profile.username
    }

    /// The name to show.
    async fn name(&self) -> &str {
        &self.0.profile.name
    }

    /// The role that it was given.
    async fn role(&self) -> Role {
        self.0.profile.role.into()
    }

    /// That role, and every role that it includes.
    async fn roles(&self) -> Vec<Role> {
        accounts::Role::ALL.into_iter().filter(|role| self.0.profile.role.includes(*role)).map(Role::from).collect()
    }

    /// The code of the one branch that a staff account belongs to, if any.
    async fn branch_code(&self) -> Option<&str> {
        self.0.profile.branch_code.as_deref()
    }

    /// Whether it is barred from signing in.
    async fn is_disabled(&self) -> bool {
        self.0.is_disabled
    }

    /// False for an account that works by token alone.
    async fn has_password(&self) -> bool {
        self.0.has_password()
    }

    /// When it was made.
    async fn created_at(&self) -> DateTime<Utc> {
        self.0.created_at
    }

    /// Its valid tokens, newest first. For its owner, and whoever manages it.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn tokens(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Option<Result<Listed<Token>>> {
        let page = async {
            check::<Self>(context)?;
            let request = RequestContext::of(context);
            let (caller, paging) = (request.caller()?, Paging::new(first, after)?);
            caller.oversee(&self.0)?;
            let tokens = request.loaders.tokens.load_one(self.0.id).await?.unwrap_or_default();
            Listed::page(request, &paging, tokens.iter().map(|it| (it.id, Token::new(it, &caller))), TokenId::parse)
        };
        Some(page.await)
    }
}

/// What is known of a bearer token. Its secret is shown once, when it is made, and is not kept.
#[derive(Clone, SimpleObject)]
pub struct Token {
    /// For `tokenRevoke`.
    id: ID,
    /// True if it came from `sessionCreate`, and false if from `stemma token create`.
    is_session: bool,
    /// Whether it came with this request.
    is_current: bool,
    /// When it was made.
    created_at: DateTime<Utc>,
    /// When it stops working.
    expires_at: DateTime<Utc>,
}

impl Token {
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
