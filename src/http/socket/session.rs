//! One WebSocket, from `connection_init` to its close.
//!
//! async-graphql's own handler has no timeout for the start, sends no keep-alives, and closes with codes that are not
//! those of [the protocol](https://github.com/enisdenjo/graphql-ws/blob/master/PROTOCOL.md).

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use async_graphql::http::{ClientMessage, WebSocketProtocols};
use futures_util::{SinkExt, StreamExt};
use poem::web::websocket::{Message, WebSocketStream};
use serde_json::{Value, json};
use stemma_api::{Backend, Client, Event, LARGE_REQUEST_BYTES};
use tokio::sync::mpsc;
use tokio::task::AbortHandle;
use tokio::time::{Instant, MissedTickBehavior, interval_at, sleep_until, timeout};

use super::SERVER_FULL;
use crate::{Site, client};

const MAX_OPERATIONS: usize = 100;
const MAX_ID_BYTES: usize = 256;
/// A socket is closed when this many keep-alives in a row have had no answer.
const MAX_UNANSWERED_PINGS: u32 = 2;
/// The longest time between keep-alives. Proxies close a connection that is silent for much longer.
const MAX_PING_INTERVAL: Duration = Duration::from_secs(15);
/// How long a client has to answer the server's close.
const CLOSE_WAIT: Duration = Duration::from_secs(1);

/// Why the server closes a socket.
#[derive(Clone, Copy)]
enum Close {
    Normal,
    Stopping,
    Silent,
    TooLarge,
    BadMessage,
    NotInitialized,
    InitTimeout,
    DuplicateId,
    SecondInit,
    /// The connection has ended, or takes nothing more.
    Gone,
}

impl Close {
    fn code_and_reason(self) -> Option<(u16, &'static str)> {
        Some(match self {
            Self::Normal => (1000, "Normal closure"),
            Self::Stopping => (1001, "The server is stopping"),
            Self::Silent => (1001, "No answer to keep-alives"),
            Self::TooLarge => (1009, "A message is larger than max-request-bytes"),
            Self::BadMessage => (4400, "Invalid message received"),
            Self::NotInitialized => (4401, "Unauthorized"),
            Self::InitTimeout => (4408, "Connection initialisation timeout"),
            Self::DuplicateId => (4409, "Subscriber for this id already exists"),
            Self::SecondInit => (4429, "Too many initialisation requests"),
            Self::Gone => return None,
        })
    }
}

/// An operation that runs on a task of its own, so that a slow socket holds up no other request. Dropping it ends it.
struct Operation {
    number: u64,
    task: AbortHandle,
}

impl Drop for Operation {
    fn drop(&mut self) {
        self.task.abort();
    }
}

/// What an operation has to send. It has no event when the operation is complete.
struct Output {
    id: String,
    /// This tells the operation from a later one with the same id.
    number: u64,
    event: Option<Event>,
}

pub struct Session {
    site: Arc<Site>,
    backend: Backend,
    client: Client,
    is_legacy: bool,
    stream: WebSocketStream,
    is_initialized: bool,
    unanswered_pings: u32,
    operations: HashMap<String, Operation>,
    started_operations: u64,
    outputs: mpsc::Sender<Output>,
}

impl Session {
    /// Serves a socket until it closes.
    pub async fn serve(
        site: Arc<Site>,
        backend: Backend,
        client: Client,
        protocol: WebSocketProtocols,
        stream: WebSocketStream,
    ) {
        let (outputs, mut pending) = mpsc::channel(1);
        let mut stop = site.sockets.stop.clone();
        let mut session = Self {
            site,
            backend,
            client,
            is_legacy: protocol == WebSocketProtocols::SubscriptionsTransportWS,
            stream,
            is_initialized: false,
            unanswered_pings: 0,
            operations: HashMap::new(),
            started_operations: 0,
            outputs,
        };
        let close = tokio::select! {
            close = session.run(&mut pending) => close,
            _ = stop.wait_for(|is_stopping| *is_stopping) => Close::Stopping,
        };
        session.operations.clear();
        drop(pending);
        let _ = timeout(CLOSE_WAIT, session.close(close)).await;
    }

