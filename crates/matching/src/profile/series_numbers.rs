//! The numbers that tell apart the items of a series which have one title, such as a dealer's catalogs.

use stemma_model::identifier::Scheme;
use stemma_model::link::RelationKind;
use stemma_model::text::{digest, fold};

use super::reading::Reading;
use super::words;
use crate::normalize::is_person;
use crate::spelling::Words;

/// A person's reports with one title are a running series if they appear within this many years of each other.
const MAX_YEARS_BETWEEN_REPORTS: i32 = 2;
const SALES_GENRES: &[&str] = &["auction catalogs", "booksellers catalogs", "dealers catalogs", "sales catalogs"];
const NUMBER_NOTES: &[&str] = &["catalog n", "catalogue n", "sale n"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SeriesNumbers {
    numbers: Vec<String>,
    /// For a person's work, the series and the year. Such a book is reissued later under other numbers.
    report: Option<(Words, i32)>,
}

impl SeriesNumbers {
    pub fn of(reading: &Reading<'_>) -> Option<Self> {
        let description = reading.description;
        let edition = &description.edition;
        let series = || description.links.iter().filter(|link| link.kind == RelationKind::InSeries);
        let stated = series().filter_map(|link| link.enumeration.as_deref()).map(|it| number(&fold(it)));
        let mut numbers: Vec<String> = stated.filter(|number| !number.is_empty()).collect();

        if description.work.genres.iter().any(|genre| SALES_GENRES.contains(&&*fold(&genre.label))) {
            let notes: Vec<String> = edition.notes.iter().map(|note| fold(&note.text)).collect();
            let in_notes = notes.iter().filter(|note| NUMBER_NOTES.iter().any(|start| note.starts_with(start)));
            numbers.extend(in_notes.map(|note| number(note)).filter(|number| !number.is_empty()));
            // Each sale has a catalog of its own, so one with no number is known by its year and its notes.
            if numbers.is_empty() {
                numbers.push(format!("{:?} {}", edition.year(), digest(&notes)));
            }
            return Some(Self { numbers, report: None });
        }
        // Each volume of a set has its own number in a series.
        if !reading.part.volume.is_empty() {
            return None;
        }
        let mut report = None;
        if reading.creator.is_some_and(is_person) {
            let has_isbn = edition.identifiers.iter().any(|it| it.scheme == Scheme::Isbn);
            let series = series().find(|link| link.enumeration.is_some()).filter(|_| !has_isbn)?;
            report = Some((Words::of(&fold(&series.label)), edition.year()?));
        }
        (!numbers.is_empty()).then_some(Self { numbers, report })
    }

    pub fn conflicts_with(&self, other: &Self) -> bool {
        let are_comparable = match (&self.report, &other.report) {
            (Some(one), Some(other)) => one.0 == other.0 && (one.1 - other.1).abs() <= MAX_YEARS_BETWEEN_REPORTS,
            (one, other) => one == other,
        };
        are_comparable && !self.numbers.iter().any(|number| other.numbers.contains(number))
    }
}

fn number(folded: &str) -> String {
    words::numbers(folded).split(' ').map(|digits| digits.trim_start_matches('0')).collect::<Vec<_>>().join(" ")
}
