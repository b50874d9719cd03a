//! Which loan rules apply to a patron, and what keeps them from borrowing.

use chrono::NaiveDate;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};
use stemma_db::{LoadModels, OwnedBy, Reader, Record};
use stemma_model::codes::Format;
use stemma_model::id::Id;
use stemma_model::money::Money;
use stemma_model::refusal::{Code, Refusal};
use stemma_model::time::{Period, Timestamp};
use stemma_model::visibility::Viewer;

use crate::calendar::long_date;
use crate::editing::{Deletable, Editable};
use crate::tables::{
    Branch, Category, Exception, Item, ItemType, Loan, Patron, PatronBlock, category, exception, load_first,
    load_owned, loan, patron, subquery,
};
use crate::{Result, Transaction, checking, counted, holds, ledger, loans, refuse};

const DEFAULT_PICKUP_DAYS: i32 = 7;

/// A category with its exceptions.
pub struct Rules {
    pub category: Category,
    /// The exceptions, the most specific first.
    exceptions: Vec<Exception>,
}

/// One term of a loan, and the exception that it comes from, if any.
pub struct Term<T> {
    pub value: T,
    pub exception: Option<Exception>,
}

pub struct Terms {
    pub max_loans: Term<i32>,
    pub loan_period: Term<Period>,
    pub fixed_due_on: Term<Option<NaiveDate>>,
    pub latest_due_on: Term<Option<NaiveDate>>,
    pub max_renewals: Term<Option<i32>>,
    pub renews_automatically: Term<bool>,
    pub fine_per_day: Term<Money>,
    pub fine_per_hour: Term<Option<Money>>,
    pub grace_days: Term<i32>,
    pub fine_cap: Term<Option<Money>>,
}

/// What decides which exceptions cover a loan.
#[derive(Clone, Copy)]
pub struct LoanFacts<'a> {
    pub branch: Option<Id>,
    pub formats: &'a [Format],
    pub item_type: Option<Id>,
}

impl<'a> LoanFacts<'a> {
    pub fn of(item: &'a Item, branch: Id) -> Self {
        Self { branch: Some(branch), formats: item.formats(), item_type: item.item_type_id }
    }

    pub(crate) fn of_loan(loan: &'a Loan) -> Self {
        Self { branch: Some(loan.branch_id), formats: &loan.formats, item_type: loan.item_type_id }
    }
}

impl Terms {
    /// Returns when a period from `from` ends, for a loan or renewal that is made at `at`. A day that has passed by
    /// then no longer fixes or limits it.
    pub fn due_at(&self, branch: &Branch, at: Timestamp, from: Timestamp) -> Timestamp {
        let end_of = |day: Option<NaiveDate>| day.map(|day| branch.end_of(day)).filter(|end| *end > at);
        let due_at =
            end_of(self.fixed_due_on.value).unwrap_or_else(|| branch.end_of_period(at, from, self.loan_period.value));
        end_of(self.latest_due_on.value).map_or(due_at, |latest| due_at.min(latest))
    }

    pub fn is_hourly(&self, today: NaiveDate) -> bool {
        self.loan_period.value.hours().is_some() && self.fixed_due_on.value.is_none_or(|day| day < today)
    }
}

/// All that the rules need to know about a patron.
pub struct PatronStanding {
    pub patron: Patron,
    pub rules: Rules,
    /// The patron's open loans.
    pub loans: Vec<Loan>,
    pub balance: Money,
    card_blocks: Vec<PatronBlock>,
}

/// How a loan is made.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Channel {
    Desk,
    Online,
}

/// A loan that has not been made, to ask the terms of.
pub struct HypotheticalLoan {
    pub category: Id,
    /// The lending branch, which is by default the one where the copy is.
    pub branch: Option<Id>,
    pub item: Option<Id>,
    /// The format, which is by default that of the copy.
    pub format: Option<String>,
    /// The item type, which is by default that of the copy.
    pub item_type: Option<Id>,
}

/// The terms that a [`HypotheticalLoan`] would have.
pub struct Explanation {
    pub terms: Terms,
    /// The due day of a loan that is made today. It is known only for a branch.
    pub due_on: Option<NaiveDate>,
    pub due_at: Option<Timestamp>,
    pub item_type: Option<ItemType>,
    category: Category,
    branch: Option<Branch>,
}

