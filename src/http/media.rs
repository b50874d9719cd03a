//! The media types of GraphQL over HTTP.

use mime::Mime;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MediaType {
    /// The newer type, under which the status tells a request that failed from one that ran.
    GraphqlResponse,
    /// The older type, under which every well-formed request gets 200.
    Json,
}

impl MediaType {
    /// Returns the type that the client prefers, or `None` if it accepts neither.
    pub fn accepted(accept: Option<&str>) -> Option<Self> {
        let Some(accept) = accept.filter(|accept| !accept.trim().is_empty()) else { return Some(Self::Json) };
        let offer = |range: &str| {
            let range: Mime = range.trim().parse().ok()?;
            let weight: f32 = range.get_param("q").map_or(Some(1.0), |weight| weight.as_str().parse().ok())?;
            let media = match range.essence_str() {
                "application/graphql-response+json" => Self::GraphqlResponse,
                "application/json" | "application/*" | "*/*" => Self::Json,
                _ => return None,
            };
            (weight > 0.0).then_some((weight, media))
        };
        // Of types with the same weight, the first wins.
        let mut best = None;
        for (weight, media) in accept.split(',').filter_map(offer) {
            if best.is_none_or(|(best_weight, _)| weight > best_weight) {
                best = Some((weight, media));
            }
        }
        best.map(|(_, media)| media)
    }

    pub fn content_type(self) -> &'static str {
        match self {
            Self::GraphqlResponse => "application/graphql-response+json; charset=utf-8",
            Self::Json => "application/json; charset=utf-8",
        }
    }
}

/// Returns whether a body is JSON. Forms and plain text are refused, since any site's page can send those without a
/// preflight request.
pub fn is_json_in_utf8(content_type: Option<&str>) -> bool {
    content_type.and_then(|text| text.parse::<Mime>().ok()).is_some_and(|mime| {
        let is_utf8 = mime.get_param(mime::CHARSET).is_none_or(|charset| charset == mime::UTF_8 || charset == "utf8");
        mime.essence_str() == "application/json" && is_utf8
    })
}
