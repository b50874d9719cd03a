//! Content negotiation.

use std::cmp::Reverse;

use mime::Mime;
use poem::Request;
use poem::http::header;
use stemma_formats::write::rdf::Syntax;

/// The media types of RDF. The first is for a client with no preference.
pub const RDF: [(&str, Syntax); 7] = [
    ("text/turtle", Syntax::Turtle),
    ("application/ld+json", Syntax::JsonLd),
    ("application/rdf+xml", Syntax::RdfXml),
    ("application/n-triples", Syntax::NTriples),
    ("application/json", Syntax::JsonLd),
    ("application/xml", Syntax::RdfXml),
    ("application/x-turtle", Syntax::Turtle),
];

/// Returns the offer that the client prefers. A tie goes to one that it names without a wildcard, and then to the first.
pub fn best<T>(request: &Request, offers: impl IntoIterator<Item = (&'static str, T)>) -> Option<T> {
    let ranges = media_ranges(request);
    let acceptable = offers.into_iter().filter_map(|(name, offer)| Some((preference(&ranges, name)?, offer)));
    acceptable.min_by_key(|(preference, _)| Reverse(*preference)).map(|(_, offer)| offer)
}

fn media_ranges(request: &Request) -> Vec<Mime> {
    let headers = request.headers().get_all(header::ACCEPT).into_iter().filter_map(|value| value.to_str().ok());
    let ranges: Vec<Mime> = headers.flat_map(|it| it.split(',')).filter_map(|it| it.trim().parse().ok()).collect();
    if ranges.is_empty() { vec![mime::STAR_STAR] } else { ranges }
}

/// Returns the weight and the specificity of the most specific range that matches, unless its weight is zero.
fn preference(ranges: &[Mime], media_type: &str) -> Option<(u32, u8)> {
    let matching = ranges.iter().filter_map(|range| Some((specificity(range, media_type)?, weight(range))));
    let (specificity, weight) = matching.max()?;
    (weight > 0).then_some((weight, specificity))
}

/// Returns `None` if the range does not match the media type.
fn specificity(range: &Mime, media_type: &str) -> Option<u8> {
    match range.essence_str() {
        "*/*" => Some(0),
        wildcard if wildcard.strip_suffix('*').is_some_and(|prefix| media_type.starts_with(prefix)) => Some(1),
        exact => (exact == media_type).then_some(2),
    }
}

/// Returns the range's `q`, in thousandths.
fn weight(range: &Mime) -> u32 {
    let quality = range.get_param("q").map_or(1.0, |it| it.as_str().parse().unwrap_or(0.0_f32));
    (quality * 1000.0) as u32
}
