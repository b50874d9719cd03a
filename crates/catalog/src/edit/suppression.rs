//! Hides editions from the public, and shows them again.

use stemma_matching::edition::Editions;
use stemma_model::entity::Instance;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;

use super::draft::{Edit, GivenId};
use super::error::{Result, refuse};
use crate::decisions::field;
use crate::pipeline::members;
use crate::records;

/// A change is one transaction, and the desk waits while it is written.
pub const MAX_EDITIONS_PER_CHANGE: usize = 10_000;

impl Edit<'_> {
    /// Hides editions, whatever their records say from now on. Returns those that were public.
    pub async fn suppress(&mut self, given: &[GivenId]) -> Result<Vec<Id>> {
        let editions = self.editions_of(given).await?;
        for &id in &editions {
            self.set(id, field::SUPPRESSED, true);
        }
        let public = self.those_that_are(&editions, |edition| !edition.suppressed);
        let named = if public.is_empty() { &editions } else { &public };
        self.summary = format!("Hid {} from the public", self.phrase_for_all(named));
        Ok(public)
    }

    /// Shows editions again. Returns those that were suppressed.
    pub async fn unsuppress(&mut self, given: &[GivenId]) -> Result<Vec<Id>> {
        let editions = self.editions_of(given).await?;
        let suppressed = self.those_that_are(&editions, |edition| edition.suppressed);
        let records: Editions = records::editions(self.workspace.db(), &suppressed).await?;
        for &id in &suppressed {
            // Only a record that hides the edition is overruled. Any other can still hide it later.
            if records.get(&id).is_some_and(|record| record.description.suppressed) {
                self.set(id, field::SUPPRESSED, false);
            } else {
                self.withdraw(id, field::SUPPRESSED);
            }
        }
        self.summary = format!("Showed {} to the public", self.phrase_for_all(&suppressed));
        Ok(suppressed)
    }

    /// Loads the editions that some ids name. A work or a hub stands for all its editions.
    async fn editions_of(&mut self, given: &[GivenId]) -> Result<Vec<Id>> {
        refuse_too_many(given.len())?;
        let parsed: Vec<Id> = given.iter().filter_map(|it| Id::parse(&it.text)).collect();
        self.workspace.load(&parsed).await?;
        let mut named = Vec::with_capacity(given.len());
        for one in given {
            named.push(self.find(one, &[Kind::Instance, Kind::Work, Kind::Hub]).await?);
        }
        let mut editions = members::with_parts(&mut self.workspace, named).await?;
        editions.retain(|id| id.kind() == Kind::Instance);
        if editions.is_empty() && !given.is_empty() {
            return refuse(Code::Invalid, "ids", "Only editions are hidden and shown, and these ids lead to none.");
        }
        refuse_too_many(editions.len())?;
        Ok(editions)
    }

    fn those_that_are(&self, editions: &[Id], test: impl Fn(&Instance) -> bool) -> Vec<Id> {
        editions.iter().copied().filter(|id| self.workspace.get::<Instance>(*id).is_some_and(&test)).collect()
    }
}

fn refuse_too_many(count: usize) -> Result<()> {
    if count > MAX_EDITIONS_PER_CHANGE {
        let message = format!(
            "One change hides or shows at most {MAX_EDITIONS_PER_CHANGE} editions, and this has {count}. \
             Narrow the selection, for example by years."
        );
        return refuse(Code::Invalid, "ids", message);
    }
    Ok(())
}
