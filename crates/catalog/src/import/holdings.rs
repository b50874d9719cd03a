//! Hands the copies and patrons of an import's step to those who keep them.

use std::collections::BTreeMap;
use std::sync::Arc;

use sea_orm::ConnectionTrait;

use super::rejects::Rejects;
use super::{Import, Outcome, Tally};
use crate::dependents::{Arrival, Reception};
use crate::find;
use stemma_db::{Result, Write};
use stemma_formats::Syntax;
use stemma_model::id::Id;
use stemma_model::stated::{CopyField, StatedCopy, StatedPatron};
use stemma_model::text::digest;

/// An entry that can still be rejected once it meets the database.
pub struct Pending {
    pub place: String,
    pub syntax: Syntax,
    pub bytes: Vec<u8>,
    pub rejects: Arc<Rejects>,
    pub said: Said,
}

pub enum Said {
    /// A holdings record with its own number, or a row of copies.
    Copies(Option<String>, Vec<StatedCopy>),
    Patron(StatedPatron),
}

/// The copies that a title's own record lists.
pub struct Listed {
    pub place: String,
    pub edition: Id,
    pub copies: Vec<StatedCopy>,
}

/// What became of an import's copies, whether they were entries or stood inside them.
#[derive(Default)]
pub struct Copies {
    pub tally: Tally,
    /// How many were skipped for each reason.
    pub skipped: BTreeMap<String, u64>,
}

const NO_EDITION: &str = "their record is not in the catalog under this source";
/// A file may name a branch of its own for every copy.
const MAX_REASONS: usize = 20;

impl Copies {
    fn skip(&mut self, reason: &str, count: usize) {
        let has_room = self.skipped.len() < MAX_REASONS || self.skipped.contains_key(reason);
        let reason = if has_room { reason } else { "they are at other branches that do not exist" };
        *self.skipped.entry(reason.into()).or_default() += count as u64;
        self.tally.add(Outcome::Skipped, count as u64);
    }
}

impl Import<'_> {
    pub(super) async fn take_listed(&self, write: &mut Write, listed: Vec<Listed>, copies: &mut Copies) -> Result<()> {
        let arrivals = listed.iter().flat_map(|it| self.arrivals(it.edition, None, &it.copies)).collect::<Vec<_>>();
        let receptions = self.dependents.take_in(write, &arrivals).await?;
        let places = listed.iter().flat_map(|it| it.copies.iter().map(|_| &it.place));
        for (place, reception) in places.zip(receptions) {
            if let Err(cause) = self.count_copy(place, reception, copies) {
                (self.say)(place, &format!("a copy was rejected: {cause}"));
            }
        }
        Ok(())
    }

    pub(super) async fn take_pending(
        &self,
        write: &mut Write,
        entries: Vec<Pending>,
        tally: &mut Tally,
        copies: &mut Copies,
    ) -> Result<()> {
        let mut groups = Vec::new();
        for entry in &entries {
            groups.push(match &entry.said {
                Said::Patron(patron) => vec![Arrival::Patron(patron.clone())],
                Said::Copies(number, stated) => match self.edition_of(write.sql(), stated.first()).await? {
                    Some(edition) => self.arrivals(edition, number.as_deref(), stated),
                    None => Vec::new(),
                },
            });
        }
        let sizes: Vec<usize> = groups.iter().map(Vec::len).collect();
        let arrivals: Vec<Arrival> = groups.into_iter().flatten().collect();
        let mut receptions = self.dependents.take_in(write, &arrivals).await?.into_iter();
        for (entry, size) in entries.iter().zip(sizes) {
            let outcome = self.outcome(entry, receptions.by_ref().take(size).collect(), copies);
            tally.count(outcome.unwrap_or_else(|cause| {
                (self.say)(&entry.place, &format!("{cause}{}", entry.rejects.keep(entry.syntax, &entry.bytes)));
                Outcome::Rejected
            }));
        }
        Ok(())
    }

    /// A row was written for this library, so what does not fit is a fault. A MARC record may be another library's.
    fn outcome(&self, entry: &Pending, receptions: Vec<Reception>, copies: &mut Copies) -> Result<Outcome, String> {
        let is_row = entry.syntax == Syntax::Table;
        let (mut outcomes, mut causes) = (Vec::new(), Vec::new());
        match &entry.said {
            Said::Copies(..) if receptions.is_empty() && is_row => {
                copies.tally.count(Outcome::Rejected);
                return Err(format!("no edition has its ISBN, or its record id in the source {}", self.source));
            }
            Said::Copies(_, stated) if receptions.is_empty() => copies.skip(NO_EDITION, stated.len()),
            _ => {}
        }
        let mut of_patrons = Copies::default();
        let counts = if matches!(entry.said, Said::Patron(_)) { &mut of_patrons } else { copies };
        for reception in receptions {
            let reception = match reception {
                Reception::Elsewhere(cause) if is_row => Reception::Refused(cause),
                other => other,
            };
            match self.count_copy(&entry.place, reception, counts) {
                Ok(outcome) => outcomes.push(outcome),
                Err(cause) => causes.push(cause),
            }
        }
        if !causes.is_empty() {
            return Err(causes.join("; "));
        }
        let greatest = [Outcome::Created, Outcome::Updated, Outcome::Unchanged];
        Ok(greatest.into_iter().find(|outcome| outcomes.contains(outcome)).unwrap_or(Outcome::Skipped))
    }

    fn count_copy(&self, place: &str, reception: Reception, copies: &mut Copies) -> Result<Outcome, String> {
        match reception {
            Reception::Taken(outcome, warnings) => {
                warnings.iter().for_each(|warning| (self.say)(place, &format!("warning: {warning}")));
                copies.tally.count(outcome);
                Ok(outcome)
            }
            Reception::Elsewhere(reason) => {
                copies.skip(&reason, 1);
                Ok(Outcome::Skipped)
            }
            Reception::Refused(cause) => {
                copies.tally.count(Outcome::Rejected);
                Err(cause)
            }
        }
    }

    /// `holdings` is the number of the holdings record that lists them. Keys are stored, so they must never change.
    fn arrivals(&self, edition: Id, holdings: Option<&str>, copies: &[StatedCopy]) -> Vec<Arrival> {
        let arrival = |(place, stated): (usize, &StatedCopy)| {
            let own = [CopyField::LocalId, CopyField::Barcode, CopyField::AccessionNumber, CopyField::Address];
            let own = own.into_iter().find_map(|field| stated.get(field)).map_or(format!("#{place}"), String::from);
            let key = digest([self.source, &edition.to_string(), holdings.unwrap_or_default(), &own]);
            Arrival::Copy { stated: stated.clone(), edition, key }
        };
        copies.iter().enumerate().map(arrival).collect()
    }

    async fn edition_of(&self, sql: &impl ConnectionTrait, copy: Option<&StatedCopy>) -> Result<Option<Id>> {
        let Some(copy) = copy else { return Ok(None) };
        if let Some(number) = copy.get(CopyField::Record) {
            return find::instance_of_record(sql, self.source, number).await;
        }
        let isbns = Vec::from_iter(copy.get(CopyField::Isbn).map(String::from));
        Ok(find::instances_by_identifier(sql, &isbns).await?.into_values().next())
    }
}
