//! The keys that entities are found by. They are stored, so changing how one is made needs a migration.

use stemma_model::heading::{AgentKind, Heading, HeadingKind};
use stemma_model::id::Id;
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::link::{RecordNumber, Target, is_local_iri};
use stemma_model::text::{digest, fold};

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

    /// Only the schemes whose numbers are unique in the world have keys.
    pub fn identifier(identifier: &Identifier) -> Option<Self> {
        let standing = if identifier.valid { "identifier" } else { "cancelled" };
        let is_global = !matches!(identifier.scheme, Scheme::PublisherNumber | Scheme::ReportNumber);
        is_global.then(|| Self::of(&[standing, identifier.scheme.name(), &identifier.value]))
    }

    /// A record's own number in its source.
    pub fn control_number(source: &str, number: &str) -> Self {
        Self::of(&["control number", source, number])
    }

    pub fn authority_number(source: &str, number: &str) -> Self {
        Self::of(&["authority number", source, number])
    }

    /// The number of a record that describes a work and no edition.
    pub fn work_number(source: &str, number: &str) -> Self {
        Self::of(&["work number", source, number])
    }

    pub fn record_number(source: &str, number: &RecordNumber) -> Self {
        match &number.agency {
            Some(agency) => Self::of(&["record number", &agency.to_lowercase(), &number.number]),
            None => Self::control_number(source, &number.number),
        }
    }

    /// A record that has no number.
    pub fn content(source: &str, digest: i64) -> Self {
        Self::of(&["content", source, &digest.to_string()])
    }

    /// The URI of a work or hub.
    pub fn uri(uri: &str) -> Self {
        Self::of(&["uri", uri])
    }

    /// The IRI that linked data gives a work or hub. Two catalogs at the default address have the same ones.
    pub fn iri(source: &str, iri: &str) -> Self {
        if is_local_iri(iri) { Self::of(&["local iri", source, iri]) } else { Self::uri(iri) }
    }

    /// A creator and title, both folded. An anonymous work's creator is empty. `heart-break` is `heartbreak`.
    pub fn creation(creator: &str, title: &str) -> Self {
        Self::of(&["creation", creator, &title.replace(' ', "")])
    }

    /// The folded title of a serial, by which an article or a later title may name it.
    pub fn serial(title: &str) -> Self {
        Self::of(&["serial", title])
    }

    pub fn cited_title(title: &str) -> Self {
        Self::of(&["cited title", &title_words(title).replace(' ', "")])
    }

    /// Marks an edition that names the holder of this key as the same creation.
    pub fn claimed(self) -> Self {
        Self(!self.0)
    }

    /// Held by what a cataloger has put into this work or family.
    pub fn placed(id: Id) -> Self {
        Self::of(&["placed", &id.to_string()])
    }

    /// Held by the links that were made by hand to or from this entity.
    pub fn entity(id: Id) -> Self {
        Self::of(&["entity", &id.to_string()])
    }

    /// Held by the changes that concern this entity, and with `None` by all changes.
    pub fn history(id: Option<Id>) -> Self {
        Self::of(&["history", &id.map(|id| id.to_string()).unwrap_or_default()])
    }

    pub fn citation(source: &str, citing: Self, cited: Self) -> Self {
        Self::of(&["citation", source, &citing.0.to_string(), &cited.0.to_string()])
    }

    /// An entry of a bibliography, by its folded text.
    pub fn entry(text: &str) -> Self {
        Self::of(&["entry", text])
    }

    /// Held by whatever uses exactly this form of a heading.
    pub fn mention(heading: &Heading) -> Self {
        Self::of(&["mention", &serde_json::to_string(heading).unwrap_or_default()])
    }

    /// Shared by the headings that may name one thing.
    pub fn name(heading: &Heading) -> Self {
        let name = match (&heading.personal_name, heading.kind) {
            (Some(name), HeadingKind::Agent(AgentKind::Person)) => direct_order(name),
            _ => folded_or_whole(&heading.label),
        };
        let subdivisions: Vec<String> = heading.subdivisions.iter().map(|part| folded_or_whole(part)).collect();
        Self::of(&["name", realm(heading), &name, &subdivisions.join("|")])
    }

    pub fn authority(heading: &Heading, uri: &str) -> Self {
        Self::of(&["authority", realm(heading), uri])
    }

    /// The keys of what a link names, the surest first.
    pub fn of_target(source: &str, target: &Target) -> Vec<Self> {
        let is_record_number = |it: &&Identifier| matches!(it.scheme, Scheme::Oclc | Scheme::Lccn);
        let (numbers, others): (Vec<_>, Vec<_>) = target.identifiers.iter().partition(is_record_number);
        let mut keys: Vec<Self> = target.record_numbers.iter().map(|it| Self::record_number(source, it)).collect();
        keys.extend(numbers.into_iter().chain(others).filter_map(Self::identifier));
        keys.extend(target.uris.iter().filter(|uri| is_local_iri(uri)).map(|iri| Self::iri(source, iri)));
        keys.extend(target.uris.iter().map(|uri| Self::uri(uri)));
        keys
    }

    /// The keys of the work that a link names in words. It does not say whether its author is a person.
    pub fn of_named_target(target: &Target) -> Vec<Self> {
        let Some(title) = target.title.as_deref().map(title_words) else { return Vec::new() };
        match &target.author {
            Some(author) => vec![Self::creation(&short_name(author), &title), Self::creation(&fold(author), &title)],
            None => vec![Self::creation("", &title), Self::serial(&title)],
        }
    }

    pub fn of_named_serial(target: &Target) -> Option<Self> {
        target.title.as_deref().map(|title| Self::serial(&title_words(title)))
    }

    /// What a cell of a table of citations may mean, the likeliest first.
    pub fn of_citation_end(source: &str, text: &str) -> Vec<Self> {
        let identifiers = Identifier::readings(text).into_iter().filter(|reading| reading.valid);
        // Digits alone are a number of the source's own, unless a check digit shows otherwise.
        let is_bare = text.bytes().all(|byte| byte.is_ascii_digit());
        let identifiers = identifiers.filter(|it| !is_bare || it.scheme == Scheme::Isbn);
        std::iter::once(Self::control_number(source, text))
            .chain(identifiers.filter_map(|it| Self::identifier(&it)))
            .collect()
    }
}

