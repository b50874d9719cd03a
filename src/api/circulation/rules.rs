//! Patron categories, their exceptions, and the terms that result from them.

use async_graphql::{Context, ID, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_circulation::rules::Explanation;
use stemma_circulation::versions::version_of;
use stemma_circulation::{lists, tables};

use super::Branch;
use super::item_types::ItemType;
use crate::connection::Connection;
use crate::context::RequestContext;
use crate::error::Result;
use crate::records::FromRow;
use crate::scalars::{Date, GraphqlValue, Money, Period};

#[derive(Clone)]
pub struct PatronCategory(pub tables::Category);

impl From<tables::Category> for PatronCategory {
    fn from(row: tables::Category) -> Self {
        Self(row)
    }
}

impl FromRow for PatronCategory {
    type Row = tables::Category;
}

/// A category of patrons, with the rules that they borrow under.
#[Object]
impl PatronCategory {
    /// The category's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The category's short, unique code, by which imports name it.
    async fn code(&self) -> &str {
        &self.0.code
    }

    /// The category's display name.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// The number of loans that a patron may have at a time.
    async fn max_loans(&self) -> i32 {
        self.0.max_loans
    }

    /// The length of a loan or a renewal.
    async fn loan_period(&self) -> Period {
        self.0.loan_period.to_graphql()
    }

    /// The number of times that a loan can be renewed. Null means no limit.
    async fn max_renewals(&self) -> Option<i32> {
        self.0.max_renewals
    }

    /// The number of holds that a patron may have at a time. Null means no limit.
    async fn max_holds(&self) -> Option<i32> {
        self.0.max_holds
    }

    /// The fine for each day late.
    async fn fine_per_day(&self) -> Money {
        self.0.fine_per_day.to_graphql()
    }

    /// The largest fine for one loan. Null means no limit.
    async fn fine_cap(&self) -> Option<Money> {
        self.0.fine_cap.to_graphql()
    }

    /// The day on which loans are due whatever their period, such as the end of term. Once it has passed, the period
    /// applies.
    async fn fixed_due_on(&self) -> Option<Date> {
        self.0.fixed_due_on.to_graphql()
    }

    /// The day past which no loan runs. Once it has passed, it sets no limit.
    async fn latest_due_on(&self) -> Option<Date> {
        self.0.latest_due_on.to_graphql()
    }

    /// The fine for each begun hour by which a loan of hours is late. Without it, such a loan is fined by the day.
    async fn fine_per_hour(&self) -> Option<Money> {
        self.0.fine_per_hour.to_graphql()
    }

    /// The days that a loan may be late with no fine. If it is later, those days are fined too.
    async fn grace_days(&self) -> i32 {
        self.0.grace_days
    }

    /// Whether a loan is renewed on its due day, if the rules allow and nobody is waiting. A loan of hours never is.
    async fn renews_automatically(&self) -> bool {
        self.0.renews_automatically
    }

    /// How many days before the due day a patron is reminded. Null means never.
    async fn due_soon_days(&self) -> Option<i32> {
        self.0.notice_timing.due_soon_days
    }

    /// The days overdue on which a notice goes out. 1 is the day after the due day.
    async fn overdue_notice_days(&self) -> &[i32] {
        &self.0.notice_timing.overdue_days
    }

    /// The day overdue on which a copy is marked as lost, and charged for. Null means never.
    async fn lost_after_days(&self) -> Option<i32> {
        self.0.notice_timing.lost_after_days
    }

    /// The debt above which a patron cannot borrow or renew. Null means no limit.
    async fn debt_limit(&self) -> Option<Money> {
        self.0.debt_limit.to_graphql()
    }

    /// The charge for a lost copy that has no price.
    async fn lost_fee(&self) -> Option<Money> {
        self.0.lost_fee.to_graphql()
    }

    /// The number of days that a hold waits to be collected.
    async fn pickup_days(&self) -> i32 {
        self.0.pickup_days
    }

    /// Whether patrons can check copies out themselves. If not, only staff can lend to them.
    async fn may_borrow_online(&self) -> bool {
        self.0.may_borrow_online
    }

    /// Whether a hold can be placed while a fitting copy is on the shelf.
    async fn may_hold_available(&self) -> bool {
        self.0.may_hold_available
    }

    /// Whether a patron with no date of birth counts as a child.
    async fn is_for_children(&self) -> bool {
        self.0.is_for_children
    }

    /// The exceptions that give an item type, a format or a branch other terms.
    async fn exceptions(&self, ctx: &Context<'_>) -> Result<Connection<RuleException>> {
        Connection::from_rows(ctx, lists::exceptions_of_category(self.0.id))
    }

    /// Changes with each edit. `patronCategoryUpdate` takes it, to detect that a colleague has saved first.
    async fn version(&self) -> String {
        version_of(&self.0)
    }
}

#[derive(Clone)]
pub struct RuleException(pub tables::Exception);

impl From<tables::Exception> for RuleException {
    fn from(row: tables::Exception) -> Self {
        Self(row)
    }
}

impl FromRow for RuleException {
    type Row = tables::Exception;
}

/// Other terms for a category for an item type, a format or a branch. A term that is null is left to a more general
/// rule. A rule for the item type comes before one for the format, and that before one for the branch.
#[Object]
impl RuleException {
    /// The exception's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The category that the exception is for.
    async fn patron_category(&self, ctx: &Context<'_>) -> Result<PatronCategory> {
        RequestContext::of(ctx).referred(self.0.patron_category_id).await
    }

    /// The lending branch that the exception covers. Null means any.
    async fn branch(&self, ctx: &Context<'_>) -> Result<Option<Branch>> {
        RequestContext::of(ctx).record(self.0.branch_id).await
    }

    /// The format that the exception covers, as a code from `Instance.formats`. Null means any.
    async fn format(&self) -> Option<&str> {
        self.0.format.as_deref()
    }

    /// The item type that the exception covers. Null means any.
    async fn item_type(&self, ctx: &Context<'_>) -> Result<Option<ItemType>> {
        RequestContext::of(ctx).live(self.0.item_type_id).await
    }

    /// The day on which loans are due whatever their period, such as the end of term. Once it has passed, the period
    /// applies.
    async fn fixed_due_on(&self) -> Option<Date> {
        self.0.fixed_due_on.to_graphql()
    }

    /// The day past which no loan runs. Once it has passed, it sets no limit.
    async fn latest_due_on(&self) -> Option<Date> {
        self.0.latest_due_on.to_graphql()
    }

    /// The fine for each begun hour by which a loan of hours is late. Without it, such a loan is fined by the day.
    async fn fine_per_hour(&self) -> Option<Money> {
        self.0.fine_per_hour.to_graphql()
    }

    /// The days that a loan may be late with no fine. If it is later, those days are fined too.
    async fn grace_days(&self) -> Option<i32> {
        self.0.grace_days
    }

    /// Whether a loan is renewed on its due day, if the rules allow and nobody is waiting. A loan of hours never is.
    async fn renews_automatically(&self) -> Option<bool> {
        self.0.renews_automatically
    }

    /// The number of such loans that a patron may have, within the category's own limit.
    async fn max_loans(&self) -> Option<i32> {
        self.0.max_loans
    }

    /// The length of a loan or a renewal.
    async fn loan_period(&self) -> Option<Period> {
        self.0.loan_period.to_graphql()
    }

    /// The number of times that a loan can be renewed.
    async fn max_renewals(&self) -> Option<i32> {
        self.0.max_renewals
    }

    /// The fine for each day late.
    async fn fine_per_day(&self) -> Option<Money> {
        self.0.fine_per_day.to_graphql()
    }

    /// The largest fine for one loan.
    async fn fine_cap(&self) -> Option<Money> {
        self.0.fine_cap.to_graphql()
    }

    /// Changes with each edit. `ruleExceptionUpdate` takes it, to detect that a colleague has saved first.
    async fn version(&self) -> String {
        version_of(&self.0)
    }
}

/// The terms that a loan would have, and where each comes from.
#[derive(SimpleObject)]
pub struct LoanRule {
    /// The number of such loans that a patron may have.
    max_loans: i32,
    /// The length of the loan.
    loan_period: Period,
    /// The number of times that the loan can be renewed. Null means no limit.
    max_renewals: Option<i32>,
    /// The fine for each day late.
    fine_per_day: Money,
    /// The largest fine for the loan. Null means no limit.
    fine_cap: Option<Money>,
    /// The due day of a loan that is made today. It is null if no branch is named.
    due_on: Option<Date>,
    /// When a loan that is made now is due. It is null if no branch is named.
    due_at: Option<DateTime<Utc>>,
    /// The day on which loans are due whatever their period, such as the end of term. Once it has passed, the period
    /// applies.
    fixed_due_on: Option<Date>,
    /// The day past which no loan runs. Once it has passed, it sets no limit.
    latest_due_on: Option<Date>,
    /// The fine for each begun hour by which a loan of hours is late. Without it, such a loan is fined by the day.
    fine_per_hour: Option<Money>,
    /// The days that a loan may be late with no fine. If it is later, those days are fined too.
    grace_days: i32,
    /// Whether a loan is renewed on its due day, if the rules allow and nobody is waiting. A loan of hours never is.
    renews_automatically: bool,
    /// Whether the item type can be lent at all.
    is_for_loan: bool,
    /// What the item type charges for a check-out.
    loan_fee: Option<Money>,
    /// The source of each term.
    reasons: Vec<RuleReason>,
}

/// The rule that one term of a loan comes from.
#[derive(SimpleObject)]
struct RuleReason {
    /// The name of the field of `LoanRule` that is explained.
    term: &'static str,
    /// The exception that gives the term. It is null if the category does.
    exception: Option<RuleException>,
    /// The explanation as a sentence.
    message: String,
}

impl From<Explanation> for LoanRule {
    fn from(explanation: Explanation) -> Self {
        let terms = &explanation.terms;
        let reason = |term: &'static str, exception: &Option<tables::Exception>| RuleReason {
            term,
            exception: exception.clone().map(RuleException),
            message: explanation.describe_source(exception.as_ref()),
        };
        Self {
            max_loans: terms.max_loans.value,
            loan_period: Period(terms.loan_period.value),
            max_renewals: terms.max_renewals.value,
            fine_per_day: Money(terms.fine_per_day.value),
            fine_cap: terms.fine_cap.value.map(Money),
            due_on: explanation.due_on.map(Date),
            due_at: explanation.due_at.to_graphql(),
            fixed_due_on: terms.fixed_due_on.value.map(Date),
            latest_due_on: terms.latest_due_on.value.map(Date),
            fine_per_hour: terms.fine_per_hour.value.map(Money),
            grace_days: terms.grace_days.value,
            renews_automatically: terms.renews_automatically.value,
            is_for_loan: explanation.item_type.as_ref().is_none_or(|it| !it.is_reference_only),
            loan_fee: explanation.item_type.as_ref().and_then(|it| it.loan_fee).map(Money),
            reasons: vec![
                reason("maxLoans", &terms.max_loans.exception),
                reason("loanPeriod", &terms.loan_period.exception),
                reason("maxRenewals", &terms.max_renewals.exception),
                reason("finePerDay", &terms.fine_per_day.exception),
                reason("fineCap", &terms.fine_cap.exception),
                reason("fixedDueOn", &terms.fixed_due_on.exception),
                reason("latestDueOn", &terms.latest_due_on.exception),
                reason("finePerHour", &terms.fine_per_hour.exception),
                reason("graceDays", &terms.grace_days.exception),
                reason("renewsAutomatically", &terms.renews_automatically.exception),
            ],
        }
    }
}
