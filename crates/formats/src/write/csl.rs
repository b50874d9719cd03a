//! CSL-JSON, the input of citation processors.

use serde_json::{Map, Value, json};

use super::Edition;
use super::cited::{Cited, Name};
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

pub fn item(edition: &Edition) -> Map<String, Value> {
    let it = Cited::of(edition);
    let page = it.pages.as_ref().map(|(first, last)| last.as_ref().map_or(first.clone(), |it| format!("{first}-{it}")));
    let fields = [
        ("id", json!(edition.id.to_string())),
        ("type", json!(kind(&it))),
        ("title", json!(it.title)),
        ("issued", json!(it.year.map(|year| json!({ "date-parts": [[year]] })))),
        ("container-title", json!(it.container)),
        ("volume", json!(it.volume)),
        ("issue", json!(it.issue)),
        ("page", json!(page)),
        ("edition", json!(it.edition_statement)),
        ("collection-title", json!(it.series)),
        ("collection-number", json!(it.series_number)),
        ("publisher", json!(it.publisher)),
        ("publisher-place", json!(it.place)),
        ("genre", json!(it.degree.as_ref().filter(|_| it.format == Format::Thesis).map(|it| format!("{it} thesis")))),
        ("ISBN", json!(it.isbns.first())),
        ("ISSN", json!(it.issns.first())),
        ("DOI", json!(it.doi)),
        ("URL", json!(it.url)),
        ("language", json!(it.language.map(language_tag))),
        ("abstract", json!(it.summary)),
        ("keyword", json!(Some(it.keywords.join("; ")).filter(|line| !line.is_empty()))),
    ];
    let names = CREDITS.map(|(field, credit)| (field, it.names(credit).into_iter().map(name).collect::<Value>()));
    let is_given = |value: &Value| !value.is_null() && value.as_array().is_none_or(|list| !list.is_empty());
    fields.into_iter().chain(names).filter(|(_, value)| is_given(value)).map(|(name, it)| (name.into(), it)).collect()
}

fn kind(cited: &Cited) -> &'static str {
    match cited.format {
        Format::Article if cited.is_chapter => "chapter",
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
        Name::Person { family, given, suffix: None } => json!({ "family": family, "given": given }),
        Name::Person { family, given, suffix } => json!({ "family": family, "given": given, "suffix": suffix }),
        Name::Whole(name) => json!({ "literal": name }),
    }
}

/// The two letters of ISO 639-1, where the language has them. Styles capitalize only English titles.
fn language_tag(code: &str) -> String {
    static TAGS: std::sync::LazyLock<Vec<(&str, String)>> = std::sync::LazyLock::new(|| {
        let pairs = ('a'..='z').flat_map(|first| ('a'..='z').map(move |second| format!("{first}{second}")));
        pairs.filter_map(|tag| Some((CodeList::Language.code(&tag)?, tag))).collect()
    });
    TAGS.iter().find(|(known, _)| *known == code).map_or(code, |(_, tag)| tag).to_owned()
}
