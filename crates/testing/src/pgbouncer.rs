//! A real PgBouncer on loopback.

use std::net::TcpStream;
use std::process::Child;

use crate::eventually;
use crate::postgres::{free_port, spawn_script};

/// The arguments are the pool mode, the port and PostgreSQL's port. It ends when its input closes.
///
/// With `server_round_robin`, a client's next transaction nearly always runs on another connection.
const SCRIPT: &str = r#"
folder=$(mktemp -d)
cat > "$folder/pgbouncer.ini" <<END
[databases]
* = host=127.0.0.1 port=$2 user=postgres
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = $1
unix_socket_dir =
auth_type = any
pool_mode = $0
default_pool_size = 50
server_round_robin = 1
END
PATH=$PATH:/usr/sbin
command -v pgbouncer || exit
pgbouncer "$folder/pgbouncer.ini" &
read -r _
kill $!
rm -rf "$folder"
"#;

pub struct PgBouncer {
    pub port: u16,
    shell: Child,
}

impl PgBouncer {
    /// Starts a pooler for every database on a port. The mode is `session` or `transaction`.
    pub fn start(pool_mode: &str, postgres_port: u16) -> Self {
        let port = free_port();
        let shell = spawn_script(SCRIPT, &[pool_mode, &port.to_string(), &postgres_port.to_string()]);
        let mut pooler = Self { port, shell };
        eventually(|| {
            assert!(pooler.shell.try_wait().unwrap().is_none(), "PgBouncer did not start: `make test` installs it");
            TcpStream::connect(("127.0.0.1", port)).is_ok()
        });
        pooler
    }
}
