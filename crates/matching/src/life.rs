//! What the dates in a heading say about when a person lived.

use stemma_model::heading::Heading;
use stemma_model::text::fold;

/// Nobody is taken to have published before this age.
const MIN_AUTHOR_AGE: i32 = 15;
const MAX_AGE: i32 = 100;
/// Catalogs disagree by a year or two on when someone was born or died.
const TOLERANCE: i32 = 2;
/// The same for a date that is marked as approximate.
const APPROXIMATE_TOLERANCE: i32 = 20;
/// A person who was active in some years may have published this long before or after.
const ACTIVE_MARGIN: i32 = 40;

/// Years before the common era are negative.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Life {
    birth: Option<i32>,
    death: Option<i32>,
    /// A year in which the person was active, where neither of the others is known.
    active: Option<i32>,
    is_approximate: bool,
}

impl Life {
    pub fn of(heading: &Heading) -> Self {
        heading.dates.as_deref().map(Self::parse).unwrap_or_default()
    }

    fn parse(dates: &str) -> Self {
        let folded = fold(dates);
        let has = |words: &[&str]| folded.split(' ').any(|word| words.contains(&word));
        if has(&["cent", "century", "jh", "siecle", "sec"]) {
            return Self::default();
        }
        let (before, after) = dates.split_once(['-', '–']).unwrap_or((dates, ""));
        let last = year_in(after).map(|year| if is_before_era(after) { -year } else { year });
        let is_early = is_before_era(before) || last.is_some_and(|last| last < 0);
        let first = year_in(before).map(|year| if is_early { -year } else { year });
        let is_approximate = dates.contains('?') || has(&["ca", "approximately", "circa", "or", "um"]);
        let life = Self { is_approximate, ..Self::default() };
        match (first, last) {
            _ if has(&["fl", "active", "flourished"]) => Self { active: first.or(last), ..life },
            (Some(_), None) if folded.starts_with("d ") || has(&["died"]) => Self { death: first, ..life },
            // `70-19` is before the common era, though it does not say so.
            (Some(first), Some(last)) if 0 < last && last < first && first < 1000 => {
                Self { birth: Some(-first), death: Some(-last), ..life }
            }
            // `1888-96` gives only the last digits of the year of death.
            (Some(first), Some(last)) if last < first => Self { birth: Some(first), ..life },
            _ => Self { birth: first, death: last, ..life },
        }
    }

    pub fn is_known(self) -> bool {
        self.birth.or(self.death).or(self.active).is_some()
    }

    /// Whether the two give the same year of birth or of death, and do not conflict.
    pub fn agrees_with(self, other: Self) -> bool {
        let is_same = |one: Option<i32>, other: Option<i32>| one.is_some() && one == other;
        (is_same(self.birth, other.birth) || is_same(self.death, other.death)) && !self.conflicts_with(other)
    }

    pub fn conflicts_with(self, other: Self) -> bool {
        let tolerance = if self.is_approximate || other.is_approximate { APPROXIMATE_TOLERANCE } else { TOLERANCE };
        let differ = |one: Option<i32>, other: Option<i32>| one.zip(other).map(|(a, b)| (a - b).abs() > tolerance);
        let are_disjoint = || {
            let spans = self.working_years().zip(other.working_years());
            spans.is_some_and(|(one, other)| one.1 < other.0 || other.1 < one.0)
        };
        differ(self.birth, other.birth).or(differ(self.death, other.death)).unwrap_or_else(are_disjoint)
    }

    /// Returns the first and the last year in which the person can have published something new.
    pub fn working_years(self) -> Option<(i32, i32)> {
        if let Some(active) = self.active {
            return Some((active - ACTIVE_MARGIN, active + ACTIVE_MARGIN + MIN_AUTHOR_AGE));
        }
        let birth = self.birth.or(self.death.map(|death| death - MAX_AGE))?;
        Some((birth + MIN_AUTHOR_AGE, self.death.unwrap_or(birth + MAX_AGE) + TOLERANCE))
    }
}

/// Returns the first number that can be a year. A smaller one after a longer one is a day.
fn year_in(text: &str) -> Option<i32> {
    let numbers = || text.split(|it: char| !it.is_ascii_digit()).filter(|digits| (1..=4).contains(&digits.len()));
    numbers().find(|digits| digits.len() > 2).or_else(|| numbers().next())?.parse().ok()
}

fn is_before_era(text: &str) -> bool {
    let folded = fold(text).replace(' ', "");
    ["bc", "vchr", "avjc"].iter().any(|mark| folded.contains(mark))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_dates_that_cannot_be_one_persons_conflict() {
        for (one, other, conflict) in [
            ("1920-", "1920-1999", false),
            ("1920-", "1820-1890", true),
            ("d. 419 or 20", "approximately 347-419 or 420", false),
            ("70-19", "70 B.C.-19 B.C.", false),
            ("ca. 4 B.C.-65 A.D", "-65", false),
            ("active 1780-1812", "1755-1828", false),
            ("active 1780-1812", "1950-", true),
            ("1st cent.", "1950-", false),
        ] {
            assert_eq!(Life::parse(one).conflicts_with(Life::parse(other)), conflict, "{one} and {other}");
        }
    }
}
