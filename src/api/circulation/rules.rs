//! Patron categories, their exceptions, and the terms that result from them.

use async_graphql::{Context, ID, Object, SimpleObject};
use stemma_circulation::rules::Explanation;
use stemma_circulation::{lists, tables};

use super::Branch;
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

    /// The exceptions that give a branch or a format other terms.
    async fn exceptions(&self, ctx: &Context<'_>) -> Result<Connection<RuleException>> {
        Connection::from_rows(ctx, lists::exceptions_of_category(self.0.id))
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

/// Other terms for a category at one branch, for one format, or both. A term that is null is left to a more general
/// rule, and a rule for the format comes before one for the branch.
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
            reasons: vec![
                reason("maxLoans", &terms.max_loans.exception),
                reason("loanPeriod", &terms.loan_period.exception),
                reason("maxRenewals", &terms.max_renewals.exception),
                reason("finePerDay", &terms.fine_per_day.exception),
                reason("fineCap", &terms.fine_cap.exception),
            ],
        }
    }
}