fn realm(heading: &Heading) -> &'static str {
    match heading.kind {
        HeadingKind::Agent(AgentKind::Person) => "person",
        HeadingKind::Agent(_) => "body",
        HeadingKind::Subject(_) => "subject",
        HeadingKind::Series => "series",
        HeadingKind::Genre => "genre",
    }
}

/// A name of punctuation alone, such as `!!!`, is still a name.
fn folded_or_whole(text: &str) -> String {
    Some(fold(text)).filter(|folded| !folded.is_empty()).unwrap_or_else(|| text.into())
}

/// `Austen, Jane` and `Jane Austen` are both `jane austen`.
pub fn direct_order(name: &str) -> String {
    let mut parts = name.split(',');
    match (parts.next(), parts.next()) {
        (Some(family), Some(given)) => folded_or_whole(&format!("{given} {family}")),
        _ => folded_or_whole(name),
    }
}

/// A first initial and a last name, which with a title are enough to tell a work.
pub fn short_name(name: &str) -> String {
    let direct = direct_order(name);
    match (direct.chars().next(), direct.rsplit_once(' ')) {
        (Some(initial), Some((_, last))) => format!("{initial} {last}"),
        _ => direct,
    }
}

/// A title folded, without a leading article. Links seldom mark one, so non-filing counts cannot be relied on.
pub fn title_words(title: &str) -> String {
    const ARTICLES: &[&str] = &["the", "a", "an", "der", "die", "das", "le", "la", "les", "el", "los", "las", "il"];
    let title = title.trim_start();
    let elided = ["l'", "L'", "l’", "L’"].iter().find_map(|article| title.strip_prefix(article));
    let folded = folded_or_whole(elided.unwrap_or(title));
    match folded.split_once(' ') {
        Some((first, rest)) if ARTICLES.contains(&first) => rest.into(),
        _ => folded,
    }
}
