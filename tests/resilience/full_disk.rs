//! Tests a library on a small real file system, mounted in the test's own namespace.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use crate::support::town::one;
use crate::support::{Library, Marc, Ran, Server, book, eventually};

/// A small tmpfs that stays mounted until the standard input of its `holder` process closes.
struct SmallDisk {
    holder: Child,
    ballast: PathBuf,
}

impl SmallDisk {
    fn under(library: &Library) -> Self {
        let data = library.data();
        std::fs::create_dir(&data).unwrap();
        let script = r#"mount -t tmpfs -o size=320m tmpfs "$0" && echo mounted && read -r _"#;
        let mut command = Command::new("unshare");
        command.args(["--map-root-user", "--mount", "sh", "-c", script]).arg(&data);
        let mut holder = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let said = BufReader::new(holder.stdout.take().unwrap()).lines().next();
        assert!(said.is_some(), "this test needs user namespaces, and `unshare` was refused one");
        Self { ballast: format!("/proc/{}/root{}/ballast", holder.id(), data.display()).into(), holder }
    }

    fn inside(&self, outside: Command) -> Command {
        let mut command = Command::new("nsenter");
        command.args(["--user", "--mount", "--preserve-credentials", "--target", &self.holder.id().to_string()]);
        command.arg(outside.get_program()).args(outside.get_args());
        command
    }

    fn fill(&self) {
        let mut file = std::fs::File::options().create(true).append(true).open(&self.ballast).unwrap();
        let full = std::io::copy(&mut std::io::repeat(1), &mut file).unwrap_err();
        assert_eq!(full.kind(), std::io::ErrorKind::StorageFull);
    }
}

#[test]
fn a_full_disk_refuses_writes_by_name_and_damages_nothing() {
    let library = Library::new();
    let disk = SmallDisk::under(&library);
    let run = |arguments: &[&str]| Ran::of(&mut disk.inside(library.command(arguments)));
    let records: Vec<Marc> = (0..500).map(|it| book(&format!("b{it}"), "Marsh, Lena", &format!("Tide {it}"))).collect();
    let file = library.write("records.mrk", Marc::file(&records)).display().to_string();
    let token = run(&["token", "create", "--role", "librarian", "--name", "head"]).out;
    let server = Server::start(disk.inside(library.command(["serve", "--listen", "127.0.0.1:0"])));
    let head = server.user(token.trim());
    let create = |title: &str| -> Value {
        head.post(
            "mutation($it: String!) { workCreate(input: { title: $it }) { work { id } } }",
            json!({ "it": title }),
        )
    };
    let works = || server.ask("{ works { totalCount } }")["works"]["totalCount"].as_u64().unwrap();
    assert!(create("Before").get("errors").is_none());
    // While the whole graph is being created, it may free some space.
    eventually(|| server.get("/metrics").body.contains("stemma_sparql_changes_behind 0"));

    disk.fill();
    // The database files may still have free space inside them.
    let mut answers = (1..1_000).map(|number| (number, create(&format!("During {number}"))));
    let (kept, refused) = answers.find(|(_, answer)| answer.get("errors").is_some()).unwrap();
    assert_eq!(one(&refused, "errors.extensions.code"), "UNAVAILABLE", "{refused}");
    assert!(one(&refused, "errors.message").contains("disk is full"));
    assert_eq!(server.ask(r#"{ search(query: "before") { totalCount } }"#)["search"]["totalCount"], 1);
    let import = run(&["import", &file]);
    assert!(import.status == 2 && import.messages.contains("disk is full"), "{}", import.messages);

    std::fs::remove_file(&disk.ballast).unwrap();
    assert!(create("After").get("errors").is_none());
    assert_eq!(run(&["import", &file]).status, 0);
    eventually(|| works() == kept + 501);
    drop(server);
    let check = run(&["check"]);
    assert_eq!(check.status, 0, "{}{}", check.messages, check.out);
}

#[test]
fn a_start_on_a_full_disk_keeps_the_graph() {
    let library = Library::on_postgres();
    let disk = SmallDisk::under(&library);
    let serve = || disk.inside(library.command(["serve", "--listen", "127.0.0.1:0", "--log-format", "json"]));
    let file = library.write("records.mrk", Marc::file(&[book("a", "Marsh, Lena", "Tides")]));
    assert_eq!(Ran::of(&mut disk.inside(library.command(["import", file.to_str().unwrap()]))).status, 0);
    // Each new RocksDB store gets a new identity.
    let identity = || std::fs::read(disk.ballast.with_file_name("graph/links/IDENTITY")).unwrap();
    let before = identity();

    disk.fill();
    let refused = Ran::of(&mut serve());
    assert!(refused.status == 2 && refused.messages.contains("No space left"), "{}", refused.messages);
    std::fs::remove_file(&disk.ballast).unwrap();
    assert_eq!(super::servers::found(&Server::start(serve()), "tides"), 1);
    assert_eq!(identity(), before);
}
