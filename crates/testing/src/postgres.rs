//! A real PostgreSQL on loopback.

use std::io::Write;
use std::net::TcpListener;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::eventually;

/// Each line of input stops the server or starts it again. It clears up when its input closes, which it does however
/// the tests end.
const SCRIPT: &str = r#"
folder=$(mktemp -d)
"$0initdb" --no-sync -A trust -U postgres -E UTF8 --locale=C -D "$folder" || exit
while
  "$0pg_ctl" -D "$folder" -m fast stop ||
    "$0pg_ctl" -D "$folder" -l "$folder/log" -o "-p $1 -k $folder -h 127.0.0.1 -F -N 400" start
  read -r _
do :; done
"$0pg_ctl" -D "$folder" -m immediate stop
rm -rf "$folder"
"#;

pub struct Cluster {
    port: u16,
    shell: Child,
    databases: AtomicUsize,
}

impl Cluster {
    pub fn start() -> Self {
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let mut command = Command::new("sh");
        command.args(["-c", SCRIPT, &tools(), &port.to_string()]).current_dir("/").env_remove("TMPDIR");
        // PostgreSQL refuses to run as root.
        if id(&["-u"]) == 0 {
            command.uid(id(&["-u", "postgres"])).gid(id(&["-g", "postgres"]));
        }
        command.process_group(0).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        let mut cluster = Self { port, shell: command.spawn().unwrap(), databases: AtomicUsize::new(0) };
        eventually(|| {
            let has_ended = cluster.shell.try_wait().unwrap().is_some();
            assert!(!has_ended, "PostgreSQL did not start: `make test` installs it");
            cluster.is_ready()
        });
        cluster
    }

    /// The URL of a new, empty database.
    pub fn new_database(&self) -> String {
        self.create_from("template1")
    }

    fn create_from(&self, template: &str) -> String {
        let name = format!("library{}", self.databases.fetch_add(1, Ordering::Relaxed));
        assert!(client("createdb", self.port).args(["--template", template, &name]).status().unwrap().success());
        format!("postgres://postgres@127.0.0.1:{}/{name}", self.port)
    }

    pub fn stop_or_start(&self) {
        let was_ready = self.is_ready();
        writeln!(self.shell.stdin.as_ref().unwrap()).unwrap();
        eventually(|| self.is_ready() != was_ready);
    }

    fn is_ready(&self) -> bool {
        client("pg_isready", self.port).output().is_ok_and(|output| output.status.success())
    }
}

/// The cluster that the tests of one process share.
static SHARED: LazyLock<Cluster> = LazyLock::new(Cluster::start);

/// Returns the URL of a new, empty database in the shared cluster.
pub fn new_database() -> String {
    SHARED.new_database()
}

/// Copies a database of the shared cluster, and returns the copy's URL. Nothing may be connected to the original.
pub fn copy_database(url: &str) -> String {
    let (_, name) = url.rsplit_once('/').unwrap();
    SHARED.create_from(name)
}

/// Debian keeps the server's tools off the PATH.
fn tools() -> String {
    let versions = std::fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
    let folders = versions.map(|version| version.path().join("bin")).filter(|folder| folder.join("initdb").exists());
    folders.max().map(|folder: PathBuf| format!("{}/", folder.display())).unwrap_or_default()
}

fn client(name: &str, port: u16) -> Command {
    let mut command = Command::new(tools() + name);
    command.args(["-h", "127.0.0.1", "-U", "postgres", "-p", &port.to_string()]);
    command
}

fn id(arguments: &[&str]) -> u32 {
    String::from_utf8(Command::new("id").args(arguments).output().unwrap().stdout).unwrap().trim().parse().unwrap()
}
