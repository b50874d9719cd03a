//! Imports the copies and patrons that files state.

mod copy;
mod patron;

use chrono::NaiveDate;
use sea_orm::ConnectionTrait;
use stemma_cataloging::dependents::{ImportResult, ImportedHolding};
use stemma_db::{LoadModels, Record};
use stemma_model::id::Id;
use stemma_model::refusal::Refusal;
use stemma_model::time::parse_date;

use crate::tables::Branch;
use crate::{Error, Result, Transaction, checking};

/// The branches that imported rows can be assigned to.
struct Branches<'a> {
    all: Vec<Branch>,
    default: Option<&'a str>,
}

impl Branches<'_> {
    /// Finds the stated branch, or else the default, or else the only one. The error tells the user what to do.
    fn find(&self, stated: Option<&str>) -> Result<Id, String> {
        if let Some(branch) = [stated, self.default].into_iter().flatten().find_map(|text| self.by_code_or_name(text)) {
            return Ok(branch.id);
        }
        match (self.default.or(stated), self.all.as_slice()) {
            (Some(code), _) => Err(format!("the branch {code:.60} does not exist: create it, or give --branch")),
            (None, [only]) => Ok(only.id),
            (None, _) => Err("no branch is named: give --branch".into()),
        }
    }

    fn by_code_or_name(&self, text: &str) -> Option<&Branch> {
        let code_key = checking::code_key(text);
        let name_key = checking::name_key(text);
        let by_code = self.all.iter().find(|it| it.code_key == code_key);
        by_code.or_else(|| self.all.iter().find(|it| it.name_key == name_key))
    }
}

/// Imports each row under a savepoint, so that one that is refused leaves nothing behind.
pub(crate) async fn import(
    tx: &mut Transaction<'_>,
    arrivals: &[ImportedHolding],
    default_branch: Option<&str>,
) -> Result<Vec<ImportResult>> {
    if arrivals.is_empty() {
        return Ok(Vec::new());
    }
    let branches = Branches { all: Branch::find_live().load(tx.db()).await?, default: default_branch };
    let mut receptions = Vec::with_capacity(arrivals.len());
    for arrival in arrivals {
        tx.db().execute_unprepared("SAVEPOINT arrival").await?;
        let outcome = match arrival {
            ImportedHolding::Copy { stated, edition, key } => copy::import(tx, stated, *edition, *key, &branches).await,
            ImportedHolding::Patron(stated) => patron::import(tx, stated, &branches).await,
        };
        let reception = match outcome {
            Err(Error::Refused(refusals)) => {
                tx.db().execute_unprepared("ROLLBACK TO arrival").await?;
                ImportResult::Refused(Refusal::join_messages(&refusals).trim_end_matches('.').into())
            }
            outcome => outcome?,
        };
        receptions.push(reception);
        tx.db().execute_unprepared("RELEASE arrival").await?;
    }
    Ok(receptions)
}

/// Parses `2026-03-01`, `2026/03/01`, `20260301`, `1.3.2026`, or a date with the month in words.
///
/// It does not parse `01/03/2026`, which could be either of two days.
fn parse_loose_date(text: &str) -> Option<NaiveDate> {
    let without_time = text.split([' ', 'T']).next().unwrap_or_default().replace(['/', '.'], "-");
    if let Some(day) = parse_date(&without_time) {
        return Some(day);
    }
    let compact = NaiveDate::parse_from_str(&without_time, "%Y%m%d").ok().filter(|_| without_time.len() == 8);
    let year_last = ["%d.%m.%Y", "%d %B %Y", "%d-%b-%Y", "%B %d, %Y"];
    let day = compact.or_else(|| year_last.iter().find_map(|format| NaiveDate::parse_from_str(text, format).ok()))?;
    // This rejects a year that is out of range, such as one of two digits.
    parse_date(&day.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_is_read_only_where_it_can_mean_one_day() {
        for text in
            ["2026-03-01", "2026/3/1", "20260301", "2026-03-01 00:00", "01.03.2026", "1 March 2026", "March 1, 2026"]
        {
            assert_eq!(parse_loose_date(text), NaiveDate::from_ymd_opt(2026, 3, 1), "{text}");
        }
        for text in ["01/03/2026", "01.03.26", "46082", "2026-02-30"] {
            assert_eq!(parse_loose_date(text), None, "{text}");
        }
    }
}
