//! What an edition is matched by: clues that join it to others, and marks that keep it apart.

use super::creator::Creator;
use super::stated::Stated;
use super::{title_page, words};
use crate::keys::{Key, short_name, title_words};
use stemma_model::codes::{Format, Term};
use stemma_model::description::Description;
use stemma_model::entity::{Clue, RecordLabel};
use stemma_model::heading::{AgentKind, Heading, HeadingKind};
use stemma_model::id::Id;
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::link::{RelationKind, StatedLink};
use stemma_model::text::fold;
use stemma_model::title::Title;

/// Where two editions both have one of these and they differ, they are not one creation.
#[derive(Clone, Debug, Default)]
pub struct Marks {
    pub family: Option<Id>,
    /// Words, music, moving images and so on. A text and its reading are both words.
    pub realm: String,
    pub creator: Creator,
    pub volume: Option<String>,
    /// The language of a part's title, and its words.
    pub part_name: Option<(Option<String>, String)>,
    pub uniform_title: Option<String>,
    pub subtitle: Option<Vec<String>>,
    pub article_doi: Option<String>,
    /// Each other catalog that has grouped it, with its family there.
    pub settled: Vec<(Key, Key)>,
}

/// Where a cataloger has put it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pins {
    pub work: Option<Id>,
    pub family: Option<Id>,
}

#[derive(Debug)]
pub struct Profile {
    pub pins: Pins,
    pub stated: Option<Stated>,
    pub clues: Vec<(Clue, Key)>,
    /// What links and users can find it by, apart from its clues.
    pub offers: Vec<Key>,
    /// The keys that its links of the same creation name.
    pub claims: Vec<Key>,
    /// The titles that a bibliography may give it.
    pub cited_as: Vec<Key>,
    /// Its title and part, folded.
    pub title: String,
    pub marks: Marks,
    pub language: Option<String>,
    pub content: String,
    pub is_translation: bool,
    /// The translators of a text, or the performers of a recording.
    pub makers: Vec<String>,
}

pub const MOVING_IMAGE: &str = "tdi";

impl Profile {
    pub fn of(labels: &[RecordLabel], description: &Description, pins: Pins) -> Self {
        let source = labels.first().map_or("", |label| &label.source);
        let decided = [pins.work, pins.family].into_iter().flatten().map(|id| (Clue::Decision, Key::placed(id)));
        let Description { work, edition, .. } = description;
        let proper = edition.titles.first().map(title_page::parsed).unwrap_or_default();
        let content = match work.content_types.first() {
            Some(Term::Coded(code)) => code.clone(),
            _ => "txt".into(),
        };
        let creator = work.contributions.iter().find(|it| it.primary).map(|it| &it.agent);
        let doi = edition.identifiers.iter().find(|it| it.valid && it.scheme == Scheme::Doi);
        let subtitle = words::distinguishing(&fold(proper.subtitle.as_deref().unwrap_or_default()));
        let stated = description.placement.as_ref().map(|placement| Stated::of(source, placement));
        let stated_clues = stated.iter().flat_map(Stated::keys).map(|key| (Clue::AuthorityUri, key));
        let marks = Marks {
            settled: stated.iter().filter_map(Stated::settled_family).collect(),
            family: pins.family,
            realm: realm(&content).into(),
            creator: creator.map(Creator::of).unwrap_or_default(),
            volume: volume(&proper),
            part_name: proper.part_name.as_deref().map(|name| (work.languages.first().cloned(), fold(name))),
            uniform_title: work.titles.first().map(|title| title_words(&title.display())),
            subtitle: Some(subtitle).filter(|words| !words.is_empty()),
            article_doi: doi.filter(|_| edition.formats.contains(&Format::Article)).map(|doi| doi.value.clone()),
        };
        let same_creation = description.links.iter().filter(|link| is_same_creation(link.kind));
        let claims = |link: &StatedLink| {
            let mut target = link.target.clone();
            target.identifiers.retain(|identifier| is_its_own(identifier, description));
            Key::of_target(source, &target)
        };
        Self {
            pins,
            stated,
            clues: decided.chain(stated_clues).chain(clues(description, &proper, creator)).collect(),
            offers: offers(labels, description),
            claims: same_creation.flat_map(claims).collect(),
            cited_as: edition
                .titles
                .iter()
                .take(1)
                .chain([&proper])
                .flat_map(|it| [it.display(), it.full()])
                .map(|it| Key::cited_title(&it))
                .collect(),
            title: with_part(title_words(&proper.main), &proper),
            marks,
            language: work.languages.first().filter(|code| *code != "und").cloned(),
            is_translation: description.is_translation,
            makers: makers(description, &content),
            content,
        }
    }

