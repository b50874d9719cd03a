//! A running `stemma serve`, and a client for it.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};
use tempfile::NamedTempFile;
use ureq::http::{HeaderMap, Request};

use super::{at, eventually};

pub struct Server {
    pub url: String,
    process: Child,
    printed: BufReader<ChildStdout>,
    log: NamedTempFile,
    client: ureq::Agent,
}

pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: String,
}

impl Server {
    pub fn start(mut command: Command) -> Self {
        let log = NamedTempFile::new().unwrap();
        let mut process = command.stdout(Stdio::piped()).stderr(log.reopen().unwrap()).spawn().unwrap();
        let client =
            ureq::Agent::config_builder().http_status_as_error(false).proxy(None).max_redirects(0).build().into();
        let printed = BufReader::new(process.stdout.take().unwrap());
        let mut server = Self { url: String::new(), process, printed, log, client };
        let line = server.next_line();
        let address = line.trim().strip_prefix("GraphiQL: ").and_then(|address| address.strip_suffix("/graphiql"));
        server.url = address.unwrap_or_else(|| panic!("it did not start: {}", server.log_text())).into();
        eventually(|| server.get("/ready").status == 200);
        server
    }

    /// Waits for a line of standard output.
    pub fn next_line(&mut self) -> String {
        let mut line = String::new();
        self.printed.read_line(&mut line).unwrap();
        line
    }

    pub fn send(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &str) -> Reply {
        let request = Request::builder().method(method).uri(format!("{}{path}", self.url));
        let request = headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
        let sent = if body.is_empty() {
            self.client.run(request.body(()).unwrap())
        } else {
            self.client.run(request.body(body).unwrap())
        };
        let (head, mut body) = sent.unwrap_or_else(|cause| panic!("{cause}: {}", self.log_text())).into_parts();
        let body = body.with_config().limit(u64::MAX).read_to_string().unwrap();
        Reply { status: head.status.as_u16(), headers: head.headers, body }
    }

    pub fn get(&self, path: &str) -> Reply {
        self.send("GET", path, &[], "")
    }

    /// Posts a query, and returns the whole response, including any errors.
    pub fn post(&self, query: &str, variables: Value) -> Value {
        self.stranger().post(query, variables)
    }

    /// Runs a query that must have no errors, and returns its data.
    #[track_caller]
    pub fn ask_with(&self, query: &str, variables: Value) -> Value {
        let mut response = self.post(query, variables);
        assert!(response.get("errors").is_none(), "{response}\n{}", self.log_text());
        response["data"].take()
    }

    #[track_caller]
    pub fn ask(&self, query: &str) -> Value {
        self.ask_with(query, json!({}))
    }

    /// Returns the message of a query's first error.
    #[track_caller]
    pub fn refusal(&self, query: &str) -> String {
        at(&self.post(query, json!({})), "errors.message").remove(0)
    }

    /// Returns the given fields of every edition, keyed by control number.
    pub fn editions(&self, fields: &str) -> BTreeMap<String, Value> {
        let query = format!(
            "query($after: String) {{ instances(first: 100, after: $after) {{
                nodes {{ sourceRecords {{ controlNumber }} {fields} }} pageInfo {{ hasNextPage endCursor }} }} }}"
        );
        let (mut editions, mut after) = (BTreeMap::new(), Value::Null);
        loop {
            let page = self.ask_with(&query, json!({ "after": after }))["instances"].take();
            for node in page["nodes"].as_array().unwrap() {
                editions.extend(
                    at(node, "sourceRecords.controlNumber").into_iter().next().map(|number| (number, node.clone())),
                );
            }
            if page["pageInfo"]["hasNextPage"] == false {
                return editions;
            }
            after = page["pageInfo"]["endCursor"].clone();
        }
    }

    /// Returns the given fields of the work whose edition has this control number.
    pub fn work(&self, number: &str, fields: &str) -> Value {
        let id = self.editions("work { id }")[number]["work"]["id"].clone();
        self.ask_with(&format!("query($id: ID) {{ work(id: $id) {{ {fields} }} }}"), json!({ "id": id }))["work"].take()
    }

    pub fn log(&self) -> Vec<Value> {
        self.log_text().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// Returns a query's cost as the log reports it: `statements`, `graph_walks` and `nodes`.
    pub fn cost(&self, query: &str) -> Value {
        self.ask(query);
        self.log().pop().unwrap()["span"].take()
    }

    /// Sends SIGTERM, and returns the exit status.
    pub fn terminate(&mut self) -> Option<i32> {
        assert!(Command::new("sh").args(["-c", &format!("kill {}", self.process.id())]).status().unwrap().success());
        self.process.wait().unwrap().code()
    }

    pub fn kill(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }

    fn log_text(&self) -> String {
        std::fs::read_to_string(self.log.path()).unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.kill();
    }
}
