//! Enters the copies and patrons that files state.

pub mod copy;
pub mod patron;

use chrono::NaiveDate;

use super::tables::Branch;
use super::{Error, Result, Transaction, checking};
use stemma_cataloging::dependents::{Arrival, Reception};
use stemma_db::query::sql;
use stemma_model::id::Id;
use stemma_model::refusal::Refusal;
use stemma_model::time::parse_date;

struct Branches<'a> {
    all: Vec<Branch>,
    default: Option<&'a str>,
}

impl Branches<'_> {
    /// By code or by name. The error says why there is none.
    fn find(&self, stated: Option<&str>) -> Result<Id, String> {
        let named = |name: &str| {
            let (code, name) = (checking::code_key(name), checking::name_key(name));
            self.all.iter().find(|it| it.code_key == code).or(self.all.iter().find(|it| it.name_key == name))
        };
        let only = self.all.first().filter(|_| self.all.len() == 1 && stated.or(self.default).is_none());
        let found = stated.and_then(named).or(self.default.and_then(named)).or(only);
        found.map(|branch| branch.id).ok_or_else(|| match self.default.or(stated) {
            Some(code) => format!("the branch {code:.60} does not exist: create it, or give --branch"),
            None => "no branch is named: give --branch".into(),
        })
    }
}

/// One that is refused leaves nothing behind.
pub async fn take_in(tx: &mut Transaction<'_>, arrivals: &[Arrival], default: Option<&str>) -> Result<Vec<Reception>> {
    if arrivals.is_empty() {
        return Ok(Vec::new());
    }
    let branches = Branches { all: tx.sql().select(sql!("TRUE")).await?, default };
    let mut receptions = Vec::with_capacity(arrivals.len());
    for arrival in arrivals {
        tx.write.run(sql!("SAVEPOINT arrival")).await?;
        let taken = match arrival {
            Arrival::Copy { stated, edition, key } => copy::take_in(tx, stated, *edition, *key, &branches).await,
            Arrival::Patron(stated) => patron::take_in(tx, stated, &branches).await,
        };
        receptions.push(match taken {
            Err(Error::Refused(refusals)) => {
                tx.write.run(sql!("ROLLBACK TO arrival")).await?;
                Reception::Refused(Refusal::sentences(&refusals).trim_end_matches('.').into())
            }
            taken => taken?,
        });
        tx.write.run(sql!("RELEASE arrival")).await?;
    }
    Ok(receptions)
}

/// Year first, as `2026-03-01`, `2026/03/01` or `20260301`, or as `1.3.2026`, or with the month in words.
/// `01/03/2026` could be either of two days.
fn date(text: &str) -> Option<NaiveDate> {
    let digits = text.split([' ', 'T']).next().unwrap_or_default().replace(['/', '.'], "-");
    let compact = || NaiveDate::parse_from_str(&digits, "%Y%m%d").ok().filter(|_| digits.len() == 8);
    let year_last = || {
        ["%d.%m.%Y", "%d %B %Y", "%d-%b-%Y", "%B %d, %Y"].iter().find_map(|it| NaiveDate::parse_from_str(text, it).ok())
    };
    parse_date(&digits).or_else(|| parse_date(&compact().or_else(year_last)?.to_string()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_is_read_only_where_it_can_mean_one_day() {
        for text in
            ["2026-03-01", "2026/3/1", "20260301", "2026-03-01 00:00", "01.03.2026", "1 March 2026", "March 1, 2026"]
        {
            assert_eq!(date(text), NaiveDate::from_ymd_opt(2026, 3, 1), "{text}");
        }
        for text in ["01/03/2026", "01.03.26", "46082", "2026-02-30"] {
            assert_eq!(date(text), None, "{text}");
        }
    }
}
