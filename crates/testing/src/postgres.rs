//! A real PostgreSQL on loopback.

use std::io::Write;
use std::net::TcpListener;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::eventually;

/// Each line of input stops the server or starts it again. It clears up when its input closes, which it does however
/// the tests end. The arguments are the folder of the tools, the port, and the primary's port if this is a standby.
const SCRIPT: &str = r#"
folder=$(mktemp -d)
if [ -n "$2" ]; then
  "$0pg_basebackup" --no-sync --write-recovery-conf --checkpoint=fast -h 127.0.0.1 -p "$2" -U postgres -D "$folder"
else
  "$0initdb" --no-sync -A trust -U postgres -E UTF8 --locale=C -D "$folder"
fi || exit
while
  "$0pg_ctl" -D "$folder" -m fast stop ||
    "$0pg_ctl" -D "$folder" -l "$folder/log" -o "-p $1 -k $folder -h 127.0.0.1 -F -N 400" start
  read -r _
do :; done
"$0pg_ctl" -D "$folder" -m immediate stop
rm -rf "$folder"
"#;

pub struct Cluster {
    pub port: u16,
    shell: Child,
    databases: AtomicUsize,
}

impl Cluster {
    pub fn start() -> Self {
        Self::start_with("")
    }

    /// Starts a streaming replica of this cluster.
    pub fn start_standby(&self) -> Self {
        Self::start_with(&self.port.to_string())
    }

    fn start_with(primary_port: &str) -> Self {
        let port = free_port();
        let shell = spawn_script(SCRIPT, &[&tools(), &port.to_string(), primary_port]);
        let mut cluster = Self { port, shell, databases: AtomicUsize::new(0) };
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

    /// Runs SQL in the database `postgres`, and returns what it selects.
    #[track_caller]
    pub fn sql(&self, statement: &str) -> String {
        let output = client("psql", self.port).args(["-X", "-At", "-c", statement]).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap().trim().into()
    }

    /// Replaces files in the data directory, such as `pg_hba.conf`, and waits until the server has read them.
    pub fn configure(&self, files: &[(&str, &[u8])]) {
        let folder = PathBuf::from(self.sql("SHOW data_directory"));
        let owner = folder.metadata().unwrap();
        for (name, content) in files {
            let file = folder.join(name);
            std::fs::write(&file, content).unwrap();
            std::fs::set_permissions(&file, PermissionsExt::from_mode(0o600)).unwrap();
            chown(&file, Some(owner.uid()), Some(owner.gid())).unwrap();
        }
        let loaded_at = self.sql("SELECT pg_conf_load_time() WHERE pg_reload_conf()");
        eventually(|| self.sql("SELECT pg_conf_load_time()") != loaded_at);
    }

    /// Makes a standby stop following its primary, once it has all that the primary has now.
    pub fn fall_behind(&self, primary: &Self) {
        let end = primary.sql("SELECT pg_current_wal_flush_lsn()");
        eventually(|| self.sql(&format!("SELECT pg_last_wal_replay_lsn() >= '{end}'")) == "t");
        self.configure(&[("postgresql.auto.conf", b"")]);
        eventually(|| self.sql("SELECT count(*) FROM pg_stat_wal_receiver") == "0");
    }

    pub fn promote(&self) {
        assert_eq!(self.sql("SELECT pg_promote()"), "t");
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

/// Returns the port of the shared cluster.
pub fn shared_port() -> u16 {
    SHARED.port
}

/// Returns a database's URL with the port of a proxy or a pooler in place of its own.
pub fn through_port(url: &str, port: u16) -> String {
    let (_, name) = url.rsplit_once('/').unwrap();
    format!("postgres://postgres@127.0.0.1:{port}/{name}")
}

/// Whether psql can connect with a URL, given a home folder and no other environment.
pub fn psql_connects(url: &str, home: &Path) -> bool {
    let mut psql = Command::new(tools() + "psql");
    psql.env_clear().env("HOME", home).args(["-X", "-w", "-c", "SELECT 1", url]);
    psql.output().unwrap().status.success()
}

pub(crate) fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

/// Starts a shell script that runs a server, with a pipe for its input.
pub(crate) fn spawn_script(script: &str, arguments: &[&str]) -> Child {
    let mut command = Command::new("sh");
    command.args(["-c", script]).args(arguments).current_dir("/").env_remove("TMPDIR");
    // PostgreSQL and PgBouncer refuse to run as root.
    if id(&["-u"]) == 0 {
        command.uid(id(&["-u", "postgres"])).gid(id(&["-g", "postgres"]));
    }
    command.process_group(0).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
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
