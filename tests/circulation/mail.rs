//! Notices, and their way through a real SMTP server.

use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};

use super::*;

/// aiosmtpd, which keeps what it gets in a Maildir.
pub struct PostOffice {
    address: String,
    folder: tempfile::TempDir,
    process: Option<Child>,
}

impl PostOffice {
    pub fn closed() -> Self {
        let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string();
        Self { address, folder: tempfile::tempdir().unwrap(), process: None }
    }

    pub fn opened(mut self) -> Self {
        let mut command = Command::new(Path::new(env!("CARGO_TARGET_TMPDIR")).join("../python/bin/python"));
        command.args([
            "-m",
            "aiosmtpd",
            "--nosetuid",
            "--listen",
            &self.address,
            "--class",
            "aiosmtpd.handlers.Mailbox",
        ]);
        self.process =
            Some(command.arg(self.maildir()).spawn().expect("`scripts/install-tools test` installs aiosmtpd"));
        eventually(|| TcpStream::connect(&self.address).is_ok());
        self
    }

    pub fn serving(&self, library: Library) -> Town {
        Town::open_with(
            library,
            &["--smtp-url", &format!("smtp://{}", self.address), "--mail-from", "Desk <desk@example.org>"],
        )
    }

    fn maildir(&self) -> PathBuf {
        self.folder.path().join("mail")
    }

    /// With the soft line breaks of quoted-printable taken out.
    pub fn letters(&self) -> Vec<String> {
        let files = std::fs::read_dir(self.maildir().join("new")).unwrap();
        files
            .map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap().replace('\r', "").replace("=\n", ""))
            .collect()
    }
}

impl Drop for PostOffice {
    fn drop(&mut self) {
        if let Some(process) = &mut self.process {
            let _ = process.kill();
            let _ = process.wait();
        }
    }
}

