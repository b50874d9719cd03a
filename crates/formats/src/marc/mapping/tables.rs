//! The tables that say which MARC 21 field goes where.
//!
//! A string such as `"abc"` lists subfield codes, and `b' '` is a blank indicator. A table of pairs gives a code and
//! then its meaning.

use stemma_model::codes::Format;
use stemma_model::description::{ClassScheme, LanguageUse, ProvisionKind};
use stemma_model::heading::SubjectKind;
use stemma_model::identifier::Scheme;
use stemma_model::link::RelationKind;
use stemma_model::title::TitleKind;

/// Returns the meaning of a code in a table of pairs.
pub fn lookup<Code: PartialEq + Copy, Meaning: Copy>(table: &[(Code, Meaning)], code: Code) -> Option<Meaning> {
    table.iter().find(|(listed, _)| *listed == code).map(|&(_, meaning)| meaning)
}

/// Fields that occur once in a record. An 880 for one of them belongs to it even if their occurrence numbers differ.
pub const NON_REPEATABLE: &[u16] = &[100, 110, 111, 130, 240, 245];

// Titles

#[derive(Clone, Copy)]
pub enum Indicator {
    First,
    Second,
}

pub struct TitleField {
    pub tag: u16,
    pub kind: TitleKind,
    /// The indicator that gives the number of nonfiling characters.
    pub nonfiling: Option<Indicator>,
}

/// The title fields. A record with no title proper takes the first title that it has, in this order.
pub const TITLES: &[TitleField] = &[
    TitleField { tag: 245, kind: TitleKind::Proper, nonfiling: Some(Indicator::Second) },
    TitleField { tag: 246, kind: TitleKind::Variant, nonfiling: None },
    TitleField { tag: 130, kind: TitleKind::Uniform, nonfiling: Some(Indicator::First) },
    TitleField { tag: 240, kind: TitleKind::Uniform, nonfiling: Some(Indicator::Second) },
    TitleField { tag: 243, kind: TitleKind::Uniform, nonfiling: Some(Indicator::Second) },
    TitleField { tag: 222, kind: TitleKind::Key, nonfiling: Some(Indicator::Second) },
    TitleField { tag: 242, kind: TitleKind::Translated, nonfiling: Some(Indicator::Second) },
    TitleField { tag: 210, kind: TitleKind::Abbreviated, nonfiling: None },
    TitleField { tag: 247, kind: TitleKind::Former, nonfiling: None },
    // An analytical 740 is read as a link instead.
    TitleField { tag: 740, kind: TitleKind::Variant, nonfiling: Some(Indicator::First) },
];

/// The second indicator of a 246.
pub const VARIANT_TITLES: &[(u8, TitleKind)] = &[
    (b'1', TitleKind::Parallel),
    (b'4', TitleKind::Cover),
    (b'6', TitleKind::Caption),
    (b'7', TitleKind::Running),
    (b'8', TitleKind::Spine),
];

/// The subfields of a uniform title that name the work.
pub const WORK_TITLE: &str = "atdgkmnpr";
/// The subfields that name the work, with those for its date, language, arrangement and version.
pub const WORK_TITLE_AND_VERSION: &str = "atdgkmnprflos";

// Names

pub struct NameField {
    /// The last two digits of the tag: 10 stands for 110, 610, 710 and 810.
    pub tag_ending: u16,
    pub name_subfields: &'static str,
    pub relator_subfields: &'static str,
}

/// The fields for personal, corporate, meeting and uncontrolled names.
pub const NAMES: &[NameField] = &[
    NameField { tag_ending: 00, name_subfields: "abcdqj", relator_subfields: "e4" },
    NameField { tag_ending: 10, name_subfields: "abcdgn", relator_subfields: "e4" },
    NameField { tag_ending: 11, name_subfields: "acdegnq", relator_subfields: "j4" },
    NameField { tag_ending: 20, name_subfields: "a", relator_subfields: "e4" },
];

