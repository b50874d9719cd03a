//! Adds a brief record to the catalog for a book that has arrived, for a cataloger to complete.

use stemma_cataloging::edit::{self, Edit, Name, Patch};
use stemma_circulation::{Result, Transaction, places};
use stemma_formats::marc::mapping::wording::name_and_dates;
use stemma_model::codes::Term;
use stemma_model::description::{Contribution, EditionDescription, WorkDescription};
use stemma_model::heading::{AgentKind, Heading, HeadingKind};
use stemma_model::id::{Id, Kind};
use stemma_model::title::Title;

use super::{Book, titles};

/// Creates an edition of a work, or of a new work if none is given, and returns the edition's id.
pub async fn create_edition(tx: &mut Transaction<'_>, work: Option<Id>, book: &Book) -> Result<Id> {
    let cataloger = places::author(tx).await?;
    let follower = tx.follower();
    let identifiers = Vec::from_iter(book.isbn.as_deref().map(titles::isbn_identifier));
    let description = EditionDescription::<Name> { identifiers, ..Default::default() };

    let mut edit = Edit::new(&mut tx.write);
    let edition = match work {
        Some(work) => {
            let given = edit::GivenId { text: work.to_string(), field: "targetId" };
            let work = edit.target(&given, &[Kind::Work], None).await?;
            let patch = Patch { values: description, fields: vec!["identifiers"] };
            edit.create_instance(work, None, patch, Vec::new()).await?
        }
        None => edit.create_brief(describe_work(book), description).await?,
    };
    edit.finish(&cataloger, &follower).await?;
    Ok(edition)
}

fn describe_work(book: &Book) -> WorkDescription<Name> {
    let titles = Vec::from_iter(book.title.clone().map(|main| Title { main, ..Title::default() }));
    let contributions = Vec::from_iter(book.author.as_deref().map(authorship));
    WorkDescription { titles, contributions, ..Default::default() }
}

/// Makes the primary author of a name as a catalog files it, such as `Eliot, George, 1819-1880`.
fn authorship(name: &str) -> Contribution<Name> {
    let (personal_name, dates) = name_and_dates(name);
    let person = Heading {
        personal_name: Some(personal_name.into()),
        dates: dates.map(String::from),
        ..Heading::new(HeadingKind::Agent(AgentKind::Person), name)
    };
    Contribution { agent: Name::written(person), roles: vec![Term::Coded("aut".into())], primary: true }
}
