//! Tests searching and browsing through the API.
//! The rules of ranking, filtering and sorting are tested in `stemma-search`.

mod browsing;
mod citations;
mod filters;
mod queries;
mod sorting;

use std::ops::Deref;

use serde_json::{Value, json};

use crate::support::{Library, Marc, Server, at, book};

/// A running server with some records.
struct Catalog {
    server: Server,
    library: Library,
}

impl Deref for Catalog {
    type Target = Server;

    fn deref(&self) -> &Server {
        &self.server
    }
}

impl Catalog {
    fn of(records: &[Marc]) -> Self {
        let library = Library::new();
        assert_eq!(library.load(records), format!("{} created", records.len()));
        Self { server: library.serve(), library }
    }

    /// Serves one book for each title, each by another author.
    fn titled(titles: &[impl AsRef<str>]) -> Self {
        Self::of(&books(titles))
    }

    fn search(&self, query: &str, fields: &str) -> Value {
        let search = format!("query($query: String) {{ search(query: $query) {{ {fields} }} }}");
        self.ask_with(&search, json!({ "query": query }))["search"].take()
    }

    /// Returns the titles on the first page of a search.
    fn find(&self, query: &str) -> Vec<String> {
        at(&self.search(query, "nodes { work { title } }"), "nodes.work.title")
    }

    /// Returns the titles that `search` finds with these arguments, in filing order.
    fn select(&self, arguments: &str) -> Vec<String> {
        let search = format!("{{ search({arguments}, sort: TITLE) {{ nodes {{ work {{ title }} }} }} }}");
        at(&self.ask(&search), "search.nodes.work.title")
    }

    /// Returns the id of an agent, subject or series.
    fn heading(&self, list: &str, label: &str) -> String {
        let data = self.ask(&format!(
            r#"{{ browse(list: {list}, from: "{label}", first: 1) {{ nodes {{ label node {{ id }} }} }} }}"#
        ));
        assert_eq!(at(&data, "browse.nodes.label"), [label]);
        at(&data, "browse.nodes.node.id").remove(0)
    }

    /// Reads a root field to its end in small pages, and returns the values at a path in its nodes.
    fn pages(&self, field: &str, arguments: &str, selection: &str, path: &str) -> Vec<String> {
        let query = format!(
            "query($after: String) {{ list: {field}({arguments}, first: 3, after: $after) {{
                totalCount nodes {{ {selection} }} pageInfo {{ hasNextPage endCursor }} }} }}"
        );
        let mut all = Vec::new();
        let mut after = Value::Null;
        loop {
            let mut page = self.ask_with(&query, json!({ "after": after }))["list"].take();
            all.extend(at(&page["nodes"], path));
            if page["pageInfo"]["hasNextPage"] == false {
                assert_eq!(page["totalCount"], all.len());
                return all;
            }
            after = page["pageInfo"]["endCursor"].take();
        }
    }
}

fn books(titles: &[impl AsRef<str>]) -> Vec<Marc> {
    let numbered = titles.iter().enumerate();
    numbered.map(|(nth, title)| book(&format!("t{nth}"), &format!("Writer{nth}, Ann"), title.as_ref())).collect()
}

/// Returns `label count` for each item of a list.
fn counted(list: &Value, label: &str) -> Vec<String> {
    at(list, label).iter().zip(at(list, "count")).map(|(label, count)| format!("{label} {count}")).collect()
}

const NOTHING: [&str; 0] = [];
