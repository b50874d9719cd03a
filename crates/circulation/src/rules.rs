//! Which rule applies to a loan, and what stands in a patron's way.

use crate::calendar::spoken;
use crate::tables::{Branch, Category, Exception, Loan, Patron};
use crate::{Result, Transaction, checking, counted, ledger, refuse};
use stemma_db::query::{Reader, sql};
use stemma_model::codes::Format;
use stemma_model::id::Id;
use stemma_model::money::Money;
use stemma_model::refusal::{Code, Refusal};
use stemma_model::time::{Period, Timestamp};

pub const DEFAULT_PICKUP_DAYS: i32 = 7;

/// A category with its exceptions.
pub struct Rules {
    pub category: Category,
    exceptions: Vec<Exception>,
}

/// A value, and the exception that gave it if one did.
pub struct Term<T> {
    pub value: T,
    pub exception: Option<Exception>,
}

pub struct Terms {
    pub max_loans: Term<i32>,
    pub loan_period: Term<Period>,
    pub max_renewals: Term<Option<i32>>,
    pub fine_per_day: Term<Money>,
    pub fine_cap: Term<Option<Money>>,
}

/// All about a patron that a rule asks.
pub struct Standing {
    pub patron: Patron,
    pub rules: Rules,
    /// The open ones.
    pub loans: Vec<Loan>,
    pub balance: Money,
}

impl Exception {
    fn covers(&self, branch: Option<Id>, formats: &[Format]) -> bool {
        self.branch_id.is_none_or(|own| Some(own) == branch)
            && self.format.as_ref().is_none_or(|own| formats.iter().any(|format| format.code() == own))
    }

    pub async fn keep(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        tx.find::<Category>(self.patron_category_id, "patronCategoryId").await?;
        tx.find_some::<Branch>(self.branch_id, "branchId").await?;
        self.format = self.format.as_deref().map(format).transpose()?.map(|format| format.code().into());
        if self.branch_id.is_none() && self.format.is_none() {
            return refuse(Code::Invalid, "branchId", "An exception needs a branch, a format or both.");
        }
        checking::count("maxLoans", self.max_loans)?;
        checking::count("maxRenewals", self.max_renewals)?;
        let others = Rules::load(tx.sql(), self.patron_category_id).await?.exceptions;
        if others.iter().any(|it| it.id != self.id && (it.branch_id, &it.format) == (self.branch_id, &self.format)) {
            return refuse(
                Code::Conflict,
                "format",
                "The category already has an exception for this branch and format.",
            );
        }
        Ok(tx.save(self).await?)
    }

    pub async fn discard(&self, tx: &mut Transaction<'_>) -> Result<()> {
        Ok(tx.delete(self).await?)
    }
}

pub fn format(text: &str) -> Result<Format> {
    let unknown = || refuse(Code::Invalid, "format", format!("\"{text:.40}\" is not a code from `Instance.formats`."));
    Format::from_text(text).map_or_else(unknown, Ok)
}

impl Category {
    /// What holds where a new category says nothing.
    pub fn usual() -> Self {
        Self { pickup_days: DEFAULT_PICKUP_DAYS, may_borrow_online: true, may_hold_available: true, ..Self::default() }
    }

    pub async fn keep(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        checking::line("code", &mut self.code)?;
        (self.code_key, self.name_key) = (checking::code_key(&self.code), checking::name(&mut self.name)?);
        checking::count("maxLoans", self.max_loans)?;
        checking::count("maxRenewals", self.max_renewals)?;
        checking::count("maxHolds", self.max_holds)?;
        checking::count("pickupDays", self.pickup_days)?;
        tx.be_alone(self, sql!("code_key = ?", &*self.code_key), "code").await?;
        Ok(tx.save(self).await?)
    }

    pub async fn discard(&self, tx: &mut Transaction<'_>) -> Result<()> {
        match tx.sql().count("patron", sql!("category_id = ?", self.id)).await? {
            0 => Ok(tx.delete(self).await?),
            count => {
                let patrons = counted(count, "patron", "patrons");
                let message = format!("The category has {patrons}, counting those who can still be restored.");
                refuse(Code::InUse, "patronCategoryId", message)
            }
        }
    }
}

impl Rules {
    pub async fn load(sql: &dyn Reader, category: Id) -> stemma_db::Result<Self> {
        let mut exceptions: Vec<Exception> = sql.under("patron_category_id", &[category], "TRUE").await?;
        exceptions.sort_by_key(|it| (it.format.is_none(), it.branch_id.is_none()));
        Ok(Self { category: sql.referred(category).await?, exceptions })
    }

