//! Receives, claims and gives up the issues of a subscription.

use sea_orm::{EntityTrait, QueryFilter, QueryOrder};
use stemma_circulation::accounts::Caller;
use stemma_circulation::tables::{Item, ItemKind};
use stemma_circulation::{Result, Transaction, checking, copies, refuse};
use stemma_db::{LoadModels, Record};
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;
use stemma_model::time::Timestamp;

use super::{Acquisitions, IssueStatus, Subscription, SubscriptionIssue, predict_issues};
use crate::tables::subscription_issue;
use crate::validation::wrong_status;

/// An issue that has arrived.
#[derive(Default)]
pub struct IssueArrival {
    pub subscription: Id,
    /// The default is the earliest issue that is still expected.
    pub issue: Option<Id>,
    /// Whether it is an issue that was not predicted, such as a supplement. It then needs a label.
    pub is_extra: bool,
    pub label: Option<String>,
    pub barcode: Option<String>,
    pub call_number: Option<String>,
    pub shelf: Option<Id>,
}

impl Acquisitions<'_> {
    /// Makes an issue a copy of its journal, with its label as the volume.
    pub async fn receive_issue(self, caller: &Caller, arrival: IssueArrival) -> Result<SubscriptionIssue> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let issue = receive_issue(&mut tx, arrival).await?;
        tx.commit().await?;
        Ok(issue)
    }

    /// Records that the vendor has been asked for an expected issue.
    pub async fn claim_issue(self, caller: &Caller, id: Id) -> Result<SubscriptionIssue> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let mut issue = find_expected(&tx, id).await?;
        issue.claimed_at = Some(tx.now);
        save_and_predict(&mut tx, &issue).await?;
        tx.commit().await?;
        Ok(issue)
    }

    /// Marks an expected issue as missing. It can still be received.
    pub async fn give_up_issue(self, caller: &Caller, id: Id) -> Result<SubscriptionIssue> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let mut issue = find_expected(&tx, id).await?;
        issue.status = IssueStatus::Missing;
        save_and_predict(&mut tx, &issue).await?;
        tx.commit().await?;
        Ok(issue)
    }
}

impl SubscriptionIssue {
    /// Whether the issue is still expected after its days of grace.
    pub fn is_late(&self, now: Timestamp) -> bool {
        self.status == IssueStatus::Expected && self.late_at <= now
    }

    /// Whether the issue was not predicted. Such an issue had no days of grace.
    pub(super) fn is_extra(&self) -> bool {
        self.received_at == Some(self.late_at)
    }
}

/// Does what [`Acquisitions::receive_issue`] does, within a transaction.
pub async fn receive_issue(tx: &mut Transaction<'_>, mut arrival: IssueArrival) -> Result<SubscriptionIssue> {
    let subscription: Subscription = tx.find(arrival.subscription, "subscriptionId").await?;
    checking::optional_line("label", &mut arrival.label)?;
    let mut issue = if !arrival.is_extra {
        find_receivable(tx, &subscription, arrival.issue).await?
    } else if arrival.issue.is_none() && arrival.label.is_some() {
        SubscriptionIssue { subscription_id: subscription.id, ..SubscriptionIssue::default() }
    } else {
        return refuse(Code::Invalid, "label", "An extra issue has a `label` and no `issueId`.");
    };
    if let Some(label) = arrival.label {
        issue.label = label;
    }

    let mut item = Item {
        entered_under: Some(subscription.instance_id),
        kind: ItemKind::Periodical,
        volume: Some(issue.label.clone()),
        barcode: arrival.barcode,
        call_number: arrival.call_number,
        shelf_id: arrival.shelf,
        vendor_id: subscription.vendor_id,
        ..copies::new_item(tx, subscription.branch_id).await?
    };
    copies::save_copy(tx, &mut item, None).await?;

    if arrival.is_extra {
        issue.id = tx.new_id(Kind::Issue).await?;
        issue.expected_on = item.accession_date;
        issue.late_at = tx.now;
    }
    issue.status = IssueStatus::Received;
    issue.received_at = Some(tx.now);
    issue.item_id = Some(item.id);
    save_and_predict(tx, &issue).await?;
    Ok(issue)
}

/// Finds an issue of a subscription that has not arrived yet. Without an id, it is the earliest that is expected.
async fn find_receivable(
    tx: &Transaction<'_>,
    subscription: &Subscription,
    id: Option<Id>,
) -> Result<SubscriptionIssue> {
    let issue = match id {
        Some(id) => SubscriptionIssue::load_any(tx.db(), id).await?,
        None => {
            let expected = subscription_issue::Entity::find().filter(subscription.expects());
            expected.order_by_asc(subscription_issue::Column::Id).load_one(tx.db()).await?
        }
    };
    match issue.filter(|issue| issue.subscription_id == subscription.id) {
        Some(issue) if issue.status == IssueStatus::Received => wrong_status("issueId", "an issue", issue.status),
        Some(issue) => Ok(issue),
        None => refuse(Code::NotFound, "issueId", "The subscription expects no such issue."),
    }
}

async fn find_expected(tx: &Transaction<'_>, id: Id) -> Result<SubscriptionIssue> {
    let issue: SubscriptionIssue = tx.find(id, "issueId").await?;
    if issue.status != IssueStatus::Expected {
        return wrong_status("issueId", "an issue", issue.status);
    }
    Ok(issue)
}

/// Stores an issue. If it was the upcoming one and is no longer expected, the next is predicted.
async fn save_and_predict(tx: &mut Transaction<'_>, issue: &SubscriptionIssue) -> Result<()> {
    tx.save(issue).await?;
    let mut subscription = Subscription::load_required(tx.db(), issue.subscription_id).await?;
    predict_issues(tx, &mut subscription).await
}
