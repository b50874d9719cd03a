//! Loan rules, and the library's own settings.

use async_graphql::{ID, MaybeUndefined, SimpleObject};

use super::Branch;
use crate::records::{Date, actions, at_desk, enums, inputs, managed, object};
use crate::scalars::Money;
use crate::scalars::Period;
use stemma_circulation::policy::Policy;
use stemma_circulation::rules::Terms;
use stemma_circulation::{rule_sets, tables};
use stemma_db::listing::Listing;

object! {
    /// A kind of patron, and the rules that they borrow under.
    PatronCategory(tables::Category) |category, request| {
        /// Short and unique. Imports name it by this.
        code: String;
        /// The name to show.
        name: String;
        /// How many loans a patron may have at a time.
        max_loans: i32;
        /// How long a loan or a renewal runs.
        loan_period: Period;
        /// How often a loan can be renewed. Null is no limit.
        max_renewals: Option<i32>;
        /// How many holds a patron may have at a time. Null is no limit.
        max_holds: Option<i32>;
        /// The fine for each day late.
        fine_per_day: Money;
        /// The largest fine for one loan. Null is no limit.
        fine_cap: Option<Money>;
        /// A patron who owes more cannot borrow or renew. Null is no limit.
        debt_limit: Option<Money>;
        /// What a lost copy costs if it has no price.
        lost_fee: Option<Money>;
        /// How many days a hold waits to be collected.
        pickup_days: i32;
        /// If not, only staff can lend.
        may_borrow_online: bool;
        /// Whether a hold can be placed while a fitting copy is on the shelf.
        may_hold_available: bool;
        /// Whether a patron with no date of birth counts as a child.
        is_for_children: bool;
        /// Where a branch or a format has other terms.
        exceptions: list RuleException = Listing::under("patron_category_id", category.id);
    }
}

object! {
    /// Other terms for a category at one branch, for one format, or both. A term that is null is left to a more
    /// general rule: one for the format comes before one for the branch.
    RuleException(tables::Exception) |exception, request| {
        /// The category that it is for.
        patron_category: PatronCategory = request.referred(exception.patron_category_id).await?;
        /// The branch that lends. Null is any.
        branch: Option<Branch> = request.record(exception.branch_id).await?;
        /// A code from `Instance.formats`. Null is any.
        format: Option<String>;
        /// How many such loans a patron may have, within the category's own limit.
        max_loans: Option<i32>;
        /// How long a loan or a renewal runs.
        loan_period: Option<Period>;
        /// How often a loan can be renewed.
        max_renewals: Option<i32>;
        /// The fine for each day late.
        fine_per_day: Option<Money>;
        /// The largest fine for one loan.
        fine_cap: Option<Money>;
    }
}

/// The terms that a loan would have, and where each comes from.
#[derive(SimpleObject)]
pub struct LoanRule {
    /// How many such loans a patron may have.
    max_loans: i32,
    /// How long it runs.
    loan_period: Period,
    /// How often it can be renewed. Null is no limit.
    max_renewals: Option<i32>,
    /// The fine for each day late.
    fine_per_day: Money,
    /// The largest fine. Null is no limit.
    fine_cap: Option<Money>,
    /// When a loan made today would be due. Null if no branch is named.
    due_on: Option<Date>,
    /// One for each term.
    reasons: Vec<RuleReason>,
}

/// Why a term is what it is.
#[derive(SimpleObject)]
struct RuleReason {
    /// The field of `LoanRule` that it explains.
    term: &'static str,
    /// The exception that gives it. Null if the category does.
    exception: Option<RuleException>,
    /// The same as a sentence.
    message: String,
}

impl LoanRule {
    pub fn new(
        category: &tables::Category,
        terms: Terms,
        branch: Option<&tables::Branch>,
        due_on: Option<Date>,
    ) -> Self {
        let reason = |term: &'static str, exception: Option<tables::Exception>| {
            let source = exception.as_ref().map_or("own rule".into(), |it| {
                let format = it.format.as_ref().map(|format| format!(" for the format {format}"));
                let place = branch.filter(|_| it.branch_id.is_some()).map(|branch| format!(" at {}", branch.name));
                format!("exception{}{}", format.unwrap_or_default(), place.unwrap_or_default())
            });
            let message = format!("The category {} has it from its {source}.", category.name);
            RuleReason { term, exception: exception.map(Into::into), message }
        };
        Self {
            max_loans: terms.max_loans.value,
            loan_period: crate::scalars::GraphqlValue::to_graphql(&terms.loan_period.value),
            max_renewals: terms.max_renewals.value,
            fine_per_day: crate::scalars::GraphqlValue::to_graphql(&terms.fine_per_day.value),
            fine_cap: crate::scalars::GraphqlValue::to_graphql(&terms.fine_cap.value),
            due_on,
            reasons: vec![
                reason("maxLoans", terms.max_loans.exception),
                reason("loanPeriod", terms.loan_period.exception),
                reason("maxRenewals", terms.max_renewals.exception),
                reason("finePerDay", terms.fine_per_day.exception),
                reason("fineCap", terms.fine_cap.exception),
            ],
        }
    }
}

