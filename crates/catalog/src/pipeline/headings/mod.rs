//! Derives agents, subjects, series and genres from the headings that records and decisions use.

mod candidates;
mod contexts;
pub mod rereading;
pub mod visibility;

use std::collections::{BTreeMap, BTreeSet};
use std::hash::BuildHasher;
use std::sync::Arc;

use foldhash::quality::RandomState;
use rustc_hash::{FxHashMap, FxHashSet};
use stemma_db::Result;
use stemma_matching::headings::{self, BroaderTerm, Clusters, DerivedForms, dependence};
use stemma_matching::keys::Key;
use stemma_matching::proposal::Proposal;
use stemma_matching::succession::{self, Ancestry, Group};
use stemma_model::distinct;
use stemma_model::entity::{Details, Document, Entity, Named};
use stemma_model::heading::{AgentKind, AuthorityStatus, Heading, HeadingKind};
use stemma_model::id::{Id, Kind};
use stemma_model::outside::OutsideIdentity;

use crate::decisions::field;
use crate::outside::identities;
use crate::parallel;
use crate::workspace::Workspace;
use candidates::{HeadingCandidates, HeadingChange};

/// The limit keeps a long import's memory flat.
const MAX_CACHED_FORMS: usize = 7_000_000;
/// A rename reaches one more level of subdivision in each round. The limit ends renames that depend on each other.
const MAX_DEPENDENT_ROUNDS: usize = 16;

/// Maps each form of a heading to its entity, and keeps those entities up to date.
///
/// Its cache is valid only while nobody else writes to the catalog.
#[derive(Default)]
pub struct HeadingResolver {
    ids: FxHashMap<FormHash, Id>,
    hasher: RandomState,
    /// The forms of the entities that catalogers have deleted. They resolve to nothing, even if records still use them.
    deleted: FxHashSet<Heading>,
    /// The editions and works that use a form which has since moved to another entity.
    outdated: BTreeSet<Id>,
    /// The keys of the headings that must be derived again because a heading that is a part of them has changed.
    dependents: Vec<Key>,
    /// Pairs of a form and the one that a new release reads in its place.
    new_forms: Vec<(Heading, Heading)>,
    /// The forms whose entity depends on the editions that use them, and on those that use similar forms.
    in_doubt: FxHashSet<FormHash>,
    /// The agents that have been derived since the proposals were last taken, and what is proposed about them.
    examined: BTreeSet<Id>,
    proposals: Vec<Proposal>,
}

/// A form's 64-bit hash, which stands for it in memory as a key does in the database. So millions of forms fit.
type FormHash = u64;

/// The forms of one entity.
struct Cluster<'a> {
    id: Id,
    is_pinned: bool,
    forms: Vec<&'a Heading>,
}

impl HeadingResolver {
    /// Returns the entity of a form that has been added.
    pub fn id(&self, form: &Heading) -> Option<Id> {
        self.ids.get(&self.hash(form)).copied()
    }

    /// Returns the agent of a contribution. A deleted agent is the unknown one, so that its role stays.
    pub fn contributor_id(&self, form: &Heading) -> Option<Id> {
        self.id(form).or_else(|| self.deleted.contains(form).then_some(Id::UNKNOWN_AGENT))
    }

    /// Empties the cache if it has grown too large. This is safe only between two runs of the pipeline.
    pub fn trim_cache(&mut self) {
        if self.ids.len() > MAX_CACHED_FORMS {
            self.ids.clear();
            self.in_doubt.clear();
        }
    }

    /// Returns the agents that have been derived again, and all the proposals about them.
    pub fn take_proposals(&mut self) -> (Vec<Id>, Vec<Proposal>) {
        (std::mem::take(&mut self.examined).into_iter().collect(), std::mem::take(&mut self.proposals))
    }

