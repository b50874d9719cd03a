//! The terms and limits of the services. They are stored, so that all of a library's servers agree.

use chrono::{Datelike, NaiveDate};
use serde::{Deserialize, Serialize};

use crate::within;
use stemma_circulation::{Result, Transaction};
use stemma_db::query::{Reader, sql};
use stemma_db::settings::{self, Setting};
use stemma_db::stored::Json;
use stemma_model::money::Money;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub monthly_print_credit: Money,
    pub max_upload_bytes: i32,
    pub max_uploads_per_patron: i32,
    pub upload_days: i32,
    pub guest_forms_per_hour: i32,
    pub budget_year_start_month: i32,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            monthly_print_credit: Money::ZERO,
            max_upload_bytes: 25 << 20,
            max_uploads_per_patron: 20,
            upload_days: 7,
            guest_forms_per_hour: 5,
            budget_year_start_month: 1,
        }
    }
}

impl Settings {
    pub async fn load(sql: &dyn Reader) -> stemma_db::Result<Self> {
        let stored = sql.value(sql!("SELECT value FROM setting WHERE name = ?", Setting::Services.name())).await?;
        Ok(stored.map_or_else(Self::default, |Json(settings)| settings))
    }

    pub async fn keep(&self, tx: &mut Transaction<'_>) -> Result<()> {
        within("maxUploadBytes", self.max_upload_bytes, 1..=200 << 20)?;
        within("maxUploadsPerPatron", self.max_uploads_per_patron, 1..=100)?;
        within("uploadDays", self.upload_days, 1..=90)?;
        within("guestFormsPerHour", self.guest_forms_per_hour, 0..=10_000)?;
        within("budgetYearStartMonth", self.budget_year_start_month, 1..=12)?;
        Ok(settings::set(&mut tx.write, Setting::Services, &serde_json::json!(self).to_string()).await?)
    }

    /// A budget year is named for the year that it starts in.
    pub fn budget_year(&self, day: NaiveDate) -> i32 {
        day.year() - i32::from(day.month() < self.budget_year_start_month.unsigned_abs())
    }
}
