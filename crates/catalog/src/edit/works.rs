//! Merging, splitting, moving and deleting works and editions.

use super::{Edit, Given, Result, refuse};
use crate::decisions::field;
use crate::store::{self, Direction};
use stemma_model::distinct;
use stemma_model::entity::{End, Instance, Reference, Work};
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;

impl Edit<'_> {
    /// The works of their hubs come together too.
    pub async fn merge_works(&mut self, given: &[Given], into: &Given) -> Result<Id> {
        let (works, into) = self.merging(given, into, Kind::Work).await?;
        let mut families = vec![self.hold_family(into).await?];
        for work in &works {
            families.push(self.hold_family(*work).await?);
        }
        let first_hub = families.iter().map(|(family, _)| *family).find(|family| self.workspace.exists(*family));
        let joined = first_hub.unwrap_or(families[0].0);
        for (family, members) in distinct(families).into_iter().filter(|(family, _)| *family != joined) {
            members.iter().for_each(|member| self.set(*member, field::PLACE, joined));
            if self.workspace.exists(family) {
                self.set(family, field::MERGED_INTO, joined);
            }
        }
        self.inherit_works(into, &works).await?;
        for work in works {
            for edition in self.hold_work(work).await? {
                self.set(edition, field::PLACE, into);
            }
            self.set(work, field::MERGED_INTO, into);
        }
        Ok(into)
    }

    /// Makes some editions of one work a work of their own, which leaves the hub unless it is to stay.
    pub async fn split_work(&mut self, editions: &[Given], stays_in_hub: bool) -> Result<Id> {
        let field_name = editions.first().map_or("instanceIds", |given| given.field);
        let editions = self.targets(editions, &[Kind::Instance]).await?;
        let works = distinct(editions.iter().filter_map(|id| self.workspace.get::<Instance>(*id)).map(|it| it.work));
        let [work] = works[..] else {
            return refuse(Code::Invalid, field_name, "Name one or more editions of one work.");
        };
        let (family, _) = self.hold_family(work).await?;
        if self.document::<Work>(work)?.editions.len() == editions.len()
            && !self.workspace.decided(work).has(field::MADE)
        {
            return refuse(
                Code::Invalid,
                field_name,
                format!("No other edition would be left in {}.", self.quoted(work)),
            );
        }
        self.summary = format!("Split {} from {}", self.listed(&editions), self.quoted(work));
        self.subjects.push(work);
        let new = self.new_id(Kind::Work).await?;
        let family = if stays_in_hub { family } else { self.workspace.new_id(Kind::Hub).await? };
        self.set(new, field::PLACE, family);
        editions.iter().for_each(|edition| self.set(*edition, field::PLACE, new));
        Ok(new)
    }

    /// With nowhere to go, it becomes a work of its own. A work that loses its last edition leads to where that went.
    pub async fn move_instance(&mut self, given: &Given, to: Option<&Given>) -> Result<Id> {
        let Some(to) = to else {
            self.split_work(std::slice::from_ref(given), false).await?;
            return self.find(given, &[Kind::Instance]).await;
        };
        let (edition, to) =
            (self.target(given, &[Kind::Instance], None).await?, self.target(to, &[Kind::Work], None).await?);
        let from = self.document::<Instance>(edition)?.work;
        self.summary = format!("Moved {} to {}", self.quoted(edition), self.quoted(to));
        self.subjects.push(from);
        self.hold_family(from).await?;
        self.hold_family(to).await?;
        self.set(edition, field::PLACE, to);
        Ok(edition)
    }

    /// The duplicates' records, numbers, notes and links go to the edition that stays.
    pub async fn merge_instances(&mut self, given: &[Given], into: &Given) -> Result<Id> {
        let (duplicates, into) = self.merging(given, into, Kind::Instance).await?;
        let work = self.document::<Instance>(into)?.work;
        self.hold_family(work).await?;
        for duplicate in duplicates {
            let from = self.document::<Instance>(duplicate)?.work;
            let editions = self.hold_work(from).await?;
            self.hold_family(from).await?;
            self.inherit_edition(into, duplicate)?;
            let absorbed: Vec<Id> = self.workspace.decided(duplicate).all(field::ABSORBS)?;
            self.workspace.load(&absorbed).await?;
            for each in absorbed.into_iter().chain([duplicate]) {
                self.set(each, field::MERGED_INTO, into);
                self.set(into, &format!("{}{each}", field::ABSORBS), each);
            }
            let is_emptied = editions.iter().all(|edition| self.decision(*edition, field::MERGED_INTO).is_some());
            if is_emptied && !self.workspace.decided(from).has(field::MADE) {
                self.set(from, field::MERGED_INTO, work);
            }
        }
        Ok(into)
    }

    /// Gives a record that was merged into an edition its own edition again.
    pub async fn split_instance(&mut self, given: &Given, duplicate: &Given) -> Result<Id> {
        let edition = self.target(given, &[Kind::Instance], None).await?;
        let absorbed: Vec<Id> = self.workspace.decided(edition).all(field::ABSORBS)?;
        let Some(id) = Id::parse(&duplicate.text).filter(|id| absorbed.contains(id)) else {
            return refuse(
                Code::NotFound,
                duplicate.field,
                format!("No edition with that id was merged into {}.", self.quoted(edition)),
            );
        };
        self.summary = format!("Split a duplicate from {}", self.quoted(edition));
        let work = self.document::<Instance>(edition)?.work;
        self.hold_work(work).await?;
        self.workspace.load(&[id]).await?;
        self.step(edition, &format!("{}{id}", field::ABSORBS), None);
        self.step(id, field::MERGED_INTO, None);
        self.set(id, field::PLACE, work);
        Ok(id)
    }

    pub async fn delete_work(&mut self, work: Id) -> Result<()> {
        self.summary = format!("Deleted {}", self.quoted(work));
        self.hold_family(work).await?;

        for edition in self.hold_work(work).await? {
            self.set(edition, field::DELETED, true);
        }
        self.set(work, field::DELETED, true);
        Ok(())
    }

    /// Its work stays, even with no edition, and so do the references to it.
    pub async fn delete_instance(&mut self, edition: Id) -> Result<()> {
        self.summary = format!("Deleted {}", self.quoted(edition));
        let work = self.document::<Instance>(edition)?.work;
        self.subjects.push(work);
        self.hold_family(work).await?;
        if self.document::<Work>(work)?.editions.len() == 1 && !self.workspace.decided(work).has(field::MADE) {
            let description = self.described(work).await?;
            self.set(work, field::MADE, description);
        }
        let links = store::links(self.workspace.write.sql(), Direction::To, &[work], Kind::Reference.only()).await?;
        let references: Vec<Id> = links.iter().map(|link| link.id).collect();
        self.workspace.load(&references).await?;
        for id in references {
            let end = End { work, instance: Some(edition) };
            if self.document::<Reference>(id)?.cited == Some(end) {
                self.set(id, field::TO, end);
            }
        }
        self.set(edition, field::DELETED, true);
        Ok(())
    }
}
