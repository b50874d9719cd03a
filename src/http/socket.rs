//! `/graphql` as a WebSocket, in the protocols `graphql-transport-ws` and the older `graphql-ws`.

use std::future::ready;
use std::net::IpAddr;
use std::sync::Arc;

use async_graphql::http::{ALL_WEBSOCKET_PROTOCOLS, WebSocket as GraphqlSocket, WebSocketProtocols, WsMessage};
use async_graphql::{Data, ErrorExtensionValues, Executor, ServerError};
use futures_util::stream::BoxStream;
use futures_util::{SinkExt, StreamExt, stream};
use poem::http::{StatusCode, header};
use poem::web::websocket::{Message, WebSocket, WebSocketConfig, WebSocketStream};
use poem::{FromRequest, IntoResponse, Request, Response};
use serde_json::Value;
use stemma_api::{Backend, Client};
use tokio::sync::{Semaphore, watch};

use crate::{Site, client};

const MAX_OPERATIONS_PER_SOCKET: usize = 100;
const SERVER_FULL: &str = "The server has as many sockets and subscriptions as max-subscriptions allows.";

/// What all the WebSockets of a server share.
pub struct Sockets {
    /// The permits of max-subscriptions. Each socket takes one, and so does each operation on it.
    pub places: Arc<Semaphore>,
    /// A signal that becomes true when the server stops.
    pub stop: watch::Receiver<bool>,
}

#[derive(Clone)]
struct Socket {
    site: Arc<Site>,
    backend: Backend,
    address: IpAddr,
    /// The permits for operations on this socket.
    operations: Arc<Semaphore>,
}

/// The token from `connection_init`, or else from the handshake's header.
struct Token(Option<String>);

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
    let Client { token, address } = client::of(request, site.address_header.as_ref());
    let socket = Socket {
        site: site.clone(),
        backend,
        address,
        operations: Arc::new(Semaphore::new(MAX_OPERATIONS_PER_SOCKET)),
    };
    let max_bytes = Some(site.request_bytes);
    let config =
        WebSocketConfig::default().max_message_size(max_bytes).max_frame_size(max_bytes).read_buffer_size(4 << 10);
    let serve = move |stream: WebSocketStream| async move {
        socket.serve(stream, protocol, token).await;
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

impl Socket {
    async fn serve(self, stream: WebSocketStream, protocol: WebSocketProtocols, token: Option<String>) {
        let mut stop = self.site.sockets.stop.clone();
        let (mut out, received) = stream.split();
        let received = received.take_while(|message| ready(message.is_ok())).filter_map(|message| {
            ready(message.ok().filter(|it| it.is_text() || it.is_binary()).map(Message::into_bytes))
        });
        let read_token = move |payload: Value| {
            let fields = payload.as_object().into_iter().flatten();
            let mut given = fields.filter(|(name, _)| name.eq_ignore_ascii_case("authorization"));
            let mut data = Data::default();
            let given_token = given.find_map(|(_, value)| client::token(value.as_str()?));
            data.insert(Token(given_token.or(token)));
            ready(Ok(data))
        };
        let mut answers = GraphqlSocket::new(self, received, protocol).on_connection_init(read_token).boxed();
        let send_answers = async {
            while let Some(answer) = answers.next().await {
                match answer {
                    WsMessage::Text(text) => out.send(Message::text(text)).await.ok()?,
                    WsMessage::Close(code, reason) => return out.send(Message::close_with(code, reason)).await.ok(),
                }
            }
            None
        };
        tokio::select! {
            _ = send_answers => {}
            _ = stop.wait_for(|is_stopping| *is_stopping) => {}
        }
    }
}

impl Executor for Socket {
    async fn execute(&self, request: async_graphql::Request) -> async_graphql::Response {
        self.execute_stream(request, None).next().await.unwrap_or_default()
    }

    fn execute_stream(
        &self,
        request: async_graphql::Request,
        session: Option<Arc<Data>>,
    ) -> BoxStream<'static, async_graphql::Response> {
        let Ok(socket_permit) = self.operations.clone().try_acquire_owned() else {
            return limit_exceeded(format!(
                "One socket carries at most {MAX_OPERATIONS_PER_SOCKET} operations at a time."
            ));
        };
        let Ok(server_permit) = self.site.sockets.places.clone().try_acquire_owned() else {
            return limit_exceeded(SERVER_FULL.into());
        };
        let token = session.as_deref().and_then(|data| data.get(&std::any::TypeId::of::<Token>()));
        let token = token.and_then(|it| it.downcast_ref::<Token>()?.0.clone());
        let client = Client { token, address: self.address };
        let answers = self.site.api.clone().subscribe(self.backend.clone(), client, request);
        // The closure holds the permits for as long as the stream lives.
        let permits = [socket_permit, server_permit];
        answers.inspect(move |_| _ = &permits).boxed()
    }
}

fn limit_exceeded(message: String) -> BoxStream<'static, async_graphql::Response> {
    let mut extensions = ErrorExtensionValues::default();
    extensions.set("code", "LIMIT_EXCEEDED");
    let error = ServerError { extensions: Some(extensions), ..ServerError::new(message, None) };
    stream::iter([async_graphql::Response::from_errors(vec![error])]).boxed()
}
