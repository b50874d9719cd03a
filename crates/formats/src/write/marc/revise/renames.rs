//! Writes the new names of agents and subjects into the fields that use the old ones.
//!
//! Only the words of the heading change. Its indicators, thesaurus, subdivision codes, roles and links stay.

use super::super::builder::FieldBuilder;
use super::super::headings;
use super::subfields::{Layout, change, insert_after, positions, remove, replace_words, rewrite_field, set_text};
use super::{Group, Revision};
use crate::marc::align::{align, shared_words};
use crate::marc::mapping::tables::SUBDIVISIONS;
use crate::marc::mapping::wording::name_and_dates;
use crate::marc::mapping::{authority_record, names, subjects};
use crate::marc::record::{Field, Record};
use stemma_model::description::Description;
use stemma_model::heading::{AgentKind, Heading, HeadingKind};

const PERSON: Layout = &[('a', ""), ('b', ""), ('q', ""), ('c', ","), ('d', ",")];

/// Pairs of a heading as a record gives it, and the heading that catalogers have given it instead.
pub type Renames = [(Heading, Heading)];

/// Returns the agents whose names stand before a title in a record's headings. The description has no heading for them.
pub fn names_before_titles(record: &Record) -> Vec<Heading> {
    let name = |field: &Field| name_before_title(field.tag.as_str().parse().ok()?, field);
    record.fields.iter().filter_map(name).collect()
}

/// Returns the headings in an authority record's 1XX and 5XX.
pub fn headings_in_authority_record(record: &Record) -> Vec<Heading> {
    let heading = |field: &Field| {
        let tag = field.tag.as_str().parse().ok().filter(|tag| matches!(tag, 100..=199 | 500..=599))?;
        authority_record::heading(tag, field)
    };
    record.fields.iter().filter_map(heading).collect()
}

fn name_before_title(tag: u16, field: &Field) -> Option<Heading> {
    let is_name = matches!(tag / 100, 1 | 4..=8) && matches!(tag % 100, 00 | 10 | 11);
    (is_name && names::has_title(field)).then(|| agent(tag, field)).flatten()
}

fn agent(tag: u16, field: &Field) -> Option<Heading> {
    let heading = Heading::new(HeadingKind::Agent(names::kind(tag, field)), names::name(tag, field)?);
    Some(Heading { personal_name: names::personal_name(tag, field), dates: names::dates(tag, field), ..heading })
}

fn new_form<'a>(renames: &'a Renames, form: &Heading) -> Option<&'a Heading> {
    let is_it =
        |old: &Heading| old.kind == form.kind && old.label == form.label && old.subdivisions == form.subdivisions;
    let (_, new) = renames.iter().find(|(old, _)| is_it(old))?;
    (!is_it(new)).then_some(new)
}

pub(super) fn apply(record: &mut Record, stated: &Description, renames: &Renames) {
    if renames.is_empty() {
        return;
    }
    let is_authority = authority_record::is_authority(record);
    let mut revision = Revision::new(record);
    for group in revision.groups(|_| true) {
        let field = revision.field(group.main());
        let form = match group.tag {
            100..=199 | 500..=599 if is_authority => authority_record::heading(group.tag, field),
            _ if is_authority => None,
            100 | 110 | 111 | 700 | 710 | 711 | 720 if !names::has_title(field) => agent(group.tag, field),
            600..=699 => subjects::heading(group.tag, field),
            _ => None,
        };
        let before = field.clone();
        if let Some(old) = name_before_title(group.tag, field)
            && let Some(new) = new_form(renames, &old)
        {
            let title = field.subfields.split_off(names::split(group.tag, field).0.len());
            rename_agent(field, group.tag, &old, new);
            // The period that ended the name is missing if the name ended with an open date or an initial.
            for last in field.subfields.iter_mut().rev().take(1).filter(|it| it.value.ends_with(char::is_alphanumeric))
            {
                last.value.push('.');
            }
            field.subfields.extend(title);
        }
        if let Some(new) = form.as_ref().and_then(|form| new_form(renames, form)) {
            // The name before a title may have changed already.
            let old = if *field == before { form.clone() } else { subjects::heading(group.tag, field) };
            rename(&mut revision, &group, &old.unwrap_or_default(), new);
        }
        if is_authority && group.tag < 200 && *revision.field(group.main()) != before {
            trace_former_heading(&mut revision, &group, before);
        } else if !is_authority {
            rename_terms(revision.field(group.main()), group.tag, stated, renames);
        }
    }
    revision.finish();
}

/// Keeps an authority record's former heading as a see-from tracing, in place of any tracing of the new one.
fn trace_former_heading(revision: &mut Revision, group: &Group, mut former: Field) {
    let label = |tag, field: &Field| authority_record::heading(tag, field).map(|heading| heading.full_label());
    let new = label(group.tag, revision.field(group.main()));
    for tracing in revision.groups(|tag| (400..500).contains(&tag)) {
        if new.is_some() && label(tracing.tag, revision.field(tracing.main())) == new {
            revision.remove(&tracing.members);
        }
    }
    former.subfields.retain(|it| it.code.is_ascii_alphabetic());
    let mut tracing = FieldBuilder::from_field(former);
    tracing.tag = 400 + group.tag % 100;
    revision.add(tracing);
}

