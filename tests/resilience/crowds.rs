//! Tests that an overloaded server rejects public requests while circulation still works.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

use serde_json::json;

use crate::support::town::Town;
use crate::support::{Library, eventually};

#[test]
fn a_full_server_turns_the_public_away_and_serves_the_desk() {
    let flags = "--max-running-requests 1 --max-waiting-requests 0 --max-request-seconds 600 --max-partner-seconds 500";
    let town = Town::open_with(Library::new(), &flags.split(' ').collect::<Vec<_>>());
    town.patrons(["a"]);
    town.copies("walden", ["w1"]);
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let partner = json!({ "name": "Silent", "sruUrl": format!("http://{}/sru", silent.local_addr().unwrap()) });
    assert_eq!(town.server.user(&town.library.token("admin", "root")).attempt("partnerCreate", partner), "ok");

    let server = &town.server;
    std::thread::scope(|scope| {
        scope.spawn(|| server.ask(r#"{ partnerSearch(title: "tides") { __typename } }"#));
        // The search holds the only slot for as long as this connection stays open.
        let _call = silent.accept().unwrap();
        for user in [server.stranger(), town.reader("a"), server.user("stemma_false")] {
            assert_eq!(user.verdict("{ __typename }"), "BUSY");
        }
        for path in ["/sru", "/oai?verb=Identify", "/daia", &format!("/{}", town.work("walden"))] {
            let reply = server.get(path);
            assert!(reply.status == 503 && reply.headers.contains_key("retry-after"), "{path}: {}", reply.body);
        }
        assert_eq!(["/health", "/ready", "/metrics"].map(|path| server.get(path).status), [200; 3]);
        assert_eq!(town.clerk().attempt("loanCheckOut", json!({ "barcode": "w1", "cardNumber": "a" })), "ok");
    });
    eventually(|| server.stranger().verdict("{ __typename }") == "ok");
}

#[test]
fn a_sender_who_stalls_takes_no_place_and_is_cut_off() {
    let library = Library::new();
    let flags = ["--max-running-requests", "1", "--max-waiting-requests", "0", "--max-request-seconds", "1"];
    let server = library.serve_with(&flags);
    let mut stalled = TcpStream::connect(server.url.strip_prefix("http://").unwrap()).unwrap();
    stalled.write_all(b"POST /graphql HTTP/1.1\r\nHost: x\r\nContent-Length: 100\r\n\r\n{").unwrap();
    assert_eq!(server.get("/sru").status, 200);
    let mut status = [0; 12];
    stalled.read_exact(&mut status).unwrap();
    assert_eq!(&status, b"HTTP/1.1 408");
}

#[test]
fn metrics_count_requests_by_route() {
    let library = Library::new();
    let server = library.serve();
    server.ask("{ works { totalCount } }");
    let metrics = server.get("/metrics").body;
    for line in [r#"stemma_requests_total{route="/graphql",status="200"} 1"#, "stemma_ready 1", "stemma_database_up 1"]
    {
        assert!(metrics.lines().any(|it| it == line), "{line} in {metrics}");
    }
}
