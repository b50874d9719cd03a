//! The words that the mapping looks for. Unless a list says otherwise, they are folded: lower case, no punctuation.

use stemma_model::link::RelationKind::{self, *};

/// Words that keep a final period anywhere. They are case-sensitive.
#[rustfmt::skip]
pub const ABBREVIATIONS: &[&str] = &[
    "Inc", "inc", "Ltd", "ltd", "Co", "co", "Corp", "Bros", "Cie", "Pty", "Assn", "Dept", "Govt", "Univ", "Jr", "Sr",
    "Esq", "Mr", "Mrs", "Dr", "St", "etc", "Etc", "cent", "al", "ed", "eds", "vol", "vols",
];

/// Words that keep a final period in an imprint, edition or extent. They are case-sensitive.
#[rustfmt::skip]
pub const STATEMENT_ABBREVIATIONS: &[&str] = &[
    // Publishers
    "Assoc", "Div", "Doc", "Docs", "Inst", "Off", "Pr", "Print", "Pub", "Publ", "Soc", "Verl",
    // Editions and numbering
    "Aufl", "Ausg", "augm", "corr", "Ed", "éd", "enl", "izd", "no", "pt", "pts", "rev", "Rev", "ser", "sess", "suppl",
    // Extents
    "Bd", "ca", "col", "Darst", "diagr", "diagrs", "facsim", "facsims", "fol", "fold", "front", "ft", "hr", "ill", "illus",
    "in", "min", "mono", "pl", "port", "ports", "pp", "sd", "sec", "si",
    // Places
    "Ala", "Alta", "Ariz", "Ark", "Calif", "Colo", "Conn", "Del", "Eng", "Fla", "Ga", "Ill", "Ind", "Kan", "Ky", "La",
    "Man", "Mass", "Md", "Me", "Mich", "Minn", "Miss", "Mo", "Mont", "Neb", "Nev", "Okla", "Ont", "Or", "Ore", "Pa",
    "Qld", "Que", "Sask", "Tas", "Tenn", "Tex", "Va", "Vic", "Vt", "Wash", "Wis", "Wyo",
];

/// Abbreviations and phrases that stand for an unknown place, publisher or date.
#[rustfmt::skip]
pub const UNKNOWN: &[&str] = &[
    "s n", "sn", "s l", "sl", "s l s n", "s d", "s a", "n p", "n d", "nd", "n a", "o o", "o j", "sine nomine",
    "sine loco", "no place", "no publisher", "no date", "undated", "unknown", "publisher unknown", "د ن", "د م", "د ت",
];

/// Phrases that mark a place, publisher or date as unknown wherever they occur in it.
pub const UNKNOWN_PHRASES: &[&str] = &["not identif", "non identifi", "no identifica", "nicht ermittelbar"];

/// Wording in an imprint that introduces a distributor, such as "For sale by".
pub struct DistributorPhrase {
    pub opening: &'static str,
    pub before_name: &'static str,
}

pub const DISTRIBUTOR_PHRASES: &[DistributorPhrase] = &[
    DistributorPhrase { opening: "for sale", before_name: " by " },
    DistributorPhrase { opening: "distributed", before_name: " by " },
    DistributorPhrase { opening: "sold", before_name: " by " },
    DistributorPhrase { opening: "available", before_name: " from " },
    DistributorPhrase { opening: "available", before_name: " through " },
];

/// Uniform titles that gather works, and name none unless a number, key or part follows.
#[rustfmt::skip]
pub const COLLECTIVE_TITLES: &[&str] = &[
    "works", "complete works", "selected works", "collected works", "selections", "correspondence", "essays",
    "fiction", "letters", "novels", "novellas", "plays", "poems", "prose", "prose works", "short stories", "stories",
    "speeches", "sermons", "laws etc", "treaties etc", "werke", "sammlung", "oeuvres", "obras",
    "cantatas", "concertos", "masses", "operas", "overtures", "pieces", "preludes", "quartets", "quintets", "sonatas",
    "songs", "suites", "symphonies", "trios", "band music", "chamber music", "choral music", "guitar music",
    "harpsichord music", "instrumental music", "keyboard music", "orchestra music", "organ music", "piano music",
    "violin music", "vocal music",
];