on_both_databases! {
    fn each_notice_is_written_once_however_long_no_server_ran(library) {
        let town = Town::open(library);
        let [patron, other] = town.patrons(["a", "b"]);
        town.copies("walden", ["w1", "w2"]);
        town.lend("w1", "a");
        let town = town.on("2030-03-07T15:00:00Z");
        assert_eq!(town.of_patron("a", "notices.totalCount"), "0");
        let town = town.on("2030-03-08T15:00:00Z");
        assert_eq!(town.of_patron("a", "notices.nodes.body"), "\"Walden\" is due on Friday 15 March 2030.");
        town.lend("w2", "b");
        let town = town.on("2030-05-01T15:00:00Z").on("2030-05-02T15:00:00Z");
        assert_eq!(["a", "b"].map(|card| town.of_patron(card, "notices.nodes.kind")), ["OVERDUE DUE_SOON", "OVERDUE"]);

        town.scan("w2", &town.north);
        assert_eq!(town.does("overdueRemindersSend", json!({}), "count mailedCount"), "1 0");
        assert_eq!(town.tries("reminderSend", json!({ "patronId": other })), "INVALID");
        let notice = town.does("reminderSend", json!({ "patronId": patron, "message": "Please." }), "notice.id");
        assert_eq!(["b", "a"].map(|card| town.reader(card).attempt("noticeMarkRead", json!({ "noticeId": notice }))), ["FORBIDDEN", "ok"]);
        assert_eq!(town.of_patron("a", "notices(unreadOnly: true).nodes.kind"), "REMINDER OVERDUE DUE_SOON");
        assert_eq!(town.tries("passwordResetRequest", json!({ "cardNumberOrEmail": "a" })), "MAIL_UNAVAILABLE");
    }

    fn mail_waits_through_an_outage_and_a_restart_and_is_sent_once(library) {
        let office = PostOffice::closed();
        let town = office.serving(library);
        let parent = town.patron_with("a", json!({ "email": "a@example.org" }));
        let child = town.patron_with("b", json!({ "birthDate": "2020-01-01", "guardianIds": [parent] }));
        town.does("reminderSend", json!({ "patronId": child, "message": "One\n.\nBcc: x@example.org" }), "");
        eventually(|| town.server.log().iter().any(|line| line["message"].to_string().contains("was not sent")));
        assert_eq!(town.of_patron("b", "notices.nodes.delivery"), "QUEUED");

        let office = office.opened();
        let town = town.on("2030-03-01T15:10:00Z");
        eventually(|| town.of_patron("b", "notices.nodes.delivery") == "SENT");
        town.on("2030-03-02T15:10:00Z").does("jobsRun", json!({ "sendMail": true }), "");
        let [letter] = &office.letters()[..] else { panic!("{:?}", office.letters()) };
        assert!(letter.contains("X-RcptTo: a@example.org\n") && letter.contains("Dear Patron b,\n\nOne\n.\nBcc: x@example.org"), "{letter}");
    }

    fn a_password_is_reset_by_a_code_that_works_once(library) {
        let office = PostOffice::closed().opened();
        let town = office.serving(library);
        town.patron_with("a", json!({ "email": "a@example.org" }));
        let (stranger, before) = (town.server.stranger(), town.reader("a"));
        for given in ["nobody", "A@example.org", "a"] {
            assert_eq!(stranger.attempt("passwordResetRequest", json!({ "cardNumberOrEmail": given })), "ok");
        }
        eventually(|| town.library.count("SELECT COUNT(*) FROM mail") == 0);
        let [letter] = &office.letters()[..] else { panic!("{:?}", office.letters()) };
        let code = letter.split("minutes:\n\n").nth(1).unwrap().lines().next().unwrap();
        let tries = [("wrong", PASSWORD), (code, "short"), (code, PASSWORD), (code, PASSWORD)];
        let outcomes = tries.map(|(code, password)| stranger.attempt("passwordReset", json!({ "code": code, "password": password })));
        assert_eq!(outcomes, ["NOT_FOUND", "INVALID", "ok", "NOT_FOUND"]);
        assert_eq!(stranger.attempt("sessionCreate", json!({ "username": "a", "password": PASSWORD })), "ok");
        assert_eq!(before.verdict("{ viewer { id } }"), "UNAUTHENTICATED");
    }

    fn the_mail_that_a_hold_is_ready_is_not_sent_once_it_is_not(library) {
        let office = PostOffice::closed();
        let town = office.serving(library);
        town.patron_with("a", json!({ "email": "a@example.org" }));
        let [copy] = town.copies("walden", ["w1"]);
        town.hold(&town.work("walden"), "a");
        town.scan("w1", &town.north);
        let unsent = || town.library.count("SELECT COUNT(*) FROM mail WHERE subject = 'Your hold is ready'");
        assert_eq!(unsent(), 1);
        town.does("itemMark", json!({ "itemId": copy, "mark": "DAMAGED" }), "");
        assert_eq!(unsent(), 0);
    }

    fn one_address_cannot_ask_for_resets_without_end(library) {
        let office = PostOffice::closed();
        let town = office.serving(library);
        let asks = || town.server.stranger().attempt("passwordResetRequest", json!({ "cardNumberOrEmail": "nobody" }));
        assert_eq!(asks(), "ok");
        assert!((0..200).any(|_| asks() == "TOO_MANY_ATTEMPTS"));
    }
}

#[test]
fn two_servers_that_run_the_jobs_charge_and_write_once() {
    let office = PostOffice::closed().opened();
    let town = office.serving(Library::on_postgres());
    let cards: Vec<String> = (0..30).map(|it| format!("p{it}")).collect();
    for card in &cards {
        town.patron_with(card, json!({ "email": format!("{card}@example.org") }));
        let barcode = format!("copy-{card}");
        town.copies("walden", [barcode.as_str()]);
        town.lend(&barcode, card);
    }
    let mut twin = Library::new();
    twin.database_url.clone_from(&town.library.database_url);
    let (time, url) = ("2030-03-18T15:00:00Z", format!("smtp://{}", office.address));
    let (town, _second) = std::thread::scope(|scope| {
        let second = scope.spawn(move || {
            (twin.serve_with(&["--clock", time, "--smtp-url", &url, "--mail-from", "desk@example.org"]), twin)
        });
        (town.on(time), second.join().unwrap())
    });

    assert_eq!(
        ["notice", "ledger_entry"].map(|table| town.library.count(&format!("SELECT COUNT(*) FROM {table}"))),
        [30; 2]
    );
    assert_eq!(town.read("reports", "fines.rows.nodes.cells"), "Late return 22.50 0.00 0.00 0.00 22.50");
    eventually(|| town.library.count("SELECT COUNT(*) FROM mail") == 0);
    assert_eq!(office.letters().len(), cards.len());
}
