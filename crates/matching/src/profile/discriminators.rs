//! The values that show two editions, or two groups of editions, to be different creations.

use stemma_model::codes::Format;
use stemma_model::description::Description;
use stemma_model::distinct;
use stemma_model::entity::Clue;
use stemma_model::heading::Heading;
use stemma_model::id::Id;
use stemma_model::identifier::Scheme;
use stemma_model::text::fold;
use stemma_model::title::Title;

use super::creator::Creator;
use super::placement::ExternalGroup;
use super::{title_proper, words};
use crate::list::extend_distinct;
use crate::normalize::title_words;

/// A value counts against a join only if both sides have it.
#[derive(Clone, Debug, Default)]
pub struct Discriminators {
    pub pinned_family: Option<Id>,
    /// The family in each other catalog that has grouped the edition.
    pub external_families: Vec<ExternalGroup>,
    pub creator: Creator,
    pub volume: Option<String>,
    pub part_name: Option<PartName>,
    pub uniform_title: Option<String>,
    /// The distinguishing words of the subtitle.
    pub subtitle: Option<Vec<String>>,
    pub article_doi: Option<String>,
}

#[derive(Clone, Debug)]
pub struct PartName {
    language: Option<String>,
    words: String,
}

impl Discriminators {
    /// Returns the discriminators that come from the description itself.
    pub fn of(description: &Description, proper: &Title, creator: Option<&Heading>) -> Self {
        let Description { work, edition, .. } = description;
        let part_name = |name: &str| PartName { language: work.languages.first().cloned(), words: fold(name) };
        let subtitle = words::distinguishing(&fold(proper.subtitle.as_deref().unwrap_or_default()));
        let doi = edition.identifiers.iter().find(|it| it.valid && it.scheme == Scheme::Doi);
        Self {
            pinned_family: None,
            external_families: Vec::new(),
            creator: creator.map(Creator::of).unwrap_or_default(),
            volume: title_proper::volume(proper),
            part_name: proper.part_name.as_deref().map(part_name),
            uniform_title: work.titles.first().map(|title| title_words(&title.display())),
            subtitle: (!subtitle.is_empty()).then_some(subtitle),
            article_doi: doi.filter(|_| edition.formats.contains(&Format::Article)).map(|doi| doi.value.clone()),
        }
    }

    /// Adds the values of a group that has been joined to this one.
    pub fn merge(&mut self, other: Self) {
        self.pinned_family = self.pinned_family.or(other.pinned_family);
        extend_distinct(&mut self.external_families, &other.external_families);
        self.creator.merge(other.creator);
        self.volume = self.volume.take().or(other.volume);
        self.part_name = self.part_name.take().or(other.part_name);
        self.uniform_title = self.uniform_title.take().or(other.uniform_title);
        self.article_doi = self.article_doi.take().or(other.article_doi);
        if let Some(words) = other.subtitle {
            let known = self.subtitle.get_or_insert_default();
            *known = distinct(known.drain(..).chain(words));
        }
    }

    /// Whether a cataloger has put the two in different families.
    pub fn are_pinned_apart(&self, other: &Self) -> bool {
        differ(&self.pinned_family, &other.pinned_family)
    }

    /// Whether the two are certainly different creations, despite a clue that they share.
    pub fn has_strong_conflict(&self, other: &Self, clue: Clue) -> bool {
        let is_title_clue = clue >= Clue::UniformTitle;
        self.are_pinned_apart(other)
            || ExternalGroup::any_conflict(&self.external_families, &other.external_families)
            || differ(&self.volume, &other.volume)
            || matches!((&self.part_name, &other.part_name), (Some(one), Some(other)) if one.conflicts_with(other))
            || (is_title_clue && self.creator.conflicts_with(&other.creator))
            || (is_title_clue && differ(&self.article_doi, &other.article_doi))
    }

    /// Describes a difference that keeps the two apart, but that records of one work often have too.
    pub fn weak_conflict(&self, other: &Self, clue: Clue) -> Option<&'static str> {
        if clue == Clue::TitleProper && differ(&self.uniform_title, &other.uniform_title) {
            return Some("the uniform titles differ");
        }
        if matches!(clue, Clue::Number | Clue::TitleProper)
            && let (Some(one), Some(other)) = (&self.subtitle, &other.subtitle)
            && subtitles_conflict(one, other)
        {
            return Some("the subtitles differ");
        }
        None
    }
}

impl PartName {
    /// Whether the two are in one language and each has a word that the other lacks, so that neither is a short form.
    fn conflicts_with(&self, other: &Self) -> bool {
        self.language == other.language && self.has_word_missing_from(other) && other.has_word_missing_from(self)
    }

    fn has_word_missing_from(&self, other: &Self) -> bool {
        self.words.split(' ').any(|word| !other.words.split(' ').any(|it| it == word))
    }
}

fn differ<T: PartialEq>(one: &Option<T>, other: &Option<T>) -> bool {
    one.is_some() && other.is_some() && one != other
}

/// Whether two subtitles have no word in common, or both have numbers and share none.
fn subtitles_conflict(one: &[String], other: &[String]) -> bool {
    let is_number = |word: &String| word.starts_with(|it: char| it.is_ascii_digit());
    let both_have_numbers = one.iter().any(is_number) && other.iter().any(is_number);
    !one.iter().filter(|word| !both_have_numbers || is_number(word)).any(|word| other.contains(word))
}