pub struct LibrarySettings(pub Policy);

object! {
    /// What the library says of itself.
    impl LibrarySettings |_settings, _visit| {
        /// It heads slips and signs mail.
        name: String;
        /// The ISO 4217 code that slips print after amounts.
        currency: Option<String>;
        /// Below this age a patron is a child, and needs a guardian.
        adult_age: i32;
        /// A copy that has not been lent for this many years is listed for weeding.
        weeding_years: i32;
    }
}

enums! {
    /// A set of categories that comes with Stemma.
    RuleSet(rule_sets::RuleSet) {
        /** Undergraduates, postgraduates, research scholars and faculty. */ Institute,
        /** Students and staff, who borrow at the desk. */ College,
        /** Adults and children. */ Public,
    }
}

inputs! {
    PatronCategory(tables::Category) {
        required {
            /** Short, and unique in any case. */ code: String,
            /** The name to show. */ name: String,
            /** How many loans a patron may have at a time. */ max_loans: i32,
            /** How long a loan or a renewal runs. */ loan_period: Period,
        }
        usual {
            /** The fine for each day late. The default is none. */ fine_per_day: Money,
            /** How many days a hold waits to be collected. The default is 7. */ pickup_days: i32,
            /** If not, only staff can lend. The default is true. */ may_borrow_online: bool,
            /** Whether a title that is on the shelf can be held. The default is true. */ may_hold_available: bool,
            /** Whether a patron with no date of birth counts as a child. */ is_for_children: bool,
        }
        optional {
            /** How often a loan can be renewed. Null is no limit. */ max_renewals: i32,
            /** How many holds a patron may have at a time. Null is no limit. */ max_holds: i32,
            /** The largest fine for one loan. Null is no limit. */ fine_cap: Money,
            /** A patron who owes more cannot borrow or renew. Null is no limit. */ debt_limit: Money,
            /** What a lost copy costs if it has no price. */ lost_fee: Money,
        }
    }
}

inputs! {
    RuleException(tables::Exception) {
        fixed { /** The category that it is for. */ patron_category_id: ID, }
        optional {
            /** The branch that lends. Give this, `format` or both. */ branch_id: ID,
            /** A code from `Instance.formats`, such as `video`. */ format: String,
            /** How many such loans a patron may have, within the category's own limit. */ max_loans: i32,
            /** How long a loan or a renewal runs. */ loan_period: Period,
            /** How often a loan can be renewed. */ max_renewals: i32,
            /** The fine for each day late. */ fine_per_day: Money,
            /** The largest fine for one loan. */ fine_cap: Money,
        }
    }
}

managed! {
    RuleMutation {
        PatronCategory by "patronCategoryId" for Librarian from tables::Category::usual() => {
            /** Makes a category of patrons, with its rules. */ create,
            /** Changes a category. Loans that are out keep their due days and their rate of fines. */ update,
            /** Deletes a category that no patron is in, with its exceptions. */ delete,
        }
        RuleException by "ruleExceptionId" for Librarian from Default::default() => {
            /** Gives a category other terms at one branch, for one format, or both. */ create,
            /** Changes an exception. */ update,
            /** Deletes an exception. */ delete,
        }
    }
}

actions! {
    PolicyMutation |request, input| {
        /// Adds a set's categories. One whose code the library already has is left as it is.
        for Librarian RuleSetLoad {
            /// Which set.
            set: RuleSet,
        } => { /** The set's categories. */ patron_categories: Vec<PatronCategory>, } =
            at_desk!(request, |tx| request.records(stemma_circulation::rule_sets::load_rule_set(&mut tx, input.set.into()).await?)?);

        /// Changes what the library says of itself. What is left out stays as it is.
        for Librarian LibraryUpdate {
            /// It heads slips and signs mail.
            name: Option<String>,
            /// An ISO 4217 code, such as `EUR`. It changes no amount.
            currency: MaybeUndefined<String>,
            /// Below this age a patron is a child.
            adult_age: Option<i32>,
            /// How long a copy is idle before it is listed for weeding.
            weeding_years: Option<i32>,
        } => { /** The settings as they now are. */ library: LibrarySettings, } = at_desk!(request, |tx| {
            let before = Policy::load(tx.sql()).await?;
            let policy = Policy {
                name: input.name.unwrap_or(before.name),
                currency: Option::from(input.currency).unwrap_or(before.currency),
                adult_age: input.adult_age.unwrap_or(before.adult_age),
                weeding_years: input.weeding_years.unwrap_or(before.weeding_years),
            };
            LibrarySettings(stemma_circulation::policy::set_policy(&mut tx, policy).await?)
        });
    }
}
