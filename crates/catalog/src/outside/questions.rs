//! What outside sources are asked. It is read as the public sees it, so nothing that is suppressed leaves the library.

use sea_orm::DatabaseConnection;
use stemma_db::Result;
use stemma_matching::keys::Key;
use stemma_matching::outside::is_sought;
use stemma_model::distinct;
use stemma_model::entity::{Document, Instance, Named, Work};
use stemma_model::heading::Heading;
use stemma_model::id::{Id, Kind};
use stemma_model::identifier::Scheme;
use stemma_model::outside::{Basis, OutsideSource};
use stemma_model::text::digest;
use stemma_model::visibility::Viewer;

use super::progress;
use crate::{lookup, visible};

/// The most DOIs, and the most ISBNs, that one work is sought by. A classic has hundreds.
const MAX_NUMBERS: usize = 20;
const MAX_FORMS: usize = 3;
const MAX_TITLES: usize = 50;

/// A number by which a work is sought, with the edition that has it.
#[derive(Clone, Debug)]
pub struct Number {
    pub edition: Id,
    pub value: String,
    /// The edition's main title, against which a find by ISBN is checked.
    pub title: String,
}

#[derive(Clone, Debug, Default)]
pub struct WorkQuestion {
    pub work: Id,
    pub dois: Vec<Number>,
    pub isbns: Vec<Number>,
}

impl WorkQuestion {
    pub fn is_empty(&self) -> bool {
        self.dois.is_empty() && self.isbns.is_empty()
    }

    pub fn digest(&self) -> i64 {
        digest(self.dois.iter().chain(&self.isbns).map(|number| &number.value))
    }
}

#[derive(Clone, Debug, Default)]
pub struct HeadingQuestion {
    pub id: Id,
    /// The URIs that do not come from the source that is asked, with a cataloger's first.
    pub uris: Vec<String>,
    /// The forms to search for, if the source is searched by name and none of `uris` is its own.
    pub forms: Vec<Heading>,
}

impl HeadingQuestion {
    pub fn is_empty(&self) -> bool {
        self.uris.is_empty() && self.forms.is_empty()
    }

    pub fn digest(&self) -> i64 {
        digest(self.uris.iter().cloned().chain(self.forms.iter().map(Heading::full_label)))
    }
}

/// Returns the ids of all that a source may be asked about.
pub async fn all_ids(db: &DatabaseConnection, source: OutsideSource) -> Result<Vec<Id>> {
    if source.gives_references() {
        return visible::all_ids(db, Kind::Work.only(), Viewer::Public).await;
    }
    let mut ids = visible::all_ids(db, Kind::Agent.only(), Viewer::Public).await?;
    ids.extend(visible::all_ids(db, Kind::Subject.only(), Viewer::Public).await?);
    Ok(ids)
}

/// Returns the numbers of some works, those of their latest editions first.
pub async fn of_works(db: &DatabaseConnection, source: OutsideSource, ids: &[Id]) -> Result<Vec<WorkQuestion>> {
    let works = visible::load(db, ids, Viewer::Public).await?;
    let mut edition_ids = Vec::new();
    for work in works.values().filter_map(|entity| Work::of(entity)) {
        edition_ids.extend(work.editions.iter().map(|edition| edition.id));
    }
    let editions = visible::load(db, &edition_ids, Viewer::Public).await?;
    // OpenAlex knows no ISBNs, so it is asked for the DOIs that the other sources have found by them.
    let knows_isbns = source != OutsideSource::OpenAlex;
    let found_dois = if knows_isbns { Default::default() } else { progress::found_dois(db, ids).await? };

    let mut questions = Vec::new();
    for &id in ids {
        let Some(work) = works.get(&id).and_then(|entity| Work::of(entity)) else { continue };
        let mut question = WorkQuestion { work: id, ..WorkQuestion::default() };
        for summary in work.editions.iter().rev() {
            let Some(edition) = editions.get(&summary.id).and_then(|entity| Instance::of(entity)) else { continue };
            let title = edition.description.titles.first().map(|title| title.main.clone()).unwrap_or_default();
            for identifier in edition.description.identifiers.iter().filter(|it| it.valid) {
                let numbers = match identifier.scheme {
                    Scheme::Doi => &mut question.dois,
                    Scheme::Isbn => &mut question.isbns,
                    _ => continue,
                };
                if numbers.len() < MAX_NUMBERS && numbers.iter().all(|it| it.value != identifier.value) {
                    numbers.push(Number { edition: summary.id, value: identifier.value.clone(), title: title.clone() });
                }
            }
        }
        if !knows_isbns {
            for (isbn, doi) in found_dois.get(&id).into_iter().flatten() {
                let number = question.isbns.iter().find(|it| it.value == *isbn);
                question.dois.extend(number.map(|it| Number { value: doi.clone(), ..it.clone() }));
            }
            question.isbns.clear();
        }
        questions.push(question);
    }
    Ok(questions)
}

/// Returns the URIs and names of some agents and subjects.
pub async fn of_headings(db: &DatabaseConnection, source: OutsideSource, ids: &[Id]) -> Result<Vec<HeadingQuestion>> {
    let entities = visible::load(db, ids, Viewer::Public).await?;
    Ok(ids.iter().filter_map(|id| Some(of_heading(source, *id, Named::of(entities.get(id)?)?))).collect())
}

fn of_heading(source: OutsideSource, id: Id, named: &Named) -> HeadingQuestion {
    let chosen = named.outside.iter().filter(|it| it.basis == Basis::Cataloger);
    let from_earlier = named.outside.iter().filter(|it| it.record.source() < Some(source));
    let stated = named.forms().flat_map(|form| &form.authorities).filter(|uri| uri.starts_with("http"));
    let mut uris = distinct(chosen.chain(from_earlier).map(|it| &it.record.uri).chain(stated).cloned());
    let mut forms = Vec::new();
    if source == OutsideSource::Loc {
        uris.retain(|uri| OutsideSource::of_uri(uri) == Some(source));
        if uris.is_empty() {
            forms.extend(named.forms().filter(|form| is_sought(form)).take(MAX_FORMS).cloned());
        }
    }
    HeadingQuestion { id, uris, forms }
}

/// Returns the main titles of some public editions that use an agent's or a subject's forms.
pub async fn titles(db: &DatabaseConnection, question: &HeadingQuestion) -> Result<Vec<String>> {
    let keys: Vec<Key> = question.forms.iter().map(Key::mention).collect();
    let mut ids = lookup::owners(db, &keys, Kind::Instance.only()).await?.all();
    ids.truncate(MAX_TITLES);
    let editions = visible::load(db, &ids, Viewer::Public).await?;
    let own_title = |edition: &Instance| {
        // A namesake's edition may use the same form.
        let is_own =
            question.id.kind() == Kind::Subject || edition.contributions.iter().any(|it| it.agent == question.id);
        edition.description.titles.first().filter(|_| is_own).map(|title| title.main.clone())
    };
    Ok(editions.values().filter_map(|entity| own_title(Instance::of(entity)?)).collect())
}