    async fn run(&mut self, pending: &mut mpsc::Receiver<Output>) -> Close {
        let patience = self.site.api.limits.time.min(MAX_PING_INTERVAL);
        let init_deadline = Instant::now() + patience;
        let mut pings = interval_at(init_deadline, patience);
        pings.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            let step = tokio::select! {
                message = self.stream.next() => self.receive(message).await,
                Some(output) = pending.recv() => self.forward(output).await,
                () = sleep_until(init_deadline), if !self.is_initialized => Err(Close::InitTimeout),
                _ = pings.tick(), if self.is_initialized => self.keep_alive().await,
            };
            if let Err(close) = step {
                return close;
            }
        }
    }

    async fn close(&mut self, close: Close) {
        if let Some((code, reason)) = close.code_and_reason()
            && self.stream.send(Message::close_with(code, reason)).await.is_ok()
        {
            // Unread input would reset the connection, and the client might never see the code.
            while let Some(Ok(_)) = self.stream.next().await {}
        }
    }

    async fn receive(&mut self, message: Option<std::io::Result<Message>>) -> Result<(), Close> {
        self.unanswered_pings = 0;
        let bytes = match message {
            Some(Ok(message)) if message.is_text() || message.is_binary() => message.into_bytes(),
            Some(Ok(_)) => return Ok(()),
            // poem keeps only the text of tungstenite's error.
            Some(Err(cause)) if cause.to_string().contains("Message too long") => return Err(Close::TooLarge),
            Some(Err(_)) | None => return Err(Close::Gone),
        };
        match self.parse(bytes).await? {
            ClientMessage::ConnectionInit { payload } => self.initialize(payload.unwrap_or_default()).await,
            ClientMessage::Start { id, payload } => self.start(id, payload).await,
            ClientMessage::Stop { id } => {
                // Only the older protocol confirms the end.
                if self.operations.remove(&id).is_some() && self.is_legacy {
                    self.send_json(json!({ "type": "complete", "id": id })).await?;
                }
                Ok(())
            }
            ClientMessage::ConnectionTerminate => Err(Close::Normal),
            ClientMessage::Ping { .. } => self.send_json(json!({ "type": "pong" })).await,
            ClientMessage::Pong { .. } => Ok(()),
        }
    }

    /// Parses a message. That takes turns with the public's requests, so that a flood of messages delays no one else.
    async fn parse(&mut self, bytes: Vec<u8>) -> Result<ClientMessage, Close> {
        let parse = async {
            if bytes.len() > LARGE_REQUEST_BYTES {
                stemma_runtime::pacing::expect_costly().await;
            }
            ClientMessage::from_bytes(&bytes).map_err(|_| Close::BadMessage)
        };
        self.site.api.admission.pacer.run_public(parse, || false).await
    }

    async fn initialize(&mut self, payload: Value) -> Result<(), Close> {
        if std::mem::replace(&mut self.is_initialized, true) {
            return Err(Close::SecondInit);
        }
        if let Some(token) = token_in(&payload) {
            self.client.token = Some(token);
        }
        self.send_json(json!({ "type": "connection_ack" })).await
    }

    async fn start(&mut self, id: String, request: async_graphql::Request) -> Result<(), Close> {
        if !self.is_initialized {
            return Err(Close::NotInitialized);
        }
        if id.len() > MAX_ID_BYTES {
            return Err(Close::BadMessage);
        }
        // In the older protocol, an operation replaces one that has the same id.
        if self.operations.remove(&id).is_some() && !self.is_legacy {
            return Err(Close::DuplicateId);
        }
        if self.operations.len() >= MAX_OPERATIONS {
            return self
                .refuse(&id, &format!("One socket carries at most {MAX_OPERATIONS} operations at a time."))
                .await;
        }
        let Ok(place) = self.site.sockets.places.clone().try_acquire_owned() else {
            return self.refuse(&id, SERVER_FULL).await;
        };
        self.started_operations += 1;
        let number = self.started_operations;
        let mut events = self.site.api.clone().subscribe(self.backend.clone(), self.client.clone(), request);
        let (outputs, own_id) = (self.outputs.clone(), id.clone());
        let task = tokio::spawn(async move {
            while let Some(event) = events.next().await {
                let _ = outputs.send(Output { id: own_id.clone(), number, event: Some(event) }).await;
            }
            drop(place);
            let _ = outputs.send(Output { id: own_id, number, event: None }).await;
        });
        self.operations.insert(id, Operation { number, task: task.abort_handle() });
        Ok(())
    }

    async fn refuse(&mut self, id: &str, message: &str) -> Result<(), Close> {
        let response = json!({ "errors": [{ "message": message, "extensions": { "code": "LIMIT_EXCEEDED" } }] });
        self.send_response(id, &response.to_string()).await?;
        self.send_json(json!({ "type": "complete", "id": id })).await
    }

    async fn forward(&mut self, Output { id, number, event }: Output) -> Result<(), Close> {
        if self.operations.get(&id).is_none_or(|operation| operation.number != number) {
            return Ok(());
        }
        if let Some(event) = event {
            return self.send_response(&id, &event.json).await;
        }
        self.operations.remove(&id);
        self.send_json(json!({ "type": "complete", "id": id })).await
    }

    /// Sends a WebSocket ping, which every client answers by itself, and the older protocol's own keep-alive.
    async fn keep_alive(&mut self) -> Result<(), Close> {
        if self.unanswered_pings >= MAX_UNANSWERED_PINGS {
            return Err(Close::Silent);
        }
        self.unanswered_pings += 1;
        if self.is_legacy {
            self.send_json(json!({ "type": "ka" })).await?;
        }
        self.send(Message::ping(Vec::new())).await
    }

    async fn send_response(&mut self, id: &str, response: &str) -> Result<(), Close> {
        let kind = if self.is_legacy { "data" } else { "next" };
        let id = Value::from(id);
        self.send(Message::text(format!(r#"{{"type":"{kind}","id":{id},"payload":{response}}}"#))).await
    }

    async fn send_json(&mut self, message: Value) -> Result<(), Close> {
        self.send(Message::text(message.to_string())).await
    }

    async fn send(&mut self, message: Message) -> Result<(), Close> {
        match timeout(self.site.api.limits.time, self.stream.send(message)).await {
            Ok(Ok(())) => Ok(()),
            _ => Err(Close::Gone),
        }
    }
}

/// Returns the token in the payload of `connection_init`.
fn token_in(payload: &Value) -> Option<String> {
    let mut given = payload.as_object()?.iter().filter(|(name, _)| name.eq_ignore_ascii_case("authorization"));
    given.find_map(|(_, value)| client::token(value.as_str()?))
}
