//! Searching and browsing.

mod browsing;
mod citations;
mod finding;
mod narrowing;
mod sorting;

use std::ops::Deref;

use serde_json::{Value, json};

use crate::support::{Library, Marc, Server, at, book};

/// A server on some records.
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

    /// One book for each title, each by another author.
    fn titled(titles: &[impl AsRef<str>]) -> Self {
        Self::of(&books(titles))
    }

    fn search(&self, query: &str, fields: &str) -> Value {
        let search = format!("query($query: String) {{ search(query: $query) {{ {fields} }} }}");
        self.ask_with(&search, json!({ "query": query }))["search"].take()
    }

    /// The titles on the first page.
    fn find(&self, query: &str) -> Vec<String> {
        at(&self.search(query, "nodes { work { title } }"), "nodes.work.title")
    }

    /// The titles that some arguments of `search` give, in filing order.
    fn select(&self, arguments: &str) -> Vec<String> {
        let search = format!("{{ search({arguments}, sort: TITLE) {{ nodes {{ work {{ title }} }} }} }}");
        at(&self.ask(&search), "search.nodes.work.title")
    }

    /// The id of an agent, subject or series.
    fn heading(&self, list: &str, label: &str) -> String {
        let data = self.ask(&format!(
            r#"{{ browse(list: {list}, from: "{label}", first: 1) {{ nodes {{ label node {{ id }} }} }} }}"#
        ));
        assert_eq!(at(&data, "browse.nodes.label"), [label]);
        at(&data, "browse.nodes.node.id").remove(0)
    }

    /// The values at a path in the nodes of a root field, read in small pages to its end.
    fn pages(&self, field: &str, arguments: &str, selection: &str, path: &str) -> Vec<String> {
        let query = format!(
            "query($after: String) {{ list: {field}({arguments}, first: 3, after: $after) {{
                totalCount nodes {{ {selection} }} pageInfo {{ hasNextPage endCursor }} }} }}"
        );
        let (mut all, mut after) = (Vec::new(), Value::Null);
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

/// `label count` for each of a list of things that have both.
fn counted(list: &Value, label: &str) -> Vec<String> {
    at(list, label).iter().zip(at(list, "count")).map(|(label, count)| format!("{label} {count}")).collect()
}

const NOTHING: [&str; 0] = [];
