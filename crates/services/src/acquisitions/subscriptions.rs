//! Subscriptions to journals. Each predicts its issues up to the first that is not yet due.

use chrono::{Days, Months, NaiveDate};

use super::{Cadence, Issue, IssueStatus, Subscription};
use crate::{within, wrong_status};
use stemma_cataloging::lineage::Lineage;
use stemma_circulation::copies;
use stemma_circulation::tables::{Branch, Item, ItemKind, Vendor};
use stemma_circulation::{Result, Transaction, checking, refuse};
use stemma_db::query::sql;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;

/// How many issues may already be due when a subscription is entered.
const MAX_BACK_ISSUES: i32 = 400;

/// With neither an issue nor `is_extra`, it is the earliest that is still expected.
pub struct IssueArrival {
    pub subscription: Id,
    pub issue: Option<Id>,
    pub is_extra: bool,
    pub label: Option<String>,
    pub barcode: Option<String>,
    pub call_number: Option<String>,
    pub shelf: Option<Id>,
}

impl Subscription {
    /// Counted from the first, so that a short month does not pull the later ones forward.
    fn day_of(&self, issue: i32) -> NaiveDate {
        let (months, days) = match self.cadence {
            Cadence::Daily => (0, 1),
            Cadence::Weekly => (0, 7),
            Cadence::Fortnightly => (0, 14),
            Cadence::Monthly => (1, 0),
            Cadence::EveryTwoMonths => (2, 0),
            Cadence::Quarterly => (3, 0),
            Cadence::HalfYearly => (6, 0),
            Cadence::Yearly => (12, 0),
        };
        let count = issue.unsigned_abs();
        self.first_expected_on + Months::new(months * count) + Days::new((days * count).into())
    }

    fn label_of(&self, issue: i32) -> String {
        let number = self.first_number + issue;
        let (volumes, number) =
            self.issues_per_volume.map_or((0, number), |most| ((number - 1) / most, (number - 1) % most + 1));
        let volume = self.first_volume.map_or("No.".into(), |first| format!("Vol. {}, no.", first + volumes));
        format!("{volume} {number} ({})", self.day_of(issue).format("%Y"))
    }

    fn pattern(&self) -> impl PartialEq + use<> {
        (self.cadence, self.first_expected_on, self.first_volume, self.first_number, self.issues_per_volume)
    }

    /// A new pattern replaces the issues that are expected from its first day on.
    pub async fn keep(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        let before = tx.sql().get::<Self>(self.id).await?;
        if before.as_ref().is_none_or(|before| before.instance_id != self.instance_id) {
            let edition =
                Lineage::of(tx.write.sql(), self.instance_id).await?.filter(|it| it.id.kind() == Kind::Instance);
            let Some(edition) = edition else {
                return refuse(Code::NotFound, "instanceId", "There is no such edition.");
            };
            (self.name_key, self.name) = (checking::name_key(&edition.title), edition.title);
        }
        let branch: Branch = tx.find(self.branch_id, "branchId").await?;
        tx.find_some::<Vendor>(self.vendor_id, "vendorId").await?;
        self.check()?;
        let stale = "DELETE FROM subscription_issue WHERE subscription_id = ? AND status = 'expected' AND expected_on";
        if before.as_ref().is_none_or(|before| before.pattern() != self.pattern()) {
            if self.day_of(MAX_BACK_ISSUES) < branch.day_of(tx.now) {
                return refuse(
                    Code::Invalid,
                    "firstExpectedOn",
                    format!("More than {MAX_BACK_ISSUES} issues would be due."),
                );
            }
            tx.write.run(sql!(format!("{stale} >= ?"), self.id, self.first_expected_on)).await?;
            self.predicted = 0;
        }
        if let Some(last) = self.ends_on {
            tx.write.run(sql!(format!("{stale} > ?"), self.id, last)).await?;
            self.predicted = (0..self.predicted).take_while(|issue| self.day_of(*issue) <= last).count() as i32;
        }
        tx.save(self).await?;
        if before.is_some_and(|before| before.grace_days != self.grace_days) {
            for issue in tx.sql().under::<Issue>("subscription_id", &[self.id], "status = 'expected'").await? {
                tx.save(&Issue { late_at: self.late_at(&branch, issue.expected_on), ..issue }).await?;
            }
        }
        predict_issues(tx, self).await
    }

    /// The copies that came stay.
    pub async fn discard(&self, tx: &mut Transaction<'_>) -> Result<()> {
        Ok(tx.delete(self).await?)
    }

    fn late_at(&self, branch: &Branch, expected_on: NaiveDate) -> stemma_model::time::Timestamp {
        branch.start_of_next(expected_on + Days::new(self.grace_days.unsigned_abs().into()))
    }