    /// Does the same as [`Self::add`] for the forms of editions that have changed, which may be new evidence about the
    /// people whom they name. `former` has the forms that those editions used before.
    pub async fn add_changed(
        &mut self,
        workspace: &mut Workspace<'_>,
        forms: Vec<&Heading>,
        former: &[&Heading],
    ) -> Result<()> {
        let is_open = |form: &&Heading| {
            let hash = self.hash(form);
            self.in_doubt.contains(&hash) || (!self.ids.contains_key(&hash) && !self.deleted.contains(*form))
        };
        let people = former.iter().copied().filter(|form| form.kind == HeadingKind::Agent(AgentKind::Person));
        let keys: Vec<Key> = people.filter(is_open).map(Key::name).collect();
        let added = distinct(forms.into_iter().filter(is_open)).into_iter().cloned().collect();
        let entities = workspace.owners(&keys, Kind::Agent.only()).await?.all();
        self.apply(workspace, HeadingChange { added, entities, ..HeadingChange::default() }).await
    }

    /// Returns the editions and works that must be composed again because a form that they use has moved.
    pub fn take_outdated(&mut self) -> Vec<Id> {
        std::mem::take(&mut self.outdated).into_iter().collect()
    }

    /// Makes sure that each form has an entity, and that each heading above it has one too.
    pub async fn add(&mut self, workspace: &mut Workspace<'_>, forms: Vec<&Heading>) -> Result<()> {
        let is_unknown = |form: &&Heading| self.id(form).is_none() && !self.deleted.contains(*form);
        let added = distinct(forms.into_iter().filter(is_unknown)).into_iter().cloned().collect();
        self.apply(workspace, HeadingChange { added, ..HeadingChange::default() }).await
    }

    /// Removes those of the forms that nothing uses any more, and then the unused headings above them.
    pub async fn remove_if_unused(&mut self, workspace: &mut Workspace<'_>, mut forms: Vec<Heading>) -> Result<()> {
        while !forms.is_empty() {
            let mentions: Vec<Key> = forms.iter().map(Key::mention).collect();
            let unused = workspace.unowned(&mentions).await?;
            forms.retain(|form| unused.contains(&Key::mention(form)));
            let mentions: Vec<Key> = forms.iter().map(|form| Key::mention(form).suppressed()).collect();
            let unused = workspace.unowned(&mentions).await?;
            forms.retain(|form| unused.contains(&Key::mention(form).suppressed()));
            let broader = distinct(forms.iter().flat_map(Heading::above));
            self.apply(workspace, HeadingChange { removed: forms, ..HeadingChange::default() }).await?;
            forms = broader;
        }
        Ok(())
    }

    /// Derives some entities again, after the decisions about them have changed.
    pub async fn refresh(&mut self, workspace: &mut Workspace<'_>, entities: Vec<Id>) -> Result<()> {
        workspace.load(&entities).await?;
        // Choosing the form that was already preferred changes no document, but binds the dependent headings.
        let chosen = entities.iter().filter(|id| workspace.decisions(**id).has(field::PREFERRED));
        for named in chosen.filter_map(|id| workspace.get::<Named>(*id)) {
            self.dependents.extend(dependence::keys_of_dependents(&[named], true));
        }
        self.apply(workspace, HeadingChange { entities, ..HeadingChange::default() }).await
    }

    /// Applies a change, and then updates the headings that mention a form which moved or that depend on a heading which
    /// changed, until there are none.
    async fn apply(&mut self, workspace: &mut Workspace<'_>, mut change: HeadingChange) -> Result<()> {
        let mut rounds = 0;
        loop {
            let moved = self.derive(workspace, change).await?;
            let mut dependents = std::mem::take(&mut self.dependents);
            rounds += 1;
            if rounds > MAX_DEPENDENT_ROUNDS {
                dependents.clear();
            }
            if moved.is_empty() && dependents.is_empty() {
                return Ok(());
            }
            let users = workspace.owners(&moved, Kind::STORED).await?.all();
            let (mut entities, others): (Vec<Id>, Vec<Id>) =
                users.into_iter().partition(|id| Kind::HEADINGS.contains(&id.kind()));
            self.outdated.extend(others);
            entities.extend(workspace.owners(&dependents, Kind::HEADINGS).await?.all());
            change = HeadingChange { entities, ..HeadingChange::default() };
        }
    }

