//! Tests the `/sparql` endpoint.

use super::*;
use crate::support::eventually;

const OPEN: [&str; 2] = ["--sparql-access", "anyone"];
const TITLES: &str = "SELECT ?title { [] a bf:Instance ; bf:title/bf:mainTitle ?title } ORDER BY ?title";

fn ask(server: &Server, query: &str) -> (u16, String) {
    let reply = server.send(
        "POST",
        "/sparql",
        &[("content-type", "application/sparql-query"), ("accept", "text/csv, text/turtle")],
        query,
    );
    (reply.status, reply.body)
}

#[test]
fn rdflib_queries_the_graph_as_it_now_is() {
    let served = Served::new(Library::new(), &three_books(), &[]);
    let through_rdflib =
        |query: &str| client("sparql", [&*format!("{}/sparql", served.server.url), &served.token, query]);
    assert_eq!(through_rdflib(TITLES), json!(vec![["Birds of the harbor", "River birds", "Salt & <stone>"]; 3]));
    let edited = "ASK { [] bf:editionStatement 'Revised' }";
    assert_eq!(through_rdflib(edited), json!([false, false, false]));
    served.change("instanceUpdate", json!({ "id": served.id("1", "id"), "editionStatement": "Revised" }));
    assert_eq!(through_rdflib(edited), json!([true, true, true]));
}

#[test]
fn a_server_is_ready_with_its_links_and_refuses_queries_until_the_graph_is_whole() {
    let library = Library::new();
    library.load(&three_books());
    // The log now looks like that of a large import, and a file stands where the whole graph would be loaded.
    library.tamper("INSERT INTO change_log SELECT 50000, at, 2, entity_id FROM change_log WHERE position = 1");
    let obstacle = library.write("data/graph/whole", "");
    let server = library.serve_with(&OPEN);
    assert_eq!(server.work("1", "editions { totalCount }")["editions"]["totalCount"], 1);
    let refusal = server.get("/sparql?query=ASK%7B%7D");
    assert!(refusal.status == 503 && refusal.body.contains("is 0% done"), "{}", refusal.body);
    assert_eq!(refusal.headers["retry-after"], "1");
    assert!(server.get("/metrics").body.contains("stemma_sparql_changes_behind 50000"));
    drop(server);

    std::fs::remove_file(obstacle).unwrap();
    let server = library.serve_with(&OPEN);
    eventually(|| ask(&server, "ASK {}").0 != 503);
    assert_eq!(ask(&server, TITLES).1, "title\r\nBirds of the harbor\r\nRiver birds\r\nSalt & <stone>\r\n");
    drop(server);
    library.assert_sound();
}

#[test]
fn it_is_for_staff_unless_a_setting_opens_it() {
    let library = Library::new();
    let tokens = ["patron", "clerk"].map(|role| library.token(role, role));
    let server = library.serve();
    let status = |token: &str| {
        server.send("GET", "/sparql?query=ASK%7B%7D", &[("authorization", &format!("Bearer {token}"))], "").status
    };
    assert_eq!(
        [ask(&server, "ASK {}").0, status("wrong"), status(&tokens[0]), status(&tokens[1])],
        [401, 401, 403, 200]
    );
}

#[test]
fn it_only_reads_the_default_graph_and_calls_nobody() {
    let served = Served::new(Library::new(), &three_books(), &OPEN);
    let server = &served.server;
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let elsewhere = format!("<http://{}/>", listener.local_addr().unwrap());
    for query in [
        "DELETE WHERE { ?s ?p ?o }",
        "SELECT * FROM <urn:stemma:checkpoint> { ?s ?p ?o }",
        &format!("LOAD {elsewhere}"),
        &format!("SELECT * {{ SERVICE {elsewhere} {{ ?s ?p ?o }} }}"),
    ] {
        assert_eq!(ask(server, query).0, 400, "{query}");
    }
    listener.set_nonblocking(true).unwrap();
    assert!(listener.accept().is_err());
    assert_eq!(ask(server, "SELECT ?s { GRAPH ?g { ?s ?p ?o } }"), (200, "s\r\n".into()));
    assert_eq!(ask(server, "SELECT ?s { GRAPH <urn:stemma:checkpoint> { ?s ?p ?o } }"), (200, "s\r\n".into()));
    assert!(ask(server, &format!("DESCRIBE <{}>", served.id("1", "id"))).1.contains("a bf:Instance"));
    let status = |method, path, kind, body| server.send(method, path, &[("content-type", kind)], body).status;
    assert_eq!(status("POST", "/sparql", "application/sparql-update", "CLEAR ALL"), 403);
    assert_eq!(status("POST", "/sparql", "application/x-www-form-urlencoded", "update=CLEAR+ALL"), 403);
    assert_eq!(status("POST", "/sparql", "text/plain", "ASK {}"), 415);
    assert_eq!(status("PUT", "/sparql", "application/sparql-query", "ASK {}"), 405);
    assert_eq!(server.get("/sparql?query=ASK%7B%7D&query=ASK%7B%7D").status, 400);
    assert_eq!(server.send("GET", "/sparql?query=ASK%7B%7D", &[("accept", "text/turtle")], "").status, 406);
}

