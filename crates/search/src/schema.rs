//! The fields of the index, and the keys by which documents are matched exactly.

use tantivy::schema::{
    BytesOptions, FAST, Field, IndexRecordOption, NumericOptions, Schema, TextFieldIndexing, TextOptions,
};

use crate::analysis::{split, words};
use stemma_model::codes::Format;
use stemma_model::id::Id;
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::text::digest;

pub const TOKENIZER: &str = "analyzed";

/// A field that is searched word by word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TextField {
    /// The edition's main title and part.
    Title,
    /// Every title of the edition and its work, with its subtitle.
    Titles,
    Agent,
    Subject,
    Genre,
    Series,
    Responsibility,
    Publisher,
    Contents,
    /// Summaries, notes, places and the like.
    Description,
    /// The issuer and number of a recording or video.
    Label,
    /// The forms of an agent or subject, in the heading's own document.
    Heading,
    /// The stems of all of an edition's words, with those of the weightier fields repeated.
    Stems,
    /// The terms that [`crate::labels`] makes.
    Labels,
}

/// A column of numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NumericField {
    /// The work or heading that the document was made for.
    Owner,
    Edition,
    /// The hub, or the work if it has no hub.
    Hit,
    /// The hub, where only staff see it. The hit is then the work.
    SuppressedHub,
    /// The edition's year, or the first that its date allows.
    Year,
    /// How many later years the date allows too. Only an edition with no exact year has this.
    LaterYears,
    Pages,
    CitedBy,
    /// The part of the score that does not depend on the query.
    StaticRank,
    Digest,
    /// The [`Key`]s that facets count.
    Facets,
    /// The day on which the edition came into the catalog, counted from the start of the era.
    Added,
}

/// A column of sort keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SortField {
    WorkTitle,
    /// The titles of the edition and its work.
    Titles,
    Agents,
    Subjects,
    Series,
    /// Titles with their articles, and the other forms of headings.
    Completions,
    Dewey,
    Congress,
    OtherClasses,
    /// An agent's id, and then a role.
    Roles,
    /// A series' id, and then the edition's position in it.
    SeriesPositions,
    /// The work's first creator, and then its title.
    WorkAuthor,
}

// Each `ALL` lists the variants in the order of their declaration, which numbers the fields. The names are stored.

impl TextField {
    pub const ALL: &[Self] = &[
        Self::Title,
        Self::Titles,
        Self::Agent,
        Self::Subject,
        Self::Genre,
        Self::Series,
        Self::Responsibility,
        Self::Publisher,
        Self::Contents,
        Self::Description,
        Self::Label,
        Self::Heading,
        Self::Stems,
        Self::Labels,
    ];

    pub fn field(self) -> Field {
        Field::from_field_id(self as u32)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Title => "Text_Title",
            Self::Titles => "Text_Titles",
            Self::Agent => "Text_Agent",
            Self::Subject => "Text_Subject",
            Self::Genre => "Text_Genre",
            Self::Series => "Text_Series",
            Self::Responsibility => "Text_Responsibility",
            Self::Publisher => "Text_Publisher",
            Self::Contents => "Text_Contents",
            Self::Description => "Text_Description",
            Self::Label => "Text_Label",
            Self::Heading => "Text_Heading",
            Self::Stems => "Text_Stems",
            Self::Labels => "Text_Labels",
        }
    }
}

impl NumericField {
    pub const ALL: &[Self] = &[
        Self::Owner,
        Self::Edition,
        Self::Hit,
        Self::SuppressedHub,
        Self::Year,
        Self::LaterYears,
        Self::Pages,
        Self::CitedBy,
        Self::StaticRank,
        Self::Digest,
        Self::Facets,
        Self::Added,
    ];

    pub fn field(self) -> Field {
        Field::from_field_id((TextField::ALL.len() + self as usize) as u32)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Owner => "Number_Owner",
            Self::Edition => "Number_Edition",
            Self::Hit => "Number_Hit",
            Self::SuppressedHub => "Number_SuppressedHub",
            Self::Year => "Number_Year",
            Self::LaterYears => "Number_LaterYears",
            Self::Pages => "Number_Pages",
            Self::CitedBy => "Number_CitedBy",
            Self::StaticRank => "Number_Standing",
            Self::Digest => "Number_Digest",
            Self::Facets => "Number_Facets",
            Self::Added => "Number_Added",
        }
    }
}

