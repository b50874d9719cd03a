//! Composes the documents of hubs, works and editions from what their records and decisions say.

pub mod addition;
mod contributions;
mod hub;
mod public;
mod titles;
pub mod work;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use stemma_db::Result;
use stemma_matching::edition::Edition;
use stemma_matching::grouping::{self, Family, Member};
use stemma_matching::keys::Key;
use stemma_matching::title_authority::TitleAuthority;
use stemma_model::description::Contribution;
use stemma_model::entity::{Entity, Hub, Instance, SeriesPosition, Work};
use stemma_model::id::{Id, Kind};
use stemma_model::visibility::Visibility;

use self::public::PublicFamily;
use super::candidates::Candidates;
use super::headings::HeadingResolver;
use super::ids::{AssignedFamily, Assignment};
use super::{large_works, members};
use crate::decisions::field;
use crate::parallel;
use crate::workspace::Workspace;

/// Resolves the headings that catalogers have given the works. Which those are depends on the ids that the works got.
pub async fn resolve_edited_headings(
    workspace: &mut Workspace<'_>,
    headings: &mut HeadingResolver,
    assignment: &Assignment<'_>,
) -> Result<()> {
    let mut edited = Vec::new();
    for &work in assignment.families.iter().flat_map(|family| &family.work_ids) {
        edited.extend(members::edited_headings(workspace, work)?);
    }
    headings.add(workspace, edited.iter().collect()).await
}

/// Returns the document of every hub, work and edition that the regrouping leaves.
pub fn entities(
    workspace: &Workspace<'_>,
    headings: &HeadingResolver,
    assignment: &Assignment<'_>,
    candidates: &Candidates,
) -> Result<Vec<(Id, Entity)>> {
    let mut authorities_by_key: FxHashMap<Key, Vec<&TitleAuthority>> = FxHashMap::default();
    for authority in &candidates.title_authorities {
        for key in authority.stored_keys() {
            authorities_by_key.entry(key).or_default().push(authority);
        }
    }
    let of_families = parallel::try_map(Vec::from_iter(&assignment.families), |family| {
        let keys = family.family.members().flat_map(|member| TitleAuthority::keys_for(member.edition));
        let authorities: BTreeSet<_> = keys.filter_map(|key| authorities_by_key.get(&key)).flatten().copied().collect();
        let authorities: Vec<TitleAuthority> = authorities.into_iter().cloned().collect();
        family_entities(workspace, headings, family, &authorities)
    })?;
    let mut entities: Vec<(Id, Entity)> = of_families.into_iter().flatten().collect();

    // A hub that was entered by hand stays when it has no works.
    for &id in candidates.former.ids.iter().filter(|id| id.kind() == Kind::Hub) {
        let decisions = workspace.decisions(id);
        if decisions.is_entered_and_live() && assignment.families.iter().all(|family| family.hub != Some(id)) {
            entities.push((id, Entity::Hub(decisions.overlay(field::HUB, Hub::default())?)));
        }
    }
    Ok(entities)
}

fn family_entities(
    workspace: &Workspace<'_>,
    headings: &HeadingResolver,
    assigned: &AssignedFamily<'_>,
    authorities: &[TitleAuthority],
) -> Result<Vec<(Id, Entity)>> {
    let mut entities = Vec::with_capacity(2);
    let public = PublicFamily::of(workspace, assigned);
    if let Some(id) = assigned.hub {
        let compose = |family: &Family<'_>, works: &[Id]| {
            workspace.decisions(id).overlay(field::HUB, hub::compose(family, works.to_vec(), headings))
        };
        let mut hub = compose(assigned.family, &assigned.work_ids)?;
        if let Some(public) = &public {
            let reduced = public.hub.map(|_| compose(&public.family, &public.work_ids)).transpose()?;
            hub.visibility = Visibility::between(&hub, reduced);
        }
        entities.push((id, Entity::Hub(hub)));
    }

    let mut evidence = grouping::evidence(assigned.family, authorities);
    if let Some(public) = &public {
        // The evidence of a public edition names only public editions.
        for member in public.family.members() {
            evidence.remove(&member.id);
        }
        evidence.extend(grouping::evidence(&public.family, authorities));
    }
    for ((work_id, members), is_part) in assigned.works().zip(assigned.family.parts()) {
        let decisions = workspace.decisions(work_id);
        let mut work = work::compose(members, assigned.hub, is_part, headings, decisions)?;
        if let Some(public) = &public {
            let is_part = public.is_part(work_id);
            let compose = |members: &[Member<'_>]| work::compose(members, public.hub, is_part, headings, decisions);
            let suppressed_hub = assigned.hub.filter(|_| public.hub.is_none());
            let reduced = public.members_of(work_id).map(compose).transpose()?;
            work.visibility = Visibility::between(&work, reduced.map(|it| Work { suppressed_hub, ..it }));
        } else {
            work.signatures = large_works::signatures(assigned.family, members);
        }
        let has_edited_contributions = decisions.has_edit(field::WORK, "contributions");

        for member in members.iter().filter(|member| member.id.kind() == Kind::Instance) {
            let mut instance = instance(member.edition, work_id, headings);
            instance.evidence = evidence.remove(&member.id).unwrap_or_default();
            if has_edited_contributions && !workspace.decisions(member.id).has(field::ENTERED) {
                restrict_contributions(&mut instance, &work.description.contributions);
            }
            entities.push((member.id, Entity::Instance(Box::new(instance))));
        }
        entities.push((work_id, Entity::Work(Box::new(work))));
    }
    Ok(entities)
}

fn instance(edition: &Edition, work: Id, headings: &HeadingResolver) -> Instance {
    let description = &edition.description;
    let series = description.links.iter().filter_map(|link| {
        let series = headings.id(link.series.as_ref()?)?;
        Some(SeriesPosition { series, enumeration: link.enumeration.clone() })
    });
    Instance {
        work,
        description: description.edition.resolve(&|heading| headings.id(heading)),
        contributions: contributions::merge(&[&description.work], headings),
        series: series.collect(),
        records: edition.labels.clone(),
        evidence: Vec::new(),
        suppressed: description.suppressed,
    }
}

/// Gives an edition its work's creator, and those of the work's other contributors that the edition names.
///
/// Without this, a contributor whom a cataloger took off the work would still be found through its editions.
fn restrict_contributions(instance: &mut Instance, of_work: &[Contribution<Id>]) {
    let is_named = |agent: Id| instance.contributions.iter().any(|it| it.agent == agent);
    instance.contributions = of_work.iter().filter(|it| it.primary || is_named(it.agent)).cloned().collect();
}
