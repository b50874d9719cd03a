//! The arguments of a search.

use async_graphql::{Enum, ID, InputObject};
use stemma_model::entity::{Document, Named, Work};
use stemma_model::id::Id;
use stemma_search::{Condition, Field, Filter, Scope};

use crate::circulation::PlaceFilter;
use crate::context::RequestContext;
use crate::error::Result;
use crate::scalars::Date;

/// How `query` is read.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "stemma_search::Mode")]
pub enum SearchMode {
    /// Hits with every word come first. If they are few, those with most of the words follow, marked `isPartial`.
    MostWords,
    /// Every hit has every word, or another form of it.
    AllWords,
    /// Every hit has every word, or its singular or plural. Operators are plain words, and there are no stems, other
    /// spellings or synonyms. Typos are still corrected.
    Literal,
}

/// The order of hits. Partial hits come last in each. Ties go by relevance, or for `TITLE` and `AUTHOR` by age in the
/// catalog.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "stemma_search::Sort")]
pub enum SearchSort {
    /// An exact title first, then titles, names and subjects above notes.
    Relevance,
    /// By the title of the hit's work, as a library files it: without its article, and with `2` before `10`.
    Title,
    /// By the name of the work's first creator, and then by title. Works with no creator come last.
    Author,
    /// By the latest of the editions that matched. The undated come last.
    Newest,
    /// By the earliest of the editions that matched. The undated come last.
    Oldest,
    /// By how many works cite the most cited of the works that matched.
    MostCited,
    /// By when the editions that matched came into the catalog, the latest first.
    RecentlyAdded,
}

/// A filter on a search. Fields combine with AND, and the values of one field with OR. All must hold for the same
/// edition. An empty list is no condition.
#[derive(Default, InputObject)]
pub struct SearchFilter {
    /// Language codes, such as `fre` or `fr`.
    languages: Option<Vec<String>>,
    /// Codes from `Instance.formats`, such as `audiobook`.
    formats: Option<Vec<String>>,
    /// One of these agents contributed, in any role.
    agent_ids: Option<Vec<ID>>,
    /// The work has one of these very subjects.
    subject_ids: Option<Vec<ID>>,
    /// The work has one of these subjects, or any narrower subject.
    subject_tree_ids: Option<Vec<ID>>,
    /// A subject of the work has one of these topics as a part. Case and accents are ignored.
    topics: Option<Vec<String>>,
    /// A subject of the work has one of these places as a part, such as `Oregon`.
    places: Option<Vec<String>>,
    /// A subject of the work has one of these periods as a part, such as `20th century`.
    periods: Option<Vec<String>>,
    /// The work is meant for one of these audiences, such as `Juvenile`.
    audiences: Option<Vec<String>>,
    /// The work has a Dewey or Library of Congress number that starts with one of these, such as `5`, `598` or `QA`.
    classes: Option<Vec<String>>,
    /// The edition came into the catalog on this day or later, in UTC.
    added_from: Option<Date>,
    /// The edition came into the catalog on this day or earlier, in UTC.
    added_to: Option<Date>,
    /// The work has one of these genres.
    genre_ids: Option<Vec<ID>>,
    /// One of these agents published the edition.
    publisher_ids: Option<Vec<ID>>,
    /// The edition is in one of these series.
    series_ids: Option<Vec<ID>>,
    /// The work cites one of these works.
    cites_ids: Option<Vec<ID>>,
    /// One of these works cites the work.
    cited_by_ids: Option<Vec<ID>>,
    /// The edition's `year` is this or later. For a value of the `YEAR` facet, set both this and `yearTo`.
    year_from: Option<i32>,
    /// The edition's `year` is this or earlier.
    year_to: Option<i32>,
    /// The edition has at least this many pages.
    pages_from: Option<i32>,
    /// The edition has at most this many pages.
    pages_to: Option<i32>,
    /// The work is classed at or after this Dewey or Library of Congress number.
    class_from: Option<String>,
    /// The work is classed before or within this class: `599` includes `599.9`, and `QA` includes `QA76`.
    class_to: Option<String>,
    /// Whether the edition has a link to a copy on the web.
    online: Option<bool>,
    /// Whether the edition is hidden from the public. Only staff may ask for those that are, and by default find both.
    suppressed: Option<bool>,
    #[graphql(flatten)]
    locations: PlaceFilter,
}

impl SearchFilter {
    /// Returns the part of the index to search, if the filter names one.
    pub fn scope(&self) -> Option<Scope> {
        self.suppressed.map(|suppressed| if suppressed { Scope::Suppressed } else { Scope::Public })
    }

