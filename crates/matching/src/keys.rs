//! The keys that entities are found by. They are stored, so changing how one is made needs a migration.

use stemma_model::distinct;
use stemma_model::heading::{AgentKind, Heading, HeadingKind};
use stemma_model::id::Id;
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::link::{RecordNumber, Target, is_local_iri};
use stemma_model::name::PersonalName;
use stemma_model::text::{digest, fold};

use crate::normalize::{direct_order, fold_or_keep, short_name, title_words};
use crate::spelling;

/// A 64-bit digest of a kind of value and the value. The entities that are stored with a key are its owners.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Key(pub i64);

impl From<Key> for i64 {
    fn from(key: Key) -> Self {
        key.0
    }
}

impl Key {
    fn of(parts: &[&str]) -> Self {
        Self(digest(parts))
    }

    /// Returns the key of an identifier, or `None` if the numbers of its scheme are not globally unique.
    pub fn identifier(identifier: &Identifier) -> Option<Self> {
        let validity = if identifier.valid { "identifier" } else { "cancelled" };
        let is_global = !matches!(identifier.scheme, Scheme::PublisherNumber | Scheme::ReportNumber);
        is_global.then(|| Self::of(&[validity, identifier.scheme.name(), &identifier.value]))
    }

    /// The key of a bibliographic record's own number in its source.
    pub fn control_number(source: &str, number: &str) -> Self {
        Self::of(&["control number", source, number])
    }

    /// The key of an authority record's own number in its source.
    pub fn authority_number(source: &str, number: &str) -> Self {
        Self::of(&["authority number", source, number])
    }

    /// The key of the number of a record that describes a work and no edition.
    pub fn work_number(source: &str, number: &str) -> Self {
        Self::of(&["work number", source, number])
    }

    /// The key of a number by which one record names another. A number with no agency is one of the same source.
    pub(crate) fn record_number(source: &str, number: &RecordNumber) -> Self {
        match &number.agency {
            Some(agency) => Self::of(&["record number", &agency.to_lowercase(), &number.number]),
            None => Self::control_number(source, &number.number),
        }
    }

    /// The key of a record that has no number, made from the digest of its content.
    pub fn content(source: &str, digest: i64) -> Self {
        Self::of(&["content", source, &digest.to_string()])
    }

    /// The key of the URI of a work or hub.
    pub(crate) fn uri(uri: &str) -> Self {
        Self::of(&["uri", uri])
    }

    /// The key of the IRI that linked data gives a work or hub.
    ///
    /// A local IRI counts only within its source, because two catalogs at the default address have the same ones.
    pub fn iri(source: &str, iri: &str) -> Self {
        if is_local_iri(iri) { Self::of(&["local iri", source, iri]) } else { Self::uri(iri) }
    }

    /// The key of a folded creator and title. The creator of an anonymous work is empty.
    ///
    /// Spaces in the title are ignored, so that `heart-break` is `heartbreak`.
    pub(crate) fn creation(creator: &str, title: &str) -> Self {
        Self::of(&["creation", creator, &title.replace(' ', "")])
    }

    /// The key by which editions of one creation find each other. Unlike [`Self::creation`] it names a person by the
    /// family name alone, and allows for variant spellings.
    pub(crate) fn work_title(creator: &str, title: &str) -> Self {
        Self::of(&["work title", creator, &spelling::of_title(title)])
    }

    /// The key of the editions that matching cannot tell apart, from a digest of all that it reads.
    pub(crate) fn signature(digest: u64) -> Self {
        Self(digest as i64)
    }

    /// The key of some of a person's editions, among which near titles and translations are sought.
    pub(crate) fn neighborhood(person: &str, kind: &str, value: &str) -> Self {
        Self::of(&["neighborhood", person, kind, value])
    }

    /// The key of the authority records that give the title with this key.
    pub(crate) fn in_authority(self) -> Self {
        Self(self.0 ^ 0x2545_f491_4f6c_dd1d)
    }

    /// The key of all authority records that give several titles of one creation.
    pub fn any_title_authority() -> Self {
        Self::of(&["title authority"])
    }

    /// The key that the names of people or publishers share if they may be variants of each other.
    pub(crate) fn name_variant(kind: &str, words: &str) -> Self {
        Self::of(&["name variant", kind, words])
    }

    /// The key of a serial's folded title, by which an article or a later title may name it.
    pub(crate) fn serial(title: &str) -> Self {
        Self::of(&["serial", title])
    }

    /// The key of a title as an entry of a bibliography may give it.
    pub(crate) fn cited_title(title: &str) -> Self {
        Self::of(&["cited title", &title_words(title).replace(' ', "")])
    }

    /// The key of a person's last name and the start of a word in a title, by which a misspelled title is found.
    pub(crate) fn cited_word(last_name: &str, stem: &str) -> Self {
        Self::of(&["cited word", last_name, stem])
    }

    /// The key of the editions that link to this key's owner as the same creation. It lets the owner find them.
    pub(crate) fn backlink(self) -> Self {
        Self(!self.0)
    }

    /// The key of the subjects and tables of contents that would lead to an owner of this key. It lets that find them.
    pub fn awaited(self) -> Self {
        Self(self.0 ^ 0x6c8e_9cf5_7093_2bd5)
    }

    /// The key of whatever a cataloger has pinned to a work or family.
    pub fn pinned_to(id: Id) -> Self {
        Self::of(&["placed", &id.to_string()])
    }

    /// The key of the links that name an entity by its id.
    pub fn entity(id: Id) -> Self {
        Self::of(&["entity", &id.to_string()])
    }

    /// The key of the changes that concern an entity, or with `None` of all changes.
    pub fn history(id: Option<Id>) -> Self {
        Self::of(&["history", &id.map(|id| id.to_string()).unwrap_or_default()])
    }

