//! The triples of an agent, subject, series or genre.

use oxigraph::model::vocab::rdfs;

use super::date;
use crate::triples::About;
use crate::vocabulary::{Iri, bf, mads, stemma};
use stemma_model::entity::Named;
use stemma_model::heading::{AgentKind, HeadingKind, SubjectKind};

pub fn describe(about: &mut About, named: &Named) {
    let (heading, details) = (&named.preferred, &named.details);
    about
        .is(class(heading.kind))
        .label(&named.label())
        .texts(mads!("variantLabel"), named.variants())
        .addresses(stemma!("authority"), named.authorities())
        .links(mads!("hasBroaderAuthority"), details.broader.iter().copied())
        .links(stemma!("memberOf"), details.member_of)
        .links(stemma!("region"), details.region)
        .texts(rdfs::COMMENT, &details.description);
    date(about, bf!("date"), details.date.as_ref());
    if !heading.subdivisions.is_empty() {
        about
            .is(mads!("ComplexSubject"))
            .list(mads!("componentList"), std::iter::once(&heading.label).chain(&heading.subdivisions));
    }
}

fn class(kind: HeadingKind) -> Iri {
    use HeadingKind::*;
    match kind {
        Agent(AgentKind::Person) | Subject(SubjectKind::Person) => bf!("Person"),
        Agent(AgentKind::Family) | Subject(SubjectKind::Family) => bf!("Family"),
        Agent(AgentKind::Organization) | Subject(SubjectKind::Organization) => bf!("Organization"),
        Agent(AgentKind::Jurisdiction) => bf!("Jurisdiction"),
        Agent(AgentKind::Meeting) => bf!("Meeting"),
        Subject(SubjectKind::Place) => bf!("Place"),
        Subject(SubjectKind::Event) => bf!("Event"),
        Subject(SubjectKind::Period) => bf!("Temporal"),
        Subject(SubjectKind::Work) => mads!("Title"),
        Subject(SubjectKind::Topic) => bf!("Topic"),
        Series => bf!("Series"),
        Genre => bf!("GenreForm"),
    }
}