impl HypotheticalLoan {
    /// Works out the loan's terms. Returns `None` if an id names nothing.
    pub async fn explain(self, db: &dyn Reader, viewer: Viewer, now: Timestamp) -> Result<Option<Explanation>> {
        let item = Item::load_live(db, self.item).await?.filter(|item| item.is_seen_by(viewer));
        let branch_id = self.branch.or(item.as_ref().map(|it| it.seen_at_id));
        let branch = Branch::load_live(db, branch_id).await?;
        let category = Category::load_live(db, self.category).await?;
        if category.is_none() || item.is_some() != self.item.is_some() || branch.is_some() != branch_id.is_some() {
            return Ok(None);
        }
        let type_id = self.item_type.or(item.as_ref().and_then(|it| it.item_type_id));
        let item_type = ItemType::load_live(db, type_id).await?;
        if item_type.is_some() != type_id.is_some() {
            return Ok(None);
        }
        let formats = match self.format {
            Some(format) => vec![parse_format(&format)?],
            None => item.map(|it| it.formats().to_vec()).unwrap_or_default(),
        };
        let rules = Rules::load(db, self.category).await?;
        let terms = rules.terms(&LoanFacts { branch: branch_id, formats: &formats, item_type: type_id });
        let due_at = branch.as_ref().map(|it| terms.due_at(it, now, now));
        let due_on = branch.as_ref().zip(due_at).map(|(branch, due_at)| branch.day_of(due_at));
        Ok(Some(Explanation { terms, due_on, due_at, item_type, category: rules.category, branch }))
    }
}

impl Explanation {
    /// Returns a sentence that says where a term comes from, given the term's exception.
    pub fn describe_source(&self, exception: Option<&Exception>) -> String {
        let mut source = String::from(if exception.is_some() { "exception" } else { "own rule" });
        if let Some(exception) = exception {
            if let Some(item_type) = &self.item_type
                && exception.item_type_id.is_some()
            {
                source += &format!(" for the item type {}", item_type.name);
            }
            if let Some(format) = &exception.format {
                source += &format!(" for the format {format}");
            }
            if let Some(branch) = &self.branch
                && exception.branch_id.is_some()
            {
                source += &format!(" at {}", branch.name);
            }
        }
        format!("The category {} has it from its {source}.", self.category.name)
    }
}

/// Parses the code or name in a `format` field, or refuses.
pub(crate) fn parse_format(text: &str) -> Result<Format> {
    match Format::from_text(text) {
        Some(format) => Ok(format),
        None => refuse(Code::Invalid, "format", format!("\"{text:.40}\" is not a code from `Instance.formats`.")),
    }
}

impl Category {
    /// Returns the defaults for a new category.
    pub fn with_defaults() -> Self {
        Self { pickup_days: DEFAULT_PICKUP_DAYS, may_borrow_online: true, may_hold_available: true, ..Self::default() }
    }

    pub async fn by_code(db: &dyn Reader, code: &str) -> stemma_db::Result<Option<Self>> {
        load_first(db, category::Column::CodeKey.eq(checking::code_key(code))).await
    }
}

impl Editable for Category {
    async fn save(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        checking::line("code", &mut self.code)?;
        self.code_key = checking::code_key(&self.code);
        self.name_key = checking::name(&mut self.name)?;
        checking::count("maxLoans", self.max_loans)?;
        checking::count("maxRenewals", self.max_renewals)?;
        checking::count("maxHolds", self.max_holds)?;
        checking::count("pickupDays", self.pickup_days)?;
        checking::count("graceDays", self.grace_days)?;
        self.notice_timing.check()?;
        tx.ensure_unique(self, category::Column::CodeKey.eq(&self.code_key), "code").await?;
        if Self::load_live(tx.db(), self.id).await?.is_some_and(|before| before.notice_timing != self.notice_timing) {
            let patrons = subquery(patron::Column::Id, patron::Column::CategoryId.eq(self.id));
            loans::reschedule_notices(tx, loan::Column::PatronId.in_subquery(patrons)).await?;
        }
        Ok(tx.save(self).await?)
    }
}

impl Deletable for Category {
    async fn delete(self, tx: &mut Transaction<'_>) -> Result<()> {
        let count = patron::Entity::find().filter(patron::Column::CategoryId.eq(self.id)).load_count(tx.db()).await?;
        if count > 0 {
            let patrons = counted(count, "patron", "patrons");
            let message = format!("The category has {patrons}, counting those who can still be restored.");
            return refuse(Code::InUse, "patronCategoryId", message);
        }
        Ok(tx.delete(&self).await?)
    }
}

