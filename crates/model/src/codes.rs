//! Code lists: the standard ones in `ontology/codes/`, and the formats that readers choose by.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::text::fold;

/// A code from a code list, or free text that the list does not have.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Term {
    #[serde(rename = "c")]
    Coded(String),
    #[serde(rename = "f")]
    Free(String),
}

/// A standard list: MARC languages and relators, RDA content, media and carrier types, or ISO 15924 scripts.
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

/// The ISO 15924 code of each script that the Library of Congress lists, with its own letter for it.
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
    /// Returns the English name for a code.
    pub fn label(self, code: &str) -> Option<&'static str> {
        self.table().labels.get(code.trim()).copied()
    }

    /// Returns a code's URI at id.loc.gov, or `None` if the list does not have the code.
    pub fn uri(self, code: &str) -> Option<String> {
        let (&code, _) = self.table().labels.get_key_value(code.trim())?;
        let name = match self {
            Self::Script => LC_SCRIPTS.iter().find(|(iso, _)| *iso == code)?.1,
            _ => code,
        };
        Some(format!("http://id.loc.gov/vocabulary/{}/{name}", self.vocabulary()))
    }

    /// Returns the code for a code, URI, label or usual abbreviation, or for a language tag such as `en-US`.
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

/// Every code list, in the order of declaration.
const LISTS: [CodeList; 6] =
    [CodeList::Language, CodeList::Relator, CodeList::Content, CodeList::Media, CodeList::Carrier, CodeList::Script];

/// Returns the primary subtag of a language tag, such as the `pt` of `pt-BR`.
///
/// Regions and scripts have two to four characters, so `Low-German` is not a tag.
fn primary_language(tag: &str) -> Option<&str> {
    let (primary, rest) = tag.split_once(['-', '_'])?;
    let is_tag = (2..=3).contains(&primary.len()) && rest.split(['-', '_']).all(|part| (2..=4).contains(&part.len()));
    is_tag.then_some(primary)
}

struct Table {
    /// The label for each code.
    labels: FxHashMap<&'static str, &'static str>,
    /// The code for each folded spelling.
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

/// What a reader would call an edition. The search index stores the variants' numbers, so their order must not change.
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

struct FormatNames {
    code: &'static str,
    label: &'static str,
    /// Other names, separated by spaces. Each is folded and has its own spaces removed.
    aliases: &'static str,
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
        self.names().code
    }

    pub fn label(self) -> &'static str {
        self.names().label
    }

    /// Returns the usual format for a content type.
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

    /// Parses a code, a label, or a name that shops and reference managers use, in any case and spacing.
    pub fn from_text(text: &str) -> Option<Format> {
        let wanted = fold(text).replace(' ', "");
        Self::ALL.into_iter().find(|format| {
            let names = format.names();
            names.code == wanted || names.aliases.split(' ').any(|alias| alias == wanted)
        })
    }

    fn names(self) -> FormatNames {
        match self {
            Self::Book => FormatNames {
                code: "book",
                label: "Book",
                aliases: "books monograph print printbook text hardcover hardback paperback softcover \
                    massmarketpaperback tradepaperback boardbook librarybinding largeprint editedbook proceedings \
                    report techreport bookwhole bookedited paperbook unknownbinding broche poche relie taschenbuch \
                    gebundeneausgabe",
            },
            Self::Ebook => FormatNames {
                code: "ebook",
                label: "E-book",
                aliases: "ebooks electronicbook epub kindle kindleedition digital",
            },
            Self::Journal => FormatNames {
                code: "journal",
                label: "Journal",
                aliases: "journals ejournal serial periodical magazine newspaper",
            },
            Self::Article => FormatNames {
                code: "article",
                label: "Article",
                aliases: "articles journalarticle articlejournal jour magazinearticle newspaperarticle paper \
                    conferencepaper paperconference proceedingsarticle inproceedings preprint chapter bookchapter \
                    booksection incollection review editorial letter note erratum shortsurvey datapaper \
                    conferenceabstract conferencereview articleinpress",
            },
            Self::Thesis => FormatNames {
                code: "thesis",
                label: "Thesis",
                aliases: "theses dissertation phdthesis mastersthesis doctoralthesis dissertationthesis",
            },
            Self::Audiobook => FormatNames {
                code: "audiobook",
                label: "Audiobook",
                aliases: "audiobooks eaudiobook audio audiocd audibleaudio spokenword talkingbook",
            },
            Self::Video => FormatNames {
                code: "video",
                label: "Video",
                aliases: "videos videorecording film movie motionpicture dvd bluray vhs",
            },
            Self::Music => FormatNames {
                code: "music",
                label: "Music",
                aliases: "musicrecording soundrecording audiorecording album cd musiccd lp vinyl",
            },
            Self::Score => FormatNames {
                code: "score",
                label: "Score",
                aliases: "scores musicalscore sheetmusic notatedmusic printedmusic",
            },
            Self::Map => FormatNames { code: "map", label: "Map", aliases: "maps atlas globe" },
            Self::Image => FormatNames {
                code: "image",
                label: "Image",
                aliases: "images stillimage picture photo photograph poster artwork",
            },
            Self::Software => {
                FormatNames { code: "software", label: "Software", aliases: "computerprogram computerfile videogame" }
            }
            Self::Dataset => FormatNames { code: "dataset", label: "Dataset", aliases: "datasets data database" },
            Self::Website => {
                FormatNames { code: "website", label: "Website", aliases: "websites webpage blog blogpost" }
            }
            Self::Manuscript => FormatNames {
                code: "manuscript",
                label: "Manuscript",
                aliases: "manuscripts archive letter unpublished",
            },
            Self::Microform => FormatNames { code: "microform", label: "Microform", aliases: "microfilm microfiche" },
            Self::Object => {
                FormatNames { code: "object", label: "Object", aliases: "objects realia kit game toy equipment" }
            }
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
