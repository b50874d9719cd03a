//! An edition's triples.

use oxigraph::model::Literal;
use oxigraph::model::vocab::{rdf, rdfs};

use super::{add_codes, add_date, add_terms, add_title};
use crate::triples::Resource;
use crate::vocabulary::iri;
use stemma_model::codes::CodeList;
use stemma_model::description::{LanguageUse, OnlineLink, Provision, ProvisionKind, Statement};
use stemma_model::entity::Instance;
use stemma_model::id::Id;
use stemma_model::identifier::{Identifier, Scheme};

pub fn describe(resource: &mut Resource, instance: &Instance) {
    let description = &instance.description;
    resource.add_type(iri!(bf: "Instance")).links(iri!(bf: "instanceOf"), [instance.work]);
    for title in &description.titles {
        add_title(resource, title);
    }
    for provision in &description.provisions {
        add_provision(resource, provision);
    }
    for identifier in &description.identifiers {
        add_identifier(resource, identifier);
    }
    for online in description.online_links() {
        add_online(resource, &online);
    }
    add_date(resource, iri!(bf: "copyrightDate"), description.copyright_date.as_ref());
    add_terms(resource, iri!(bf: "media"), CodeList::Media, &description.media_types);
    add_terms(resource, iri!(bf: "carrier"), CodeList::Carrier, &description.carrier_types);
    resource
        .texts(iri!(bf: "responsibilityStatement"), &description.responsibility)
        .texts(iri!(bf: "editionStatement"), &description.edition_statement)
        .texts(iri!(stemma: "revision"), description.revision)
        .texts(iri!(stemma: "suppressed"), instance.suppressed.then_some("true"))
        .texts(iri!(bf: "seriesStatement"), &description.series_statements)
        .texts(iri!(stemma: "format"), description.formats.iter().map(|format| format.code()))
        .labelled(iri!(bf: "extent"), iri!(bf: "Extent"), &description.extent)
        .texts(iri!(stemma: "physicalDetails"), &description.physical_details)
        .texts(iri!(bf: "dimensions"), &description.dimensions)
        .labelled(iri!(bf: "frequency"), iri!(bf: "Frequency"), &description.frequency)
        .labelled(
            iri!(bf: "tableOfContents"),
            iri!(bf: "TableOfContents"),
            (!description.contents.is_empty()).then(|| description.contents.join(" -- ")),
        );
    if let Some(pages) = description.page_count {
        resource.add(iri!(stemma: "pageCount"), Literal::from(i64::from(pages)));
    }
    for note in &description.notes {
        resource
            .new_fragment(iri!(bf: "note"))
            .add_type(iri!(bf: "Note"))
            .label(&note.text)
            .texts(iri!(bf: "noteType"), &note.kind);
    }
    for language in &description.extra_languages {
        let predicate = match language.used_for {
            LanguageUse::Subtitles => iri!(stemma: "subtitleLanguage"),
            LanguageUse::Captions => iri!(stemma: "captionLanguage"),
            _ => iri!(stemma: "accompanyingLanguage"),
        };
        add_codes(resource, predicate, CodeList::Language, [&language.code]);
    }
    for statement in &description.other_scripts {
        let predicate = match statement.of {
            Statement::Responsibility => iri!(bf: "responsibilityStatement"),
            Statement::Edition => iri!(bf: "editionStatement"),
            Statement::Publication => iri!(bf: "publicationStatement"),
            Statement::Series => iri!(bf: "seriesStatement"),
        };
        resource.texts(predicate, [&statement.text]);
    }
    for record in &instance.records {
        if let Some(number) = &record.control_number {
            let mut part = resource.new_fragment(iri!(bf: "identifiedBy"));
            part.add_type(iri!(bf: "Local"))
                .texts(rdf::VALUE, [number])
                .texts(iri!(stemma: "source"), [&record.source]);
        }
    }
}

fn add_provision(resource: &mut Resource, provision: &Provision<Id>) {
    let mut part = resource.new_fragment(iri!(bf: "provisionActivity"));
    part.add_type(match provision.kind {
        ProvisionKind::Publication => iri!(bf: "Publication"),
        ProvisionKind::Production => iri!(bf: "Production"),
        ProvisionKind::Distribution => iri!(bf: "Distribution"),
        ProvisionKind::Manufacture => iri!(bf: "Manufacture"),
    });
    part.links(iri!(bf: "agent"), provision.agents.iter().copied()).texts(iri!(bflc: "simplePlace"), &provision.places);
    add_date(&mut part, iri!(bf: "date"), provision.date.as_ref());
    part.texts(iri!(bflc: "simpleDate"), provision.date.as_ref().map(|date| &date.text));
}

fn add_identifier(resource: &mut Resource, identifier: &Identifier) {
    let mut part = resource.new_fragment(iri!(bf: "identifiedBy"));
    part.add_type(match identifier.scheme {
        Scheme::Isbn => iri!(bf: "Isbn"),
        Scheme::Issn => iri!(bf: "Issn"),
        Scheme::Doi => iri!(bf: "Doi"),
        Scheme::Lccn => iri!(bf: "Lccn"),
        Scheme::Oclc => iri!(bf: "OclcNumber"),
        Scheme::Ismn => iri!(bf: "Ismn"),
        Scheme::Ean => iri!(bf: "Ean"),
        Scheme::Upc => iri!(bf: "Upc"),
        Scheme::PublisherNumber => iri!(bf: "PublisherNumber"),
        Scheme::ReportNumber => iri!(bf: "ReportNumber"),
    });
    part.texts(rdf::VALUE, [&identifier.value]).texts(iri!(bf: "qualifier"), &identifier.qualifier);
    if !identifier.valid {
        part.add(iri!(bf: "status"), iri!(lc: "mstatus/cancinv"));
    }
}

fn add_online(resource: &mut Resource, link: &OnlineLink) {
    if link.is_copy {
        resource.addresses(iri!(bf: "electronicLocator"), [&link.url]);
        if link.label.is_none() && link.note.is_none() {
            return;
        }
    }
    resource
        .new_fragment(if link.is_copy { iri!(stemma: "locatorDetails") } else { iri!(bf: "supplementaryContent") })
        .addresses(rdf::VALUE, [&link.url])
        .texts(rdfs::LABEL, &link.label)
        .texts(rdfs::COMMENT, &link.note);
}
