//! The web app: its files, and the one page that each of its addresses answers with.

use std::sync::{Arc, OnceLock};

use poem::http::{StatusCode, header};
use poem::web::{Data, Path};
use poem::{Request, Response, Route, get, handler};
use stemma_circulation::policy::Policy;
use stemma_exchange::EntityPage;
use stemma_formats::write::xml::Xml;

use crate::{Site, assets, caching};

/// The first segments of the paths in `web/src/app/shell/shell.tsx`. An entity's page is at its URI.
const SECTIONS: [&str; 15] = [
    "account", "book", "browse", "courses", "events", "forms", "help", "join", "print", "search", "services", "shelf",
    "sign-in", "staff", "suggest",
];

/// The hosts of covers that an admin has named are added at its end.
const CONTENT_SECURITY_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'; \
    connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'; img-src 'self' data:";

const TEMPLATE: &str = "index.html";
const NO_SCRIPT: &str = "<p>This page needs JavaScript.</p>";

pub fn routes() -> Route {
    let mut routes = Route::new().at("/", get(view)).at("/assets/:name", get(asset));
    for section in SECTIONS {
        routes = routes.at(format!("/{section}"), get(view)).at(format!("/{section}/*rest"), get(view));
    }
    routes
}

#[handler]
async fn view(request: &Request, site: Data<&Arc<Site>>) -> Response {
    caching::finish(request, page(StatusCode::OK, None, request, &site).await).await
}

/// Serves one of the app's files. Its name contains a digest of its content, so it can be cached for good.
#[handler]
fn asset(Path(name): Path<String>, request: &Request, site: Data<&Arc<Site>>) -> Response {
    if name == TEMPLATE {
        return StatusCode::NOT_FOUND.into();
    }
    let response = Response::builder().header(header::CACHE_CONTROL, "public, max-age=31536000, immutable");
    assets::serve(site.assets.app, &name, request, response)
}

/// Returns the app's page. For an entity, it includes what search engines and browsers without scripts should see.
pub async fn page(status: StatusCode, entity: Option<&EntityPage>, request: &Request, site: &Site) -> Response {
    static PAGE: OnceLock<String> = OnceLock::new();
    let template = PAGE.get_or_init(|| {
        let bytes = assets::decompressed(site.assets.app, TEMPLATE).unwrap_or_default();
        String::from_utf8_lossy(&bytes).into_owned()
    });
    let escaped = |text: &str| Xml::default().text(text).finish().replace('"', "&quot;");
    // If the database does not answer, the app says so better than a bare status would.
    let policy = Policy::load(site.uploads.database.reader()).await.unwrap_or_default();
    let name = &policy.name;
    let cover_hosts = policy.allowed_cover_hosts();
    let security = cover_hosts.iter().fold(CONTENT_SECURITY_POLICY.to_owned(), |all, host| all + " https://" + host);
    let value = |slot: &str| match slot {
        // The root is relative, so that the server can sit behind a path prefix.
        "root" => "../".repeat(request.uri().path().matches('/').count().saturating_sub(1)),
        "name" => escaped(name),
        "cover-hosts" => escaped(&cover_hosts.join(" ")),
        "title" => escaped(entity.map_or(name, |it| &it.title)),
        "head" => entity.map(|it| it.head.clone()).unwrap_or_default(),
        _ => entity.map_or(NO_SCRIPT, |it| &it.body).to_owned(),
    };
    // The slots are filled in one pass, so that braces in a title are never read as a slot.
    let filled = template.split("{{").map(|part| match part.split_once("}}") {
        Some((slot, rest)) => value(slot) + rest,
        None => part.to_owned(),
    });
    Response::builder()
        .status(status)
        .content_type("text/html; charset=utf-8")
        .header(header::CONTENT_SECURITY_POLICY, security)
        .header(header::REFERRER_POLICY, "same-origin")
        // A browser would otherwise look up the hosts that a record links to, before anybody follows a link.
        .header(header::X_DNS_PREFETCH_CONTROL, "off")
        .header(header::CACHE_CONTROL, "no-cache")
        .body(filled.collect::<String>())
}
