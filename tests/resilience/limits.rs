//! Tests the default size limits, just under and far over, in a process whose memory is smaller than the input.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::Stdio;

use serde_json::json;

use crate::support::{Library, Ran, Server, at, book};

const MIB: usize = 1 << 20;
/// This size is twice the memory limit of a capped process.
const FAR_OVER_MIB: usize = 2_048;

/// Sends an endless body until the server stops reading it, and returns the response.
fn flood(server: &Server, path: &str, headers: &str) -> String {
    let mut stream = TcpStream::connect(server.url.strip_prefix("http://").unwrap()).unwrap();
    write!(stream, "POST {path} HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\n{headers}\r\n\r\n").unwrap();
    let chunk = format!("{MIB:x}\r\n{}\r\n", " ".repeat(MIB));
    assert!((0..FAR_OVER_MIB).any(|_| stream.write_all(chunk.as_bytes()).is_err()), "{path} took it all");
    let mut answer = Vec::new();
    // The connection is reset, since the body was not read to its end.
    let _ = stream.read_to_end(&mut answer);
    String::from_utf8(answer).unwrap()
}

/// Imports a file that consists of `head`, then `mebibytes` MiB of repeated `filler`, then `tail`.
fn import(library: &Library, [head, filler, tail]: [&str; 3], mebibytes: f64) -> Ran {
    let mut command = library.command(["import", "--json", "-"]);
    let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut input, block) = (process.stdin.take().unwrap(), filler.repeat(1_024 / filler.len()));
    let blocks = std::iter::repeat_n(block.as_str(), (mebibytes * 1_024.0) as usize);
    let _ = [head].into_iter().chain(blocks).chain([tail]).try_for_each(|text| input.write_all(text.as_bytes()));
    drop(input);
    Ran::from(process.wait_with_output().unwrap())
}

#[test]
fn bodies() {
    let library = Library::capped();
    let token = library.token("cataloger", "cat");
    let server = library.serve();
    let bearer = format!("Bearer {token}");
    for (path, kind, text, most, setting) in [
        ("/graphql", "application/json", r#"{"query":"{__typename}"}"#, MIB, "max-request-bytes"),
        ("/sparql", "application/sparql-query", "ASK {}", 64 << 10, "max-sparql-bytes"),
    ] {
        let padded = text.to_owned() + &" ".repeat(most - text.len());
        let reply = server.send("POST", path, &[("content-type", kind), ("authorization", &bearer)], &padded);
        assert_eq!(reply.status, 200, "{path}: {}", reply.body);
        let answer = flood(&server, path, &format!("Content-Type: {kind}\r\nAuthorization: {bearer}"));
        assert!(answer.starts_with("HTTP/1.1 413") && answer.contains(setting), "{path}: {answer}");
    }
    let answer = flood(&server, "/imports", &format!("Authorization: {bearer}"));
    assert!(answer.starts_with("HTTP/1.1 413") && answer.contains("max-upload-bytes"), "{answer}");
    let answer = flood(&server, "/uploads", &format!("Authorization: Bearer {}", library.token("clerk", "desk")));
    assert!(answer.starts_with("HTTP/1.1 413") && answer.contains("maxUploadBytes"), "{answer}");
    server.ask("{ works { totalCount } }");
}

#[test]
fn searches() {
    let library = Library::capped();
    library.load(&[book("a", "Marsh, Lena", "River birds")]);
    let server = library.serve();
    let search = |text: String| {
        server.post("query($text: String) { search(query: $text) { totalCount didYouMean } }", json!({ "text": text }))
    };
    let words = |count: usize| (0..count).map(|it| format!("w{it} ")).collect::<String>();
    for under in ["x".repeat(2_000), "河".repeat(399), words(400)] {
        assert_eq!(at(&search(under), "data.search.totalCount"), ["0"]);
    }
    for (over, setting) in [("x".repeat(1_000_000), "max-query-length"), ("a ".repeat(1_000), "max-query-clauses")] {
        assert!(at(&search(over), "errors.message")[0].contains(setting));
    }
}

#[test]
fn records() {
    let library = Library::capped();
    let note = r#"<collection xmlns="http://www.loc.gov/MARC21/slim"><record><leader>00000nam a2200000 i 4500</leader>
        <datafield tag="245" ind1="0" ind2="0"><subfield code="a">Tides</subfield></datafield>
        <datafield tag="500" ind1=" " ind2=" "><subfield code="a">"#;
    for file in [
        [note, "sea ", "</subfield></datafield></record></collection>"],
        ["=LDR  00000nam a2200000 i 4500\n=245  00$aHarbors\n=500  \\\\$a", "sea ", "\n\n"],
        ["id,title,note\n1,Rivers,", "sea ", "\n"],
        ["TY  - BOOK\nTI  - Lakes\nAB  - ", "sea ", "\nER  - \n"],
        ["@book{a, title = {Ponds}, abstract = {", "sea ", "}}\n"],
        [r#"[{"id": "c", "type": "book", "title": "Wells", "abstract": ""#, "sea ", r#""}]"#],
    ] {
        assert_eq!(import(&library, file, 3.9).counts(), "1 created", "{}", file[0]);
        let over = import(&library, file, 64.0);
        assert!(over.counts() == "1 rejected" && over.messages.contains("max-record-bytes"), "{}", over.messages);
    }
    let over = import(&library, ["id,title\n1,", "sea ", "\n2,Bays\n"], FAR_OVER_MIB as f64);
    assert_eq!(over.counts(), "1 created, 1 rejected");
    let deep = import(&library, [note, "<a >", "</record></collection>"], 3.0);
    assert!(deep.counts() == "1 rejected" && deep.messages.contains("max-record-depth"), "{}", deep.messages);
    library.assert_sound();
}
