//! Importing through the server.

use super::*;
use crate::support::eventually;

fn upload(desk: &Desk, token: &str, query: &str, file: &str) -> (u16, Value) {
    let reply =
        desk.server.send("POST", &format!("/imports?{query}"), &[("authorization", &format!("Bearer {token}"))], file);
    (reply.status, serde_json::from_str(&reply.body).unwrap())
}

fn report(desk: &Desk, accepted: &Value, path: &str) -> Vec<String> {
    let query = format!(
        "{{ import(id: {}) {{ state progress author messages counts {{ created rejected }} }} }}",
        accepted["id"]
    );
    eventually(|| desk.user().read(&query, "import.state") != ["RUNNING"]);
    desk.user().read(&query, &format!("import.{path}"))
}

on_both_databases! {
    fn an_upload_is_imported_beside_other_writes_and_reported_on(library) {
        let desk = Desk::open(library, &[]);
        let mut records: Vec<Marc> = (0..300).map(|it| book(&format!("b{it}"), AUTHOR, &format!("Title {it}"))).collect();
        records.push(book("bad", AUTHOR, ""));
        let (status, accepted) = upload(&desk, &desk.token, "source=gifts&name=../gifts.mrk", &Marc::file(&records));
        assert_eq!(status, 202);
        desk.creates("work", json!({ "title": "Meanwhile", "contributions": [{ "agent": { "name": AUTHOR } }] }));

        for (path, value) in [("state", "DONE"), ("progress", "1.0"), ("author", "cat"), ("counts.created", "300"), ("counts.rejected", "1")] {
            assert_eq!(report(&desk, &accepted, path), [value]);
        }
        let message = report(&desk, &accepted, "messages").remove(0);
        assert!(message.starts_with("../gifts.mrk, record 301 (001 bad): ") && message.contains("; kept in gifts-"), "{message}");
        assert_eq!(std::fs::read_dir(desk.library.data().join("rejects")).unwrap().count(), 1);
        eventually(|| desk.user().read(r#"{ instances(source: "gifts") { totalCount } }"#, "instances.totalCount") == ["300"]);
        desk.close();
    }
}

#[test]
fn an_upload_needs_a_cataloger_a_known_format_and_room() {
    let library = Library::new();
    let (token, clerk) = (library.token("cataloger", "cat"), library.token("clerk", "desk"));
    let desk = Desk { server: library.serve_with(&["--max-upload-bytes", "100"]), library, token };
    assert_eq!(upload(&desk, "x", "", "title\nTides\n").0, 401);
    assert_eq!(upload(&desk, &clerk, "", "title\nTides\n").0, 403);
    assert_eq!(upload(&desk, &desk.token, "source=%00", "title\nTides\n").0, 400);
    let (status, refusal) = upload(&desk, &desk.token, "", &"x".repeat(101));
    assert!(status == 413 && one(&refusal, "errors.message").contains("max-upload-bytes"));

    let (_, accepted) = upload(&desk, &desk.token, "name=paper.pdf", "%PDF-1.7\n");
    assert_eq!(report(&desk, &accepted, "state"), ["REFUSED"]);
    assert!(report(&desk, &accepted, "messages")[0].starts_with("paper.pdf: the file is a PDF"));
    assert_eq!(desk.user().read("{ imports { totalCount } }", "imports.totalCount"), ["1"]);
}
