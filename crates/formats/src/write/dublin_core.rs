//! Writes simple Dublin Core.

use super::Edition;
use super::credits::{Credit, credits};
use super::xml::Xml;
use stemma_model::codes::Format;
use stemma_model::heading::Heading;
use stemma_model::identifier::{Identifier, Scheme};

pub const NAMESPACE: &str = "http://purl.org/dc/elements/1.1/";

/// Writes an edition's elements with the prefix `dc`. The caller adds the container, which differs by protocol.
pub fn elements(edition: &Edition, xml: &mut Xml) {
    let description = &edition.description;
    let work = &description.work;
    let instance = &description.edition;
    let (creators, others): (Vec<_>, Vec<_>) =
        work.contributions.iter().partition(|it| credits(it, description).contains(&Credit::Author));
    let format = instance.formats.first().copied().unwrap_or(Format::Book);
    xml.leaves("dc:title", [edition.title()])
        .leaves("dc:creator", creators.iter().map(|it| &it.agent.label))
        .leaves("dc:contributor", others.iter().map(|it| &it.agent.label))
        .leaves("dc:subject", work.subjects.iter().map(Heading::full_label))
        .leaves("dc:description", work.summaries.iter().chain(instance.notes.iter().map(|note| &note.text)))
        .leaves("dc:publisher", instance.publication().into_iter().flat_map(|it| &it.agents).map(|agent| &agent.label))
        .leaves("dc:date", instance.year().map(|year| year.to_string()).or_else(|| instance.date()?.edtf()))
        .leaves("dc:type", [dcmi_type(format), format.label()])
        .leaves("dc:format", &instance.extent)
        .leaves("dc:identifier", [&edition.uri])
        .leaves("dc:identifier", instance.identifiers.iter().filter(|number| number.valid).filter_map(uri))
        .leaves("dc:identifier", instance.online.iter().filter(|link| link.is_copy).map(|link| &link.url))
        .leaves("dc:language", &work.languages)
        .leaves("dc:relation", description.links.iter().map(|link| &link.label));
}

fn dcmi_type(format: Format) -> &'static str {
    match format {
        Format::Audiobook | Format::Music => "Sound",
        Format::Video => "MovingImage",
        Format::Map | Format::Image => "StillImage",
        Format::Software => "Software",
        Format::Dataset => "Dataset",
        Format::Website => "InteractiveResource",
        Format::Object => "PhysicalObject",
        _ => "Text",
    }
}

fn uri(number: &Identifier) -> Option<String> {
    let prefix = match number.scheme {
        Scheme::Isbn => "urn:isbn:",
        Scheme::Issn => "urn:issn:",
        Scheme::Doi => "info:doi/",
        Scheme::Lccn => "info:lccn/",
        Scheme::Oclc => "info:oclcnum/",
        _ => return None,
    };
    Some(format!("{prefix}{}", number.value))
}
