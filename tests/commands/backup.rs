//! Tests backing up, restoring, and moving to PostgreSQL.

use std::io::Read;

use serde_json::{Value, json};

use crate::support::town::Town;
use crate::support::{Library, Server, book};

const EVERYTHING: &str = "{ search(first: 100) { nodes { availability { copies available holds } work { id title changedAt
    cites { totalCount } instances { nodes { id sourceRecords { versions { syntax } } } } } } }
    patrons { nodes { id name birthDate balance keepsHistory loans { nodes { id dueAt } } holds { nodes { position } } } } }";

/// Fills a library with titles, patrons, a loan, a hold and a charge.
fn busy_town(library: Library) -> Town {
    // Load more rows than fit in one SQL statement.
    library.load(
        &(0..250).map(|it| book(&format!("b{it}"), "Marsh, Lena", &format!("Ṭitle \"{it}\""))).collect::<Vec<_>>(),
    );
    let town = Town::open(library);
    let patron = town.patron_with("a", json!({ "birthDate": "1990-02-28" }));
    town.patrons(["b"]);
    town.copies("walden", ["w1"]);
    town.lend("w1", "a");
    town.hold(&town.work("walden"), "b");
    town.creates("charge", json!({ "patronId": patron, "amount": "1.50" }));
    town
}

fn answers(server: &Server, token: &str) -> Value {
    let answer = server.user(token).post(EVERYTHING, json!({}));
    assert!(answer.get("errors").is_none(), "{answer}");
    answer
}

/// Writes a backup, and returns its path.
#[track_caller]
fn back_up(library: &Library) -> String {
    let path = library.data().with_file_name("backup.gz").display().to_string();
    let ran = library.run(&["backup", &path]);
    assert_eq!(ran.status, 0, "{}", ran.messages);
    path
}

fn text_of(path: &str) -> String {
    let mut text = String::new();
    flate2::read::GzDecoder::new(std::fs::File::open(path).unwrap()).read_to_string(&mut text).unwrap();
    text
}

on_both_databases! {
    fn a_backup_beside_a_server_gives_the_same_answers_on_either_database(library) {
        let town = busy_town(library);
        let token = town.library.token("librarian", "head");
        let (path, before) = (back_up(&town.library), answers(&town.server, &token));
        assert!(town.library.run(&["backup", &path]).messages.contains("give --overwrite"));
        assert!(town.library.run(&["restore", &path, "--overwrite"]).messages.contains("a server is running"));
        for copy in [Library::new(), Library::on_postgres()] {
            let ran = copy.run(&["restore", &path]);
            assert_eq!(ran.status, 0, "{}", ran.messages);
            assert_eq!(text_of(&back_up(&copy)), text_of(&path));
            assert_eq!(answers(&copy.serve(), &token), before);
            assert_eq!(copy.load(&[book("later", "Marsh, Lena", "Later")]), "1 created");
            copy.assert_sound();
        }
    }

    fn a_restore_replaces_a_library_only_when_told_and_only_with_a_whole_backup(library) {
        let source = busy_town(Library::new());
        let path = back_up(&source.library);
        let (text, packed) = (text_of(&path), std::fs::read(&path).unwrap());
        let Town { library, server, .. } = Town::open(library);
        drop(server);
        let ran = library.run(&["restore", &path]);
        assert!(ran.status == 2 && ran.messages.contains("give --overwrite"), "{}", ran.messages);

        let without = |start: &str| text.lines().filter(|line| !line.starts_with(start)).collect::<Vec<_>>().join("\n");
        for (content, cause) in [
            (packed[..packed.len() / 2].to_vec(), "cannot be read"),
            (packed[..packed.len() - 4].to_vec(), "cannot be read"),
            (without("{\"rows\"").into_bytes(), "is missing"),
            (without("[\"sequence\"").into_bytes(), "should be the last"),
            (text.replacen("\"1990-02-28\"", "7", 1).into_bytes(), "is no row of patron"),
            (b"{\"stemma_format\":999}\n".to_vec(), "has format 999"),
            (b"id,title\n".to_vec(), "line 1 is not what a backup has"),
        ] {
            let ran = library.run(&["restore", "--overwrite", library.write("broken", content).to_str().unwrap()]);
            assert!(ran.status == 2 && ran.messages.contains(cause), "{cause}: {}", ran.messages);
            assert_eq!(["branch", "patron"].map(|table| library.count(&format!("SELECT COUNT(*) FROM {table}"))), [2, 0]);
        }
        let ran = library.run(&["restore", "--overwrite", library.write("plain", &text).to_str().unwrap()]);
        assert_eq!(ran.status, 0, "{}", ran.messages);
        assert_eq!(text_of(&back_up(&library)), text);
        library.assert_sound();
    }
}

#[test]
fn a_backup_in_an_older_format_is_migrated() {
    let copy = Library::on_postgres();
    // Format 3 has only those tables of format 6 that come before the first circulation table.
    let text = include_str!("../stored/format-6/backup.jsonl");
    let lines: Vec<&str> = text.lines().skip(1).take_while(|line| !line.starts_with("{\"table\":\"region\"")).collect();
    let rows = lines.iter().filter(|line| line.starts_with('[')).count();
    let older = copy.write("older", format!("{{\"stemma_format\":3}}\n{}\n{{\"rows\":{rows}}}\n", lines.join("\n")));
    let ran = copy.run(&["restore", older.to_str().unwrap()]);
    assert_eq!(ran.status, 0, "{}", ran.messages);
    let answer = copy.serve().ask(r#"{ node(id: "w21") { ... on Work { title availability { copies } } } }"#);
    assert_eq!(answer["node"], json!({ "title": "Pride and prejudice", "availability": { "copies": 0 } }));
}

#[test]
fn a_library_moves_to_postgresql() {
    let Town { mut library, server, .. } = busy_town(Library::new());
    let token = library.token("librarian", "head");
    let before = answers(&server, &token);
    drop(server);
    let (taken, url) = (Library::on_postgres(), Library::on_postgres().database_url.unwrap());
    taken.token("admin", "root");
    assert!(
        library
            .run(&["move", "--to", taken.database_url.as_ref().unwrap()])
            .messages
            .contains("already holds a library")
    );
    let ran = library.run(&["move", "--to", &url]);
    assert_eq!(ran.status, 0, "{}", ran.messages);
    assert!(library.run(&["check"]).messages.contains("give --database-url"));
    library.database_url = Some(url);
    assert_eq!(answers(&library.serve(), &token), before);
    library.assert_sound();
}
