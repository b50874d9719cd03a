//! Maps name fields to headings, and to the contributors of a work.

use rustc_hash::FxHashMap;

use super::punctuation::{Style, append, element, finish};
use super::tables::{NAMES, NameField, WORK_TITLE_AND_VERSION};
use super::view::{LinkedField, RecordView, join_subfields, select};
use super::{authority, drop_repeats, wording};
use crate::marc::record::{Field, Subfield};
use stemma_model::codes::Term;
use stemma_model::description::{Contribution, Description};
use stemma_model::heading::{AgentKind, Heading, HeadingKind};
use stemma_model::text::fold;

pub fn map(record: &RecordView, description: &mut Description, warnings: &mut Vec<String>) {
    let main = record.fields.iter().filter(|field| matches!(field.tag, 100 | 110 | 111));
    let added = record.fields.iter().filter(|field| matches!(field.tag, 700 | 710 | 711 | 720) && !has_title(field));
    let contributions = &mut description.work.contributions;
    let mut positions = FxHashMap::default();
    for field in main.chain(added) {
        let Some(agent) = agent(field) else {
            if select(&field.subfields, "e014").next().is_some() {
                warnings.push(format!("field {} has no name, and is left out", field.tag));
            }
            continue;
        };
        let codes = name_field(field.tag).map_or("", |rule| rule.relator_subfields);
        let roles = select(&field.subfields, codes).flat_map(|subfield| wording::roles(&subfield.value));
        let at = *positions.entry(fold(&agent.label)).or_insert(contributions.len());
        match contributions.get_mut(at).filter(|known| may_be_same_agent(&known.agent, &agent)) {
            Some(known) => {
                known.roles.extend(roles);
                merge_into(&mut known.agent, agent);
            }
            None => {
                let primary = field.tag < 200 && contributions.is_empty();
                let mut roles: Vec<_> = roles.collect();
                // A main entry with no relator is the creator, whatever roles an added entry gives the same name.
                if roles.is_empty() && field.tag < 200 {
                    let is_book = record.is_text() && !record.is_continuing();
                    roles.push(Term::Coded(if is_book { "aut" } else { "cre" }.to_owned()));
                }
                contributions.push(Contribution { agent, roles, primary });
            }
        }
    }
    for contribution in contributions {
        drop_repeats(&mut contribution.roles, |role| role);
        drop_repeats(&mut contribution.agent.variants, |variant| variant);
        if contribution.roles.is_empty() {
            contribution.roles.push(Term::Coded("ctb".to_owned()));
        }
    }
}

/// Returns whether two headings with one label may be the same agent. Different URIs tell namesakes apart.
fn may_be_same_agent(known: &Heading, other: &Heading) -> bool {
    known.authorities.is_empty()
        || other.authorities.is_empty()
        || known.authorities.iter().any(|uri| other.authorities.contains(uri))
}

fn merge_into(known: &mut Heading, other: Heading) {
    known.variants.extend(other.variants);
    if known.authorities.is_empty() {
        known.authorities = other.authorities;
    }
    if known.authority_numbers.is_empty() {
        known.authority_numbers = other.authority_numbers;
    }
}

pub fn has_title(field: &Field) -> bool {
    field.all('t').any(|title| !title.trim().is_empty())
}

/// Splits a field into its name portion and its title portion. An X30 or X40 is all title.
pub fn split(tag: u16, field: &Field) -> (&[Subfield], &[Subfield]) {
    let is_title = |subfield: &Subfield| subfield.code == 't' && !subfield.value.trim().is_empty();
    let title = match tag % 100 {
        30 | 40 => 0,
        _ => field.subfields.iter().position(is_title).unwrap_or(field.subfields.len()),
    };
    field.subfields.split_at(title)
}

fn name_field(tag: u16) -> Option<&'static NameField> {
    NAMES.iter().find(|rule| rule.tag_ending == tag % 100)
}

fn name_codes(tag: u16) -> &'static str {
    name_field(tag).map_or("", |rule| rule.name_subfields)
}

fn name_portion(tag: u16, field: &Field) -> &[Subfield] {
    let (name, _) = split(tag, field);
    name
}

/// Returns the name in a field, with its dates and qualifiers.
pub fn name(tag: u16, field: &Field) -> Option<String> {
    let mark = |code| match (tag % 100, code) {
        (00, 'b') => "",
        (10, 'b') | (11, 'e') => ".",
        _ => ",",
    };
    finish(join_subfields(name_portion(tag, field), name_codes(tag), mark), Style::Name)
}

/// Returns a person's name without dates or qualifiers.
pub fn personal_name(tag: u16, field: &Field) -> Option<String> {
    if kind(tag, field) != AgentKind::Person {
        return None;
    }
    let name = finish(join_subfields(name_portion(tag, field), "ab", |_| ""), Style::Name)?;
    Some(wording::name_and_dates(&name).0.to_owned())
}

/// Returns a person's dates, from `$d` or else from the end of `$a`.
pub fn dates(tag: u16, field: &Field) -> Option<String> {
    if kind(tag, field) != AgentKind::Person {
        return None;
    }
    match select(name_portion(tag, field), "d").next() {
        Some(dates) => element(&dates.value, Style::Phrase),
        None => {
            let (_, dates) = wording::name_and_dates(field.first('a')?);
            element(dates?, Style::Phrase)
        }
    }
}

/// Returns the full text of a heading, which may have a name, a title or both.
pub fn label(tag: u16, field: &Field) -> Option<String> {
    let (_, title) = split(tag, field);
    let mut label = name(tag, field).unwrap_or_default();
    let mark = |code| if matches!(code, 'm' | 'r' | 'd') { "," } else { "." };
    append(&mut label, ".", &join_subfields(title, WORK_TITLE_AND_VERSION, mark));
    finish(label, if title.is_empty() { Style::Name } else { Style::Phrase })
}

pub fn kind(tag: u16, field: &Field) -> AgentKind {
    match (tag % 100, field.ind1()) {
        (00, b'3') => AgentKind::Family,
        // With a subordinate unit in `$b`, the heading names a government body and not the jurisdiction.
        (10, b'1') if field.first('b').is_none() => AgentKind::Jurisdiction,
        (10, _) | (20, b'2') => AgentKind::Organization,
        (11, _) => AgentKind::Meeting,
        _ => AgentKind::Person,
    }
}

fn agent(field: &LinkedField) -> Option<Heading> {
    let tag = field.tag;
    let mut forms = field.in_every_script().filter_map(|form| name(tag, form));
    let label = forms.next()?;
    let subfields = if has_title(field) { name_portion(tag, field) } else { &field.subfields };
    Some(Heading {
        personal_name: personal_name(tag, field),
        dates: dates(tag, field),
        authorities: authority::of_heading(subfields, name_codes(tag)),
        authority_numbers: authority::numbers(subfields),
        variants: forms.filter(|form| *form != label).collect(),
        transcribed: tag == 720,
        ..Heading::new(HeadingKind::Agent(kind(tag, field)), label.clone())
    })
}
