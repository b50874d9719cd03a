//! What a library says of itself. It is stored, so that all its servers agree.

use serde::{Deserialize, Serialize};

use crate::{Result, Transaction, checking, refuse};
use stemma_db::query::{Reader, sql};
use stemma_db::settings::{self, Setting};
use stemma_db::stored::Json;
use stemma_model::money::Money;
use stemma_model::refusal::Code;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct Policy {
    pub name: String,
    pub currency: Option<String>,
    pub adult_age: i32,
    pub weeding_years: i32,
}

impl Default for Policy {
    fn default() -> Self {
        Self { name: "Library".into(), currency: None, adult_age: 18, weeding_years: 5 }
    }
}

impl Policy {
    pub async fn load(sql: &dyn Reader) -> stemma_db::Result<Self> {
        let stored = sql.value(sql!("SELECT value FROM setting WHERE name = ?", Setting::Library.name())).await?;
        Ok(stored.map_or_else(Self::default, |Json(policy)| policy))
    }

    /// `1.50 EUR`
    pub fn priced(&self, amount: Money) -> String {
        self.currency.as_ref().map_or_else(|| amount.to_string(), |currency| format!("{amount} {currency}"))
    }
}

pub async fn set_policy(tx: &mut Transaction<'_>, mut policy: Policy) -> Result<Policy> {
    checking::line("name", &mut policy.name)?;
    checking::optional_line("currency", &mut policy.currency)?;
    if policy.currency.as_ref().is_some_and(|it| it.len() != 3 || !it.bytes().all(|it| it.is_ascii_uppercase())) {
        return refuse(Code::Invalid, "currency", "A currency is three capital letters, such as EUR.");
    }
    for (field, years) in [("adultAge", policy.adult_age), ("weedingYears", policy.weeding_years)] {
        if !(0..=100).contains(&years) {
            return refuse(Code::Invalid, field, format!("`{field}` must be from 0 to 100."));
        }
    }
    settings::set(&mut tx.write, Setting::Library, &serde_json::json!(policy).to_string()).await?;
    Ok(policy)
}
