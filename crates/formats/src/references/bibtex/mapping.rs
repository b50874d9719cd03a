//! Maps the fields of a BibTeX or BibLaTeX entry to those of a title.

use super::entry::BibtexEntry;
use super::latex::{split, to_text, to_verbatim};
use crate::references::CitedWork;
use crate::table::mapping::{Column, is_organization};
use crate::text::excerpt;
use stemma_model::codes::{CodeList, Format};
use stemma_model::name::{PersonalName, ends_with_initials};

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
    ("editorc", "edt"),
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
    (Column::Suppressed, "suppressed"),
];

/// The columns whose fields list several values, with `and` between them.
const LISTS: &[(Column, &str)] =
    &[(Column::Publisher, "publisher school institution organization"), (Column::Place, "location address")];

/// The fields that an entry does not inherit from its `crossref`.
const UNINHERITED: &[&str] = &["crossref", "xdata", "doi", "url", "abstract", "pages", "titleaddon"];

fn format(kind: &[u8]) -> Option<Format> {
    TYPES.iter().find(|(_, names)| names.split(' ').any(|name| name.as_bytes() == kind)).map(|(format, _)| *format)
}

pub fn is_entry_type(kind: &[u8]) -> bool {
    format(kind).is_some() || kind == b"misc"
}

