//! `/graphql` as a WebSocket, in the protocols `graphql-transport-ws` and the older `graphql-ws`.

use std::future::ready;
use std::net::IpAddr;
use std::sync::Arc;

use async_graphql::http::{ALL_WEBSOCKET_PROTOCOLS, WebSocket as Conversation, WebSocketProtocols, WsMessage};
use async_graphql::{Data, ErrorExtensionValues, Executor, ServerError};
use futures_util::stream::BoxStream;
use futures_util::{SinkExt, StreamExt, stream};
use poem::http::{StatusCode, header};
use poem::web::websocket::{Message, WebSocket, WebSocketConfig, WebSocketStream};
use poem::{FromRequest, IntoResponse, Request, Response};
use serde_json::Value;
use tokio::sync::{Semaphore, watch};

use crate::{Site, client};
use stemma_api::{Backend, Client};

const OPERATIONS_ON_ONE_SOCKET: usize = 100;
const FULL: &str = "The server has as many sockets and subscriptions as max-subscriptions allows.";

pub struct Sockets {
    /// Each socket and each operation on one takes a place.
    pub places: Arc<Semaphore>,
    /// Becomes true when the server stops.
    pub stop: watch::Receiver<bool>,
}

#[derive(Clone)]
struct Socket {
    site: Arc<Site>,
    backend: Backend,
    address: IpAddr,
    places: Arc<Semaphore>,
}

/// The token from `connection_init`, or else from the handshake's header.
struct Token(Option<String>);

pub fn is_asked_for(request: &Request) -> bool {
    request.header(header::UPGRADE).is_some_and(|it| it.eq_ignore_ascii_case("websocket"))
}

pub async fn open(request: &Request, site: &Arc<Site>) -> Response {
    let refuse = |status: StatusCode, cause: &'static str| cause.with_status(status).into_response();
    let mut offered = request.header(header::SEC_WEBSOCKET_PROTOCOL).unwrap_or_default().split(',');
    let protocol = offered.find_map(|name| name.trim().parse::<WebSocketProtocols>().ok());
    let (Ok(upgrade), Some(protocol)) = (WebSocket::from_request_without_body(request).await, protocol) else {
        return refuse(StatusCode::BAD_REQUEST, "Open a WebSocket with the protocol graphql-transport-ws.");
    };
    if !is_from_allowed_page(request, site) {
        return refuse(StatusCode::FORBIDDEN, "This page's origin is not in cors-origins.");
    }
    let Some(backend) = site.backend() else {
        return refuse(StatusCode::SERVICE_UNAVAILABLE, "The server is catching up. Try again shortly.");
    };
    let Ok(place) = site.sockets.places.clone().try_acquire_owned() else {
        return refuse(StatusCode::SERVICE_UNAVAILABLE, FULL);
    };
    let Client { token, address } = client::of(request, site.address_header.as_ref());
    let socket =
        Socket { site: site.clone(), backend, address, places: Arc::new(Semaphore::new(OPERATIONS_ON_ONE_SOCKET)) };
    let most = Some(site.request_bytes);
    let config = WebSocketConfig::default().max_message_size(most).max_frame_size(most).read_buffer_size(4 << 10);
    let converse = move |stream: WebSocketStream| async move {
        socket.converse(stream, protocol, token).await;
        drop(place);
    };
    upgrade.protocols(ALL_WEBSOCKET_PROTOCOLS).config(config).on_upgrade(converse).into_response()
}

/// A browser lets any page open a socket, and only says which one did.
fn is_from_allowed_page(request: &Request, site: &Site) -> bool {
    request.header(header::ORIGIN).is_none_or(|origin| {
        origin.split_once("://").map(|(_, host)| host) == request.header(header::HOST)
            || site.cors_origins.iter().any(|listed| listed == "*" || listed == origin)
    })
}

impl Socket {
    async fn converse(self, stream: WebSocketStream, protocol: WebSocketProtocols, token: Option<String>) {
        let (mut stop, (mut out, received)) = (self.site.sockets.stop.clone(), stream.split());
        let received = received.take_while(|message| ready(message.is_ok())).filter_map(|message| {
            ready(message.ok().filter(|it| it.is_text() || it.is_binary()).map(Message::into_bytes))
        });
        let sign_in = move |payload: Value| {
            let fields = payload.as_object().into_iter().flatten();
            let mut given = fields.filter(|(name, _)| name.eq_ignore_ascii_case("authorization"));
            let mut data = Data::default();
            data.insert(Token(given.find_map(|(_, value)| client::token(value.as_str()?)).or(token)));
            ready(Ok(data))
        };
        let mut answers = Conversation::new(self, received, protocol).on_connection_init(sign_in).boxed();
        let talk = async {
            while let Some(answer) = answers.next().await {
                match answer {
                    WsMessage::Text(text) => out.send(Message::text(text)).await.ok()?,
                    WsMessage::Close(code, reason) => return out.send(Message::close_with(code, reason)).await.ok(),
                }
            }
            None
        };
        tokio::select! { _ = talk => {}, _ = stop.wait_for(|is_stopping| *is_stopping) => {} }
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
        let places = [&self.places, &self.site.sockets.places].map(|it| it.clone().try_acquire_owned());
        let cause = match &places {
            [Err(_), _] => format!("One socket carries at most {OPERATIONS_ON_ONE_SOCKET} operations at a time."),
            [_, Err(_)] => FULL.into(),
            _ => {
                let token = session.as_deref().and_then(|data| data.get(&std::any::TypeId::of::<Token>()));
                let token = token.and_then(|it| it.downcast_ref::<Token>()?.0.clone());
                let client = Client { token, address: self.address };
                let answers = self.site.api.clone().subscribe(self.backend.clone(), client, request);
                // The closure owns the places for as long as the stream lives.
                return answers.inspect(move |_| _ = &places).boxed();
            }
        };
        let mut extensions = ErrorExtensionValues::default();
        extensions.set("code", "LIMIT_EXCEEDED");
        let error = ServerError { extensions: Some(extensions), ..ServerError::new(cause, None) };
        stream::iter([async_graphql::Response::from_errors(vec![error])]).boxed()
    }
}
