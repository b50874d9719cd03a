//! Makes the data fields for a description. This reverses the mapping, and uses the same tables.

use super::builder::FieldBuilder;
use super::headings;
use crate::marc::mapping::tables::{
    CLASS_NUMBERS, EXTRA_LANGUAGES, IDENTIFIERS, NOTES, OTHER_IDENTIFIERS, PROVISIONS, Shown, VARIANT_TITLES,
};
use crate::write::label;
use stemma_model::codes::{CodeList, Term};
use stemma_model::description::{
    ClassScheme, Classification, Description, Note, OnlineLink, Provision, Statement, Thesis,
};
use stemma_model::heading::Heading;
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::title::{Title, TitleKind};
use stemma_model::year_range::YearRange;

/// Returns the code for a meaning in one of the mapping's tables of pairs.
pub fn code_for<K: Copy, V: PartialEq>(table: &[(K, V)], value: V) -> Option<K> {
    table.iter().find(|(_, listed)| *listed == value).map(|(key, _)| *key)
}

/// Returns the fields for a description, in the order of their tags.
pub fn build(description: &Description) -> Vec<FieldBuilder> {
    let work = &description.work;
    let edition = &description.edition;
    let mut fields: Vec<FieldBuilder> = edition.identifiers.iter().map(identifier).collect();
    fields.extend(work.classifications.iter().map(classification));
    fields.push(languages(description));
    fields.extend(titles(description));
    fields.extend(publication(description));
    fields.extend(physical_description(description));
    fields.extend(notes(description));
    fields.extend(headings::build(description));
    fields.extend(edition.online.iter().map(online));
    fields.retain(|field| !field.is_empty());
    fields.sort_by_key(|field| field.tag);
    fields
}

fn other_scripts(description: &Description, of: Statement) -> impl Iterator<Item = &String> {
    description.edition.other_scripts.iter().filter(move |it| it.of == of).map(|it| &it.text)
}

pub fn identifier(number: &Identifier) -> FieldBuilder {
    let code = if number.valid { 'a' } else { 'z' };
    let value = &number.value;
    let own_tag = IDENTIFIERS.iter().rev().find(|rule| rule.scheme == number.scheme).map(|rule| rule.tag);
    match (number.scheme, own_tag, code_for(OTHER_IDENTIFIERS, number.scheme)) {
        (Scheme::Oclc, ..) => FieldBuilder::new(035, b"  ").with(code, [format!("(OCoLC){value}")]),
        (Scheme::PublisherNumber, ..) => FieldBuilder::new(028, b"52").with('a', [value]).with('q', &number.qualifier),
        (Scheme::Isbn, ..) => FieldBuilder::new(020, b"  ").with(code, [value]).with('q', &number.qualifier),
        (_, Some(tag), _) => FieldBuilder::new(tag, b"  ").with(code, [value]),
        (_, None, Some(kind)) => FieldBuilder::new(024, &[kind, b' ']).with(code, [value]).with('q', &number.qualifier),
        (scheme, None, None) => FieldBuilder::new(024, b"7 ").with(code, [value]).with('2', [scheme.name()]),
    }
}

pub fn classification(class: &Classification) -> FieldBuilder {
    let indicators = match class.scheme {
        ClassScheme::Lcc | ClassScheme::Nlm => b" 4",
        ClassScheme::Ddc => b"04",
        ClassScheme::Sudoc => b"0 ",
        ClassScheme::Udc | ClassScheme::Other => b"  ",
    };
    let tag = CLASS_NUMBERS.iter().find(|rule| rule.scheme == class.scheme).map_or(084, |rule| rule.tag);
    let field = FieldBuilder::new(tag, indicators);
    field.with('a', [&class.number]).with('b', &class.item).with('2', &class.source)
}

pub fn languages(description: &Description) -> FieldBuilder {
    let work = &description.work;
    let field = FieldBuilder::new(041, if work.original_languages.is_empty() { b"  " } else { b"1 " });
    let mut field = field.with('a', &work.languages).with('h', &work.original_languages);
    for language in &description.edition.extra_languages {
        let code = code_for(EXTRA_LANGUAGES, language.used_for).unwrap_or('g');
        field = field.with(code, [&language.code]);
    }
    field
}

