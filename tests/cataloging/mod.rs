mod bibliography;
mod deleting;
mod editing;
mod headings;
mod linking;
mod links;
mod random_changes;
mod review;
mod uploads;

use serde_json::{Value, json};

use crate::support::{Library, Marc, Server, User, at, book};

const AUTHOR: &str = "Marsh, Lena";

/// A served library with a cataloger signed in.
struct Desk {
    library: Library,
    server: Server,
    token: String,
}

impl Desk {
    fn open(library: Library, records: &[Marc]) -> Self {
        if !records.is_empty() {
            library.load(records);
        }
        Self { token: library.token("cataloger", "cat"), server: library.serve(), library }
    }

    fn user(&self) -> User<'_> {
        self.server.user(&self.token)
    }

    /// The payload of a mutation that must be accepted.
    #[track_caller]
    fn does(&self, name: &str, input: Value, fields: &str) -> Value {
        let payload = self.user().mutate(name, input, &format!("{fields} change {{ id }}"));
        assert_eq!(payload["errors"], json!([]), "{name}");
        payload
    }

    /// The id of its change.
    #[track_caller]
    fn change(&self, name: &str, input: Value) -> String {
        one(&self.does(name, input, ""), "change.id")
    }

    #[track_caller]
    fn creates(&self, kind: &str, input: Value) -> String {
        one(&self.does(&format!("{kind}Create"), input, &format!("{kind} {{ id }}")), &format!("{kind}.id"))
    }

    #[track_caller]
    fn undoes(&self, change: &str) -> String {
        self.change("changeUndo", json!({ "changeId": change }))
    }

    /// `CODE field: message`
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

    /// The values at a path such as `hub.works.nodes.id`, from anything that has an id.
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

    /// Imports, and starts the server again so that it has surely caught up.
    fn after_import(self, content: &str) -> Self {
        let Self { library, server, token } = self;
        drop(server);
        assert_eq!(library.import(content).status, 0);
        library.assert_sound();
        Self { server: library.serve(), library, token }
    }

    #[track_caller]
    fn close(self) {
        drop(self.server);
        self.library.assert_sound();
    }
}

#[track_caller]
fn one(value: &Value, path: &str) -> String {
    at(value, path).into_iter().next().unwrap_or_else(|| panic!("no {path} in {value}"))
}
