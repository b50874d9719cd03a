//! Makes the fields for contributors, subjects, series and related works.

use super::builder::FieldBuilder;
use super::fields::code_for;
use crate::marc::mapping::tables::{LINKING_ENTRIES, THESAURI};
use crate::write::label;
use stemma_model::codes::{CodeList, Term};
use stemma_model::description::{Contribution, Description};
use stemma_model::heading::{AgentKind, Heading, HeadingKind, SubjectKind};
use stemma_model::identifier::Scheme;
use stemma_model::link::{LinkOrigin, RelationKind, StatedLink};

pub fn build(description: &Description) -> Vec<FieldBuilder> {
    let work = &description.work;
    let main_entry = work.contributions.iter().position(|it| it.primary);
    let mut fields = Vec::new();
    for (index, contribution) in work.contributions.iter().enumerate() {
        let block = if Some(index) == main_entry { 100 } else { 700 };
        fields.push(contributor(block, contribution));
    }
    fields.extend(work.subjects.iter().chain(&work.genres).map(subject));
    let is_in_490 = |link: &&StatedLink| {
        let mut statements = description.edition.series_statements.iter();
        link.series.as_ref().is_some_and(|it| it.transcribed && statements.any(|text| text.starts_with(&it.label)))
    };
    fields.extend(description.links.iter().filter(|it| it.origin == LinkOrigin::Field && !is_in_490(it)).map(link));
    fields.extend(
        description.work_uris.iter().map(|uri| FieldBuilder::new(758, b"  ").with('i', ["Has work:"]).with('1', [uri])),
    );
    fields
}

/// Makes a name field. `block` is 100 for a main entry, 600 for a subject or 700 for an added entry.
fn name(block: u16, kind: AgentKind, second_indicator: u8, heading: &Heading) -> FieldBuilder {
    let (ending, first_indicator) = match kind {
        AgentKind::Person if heading.personal_name.as_ref().unwrap_or(&heading.label).contains(',') => (00, b'1'),
        AgentKind::Person => (00, b'0'),
        AgentKind::Family => (00, b'3'),
        AgentKind::Jurisdiction => (10, b'1'),
        AgentKind::Organization => (10, b'2'),
        AgentKind::Meeting => (11, b'2'),
    };
    let field = FieldBuilder::new(block + ending, &[first_indicator, second_indicator]);
    let undated = heading.dates.as_ref().and_then(|dates| heading.label.strip_suffix(dates.as_str()));
    let (words, dates) = undated.map_or((&*heading.label, None), |words| (words.trim_end(), heading.dates.as_ref()));
    let short = heading.personal_name.as_deref().and_then(|short| Some((short, words.strip_prefix(short)?)));
    let field = match short.map(|(short, rest)| (short, rest.trim_start_matches([',', '.', ' ']))) {
        Some((short, rest)) if rest.starts_with('(') => field.with('a', [short]).with('q', [rest]),
        Some((short, rest)) if !rest.is_empty() => field.with('a', [short]).with_mark(",", 'c', [rest]),
        _ => field.with('a', [words]),
    };
    field.with('d', dates)
}

/// Adds a heading's authority URIs and number, and its forms in other scripts.
fn with_authorities(field: FieldBuilder, heading: &Heading) -> FieldBuilder {
    let uris = heading.authorities.iter().filter(|uri| !uri.starts_with(Heading::LOCAL_AUTHORITY));
    // A number that is still tied to a source or an agency is not one of this record's own system.
    let own_number = heading.authority_numbers.iter().find(|number| !number.starts_with(['(', '[']));
    field.with('0', uris).with('9', own_number).with_alternate_texts(&heading.variants)
}

pub fn relator_terms(roles: &[Term]) -> impl Iterator<Item = String> {
    roles.iter().map(|role| label(CodeList::Relator, role).to_lowercase())
}

pub fn relator_codes(roles: &[Term]) -> impl Iterator<Item = &String> {
    roles.iter().filter_map(|role| if let Term::Coded(code) = role { Some(code) } else { None })
}

pub fn contributor(block: u16, contribution: &Contribution<Heading>) -> FieldBuilder {
    let agent = &contribution.agent;
    let kind = if let HeadingKind::Agent(kind) = agent.kind { kind } else { AgentKind::Person };
    let words = relator_terms(&contribution.roles);
    let codes = relator_codes(&contribution.roles);
    let field = name(block, kind, b' ', agent);
    // An open date takes no comma after it.
    let mark = if agent.label.ends_with('-') { "" } else { "," };
    let relator_term = if kind == AgentKind::Meeting { 'j' } else { 'e' };
    with_authorities(field.with_mark(mark, relator_term, words).with('4', codes), agent)
}

