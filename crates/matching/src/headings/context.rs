//! What the editions that use one form of a person's name say about that person.

use rustc_hash::{FxHashMap, FxHashSet};
use stemma_model::codes::Format;
use stemma_model::heading::Heading;
use stemma_model::identifier::Scheme;
use stemma_model::text::fold;

use crate::edition::Edition;
use crate::normalize::{agent_name, is_person};
use crate::profile::words;

pub type Contexts<'a> = FxHashMap<&'a Heading, Context>;

/// The members of a collaboration this large say little about each other.
const MAX_COAUTHORS: usize = 30;

#[derive(Clone, Debug, Default)]
pub struct Context {
    /// The first and the last year of its editions.
    pub(super) years: Option<(i32, i32)>,
    /// The last year in which something was certainly new, and no reprint.
    pub(super) last_new_year: Option<i32>,
    pub(super) titles: FxHashSet<String>,
    pub(super) coauthors: FxHashSet<String>,
    pub(super) subjects: FxHashSet<String>,
}

impl Context {
    /// Adds what one edition that uses the form says.
    pub fn add(&mut self, form: &Heading, edition: &Edition) {
        let (work, published) = (&edition.description.work, &edition.description.edition);
        let written = work.origin_date.as_ref().and_then(|date| date.year());
        let year = written.or(published.year());
        let is_new = written.is_some()
            || work.thesis.is_some()
            || published.formats.iter().any(|it| matches!(it, Format::Article | Format::Thesis))
            || (published.identifiers.iter().any(|it| it.scheme == Scheme::Doi)
                && published.identifiers.iter().all(|it| it.scheme != Scheme::Isbn));
        self.add_years(year.map(|year| (year, year)), year.filter(|_| is_new));

        let titles = work.titles.iter().take(1).map(|it| crate::normalize::title_words(&it.main));
        self.titles.extend(titles.chain([edition.profile.title.clone()]).filter(|title| !words::is_generic(title)));
        let own_name = agent_name(form);
        let people = work.contributions.iter().map(|it| &it.agent).filter(|agent| is_person(agent));
        self.coauthors.extend(people.take(MAX_COAUTHORS).map(agent_name).filter(|name| *name != own_name));
        self.subjects.extend(work.subjects.iter().map(|subject| fold(&subject.label)).filter(|it| !is_broad(it)));
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.add_years(other.years, other.last_new_year);
        self.titles.extend(other.titles.iter().cloned());
        self.coauthors.extend(other.coauthors.iter().cloned());
        self.subjects.extend(other.subjects.iter().cloned());
    }

    fn add_years(&mut self, years: Option<(i32, i32)>, last_new_year: Option<i32>) {
        let both = self.years.zip(years).map(|(one, other)| (one.0.min(other.0), one.1.max(other.1)));
        self.years = both.or(self.years).or(years);
        self.last_new_year = self.last_new_year.max(last_new_year);
    }

    /// Returns how many years lie between the editions of the two.
    pub(super) fn gap(&self, other: &Self) -> Option<i32> {
        self.years.zip(other.years).map(|(one, other)| (one.0.max(other.0) - one.1.min(other.1)).max(0))
    }
}

/// Whether namesakes are likely to share a subject by chance.
fn is_broad(subject: &str) -> bool {
    matches!(subject, "united states" | "great britain" | "history" | "fiction" | "literature" | "electronic books")
}