    /// Loads, matches and composes all that a change can affect. Returns the mention keys of the forms that moved.
    async fn derive(&mut self, workspace: &mut Workspace<'_>, change: HeadingChange) -> Result<Vec<Key>> {
        for form in &change.removed {
            self.ids.remove(&self.hash(form));
        }
        let inherited = change.inherited.clone();
        let candidates = HeadingCandidates::load(workspace, change).await?;
        let is_deleted = |form: &&Heading| {
            let pin = candidates.pin_of(form).or_else(|| candidates.pin_of(&form.without_authority_numbers()?));
            pin.is_some_and(|id| workspace.decisions(id).has(field::DELETED))
        };
        let (deleted, live): (Vec<&Heading>, Vec<&Heading>) = candidates.forms().partition(is_deleted);

        let clusters = Clusters::of(live, &candidates.derived);
        let in_doubt = clusters.forms_in_doubt();
        let contexts = contexts::load(workspace, &in_doubt).await?;
        for form in in_doubt {
            self.in_doubt.insert(self.hash(form));
        }
        let grouping = clusters.group(&contexts, |form| candidates.pin_of(form));
        let (clusters, mut successors) = assign_ids(workspace, grouping.groups, &candidates).await?;
        let moved = self.update_cache(workspace, &clusters, &deleted, &candidates);
        self.replace_proposals(&clusters, grouping.proposals, &candidates);
        for (form, former) in inherited {
            successors.extend(self.id(&form).map(|id| (former, id)));
        }

        let before: Vec<(Id, Option<Arc<Entity>>)> =
            distinct(candidates.entities.iter().copied().chain(clusters.iter().map(|it| it.id)))
                .into_iter()
                .map(|id| (id, workspace.entities().entity(id).cloned()))
                .collect();
        retire_leftovers(workspace, &clusters, &successors, &candidates)?;
        let broader_terms = self.broader_terms(&clusters);
        let linked = ids_that_may_be_linked(workspace, &clusters);
        let matches = identities::load(workspace.db(), &linked).await?;
        let loaded = &*workspace;
        let composed = parallel::try_map(clusters, |cluster| {
            let own_matches = matches.get(&cluster.id).cloned().unwrap_or_default();
            self.compose(loaded, cluster, &candidates.derived, own_matches)
        })?;
        for (id, named, keys) in composed.into_iter().flatten() {
            workspace.set_keys(id, keys);
            workspace.put(id, Entity::Named(named));
        }
        break_cycles(workspace, broader_terms);
        self.note_dependents(workspace, &before);
        Ok(moved)
    }