pub struct AuthorityFile {
    /// The source code in parentheses at the start of a `$0`.
    pub code: &'static str,
    /// The URI to which a record's number is appended.
    pub base_uri: &'static str,
}

pub const AUTHORITY_FILES: &[AuthorityFile] = &[
    AuthorityFile { code: "DE-588", base_uri: "http://d-nb.info/gnd/" },
    AuthorityFile { code: "DNLM", base_uri: "http://id.nlm.nih.gov/mesh/" },
    AuthorityFile { code: "isni", base_uri: "http://isni.org/isni/" },
    AuthorityFile { code: "orcid", base_uri: "http://orcid.org/" },
    AuthorityFile { code: "viaf", base_uri: "http://viaf.org/viaf/" },
];

pub struct LcAuthorityFile {
    pub lccn_prefixes: &'static [&'static str],
    /// The file's name in its URIs at id.loc.gov.
    pub name: &'static str,
}

/// The authority files of the Library of Congress.
pub const LC_AUTHORITY_FILES: &[LcAuthorityFile] = &[
    LcAuthorityFile { lccn_prefixes: &["n", "nb", "no", "nr", "ns"], name: "names" },
    LcAuthorityFile { lccn_prefixes: &["sh"], name: "subjects" },
    LcAuthorityFile { lccn_prefixes: &["sj"], name: "childrensSubjects" },
    LcAuthorityFile { lccn_prefixes: &["gf"], name: "genreForms" },
];

// Subjects and class numbers

pub struct SubjectField {
    pub tag: u16,
    pub kind: SubjectKind,
    /// The subfields of the main term, which comes before the subdivisions.
    pub subfields: &'static str,
}

/// The subject fields. Fields 600 to 630 are not listed, since they are read as names and titles.
pub const SUBJECTS: &[SubjectField] = &[
    SubjectField { tag: 647, kind: SubjectKind::Event, subfields: "acdg" },
    SubjectField { tag: 648, kind: SubjectKind::Period, subfields: "a" },
    SubjectField { tag: 650, kind: SubjectKind::Topic, subfields: "abcdg" },
    SubjectField { tag: 651, kind: SubjectKind::Place, subfields: "ag" },
    SubjectField { tag: 654, kind: SubjectKind::Topic, subfields: "ab" },
    SubjectField { tag: 656, kind: SubjectKind::Topic, subfields: "a" },
    SubjectField { tag: 657, kind: SubjectKind::Topic, subfields: "a" },
    SubjectField { tag: 658, kind: SubjectKind::Topic, subfields: "ab" },
    SubjectField { tag: 688, kind: SubjectKind::Topic, subfields: "ag" },
    SubjectField { tag: 690, kind: SubjectKind::Topic, subfields: "ab" },
    SubjectField { tag: 691, kind: SubjectKind::Place, subfields: "ab" },
];

/// The subfields of the form, general, chronological and geographic subdivisions.
pub const SUBDIVISIONS: &str = "vxyz";

/// The second indicator of a subject. With 7, `$2` names the thesaurus.
pub const THESAURI: &[(u8, &str)] =
    &[(b'0', "lcsh"), (b'1', "lcshac"), (b'2', "mesh"), (b'3', "nal"), (b'5', "cash"), (b'6', "rvm")];

/// The second indicator of a 653. With 6 it is a genre, and with any other a topic.
pub const INDEX_TERM_TYPES: &[(u8, SubjectKind)] = &[
    (b'1', SubjectKind::Person),
    (b'2', SubjectKind::Organization),
    (b'3', SubjectKind::Event),
    (b'4', SubjectKind::Period),
    (b'5', SubjectKind::Place),
];

pub struct ClassNumberField {
    pub tag: u16,
    pub scheme: ClassScheme,
}

