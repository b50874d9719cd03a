//! The issues of subscriptions. Only staff may see them.

use async_graphql::{Context, Enum, ID, InputObject, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_services::acquisitions::{self, Acquisitions, IssueArrival};

use super::subscriptions::JournalSubscription;
use crate::access::{Access, access};
use crate::circulation::Item;
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::records::FromRow;
use crate::scalars::{Date, GraphqlValue, ParseId};

#[derive(Clone)]
pub struct SubscriptionIssue(pub acquisitions::SubscriptionIssue);

impl From<acquisitions::SubscriptionIssue> for SubscriptionIssue {
    fn from(row: acquisitions::SubscriptionIssue) -> Self {
        Self(row)
    }
}

impl FromRow for SubscriptionIssue {
    type Row = acquisitions::SubscriptionIssue;
}

/// One issue of a subscription to a journal.
#[Object]
impl SubscriptionIssue {
    /// The issue's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The subscription that the issue belongs to.
    async fn subscription(&self, ctx: &Context<'_>) -> Result<JournalSubscription> {
        RequestContext::of(ctx).referred(self.0.subscription_id).await
    }

    /// The issue's volume, number and year, such as `Vol. 12, no. 3 (2030)`.
    async fn label(&self) -> &str {
        &self.0.label
    }

    /// Whether the issue has arrived.
    async fn status(&self) -> IssueStatus {
        self.0.status.into()
    }

    /// The day on which the issue is or was due.
    async fn expected_on(&self) -> Date {
        self.0.expected_on.to_graphql()
    }

    /// Whether the issue is still expected after its days of grace.
    async fn is_late(&self, ctx: &Context<'_>) -> bool {
        self.0.is_late(RequestContext::of(ctx).now())
    }

    /// When the vendor was last asked for the issue.
    async fn claimed_at(&self) -> Option<DateTime<Utc>> {
        self.0.claimed_at.to_graphql()
    }

    /// When the issue arrived.
    async fn received_at(&self) -> Option<DateTime<Utc>> {
        self.0.received_at.to_graphql()
    }

    /// The copy that the issue became.
    async fn item(&self, ctx: &Context<'_>) -> Result<Option<Item>> {
        RequestContext::of(ctx).record(self.0.item_id).await
    }
}

/// Whether an issue of a journal has arrived.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "acquisitions::IssueStatus")]
pub enum IssueStatus {
    /// The issue has not arrived yet.
    Expected,
    /// The issue has arrived.
    Received,
    /// Staff have stopped waiting for the issue.
    Missing,
}

#[derive(Default)]
pub struct IssueMutation;

#[Object]
impl IssueMutation {
    /// Records that an issue has arrived, and makes it a copy of the journal.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn issue_receive(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The issue that has arrived.")] input: IssueReceiveInput,
    ) -> Result<IssueReceivePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let arrival = IssueArrival {
            subscription: input.subscription_id.parse_id(),
            issue: input.issue_id.parse_id(),
            is_extra: input.is_extra.unwrap_or(false),
            label: input.label,
            barcode: input.barcode,
            call_number: input.call_number,
            shelf: input.shelf_id.parse_id(),
        };
        let outcome = Acquisitions::new(&request.circulation).receive_issue(&caller, arrival).await;
        let (issue, errors) = split_refusals(outcome)?;
        Ok(IssueReceivePayload { issue: issue.map(SubscriptionIssue), errors })
    }

    /// Records that the vendor has been asked for an issue.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn issue_claim(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The issue that has been claimed.")] input: IssueClaimInput,
    ) -> Result<IssueClaimPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = Acquisitions::new(&request.circulation).claim_issue(&caller, input.issue_id.parse_id()).await;
        let (issue, errors) = split_refusals(outcome)?;
        Ok(IssueClaimPayload { issue: issue.map(SubscriptionIssue), errors })
    }

    /// Stops waiting for an issue. It can still be received later.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn issue_give_up(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The issue to stop waiting for.")] input: IssueGiveUpInput,
    ) -> Result<IssueGiveUpPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = Acquisitions::new(&request.circulation).give_up_issue(&caller, input.issue_id.parse_id()).await;
        let (issue, errors) = split_refusals(outcome)?;
        Ok(IssueGiveUpPayload { issue: issue.map(SubscriptionIssue), errors })
    }
}

/// The issue that has arrived.
#[derive(InputObject)]
pub struct IssueReceiveInput {
    /// The subscription that the issue belongs to.
    subscription_id: ID,
    /// The predicted issue that has arrived. The default is the earliest that is expected.
    issue_id: Option<ID>,
    /// Whether the issue was not predicted, such as a supplement. It then needs a `label`.
    is_extra: Option<bool>,
    /// What the issue's cover says, if that differs from what was predicted.
    label: Option<String>,
    /// The barcode for the new copy. By default one is assigned.
    barcode: Option<String>,
    /// The call number for the new copy.
    call_number: Option<String>,
    /// The shelf where the new copy will stand.
    shelf_id: Option<ID>,
}

/// The result of `issueReceive`.
#[derive(SimpleObject)]
pub struct IssueReceivePayload {
    /// The received issue.
    issue: Option<SubscriptionIssue>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The issue that has been claimed.
#[derive(InputObject)]
pub struct IssueClaimInput {
    /// An expected issue.
    issue_id: ID,
}

/// The result of `issueClaim`.
#[derive(SimpleObject)]
pub struct IssueClaimPayload {
    /// The issue, with its `claimedAt`.
    issue: Option<SubscriptionIssue>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The issue to stop waiting for.
#[derive(InputObject)]
pub struct IssueGiveUpInput {
    /// An expected issue.
    issue_id: ID,
}

/// The result of `issueGiveUp`.
#[derive(SimpleObject)]
pub struct IssueGiveUpPayload {
    /// The issue, now marked as missing.
    issue: Option<SubscriptionIssue>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
