//! Hubs, and which works are in them.

use super::{Edit, Given, Result, refuse};
use crate::decisions::field;
use stemma_model::distinct;
use stemma_model::entity::{Hub, Work};
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;
use stemma_model::title::{Title, TitleKind};

impl Edit<'_> {
    /// The works leave the hubs that they were in, so this also splits a hub.
    pub async fn create_hub(&mut self, title: Option<Title>, works: &[Given]) -> Result<Id> {
        let works = self.targets(works, &[Kind::Work]).await?;
        let first = works.first().and_then(|id| self.workspace.get::<Work>(*id)?.description.titles.first().cloned());
        let Some(title) = title.or(first) else {
            return refuse(Code::Invalid, "title", "Give a title, or some works.");
        };
        self.summary = format!("Created the hub \"{}\"", title.display());
        let id = self.new_id(Kind::Hub).await?;
        self.set(id, field::MADE, true);
        self.set_title(id, title);
        for work in works {
            self.hold_family(work).await?;
            self.set(work, field::PLACE, id);
        }
        Ok(id)
    }

    pub async fn rename_hub(&mut self, hub: Id, title: Title) -> Result<()> {
        self.summary = format!("Renamed {} \"{}\"", self.quoted(hub), title.display());
        self.hold_hub(hub).await?;
        self.set_title(hub, title);
        Ok(())
    }

    /// Its works stay, each on its own.
    pub async fn delete_hub(&mut self, hub: Id) -> Result<()> {
        self.summary = format!("Deleted {}", self.quoted(hub));
        for work in self.hold_hub(hub).await? {
            self.leave_family(work).await?;
        }
        self.set(hub, field::DELETED, true);
        Ok(())
    }

    pub async fn merge_hubs(&mut self, given: &[Given], into: &Given) -> Result<Id> {
        let (hubs, into) = self.merging(given, into, Kind::Hub).await?;
        self.hold_hub(into).await?;
        for hub in hubs {
            for work in self.hold_hub(hub).await? {
                self.set(work, field::PLACE, into);
            }
            self.set(hub, field::MERGED_INTO, into);
        }
        Ok(into)
    }

    /// Puts a work into a hub or beside another work, or with neither takes it out of its hub.
    pub async fn move_work(&mut self, given: &Given, to: Option<&Given>) -> Result<Id> {
        let work = self.target(given, &[Kind::Work], None).await?;
        let (_, siblings) = self.hold_family(work).await?;
        let Some(to) = to else {
            let Some(hub) = self.document::<Work>(work)?.hub else {
                return refuse(Code::Invalid, given.field, "The work is in no hub.");
            };
            self.summary = format!("Took {} out of {}", self.quoted(work), self.quoted(hub));
            self.subjects.extend(siblings.into_iter().chain([hub]));
            return self.leave_family(work).await.map(|()| work);
        };
        let target = self.target(to, &[Kind::Hub, Kind::Work], None).await?;
        if target == work {
            return refuse(Code::Invalid, to.field, "A work cannot be put beside itself.");
        }
        self.summary = format!("Put {} with {}", self.quoted(work), self.quoted(target));
        let family = match self.workspace.get::<Hub>(target) {
            Some(_) => self.hold_hub(target).await.map(|_| target)?,
            None => self.hold_family(target).await?.0,
        };
        self.set(work, field::PLACE, family);
        Ok(work)
    }

    /// Each family is fixed as it stands, in a way that an undo takes back.
    pub async fn distinguish(&mut self, given: &[Given]) -> Result<()> {
        let works = self.targets(given, &[Kind::Work]).await?;
        let mut families = Vec::new();
        for work in &works {
            families.push(self.hold_family(*work).await?);
        }
        if distinct(families.iter().map(|(family, _)| family)).len() < works.len().max(2) {
            return refuse(Code::Invalid, "ids", "Name two or more works, of which no two are in one hub.");
        }
        self.summary = format!("Said that {} are different", self.listed(&works));
        for (family, members) in families {
            for member in members {
                self.pending.remove(&(member, field::PLACE.into()));
                self.set(member, field::PLACE, family);
            }
        }
        Ok(())
    }

    async fn leave_family(&mut self, work: Id) -> Result<()> {
        let own = self.workspace.new_id(Kind::Hub).await?;
        self.set(work, field::PLACE, own);
        Ok(())
    }

    fn set_title(&mut self, hub: Id, title: Title) {
        self.set(hub, &format!("{}title", field::HUB), Title { kind: TitleKind::Uniform, ..title });
    }
}