pub const CLASS_NUMBERS: &[ClassNumberField] = &[
    ClassNumberField { tag: 050, scheme: ClassScheme::Lcc },
    ClassNumberField { tag: 055, scheme: ClassScheme::Lcc },
    ClassNumberField { tag: 060, scheme: ClassScheme::Nlm },
    ClassNumberField { tag: 080, scheme: ClassScheme::Udc },
    ClassNumberField { tag: 082, scheme: ClassScheme::Ddc },
    ClassNumberField { tag: 083, scheme: ClassScheme::Ddc },
    ClassNumberField { tag: 084, scheme: ClassScheme::Other },
    // An 086 holds a SuDoc number only if its first indicator is 0.
    ClassNumberField { tag: 086, scheme: ClassScheme::Sudoc },
    ClassNumberField { tag: 090, scheme: ClassScheme::Lcc },
    ClassNumberField { tag: 092, scheme: ClassScheme::Ddc },
    ClassNumberField { tag: 096, scheme: ClassScheme::Nlm },
];

// Identifiers

#[derive(Clone, Copy)]
pub struct IdentifierField {
    pub tag: u16,
    pub scheme: Scheme,
    /// The subfields that hold valid numbers.
    pub valid: &'static str,
    /// The subfields that hold canceled or invalid numbers.
    pub canceled: &'static str,
}

pub const IDENTIFIERS: &[IdentifierField] = &[
    IdentifierField { tag: 010, scheme: Scheme::Lccn, valid: "a", canceled: "z" },
    IdentifierField { tag: 019, scheme: Scheme::Oclc, valid: "", canceled: "a" },
    IdentifierField { tag: 020, scheme: Scheme::Isbn, valid: "a", canceled: "z" },
    IdentifierField { tag: 022, scheme: Scheme::Issn, valid: "a", canceled: "yz" },
    IdentifierField { tag: 027, scheme: Scheme::ReportNumber, valid: "a", canceled: "z" },
    IdentifierField { tag: 028, scheme: Scheme::PublisherNumber, valid: "a", canceled: "" },
    IdentifierField { tag: 088, scheme: Scheme::ReportNumber, valid: "a", canceled: "z" },
];

/// The first indicator of a 024. With 7, `$2` names the scheme.
pub const OTHER_IDENTIFIERS: &[(u8, Scheme)] = &[(b'1', Scheme::Upc), (b'2', Scheme::Ismn), (b'3', Scheme::Ean)];

/// The subfields of a link or series that hold a number of the other work.
pub const LINK_IDENTIFIERS: &[(char, Scheme)] = &[('x', Scheme::Issn), ('z', Scheme::Isbn), ('o', Scheme::Doi)];

// Publication and form

/// The second indicator of a 264. With 4, it is a copyright date.
pub const PROVISIONS: &[(u8, ProvisionKind)] = &[
    (b'0', ProvisionKind::Production),
    (b'1', ProvisionKind::Publication),
    (b'2', ProvisionKind::Distribution),
    (b'3', ProvisionKind::Manufacture),
];

pub struct PlaceField {
    pub tag: u16,
    pub subfields: &'static str,
}

/// The fields that name where a work was made.
pub const ORIGIN_PLACES: &[PlaceField] =
    &[PlaceField { tag: 257, subfields: "a" }, PlaceField { tag: 370, subfields: "g" }];

/// What a code in the leader or the 008 implies about the resource.
pub struct MaterialType {
    pub code: u8,
    /// The code of the RDA content type, for a record with no 336.
    pub content_type: &'static str,
    pub format: Format,
}

/// The type of record, leader/06. A code that is not listed means text.
pub const RECORD_TYPES: &[MaterialType] = &[
    MaterialType { code: b'c', content_type: "ntm", format: Format::Score },
    MaterialType { code: b'd', content_type: "ntm", format: Format::Score },
    MaterialType { code: b'e', content_type: "cri", format: Format::Map },
    MaterialType { code: b'f', content_type: "cri", format: Format::Map },
    MaterialType { code: b'g', content_type: "tdi", format: Format::Video },
    MaterialType { code: b'i', content_type: "spw", format: Format::Audiobook },
    MaterialType { code: b'j', content_type: "prm", format: Format::Music },
    MaterialType { code: b'k', content_type: "sti", format: Format::Image },
    MaterialType { code: b'm', content_type: "cop", format: Format::Software },
    MaterialType { code: b'o', content_type: "xxx", format: Format::Object },
    MaterialType { code: b'p', content_type: "txt", format: Format::Manuscript },
    MaterialType { code: b'r', content_type: "tdf", format: Format::Object },
];

