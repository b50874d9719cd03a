//! Hubs, and the editions of a family of works.

use async_graphql::{Context, Enum, InputObject, Object};
use rustc_hash::FxHashSet;

use super::node::Identity;
use super::{Agent, Instance, Work, entity_type};
use crate::api::cataloging::Tracked;
use crate::api::connection::{Connection, Paging};
use crate::api::fault::Result;
use crate::api::visit::{Loaded, Visit};
use crate::model::entity::{self, EditionSummary};
use crate::model::id::{Id, Kind};

entity_type! {
    /// A FRBR work: joins a creation's original, its translations and its recordings. Never a series.
    Hub: Kind::Hub => Identity, HubFields, Tracked
}

pub struct HubFields(Loaded<entity::Hub>);

#[Object]
impl HubFields {
    /// The catalogers' uniform title, or else the original's title.
    async fn title(&self) -> String {
        self.0.title.display()
    }

    /// Who is chiefly responsible for it.
    async fn creator(&self, context: &Context<'_>) -> Result<Option<Agent>> {
        Visit::of(context).one(self.0.creator).await
    }

    /// The URIs that other catalogs and authority files give it.
    async fn authority_uris(&self) -> &[String] {
        &self.0.authorities
    }

    /// Its texts and recordings: those in the original language first, then by their first edition.
    async fn works(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Connection<Work>> {
        let (visit, paging) = (Visit::of(context), Paging::new(first, after)?);
        let mut works = visit.peek::<entity::Work>(&visit.walk(|graph| graph.works_of_hub(self.0.id))?).await?;
        works.sort_by_key(|work| {
            (work.is_translation, work.editions.first().and_then(|it| it.year).unwrap_or(i32::MAX))
        });
        paging.of(&works.iter().map(|work| work.id).collect::<Vec<Id>>())
    }

    /// Every edition of every one of its works.
    async fn editions(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Only the editions that pass it.")] filter: Option<EditionFilter>,
        #[graphql(desc = "The default is `OLDEST`.")] sort: Option<EditionSort>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Connection<Instance>> {
        let (visit, paging) = (Visit::of(context), Paging::new(first, after)?);
        paging.of(&editions(visit, &visit.walk(|graph| graph.works_of_hub(self.0.id))?, filter, sort).await?)
    }
}

/// Fields combine with AND, and the values of one field with OR.
#[derive(Default, InputObject)]
pub struct EditionFilter {
    /// MARC language codes, such as `fre`.
    languages: Option<Vec<String>>,
    /// Codes from `Instance.formats`, such as `audiobook`.
    formats: Option<Vec<String>>,
    /// Published in this year or later.
    year_from: Option<i32>,
    /// Published in this year or earlier.
    year_to: Option<i32>,
}

impl EditionFilter {
    fn admits(&self, edition: &EditionSummary) -> bool {
        fn allows<'a>(wanted: &Option<Vec<String>>, mut values: impl Iterator<Item = &'a str>) -> bool {
            let wanted = wanted.as_deref().unwrap_or_default();
            wanted.is_empty() || values.any(|value| wanted.iter().any(|it| it.eq_ignore_ascii_case(value)))
        }
        allows(&self.languages, edition.languages.iter().map(String::as_str))
            && allows(&self.formats, edition.formats.iter().map(|format| -> &str { format.code() }))
            && self.year_from.is_none_or(|from| edition.year.is_some_and(|year| year >= from))
            && self.year_to.is_none_or(|to| edition.year.is_some_and(|year| year <= to))
    }
}

/// The order of a list of editions. Those with no date come last.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
pub enum EditionSort {
    /// By year of publication, the earliest first.
    Oldest,
    /// By year of publication, the latest first.
    Newest,
}

/// The graph says which editions there are, and their works' documents how they sort.
pub async fn editions(
    visit: &Visit,
    works: &[Id],
    filter: Option<EditionFilter>,
    sort: Option<EditionSort>,
) -> Result<Vec<Id>> {
    let mut walked = FxHashSet::default();
    for work in works {
        walked.extend(visit.walk(|graph| graph.instances_of(*work))?);
    }
    let (works, filter) = (visit.peek::<entity::Work>(works).await?, filter.unwrap_or_default());
    let summaries = works.iter().flat_map(|work| &work.editions);
    let mut editions: Vec<&EditionSummary> =
        summaries.filter(|it| walked.remove(&it.id) && filter.admits(it)).collect();
    let direction = if sort == Some(EditionSort::Newest) { -1 } else { 1 };
    editions.sort_by_key(|edition| (edition.year.map_or(i64::MAX, |year| i64::from(year) * direction), edition.id));
    Ok(editions.iter().map(|edition| edition.id).collect())
}
