//! Content negotiation.

use mime::Mime;
use poem::Request;
use poem::http::header;

use stemma_formats::write::rdf::Syntax;

/// The names that clients ask for RDF by. The first is for those with no preference.
pub const RDF: [(&str, Syntax); 7] = [
    ("text/turtle", Syntax::Turtle),
    ("application/ld+json", Syntax::JsonLd),
    ("application/rdf+xml", Syntax::RdfXml),
    ("application/n-triples", Syntax::NTriples),
    ("application/json", Syntax::JsonLd),
    ("application/xml", Syntax::RdfXml),
    ("application/x-turtle", Syntax::Turtle),
];

/// The offer that the client likes best. Among equals, one that it names comes before a wildcard, and then the first.
pub fn best<T>(request: &Request, offers: impl IntoIterator<Item = (&'static str, T)>) -> Option<T> {
    let headers = request.headers().get_all(header::ACCEPT).into_iter().filter_map(|value| value.to_str().ok());
    let mut ranges: Vec<Mime> =
        headers.flat_map(|it| it.split(',')).filter_map(|range| range.trim().parse().ok()).collect();
    if ranges.is_empty() {
        ranges.push(mime::STAR_STAR);
    }
    let liking = |offer: &str| {
        let fit = |range: &Mime| match range.essence_str() {
            "*/*" => Some(0),
            wide if wide.strip_suffix('*').is_some_and(|start| offer.starts_with(start)) => Some(1),
            named => (named == offer).then_some(2),
        };
        let weight = |range: &Mime| range.get_param("q").map_or(1.0, |it| it.as_str().parse().unwrap_or(0.0_f32));
        let (fit, weight) =
            ranges.iter().filter_map(|range| Some((fit(range)?, (weight(range) * 1000.0) as u32))).max()?;
        (weight > 0).then_some(std::cmp::Reverse((weight, fit)))
    };
    let liked = offers.into_iter().filter_map(|(name, offer)| Some((liking(name)?, offer)));
    liked.min_by_key(|(liking, _)| *liking).map(|(_, offer)| offer)
}
