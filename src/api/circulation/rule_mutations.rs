//! Creating, changing and deleting patron categories and their exceptions.

use async_graphql::{Context, ID, InputObject, MaybeUndefined, Object, SimpleObject};
use stemma_circulation::tables;
use stemma_circulation::versions::EditTarget;

use super::rules::{PatronCategory, RuleException};
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::scalars::{Date, GraphqlValue, Money, ParseId, Period, set_if_given, set_or_clear};

#[derive(Default)]
pub struct RuleMutation;

#[Object]
impl RuleMutation {
    /// Creates a category of patrons, with its rules.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn patron_category_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The category to create.")] input: PatronCategoryCreateInput,
    ) -> Result<PatronCategoryCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let mut row = tables::Category::with_defaults();
        input.fill(&mut row);
        let outcome = request.circulation.create(&caller, row).await;
        let (patron_category, errors) = split_refusals(outcome)?;
        Ok(PatronCategoryCreatePayload { patron_category: patron_category.map(PatronCategory), errors })
    }

    /// Changes a category. Open loans keep their due days and their rates of fines, and follow the new timing of
    /// notices.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn patron_category_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The category and its changes.")] input: PatronCategoryUpdateInput,
    ) -> Result<PatronCategoryUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let target = EditTarget { id: input.patron_category_id.parse_id(), version: input.version.clone() };
        let outcome = request.circulation.update(&caller, target, "patronCategoryId", |row| input.apply(row)).await;
        let (patron_category, errors) = split_refusals(outcome)?;
        Ok(PatronCategoryUpdatePayload { patron_category: patron_category.map(PatronCategory), errors })
    }

    /// Deletes a category that no patron is in, with its exceptions.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn patron_category_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The category to delete.")] input: PatronCategoryDeleteInput,
    ) -> Result<PatronCategoryDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request
            .circulation
            .delete::<tables::Category>(&caller, input.patron_category_id.parse_id(), "patronCategoryId")
            .await;
        let (deleted_id, errors) = split_refusals(outcome)?;
        Ok(PatronCategoryDeletePayload { deleted_id: deleted_id.map(ID::from), errors })
    }

    /// Gives a category other terms for an item type, a format, a branch, or several of these.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn rule_exception_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The exception to create.")] input: RuleExceptionCreateInput,
    ) -> Result<RuleExceptionCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let mut row = tables::Exception::default();
        input.fill(&mut row);
        let outcome = request.circulation.create(&caller, row).await;
        let (rule_exception, errors) = split_refusals(outcome)?;
        Ok(RuleExceptionCreatePayload { rule_exception: rule_exception.map(RuleException), errors })
    }

    /// Changes an exception to a category's rules.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn rule_exception_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The exception and its changes.")] input: RuleExceptionUpdateInput,
    ) -> Result<RuleExceptionUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let target = EditTarget { id: input.rule_exception_id.parse_id(), version: input.version.clone() };
        let outcome = request.circulation.update(&caller, target, "ruleExceptionId", |row| input.apply(row)).await;
        let (rule_exception, errors) = split_refusals(outcome)?;
        Ok(RuleExceptionUpdatePayload { rule_exception: rule_exception.map(RuleException), errors })
    }

    /// Deletes an exception to a category's rules.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn rule_exception_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The exception to delete.")] input: RuleExceptionDeleteInput,
    ) -> Result<RuleExceptionDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request
            .circulation
            .delete::<tables::Exception>(&caller, input.rule_exception_id.parse_id(), "ruleExceptionId")
            .await;
        let (deleted_id, errors) = split_refusals(outcome)?;
        Ok(RuleExceptionDeletePayload { deleted_id: deleted_id.map(ID::from), errors })
    }
}