pub fn title_field(tag: u16, indicators: [u8; 2], title: &Title) -> FieldBuilder {
    let mark_before_name = if title.part_number.is_some() { "," } else { "." };
    // A uniform title has no subfield for a subtitle.
    let subtitle = title.subtitle.iter().filter(|_| !matches!(tag, 130 | 240));
    FieldBuilder::new(tag, &indicators)
        .with('a', [&title.main])
        .with_mark(".", 'n', &title.part_number)
        .with_mark(mark_before_name, 'p', &title.part_name)
        .with_mark(" :", 'b', subtitle)
}

/// Returns the indicator that gives a title's number of nonfiling characters.
pub fn nonfiling(title: &Title) -> u8 {
    let count = title.main.chars().count() - title.filed().chars().count();
    b'0' + count.min(9) as u8
}

pub fn uniform_title(description: &Description) -> Option<FieldBuilder> {
    let work = &description.work;
    let (uniform, others) = work.titles.split_first()?;
    let has_main_entry = work.contributions.iter().any(|it| it.primary);
    let (tag, indicators) =
        if has_main_entry { (240, [b'1', nonfiling(uniform)]) } else { (130, [nonfiling(uniform), b' ']) };
    let language = work.languages.first().filter(|_| description.is_translation);
    let language = language.and_then(|it| CodeList::Language.label(it));
    let field = title_field(tag, indicators, uniform).with_mark(".", 'l', language);
    let alternates = others.iter().filter(|it| it.script.is_some()).map(|it| title_field(tag, indicators, it));
    Some(field.with('0', &description.hub_uris).with_alternates(alternates))
}

fn titles(description: &Description) -> Vec<FieldBuilder> {
    let edition = &description.edition;
    let has_main_entry = description.work.contributions.iter().any(|it| it.primary);
    let mut fields = Vec::from_iter(uniform_title(description));
    let Some((proper, others)) = edition.titles.split_first() else { return fields };
    let (originals, variants): (Vec<_>, Vec<_>) =
        others.iter().partition(|it| it.kind == TitleKind::Proper && it.script.is_some());
    let indicators = [if has_main_entry { b'1' } else { b'0' }, nonfiling(proper)];
    let mut statements = other_scripts(description, Statement::Responsibility);
    let alternates =
        originals.into_iter().map(|title| title_field(245, indicators, title).with_mark(" /", 'c', statements.next()));
    fields.push(
        title_field(245, indicators, proper).with_mark(" /", 'c', &edition.responsibility).with_alternates(alternates),
    );
    fields.extend(variants.into_iter().map(variant_title));
    fields
}

pub fn variant_title(title: &Title) -> FieldBuilder {
    match title.kind {
        TitleKind::Abbreviated => title_field(210, *b"1 ", title),
        TitleKind::Key => title_field(222, [b' ', nonfiling(title)], title),
        TitleKind::Translated => title_field(242, [b'1', nonfiling(title)], title),
        TitleKind::Former => title_field(247, *b"10", title),
        kind => title_field(246, [b'3', code_for(VARIANT_TITLES, kind).unwrap_or(b' ')], title),
    }
}

pub fn provision(provision: &Provision<Heading>) -> FieldBuilder {
    FieldBuilder::new(264, &[b' ', code_for(PROVISIONS, provision.kind).unwrap_or(b'1')])
        .with_mark(" ;", 'a', &provision.places)
        .with_mark(" :", 'b', provision.agents.iter().map(|agent| &agent.label))
        .with_mark(",", 'c', provision.date.iter().map(|date| &date.text))
}

pub fn origin_date(date: &YearRange) -> FieldBuilder {
    let year = |year: Option<i32>| year.filter(|year| *year > 0).map(|year| format!("{year:04}"));
    let last = date.latest.filter(|_| date.latest != date.earliest);
    FieldBuilder::new(046, b"  ").with('k', year(date.earliest)).with('l', year(last))
}

