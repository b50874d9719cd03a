//! Subscriptions to journals. Only staff may see them.

use async_graphql::{Context, Enum, ID, InputObject, MaybeUndefined, Object, SimpleObject};
use stemma_services::acquisitions::{self, Subscription};

use super::issues::{IssueStatus, SubscriptionIssue};
use crate::access::{Access, access};
use crate::circulation::{Branch, Vendor};
use crate::connection::Connection;
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::records::FromRow;
use crate::scalars::{Date, GraphqlValue, ParseId, set_if_given, set_or_clear};
use crate::types::Instance;

#[derive(Clone)]
pub struct JournalSubscription(pub Subscription);

impl From<Subscription> for JournalSubscription {
    fn from(row: Subscription) -> Self {
        Self(row)
    }
}

impl FromRow for JournalSubscription {
    type Row = Subscription;
}

/// A branch's subscription to a journal. It predicts the issues, up to the first that is not yet due.
#[Object]
impl JournalSubscription {
    /// The subscription's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The journal's title.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// The journal's edition, of which its issues become copies.
    async fn instance(&self, ctx: &Context<'_>) -> Result<Option<Instance>> {
        RequestContext::of(ctx).one(Some(self.0.instance_id)).await
    }

    /// The branch where the issues arrive.
    async fn branch(&self, ctx: &Context<'_>) -> Result<Branch> {
        RequestContext::of(ctx).referred(self.0.branch_id).await
    }

    /// The vendor that sends the issues.
    async fn vendor(&self, ctx: &Context<'_>) -> Result<Option<Vendor>> {
        RequestContext::of(ctx).live(self.0.vendor_id).await
    }

    /// How often an issue appears.
    async fn cadence(&self) -> IssueCadence {
        self.0.cadence.into()
    }

    /// The due date of the first issue, from which the others are counted.
    async fn first_expected_on(&self) -> Date {
        self.0.first_expected_on.to_graphql()
    }

    /// The volume of the first issue.
    async fn first_volume(&self) -> Option<i32> {
        self.0.first_volume
    }

    /// The number of the first issue.
    async fn first_number(&self) -> i32 {
        self.0.first_number
    }

    /// The number of issues after which the volume goes up and the numbers start again.
    async fn issues_per_volume(&self) -> Option<i32> {
        self.0.issues_per_volume
    }

    /// The number of days after its due date that an issue can arrive without being late.
    async fn grace_days(&self) -> i32 {
        self.0.grace_days
    }

    /// The last day on which an issue is expected.
    async fn ends_on(&self) -> Option<Date> {
        self.0.ends_on.to_graphql()
    }

    /// A note for staff.
    async fn note(&self) -> Option<&str> {
        self.0.note.as_deref()
    }

    /// The subscription's issues, the newest first.
    async fn issues(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Lists only issues with this status.")] status: Option<IssueStatus>,
    ) -> Result<Connection<SubscriptionIssue>> {
        let listing = self.0.issues(status.map(Into::into));
        Connection::from_rows(ctx, listing)
    }

    /// The subscription's late issues, the most overdue first.
    async fn late_issues(&self, ctx: &Context<'_>) -> Result<Connection<SubscriptionIssue>> {
        let request = RequestContext::of(ctx);
        let listing = self.0.late_issues(request.now());
        Connection::from_rows(ctx, listing)
    }
}

/// How often a journal appears.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "acquisitions::Cadence")]
pub enum IssueCadence {
    /// Every day.
    Daily,
    /// Every week.
    Weekly,
    /// Every two weeks.
    Fortnightly,
    /// Every month.
    Monthly,
    /// Six times a year.
    EveryTwoMonths,
    /// Four times a year.
    Quarterly,
    /// Twice a year.
    HalfYearly,
    /// Once a year.
    Yearly,
}

#[derive(Default)]
pub struct SubscriptionQuery;

#[Object]
impl SubscriptionQuery {
    /// The library's subscriptions to journals, by title.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn journal_subscriptions(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Lists only the subscriptions of this branch.")] branch_id: Option<ID>,
    ) -> Option<Result<Connection<JournalSubscription>>> {
        let request = RequestContext::of(ctx);
        let listing = acquisitions::list_subscriptions(branch_id.parse_id());
        Some(Access::Staff.admit(request).and_then(|()| Connection::from_rows(ctx, listing)))
    }

    /// Looks up a subscription to a journal by its id.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn journal_subscription(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The subscription's id.")] id: ID,
    ) -> Option<Result<JournalSubscription>> {
        let request = RequestContext::of(ctx);
        Access::Staff.guard(request, request.live(id.parse_id())).await
    }

    /// The late issues of all subscriptions, the most overdue first.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn late_issues(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Lists only the issues for this branch.")] branch_id: Option<ID>,
    ) -> Option<Result<Connection<SubscriptionIssue>>> {
        let request = RequestContext::of(ctx);
        let listing = acquisitions::list_late_issues(branch_id.parse_id(), request.now());
        Some(Access::Staff.admit(request).and_then(|()| Connection::from_rows(ctx, listing)))
    }
}

#[derive(Default)]
pub struct SubscriptionMutation;

