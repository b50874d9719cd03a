//! The fields of the index, and the keys by which documents are found whole.

use tantivy::schema::{FAST, Field, IndexRecordOption, NumericOptions, Schema, TextFieldIndexing, TextOptions};

use crate::analysis::{split, words};
use stemma_model::codes::Format;
use stemma_model::id::Id;
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::text::digest;

pub const TOKENIZER: &str = "analyzed";

/// Declares some fields of one type, numbered from `$first` in the order in which [`schema`] adds them.
macro_rules! fields {
    ($(#[$about:meta])* $group:ident from $first:expr => { $($(#[$doc:meta])* $name:ident),* $(,)? }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $group { $($(#[$doc])* $name),* }

        impl $group {
            pub(crate) const ALL: &[Self] = &[$(Self::$name),*];

            pub(crate) fn field(self) -> Field {
                Field::from_field_id(($first + self as usize) as u32)
            }

            pub(crate) fn name(self) -> &'static str {
                [$(concat!(stringify!($group), "_", stringify!($name))),*][self as usize]
            }
        }
    };
}

fields! {
    /// What is searched word by word.
    Text from 0 => {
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
        /// Who issued a recording or a video, and under what number.
        Label,
        /// The forms of an agent or subject, in the heading's own document.
        Heading,
    }
}

fields! {
    /// Columns of numbers.
    Number from Text::ALL.len() => {
        /// The work or heading that the document was made for.
        Owner,
        Edition,
        /// The hub, or the work if it has none.
        Hit,
        Year,
        Pages,
        CitedBy,
        /// How far the edition is preferred among equal matches.
        Standing,
        Digest,
        /// The [`Key`]s that are counted.
        Facets,
    }
}

fields! {
    /// Columns of sort keys.
    Order from Text::ALL.len() + Number::ALL.len() => {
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
        /// An agent's id, then a role.
        Roles,
        /// A series' id, then the edition's place in it.
        Places,
    }
}

pub const KEYS: Field = Field::from_field_id((Text::ALL.len() + Number::ALL.len() + Order::ALL.len()) as u32);

pub fn schema() -> Schema {
    let mut schema = Schema::builder();
    let positions = IndexRecordOption::WithFreqsAndPositions;
    let indexing = TextFieldIndexing::default().set_tokenizer(TOKENIZER).set_index_option(positions);
    for text in Text::ALL {
        schema.add_text_field(text.name(), TextOptions::default().set_indexing_options(indexing.clone()));
    }
    for number in Number::ALL {
        schema.add_u64_field(number.name(), FAST);
    }
    for order in Order::ALL {
        schema.add_bytes_field(order.name(), FAST);
    }
    schema.add_u64_field("keys", NumericOptions::default().set_indexed());
    schema.build()
}

/// What a [`Key`] says about a document. The numbers are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tag {
    Owner,
    Language,
    Format,
    Agent,
    Publisher,
    Subject,
    Genre,
    Series,
    /// The document has the words of this heading, in whatever field.
    Names,
    Online,
    Cites,
    CitedBy,
    Source,
    Role,
    Identifier,
    /// A report, publisher's or trade number, as letters and digits only.
    OtherNumber,
    ControlNumber,
    ExactTitle,
    LooseTitle,
    VariantTitle,
    /// The whole name of a contributor or subject.
    Name,
    Surname,
    /// A heading with the words that it had when the document was made.
    Wording,
}

/// A fact that holds for a document or does not: a [`Tag`] in the top byte, and a value under it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Key(pub u64);

const VALUE_BITS: u32 = 56;
const VALUE_MASK: u64 = (1 << VALUE_BITS) - 1;

impl Key {
    pub const ONLINE: Self = Self::new(Tag::Online, 0);

    const fn new(tag: Tag, value: u64) -> Self {
        Self((tag as u64) << VALUE_BITS | value & VALUE_MASK)
    }

    pub fn id(tag: Tag, id: Id) -> Self {
        Self::new(tag, id.number() as u64)
    }

    pub fn text(tag: Tag, text: &str) -> Self {
        Self::texts(tag, [text])
    }

    pub fn texts<const COUNT: usize>(tag: Tag, texts: [&str; COUNT]) -> Self {
        Self::new(tag, digest(texts) as u64)
    }

    /// The code itself is the value, so that a facet can read it back.
    pub fn language(code: &str) -> Self {
        Self::new(Tag::Language, code.bytes().take(7).fold(0, |value, letter| value << 8 | u64::from(letter)))
    }

    pub fn format(format: Format) -> Self {
        Self::new(Tag::Format, format as u64)
    }

    pub fn role(agent: Id, role: &str) -> Self {
        Self::text(Tag::Role, &format!("{agent} {}", role.to_lowercase()))
    }

    pub fn identifier(identifier: &Identifier) -> Self {
        match identifier.scheme {
            Scheme::Isbn | Scheme::Issn | Scheme::Doi | Scheme::Lccn | Scheme::Oclc => {
                Self::text(Tag::Identifier, &format!("{} {}", identifier.scheme.name(), identifier.value))
            }
            _ => Self::other_number(&identifier.value),
        }
    }

    /// Held beside the other by an edition whose own number it is.
    pub fn valid_identifier(identifier: &Identifier) -> Self {
        Self::text(Tag::Identifier, &format!("valid {} {}", identifier.scheme.name(), identifier.value))
    }

    pub fn other_number(text: &str) -> Self {
        Self::loose(Tag::OtherNumber, split(&words(text)))
    }

    /// Some folded words, however they were spaced, and with or without an `and`.
    pub fn loose<'a>(tag: Tag, words: impl IntoIterator<Item = &'a str>) -> Self {
        Self::text(tag, &words.into_iter().filter(|word| *word != "and").collect::<String>())
    }

    /// A title with nothing but punctuation is known by that.
    pub fn exact_title(title: &str) -> Self {
        let folded = words(title);
        Self::text(Tag::ExactTitle, if folded.is_empty() { title.trim() } else { &folded })
    }

    /// The words of a name in any order, so that `Jane Austen` is `Austen, Jane`.
    pub fn name(folded: &str) -> Self {
        let mut words: Vec<_> = split(folded).collect();
        words.sort_unstable();
        Self::text(Tag::Name, &words.join(" "))
    }

    pub fn is(self, tag: Tag) -> bool {
        self.0 >> VALUE_BITS == tag as u64
    }

    pub fn to_id(self) -> Option<Id> {
        Id::try_from((self.0 & VALUE_MASK) as i64).ok()
    }

    pub fn to_language(self) -> String {
        let letters: Vec<_> = (self.0 & VALUE_MASK).to_be_bytes().into_iter().filter(|letter| *letter != 0).collect();
        String::from_utf8_lossy(&letters).into_owned()
    }

    pub fn to_format(self) -> Option<Format> {
        Format::ALL.into_iter().find(|format| Self::format(*format) == self)
    }
}

/// The start of the sort keys that belong to one agent or series.
pub fn under(id: Id) -> String {
    format!("{id} ")
}
