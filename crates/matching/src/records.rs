//! Decides whether two imported records with the same number are versions of one record.

use stemma_model::description::Description;
use stemma_model::heading::Heading;
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::text::fold;

use crate::keys::Key;
use crate::normalize::title_words;
use crate::profile::{title_proper, words};

/// The folded words that come before the number of a volume.
const VOLUME_WORDS: [&str; 14] =
    ["v", "vol", "volume", "volumen", "part", "pt", "book", "band", "bd", "teil", "t", "tome", "tomo", "deel"];
/// Comparing is quadratic, so only this many of a record's titles, names and words of a name take part.
const MAX_COMPARED: usize = 20;

/// Whether two descriptions have the same title and part, or share an identifier. Two authority records must have the
/// same name or the same URIs.
pub fn may_be_same_record(one: &Description, other: &Description) -> bool {
    if let (Some(one), Some(other)) = (one.authority.first(), other.authority.first()) {
        return Key::name(one) == Key::name(other) || one.authorities == other.authorities;
    }
    if one.is_authority() || other.is_authority() {
        let label = |description: &Description| match &description.other_authority {
            Some(other) => Some(title_words(&other.label)),
            None => description.authority.first().map(|heading| title_words(&heading.full_label())),
        };
        return label(one) == label(other);
    }
    let title = |description: &Description| description.edition.titles.first().map(|it| title_words(&it.display()));
    let is_shared =
        |identifier: &Identifier| other.edition.identifiers.iter().any(|it| identifiers_agree(identifier, it));
    title(one) == title(other) || one.edition.identifiers.iter().any(is_shared)
}

fn identifiers_agree(one: &Identifier, other: &Identifier) -> bool {
    // A record lists its own former numbers as cancelled, but a cancelled ISBN or ISSN is mostly another publication's.
    let is_reliable = match one.scheme {
        Scheme::Oclc | Scheme::Lccn => one.valid || other.valid,
        _ => one.valid && other.valid,
    };
    is_reliable && one.scheme == other.scheme && one.value == other.value
}

/// How a record relates to the stored one whose number it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resemblance {
    /// It is the same record, perhaps corrected or completed.
    Version,
    /// It is another volume or part of the same set.
    OtherVolume,
    Unrelated,
}

/// Compares two descriptions that have the same record number.
///
/// The number is evidence too, so a corrected or completed title is enough where nothing contradicts it.
pub fn compare(old: &Description, new: &Description) -> Resemblance {
    let is_version = if old.authority.is_empty() || new.authority.is_empty() {
        if let (Some(one), Some(other)) = (Volume::of(old), Volume::of(new))
            && one.differs_from(&other)
        {
            let is_same_set = share_identifier(old, new) || contains(&one.set, &other.set);
            return if is_same_set { Resemblance::OtherVolume } else { Resemblance::Unrelated };
        }
        share_identifier(old, new) || titles_agree(old, new)
    } else {
        headings_agree(&old.authority, &new.authority)
    };
    if is_version { Resemblance::Version } else { Resemblance::Unrelated }
}

/// The part of a set that a title names.
struct Volume {
    /// The folded title of the set.
    set: String,
    number: Option<String>,
    name: Option<String>,
}

impl Volume {
    /// A table has no column for the part, so the number may also be in the title's own words.
    fn of(description: &Description) -> Option<Self> {
        let title = description.edition.titles.first()?;
        let name = title.part_name.as_deref().map(fold);
        if title.part_number.is_some() || name.is_some() {
            let number = title_proper::volume(title).or_else(|| title.part_number.as_deref().map(fold));
            return Some(Self { set: title_words(&title.main), number, name });
        }
        let full = title_words(&title.full());
        let all: Vec<&str> = full.split(' ').collect();
        all.windows(2).enumerate().skip(1).find_map(|(at, pair)| {
            let number =
                VOLUME_WORDS.contains(&pair[0]).then(|| words::numbers(pair[1])).filter(|it| !it.is_empty())?;
            Some(Self { set: all[..at].join(" "), number: Some(number), name: None })
        })
    }

