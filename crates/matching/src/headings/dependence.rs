//! Derives the current form of a heading that has another heading as a part.
//!
//! `Boats -- Repair` depends on the subject `Boats`, and `Birds -- Burma` on the place `Burma` too. A person or body as
//! a subject depends on the agent, and so does a name with a title. When a cataloger renames the part, or an authority
//! record establishes another form of it, the whole heading gets a derived form.

use stemma_model::entity::Named;
use stemma_model::heading::{AgentKind, AuthorityStatus, Heading, HeadingKind, SubjectKind};
use stemma_model::id::Id;
use stemma_model::text::fold;

use crate::keys::Key;
use crate::normalize::fold_or_keep;

/// The most places in a label at which a name may end.
const MAX_NAME_ENDS: usize = 5;

/// An entity whose preferred form binds the headings that depend on it.
#[derive(Clone, Copy)]
pub struct Base<'a> {
    pub id: Id,
    named: &'a Named,
    /// Whether a cataloger chose the form. Otherwise an authority record did.
    is_renamed: bool,
}

impl<'a> Base<'a> {
    /// Returns `None` if neither a cataloger nor an authority record stands behind the entity's preferred form.
    pub fn new(id: Id, named: &'a Named, has_chosen_form: bool) -> Option<Self> {
        let is_renamed = has_chosen_form || named.has_renamed_part();
        (is_renamed || is_established(named)).then_some(Self { id, named, is_renamed })
    }
}

fn is_established(named: &Named) -> bool {
    matches!(named.preferred.standing, AuthorityStatus::Established | AuthorityStatus::Derived)
}

/// Whether a form may have another heading as a part.
pub fn may_depend(form: &Heading) -> bool {
    !form.subdivisions.is_empty() || agent_kind(form).is_some() || names_before_title(form).next().is_some()
}

/// Returns the keys to store for a form, by which a base finds it.
pub(super) fn stored_keys(form: &Heading) -> Vec<Key> {
    if let Some(last) = form.subdivisions.last() {
        vec![Key::name_as_part(&first_words(last))]
    } else if agent_kind(form).is_some() {
        vec![Key::name_as_subject(&first_words(&form.label))]
    } else {
        names_before_title(form).map(|name| Key::name_as_part(&first_words(name))).collect()
    }
}

/// Returns the keys of the headings that must be derived again when an entity changes from one state to another.
pub fn keys_of_dependents(states: &[&Named], has_decisions: bool) -> Vec<Key> {
    let may_be_renamed = has_decisions || states.iter().any(|named| named.has_renamed_part());
    if !may_be_renamed && !states.iter().any(|named| is_established(named)) {
        return Vec::new();
    }
    let mut keys = Vec::new();
    for form in states.iter().flat_map(|named| named.stated_forms()) {
        let is_replaced = states.iter().any(|named| named.label() != form.full_label());
        let is_agent = matches!(form.kind, HeadingKind::Agent(_));
        if is_agent {
            let as_subject = Heading { kind: HeadingKind::Subject(SubjectKind::Topic), ..form.clone() };
            keys.push(Key::name_as_subject(&first_words(&form.label)));
            keys.push(Key::name(&as_subject));
            keys.extend(form.authorities.iter().map(|uri| Key::authority(&as_subject, uri)));
            keys.extend(form.authority_numbers.iter().map(|it| Key::established_as(&as_subject, it).backlink()));
        } else if is_replaced {
            keys.extend(Key::mentions(form));
        }
        if may_be_renamed && is_replaced && (is_agent || is_place(form)) {
            keys.push(Key::name_as_part(&first_words(&form.label)));
        }
    }
    keys
}