#[test]
fn a_query_past_a_limit_is_refused_by_name_and_the_server_goes_on() {
    let limits = ["--max-sparql-rows", "3", "--max-sparql-megabytes", "128", "--max-sparql-seconds", "60"];
    let served = Served::new(Library::capped(), &three_books(), &[&OPEN[..], &limits].concat());
    let doubling: String = (0..40).map(|at| format!("BIND (CONCAT(?v{at}, ?v{at}) AS ?v{})", at + 1)).collect();
    for (query, status, setting) in [
        (format!("ASK {{}} #{}", "x".repeat(70_000)), 413, "max-sparql-bytes"),
        (format!("ASK {{ FILTER {}1{} }}", "(".repeat(5_000), ")".repeat(5_000)), 400, "max-sparql-depth"),
        ("SELECT * { ?s ?p ?o }".into(), 400, "max-sparql-rows"),
        (format!("SELECT (STRLEN(?v40) AS ?n) {{ BIND (STRUUID() AS ?v0) {doubling} }}"), 400, "max-sparql-megabytes"),
    ] {
        let (found, message) = ask(&served.server, &query);
        assert!(found == status && message.contains(setting), "{setting}: {found} {message}");
    }
    assert_eq!(ask(&served.server, TITLES).1.lines().count(), 4);
}

#[test]
fn a_query_that_reads_nothing_is_stopped_too() {
    let served = Served::new(Library::capped(), &three_books(), &[&OPEN[..], &["--max-sparql-seconds", "1"]].concat());
    let product: String = (0..12).map(|at| format!("VALUES ?v{at} {{ 0 1 2 3 4 5 6 7 8 9 }}")).collect();
    let (status, message) = ask(&served.server, &format!("SELECT (COUNT(*) AS ?n) {{ {product} }}"));
    assert!(status == 400 && message.contains("max-sparql-"), "{message}");
    // These operator chains cause recursion without any brackets.
    for chain in ["1+".repeat(30_000), "!".repeat(60_000)] {
        assert!([200, 400].contains(&ask(&served.server, &format!("ASK {{ FILTER ({chain}1) }}")).0));
    }
    assert_eq!(served.server.editions("id").len(), 3);
}

#[test]
fn only_a_few_answers_may_wait_to_be_read() {
    use std::io::{Read, Write};
    let served = Served::new(Library::capped(), &three_books(), &[&OPEN[..], &["--max-sparql-seconds", "60"]].concat());
    // The response is larger than the socket buffers.
    let doubling: String = (0..18).map(|at| format!("BIND (CONCAT(?v{at}, ?v{at}) AS ?v{})", at + 1)).collect();
    let query = encoded(&format!("SELECT ?v18 {{ BIND ('{}' AS ?v0) {doubling} }}", "x".repeat(48)));
    let address = served.server.url.trim_start_matches("http://");
    let stalled = [(); 9].map(|()| {
        let (mut stream, mut status) = (std::net::TcpStream::connect(address).unwrap(), [0_u8; 12]);
        write!(stream, "GET /sparql?query={query} HTTP/1.1\r\nHost: {address}\r\nAccept: text/csv\r\n\r\n").unwrap();
        stream.read_exact(&mut status).unwrap();
        assert_eq!(&status, b"HTTP/1.1 200");
        stream
    });
    let (status, message) = ask(&served.server, TITLES);
    assert!(status == 503 && message.contains("max-sparql-queries"), "{message}");
    drop(stalled);
    eventually(|| ask(&served.server, TITLES).0 == 200);
}
