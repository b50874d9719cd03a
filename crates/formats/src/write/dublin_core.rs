//! Simple Dublin Core.

use super::Edition;
use super::credits::{Credit, credits};
use super::xml::Xml;
use stemma_model::codes::Format;
use stemma_model::heading::Heading;
use stemma_model::identifier::{Identifier, Scheme};

pub const NAMESPACE: &str = "http://purl.org/dc/elements/1.1/";

/// The elements alone, under the prefix `dc`. Each protocol has its own container for them.
pub fn elements(edition: &Edition, xml: &mut Xml) {
    let description = &edition.description;
    let (work, it) = (&description.work, &description.edition);
    let (creators, others): (Vec<_>, Vec<_>) =
        work.contributions.iter().partition(|each| credits(each, description).contains(&Credit::Author));
    let format = it.formats.first().copied().unwrap_or(Format::Book);
    xml.leaves("dc:title", [edition.title()])
        .leaves("dc:creator", creators.iter().map(|each| &each.agent.label))
        .leaves("dc:contributor", others.iter().map(|each| &each.agent.label))
        .leaves("dc:subject", work.subjects.iter().map(Heading::full_label))
        .leaves("dc:description", work.summaries.iter().chain(it.notes.iter().map(|note| &note.text)))
        .leaves("dc:publisher", it.publication().into_iter().flat_map(|it| &it.agents).map(|agent| &agent.label))
        .leaves("dc:date", it.year().map(|year| year.to_string()))
        .leaves("dc:type", [dcmi_type(format), format.label()])
        .leaves("dc:format", &it.extent)
        .leaves("dc:identifier", [&edition.uri])
        .leaves("dc:identifier", it.identifiers.iter().filter(|number| number.valid).filter_map(uri))
        .leaves("dc:identifier", it.online.iter().filter(|link| link.is_copy).map(|link| &link.url))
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
    let start = match number.scheme {
        Scheme::Isbn => "urn:isbn:",
        Scheme::Issn => "urn:issn:",
        Scheme::Doi => "info:doi/",
        Scheme::Lccn => "info:lccn/",
        Scheme::Oclc => "info:oclcnum/",
        _ => return None,
    };
    Some(format!("{start}{}", number.value))
}
