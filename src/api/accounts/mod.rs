//! Accounts, sessions and staff.

mod session;
mod staff;
mod types;

use async_graphql::{Context, ID, Object};

pub use session::SessionMutation;
pub use staff::StaffMutation;

use super::access::{Access, access};
use super::connection::Paging;
use super::context::RequestContext;
use super::error::Result;
use super::listed::Listed;
use stemma_circulation::accounts::AccountId;
use types::{Account, Role};

#[derive(Default)]
pub struct AccountQuery;

#[Object]
impl AccountQuery {
    /// The account whose token came with the request. Null if none came.
    #[graphql(directive = access::apply(Access::Anyone))]
    async fn viewer(&self, context: &Context<'_>) -> Option<Account> {
        RequestContext::of(context).caller().ok().map(|caller| Account(caller.account.clone()))
    }

    /// The staff's accounts, by username. For librarians and admins.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn staff(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Only those with exactly this role.")] role: Option<Role>,
        #[graphql(desc = "Only those of the branch with this code.")] branch_code: Option<String>,
        #[graphql(desc = "Only those that are disabled, or only those that are not.")] is_disabled: Option<bool>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Listed<Account>> {
        let (request, paging) = (RequestContext::of(context), Paging::new(first, after)?);
        let staff = request.loaders.staff.load_one(()).await?.unwrap_or_default();
        let wanted = staff.iter().filter(|account| {
            role.is_none_or(|role| account.profile.role == role.into())
                && (branch_code.is_none() || account.profile.branch_code == branch_code)
                && is_disabled.is_none_or(|is_disabled| account.is_disabled == is_disabled)
        });
        Listed::page(request, &paging, wanted.map(|it| (it.id, Account(it.clone()))), AccountId::parse)
    }

    /// One staff account. For librarians and admins.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn staff_member(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The account's id.")] id: ID,
    ) -> Option<Result<Account>> {
        let id = AccountId::parse(&id)?;
        let staff = RequestContext::of(context).loaders.staff.load_one(()).await;
        staff.map(|staff| staff?.iter().find(|account| account.id == id).cloned().map(Account)).transpose()
    }
}
