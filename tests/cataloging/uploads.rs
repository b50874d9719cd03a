//! Tests importing through the server.

use super::*;
use crate::support::eventually;

fn upload(cataloger: &Cataloger, token: &str, query: &str, file: &str) -> (u16, Value) {
    let reply = cataloger.server.send(
        "POST",
        &format!("/imports?{query}"),
        &[("authorization", &format!("Bearer {token}"))],
        file,
    );
    (reply.status, serde_json::from_str(&reply.body).unwrap())
}

fn report(cataloger: &Cataloger, accepted: &Value, path: &str) -> Vec<String> {
    let query = format!(
        "{{ import(id: {}) {{ state progress author messages counts {{ created rejected }} }} }}",
        accepted["id"]
    );
    eventually(|| cataloger.user().read(&query, "import.state") != ["RUNNING"]);
    cataloger.user().read(&query, &format!("import.{path}"))
}

on_both_databases! {
    fn an_upload_is_imported_beside_other_writes_and_reported_on(library) {
        let cataloger = Cataloger::sign_in(library, &[]);
        let mut records: Vec<Marc> = (0..300).map(|it| book(&format!("b{it}"), AUTHOR, &format!("Title {it}"))).collect();
        records.push(book("bad", AUTHOR, ""));
        let (status, accepted) = upload(&cataloger, &cataloger.token, "source=gifts&name=../gifts.mrk", &Marc::file(&records));
        assert_eq!(status, 202);
        cataloger.create("work", json!({ "title": "Meanwhile", "contributions": [{ "agent": { "name": AUTHOR } }] }));

        for (path, value) in [("state", "DONE"), ("progress", "1.0"), ("author", "cat"), ("counts.created", "300"), ("counts.rejected", "1")] {
            assert_eq!(report(&cataloger, &accepted, path), [value]);
        }
        let message = report(&cataloger, &accepted, "messages").remove(0);
        assert!(message.starts_with("../gifts.mrk, record 301 (001 bad): ") && message.contains("; kept in gifts-"), "{message}");
        assert_eq!(std::fs::read_dir(cataloger.library.data().join("rejects")).unwrap().count(), 1);
        eventually(|| cataloger.user().read(r#"{ instances(source: "gifts") { totalCount } }"#, "instances.totalCount") == ["300"]);
        cataloger.stop_and_check();
    }
}

#[test]
fn an_upload_needs_a_cataloger_a_known_format_and_room() {
    let library = Library::new();
    let (token, clerk) = (library.token("cataloger", "cat"), library.token("clerk", "desk"));
    let cataloger = Cataloger { server: library.serve_with(&["--max-upload-bytes", "100"]), library, token };
    assert_eq!(upload(&cataloger, "x", "", "title\nTides\n").0, 401);
    assert_eq!(upload(&cataloger, &clerk, "", "title\nTides\n").0, 403);
    assert_eq!(upload(&cataloger, &cataloger.token, "source=%00", "title\nTides\n").0, 400);
    let (status, refusal) = upload(&cataloger, &cataloger.token, "", &"x".repeat(101));
    assert!(status == 413 && one(&refusal, "errors.message").contains("max-upload-bytes"));

    let (_, accepted) = upload(&cataloger, &cataloger.token, "name=paper.pdf", "%PDF-1.7\n");
    assert_eq!(report(&cataloger, &accepted, "state"), ["REFUSED"]);
    assert!(report(&cataloger, &accepted, "messages")[0].starts_with("paper.pdf: the file is a PDF"));
    assert_eq!(cataloger.user().read("{ imports { totalCount } }", "imports.totalCount"), ["1"]);
}
