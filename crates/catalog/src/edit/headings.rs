//! Entering, editing, merging, splitting and deleting agents and subjects.

use rustc_hash::FxHashSet;

use super::{Edit, Given, Name, Patch, Result, refuse};
use crate::decisions::{field, form_field};
use crate::headings::{kind_of, nearness_keys};
use stemma_model::entity::{Details, Named};
use stemma_model::heading::{AgentKind, Heading, HeadingKind, SubjectKind};
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;
use stemma_model::text::fold;

impl Edit<'_> {
    pub async fn create_named(&mut self, form: Heading, details: Patch<Details<Name>>) -> Result<Id> {
        self.summary = format!("Created the {} \"{}\"", kind_of(&form).noun(), form.full_label());
        let id = self.new_id(kind_of(&form)).await?;
        self.set(id, field::MADE, true);
        self.name(id, form).await?;
        self.set_details(id, details).await?;
        Ok(id)
    }

    /// The heading that an agent or subject goes by.
    pub fn heading(&self, id: Id) -> Result<Heading> {
        Ok(self.document::<Named>(id)?.preferred)
    }

    /// Its former name stays as another form, so records that use that still lead to it.
    pub async fn update_named(&mut self, id: Id, form: Option<Heading>, details: Patch<Details<Name>>) -> Result<()> {
        self.summary = format!("Edited {}", self.quoted(id));
        self.hold_named(id)?;
        if let Some(form) = form {
            self.name(id, form).await?;
        }
        self.set_details(id, details).await
    }

    pub fn delete_named(&mut self, id: Id) -> Result<()> {
        self.summary = format!("Deleted {}", self.quoted(id));
        let forms = self.hold_named(id)?;
        self.kept.extend(forms.iter().flat_map(Heading::above));
        self.set(id, field::DELETED, true);
        Ok(())
    }

    pub async fn merge_named(&mut self, kind: Kind, given: &[Given], into: &Given) -> Result<Id> {
        let (ids, into) = self.merging(given, into, kind).await?;
        self.hold_named(into)?;
        let preferred = self.heading(into)?;
        self.set(into, field::PREFERRED, preferred);
        self.inherit_details(into, &ids).await?;
        for id in ids {
            for form in self.hold_named(id)? {
                self.move_form(&form, id, into);
            }
            self.set(id, field::MERGED_INTO, into);
        }
        Ok(into)
    }

    /// Gives some of its forms, and so the records that use them, to a new agent or subject.
    pub async fn split_named(&mut self, id: Id, labels: &[String]) -> Result<Id> {
        let forms = self.hold_named(id)?;
        let (leaving, staying): (Vec<Heading>, Vec<Heading>) =
            forms.into_iter().partition(|form| labels.contains(&form.full_label()));
        if let Some(unknown) = labels.iter().find(|label| leaving.iter().all(|form| form.full_label() != **label)) {
            return refuse(
                Code::NotFound,
                "forms",
                format!("\"{unknown:.200}\" is not a form of {}.", self.quoted(id)),
            );
        }
        if leaving.is_empty() || staying.is_empty() {
            return refuse(Code::Invalid, "forms", "Name some of its forms, and not all.");
        }
        self.summary = format!("Split \"{}\" from {}", leaving[0].full_label(), self.quoted(id));
        let new = self.new_id(id.kind()).await?;
        leaving.iter().for_each(|form| self.move_form(form, id, new));
        Ok(new)
    }

    /// A subject is never below itself, and an organization never a member of itself.
    pub(super) async fn refuse_loops(&mut self, changed: &[Id]) -> Result<()> {
        for &start in changed.iter().filter(|id| Kind::HEADINGS.contains(&id.kind())) {
            if self.ancestors(start).await?.contains(&start) {
                let field = if start.kind() == Kind::Agent { "memberOfId" } else { "broaderIds" };
                return refuse(
                    Code::Invalid,
                    field,
                    format!("That would make a loop, with {} above itself.", self.quoted(start)),
                );
            }
        }
        Ok(())
    }

    async fn ancestors(&mut self, start: Id) -> Result<FxHashSet<Id>> {
        let (mut seen, mut front) = (FxHashSet::default(), vec![start]);
        while !front.is_empty() {
            self.workspace.load(&front).await?;
            let details = front.iter().filter_map(|id| self.workspace.get::<Named>(*id)).map(|named| &named.details);
            front = details
                .flat_map(|it| it.broader.iter().chain(&it.member_of))
                .copied()
                .filter(|id| seen.insert(*id))
                .collect();
        }
        Ok(seen)
    }

    fn move_form(&mut self, form: &Heading, from: Id, to: Id) {
        self.step(from, &form_field(form), None);
        self.set(to, &form_field(form), form);
    }

    /// No other may have the very same name, and those with a like one stay who they are.
    async fn name(&mut self, id: Id, mut form: Heading) -> Result<()> {
        let namesakes = self.workspace.owners(&nearness_keys(&form).collect::<Vec<_>>(), Kind::HEADINGS).await?.all();
        self.workspace.load(&namesakes).await?;
        for other in namesakes.into_iter().filter(|other| *other != id) {
            if !self.workspace.exists(other) {
                // The records that use this very form mean the one that was deleted.
                if self.workspace.decided(other).has(&form_field(&form)) {
                    form.authorities.push(format!("{}{id}", Heading::LOCAL_AUTHORITY));
                }
            } else if self.hold_named(other)?.iter().any(|known| fold(&known.full_label()) == fold(&form.full_label()))
            {
                let field = if id.kind() == Kind::Agent { "name" } else { "label" };
                return refuse(
                    Code::Conflict,
                    field,
                    format!("That is already {}, {other}. Merge them, or tell them apart.", self.quoted(other)),
                );
            }
        }
        self.kept.extend(form.above());
        self.set(id, &form_field(&form), &form);
        self.set(id, field::PREFERRED, &form);
        Ok(())
    }

    async fn set_details(&mut self, id: Id, patch: Patch<Details<Name>>) -> Result<()> {
        let names = self.resolve(patch.values.shared().collect()).await?;
        let details = patch.values.resolve(&|name| names.heading(name));
        if details.member_of.as_ref().is_some_and(|body| body.kind == HeadingKind::Agent(AgentKind::Person)) {
            return refuse(Code::Invalid, "memberOfId", "A person has no members.");
        }
        if details.region.as_ref().is_some_and(|region| region.kind != HeadingKind::Subject(SubjectKind::Place)) {
            return refuse(Code::Invalid, "regionId", "A region is a subject of the kind PLACE.");
        }
        let own: Vec<Heading> = self.workspace.get::<Named>(id).into_iter().flat_map(Named::forms).cloned().collect();
        if details.broader.iter().chain(&details.member_of).any(|above| own.contains(above)) {
            let field = if id.kind() == Kind::Agent { "memberOfId" } else { "broaderIds" };
            return refuse(Code::Invalid, field, "That would make a loop: nothing is above itself.");
        }
        for name in &patch.values.broader {
            let Name::Existing(given, kind) = name else { continue };
            let parent = self.find(given, &[*kind]).await?;
            if self.ancestors(parent).await?.contains(&id) {
                return refuse(
                    Code::Invalid,
                    "broaderIds",
                    format!("That would make a loop: {} is below it.", self.quoted(parent)),
                );
            }
        }
        self.set_fields(id, field::DETAILS, details, &patch.fields);
        Ok(())
    }
}
