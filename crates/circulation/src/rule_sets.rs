//! The sets of patron categories that come with Stemma, which are the files in `rule-sets`.

use serde::Deserialize;
use stemma_model::id::Kind;

use crate::accounts::Caller;
use crate::editing::Editable;
use crate::tables::Category;
use crate::{Circulation, Result, Transaction};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RuleSet {
    Institute,
    College,
    Public,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct RuleSetFile {
    category: Vec<CategoryEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CategoryEntry {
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
        let to_category = |entry: CategoryEntry| {
            Ok(Category {
                code: entry.code,
                name: entry.name,
                max_loans: entry.max_loans,
                loan_period: entry.loan_period.parse()?,
                max_renewals: entry.max_renewals,
                max_holds: entry.max_holds,
                fine_per_day: entry.fine_per_day.parse()?,
                fine_cap: amount(entry.fine_cap)?,
                debt_limit: amount(entry.debt_limit)?,
                lost_fee: amount(entry.lost_fee)?,
                pickup_days: entry.pickup_days,
                may_borrow_online: entry.may_borrow_online,
                may_hold_available: entry.may_hold_available,
                is_for_children: entry.is_for_children,
                ..Category::default()
            })
        };
        let file: RuleSetFile = toml::from_str(text).map_err(|cause| cause.to_string())?;
        file.category.into_iter().map(to_category).collect()
    }
}

impl Circulation {
    /// Adds a set's categories. See [`load_rule_set`].
    pub async fn load_rule_set(&self, caller: &Caller, set: RuleSet) -> Result<Vec<Category>> {
        let mut tx = self.begin(Some(caller)).await?;
        let categories = load_rule_set(&mut tx, set).await?;
        tx.commit().await?;
        Ok(categories)
    }
}

/// Adds a set's categories, except those whose codes the library already has. Returns all of the set's categories.
pub async fn load_rule_set(tx: &mut Transaction<'_>, set: RuleSet) -> Result<Vec<Category>> {
    let mut categories = set.categories().map_err(stemma_db::Error::Damaged)?;
    for category in &mut categories {
        match Category::by_code(tx.db(), &category.code).await? {
            Some(known) => *category = known,
            None => {
                category.id = tx.new_id(Kind::Category).await?;
                category.save(tx).await?;
            }
        }
    }
    Ok(categories)
}
