//! Tests `sslmode` and `sslrootcert`. psql is tried with each URL too, and must agree.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use sea_orm::{DbBackend, Statement};
use stemma_db::Load;
use stemma_testing::block_on;
use stemma_testing::postgres::{Cluster, psql_connects};
use tempfile::TempDir;

use crate::open;

/// Makes two authorities and the certificates that the cases name. `own` is made as PostgreSQL's manual says.
const MAKE_CERTIFICATES: &str = r#"
set -e
new="openssl req -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256"
for name in ca stranger; do $new -x509 -subj /CN=authority -keyout $name.key -out $name.crt; done
$new -x509 -subj /CN=localhost -keyout own.key -out own.crt
issue() {
  name=$1 subject=$2; shift 2
  $new -subj /CN=$subject -keyout $name.key | openssl x509 -req -CA ca.crt -CAkey ca.key -out $name.crt "$@"
}
echo subjectAltName=DNS:localhost > localhost.ext
echo subjectAltName=DNS:other.example > other.ext
issue modern other.example -extfile localhost.ext
issue misnamed localhost -extfile other.ext
issue bare localhost
issue expired localhost -days -1
issue client reader
chmod 600 client.key
"#;

#[derive(Debug, PartialEq)]
enum Outcome {
    Refused,
    Plain,
    Encrypted,
}

use Outcome::{Encrypted, Plain, Refused};

struct Server {
    cluster: Cluster,
    files: TempDir,
}

impl Server {
    fn start() -> Self {
        let files = TempDir::new().unwrap();
        let made = Command::new("sh").args(["-c", MAKE_CERTIFICATES]).current_dir(&files).output().unwrap();
        assert!(made.status.success(), "{}", String::from_utf8_lossy(&made.stderr));
        Self { cluster: Cluster::start(), files }
    }

    fn present(&self, name: &str, more_settings: &str) {
        let read = |file: String| std::fs::read(self.files.path().join(file)).unwrap();
        self.cluster.configure(&[
            ("server.crt", &read(format!("{name}.crt"))),
            ("server.key", &read(format!("{name}.key"))),
            ("root.crt", &read("ca.crt".into())),
            ("postgresql.auto.conf", format!("ssl = on\nssl_ca_file = 'root.crt'\n{more_settings}").as_bytes()),
        ]);
    }

    /// Sets how the user `reader` may connect, as a line of `pg_hba.conf` does.
    fn admit(&self, kind: &str, method: &str) {
        let rules = format!("host all postgres all trust\n{kind} all reader all {method}\n");
        self.cluster.configure(&[("pg_hba.conf", rules.as_bytes())]);
    }

    /// Tries each query string, in which `$` stands for the folder of certificates.
    #[track_caller]
    fn expect(&self, cases: &[(&str, Outcome)]) {
        let folder: &Path = self.files.path();
        for (query, wanted) in cases {
            // The first two parameters keep the files of whoever runs the test out of it.
            let parameters =
                format!("sslrootcert=$/none&sslcert=$/none&{query}").replace('$', folder.to_str().unwrap());
            let url =
                format!("postgres://reader@localhost:{}/postgres?hostaddr=127.0.0.1&{parameters}", self.cluster.port);
            let (outcome, cause) = block_on(async {
                let database = match open(&url, Duration::from_secs(60)).await {
                    Ok(database) => database,
                    Err(cause) => return (Refused, cause.to_string()),
                };
                let query = "SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()";
                let is_encrypted =
                    Statement::from_string(DbBackend::Postgres, query).load_value(database.reader()).await;
                (if is_encrypted.unwrap() == Some(true) { Encrypted } else { Plain }, String::new())
            });
            assert_eq!(&outcome, wanted, "{query}: {cause}");
            assert_eq!(psql_connects(&url, folder), outcome != Refused, "psql disagrees about {query}");
        }
    }
}

#[test]
fn sslmode_and_sslrootcert_mean_what_they_mean_to_psql() {
    let server = Server::start();
    server.cluster.sql("CREATE ROLE reader SUPERUSER LOGIN PASSWORD 'secret'");
    server.expect(&[("sslmode=prefer", Plain), ("sslmode=require", Refused), ("sslmode=required", Refused)]);

    server.present("modern", "");
    server.expect(&[
        ("sslmode=disable", Plain),
        ("sslmode=allow", Plain),
        ("application_name=default", Encrypted),
        ("sslmode=prefer&sslrootcert=$/stranger.crt", Plain),
        ("sslmode=require", Encrypted),
        ("sslmode=require&sslrootcert=$/ca.crt", Encrypted),
        ("sslmode=require&sslrootcert=$/stranger.crt", Refused),
        ("sslmode=verify-ca", Refused),
        ("sslmode=verify-ca&sslrootcert=$/stranger.crt", Refused),
        ("sslmode=verify-ca&sslrootcert=$/ca.key", Refused),
        ("sslmode=verify-ca&sslrootcert=$/modern.crt", Refused),
        ("sslmode=verify-ca&sslrootcert=system", Refused),
        ("sslmode=verify-full&sslrootcert=system", Refused),
        ("sslmode=verify-full&sslrootcert=$/ca.crt", Encrypted),
        ("sslmode=verify-full&sslrootcert=$/ca.crt&host=127.0.0.1", Refused),
    ]);
    server.admit("hostssl", "scram-sha-256");
    server.expect(&[("sslmode=allow&password=secret", Encrypted), ("password=wrong", Refused)]);
    server.admit("hostnossl", "trust");
    server.expect(&[("sslmode=prefer", Plain), ("sslmode=require", Refused)]);
    server.admit("hostssl", "cert");
    server.expect(&[("sslcert=$/client.crt&sslkey=$/client.key", Encrypted), ("sslmode=require", Refused)]);
    server.admit("host", "trust");

    server.present("misnamed", "");
    server.expect(&[
        ("sslmode=verify-ca&sslrootcert=$/ca.crt", Encrypted),
        ("sslmode=verify-full&sslrootcert=$/ca.crt", Refused),
    ]);
    server.present("bare", "ssl_max_protocol_version = 'TLSv1.2'");
    server.expect(&[
        ("sslmode=verify-full&sslrootcert=$/ca.crt", Encrypted),
        ("sslmode=verify-full&sslrootcert=$/stranger.crt", Refused),
    ]);
    server.present("expired", "");
    server.expect(&[("sslmode=require", Encrypted), ("sslmode=verify-ca&sslrootcert=$/ca.crt", Refused)]);
    server.present("own", "");
    server.expect(&[
        ("sslmode=verify-full&sslrootcert=$/own.crt", Encrypted),
        ("sslmode=verify-full&sslrootcert=$/ca.crt", Refused),
    ]);
}
