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

#[test]
fn an_upload_is_tried_first_and_its_rejects_are_downloaded_and_it_is_undone() {
    let cataloger = Cataloger::sign_in(Library::new(), &[book("1", AUTHOR, "Harbors")]);
    let (file, user) = ("id,title\n1,Diesel engines\n2,Tides\n", cataloger.user());
    let editions = || user.read("{ instances { totalCount } }", "instances.totalCount").concat();
    assert_eq!(upload(&cataloger, &cataloger.token, "dry-run=maybe", file).0, 400);
    let (_, tried) = upload(&cataloger, &cataloger.token, "source=test&dry-run", file);
    assert_eq!(report(&cataloger, &tried, "counts.rejected"), ["1"]);
    assert_eq!(editions(), "1");
    assert_eq!(user.attempt("importUndo", json!({ "importId": tried["id"] })), "CONFLICT");

    let (_, sent) = upload(&cataloger, &cataloger.token, "source=test", file);
    assert_eq!(report(&cataloger, &sent, "state"), ["DONE"]);
    let listed = |path: &str| {
        user.read(
            "{ imports { nodes { origin isComplete mayUndo rejects { path } } } }",
            &format!("imports.nodes.{path}"),
        )
    };
    assert_eq!(listed("origin"), ["UPLOAD", "UPLOAD", "COMMAND"]);
    assert_eq!(listed("isComplete"), ["false", "false", "true"]);
    assert_eq!(listed("mayUndo"), ["true", "false", "true"]);
    let path = format!("/{}", listed("rejects.path").concat());
    let get = |token: &str| cataloger.server.send("GET", &path, &[("authorization", &format!("Bearer {token}"))], "");
    assert!(get(&cataloger.token).body.ends_with("id,title\n1,Diesel engines\n"));
    assert_eq!([get("x").status, get(&cataloger.library.token("clerk", "desk")).status], [401, 403]);

    let undone = user.mutate("importUndo", json!({ "importId": sent["id"] }), "import { state undoneBy }");
    assert_eq!(undone["import"], json!({ "state": "UNDONE", "undoneBy": "cat" }));
    assert_eq!(editions(), "1");
    assert_eq!(user.attempt("importUndo", json!({ "importId": "import-0" })), "NOT_FOUND");
}

#[test]
fn a_cataloger_cannot_read_or_undo_an_import_of_patrons() {
    let cataloger = Cataloger::sign_in(Library::new(), &[]);
    assert_eq!(cataloger.library.import("card number,name,category\np1,Ann Vale,none\n").counts(), "1 rejected");
    let query = "{ imports { nodes { id messages rejects { path } } } }";
    let head = cataloger.library.token("librarian", "head");
    let seen = |token: &str, path: &str| cataloger.server.user(token).read(query, &format!("imports.nodes.{path}"));
    assert_eq!([seen(&cataloger.token, "messages").len(), seen(&head, "messages").len()], [0, 1]);

    let path = format!("/{}", seen(&head, "rejects.path").concat());
    let get = |token: &str| cataloger.server.send("GET", &path, &[("authorization", &format!("Bearer {token}"))], "");
    assert_eq!([get(&cataloger.token).status, get(&head).status], [403, 200]);
    assert_eq!(cataloger.user().attempt("importUndo", json!({ "importId": seen(&head, "id")[0] })), "FORBIDDEN");
}
