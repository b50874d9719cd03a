//! A work's triples.

use super::{codes, date, terms, title};
use crate::triples::About;
use crate::vocabulary::{Iri, bf, stemma};
use stemma_cataloging::store::Link;
use stemma_model::codes::{CodeList, Term};
use stemma_model::description::{ClassScheme, Classification};
use stemma_model::entity::Work;
use stemma_model::id::{Id, Kind};

pub fn describe(about: &mut About, work: &Work, links: &[Link]) {
    let it = &work.description;
    about.is(bf!("Work")).links(bf!("expressionOf"), work.hub).addresses(stemma!("authority"), &work.authorities);
    if let Some(class) = it.content_types.first().and_then(content_class) {
        about.is(class);
    }
    it.titles.iter().for_each(|each| title(about, each));
    for contribution in &it.contributions {
        let mut part = about.part(bf!("contribution"));
        part.is(bf!("Contribution"))
            .links(bf!("agent"), Some(contribution.agent).filter(|agent| *agent != Id::UNKNOWN_AGENT));
        if contribution.primary {
            part.is(bf!("PrimaryContribution"));
        }
        terms(&mut part, bf!("role"), CodeList::Relator, &contribution.roles);
    }
    codes(about, bf!("language"), CodeList::Language, &it.languages);
    codes(about, stemma!("originalLanguage"), CodeList::Language, &it.original_languages);
    terms(about, bf!("content"), CodeList::Content, &it.content_types);
    date(about, bf!("originDate"), it.origin_date.as_ref());
    about
        .texts(stemma!("script"), &it.scripts)
        .labelled(bf!("originPlace"), bf!("Place"), &it.origin_places)
        .links(bf!("subject"), it.subjects.iter().copied())
        .links(bf!("genreForm"), it.genres.iter().copied())
        .labelled(bf!("summary"), bf!("Summary"), &it.summaries)
        .labelled(bf!("intendedAudience"), bf!("IntendedAudience"), &it.audiences);
    it.classifications.iter().for_each(|each| classification(about, each));
    if let Some(thesis) = &it.thesis {
        about
            .part(bf!("dissertation"))
            .is(bf!("Dissertation"))
            .label(&thesis.note)
            .texts(bf!("degree"), &thesis.degree)
            .texts(stemma!("department"), &thesis.department)
            .texts(bf!("date"), thesis.year)
            .labelled(bf!("grantingInstitution"), bf!("Agent"), &thesis.institution);
    }

    let of_kind = |kind: Kind| links.iter().filter(move |link| link.id.kind() == kind);
    about.links(bf!("relation"), of_kind(Kind::Relation).map(|link| link.id));
    about.links(
        bf!("references"),
        of_kind(Kind::Reference).filter(|link| link.to != link.from).filter_map(|link| link.to),
    );
}

fn classification(about: &mut About, classification: &Classification) {
    let (class, source) = match classification.scheme {
        ClassScheme::Lcc => (bf!("ClassificationLcc"), None),
        ClassScheme::Ddc => (bf!("ClassificationDdc"), None),
        ClassScheme::Udc => (bf!("ClassificationUdc"), None),
        ClassScheme::Nlm => (bf!("ClassificationNlm"), None),
        ClassScheme::Sudoc => (stemma!("ClassificationSudoc"), None),
        ClassScheme::Other => (bf!("Classification"), classification.source.as_ref()),
    };
    about
        .part(bf!("classification"))
        .is(class)
        .texts(bf!("classificationPortion"), [&classification.number])
        .texts(bf!("itemPortion"), &classification.item)
        .labelled(bf!("source"), bf!("Source"), source);
}

fn content_class(content: &Term) -> Option<Iri> {
    let Term::Coded(code) = content else { return None };
    Some(match code.as_str() {
        "txt" => bf!("Text"),
        "spw" | "snd" => bf!("NonMusicAudio"),
        "prm" => bf!("MusicAudio"),
        "ntm" => bf!("NotatedMusic"),
        "tdi" | "tdm" => bf!("MovingImage"),
        "sti" => bf!("StillImage"),
        "cod" => bf!("Dataset"),
        "cop" => bf!("Multimedia"),
        "tdf" => bf!("Object"),
        code if code.starts_with("cr") => bf!("Cartography"),
        _ => return None,
    })
}