/// Returns the keys of the entities that may be a form's base, other than the heading that it subdivides.
///
/// Most of them count only if they were renamed, which they cannot be in a catalog with no decisions.
pub fn keys_of_bases(form: &Heading, has_decisions: bool) -> Vec<Key> {
    if let Some(last) = form.subdivisions.last() {
        let place = || Key::name(&Heading::new(HeadingKind::Subject(SubjectKind::Place), last));
        return Vec::from_iter(has_decisions.then(place));
    }
    if let Some(kind) = agent_kind(form) {
        let as_agent = Heading::new(HeadingKind::Agent(kind), "");
        let mut keys = agent_keys(&form.label, kind);
        keys.extend(form.authorities.iter().map(|uri| Key::authority(&as_agent, uri)));
        keys.extend(form.authority_numbers.iter().map(|number| Key::established_as(&as_agent, number)));
        return keys;
    }
    let names = names_before_title(form).filter(|_| has_decisions);
    names
        .flat_map(|name| [AgentKind::Person, AgentKind::Organization].map(|it| agent_keys(name, it)))
        .flatten()
        .collect()
}

/// Returns a form's current wording, if that differs from the form.
///
/// `parent` is the heading that the form subdivides, and `others` are the owners of its [`keys_of_bases`].
pub fn derive(form: &Heading, parent: Option<Base<'_>>, others: &[Base<'_>]) -> Option<Heading> {
    let (wording, is_renamed) = if form.standing == AuthorityStatus::SeeFrom {
        return None;
    } else if !form.subdivisions.is_empty() {
        with_current_parts(form, parent, others)?
    } else if agent_kind(form).is_some() {
        as_current_agent(form, others)?
    } else {
        (with_current_creator(form, others)?, true)
    };
    let differs = if is_renamed {
        wording.full_label() != form.full_label()
    } else {
        form.standing != AuthorityStatus::Established && fold(&wording.full_label()) != fold(&form.full_label())
    };
    differs.then(|| Heading {
        standing: if is_renamed { AuthorityStatus::Renamed } else { AuthorityStatus::Derived },
        authorities: form.authorities.clone(),
        authority_numbers: Vec::new(),
        variants: form.variants.clone(),
        vocabulary: form.vocabulary.clone(),
        transcribed: form.transcribed,
        broader_terms: Vec::new(),
        ..wording
    })
}

fn with_current_parts(form: &Heading, parent: Option<Base<'_>>, others: &[Base<'_>]) -> Option<(Heading, bool)> {
    let last = form.subdivisions.last()?;
    let is_named_last = |known: &Heading| is_place(known) && fold(&known.label) == fold(last);
    let place = others.iter().find(|base| base.is_renamed && base.named.stated_forms().any(is_named_last));
    let place = place.map(|base| &base.named.preferred).filter(|it| it.subdivisions.is_empty() && it.label != *last);
    if parent.is_none() && place.is_none() {
        return None;
    }
    let mut wording = match parent {
        Some(parent) => parent.named.preferred.clone(),
        None => form.without_last_subdivision()?,
    };
    wording.subdivisions.push(place.map_or(last, |place| &place.label).clone());
    Some((wording, place.is_some() || parent.is_some_and(|parent| parent.is_renamed)))
}

fn as_current_agent(form: &Heading, others: &[Base<'_>]) -> Option<(Heading, bool)> {
    let is_cited = |known: &Heading| {
        known.authorities.iter().any(|uri| form.authorities.contains(uri))
            || known.standing == AuthorityStatus::Established
                && known.authority_numbers.iter().any(|number| form.authority_numbers.contains(number))
    };
    let is_namesake = |base: &Base<'_>| {
        let is_another = |known: &Heading| known.lc_authority().zip(form.lc_authority()).is_some_and(|(a, b)| a != b);
        has_name(base, &form.label) && !base.named.forms().any(is_another)
    };
    let base = only(others, |base| base.named.forms().any(is_cited)).or_else(|| only(others, is_namesake))?;
    let HeadingKind::Agent(kind) = base.named.preferred.kind else { return None };
    let kind = HeadingKind::Subject(subject_kind(kind));
    Some((Heading { kind, ..base.named.preferred.clone() }, base.is_renamed))
}