fn thesaurus_indicator(heading: &Heading) -> u8 {
    heading.vocabulary.as_deref().map_or(b'4', |code| code_for(THESAURI, code).unwrap_or(b'7'))
}

/// Makes a subject field with only the words of a heading, up to its first subdivision.
pub fn bare_field(heading: &Heading) -> FieldBuilder {
    let thesaurus = thesaurus_indicator(heading);
    let plain =
        |tag, first_indicator| FieldBuilder::new(tag, &[first_indicator, thesaurus]).with('a', [&heading.label]);
    match heading.kind {
        HeadingKind::Agent(kind) => name(600, kind, thesaurus, heading),
        HeadingKind::Subject(SubjectKind::Person) => name(600, AgentKind::Person, thesaurus, heading),
        HeadingKind::Subject(SubjectKind::Family) => name(600, AgentKind::Family, thesaurus, heading),
        HeadingKind::Subject(SubjectKind::Organization) => name(600, AgentKind::Organization, thesaurus, heading),
        HeadingKind::Subject(SubjectKind::Work) => plain(630, b'0'),
        HeadingKind::Subject(SubjectKind::Event) => plain(647, b' '),
        HeadingKind::Subject(SubjectKind::Period) => plain(648, b' '),
        HeadingKind::Subject(SubjectKind::Place) => plain(651, b' '),
        HeadingKind::Genre => plain(655, b' '),
        _ => plain(650, b' '),
    }
}

pub fn subject(heading: &Heading) -> FieldBuilder {
    let source = heading.vocabulary.as_deref().filter(|_| thesaurus_indicator(heading) == b'7');
    with_authorities(with_subdivisions(bare_field(heading), heading).with('2', source), heading)
}

pub fn with_subdivisions(mut field: FieldBuilder, heading: &Heading) -> FieldBuilder {
    for part in &heading.subdivisions {
        // A heading does not keep the kinds of its subdivisions, but a period shows by its start.
        field = field.with(if part.starts_with(|first: char| first.is_ascii_digit()) { 'y' } else { 'x' }, [part]);
    }
    field
}

pub fn link(link: &StatedLink) -> FieldBuilder {
    let target = &link.target;
    let numbers = |scheme| target.identifiers.iter().filter(move |it| it.scheme == scheme).map(|it| &it.value);
    if link.kind == RelationKind::InSeries {
        let series = link.series.as_ref().map_or(&link.label, |series| &series.label);
        let field = FieldBuilder::new(830, b" 0").with('a', [series]).with_mark(",", 'x', numbers(Scheme::Issn));
        return field.with_mark(" ;", 'v', &link.enumeration).with('0', &target.uris);
    }
    let (tag, words) = match link.kind {
        RelationKind::AdaptationOf => (787, Some("Adaptation of")),
        RelationKind::AdaptedAs => (787, Some("Adapted as")),
        RelationKind::RelatedTo => (787, None),
        kind => {
            let rule = LINKING_ENTRIES.iter().find(|rule| rule.relation == kind);
            (rule.map_or(787, |rule| rule.tag), None)
        }
    };
    let words = link.designation.as_deref().or(words);
    // A second indicator of 8 says that `$i` introduces the link, but 780 and 785 do not define that value.
    let second_indicator = match (tag, words) {
        (780 | 785, _) => b'0',
        (_, Some(_)) => b'8',
        (_, None) => b' ',
    };
    let local = target.record_numbers.iter().map(|it| match &it.agency {
        Some(agency) => format!("({agency}){}", it.number),
        None => it.number.clone(),
    });
    FieldBuilder::new(tag, &[b'0', second_indicator])
        .with('i', words.map(|words| format!("{words}:")))
        .with('a', target.author.iter().filter(|_| target.title.is_some()))
        .with('t', [target.title.as_ref().unwrap_or(&link.label)])
        .with('g', &link.enumeration)
        .with('x', numbers(Scheme::Issn))
        .with('z', numbers(Scheme::Isbn))
        .with('o', numbers(Scheme::Doi))
        .with('w', numbers(Scheme::Oclc).map(|number| format!("(OCoLC){number}")))
        .with('w', numbers(Scheme::Lccn).map(|number| format!("(DLC){number}")))
        .with('w', local)
        .with('1', &target.uris)
}
