//! Creates, renames, merges and deletes hubs, and moves works between them.

use stemma_model::distinct;
use stemma_model::entity::Work;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;
use stemma_model::title::{Title, TitleKind};

use super::draft::{Edit, GivenId, ResolvedMerge};
use super::error::{Result, refuse};
use crate::decisions::field;

impl Edit<'_> {
    /// Creates a hub. Its works leave the hubs that they were in, so this is also how a hub is split.
    pub async fn create_hub(&mut self, title: Option<Title>, works: &[GivenId]) -> Result<Id> {
        let works = self.targets(works, &[Kind::Work]).await?;
        let first_work = works.first().and_then(|id| self.workspace.get::<Work>(*id));
        let Some(title) = title.or_else(|| first_work?.description.titles.first().cloned()) else {
            return refuse(Code::Invalid, "title", "Give a title, or some works.");
        };
        self.summary = format!("Created the hub \"{}\"", title.display());
        let id = self.new_id(Kind::Hub).await?;
        self.set(id, field::ENTERED, true);
        self.set_hub_title(id, title);
        for &work in &works {
            let mut staying = self.pin_family(work).await?.works;
            staying.retain(|other| !works.contains(other));
            self.keep_apart(work, &staying);
            self.set(work, field::PINNED_TO, id);
        }
        Ok(id)
    }

    pub async fn rename_hub(&mut self, hub: Id, title: Title) -> Result<()> {
        self.summary = format!("Renamed {} \"{}\"", self.phrase(hub), title.display());
        self.pin_hub(hub).await?;
        self.set_hub_title(hub, title);
        Ok(())
    }

    /// Deletes a hub. Its works stay, each on its own.
    pub async fn delete_hub(&mut self, hub: Id) -> Result<()> {
        self.summary = format!("Deleted {}", self.phrase(hub));
        let works = self.pin_hub(hub).await?;
        for (at, &work) in works.iter().enumerate() {
            self.keep_apart(work, &works[..at]);
            self.move_to_own_family(work).await?;
        }
        self.set(hub, field::DELETED, true);
        Ok(())
    }

    pub async fn merge_hubs(&mut self, given: &[GivenId], into: &GivenId) -> Result<Id> {
        let ResolvedMerge { duplicates, survivor } = self.begin_merge(given, into, Kind::Hub).await?;
        self.pin_hub(survivor).await?;
        for hub in duplicates {
            for work in self.pin_hub(hub).await? {
                self.set(work, field::PINNED_TO, survivor);
            }
            self.set(hub, field::MERGED_INTO, survivor);
        }
        Ok(survivor)
    }

    /// Puts a work into a hub or beside another work. With no destination, it takes the work out of its hub.
    pub async fn move_work(&mut self, given: &GivenId, to: Option<&GivenId>) -> Result<Id> {
        let work = self.target(given, &[Kind::Work], None).await?;
        let former_family = self.pin_family(work).await?;
        let Some(to) = to else {
            let Some(hub) = self.document::<Work>(work)?.hub else {
                return refuse(Code::Invalid, given.field, "The work is in no hub.");
            };
            self.summary = format!("Took {} out of {}", self.phrase(work), self.phrase(hub));
            self.keep_apart(work, &former_family.works);
            self.subjects.extend(former_family.works);
            self.subjects.push(hub);
            self.move_to_own_family(work).await?;
            return Ok(work);
        };

        let destination = self.target(to, &[Kind::Hub, Kind::Work], None).await?;
        if destination == work {
            return refuse(Code::Invalid, to.field, "A work cannot be put beside itself.");
        }
        self.summary = format!("Put {} with {}", self.phrase(work), self.phrase(destination));
        let family = if destination.kind() == Kind::Hub {
            self.pin_hub(destination).await?;
            destination
        } else {
            self.pin_family(destination).await?.id
        };
        if family != former_family.id {
            self.keep_apart(work, &former_family.works);
        }
        self.set(work, field::PINNED_TO, family);
        Ok(work)
    }

    /// Records that some works are different creations, and fixes each one's family as it is.
    pub async fn distinguish(&mut self, given: &[GivenId]) -> Result<()> {
        let works = self.targets(given, &[Kind::Work]).await?;
        let mut families = Vec::new();
        for &work in &works {
            families.push(self.pin_family(work).await?);
        }
        if works.len() < 2 || distinct(families.iter().map(|family| family.id)).len() < works.len() {
            return refuse(Code::Invalid, "ids", "Name two or more works, of which no two are in one hub.");
        }
        self.summary = format!("Said that {} are different", self.phrase_for_all(&works));
        for (at, &work) in works.iter().enumerate() {
            self.keep_apart(work, &works[..at]);
        }
        Ok(())
    }

    async fn move_to_own_family(&mut self, work: Id) -> Result<()> {
        let family = self.workspace.new_id(Kind::Hub).await?;
        self.set(work, field::PINNED_TO, family);
        Ok(())
    }

    fn set_hub_title(&mut self, hub: Id, title: Title) {
        self.set(hub, &format!("{}title", field::HUB), Title { kind: TitleKind::Uniform, ..title });
    }
}
