//! Adding, removing and ordering relations and references.

use super::{Edit, Given, Result, refuse};
use crate::decisions::{field, unlinked_field};
use crate::store::{self, Direction};
use stemma_formats::bibliography;
use stemma_model::entity::{End, Named, Reference, Relation, Work};
use stemma_model::id::{Id, Kind};
use stemma_model::link::{RelationKind, StatedLink, Target};
use stemma_model::refusal::Code;

const MAX_PASTED: usize = 500;
const ENDS: &[Kind] = &[Kind::Work, Kind::Instance];

impl Edit<'_> {
    pub async fn add_relation(
        &mut self,
        from: &Given,
        kind: RelationKind,
        to: &Given,
        enumeration: Option<String>,
    ) -> Result<Id> {
        let (from, to_end) = (self.end(from).await?, self.end(to).await?);
        if from.work == to_end.work {
            return refuse(Code::Invalid, to.field, "A work cannot be related to itself.");
        }
        if !self.relations_between(from.work, kind, to_end.work).await?.is_empty() {
            return refuse(Code::Conflict, to.field, "The two works are already related in this way.");
        }
        self.summary = format!("Related {} to {}", self.quoted(from.work), self.quoted(to_end.work));
        let label = self.workspace.label(to_end.work);
        let id = self.new_id(Kind::Relation).await?;
        self.set(
            id,
            field::MADE,
            StatedLink { kind, label, designation: None, enumeration, target: Target::default(), series: None },
        );
        self.set(id, field::FROM, from);
        self.set(id, field::TO, to_end);
        Ok(id)
    }

    /// Removes every statement of it, by any record and on either side.
    pub async fn remove_relation(&mut self, given: &Given) -> Result<()> {
        let stored = Id::parse(&given.text)
            .filter(|id| id.kind() == Kind::InverseRelation)
            .map(|id| id.with_kind(Kind::Relation));
        let given = Given { text: stored.map_or(given.text.clone(), |id| id.to_string()), ..*given };
        let id = self.target(&given, &[Kind::Relation], None).await?;
        let relation = self.document::<Relation>(id)?;
        self.subjects.extend([relation.from].iter().chain(&relation.to).map(|end| end.work));
        self.workspace.load(&[relation.from.work]).await?;
        self.summary =
            format!("Removed the relation of {} to \"{}\"", self.quoted(relation.from.work), relation.stated.label);
        let statements = match relation.to {
            Some(to) => self.relations_between(relation.from.work, relation.stated.kind, to.work).await?,
            None => {
                let own = self.relations_from(relation.from.work).await?.into_iter();
                own.filter(|(_, it)| unlinked_field(&it.stated) == unlinked_field(&relation.stated)).collect()
            }
        };
        for (id, statement) in statements {
            let record = statement.from.instance.unwrap_or(statement.from.work);
            match Some(record).filter(|_| !self.workspace.decided(id).has(field::MADE)) {
                Some(edition) => {
                    // The link may be all that joined two works, and removing it is not a decision to part them.
                    self.hold_family(statement.from.work).await?;
                    self.set(edition, &unlinked_field(&statement.stated), true);
                }
                None => self.set(id, field::DELETED, true),
            }
        }
        Ok(())
    }

    pub async fn add_reference(&mut self, citing: &Given, cited: Option<&Given>, text: Option<String>) -> Result<Id> {
        let citing = self.end(citing).await?;
        let cited = match cited {
            Some(cited) => Some(self.end(cited).await?),
            None => None,
        };
        let text = match (text, cited) {
            (Some(text), _) => text,
            (None, Some(cited)) => self.entry_for(cited).await?,
            (None, None) => return refuse(Code::Invalid, "citedId", "Give `citedId`, `text` or both."),
        };
        self.summary = format!("Added \"{text:.100}\" to the bibliography of {}", self.quoted(citing.work));
        let id = self.new_id(Kind::Reference).await?;
        self.set(id, field::MADE, text);
        self.set(id, field::FROM, citing);
        cited.into_iter().for_each(|cited| self.set(id, field::TO, cited));
        Ok(id)
    }

    /// Adds each entry of a works-cited page, and returns them.
    pub async fn paste_bibliography(&mut self, citing: &Given, page: &str) -> Result<Vec<Id>> {
        let citing = self.end(citing).await?;
        let entries = bibliography::entries(page);
        if !(1..=MAX_PASTED).contains(&entries.len()) {
            return refuse(
                Code::Invalid,
                "text",
                format!("Paste from 1 to {MAX_PASTED} entries at a time. This has {}.", entries.len()),
            );
        }
        self.summary =
            format!("Pasted {} entries into the bibliography of {}", entries.len(), self.quoted(citing.work));
        let mut ids = Vec::new();
        for entry in entries {
            let id = self.new_id(Kind::Reference).await?;
            self.set(id, field::MADE, entry);
            self.set(id, field::FROM, citing);
            ids.push(id);
        }
        Ok(ids)
    }

    /// Says what an entry names, or that it names nothing in the catalog.
    pub async fn link_reference(&mut self, given: &Given, cited: Option<&Given>) -> Result<Id> {
        let id = self.target(given, &[Kind::Reference], None).await?;
        let cited = match cited {
            Some(cited) => Some(self.end(cited).await?),
            None => None,
        };
        let named = cited.map_or("nothing in the catalog".into(), |end| self.quoted(end.work));
        self.summary = format!("Said that \"{:.100}\" names {named}", self.workspace.label(id));
        self.set(id, field::TO, cited);
        Ok(id)
    }

    pub async fn remove_reference(&mut self, given: &Given) -> Result<()> {
        let id = self.target(given, &[Kind::Reference], None).await?;
        let reference = self.document::<Reference>(id)?;
        let Some(citing) = reference.citing else {
            return refuse(Code::NotFound, given.field, "No reference has that id.");
        };
        self.subjects.push(citing.work);
        self.workspace.load(&[citing.work]).await?;
        self.summary =
            format!("Removed \"{:.100}\" from the bibliography of {}", reference.cited_text, self.quoted(citing.work));
        self.set(id, field::DELETED, true);
        Ok(())
    }

    /// The references that are named come first, in that order, and the others follow as they were.
    pub async fn reorder_references(&mut self, work: &Given, given: &[Given]) -> Result<Id> {
        let work = self.target(work, &[Kind::Work], None).await?;
        self.summary = format!("Reordered the bibliography of {}", self.quoted(work));
        let links = store::links(self.workspace.write.sql(), Direction::From, &[work], Kind::Reference.only()).await?;
        let mut references: Vec<Id> = links.iter().map(|link| link.id).collect();
        self.workspace.load(&references).await?;
        let mut named = Vec::new();
        for one in given {
            match Id::parse(&one.text).filter(|id| references.contains(id) && !named.contains(id)) {
                Some(id) => named.push(id),
                None => {
                    return refuse(
                        Code::Invalid,
                        one.field,
                        format!("{:.40} is named twice, or is not in this bibliography.", one.text),
                    );
                }
            }
        }
        references.retain(|id| !named.contains(id));
        references.sort_by_key(|id| self.workspace.get::<Reference>(*id).map(Reference::order));
        for (position, id) in named.into_iter().chain(references).enumerate() {
            self.set(id, field::POSITION, position);
        }
        Ok(work)
    }

    async fn end(&mut self, given: &Given) -> Result<End> {
        let id = self.target(given, ENDS, None).await?;
        let end = self.workspace.end(id);
        self.workspace.load(&[end.work]).await?;
        self.subjects.push(end.work);
        Ok(end)
    }

    /// `Marsh, Lena. River birds. 1990`, which stays if the work is deleted.
    async fn entry_for(&mut self, cited: End) -> Result<String> {
        let work = self.document::<Work>(cited.work)?;
        let creator = work.description.contributions.first().map(|first| first.agent);
        self.workspace.load(creator.as_slice()).await?;
        let creator = creator.and_then(|id| self.workspace.get::<Named>(id)).map(Named::label);
        let year = work.editions.iter().find(|it| Some(it.id) == cited.instance).and_then(|it| it.year);
        let parts = creator.into_iter().chain([work.title()]).chain(year.map(|year| year.to_string()));
        Ok(parts.map(|part| part.trim_end_matches('.').to_owned()).collect::<Vec<_>>().join(". "))
    }

    async fn relations_from(&mut self, work: Id) -> Result<Vec<(Id, Relation)>> {
        let links = store::links(self.workspace.write.sql(), Direction::From, &[work], Kind::Relation.only()).await?;
        let ids: Vec<Id> = links.iter().map(|link| link.id).collect();
        self.workspace.load(&ids).await?;
        ids.into_iter().map(|id| Ok((id, self.document(id)?))).collect()
    }

    async fn relations_between(&mut self, from: Id, kind: RelationKind, to: Id) -> Result<Vec<(Id, Relation)>> {
        let mut statements = Vec::new();
        for (from, kind, to) in [(from, kind, to), (to, kind.inverse(), from)] {
            let stated = self.relations_from(from).await?.into_iter();
            statements
                .extend(stated.filter(|(_, it)| it.stated.kind == kind && it.to.is_some_and(|end| end.work == to)));
        }
        Ok(statements)
    }
}
