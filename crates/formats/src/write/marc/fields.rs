//! The data fields of a description: the reverse of the mapping, from the same tables.

use super::headings;
use super::made::Made;
use crate::marc::mapping::tables::{
    CLASS_NUMBERS, EXTRA_LANGUAGES, IDENTIFIERS, NOTES, OTHER_IDENTIFIERS, PROVISIONS, Shown, VARIANT_TITLES,
};
use crate::write::label;
use stemma_model::codes::{CodeList, Term};
use stemma_model::description::{ClassScheme, Classification, Description, Note, OnlineLink, Statement};
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::title::{Title, TitleKind};

/// The key of a value in one of the mapping's tables.
pub fn key_of<K: Copy, V: PartialEq>(table: &[(K, V)], value: V) -> Option<K> {
    table.iter().find(|(_, listed)| *listed == value).map(|(key, _)| *key)
}

pub fn of(description: &Description) -> Vec<Made> {
    let (work, edition) = (&description.work, &description.edition);
    let mut fields: Vec<Made> = edition.identifiers.iter().map(identifier).collect();
    fields.extend(work.classifications.iter().map(classification));
    fields.push(languages(description));
    fields.extend(titles(description));
    fields.extend(publication(description));
    fields.extend(physical(description));
    fields.extend(notes(description));
    fields.extend(headings::of(description));
    fields.extend(edition.online.iter().map(online));
    fields.retain(|field| !field.is_empty());
    fields.sort_by_key(|field| field.tag);
    fields
}

fn other_scripts(description: &Description, of: Statement) -> impl Iterator<Item = &String> {
    description.edition.other_scripts.iter().filter(move |it| it.of == of).map(|it| &it.text)
}

fn identifier(number: &Identifier) -> Made {
    let (code, value) = (if number.valid { 'a' } else { 'z' }, &number.value);
    let own_tag = IDENTIFIERS.iter().rev().find(|(_, (scheme, ..))| *scheme == number.scheme).map(|(tag, _)| *tag);
    match (number.scheme, own_tag, key_of(OTHER_IDENTIFIERS, number.scheme)) {
        (Scheme::Oclc, ..) => Made::new(035, b"  ").with(code, [format!("(OCoLC){value}")]),
        (Scheme::PublisherNumber, ..) => Made::new(028, b"52").with('a', [value]).with('q', &number.qualifier),
        (Scheme::Isbn, ..) => Made::new(020, b"  ").with(code, [value]).with('q', &number.qualifier),
        (_, Some(tag), _) => Made::new(tag, b"  ").with(code, [value]),
        (_, None, Some(kind)) => Made::new(024, &[kind, b' ']).with(code, [value]).with('q', &number.qualifier),
        (scheme, None, None) => Made::new(024, b"7 ").with(code, [value]).with('2', [scheme.name()]),
    }
}

fn classification(class: &Classification) -> Made {
    let indicators = match class.scheme {
        ClassScheme::Lcc | ClassScheme::Nlm => b" 4",
        ClassScheme::Ddc => b"04",
        ClassScheme::Sudoc => b"0 ",
        ClassScheme::Udc | ClassScheme::Other => b"  ",
    };
    let field = Made::new(key_of(CLASS_NUMBERS, class.scheme).unwrap_or(084), indicators);
    field.with('a', [&class.number]).with('b', &class.item).with('2', &class.source)
}

fn languages(description: &Description) -> Made {
    let work = &description.work;
    let field = Made::new(041, if work.original_languages.is_empty() { b"  " } else { b"1 " });
    let field = field.with('a', &work.languages).with('h', &work.original_languages);
    description.edition.extra_languages.iter().fold(field, |field, language| {
        field.with(key_of(EXTRA_LANGUAGES, language.used_for).unwrap_or('g'), [&language.code])
    })
}

fn titles(description: &Description) -> Vec<Made> {
    let (work, edition) = (&description.work, &description.edition);
    let words = |tag, indicators: [u8; 2], title: &Title| {
        let field = Made::new(tag, &indicators).with('a', [&title.main]);
        let field = field.after(".", 'n', &title.part_number).after(
            if title.part_number.is_some() { "," } else { "." },
            'p',
            &title.part_name,
        );
        field.after(" :", 'b', title.subtitle.iter().filter(|_| !matches!(tag, 130 | 240)))
    };
    let skipped = |title: &Title| b'0' + (title.main.chars().count() - title.filed().chars().count()).min(9) as u8;
    let has_main_entry = work.contributions.iter().any(|it| it.primary);
    let mut fields = Vec::new();
    if let Some((uniform, others)) = work.titles.split_first() {
        let (tag, indicators) =
            if has_main_entry { (240, [b'1', skipped(uniform)]) } else { (130, [skipped(uniform), b' ']) };
        let language = work.languages.first().filter(|_| description.is_translation);
        let field =
            words(tag, indicators, uniform).after(".", 'l', language.and_then(|it| CodeList::Language.label(it)));
        let twins = others.iter().filter(|it| it.script.is_some()).map(|it| words(tag, indicators, it));
        fields.push(field.with('0', &description.hub_uris).with_twins(twins));
    }
    let Some((proper, others)) = edition.titles.split_first() else { return fields };
    let (originals, variants): (Vec<_>, Vec<_>) =
        others.iter().partition(|it| it.kind == TitleKind::Proper && it.script.is_some());
    let indicators = [if has_main_entry { b'1' } else { b'0' }, skipped(proper)];
    let mut statements = other_scripts(description, Statement::Responsibility);
    let twins = originals.into_iter().map(|title| words(245, indicators, title).after(" /", 'c', statements.next()));
    fields.push(words(245, indicators, proper).after(" /", 'c', &edition.responsibility).with_twins(twins));
    fields.extend(variants.into_iter().map(|title| match title.kind {
        TitleKind::Abbreviated => words(210, *b"1 ", title),
        TitleKind::Key => words(222, [b' ', skipped(title)], title),
        TitleKind::Translated => words(242, [b'1', skipped(title)], title),
        TitleKind::Former => words(247, *b"10", title),
        kind => words(246, [b'3', key_of(VARIANT_TITLES, kind).unwrap_or(b' ')], title),
    }));
    fields
}

