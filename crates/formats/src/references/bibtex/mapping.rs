//! From the fields of a BibTeX or biblatex entry to those of a title.

use super::fields::Parsed;
use super::latex::{plain, split, verbatim};
use crate::references::Cited;
use crate::table::mapping::{Column, is_body};
use crate::text::excerpt;
use stemma_model::codes::{CodeList, Format};

const TYPES: &[(Format, &str)] = &[
    (
        Format::Article,
        "article inbook incollection inproceedings conference inreference bookinbook suppbook suppcollection \
         suppperiodical review",
    ),
    (
        Format::Book,
        "book mvbook booklet collection mvcollection proceedings mvproceedings reference mvreference manual report \
         techreport standard patent",
    ),
    (Format::Journal, "periodical"),
    (Format::Thesis, "thesis phdthesis mastersthesis"),
    (Format::Website, "online electronic www"),
    (Format::Manuscript, "unpublished letter"),
    (Format::Dataset, "dataset"),
    (Format::Software, "software"),
    (Format::Video, "movie video"),
    (Format::Music, "music audio"),
    (Format::Image, "image artwork"),
];

const ROLES: &[(&str, &str)] = &[
    ("author", "aut"),
    ("editor", "edt"),
    ("editora", "edt"),
    ("editorb", "edt"),
    ("translator", "trl"),
    ("illustrator", "ill"),
    ("commentator", "cwt"),
    ("annotator", "ann"),
    ("introduction", "win"),
    ("foreword", "wfw"),
    ("afterword", "aft"),
    ("holder", "pth"),
];

/// Each column takes the first of its fields that has a value.
const FIELDS: &[(Column, &str)] = &[
    (Column::Title, "title"),
    (Column::Subtitle, "subtitle titleaddon"),
    (Column::OriginalTitle, "origtitle"),
    (Column::Volume, "volume"),
    (Column::Edition, "edition"),
    (Column::Abstract, "abstract"),
    (Column::Notes, "note addendum howpublished"),
    (Column::Subjects, "keywords keyword"),
];

/// The same for fields that list several, with `and` between them.
const LISTS: &[(Column, &str)] =
    &[(Column::Publisher, "publisher school institution organization"), (Column::Place, "location address")];

/// What a parent keeps to itself.
const UNINHERITED: &[&str] = &["crossref", "xdata", "doi", "url", "abstract", "pages", "titleaddon"];

fn format(kind: &[u8]) -> Option<Format> {
    TYPES.iter().find(|(_, names)| names.split(' ').any(|name| name.as_bytes() == kind)).map(|(format, _)| *format)
}

pub fn is_kind(kind: &[u8]) -> bool {
    format(kind).is_some() || kind == b"misc"
}

/// A parent's title is that of the book or journal that the entry is in.
pub fn inherit(entry: &mut Parsed, parent: &Parsed) {
    let is_part = format(entry.kind.as_bytes()) == Some(Format::Article);
    for (name, value) in &parent.fields {
        let name = match name.as_str() {
            name if parent.kind == "xdata" => name,
            name if UNINHERITED.contains(&name) => continue,
            "title" if is_part => "booktitle",
            "title" => "maintitle",
            "subtitle" => continue,
            name => name,
        };
        entry.fields.entry(name.into()).or_insert_with(|| value.clone());
    }
}

