//! Writes CSL-JSON, the input of citation processors.

use serde_json::{Map, Value, json};

use super::Edition;
use super::citation::{Citation, Name};
use super::credits::Credit;
use stemma_model::codes::{CodeList, Format};

const CREDITS: [(&str, Credit); 6] = [
    ("author", Credit::Author),
    ("editor", Credit::Editor),
    ("translator", Credit::Translator),
    ("illustrator", Credit::Illustrator),
    ("narrator", Credit::Narrator),
    ("director", Credit::Director),
];

/// Returns an edition as a CSL item, without the variables that are empty.
pub fn item(edition: &Edition) -> Map<String, Value> {
    let citation = Citation::new(edition);
    let page = citation.pages.as_ref().map(|pages| pages.join("-"));
    let fields = [
        ("id", json!(edition.id.to_string())),
        ("type", json!(kind(&citation))),
        ("title", json!(citation.title)),
        ("issued", json!(citation.year.map(|year| json!({ "date-parts": [[year]] })))),
        ("container-title", json!(citation.container)),
        ("volume", json!(citation.volume)),
        ("issue", json!(citation.issue)),
        ("page", json!(page)),
        ("edition", json!(citation.edition_statement)),
        ("collection-title", json!(citation.series)),
        ("collection-number", json!(citation.series_number)),
        ("publisher", json!(citation.publisher)),
        ("publisher-place", json!(citation.place)),
        (
            "genre",
            json!(
                citation.degree.as_ref().filter(|_| citation.format == Format::Thesis).map(|it| format!("{it} thesis"))
            ),
        ),
        ("ISBN", json!(citation.isbns.first())),
        ("ISSN", json!(citation.issns.first())),
        ("DOI", json!(citation.doi)),
        ("URL", json!(citation.url)),
        ("language", json!(citation.language.map(language_tag))),
        ("abstract", json!(citation.summary)),
        ("keyword", json!(Some(citation.keywords.join("; ")).filter(|line| !line.is_empty()))),
        ("custom", json!(edition.description.suppressed.then(|| json!({ "suppressed": true })))),
    ];
    let names = CREDITS.map(|(field, credit)| (field, citation.names(credit).into_iter().map(name).collect::<Value>()));
    let is_given = |value: &Value| !value.is_null() && value.as_array().is_none_or(|list| !list.is_empty());
    fields.into_iter().chain(names).filter(|(_, value)| is_given(value)).map(|(name, it)| (name.into(), it)).collect()
}

fn kind(citation: &Citation) -> &'static str {
    match citation.format {
        Format::Article if citation.is_chapter => "chapter",
        Format::Article => "article-journal",
        Format::Book | Format::Ebook | Format::Microform | Format::Audiobook => "book",
        Format::Journal => "periodical",
        Format::Thesis => "thesis",
        Format::Music => "song",
        Format::Video => "motion_picture",
        Format::Score => "musical_score",
        Format::Map => "map",
        Format::Image => "graphic",
        Format::Software => "software",
        Format::Dataset => "dataset",
        Format::Website => "webpage",
        Format::Manuscript => "manuscript",
        Format::Object => "document",
    }
}

fn name(name: Name) -> Value {
    match name {
        Name::Person(name) => {
            let parts = [
                ("family", name.family),
                ("given", name.given),
                ("non-dropping-particle", name.particle),
                ("dropping-particle", name.dropping_particle),
                ("suffix", name.suffix),
            ];
            Value::Object(
                parts.into_iter().filter(|(_, it)| !it.is_empty()).map(|(key, it)| (key.into(), it.into())).collect(),
            )
        }
        Name::Literal(name) => json!({ "literal": name }),
    }
}

/// Returns a language's ISO 639-1 code, or else its MARC code. Styles use it to capitalize only English titles.
fn language_tag(code: &str) -> String {
    static TAGS: std::sync::LazyLock<Vec<(&str, String)>> = std::sync::LazyLock::new(|| {
        let pairs = ('a'..='z').flat_map(|first| ('a'..='z').map(move |second| format!("{first}{second}")));
        pairs.filter_map(|tag| Some((CodeList::Language.code(&tag)?, tag))).collect()
    });
    TAGS.iter().find(|(known, _)| *known == code).map_or(code, |(_, tag)| tag).to_owned()
}