    fn differs_from(&self, other: &Self) -> bool {
        match (self.number.as_ref().zip(other.number.as_ref()), self.name.as_ref().zip(other.name.as_ref())) {
            (Some((one, other)), _) => one != other,
            (None, Some((one, other))) => !contains(one, other),
            (None, None) => false,
        }
    }
}

fn share_identifier(one: &Description, other: &Description) -> bool {
    one.edition.identifiers.iter().any(|own| other.edition.identifiers.iter().any(|it| identifiers_agree(own, it)))
}

fn titles_agree(old: &Description, new: &Description) -> bool {
    let (old_titles, new_titles) = (folded_titles(old), folded_titles(new));
    let (Some(old_title), Some(new_title)) = (old_titles.first(), new_titles.first()) else {
        return old_titles == new_titles;
    };
    let other_people = contributors_differ(old, new);
    let other_year = old.edition.year().zip(new.edition.year()).is_some_and(|(one, other)| one != other);
    let has_isbn = |it: &Description| it.edition.identifiers.iter().any(|it| it.valid && it.scheme == Scheme::Isbn);
    let other_publication = other_year || has_isbn(old) && has_isbn(new);

    let is_same_title =
        old_titles.iter().any(|it| are_alike(it, new_title)) || new_titles.iter().any(|it| are_alike(it, old_title));
    if is_same_title {
        !(other_people && (other_publication || words::is_generic(new_title)))
    } else {
        contains(old_title, new_title) && !other_people && !other_publication
    }
}

/// Returns the title proper first, and then the record's other titles.
fn folded_titles(description: &Description) -> Vec<String> {
    let titles = description.edition.titles.iter().chain(&description.work.titles).take(MAX_COMPARED);
    titles.map(|title| title_words(&title_proper::extract(title).display())).collect()
}

/// Whether both name contributors, and no word of any name is in both.
fn contributors_differ(one: &Description, other: &Description) -> bool {
    let names = |it: &Description| name_words(it.work.contributions.iter().map(|it| &it.agent));
    let (one, other) = (names(one), names(other));
    !one.is_empty() && !other.is_empty() && !share_word(&one, &other)
}

/// A heading that is changed keeps its URI, its former form as a variant, or some of its words.
fn headings_agree(old: &[Heading], new: &[Heading]) -> bool {
    old[0].authorities.iter().any(|uri| new[0].authorities.contains(uri))
        || Key::name(&old[0]) == Key::name(&new[0])
        || share_word(&name_words(old.iter()), &name_words(new.iter()))
}

/// Returns the words of some headings, without initials and dates.
fn name_words<'a>(headings: impl Iterator<Item = &'a Heading>) -> Vec<String> {
    let labels: Vec<String> = headings.take(MAX_COMPARED).map(|heading| fold(&heading.label)).collect();
    let is_name = |word: &&str| word.len() > 1 && !word.starts_with(|first: char| first.is_ascii_digit());
    labels.iter().flat_map(|label| label.split(' ').take(MAX_COMPARED)).filter(is_name).map(String::from).collect()
}

fn share_word(one: &[String], other: &[String]) -> bool {
    one.iter().any(|word| other.iter().any(|it| is_same_word(word, it)))
}

/// Whether two folded titles differ only in spacing and in typos.
fn are_alike(one: &str, other: &str) -> bool {
    one.replace(' ', "") == other.replace(' ', "")
        || one.split(' ').count() == other.split(' ').count() && contains(one, other)
}

/// Whether the words of the shorter of two folded titles are all in the longer one, in order.
fn contains(one: &str, other: &str) -> bool {
    let (shorter, longer) =
        if one.split(' ').count() <= other.split(' ').count() { (one, other) } else { (other, one) };
    let mut rest = longer.split(' ');
    shorter.split(' ').all(|word| rest.any(|it| is_same_word(word, it)))
}

/// A word of five letters or more may have one typo, and a long one two. A number may have none.
fn is_same_word(one: &str, other: &str) -> bool {
    let typos = match one.chars().count().max(other.chars().count()) {
        5..10 => 1,
        10..40 => 2,
        _ => 0,
    };
    let has_digit = |word: &str| word.contains(|letter: char| letter.is_ascii_digit());
    one == other || typos > 0 && !has_digit(one) && !has_digit(other) && strsim::osa_distance(one, other) <= typos
}