/// Copies a parent's fields to an entry. The parent's title becomes that of the book or journal that the entry is in.
pub fn inherit(entry: &mut BibtexEntry, parent: &BibtexEntry) {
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

/// Maps an entry. `missing_parents` are the keys that it inherits from and that the file lacks.
pub fn read(entry: &BibtexEntry, missing_parents: &[String]) -> CitedWork {
    let value_of = |names: &str| names.split(' ').find_map(|name| entry.get(name)).unwrap_or_default();
    let mut work = CitedWork::default();
    for warning in entry.warnings.iter() {
        work.warnings.add(warning);
    }
    for key in missing_parents {
        work.warnings.add(format_args!("the entry `{}` that it inherits from was not found", excerpt(key)));
    }
    work.set_key(&entry.key);
    let container = value_of("journaltitle journal booktitle");
    // In plain BibTeX the title of an @inbook is that of the whole book.
    let is_whole_book = entry.kind == "inbook" && container.is_empty();
    let format = if is_whole_book { Some(Format::Book) } else { format(entry.kind.as_bytes()) };
    work.set_format(format);
    work.is_chapter = matches!(entry.kind.as_str(), "inbook" | "incollection" | "inreference" | "bookinbook");
    for (column, names) in FIELDS {
        work.add(*column, &to_text(value_of(names)));
    }
    for (column, names) in LISTS {
        work.add(*column, &split_list(value_of(names)).into_iter().map(to_text).collect::<Vec<_>>().join("; "));
    }
    for (column, names) in [(Column::Language, "language langid"), (Column::OriginalLanguage, "origlanguage")] {
        for name in split_list(value_of(names)) {
            work.add(column, language_code(&to_text(name)));
        }
    }
    if matches!(format, Some(Format::Article | Format::Journal) | None) {
        work.add(Column::Journal, &to_text(container));
        work.add(Column::Issue, &to_text(value_of("number issue")));
        work.add_pages(&to_text(value_of("pages eid")));
    } else {
        work.add_first(Column::Title, &to_text(value_of("booktitle maintitle")));
        work.add(Column::Series, &to_text(value_of("series maintitle")));
        match entry.get("series") {
            Some(_) => work.add(Column::SeriesNumber, &to_text(value_of("number"))),
            None => work.add_report_number(&to_text(value_of("number"))),
        }
        work.add_pages(&to_text(value_of("pagetotal pages")));
    }
    work.add_date(Column::Year, &to_text(value_of("date year")));
    if format == Some(Format::Thesis) {
        let degree = match entry.get("type").unwrap_or(&entry.kind) {
            "phdthesis" => "PhD",
            "mastersthesis" | "mathesis" => "Master's",
            "candthesis" => "Candidate",
            worded => worded,
        };
        work.set_thesis(&to_text(degree), &to_text(value_of("school institution")));
    }
    work.add_date(Column::OriginalYear, &to_text(value_of("origdate origyear")));
    work.add(Column::Doi, &to_verbatim(value_of("doi")));
    work.add(Column::Url, &to_verbatim(value_of("url")));
    if value_of("eprinttype archiveprefix").eq_ignore_ascii_case("arxiv") && !value_of("eprint").is_empty() {
        work.add_first(Column::Url, &format!("https://arxiv.org/abs/{}", to_verbatim(value_of("eprint"))));
    }
    work.add(Column::Lccn, &to_text(value_of("lccn")));
    for name in ["isbn", "issn"] {
        work.add_numbers(&to_text(value_of(name)));
    }
    for &(field, role) in ROLES {
        // `editortype` and its like say what the names in an editor's field really did.
        let stated = entry.get(&format!("{field}type")).filter(|_| role == "edt");
        let role = stated.map_or(role, |kind| CodeList::Relator.code(&to_text(kind)).unwrap_or("ctb"));
        // A list that was pasted from a web page may have no-break spaces around `and`.
        for name in split_list(&value_of(field).replace('\u{a0}', " ")) {
            add_name(&mut work, name, role);
        }
    }
    work
}

/// Translates Babel's own names for some languages. Any other name is returned as it is.
fn language_code(name: &str) -> &str {
    match name.to_ascii_lowercase().as_str() {
        "american" | "british" | "usenglish" | "ukenglish" | "australian" | "canadian" => "eng",
        "ngerman" | "austrian" | "naustrian" => "ger",
        "brazil" | "brazilian" | "portuges" => "por",
        _ => name.strip_prefix("lang").and_then(|rest| CodeList::Language.code(rest)).unwrap_or(name),
    }
}

fn split_list(value: &str) -> Vec<&str> {
    let is_and = |run: &[u8]| {
        run[0].is_ascii_whitespace() && run[1..4].eq_ignore_ascii_case(b"and") && run[4].is_ascii_whitespace()
    };
    split(value, |rest| rest.get(..5).is_some_and(is_and).then_some(5))
}

/// Returns the family name, given names and suffix in biblatex's `family=Meer, given=Suzanne, prefix=van der`.
fn extended_name(parts: &[String]) -> Option<[String; 3]> {
    let value = |wanted: &str| {
        let mut pairs = parts.iter().filter_map(|part| part.split_once('='));
        pairs.find(|(key, _)| key.trim().eq_ignore_ascii_case(wanted)).map(|(_, value)| value.trim().trim_matches('"'))
    };
    let given = value("given").or(value("given-i"));
    let family = value("family").or(given.and(Some("")))?;
    let [given, prefix, suffix] = [given, value("prefix"), value("suffix")].map(Option::unwrap_or_default);
    Some(if value("useprefix") == Some("false") {
        [family.to_owned(), format!("{given} {prefix}"), suffix.to_owned()]
    } else {
        [format!("{prefix} {family}"), given.to_owned(), suffix.to_owned()]
    })
}

/// Reads `von Last, Jr, First`, `von Last, First` or `First von Last`. A name wholly in braces is an organization.
fn add_name(work: &mut CitedWork, name: &str, role: &'static str) {
    let words = split(name, |rest| (rest[0].is_ascii_whitespace() || rest[0] == b'~').then_some(1));
    let parts: Vec<String> = split(name, |rest| (rest[0] == b',').then_some(1)).into_iter().map(to_text).collect();
    match &parts[..] {
        [] => {}
        _ if let Some([family, given, suffix]) = extended_name(&parts) => {
            work.add_person([&family, &given, &suffix], role)
        }
        [whole] if words.len() == 1 && whole.contains(' ') => work.add_organization(whole, role),
        [whole] if is_organization(whole) => work.add_organization(whole, role),
        // These break BibTeX's rule that the last word is the family name, but people paste them in.
        [whole] if ends_with_initials(whole) || !PersonalName::parse(whole).suffix.is_empty() => {
            work.add_name(whole, role)
        }
        [_] => {
            let words: Vec<String> = words.into_iter().map(to_text).collect();
            let particle = words.iter().position(|word| word.starts_with(char::is_lowercase));
            let (given, family) = words.split_at(particle.unwrap_or(words.len().saturating_sub(1)));
            work.add_person([&family.join(" "), &given.join(" "), ""], role);
        }
        [family, given] => work.add_person([family, given, ""], role),
        [family, suffix, given @ ..] => work.add_person([family, &given.join(", "), suffix], role),
    }
}
