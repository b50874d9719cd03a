//! Tests the default count limits, at and far past each one, in a process with little memory and few open files.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use serde_json::json;

use crate::support::town::Town;
use crate::support::{Library, Server, book, eventually};

const PATIENT: [&str; 4] = ["--max-request-seconds", "600", "--max-partner-seconds", "300"];

/// A request that has been sent, and whose response may still be pending.
struct Sent(TcpStream);

impl Sent {
    fn new(server: &Server, request: &str) -> Self {
        // The tests need as many sockets as the server does.
        let most = getrlimit(Resource::Nofile).maximum;
        setrlimit(Resource::Nofile, Rlimit { current: most, maximum: most }).unwrap();
        let mut stream = TcpStream::connect(server.url.strip_prefix("http://").unwrap()).unwrap();
        // The timeout only keeps a failing test from hanging.
        stream.set_read_timeout(Some(std::time::Duration::from_secs(300))).unwrap();
        stream.write_all(request.as_bytes()).unwrap();
        Self(stream)
    }

    fn query(server: &Server, query: &str) -> Self {
        let body = json!({ "query": query }).to_string();
        let head = "POST /graphql HTTP/1.1\r\nHost: x\r\nConnection: close\r\nContent-Type: application/json";
        Self::new(server, &format!("{head}\r\nContent-Length: {}\r\n\r\n{body}", body.len()))
    }

    fn is_answered(&self) -> bool {
        self.0.set_nonblocking(true).unwrap();
        let has_bytes = self.0.peek(&mut [0]).is_ok();
        self.0.set_nonblocking(false).unwrap();
        has_bytes
    }

    fn status(&self) -> u16 {
        let mut start = [0; "HTTP/1.1 200".len()];
        (&self.0).read_exact(&mut start).unwrap();
        std::str::from_utf8(&start[9..]).unwrap().parse().unwrap()
    }

    fn answer(&self) -> String {
        std::io::read_to_string(&self.0).unwrap()
    }
}

fn town_with_a_copy_to_lend() -> Town {
    let town = Town::open_with(Library::capped(), &PATIENT);
    town.patrons(["a"]);
    town.copies("walden", ["w1"]);
    town
}

#[test]
fn sockets() {
    let town = town_with_a_copy_to_lend();
    let handshake = "GET /graphql HTTP/1.1\r\nHost: x\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\
        Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: c2l4dGVlbiBieXRlcy4uLg==\r\n\
        Sec-WebSocket-Protocol: graphql-transport-ws\r\n\r\n";
    let open = |status: u16| {
        let socket = Sent::new(&town.server, handshake);
        assert_eq!(socket.status(), status);
        socket
    };
    let _held: Vec<Sent> = (0..2_000).map(|_| open(101)).collect();
    (0..2_000).for_each(|_| drop(open(503)));
    town.lend("w1", "a");
}

#[test]
fn running_and_waiting_requests() {
    let town = town_with_a_copy_to_lend();
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let partner = json!({ "name": "Silent", "sruUrl": format!("http://{}/sru", silent.local_addr().unwrap()) });
    assert_eq!(town.server.user(&town.library.token("admin", "root")).attempt("partnerCreate", partner), "ok");
    // A search holds its slot for as long as the partner listens without responding.
    let (sent, kept) = (1_500, 32 + 256);
    let search = |_| Sent::query(&town.server, r#"{ partnerSearch(title: "tides") { __typename } }"#);
    let crowd: Vec<Sent> = (0..sent).map(search).collect();
    eventually(|| crowd.iter().filter(|it| it.is_answered()).count() >= sent - kept);
    town.lend("w1", "a");
    drop(silent);
    let statuses: Vec<u16> = crowd.iter().map(Sent::status).collect();
    assert_eq!([200, 503].map(|status| statuses.iter().filter(|it| **it == status).count()), [kept, sent - kept]);
}

#[test]
fn sign_ins() {
    let library = Library::capped();
    let server = library.serve_with(&PATIENT);
    let guess = |username: String| {
        let input = format!(r#"{{ username: "{username}", password: "a wrong guess" }}"#);
        Sent::query(&server, &format!("mutation {{ sessionCreate(input: {input}) {{ errors {{ code }} }} }}"))
    };
    let outcomes = |guesses: Vec<Sent>| {
        let answers: Vec<String> = guesses.iter().map(Sent::answer).collect();
        ["INVALID_CREDENTIALS", "TOO_MANY_ATTEMPTS"].map(|code| answers.iter().filter(|it| it.contains(code)).count())
    };
    assert_eq!(outcomes((0..200).map(|_| guess("desk".into())).collect()), [10, 190]);
    // The address may fail 50 times in all.
    assert_eq!(outcomes((0..100).map(|number| guess(format!("desk{number}"))).collect()), [40, 60]);
}

#[test]
fn records_in_a_page() {
    let library = Library::capped();
    let books: Vec<_> = (0..101).map(|it| book(&format!("b{it}"), "Marsh, Lena", &format!("Tides {it}"))).collect();
    library.load(&books);
    let server = library.serve_with(&["--catalog-email", "ada@example.org"]);
    let titles = |path: &str| server.get(path).body.matches("<dc:title>").count();
    for (asked, given) in [(99, 99), (100, 100), (2_000_000_000, 100)] {
        assert_eq!(titles(&format!("/sru?query=tides&recordSchema=dc&maximumRecords={asked}")), given);
    }
    assert_eq!(titles("/oai?verb=ListRecords&metadataPrefix=oai_dc"), 100);
}