/// Renames in the fields whose subfields are each a heading: publishers in an imprint, and index terms.
fn rename_terms(field: &mut Field, tag: u16, stated: &Description, renames: &Renames) {
    let (codes, forms): (&str, Vec<&Heading>) = match tag {
        260 | 262 | 264 => ("bf", stated.edition.shared().collect()),
        653 => (
            "a",
            stated.work.subjects.iter().filter(|it| it.vocabulary.is_none() && it.subdivisions.is_empty()).collect(),
        ),
        _ => return,
    };
    for old in forms {
        let is_whole_term = field.all('a').any(|term| term.trim_end_matches(['.', ';', ' ']) == old.label);
        if let Some(new) = new_form(renames, old).filter(|_| tag != 653 || is_whole_term) {
            replace_words(field, codes, &old.label, &new.full_label());
        }
    }
}

fn rename(revision: &mut Revision, group: &Group, old: &Heading, new: &Heading) {
    let [was, now] = [old, new].map(headings::bare_field);
    let field = revision.field(group.main());
    let ending = group.tag % 100;
    let is_name = matches!(ending, 00 | 10 | 11 | 20);
    let codes = match ending {
        _ if names::has_title(field) || ending == 30 => "abcdfgklmnopqrst",
        00 => "abcdjq",
        11 => "acdegnq",
        _ => "abcdgn",
    };
    if was.tag != now.tag && now.tag % 100 != ending && group.tag != 720 {
        let first = positions(field, codes).first().copied().unwrap_or(0);
        field.subfields.retain(|it| !codes.contains(it.code));
        let tag = group.tag - ending + now.tag % 100;
        let built = now.into_field();
        field.indicators[0] = built.ind1();
        field.subfields.splice(first..first, built.subfields);
        rename_subdivisions(field, &old.subdivisions, &new.subdivisions);
        return revision.retag(group, tag);
    }
    if old.kind != new.kind && is_name {
        field.indicators[0] = now.into_field().ind1();
    }
    // Some systems put the whole heading in `$a`, and a 662 has a subfield for each place.
    if positions(field, SUBDIVISIONS).len() != old.subdivisions.len() {
        let separator = if group.tag == 662 { " " } else { "--" };
        let whole = std::iter::once(&new.label).chain(&new.subdivisions).cloned().collect::<Vec<_>>().join(separator);
        return rewrite_field(field, "abcdfghvxyz", &whole, None);
    }
    if old.label != new.label {
        if is_name && !names::has_title(field) {
            rename_agent(field, group.tag, old, new);
        } else {
            rewrite_field(field, codes, &new.label, None);
        }
    }
    rename_subdivisions(field, &old.subdivisions, &new.subdivisions);
}

fn rename_agent(field: &mut Field, tag: u16, old: &Heading, new: &Heading) {
    match tag % 100 {
        00 if names::kind(tag, field) == AgentKind::Person => rename_person(field, &old.label, &new.label),
        10 => rewrite_field(field, "abcdgn", &new.label, Some('b')),
        11 => rewrite_field(field, "acdegnq", &new.label, None),
        _ => rewrite_field(field, "abcdjq", &new.label, None),
    }
}

/// A person's heading, split as its subfields are.
struct PersonalName<'a> {
    words: &'a str,
    fuller_form: Option<&'a str>,
    dates: Option<&'a str>,
}

impl<'a> PersonalName<'a> {
    fn parse(label: &'a str) -> Self {
        let dates = name_and_dates(label).1.filter(|dates| label.ends_with(dates));
        let undated = label[..label.len() - dates.map_or(0, str::len)].trim_end_matches([',', ' ']);
        let start = undated.rfind(" (").filter(|_| undated.ends_with(')'));
        let words = &undated[..start.unwrap_or(undated.len())];
        Self { words, fuller_form: start.map(|start| &undated[start + 1..]), dates }
    }
}

fn rename_person(field: &mut Field, old_label: &str, new_label: &str) {
    let [old, new] = [old_label, new_label].map(PersonalName::parse);
    if old.dates.is_some() != field.first('d').is_some() {
        return rewrite_field(field, "abcdjq", new_label, None);
    }
    change(field, PERSON, "d", old.dates, new.dates);
    // Words in parentheses are a fuller form, unless the field has them as a title or an occupation.
    if old.fuller_form.is_some() && field.first('q').is_none() {
        let words = [Some(new.words), new.fuller_form].into_iter().flatten().collect::<Vec<_>>().join(" ");
        rewrite_field(field, "abcj", &words, None);
    } else {
        change(field, PERSON, "q", old.fuller_form, new.fuller_form);
        if old.words != new.words {
            rewrite_field(field, "abcj", new.words, None);
        }
    }
    if old.words.contains(',') != new.words.contains(',') {
        field.indicators[0] =
            if field.first('a').is_some_and(|a| a.trim_end_matches(',').contains(',')) { b'1' } else { b'0' };
    }
}

fn rename_subdivisions(field: &mut Field, old: &[String], new: &[String]) {
    let slots = positions(field, SUBDIVISIONS);
    if old == new || slots.len() != old.len() {
        return;
    }
    let partners = align(old, new, |one, other| Some(shared_words(one, other)));
    let mut codes = vec!['x'; new.len()];
    for (&at, partner) in slots.iter().zip(partners) {
        if let Some(partner) = partner {
            codes[partner] = field.subfields[at].code;
        }
    }
    for (rank, (text, code)) in new.iter().zip(codes).enumerate() {
        let slots = positions(field, SUBDIVISIONS);
        if let Some(&at) = slots.get(rank) {
            field.subfields[at].code = code;
            if old[rank] != *text {
                set_text(&mut field.subfields[at], text);
            }
        } else if let Some(last) =
            field.subfields.iter().rposition(|it| it.code.is_ascii_alphabetic() && it.code != 'e')
        {
            insert_after(field, last, "", code, text);
        }
    }
    for &at in slots.iter().skip(new.len()).rev() {
        remove(field, at);
    }
}
