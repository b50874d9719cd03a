//! Applies catalogers' decisions to what one record says.
//!
//! Unlike the catalog's own view, the result has nothing from the work's other editions, and it keeps the record's own
//! form of each heading. So it differs from the record only where a cataloger has changed something.

use rustc_hash::{FxHashMap, FxHashSet};
use stemma_cataloging::decisions::{Decisions, NO_DECISIONS, field};
use stemma_cataloging::keys::Key;
use stemma_cataloging::{names_a_carrier, renames};
use stemma_model::codes::Term;
use stemma_model::description::{Classification, Contribution, Description, WorkDescription};
use stemma_model::distinct;
use stemma_model::entity::{Instance, Named, Work};
use stemma_model::heading::Heading;
use stemma_model::id::Id;
use stemma_model::title::{Title, TitleKind};

use crate::Result;
use crate::editions::EntitySet;

/// All that the records of a work's editions say about it. An edited list of the work holds these beside what the
/// cataloger added.
#[derive(Default)]
pub struct StatedByEditions {
    headings: FxHashSet<Heading>,
    roles: FxHashSet<(Heading, Term)>,
    main_entries: FxHashSet<Heading>,
    classifications: FxHashSet<Classification>,
    /// The summaries, audiences and uniform titles.
    texts: FxHashSet<String>,
    /// The names of the genres that every record has, or `None` before the first record.
    shared_genres: Option<Vec<Key>>,
}

impl StatedByEditions {
    pub fn add(&mut self, work: &WorkDescription<Heading>) {
        self.headings.extend(work.shared().cloned());
        for Contribution { agent, roles, primary } in &work.contributions {
            self.roles.extend(roles.iter().map(|role| (agent.clone(), role.clone())));
            self.main_entries.extend(primary.then(|| agent.clone()));
        }
        self.classifications.extend(work.classifications.iter().cloned());
        self.texts.extend(work.summaries.iter().chain(&work.audiences).cloned());
        self.texts.extend(work.titles.iter().map(Title::full));
        let genres: Vec<Key> = work.genres.iter().map(Key::name).collect();
        self.shared_genres.get_or_insert_with(|| genres.clone()).retain(|genre| genres.contains(genre));
    }

    /// Whether a genre says how only some of the editions are issued. The work never lists such a genre.
    fn is_of_some_editions(&self, genre: &Heading) -> bool {
        names_a_carrier(genre) && self.shared_genres.as_ref().is_some_and(|shared| !shared.contains(&Key::name(genre)))
    }
}

/// One record of an edition, with the entities that its headings lead to.
pub struct RecordInCatalog<'a> {
    id: Id,
    instance: &'a Instance,
    source: &'a str,
    stated: &'a Description,
    entities: &'a EntitySet,
    decided: &'a FxHashMap<Id, Decisions>,
    deleted: &'a FxHashSet<Heading>,
    by_form: FxHashMap<&'a Heading, (Id, &'a Named)>,
}

impl<'a> RecordInCatalog<'a> {
    pub fn new(
        id: Id,
        instance: &'a Instance,
        source: &'a str,
        stated: &'a Description,
        entities: &'a EntitySet,
        decided: &'a FxHashMap<Id, Decisions>,
        deleted: &'a FxHashSet<Heading>,
    ) -> Self {
        let of_work = entities.get::<Work>(instance.work).into_iter().flat_map(|it| it.description.shared().copied());
        let headings = instance.headings().chain(of_work).filter_map(|id| Some((id, entities.get::<Named>(id)?)));
        let by_form = headings.flat_map(|(id, named)| named.forms().map(move |form| (form, (id, named)))).collect();
        Self { id, instance, source, stated, entities, decided, deleted, by_form }
    }

    /// Returns each of the record's headings that a cataloger has renamed, with its current form.
    pub fn renames(&self) -> Vec<(Heading, Heading)> {
        let rename = |form: &Heading| {
            let (id, named) = self.by_form.get(form)?;
            renames::is_renamed(named, self.decided(*id)).then(|| (form.clone(), named.preferred.clone()))
        };
        self.stated.headings().filter_map(rename).collect()
    }

