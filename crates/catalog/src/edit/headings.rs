//! Enters, edits, merges, splits and deletes agents and subjects.

use rustc_hash::FxHashSet;
use stemma_model::entity::{Details, Document, Named};
use stemma_model::heading::{AgentKind, Heading, HeadingKind, SubjectKind};
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;
use stemma_model::text::fold;

use super::draft::{Edit, GivenId, Patch, ResolvedMerge};
use super::error::{Result, refuse};
use super::names::Name;
use crate::decisions::field;
use crate::pipeline::entity_kind;

impl Edit<'_> {
    /// Returns the agent or subject that has a form with the same words.
    pub async fn named(&mut self, form: &Heading) -> Result<Option<Id>> {
        let namesakes = self.load_namesakes(form).await?;
        let has_form = |named: &Named| named.forms().any(|known| have_same_words(known, form));
        Ok(namesakes.into_iter().find(|id| self.workspace.get::<Named>(*id).is_some_and(has_form)))
    }

    pub async fn create_named(&mut self, form: Heading, details: Patch<Details<Name>>) -> Result<Id> {
        let kind = entity_kind(&form);
        self.summary = format!("Created the {} \"{}\"", kind.noun(), form.full_label());
        let id = self.new_id(kind).await?;
        self.set(id, field::ENTERED, true);
        self.set_preferred_form(id, form).await?;
        self.set_details(id, details).await?;
        Ok(id)
    }

    /// Edits an agent or subject. Its former name stays as another form, so records that use that still lead to it.
    pub async fn update_named(&mut self, id: Id, form: Option<Heading>, details: Patch<Details<Name>>) -> Result<()> {
        self.summary = format!("Edited {}", self.phrase(id));
        self.pin_forms(id)?;
        if let Some(form) = form {
            self.set_preferred_form(id, form).await?;
        }
        self.set_details(id, details).await
    }

    pub fn delete_named(&mut self, id: Id) -> Result<()> {
        self.summary = format!("Deleted {}", self.phrase(id));
        let forms = self.pin_forms(id)?;
        self.retained_headings.extend(forms.iter().flat_map(Heading::above));
        self.set(id, field::DELETED, true);
        Ok(())
    }

    pub async fn merge_named(&mut self, kind: Kind, given: &[GivenId], into: &GivenId) -> Result<Id> {
        let ResolvedMerge { duplicates, survivor } = self.begin_merge(given, into, kind).await?;
        self.pin_forms(survivor)?;
        let preferred = self.heading(survivor)?;
        self.set(survivor, field::PREFERRED, preferred);
        self.inherit_details(survivor, &duplicates).await?;
        for duplicate in duplicates {
            for form in self.pin_forms(duplicate)? {
                self.move_form(&form, duplicate, survivor);
            }
            self.inherit_rejections(survivor, duplicate)?;
            self.set(duplicate, field::MERGED_INTO, survivor);
        }
        Ok(survivor)
    }

    /// Moves some forms of an agent or subject to a new one, and with them the records that use those forms.
    pub async fn split_named(&mut self, id: Id, labels: &[String]) -> Result<Id> {
        let forms = self.pin_forms(id)?;
        let (leaving, staying): (Vec<Heading>, Vec<Heading>) =
            forms.into_iter().partition(|form| labels.contains(&form.full_label()));
        if let Some(unknown) = labels.iter().find(|label| leaving.iter().all(|form| form.full_label() != **label)) {
            let message = format!("\"{unknown:.200}\" is not a form of {}.", self.phrase(id));
            return refuse(Code::NotFound, "forms", message);
        }
        if leaving.is_empty() || staying.is_empty() {
            return refuse(Code::Invalid, "forms", "Name some of its forms, and not all.");
        }
        self.summary = format!("Split \"{}\" from {}", leaving[0].full_label(), self.phrase(id));
        let new = self.new_id(id.kind()).await?;
        for form in &leaving {
            self.move_form(form, id, new);
        }
        self.keep_apart(new, &[id]);
        Ok(new)
    }

    /// Records as decisions the merges that followed from a rename, so that an undo restores the ids. Merging `Boats`
    /// into `Ships` also makes one subject of `Boats -- Repair` and `Ships -- Repair`.
    pub(super) async fn decide_implied_merges(&mut self) -> Result<()> {
        if self.undoes.is_some()
            || !self.steps.iter().any(|step| step.field == field::PREFERRED || step.field == field::MERGED_INTO)
        {
            return Ok(());
        }
        let differences = self.workspace.differences();
        let forms_before = |id: Id| -> Vec<Heading> {
            let before = differences.iter().find(|it| it.id == id).and_then(|it| Named::of(it.before.as_deref()?));
            before.into_iter().flat_map(Named::stated_forms).cloned().collect()
        };
        let step_count = self.steps.len();
        for merged in differences.iter().filter(|it| Kind::HEADINGS.contains(&it.id.kind())) {
            let Some(survivor) = merged.successor else { continue };
            if self.workspace.decisions(merged.id).is_removed() {
                continue;
            }
            for id in [survivor, merged.id] {
                for form in forms_before(id) {
                    self.pin(id, &field::form(&form), &form);
                }
            }
            for form in forms_before(merged.id) {
                self.move_form(&form, merged.id, survivor);
            }
            self.set(merged.id, field::MERGED_INTO, survivor);
        }
        if self.steps.len() > step_count {
            self.workspace.save_decisions(&self.pending).await?;
        }
        Ok(())
    }

    /// Refuses a change that has made a subject broader than itself, or an organization a member of itself.
    pub(super) async fn refuse_cycles(&mut self, changed: &[Id]) -> Result<()> {
        for &id in changed.iter().filter(|id| Kind::HEADINGS.contains(&id.kind())) {
            if self.ancestors(id).await?.contains(&id) {
                let message = format!("That would make a loop, with {} above itself.", self.phrase(id));
                return refuse(Code::Invalid, parent_input_field(id), message);
            }
        }
        Ok(())
    }

    async fn ancestors(&mut self, start: Id) -> Result<FxHashSet<Id>> {
        let mut ancestors = FxHashSet::default();
        let mut level = vec![start];
        while !level.is_empty() {
            self.workspace.load(&level).await?;
            let details = level.iter().filter_map(|id| self.workspace.get::<Named>(*id)).map(|named| &named.details);
            let parents = details.flat_map(|it| it.broader.iter().chain(&it.member_of)).copied();
            level = parents.filter(|id| ancestors.insert(*id)).collect();
        }
        Ok(ancestors)
    }

    fn move_form(&mut self, form: &Heading, from: Id, to: Id) {
        self.withdraw(from, &field::form(form));
        self.set(to, &field::form(form), form);
    }

    /// Refuses a name that another entity has. Entities with a similar name are pinned, so that they do not join this.
    pub(super) async fn set_preferred_form(&mut self, id: Id, mut form: Heading) -> Result<()> {
        for other in self.load_namesakes(&form).await? {
            if other == id {
                continue;
            }
            if !self.workspace.exists(other) {
                // Records that use exactly this form mean the deleted entity, so a local URI makes the new form differ.
                if self.workspace.decisions(other).has(&field::form(&form)) {
                    form.authorities.push(format!("{}{id}", Heading::LOCAL_AUTHORITY));
                }
                continue;
            }
            self.pin_forms(other)?;
            if self.document::<Named>(other)?.forms().any(|known| have_same_words(known, &form)) {
                let input_field = if id.kind() == Kind::Agent { "name" } else { "label" };
                let message =
                    format!("That is already {}, {other}. Merge them, or tell them apart.", self.phrase(other));
                return refuse(Code::Conflict, input_field, message);
            }
        }
        self.set(id, &field::form(&form), &form);
        self.set(id, field::PREFERRED, &form);
        Ok(())
    }

    async fn set_details(&mut self, id: Id, patch: Patch<Details<Name>>) -> Result<()> {
        let names = self.resolve_names(patch.values.shared().collect()).await?;
        let details = patch.values.resolve(&|name| names.heading(name));
        if details.member_of.as_ref().is_some_and(|body| body.kind == HeadingKind::Agent(AgentKind::Person)) {
            return refuse(Code::Invalid, "memberOfId", "A person has no members.");
        }
        if details.region.as_ref().is_some_and(|region| region.kind != HeadingKind::Subject(SubjectKind::Place)) {
            return refuse(Code::Invalid, "regionId", "A region is a subject of the kind PLACE.");
        }
        let own_forms: Vec<&Heading> = self.workspace.get::<Named>(id).into_iter().flat_map(Named::forms).collect();
        if details.broader.iter().chain(&details.member_of).any(|parent| own_forms.contains(&parent)) {
            return refuse(Code::Invalid, parent_input_field(id), "That would make a loop: nothing is above itself.");
        }
        for name in &patch.values.broader {
            let Name::Existing(given, kind) = name else { continue };
            let parent = self.find(given, &[*kind]).await?;
            if self.ancestors(parent).await?.contains(&id) {
                let message = format!("That would make a loop: {} is below it.", self.phrase(parent));
                return refuse(Code::Invalid, "broaderIds", message);
            }
        }
        self.set_fields(id, field::DETAILS, details, &patch.fields);
        Ok(())
    }
}

pub(super) fn have_same_words(one: &Heading, other: &Heading) -> bool {
    fold(&one.full_label()) == fold(&other.full_label())
}

/// Returns the input field that gives what an agent or subject is below.
fn parent_input_field(id: Id) -> &'static str {
    if id.kind() == Kind::Agent { "memberOfId" } else { "broaderIds" }
}
