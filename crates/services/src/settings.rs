//! The terms and limits of the services. They are stored in the database, so that all of a library's servers agree.

use chrono::{Datelike, NaiveDate};
use serde::{Deserialize, Serialize};
use stemma_circulation::accounts::Caller;
use stemma_circulation::versions::{check_version, version_of};
use stemma_circulation::{Circulation, Result, Transaction};
use stemma_db::Reader;
use stemma_db::settings::{self, Setting};
use stemma_model::money::Money;

use crate::validation::check_range;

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
    pub async fn load(db: &dyn Reader) -> stemma_db::Result<Self> {
        let Some(json) = settings::get(db, Setting::Services).await? else { return Ok(Self::default()) };
        serde_json::from_str(&json)
            .map_err(|cause| stemma_db::Error::Damaged(format!("the services' settings cannot be read: {cause}")))
    }

    /// Changes the settings, in a transaction of its own.
    pub async fn update(
        circulation: &Circulation,
        caller: &Caller,
        version: Option<String>,
        change: impl FnOnce(&mut Self) + Send,
    ) -> Result<Self> {
        let tx = circulation.begin(Some(caller)).await?;
        let mut settings = Self::load(tx.db()).await?;
        check_version(version.as_deref(), &version_of(&settings))?;
        change(&mut settings);
        settings.save(&tx).await?;
        tx.commit().await?;
        Ok(settings)
    }

    pub async fn save(&self, tx: &Transaction<'_>) -> Result<()> {
        check_range("maxUploadBytes", self.max_upload_bytes, 1..=200 << 20)?;
        check_range("maxUploadsPerPatron", self.max_uploads_per_patron, 1..=100)?;
        check_range("uploadDays", self.upload_days, 1..=90)?;
        check_range("guestFormsPerHour", self.guest_forms_per_hour, 0..=10_000)?;
        check_range("budgetYearStartMonth", self.budget_year_start_month, 1..=12)?;
        Ok(settings::set(&tx.write, Setting::Services, &serde_json::json!(self).to_string()).await?)
    }

    /// Returns the budget year of a day. A budget year is named for the calendar year in which it starts.
    pub fn budget_year(&self, day: NaiveDate) -> i32 {
        if day.month() < self.budget_year_start_month.unsigned_abs() { day.year() - 1 } else { day.year() }
    }
}