impl Exception {
    fn covers(&self, facts: &LoanFacts) -> bool {
        self.branch_id.is_none_or(|own| Some(own) == facts.branch)
            && self.item_type_id.is_none_or(|own| Some(own) == facts.item_type)
            && self.format.as_ref().is_none_or(|own| facts.formats.iter().any(|format| format.code() == own))
    }

    fn scope(&self) -> (Option<Id>, Option<&str>, Option<Id>) {
        (self.item_type_id, self.format.as_deref(), self.branch_id)
    }
}

impl Editable for Exception {
    async fn save(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        tx.find::<Category>(self.patron_category_id, "patronCategoryId").await?;
        tx.find_some::<Branch>(self.branch_id, "branchId").await?;
        tx.find_some::<ItemType>(self.item_type_id, "itemTypeId").await?;
        if let Some(format) = &mut self.format {
            *format = parse_format(format)?.code().into();
        }
        if self.scope() == (None, None, None) {
            return refuse(Code::Invalid, "branchId", "An exception needs an item type, a format or a branch.");
        }
        checking::count("maxLoans", self.max_loans)?;
        checking::count("maxRenewals", self.max_renewals)?;
        checking::count("graceDays", self.grace_days)?;
        let existing = Rules::load(tx.db(), self.patron_category_id).await?.exceptions;
        if existing.iter().any(|it| it.id != self.id && it.scope() == self.scope()) {
            let message = "The category already has an exception for this item type, format and branch.";
            return refuse(Code::Conflict, "format", message);
        }
        Ok(tx.save(self).await?)
    }
}

impl Deletable for Exception {
    async fn delete(self, tx: &mut Transaction<'_>) -> Result<()> {
        Ok(tx.delete(&self).await?)
    }
}

impl<T> Term<T> {
    /// Takes the term from the first exception that states it, or else from the category.
    fn resolve(exceptions: &[&Exception], stated: impl Fn(&Exception) -> Option<T>, of_category: T) -> Self {
        for &exception in exceptions {
            if let Some(value) = stated(exception) {
                return Self { value, exception: Some(exception.clone()) };
            }
        }
        Self { value: of_category, exception: None }
    }
}

impl Rules {
    pub async fn load(db: &dyn Reader, category: Id) -> stemma_db::Result<Self> {
        let mut exceptions: Vec<Exception> = load_owned(db, exception::Column::PatronCategoryId, &[category]).await?;
        exceptions.sort_by_key(|it| (it.item_type_id.is_none(), it.format.is_none(), it.branch_id.is_none()));
        Ok(Self { category: Category::load_required(db, category).await?, exceptions })
    }

    /// Each term comes from the first rule that states it. An item type outranks a format, and that a branch.
    pub fn terms(&self, facts: &LoanFacts) -> Terms {
        let exceptions: Vec<&Exception> = self.exceptions.iter().filter(|it| it.covers(facts)).collect();
        let category = &self.category;
        let lower_limit = |it: &Exception| it.max_loans.filter(|limit| *limit < category.max_loans);
        // An exception's own period replaces the fixed day of a more general rule.
        let fixed_day =
            |it: &Exception| (it.fixed_due_on.is_some() || it.loan_period.is_some()).then_some(it.fixed_due_on);
        Terms {
            fixed_due_on: Term::resolve(&exceptions, fixed_day, category.fixed_due_on),
            latest_due_on: Term::resolve(&exceptions, |it| it.latest_due_on.map(Some), category.latest_due_on),
            renews_automatically: Term::resolve(
                &exceptions,
                |it| it.renews_automatically,
                category.renews_automatically,
            ),
            fine_per_hour: Term::resolve(&exceptions, |it| it.fine_per_hour.map(Some), category.fine_per_hour),
            grace_days: Term::resolve(&exceptions, |it| it.grace_days, category.grace_days),
            max_loans: Term::resolve(&exceptions, lower_limit, category.max_loans),
            loan_period: Term::resolve(&exceptions, |it| it.loan_period, category.loan_period),
            max_renewals: Term::resolve(&exceptions, |it| it.max_renewals.map(Some), category.max_renewals),
            fine_per_day: Term::resolve(&exceptions, |it| it.fine_per_day, category.fine_per_day),
            fine_cap: Term::resolve(&exceptions, |it| it.fine_cap.map(Some), category.fine_cap),
        }
    }
}

