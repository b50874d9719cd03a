//! Subscriptions to journals. Each predicts its issues up to the first that is not yet due.

use chrono::{Days, Months, NaiveDate};
use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder};
use stemma_cataloging::lineage::Lineage;
use stemma_circulation::editing::{Deletable, Editable};
use stemma_circulation::tables::{Branch, Vendor};
use stemma_circulation::{Result, Transaction, checking, refuse};
use stemma_db::{LoadModels, Reader, Record};
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;
use stemma_model::time::Timestamp;
use stemma_model::visibility::Viewer;

use super::{Cadence, IssueStatus, Subscription, SubscriptionIssue};
use crate::conditions::{eq_literal, select_where};
use crate::tables::{subscription, subscription_issue as issue};
use crate::validation::check_range;

/// The number of issues that may already be due when a subscription is entered.
const MAX_BACK_ISSUES: i32 = 400;
const DEFAULT_GRACE_DAYS: i32 = 7;

impl Editable for Subscription {
    /// A new pattern replaces the issues that are expected from its first day on.
    async fn save(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        let before = Self::load_any(tx.db(), self.id).await?;
        if before.as_ref().is_none_or(|before| before.instance_id != self.instance_id) {
            self.copy_title(tx).await?;
        }
        let branch: Branch = tx.find(self.branch_id, "branchId").await?;
        tx.find_some::<Vendor>(self.vendor_id, "vendorId").await?;
        self.check()?;

        if before.as_ref().is_none_or(|before| !before.has_same_pattern(self)) {
            if self.due_date(MAX_BACK_ISSUES) < branch.day_of(tx.now) {
                let message = format!("More than {MAX_BACK_ISSUES} issues would be due.");
                return refuse(Code::Invalid, "firstExpectedOn", message);
            }
            self.delete_expected(tx, issue::Column::ExpectedOn.gte(self.first_expected_on)).await?;
            self.predicted = 0;
        }
        if let Some(last_day) = self.ends_on {
            self.delete_expected(tx, issue::Column::ExpectedOn.gt(last_day)).await?;
            self.predicted = (0..self.predicted).take_while(|index| self.due_date(*index) <= last_day).count() as i32;
        }
        tx.save(self).await?;

        if before.is_some_and(|before| before.grace_days != self.grace_days) {
            for mut issue in issue::Entity::find().filter(self.expects()).load(tx.db()).await? {
                issue.late_at = self.late_at(&branch, issue.expected_on);
                tx.save(&issue).await?;
            }
        }
        predict_issues(tx, self).await
    }
}

impl Deletable for Subscription {
    /// The list of issues goes with it, but the copies that they became stay.
    async fn delete(self, tx: &mut Transaction<'_>) -> Result<()> {
        Ok(tx.delete(&self).await?)
    }
}

impl Subscription {
    /// Returns a blank subscription with the usual first number and days of grace.
    pub fn with_defaults() -> Self {
        Self { first_number: 1, grace_days: DEFAULT_GRACE_DAYS, ..Self::default() }
    }

    /// The condition that an issue belongs to this subscription and is still expected.
    pub(super) fn expects(&self) -> Condition {
        Condition::all()
            .add(issue::Column::SubscriptionId.eq(self.id))
            .add(issue::Column::Status.eq(IssueStatus::Expected))
    }

    /// Returns the due date of the issue with an index.
    ///
    /// It is counted from the first issue, so that a short month does not pull the later ones forward.
    fn due_date(&self, index: i32) -> NaiveDate {
        let first = self.first_expected_on;
        let count = index.unsigned_abs();
        match self.cadence {
            Cadence::Daily => first + Days::new(count.into()),
            Cadence::Weekly => first + Days::new(7 * u64::from(count)),
            Cadence::Fortnightly => first + Days::new(14 * u64::from(count)),
            Cadence::Monthly => first + Months::new(count),
            Cadence::EveryTwoMonths => first + Months::new(2 * count),
            Cadence::Quarterly => first + Months::new(3 * count),
            Cadence::HalfYearly => first + Months::new(6 * count),
            Cadence::Yearly => first + Months::new(12 * count),
        }
    }

    /// Returns the label of the issue with an index, such as `Vol. 12, no. 3 (2030)`.
    fn label(&self, index: i32) -> String {
        let mut number = self.first_number + index;
        let mut volume = self.first_volume;
        if let Some(per_volume) = self.issues_per_volume {
            volume = volume.map(|first| first + (number - 1) / per_volume);
            number = (number - 1) % per_volume + 1;
        }
        let year = self.due_date(index).format("%Y");
        match volume {
            Some(volume) => format!("Vol. {volume}, no. {number} ({year})"),
            None => format!("No. {number} ({year})"),
        }
    }

