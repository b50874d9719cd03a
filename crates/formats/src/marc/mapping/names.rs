//! Names as headings, and the contributors of a work.

use rustc_hash::FxHashMap;

use super::punctuation::{Style, append, element, finish};
use super::source::{Source, Tagged, line, row, select};
use super::tables::{NAMES, WORK_TITLE_AND_VERSION};
use super::{authority, drop_repeats, wording};
use crate::marc::record::{Field, Subfield};
use stemma_model::codes::Term;
use stemma_model::description::{Contribution, Description};
use stemma_model::heading::{AgentKind, Heading, HeadingKind};
use stemma_model::text::fold;

pub fn map(source: &Source, description: &mut Description, warnings: &mut Vec<String>) {
    let main = source.fields.iter().filter(|field| matches!(field.tag, 100 | 110 | 111));
    let added = source.fields.iter().filter(|field| matches!(field.tag, 700 | 710 | 711 | 720) && !has_title(field));
    let contributions = &mut description.work.contributions;
    let mut positions = FxHashMap::default();
    for field in main.chain(added) {
        let Some(agent) = agent(field) else {
            if select(&field.subfields, "e014").next().is_some() {
                warnings.push(format!("field {} has no name, and is left out", field.tag));
            }
            continue;
        };
        let codes = row(NAMES, field.tag % 100).map_or("", |(_, roles)| roles);
        let roles = select(&field.subfields, codes).flat_map(|subfield| wording::roles(&subfield.value));
        let at = *positions.entry(fold(&agent.label)).or_insert(contributions.len());
        match contributions.get_mut(at).filter(|known| may_be_one(&known.agent, &agent)) {
            Some(known) => {
                known.roles.extend(roles);
                absorb(&mut known.agent, agent);
            }
            None => {
                let primary = field.tag < 200 && contributions.is_empty();
                let mut roles: Vec<_> = roles.collect();
                // The main entry is a creator whatever else an added entry goes on to say.
                if roles.is_empty() && field.tag < 200 {
                    let is_book = source.is_text() && !source.is_continuing();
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

/// Namesakes are told apart by their URIs.
fn may_be_one(known: &Heading, other: &Heading) -> bool {
    known.authorities.is_empty()
        || other.authorities.is_empty()
        || known.authorities.iter().any(|uri| other.authorities.contains(uri))
}

fn absorb(known: &mut Heading, other: Heading) {
    known.variants.extend(other.variants);
    if known.authorities.is_empty() {
        known.authorities = other.authorities;
    }
}

pub fn has_title(field: &Field) -> bool {
    field.all('t').any(|title| !title.trim().is_empty())
}

/// The subfields of the name and those of the title. An X30 or X40 is all title.
pub fn split(tag: u16, field: &Field) -> (&[Subfield], &[Subfield]) {
    let is_title = |subfield: &Subfield| subfield.code == 't' && !subfield.value.trim().is_empty();
    let title = match tag % 100 {
        30 | 40 => 0,
        _ => field.subfields.iter().position(is_title).unwrap_or(field.subfields.len()),
    };
    field.subfields.split_at(title)
}

fn name_codes(tag: u16) -> &'static str {
    row(NAMES, tag % 100).map_or("", |(codes, _)| codes)
}

/// The name in a field, with its dates and qualifiers.
pub fn name(tag: u16, field: &Field) -> Option<String> {
    let mark = |code| match (tag % 100, code) {
        (00, 'b') => "",
        (10, 'b') | (11, 'e') => ".",
        _ => ",",
    };
    finish(line(split(tag, field).0, name_codes(tag), mark), Style::Name)
}

/// A person's name without dates or qualifiers.
pub fn personal_name(tag: u16, field: &Field) -> Option<String> {
    if kind(tag, field) != AgentKind::Person {
        return None;
    }
    let name = finish(line(split(tag, field).0, "ab", |_| ""), Style::Name)?;
    Some(wording::name_and_dates(&name).0.to_owned())
}

pub fn dates(tag: u16, field: &Field) -> Option<String> {
    if kind(tag, field) != AgentKind::Person {
        return None;
    }
    match select(split(tag, field).0, "d").next() {
        Some(dates) => element(&dates.value, Style::Phrase),
        None => element(wording::name_and_dates(field.first('a')?).1?, Style::Phrase),
    }
}

/// The whole of a heading that may have a name, a title or both.
pub fn label(tag: u16, field: &Field) -> Option<String> {
    let mut label = name(tag, field).unwrap_or_default();
    let mark = |code| if matches!(code, 'm' | 'r' | 'd') { "," } else { "." };
    append(&mut label, ".", &line(split(tag, field).1, WORK_TITLE_AND_VERSION, mark));
    finish(label, if split(tag, field).1.is_empty() { Style::Name } else { Style::Phrase })
}

pub fn kind(tag: u16, field: &Field) -> AgentKind {
    match (tag % 100, field.indicators[0]) {
        (00, b'3') => AgentKind::Family,
        // With a subordinate unit it is a body of that jurisdiction.
        (10, b'1') if field.first('b').is_none() => AgentKind::Jurisdiction,
        (10, _) | (20, b'2') => AgentKind::Organization,
        (11, _) => AgentKind::Meeting,
        _ => AgentKind::Person,
    }
}

fn agent(field: &Tagged) -> Option<Heading> {
    let tag = field.tag;
    let mut forms = field.in_every_script().filter_map(|form| name(tag, form));
    let label = forms.next()?;
    let subfields = if has_title(field) { split(tag, field).0 } else { &field.subfields };
    Some(Heading {
        personal_name: personal_name(tag, field),
        dates: dates(tag, field),
        authorities: authority::of_heading(subfields, name_codes(tag)),
        variants: forms.filter(|form| *form != label).collect(),
        transcribed: tag == 720,
        ..Heading::new(HeadingKind::Agent(kind(tag, field)), label.clone())
    })
}