impl SortField {
    pub const ALL: &[Self] = &[
        Self::WorkTitle,
        Self::Titles,
        Self::Agents,
        Self::Subjects,
        Self::Series,
        Self::Completions,
        Self::Dewey,
        Self::Congress,
        Self::OtherClasses,
        Self::Roles,
        Self::SeriesPositions,
        Self::WorkAuthor,
    ];

    pub fn field(self) -> Field {
        Field::from_field_id((TextField::ALL.len() + NumericField::ALL.len() + self as usize) as u32)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::WorkTitle => "Order_WorkTitle",
            Self::Titles => "Order_Titles",
            Self::Agents => "Order_Agents",
            Self::Subjects => "Order_Subjects",
            Self::Series => "Order_Series",
            Self::Completions => "Order_Completions",
            Self::Dewey => "Order_Dewey",
            Self::Congress => "Order_Congress",
            Self::OtherClasses => "Order_OtherClasses",
            Self::Roles => "Order_Roles",
            Self::SeriesPositions => "Order_Places",
            Self::WorkAuthor => "Order_WorkAuthor",
        }
    }
}

/// The field that holds a document's [`Key`]s.
pub const KEYS: Field =
    Field::from_field_id((TextField::ALL.len() + NumericField::ALL.len() + SortField::ALL.len()) as u32);

/// The field that holds a document's [`HeadingUse`]s.
pub const USES: Field = Field::from_field_id(KEYS.field_id() + 1);

pub fn schema() -> Schema {
    let mut schema = Schema::builder();
    for text in TextField::ALL {
        let detail = match text {
            TextField::Stems => IndexRecordOption::WithFreqs,
            TextField::Labels => IndexRecordOption::Basic,
            _ => IndexRecordOption::WithFreqsAndPositions,
        };
        let indexing = TextFieldIndexing::default().set_tokenizer(TOKENIZER).set_index_option(detail);
        let options = TextOptions::default().set_indexing_options(indexing);
        // Relevance feedback reads the stems of the best matches.
        schema.add_text_field(text.name(), if *text == TextField::Stems { options.set_stored() } else { options });
    }
    for number in NumericField::ALL {
        schema.add_u64_field(number.name(), FAST);
    }
    for order in SortField::ALL {
        schema.add_bytes_field(order.name(), FAST);
    }
    schema.add_u64_field("keys", NumericOptions::default().set_indexed());
    schema.add_bytes_field("uses", BytesOptions::default().set_indexed());
    schema.build()
}

/// What a [`Key`] says about a document. The variants' numbers are stored, so their order must not change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyKind {
    Owner,
    Language,
    Format,
    Agent,
    Publisher,
    Subject,
    Genre,
    Series,
    Online,
    Cites,
    CitedBy,
    Source,
    Identifier,
    /// An identifier that the edition has only as a canceled or invalid one.
    CanceledIdentifier,
    /// A report, publisher's or trade number, as letters and digits only.
    OtherNumber,
    ControlNumber,
    ExactTitle,
    /// A main title, ignoring its spacing and the word `and`.
    LooseTitle,
    /// Any other title, compared in the same way.
    VariantTitle,
    /// The whole name of a contributor or subject.
    Name,
    Surname,
    /// A part of a subject heading that is a topic or a place.
    SubjectPart,
    Period,
    Audience,
    /// The first digit of a Dewey number, or the first letter of a Library of Congress number.
    MainClass,
    Edition,
    Year,
    /// A title that has a word after a minus sign, which a query would exclude.
    SignedTitle,
}

impl KeyKind {
    pub const COUNT: usize = Self::SignedTitle as usize + 1;
}

/// A term that says that a document has the words of a heading: the heading's id, and then a digest of those words.
#[derive(Clone, Copy)]
pub struct HeadingUse(pub [u8; 12]);

impl HeadingUse {
    pub fn new(heading: Id, digest: i64) -> Self {
        let mut bytes = [0; 12];
        bytes[..6].copy_from_slice(&heading.number().to_be_bytes()[2..]);
        bytes[6..].copy_from_slice(&digest.to_be_bytes()[2..]);
        Self(bytes)
    }
}

/// An exact-match term, with a [`KeyKind`] in its top byte and a value in the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Key(pub u64);

const VALUE_BITS: u32 = 56;
const VALUE_MASK: u64 = (1 << VALUE_BITS) - 1;

impl Key {
    pub const ONLINE: Self = Self::new(KeyKind::Online, 0);

    const fn new(kind: KeyKind, value: u64) -> Self {
        Self((kind as u64) << VALUE_BITS | value & VALUE_MASK)
    }

    pub fn id(kind: KeyKind, id: Id) -> Self {
        Self::new(kind, id.number() as u64)
    }

