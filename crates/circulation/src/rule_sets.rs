//! The sets of patron categories that ship in `rule-sets`.

use serde::Deserialize;

use crate::tables::Category;
use crate::{Result, Transaction, checking};
use stemma_db::query::sql;
use stemma_model::id::Kind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RuleSet {
    Institute,
    College,
    Public,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    category: Vec<Written>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    code: String,
    name: String,
    max_loans: i32,
    loan_period: String,
    max_renewals: Option<i32>,
    max_holds: Option<i32>,
    fine_per_day: String,
    fine_cap: Option<String>,
    debt_limit: Option<String>,
    lost_fee: Option<String>,
    pickup_days: i32,
    may_borrow_online: bool,
    may_hold_available: bool,
    #[serde(default)]
    is_for_children: bool,
}

impl RuleSet {
    fn categories(self) -> Result<Vec<Category>, String> {
        let text = match self {
            Self::Institute => include_str!("../rule-sets/institute.toml"),
            Self::College => include_str!("../rule-sets/college.toml"),
            Self::Public => include_str!("../rule-sets/public.toml"),
        };
        let amount = |text: Option<String>| text.map(|text| text.parse()).transpose();
        let read = |it: Written| {
            Ok(Category {
                code: it.code,
                name: it.name,
                max_loans: it.max_loans,
                loan_period: it.loan_period.parse()?,
                max_renewals: it.max_renewals,
                max_holds: it.max_holds,
                fine_per_day: it.fine_per_day.parse()?,
                fine_cap: amount(it.fine_cap)?,
                debt_limit: amount(it.debt_limit)?,
                lost_fee: amount(it.lost_fee)?,
                pickup_days: it.pickup_days,
                may_borrow_online: it.may_borrow_online,
                may_hold_available: it.may_hold_available,
                is_for_children: it.is_for_children,
                ..Category::default()
            })
        };
        toml::from_str::<File>(text).map_err(|cause| cause.to_string())?.category.into_iter().map(read).collect()
    }
}

/// Adds the set's categories, and leaves alone any whose code the library already has. Returns them all.
pub async fn load_rule_set(tx: &mut Transaction<'_>, set: RuleSet) -> Result<Vec<Category>> {
    let mut categories = set.categories().map_err(stemma_db::Error::Damaged)?;
    for category in &mut categories {
        match tx.sql().first(sql!("code_key = ?", checking::code_key(&category.code))).await? {
            Some(known) => *category = known,
            None => {
                category.id = tx.new_id(Kind::Category).await?;
                category.keep(tx).await?;
            }
        }
    }
    Ok(categories)
}
