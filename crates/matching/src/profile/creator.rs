//! Names a creator in keys, and tells apart two creators who have the same family name.

use stemma_model::codes::Term;
use stemma_model::description::Contribution;
use stemma_model::heading::Heading;
use stemma_model::name::PersonalName;
use stemma_model::text::fold;

use crate::life::Life;
use crate::normalize::{direct_order, fold_or_keep, is_person};
use crate::spelling::{self, Words};

/// Shorter forenames that differ by a letter or two are mostly different names.
const MIN_RESPELLED_LENGTH: usize = 5;
const MAX_RESPELLING_DISTANCE: usize = 2;

/// What is known about a person beyond the family name.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Creator {
    life: Life,
    /// The URI of the Library of Congress authority record.
    authority: Option<String>,
    /// The words of the name before its last.
    forenames: Vec<String>,
    /// What follows a name that has no forename, such as `of Athens`.
    epithet: Words,
    last_name: String,
    /// Whether the person only stands in for a missing creator, as an editor or a translator does.
    is_stand_in: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum CreatorDifference {
    /// The forenames have the same initial, and may be one name in two languages.
    Forename,
    Epithet,
    Person,
}

impl Creator {
    pub fn of(contribution: &Contribution<Heading>) -> Self {
        let heading = &contribution.agent;
        let is_author = |role: &Term| matches!(role, Term::Coded(code) if code == "aut" || code == "att");
        let mut forenames = if is_person(heading) { name_words(heading) } else { Vec::new() };
        let last = forenames.pop().filter(|_| forenames.is_empty());
        let before_dates = heading.dates.as_deref().and_then(|dates| heading.label.split(dates).next());
        let label = fold(before_dates.unwrap_or(&heading.label));
        let epithet = last.and_then(|last| label.strip_prefix(&last)).map(Words::of).unwrap_or_default();
        Self {
            life: Life::of(heading),
            authority: heading.lc_authority().cloned(),
            forenames,
            epithet,
            last_name: key_name(heading),
            is_stand_in: !contribution.primary && !contribution.roles.iter().any(is_author),
        }
    }

    /// Compares the two by the most reliable fact that is known of both.
    pub fn difference(&self, other: &Self) -> Option<CreatorDifference> {
        // The editions of an anonymous work have different translators. Only a namesake could be mistaken.
        if (self.is_stand_in || other.is_stand_in) && self.last_name != other.last_name {
            return None;
        }
        if let (Some(one), Some(other)) = (&self.authority, &other.authority) {
            return (one != other).then_some(CreatorDifference::Person);
        }
        if self.life.conflicts_with(other.life) {
            return Some(CreatorDifference::Person);
        }
        let are_named = !self.epithet.is_empty() && !other.epithet.is_empty();
        if are_named && self.epithet.count_in(&other.epithet) == 0 && !self.life.agrees_with(other.life) {
            return Some(CreatorDifference::Epithet);
        }
        let (one_first, other_first) = self.forenames.first().zip(other.forenames.first())?;
        // Many people are known by their second forename.
        let is_among = |name: &str, names: &[String]| {
            may_be_same_forename(name, &names[0]) || (name.len() > 1 && names.iter().any(|it| it == name))
        };
        if self.life.agrees_with(other.life)
            || is_among(one_first, &other.forenames)
            || is_among(other_first, &self.forenames)
        {
            return None;
        }
        let has_same_initial = one_first.chars().next() == other_first.chars().next();
        Some(if has_same_initial { CreatorDifference::Forename } else { CreatorDifference::Person })
    }
}

/// Allows for short forms and other spellings: `will` may be `william`, and `fedor` may be `fyodor`.
fn may_be_same_forename(one: &str, other: &str) -> bool {
    let is_respelled = one.len().min(other.len()) >= MIN_RESPELLED_LENGTH
        && strsim::levenshtein(one, other) <= MAX_RESPELLING_DISTANCE;
    one.starts_with(other)
        || other.starts_with(one)
        || is_respelled
        || spelling::of_word(one) == spelling::of_word(other)
}

/// Returns the folded words of a person's name, forename first.
pub fn name_words(person: &Heading) -> Vec<String> {
    direct_order(person).split(' ').map(String::from).collect()
}

/// Returns the name that a creator has in keys: a person's last name, or all of a body's.
pub fn key_name(heading: &Heading) -> String {
    if is_person(heading) { last_name(&direct_order(heading)) } else { fold(&heading.label) }
}

/// Returns the names that the author in a link may have in keys, as a person and as a body.
pub fn key_names_of_text(author: &str) -> [String; 2] {
    [last_name(&fold_or_keep(&PersonalName::parse(author).direct())), fold(author)]
}

pub fn last_name(direct: &str) -> String {
    spelling::of_word(direct.rsplit(' ').next().unwrap_or_default())
}
