//! Merges, splits, moves and deletes works and editions.

use stemma_model::distinct;
use stemma_model::entity::{End, Instance, Reference, Work};
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;

use super::draft::{Edit, GivenId, ResolvedMerge};
use super::error::{Result, refuse};
use crate::decisions::field;
use crate::store::Direction;

/// Where a work that is split off goes.
#[derive(Clone, Copy)]
pub(super) enum SplitInto {
    SameFamily,
    OwnFamily,
}

impl Edit<'_> {
    /// Merges works. The other works of their hubs come into one hub too.
    pub async fn merge_works(&mut self, given: &[GivenId], into: &GivenId) -> Result<Id> {
        let ResolvedMerge { duplicates, survivor } = self.begin_merge(given, into, Kind::Work).await?;
        self.merge_families(survivor, &duplicates).await?;
        self.inherit_works(survivor, &duplicates).await?;
        for work in duplicates {
            for edition in self.pin_work(work).await? {
                self.set(edition, field::PINNED_TO, survivor);
            }
            self.inherit_rejections(survivor, work)?;
            self.set(work, field::MERGED_INTO, survivor);
        }
        Ok(survivor)
    }

    /// Makes some editions of one work a new work.
    pub(super) async fn split_work(&mut self, editions: &[GivenId], into: SplitInto) -> Result<Id> {
        let input_field = editions.first().map_or("instanceIds", |given| given.field);
        let editions = self.targets(editions, &[Kind::Instance]).await?;
        let works = distinct(editions.iter().filter_map(|id| self.workspace.get::<Instance>(*id)).map(|it| it.work));
        let [work] = works[..] else {
            return refuse(Code::Invalid, input_field, "Name one or more editions of one work.");
        };
        let former_family = self.pin_family(work).await?;
        if self.document::<Work>(work)?.editions.len() == editions.len() && !self.is_entered(work) {
            let message = format!("No other edition would be left in {}.", self.phrase(work));
            return refuse(Code::Invalid, input_field, message);
        }

        self.summary = format!("Split {} from {}", self.phrase_for_all(&editions), self.phrase(work));
        self.subjects.push(work);
        let new_work = self.new_id(Kind::Work).await?;
        let family = match into {
            SplitInto::SameFamily => former_family.id,
            SplitInto::OwnFamily => {
                self.keep_apart(new_work, &[work]);
                self.workspace.new_id(Kind::Hub).await?
            }
        };
        self.set(new_work, field::PINNED_TO, family);
        for edition in editions {
            self.set(edition, field::PINNED_TO, new_work);
        }
        Ok(new_work)
    }

    /// Moves an edition to another work, or with no destination to a new work.
    ///
    /// An imported work that loses its last edition redirects to where that went.
    pub async fn move_instance(&mut self, given: &GivenId, to: Option<&GivenId>) -> Result<Id> {
        let Some(to) = to else {
            self.split_work(std::slice::from_ref(given), SplitInto::OwnFamily).await?;
            return self.find(given, &[Kind::Instance]).await;
        };
        let edition = self.target(given, &[Kind::Instance], None).await?;
        let to = self.target(to, &[Kind::Work], None).await?;
        let from = self.document::<Instance>(edition)?.work;
        self.summary = format!("Moved {} to {}", self.phrase(edition), self.phrase(to));
        self.subjects.push(from);
        let is_leaving_family = self.pin_family(from).await? != self.pin_family(to).await?;
        if is_leaving_family && self.document::<Work>(from)?.editions.len() > 1 {
            self.keep_apart(from, &[to]);
        }
        self.set(edition, field::PINNED_TO, to);
        Ok(edition)
    }

    /// Merges editions. The survivor gains the duplicates' records, numbers, notes and links.
    pub async fn merge_instances(&mut self, given: &[GivenId], into: &GivenId) -> Result<Id> {
        let ResolvedMerge { duplicates, survivor } = self.begin_merge(given, into, Kind::Instance).await?;
        let surviving_work = self.document::<Instance>(survivor)?.work;
        self.pin_family(surviving_work).await?;
        for duplicate in duplicates {
            let work = self.document::<Instance>(duplicate)?.work;
            let editions = self.pin_work(work).await?;
            self.pin_family(work).await?;
            self.inherit_edition(survivor, duplicate)?;
            self.inherit_rejections(survivor, duplicate)?;

            let earlier_duplicates: Vec<Id> = self.workspace.decisions(duplicate).all(field::DUPLICATE)?;
            self.workspace.load(&earlier_duplicates).await?;
            for merged in earlier_duplicates.into_iter().chain([duplicate]) {
                self.set(merged, field::MERGED_INTO, survivor);
                self.set(survivor, &field::duplicate(merged), merged);
            }

            let is_emptied = editions.iter().all(|edition| self.decision(*edition, field::MERGED_INTO).is_some());
            if is_emptied && !self.is_entered(work) {
                self.set(work, field::MERGED_INTO, surviving_work);
            }
        }
        Ok(survivor)
    }

    /// Makes a duplicate that was merged into an edition a separate edition of the same work again.
    pub async fn split_instance(&mut self, given: &GivenId, duplicate: &GivenId) -> Result<Id> {
        let edition = self.target(given, &[Kind::Instance], None).await?;
        let duplicates: Vec<Id> = self.workspace.decisions(edition).all(field::DUPLICATE)?;
        let Some(id) = Id::parse(&duplicate.text).filter(|id| duplicates.contains(id)) else {
            let message = format!("No edition with that id was merged into {}.", self.phrase(edition));
            return refuse(Code::NotFound, duplicate.field, message);
        };
        self.summary = format!("Split a duplicate from {}", self.phrase(edition));
        let work = self.document::<Instance>(edition)?.work;
        self.pin_work(work).await?;
        self.workspace.load(&[id]).await?;
        self.withdraw(edition, &field::duplicate(id));
        self.withdraw(id, field::MERGED_INTO);
        self.set(id, field::PINNED_TO, work);
        self.keep_apart(id, &[edition]);
        Ok(id)
    }

    /// Deletes a work with all its editions.
    pub async fn delete_work(&mut self, work: Id) -> Result<()> {
        self.summary = format!("Deleted {}", self.phrase(work));
        self.pin_family(work).await?;
        for edition in self.pin_work(work).await? {
            self.set(edition, field::DELETED, true);
        }
        self.set(work, field::DELETED, true);
        Ok(())
    }

    /// Deletes an edition. Its work stays, even with no edition, and the references to the edition lead to the work.
    pub async fn delete_instance(&mut self, edition: Id) -> Result<()> {
        self.summary = format!("Deleted {}", self.phrase(edition));
        let work = self.document::<Instance>(edition)?.work;
        self.subjects.push(work);
        self.pin_family(work).await?;
        if self.document::<Work>(work)?.editions.len() == 1 && !self.is_entered(work) {
            let description = self.description_of(work).await?;
            self.set(work, field::ENTERED, description);
        }

        let end = End { work, instance: Some(edition) };
        for reference in self.workspace.load_links(Direction::To, &[work], Kind::Reference).await? {
            let Reference { cited, cited_in, .. } = self.document(reference)?;
            if cited == Some(end) && cited_in.is_none() {
                self.set(reference, field::TO, end);
            }
        }
        self.set(edition, field::DELETED, true);
        Ok(())
    }

    /// Moves the families of some works into one: the first that has a hub, or else the survivor's.
    pub(super) async fn merge_families(&mut self, survivor: Id, duplicates: &[Id]) -> Result<()> {
        let mut families = vec![self.pin_family(survivor).await?];
        for &work in duplicates {
            families.push(self.pin_family(work).await?);
        }
        let first_hub = families.iter().map(|family| family.id).find(|id| self.workspace.exists(*id));
        let joined = first_hub.unwrap_or(families[0].id);
        for family in distinct(families).into_iter().filter(|family| family.id != joined) {
            for work in family.works {
                self.set(work, field::PINNED_TO, joined);
            }
            if self.workspace.exists(family.id) {
                self.set(family.id, field::MERGED_INTO, joined);
            }
        }
        Ok(())
    }

    fn is_entered(&self, work: Id) -> bool {
        self.workspace.decisions(work).has(field::ENTERED)
    }
}
