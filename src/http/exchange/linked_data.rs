//! Each entity's URI, and the files of `ontology/`.

use std::sync::Arc;

use poem::http::{StatusCode, header};
use poem::web::{Data, Path};
use poem::{Request, Response, handler};

use super::{Refusal, accept, respond, stores};
use crate::{Site, app};
use stemma_exchange::resource::Standing;
use stemma_formats::write::rdf::{self, Syntax};
use stemma_model::id::Id;

const TURTLE: &str = "text/turtle; charset=utf-8";
const TABLE: &str = "text/tab-separated-values; charset=utf-8";

/// Each file's name, media type and text.
const ONTOLOGY: [(&str, &str, &str); 10] = [
    ("stemma.ttl", TURTLE, stemma_ontology::VOCABULARY),
    ("shapes.ttl", TURTLE, stemma_ontology::SHAPES),
    ("context.jsonld", "application/ld+json", stemma_ontology::CONTEXT),
    ("codes/languages.tsv", TABLE, stemma_ontology::LANGUAGES),
    ("codes/relators.tsv", TABLE, stemma_ontology::RELATORS),
    ("codes/scripts.tsv", TABLE, stemma_ontology::SCRIPTS),
    ("codes/content-types.tsv", TABLE, stemma_ontology::CONTENT_TYPES),
    ("codes/media-types.tsv", TABLE, stemma_ontology::MEDIA_TYPES),
    ("codes/carrier-types.tsv", TABLE, stemma_ontology::CARRIER_TYPES),
    ("codes/marc8.tsv", TABLE, stemma_ontology::MARC8),
];

fn not_found() -> Refusal {
    Refusal::new(StatusCode::NOT_FOUND, "Nothing has this address.")
}

/// `/ontology` alone is the vocabulary.
#[handler]
pub async fn ontology(request: &Request, site: Data<&Arc<Site>>) -> Response {
    let name = request.uri().path().trim_start_matches("/ontology").trim_start_matches('/');
    let file = ONTOLOGY.iter().find(|(known, ..)| name.is_empty() || *known == name).ok_or_else(not_found);
    let answer = file.map(|(_, media_type, text)| Response::builder().content_type(media_type).body(*text));
    respond(request, &site, async { answer }).await
}

#[handler]
pub async fn entity(Path(name): Path<String>, request: &Request, site: Data<&Arc<Site>>) -> Response {
    respond(request, &site, describe(&name, request, &site)).await
}

async fn describe(name: &str, request: &Request, site: &Site) -> Result<Response, Refusal> {
    let (id, ending) = name.split_at(name.find('.').unwrap_or(name.len()));
    // No syntax is the page.
    let form = match ending.get(1..) {
        None => accept::best(
            request,
            accept::RDF.map(|(name, it)| (name, Some(it))).into_iter().chain([("text/html", None)]),
        ),
        Some("html") => Some(None),
        Some(extension) => {
            Some(Some(Syntax::ALL.into_iter().find(|it| it.extension() == extension).ok_or_else(not_found)?))
        }
    };
    let absent = |status| app::page(status, None, request, site);
    let Some(id) = Id::parse(id) else {
        return if matches!(form, Some(None)) { Ok(absent(StatusCode::NOT_FOUND).await) } else { Err(not_found()) };
    };
    let (stores, catalog) = stores(site)?;
    // A merge or a deletion can be undone, so no answer may be kept without asking again.
    let response = Response::builder().header(header::CACHE_CONTROL, "no-cache");
    match (catalog.standing(id).await?, form) {
        (Standing::Unknown, Some(None)) => Ok(absent(StatusCode::NOT_FOUND).await),
        (Standing::Deleted, Some(None)) => Ok(absent(StatusCode::GONE).await),
        (Standing::Unknown, _) => Err(not_found()),
        (Standing::Deleted, _) => {
            let response = response.status(StatusCode::GONE).content_type("text/plain; charset=utf-8");
            Ok(response.body(format!("This {} has been deleted.\n", id.kind().noun())))
        }
        (Standing::MergedInto(survivor), _) => Ok(response
            .status(StatusCode::MOVED_PERMANENTLY)
            .header(header::LOCATION, format!("{survivor}{ending}"))
            .finish()),
        (Standing::Live, None) => Err(Refusal::new(
            StatusCode::NOT_ACCEPTABLE,
            "Accept text/html, text/turtle, application/ld+json, application/rdf+xml or application/n-triples.",
        )),
        (Standing::Live, Some(None)) => {
            Ok(app::page(StatusCode::OK, Some(&catalog.page_of(id, &stores.index).await?), request, site).await)
        }
        (Standing::Live, Some(Some(syntax))) => {
            let document = rdf::document(syntax, &catalog.graph_of(id).await?).map_err(Refusal::internal)?;
            let response = response.header(header::CONTENT_LOCATION, format!("{id}.{}", syntax.extension()));
            Ok(response
                .content_type(if syntax == Syntax::Turtle { TURTLE } else { syntax.media_type() })
                .body(document))
        }
    }
}
