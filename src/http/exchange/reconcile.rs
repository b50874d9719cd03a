//! `/reconcile`: the requests, headers and errors of the Reconciliation Service API.

use std::sync::Arc;

use poem::http::{HeaderValue, Method, StatusCode, header};
use poem::web::Data;
use poem::{Body, Request, Response, handler};
use serde_json::{Value, json};
use stemma_exchange::reconcile::{self, Service};
use stemma_exchange::{Error, Parameters};

use super::daia::is_callback;
use super::{HttpError, read_parameters, stores};
use crate::{Site, caching};

const JSON: &str = "application/json; charset=utf-8";

#[handler]
pub async fn serve(request: &Request, body: Body, site: Data<&Arc<Site>>) -> Response {
    let mut response = if request.method() == Method::OPTIONS {
        StatusCode::NO_CONTENT.into()
    } else {
        match answer(request, body, &site).await {
            Ok(response) => caching::finish(request, response).await,
            Err(error) => error_response(error),
        }
    };
    // The answer is the same for everyone, so any site may read it, as the specification asks.
    for (name, value) in [
        (header::ACCESS_CONTROL_ALLOW_ORIGIN, "*"),
        (header::ACCESS_CONTROL_ALLOW_METHODS, "GET, POST"),
        (header::ACCESS_CONTROL_ALLOW_HEADERS, "*"),
        (header::CONTENT_SECURITY_POLICY, "default-src 'none'; style-src 'unsafe-inline'"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

async fn answer(request: &Request, body: Body, site: &Site) -> Result<Response, HttpError> {
    let parameters = read_parameters(request, body).await?;
    let callback = parameters.get("callback");
    if callback.is_some_and(|name| !is_callback(name)) {
        return Err(bad_request("`callback` may have only letters, digits and underscores."));
    }
    let (stores, catalog) = stores(site)?;
    let service = Service { catalog: &catalog, index: &stores.index, settings: &site.exchange.settings };
    let (prefix, of_type) = (parameters.get("prefix").unwrap_or_default(), parameters.get("type"));
    let cursor = count(&parameters, "cursor")?.unwrap_or(0);

    let answer: Result<Value, Error> = match request.uri().path().trim_start_matches("/reconcile").trim_matches('/') {
        "" => match (parameters.get("queries"), parameters.get("extend")) {
            (Some(batch), _) => service.reconcile(batch).await,
            (None, Some(wanted)) => service.extend(wanted, site.circulation.clock.now()).await,
            (None, None) if request.method() == Method::POST => {
                return Err(bad_request("Send the form field `queries` or `extend`."));
            }
            (None, None) => Ok(service.manifest()),
        },
        "suggest/entity" => service.suggest_entities(prefix, of_type, cursor).await,
        "suggest/type" => Ok(reconcile::suggest_types(prefix, cursor)),
        "suggest/property" => Ok(reconcile::suggest_properties(prefix, cursor)),
        "properties" => Ok(reconcile::propose_properties(of_type, count(&parameters, "limit")?)),
        "flyout" => {
            let flyout = service.flyout(parameters.get("id").unwrap_or_default()).await?;
            Ok(flyout.ok_or_else(HttpError::not_found)?)
        }
        "preview" => {
            let page = service.preview(parameters.get("id").unwrap_or_default()).await?;
            let page = page.ok_or_else(HttpError::not_found)?;
            return Ok(Response::builder().content_type("text/html; charset=utf-8").body(page));
        }
        _ => return Err(HttpError::not_found()),
    };
    let answer = answer.map_err(|cause| match cause {
        Error::BadRequest(message) => bad_request(message),
        cause => HttpError::internal(cause),
    })?;
    Ok(match callback {
        Some(name) => {
            Response::builder().content_type("application/javascript; charset=utf-8").body(format!("{name}({answer});"))
        }
        None => Response::builder().content_type(JSON).body(answer.to_string()),
    })
}

fn count(parameters: &Parameters, name: &str) -> Result<Option<usize>, HttpError> {
    let parsed = parameters.get(name).map(str::parse::<usize>).transpose();
    parsed.map_err(|_| bad_request(format!("`{name}` must be a whole number.")))
}

fn bad_request(message: impl Into<String>) -> HttpError {
    HttpError::new(StatusCode::BAD_REQUEST, message)
}

/// Gives an error its usual status and headers, and a body in JSON.
fn error_response(error: HttpError) -> Response {
    let body = json!({ "status": "error", "message": error.message }).to_string();
    let mut response = error.response();
    response.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static(JSON));
    response.set_body(body);
    response
}
