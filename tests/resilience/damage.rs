//! Tests a data folder whose files have been damaged, emptied or removed.

use std::path::{Path, PathBuf};

use super::servers::found;
use crate::support::{Library, Marc, book};

fn library_of_rivers() -> Library {
    let library = Library::new();
    let river = |number| book(&format!("b{number}"), "Marsh, Lena", &format!("History of the river {number}"));
    library.load(&(0..30).map(river).collect::<Vec<Marc>>());
    library
}

fn largest_file(folder: &Path, extension: &str) -> PathBuf {
    let files = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let files = files.filter(|file| file.extension().is_some_and(|it| it == extension));
    files.max_by_key(|file| file.metadata().unwrap().len()).unwrap()
}

#[test]
fn zeroed_postings_fail_the_check_and_are_built_anew_at_a_start() {
    let library = library_of_rivers();
    let postings = largest_file(&library.data().join("index"), "idx");
    let mut bytes = std::fs::read(&postings).unwrap();
    let length = bytes.len();
    bytes[length / 20..length / 2].fill(0);
    std::fs::write(&postings, bytes).unwrap();

    let check = library.run(&["check"]);
    assert!(check.status == 1 && check.messages.contains("the index is damaged"), "{}", check.messages);
    assert_eq!(found(&library.serve(), "history of the river"), 30);
    library.assert_sound();
}

#[test]
fn check_finds_a_damaged_index_of_the_sqlite_file() {
    let library = library_of_rivers();
    let database = rusqlite::Connection::open(library.data().join("stemma.sqlite")).unwrap();
    let index_another_column = "PRAGMA writable_schema = ON;
        UPDATE sqlite_schema SET sql = replace(sql, '(key)', '(digest)') WHERE name = 'records_by_key'";
    database.execute_batch(index_another_column).unwrap();
    drop(database);
    let check = library.run(&["check"]);
    assert!(check.status == 1 && check.messages.contains("records_by_key"), "{}", check.messages);
}

#[test]
fn a_lost_database_never_starts_as_a_new_library() {
    let library = library_of_rivers();
    let file = library.data().join("stemma.sqlite");
    assert_eq!(library.run(&["backup", "backup.gz"]).status, 0);
    let index = || std::fs::read(library.data().join("index/meta.json")).unwrap();
    let index_before = index();
    let assert_refused = |library: &Library, cause: &str| {
        for ran in [library.run(&["serve", "--listen", "127.0.0.1:0"]), library.run(&["check"])] {
            assert!(ran.status == 2 && ran.messages.contains(cause), "{}", ran.messages);
        }
        assert_eq!(index(), index_before);
    };

    std::fs::write(&file, "").unwrap();
    let log = library.write("data/stemma.sqlite-wal", "the latest writes");
    assert_refused(&library, "is missing or empty");
    assert_eq!((file.metadata().unwrap().len(), log.exists()), (0, true));

    std::fs::remove_file(&file).unwrap();
    assert_refused(&library, "is missing or empty");
    assert_eq!(library.import("title\nTides\n").status, 2);
    assert!(!file.exists());

    // A restore that fails leaves a database with tables and no rows.
    library.write("broken.gz", "{}");
    assert_eq!(library.run(&["restore", "broken.gz"]).status, 2);
    assert_refused(&library, "has no catalog");

    assert_eq!(library.run(&["restore", "backup.gz"]).status, 0);
    assert_eq!(found(&library.serve(), "river"), 30);
}

#[test]
fn an_empty_postgresql_database_clears_no_folder_that_has_held_a_library() {
    let mut library = library_of_rivers();
    library.database_url = Library::on_postgres().database_url;
    let ran = library.run(&["serve", "--listen", "127.0.0.1:0"]);
    assert!(ran.status == 2 && ran.messages.contains("database-url is empty"), "{}", ran.messages);
    assert_eq!(library.count("SELECT COUNT(*) FROM pg_tables WHERE schemaname = 'public'"), 0);
}
