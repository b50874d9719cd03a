//! Each source's calls, answers and dumps.

pub mod crossref;
pub mod loc;
pub mod openalex;
pub mod opencitations;
pub mod wikidata;

use rustc_hash::FxHashMap;
use stemma_cataloging::outside::questions::{Number, WorkQuestion};
use stemma_model::id::Id;
use stemma_model::link::StatedReference;
use stemma_model::outside::OutsideIdentity;

/// The most variant names that are taken from one record.
const MAX_VARIANTS: usize = 50;

/// What a source has for one of a work's numbers.
#[derive(Clone)]
pub struct Bibliography {
    pub number: Number,
    pub entries: Vec<StatedReference>,
    /// The work's DOI, if the number is an ISBN and the source has one for it.
    pub doi: Option<String>,
}

/// What a dump has for the catalog.
pub struct Finds<T> {
    pub by_entity: Vec<(Id, T)>,
    /// How many of the source's records the dump has in all.
    pub records_read: u64,
}

impl<T> Default for Finds<T> {
    fn default() -> Self {
        Self { by_entity: Vec::new(), records_read: 0 }
    }
}

pub type FoundIdentities = Finds<Vec<OutsideIdentity>>;

/// The catalog's works by their DOIs and ISBNs.
#[derive(Default)]
pub struct WorksByNumber(FxHashMap<String, Vec<(Id, Number)>>);

impl WorksByNumber {
    pub fn add(&mut self, question: WorkQuestion) {
        for number in question.dois.into_iter().chain(question.isbns) {
            self.0.entry(number.value.clone()).or_default().push((question.work, number));
        }
    }

    /// Returns the works that have a normalized number.
    fn with(&self, number: Option<String>) -> &[(Id, Number)] {
        number.and_then(|number| self.0.get(&number)).map(Vec::as_slice).unwrap_or_default()
    }
}
