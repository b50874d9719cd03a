//! Adds, removes and orders relations and references.

use rustc_hash::FxHashSet;
use stemma_formats::bibliography;
use stemma_model::entity::{End, Named, Reference, Relation, Work};
use stemma_model::id::{Id, Kind};
use stemma_model::link::{LinkOrigin, RelationKind, StatedLink, Target};
use stemma_model::refusal::Code;
use stemma_model::text::fold;

use super::draft::{Edit, GivenId};
use super::error::{Result, refuse};
use crate::decisions::field;
use crate::store::Direction;

const MAX_PASTED_ENTRIES: usize = 500;

impl Edit<'_> {
    pub async fn add_relation(
        &mut self,
        from: &GivenId,
        kind: RelationKind,
        to: &GivenId,
        enumeration: Option<String>,
    ) -> Result<Id> {
        let from_end = self.target_end(from).await?;
        let to_end = self.target_end(to).await?;
        if from_end.work == to_end.work {
            return refuse(Code::Invalid, to.field, "A work cannot be related to itself.");
        }
        if !self.relations_between(from_end.work, kind, to_end.work).await?.is_empty() {
            return refuse(Code::Conflict, to.field, "The two works are already related in this way.");
        }
        self.summary = format!("Related {} to {}", self.phrase(from_end.work), self.phrase(to_end.work));
        let label = self.workspace.entities().entity(to_end.work).map(|it| it.public_label()).unwrap_or_default();
        let link = StatedLink {
            kind,
            label,
            designation: None,
            enumeration,
            target: Target::default(),
            series: None,
            origin: LinkOrigin::Field,
        };
        let id = self.new_id(Kind::Relation).await?;
        self.set(id, field::ENTERED, link);
        self.set(id, field::FROM, from_end);
        self.set(id, field::TO, to_end);
        Ok(id)
    }

    /// Removes every statement of a relation, by any record and on either side.
    pub async fn remove_relation(&mut self, given: &GivenId) -> Result<()> {
        // The inverse of a relation has an id, but only the relation itself is stored.
        let text = match Id::parse(&given.text) {
            Some(id) if id.kind() == Kind::InverseRelation => id.with_kind(Kind::Relation).to_string(),
            _ => given.text.clone(),
        };
        let id = self.target(&GivenId { text, field: given.field }, &[Kind::Relation], None).await?;
        let Relation { from, to, stated, .. } = self.document(id)?;
        self.subjects.push(from.work);
        self.subjects.extend(to.map(|end| end.work));
        self.workspace.load(&[from.work]).await?;
        self.summary = format!("Removed the relation of {} to \"{}\"", self.phrase(from.work), stated.label);

        let statements = match to {
            Some(to) => self.relations_between(from.work, stated.kind, to.work).await?,
            None => {
                let mut relations = self.relations_from(from.work).await?;
                relations.retain(|(_, it)| field::unlinked(&it.stated) == field::unlinked(&stated));
                relations
            }
        };
        for (id, statement) in statements {
            if self.workspace.decisions(id).has(field::ENTERED) {
                self.set(id, field::DELETED, true);
            } else {
                // The link may be all that joins two works, and removing it is not a decision to separate them.
                self.pin_family(statement.from.work).await?;
                let member = statement.from.instance.unwrap_or(statement.from.work);
                self.set(member, &field::unlinked(&statement.stated), true);
            }
        }
        Ok(())
    }

    /// Adds an entry to a bibliography, given what it cites, its text, or both.
    pub async fn add_reference(
        &mut self,
        citing: &GivenId,
        cited: Option<&GivenId>,
        text: Option<String>,
    ) -> Result<Id> {
        let citing = self.target_end(citing).await?;
        let cited = self.optional_target_end(cited).await?;
        let text = match (text, cited) {
            (Some(text), _) => text,
            (None, Some(cited)) => self.entry_text(cited).await?,
            (None, None) => return refuse(Code::Invalid, "citedId", "Give `citedId`, `text` or both."),
        };
        self.summary = format!("Added \"{text:.100}\" to the bibliography of {}", self.phrase(citing.work));
        let id = self.new_reference(citing, text).await?;
        if let Some(cited) = cited {
            self.set(id, field::TO, cited);
        }
        Ok(id)
    }

    /// Adds the entries of a works-cited page that a bibliography lacks, and returns the new references.
    pub async fn paste_bibliography(&mut self, citing: &GivenId, page: &str) -> Result<Vec<Id>> {
        let citing = self.target_end(citing).await?;
        let mut entries = bibliography::entries(page);
        let count = entries.len();
        if !(1..=MAX_PASTED_ENTRIES).contains(&count) {
            let message = format!("Paste from 1 to {MAX_PASTED_ENTRIES} entries at a time. This has {count}.");
            return refuse(Code::Invalid, "text", message);
        }
        let mut known = self.known_entries(citing).await?;
        entries.retain(|entry| known.insert(letters(entry)));
        let added = match entries.len() {
            added if added < count => format!("the {added} new of {count}"),
            added => added.to_string(),
        };
        self.summary = format!("Pasted {added} entries into the bibliography of {}", self.phrase(citing.work));
        let mut ids = Vec::new();
        for entry in entries {
            ids.push(self.new_reference(citing, entry).await?);
        }
        Ok(ids)
    }

    /// Records what an entry names, or with `None` that it names nothing in the catalog.
    pub async fn link_reference(&mut self, given: &GivenId, cited: Option<&GivenId>) -> Result<Id> {
        let id = self.editable_reference(given).await?;
        let cited = self.optional_target_end(cited).await?;
        let named = cited.map_or("nothing in the catalog".into(), |end| self.phrase(end.work));
        self.summary = format!("Said that \"{:.100}\" names {named}", self.label(id));
        self.set(id, field::TO, cited);
        Ok(id)
    }

    /// Corrects an entry's text. It is matched again, unless a cataloger has said what it names.
    pub async fn correct_reference(&mut self, given: &GivenId, text: &str) -> Result<Id> {
        let id = self.editable_reference(given).await?;
        let reference = self.document::<Reference>(id)?;
        let text = Vec::from_iter(text.split_whitespace()).join(" ");
        self.subjects.extend(reference.citing.map(|end| end.work));
        self.summary = format!("Corrected \"{:.100}\" to \"{text:.100}\"", reference.cited_text);
        if text == reference.original_text() {
            self.withdraw(id, field::TEXT);
        } else {
            self.set(id, field::TEXT, text);
        }
        Ok(id)
    }

    pub async fn remove_reference(&mut self, given: &GivenId) -> Result<()> {
        let id = self.target(given, &[Kind::Reference], None).await?;
        let Reference { citing: Some(citing), cited_text, .. } = self.document(id)? else {
            return refuse(Code::NotFound, given.field, "No reference has that id.");
        };
        self.subjects.push(citing.work);
        self.workspace.load(&[citing.work]).await?;
        self.summary = format!("Removed \"{cited_text:.100}\" from the bibliography of {}", self.phrase(citing.work));
        self.set(id, field::DELETED, true);
        Ok(())
    }

    /// Puts the given references first, in that order. The others follow in the order that they had.
    pub async fn reorder_references(&mut self, work: &GivenId, given: &[GivenId]) -> Result<Id> {
        let work = self.target(work, &[Kind::Work], None).await?;
        self.summary = format!("Reordered the bibliography of {}", self.phrase(work));
        let mut others = self.workspace.load_links(Direction::From, &[work], Kind::Reference).await?;
        let mut first = Vec::new();
        for reference in given {
            let id = Id::parse(&reference.text);
            let Some(index) = others.iter().position(|other| Some(*other) == id) else {
                let message = format!("{:.40} is named twice, or is not in this bibliography.", reference.text);
                return refuse(Code::Invalid, reference.field, message);
            };
            first.push(others.remove(index));
        }
        others.sort_by_key(|id| self.workspace.get::<Reference>(*id).map(Reference::order));
        for (position, id) in first.into_iter().chain(others).enumerate() {
            self.set(id, field::POSITION, position);
        }
        Ok(work)
    }

    async fn editable_reference(&mut self, given: &GivenId) -> Result<Id> {
        let id = self.target(given, &[Kind::Reference], None).await?;
        if self.document::<Reference>(id)?.cited_in.is_some() {
            let message = "This entry comes from a note in the cited edition's record. Edit that, or remove the entry.";
            return refuse(Code::Invalid, given.field, message);
        }
        Ok(id)
    }

    /// Returns the letters of a bibliography's entries, as they came and as they were corrected.
    async fn known_entries(&mut self, citing: End) -> Result<FxHashSet<String>> {
        let ids = self.workspace.load_links(Direction::From, &[citing.work], Kind::Reference).await?;
        // Each edition may have a bibliography of its own.
        let is_of_other_edition = |reference: &Reference| {
            let edition = reference.citing.and_then(|end| end.instance);
            edition.is_some() && citing.instance.is_some() && edition != citing.instance
        };
        let references = ids.iter().filter_map(|id| self.workspace.get::<Reference>(*id));
        let references = references.filter(|reference| !is_of_other_edition(reference));
        Ok(references.flat_map(|it| [letters(&it.cited_text), letters(it.original_text())]).collect())
    }

    async fn new_reference(&mut self, citing: End, text: String) -> Result<Id> {
        let id = self.new_id(Kind::Reference).await?;
        self.set(id, field::ENTERED, text);
        self.set(id, field::FROM, citing);
        Ok(id)
    }

    /// Finds the work or edition at one end of a link, and records that the change is about it and its work.
    async fn target_end(&mut self, given: &GivenId) -> Result<End> {
        let id = self.target(given, &[Kind::Work, Kind::Instance], None).await?;
        let end = self.workspace.entities().end(id);
        self.workspace.load(&[end.work]).await?;
        self.subjects.push(end.work);
        Ok(end)
    }

    async fn optional_target_end(&mut self, given: Option<&GivenId>) -> Result<Option<End>> {
        match given {
            Some(given) => Ok(Some(self.target_end(given).await?)),
            None => Ok(None),
        }
    }

    /// Writes an entry such as `Marsh, Lena. River birds. 1990`, which stays if the work is deleted.
    async fn entry_text(&mut self, cited: End) -> Result<String> {
        let work = self.document::<Work>(cited.work)?;
        let creator = work.description.contributions.first().map(|first| first.agent);
        self.workspace.load(creator.as_slice()).await?;
        let creator = creator.and_then(|id| self.workspace.get::<Named>(id)).map(Named::label);
        let year = work.editions.iter().find(|it| Some(it.id) == cited.instance).and_then(|it| it.year);

        let parts = [creator, Some(work.title()), year.map(|year| year.to_string())];
        let parts: Vec<&str> = parts.iter().flatten().map(|part| part.trim_end_matches('.')).collect();
        Ok(parts.join(". "))
    }

    async fn relations_from(&mut self, work: Id) -> Result<Vec<(Id, Relation)>> {
        let ids = self.workspace.load_links(Direction::From, &[work], Kind::Relation).await?;
        ids.into_iter().map(|id| Ok((id, self.document(id)?))).collect()
    }

    /// Returns the statements that two works are related in some way, from both sides.
    async fn relations_between(&mut self, one: Id, kind: RelationKind, other: Id) -> Result<Vec<(Id, Relation)>> {
        let mut statements = Vec::new();
        for (from, kind, to) in [(one, kind, other), (other, kind.inverse(), one)] {
            let mut relations = self.relations_from(from).await?;
            relations.retain(|(_, it)| it.stated.kind == kind && it.to.is_some_and(|end| end.work == to));
            statements.extend(relations);
        }
        Ok(statements)
    }
}

/// Returns what stays the same when an entry is copied with other line breaks, hyphens or quotation marks.
fn letters(entry: &str) -> String {
    fold(entry).replace(' ', "")
}