    /// Each term comes from the first that states it: branch and format, then format, then branch, then the category.
    pub fn terms(&self, branch: Option<Id>, formats: &[Format]) -> Terms {
        fn term<T>(exceptions: &[&Exception], stated: impl Fn(&Exception) -> Option<T>, usual: T) -> Term<T> {
            let excepted = |it: &&Exception| Some(Term { value: stated(it)?, exception: Some((*it).clone()) });
            exceptions.iter().find_map(excepted).unwrap_or(Term { value: usual, exception: None })
        }
        let (exceptions, usual) = (self.covering(branch, formats), &self.category);
        Terms {
            max_loans: term(&exceptions, |it| it.max_loans.filter(|most| *most < usual.max_loans), usual.max_loans),
            loan_period: term(&exceptions, |it| it.loan_period, usual.loan_period),
            max_renewals: term(&exceptions, |it| it.max_renewals.map(Some), usual.max_renewals),
            fine_per_day: term(&exceptions, |it| it.fine_per_day, usual.fine_per_day),
            fine_cap: term(&exceptions, |it| it.fine_cap.map(Some), usual.fine_cap),
        }
    }

    fn covering(&self, branch: Option<Id>, formats: &[Format]) -> Vec<&Exception> {
        self.exceptions.iter().filter(|it| it.covers(branch, formats)).collect()
    }
}

impl Standing {
    pub async fn load(sql: &dyn Reader, patron: Patron) -> stemma_db::Result<Self> {
        Ok(Self {
            rules: Rules::load(sql, patron.category_id).await?,
            loans: sql.under("patron_id", &[patron.id], "returned_at IS NULL").await?,
            balance: ledger::balance(sql, patron.id).await?,
            patron,
        })
    }

    /// An expired card, and too large a debt.
    pub fn blocks(&self, branch: &Branch, at: Timestamp) -> Vec<Refusal> {
        let expired = self.patron.expiry_date.filter(|last| *last < branch.day_of(at));
        let expired =
            expired.map(|last| Refusal::new(Code::CardExpired, format!("The card expired on {}.", spoken(last))));
        let debt = self.rules.category.debt_limit.filter(|limit| self.balance > *limit).map(|limit| {
            Refusal::new(Code::DebtLimit, format!("{} is owed on the card, and the limit is {limit}.", self.balance))
        });
        expired.into_iter().chain(debt).collect()
    }

    /// The category's limit counts all loans, and an exception's those that it covers.
    pub fn obstacles_to_loan(
        &self,
        branch: &Branch,
        formats: &[Format],
        at: Timestamp,
        is_at_desk: bool,
    ) -> Vec<Refusal> {
        let (mut obstacles, category) = (self.blocks(branch, at), &self.rules.category);
        if !is_at_desk && !category.may_borrow_online {
            obstacles.push(Refusal::new(Code::DeskOnly, "Only staff can lend on this card. Please ask at the desk."));
        }
        let Term { value: most, exception } = self.rules.terms(Some(branch.id), formats).max_loans;
        let is_covered =
            |loan: &&Loan| exception.as_ref().is_none_or(|it| it.covers(Some(loan.branch_id), &loan.formats));
        let is_reached = |count: usize, most: i32| count >= most.unsigned_abs() as usize;
        let allowed = match () {
            () if is_reached(self.loans.len(), category.max_loans) => counted(category.max_loans, "loan", "loans"),
            () if is_reached(self.loans.iter().filter(is_covered).count(), most) => {
                counted(most, "such loan", "such loans")
            }
            () => return obstacles,
        };
        obstacles.push(Refusal::new(Code::LoanLimit, format!("This card is at its limit of {allowed} at a time.")));
        obstacles
    }

    pub async fn obstacles_to_hold(&self, sql: &dyn Reader, now: Timestamp) -> stemma_db::Result<Vec<Refusal>> {
        let mut obstacles = self.blocks(&sql.referred(self.patron.branch_id).await?, now);
        obstacles.retain(|obstacle| obstacle.code == Code::CardExpired);
        if let Some(most) = self.rules.category.max_holds
            && sql.count("hold", sql!("patron_id = ? AND closed_at IS NULL", self.patron.id)).await? >= most.into()
        {
            let message = format!("This card is at its limit of {} at a time.", counted(most, "hold", "holds"));
            obstacles.push(Refusal::new(Code::HoldLimit, message));
        }
        Ok(obstacles)
    }
}
