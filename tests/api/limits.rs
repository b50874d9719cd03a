//! Tests that a request that exceeds a limit is refused with the name of the setting, and the server keeps running.

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::json;

use crate::support::town::Town;
use crate::support::{Library, book};

/// Returns a query whose fields are nested `levels` deep.
fn nested(levels: usize) -> String {
    let path =
        ["instances", "nodes"].into_iter().chain(["work", "instances", "nodes"].into_iter().cycle()).take(levels - 1);
    format!(
        "{{ {} __typename {} }}",
        path.map(|field| format!("{field} {{ ")).collect::<String>(),
        "}".repeat(levels - 1)
    )
}

#[test]
fn depth_and_size_are_checked_before_a_query_runs() {
    let library = Library::capped();
    library.load(&[book("b1", "", "Harbors")]);
    let server = library.serve();
    server.ask(&nested(20));
    let doubling: String =
        (0..25).map(|it| format!("fragment F{it} on Query {{ ...F{0} ...F{0} }} ", it + 1)).collect();
    let chain: String = (0..20_000).map(|it| format!("fragment F{it} on Query {{ ...F{} }} ", it + 1)).collect();
    for (query, cause) in [
        (nested(21), "max-query-depth"),
        (nested(50_000), "max-query-depth"),
        (format!("{{ works(first: {}) }}", "[".repeat(500_000)), "max-query-depth"),
        (format!("{{ ...F0 }} {chain}"), "max-query-depth"),
        (format!("{{ __typename }} {chain}"), "never used"),
        (format!("{{ ...F0 }} {doubling} fragment F25 on Query {{ __typename }}"), "max-query-fields"),
        (format!("{{ {} }}", "__typename ".repeat(2_001)), "max-query-fields"),
        (
            format!("{{ __schema {{ types {{ {} name {} }} }} }}", "fields { type { ".repeat(5), "} }".repeat(5)),
            "max-query-fields",
        ),
        (format!("{{ {}: __typename }}", "a".repeat(20_000)), "limit of 256 characters"),
        (format!("{{ {} }}", "a".repeat(65)), "limit of 64 characters"),
        (format!("{{ works({}) {{ totalCount }} }}", "first: 1 ".repeat(33)), "32 arguments"),
        (format!("query {} {{ __typename }}", "@a ".repeat(11)), "10 directives"),
        (format!("query({}) {{ __typename }}", "$a: Int ".repeat(2_001)), "2000 variables"),
        (
            format!(r#"query($a: ID = "{}") {{ {} }}"#, "a".repeat(50_000), "work(id: $a) { id } ".repeat(100)),
            "Written out",
        ),
        ("{ ...A } fragment A on Query { ...A }".into(), "spreads itself"),
        ("mutation { sessionDelete { __typename } ... { sessionDelete { __typename } } }".into(), "written twice"),
    ] {
        let refusal = server.refusal(&query);
        assert!(refusal.contains(cause), "{refusal}");
    }
    server.ask(&format!("{{ {} }}", "__typename ".repeat(2_000)));
}

#[test]
fn a_body_is_capped() {
    let library = Library::capped();
    let server = library.serve_with(&["--max-request-bytes", "1000"]);
    let send = |size: usize| {
        server.send(
            "POST",
            "/graphql",
            &[("content-type", "application/json")],
            &format!("{:size$}", r#"{"query":"{__typename}"}"#),
        )
    };
    assert_eq!(send(1_000).status, 200);
    let refused = send(1_001);
    assert!(refused.status == 413 && refused.body.contains("max-request-bytes"));

    // Like most clients, this one sends all of its body before it reads.
    let mut stream = TcpStream::connect(server.url.strip_prefix("http://").unwrap()).unwrap();
    let body = vec![b' '; 30 << 20];
    let head = format!("Host: x\r\nContent-Type: application/json\r\nContent-Length: {}", body.len());
    write!(stream, "POST /graphql HTTP/1.1\r\nConnection: close\r\n{head}\r\n\r\n").unwrap();
    stream.write_all(&body).unwrap();
    let mut status = [0; 12];
    stream.read_exact(&mut status).unwrap();
    assert_eq!(&status, b"HTTP/1.1 413");
}

#[test]
fn an_answer_is_capped_before_its_memory_is_spent() {
    let library = Library::capped();
    library.load(&(0..100).map(|it| book(&format!("b{it}"), "Marsh, Lena", "River birds")).collect::<Vec<_>>());
    let server = library.serve_with(&["--max-response-bytes", "4000000", "--max-request-seconds", "600"]);
    let aliases = |count: usize, field: &str| (0..count).map(|it| format!("a{it:0200}: {field} ")).collect::<String>();
    let editions = |fields: &str| format!("instances(first: 100) {{ nodes {{ {fields} }} }}");
    // Each of these would be gigabytes.
    for fields in [aliases(1_900, "id"), aliases(1_900, "__typename")] {
        let query = format!("{{ {} }}", editions(&format!("work {{ {} }}", editions(&fields))));
        assert!(server.refusal(&query).contains("max-response-bytes"));
    }
    let introspection = format!("{{ __schema {{ types {{ fields {{ {} }} }} }} }}", aliases(1_900, "description"));
    assert!(server.refusal(&introspection).contains("max-response-bytes"));
    let under = server.ask(&format!("{{ {} }}", editions(&aliases(150, "id"))));
    assert!(under.to_string().len() > 3_000_000);
    drop(server);

    let server = library.serve_with(&["--max-response-bytes", "1000"]);
    assert!(server.refusal(&format!("{{ {} }}", editions("id"))).contains("max-response-bytes"));
}

#[test]
fn nodes_are_counted_as_they_load_even_through_an_interface() {
    let library = Library::capped();
    library.load(&(0..40).map(|it| book(&format!("b{it}"), "Marsh, Lena", "River birds")).collect::<Vec<_>>());
    let server = library.serve();
    let id = server.work("b1", "id")["id"].clone();
    let query = |rounds: usize| {
        let down = "instances(first: 40) { nodes { work { ".repeat(rounds);
        format!("{{ node(id: {id}) {{ ... on Work {{ {down} id {} }} }} }}", "} } }".repeat(rounds))
    };
    assert_eq!(server.cost(&query(2))["nodes"], 1 + 2 * 40 + 2 * 40 * 40);
    let refused = server.post(&query(5), json!({}));
    let message = "The request loads more than 50000 nodes, the limit set by max-request-nodes.";
    assert_eq!(refused, json!({ "errors": [{ "message": message, "extensions": { "code": "LIMIT_EXCEEDED" } }] }));
}

#[test]
fn availability_counts_the_copies_and_holds_that_it_goes_through() {
    let town = Town::open_with(Library::new(), &["--max-request-nodes", "350"]);
    let query = |number: &str| {
        let fields = String::from_iter((0..100).map(|it| format!("a{it}: availability {{ available }} ")));
        format!(r#"{{ instance(id: "{}") {{ {fields} }} }}"#, town.edition(number))
    };
    let copies = String::from_iter((0..300).map(|it| format!("walden,w{it},NORTH\n")));
    assert_eq!(town.library.import(format!("record id,barcode,branch\n{copies}")).status, 0);
    town.server.ask(&query("tides"));
    assert!(town.server.refusal(&query("walden")).contains("max-request-nodes"));
}

#[test]
fn a_request_ends_at_its_deadline() {
    let library = Library::capped();
    let server = library.serve_with(&["--max-request-seconds", "0.000000001"]);
    assert!(server.refusal("{ works { totalCount } }").contains("max-request-seconds"));
    drop(server);

    // Introspection loads nothing, and this one has millions of fields.
    let server = library.serve_with(&["--max-request-seconds", "0.3", "--max-response-bytes", "1000000000000"]);
    let query = format!("{{ __schema {{ types {{ fields {{ args {{ {} }} }} }} }} }}", "name ".repeat(1_900));
    assert!(server.refusal(&query).contains("max-request-seconds"));
}
