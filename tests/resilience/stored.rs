//! Tests that a library stored by each release opens intact in this one. `tests/stored/README.md` says how to add one.

use std::path::Path;

use serde_json::{Value, json};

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

/// Removes the time of change from each edition that is grouped with others. New rules of matching give it new evidence.
fn forget_times_of_grouped_editions(data: &mut Value) {
    let editions = data["instances"]["nodes"].as_array_mut().unwrap();
    let works: Vec<Value> = editions.iter().map(|edition| edition["work"]["id"].clone()).collect();
    for edition in editions {
        let shares_work = works.iter().filter(|work| **work == edition["work"]["id"]).count() > 1;
        if shares_work || !edition["work"]["hub"].is_null() {
            edition["changedAt"] = Value::Null;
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
    let sign_in = server.stranger().mutate("sessionCreate", before["signIn"].clone(), "token");
    let mut now = server.user(sign_in["token"].as_str().unwrap()).post(&read("query.graphql"), json!({}));
    forget_times_of_grouped_editions(&mut before["data"]);
    forget_times_of_grouped_editions(&mut now["data"]);
    assert_eq!(now, json!({ "data": before["data"] }), "{}", folder.display());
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
