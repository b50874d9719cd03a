//! Tests that a library stored by each release opens intact in this one. `tests/stored/README.md` says how to add one.

use std::path::Path;

use serde_json::{Value, json};
use stemma_testing::eventually;

use crate::support::Library;

/// Corrects the answers that format 6 got wrong. It gave two journals that began in `185u` and `186u` a year, and
/// made two works of the first and the sixth edition of Malthus's essay.
fn correct_format_6(data: &mut Value) {
    for edition in data["instances"]["nodes"].as_array_mut().unwrap() {
        if edition["id"] == "i443" || edition["id"] == "i446" {
            edition["year"] = Value::Null;
        }
        if edition["id"] == "i350" || edition["id"] == "i353" {
            edition["work"]["citedBy"]["totalCount"] = json!(1);
        }
        if edition["id"] == "i356" || edition["id"] == "i359" {
            edition["work"]["id"] = json!("w585");
            edition["work"]["cites"]["totalCount"] = json!(3);
            edition["work"]["citedBy"]["totalCount"] = json!(5);
        }
    }
}

/// Lets an edition that is grouped with others have changed since. New rules of matching give it new evidence.
fn accept_later_times_of_grouped_editions(before: &mut Value, now: &Value) {
    let editions = before["instances"]["nodes"].as_array_mut().unwrap();
    let works: Vec<Value> = editions.iter().map(|edition| edition["work"]["id"].clone()).collect();
    for (edition, now) in editions.iter_mut().zip(now["instances"]["nodes"].as_array().unwrap()) {
        let shares_work = works.iter().filter(|work| **work == edition["work"]["id"]).count() > 1;
        let is_grouped = shares_work || !edition["work"]["hub"].is_null();
        if is_grouped && now["changedAt"].as_str() > edition["changedAt"].as_str() {
            edition["changedAt"] = now["changedAt"].clone();
        }
    }
}

#[track_caller]
fn assert_answers_as_before(library: &Library, folder: &Path) {
    let read = |name: &str| std::fs::read_to_string(folder.join(name)).unwrap();
    let mut before: Value = serde_json::from_str(&read("answer.json")).unwrap();
    if folder.ends_with("format-6") {
        correct_format_6(&mut before["data"]);
    }
    let server = library.serve_with(&["--clock", before["clock"].as_str().unwrap()]);
    let is_reread = r#"SELECT count(*) FROM setting WHERE name = 'rereading' AND value LIKE '%"done"%'"#;
    eventually(|| library.count(is_reread) == 1);
    let sign_in = server.stranger().mutate("sessionCreate", before["signIn"].clone(), "token");
    let now = server.user(sign_in["token"].as_str().unwrap()).post(&read("query.graphql"), json!({}));
    accept_later_times_of_grouped_editions(&mut before["data"], &now["data"]);
    assert_eq!(now, json!({ "data": before["data"] }), "{}", folder.display());
    if folder.ends_with("format-6") {
        assert_eq!(server.ask(r#"{ node(id: "w586") { id } }"#)["node"]["id"], "w585");
    }
    drop(server);
    library.assert_sound();
}

#[test]
fn every_released_format_opens_on_both_databases() {
    let stored = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored")).unwrap();
    let folders: Vec<_> = stored.map(|it| it.unwrap().path()).filter(|it| it.is_dir()).collect();
    assert!(!folders.is_empty());
    for folder in folders {
        let library = Library::new();
        std::fs::create_dir(library.data()).unwrap();
        let database = rusqlite::Connection::open(library.data().join("stemma.sqlite")).unwrap();
        database.execute_batch(&std::fs::read_to_string(folder.join("sqlite.sql")).unwrap()).unwrap();
        drop(database);
        assert_answers_as_before(&library, &folder);

        let restored = Library::on_postgres();
        let ran = restored.run(&["restore", folder.join("backup.jsonl").to_str().unwrap()]);
        assert_eq!(ran.status, 0, "{}", ran.messages);
        assert_answers_as_before(&restored, &folder);
    }
}