    fn late_at(&self, branch: &Branch, expected_on: NaiveDate) -> Timestamp {
        branch.start_of_next(expected_on + Days::new(self.grace_days.unsigned_abs().into()))
    }

    fn has_same_pattern(&self, other: &Self) -> bool {
        self.cadence == other.cadence
            && self.first_expected_on == other.first_expected_on
            && self.first_volume == other.first_volume
            && self.first_number == other.first_number
            && self.issues_per_volume == other.issues_per_volume
    }

    fn check(&mut self) -> Result<()> {
        checking::paragraph("note", &mut self.note)?;
        checking::count("firstVolume", self.first_volume)?;
        check_range("issuesPerVolume", self.issues_per_volume, 1..=1_000)?;
        check_range("firstNumber", self.first_number, 1..=self.issues_per_volume.unwrap_or(1_000_000))?;
        check_range("graceDays", self.grace_days, 0..=365)?;
        if self.issues_per_volume.is_some() && self.first_volume.is_none() {
            return refuse(Code::Invalid, "firstVolume", "A journal with volumes needs the number of the first.");
        }
        if self.ends_on.is_some_and(|last_day| last_day < self.first_expected_on) {
            return refuse(Code::Invalid, "endsOn", "It cannot end before its first issue.");
        }
        Ok(())
    }

    /// Names the subscription after its journal's edition.
    async fn copy_title(&mut self, tx: &Transaction<'_>) -> Result<()> {
        let edition =
            Lineage::of(tx.db(), self.instance_id, Viewer::Staff).await?.filter(|it| it.id.kind() == Kind::Instance);
        let Some(edition) = edition else { return refuse(Code::NotFound, "instanceId", "There is no such edition.") };
        self.name_key = checking::name_key(&edition.title);
        self.name = edition.title;
        Ok(())
    }

    async fn delete_expected(&self, tx: &Transaction<'_>, condition: Expr) -> Result<()> {
        issue::Entity::delete_many().filter(self.expects()).filter(condition).exec(tx.db()).await?;
        Ok(())
    }
}

/// Predicts a subscription's issues up to the first that is not yet due, and stores the subscription.
pub async fn predict_issues(tx: &mut Transaction<'_>, subscription: &mut Subscription) -> Result<()> {
    let branch = Branch::load_required(tx.db(), subscription.branch_id).await?;
    let today = branch.day_of(tx.now);
    loop {
        let upcoming = issue::Entity::find()
            .filter(subscription.expects())
            .filter(issue::Column::ExpectedOn.gt(today))
            .order_by_asc(issue::Column::Id)
            .load_one(tx.db())
            .await?;
        subscription.predicts_at = upcoming.map(|issue| branch.start_of(issue.expected_on));
        let expected_on = subscription.due_date(subscription.predicted);
        if subscription.predicts_at.is_some() || subscription.ends_on.is_some_and(|last_day| last_day < expected_on) {
            return Ok(tx.save(subscription).await?);
        }

        let label = subscription.label(subscription.predicted);
        subscription.predicted += 1;
        // The issue may have arrived under an earlier pattern, which gave it this label or this day.
        let earlier = issue::Entity::find()
            .filter(issue::Column::SubscriptionId.eq(subscription.id))
            .filter(
                Condition::any().add(issue::Column::Label.eq(&label)).add(issue::Column::ExpectedOn.eq(expected_on)),
            )
            .load(tx.db())
            .await?;
        if !earlier.iter().any(|issue| issue.label == label || !issue.is_extra()) {
            let issue = SubscriptionIssue {
                id: tx.new_id(Kind::Issue).await?,
                subscription_id: subscription.id,
                label,
                expected_on,
                late_at: subscription.late_at(&branch, expected_on),
                ..SubscriptionIssue::default()
            };
            tx.save(&issue).await?;
        }
    }
}

/// Whether any subscription of a branch still expects an issue.
pub async fn expects_issues(db: &dyn Reader, branch: Id) -> stemma_db::Result<bool> {
    let running = select_where(issue::Column::SubscriptionId, eq_literal(issue::Column::Status, IssueStatus::Expected));
    let subscriptions = subscription::Entity::find()
        .filter(subscription::Column::BranchId.eq(branch))
        .filter(subscription::Column::Id.in_subquery(running));
    Ok(subscriptions.load_count(db).await? > 0)
}
