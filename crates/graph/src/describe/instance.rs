//! An edition's triples.

use oxigraph::model::Literal;
use oxigraph::model::vocab::{rdf, rdfs};

use super::{codes, date, terms, title};
use crate::triples::About;
use crate::vocabulary::{bf, bflc, lc, stemma};
use stemma_model::codes::CodeList;
use stemma_model::description::{LanguageUse, OnlineLink, Provision, ProvisionKind, Statement};
use stemma_model::entity::Instance;
use stemma_model::id::Id;
use stemma_model::identifier::{Identifier, Scheme};

pub fn describe(about: &mut About, instance: &Instance) {
    let it = &instance.description;
    about.is(bf!("Instance")).links(bf!("instanceOf"), [instance.work]);
    it.titles.iter().for_each(|each| title(about, each));
    it.provisions.iter().for_each(|each| provision(about, each));
    it.identifiers.iter().for_each(|each| identifier(about, each));
    it.online.iter().for_each(|each| online(about, each));
    date(about, bf!("copyrightDate"), it.copyright_date.as_ref());
    terms(about, bf!("media"), CodeList::Media, &it.media_types);
    terms(about, bf!("carrier"), CodeList::Carrier, &it.carrier_types);
    about
        .texts(bf!("responsibilityStatement"), &it.responsibility)
        .texts(bf!("editionStatement"), &it.edition_statement)
        .texts(stemma!("revision"), it.revision)
        .texts(bf!("seriesStatement"), &it.series_statements)
        .texts(stemma!("format"), it.formats.iter().map(|format| format.code()))
        .labelled(bf!("extent"), bf!("Extent"), &it.extent)
        .texts(stemma!("physicalDetails"), &it.physical_details)
        .texts(bf!("dimensions"), &it.dimensions)
        .labelled(bf!("frequency"), bf!("Frequency"), &it.frequency)
        .labelled(
            bf!("tableOfContents"),
            bf!("TableOfContents"),
            (!it.contents.is_empty()).then(|| it.contents.join(" -- ")),
        );
    if let Some(pages) = it.page_count {
        about.state(stemma!("pageCount"), Literal::from(i64::from(pages)));
    }
    for note in &it.notes {
        about.part(bf!("note")).is(bf!("Note")).label(&note.text).texts(bf!("noteType"), &note.kind);
    }
    for language in &it.extra_languages {
        let predicate = match language.used_for {
            LanguageUse::Subtitles => stemma!("subtitleLanguage"),
            LanguageUse::Captions => stemma!("captionLanguage"),
            _ => stemma!("accompanyingLanguage"),
        };
        codes(about, predicate, CodeList::Language, [&language.code]);
    }
    for statement in &it.other_scripts {
        let predicate = match statement.of {
            Statement::Responsibility => bf!("responsibilityStatement"),
            Statement::Edition => bf!("editionStatement"),
            Statement::Publication => bf!("publicationStatement"),
            Statement::Series => bf!("seriesStatement"),
        };
        about.texts(predicate, [&statement.text]);
    }
    for record in &instance.records {
        if let Some(number) = &record.control_number {
            let mut part = about.part(bf!("identifiedBy"));
            part.is(bf!("Local")).texts(rdf::VALUE, [number]).texts(stemma!("source"), [&record.source]);
        }
    }
}

fn provision(about: &mut About, provision: &Provision<Id>) {
    let mut part = about.part(bf!("provisionActivity"));
    part.is(match provision.kind {
        ProvisionKind::Publication => bf!("Publication"),
        ProvisionKind::Production => bf!("Production"),
        ProvisionKind::Distribution => bf!("Distribution"),
        ProvisionKind::Manufacture => bf!("Manufacture"),
    });
    part.links(bf!("agent"), provision.agents.iter().copied()).texts(bflc!("simplePlace"), &provision.places);
    date(&mut part, bf!("date"), provision.date.as_ref());
    part.texts(bflc!("simpleDate"), provision.date.as_ref().map(|date| &date.text));
}

fn identifier(about: &mut About, identifier: &Identifier) {
    let mut part = about.part(bf!("identifiedBy"));
    part.is(match identifier.scheme {
        Scheme::Isbn => bf!("Isbn"),
        Scheme::Issn => bf!("Issn"),
        Scheme::Doi => bf!("Doi"),
        Scheme::Lccn => bf!("Lccn"),
        Scheme::Oclc => bf!("OclcNumber"),
        Scheme::Ismn => bf!("Ismn"),
        Scheme::Ean => bf!("Ean"),
        Scheme::Upc => bf!("Upc"),
        Scheme::PublisherNumber => bf!("PublisherNumber"),
        Scheme::ReportNumber => bf!("ReportNumber"),
    });
    part.texts(rdf::VALUE, [&identifier.value]).texts(bf!("qualifier"), &identifier.qualifier);
    if !identifier.valid {
        part.state(bf!("status"), lc!("mstatus/cancinv"));
    }
}

fn online(about: &mut About, link: &OnlineLink) {
    if link.is_copy && link.label.is_none() && link.note.is_none() {
        about.addresses(bf!("electronicLocator"), [&link.url]);
        return;
    }
    about
        .part(if link.is_copy { bf!("electronicLocator") } else { bf!("supplementaryContent") })
        .addresses(rdf::VALUE, [&link.url])
        .texts(rdfs::LABEL, &link.label)
        .texts(rdfs::COMMENT, &link.note);
}