/// The result of `patronCategoryCreate`.
#[derive(SimpleObject)]
pub struct PatronCategoryCreatePayload {
    /// The new category.
    patron_category: Option<PatronCategory>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The result of `patronCategoryUpdate`.
#[derive(SimpleObject)]
pub struct PatronCategoryUpdatePayload {
    /// The changed category.
    patron_category: Option<PatronCategory>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The category to delete.
#[derive(InputObject)]
pub struct PatronCategoryDeleteInput {
    /// The category's id.
    patron_category_id: ID,
}

/// The result of `patronCategoryDelete`.
#[derive(SimpleObject)]
pub struct PatronCategoryDeletePayload {
    /// The id of the deleted category.
    deleted_id: Option<ID>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The result of `ruleExceptionCreate`.
#[derive(SimpleObject)]
pub struct RuleExceptionCreatePayload {
    /// The new exception.
    rule_exception: Option<RuleException>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The result of `ruleExceptionUpdate`.
#[derive(SimpleObject)]
pub struct RuleExceptionUpdatePayload {
    /// The changed exception.
    rule_exception: Option<RuleException>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The exception to delete.
#[derive(InputObject)]
pub struct RuleExceptionDeleteInput {
    /// The exception's id.
    rule_exception_id: ID,
}

/// The result of `ruleExceptionDelete`.
#[derive(SimpleObject)]
pub struct RuleExceptionDeletePayload {
    /// The id of the deleted exception.
    deleted_id: Option<ID>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The category to create.
#[derive(InputObject)]
pub struct PatronCategoryCreateInput {
    /// A short code that no other category has, ignoring case.
    code: String,
    /// The category's display name.
    name: String,
    /// The number of loans that a patron may have at a time.
    max_loans: i32,
    /// The length of a loan or a renewal.
    loan_period: Period,
    /// The fine for each day late. The default is none.
    fine_per_day: Option<Money>,
    /// The number of days that a hold waits to be collected.
    #[graphql(default_with = "Some(7)")]
    pickup_days: Option<i32>,
    /// Whether patrons can check copies out themselves.
    #[graphql(default_with = "Some(true)")]
    may_borrow_online: Option<bool>,
    /// Whether a hold can be placed while a fitting copy is on the shelf.
    #[graphql(default_with = "Some(true)")]
    may_hold_available: Option<bool>,
    /// Whether a patron with no date of birth counts as a child.
    is_for_children: Option<bool>,
    /// The number of times that a loan can be renewed. Null means no limit.
    max_renewals: Option<i32>,
    /// The number of holds that a patron may have at a time. Null means no limit.
    max_holds: Option<i32>,
    /// The largest fine for one loan. Null means no limit.
    fine_cap: Option<Money>,
    /// The debt above which a patron cannot borrow or renew. Null means no limit.
    debt_limit: Option<Money>,
    /// The charge for a lost copy that has no price.
    lost_fee: Option<Money>,
    #[graphql(flatten)]
    terms: CategoryTermFields,
}

impl PatronCategoryCreateInput {
    fn fill(self, category: &mut tables::Category) {
        self.terms.apply(category);
        category.code = self.code;
        category.name = self.name;
        category.max_loans = self.max_loans;
        category.loan_period = GraphqlValue::from_graphql(self.loan_period);
        set_if_given(&mut category.fine_per_day, self.fine_per_day);
        set_if_given(&mut category.pickup_days, self.pickup_days);
        set_if_given(&mut category.may_borrow_online, self.may_borrow_online);
        set_if_given(&mut category.may_hold_available, self.may_hold_available);
        set_if_given(&mut category.is_for_children, self.is_for_children);
        category.max_renewals = self.max_renewals;
        category.max_holds = self.max_holds;
        category.fine_cap = GraphqlValue::from_graphql(self.fine_cap);
        category.debt_limit = GraphqlValue::from_graphql(self.debt_limit);
        category.lost_fee = GraphqlValue::from_graphql(self.lost_fee);
    }
}

/// Changes to a category. A field that is left out stays as it is, and null clears one that can be empty.
#[derive(InputObject)]
pub struct PatronCategoryUpdateInput {
    /// The category to change.
    patron_category_id: ID,
    /// A short code that no other category has, ignoring case.
    code: Option<String>,
    /// The category's display name.
    name: Option<String>,
    /// The number of loans that a patron may have at a time.
    max_loans: Option<i32>,
    /// The length of a loan or a renewal.
    loan_period: Option<Period>,
    /// The fine for each day late.
    fine_per_day: Option<Money>,
    /// The number of days that a hold waits to be collected.
    pickup_days: Option<i32>,
    /// Whether patrons can check copies out themselves.
    may_borrow_online: Option<bool>,
    /// Whether a hold can be placed while a fitting copy is on the shelf.
    may_hold_available: Option<bool>,
    /// Whether a patron with no date of birth counts as a child.
    is_for_children: Option<bool>,
    /// The number of times that a loan can be renewed. Null means no limit.
    max_renewals: MaybeUndefined<i32>,
    /// The number of holds that a patron may have at a time. Null means no limit.
    max_holds: MaybeUndefined<i32>,
    /// The largest fine for one loan. Null means no limit.
    fine_cap: MaybeUndefined<Money>,
    /// The debt above which a patron cannot borrow or renew. Null means no limit.
    debt_limit: MaybeUndefined<Money>,
    /// The charge for a lost copy that has no price.
    lost_fee: MaybeUndefined<Money>,
    #[graphql(flatten)]
    terms: CategoryTermFields,
    /// The `version` that the edit is based on. If there has been a change since, the edit is refused with `CONFLICT`.
    version: Option<String>,
}

impl PatronCategoryUpdateInput {
    fn apply(self, category: &mut tables::Category) {
        self.terms.apply(category);
        set_if_given(&mut category.code, self.code);
        set_if_given(&mut category.name, self.name);
        set_if_given(&mut category.max_loans, self.max_loans);
        set_if_given(&mut category.loan_period, self.loan_period);
        set_if_given(&mut category.fine_per_day, self.fine_per_day);
        set_if_given(&mut category.pickup_days, self.pickup_days);
        set_if_given(&mut category.may_borrow_online, self.may_borrow_online);
        set_if_given(&mut category.may_hold_available, self.may_hold_available);
        set_if_given(&mut category.is_for_children, self.is_for_children);
        set_or_clear(&mut category.max_renewals, self.max_renewals);
        set_or_clear(&mut category.max_holds, self.max_holds);
        set_or_clear(&mut category.fine_cap, self.fine_cap);
        set_or_clear(&mut category.debt_limit, self.debt_limit);
        set_or_clear(&mut category.lost_fee, self.lost_fee);
    }
}

/// The exception to create.
#[derive(InputObject)]
pub struct RuleExceptionCreateInput {
    /// The category that the exception is for.
    patron_category_id: ID,
    /// The lending branch that the exception covers. An exception needs this, `format` or `itemTypeId`.
    branch_id: Option<ID>,
    /// The format that the exception covers, as a code from `Instance.formats` such as `video`.
    format: Option<String>,
    /// The number of such loans that a patron may have, within the category's own limit.
    max_loans: Option<i32>,
    /// The length of a loan or a renewal.
    loan_period: Option<Period>,
    /// The number of times that a loan can be renewed.
    max_renewals: Option<i32>,
    /// The fine for each day late.
    fine_per_day: Option<Money>,
    /// The largest fine for one loan.
    fine_cap: Option<Money>,
    #[graphql(flatten)]
    terms: ExceptionTermFields,
}

impl RuleExceptionCreateInput {
    fn fill(self, exception: &mut tables::Exception) {
        self.terms.apply(exception);
        exception.patron_category_id = self.patron_category_id.parse_id();
        exception.branch_id = self.branch_id.parse_id();
        exception.format = self.format;
        exception.max_loans = self.max_loans;
        exception.loan_period = GraphqlValue::from_graphql(self.loan_period);
        exception.max_renewals = self.max_renewals;
        exception.fine_per_day = GraphqlValue::from_graphql(self.fine_per_day);
        exception.fine_cap = GraphqlValue::from_graphql(self.fine_cap);
    }
}

/// Changes to an exception. A field that is left out stays as it is, and null clears one that can be empty.
#[derive(InputObject)]
pub struct RuleExceptionUpdateInput {
    /// The exception to change.
    rule_exception_id: ID,
    /// The lending branch that the exception covers. An exception needs this, `format` or `itemTypeId`.
    branch_id: MaybeUndefined<ID>,
    /// The format that the exception covers, as a code from `Instance.formats` such as `video`.
    format: MaybeUndefined<String>,
    /// The number of such loans that a patron may have, within the category's own limit.
    max_loans: MaybeUndefined<i32>,
    /// The length of a loan or a renewal.
    loan_period: MaybeUndefined<Period>,
    /// The number of times that a loan can be renewed.
    max_renewals: MaybeUndefined<i32>,
    /// The fine for each day late.
    fine_per_day: MaybeUndefined<Money>,
    /// The largest fine for one loan.
    fine_cap: MaybeUndefined<Money>,
    #[graphql(flatten)]
    terms: ExceptionTermFields,
    /// The `version` that the edit is based on. If there has been a change since, the edit is refused with `CONFLICT`.
    version: Option<String>,
}

impl RuleExceptionUpdateInput {
    fn apply(self, exception: &mut tables::Exception) {
        self.terms.apply(exception);
        set_or_clear(&mut exception.branch_id, self.branch_id);
        set_or_clear(&mut exception.format, self.format);
        set_or_clear(&mut exception.max_loans, self.max_loans);
        set_or_clear(&mut exception.loan_period, self.loan_period);
        set_or_clear(&mut exception.max_renewals, self.max_renewals);
        set_or_clear(&mut exception.fine_per_day, self.fine_per_day);
        set_or_clear(&mut exception.fine_cap, self.fine_cap);
    }
}

/// The input fields that creating and changing a category share.
#[derive(InputObject)]
struct CategoryTermFields {
    /// The day on which loans are due whatever their period, such as the end of term. Once it has passed, the period
    /// applies.
    fixed_due_on: MaybeUndefined<Date>,
    /// The day past which no loan runs. Once it has passed, it sets no limit.
    latest_due_on: MaybeUndefined<Date>,
    /// The fine for each begun hour by which a loan of hours is late. Without it, such a loan is fined by the day.
    fine_per_hour: MaybeUndefined<Money>,
    /// The days that a loan may be late with no fine. If it is later, those days are fined too.
    grace_days: Option<i32>,
    /// Whether a loan is renewed on its due day, if the rules allow and nobody is waiting. A loan of hours never is.
    renews_automatically: Option<bool>,
    /// How many days before the due day a patron is reminded. Null means never. A new category has 7.
    due_soon_days: MaybeUndefined<i32>,
    /// The days overdue on which a notice goes out. 1 is the day after the due day. A new category has `[1]`.
    overdue_notice_days: Option<Vec<i32>>,
    /// The day overdue on which a copy is marked as lost, and charged for. Null means never.
    lost_after_days: MaybeUndefined<i32>,
}

impl CategoryTermFields {
    fn apply(self, category: &mut tables::Category) {
        set_or_clear(&mut category.fixed_due_on, self.fixed_due_on);
        set_or_clear(&mut category.latest_due_on, self.latest_due_on);
        set_or_clear(&mut category.fine_per_hour, self.fine_per_hour);
        set_if_given(&mut category.grace_days, self.grace_days);
        set_if_given(&mut category.renews_automatically, self.renews_automatically);
        set_or_clear(&mut category.notice_timing.due_soon_days, self.due_soon_days);
        set_if_given(&mut category.notice_timing.overdue_days, self.overdue_notice_days);
        set_or_clear(&mut category.notice_timing.lost_after_days, self.lost_after_days);
    }
}

/// The input fields that creating and changing an exception share.
#[derive(InputObject)]
struct ExceptionTermFields {
    /// The item type that the exception covers.
    item_type_id: MaybeUndefined<ID>,
    /// The day on which loans are due whatever their period, such as the end of term. Once it has passed, the period
    /// applies.
    fixed_due_on: MaybeUndefined<Date>,
    /// The day past which no loan runs. Once it has passed, it sets no limit.
    latest_due_on: MaybeUndefined<Date>,
    /// The fine for each begun hour by which a loan of hours is late. Without it, such a loan is fined by the day.
    fine_per_hour: MaybeUndefined<Money>,
    /// The days that a loan may be late with no fine. If it is later, those days are fined too.
    grace_days: MaybeUndefined<i32>,
    /// Whether a loan is renewed on its due day, if the rules allow and nobody is waiting. A loan of hours never is.
    renews_automatically: MaybeUndefined<bool>,
}

impl ExceptionTermFields {
    fn apply(self, exception: &mut tables::Exception) {
        set_or_clear(&mut exception.item_type_id, self.item_type_id);
        set_or_clear(&mut exception.fixed_due_on, self.fixed_due_on);
        set_or_clear(&mut exception.latest_due_on, self.latest_due_on);
        set_or_clear(&mut exception.fine_per_hour, self.fine_per_hour);
        set_or_clear(&mut exception.grace_days, self.grace_days);
        set_or_clear(&mut exception.renews_automatically, self.renews_automatically);
    }
}