    /// All that it can be found by.
    pub fn findable_keys(&self) -> impl Iterator<Item = Key> {
        self.clues.iter().map(|(_, key)| *key).chain(self.offers.iter().copied())
    }

    pub fn linkable_keys(&self) -> impl Iterator<Item = Key> {
        self.findable_keys().chain(self.cited_as.iter().copied())
    }

    pub fn stored_keys(&self) -> impl Iterator<Item = Key> {
        self.linkable_keys().chain(self.claims.iter().map(|key| key.claimed()))
    }

    /// The keys of the editions that it may join, or that may join it.
    pub fn sought_keys(&self) -> impl Iterator<Item = Key> {
        let clues = self.clues.iter().map(|(_, key)| *key);
        clues.chain(self.claims.iter().copied()).chain(self.findable_keys().map(Key::claimed))
    }
}

/// What another edition is called, where the link is all that tells. A part's link may well name its whole set.
fn named_edition(link: &StatedLink, proper: &Title) -> Vec<Key> {
    let named = link.target.title.as_deref().map(title_words).unwrap_or_default();
    let is_whole = proper.part_number.is_none() && proper.part_name.is_none();
    let tells =
        link.kind != RelationKind::TranslationOf && link.target.author.is_some() && named != title_words(&proper.main);
    if is_whole && tells && !words::is_generic(&named) { Key::of_named_target(&link.target) } else { Vec::new() }
}

fn is_same_creation(kind: RelationKind) -> bool {
    use RelationKind::*;
    matches!(kind, TranslationOf | TranslatedAs | OtherEdition | OtherFormat)
}

fn clues(description: &Description, proper: &Title, creator: Option<&Heading>) -> Vec<(Clue, Key)> {
    let uris = description.hub_uris.iter().filter(|_| !description.collective_title).chain(&description.work_uris);
    let mut clues: Vec<(Clue, Key)> = uris.map(|uri| (Clue::AuthorityUri, Key::uri(uri))).collect();
    let numbers = description.edition.identifiers.iter().filter(|it| it.valid && is_its_own(it, description));
    clues.extend(numbers.filter_map(Key::identifier).map(|key| (Clue::Number, key)));

    let is_only_its_first = |uniform: &Title| {
        words::names_a_collection(&fold(&proper.full())) && !words::names_a_collection(&fold(&uniform.full()))
    };
    if let Some(uniform) =
        description.work.titles.first().filter(|it| !description.collective_title && !is_only_its_first(it))
    {
        // A volume is not the whole that its uniform title names.
        let has_part = uniform.part_number.is_some() || uniform.part_name.is_some();
        let title = with_part(title_words(&uniform.main), if has_part { uniform } else { proper });
        if !words::is_generic(&title) {
            clues.push((Clue::UniformTitle, Key::creation(&creator.map(creator_name).unwrap_or_default(), &title)));
        }
    }
    if !description.collective_title && description.work.titles.is_empty() && volume(proper).is_none() {
        let originals = description.links.iter().filter(|link| link.kind == RelationKind::TranslationOf);
        let named = originals.filter(|link| link.target.title.as_ref().is_some_and(|it| !words::is_generic(&fold(it))));
        let keys = named.filter_map(|link| Key::of_named_target(&link.target).into_iter().next());
        clues.extend(keys.map(|key| (Clue::UniformTitle, key)));
    }
    let editions = description
        .links
        .iter()
        .filter(|link| is_same_creation(link.kind))
        .flat_map(|link| named_edition(link, proper));
    clues.extend(editions.map(|key| (Clue::UniformTitle, key)));
    if let Some((named, title)) = titled(description, proper, creator) {
        // By its authority too, since records spell one person in several ways.
        let names = named.authorities.iter().filter(|_| is_person(named)).cloned().chain([creator_name(named)]);
        clues.extend(names.map(|name| (Clue::TitleProper, Key::creation(&name, &title))));
    }
    clues
}

