//! Telling apart two creators who have the same initial and last name.

use crate::keys::direct_order;
use stemma_model::heading::Heading;

#[derive(Clone, Debug, Default)]
pub struct Creator {
    born: Option<u32>,
    /// Their Library of Congress authority record.
    authority: Option<String>,
    /// Set if it is more than an initial.
    forename: Option<String>,
}

impl Creator {
    pub fn of(heading: &Heading) -> Self {
        let name = heading.personal_name.as_deref().map(direct_order).unwrap_or_default();
        let forename =
            name.split_once(' ').map(|(first, _)| first.to_owned()).filter(|first| first.chars().count() > 1);
        Self { born: heading.first_year(), authority: heading.lc_authority().cloned(), forename }
    }

    pub fn learn(&mut self, other: Self) {
        self.born = self.born.or(other.born);
        self.authority = self.authority.take().or(other.authority);
        self.forename = self.forename.take().or(other.forename);
    }

    /// By the surest thing that is known of both.
    pub fn is_not(&self, other: &Self) -> bool {
        if let Some((one, other)) = self.authority.as_ref().zip(other.authority.as_ref()) {
            return one != other;
        }
        if let Some((one, other)) = self.born.zip(other.born) {
            return one != other;
        }
        self.forename.as_ref().zip(other.forename.as_ref()).is_some_and(|(one, other)| {
            // `Will` may be `William`, and `Fedor` is `Fyodor`.
            let is_respelled = one.len().min(other.len()) >= 5 && strsim::levenshtein(one, other) <= 2;
            !(one.starts_with(other) || other.starts_with(one) || is_respelled)
        })
    }
}
