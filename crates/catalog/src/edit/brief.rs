//! Enters a brief record of a new title, for staff who are not catalogers.

use stemma_model::codes::Format;
use stemma_model::description::{Description, EditionDescription, WorkDescription};
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;

use super::draft::Edit;
use super::error::{Result, refuse};
use super::names::Name;
use crate::decisions::field;
use crate::find;

impl Edit<'_> {
    /// Creates a work with one edition, as one change. Returns the edition.
    pub async fn create_brief(
        &mut self,
        work: WorkDescription<Name>,
        mut edition: EditionDescription<Name>,
    ) -> Result<Id> {
        let numbers: Vec<String> = edition.identifiers.iter().map(|it| it.value.clone()).collect();
        let existing = find::instances_by_identifier(self.workspace.db(), &numbers).await?;
        if let Some(id) = existing.into_values().min() {
            self.workspace.load(&[id]).await?;
            let message = format!("This ISBN belongs to {}. Add the copy to that.", self.phrase(id));
            return refuse(Code::Conflict, "isbn", message);
        }
        edition.titles.clone_from(&work.titles);
        if edition.formats.is_empty() {
            edition.formats.push(Format::Book);
        }
        let names = self.resolve_names(work.shared().chain(edition.shared()).collect()).await?;
        let description = Description {
            work: WorkDescription { titles: Vec::new(), ..work.resolve(&|name| names.heading(name)) },
            edition: edition.resolve(&|name| names.heading(name)),
            ..Default::default()
        };

        let work = self.create_work(work, None).await?;
        self.summary = self.summary.replacen("Created the work", "Entered a brief record of", 1);
        let id = self.new_id(Kind::Instance).await?;
        self.set(id, field::ENTERED, description);
        self.set(id, field::PINNED_TO, work);
        Ok(id)
    }
}