/// `missing` are the parents that the file does not have.
pub fn read(entry: &Parsed, missing: &[String]) -> Cited {
    let first = |names: &str| names.split(' ').find_map(|name| entry.get(name)).unwrap_or_default();
    let mut cited = Cited::default();
    entry.warnings.iter().for_each(|warning| cited.warnings.add(warning));
    for key in missing {
        cited.warnings.add(format_args!("the entry `{}` that it inherits from was not found", excerpt(key)));
    }
    cited.set_key(&entry.key);
    let container = first("journaltitle journal booktitle");
    // In plain BibTeX the title of an @inbook is that of the whole book.
    let is_whole = entry.kind == "inbook" && container.is_empty();
    let format = if is_whole { Some(Format::Book) } else { format(entry.kind.as_bytes()) };
    cited.set_format(format);
    FIELDS.iter().for_each(|(column, names)| cited.add(*column, &plain(first(names))));
    for (column, names) in LISTS {
        cited.add(*column, &listed(first(names)).into_iter().map(plain).collect::<Vec<_>>().join("; "));
    }
    for (column, names) in [(Column::Language, "language langid"), (Column::OriginalLanguage, "origlanguage")] {
        listed(first(names)).into_iter().for_each(|name| cited.add(column, language(&plain(name))));
    }
    if matches!(format, Some(Format::Article | Format::Journal) | None) {
        cited.add(Column::Journal, &plain(container));
        cited.add(Column::Issue, &plain(first("number issue")));
        cited.add_pages(&plain(first("pages eid")));
    } else {
        cited.add_first(Column::Title, &plain(first("booktitle maintitle")));
        cited.add(Column::Series, &plain(first("series maintitle")));
        match entry.get("series") {
            Some(_) => cited.add(Column::SeriesNumber, &plain(first("number"))),
            None => cited.add_report_number(&plain(first("number"))),
        }
        cited.add_pages(&plain(first("pagetotal pages")));
    }
    cited.add_date(Column::Year, &plain(first("date year")));
    cited.add_date(Column::OriginalYear, &plain(first("origdate origyear")));
    cited.add(Column::Doi, &verbatim(first("doi")));
    cited.add(Column::Url, &verbatim(first("url")));
    if first("eprinttype archiveprefix").eq_ignore_ascii_case("arxiv") && !first("eprint").is_empty() {
        cited.add_first(Column::Url, &format!("https://arxiv.org/abs/{}", verbatim(first("eprint"))));
    }
    cited.add(Column::Lccn, &plain(first("lccn")));
    ["isbn", "issn"].into_iter().for_each(|name| cited.add_numbers(&plain(first(name))));
    for (field, role) in ROLES {
        listed(first(field)).into_iter().for_each(|name| add_name(&mut cited, name, role));
    }
    cited
}

/// Babel has names of its own for some varieties.
fn language(name: &str) -> &str {
    match name.to_ascii_lowercase().as_str() {
        "american" | "british" | "usenglish" | "ukenglish" | "australian" | "canadian" => "eng",
        "ngerman" | "austrian" | "naustrian" => "ger",
        "brazil" | "brazilian" | "portuges" => "por",
        _ => name.strip_prefix("lang").and_then(|rest| CodeList::Language.code(rest)).unwrap_or(name),
    }
}

fn listed(value: &str) -> Vec<&str> {
    let is_and = |run: &[u8]| {
        run[0].is_ascii_whitespace() && run[1..4].eq_ignore_ascii_case(b"and") && run[4].is_ascii_whitespace()
    };
    split(value, |rest| rest.get(..5).is_some_and(is_and).then_some(5))
}

/// `von Last, Jr, First`, `von Last, First` or `First von Last`. A name wholly in braces is a body's.
fn add_name(cited: &mut Cited, name: &str, role: &'static str) {
    let words = split(name, |rest| (rest[0].is_ascii_whitespace() || rest[0] == b'~').then_some(1));
    let parts: Vec<String> = split(name, |rest| (rest[0] == b',').then_some(1)).into_iter().map(plain).collect();
    match &parts[..] {
        [] => {}
        [whole] if words.len() == 1 && whole.contains(' ') => cited.add_body(whole, role),
        [whole] if is_body(whole) => cited.add_body(whole, role),
        [_] => {
            let words: Vec<String> = words.into_iter().map(plain).collect();
            let particle = words.iter().position(|word| word.starts_with(char::is_lowercase));
            let (given, family) = words.split_at(particle.unwrap_or(words.len().saturating_sub(1)));
            cited.add_person([&family.join(" "), &given.join(" "), ""], role);
        }
        [family, given] => cited.add_person([family, given, ""], role),
        [family, suffix, given @ ..] => cited.add_person([family, &given.join(", "), suffix], role),
    }
}
