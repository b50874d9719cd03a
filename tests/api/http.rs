//! Tests the HTTP routes. `web/test` runs the GraphQL over HTTP audit, and GraphiQL in a browser.

use serde_json::json;

use crate::support::{Library, book};

const JSON: (&str, &str) = ("content-type", "application/json");
const QUERY: &str = r#"{"query":"query Count { works { totalCount } }","operationName":"Count"}"#;

#[test]
fn a_request_that_needs_no_preflight_is_refused() {
    let library = Library::new();
    let server = library.serve();
    for content_type in ["text/plain", "application/x-www-form-urlencoded", "multipart/form-data; boundary=x"] {
        assert_eq!(server.send("POST", "/graphql", &[("content-type", content_type)], QUERY).status, 415);
    }
    assert_eq!(server.get("/graphql?query=mutation%7B__typename%7D").status, 405);
    assert_eq!(server.send("POST", "/graphql", &[JSON], &format!("[{QUERY}]")).status, 400);
    assert_eq!(server.send("POST", "/graphql", &[JSON, ("accept", "text/html")], QUERY).status, 406);
}

#[test]
fn only_listed_origins_may_read_answers() {
    let library = Library::new();
    let server = library.serve_with(&["--cors-origins", "https://a.example/,https://b.example"]);
    let allowed = |method: &str, origin: &str, body: &str| {
        let reply = server.send(method, "/graphql", &[JSON, ("origin", origin)], body);
        assert!(reply.status < 300);
        reply.headers.get("access-control-allow-origin").is_some_and(|allowed| allowed == origin)
    };
    assert!(allowed("OPTIONS", "https://a.example", "") && allowed("POST", "https://b.example", QUERY));
    assert!(!allowed("OPTIONS", "https://c.example", "") && !allowed("POST", "https://a.example.net", QUERY));
}

#[test]
fn a_request_is_one_line_of_the_log_and_sigterm_stops_cleanly() {
    let library = Library::new();
    let mut server = library.serve();
    assert_eq!(server.get("/health").status, 200);
    server.send("POST", "/graphql", &[JSON], QUERY);
    assert_eq!(server.terminate(), Some(0));

    let log = server.log();
    let requests: Vec<_> = log.iter().filter(|line| line["span"]["name"] == "request").collect();
    assert_eq!(requests.len(), 1);
    assert_eq!((&requests[0]["status"], &requests[0]["span"]["operation"]), (&200.into(), &"Count".into()));
    assert_eq!(log.last().unwrap()["message"], "stopped");
    library.assert_sound();
}

#[test]
fn graphiql_has_one_address() {
    let library = Library::new();
    let server = library.serve();
    assert_eq!(server.get("/graphiql/").headers["location"], "../graphiql");
    assert!(server.get("/graphiql").body.contains("graphiql/main.js"));
    assert_eq!(server.get("/graphiql/absent.js").status, 404);
}

#[test]
fn each_address_of_the_web_app_has_its_page_and_finds_its_script() {
    let library = Library::new();
    let server = library.serve();
    for (path, root) in [("/", ""), ("/search?q=a/b", ""), ("/staff/", "../"), ("/staff/edit/w1", "../../")] {
        let page = server.get(path);
        assert!(page.headers["content-security-policy"].to_str().unwrap().starts_with("default-src 'none'"));
        let script = page.body.split(&format!(" src=\"{root}assets/")).nth(1).unwrap().split('"').next().unwrap();
        assert!(
            server.get(&format!("/assets/{script}")).headers["cache-control"].to_str().unwrap().contains("immutable")
        );
    }
    let absent = server.send("GET", "/absent", &[("accept", "text/html")], "");
    assert!(absent.status == 404 && absent.body.contains("assets/main-"));
    assert_eq!(server.get("/assets/absent.js").status, 404);
}

#[test]
fn a_variable_has_its_default_and_a_required_one_must_be_given() {
    let library = Library::new();
    let server = library.serve();
    assert_eq!(
        server.ask("query($shown: Boolean = true) { works @include(if: $shown) { totalCount } }")["works"]["totalCount"],
        0
    );
    let body = r#"{"query":"query($n: Int!) { works(first: $n) { totalCount } }"}"#;
    let reply = server.send("POST", "/graphql", &[JSON, ("accept", "application/graphql-response+json")], body);
    assert!(reply.status == 400 && reply.body.contains("$n needs a value"), "{}", reply.body);
}

#[test]
fn metrics_count_requests_by_route_and_repeat_nothing_that_was_sent() {
    let library = Library::new();
    library.load(&[book("a", "Marsh, Lena", "Tides")]);
    let server = library.serve();
    for _ in 0..2 {
        server.ask("{ works { totalCount } }");
    }
    server.get("/a/secret/path");
    let text = server.get("/metrics").body;
    for line in [
        r#"stemma_requests_total{route="/graphql",status="200"} 2"#,
        r#"stemma_request_duration_seconds_count{route="/graphql"} 2"#,
        "stemma_ready 1",
        "stemma_changes_behind 0",
        "stemma_outbox_messages 0",
    ] {
        assert!(text.lines().any(|it| it == line), "{line} in {text}");
    }
    assert!(!text.contains("secret"));
}

#[test]
fn a_query_that_was_valid_is_refused_with_variables_that_are_not() {
    let library = Library::new();
    library.load(&[book("1", "Okoro, Ada", "Tides")]);
    let server = library.serve();
    // No work has this id, so only validation reads `$first` and `$sort`.
    let query = r#"query($text: String, $first: Int, $sort: EditionSort) {
        search(query: $text) { totalCount }
        work(id: "w999") { editions(first: $first, sort: $sort) { totalCount } }
    }"#;
    let count = |text: &str| server.ask_with(query, json!({ "text": text, "first": 1, "sort": "OLDEST" }));
    for (text, expected) in [("tides", 1), ("okoro", 1), ("volcanoes", 0)] {
        assert_eq!(count(text)["search"]["totalCount"], expected);
    }
    for variables in [
        json!({ "text": 7, "first": 1, "sort": "OLDEST" }),
        json!({ "text": "tides", "first": "one", "sort": "OLDEST" }),
        json!({ "text": "tides", "first": 1, "sort": "HEAVIEST" }),
    ] {
        let answer = server.post(query, variables);
        assert_eq!(answer["errors"][0]["extensions"]["code"], "GRAPHQL_VALIDATION_FAILED", "{answer}");
    }
    for _ in 0..2 {
        assert!(server.post("{ _service { sdl } }", json!({})).get("data").is_none());
    }
}
