//! Subscriptions, over a real WebSocket.

use std::net::TcpStream;
use std::time::Duration;

use tungstenite::client::IntoClientRequest;
use tungstenite::{Message, WebSocket};

use super::*;

struct Socket(WebSocket<TcpStream>);

impl Socket {
    /// The error is the status of a refused handshake.
    fn try_open(town: &Town, origin: Option<&str>) -> Result<Self, u16> {
        let address = town.server.url.trim_start_matches("http://");
        let mut request = format!("ws://{address}/graphql").into_client_request().unwrap();
        request.headers_mut().insert("sec-websocket-protocol", "graphql-transport-ws".parse().unwrap());
        request.headers_mut().extend(origin.map(|it| (tungstenite::http::header::ORIGIN, it.parse().unwrap())));
        let stream = TcpStream::connect(address).unwrap();
        // It only keeps a failure from hanging.
        stream.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
        match tungstenite::client(request, stream) {
            Ok((socket, _)) => Ok(Self(socket)),
            Err(tungstenite::HandshakeError::Failure(tungstenite::Error::Http(refusal))) => {
                Err(refusal.status().as_u16())
            }
            Err(cause) => panic!("{cause}"),
        }
    }

    fn open(town: &Town, token: Option<&str>) -> Self {
        let mut socket = Self::try_open(town, None).unwrap();
        socket.send(json!({ "type": "connection_init", "payload": { "Authorization": token.map(|it| format!("Bearer {it}")) } }));
        assert_eq!(socket.receive()["type"], "connection_ack");
        socket
    }

    fn subscribe(mut self, id: &str, query: &str) -> Self {
        self.send(json!({ "type": "subscribe", "id": id, "payload": { "query": query } }));
        self
    }

    fn send(&mut self, message: Value) {
        self.0.send(Message::text(message.to_string())).unwrap();
    }

    fn receive(&mut self) -> Value {
        loop {
            match self.0.read().unwrap() {
                Message::Ping(_) => {}
                message => return serde_json::from_str(message.to_text().unwrap()).unwrap(),
            }
        }
    }

    /// Reads until the server closes the socket, and returns its code.
    fn close_code(mut self) -> u16 {
        loop {
            if let Message::Close(frame) = self.0.read().unwrap() {
                return frame.unwrap().code.into();
            }
        }
    }

    #[track_caller]
    fn next(&mut self, path: &str) -> String {
        one(&self.receive(), &format!("payload.{path}"))
    }
}

fn watching(town: &Town, number: &str) -> String {
    format!(r#"subscription {{ it: availabilityChanged(id: "{}") {{ available }} }}"#, town.work(number))
}

on_both_databases! {
    fn availability_is_pushed_when_it_changes(library) {
        let town = Town::open(library);
        town.patrons(["a"]);
        town.copies("old", ["o1", "o2"]);
        let mut socket = Socket::open(&town, None).subscribe("1", &watching(&town, "old"));
        assert_eq!(socket.next("data.it.available"), "2");
        town.copies("french", ["f1"]);
        town.lend("o1", "a");
        assert_eq!(socket.next("data.it.available"), "1");
        town.library.import("record id,barcode,branch\nnew,n1,NORTH\n");
        assert_eq!(socket.next("data.it.available"), "2");
    }

    fn a_patron_gets_their_own_notices_while_their_token_holds(library) {
        let town = Town::open(library);
        let [own, other] = town.patrons(["a", "b"]);
        let (token, query) = (town.token("a"), "subscription { it: noticeCreated { body } }");
        assert_eq!(Socket::open(&town, None).subscribe("1", query).next("errors.extensions.code"), "UNAUTHENTICATED");
        let remind = |patron: &str, message: &str| town.does("reminderSend", json!({ "patronId": patron, "message": message }), "");
        remind(&own, "Before");
        let mut socket = Socket::open(&town, Some(&token)).subscribe("1", query);
        eventually(|| town.server.log().iter().any(|line| line["message"] == "subscribed"));
        _ = [(&other, "Theirs"), (&own, "Same"), (&own, "Same")].map(|(patron, message)| remind(patron, message));
        assert_eq!([(); 2].map(|()| socket.next("data.it.body")), ["Same"; 2]);
        assert_eq!(town.server.user(&token).verdict("mutation { sessionDelete { __typename } }"), "ok");
        remind(&own, "After");
        assert_eq!(socket.next("errors.extensions.code"), "UNAUTHENTICATED");
        assert_eq!(socket.receive()["type"], "complete");
    }
}

#[test]
fn a_socket_is_under_the_limits_of_a_request() {
    let mut town = Town::open_with(Library::new(), &["--max-subscriptions", "2", "--max-query-depth", "6"]);
    assert_eq!(Socket::try_open(&town, Some("https://example.org")).err(), Some(403));
    assert_eq!(town.server.stranger().verdict(&watching(&town, "old")), "BAD_REQUEST");
    let deep = "{ works { nodes { hub { works { nodes { hub { id } } } } } } }";
    let mut socket = Socket::open(&town, None).subscribe("1", deep);
    assert!(socket.next("errors.message").contains("max-query-depth"));
    assert_eq!(socket.receive()["type"], "complete");
    let mut socket = socket.subscribe("2", &watching(&town, "old"));
    assert_eq!(socket.next("data.it.available"), "0");
    let mut socket = socket.subscribe("3", &watching(&town, "old"));
    assert!(socket.next("errors.message").contains("max-subscriptions"));
    assert_eq!(Socket::try_open(&town, None).err(), Some(503));
    drop(socket);
    eventually(|| Socket::try_open(&town, Some(&town.server.url)).is_ok());
    let open = Socket::open(&town, None);
    assert_eq!(town.server.terminate(), Some(0));
    assert_eq!(open.close_code(), 1001);
}

#[test]
fn a_socket_closes_with_the_protocols_codes() {
    let town = Town::open_with(Library::new(), &["--max-request-bytes", "2000"]);
    let after = |message: Value| {
        let mut socket = Socket::open(&town, None);
        socket.send(message);
        socket.close_code()
    };
    assert_eq!(after(json!({ "type": "unknown" })), 4400);
    assert_eq!(after(json!({ "type": "connection_init" })), 4429);
    assert_eq!(after(json!({ "type": "ping", "payload": { "filler": "a".repeat(2_000) } })), 1009);
    let query = watching(&town, "old");
    assert_eq!(Socket::try_open(&town, None).unwrap().subscribe("1", &query).close_code(), 4401);
    assert_eq!(Socket::open(&town, None).subscribe("1", &query).subscribe("1", &query).close_code(), 4409);
}

#[test]
fn a_socket_that_never_starts_or_falls_silent_loses_its_place() {
    let mut town = Town::open(Library::new());
    town.server.kill();
    town.server = town.library.serve_with(&["--max-request-seconds", "1", "--max-subscriptions", "2"]);
    assert_eq!(Socket::try_open(&town, None).unwrap().close_code(), 4408);

    let reopen = || {
        let mut socket = None;
        eventually(|| {
            socket = Socket::try_open(&town, None).ok();
            socket.is_some()
        });
        let mut socket = socket.unwrap();
        socket.send(json!({ "type": "connection_init" }));
        assert_eq!(socket.receive()["type"], "connection_ack");
        socket
    };
    // This client never reads again, and so answers no ping.
    let _silent = reopen();
    let mut alive = reopen();
    for _ in 0..4 {
        assert!(alive.0.read().unwrap().is_ping());
        alive.0.flush().unwrap();
    }
    reopen();
}