    /// Returns what the record should say, before any rename.
    pub fn description(&self, duplicates: &[&Description], editions: Option<&StatedByEditions>) -> Result<Description> {
        let mut work = self.stated.work.clone();
        for duplicate in duplicates {
            add_from_duplicate(&mut work, &duplicate.work);
        }
        let of_work = self.decided(self.instance.work);
        let mut edited = self.in_own_forms(of_work.overlay(field::WORK, work.clone())?);
        if let Some(editions) = editions {
            self.drop_other_editions(&mut edited, &self.in_own_forms(work), editions);
            // An edit of the work's genres decides nothing about one that the cataloger was not shown.
            for (position, genre) in self.stated.work.genres.iter().enumerate() {
                if editions.is_of_some_editions(genre) && !edited.genres.contains(genre) {
                    edited.genres.insert(position.min(edited.genres.len()), genre.clone());
                }
            }
        }
        if of_work.edited_fields(field::WORK).any(|name| name == "titles") {
            edited.titles = self.uniform_titles(edited.titles);
        }
        let own = self.decided(self.id);
        if own.edited_fields(field::WORK).next().is_some() {
            edited = self.in_own_forms(own.overlay(field::WORK, edited)?);
        }

        let mut edition = own.overlay(field::EDITION, self.stated.edition.clone())?;
        if !duplicates.is_empty() {
            edition.identifiers.clone_from(&self.instance.description.identifiers);
            edition.notes.clone_from(&self.instance.description.notes);
            edition.online.clone_from(&self.instance.description.online);
        }
        let publishers: Vec<Heading> = self.stated.edition.shared().cloned().collect();
        let edition = edition.resolve(&|form| self.own_form(form, &publishers));

        let stated = &self.stated.links;
        let relations = self.entities.relations(self.id, self.instance.work).map(|relation| &relation.stated);
        let added = relations.filter(|link| !stated.iter().any(|it| it.kind == link.kind && it.label == link.label));
        let links = stated.iter().filter(|link| !own.has_unlinked(link)).chain(added).cloned().collect();
        Ok(Description { work: edited, edition, links, ..self.stated.clone() })
    }

    fn decided(&self, id: Id) -> &Decisions {
        self.decided.get(&id).unwrap_or(&NO_DECISIONS)
    }

    fn entity(&self, form: &Heading) -> Option<Id> {
        self.by_form.get(form).map(|(id, _)| *id)
    }

    /// Returns the record's own forms of a heading, or else the form to add. A deleted heading has none.
    fn own_forms(&self, form: &Heading, stated: &[Heading]) -> Vec<Heading> {
        let Some(&(id, named)) = self.by_form.get(form) else {
            return stated.iter().filter(|own| *own == form && !self.deleted.contains(form)).cloned().collect();
        };
        let own: Vec<Heading> = stated.iter().filter(|it| self.entity(it) == Some(id)).cloned().collect();
        if !own.is_empty() {
            return own;
        }
        let label = named.label();
        let mut alike = named.forms().filter(|it| it.full_label() == label);
        vec![Heading {
            authority_numbers: named.forms().flat_map(|it| it.local_authority_numbers(self.source)).take(1).collect(),
            vocabulary: alike.find_map(|it| it.vocabulary.clone()),
            ..named.preferred.clone()
        }]
    }

    fn own_form(&self, form: &Heading, stated: &[Heading]) -> Option<Heading> {
        let forms = self.own_forms(form, stated);
        forms.iter().find(|it| *it == form).or(forms.first()).cloned()
    }

    fn in_own_forms(&self, mut work: WorkDescription<Heading>) -> WorkDescription<Heading> {
        let stated = &self.stated.work;
        for (list, stated) in [(&mut work.subjects, &stated.subjects), (&mut work.genres, &stated.genres)] {
            if list == stated {
                list.retain(|form| !self.deleted.contains(form));
            } else {
                *list = distinct(list.iter().flat_map(|form| self.own_forms(form, stated)));
            }
        }
        let agents: Vec<Heading> = stated.contributions.iter().map(|it| it.agent.clone()).collect();
        let mut contributions: Vec<Contribution<Heading>> = Vec::new();
        for contribution in &work.contributions {
            let form = &contribution.agent;
            // A work lists a name once, with the dates that any of its editions gives it.
            let is_undated =
                |own: &&Heading| own.dates.is_none() && form.dates.is_some() && Key::name(own) == Key::name(form);
            let is_listed = |own: &Heading| work.contributions.iter().any(|it| it.agent == *own);
            let undated = agents.iter().find(is_undated).filter(|own| !agents.contains(form) && !is_listed(own));
            let agent = undated.cloned().or_else(|| self.own_form(form, &agents));
            if let Some(agent) = agent.filter(|agent| contributions.iter().all(|it| it.agent != *agent)) {
                contributions.push(Contribution { agent, ..contribution.clone() });
            }
        }
        // A record may name one agent twice, in different forms.
        let is_kept = |own: &&Contribution<Heading>| {
            let entity = self.entity(&own.agent);
            entity.is_some()
                && contributions.iter().all(|it| it.agent != own.agent)
                && contributions.iter().any(|it| self.entity(&it.agent) == entity)
        };
        let repeated: Vec<Contribution<Heading>> = stated.contributions.iter().filter(is_kept).cloned().collect();
        work.contributions = [contributions, repeated].concat();
        work
    }

