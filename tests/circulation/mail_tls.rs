//! Mail over TLS, with a certificate from an authority that only the system trusts.

use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::{Child, Command};

use super::*;
use crate::support::Server;

/// aiosmtpd, which takes mail only after `STARTTLS`.
struct Relay(Child);

impl Drop for Relay {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn openssl(folder: &Path, arguments: &str) {
    let new_key = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2";
    let output =
        Command::new("openssl").current_dir(folder).args(new_key.split(' ').chain(arguments.split(' '))).output();
    assert!(output.as_ref().unwrap().status.success(), "{output:?}");
}

#[test]
fn mail_is_encrypted_where_that_is_offered_and_trusts_the_systems_certificates() {
    let folder = tempfile::tempdir().unwrap();
    openssl(folder.path(), "-subj /CN=Authority -keyout ca.key -out ca.pem");
    openssl(
        folder.path(),
        "-subj /CN=Relay -keyout relay.key -out relay.pem -CA ca.pem -CAkey ca.key \
         -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE",
    );
    let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string();
    let mut relay = Command::new(Path::new(env!("CARGO_TARGET_TMPDIR")).join("../python/bin/python"));
    relay.args(
        "-m aiosmtpd --nosetuid --tlscert relay.pem --tlskey relay.key --class aiosmtpd.handlers.Sink".split(' '),
    );
    let _relay = Relay(relay.args(["--listen", &address]).current_dir(folder.path()).spawn().unwrap());
    eventually(|| TcpStream::connect(&address).is_ok());

    let mut town = Town::open(Library::new());
    let patron = town.patron_with("a", json!({ "email": "a@example.org" }));
    let mut outcome = |option: &str, authorities: Option<&str>| {
        town.server.terminate();
        let mut serve = town.library.command("serve --listen 127.0.0.1:0 --log-format json".split(' '));
        serve.args(["--mail-from", "desk@example.org", "--smtp-url", &format!("smtp://{address}{option}")]);
        serve.envs(authorities.map(|file| ("SSL_CERT_FILE", folder.path().join(file))));
        town.server = Server::start(serve);
        town.does("mailResend", json!({}), "");
        town.does("reminderSend", json!({ "patronId": patron, "message": "Please call." }), "");
        let problems = || town.read("mailProblems", "nodes.problem");
        eventually(|| !problems().is_empty() || !town.of_patron("a", "notices.nodes.delivery").contains("QUEUED"));
        problems()
    };
    assert_eq!(outcome("", None), "");
    assert!(outcome("?tls=required", None).contains("certificate"));
    assert_eq!(outcome("?tls=required", Some("ca.pem")), "");
}