/// The type of computer file, 008/26. A code that is not listed means software.
pub const COMPUTER_FILES: &[MaterialType] = &[
    MaterialType { code: b'a', content_type: "cod", format: Format::Dataset },
    MaterialType { code: b'c', content_type: "sti", format: Format::Image },
    MaterialType { code: b'd', content_type: "txt", format: Format::Ebook },
    MaterialType { code: b'e', content_type: "cod", format: Format::Dataset },
    MaterialType { code: b'j', content_type: "txt", format: Format::Website },
];

/// The types of visual material (008/33) that are projected but do not move: filmstrips, slides and transparencies.
pub const STILL_PROJECTIONS: &[u8] = b"fst";

// Languages

/// The subfields of a 041 for languages that only the edition has.
pub const EXTRA_LANGUAGES: &[(char, LanguageUse)] = &[
    ('b', LanguageUse::Summary),
    ('e', LanguageUse::Libretto),
    ('f', LanguageUse::Contents),
    ('g', LanguageUse::AccompanyingMaterial),
    ('j', LanguageUse::Subtitles),
    ('p', LanguageUse::Captions),
    ('q', LanguageUse::AudioDescription),
];

// Notes

/// When a note is shown to the public.
#[derive(Clone, Copy)]
pub enum Shown {
    Always,
    /// A first indicator of 0 makes the note private.
    UnlessPrivate,
    /// Only a first indicator of 1 makes the note public, since such notes hold prices and donors' addresses.
    IfPublic,
}

pub struct NoteField {
    pub tag: u16,
    /// The label that a reader sees. It is empty for a general note.
    pub label: &'static str,
    /// The subfields that may be shown.
    pub subfields: &'static str,
    pub shown: Shown,
}

