//! A real IPP printer on loopback, and files to send to it.

use std::io::{BufRead, BufReader};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};

use super::*;

pub const MODEL: &[u8] = b"solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\nendsolid a\n";

/// An `ippeveprinter` process with its own D-Bus daemon. It keeps the files that it receives.
pub struct Printer {
    pub address: String,
    spool: tempfile::TempDir,
    processes: [Child; 2],
}

impl Printer {
    /// Starts the printer. `script` is the shell command that simulates printing.
    pub fn running(script: &str) -> Self {
        const MISSING: &str = "`scripts/install-tools test` installs it";
        let mut bus = Command::new("dbus-daemon")
            .args(["--session", "--nofork", "--print-address"])
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .expect(MISSING);
        let bus_address = BufReader::new(bus.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let (spool, port) =
            (tempfile::tempdir().unwrap(), TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port());
        let head = spool.path().join("head");
        // A shell writes the script, since a file that this process had open could not run while another test forks.
        let written = Command::new("sh")
            .args(["-c", r#"printf '#!/bin/sh\n%s\n' "$1" > "$0" && chmod +x "$0""#])
            .arg(&head)
            .arg(script)
            .status();
        assert!(written.unwrap().success());
        let mut printer = Command::new("ippeveprinter");
        printer
            .env("PATH", format!("{}:/usr/sbin", std::env::var("PATH").unwrap()))
            .env("DBUS_SYSTEM_BUS_ADDRESS", bus_address);
        printer.args([
            "-r",
            "off",
            "-n",
            "localhost",
            "-p",
            &port.to_string(),
            "-k",
            "-2",
            "-s",
            "10,10",
            "-f",
            "application/pdf",
            "-c",
        ]);
        printer.arg(head).arg("-d").arg(spool.path()).arg("Test").stdout(Stdio::null()).stderr(Stdio::null());
        let processes = [printer.spawn().expect(MISSING), bus];
        let started = Self { address: format!("ipp://localhost:{port}/ipp/print"), spool, processes };
        eventually(|| TcpStream::connect(("localhost", port)).is_ok());
        started
    }

    /// Returns the content of each spooled file whose name ends with `ending`.
    pub fn kept(&self, ending: &str) -> Vec<Vec<u8>> {
        let mut paths: Vec<_> = std::fs::read_dir(self.spool.path()).unwrap().map(|it| it.unwrap().path()).collect();
        paths.sort();
        paths.iter().filter(|it| it.to_string_lossy().ends_with(ending)).map(|it| std::fs::read(it).unwrap()).collect()
    }

    pub fn switch_off(&mut self) {
        for process in &mut self.processes {
            let _ = process.kill();
            let _ = process.wait();
        }
    }
}

impl Drop for Printer {
    fn drop(&mut self) {
        self.switch_off();
    }
}

/// Returns a PDF of blank pages, with a cross-reference table.
pub fn pdf(pages: usize) -> Vec<u8> {
    let kids: String = (0..pages).map(|page| format!("{} 0 R ", page + 3)).collect();
    let mut objects =
        vec!["<</Type /Catalog /Pages 2 0 R>>".into(), format!("<</Type /Pages /Kids [{kids}] /Count {pages}>>")];
    objects.resize(pages + 2, "<</Type /Page /Parent 2 0 R /MediaBox [0 0 595 842]>>".into());
    let (mut file, mut table) = (String::from("%PDF-1.4\n"), format!("xref\n0 {}\n0000000000 65535 f \n", pages + 3));
    for (place, object) in objects.iter().enumerate() {
        table += &format!("{:010} 00000 n \n", file.len());
        file += &format!("{} 0 obj\n{object}\nendobj\n", place + 1);
    }
    format!("{file}{table}trailer\n<</Size {} /Root 1 0 R>>\nstartxref\n{}\n%%EOF\n", pages + 3, file.len()).into()
}

impl Town {
    /// Sends `POST /uploads`, and returns the status and the response body.
    pub fn upload(&self, token: &str, parameters: &str, bytes: &[u8]) -> (u16, Value) {
        let client: ureq::Agent = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build().into();
        let request = client.post(format!("{}/uploads?{parameters}", self.server.url));
        let mut reply = request.header("authorization", format!("Bearer {token}")).send(bytes).unwrap();
        (reply.status().as_u16(), serde_json::from_str(&reply.body_mut().read_to_string().unwrap()).unwrap())
    }

    /// Uploads and submits a file as staff on behalf of a card, and returns the print job.
    #[track_caller]
    pub fn submit(&self, card: &str, bytes: &[u8], input: Value) -> String {
        let (_, upload) = self.upload(&self.library.token("clerk", "desk"), &format!("name=essay&card={card}"), bytes);
        self.does("printJobSubmit", merged(input, json!({ "uploadId": one(&upload, "id") })), "printJob.id")
    }

    #[track_caller]
    pub fn of_job(&self, job: &str, path: &str) -> String {
        self.read(&by_id("printJob", job), path)
    }
}
