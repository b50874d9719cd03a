//! Splits off a namesake: someone whom the records call by the same name as another.

use stemma_model::description::WorkDescription;
use stemma_model::entity::{Instance, Named, Work};
use stemma_model::heading::{AuthorityStatus, Heading};
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;

use super::draft::{Edit, GivenId};
use super::error::{Result, refuse};
use super::headings::have_same_words;
use crate::decisions::field;
use crate::pipeline::members;

impl Edit<'_> {
    /// Makes a new agent, who takes the place of an agent in some works. With no `name`, the two have the same.
    pub async fn split_namesake(&mut self, agent: Id, works: &[GivenId], name: Option<Heading>) -> Result<Id> {
        let works = self.targets(works, &[Kind::Work]).await?;
        self.summary = format!("Gave {} of {} to a namesake", self.phrase_for_all(&works), self.phrase(agent));
        let forms = self.pin_forms(agent)?;
        let namesake = self.new_id(Kind::Agent).await?;

        // The form has a URI of its own, so that no record's form of the same name is taken for it.
        let form = Heading {
            authorities: vec![format!("{}{namesake}", Heading::LOCAL_AUTHORITY)],
            authority_numbers: Vec::new(),
            variants: Vec::new(),
            standing: AuthorityStatus::InUse,
            broader_terms: Vec::new(),
            ..name.map_or_else(|| self.heading(agent), Ok)?
        };
        if forms.iter().any(|known| have_same_words(known, &form)) {
            self.set(namesake, &field::form(&form), &form);
        } else {
            self.set_preferred_form(namesake, form.clone()).await?;
        }
        self.keep_apart(namesake, &[agent]);

        for work in works {
            if !self.replace_agent(work, agent, &form).await? {
                let message = format!("Neither {} nor its editions name {}.", self.phrase(work), self.phrase(agent));
                return refuse(Code::Invalid, "workIds", message);
            }
        }
        Ok(namesake)
    }

    /// Puts a form in place of an agent, in a work and in each of its editions. Returns whether any names the agent.
    async fn replace_agent(&mut self, work: Id, agent: Id, form: &Heading) -> Result<bool> {
        self.pin_family(work).await?;
        let named: Named = self.document(agent)?;
        let replace = |known: &Heading| Some(if named.forms().any(|it| it == known) { form } else { known }.clone());
        let editions = self.pin_work(work).await?;
        let described = members::load(&mut self.workspace, &[&editions[..], &[work]].concat()).await?;

        let mut is_named = self.document::<Work>(work)?.description.contributions.iter().any(|it| it.agent == agent);
        if is_named
            && (described.contains_key(&work) || self.workspace.decisions(work).has_edit(field::WORK, "contributions"))
        {
            let description: WorkDescription<Heading> = self.description_of(work).await?.resolve(&replace);
            self.set_fields(work, field::WORK, description, &["contributions"]);
        }
        for id in editions {
            let Some(stated) = described.get(&id).map(|member| &member.description) else { continue };
            is_named |= self.document::<Instance>(id)?.headings().any(|it| it == agent);
            let of_work = stated.work.resolve(&replace);
            if of_work.contributions != stated.work.contributions {
                self.set_fields(id, field::WORK, of_work, &["contributions"]);
            }
            let of_edition = stated.edition.resolve(&replace);
            if of_edition.provisions != stated.edition.provisions {
                self.set_fields(id, field::EDITION, of_edition, &["provisions"]);
            }
        }
        Ok(is_named)
    }
}
