//! What circulation asks of the catalog: a brief record of a new title, and the subject of a place.

use super::{Edit, Name, Result, refuse};
use crate::decisions::field;
use crate::headings::nearness_keys;
use stemma_model::codes::Format;
use stemma_model::description::{Description, EditionDescription, WorkDescription};
use stemma_model::entity::Named;
use stemma_model::heading::Heading;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;
use stemma_model::text::fold;

impl Edit<'_> {
    /// A new work with its one edition, as one change. Returns the edition.
    pub async fn create_brief(
        &mut self,
        work: WorkDescription<Name>,
        mut edition: EditionDescription<Name>,
    ) -> Result<Id> {
        let numbers: Vec<String> = edition.identifiers.iter().map(|it| it.value.clone()).collect();
        let known = crate::find::instances_by_identifier(self.workspace.write.sql(), &numbers).await?;
        if let Some(id) = known.into_values().min() {
            return refuse(Code::Conflict, "isbn", format!("The edition {id} has this ISBN. Add the copy to that."));
        }
        edition.titles.clone_from(&work.titles);
        if edition.formats.is_empty() {
            edition.formats.push(Format::Book);
        }
        let names = self.resolve(work.shared().chain(edition.shared()).collect()).await?;
        let said_of_work = WorkDescription { titles: Vec::new(), ..work.resolve(&|name| names.heading(name)) };
        let edition = edition.resolve(&|name| names.heading(name));
        let work = self.create_work(work, None).await?;
        self.summary = self.summary.replacen("Created the work", "Entered a brief record of", 1);
        let id = self.new_id(Kind::Instance).await?;
        self.set(id, field::MADE, Description { work: said_of_work, edition, ..Default::default() });
        self.set(id, field::PLACE, work);
        Ok(id)
    }

    /// The agent or subject that has this very name.
    pub async fn named(&mut self, form: &Heading) -> Result<Option<Id>> {
        let namesakes = self.workspace.owners(&nearness_keys(form).collect::<Vec<_>>(), Kind::HEADINGS).await?.all();
        self.workspace.load(&namesakes).await?;
        let has_name = |named: &Named| named.forms().any(|known| fold(&known.full_label()) == fold(&form.full_label()));
        Ok(namesakes.into_iter().find(|id| self.workspace.get::<Named>(*id).is_some_and(has_name)))
    }
}