/// The words for pages and leaves in an extent.
pub const PAGE_WORDS: &[&str] = &["p", "pp", "page", "pages", "leaf", "leaves", "l", "s", "seiten", "ṣ", "ص", "صفحة"];

/// Words that may stand between a number and its word for pages.
pub const PAGE_ADJECTIVES: &[&str] = &["unnumbered", "numbered", "numb", "folded", "various", "e", "that", "is"];

/// Word beginnings which show that a link leads to a page about the resource, and not to the resource.
#[rustfmt::skip]
pub const ABOUT_WORDS: &[&str] = &[
    "contents", "inhalt", "cover", "thumbnail", "description", "biographical", "sample", "excerpt", "review",
    "abstract", "finding", "jacket", "umschlag", "klappentext", "rezension", "leseprobe", "couverture", "sommaire",
    "cubierta",
];

/// Phrases that show the same in a link's note, where single words say too little.
#[rustfmt::skip]
pub const ABOUT_PHRASES: &[&str] = &[
    "table of contents", "table des matieres", "inhaltsverzeichnis", "inhaltstext", "cover image", "cover art",
    "book cover", "publisher description", "publishers description", "biographical information", "sample text",
    "finding aid",
];

/// Phrases which show that a link leads to the resource, whatever else is said of it.
pub const FULL_TEXT_PHRASES: &[&str] = &["full text", "fulltext", "volltext", "texte integral", "texto completo"];

/// Parts of the addresses of covers, tables of contents, shops' pages and databases' records. They are not folded.
#[rustfmt::skip]
pub const ABOUT_ADDRESSES: &[&str] = &[
    "loc.gov/catdir/", "covers.openlibrary.org/", "syndetics.com/", "://www.amazon.", "goodreads.com/",
    "librarything.com/", "scopus.com/inward/", "scopus.com/record/", "scopus.com/pages/", "embase.com/search/",
    "embase.com/records", "pubmed.ncbi.nlm.nih.gov/", "ncbi.nlm.nih.gov/pubmed/", "://openalex.org/", "lens.org/0",
    "lens.org/1", "&PAGE=reference&",
];

/// The words of a `$i`, and the relation that they state. The first phrase that is found decides.
pub const DESIGNATIONS: &[(&str, RelationKind)] = &[
    ("translation of", TranslationOf),
    ("translated from", TranslationOf),
    ("ubersetzung von", TranslationOf),
    ("traduction de", TranslationOf),
    ("translated as", TranslatedAs),
    ("translated into", TranslatedAs),
    ("adaptation of", AdaptationOf),
    ("adapted from", AdaptationOf),
    ("based on", AdaptationOf),
    ("dramatization of", AdaptationOf),
    ("novelization of", AdaptationOf),
    ("musical setting of", AdaptationOf),
    ("remake of", AdaptationOf),
    ("parody of", AdaptationOf),
    ("adapted as", AdaptedAs),
    ("basis for", AdaptedAs),
    ("dramatized as", AdaptedAs),
    ("novelized as", AdaptedAs),
    ("set to music as", AdaptedAs),
    ("remade as", AdaptedAs),
    ("container of", HasPart),
    ("contains", HasPart),
    ("contained in", PartOf),
    ("part of", PartOf),
    ("preceded by", PrecededBy),
    ("continuation of", PrecededBy),
    ("continues", PrecededBy),
    ("sequel to", PrecededBy),
    ("replacement of", PrecededBy),
    ("supersedes", PrecededBy),
    ("succeeded by", SucceededBy),
    ("continued by", SucceededBy),
    ("prequel to", SucceededBy),
    ("sequel", SucceededBy),
    ("replaced by", SucceededBy),
    ("superseded by", SucceededBy),
    ("supplement to", SupplementTo),
    ("appendix to", SupplementTo),
    ("supplemented by", HasSupplement),
    ("supplement", HasSupplement),
    ("appendix", HasSupplement),
    ("abridgement of", RelatedTo),
    ("abridged as", RelatedTo),
    ("summary of", RelatedTo),
    ("summarized as", RelatedTo),
    ("revision of", OtherEdition),
    ("revised as", OtherEdition),
    ("reprint of", OtherEdition),
    ("reprinted as", OtherEdition),
    ("reproduction of", OtherFormat),
    ("reproduced as", OtherFormat),
    ("print version", OtherFormat),
    ("online version", OtherFormat),
];
