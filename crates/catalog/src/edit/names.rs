//! Turns the agents, subjects and genres that a cataloger names into the headings that decisions hold.

use rustc_hash::FxHashMap;
use stemma_matching::keys::Key;
use stemma_model::description::WorkDescription;
use stemma_model::entity::{Named, Work};
use stemma_model::heading::Heading;
use stemma_model::id::{Id, Kind};

use super::draft::{Edit, GivenId};
use super::error::Result;

/// An agent, subject or genre as a cataloger gives it.
#[derive(Clone, Debug)]
pub enum Name {
    /// The id of an entity, which must be of this kind.
    Existing(GivenId, Kind),
    /// A heading, as a record would give it.
    Written(Heading),
}

impl Name {
    /// Marks a typed heading as transcribed, so that it does not outrank a record's form of the same name.
    pub fn written(heading: Heading) -> Self {
        Self::Written(Heading { transcribed: true, ..heading })
    }
}

impl Default for Name {
    fn default() -> Self {
        Self::Written(Heading::default())
    }
}

/// The preferred form of each existing entity that was named, by the id as it was given.
pub(super) struct ResolvedNames(FxHashMap<String, Heading>);

impl ResolvedNames {
    pub fn heading(&self, name: &Name) -> Option<Heading> {
        match name {
            Name::Existing(given, _) => self.0.get(&given.text).cloned(),
            Name::Written(heading) => Some(heading.clone()),
        }
    }
}

impl Edit<'_> {
    /// Returns the best stated form of an agent or subject that has been loaded. A decision holds no derived form,
    /// because that goes away when the rename behind it is undone.
    pub fn heading(&self, id: Id) -> Result<Heading> {
        let named: Named = self.document(id)?;
        Ok(named.stated_forms().next().unwrap_or(&named.preferred).clone())
    }

    pub(super) fn preferred_form(&self, id: Id) -> Option<Heading> {
        self.workspace.get::<Named>(id)?.stated_forms().next().cloned()
    }

    /// Finds the entities that some names give by id, and retains the headings of all the names.
    pub(super) async fn resolve_names(&mut self, names: Vec<&Name>) -> Result<ResolvedNames> {
        let mut resolved = ResolvedNames(FxHashMap::default());
        for name in &names {
            if let Name::Existing(given, kind) = name {
                let id = self.find(given, &[*kind]).await?;
                resolved.0.extend(self.preferred_form(id).map(|heading| (given.text.clone(), heading)));
            }
        }
        self.retained_headings.extend(names.into_iter().filter_map(|name| resolved.heading(name)));
        Ok(resolved)
    }

    /// Returns a work's current description, with headings in place of ids.
    pub(super) async fn description_of(&mut self, work: Id) -> Result<WorkDescription<Heading>> {
        let description = self.document::<Work>(work)?.description;
        let headings: Vec<Id> = description.shared().copied().collect();
        self.workspace.load(&headings).await?;
        Ok(description.resolve(&|id| self.preferred_form(*id)))
    }

    /// Returns the entity that has exactly this form.
    pub(super) async fn entity_of(&mut self, form: &Heading) -> Result<Option<Id>> {
        let namesakes = self.load_namesakes(form).await?;
        let has_form = |named: &Named| named.forms().any(|known| known == form);
        Ok(namesakes.into_iter().find(|id| self.workspace.get::<Named>(*id).is_some_and(has_form)))
    }

    /// Loads the entities that share a name or an authority URI with a form, including deleted ones.
    pub(super) async fn load_namesakes(&mut self, form: &Heading) -> Result<Vec<Id>> {
        let keys: Vec<Key> = Key::of_heading(form).collect();
        let namesakes = self.workspace.owners(&keys, Kind::HEADINGS).await?.all();
        self.workspace.load(&namesakes).await?;
        Ok(namesakes)
    }
}