/// A person seldom gives two works one main title. A body often does, so there the whole title must agree.
fn titled<'a>(
    description: &'a Description,
    proper: &Title,
    creator: Option<&'a Heading>,
) -> Option<(&'a Heading, String)> {
    let named = creator.or(description.work.contributions.first().map(|first| &first.agent))?;
    let (main, subtitle) = (title_words(&proper.main), fold(proper.subtitle.as_deref().unwrap_or_default()));
    let names_another_title = proper.subtitle.as_deref().is_some_and(|subtitle| subtitle.contains(" ; "));
    let needs_subtitle =
        names_another_title || !is_person(named) || words::is_generic(&main) || words::makes_another_work(&subtitle);
    let title =
        with_part(if needs_subtitle && !subtitle.is_empty() { format!("{main} {subtitle}") } else { main }, proper);
    if !words::is_generic(&title) {
        return Some((named, title));
    }
    // `Poems` of the same year and length are one book, as in print and online.
    let (year, pages) = description.edition.year().zip(description.edition.page_count)?;
    Some((named, format!("{title} {year}, {pages} pages")))
}

fn offers(labels: &[RecordLabel], description: &Description) -> Vec<Key> {
    let edition = &description.edition;
    let joining_nothing = edition.identifiers.iter().filter(|it| !it.valid || !is_its_own(it, description));
    let mut offers: Vec<Key> =
        joining_nothing.filter_map(|it| Key::identifier(&Identifier { valid: false, ..it.clone() })).collect();
    for label in labels {
        offers.extend(label.control_number.iter().map(|number| Key::control_number(&label.source, number)));
        offers.extend(description.record_numbers.iter().map(|number| Key::record_number(&label.source, number)));
    }
    if edition.formats.contains(&Format::Journal) {
        let titles = edition.titles.iter().take(1).chain(&description.work.titles).map(|it| title_words(&it.display()));
        offers.extend(titles.filter(|title| !words::is_generic(title)).map(|title| Key::serial(&title)));
    }
    offers
}

/// An article may carry the number of its journal or book, and a book that of its series.
fn is_its_own(identifier: &Identifier, description: &Description) -> bool {
    let formats = &description.edition.formats;
    match identifier.scheme {
        Scheme::Issn => {
            formats.iter().any(|format| matches!(format, Format::Journal | Format::Website | Format::Dataset))
        }
        Scheme::Isbn => !formats.contains(&Format::Article),
        _ => true,
    }
}

fn makers(description: &Description, content: &str) -> Vec<String> {
    let roles: &[&str] = match content {
        "spw" | "prm" => &["nrt", "prf", "spk", "vac", "cnd", "sng", "itr"],
        _ => &["trl"],
    };
    let is_maker = |role: &Term| matches!(role, Term::Coded(code) if roles.contains(&code.as_str()));
    let makers = description.work.contributions.iter().filter(|it| it.roles.iter().any(is_maker));
    makers.map(|maker| creator_name(&maker.agent)).collect()
}

fn realm(content: &str) -> &str {
    match content {
        "txt" | "spw" | "tct" => "words",
        "ntm" | "prm" | "tcm" => "music",
        other => other,
    }
}

fn volume(title: &Title) -> Option<String> {
    Some(words::numbers(&fold(title.part_number.as_deref()?))).filter(|numbers| !numbers.is_empty())
}

fn with_part(mut words: String, title: &Title) -> String {
    let number = volume(title).or_else(|| title.part_number.as_deref().map(fold));
    for part in number.into_iter().chain(title.part_name.as_deref().map(fold)) {
        words.push(' ');
        words.push_str(&part);
    }
    words
}

fn is_person(heading: &Heading) -> bool {
    heading.kind == HeadingKind::Agent(AgentKind::Person)
}

fn creator_name(heading: &Heading) -> String {
    if is_person(heading) {
        short_name(heading.personal_name.as_deref().unwrap_or(&heading.label))
    } else {
        fold(&heading.label)
    }
}
