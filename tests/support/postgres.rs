//! One real PostgreSQL on loopback, for the whole run of tests.

use std::net::TcpListener;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::eventually;

/// Stops the server and clears up when its input closes, which it does however the tests end.
const SCRIPT: &str = r#"
folder=$(mktemp -d)
"$0initdb" --no-sync -A trust -U postgres -E UTF8 --locale=C -D "$folder" || exit
"$0pg_ctl" -D "$folder" -l "$folder/log" -o "-p $1 -k $folder -h 127.0.0.1 -F -N 400" start
read -r _
"$0pg_ctl" -D "$folder" -m immediate stop
rm -rf "$folder"
"#;

static CLUSTER: LazyLock<(u16, Child)> = LazyLock::new(|| {
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let mut command = Command::new("sh");
    command.args(["-c", SCRIPT, &tools(), &port.to_string()]).current_dir("/").env_remove("TMPDIR");
    // PostgreSQL refuses to run as root.
    if id(&["-u"]) == 0 {
        command.uid(id(&["-u", "postgres"])).gid(id(&["-g", "postgres"]));
    }
    let mut shell =
        command.process_group(0).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    eventually(|| {
        assert!(shell.try_wait().unwrap().is_none(), "PostgreSQL did not start: `make test` installs it");
        client("pg_isready", port).output().is_ok_and(|output| output.status.success())
    });
    (port, shell)
});

/// The URL of a new, empty database.
pub fn new_database() -> String {
    static MADE: AtomicUsize = AtomicUsize::new(0);
    let (port, name) = (CLUSTER.0, format!("library{}", MADE.fetch_add(1, Ordering::Relaxed)));
    assert!(client("createdb", port).arg(&name).status().unwrap().success());
    format!("postgres://postgres@127.0.0.1:{port}/{name}")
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
