//! Code lists: the standard ones in `ontology/codes/`, and the formats that readers choose by.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::text::fold;

/// An entry of a code list, or words that the list does not have.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Term {
    #[serde(rename = "c")]
    Coded(String),
    #[serde(rename = "f")]
    Free(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum CodeList {
    Language,
    Relator,
    Content,
    Media,
    Carrier,
    Script,
}

/// The Library of Congress has its own letters for the few scripts that it lists.
const LC_SCRIPTS: &[(&str, &str)] = &[
    ("Latn", "a"),
    ("Cyrl", "c"),
    ("Jpan", "d"),
    ("Hani", "e"),
    ("Arab", "f"),
    ("Grek", "g"),
    ("Hebr", "h"),
    ("Thai", "i"),
    ("Deva", "j"),
    ("Kore", "k"),
    ("Taml", "l"),
];

impl CodeList {
    pub fn label(self, code: &str) -> Option<&'static str> {
        self.table().labels.get(code.trim()).copied()
    }

    /// The entry's address at id.loc.gov. A code outside the list has none.
    pub fn uri(self, code: &str) -> Option<String> {
        let (&code, _) = self.table().labels.get_key_value(code.trim())?;
        let name = match self {
            Self::Script => LC_SCRIPTS.iter().find(|(iso, _)| *iso == code)?.1,
            _ => code,
        };
        Some(format!("http://id.loc.gov/vocabulary/{}/{name}", self.vocabulary()))
    }

    /// The code that a text stands for: a code, URI, label or usual abbreviation, or a language tag such as `en-US`.
    pub fn code(self, text: &str) -> Option<&'static str> {
        let codes = &self.table().codes;
        let text = text.trim();
        let in_other_form = || match text.split_once("id.loc.gov/vocabulary/") {
            Some((_, path)) if self != Self::Script => path.strip_prefix(self.vocabulary())?.strip_prefix('/'),
            None if self == Self::Language => primary_language(text),
            _ => None,
        };
        codes.get(text).or_else(|| codes.get(&fold(text))).or_else(|| codes.get(&fold(in_other_form()?))).copied()
    }

    fn vocabulary(self) -> &'static str {
        match self {
            Self::Language => "languages",
            Self::Relator => "relators",
            Self::Content => "contentTypes",
            Self::Media => "mediaTypes",
            Self::Carrier => "carriers",
            Self::Script => "mscript",
        }
    }

    fn source(self) -> &'static str {
        match self {
            Self::Language => stemma_ontology::LANGUAGES,
            Self::Relator => stemma_ontology::RELATORS,
            Self::Content => stemma_ontology::CONTENT_TYPES,
            Self::Media => stemma_ontology::MEDIA_TYPES,
            Self::Carrier => stemma_ontology::CARRIER_TYPES,
            Self::Script => stemma_ontology::SCRIPTS,
        }
    }

    fn table(self) -> &'static Table {
        static TABLES: LazyLock<[Table; LISTS.len()]> = LazyLock::new(|| LISTS.map(|list| Table::read(list.source())));
        &TABLES[self as usize]
    }
}

/// In the order of their declaration.
const LISTS: [CodeList; 6] =
    [CodeList::Language, CodeList::Relator, CodeList::Content, CodeList::Media, CodeList::Carrier, CodeList::Script];

/// The `pt` of `pt-BR`. Regions and scripts have two to four characters, so `Low-German` is no tag.
fn primary_language(tag: &str) -> Option<&str> {
    let (primary, rest) = tag.split_once(['-', '_'])?;
    let is_tag = (2..=3).contains(&primary.len()) && rest.split(['-', '_']).all(|part| (2..=4).contains(&part.len()));
    is_tag.then_some(primary)
}

struct Table {
    labels: FxHashMap<&'static str, &'static str>,
    /// From every folded spelling.
    codes: FxHashMap<String, &'static str>,
}

impl Table {
    fn read(source: &'static str) -> Self {
        let rows = || {
            source.lines().filter(|line| !line.starts_with('#')).filter_map(|line| {
                let mut cells = line.split('\t');
                Some((cells.next()?, cells.next()?, cells.next().unwrap_or_default()))
            })
        };
        // A later entry replaces an earlier one, so a code wins over another entry's name.
        let labels = rows().map(|(code, label, _)| (label, code));
        let others = rows().flat_map(|(code, _, others)| others.split_terminator(';').map(move |other| (other, code)));
        let codes = rows().map(|(code, ..)| (code, code));
        Self {
            labels: rows().map(|(code, label, _)| (code, label)).collect(),
            codes: labels.chain(others).chain(codes).map(|(spelling, code)| (fold(spelling), code)).collect(),
        }
    }
}

/// What a reader would call an edition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Format {
    Book,
    Ebook,
    Journal,
    Article,
    Thesis,
    Audiobook,
    Video,
    Music,
    Score,
    Map,
    Image,
    Software,
    Dataset,
    Website,
    Manuscript,
    Microform,
    Object,
}

impl Format {
    pub const ALL: [Format; 17] = {
        use Format::*;
        [
            Book, Ebook, Journal, Article, Thesis, Audiobook, Video, Music, Score, Map, Image, Software, Dataset,
            Website, Manuscript, Microform, Object,
        ]
    };