pub const NOTES: &[NoteField] = &[
    NoteField { tag: 254, label: "Musical presentation", subfields: "a", shown: Shown::Always },
    NoteField { tag: 255, label: "Scale and coordinates", subfields: "abcdefg", shown: Shown::Always },
    NoteField { tag: 256, label: "File characteristics", subfields: "a", shown: Shown::Always },
    NoteField { tag: 321, label: "Former frequency", subfields: "ab", shown: Shown::Always },
    NoteField { tag: 340, label: "Physical medium", subfields: "3abcde", shown: Shown::Always },
    NoteField { tag: 351, label: "Arrangement", subfields: "3abc", shown: Shown::Always },
    NoteField { tag: 362, label: "Numbering", subfields: "az", shown: Shown::Always },
    NoteField { tag: 382, label: "Medium of performance", subfields: "abdpv", shown: Shown::Always },
    NoteField { tag: 500, label: "", subfields: "3a", shown: Shown::Always },
    NoteField { tag: 501, label: "Issued with", subfields: "a", shown: Shown::Always },
    NoteField { tag: 504, label: "Bibliography", subfields: "a", shown: Shown::Always },
    NoteField { tag: 506, label: "Access", subfields: "3abcdefu", shown: Shown::Always },
    NoteField { tag: 507, label: "Scale", subfields: "ab", shown: Shown::Always },
    NoteField { tag: 508, label: "Credits", subfields: "a", shown: Shown::Always },
    NoteField { tag: 510, label: "Cited or indexed in", subfields: "3abcx", shown: Shown::Always },
    NoteField { tag: 511, label: "Performers", subfields: "a", shown: Shown::Always },
    NoteField { tag: 513, label: "Type of report", subfields: "ab", shown: Shown::Always },
    NoteField { tag: 514, label: "Data quality", subfields: "abdefgijmz", shown: Shown::Always },
    NoteField { tag: 515, label: "Numbering", subfields: "a", shown: Shown::Always },
    NoteField { tag: 516, label: "Type of file", subfields: "a", shown: Shown::Always },
    NoteField { tag: 518, label: "Date and place of event", subfields: "3aodp", shown: Shown::Always },
    NoteField { tag: 522, label: "Geographic coverage", subfields: "a", shown: Shown::Always },
    NoteField { tag: 524, label: "Cite as", subfields: "3a", shown: Shown::Always },
    NoteField { tag: 525, label: "Supplement", subfields: "a", shown: Shown::Always },
    NoteField { tag: 526, label: "Study program", subfields: "iabcdz", shown: Shown::Always },
    NoteField { tag: 530, label: "Other formats", subfields: "3abcdu", shown: Shown::Always },
    NoteField { tag: 532, label: "Accessibility", subfields: "3a", shown: Shown::Always },
    NoteField { tag: 533, label: "Reproduction", subfields: "3abcdefmn", shown: Shown::Always },
    NoteField { tag: 534, label: "Original version", subfields: "3pabcefklmntxz", shown: Shown::Always },
    NoteField { tag: 535, label: "Location of originals", subfields: "3abc", shown: Shown::Always },
    NoteField { tag: 536, label: "Funding", subfields: "abcdefgh", shown: Shown::Always },
    NoteField { tag: 538, label: "System details", subfields: "3aiu", shown: Shown::Always },
    NoteField { tag: 540, label: "Terms of use", subfields: "3abcdfu", shown: Shown::Always },
    NoteField { tag: 541, label: "Source of acquisition", subfields: "3acd", shown: Shown::IfPublic },
    NoteField { tag: 542, label: "Copyright", subfields: "3acdfglnu", shown: Shown::UnlessPrivate },
    NoteField { tag: 544, label: "Related materials", subfields: "3adn", shown: Shown::Always },
    NoteField { tag: 545, label: "Biography or history", subfields: "abu", shown: Shown::Always },
    NoteField { tag: 546, label: "Language", subfields: "3ab", shown: Shown::Always },
    NoteField { tag: 547, label: "Former titles", subfields: "a", shown: Shown::Always },
    NoteField { tag: 550, label: "Issuing body", subfields: "a", shown: Shown::Always },
    NoteField { tag: 555, label: "Indexes and finding aids", subfields: "3abcdu", shown: Shown::Always },
    NoteField { tag: 556, label: "Documentation", subfields: "a", shown: Shown::Always },
    NoteField { tag: 561, label: "Provenance", subfields: "3a", shown: Shown::UnlessPrivate },
    NoteField { tag: 562, label: "Copy and version", subfields: "3abcde", shown: Shown::Always },
    NoteField { tag: 563, label: "Binding", subfields: "3a", shown: Shown::Always },
    NoteField { tag: 567, label: "Methodology", subfields: "ab", shown: Shown::Always },
    NoteField { tag: 580, label: "Related works", subfields: "a", shown: Shown::Always },
    NoteField { tag: 581, label: "Publications about it", subfields: "3a", shown: Shown::Always },
    NoteField { tag: 583, label: "Action", subfields: "3aclz", shown: Shown::IfPublic },
    NoteField { tag: 585, label: "Exhibitions", subfields: "3a", shown: Shown::Always },
    NoteField { tag: 586, label: "Awards", subfields: "3a", shown: Shown::Always },
    NoteField { tag: 588, label: "Source of description", subfields: "a", shown: Shown::Always },
    // The other 59X fields are for staff in most systems.
    NoteField { tag: 590, label: "Local note", subfields: "3a", shown: Shown::UnlessPrivate },
    NoteField { tag: 752, label: "Place", subfields: "abcdfgh", shown: Shown::Always },
];

/// The first indicator of a 521, where it says what the text means.
pub const AUDIENCE_LEVELS: &[(u8, &str)] = &[(b'0', "Reading grade"), (b'1', "Interest age"), (b'2', "Interest grade")];

/// The target audience, 008/22.
pub const AUDIENCES: &[(u8, &str)] = &[
    (b'a', "Preschool"),
    (b'b', "Primary"),
    (b'c', "Pre-adolescent"),
    (b'd', "Adolescent"),
    (b'e', "Adult"),
    (b'f', "Specialized"),
    (b'g', "General"),
    (b'j', "Juvenile"),
];

