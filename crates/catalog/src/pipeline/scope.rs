//! What a write has changed directly.

use std::sync::Arc;

use stemma_db::Result;
use stemma_matching::edition::{Edition, Editions};
use stemma_matching::keys::Key;
use stemma_matching::title_authority::TitleAuthority;
use stemma_model::distinct;
use stemma_model::heading::Heading;
use stemma_model::id::{Id, Kind};

use super::headings::HeadingResolver;
use super::members;
use crate::parallel;
use crate::records::edits;
use crate::workspace::Workspace;

/// The entities whose records or decisions have changed.
#[derive(Default)]
pub struct Changed {
    /// Hubs, works, editions and authority records. A hub stands for its works too, and a work for its editions.
    pub ids: Vec<Id>,
    /// Relations and references.
    pub links: Vec<Id>,
    /// What was said about `ids` before the change.
    pub previous: Vec<Arc<Edition>>,
    /// What the records that have just been stored say, so that they need not be read again.
    pub new_records: Editions,
    /// Whether the records are the same as before, and only the rules that read them have changed.
    pub is_reread: bool,
}

/// The changed entities, with what their records and decisions now say.
pub struct Scope {
    /// The changed hubs, works and editions, with their parts.
    pub ids: Vec<Id>,
    /// Those of `ids` that take part in grouping.
    pub members: Editions,
    authority_ids: Vec<Id>,
    /// What the live ones among `authority_ids` say.
    authority_records: Editions,
    pub links: Vec<Id>,
    pub previous: Vec<Arc<Edition>>,
    pub is_reread: bool,
}

impl Scope {
    pub async fn load(workspace: &mut Workspace<'_>, changed: Changed) -> Result<Self> {
        let Changed { ids, links, mut previous, new_records, is_reread } = changed;
        workspace.note_records(new_records);
        let (authority_ids, ids): (Vec<Id>, Vec<Id>) = ids.into_iter().partition(|id| id.kind() == Kind::Authority);
        let ids = members::with_parts(workspace, ids).await?;
        let members = members::load(workspace, &ids).await?;
        let authority_records = members::authority_records(workspace, &authority_ids).await?;
        // An import knows only what its records said before, and not what a cataloger added to them.
        previous.extend(edits::as_saved(workspace, &[&ids[..], &authority_ids].concat()).await?);
        Ok(Self { ids, members, authority_ids, authority_records, links, previous, is_reread })
    }

    /// Replaces the keys of the changed works, editions and authority records.
    pub fn set_keys(&self, workspace: &mut Workspace<'_>) -> Result<()> {
        for &id in &self.authority_ids {
            let other = self.authority_records.get(&id).and_then(|record| record.description.other_authority.as_ref());
            let cited_as = other.into_iter().flat_map(|other| other.numbers.iter().chain(&other.uris));
            let mentions = self.authority_forms(id).iter().map(Key::mention);
            let mut keys: Vec<Key> = mentions.chain(cited_as.map(|it| Key::other_authority(it))).collect();
            if let Some(titles) = self.authority_records.get(&id).and_then(|it| TitleAuthority::of(&it.description)) {
                keys.extend(titles.stored_keys());
            }
            workspace.set_keys(id, keys);
        }
        // Whether a work is suppressed is known only after grouping, which then sets its keys again.
        let is_suppressed =
            |id: Id| id.kind() == Kind::Instance && self.members.get(&id).is_some_and(|it| it.description.suppressed);
        let ids: Vec<Id> = self.ids.iter().copied().filter(|id| id.kind() != Kind::Hub).collect();
        if ids.iter().copied().any(is_suppressed) {
            workspace.note_suppressed();
        }
        let loaded = &*workspace;
        let with_keys = parallel::try_map(ids, |id| {
            let member = self.members.get(&id).map(|it| &**it);
            members::keys(loaded, id, member, is_suppressed(id)).map(|keys| (id, keys))
        })?;
        for (id, keys) in with_keys {
            workspace.set_keys(id, keys);
        }
        Ok(())
    }

    /// Adds the headings that the changed entities now use, and removes those that nothing uses any more.
    pub async fn update_headings(&self, workspace: &mut Workspace<'_>, headings: &mut HeadingResolver) -> Result<()> {
        headings.carry_over(workspace).await?;
        // Adding comes first, so that an agent whose name was only amended keeps its id.
        let of_members = self.members.values().flat_map(|member| member.description.headings());
        let previous = distinct(self.previous.iter().flat_map(|member| member.description.headings()));
        headings.add_changed(workspace, of_members.chain(self.authority_headings()).collect(), &previous).await?;
        headings.remove_if_unused(workspace, previous.into_iter().cloned().collect()).await
    }

    /// Returns the titles that the changed authority records give, or gave before.
    pub fn title_authorities(&self) -> impl Iterator<Item = TitleAuthority> {
        self.authority_records.values().chain(&self.previous).filter_map(|it| TitleAuthority::of(&it.description))
    }

    /// Returns the forms that the changed authority records give.
    pub fn authority_headings(&self) -> impl Iterator<Item = &Heading> {
        self.authority_ids.iter().flat_map(|id| self.authority_forms(*id))
    }

    fn authority_forms(&self, id: Id) -> &[Heading] {
        self.authority_records.get(&id).map_or(&[], |record| &record.description.authority)
    }
}
