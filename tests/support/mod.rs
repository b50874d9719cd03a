//! A library in a temporary folder, its commands and its server.

mod server;
pub mod town;
mod user;

use std::cell::Cell;
use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::PathBuf;
use std::process::{Command, Output};

use sea_orm::ConnectionTrait;
use serde_json::Value;
pub use server::Server;
use stemma_cataloging::compression::{compress_document, decompress_document};
use stemma_testing::postgres;
pub use stemma_testing::postgres::Cluster;
pub use stemma_testing::{Marc, book, eventually};
use tempfile::TempDir;
pub use user::User;

/// Makes each function two tests: one on SQLite and one on PostgreSQL.
macro_rules! on_both_databases {
    ($(fn $name:ident($library:ident) $body:block)*) => {$(
        mod $name {
            use super::*;

            fn run($library: $crate::support::Library) $body

            #[test]
            fn sqlite() {
                run($crate::support::Library::new());
            }

            #[test]
            fn postgres() {
                run($crate::support::Library::on_postgres());
            }
        }
    )*};
}

pub struct Library {
    folder: TempDir,
    pub database_url: Option<String>,
    files: Cell<usize>,
    is_capped: bool,
}

pub struct Ran {
    pub status: i32,
    pub out: String,
    pub messages: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let [out, messages] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { status: output.status.code().unwrap_or_else(|| panic!("killed: {messages}")), out, messages }
    }
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        command.output().unwrap().into()
    }

    /// Returns an import's nonzero counts, such as `2 created, 1 skipped`.
    pub fn counts(&self) -> String {
        let report: Value = serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("no report: {}", self.messages));
        let counts =
            ["created", "updated", "unchanged", "skipped", "rejected"].map(|it| (report[it].as_u64().unwrap(), it));
        assert_eq!(report["read"], counts.iter().map(|(count, _)| count).sum::<u64>());
        let named = counts.iter().filter(|(count, _)| *count > 0).map(|(count, name)| format!("{count} {name}"));
        named.collect::<Vec<_>>().join(", ")
    }
}

impl Library {
    pub fn new() -> Self {
        Self { folder: TempDir::new().unwrap(), database_url: None, files: Cell::new(0), is_capped: false }
    }

    /// Creates a library whose processes, on Linux, are each limited to 1 GiB of memory and five minutes of CPU time.
    /// Each starts with the limit of 1,024 open files that systemd gives a service.
    pub fn capped() -> Self {
        Self { is_capped: cfg!(target_os = "linux"), ..Self::new() }
    }

    pub fn on_postgres() -> Self {
        Self { database_url: Some(postgres::new_database()), ..Self::new() }
    }

    pub fn data(&self) -> PathBuf {
        self.folder.path().join("data")
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.folder.path().join(name);
        std::fs::write(&path, content).unwrap();
        path
    }

