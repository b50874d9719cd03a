//! The media types of GraphQL over HTTP.

use mime::Mime;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Media {
    /// Its status tells a request that failed from one that ran.
    GraphqlResponse,
    /// The older type, under which every well-formed request gets 200.
    Json,
}

impl Media {
    /// The type that the client likes best, or `None` if it takes neither.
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
        accept
            .split(',')
            .filter_map(offer)
            .reduce(|best, next| if next.0 > best.0 { next } else { best })
            .map(|best| best.1)
    }

    pub fn content_type(self) -> &'static str {
        match self {
            Self::GraphqlResponse => "application/graphql-response+json; charset=utf-8",
            Self::Json => "application/json; charset=utf-8",
        }
    }
}

/// Forms and plain text are refused, since a page on any site can send those without asking.
pub fn is_json_in_utf8(content_type: Option<&str>) -> bool {
    content_type.and_then(|text| text.parse::<Mime>().ok()).is_some_and(|mime| {
        let is_utf8 = mime.get_param(mime::CHARSET).is_none_or(|charset| charset == mime::UTF_8 || charset == "utf8");
        mime.essence_str() == "application/json" && is_utf8
    })
}
