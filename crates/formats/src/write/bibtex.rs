//! BibTeX, in UTF-8, with the few fields that biblatex adds and BibTeX passes over.

use super::Edition;
use super::cited::{Cited, Name};
use super::credits::Credit;
use stemma_model::codes::{CodeList, Format};
use stemma_model::text::fold;

pub fn entry(edition: &Edition) -> String {
    let it = Cited::of(edition);
    let degree = fold(it.degree.as_deref().unwrap_or_default());
    let (kind, container, publisher) = match it.format {
        Format::Article if it.is_chapter => ("incollection", "booktitle", "publisher"),
        Format::Article => ("article", "journal", "publisher"),
        Format::Book | Format::Ebook | Format::Microform => ("book", "booktitle", "publisher"),
        Format::Thesis if degree.starts_with('m') => ("mastersthesis", "booktitle", "school"),
        Format::Thesis => ("phdthesis", "booktitle", "school"),
        _ => ("misc", "booktitle", "publisher"),
    };
    let escaped = |value: &Option<String>| value.as_deref().map(text);
    let joined = |values: Vec<String>, between| Some(values.join(between)).filter(|line| !line.is_empty());
    let names = |credit| joined(it.names(credit).into_iter().map(name).collect(), " and ");
    let pages =
        it.pages.as_ref().map(|(first, last)| last.as_ref().map_or(first.clone(), |it| format!("{first}--{it}")));
    let fields = [
        ("author", names(Credit::Author)),
        ("editor", names(Credit::Editor)),
        ("translator", names(Credit::Translator)),
        // The second pair of braces keeps a style from changing the capitals.
        ("title", Some(format!("{{{}}}", text(&it.title)))),
        (container, escaped(&it.container)),
        ("year", it.year.map(|year| year.to_string())),
        ("volume", escaped(&it.volume)),
        ("number", escaped(&it.issue).or(escaped(&it.series_number))),
        ("pages", pages),
        ("edition", escaped(&it.edition_statement)),
        ("series", escaped(&it.series)),
        (publisher, escaped(&it.publisher).map(whole_if_listed)),
        ("address", escaped(&it.place)),
        ("isbn", it.isbns.first().map(|number| text(number))),
        ("issn", it.issns.first().map(|number| text(number))),
        ("doi", it.doi.map(verbatim)),
        ("url", it.url.map(verbatim)),
        ("language", it.language.and_then(|code| CodeList::Language.label(code)).map(text)),
        ("abstract", escaped(&it.summary)),
        ("keywords", joined(it.keywords.iter().map(|keyword| text(keyword)).collect(), "; ")),
    ];
    let lines = fields.into_iter().filter_map(|(name, value)| Some(format!("  {name} = {{{}}},\n", value?)));
    format!("@{kind}{{{},\n{}}}\n\n", edition.id, lines.collect::<String>())
}

fn name(name: Name) -> String {
    let part = |part: &str| whole_if_listed(text(part));
    match name {
        Name::Person { family, given, suffix: None } => format!("{}, {}", part(&family), part(&given)),
        Name::Person { family, given, suffix: Some(suffix) } => {
            format!("{}, {{{}}}, {}", part(&family), text(&suffix), part(&given))
        }
        Name::Whole(name) => format!("{{{}}}", text(&name)),
    }
}

/// In a list, `and` would start the next entry.
fn whole_if_listed(text: String) -> String {
    if text.split(' ').any(|word| word.eq_ignore_ascii_case("and")) { format!("{{{text}}}") } else { text }
}

/// BibTeX counts even a brace that has a backslash before it, so braces are written as commands.
fn text(text: &str) -> String {
    let mut written = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '&' | '%' | '$' | '#' | '_' => written.extend(['\\', letter]),
            '\\' => written.push_str("\\textbackslash{}"),
            '{' => written.push_str("\\textbraceleft{}"),
            '}' => written.push_str("\\textbraceright{}"),
            '~' => written.push_str("\\textasciitilde{}"),
            '^' => written.push_str("\\textasciicircum{}"),
            _ => written.push(letter),
        }
    }
    written
}

fn verbatim(address: &str) -> String {
    super::one_line(address).replace('{', "%7B").replace('}', "%7D").replace('\\', "%5C")
}
