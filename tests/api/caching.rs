//! Tests persisted queries, entity tags and compression.

use std::io::Read;

use serde_json::json;

use crate::support::{Library, book};

const QUERY: &str = "{works{totalCount}}";
const HASH: &str = "c1889384b51c0c1c31f659b2f1b9bae0ceda021b9525854aa67225195ab00b67";

fn path(parameters: &[(&str, &str)]) -> String {
    format!("/graphql?{}", url::form_urlencoded::Serializer::new(String::new()).extend_pairs(parameters).finish())
}

#[test]
fn a_persisted_query_is_known_by_its_hash_and_revalidated_by_its_tag() {
    let library = Library::new();
    library.load(&[book("b1", "Marsh, Lena", "River birds")]);
    let server = library.serve();
    let extensions = json!({ "persistedQuery": { "version": 1, "sha256Hash": HASH } }).to_string();
    let by_hash = path(&[("extensions", &extensions)]);
    assert_eq!(server.get(&path(&[("extensions", &extensions), ("query", "{__typename}")])).status, 400);
    let unknown = server.get(&by_hash);
    assert!(unknown.body.contains("PersistedQueryNotFound"));
    assert_eq!(unknown.headers["cache-control"], "no-store");

    let first = server.get(&path(&[("extensions", &extensions), ("query", QUERY)]));
    assert_eq!(first.headers["cache-control"], "public, no-cache");
    assert!(first.headers["vary"].to_str().unwrap().contains("Authorization"));
    let known = [("if-none-match", first.headers["etag"].to_str().unwrap())];
    assert_eq!(server.send("GET", &by_hash, &known, "").status, 304);

    let token = format!("Bearer {}", library.token("clerk", "desk"));
    let private = server.send("GET", &by_hash, &[known[0], ("authorization", &token)], "");
    assert_eq!((private.status, private.headers.get("etag")), (200, None));
    assert_eq!(private.headers["cache-control"], "no-store");

    library.load(&[book("b2", "Hale, Owen", "The salt road")]);
    crate::support::eventually(|| server.send("GET", &by_hash, &known, "").body.contains(r#""totalCount":2"#));
}

#[test]
fn uris_have_tags_and_long_answers_are_compressed() {
    let library = Library::new();
    library.load(&[book("b1", "Marsh, Lena", "River birds")]);
    let server = library.serve();
    let work = server.work("b1", "id")["id"].as_str().unwrap().to_owned();
    let schema = path(&[("query", "{__schema{types{name}}}")]);
    for path in [format!("/{work}.ttl"), format!("/{work}.html"), schema] {
        let plain = server.send("GET", &path, &[("accept-encoding", "gzip;q=0")], "");
        let known = [("if-none-match", plain.headers["etag"].to_str().unwrap())];
        assert_eq!(server.send("GET", &path, &known, "").status, 304, "{path}");

        let agent: ureq::Agent = ureq::Agent::config_builder().proxy(None).build().into();
        let compressed =
            agent.get(format!("{}{path}", server.url)).header("accept-encoding", "br, gzip").call().unwrap();
        assert_eq!(compressed.headers()["content-encoding"], "gzip", "{path}");
        let mut text = String::new();
        flate2::read::GzDecoder::new(compressed.into_body().into_reader()).read_to_string(&mut text).unwrap();
        assert_eq!(text, plain.body, "{path}");
    }
}
