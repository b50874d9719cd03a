//! Maps a work in OpenAlex's JSON, which names the works that it cites by their OpenAlex ids.

use serde_json::Value;

use super::json::{items, text, text_without_markup};
use super::{CitedWork, csl};
use crate::table::mapping::Column;
use stemma_model::codes::Format;
use stemma_model::link::{ReferenceEnds, StatedReference};

const BASE: &str = "https://openalex.org/";

pub fn is_work(work: &Value) -> bool {
    work["referenced_works"].is_array() || work["authorships"].is_array() || text(&work["id"]).starts_with(BASE)
}

/// Returns the canonical URI for `W123`, or for an address that ends with such an id.
fn uri(id: &Value) -> Option<String> {
    let id = text(id);
    let number = id.rsplit('/').next()?.strip_prefix(['W', 'w'])?;
    (!number.is_empty() && number.bytes().all(|digit| digit.is_ascii_digit())).then(|| format!("{BASE}W{number}"))
}

pub fn read(work: &Value) -> CitedWork {
    let mut cited = CitedWork::default();
    cited.uri = uri(&work["id"]);
    cited.key = cited.uri.clone();
    let format = csl::format(&text(&work["type"]));
    cited.set_format(format);
    cited.is_chapter = csl::CHAPTERS.contains(&text(&work["type"]).as_str());
    // Authors, journals and topics have a display name too.
    let titles = [&work["title"], if cited.uri.is_some() { &work["display_name"] } else { &Value::Null }];
    for title in titles {
        cited.add_first(Column::Title, &text_without_markup(title));
    }
    for authorship in items(&work["authorships"]) {
        let names = [&authorship["author"]["display_name"], &authorship["raw_author_name"]].map(text);
        cited.add_name(names.iter().find(|name| !name.is_empty()).map_or("", String::as_str), "aut");
    }
    let location = &work["primary_location"];
    let source = if location["source"].is_object() { &location["source"] } else { &work["host_venue"] };
    if format != Some(Format::Book) {
        cited.add(Column::Journal, &text(&source["display_name"]));
        for issn in items(&source["issn"]) {
            cited.add_numbers(&text(issn));
        }
    }
    let biblio = &work["biblio"];
    for (column, value) in [
        (Column::Doi, &work["doi"]),
        (Column::Year, &work["publication_year"]),
        (Column::Language, &work["language"]),
        (Column::Publisher, &source["host_organization_name"]),
        (Column::Url, &location["landing_page_url"]),
        (Column::Volume, &biblio["volume"]),
        (Column::Issue, &biblio["issue"]),
    ] {
        cited.add(column, &text(value));
    }
    let pages = [&biblio["first_page"], &biblio["last_page"]].map(text);
    cited.add_pages(pages.join("-").trim_matches('-'));
    cited.add(Column::Abstract, &abstract_text(&work["abstract_inverted_index"]));
    for keyword in items(&work["keywords"]) {
        cited.add_keyword(&text(&keyword["display_name"]));
    }
    let reference = |uri: String| StatedReference {
        ends: ReferenceEnds { cited: vec![uri.clone()], ..ReferenceEnds::default() },
        text: uri,
    };
    cited.references = items(&work["referenced_works"]).iter().map(|id| uri(id).map(reference)).collect();
    cited
}

/// Rebuilds an abstract from an index of its words and their positions.
fn abstract_text(index: &Value) -> String {
    // Without these limits, one long word in a million positions would fill the memory.
    const MAX_WORD_BYTES: usize = 100;
    const MAX_WORDS: usize = 20_000;
    let words = index.as_object().into_iter().flatten().filter(|(word, _)| word.len() <= MAX_WORD_BYTES);
    let positioned =
        words.flat_map(|(word, positions)| items(positions).iter().filter_map(move |at| Some((at.as_u64()?, &**word))));
    let mut positioned: Vec<(u64, &str)> = positioned.collect();
    positioned.sort_unstable();
    positioned.into_iter().take(MAX_WORDS).map(|(_, word)| word).collect::<Vec<_>>().join(" ")
}
