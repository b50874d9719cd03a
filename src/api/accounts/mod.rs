//! The GraphQL types, queries and mutations for accounts, sessions and staff.

mod session;
mod staff;
mod types;

use async_graphql::{Context, ID, Object};
use stemma_circulation::accounts::AccountId;

pub use session::SessionMutation;
pub use staff::StaffMutation;

use crate::access::{Access, access};
use crate::connection::{Connection, Paging};
use crate::context::RequestContext;
use crate::error::Result;
use crate::views::record_id;
use types::Role;
pub use types::{Account, Token};

#[derive(Default)]
pub struct AccountQuery;

#[Object]
impl AccountQuery {
    /// The account whose token came with the request. It is null for an anonymous user.
    #[graphql(directive = access::apply(Access::Anyone))]
    async fn viewer(&self, ctx: &Context<'_>) -> Option<Account> {
        RequestContext::of(ctx).caller().ok().map(|caller| Account(caller.account.clone()))
    }

    /// The staff accounts, by username.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn staff(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only the accounts with exactly this role.")] role: Option<Role>,
        #[graphql(desc = "Only the accounts of the branch with this code.")] branch_code: Option<String>,
        #[graphql(desc = "Only the disabled accounts if true, and only the others if false.")] is_disabled: Option<
            bool,
        >,
    ) -> Result<Connection<Account>> {
        let request = RequestContext::of(ctx);
        let paging = Paging::of(ctx)?;
        let staff = request.loaders.staff.load_one(()).await?.unwrap_or_default();
        let wanted = staff.iter().filter(|account| {
            role.is_none_or(|role| account.profile.role == role.into())
                && (branch_code.is_none() || account.profile.branch_code == branch_code)
                && is_disabled.is_none_or(|is_disabled| account.is_disabled == is_disabled)
        });
        Connection::from_values(request, &paging, wanted.map(|it| (it.id, Account(it.clone()))), AccountId::parse)
    }

    /// One staff account, by its id.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn staff_member(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The account's id.")] id: ID,
    ) -> Option<Result<Account>> {
        let id = AccountId::parse(record_id(&id))?;
        let staff = RequestContext::of(ctx).loaders.staff.load_one(()).await;
        match staff {
            Ok(staff) => staff?.iter().find(|account| account.id == id).map(|account| Ok(Account(account.clone()))),
            Err(error) => Some(Err(error)),
        }
    }
}