    pub fn code(self) -> &'static str {
        self.names().0
    }

    pub fn label(self) -> &'static str {
        self.names().1
    }

    /// From a code, a label, or what shops and reference managers call the format, in any case and spacing.
    /// The usual format of a content type.
    pub fn of_content(content: Option<&Term>) -> Self {
        let Some(Term::Coded(code)) = content else { return Self::Book };
        match code.as_str() {
            "spw" => Self::Audiobook,
            "prm" => Self::Music,
            "ntm" => Self::Score,
            "tdi" => Self::Video,
            "sti" => Self::Image,
            "cri" => Self::Map,
            "cop" => Self::Software,
            "cod" => Self::Dataset,
            _ => Self::Book,
        }
    }

    pub fn from_text(text: &str) -> Option<Format> {
        let wanted = fold(text).replace(' ', "");
        Self::ALL.into_iter().find(|format| {
            let (code, _, others) = format.names();
            code == wanted || others.split(' ').any(|other| other == wanted)
        })
    }

    /// The code, the label, and other names without their spaces.
    fn names(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Book => (
                "book",
                "Book",
                "books monograph print printbook text hardcover hardback paperback softcover massmarketpaperback \
                 tradepaperback boardbook librarybinding largeprint editedbook proceedings report techreport",
            ),
            Self::Ebook => ("ebook", "E-book", "ebooks electronicbook epub kindle kindleedition"),
            Self::Journal => ("journal", "Journal", "journals ejournal serial periodical magazine newspaper"),
            Self::Article => (
                "article",
                "Article",
                "articles journalarticle articlejournal jour magazinearticle newspaperarticle paper conferencepaper \
                 paperconference proceedingsarticle inproceedings preprint chapter bookchapter booksection incollection",
            ),
            Self::Thesis => ("thesis", "Thesis", "theses dissertation phdthesis mastersthesis doctoralthesis"),
            Self::Audiobook => {
                ("audiobook", "Audiobook", "audiobooks eaudiobook audio audiocd audibleaudio spokenword talkingbook")
            }
            Self::Video => ("video", "Video", "videos videorecording film movie motionpicture dvd bluray vhs"),
            Self::Music => ("music", "Music", "musicrecording soundrecording audiorecording album cd musiccd lp vinyl"),
            Self::Score => ("score", "Score", "scores musicalscore sheetmusic notatedmusic printedmusic"),
            Self::Map => ("map", "Map", "maps atlas globe"),
            Self::Image => ("image", "Image", "images stillimage picture photo photograph poster artwork"),
            Self::Software => ("software", "Software", "computerprogram computerfile videogame"),
            Self::Dataset => ("dataset", "Dataset", "datasets data database"),
            Self::Website => ("website", "Website", "websites webpage blog blogpost"),
            Self::Manuscript => ("manuscript", "Manuscript", "manuscripts archive letter unpublished"),
            Self::Microform => ("microform", "Microform", "microfilm microfiche"),
            Self::Object => ("object", "Object", "objects realia kit game toy equipment"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_code_is_found_from_any_usual_spelling() {
        for text in ["fre", " FRE ", "fra", "fr", "fr-CA", "fr_FR", "French", "Français"] {
            assert_eq!(CodeList::Language.code(text), Some("fre"), "{text}");
        }
        for text in ["trl", "translator.", "tr.", "https://id.loc.gov/vocabulary/relators/trl"] {
            assert_eq!(CodeList::Relator.code(text), Some("trl"), "{text}");
        }
        assert_eq!(CodeList::Language.code("scc"), Some("srp"));
        assert_eq!(CodeList::Script.code("cyrillic"), Some("Cyrl"));
        assert_eq!(CodeList::Relator.code("http://id.loc.gov/vocabulary/languages/art"), None);
        assert_eq!(CodeList::Language.code(""), None);
    }

    #[test]
    fn every_listed_code_leads_to_itself_and_has_a_label() {
        for (position, list) in LISTS.into_iter().enumerate() {
            assert_eq!(list as usize, position);
            for line in list.source().lines().filter(|line| !line.starts_with('#')) {
                let code = line.split('\t').next().unwrap();
                assert!(code.bytes().all(|letter| letter.is_ascii_alphabetic()), "{line}");
                assert_eq!(list.code(code), Some(code));
                assert!(list.label(code).is_some_and(|label| !label.is_empty()), "{line}");
            }
        }
    }

    #[test]
    fn only_a_listed_code_has_a_uri() {
        assert_eq!(CodeList::Language.uri(" fre ").unwrap(), "http://id.loc.gov/vocabulary/languages/fre");
        assert_eq!(CodeList::Script.uri("Kore").unwrap(), "http://id.loc.gov/vocabulary/mscript/k");
        assert_eq!(CodeList::Script.uri("Tibt"), None);
        assert_eq!(CodeList::Relator.uri("ab 12/3"), None);
    }

    #[test]
    fn a_format_is_found_by_its_code_its_label_or_a_trade_name() {
        for format in Format::ALL {
            assert_eq!(Format::from_text(format.code()), Some(format));
            assert_eq!(Format::from_text(format.label()), Some(format));
        }
        assert_eq!(Format::from_text("Mass Market Paperback"), Some(Format::Book));
        assert_eq!(Format::from_text("journal-article"), Some(Format::Article));
        assert_eq!(Format::from_text(""), None);
    }
}