    /// Takes out of an edited description what it has only because another edition's record says it.
    fn drop_other_editions(
        &self,
        edited: &mut WorkDescription<Heading>,
        own: &WorkDescription<Heading>,
        editions: &StatedByEditions,
    ) {
        let work = self.entities.get::<Work>(self.instance.work).into_iter().flat_map(|it| it.description.shared());
        let by_label: FxHashMap<String, &Named> =
            work.filter_map(|id| self.entities.get::<Named>(*id)).map(|named| (named.label(), named)).collect();
        let any_form = |heading: &Heading, is_stated: &dyn Fn(&Heading) -> bool| {
            let named =
                self.by_form.get(heading).map(|(_, named)| *named).or(by_label.get(&heading.full_label()).copied());
            named.is_some_and(|named| named.forms().any(is_stated))
        };
        let is_stated = |heading: &Heading| any_form(heading, &|form| editions.headings.contains(form));
        edited.subjects.retain(|it| own.subjects.contains(it) || !is_stated(it));
        edited.genres.retain(|it| own.genres.contains(it) || !is_stated(it));
        edited.classifications.retain(|it| own.classifications.contains(it) || !editions.classifications.contains(it));
        edited.summaries.retain(|it| own.summaries.contains(it) || !editions.texts.contains(it));
        edited.audiences.retain(|it| own.audiences.contains(it) || !editions.texts.contains(it));
        edited.titles.retain(|it| {
            it.kind != TitleKind::Uniform
                || own.titles.iter().any(|own| own.full() == it.full())
                || !editions.texts.contains(&it.full())
        });

        let is_listed = |agent: &Heading| edited.contributions.iter().any(|it| it.agent == *agent);
        let has_lost_main_entry = own.contributions.iter().any(|it| it.primary && !is_listed(&it.agent));
        let is_stated_main_entry = |it: &Contribution<Heading>| {
            it.primary && any_form(&it.agent, &|form| editions.main_entries.contains(form))
        };
        let keeps_own_main_entry = !has_lost_main_entry && edited.contributions.iter().any(is_stated_main_entry);
        edited.contributions.retain_mut(|contribution| {
            let Some(own) = own.contributions.iter().find(|it| it.agent == contribution.agent) else {
                return !is_stated(&contribution.agent) || contribution.primary && has_lost_main_entry;
            };
            let agent = &own.agent;
            let is_stated =
                |role: &Term| any_form(agent, &|form| editions.roles.contains(&(form.clone(), role.clone())));
            contribution.roles.retain(|role| own.roles.contains(role) || !is_stated(role));
            if keeps_own_main_entry {
                contribution.primary = own.primary;
            }
            true
        });
    }

    /// Chooses the record's uniform title from the edited titles of its work, which start with the one for display.
    fn uniform_titles(&self, edited: Vec<Title>) -> Vec<Title> {
        let own = &self.stated.work.titles;
        if own.first().is_some_and(|own| edited.iter().any(|it| it.display() == own.display())) {
            return own.clone();
        }
        let is_title_proper =
            |title: &Title| self.instance.description.titles.iter().take(1).any(|it| it.display() == title.display());
        let uniform = edited.iter().find(|it| it.kind == TitleKind::Uniform);
        uniform.or(edited.first().filter(|first| !is_title_proper(first))).cloned().into_iter().collect()
    }
}

/// Adds what the record of a merged duplicate says about the work.
fn add_from_duplicate(work: &mut WorkDescription<Heading>, duplicate: &WorkDescription<Heading>) {
    let is_new = |agent: &Heading| work.contributions.iter().all(|it| it.agent.label != agent.label);
    let added = duplicate.contributions.iter().filter(|it| is_new(&it.agent));
    let added: Vec<_> = added.map(|it| Contribution { primary: false, ..it.clone() }).collect();
    work.contributions.extend(added);
    work.subjects = distinct(work.subjects.iter().chain(&duplicate.subjects).cloned());
    work.genres = distinct(work.genres.iter().chain(&duplicate.genres).cloned());
    work.summaries = distinct(work.summaries.iter().chain(&duplicate.summaries).cloned());
    work.classifications = distinct(work.classifications.iter().chain(&duplicate.classifications).cloned());
}