impl Patron {
    /// Returns the refusals that any loan to the patron would get now at their home branch.
    pub async fn blocks(&self, db: &dyn Reader, now: Timestamp) -> stemma_db::Result<Vec<Refusal>> {
        let standing = PatronStanding::load(db, self.clone()).await?;
        Ok(standing.blocks(&Branch::load_required(db, self.branch_id).await?, now))
    }
}

impl PatronStanding {
    pub async fn load(db: &dyn Reader, patron: Patron) -> stemma_db::Result<Self> {
        let rules = Rules::load(db, patron.category_id).await?;
        let loans = loans::find_open().order_by_asc(loan::Column::Id);
        let loans = loans.owned_by(loan::Column::PatronId, &[patron.id]).load(db).await?;
        let balance = ledger::balance(db, patron.id).await?;
        let card_blocks = patron.card_blocks(db).await?;
        Ok(Self { patron, rules, loans, balance, card_blocks })
    }

    pub(crate) fn has_on_loan(&self, item: Id) -> bool {
        self.loans.iter().any(|loan| loan.item_id == item)
    }

    /// Returns a refusal for a blocked card, one for an expired card, and one for too large a debt.
    pub fn blocks(&self, branch: &Branch, at: Timestamp) -> Vec<Refusal> {
        let mut blocks = self.faults_of_card(branch, at);
        if let Some(limit) = self.rules.category.debt_limit
            && self.balance > limit
        {
            let message = format!("{} is owed on the card, and the limit is {limit}.", self.balance);
            blocks.push(Refusal::new(Code::DebtLimit, message));
        }
        blocks
    }

    fn faults_of_card(&self, branch: &Branch, at: Timestamp) -> Vec<Refusal> {
        let block = self.card_blocks.iter().find(|block| block.applies_on(branch.day_of(at)));
        block.map(PatronBlock::refusal).into_iter().chain(self.expired_card(branch, at)).collect()
    }

    fn expired_card(&self, branch: &Branch, at: Timestamp) -> Option<Refusal> {
        let last_day = self.patron.expiry_date.filter(|last_day| *last_day < branch.day_of(at))?;
        Some(Refusal::new(Code::CardExpired, format!("The card expired on {}.", long_date(last_day))))
    }

    pub(crate) fn obstacles_to_loan(
        &self,
        branch: &Branch,
        facts: &LoanFacts,
        at: Timestamp,
        channel: Channel,
    ) -> Vec<Refusal> {
        let mut obstacles = self.blocks(branch, at);
        if channel == Channel::Online && !self.rules.category.may_borrow_online {
            obstacles.push(Refusal::new(Code::DeskOnly, "Only staff can lend on this card. Please ask at the desk."));
        }
        if let Some(limit) = self.reached_loan_limit(facts) {
            obstacles.push(Refusal::new(Code::LoanLimit, format!("This card is at its limit of {limit} at a time.")));
        }
        obstacles
    }

    /// Describes the limit that is reached. A category's limit counts all loans, and an exception's those it covers.
    /// A loan that is claimed as returned counts for neither.
    fn reached_loan_limit(&self, facts: &LoanFacts) -> Option<String> {
        let loans = self.loans.iter().filter(|loan| loan.claimed_at.is_none());
        let overall = self.rules.category.max_loans;
        if loans.clone().count() >= overall.unsigned_abs() as usize {
            return Some(counted(overall, "loan", "loans"));
        }
        let Term { value: limit, exception } = self.rules.terms(facts).max_loans;
        let exception = exception?;
        let covered = loans.filter(|loan| exception.covers(&LoanFacts::of_loan(loan))).count();
        (covered >= limit.unsigned_abs() as usize).then(|| counted(limit, "such loan", "such loans"))
    }

    pub(crate) async fn obstacles_to_hold(&self, db: &dyn Reader, now: Timestamp) -> stemma_db::Result<Vec<Refusal>> {
        let home = Branch::load_required(db, self.patron.branch_id).await?;
        let mut obstacles = self.faults_of_card(&home, now);
        if let Some(limit) = self.rules.category.max_holds
            && holds::count_open(db, self.patron.id).await? >= limit.into()
        {
            let message = format!("This card is at its limit of {} at a time.", counted(limit, "hold", "holds"));
            obstacles.push(Refusal::new(Code::HoldLimit, message));
        }
        Ok(obstacles)
    }
}
