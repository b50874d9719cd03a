//! Writes BibTeX in UTF-8, with a few biblatex fields that BibTeX ignores.

use super::Edition;
use super::citation::{Citation, Name};
use super::credits::Credit;
use stemma_model::codes::{CodeList, Format};
use stemma_model::text::fold;

/// Returns an edition's entry, whose key is its id.
pub fn entry(edition: &Edition) -> String {
    let citation = Citation::new(edition);
    let degree = fold(citation.degree.as_deref().unwrap_or_default());
    let (kind, container, publisher) = match citation.format {
        Format::Article if citation.is_chapter => ("incollection", "booktitle", "publisher"),
        Format::Article => ("article", "journal", "publisher"),
        Format::Book | Format::Ebook | Format::Microform => ("book", "booktitle", "publisher"),
        Format::Thesis if degree.starts_with('m') => ("mastersthesis", "booktitle", "school"),
        Format::Thesis => ("phdthesis", "booktitle", "school"),
        _ => ("misc", "booktitle", "publisher"),
    };
    let escaped = |value: &Option<String>| value.as_deref().map(escape);
    let joined = |values: Vec<String>, separator| Some(values.join(separator)).filter(|line| !line.is_empty());
    let names = |credit| joined(citation.names(credit).into_iter().map(name).collect(), " and ");
    let pages = citation.pages.as_ref().map(|pages| pages.join("--"));
    let fields = [
        ("author", names(Credit::Author)),
        ("editor", names(Credit::Editor)),
        ("translator", names(Credit::Translator)),
        // The second pair of braces keeps a style from changing the capitals.
        ("title", Some(format!("{{{}}}", escape(&citation.title)))),
        (container, escaped(&citation.container)),
        ("year", citation.year.map(|year| year.to_string())),
        ("volume", escaped(&citation.volume)),
        ("number", escaped(&citation.issue).or(escaped(&citation.series_number))),
        ("pages", pages),
        ("edition", escaped(&citation.edition_statement)),
        ("series", escaped(&citation.series)),
        (publisher, escaped(&citation.publisher).map(protect_and)),
        ("address", escaped(&citation.place)),
        ("isbn", citation.isbns.first().map(|number| escape(number))),
        ("issn", citation.issns.first().map(|number| escape(number))),
        ("doi", citation.doi.map(verbatim)),
        ("url", citation.url.map(verbatim)),
        ("language", citation.language.and_then(|code| CodeList::Language.label(code)).map(escape)),
        ("abstract", escaped(&citation.summary)),
        ("keywords", joined(citation.keywords.iter().map(|keyword| escape(keyword)).collect(), "; ")),
        ("suppressed", edition.description.suppressed.then(|| "yes".into())),
    ];
    let lines = fields.into_iter().filter_map(|(name, value)| Some(format!("  {name} = {{{}}},\n", value?)));
    format!("@{kind}{{{},\n{}}}\n\n", edition.id, lines.collect::<String>())
}

fn name(name: Name) -> String {
    let part = |part: &str| protect_and(escape(part));
    match name {
        Name::Person(name) if name.suffix.is_empty() => {
            format!("{}, {}", part(&name.full_family()), part(&name.full_given()))
        }
        Name::Person(name) => {
            format!("{}, {{{}}}, {}", part(&name.full_family()), escape(&name.suffix), part(&name.full_given()))
        }
        Name::Literal(name) => format!("{{{}}}", escape(&name)),
    }
}

/// Puts braces around text that contains `and`, which would otherwise separate the items of a list.
fn protect_and(text: String) -> String {
    if text.split(' ').any(|word| word.eq_ignore_ascii_case("and")) { format!("{{{text}}}") } else { text }
}

/// Escapes TeX's special characters. Braces become commands, since BibTeX counts even a brace after a backslash.
fn escape(text: &str) -> String {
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

/// Percent-encodes the characters of an address that would end a verbatim field.
fn verbatim(address: &str) -> String {
    super::one_line(address).replace('{', "%7B").replace('}', "%7D").replace('\\', "%5C")
}
