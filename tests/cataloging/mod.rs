//! Tests a cataloger's mutations, through the server and its projections.
//! The catalog crate tests their rules in process.

mod bibliography;
mod bibliography_shared_data;
mod deleting;
mod editing;
mod headings;
mod linking;
mod links;
mod marc;
mod matching;
mod random_changes;
mod review;
mod uploads;

use serde_json::{Value, json};

use crate::support::{Library, Marc, Server, User, at, book};

const AUTHOR: &str = "Marsh, Lena";

/// A served library with a cataloger signed in.
struct Cataloger {
    library: Library,
    server: Server,
    token: String,
}

impl Cataloger {
    fn sign_in(library: Library, records: &[Marc]) -> Self {
        if !records.is_empty() {
            library.load(records);
        }
        Self { token: library.token("cataloger", "cat"), server: library.serve(), library }
    }

    fn user(&self) -> User<'_> {
        self.server.user(&self.token)
    }

    /// Runs a mutation that must be accepted, and returns its payload.
    #[track_caller]
    fn mutate(&self, name: &str, input: Value, fields: &str) -> Value {
        let payload = self.user().mutate(name, input, &format!("{fields} change {{ id }}"));
        assert_eq!(payload["errors"], json!([]), "{name}");
        payload
    }

    /// Runs a mutation that must be accepted, and returns the id of its change.
    #[track_caller]
    fn change(&self, name: &str, input: Value) -> String {
        one(&self.mutate(name, input, ""), "change.id")
    }

    #[track_caller]
    fn create(&self, kind: &str, input: Value) -> String {
        one(&self.mutate(&format!("{kind}Create"), input, &format!("{kind} {{ id }}")), &format!("{kind}.id"))
    }

    #[track_caller]
    fn undo(&self, change: &str) -> String {
        self.change("changeUndo", json!({ "changeId": change }))
    }

    /// Runs a mutation that must be refused, and returns `CODE field: message`.
    #[track_caller]
    fn refusal(&self, name: &str, input: Value) -> String {
        let payload = self.user().mutate(name, input, "");
        format!(
            "{} {}: {}",
            one(&payload, "errors.code"),
            at(&payload, "errors.field").join("."),
            one(&payload, "errors.message")
        )
    }

    /// Returns the values at a path such as `hub.works.nodes.id`, starting from any node.
    #[track_caller]
    fn read(&self, id: &str, path: &str) -> Vec<String> {
        let kind =
            self.user().read(&format!(r#"{{ node(id: "{id}") {{ __typename }} }}"#), "node.__typename").remove(0);
        if kind == "null" {
            return vec![kind];
        }
        let selection = path.replace('.', " { ") + &" }".repeat(path.matches('.').count());
        self.user()
            .read(&format!(r#"{{ node(id: "{id}") {{ ... on {kind} {{ {selection} }} }} }}"#), &format!("node.{path}"))
    }

    fn edition(&self, number: &str) -> String {
        one(&self.server.editions("id")[number], "id")
    }

    fn work(&self, number: &str) -> String {
        self.read(&self.edition(number), "work.id").remove(0)
    }

    /// Imports a file, and restarts the server so that it is certain to have caught up.
    fn after_import(self, content: &str) -> Self {
        let Self { library, server, token } = self;
        drop(server);
        assert_eq!(library.import(content).status, 0);
        library.assert_sound();
        Self { server: library.serve(), library, token }
    }

    #[track_caller]
    fn stop_and_check(self) {
        drop(self.server);
        self.library.assert_sound();
    }
}

#[track_caller]
fn one(value: &Value, path: &str) -> String {
    at(value, path).into_iter().next().unwrap_or_else(|| panic!("no {path} in {value}"))
}