    pub fn text(kind: KeyKind, text: &str) -> Self {
        Self::texts(kind, [text])
    }

    pub fn texts<const COUNT: usize>(kind: KeyKind, texts: [&str; COUNT]) -> Self {
        Self::new(kind, digest(texts) as u64)
    }

    /// Makes a language's key. The value is the code itself, so that a facet can read it back.
    pub fn language(code: &str) -> Self {
        Self::new(KeyKind::Language, code.bytes().take(7).fold(0, |value, letter| value << 8 | u64::from(letter)))
    }

    /// Makes the key of a facet value that is a text. Case, accents and punctuation are ignored.
    pub fn label(kind: KeyKind, text: &str) -> Self {
        Self::text(kind, &words(text))
    }

    pub fn main_class(initial: char) -> Self {
        Self::new(KeyKind::MainClass, initial.into())
    }

    pub fn year(year: i32) -> Self {
        Self::new(KeyKind::Year, year.cast_unsigned().into())
    }

    pub fn format(format: Format) -> Self {
        Self::new(KeyKind::Format, format as u64)
    }

    pub fn identifier(identifier: &Identifier) -> Self {
        match identifier.scheme {
            Scheme::Isbn | Scheme::Issn | Scheme::Doi | Scheme::Lccn | Scheme::Oclc => {
                Self::texts(KeyKind::Identifier, [identifier.scheme.name(), &identifier.value])
            }
            _ => Self::other_number(&identifier.value),
        }
    }

    /// Makes the extra key that an edition has for an identifier which is canceled or invalid.
    pub fn canceled_identifier(identifier: &Identifier) -> Self {
        Self::new(KeyKind::CanceledIdentifier, Self::identifier(identifier).0)
    }

    pub fn other_number(text: &str) -> Self {
        Self::loose(KeyKind::OtherNumber, split(&words(text)))
    }

    /// Makes a key for folded words that ignores their spacing and the word `and`.
    pub fn loose<'a>(kind: KeyKind, words: impl IntoIterator<Item = &'a str>) -> Self {
        let mut joined = String::with_capacity(128);
        joined.extend(words.into_iter().filter(|word| *word != "and"));
        Self::text(kind, &joined)
    }

    /// Makes the key of an exact title. A title that has only punctuation is keyed by that punctuation.
    pub fn exact_title(title: &str) -> Self {
        let folded = words(title);
        Self::text(KeyKind::ExactTitle, if folded.is_empty() { title.trim() } else { &folded })
    }

    /// Makes a key for the words of a name in any order, so that `Jane Austen` matches `Austen, Jane`.
    pub fn name(folded: &str) -> Self {
        let mut words: Vec<_> = split(folded).collect();
        words.sort_unstable();
        Self::text(KeyKind::Name, &words.join(" "))
    }

    pub fn is(self, kind: KeyKind) -> bool {
        self.0 >> VALUE_BITS == kind as u64
    }

    pub fn to_id(self) -> Option<Id> {
        Id::try_from((self.0 & VALUE_MASK) as i64).ok()
    }

    pub fn to_language(self) -> String {
        let letters: Vec<_> = (self.0 & VALUE_MASK).to_be_bytes().into_iter().filter(|letter| *letter != 0).collect();
        String::from_utf8_lossy(&letters).into_owned()
    }

    pub fn to_year(self) -> i32 {
        (self.0 as u32).cast_signed()
    }

    pub fn to_main_class(self) -> Option<char> {
        char::from_u32((self.0 & VALUE_MASK) as u32).map(|initial| initial.to_ascii_uppercase())
    }

    pub fn to_format(self) -> Option<Format> {
        Format::ALL.into_iter().find(|format| Self::format(*format) == self)
    }
}

/// Returns the prefix of the sort keys that belong to one agent or series.
pub fn id_prefix(id: Id) -> String {
    format!("{id} ")
}

/// Returns the key in [`SortField::Roles`] for an agent in a role.
pub fn role_key(agent: Id, role: &str) -> String {
    id_prefix(agent) + &role.to_lowercase()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_field_has_the_number_that_the_schema_gives_it() {
        let schema = schema();
        let texts = TextField::ALL.iter().map(|it| (it.name(), it.field()));
        let numbers = NumericField::ALL.iter().map(|it| (it.name(), it.field()));
        let orders = SortField::ALL.iter().map(|it| (it.name(), it.field()));
        for (name, field) in texts.chain(numbers).chain(orders).chain([("keys", KEYS), ("uses", USES)]) {
            assert_eq!(schema.get_field_name(field), name);
        }
    }
}
