//! Finds the works that pasted citations name, without storing anything.

use sea_orm::ConnectionTrait;
use stemma_db::Result;
pub use stemma_matching::links::EntryMatch;
use stemma_matching::links::{BibliographyEntry, Candidates};
use stemma_matching::loaded::{Entities, Owners};
use stemma_model::distinct;
use stemma_model::entity::Work;
use stemma_model::id::{Id, Kind};
use stemma_model::visibility::Viewer;

use crate::{lookup, visible};

/// Returns the edition or work that a text certainly cites, or else the works that it may cite.
pub async fn find(db: &impl ConnectionTrait, text: &str, viewer: Viewer) -> Result<Vec<Id>> {
    let shortlist = Shortlist::look_up(db, &[text.to_owned()], viewer).await?;
    let found = shortlist.compare(db).await?.pop().unwrap_or_default();
    Ok(found.cited.map_or(found.proposed, |end| vec![end.instance.unwrap_or(end.work)]))
}

/// Some entries and the ids of what they may name. Loading those is a second step, so that a caller can limit it.
pub struct Shortlist {
    entries: Vec<BibliographyEntry>,
    owners: Owners,
    viewer: Viewer,
}

impl Shortlist {
    pub async fn look_up(db: &impl ConnectionTrait, texts: &[String], viewer: Viewer) -> Result<Self> {
        let mut entries = Vec::new();
        for text in texts {
            entries.push(BibliographyEntry::parse(text));
            tokio::task::yield_now().await;
        }
        let keys = distinct(entries.iter().flat_map(BibliographyEntry::keys));
        let owners = match viewer {
            Viewer::Staff => lookup::owners(db, &keys, Kind::MEMBERS).await?,
            Viewer::Public => lookup::public_owners(db, &keys, Kind::MEMBERS).await?,
        };
        Ok(Self { entries, owners, viewer })
    }

    /// Returns how many editions and works [`Self::compare`] starts by loading.
    pub fn candidate_count(&self) -> usize {
        self.owners.all().len()
    }

    /// Returns what each entry names, in order.
    pub async fn compare(self, db: &impl ConnectionTrait) -> Result<Vec<EntryMatch>> {
        let Self { entries, owners, viewer } = self;
        let mut entities = Entities::default();
        let members = owners.all();
        load(db, &members, viewer, &mut entities).await?;
        let works = distinct(members.iter().map(|id| entities.end(*id).work));
        load(db, &works, viewer, &mut entities).await?;
        let agents =
            distinct(works.iter().filter_map(|id| entities.get::<Work>(*id)).flat_map(BibliographyEntry::contributors));
        load(db, &agents, viewer, &mut entities).await?;

        let mut matches = Vec::new();
        for entry in &entries {
            // No work is citing, and no work has the default id.
            matches.push(entry.find(Id::default(), Candidates { owners: &owners, entities: &entities }));
            tokio::task::yield_now().await;
        }
        Ok(matches)
    }
}

async fn load(db: &impl ConnectionTrait, ids: &[Id], viewer: Viewer, entities: &mut Entities) -> Result<()> {
    if !ids.is_empty() {
        for (id, entity) in visible::load(db, ids, viewer).await? {
            entities.set(id, Some(entity));
        }
    }
    Ok(())
}
