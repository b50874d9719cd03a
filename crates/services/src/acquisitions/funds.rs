//! Funds, and what is left of their budgets.

use super::Fund;
use crate::settings::Settings;
use stemma_circulation::{Result, Transaction, checking, counted, refuse};
use stemma_db::query::{Reader, column, sql};
use stemma_model::money::Money;
use stemma_model::refusal::Code;
use stemma_model::time::Timestamp;

/// One year of one fund.
#[derive(Clone, Copy)]
pub struct Spending {
    pub year: i32,
    pub budget: Money,
    /// For what is ordered and has not come.
    pub committed: Money,
    pub spent: Money,
}

impl Spending {
    pub fn left(self) -> Money {
        self.budget - self.committed - self.spent
    }

    /// The budget year at the library's first branch.
    pub async fn current_year(sql: &dyn Reader, now: Timestamp) -> stemma_db::Result<i32> {
        let first = sql.first::<stemma_circulation::tables::Branch>(sql!("TRUE")).await?.unwrap_or_default();
        Ok(Settings::load(sql).await?.budget_year(first.day_of(now)))
    }
}

impl Fund {
    pub async fn keep(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        self.name_key = checking::name(&mut self.name)?;
        if self.budgets.keys().any(|year| !(1900..=3000).contains(year)) {
            return refuse(Code::Invalid, "year", "`year` must be from 1900 to 3000.");
        }
        tx.be_alone(self, sql!("name_key = ?", &*self.name_key), "name").await?;
        Ok(tx.save(self).await?)
    }

    pub async fn discard(&self, tx: &mut Transaction<'_>) -> Result<()> {
        match tx.sql().count("purchase_order", sql!("fund_id = ?", self.id)).await? {
            0 => Ok(tx.delete(self).await?),
            count => refuse(Code::InUse, "fundId", format!("The fund has {}.", counted(count, "order", "orders"))),
        }
    }

    pub async fn spending(&self, sql: &dyn Reader, year: i32) -> stemma_db::Result<Spending> {
        let sums = "SELECT fund_id AS owner, CAST(SUM(spent) AS BIGINT) AS spent, CAST(SUM(
                CASE WHEN status = 'cancelled' THEN 0 ELSE (quantity - received) * unit_price END) AS BIGINT) AS committed
            FROM order_line JOIN purchase_order ON purchase_order.id = order_id
            WHERE fund_id IN @owners AND year = ? GROUP BY fund_id";
        let budget = self.budgets.range(..=year).next_back().map_or(Money::ZERO, |(_, budget)| *budget);
        let mut spending = Spending { year, budget, committed: Money::ZERO, spent: Money::ZERO };
        if let Some(row) = sql.fetch(sql!(sums, i64::from(year)).of(&[self.id])).await?.pop() {
            (spending.committed, spending.spent) = (column(&row, "committed")?, column(&row, "spent")?);
        }
        Ok(spending)
    }
}
