//! A work's triples.

use super::identity::Referent;
use super::{add_codes, add_date, add_terms, add_title};
use crate::triples::Resource;
use crate::vocabulary::{Iri, iri};
use stemma_cataloging::store::Link;
use stemma_model::codes::{CodeList, Term};
use stemma_model::description::{ClassScheme, Classification};
use stemma_model::entity::Work;
use stemma_model::id::{Id, Kind};

pub fn describe(resource: &mut Resource, work: &Work, links: &[Link]) {
    let description = &work.description;
    resource
        .add_type(iri!(bf: "Work"))
        .links(iri!(bf: "expressionOf"), work.hub)
        .identities(Referent::Thing, &work.authorities);
    if let Some(class) = description.content_types.first().and_then(content_class) {
        resource.add_type(class);
    }
    for title in &description.titles {
        add_title(resource, title);
    }
    for contribution in &description.contributions {
        let mut part = resource.new_fragment(iri!(bf: "contribution"));
        part.add_type(iri!(bf: "Contribution"))
            .links(iri!(bf: "agent"), Some(contribution.agent).filter(|agent| *agent != Id::UNKNOWN_AGENT));
        if contribution.primary {
            part.add_type(iri!(bf: "PrimaryContribution"));
        }
        add_terms(&mut part, iri!(bf: "role"), CodeList::Relator, &contribution.roles);
    }
    add_codes(resource, iri!(bf: "language"), CodeList::Language, &description.languages);
    add_codes(resource, iri!(stemma: "originalLanguage"), CodeList::Language, &description.original_languages);
    add_terms(resource, iri!(bf: "content"), CodeList::Content, &description.content_types);
    add_date(resource, iri!(bf: "originDate"), description.origin_date.as_ref());
    resource
        .texts(iri!(stemma: "script"), &description.scripts)
        .labelled(iri!(bf: "originPlace"), iri!(bf: "Place"), &description.origin_places)
        .links(iri!(bf: "subject"), description.subjects.iter().copied())
        .links(iri!(bf: "genreForm"), description.genres.iter().copied())
        .labelled(iri!(bf: "summary"), iri!(bf: "Summary"), &description.summaries)
        .labelled(iri!(bf: "intendedAudience"), iri!(bf: "IntendedAudience"), &description.audiences);
    for classification in &description.classifications {
        add_classification(resource, classification);
    }
    if let Some(thesis) = &description.thesis {
        resource
            .new_fragment(iri!(bf: "dissertation"))
            .add_type(iri!(bf: "Dissertation"))
            .label(&thesis.note)
            .texts(iri!(bf: "degree"), &thesis.degree)
            .texts(iri!(stemma: "department"), &thesis.department)
            .texts(iri!(bf: "date"), thesis.year)
            .labelled(iri!(bf: "grantingInstitution"), iri!(bf: "Agent"), &thesis.institution);
    }

    let of_kind = |kind: Kind| links.iter().filter(move |link| link.id.kind() == kind);
    resource.links(iri!(bf: "relation"), of_kind(Kind::Relation).map(|link| link.id));
    resource.links(
        iri!(bf: "references"),
        of_kind(Kind::Reference).filter(|link| link.to != link.from).filter_map(|link| link.to),
    );
}

fn add_classification(resource: &mut Resource, classification: &Classification) {
    let (class, source) = match classification.scheme {
        ClassScheme::Lcc => (iri!(bf: "ClassificationLcc"), None),
        ClassScheme::Ddc => (iri!(bf: "ClassificationDdc"), None),
        ClassScheme::Udc => (iri!(bf: "ClassificationUdc"), None),
        ClassScheme::Nlm => (iri!(bf: "ClassificationNlm"), None),
        ClassScheme::Sudoc => (iri!(stemma: "ClassificationSudoc"), None),
        ClassScheme::Other => (iri!(bf: "Classification"), classification.source.as_ref()),
    };
    resource
        .new_fragment(iri!(bf: "classification"))
        .add_type(class)
        .texts(iri!(bf: "classificationPortion"), [&classification.number])
        .texts(iri!(bf: "itemPortion"), &classification.item)
        .labelled(iri!(bf: "source"), iri!(bf: "Source"), source);
}

fn content_class(content: &Term) -> Option<Iri> {
    let Term::Coded(code) = content else { return None };
    Some(match code.as_str() {
        "txt" => iri!(bf: "Text"),
        "spw" | "snd" => iri!(bf: "NonMusicAudio"),
        "prm" => iri!(bf: "MusicAudio"),
        "ntm" => iri!(bf: "NotatedMusic"),
        "tdi" | "tdm" => iri!(bf: "MovingImage"),
        "sti" => iri!(bf: "StillImage"),
        "cod" => iri!(bf: "Dataset"),
        "cop" => iri!(bf: "Multimedia"),
        "tdf" => iri!(bf: "Object"),
        code if code.starts_with("cr") => iri!(bf: "Cartography"),
        _ => return None,
    })
}