fn publication(description: &Description) -> Vec<Made> {
    let (work, edition) = (&description.work, &description.edition);
    let statement = Made::new(250, b"  ").with('a', &edition.edition_statement);
    let mut fields = vec![statement.with_twin_texts(other_scripts(description, Statement::Edition))];
    let mut twins = other_scripts(description, Statement::Publication);
    fields.extend(edition.provisions.iter().map(|provision| {
        Made::new(264, &[b' ', key_of(PROVISIONS, provision.kind).unwrap_or(b'1')])
            .after(" ;", 'a', &provision.places)
            .after(" :", 'b', provision.agents.iter().map(|agent| &agent.label))
            .after(",", 'c', provision.date.iter().map(|date| &date.text))
            .with_twin_texts(twins.next())
    }));
    fields.push(Made::new(264, b" 4").with('c', edition.copyright_date.iter().map(|date| &date.text)));
    fields.push(Made::new(310, b"  ").with('a', &edition.frequency));
    fields.push(Made::new(370, b"  ").with('g', &work.origin_places));
    if let Some(date) = &work.origin_date {
        let year = |year: Option<i32>| year.filter(|year| *year > 0).map(|year| format!("{year:04}"));
        let last = date.latest.filter(|_| date.latest != date.earliest);
        fields.push(Made::new(046, b"  ").with('k', year(date.earliest)).with('l', year(last)));
    }
    let is_traced = description.links.iter().any(|link| link.series.as_ref().is_some_and(|it| !it.transcribed));
    let mut twins = other_scripts(description, Statement::Series);
    fields.extend(edition.series_statements.iter().map(|statement| {
        let (series, number) = statement.rsplit_once(" ; ").unwrap_or((statement, ""));
        let field = Made::new(490, if is_traced { b"1 " } else { b"0 " });
        field.with('a', [series]).after(" ;", 'v', [number]).with_twin_texts(twins.next())
    }));
    fields
}

fn physical(description: &Description) -> Vec<Made> {
    let (work, edition) = (&description.work, &description.edition);
    let extent = edition.extent.clone().or(edition.page_count.map(|pages| format!("{pages} pages")));
    let field = Made::new(300, b"  ").with('a', extent).after(" :", 'b', &edition.physical_details);
    let mut fields = vec![field.after(" ;", 'c', &edition.dimensions)];
    for (tag, list, source, terms) in [
        (336, CodeList::Content, "rdacontent", &work.content_types),
        (337, CodeList::Media, "rdamedia", &edition.media_types),
        (338, CodeList::Carrier, "rdacarrier", &edition.carrier_types),
    ] {
        fields.extend(terms.iter().map(|term| match (term, Made::new(tag, b"  ").with('a', [label(list, term)])) {
            (Term::Coded(code), field) => field.with('b', [code]).with('2', [source]),
            (Term::Free(_), field) => field,
        }));
    }
    fields
}

fn notes(description: &Description) -> Vec<Made> {
    let (work, edition) = (&description.work, &description.edition);
    let mut fields: Vec<Made> = edition.notes.iter().map(note).collect();
    fields.push(Made::new(505, b"0 ").with('a', [edition.contents.join(" -- ")]));
    fields.extend(work.summaries.iter().map(|summary| Made::new(520, b"  ").with('a', [summary])));
    fields.extend(work.audiences.iter().map(|audience| Made::new(521, b"  ").with('a', [audience])));
    fields.extend(work.thesis.iter().map(|thesis| match (&thesis.degree, &thesis.institution) {
        (None, None) => Made::new(502, b"  ").with('a', [&thesis.note]),
        (degree, institution) => Made::new(502, b"  ").with('b', degree).with('c', institution).with('d', thesis.year),
    }));
    fields
}

fn note(note: &Note) -> Made {
    let listed = NOTES.iter().rev().find(|(_, (kind, ..))| note.kind.as_deref() == Some(*kind));
    let field = match listed {
        Some((tag, (_, _, Shown::Always))) => Made::new(*tag, b"  "),
        Some((tag, _)) => Made::new(*tag, b"1 "),
        None => Made::new(500, b"  "),
    };
    field.with('a', [&note.text])
}

fn online(link: &OnlineLink) -> Made {
    let field = Made::new(856, if link.is_copy { b"40" } else { b"42" });
    field.with('u', [&link.url]).with('y', &link.label).with('z', &link.note)
}
