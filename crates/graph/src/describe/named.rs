//! The triples of an agent, subject, series or genre.

use oxigraph::model::vocab::rdfs;

use super::add_date;
use super::identity::Referent;
use crate::triples::Resource;
use crate::vocabulary::{Iri, iri};
use stemma_model::entity::Named;
use stemma_model::heading::{AgentKind, HeadingKind, SubjectKind};

pub fn describe(resource: &mut Resource, named: &Named) {
    let (heading, details) = (&named.preferred, &named.details);
    resource
        .add_type(class(heading.kind))
        .label(&named.label())
        .texts(iri!(mads: "variantLabel"), named.variants())
        .texts(iri!(mads: "variantLabel"), named.outside_variants())
        .identities(Referent::of(heading), named.authorities())
        .links(iri!(mads: "hasBroaderAuthority"), details.broader.iter().copied())
        .links(iri!(stemma: "memberOf"), details.member_of)
        .links(iri!(stemma: "region"), details.region)
        .links(iri!(stemma: "namesAgent"), named.focus.agent)
        .links(iri!(stemma: "namesWork"), named.focus.work)
        .texts(rdfs::COMMENT, &details.description);
    add_date(resource, iri!(bf: "date"), details.date.as_ref());
    if !heading.subdivisions.is_empty() {
        resource
            .add_type(iri!(mads: "ComplexSubject"))
            .list(iri!(mads: "componentList"), std::iter::once(&heading.label).chain(&heading.subdivisions));
    }
}

fn class(kind: HeadingKind) -> Iri {
    use HeadingKind::*;
    match kind {
        Agent(AgentKind::Person) | Subject(SubjectKind::Person) => iri!(bf: "Person"),
        Agent(AgentKind::Family) | Subject(SubjectKind::Family) => iri!(bf: "Family"),
        Agent(AgentKind::Organization) | Subject(SubjectKind::Organization) => iri!(bf: "Organization"),
        Agent(AgentKind::Jurisdiction) => iri!(bf: "Jurisdiction"),
        Agent(AgentKind::Meeting) => iri!(bf: "Meeting"),
        Subject(SubjectKind::Place) => iri!(bf: "Place"),
        Subject(SubjectKind::Event) => iri!(bf: "Event"),
        Subject(SubjectKind::Period) => iri!(bf: "Temporal"),
        Subject(SubjectKind::Work) => iri!(mads: "Title"),
        Subject(SubjectKind::Topic) => iri!(bf: "Topic"),
        Series => iri!(bf: "Series"),
        Genre => iri!(bf: "GenreForm"),
    }
}
