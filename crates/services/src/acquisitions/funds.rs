//! Funds, and what is left of their budgets.

use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use stemma_circulation::accounts::Caller;
use stemma_circulation::editing::{Deletable, Editable};
use stemma_circulation::tables::{Branch, branch};
use stemma_circulation::{Result, Transaction, checking, counted, refuse};
use stemma_db::{Load, LoadModels, OwnedBy, Reader, Record};
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::refusal::Code;
use stemma_model::time::Timestamp;

use super::{Acquisitions, Fund, OrderStatus};
use crate::conditions::sum;
use crate::settings::Settings;
use crate::tables::{fund, order_line, purchase_order};
use crate::validation::check_range;

/// A change to a fund. A name or a budget that is `None` stays as it is.
#[derive(Default)]
pub struct FundChange {
    pub name: Option<String>,
    pub budget: Option<Money>,
    /// The first year that the budget is for. The default is the current budget year.
    pub year: Option<i32>,
}

/// One budget year of one fund.
#[derive(Clone, Copy)]
pub struct Spending {
    pub year: i32,
    pub budget: Money,
    /// The price of what is on order and has not arrived.
    pub committed: Money,
    pub spent: Money,
}

impl Spending {
    pub fn left(self) -> Money {
        self.budget - self.committed - self.spent
    }
}

impl Acquisitions<'_> {
    /// Opens a fund with a budget for each year from `year` on, which by default is the current budget year.
    pub async fn create_fund(self, caller: &Caller, name: String, budget: Money, year: Option<i32>) -> Result<Fund> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let mut fund = Fund { id: tx.new_id(Kind::Fund).await?, name, ..Fund::default() };
        fund.set_budget(&tx, budget, year).await?;
        fund.save(&mut tx).await?;
        tx.commit().await?;
        Ok(fund)
    }

    /// Renames a fund, or sets a budget. Earlier years keep theirs.
    pub async fn update_fund(self, caller: &Caller, id: Id, change: FundChange) -> Result<Fund> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let mut fund: Fund = tx.find(id, "fundId").await?;
        if let Some(name) = change.name {
            fund.name = name;
        }
        if let Some(budget) = change.budget {
            fund.set_budget(&tx, budget, change.year).await?;
        }
        fund.save(&mut tx).await?;
        tx.commit().await?;
        Ok(fund)
    }
}

impl Editable for Fund {
    async fn save(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        self.name_key = checking::name(&mut self.name)?;
        for &year in self.budgets.keys() {
            check_range("year", year, 1900..=3000)?;
        }
        tx.ensure_unique(self, fund::Column::NameKey.eq(&self.name_key), "name").await?;
        Ok(tx.save(self).await?)
    }
}

impl Deletable for Fund {
    async fn delete(self, tx: &mut Transaction<'_>) -> Result<()> {
        match self.orders().count(tx.db()).await? {
            0 => Ok(tx.delete(&self).await?),
            count => refuse(Code::InUse, "fundId", format!("The fund has {}.", counted(count, "order", "orders"))),
        }
    }
}

impl Fund {
    /// Returns a year's budget, and how much of it the orders that were placed in that year have used.
    pub async fn spending(&self, db: &dyn Reader, year: i32) -> stemma_db::Result<Spending> {
        let sums: Vec<(Money, Money)> = order_line::Entity::find()
            .inner_join(purchase_order::Entity)
            .select_only()
            .expr(sum(committed_amount()))
            .expr(sum(order_line::Column::Spent.into_expr()))
            .filter(purchase_order::Column::Year.eq(year))
            .group_by(purchase_order::Column::FundId)
            .owned_by(purchase_order::Column::FundId, &[self.id])
            .load_values(db)
            .await?;
        let (committed, spent) = sums.first().copied().unwrap_or_default();
        let budget = self.budgets.range(..=year).next_back().map_or(Money::ZERO, |(_, budget)| *budget);
        Ok(Spending { year, budget, committed, spent })
    }

    async fn set_budget(&mut self, tx: &Transaction<'_>, budget: Money, year: Option<i32>) -> Result<()> {
        let year = match year {
            Some(year) => year,
            None => current_budget_year(tx.db(), tx.now).await?,
        };
        self.budgets.insert(year, budget);
        Ok(())
    }
}

/// Returns the current budget year, by the date at the library's first branch.
pub async fn current_budget_year(db: &dyn Reader, now: Timestamp) -> stemma_db::Result<i32> {
    let first_branch = Branch::find_live().order_by_asc(branch::Column::Id).load_one(db).await?.unwrap_or_default();
    Ok(Settings::load(db).await?.budget_year(first_branch.day_of(now)))
}

/// The price of what an order line still waits for, which is nothing once its order is cancelled.
fn committed_amount() -> Expr {
    use order_line::Column;
    use sea_orm::ExprTrait;

    let outstanding = Column::Quantity.into_expr().sub(Column::Received.into_expr());
    let is_cancelled = purchase_order::Column::Status.into_expr().eq(OrderStatus::Cancelled);
    Expr::case(is_cancelled, Money::ZERO).finally(outstanding.mul(Column::UnitPrice.into_expr())).into()
}
