//! Maps an item of CSL-JSON. Crossref's works are a dialect of it, with lists for texts and a list of references.

use serde_json::Value;

use super::CitedWork;
use super::json::{items, text, text_without_markup};
use crate::table::mapping::Column;
use stemma_model::codes::Format;

/// The types of CSL, Crossref and OpenAlex that [`Format::from_text`] does not know.
const TYPES: &[(Format, &str)] = &[
    (
        Format::Article,
        "article-magazine article-newspaper entry entry-dictionary entry-encyclopedia review review-book book-part \
         posted-content reference-entry peer-review editorial erratum letter",
    ),
    (Format::Book, "reference-book book-set pamphlet standard classic"),
    (Format::Journal, "journal-issue journal-volume book-series"),
    (Format::Video, "broadcast"),
    (Format::Music, "song"),
    (Format::Image, "graphic figure"),
    (Format::Website, "post post-weblog"),
    (Format::Manuscript, "personal_communication"),
];

/// The types that are a part of a book.
pub const CHAPTERS: &[&str] =
    &["chapter", "book-chapter", "book-section", "book-part", "entry-dictionary", "entry-encyclopedia"];

const ROLES: &[(&str, &str)] = &[
    ("author", "aut"),
    ("editor", "edt"),
    ("translator", "trl"),
    ("illustrator", "ill"),
    ("narrator", "nrt"),
    ("composer", "cmp"),
    ("director", "drt"),
    ("performer", "prf"),
    ("producer", "pro"),
    ("compiler", "com"),
    ("interviewer", "ivr"),
    ("contributor", "ctb"),
];

/// Each column takes the first of its keys that has a value. The later keys are those of Crossref's references.
const FIELDS: &[(Column, &str)] = &[
    (Column::Title, "title article-title volume-title"),
    (Column::Subtitle, "subtitle"),
    (Column::OriginalTitle, "original-title"),
    (Column::Journal, "container-title journal-title"),
    (Column::Series, "collection-title series-title"),
    (Column::SeriesNumber, "collection-number"),
    (Column::Volume, "volume"),
    (Column::Issue, "issue"),
    (Column::Edition, "edition edition-number"),
    (Column::Publisher, "publisher"),
    (Column::Place, "publisher-place publisher-location"),
    (Column::Language, "language"),
    (Column::Abstract, "abstract"),
    (Column::Notes, "note"),
];

const DATES: &[(Column, &str)] = &[
    (Column::Year, "issued published published-print published-online posted approved year"),
    (Column::OriginalYear, "original-date"),
];

pub fn format(kind: &str) -> Option<Format> {
    let listed = TYPES.iter().find(|(_, names)| names.split(' ').any(|name| name == kind));
    listed.map(|(format, _)| *format).or_else(|| Format::from_text(kind))
}

pub fn read(item: &Value) -> CitedWork {
    let mut work = fields(item);
    work.is_only_a_reference = item["key"].is_string() && item["title"].is_null() && item["type"].is_null();
    work.set_key(&if item["id"].is_null() { text(&item["DOI"]).to_lowercase() } else { text(&item["id"]) });
    if item["custom"]["suppressed"] == true {
        work.add(Column::Suppressed, "yes");
    }
    work.references = items(&item["reference"]).iter().map(|reference| fields(reference).as_reference().ok()).collect();
    work
}

fn fields(item: &Value) -> CitedWork {
    let mut work = CitedWork::default();
    let format = format(&text(&item["type"]));
    work.set_format(format);
    // Crossref gives a book's series as its container.
    let is_in_series = format == Some(Format::Book) && item["container-title"].is_array();
    work.is_chapter = CHAPTERS.contains(&text(&item["type"]).as_str());
    // Crossref lists the series before the book that a chapter or paper is in.
    if let [series, .., book] = items(&item["container-title"])
        && (work.is_chapter || item["type"] == "proceedings-article")
    {
        work.add(Column::Journal, &text_without_markup(book));
        work.add(Column::Series, &text_without_markup(series));
    }
    for &(column, keys) in FIELDS {
        let column = if is_in_series && column == Column::Journal { Column::Series } else { column };
        for key in keys.split(' ') {
            work.add_first(column, &text_without_markup(&item[key]));
        }
    }
    if item["article-title"].is_string() {
        work.add_first(Column::Journal, &text_without_markup(&item["volume-title"]));
    }
    for &(column, keys) in DATES {
        for key in keys.split(' ') {
            work.add_date(column, &date(&item[key]));
        }
    }
    if format == Some(Format::Thesis) {
        let institution = items(&item["institution"]).first().map_or(&item["publisher"], |first| &first["name"]);
        work.set_thesis(
            &text(if item["degree"].is_null() { &item["genre"] } else { &item["degree"] }),
            &text(institution),
        );
    }
    for &(key, role) in ROLES {
        for name in items(&item[key]) {
            add_name(&mut work, name, role);
        }
    }
    work.add(Column::Doi, &text(&item["DOI"]));
    work.add(Column::Url, &text(&item["URL"]));
    for key in ["page", "first-page", "number-of-pages"] {
        work.add_pages(&text(&item[key]));
    }
    for number in ["ISBN", "ISSN"].into_iter().flat_map(|key| items(&item[key])) {
        work.add_numbers(&text(number));
    }
    if item["type"] == "report" {
        work.add_report_number(&text(&item["number"]));
    }
    for keywords in items(&item["keyword"]) {
        work.add(Column::Subjects, &text(keywords));
    }
    for keyword in items(&item["subject"]).iter().chain(items(&item["categories"])) {
        work.add_keyword(&text(keyword));
    }
    work.unstructured =
        Some(work.clean(&text_without_markup(&item["unstructured"]), "reference")).filter(|text| !text.is_empty());
    work
}

fn date(date: &Value) -> String {
    let years: Vec<String> = items(&date["date-parts"]).iter().map(text).filter(|year| !year.is_empty()).collect();
    let others = [&date["raw"], &date["literal"], date].map(text);
    std::iter::once(years.join("/")).chain(others).find(|text| !text.is_empty()).unwrap_or_default()
}

fn add_name(work: &mut CitedWork, name: &Value, role: &'static str) {
    let joined = |keys: [&str; 2]| keys.map(|key| text(&name[key])).join(" ");
    match name {
        Value::String(name) => work.add_name(name, role),
        _ if name["literal"].is_string() => work.add_name(&text(&name["literal"]), role),
        _ if name["name"].is_string() => work.add_organization(&text(&name["name"]), role),
        _ => {
            let family = joined(["non-dropping-particle", "family"]);
            let given = joined(["given", "dropping-particle"]);
            work.add_person([&family, &given, &text(&name["suffix"])], role);
        }
    }
}
