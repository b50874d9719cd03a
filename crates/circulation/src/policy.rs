//! The library's own settings. They are stored in the database, so that all of its servers agree.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use stemma_db::Reader;
use stemma_db::settings::{self, Setting};
use stemma_model::cover;
use stemma_model::money::Money;
use stemma_model::refusal::{Code, field_label};

use crate::accounts::{Caller, Role};
use crate::templates::{TemplateKind, Wording};
use crate::versions::check_version;
use crate::{Circulation, Error, Result, Transaction, checking, refuse};

/// The hosts are listed in a header of every page.
const MAX_COVER_HOSTS: usize = 20;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct Policy {
    pub name: String,
    pub currency: Option<String>,
    pub adult_age: i32,
    pub weeding_years: i32,
    /// The address of a cover, with placeholders such as `{isbn}`.
    pub cover_url_pattern: Option<String>,
    /// The hosts from which pages may load the covers that records link to.
    pub cover_hosts: Vec<String>,
    /// The notices and slips that the library has worded itself.
    pub templates: BTreeMap<TemplateKind, Wording>,
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            name: "Library".into(),
            currency: None,
            adult_age: 18,
            weeding_years: 5,
            cover_url_pattern: None,
            cover_hosts: Vec::new(),
            templates: BTreeMap::new(),
        }
    }
}

impl Circulation {
    pub async fn update_policy(
        &self,
        caller: &Caller,
        version: Option<String>,
        change: impl FnOnce(&mut Policy) + Send,
    ) -> Result<Policy> {
        let tx = self.begin(Some(caller)).await?;
        let mut policy = Policy::load(tx.db()).await?;
        check_version(version.as_deref(), &policy.version())?;
        let cover_sources = |policy: &Policy| (policy.cover_url_pattern.clone(), policy.cover_hosts.clone());
        let former_sources = cover_sources(&policy);
        change(&mut policy);
        // A site that serves covers learns what readers look at.
        if cover_sources(&policy) != former_sources && !caller.account.profile.role.includes(Role::Admin) {
            return Err(Error::Forbidden("Only an admin may change where covers come from."));
        }
        policy.save(&tx).await?;
        tx.commit().await?;
        Ok(policy)
    }
}

impl Policy {
    pub async fn load(db: &dyn Reader) -> stemma_db::Result<Self> {
        let Some(json) = settings::get(db, Setting::Library).await? else { return Ok(Self::default()) };
        serde_json::from_str(&json)
            .map_err(|cause| stemma_db::Error::Damaged(format!("the library's settings cannot be read: {cause}")))
    }

    /// Validates and stores the settings.
    pub async fn save(&mut self, tx: &Transaction<'_>) -> Result<()> {
        checking::line("name", &mut self.name)?;
        checking::optional_line("currency", &mut self.currency)?;
        let is_code = |text: &String| text.len() == 3 && text.bytes().all(|it| it.is_ascii_uppercase());
        if !self.currency.as_ref().is_none_or(is_code) {
            return refuse(Code::Invalid, "currency", "A currency is three capital letters, such as EUR.");
        }
        checking::optional_line("coverUrlPattern", &mut self.cover_url_pattern)?;
        if !self.cover_url_pattern.as_deref().is_none_or(cover::is_pattern) {
            let message = "A pattern is an https address with {isbn}, {issn}, {oclc}, {lccn}, {ean} or {upc} in it.";
            return refuse(Code::Invalid, "coverUrlPattern", message);
        }
        self.check_cover_hosts()?;
        for (field, years) in [("adultAge", self.adult_age), ("weedingYears", self.weeding_years)] {
            if !(0..=100).contains(&years) {
                return refuse(Code::Invalid, field, format!("{} must be from 0 to 100.", field_label(field)));
            }
        }
        Ok(settings::set(&tx.write, Setting::Library, &serde_json::json!(self).to_string()).await?)
    }

    fn check_cover_hosts(&mut self) -> Result<()> {
        for host in &mut self.cover_hosts {
            let given = host.trim();
            // An admin may well paste the address of a cover.
            *host = cover::host_of(given).unwrap_or(given).to_ascii_lowercase();
            if !cover::is_host(host) {
                let message = format!("\"{host:.60}\" is not a host such as covers.example.org or *.example.org.");
                return refuse(Code::Invalid, "coverHosts", message);
            }
        }
        if self.cover_hosts.len() > MAX_COVER_HOSTS {
            return refuse(Code::Invalid, "coverHosts", format!("Name at most {MAX_COVER_HOSTS} hosts."));
        }
        Ok(())
    }

    /// Returns every host that a reader's browser may ask for a cover: those that are named, and the pattern's.
    pub fn allowed_cover_hosts(&self) -> Vec<String> {
        let of_pattern = self.cover_url_pattern.as_deref().and_then(cover::host_of).map(str::to_ascii_lowercase);
        stemma_model::distinct(self.cover_hosts.iter().cloned().chain(of_pattern))
    }

    /// Does the same as [`Self::format_amount`] for an amount above zero.
    pub(crate) fn format_unless_zero(&self, amount: Money) -> Option<String> {
        (amount > Money::ZERO).then(|| self.format_amount(amount))
    }

    /// Writes an amount with the library's currency, such as `1.50 EUR`.
    pub fn format_amount(&self, amount: Money) -> String {
        match &self.currency {
            Some(currency) => format!("{amount} {currency}"),
            None => amount.to_string(),
        }
    }
}
