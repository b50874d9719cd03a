//! A work in OpenAlex's JSON, which names the works that it cites by their OpenAlex ids.

use serde_json::Value;

use super::json::{each, prose, text};
use super::{Cited, csl};
use crate::table::mapping::Column;
use stemma_model::codes::Format;
use stemma_model::link::{ReferenceEnds, StatedReference};

const BASE: &str = "https://openalex.org/";

pub fn is_one(work: &Value) -> bool {
    work["referenced_works"].is_array() || work["authorships"].is_array() || text(&work["id"]).starts_with(BASE)
}

/// `W123`, or an address that ends with it, in one spelling.
fn uri(id: &Value) -> Option<String> {
    let id = text(id);
    let number = id.rsplit('/').next()?.strip_prefix(['W', 'w'])?;
    (!number.is_empty() && number.bytes().all(|digit| digit.is_ascii_digit())).then(|| format!("{BASE}W{number}"))
}

pub fn read(work: &Value) -> Cited {
    let mut cited = Cited::default();
    cited.uri = uri(&work["id"]);
    cited.key = cited.uri.clone();
    let format = csl::format(&text(&work["type"]));
    cited.set_format(format);
    // Authors, journals and topics have a display name too.
    let titles = [&work["title"], if cited.uri.is_some() { &work["display_name"] } else { &Value::Null }];
    titles.into_iter().for_each(|title| cited.add_first(Column::Title, &prose(title)));
    for authorship in each(&work["authorships"]) {
        let names = [&authorship["author"]["display_name"], &authorship["raw_author_name"]].map(text);
        cited.add_name(names.iter().find(|name| !name.is_empty()).map_or("", String::as_str), "aut");
    }
    let location = &work["primary_location"];
    let source = if location["source"].is_object() { &location["source"] } else { &work["host_venue"] };
    if format != Some(Format::Book) {
        cited.add(Column::Journal, &text(&source["display_name"]));
        each(&source["issn"]).iter().for_each(|issn| cited.add_numbers(&text(issn)));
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
    cited.add(Column::Abstract, &summary(&work["abstract_inverted_index"]));
    each(&work["keywords"]).iter().for_each(|keyword| cited.add_keyword(&text(&keyword["display_name"])));
    let reference = |uri: String| StatedReference {
        ends: ReferenceEnds { cited: vec![uri.clone()], ..ReferenceEnds::default() },
        text: uri,
    };
    cited.references = each(&work["referenced_works"]).iter().map(|id| uri(id).map(reference)).collect();
    cited
}

/// An abstract comes as each word with its places.
fn summary(index: &Value) -> String {
    // Else one long word in a million places would fill the memory.
    const LONGEST_WORD: usize = 100;
    const MAX_WORDS: usize = 20_000;
    let words = index.as_object().into_iter().flatten().filter(|(word, _)| word.len() <= LONGEST_WORD);
    let placed =
        words.flat_map(|(word, places)| each(places).iter().filter_map(move |at| Some((at.as_u64()?, &**word))));
    let mut placed: Vec<(u64, &str)> = placed.collect();
    placed.sort_unstable();
    placed.into_iter().take(MAX_WORDS).map(|(_, word)| word).collect::<Vec<_>>().join(" ")
}
