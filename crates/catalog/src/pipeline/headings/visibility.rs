//! Decides how much the public sees of an agent, subject, series or genre, from what uses each of its forms.

use rustc_hash::FxHashSet;
use stemma_db::Result;
use stemma_matching::headings;
use stemma_matching::keys::Key;
use stemma_matching::links::focus;
use stemma_model::distinct;
use stemma_model::entity::{Details, Entity, Named};
use stemma_model::heading::Heading;
use stemma_model::id::{Id, Kind};
use stemma_model::outside;
use stemma_model::visibility::Visibility;

use crate::decisions::{Decisions, field};
use crate::workspace::Workspace;

/// A change passes up one level of broader headings in each round. The limit ends a cycle of memberships or regions.
const MAX_ROUNDS: usize = 100;

/// What uses a form.
#[derive(Clone, Copy, PartialEq)]
enum Usage {
    Public,
    OnlySuppressed,
    /// The form stays only because a cataloger gave it, or because an undo may need it.
    Unused,
}

/// Returns the keys of a heading: those of its forms, and a mention of each heading that it points to.
pub(super) fn keys_of(named: &Named, decisions: &Decisions) -> Result<Vec<Key>> {
    let mut mentions = mentions_by(named, decisions)?;
    let public = match &named.visibility {
        Visibility::Public => None,
        Visibility::Suppressed => Some(Vec::new()),
        Visibility::Reduced(public) => Some(mentions_by(public, decisions)?),
    };
    if let Some(public) = public {
        for mention in mentions.iter_mut().filter(|mention| !public.contains(mention)) {
            *mention = mention.suppressed();
        }
    }
    let awaited = named.forms().flat_map(focus::stored_keys);
    Ok(named.forms().flat_map(headings::stored_keys).chain(awaited).chain(mentions).collect())
}

fn mentions_by(named: &Named, decisions: &Decisions) -> Result<Vec<Key>> {
    let decided: Details<Heading> = decisions.overlay(field::DETAILS, Details::default())?;
    let above: Vec<Heading> = named.stated_forms().flat_map(Heading::above).collect();
    Ok(above.iter().chain(decided.shared()).map(Key::mention).collect())
}

/// Brings the visibility of some headings up to date, and then that of the headings which they point to.
pub async fn update(workspace: &mut Workspace<'_>, mut ids: Vec<Id>) -> Result<()> {
    for _ in 0..MAX_ROUNDS {
        if ids.is_empty() {
            break;
        }
        workspace.load(&ids).await?;
        let forms = ids.iter().filter_map(|id| workspace.get::<Named>(*id)).flat_map(Named::forms);
        let mentions: Vec<Key> = forms.map(Key::mention).collect();
        let not_public = workspace.unowned_outside_history(&mentions).await?;
        let suppressed_mentions: Vec<Key> = not_public.iter().map(|key| key.suppressed()).collect();
        let unused = workspace.unowned(&suppressed_mentions).await?;
        let usage = |form: &Heading| match Key::mention(form) {
            mention if !not_public.contains(&mention) => Usage::Public,
            mention if unused.contains(&mention.suppressed()) => Usage::Unused,
            _ => Usage::OnlySuppressed,
        };

        let mut next = Vec::new();
        for id in ids {
            let Some(named) = workspace.get::<Named>(id) else { continue };
            if named.visibility == Visibility::Public && named.forms().all(|it| usage(it) != Usage::OnlySuppressed) {
                continue;
            }
            let mut named = named.clone();
            workspace.load(&named.details.broader).await?;
            let visibility = visibility_of(workspace, id, &named, usage)?;
            if visibility != named.visibility {
                named.visibility = visibility;
                next.extend(pointed_to(workspace, &named).await?);
                workspace.set_keys(id, keys_of(&named, workspace.decisions(id))?);
                workspace.put(id, Entity::Named(named));
            }
        }
        ids = distinct(next);
    }
    Ok(())
}

/// Returns the headings that one mentions. A cataloger may have taken some of those out of its details.
async fn pointed_to(workspace: &mut Workspace<'_>, named: &Named) -> Result<Vec<Id>> {
    let mut ids: Vec<Id> = named.details.shared().copied().collect();
    let above: Vec<Key> = named.stated_forms().flat_map(Heading::above).map(|form| Key::name(&form)).collect();
    if above.len() > named.details.broader.len() {
        ids.extend(workspace.owners(&above, Kind::HEADINGS).await?.all());
    }
    Ok(ids)
}

/// The heading's broader headings must be loaded.
fn visibility_of(
    workspace: &Workspace<'_>,
    id: Id,
    named: &Named,
    usage: impl Fn(&Heading) -> Usage,
) -> Result<Visibility<Named>> {
    let is_used = |wanted: Usage| named.forms().any(|form| usage(form) == wanted);
    // What was suppressed does not become public by falling out of use.
    if !is_used(Usage::Public) && (is_used(Usage::OnlySuppressed) || named.visibility == Visibility::Suppressed) {
        return Ok(Visibility::Suppressed);
    }
    let was_public = |form: &Heading| match &named.visibility {
        Visibility::Reduced(public) => public.forms().any(|it| it == form),
        _ => true,
    };
    let decisions = workspace.decisions(id);
    let chosen: Option<Heading> = decisions.get(field::PREFERRED)?;
    let is_stated_publicly = |form: &Heading| match usage(form) {
        _ if Some(form) == chosen.as_ref() => true,
        Usage::Public => true,
        Usage::OnlySuppressed => false,
        Usage::Unused => was_public(form),
    };
    let is_public = |form: &&Heading| {
        if !form.is_derived() {
            return is_stated_publicly(form);
        }
        // A derived form has the URIs and scripts of the form that it was made from.
        let may_be_origin = |it: &&Heading| it.authorities == form.authorities && it.variants == form.variants;
        named.stated_forms().filter(may_be_origin).any(is_stated_publicly)
    };
    let (mut public, hidden): (Vec<&Heading>, Vec<&Heading>) = named.forms().partition(is_public);
    if named.preferred.is_derived() {
        public.sort_by_key(|form| !form.is_derived());
    }
    let Some((preferred, others)) = public.split_first() else { return Ok(Visibility::Suppressed) };
    if hidden.is_empty() {
        return Ok(Visibility::Public);
    }

    let mut details = named.details.clone();
    if !decisions.has_edit(field::DETAILS, "broader") {
        let above: FxHashSet<Heading> =
            public.iter().filter(|form| !form.is_derived()).flat_map(|form| form.above()).collect();
        let is_above = |broader: &Named| broader.forms().any(|form| above.contains(form));
        details.broader.retain(|id| workspace.get::<Named>(*id).is_some_and(is_above));
    }
    Ok(Visibility::Reduced(Box::new(Named {
        preferred: (*preferred).clone(),
        other_forms: others.iter().map(|form| (*form).clone()).collect(),
        details,
        visibility: Visibility::Public,
        focus: named.focus,
        outside: outside::supported(named.outside.clone(), &public),
    })))
}
