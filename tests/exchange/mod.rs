//! Tests exports, URIs and protocols, as other libraries' tools read them.

mod citations;
mod copies;
mod export;
mod feed;
mod interchange;
mod linked_data;
mod marc;
mod oai;
mod reconcile;
mod shared_data;
mod sparql;
mod sru;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

use crate::support::{Library, Marc, Ran, Server, at, book};

const BASE: &str = "http://127.0.0.1:8080/";

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Runs one of the scripts in `clients/`, and returns the JSON that it prints.
#[track_caller]
fn client(script: &str, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Value {
    let python = Path::new(env!("CARGO_TARGET_TMPDIR")).join("../python/bin/python");
    assert!(python.exists(), "the Python clients are missing: `scripts/install-tools test` installs them");
    let script = in_repository(&format!("tests/exchange/clients/{script}.py"));
    let ran = Ran::of(Command::new(python).env_clear().arg(script).args(arguments));
    serde_json::from_str(&ran.out).unwrap_or_else(|_| panic!("{}", ran.messages))
}

/// Runs an export that must succeed, and returns its file, which has the extension that readers expect.
#[track_caller]
fn export(library: &Library, format: &str, flags: &[&str]) -> PathBuf {
    let path = library.write(&format!("export.{}", format.replace("turtle", "ttl").replace("ntriples", "nt")), "");
    let ran = Ran::of(library.command([&["export", "--format", format], flags].concat()).arg("--out").arg(&path));
    assert_eq!(ran.status, 0, "{}", ran.messages);
    path
}

#[track_caller]
fn exported(library: &Library, format: &str, flags: &[&str]) -> String {
    std::fs::read_to_string(export(library, format, flags)).unwrap()
}

/// Returns a text of `ontology/` as a catalog at the default address publishes it.
fn published(text: &str) -> String {
    text.replace("urn:stemma:term:", &format!("{BASE}ontology/stemma#"))
}

/// Returns the paths at which a graph fails Stemma's own shapes.
fn shape_faults(library: &Library, graph: PathBuf) -> Value {
    let shapes = published(&std::fs::read_to_string(in_repository("ontology/shapes.ttl")).unwrap());
    client("validate", [graph, library.write("shapes.ttl", shapes)])
}

fn demo() -> Library {
    let library = Library::new();
    library.serve_with(&["--demo"]).terminate();
    library
}

fn encoded(text: &str) -> String {
    url::form_urlencoded::byte_serialize(text.as_bytes()).collect()
}

/// A library with a running server and a cataloger.
struct Served {
    library: Library,
    server: Server,
    token: String,
}

impl Served {
    fn new(library: Library, records: &[Marc], flags: &[&str]) -> Self {
        library.load(records);
        Self { token: library.token("cataloger", "cat"), server: library.serve_with(flags), library }
    }

    /// Returns the first value at a path such as `work.id`, from the edition with a control number.
    fn id(&self, number: &str, path: &str) -> String {
        let fields = path.rsplit('.').fold(String::new(), |inner, name| {
            if inner.is_empty() { name.into() } else { format!("{name} {{ {inner} }}") }
        });
        at(&self.server.editions(&fields)[number], path).remove(0)
    }

    #[track_caller]
    fn change(&self, name: &str, input: Value) {
        assert_eq!(self.server.user(&self.token).mutate(name, input, "")["errors"], json!([]), "{name}");
    }
}

fn three_books() -> [Marc; 3] {
    [
        book("1", "Okoro, Ada", "River birds").year(1990).with("020 ##$a080442957X").with("650 #0$aBirds$zGuam"),
        book("2", "Marsh, Lena", "Birds of the harbor").year(2005).language("fre").with("650 #0$aHarbors"),
        book("3", "Marsh, Lena", "Salt & <stone>").year(2010).with("700 1#$aOkoro, Ada,$eeditor."),
    ]
}