    pub async fn resolve(self, request: &RequestContext) -> Result<Filter> {
        let subject_trees = match current_ids::<Named>(request, self.subject_tree_ids).await? {
            Some(roots) => Some(request.long_walk(|graph, deadline| graph.with_all_narrower(&roots, deadline))?),
            None => None,
        };
        let spots = self.locations.into();
        Ok(Filter {
            shelving: request.shelving_for(&spots).await?,
            spots,
            languages: self.languages.filter(|codes| !codes.is_empty()),
            formats: self.formats.filter(|codes| !codes.is_empty()),
            agents: current_ids::<Named>(request, self.agent_ids).await?,
            subjects: current_ids::<Named>(request, self.subject_ids).await?,
            subject_trees,
            topics: self.topics.filter(|labels| !labels.is_empty()),
            subject_places: self.places.filter(|labels| !labels.is_empty()),
            periods: self.periods.filter(|labels| !labels.is_empty()),
            audiences: self.audiences.filter(|labels| !labels.is_empty()),
            class_prefixes: self.classes.filter(|numbers| !numbers.is_empty()),
            added: (self.added_from.map(|day| day.0), self.added_to.map(|day| day.0)),
            genres: current_ids::<Named>(request, self.genre_ids).await?,
            publishers: current_ids::<Named>(request, self.publisher_ids).await?,
            series: current_ids::<Named>(request, self.series_ids).await?,
            cites: current_ids::<Work>(request, self.cites_ids).await?,
            cited_by: current_ids::<Work>(request, self.cited_by_ids).await?,
            years: (self.year_from, self.year_to),
            pages: (self.pages_from, self.pages_to),
            classes: (self.class_from, self.class_to),
            online: self.online,
            editions: None,
        })
    }
}

/// Returns the ids as they are now. One that was merged away becomes the survivor's, and one that names nothing is left
/// out.
async fn current_ids<D: Document>(request: &RequestContext, ids: Option<Vec<ID>>) -> Result<Option<Vec<Id>>> {
    let Some(ids) = ids.filter(|ids| !ids.is_empty()) else { return Ok(None) };
    request.limits.search.check_clauses(ids.len())?;
    let ids: Vec<_> = ids.iter().filter_map(|id| Id::parse(id)).collect();
    Ok(Some(request.peek::<D>(&ids).await?.iter().map(|found| found.id).collect()))
}

/// An advanced search. All the fields that are given must match the same edition, and blank ones are ignored. A text
/// needs all its words, and may have phrases in quotes and words that end in `*`. There are no stems here, and typos
/// are not corrected.
#[derive(InputObject)]
pub struct SearchCondition {
    /// Words in any title or subtitle.
    title: Option<String>,
    /// Words in a contributor's name, or in the statement of responsibility.
    agent: Option<String>,
    /// Words in a subject.
    subject: Option<String>,
    /// Words in a genre or form.
    genre: Option<String>,
    /// Words in the name of a publisher, distributor or printer.
    publisher: Option<String>,
    /// Words in the title of a series.
    series: Option<String>,
    /// A class number in any scheme, or its start: `598` finds `598.2`.
    class_number: Option<String>,
    /// Words in the label that issued a recording or a video, or in the label's number for it.
    label: Option<String>,
    /// Words in a summary, the contents or a note.
    description: Option<String>,
    /// A whole ISBN, ISSN, DOI or other number, in any usual spelling, or a record's control number.
    identifier: Option<String>,
    /// Conditions that must all hold.
    and: Option<Vec<SearchCondition>>,
    /// Conditions of which at least one must hold.
    or: Option<Vec<SearchCondition>>,
    /// A condition that must not hold.
    not: Option<Box<SearchCondition>>,
}

impl From<SearchCondition> for Condition {
    fn from(given: SearchCondition) -> Self {
        let texts = [
            (Field::Title, given.title),
            (Field::Agent, given.agent),
            (Field::Subject, given.subject),
            (Field::Genre, given.genre),
            (Field::Publisher, given.publisher),
            (Field::Series, given.series),
            (Field::ClassNumber, given.class_number),
            (Field::Label, given.label),
            (Field::Description, given.description),
            (Field::Identifier, given.identifier),
        ];
        let mut parts: Vec<_> = texts.into_iter().filter_map(|(field, text)| Some(Self::Has(field, text?))).collect();
        parts.extend(given.and.into_iter().flatten().map(Self::from));
        parts.extend(given.or.map(|choices| Self::Or(choices.into_iter().map(Self::from).collect())));
        parts.extend(given.not.map(|unwanted| Self::Not(Box::new(Self::from(*unwanted)))));
        Self::And(parts)
    }
}