    fn check(&mut self) -> Result<()> {
        checking::paragraph("note", &mut self.note)?;
        checking::count("firstVolume", self.first_volume)?;
        within("issuesPerVolume", self.issues_per_volume, 1..=1_000)?;
        within("firstNumber", self.first_number, 1..=self.issues_per_volume.unwrap_or(1_000_000))?;
        within("graceDays", self.grace_days, 0..=365)?;
        if self.issues_per_volume.is_some() && self.first_volume.is_none() {
            return refuse(Code::Invalid, "firstVolume", "A journal with volumes needs the number of the first.");
        }
        if self.ends_on.is_some_and(|last| last < self.first_expected_on) {
            return refuse(Code::Invalid, "endsOn", "It cannot end before its first issue.");
        }
        Ok(())
    }
}

pub async fn predict_issues(tx: &mut Transaction<'_>, it: &mut Subscription) -> Result<()> {
    let branch: Branch = tx.sql().referred(it.branch_id).await?;
    let today = branch.day_of(tx.now);
    loop {
        let coming = sql!("subscription_id = ? AND status = 'expected' AND expected_on > ?", it.id, today);
        let (coming, expected_on) = (tx.sql().first::<Issue>(coming).await?, it.day_of(it.predicted));
        it.predicts_at = coming.map(|issue| branch.start_of(issue.expected_on));
        if it.predicts_at.is_some() || it.ends_on.is_some_and(|last| last < expected_on) {
            return Ok(tx.save(it).await?);
        }
        let (label, late_at) = (it.label_of(it.predicted), it.late_at(&branch, expected_on));
        it.predicted += 1;
        // It may have come under an earlier pattern.
        if tx.sql().count("subscription_issue", sql!("subscription_id = ? AND label = ?", it.id, &*label)).await? == 0 {
            let id = tx.new_id(Kind::Issue).await?;
            tx.save(&Issue { id, subscription_id: it.id, label, expected_on, late_at, ..Issue::default() }).await?;
        }
    }
}

/// It becomes a copy of the journal, with its label as the volume.
pub async fn receive_issue(tx: &mut Transaction<'_>, mut arrival: IssueArrival) -> Result<Issue> {
    let mut subscription: Subscription = tx.find(arrival.subscription, "subscriptionId").await?;
    checking::optional_line("label", &mut arrival.label)?;
    let mut issue = issue_that_came(tx, &arrival).await?;
    issue.label = arrival.label.unwrap_or(issue.label);
    let mut item = Item {
        entered_under: Some(subscription.instance_id),
        kind: ItemKind::Periodical,
        volume: Some(issue.label.clone()),
        barcode: arrival.barcode,
        call_number: arrival.call_number,
        shelf_id: arrival.shelf,
        vendor_id: subscription.vendor_id,
        ..stemma_circulation::copies::new_item(tx, subscription.branch_id).await?
    };
    copies::keep_item(tx, &mut item, None).await?;
    if arrival.is_extra {
        (issue.id, issue.expected_on, issue.late_at) = (tx.new_id(Kind::Issue).await?, item.accession_date, tx.now);
    }
    (issue.status, issue.received_at, issue.item_id) = (IssueStatus::Received, Some(tx.now), Some(item.id));
    tx.save(&issue).await?;
    predict_issues(tx, &mut subscription).await.map(|()| issue)
}

/// Notes that the vendor has been asked for it, or that it will never come.
pub async fn chase_issue(tx: &mut Transaction<'_>, id: Id, gives_up: bool) -> Result<Issue> {
    let mut issue: Issue = tx.find(id, "issueId").await?;
    match issue.status {
        IssueStatus::Expected if gives_up => issue.status = IssueStatus::Missing,
        IssueStatus::Expected => issue.claimed_at = Some(tx.now),
        status => return wrong_status("issueId", "an issue", status),
    }
    tx.save(&issue).await?;
    predict_issues(tx, &mut tx.sql().referred(issue.subscription_id).await?).await.map(|()| issue)
}

async fn issue_that_came(tx: &Transaction<'_>, arrival: &IssueArrival) -> Result<Issue> {
    let own = sql!("subscription_id = ?", arrival.subscription);
    let wanted = match (arrival.issue, arrival.is_extra, &arrival.label) {
        (None, true, Some(_)) => return Ok(Issue { subscription_id: arrival.subscription, ..Issue::default() }),
        (_, true, _) => return refuse(Code::Invalid, "label", "An extra issue has a `label` and no `issueId`."),
        (Some(id), ..) => own.and(sql!("id = ?", id)),
        (None, ..) => own.and(sql!("status = 'expected'")),
    };
    match tx.sql().first::<Issue>(wanted).await? {
        Some(Issue { status: IssueStatus::Received, .. }) => wrong_status("issueId", "an issue", IssueStatus::Received),
        Some(issue) => Ok(issue),
        None => refuse(Code::NotFound, "issueId", "The subscription expects no such issue."),
    }
}
