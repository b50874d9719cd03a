//! Which MARC 21 field goes where. A string of letters lists subfield codes, and `b' '` is a blank indicator.

use stemma_model::codes::Format;
use stemma_model::description::{ClassScheme, LanguageUse, ProvisionKind};
use stemma_model::heading::SubjectKind;
use stemma_model::identifier::Scheme;
use stemma_model::link::RelationKind;
use stemma_model::title::TitleKind;

/// An 880 for one of these belongs to it even if their occurrence numbers differ.
pub const ONE_IN_A_RECORD: &[u16] = &[100, 110, 111, 130, 240, 245];

// Titles

/// The kind of title, and the indicator (1 or 2) that counts its non-filing characters.
///
/// A record with no title proper takes the first title that it has, in this order.
pub const TITLES: &[(u16, (TitleKind, Option<usize>))] = &[
    (245, (TitleKind::Proper, Some(2))),
    (246, (TitleKind::Variant, None)),
    (130, (TitleKind::Uniform, Some(1))),
    (240, (TitleKind::Uniform, Some(2))),
    (243, (TitleKind::Uniform, Some(2))),
    (222, (TitleKind::Key, Some(2))),
    (242, (TitleKind::Translated, Some(2))),
    (210, (TitleKind::Abbreviated, None)),
    (247, (TitleKind::Former, None)),
    // Unless it is analytical, which makes it a link.
    (740, (TitleKind::Variant, Some(1))),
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
/// With its date, language, arrangement and version.
pub const WORK_TITLE_AND_VERSION: &str = "atdgkmnprflos";

// Names

/// By the last two digits of the tag: the subfields of the name, and those of its roles.
pub const NAMES: &[(u16, (&str, &str))] =
    &[(00, ("abcdqj", "e4")), (10, ("abcdgn", "e4")), (11, ("acdegnq", "j4")), (20, ("a", "e4"))];

/// The organization code in a `$0`, and the URI that its numbers follow.
pub const AUTHORITY_FILES: &[(&str, &str)] = &[
    ("DE-588", "http://d-nb.info/gnd/"),
    ("DNLM", "http://id.nlm.nih.gov/mesh/"),
    ("isni", "http://isni.org/isni/"),
    ("orcid", "http://orcid.org/"),
    ("viaf", "http://viaf.org/viaf/"),
];

/// The prefixes of Library of Congress authority numbers, and the file that they are in.
pub const LC_AUTHORITY_FILES: &[(&[&str], &str)] = &[
    (&["n", "nb", "no", "nr", "ns"], "names"),
    (&["sh"], "subjects"),
    (&["sj"], "childrensSubjects"),
    (&["gf"], "genreForms"),
];

// Subjects and class numbers

/// The kind of subject, and the subfields before its subdivisions. 600 to 630 are read as names and titles.
pub const SUBJECTS: &[(u16, (SubjectKind, &str))] = &[
    (647, (SubjectKind::Event, "acdg")),
    (648, (SubjectKind::Period, "a")),
    (650, (SubjectKind::Topic, "abcdg")),
    (651, (SubjectKind::Place, "ag")),
    (654, (SubjectKind::Topic, "ab")),
    (656, (SubjectKind::Topic, "a")),
    (657, (SubjectKind::Topic, "a")),
    (658, (SubjectKind::Topic, "ab")),
    (688, (SubjectKind::Topic, "ag")),
    (690, (SubjectKind::Topic, "ab")),
    (691, (SubjectKind::Place, "ab")),
];

pub const SUBDIVISIONS: &str = "vxyz";

/// The second indicator of a subject. With 7, `$2` names the thesaurus.
pub const THESAURI: &[(u8, &str)] =
    &[(b'0', "lcsh"), (b'1', "lcshac"), (b'2', "mesh"), (b'3', "nal"), (b'5', "cash"), (b'6', "rvm")];

/// The second indicator of a 653. With 6 it is a genre, and with any other a topic.
pub const KEYWORDS: &[(u8, SubjectKind)] = &[
    (b'1', SubjectKind::Person),
    (b'2', SubjectKind::Organization),
    (b'3', SubjectKind::Event),
    (b'4', SubjectKind::Period),
    (b'5', SubjectKind::Place),
];

pub const CLASS_NUMBERS: &[(u16, ClassScheme)] = &[
    (050, ClassScheme::Lcc),
    (055, ClassScheme::Lcc),
    (060, ClassScheme::Nlm),
    (080, ClassScheme::Udc),
    (082, ClassScheme::Ddc),
    (083, ClassScheme::Ddc),
    (084, ClassScheme::Other),
    // If its first indicator is 0.
    (086, ClassScheme::Sudoc),
    (090, ClassScheme::Lcc),
    (092, ClassScheme::Ddc),
    (096, ClassScheme::Nlm),
];

// Identifiers

/// The scheme, the subfields of its valid numbers, and those of cancelled or wrong ones.
pub const IDENTIFIERS: &[(u16, (Scheme, &str, &str))] = &[
    (010, (Scheme::Lccn, "a", "z")),
    (019, (Scheme::Oclc, "", "a")),
    (020, (Scheme::Isbn, "a", "z")),
    (022, (Scheme::Issn, "a", "yz")),
    (027, (Scheme::ReportNumber, "a", "z")),
    (028, (Scheme::PublisherNumber, "a", "")),
    (088, (Scheme::ReportNumber, "a", "z")),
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

/// The subfields that name where a work was made.
pub const ORIGIN_PLACES: &[(u16, &str)] = &[(257, "a"), (370, "g")];

/// Leader/06: the content type of a record with no 336, and the format of all but text.
pub const RECORD_TYPES: &[(u8, (&str, Format))] = &[
    (b'c', ("ntm", Format::Score)),
    (b'd', ("ntm", Format::Score)),
    (b'e', ("cri", Format::Map)),
    (b'f', ("cri", Format::Map)),
    (b'g', ("tdi", Format::Video)),
    (b'i', ("spw", Format::Audiobook)),
    (b'j', ("prm", Format::Music)),
    (b'k', ("sti", Format::Image)),
    (b'm', ("cop", Format::Software)),
    (b'o', ("xxx", Format::Object)),
    (b'p', ("txt", Format::Manuscript)),
    (b'r', ("tdf", Format::Object)),
];

/// 008/26 of a computer file, where it is not software.
pub const COMPUTER_FILES: &[(u8, (&str, Format))] = &[
    (b'a', ("cod", Format::Dataset)),
    (b'c', ("sti", Format::Image)),
    (b'd', ("txt", Format::Ebook)),
    (b'e', ("cod", Format::Dataset)),
    (b'j', ("txt", Format::Website)),
];

/// 008/33 of a projected medium that does not move: filmstrips, slides and transparencies.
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

#[derive(Clone, Copy)]
pub enum Shown {
    Always,
    /// A first indicator of 0 makes the note private.
    UnlessPrivate,
    /// Such notes hold prices and donors' addresses, so only a first indicator of 1 shows them.
    IfPublic,
}

/// The kind of note (none for a general one), its public subfields, and when it is shown.
pub const NOTES: &[(u16, (&str, &str, Shown))] = &[
    (254, ("Musical presentation", "a", Shown::Always)),
    (255, ("Scale and coordinates", "abcdefg", Shown::Always)),
    (256, ("File characteristics", "a", Shown::Always)),
    (321, ("Former frequency", "ab", Shown::Always)),
    (340, ("Physical medium", "3abcde", Shown::Always)),
    (351, ("Arrangement", "3abc", Shown::Always)),
    (362, ("Numbering", "az", Shown::Always)),
    (382, ("Medium of performance", "abdpv", Shown::Always)),
    (500, ("", "3a", Shown::Always)),
    (501, ("Issued with", "a", Shown::Always)),
    (504, ("Bibliography", "a", Shown::Always)),
    (506, ("Access", "3abcdefu", Shown::Always)),
    (507, ("Scale", "ab", Shown::Always)),
    (508, ("Credits", "a", Shown::Always)),
    (510, ("Cited or indexed in", "3abcx", Shown::Always)),
    (511, ("Performers", "a", Shown::Always)),
    (513, ("Type of report", "ab", Shown::Always)),
    (514, ("Data quality", "abdefgijmz", Shown::Always)),
    (515, ("Numbering", "a", Shown::Always)),
    (516, ("Type of file", "a", Shown::Always)),
    (518, ("Date and place of event", "3aodp", Shown::Always)),
    (522, ("Geographic coverage", "a", Shown::Always)),
    (524, ("Cite as", "3a", Shown::Always)),
    (525, ("Supplement", "a", Shown::Always)),
    (526, ("Study program", "iabcdz", Shown::Always)),
    (530, ("Other formats", "3abcdu", Shown::Always)),
    (532, ("Accessibility", "3a", Shown::Always)),
    (533, ("Reproduction", "3abcdefmn", Shown::Always)),
    (534, ("Original version", "3pabcefklmntxz", Shown::Always)),
    (535, ("Location of originals", "3abc", Shown::Always)),
    (536, ("Funding", "abcdefgh", Shown::Always)),
    (538, ("System details", "3aiu", Shown::Always)),
    (540, ("Terms of use", "3abcdfu", Shown::Always)),
    (541, ("Source of acquisition", "3acd", Shown::IfPublic)),
    (542, ("Copyright", "3acdfglnu", Shown::UnlessPrivate)),
    (544, ("Related materials", "3adn", Shown::Always)),
    (545, ("Biography or history", "abu", Shown::Always)),
    (546, ("Language", "3ab", Shown::Always)),
    (547, ("Former titles", "a", Shown::Always)),
    (550, ("Issuing body", "a", Shown::Always)),
    (555, ("Indexes and finding aids", "3abcdu", Shown::Always)),
    (556, ("Documentation", "a", Shown::Always)),
    (561, ("Provenance", "3a", Shown::UnlessPrivate)),
    (562, ("Copy and version", "3abcde", Shown::Always)),
    (563, ("Binding", "3a", Shown::Always)),
    (567, ("Methodology", "ab", Shown::Always)),
    (580, ("Related works", "a", Shown::Always)),
    (581, ("Publications about it", "3a", Shown::Always)),
    (583, ("Action", "3aclz", Shown::IfPublic)),
    (585, ("Exhibitions", "3a", Shown::Always)),
    (586, ("Awards", "3a", Shown::Always)),
    (588, ("Source of description", "a", Shown::Always)),
    // The other 59X fields are for staff in most systems.
    (590, ("Local note", "3a", Shown::UnlessPrivate)),
    (752, ("Place", "abcdfgh", Shown::Always)),
];

/// The first indicator of a 521, where it says what the text means.
pub const AUDIENCE_LEVELS: &[(u8, &str)] = &[(b'0', "Reading grade"), (b'1', "Interest age"), (b'2', "Interest grade")];

/// 008/22.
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

/// The relation, and whether the words of `$i` may state another. A 760 is read with the series.
pub const LINKS: &[(u16, (RelationKind, bool))] = &[
    (762, (RelationKind::SeriesOf, false)),
    (765, (RelationKind::TranslationOf, false)),
    (767, (RelationKind::TranslatedAs, false)),
    (770, (RelationKind::HasSupplement, false)),
    (772, (RelationKind::SupplementTo, false)),
    (773, (RelationKind::PartOf, false)),
    (774, (RelationKind::HasPart, false)),
    (775, (RelationKind::OtherEdition, true)),
    (776, (RelationKind::OtherFormat, false)),
    (777, (RelationKind::RelatedTo, true)),
    (780, (RelationKind::PrecededBy, false)),
    (785, (RelationKind::SucceededBy, false)),
    (786, (RelationKind::RelatedTo, true)),
    (787, (RelationKind::RelatedTo, true)),
];

/// What the tag and second indicator of a link say, where it has no `$i`.
pub const LINK_DESIGNATIONS: &[((u16, u8), &str)] = &[
    ((777, b' '), "Issued with"),
    ((780, b'0'), "Continues"),
    ((780, b'1'), "Continues in part"),
    ((780, b'2'), "Supersedes"),
    ((780, b'3'), "Supersedes in part"),
    ((780, b'4'), "Formed by the union of"),
    ((780, b'5'), "Absorbed"),
    ((780, b'6'), "Absorbed in part"),
    ((780, b'7'), "Separated from"),
    ((785, b'0'), "Continued by"),
    ((785, b'1'), "Continued in part by"),
    ((785, b'2'), "Superseded by"),
    ((785, b'3'), "Superseded in part by"),
    ((785, b'4'), "Absorbed by"),
    ((785, b'5'), "Absorbed in part by"),
    ((785, b'6'), "Split into"),
    ((785, b'7'), "Merged to form"),
    ((785, b'8'), "Changed back to"),
    ((786, b' '), "Data source"),
];
