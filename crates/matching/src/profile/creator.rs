//! Tells apart two creators who have the same initial and last name.

use stemma_model::heading::Heading;

use crate::normalize::direct_order;

/// Shorter forenames that differ by a letter or two are mostly different names.
const MIN_RESPELLED_LENGTH: usize = 5;
const MAX_RESPELLING_DISTANCE: usize = 2;

/// What is known about a creator beyond the initial and last name.
#[derive(Clone, Debug, Default)]
pub struct Creator {
    birth_year: Option<u32>,
    /// The URI of the Library of Congress authority record.
    authority: Option<String>,
    /// The first forename, if it is more than an initial.
    forename: Option<String>,
}

impl Creator {
    pub fn of(heading: &Heading) -> Self {
        let name = if heading.personal_name.is_some() { direct_order(heading) } else { String::new() };
        let forename = name.split_once(' ').map(|(first, _)| first).filter(|first| first.chars().count() > 1);
        Self {
            birth_year: heading.first_year(),
            authority: heading.lc_authority().cloned(),
            forename: forename.map(String::from),
        }
    }

    /// Fills in what is missing here from another description of the same creator.
    pub fn merge(&mut self, other: Self) {
        self.birth_year = self.birth_year.or(other.birth_year);
        self.authority = self.authority.take().or(other.authority);
        self.forename = self.forename.take().or(other.forename);
    }

    /// Whether the two are different people, judged by the most reliable fact that is known of both.
    pub fn conflicts_with(&self, other: &Self) -> bool {
        if let (Some(one), Some(other)) = (&self.authority, &other.authority) {
            return one != other;
        }
        if let (Some(one), Some(other)) = (self.birth_year, other.birth_year) {
            return one != other;
        }
        match (&self.forename, &other.forename) {
            (Some(one), Some(other)) => !may_be_same_forename(one, other),
            _ => false,
        }
    }
}

/// Allows for short forms and other spellings: `will` may be `william`, and `fedor` may be `fyodor`.
fn may_be_same_forename(one: &str, other: &str) -> bool {
    let is_respelled = one.len().min(other.len()) >= MIN_RESPELLED_LENGTH
        && strsim::levenshtein(one, other) <= MAX_RESPELLING_DISTANCE;
    one.starts_with(other) || other.starts_with(one) || is_respelled
}