fn publication(description: &Description) -> Vec<FieldBuilder> {
    let work = &description.work;
    let edition = &description.edition;
    let statement = FieldBuilder::new(250, b"  ").with('a', &edition.edition_statement);
    let mut fields = vec![statement.with_alternate_texts(other_scripts(description, Statement::Edition))];
    let mut alternates = other_scripts(description, Statement::Publication);
    fields.extend(edition.provisions.iter().map(|it| provision(it).with_alternate_texts(alternates.next())));
    fields.push(FieldBuilder::new(264, b" 4").with('c', edition.copyright_date.iter().map(|date| &date.text)));
    fields.push(FieldBuilder::new(310, b"  ").with('a', &edition.frequency));
    fields.push(FieldBuilder::new(370, b"  ").with('g', &work.origin_places));
    fields.extend(work.origin_date.iter().map(origin_date));
    let is_traced = description.links.iter().any(|link| link.series.as_ref().is_some_and(|it| !it.transcribed));
    let mut alternates = other_scripts(description, Statement::Series);
    fields.extend(edition.series_statements.iter().map(|statement| {
        let (series, number) = statement.rsplit_once(" ; ").unwrap_or((statement, ""));
        let field = FieldBuilder::new(490, if is_traced { b"1 " } else { b"0 " });
        field.with('a', [series]).with_mark(" ;", 'v', [number]).with_alternate_texts(alternates.next())
    }));
    fields
}

fn physical_description(description: &Description) -> Vec<FieldBuilder> {
    let work = &description.work;
    let edition = &description.edition;
    let extent = edition.extent.clone().or(edition.page_count.map(|pages| format!("{pages} pages")));
    let field = FieldBuilder::new(300, b"  ").with('a', extent).with_mark(" :", 'b', &edition.physical_details);
    let mut fields = vec![field.with_mark(" ;", 'c', &edition.dimensions)];
    fields.extend(work.content_types.iter().map(|it| term(336, CodeList::Content, it)));
    fields.extend(edition.media_types.iter().map(|it| term(337, CodeList::Media, it)));
    fields.extend(edition.carrier_types.iter().map(|it| term(338, CodeList::Carrier, it)));
    fields
}

/// Makes a field for a type of content, media or carrier.
pub fn term(tag: u16, list: CodeList, term: &Term) -> FieldBuilder {
    let field = FieldBuilder::new(tag, b"  ").with('a', [label(list, term)]);
    let Term::Coded(code) = term else { return field };
    let source = match list {
        CodeList::Content => "rdacontent",
        CodeList::Media => "rdamedia",
        _ => "rdacarrier",
    };
    field.with('b', [code]).with('2', [source])
}

fn notes(description: &Description) -> Vec<FieldBuilder> {
    let work = &description.work;
    let edition = &description.edition;
    let mut fields: Vec<FieldBuilder> = edition.notes.iter().map(note).collect();
    fields.push(FieldBuilder::new(505, b"0 ").with('a', [edition.contents.join(" -- ")]));
    fields.extend(work.summaries.iter().map(|summary| FieldBuilder::new(520, b"  ").with('a', [summary])));
    fields.extend(work.audiences.iter().map(|audience| FieldBuilder::new(521, b"  ").with('a', [audience])));
    fields.extend(work.thesis.iter().map(thesis));
    fields
}

pub fn thesis(thesis: &Thesis) -> FieldBuilder {
    match (&thesis.degree, &thesis.institution) {
        (None, None) => FieldBuilder::new(502, b"  ").with('a', [&thesis.note]),
        (degree, institution) => {
            FieldBuilder::new(502, b"  ").with('b', degree).with('c', institution).with('d', thesis.year)
        }
    }
}

pub fn note(note: &Note) -> FieldBuilder {
    let rule = NOTES.iter().rev().find(|rule| note.kind.as_deref() == Some(rule.label));
    let field = match rule {
        Some(rule) if matches!(rule.shown, Shown::Always) => FieldBuilder::new(rule.tag, b"  "),
        // A first indicator of 1 marks the note as public.
        Some(rule) => FieldBuilder::new(rule.tag, b"1 "),
        None => FieldBuilder::new(500, b"  "),
    };
    field.with('a', [&note.text])
}

pub fn online(link: &OnlineLink) -> FieldBuilder {
    let field = FieldBuilder::new(856, if link.is_copy { b"40" } else { b"42" });
    field.with('u', [&link.url]).with('y', &link.label).with('z', &link.note)
}