    pub fn command(&self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Command {
        let caps =
            if self.is_capped { &["prlimit", "--data=1073741824", "--cpu=300", "--nofile=1024:"][..] } else { &[] };
        let binary = std::env::var("STEMMA").unwrap_or_else(|_| env!("CARGO_BIN_EXE_stemma").into());
        let program = [caps, &[binary.as_str()]].concat();
        let mut command = Command::new(program[0]);
        command.args(&program[1..]);
        command.env_clear().current_dir(self.folder.path()).args(arguments).arg("--data").arg(self.data());
        command.args(self.database_url.iter().flat_map(|url| ["--database-url", url]));
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Ran {
        Ran::of(&mut self.command(arguments))
    }

    /// Returns the command that imports some text or bytes as a file.
    pub fn importing(&self, source: &str, content: impl AsRef<[u8]>) -> Command {
        self.files.set(self.files.get() + 1);
        let name = format!("file{}", self.files.get());
        self.write(&name, content);
        self.command(["import", "--json", "--source", source, &name])
    }

    pub fn import(&self, content: impl AsRef<[u8]>) -> Ran {
        Ran::of(&mut self.importing("test", content))
    }

    /// Imports records, and returns the counts.
    pub fn load(&self, records: &[Marc]) -> String {
        self.import(Marc::file(records)).counts()
    }

    pub fn serve(&self) -> Server {
        self.serve_with(&[])
    }

    pub fn serve_with(&self, flags: &[&str]) -> Server {
        Server::start(self.command([&["serve", "--listen", "127.0.0.1:0", "--log-format", "json"], flags].concat()))
    }

    /// Changes the database directly, bypassing Stemma. The statement must affect a row.
    pub fn tamper(&self, statement: &str) {
        assert!(self.in_database(async |sql| sql.execute_unprepared(statement).await.unwrap().rows_affected()) > 0);
    }

    /// Returns the JSON of each entity, by its stored id.
    pub fn documents(&self) -> BTreeMap<i64, String> {
        let rows = self.in_database(async |sql| {
            let statement =
                sea_orm::Statement::from_string(sql.get_database_backend(), "SELECT id, document FROM entity");
            let rows = sql.query_all_raw(statement).await.unwrap();
            rows.iter().map(|row| row.try_get_many_by_index().unwrap()).collect::<Vec<(i64, Vec<u8>)>>()
        });
        let read = |(id, stored): (i64, Vec<u8>)| (id, decompress_document(id.try_into().unwrap(), &stored).unwrap());
        rows.into_iter().map(read).collect()
    }

    /// Returns the stored ids of the entities whose JSON has some text, as an SQL list.
    pub fn ids_of_documents_with(&self, text: &str) -> String {
        let found = self.documents().into_iter().filter(|(_, json)| json.contains(text));
        format!("({})", found.map(|(id, _)| id.to_string()).collect::<Vec<_>>().join(", "))
    }

    /// Changes the JSON of entities behind the product's back.
    pub fn tamper_with_documents(&self, change: impl Fn(&str) -> String) {
        let documents = self.documents();
        self.in_database(async |sql| {
            for (&id, json) in &documents {
                let changed: Value = serde_json::from_str(&change(json)).unwrap();
                let stored = compress_document(id.try_into().unwrap(), &changed).unwrap();
                let update = format!("UPDATE entity SET document = $1 WHERE id = {id}");
                let statement =
                    sea_orm::Statement::from_sql_and_values(sql.get_database_backend(), update, [stored.into()]);
                sql.execute_raw(statement).await.unwrap();
            }
        });
    }

    /// Returns the number that an SQL statement selects.
    pub fn count(&self, statement: &str) -> i64 {
        self.in_database(async |sql| {
            let statement = sea_orm::Statement::from_string(sql.get_database_backend(), statement);
            sql.query_one_raw(statement).await.unwrap().unwrap().try_get_by_index(0).unwrap()
        })
    }

    fn in_database<T>(&self, work: impl AsyncFnOnce(&sea_orm::DatabaseConnection) -> T) -> T {
        let url = self.database_url.clone().unwrap_or(format!("sqlite://{}/stemma.sqlite", self.data().display()));
        tokio::runtime::Runtime::new().unwrap().block_on(async {
            let database = sea_orm::Database::connect(url).await.unwrap();
            let done = work(&database).await;
            database.close().await.unwrap();
            done
        })
    }

    #[track_caller]
    pub fn assert_sound(&self) {
        let check = self.run(&["check"]);
        assert_eq!(check.status, 0, "{}{}", check.messages, check.out);
    }
}

/// Returns the values at a path such as `work.cites.nodes.title` as text, flattening any lists on the way.
pub fn at(value: &Value, path: &str) -> Vec<String> {
    match (value, path.split_once('.').unwrap_or((path, ""))) {
        (Value::Array(items), _) => items.iter().flat_map(|item| at(item, path)).collect(),
        (Value::Null, _) => vec!["null".into()],
        (Value::String(text), ("", _)) => vec![text.clone()],
        (_, ("", _)) => vec![value.to_string()],
        (_, (name, rest)) => at(value.get(name).unwrap_or_else(|| panic!("no {name} in {value}")), rest),
    }
}
