//! Tests listing partners, searching them, and copying their records.

use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use super::*;

const ANSWERS: &str = "partner { name } totalCount problem { kind message } records { title }";

fn sru(total: usize, records: &[String]) -> Option<String> {
    let records: String = records.iter().map(|it| format!("<record><recordData>{it}</recordData></record>")).collect();
    let content = format!("<numberOfRecords>{total}</numberOfRecords><records>{records}</records>");
    response("200 OK", &format!("<searchRetrieveResponse>{content}</searchRetrieveResponse>"))
}

on_both_databases! {
    fn a_record_is_found_at_another_stemma_and_copied_in_without_its_copies(library) {
        let there = Site::new(Library::new(), &two_books(), &[]);
        there.copy("1", json!({ "barcode": "T1" }));
        let here = Site::new(library, &[book("h", "", "Garden birds")], &[]);
        let partner = here.partner("Harbor library", &there.server.url, json!({}));

        let found = here.server.ask(&format!("{{ search(query: \"birds\") {{ totalCount partners {{ {ANSWERS} }} }} }}"));
        let told = ["totalCount", "partners.totalCount", "partners.problem"].map(|it| at(&found["search"], it).concat());
        assert_eq!(told, ["1", "2", "null"]);
        let fields = "totalCount records { title year publishers contributors isbns instance { title } }";
        let search = |arguments: &str| here.server.ask(&format!("{{ partnerSearch({arguments}) {{ {fields} }} }}"))["partnerSearch"][0].clone();
        let harbor = json!({
            "title": "Birds of the harbor", "year": 2005, "publishers": ["Quai"], "contributors": ["Marsh, Lena"], "isbns": [], "instance": null
        });
        assert_eq!(search(r#"title: "harbor? \"birds", author: "marsh""#)["records"], json!([harbor]));
        let pages = [0, 1, 2].map(|offset| at(&search(&format!("query: \"birds\", first: 1, offset: {offset}")), "records.title"));
        assert!(pages[0] != pages[1] && pages.each_ref().map(Vec::len) == [1, 1, 0], "{pages:?}");
        assert_eq!(search("query: \"zebra\""), json!({ "totalCount": 0, "records": [] }));

        let input = json!({ "recordKey": here.key("isbn: \"0-8044-2957-x\"") });
        let copied = "isNew instance { title sourceRecords { source } notes { text } items { totalCount } }";
        let expected = json!({
            "title": "River birds", "sourceRecords": [{ "source": "Harbor library" }], "notes": [], "items": { "totalCount": 0 }
        });
        assert_eq!(here.act("partnerRecordCopy", input.clone(), copied), json!({ "isNew": true, "instance": expected, "errors": [] }));
        assert_eq!(at(&search("query: \"9780804429573\""), "records.instance.title"), ["River birds"]);
        here.act("partnerUpdate", json!({ "partnerId": partner, "name": "Port library" }), "");
        assert_eq!(here.act("partnerRecordCopy", input.clone(), "isNew")["isNew"], false);

        here.act("partnerUpdate", json!({ "partnerId": partner, "suppliesRecords": false, "isSearched": false }), "");
        assert_eq!(here.admin().attempt("partnerRecordCopy", input), "CONFLICT");
        assert_eq!(here.admin().attempt("partnerRecordCopy", json!({ "recordKey": format!("{partner}:AAAA") })), "INVALID");
        assert_eq!(search("query: \"birds\""), Value::Null);
    }
}

struct Ztest(Child);

impl Drop for Ztest {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[test]
fn a_foreign_server_is_searched_in_each_version_and_its_diagnostic_is_told() {
    let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let ztest = Command::new("yaz-ztest").args(["-T", &format!("tcp:{address}")]).stderr(Stdio::null()).spawn();
    let _ztest = Ztest(ztest.expect("`scripts/install-tools test` installs yaz-ztest"));
    eventually(|| TcpStream::connect(address).is_ok());
    let here = Site::new(Library::new(), &two_books(), &[]);
    for (name, dialect) in [("A", json!({})), ("B", json!({ "version": "2.0" })), ("C", json!({ "schema": "mods" }))] {
        here.make(
            "partner",
            json!({ "name": name, "sruUrl": format!("http://{address}/Default"), "dialect": dialect }),
        );
    }
    let answers = here.server.ask(&format!("{{ partnerSearch(title: \"computer\", first: 1) {{ {ANSWERS} }} }}"));
    assert_eq!(at(&answers, "partnerSearch.records.title"), ["How to program a computer"; 2], "{answers}");
    let refusal = "C refused the search (System error in retrieving records).";
    assert_eq!(answers["partnerSearch"][2]["problem"], json!({ "kind": "REFUSED", "message": refusal }));
    let fields = "instance { sourceRecords { source controlNumber } }";
    let copied = here.act("partnerRecordCopy", json!({ "recordKey": here.key("title: \"computer\"") }), fields);
    assert_eq!(copied["instance"]["sourceRecords"], json!([{ "source": "A", "controlNumber": "11224466" }]));
}

#[test]
fn a_partner_that_fails_is_named_and_the_rest_still_come() {
    let here =
        Site::new(Library::capped(), &two_books(), &["--max-partner-seconds", "3", "--max-partner-bytes", "5000"]);
    let elsewhere = Mock::new(|_| sru(1, &[marcxml("1", "Not listed")]));
    let (away, mut moved) = (format!("302 Found\r\nLocation: {}/sru", elsewhere.url), false);
    let answers = [
        ("Slow", "SLOW", Mock::new(|_| None)),
        ("Broken", "DOWN", Mock::new(|_| Some(String::new()))),
        ("Failing", "DOWN", Mock::new(|_| response("500 Oops", ""))),
        ("Private", "REFUSED", Mock::new(|_| response("403 No", ""))),
        ("Away", "REDIRECTED", Mock::new(move |_| response(&away, ""))),
        ("Circling", "REDIRECTED", Mock::new(|_| response("302 Found\r\nLocation: /sru", ""))),
        ("Huge", "TOO_LARGE", Mock::new(|_| sru(1, &[marcxml("1", &"x".repeat(6_000))]))),
        ("Web page", "UNREADABLE", Mock::new(|_| response("200 OK", "<html><script>alert(1)</script></html>"))),
        ("Dublin", "UNREADABLE", Mock::new(|_| sru(1, &["<dc><title>Birds</title></dc>".into()]))),
        (
            "Working",
            "",
            Mock::new(move |_| {
                if std::mem::replace(&mut moved, true) {
                    sru(7, &[marcxml("", "Sound"), marcxml("2", "Bro<ken")])
                } else {
                    response("301 Moved\r\nLocation: /new", "")
                }
            }),
        ),
    ];
    for (name, _, mock) in &answers {
        here.make("partner", json!({ "name": name, "sruUrl": format!("{}/sru?key=secret&query=old", mock.url) }));
    }
    let query = format!("{{ search(query: \"birds\") {{ totalCount partners {{ {ANSWERS} unreadableCount }} }} }}");
    let found = here.server.ask(&query)["search"].take();
    assert!(found["totalCount"] == 2 && !found.to_string().contains("secret"), "{found}");
    for (name, kind, _) in &answers {
        let answer = found["partners"].as_array().unwrap().iter().find(|it| it["partner"]["name"] == *name).unwrap();
        match *kind {
            "" => assert_eq!(
                ["totalCount", "records.title", "unreadableCount"].map(|it| at(answer, it).concat()),
                ["7", "Sound", "1"]
            ),
            _ => assert!(
                answer["problem"]["kind"] == *kind && at(answer, "problem.message")[0].starts_with(name),
                "{answer}"
            ),
        }
    }
    assert_eq!(elsewhere.requests(), [""; 0]);
    let asked = answers[0].2.requests().remove(0);
    assert!(asked.starts_with("/sru?key=secret&version=1.2&query=cql.serverChoice+all+\"birds\"&"), "{asked}");

    let working = found["partners"].as_array().unwrap().len() - 1;
    let id = here.admin().read("{ partners { nodes { id } } }", "partners.nodes.id").remove(working);
    let input = json!({ "recordKey": here.key(&format!("query: \"a\", partnerIds: [\"{id}\"]")) });
    let copied = [(); 2].map(|()| here.act("partnerRecordCopy", input.clone(), "isNew")["isNew"].take());
    assert_eq!(copied, [true, false]);
}

#[test]
fn one_request_cannot_flood_a_partner() {
    let (here, mock) = (Site::new(Library::new(), &two_books(), &[]), Mock::new(|_| sru(0, &[])));
    here.partner("Harbor", &mock.url, json!({}));
    let searches: String =
        (0..50).map(|it| format!("s{it}: partnerSearch(query: \"w{it}\") {{ totalCount }} ")).collect();
    assert!(here.server.stranger().verdict(&format!("{{ {searches} }}")).starts_with("LIMIT_EXCEEDED"));
    assert!(mock.requests().len() <= 3);
    let long = format!("{{ partnerSearch(title: \"{}\") {{ totalCount }} }}", "a ".repeat(5_000));
    assert!(here.server.refusal(&long).contains("max-query-length"));
}

#[test]
fn a_partner_is_checked_and_only_its_name_is_public() {
    let here = Site::new(Library::new(), &two_books(), &[]);
    here.partner("Harbor", "http://127.0.0.1:9", json!({ "token": "s3cret" }));
    here.partner("Quiet", "http://127.0.0.1:9", json!({ "isSearched": false }));
    let duplicate = json!({ "name": "HARBOR", "sruUrl": "http://127.0.0.1:9/" });
    assert_eq!(here.admin().attempt("partnerCreate", duplicate), "CONFLICT");
    let names = |user: User| user.read("{ partnerLibraries { nodes { name } } }", "partnerLibraries.nodes.name");
    assert_eq!([names(here.server.stranger()), names(here.admin())], [vec!["Harbor"], vec!["Harbor", "Quiet"]]);
    assert_eq!(
        here.admin().read("{ partners { nodes { hasTokenToSend } } }", "partners.nodes.hasTokenToSend"),
        ["true", "false"]
    );
}
