//! Tests the database, the graph and the index when they are in sync, out of sync and damaged.

use std::io::Write;
use std::process::Stdio;

use crate::support::{Library, Marc, Server, book, eventually};

fn numbered(numbers: std::ops::Range<usize>) -> Vec<Marc> {
    numbers
        .map(|it| {
            book(&format!("b{it}"), &format!("Author{}, Ann", it % 50), &format!("Title {it}"))
                .with("650 #0$aRivers$zGuam.")
        })
        .collect()
}

/// Returns 200 records, which are enough bytes for the format to be detected before the input ends.
fn first_200() -> String {
    let note = format!("500 ##$a{}", "A note. ".repeat(300));
    Marc::file(&numbered(0..200).into_iter().map(|it| it.with(&note)).collect::<Vec<_>>())
}

fn count(server: &Server) -> u64 {
    server.ask("{ instances { totalCount } }")["instances"]["totalCount"].as_u64().unwrap()
}

on_both_databases! {
    fn an_import_beside_a_server_shows_there(library) {
        let server = library.serve();
        library.load(&[book("a", "Marsh, Lena", "River birds")]);
        eventually(|| count(&server) == 1);
        library.load(&[book("b", "Marsh, Lena", "River birds")]);
        eventually(|| server.work("a", "editions { totalCount }")["editions"]["totalCount"] == 2);

        for command in ["check", "rebuild"] {
            let refused = library.run(&[command]);
            assert!(refused.status == 2 && refused.messages.contains("a server is running"), "{}", refused.messages);
        }
        assert!(library.run(&["serve", "--listen", "127.0.0.1:0"]).messages.contains("another server is running"));
        drop(server);
        library.assert_sound();
    }

    fn an_unfinished_import_keeps_no_writer_waiting(library) {
        let server = library.serve();
        let mut slow = library.command(["import", "-"]).stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
        let mut input = slow.stdin.take().unwrap();
        input.write_all(first_200().as_bytes()).unwrap();
        eventually(|| count(&server) > 0);

        // This changes a heading that the first import has already read, and will read again.
        assert_eq!(library.load(&[book("x", "Author1, Ann$0(DLC)n 00000001", "Harbors"), book("y", "Aardvark, Al$0(DLC)n 00000001", "Tides")]), "2 created");
        input.write_all(Marc::file(&numbered(200..300)).as_bytes()).unwrap();
        drop(input);
        assert!(slow.wait().unwrap().success());
        eventually(|| count(&server) == 302);
        drop(server);
        library.assert_sound();
    }

    fn a_long_import_indexes_as_it_goes_and_keeps_no_server_from_starting(library) {
        let mut slow = library.command(["import", "-"]).stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
        let mut input = slow.stdin.take().unwrap();
        input.write_all(first_200().as_bytes()).unwrap();
        let committed = library.data().join("index/meta.json");
        eventually(|| std::fs::read_to_string(&committed).is_ok_and(|it| it.contains("segment_id")));
        assert!(count(&library.serve()) > 0);

        let changed = [book("b1", "Author1, Ann,$d1950-", "Another title 1"), book("b2", "", "").deleted()];
        input.write_all(Marc::file(&changed).as_bytes()).unwrap();
        drop(input);
        assert!(slow.wait().unwrap().success());
        library.assert_sound();
        assert_eq!(count(&library.serve()), 199);
    }

    fn two_imports_at_once_on_a_new_database_lose_nothing(library) {
        let imports = [0..150, 100..250].map(|part| library.importing("test", Marc::file(&numbered(part))).stdout(Stdio::null()).spawn().unwrap());
        for mut import in imports {
            assert!(import.wait().unwrap().success());
        }
        library.assert_sound();
        assert_eq!(count(&library.serve()), 250);
    }

    fn an_import_that_is_killed_leaves_nothing_half_done(library) {
        let (server, file) = (library.serve(), Marc::file(&numbered(0..1_000)));
        let mut import = library.importing("test", &file).stdout(Stdio::null()).spawn().unwrap();
        eventually(|| count(&server) > 0);
        import.kill().unwrap();
        import.wait().unwrap();
        drop(server);
        library.assert_sound();
        library.import(&file);
        assert_eq!(count(&library.serve()), 1_000);
    }

    fn check_finds_what_differs_and_rebuild_repairs_it(library) {
        library.load(&[book("a", "Marsh, Lena", "River birds")]);
        library.assert_sound();
        library.tamper_with_documents(|json| json.replace("River birds", "Sea birds"));
        let check = library.run(&["check"]);
        assert_eq!(check.status, 1);
        assert!(check.messages.contains("differs in the graph") && check.messages.contains("differs in the index"), "{}", check.messages);
        assert_eq!(library.run(&["rebuild"]).status, 0);
        library.assert_sound();

        library.tamper(&format!("DELETE FROM entity WHERE id IN {}", library.ids_of_documents_with("preferred")));
        let check = library.run(&["check"]);
        assert!(check.messages.contains("which does not exist") && check.messages.contains("should not be in the graph"));
    }

    fn check_finds_a_hub_of_one_work_that_nothing_states(library) {
        let translation = book("b", "Marsh, Lena", "Oiseaux").language("fre").with("240 10$aRiver birds.$lFrench");
        library.load(&[book("a", "Marsh, Lena", "River birds"), translation]);
        let other = library.count(&format!("SELECT max(id) FROM entity WHERE id IN {}", library.ids_of_documents_with(r#""editions""#)));
        let without_other = |json: &str| json.replace(&format!(",{other}"), "").replace(&format!("{other},"), "");
        library.tamper_with_documents(|json| if json.contains(r#""works""#) { without_other(json) } else { json.into() });
        assert!(library.run(&["check"]).messages.contains("has fewer than two works"));
    }

    fn links_are_walked_in_the_graph_and_pages_come_from_the_database(library) {
        library.load(&[
            book("a", "Marsh, Lena", "River birds").with("650 #0$aRivers$zGuam.").with("773 0#$tTides$wc"),
            book("b", "Marsh, Lena", "River birds"),
            book("c", "", "Tides").kind("as"),
        ]);
        library.import("citing,cited\na,c\nc,a\n");
        let server = library.serve();
        let id = server.work("a", "id")["id"].clone();
        let walks = |fields: &str| server.cost(&format!("{{ work(id: {id}) {{ {fields} }} }}"))["graph_walks"].as_u64().unwrap();
        assert_eq!(walks("title contributions { agent { name } } subjects { label } instances { nodes { title } }"), 0);
        for field in ["editions", "cites", "citedBy", "relations"] {
            assert!(walks(&format!("{field} {{ totalCount }}")) > 0, "{field}");
        }
        assert_eq!(walks("subjects { broader { narrower { totalCount } } }"), 2);

        // The links are deleted from the tables without a change log entry, so only the graph still has them.
        library.tamper(&format!("DELETE FROM entity WHERE id IN {}", library.ids_of_documents_with("citing_text")));
        let work = server.work("a", "cites { totalCount } citedBy { totalCount }");
        assert_eq!([&work["cites"]["totalCount"], &work["citedBy"]["totalCount"]], [1, 1]);
    }

    fn a_newer_format_is_refused_by_name(library) {
        library.load(&numbered(0..1));
        library.tamper("UPDATE setting SET value = '999' WHERE name = 'format'");
        let check = library.run(&["check"]);
        assert!(check.status == 2 && check.messages.contains("format 999"), "{}", check.messages);
    }

    fn a_failing_database_shows_a_client_no_sql(library) {
        library.load(&numbered(0..1));
        let server = library.serve();
        library.tamper("UPDATE entity SET document = '{'");
        assert_eq!(server.refusal("{ works { nodes { title } } }"), "The request could not be carried out. The server's log says why.");
        assert!(server.log().iter().any(|line| line["message"].as_str().unwrap().contains("damaged")));
    }
}

#[test]
fn a_missing_or_damaged_projection_is_built_again() {
    let library = Library::new();
    library.load(&numbered(0..3));
    std::fs::write(library.data().join("graph/links/CURRENT"), "garbage").unwrap();
    std::fs::remove_dir_all(library.data().join("index")).unwrap();
    assert!(library.run(&["check"]).out.contains("stemma rebuild"));
    assert_eq!(library.serve().work("b1", "editions { totalCount }")["editions"]["totalCount"], 1);
    library.assert_sound();
}

#[test]
fn the_projections_of_another_database_are_not_trusted() {
    let (library, other) = (Library::new(), Library::new());
    library.load(&numbered(0..2));
    other.load(&numbered(10..15));
    std::fs::copy(other.data().join("stemma.sqlite"), library.data().join("stemma.sqlite")).unwrap();
    assert_eq!(count(&library.serve()), 5);
    library.assert_sound();
}

#[test]
fn a_second_server_on_one_postgresql_catches_up_from_an_empty_folder() {
    let (first, mut second) = (Library::on_postgres(), Library::new());
    first.load(&numbered(0..3));
    second.database_url.clone_from(&first.database_url);
    let server = second.serve();
    assert_eq!(count(&server), 3);
    first.load(&numbered(3..4));
    eventually(|| count(&server) == 4);
}

#[test]
fn folders_that_stemma_did_not_make_are_never_cleared() {
    let library = Library::new();
    std::fs::create_dir_all(library.data().join("index")).unwrap();
    let notes = library.write("data/index/notes.txt", "mine");
    assert!(library.run(&["check"]).messages.contains("there is no library"));
    let import = library.import(Marc::file(&numbered(0..1)));
    assert!(import.status == 2 && import.messages.contains("did not make"), "{}", import.messages);
    assert!(notes.exists());
}

#[test]
fn a_hit_that_has_only_just_been_withdrawn_fails_no_search() {
    let library = Library::new();
    library.load(&numbered(0..2));
    let server = library.serve();
    // Put the tables in the state that an import leaves just before the index catches up.
    let [titled, works] = ["Title 1", r#""editions""#].map(|text| library.ids_of_documents_with(text));
    library.tamper(&format!(
        "INSERT INTO retired SELECT id, NULL, 0, document FROM entity WHERE id IN {titled} AND id IN {works}"
    ));
    library.tamper("DELETE FROM entity WHERE id IN (SELECT id FROM retired)");
    assert_eq!(
        server.ask("{ search(query: \"title\") { nodes { work { title } } } }")["search"]["nodes"]
            .as_array()
            .unwrap()
            .len(),
        2
    );
}
