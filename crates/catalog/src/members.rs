//! What is grouped: each edition as its records and catalogers together describe it.
//!
//! A work that was entered by hand, or imported without an edition, is a member too, under its own id. So it exists
//! with no edition, and imported editions can find it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::decisions::{Decided, field, unlinked_field};
use crate::editions::add;
use crate::grouping::{Editions, Pins};
use crate::records::{self, Edition};
use crate::store::LONGEST_REDIRECT;
use crate::workspace::Workspace;
use stemma_db::Result;
use stemma_model::description::{Description, EditionDescription, WorkDescription};
use stemma_model::entity::RecordLabel;
use stemma_model::heading::Heading;
use stemma_model::id::{Id, Kind};

/// Those of the ids that are members now. `fresh` spares reading records that have only just been stored.
pub async fn load(workspace: &mut Workspace<'_>, ids: &[Id], fresh: &Editions) -> Result<Editions> {
    workspace.load(ids).await?;
    let mut duplicates: Vec<Id> = Vec::new();
    for id in ids {
        duplicates.extend(workspace.decided(*id).all::<Id>(field::ABSORBS)?);
    }
    workspace.load(&duplicates).await?;
    // An edition's work, that work's family, and whatever either has been merged into.
    let mut above = ids.to_vec();
    let mut seen = FxHashSet::default();
    while !above.is_empty() {
        let next =
            above.iter().flat_map(|id| [field::PLACE, field::MERGED_INTO].map(|it| workspace.decided(*id).id(it)));
        above = next.flatten().filter(|id| seen.insert(*id)).collect();
        workspace.load(&above).await?;
    }
    let unread: Vec<Id> = ids.iter().chain(&duplicates).copied().filter(|id| !fresh.contains_key(id)).collect();
    let read = records::editions(workspace.write.sql(), &unread).await?;
    let record = |id: Id| fresh.get(&id).or(read.get(&id));

    let mut members = Editions::new();
    for &id in ids {
        let decided = workspace.decided(id);
        let member = match id.kind() {
            _ if decided.is_gone() => None,
            Kind::Work if let Some(record) = record(id) => Some(Arc::new(imported_work(workspace, id, record))),
            _ if decided.is_empty() => record(id).cloned(),
            Kind::Work => work_by_hand(workspace, id)?.map(Arc::new),
            Kind::Instance => edited(workspace, id, &record)?.map(Arc::new),
            _ => None,
        };
        members.extend(member.map(|member| (id, member)));
    }
    Ok(members)
}

/// Where a cataloger put it. That may have been merged or deleted while its own record was withdrawn.
fn place(workspace: &Workspace<'_>, id: Id) -> Option<Id> {
    let merged = std::iter::successors(workspace.decided(id).id(field::PLACE), |it| {
        workspace.decided(*it).id(field::MERGED_INTO)
    });
    merged.take(LONGEST_REDIRECT).last().filter(|place| !workspace.decided(*place).is_gone())
}

fn imported_work(workspace: &Workspace<'_>, id: Id, record: &Edition) -> Edition {
    let mut description = record.description.clone();
    description.links.retain(|link| !workspace.decided(id).has(&unlinked_field(link)));
    let pins = Pins { work: Some(id), family: place(workspace, id) };
    Edition::new(record.labels.clone(), record.digest, description, pins)
}

fn work_by_hand(workspace: &Workspace<'_>, id: Id) -> Result<Option<Edition>> {
    let decided = workspace.decided(id);
    let Some(entered) = decided.get::<WorkDescription<Heading>>(field::MADE)? else { return Ok(None) };
    let mut work = decided.overlay(field::WORK, entered)?;
    let edition = EditionDescription { titles: std::mem::take(&mut work.titles), ..Default::default() };
    let description =
        Description { is_translation: !work.original_languages.is_empty(), work, edition, ..Default::default() };
    let pins = Pins { work: Some(id), family: place(workspace, id) };
    Ok(Some(Edition::new(Vec::new(), id.number(), description, pins)))
}

fn edited<'a>(
    workspace: &Workspace<'_>,
    id: Id,
    record: &impl Fn(Id) -> Option<&'a Arc<Edition>>,
) -> Result<Option<Edition>> {
    let decided = workspace.decided(id);
    let mut whole: Option<(Description, i64)> = None;
    let mut labels: Vec<RecordLabel> = Vec::new();
    for part in std::iter::once(id).chain(decided.all::<Id>(field::ABSORBS)?) {
        let entered = workspace.decided(part).get::<Description>(field::MADE)?;
        let Some(description) = entered.or_else(|| record(part).map(|it| it.description.clone())) else { continue };
        let stated = record(part).into_iter().flat_map(|it| &it.labels);
        labels.extend(stated.map(|label| RecordLabel { merged_from: (part != id).then_some(part), ..label.clone() }));
        match &mut whole {
            Some((whole, _)) => absorb(whole, overlay(workspace.decided(part), description)?),
            None => whole = Some((description, record(part).map_or(id.number(), |it| it.digest))),
        }
    }
    let Some((description, digest)) = whole else { return Ok(None) };
    let work = place(workspace, id);
    let pins = Pins { work, family: work.and_then(|work| place(workspace, work)) };
    Ok(Some(Edition::new(labels, digest, overlay(decided, description)?, pins)))
}

fn overlay(decided: &Decided, mut description: Description) -> Result<Description> {
    description.links.retain(|link| !decided.has(&unlinked_field(link)));
    description.work = decided.overlay(field::WORK, description.work)?;
    description.edition = decided.overlay(field::EDITION, description.edition)?;
    Ok(description)
}

/// Takes from a duplicate all that can be added without contradicting the edition that stays.
fn absorb(whole: &mut Description, duplicate: Description) {
    let Description { work, edition, links, record_numbers, .. } = duplicate;
    add(&mut whole.work.contributions, &work.contributions);
    add(&mut whole.work.subjects, &work.subjects);
    add(&mut whole.work.genres, &work.genres);
    add(&mut whole.work.classifications, &work.classifications);
    add(&mut whole.work.summaries, &work.summaries);
    add(&mut whole.edition.notes, &edition.notes);
    add(&mut whole.edition.online, &edition.online);
    add(&mut whole.links, &links);
    add(&mut whole.record_numbers, &record_numbers);
    for identifier in edition.identifiers {
        if !whole.edition.identifiers.iter().any(|it| (it.scheme, &it.value) == (identifier.scheme, &identifier.value))
        {
            whole.edition.identifiers.push(identifier);
        }
    }
}
