//! An item of CSL-JSON. Crossref's works are a dialect of it, with lists for texts and a list of references.

use serde_json::Value;

use super::Cited;
use super::json::{each, prose, text};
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
    (Column::Year, "issued published published-print published-online posted year"),
    (Column::OriginalYear, "original-date"),
];

pub fn format(kind: &str) -> Option<Format> {
    let listed = TYPES.iter().find(|(_, names)| names.split(' ').any(|name| name == kind));
    listed.map(|(format, _)| *format).or_else(|| Format::from_text(kind))
}

pub fn read(item: &Value) -> Cited {
    let mut cited = fields(item);
    cited.is_only_a_reference = item["key"].is_string() && item["title"].is_null() && item["type"].is_null();
    cited.set_key(&if item["id"].is_null() { text(&item["DOI"]).to_lowercase() } else { text(&item["id"]) });
    cited.references = each(&item["reference"]).iter().map(|reference| fields(reference).as_reference().ok()).collect();
    cited
}

fn fields(item: &Value) -> Cited {
    let mut cited = Cited::default();
    let format = format(&text(&item["type"]));
    cited.set_format(format);
    // Crossref gives a book's series as its container.
    let is_in_series = format == Some(Format::Book) && item["container-title"].is_array();
    for &(column, keys) in FIELDS {
        let column = if is_in_series && column == Column::Journal { Column::Series } else { column };
        keys.split(' ').for_each(|key| cited.add_first(column, &prose(&item[key])));
    }
    for &(column, keys) in DATES {
        keys.split(' ').for_each(|key| cited.add_date(column, &date(&item[key])));
    }
    for &(key, role) in ROLES {
        each(&item[key]).iter().for_each(|name| add_name(&mut cited, name, role));
    }
    cited.add(Column::Doi, &text(&item["DOI"]));
    cited.add(Column::Url, &text(&item["URL"]));
    ["page", "first-page", "number-of-pages"].into_iter().for_each(|key| cited.add_pages(&text(&item[key])));
    ["ISBN", "ISSN"].into_iter().flat_map(|key| each(&item[key])).for_each(|number| cited.add_numbers(&text(number)));
    if item["type"] == "report" {
        cited.add_report_number(&text(&item["number"]));
    }
    each(&item["keyword"]).iter().for_each(|keywords| cited.add(Column::Subjects, &text(keywords)));
    ["subject", "categories"].into_iter().flat_map(|key| each(&item[key])).for_each(|it| cited.add_keyword(&text(it)));
    cited.unstructured = Some(cited.clean(&prose(&item["unstructured"]), "reference")).filter(|text| !text.is_empty());
    cited
}

fn date(date: &Value) -> String {
    let years: Vec<String> = each(&date["date-parts"]).iter().map(text).filter(|year| !year.is_empty()).collect();
    let others = [&date["raw"], &date["literal"], date].map(text);
    std::iter::once(years.join("/")).chain(others).find(|text| !text.is_empty()).unwrap_or_default()
}

fn add_name(cited: &mut Cited, name: &Value, role: &'static str) {
    let joined = |keys: [&str; 2]| keys.map(|key| text(&name[key])).join(" ");
    match name {
        Value::String(name) => cited.add_name(name, role),
        _ if name["literal"].is_string() => cited.add_name(&text(&name["literal"]), role),
        _ if name["name"].is_string() => cited.add_body(&text(&name["name"]), role),
        _ => {
            let (family, given) = (joined(["non-dropping-particle", "family"]), joined(["given", "dropping-particle"]));
            cited.add_person([&family, &given, &text(&name["suffix"])], role);
        }
    }
}