#[Object]
impl SubscriptionMutation {
    /// Enters a subscription, and predicts its issues. Order its price as a line of the kind `OTHER`.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn journal_subscription_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The subscription to enter.")] input: JournalSubscriptionCreateInput,
    ) -> Result<JournalSubscriptionCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let mut subscription = Subscription {
            instance_id: input.instance_id.parse_id(),
            branch_id: input.branch_id.parse_id(),
            cadence: input.cadence.into(),
            first_expected_on: input.first_expected_on.0,
            first_volume: input.first_volume,
            issues_per_volume: input.issues_per_volume,
            vendor_id: input.vendor_id.parse_id(),
            ends_on: input.ends_on.map(|day| day.0),
            note: input.note,
            ..Subscription::with_defaults()
        };
        set_if_given(&mut subscription.first_number, input.first_number);
        set_if_given(&mut subscription.grace_days, input.grace_days);
        let outcome = request.circulation.create(&caller, subscription).await;
        let (subscription, errors) = split_refusals(outcome)?;
        Ok(JournalSubscriptionCreatePayload { journal_subscription: subscription.map(JournalSubscription), errors })
    }

    /// Changes or ends a subscription. A new pattern replaces the issues that are expected from its first day on.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn journal_subscription_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The subscription to change, and its new values.")] input: JournalSubscriptionUpdateInput,
    ) -> Result<JournalSubscriptionUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.journal_subscription_id.parse_id();
        let change = |subscription: &mut Subscription| {
            set_if_given(&mut subscription.instance_id, input.instance_id);
            set_if_given(&mut subscription.branch_id, input.branch_id);
            subscription.cadence = input.cadence.map_or(subscription.cadence, Into::into);
            set_if_given(&mut subscription.first_expected_on, input.first_expected_on);
            set_if_given(&mut subscription.first_number, input.first_number);
            set_if_given(&mut subscription.grace_days, input.grace_days);
            set_or_clear(&mut subscription.first_volume, input.first_volume);
            set_or_clear(&mut subscription.issues_per_volume, input.issues_per_volume);
            set_or_clear(&mut subscription.vendor_id, input.vendor_id);
            set_or_clear(&mut subscription.ends_on, input.ends_on);
            set_or_clear(&mut subscription.note, input.note);
        };
        let outcome = request.circulation.update(&caller, id, "journalSubscriptionId", change).await;
        let (subscription, errors) = split_refusals(outcome)?;
        Ok(JournalSubscriptionUpdatePayload { journal_subscription: subscription.map(JournalSubscription), errors })
    }

    /// Deletes a subscription with its list of issues. The copies that they became stay.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn journal_subscription_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The subscription to delete.")] input: JournalSubscriptionDeleteInput,
    ) -> Result<JournalSubscriptionDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.journal_subscription_id.parse_id();
        let outcome = request.circulation.delete::<Subscription>(&caller, id, "journalSubscriptionId").await;
        let (id, errors) = split_refusals(outcome)?;
        Ok(JournalSubscriptionDeletePayload { deleted_id: id.map(ID::from), errors })
    }
}

/// The subscription to enter.
#[derive(InputObject)]
pub struct JournalSubscriptionCreateInput {
    /// The journal's edition, of which its issues become copies.
    instance_id: ID,
    /// The branch where the issues arrive.
    branch_id: ID,
    /// How often an issue appears.
    cadence: IssueCadence,
    /// The due date of the first issue, from which the others are counted.
    first_expected_on: Date,
    /// The number of the first issue.
    #[graphql(default_with = "Some(1)")]
    first_number: Option<i32>,
    /// The number of days after its due date that an issue can arrive without being late.
    #[graphql(default_with = "Some(7)")]
    grace_days: Option<i32>,
    /// The volume of the first issue.
    first_volume: Option<i32>,
    /// The number of issues after which the volume goes up and the numbers start again.
    issues_per_volume: Option<i32>,
    /// The vendor that sends the issues.
    vendor_id: Option<ID>,
    /// The last day on which an issue is expected.
    ends_on: Option<Date>,
    /// A note for staff.
    note: Option<String>,
}

/// The result of `journalSubscriptionCreate`.
#[derive(SimpleObject)]
pub struct JournalSubscriptionCreatePayload {
    /// The new subscription.
    journal_subscription: Option<JournalSubscription>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The subscription to change, and its new values. A field that is left out stays as it is, and null clears one that
/// can be empty.
#[derive(InputObject)]
pub struct JournalSubscriptionUpdateInput {
    /// The subscription to change.
    journal_subscription_id: ID,
    /// The journal's edition, of which its issues become copies.
    instance_id: Option<ID>,
    /// The branch where the issues arrive.
    branch_id: Option<ID>,
    /// How often an issue appears.
    cadence: Option<IssueCadence>,
    /// The due date of the first issue, from which the others are counted.
    first_expected_on: Option<Date>,
    /// The number of the first issue.
    first_number: Option<i32>,
    /// The number of days after its due date that an issue can arrive without being late.
    grace_days: Option<i32>,
    /// The volume of the first issue.
    first_volume: MaybeUndefined<i32>,
    /// The number of issues after which the volume goes up and the numbers start again.
    issues_per_volume: MaybeUndefined<i32>,
    /// The vendor that sends the issues.
    vendor_id: MaybeUndefined<ID>,
    /// The last day on which an issue is expected.
    ends_on: MaybeUndefined<Date>,
    /// A note for staff.
    note: MaybeUndefined<String>,
}

/// The result of `journalSubscriptionUpdate`.
#[derive(SimpleObject)]
pub struct JournalSubscriptionUpdatePayload {
    /// The subscription after the change.
    journal_subscription: Option<JournalSubscription>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The subscription to delete.
#[derive(InputObject)]
pub struct JournalSubscriptionDeleteInput {
    /// The id of the subscription.
    journal_subscription_id: ID,
}

/// The result of `journalSubscriptionDelete`.
#[derive(SimpleObject)]
pub struct JournalSubscriptionDeletePayload {
    /// The id of the deleted subscription.
    deleted_id: Option<ID>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