    /// The key that identifies an imported reference, made from a key of each end.
    pub(crate) fn citation(source: &str, citing: Self, cited: Self) -> Self {
        Self::of(&["citation", source, &citing.0.to_string(), &cited.0.to_string()])
    }

    /// The key of the folded text of an entry in a bibliography.
    pub(crate) fn entry(text: &str) -> Self {
        Self::of(&["entry", text])
    }

    /// The key of whatever is public and uses exactly this form of a heading.
    pub fn mention(heading: &Heading) -> Self {
        Self::of(&["mention", &serde_json::to_string(heading).unwrap_or_default()])
    }

    /// Turns the key of a mention into the one that a suppressed user of the form owns in its place.
    ///
    /// So one lookup tells whether anything public uses a form, however many suppressed editions do.
    pub fn suppressed(self) -> Self {
        Self(self.0 ^ 0x5bd1_e995_9e37_79b9)
    }

    /// Returns the keys of all that uses exactly this form of a heading, whether it is public or suppressed.
    pub fn mentions(heading: &Heading) -> [Self; 2] {
        let mention = Self::mention(heading);
        [mention, mention.suppressed()]
    }

    /// The key that headings share if their words are the same.
    pub fn name(heading: &Heading) -> Self {
        let name = match (&heading.personal_name, heading.kind) {
            (Some(_), HeadingKind::Agent(AgentKind::Person)) => direct_order(heading),
            _ => fold_or_keep(&heading.label),
        };
        let subdivisions: Vec<String> = heading.subdivisions.iter().map(|part| fold_or_keep(part)).collect();
        Self::of(&["name", namespace(heading), &name, &subdivisions.join("|")])
    }

    /// The key of one of a heading's authority URIs.
    pub(crate) fn authority(heading: &Heading, uri: &str) -> Self {
        Self::of(&["authority", namespace(heading), uri])
    }

    /// The key of a number that an authority record gives its established heading.
    pub(crate) fn established_as(heading: &Heading, number: &str) -> Self {
        Self::of(&["established as", namespace(heading), number])
    }

    /// The key of a number or URI of an authority record for a title or a subdivision.
    pub fn other_authority(number_or_uri: &str) -> Self {
        Self::of(&["other authority", number_or_uri])
    }

    /// The key of the subjects that are a name, by the name's first words.
    pub(crate) fn name_as_subject(words: &str) -> Self {
        Self::of(&["name as subject", words])
    }

    /// The key of the headings that have a name before their title or as their last subdivision, by its first words.
    pub(crate) fn name_as_part(words: &str) -> Self {
        Self::of(&["name as part", words])
    }

    /// Returns the keys that a form shares with every form that it may be clustered with.
    pub fn of_heading(form: &Heading) -> impl Iterator<Item = Self> {
        std::iter::once(Self::name(form)).chain(form.authorities.iter().map(|uri| Self::authority(form, uri)))
    }

    /// Returns the keys of the numbers and URIs that a link gives, the most reliable first.
    pub(crate) fn of_target(source: &str, target: &Target) -> Vec<Self> {
        let is_record_number = |it: &&Identifier| matches!(it.scheme, Scheme::Oclc | Scheme::Lccn);
        let (numbers, others): (Vec<_>, Vec<_>) = target.identifiers.iter().partition(is_record_number);
        let mut keys: Vec<Self> = target.record_numbers.iter().map(|it| Self::record_number(source, it)).collect();
        keys.extend(numbers.into_iter().chain(others).filter_map(Self::identifier));
        keys.extend(target.uris.iter().filter(|uri| is_local_iri(uri)).map(|iri| Self::iri(source, iri)));
        keys.extend(target.uris.iter().map(|uri| Self::uri(uri)));
        keys
    }

    /// Returns the keys of the author and title that a link gives.
    ///
    /// A link does not say whether its author is a person or a body, so there is a key for each.
    pub fn of_named_target(target: &Target) -> Vec<Self> {
        let Some(title) = target.title.as_deref().map(title_words) else { return Vec::new() };
        match &target.author {
            Some(author) => {
                let readings = [PersonalName::parse_controlled(author), PersonalName::parse(author)];
                let people = distinct(readings.map(|name| short_name(fold_or_keep(&name.direct()))));
                people.into_iter().chain([fold(author)]).map(|name| Self::creation(&name, &title)).collect()
            }
            None => vec![Self::creation("", &title), Self::serial(&title)],
        }
    }

    /// Returns the key of a link's title, taken as that of a serial.
    pub(crate) fn of_named_serial(target: &Target) -> Option<Self> {
        target.title.as_deref().map(|title| Self::serial(&title_words(title)))
    }

    /// Returns the keys of what a cell in a table of citations may mean, the likeliest first.
    pub fn of_citation_end(source: &str, text: &str) -> Vec<Self> {
        // Bare digits are a number of the source's own, unless a check digit shows them to be an ISBN.
        let is_bare = text.bytes().all(|byte| byte.is_ascii_digit());
        let is_plausible = |it: &Identifier| it.valid && (!is_bare || it.scheme == Scheme::Isbn);
        let identifiers = Identifier::readings(text).into_iter().filter(is_plausible);

        let mut keys = vec![Self::control_number(source, text)];
        keys.extend(identifiers.filter_map(|it| Self::identifier(&it)));
        keys
    }
}

/// Headings in different namespaces never share a key.
fn namespace(heading: &Heading) -> &'static str {
    match heading.kind {
        HeadingKind::Agent(AgentKind::Person) => "person",
        HeadingKind::Agent(_) => "body",
        HeadingKind::Subject(_) => "subject",
        HeadingKind::Series => "series",
        HeadingKind::Genre => "genre",
    }
}