// Links

pub struct LinkingEntryField {
    pub tag: u16,
    pub relation: RelationKind,
    /// Whether the relationship information in `$i` may replace `relation`.
    pub subfield_i_overrides: bool,
}

/// The linking entry fields. A 760 is not listed, since it is read with the series.
pub const LINKING_ENTRIES: &[LinkingEntryField] = &[
    LinkingEntryField { tag: 762, relation: RelationKind::SeriesOf, subfield_i_overrides: false },
    LinkingEntryField { tag: 765, relation: RelationKind::TranslationOf, subfield_i_overrides: false },
    LinkingEntryField { tag: 767, relation: RelationKind::TranslatedAs, subfield_i_overrides: false },
    LinkingEntryField { tag: 770, relation: RelationKind::HasSupplement, subfield_i_overrides: false },
    LinkingEntryField { tag: 772, relation: RelationKind::SupplementTo, subfield_i_overrides: false },
    LinkingEntryField { tag: 773, relation: RelationKind::PartOf, subfield_i_overrides: false },
    LinkingEntryField { tag: 774, relation: RelationKind::HasPart, subfield_i_overrides: false },
    LinkingEntryField { tag: 775, relation: RelationKind::OtherEdition, subfield_i_overrides: true },
    LinkingEntryField { tag: 776, relation: RelationKind::OtherFormat, subfield_i_overrides: false },
    LinkingEntryField { tag: 777, relation: RelationKind::RelatedTo, subfield_i_overrides: true },
    LinkingEntryField { tag: 780, relation: RelationKind::PrecededBy, subfield_i_overrides: false },
    LinkingEntryField { tag: 785, relation: RelationKind::SucceededBy, subfield_i_overrides: false },
    LinkingEntryField { tag: 786, relation: RelationKind::RelatedTo, subfield_i_overrides: true },
    LinkingEntryField { tag: 787, relation: RelationKind::RelatedTo, subfield_i_overrides: true },
];

pub struct DisplayConstant {
    pub tag: u16,
    pub ind2: u8,
    pub text: &'static str,
}

/// The words that introduce a linking entry which has no `$i`.
pub const DISPLAY_CONSTANTS: &[DisplayConstant] = &[
    DisplayConstant { tag: 777, ind2: b' ', text: "Issued with" },
    DisplayConstant { tag: 780, ind2: b'0', text: "Continues" },
    DisplayConstant { tag: 780, ind2: b'1', text: "Continues in part" },
    DisplayConstant { tag: 780, ind2: b'2', text: "Supersedes" },
    DisplayConstant { tag: 780, ind2: b'3', text: "Supersedes in part" },
    DisplayConstant { tag: 780, ind2: b'4', text: "Formed by the union of" },
    DisplayConstant { tag: 780, ind2: b'5', text: "Absorbed" },
    DisplayConstant { tag: 780, ind2: b'6', text: "Absorbed in part" },
    DisplayConstant { tag: 780, ind2: b'7', text: "Separated from" },
    DisplayConstant { tag: 785, ind2: b'0', text: "Continued by" },
    DisplayConstant { tag: 785, ind2: b'1', text: "Continued in part by" },
    DisplayConstant { tag: 785, ind2: b'2', text: "Superseded by" },
    DisplayConstant { tag: 785, ind2: b'3', text: "Superseded in part by" },
    DisplayConstant { tag: 785, ind2: b'4', text: "Absorbed by" },
    DisplayConstant { tag: 785, ind2: b'5', text: "Absorbed in part by" },
    DisplayConstant { tag: 785, ind2: b'6', text: "Split into" },
    DisplayConstant { tag: 785, ind2: b'7', text: "Merged to form" },
    DisplayConstant { tag: 785, ind2: b'8', text: "Changed back to" },
    DisplayConstant { tag: 786, ind2: b' ', text: "Data source" },
];