    /// Replaces the proposals about the agents that have just been derived, whose ids must be in the cache.
    fn replace_proposals(
        &mut self,
        clusters: &[Cluster<'_>],
        proposals: Vec<Proposal<&Heading>>,
        candidates: &HeadingCandidates,
    ) {
        let ids = clusters.iter().map(|cluster| cluster.id).chain(candidates.entities.iter().copied());
        let agents: FxHashSet<Id> = ids.filter(|id| id.kind() == Kind::Agent).collect();
        self.proposals.retain(|proposal| !proposal.pair.iter().any(|id| agents.contains(id)));
        self.examined.extend(agents);
        for proposal in proposals {
            if let [Some(one), Some(other)] = proposal.pair.map(|form| self.id(form))
                && one != other
            {
                self.proposals.push(proposal.map(|form| self.ids[&self.hash(form)]));
            }
        }
    }

    /// Notes the headings that depend on each entity which now differs from what it was.
    fn note_dependents(&mut self, workspace: &Workspace<'_>, before: &[(Id, Option<Arc<Entity>>)]) {
        for (id, old) in before {
            let old = old.as_deref().and_then(Named::of);
            let new = workspace.get::<Named>(*id);
            if old != new {
                let states: Vec<&Named> = old.into_iter().chain(new).collect();
                self.dependents.extend(dependence::keys_of_dependents(&states, !workspace.decisions(*id).is_empty()));
            }
        }
    }

    /// Records the entity of each form. Returns the mention keys of the forms that had another before.
    fn update_cache(
        &mut self,
        workspace: &Workspace<'_>,
        clusters: &[Cluster<'_>],
        deleted: &[&Heading],
        candidates: &HeadingCandidates,
    ) -> Vec<Key> {
        let mut moved = Vec::new();
        for cluster in clusters {
            // A pinned entity that does not exist is being restored, and until now its forms resolved to nothing.
            let is_restored = cluster.is_pinned && !workspace.exists(cluster.id);
            for &form in &cluster.forms {
                if is_restored || candidates.former_id(form).is_some_and(|former| former != cluster.id) {
                    moved.extend(Key::mentions(form));
                }
                if !self.deleted.is_empty() {
                    self.deleted.remove(form);
                }
                self.ids.insert(self.hash(form), cluster.id);
            }
        }
        for &form in deleted {
            if candidates.former_id(form).is_some() {
                moved.extend(Key::mentions(form));
            }
            self.ids.remove(&self.hash(form));
            self.deleted.insert(form.clone());
        }
        moved
    }

    fn broader_terms(&self, clusters: &[Cluster<'_>]) -> Vec<BroaderTerm> {
        let mut terms = Vec::new();
        for cluster in clusters {
            let broader = cluster.forms.iter().flat_map(|form| &form.broader_terms).filter_map(|term| self.id(term));
            terms.extend(broader.map(|broader| BroaderTerm { narrower: cluster.id, broader }));
        }
        terms
    }

    fn hash(&self, form: &Heading) -> FormHash {
        self.hasher.hash_one(form)
    }

    /// Returns a cluster's id, its document and its keys, unless they are what they were.
    fn compose(
        &self,
        workspace: &Workspace<'_>,
        cluster: Cluster<'_>,
        derived: &DerivedForms,
        matches: Vec<OutsideIdentity>,
    ) -> Result<Option<(Id, Named, Vec<Key>)>> {
        let Cluster { id, mut forms, .. } = cluster;
        let decisions = workspace.decisions(id);
        let chosen: Option<Heading> = decisions.get(field::PREFERRED)?;
        headings::sort_by_preference(&mut forms);
        forms.sort_by_key(|form| Some(*form) != chosen.as_ref());

        let above: Vec<Heading> = forms.iter().flat_map(|form| form.above()).collect();
        let details = decisions.overlay(field::DETAILS, Details { broader: above, ..Details::default() })?;
        let forms = with_derived_forms(forms, derived, chosen.as_ref());
        let named = Named {
            preferred: forms[0].clone(),
            other_forms: forms[1..].iter().map(|form| (*form).clone()).collect(),
            details: details.resolve(&|form| self.id(form).filter(|other| *other != id)),
            // The last step of the pipeline brings this up to date.
            visibility: workspace.get::<Named>(id).map(|it| it.visibility.clone()).unwrap_or_default(),
            focus: workspace.get::<Named>(id).map(|it| it.focus).unwrap_or_default(),
            outside: identities::compose(matches, &forms, decisions),
        };
        // A decision can change the keys without changing the document.
        if workspace.get::<Named>(id) == Some(&named) && decisions.is_empty() {
            return Ok(None);
        }
        let keys = visibility::keys_of(&named, decisions)?;
        Ok(Some((id, named, keys)))
    }
}

/// Returns the entities whose outside records must be read. An import into a catalog that has none reads nothing.
fn ids_that_may_be_linked(workspace: &Workspace<'_>, clusters: &[Cluster<'_>]) -> Vec<Id> {
    let is_linked = |id: Id| workspace.get::<Named>(id).is_some_and(|named| !named.outside.is_empty());
    clusters
        .iter()
        .map(|cluster| cluster.id)
        .filter(|id| is_linked(*id) || !workspace.decisions(*id).is_empty())
        .collect()
}

/// Adds the forms that are derived from an entity's stated ones. The one from the best form takes its place.
fn with_derived_forms<'a>(
    stated: Vec<&'a Heading>,
    derived: &'a DerivedForms,
    chosen: Option<&Heading>,
) -> Vec<&'a Heading> {
    if derived.is_empty() {
        return stated;
    }
    // A cataloger's choice for this heading outranks an authority record for a part of it.
    let current = |form: &&Heading| {
        derived.get(*form).filter(|it| it.standing == AuthorityStatus::Renamed || Some(*form) != chosen)
    };
    let preferred = stated.first().and_then(current);
    distinct(preferred.into_iter().chain(stated.iter().copied()).chain(stated.iter().filter_map(current)))
}

