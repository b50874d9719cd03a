//! Creating, changing, deleting and restoring branches.

use async_graphql::{Context, ID, InputObject, MaybeUndefined, Object, SimpleObject};
use stemma_circulation::branches::parse_time_zone;
use stemma_circulation::tables;
use stemma_circulation::versions::EditTarget;

use super::branches::{Branch, ClosedDays, OpeningHours};
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::scalars::{GraphqlValue, ParseId, set_if_given, set_or_clear};

#[derive(Default)]
pub struct BranchMutation;

#[Object]
impl BranchMutation {
    /// Creates a branch. It is open every day until it is given a calendar.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn branch_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The branch to create.")] input: BranchCreateInput,
    ) -> Result<BranchCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = async {
            let mut branch = tables::Branch { time_zone: parse_time_zone(&input.time_zone)?, ..Default::default() };
            input.fill(&mut branch);
            request.circulation.create(&caller, branch).await
        }
        .await;
        let (branch, errors) = split_refusals(outcome)?;
        Ok(BranchCreatePayload { branch: branch.map(Branch), errors })
    }

    /// Changes a branch or its calendar. Open loans keep their due days.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn branch_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The branch and its changes.")] input: BranchUpdateInput,
    ) -> Result<BranchUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let target = EditTarget { id: input.branch_id.parse_id(), version: input.version.clone() };
        let outcome = async {
            let time_zone = input.time_zone.as_deref().map(parse_time_zone).transpose()?;
            let change = |branch: &mut tables::Branch| {
                branch.time_zone = time_zone.unwrap_or(branch.time_zone);
                input.apply(branch);
            };
            request.circulation.update(&caller, target, "branchId", change).await
        }
        .await;
        let (branch, errors) = split_refusals(outcome)?;
        Ok(BranchUpdatePayload { branch: branch.map(Branch), errors })
    }

    /// Deletes a branch with its floors, rooms and shelves. It is refused while loans, holds or debts are open.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn branch_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The branch to delete, and where its copies go.")] input: BranchDeleteInput,
    ) -> Result<BranchDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request
            .circulation
            .delete_branch(&caller, input.branch_id.parse_id(), input.move_copies_to_id.parse_id())
            .await;
        let (branch, errors) = split_refusals(outcome)?;
        Ok(BranchDeletePayload { branch: branch.map(Branch), errors })
    }

    /// Restores a deleted branch, with its shelves and the copies that have not been shelved elsewhere.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn branch_restore(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The branch to restore.")] input: BranchRestoreInput,
    ) -> Result<BranchRestorePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request.circulation.restore_branch(&caller, input.branch_id.parse_id()).await;
        let (branch, errors) = split_refusals(outcome)?;
        Ok(BranchRestorePayload { branch: branch.map(Branch), errors })
    }
}

/// The result of `branchCreate`.
#[derive(SimpleObject)]
pub struct BranchCreatePayload {
    /// The new branch.
    branch: Option<Branch>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The result of `branchUpdate`.
#[derive(SimpleObject)]
pub struct BranchUpdatePayload {
    /// The changed branch.
    branch: Option<Branch>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The branch to delete, and where its copies go.
#[derive(InputObject)]
pub struct BranchDeleteInput {
    /// The branch's id.
    branch_id: ID,
    /// The branch that takes over the copies, unshelved. It is required if there are any.
    move_copies_to_id: Option<ID>,
}

/// The result of `branchDelete`.
#[derive(SimpleObject)]
pub struct BranchDeletePayload {
    /// The deleted branch, which can be restored for 30 days.
    branch: Option<Branch>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The branch to restore.
#[derive(InputObject)]
pub struct BranchRestoreInput {
    /// The id of a branch in `deletedBranches`.
    branch_id: ID,
}

/// The result of `branchRestore`.
#[derive(SimpleObject)]
pub struct BranchRestorePayload {
    /// The restored branch.
    branch: Option<Branch>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The branch to create.
#[derive(InputObject)]
pub struct BranchCreateInput {
    /// A short code that no other branch has, ignoring case.
    code: String,
    /// The branch's display name.
    name: String,
    /// All of the branch's closures. They replace any that it has.
    closed_days: Option<Vec<ClosedDays>>,
    /// The branch's postal address.
    address: Option<String>,
    /// The region that the branch is in.
    region_id: Option<ID>,
    /// The hours for the whole week. Without them the branch is open every day.
    opening_hours: Option<Vec<OpeningHours>>,
    /// An IANA time zone, such as `Europe/Lisbon`.
    time_zone: String,
}

impl BranchCreateInput {
    fn fill(self, branch: &mut tables::Branch) {
        branch.code = self.code;
        branch.name = self.name;
        set_if_given(&mut branch.closed_days, self.closed_days);
        branch.address = self.address;
        branch.region_id = self.region_id.parse_id();
        branch.opening_hours = GraphqlValue::from_graphql(self.opening_hours);
    }
}

/// Changes to a branch. A field that is left out stays as it is, and null clears one that can be empty.
#[derive(InputObject)]
pub struct BranchUpdateInput {
    /// The branch to change.
    branch_id: ID,
    /// A short code that no other branch has, ignoring case.
    code: Option<String>,
    /// The branch's display name.
    name: Option<String>,
    /// All of the branch's closures. They replace any that it has.
    closed_days: Option<Vec<ClosedDays>>,
    /// The branch's postal address.
    address: MaybeUndefined<String>,
    /// The region that the branch is in.
    region_id: MaybeUndefined<ID>,
    /// The hours for the whole week. Without them the branch is open every day.
    opening_hours: MaybeUndefined<Vec<OpeningHours>>,
    /// An IANA time zone, such as `Europe/Lisbon`. Open loans keep their due times.
    time_zone: Option<String>,
    /// The `version` that the edit is based on. If there has been a change since, the edit is refused with `CONFLICT`.
    version: Option<String>,
}

impl BranchUpdateInput {
    fn apply(self, branch: &mut tables::Branch) {
        set_if_given(&mut branch.code, self.code);
        set_if_given(&mut branch.name, self.name);
        set_if_given(&mut branch.closed_days, self.closed_days);
        set_or_clear(&mut branch.address, self.address);
        set_or_clear(&mut branch.region_id, self.region_id);
        set_or_clear(&mut branch.opening_hours, self.opening_hours);
    }
}