fn with_current_creator(form: &Heading, others: &[Base<'_>]) -> Option<Heading> {
    let names: Vec<&str> = names_before_title(form).collect();
    names.into_iter().rev().find_map(|name| {
        let creator = &only(others, |base| base.is_renamed && has_name(base, name))?.named.preferred.label;
        let mark = if creator.ends_with(['.', '-']) { "" } else { "." };
        Some(Heading::new(form.kind, format!("{creator}{mark}{}", &form.label[name.len()..])))
    })
}

/// Returns the one base that meets a condition. If several do, the heading could mean any of them.
fn only<'a>(bases: &[Base<'a>], condition: impl Fn(&Base<'a>) -> bool) -> Option<Base<'a>> {
    let mut matching = bases.iter().filter(|base| condition(base));
    let first = matching.next()?;
    matching.all(|other| other.id == first.id).then_some(*first)
}

/// Whether an agent has a name. A person's year of death does not count.
fn has_name(base: &Base<'_>, name: &str) -> bool {
    let first_year = name.split(|letter: char| !letter.is_ascii_digit()).find_map(|digits| digits.parse().ok());
    // A form that only its number ties to an authority record may be a namesake's too.
    let is_tied_by_number = |known: &&Heading| {
        is_established(base.named) && known.standing == AuthorityStatus::InUse && !known.authority_numbers.is_empty()
    };
    base.named.stated_forms().filter(|known| !is_tied_by_number(known)).any(|known| {
        fold(&known.label) == fold(name)
            || first_year.is_some()
                && known.first_year() == first_year
                && first_words(&known.label) == first_words(name)
    })
}

/// Returns the keys that an agent with this name may have. A person's key leaves out dates and titles.
fn agent_keys(name: &str, kind: AgentKind) -> Vec<Key> {
    let key = |words: &str| {
        Key::name(&Heading { personal_name: Some(words.into()), ..Heading::new(HeadingKind::Agent(kind), words) })
    };
    let ends = name.match_indices([',', '(']).map(|(at, _)| at).filter(|_| kind == AgentKind::Person);
    ends.take(MAX_NAME_ENDS).chain([name.len()]).map(|end| key(name[..end].trim_end())).collect()
}

/// Returns each start of a series or a work's heading that could be its creator's name, with its closing mark.
fn names_before_title(form: &Heading) -> impl Iterator<Item = &str> {
    let is_title = matches!(form.kind, HeadingKind::Series | HeadingKind::Subject(SubjectKind::Work));
    let label = if is_title && !form.transcribed { form.label.as_str() } else { "" };
    let starts = label.match_indices(' ').map(move |(at, _)| &label[..at]);
    starts.filter(|start| start.ends_with(['.', '-'])).take(MAX_NAME_ENDS)
}

/// Returns a name's folded words before any dates or qualifier.
fn first_words(name: &str) -> String {
    let end = name.find(|letter: char| letter.is_ascii_digit() || letter == '(').filter(|end| *end > 0);
    fold_or_keep(&name[..end.unwrap_or(name.len())])
}

fn is_place(form: &Heading) -> bool {
    form.kind == HeadingKind::Subject(SubjectKind::Place) && form.subdivisions.is_empty()
}

/// Returns the kind of agent that a subject would be.
fn agent_kind(form: &Heading) -> Option<AgentKind> {
    use AgentKind::*;
    let kinds = [Person, Family, Jurisdiction, Meeting, Organization];
    kinds.into_iter().find(|kind| form.kind == HeadingKind::Subject(subject_kind(*kind)))
}

fn subject_kind(kind: AgentKind) -> SubjectKind {
    match kind {
        AgentKind::Person => SubjectKind::Person,
        AgentKind::Family => SubjectKind::Family,
        AgentKind::Jurisdiction => SubjectKind::Place,
        AgentKind::Meeting => SubjectKind::Event,
        AgentKind::Organization => SubjectKind::Organization,
    }
}
