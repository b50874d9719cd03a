//! What is known of an edition or of a group, beyond the clues that it shares with others.

use std::collections::BTreeSet;

use stemma_model::id::Id;

use super::creator::{Creator, CreatorDifference};
use super::placement::ExternalGroup;
use super::series_numbers::SeriesNumbers;
use crate::list::extend_distinct;
use crate::spelling::Words;

/// A group has every value that one of its members has. So a member with no value cannot chain two that conflict.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Facts {
    pub pinned_family: Option<Id>,
    /// The family in each other catalog that has grouped the edition.
    pub external_families: Vec<ExternalGroup>,
    pub creators: BTreeSet<Creator>,
    /// The uniform titles, and the titles of the originals that translations name.
    pub uniform_titles: BTreeSet<Words>,
    /// The distinguishing words of the subtitles.
    pub subtitles: BTreeSet<Wording>,
    pub part_names: BTreeSet<Wording>,
    /// The titles proper that differ from the uniform title, where no person's name vouches for that.
    pub titles_under_heading: BTreeSet<Wording>,
    pub series_numbers: BTreeSet<SeriesNumbers>,
    pub article_dois: BTreeSet<String>,
    /// The titles of the works that it adapts, or is a sequel to.
    pub source_titles: BTreeSet<Words>,
    pub has_whole: bool,
    pub has_single_work: bool,
    pub has_several_works: bool,
}

/// Some words, which are compared only with those in the same language.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Wording {
    pub language: Option<String>,
    pub words: Words,
}

impl Wording {
    pub fn conflicts_with(&self, other: &Self) -> bool {
        let is_other_language = self.language.is_some() && other.language.is_some() && self.language != other.language;
        !is_other_language && self.words.conflicts_with(&other.words)
    }
}

impl Facts {
    /// Adds the values of a group that has been joined to this one.
    pub fn merge(&mut self, other: Self) {
        self.pinned_family = self.pinned_family.or(other.pinned_family);
        extend_distinct(&mut self.external_families, &other.external_families);
        self.creators.extend(other.creators);
        self.uniform_titles.extend(other.uniform_titles);
        self.subtitles.extend(other.subtitles);
        self.part_names.extend(other.part_names);
        self.titles_under_heading.extend(other.titles_under_heading);
        self.series_numbers.extend(other.series_numbers);
        self.article_dois.extend(other.article_dois);
        self.source_titles.extend(other.source_titles);
        self.has_whole |= other.has_whole;
        self.has_single_work |= other.has_single_work;
        self.has_several_works |= other.has_several_works;
    }

    /// Whether a cataloger has put the two in different families.
    pub fn are_pinned_apart(&self, other: &Self) -> bool {
        self.pinned_family.zip(other.pinned_family).is_some_and(|(one, other)| one != other)
    }

    /// Returns the greatest difference between the creators of the two.
    pub fn creator_difference(&self, other: &Self) -> Option<CreatorDifference> {
        let ones = self.creators.difference(&other.creators);
        ones.flat_map(|one| other.creators.difference(&self.creators).filter_map(|it| one.difference(it))).max()
    }
}

/// Whether two sets of values have none in common, and some pair of them conflicts.
pub fn conflict<T: Ord>(ones: &BTreeSet<T>, others: &BTreeSet<T>, conflicts: impl Fn(&T, &T) -> bool) -> bool {
    ones.is_disjoint(others) && ones.iter().any(|one| others.iter().any(|other| conflicts(one, other)))
}
