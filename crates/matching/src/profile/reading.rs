//! The titles and the creator of a description, parsed once for all the rules that need them.

use stemma_model::codes::{Format, Term};
use stemma_model::description::Description;
use stemma_model::heading::Heading;
use stemma_model::identifier::Scheme;
use stemma_model::link::RelationKind;
use stemma_model::text::fold;

use super::creator::{self, Creator};
use super::facts::{Facts, Wording};
use super::parsed_title::{self, Numbering, ParsedTitle, Part};
use super::series_numbers::SeriesNumbers;
use super::{contents, words};
use crate::normalize::is_person;
use crate::spelling::{self, Words};

pub struct Reading<'a> {
    pub description: &'a Description,
    /// The main entry.
    pub creator: Option<&'a Heading>,
    /// The main entry, or else the first contributor.
    pub agent: Option<&'a Heading>,
    /// The respelled words of the agent's name, if that is a person's.
    name_words: Vec<String>,
    /// The code of the main RDA content type.
    pub content_type: &'a str,
    pub language: Option<&'a String>,
    pub proper: ParsedTitle,
    /// The uniform title, if it names the one creation that the edition has.
    pub uniform: Option<ParsedTitle>,
    /// The part of its creation that it has.
    pub part: Part,
    /// The other works that it contains, besides any that its title names.
    pub other_works: Vec<String>,
    pub has_several_works: bool,
}

impl<'a> Reading<'a> {
    pub fn of(description: &'a Description) -> Self {
        let Description { work, edition, .. } = description;
        let content_type = match work.content_types.first() {
            Some(Term::Coded(code)) => code,
            _ => "txt",
        };
        let (of_proper, of_uniform) = match content_class(content_type) {
            "words" => (Numbering::Volumes, Numbering::DesignatedVolumes),
            _ => (Numbering::Works, Numbering::Works),
        };
        let proper = edition.titles.first().map(|it| ParsedTitle::of(it, of_proper)).unwrap_or_default();
        let uniform = work.titles.first().filter(|_| !description.collective_title);
        let uniform = uniform.map(|it| ParsedTitle::of(it, of_uniform));
        let other_works = contents::other_works(description, &proper, uniform.as_ref());
        let has_several_works =
            !other_works.is_empty() || uniform.as_ref().is_some_and(|it| contents::title_names_more(&proper, it));
        let uniform = uniform.filter(|it| !has_several_works && !is_series(description, it, &proper));

        let creator = work.contributions.iter().find(|it| it.primary).map(|it| &it.agent);
        let agent = creator.or(work.contributions.first().map(|first| &first.agent));
        let name_words = agent.filter(|it| is_person(it)).map(creator::name_words).unwrap_or_default();
        Self {
            description,
            creator,
            agent,
            name_words: name_words.iter().map(|word| spelling::of_word(word)).collect(),
            content_type,
            language: work.languages.first().filter(|code| *code != "und"),
            part: part_of(description, &proper, uniform.as_ref()),
            proper,
            uniform,
            other_works,
            has_several_works,
        }
    }

    pub fn is_by_person(&self) -> bool {
        self.agent.is_some_and(is_person)
    }

    /// Returns a title without the name of its author, if it has that.
    pub fn without_name(&self, title: &str) -> Option<String> {
        parsed_title::without_name(title, &self.name_words)
    }

    /// Returns a title without the name of its author, unless that is all of it.
    pub fn core(&self, title: &str) -> String {
        self.without_name(title).filter(|it| !it.is_empty()).unwrap_or_else(|| title.into())
    }

    /// Whether the uniform title may be that of a series or a brand: no person's name, translation or title proper
    /// shows it to be a work's.
    pub fn has_unattested_uniform_title(&self) -> bool {
        let Some(uniform) = &self.uniform else { return false };
        !self.creator.is_some_and(is_person)
            && !self.description.is_translation
            && !Words::of(&self.proper.main).is_within(&all_words(uniform))
    }

    /// Returns the titles of the originals that its links name.
    pub fn original_titles(&self) -> impl Iterator<Item = ParsedTitle> {
        self.linked_titles(|kind| kind == RelationKind::TranslationOf)
    }

    fn linked_titles(&self, is_wanted: fn(RelationKind) -> bool) -> impl Iterator<Item = ParsedTitle> {
        let links = self.description.links.iter().filter(move |link| is_wanted(link.kind));
        links.filter_map(|link| link.target.title.as_deref()).map(ParsedTitle::of_line)
    }

