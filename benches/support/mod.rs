//! Shared benchmark code that runs the command, starts a server and prints a row of figures.

#[allow(dead_code, reason = "only the benchmarks of holds and of public load use it")]
pub mod best_seller;

use std::error::Error;
use std::net::TcpListener;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

#[allow(dead_code, reason = "the benchmark of public load has other columns")]
pub fn report(request: &str, mut times: Vec<Duration>) {
    times.sort_unstable();
    let at = |percent: usize| times.get(times.len() * percent / 100).map_or(0.0, |time| time.as_secs_f64() * 1e3);
    println!("| {request} | {} | {:.1} | {:.1} |", times.len(), at(50), at(99));
}

pub fn stemma(command: &str, data: &Path) -> Command {
    let mut stemma = Command::new(std::env::var_os("STEMMA").unwrap_or_else(|| env!("CARGO_BIN_EXE_stemma").into()));
    stemma.arg(command).arg("--data").arg(data).stdout(Stdio::null());
    stemma
}

#[allow(dead_code, reason = "the benchmark of search only reads")]
pub fn librarians_token(data: &Path) -> Result<String> {
    let mut command = stemma("token", data);
    let made = command.args(["create", "--role", "librarian", "--name", "bench"]).stdout(Stdio::piped()).output()?;
    Ok(String::from_utf8(made.stdout)?.trim().into())
}

#[allow(dead_code, reason = "the benchmark of search only reads")]
pub fn mutate(server: &Server, name: &str, input: Value, fields: &str) -> Result<(Value, Duration)> {
    let kind = format!("{}{}Input", name[..1].to_uppercase(), &name[1..]);
    let query = format!("mutation($input: {kind}!) {{ {name}(input: $input) {{ {fields} errors {{ message }} }} }}");
    let (payload, time) = server.post(&query, json!({ "input": input }))?;
    if payload["errors"] == json!([]) {
        Ok((payload, time))
    } else {
        Err(format!("{name} was refused: {payload}").into())
    }
}

pub struct Server {
    pub process: Child,
    pub url: String,
    http: ureq::Agent,
    pub token: Option<String>,
}

impl Server {
    /// Starts a server, and waits until it has no more loading to do.
    pub fn start(data: &Path, token: Option<String>) -> Result<Self> {
        let server = Self::start_until_ready(data, token)?;
        server.wait_for_whole_graph()?;
        Ok(server)
    }

    pub fn start_until_ready(data: &Path, token: Option<String>) -> Result<Self> {
        let address = TcpListener::bind("127.0.0.1:0")?.local_addr()?.to_string();
        let process = stemma("serve", data).args(["--listen", &address]).stderr(Stdio::null()).spawn()?;
        let http = ureq::Agent::config_builder().proxy(None).build().into();
        let mut server = Self { process, url: format!("http://{address}"), http, token };
        while server.http.get(format!("{}/ready", server.url)).call().is_err() {
            if let Some(status) = server.process.try_wait()? {
                return Err(format!("the server stopped: {status}").into());
            }
            std::thread::sleep(Duration::from_millis(100));
        }
        Ok(server)
    }

    /// Waits until the server has loaded the graph that SPARQL reads.
    pub fn wait_for_whole_graph(&self) -> Result<()> {
        let metrics = format!("{}/metrics", self.url);
        while !self.http.get(&metrics).call()?.body_mut().read_to_string()?.contains("sparql_changes_behind 0\n") {
            std::thread::sleep(Duration::from_millis(100));
        }
        Ok(())
    }

    /// Posts a query, and returns its only root field and the time until the last byte of the response.
    pub fn post(&self, query: &str, variables: Value) -> Result<(Value, Duration)> {
        let request = json!({ "query": query, "variables": variables }).to_string();
        let start = Instant::now();
        let post = self.http.post(format!("{}/graphql", self.url)).content_type("application/json");
        let post = self.token.iter().fold(post, |post, token| post.header("authorization", format!("Bearer {token}")));
        let answer = post.send(request)?.body_mut().read_to_vec()?;
        let time = start.elapsed();
        let mut answer: Value = serde_json::from_slice(&answer)?;
        if let Some(errors) = answer.get("errors") {
            return Err(format!("{variables} failed: {errors}").into());
        }
        let field = answer["data"].as_object_mut().and_then(|fields| fields.values_mut().next());
        Ok((field.ok_or("an answer has no data")?.take(), time))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // The error is ignored because the server may have exited already.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
