//! Each entity's URI, and the files of `ontology/`.

use std::sync::Arc;

use poem::http::{StatusCode, header};
use poem::web::{Data, Path};
use poem::{Request, Response, handler};
use stemma_exchange::resource::Resolution;
use stemma_exchange::vocabulary;
use stemma_formats::write::rdf::{self, Syntax};
use stemma_model::id::Id;

use super::{HttpError, accept, respond_publicly, stores};
use crate::{Site, app};

const TURTLE: &str = "text/turtle; charset=utf-8";
const TSV: &str = "text/tab-separated-values; charset=utf-8";

/// Each file's name, media type and text.
const ONTOLOGY: [(&str, &str, &str); 10] = [
    ("stemma.ttl", TURTLE, stemma_ontology::VOCABULARY),
    ("shapes.ttl", TURTLE, stemma_ontology::SHAPES),
    ("context.jsonld", "application/ld+json", stemma_ontology::CONTEXT),
    ("codes/languages.tsv", TSV, stemma_ontology::LANGUAGES),
    ("codes/relators.tsv", TSV, stemma_ontology::RELATORS),
    ("codes/scripts.tsv", TSV, stemma_ontology::SCRIPTS),
    ("codes/content-types.tsv", TSV, stemma_ontology::CONTENT_TYPES),
    ("codes/media-types.tsv", TSV, stemma_ontology::MEDIA_TYPES),
    ("codes/carrier-types.tsv", TSV, stemma_ontology::CARRIER_TYPES),
    ("codes/marc8.tsv", TSV, stemma_ontology::MARC8),
];

/// The form in which an entity is served.
#[derive(Clone, Copy, PartialEq)]
enum Representation {
    Html,
    Rdf(Syntax),
    /// The nested RDF/XML of an edition and its work.
    Nested,
}

/// Serves a file of the ontology. `/ontology` alone gives the vocabulary, as does the URI of one of its terms.
#[handler]
pub async fn ontology(request: &Request, site: Data<&Arc<Site>>) -> Response {
    respond_publicly(request, &site, async { ontology_file(request, &site) }).await
}

fn ontology_file(request: &Request, site: &Site) -> Result<Response, HttpError> {
    let name = request.uri().path().trim_start_matches("/ontology").trim_start_matches('/');
    let base_url = stores(site)?.1.base_url;
    if let Some((_, media_type, text)) = ONTOLOGY.iter().find(|(known, ..)| name.is_empty() || *known == name) {
        return Ok(Response::builder().content_type(media_type).body(stemma_ontology::published(text, &base_url)));
    }
    let ending = name.strip_prefix("stemma").filter(|ending| ending.is_empty() || ending.starts_with('.'));
    let (media_type, document) = match negotiate(ending.ok_or_else(HttpError::not_found)?, request)? {
        Some(Representation::Html) => ("text/html; charset=utf-8", vocabulary::page(&base_url)),
        Some(Representation::Rdf(syntax)) => {
            let document = vocabulary::quads(&base_url).and_then(|quads| rdf::document(syntax, &base_url, &quads));
            (media_type_of(syntax), document)
        }
        Some(Representation::Nested) => return Err(HttpError::not_found()),
        None => return Err(not_acceptable()),
    };
    Ok(Response::builder().content_type(media_type).body(document.map_err(HttpError::internal)?))
}

#[handler]
pub async fn entity(Path(name): Path<String>, request: &Request, site: Data<&Arc<Site>>) -> Response {
    respond_publicly(request, &site, describe(&name, request, &site)).await
}

async fn describe(name: &str, request: &Request, site: &Site) -> Result<Response, HttpError> {
    let (id, ending) = name.split_at(name.find('.').unwrap_or(name.len()));
    let form = negotiate(ending, request)?;
    let error_page = |status| app::page(status, None, request, site);
    let Some(id) = Id::parse(id) else {
        return if form == Some(Representation::Html) {
            Ok(error_page(StatusCode::NOT_FOUND).await)
        } else {
            Err(HttpError::not_found())
        };
    };
    let (stores, catalog) = stores(site)?;
    // A merge or a deletion can be undone, so a cache must always revalidate.
    let response = Response::builder().header(header::CACHE_CONTROL, "no-cache");
    match (catalog.resolve(id).await?, form) {
        (Resolution::Unknown, Some(Representation::Html)) => Ok(error_page(StatusCode::NOT_FOUND).await),
        (Resolution::Deleted, Some(Representation::Html)) => Ok(error_page(StatusCode::GONE).await),
        (Resolution::Unknown, _) => Err(HttpError::not_found()),
        (Resolution::Deleted, _) => {
            let response = response.status(StatusCode::GONE).content_type("text/plain; charset=utf-8");
            Ok(response.body(format!("This {} has been deleted.\n", id.kind().noun())))
        }
        (Resolution::MergedInto(survivor), _) => Ok(response
            .status(StatusCode::MOVED_PERMANENTLY)
            .header(header::LOCATION, format!("{survivor}{ending}"))
            .finish()),
        (Resolution::Live, None) => Err(not_acceptable()),
        (Resolution::Live, Some(Representation::Html)) => {
            let page = catalog.page_of(id, &stores.index).await?;
            Ok(app::page(StatusCode::OK, Some(&page), request, site).await)
        }
        (Resolution::Live, Some(Representation::Rdf(syntax))) => {
            let quads = catalog.graph_with_works(id, &stores.index).await?;
            let document = rdf::document(syntax, &catalog.base_url, &quads).map_err(HttpError::internal)?;
            let response = response.header(header::CONTENT_LOCATION, format!("{id}.{}", syntax.extension()));
            Ok(response.content_type(media_type_of(syntax)).body(document))
        }
        (Resolution::Live, Some(Representation::Nested)) => {
            let no_edition = || HttpError::new(StatusCode::NOT_FOUND, "Only an edition has a .cbd.rdf.");
            let document = catalog.nested_description(id).await?.ok_or_else(no_edition)?;
            Ok(response.content_type(Syntax::RdfXml.media_type()).body(document))
        }
    }
}

fn media_type_of(syntax: Syntax) -> &'static str {
    if syntax == Syntax::Turtle { TURTLE } else { syntax.media_type() }
}

fn not_acceptable() -> HttpError {
    HttpError::new(
        StatusCode::NOT_ACCEPTABLE,
        "Accept text/html, text/turtle, application/ld+json, application/rdf+xml or application/n-triples.",
    )
}

/// Chooses by the URL's ending, such as `.ttl`, or else by `Accept`. Returns `None` if the client accepts no form.
fn negotiate(ending: &str, request: &Request) -> Result<Option<Representation>, HttpError> {
    match ending.strip_prefix('.') {
        None => {
            let rdf = accept::RDF.map(|(name, syntax)| (name, Representation::Rdf(syntax)));
            Ok(accept::best(request, rdf.into_iter().chain([("text/html", Representation::Html)])))
        }
        Some("html") => Ok(Some(Representation::Html)),
        Some("cbd.rdf") => Ok(Some(Representation::Nested)),
        Some(extension) => {
            let syntax =
                Syntax::ALL.into_iter().find(|it| it.extension() == extension).ok_or_else(HttpError::not_found)?;
            Ok(Some(Representation::Rdf(syntax)))
        }
    }
}