/// Returns the kind of entity that a heading names.
pub fn entity_kind(form: &Heading) -> Kind {
    match form.kind {
        HeadingKind::Agent(_) => Kind::Agent,
        HeadingKind::Subject(_) => Kind::Subject,
        HeadingKind::Series => Kind::Series,
        HeadingKind::Genre => Kind::Genre,
    }
}

/// Returns each group with its id, and the successor of each former id that no group keeps.
async fn assign_ids<'a>(
    workspace: &mut Workspace<'_>,
    groups: Vec<Group<&'a Heading>>,
    candidates: &HeadingCandidates,
) -> Result<(Vec<Cluster<'a>>, BTreeMap<Id, Id>)> {
    let ancestry = |group: &Group<&Heading>| Ancestry {
        former_ids: group.members.iter().filter_map(|form| candidates.former_id(form)).collect(),
        pin: group.pin,
    };
    let ancestries: Vec<Ancestry> = groups.iter().map(ancestry).collect();
    let successions = succession::assign_ids(&ancestries, |id| workspace.decisions(id).is_removed());

    let mut clusters = Vec::with_capacity(groups.len());
    let mut successors = BTreeMap::new();
    for (group, succession) in groups.into_iter().zip(successions) {
        let kept = succession.id.or_else(|| workspace.former_ids.take_heading(&group.members));
        let id = workspace.id_or_new(kept, entity_kind(group.members[0])).await?;
        successors.extend(succession.merged_ids.into_iter().map(|merged| (merged, id)));
        clusters.push(Cluster { id, is_pinned: group.pin.is_some(), forms: group.members });
    }
    Ok((clusters, successors))
}

/// Retires the candidate entities that no cluster has kept.
fn retire_leftovers(
    workspace: &mut Workspace<'_>,
    clusters: &[Cluster<'_>],
    successors: &BTreeMap<Id, Id>,
    candidates: &HeadingCandidates,
) -> Result<()> {
    let live: BTreeSet<Id> = clusters.iter().map(|cluster| cluster.id).collect();
    for &id in candidates.entities.difference(&live) {
        if !workspace.exists(id) {
            continue;
        }
        let decisions = workspace.decisions(id);
        if decisions.has(field::DELETED) {
            let forms: Vec<Heading> = decisions.all(field::FORM)?;
            workspace.retire(id, None);
            // It keeps its keys, by which later imports find that it was deleted.
            workspace.set_keys(id, forms.iter().flat_map(Key::of_heading).collect());
        } else {
            let successor = decisions.id(field::MERGED_INTO).or(successors.get(&id).copied());
            workspace.retire(id, successor);
        }
    }
    Ok(())
}

/// Removes each of the broader terms that would make a subject broader than itself.
fn break_cycles(workspace: &mut Workspace<'_>, terms: Vec<BroaderTerm>) {
    for term in headings::terms_that_close_cycles(workspace.entities(), terms) {
        if let Some(mut named) = workspace.get::<Named>(term.narrower).cloned() {
            named.details.broader.retain(|id| *id != term.broader);
            workspace.put(term.narrower, Entity::Named(named));
        }
    }
}