    /// Returns the facts that come from the description itself.
    pub fn facts(&self) -> Facts {
        let edition = &self.description.edition;
        let wording = |words: Words| (!words.is_empty()).then(|| Wording { language: self.language.cloned(), words });
        let title_words = |title: &ParsedTitle| Words::of(&title.with_named_part(&self.core(&title.main)));
        let uniform =
            self.uniform.as_ref().map(title_words).or_else(|| self.original_titles().next().map(|it| title_words(&it)));
        let doi = edition.identifiers.iter().find(|it| it.valid && it.scheme == Scheme::Doi);
        let doi = doi.filter(|_| edition.formats.contains(&Format::Article));
        let sources = self.linked_titles(|kind| kind == RelationKind::AdaptationOf);
        let contributions = &self.description.work.contributions;
        let first_person = contributions.first().filter(|it| is_person(&it.agent));
        let creator = contributions.iter().find(|it| it.primary).or(first_person);
        Facts {
            creators: creator.map(Creator::of).into_iter().collect(),
            uniform_titles: uniform.into_iter().collect(),
            subtitles: wording(self.subtitle_words()).into_iter().collect(),
            part_names: wording(Words::of(&self.part.name)).into_iter().collect(),
            titles_under_heading: self.title_under_heading().and_then(wording).into_iter().collect(),
            series_numbers: SeriesNumbers::of(self).into_iter().collect(),
            article_dois: doi.map(|doi| doi.value.clone()).into_iter().collect(),
            source_titles: sources.map(|it| Words::of(&it.main)).collect(),
            has_whole: self.part.is_whole(),
            has_single_work: !self.has_several_works,
            has_several_works: self.has_several_works,
            ..Facts::default()
        }
    }

    /// Returns the title if it says more than the uniform title, and no person's name or translation explains that.
    fn title_under_heading(&self) -> Option<Words> {
        let is_explained = self.creator.is_some_and(is_person) || self.description.is_translation;
        let uniform = self.uniform.as_ref().filter(|_| !is_explained)?;
        let title =
            Words::of(&parsed_title::join(&self.proper.main, &words::distinguishing(&self.proper.subtitle).join(" ")));
        (!title.is_within(&all_words(uniform))).then_some(title)
    }

    /// The sheets of a map have one title, and only their variant titles name them.
    fn subtitle_words(&self) -> Words {
        let sheets = self.description.edition.titles.iter().skip(1).filter(|_| self.content_type == "cri");
        let sheets: Vec<String> = sheets.map(|title| fold(&title.main)).collect();
        let of_sheets = sheets.iter().flat_map(|title| words::significant_words(title));
        Words::from_words(words::distinguishing(&self.proper.subtitle).into_iter().chain(of_sheets))
    }
}

fn all_words(title: &ParsedTitle) -> Words {
    Words::of(&parsed_title::join(&title.with_subtitle(), &title.part.name))
}

/// Returns the part of its creation that an edition has.
fn part_of(description: &Description, proper: &ParsedTitle, uniform: Option<&ParsedTitle>) -> Part {
    let Some(uniform) = uniform else { return proper.part.clone() };
    if !proper.part.name.is_empty() {
        // A part that the uniform title names is a creation of its own. A collection may name a work as its part.
        let is_translated_part = description.is_translation && !uniform.part.name.is_empty();
        let name = Words::of(&proper.part.name);
        let is_named =
            name == Words::of(&uniform.main) || (!uniform.part.name.is_empty() && name.is_within(&all_words(uniform)));
        if is_named || is_translated_part {
            return Part::default();
        }
    }
    let has_volume = uniform.part.name.is_empty() && !uniform.part.volume.is_empty();
    if has_volume && proper.part.name.is_empty() { uniform.part.clone() } else { proper.part.clone() }
}

/// Whether a uniform title is that of a series which the record also gives, and is not the title of the book.
fn is_series(description: &Description, uniform: &ParsedTitle, proper: &ParsedTitle) -> bool {
    let series = description.links.iter().filter(|link| link.kind == RelationKind::InSeries);
    let mut titles = series.filter_map(|link| link.target.title.as_deref());
    uniform.part.is_whole()
        && uniform.main != proper.main
        && titles.any(|it| ParsedTitle::of_line(it).main == uniform.main)
}

/// Returns a broad class of content, in which a text and its reading aloud are the same.
pub fn content_class(content_type: &str) -> &str {
    match content_type {
        "txt" | "spw" | "tct" => "words",
        "ntm" | "prm" | "tcm" => "music",
        other => other,
    }
}
