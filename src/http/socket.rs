//! `/graphql` as a WebSocket, in the protocols `graphql-transport-ws` and the older `graphql-ws`.

mod session;

use std::sync::Arc;

use async_graphql::http::{ALL_WEBSOCKET_PROTOCOLS, WebSocketProtocols};
use poem::http::{StatusCode, header};
use poem::web::websocket::{WebSocket, WebSocketConfig, WebSocketStream};
use poem::{FromRequest, IntoResponse, Request, Response};
use tokio::sync::{Semaphore, watch};

use self::session::Session;
use crate::{Site, client};

const SERVER_FULL: &str = "The server has as many sockets and subscriptions as max-subscriptions allows.";

/// What all the WebSockets of a server share.
pub struct Sockets {
    /// The permits of max-subscriptions. Each socket takes one, and so does each operation on it.
    pub places: Arc<Semaphore>,
    /// A signal that becomes true when the server stops.
    pub stop: watch::Receiver<bool>,
}

pub fn is_upgrade(request: &Request) -> bool {
    request.header(header::UPGRADE).is_some_and(|it| it.eq_ignore_ascii_case("websocket"))
}

pub async fn open(request: &Request, site: &Arc<Site>) -> Response {
    let refuse = |status: StatusCode, cause: &'static str| cause.with_status(status).into_response();
    let mut offered = request.header(header::SEC_WEBSOCKET_PROTOCOL).unwrap_or_default().split(',');
    let protocol = offered.find_map(|name| name.trim().parse::<WebSocketProtocols>().ok());
    let (Ok(upgrade), Some(protocol)) = (WebSocket::from_request_without_body(request).await, protocol) else {
        return refuse(StatusCode::BAD_REQUEST, "Open a WebSocket with the protocol graphql-transport-ws.");
    };
    if !has_allowed_origin(request, site) {
        return refuse(StatusCode::FORBIDDEN, "This page's origin is not in cors-origins.");
    }
    let Some(backend) = site.backend() else {
        return refuse(StatusCode::SERVICE_UNAVAILABLE, "The server is catching up. Try again shortly.");
    };
    let Ok(permit) = site.sockets.places.clone().try_acquire_owned() else {
        return refuse(StatusCode::SERVICE_UNAVAILABLE, SERVER_FULL);
    };
    let client = client::of(request, site.address_header.as_ref());
    let max_bytes = Some(site.request_bytes);
    let config =
        WebSocketConfig::default().max_message_size(max_bytes).max_frame_size(max_bytes).read_buffer_size(4 << 10);
    let site = site.clone();
    let serve = move |stream: WebSocketStream| async move {
        Session::serve(site, backend, client, protocol, stream).await;
        drop(permit);
    };
    upgrade.protocols(ALL_WEBSOCKET_PROTOCOLS).config(config).on_upgrade(serve).into_response()
}

/// A browser does not apply CORS to WebSockets. It only sends the page's origin, so the server must check that.
fn has_allowed_origin(request: &Request, site: &Site) -> bool {
    request.header(header::ORIGIN).is_none_or(|origin| {
        origin.split_once("://").map(|(_, host)| host) == request.header(header::HOST)
            || site.cors_origins.iter().any(|listed| listed == "*" || listed == origin)
    })
}
