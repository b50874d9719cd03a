//! Tests where an edition's cover comes from.

use serde_json::{Value, json};

use crate::support::at;

/// The text `GIF89a` in base64, which is how a GIF starts.
const PICTURE: &str = "data:image/gif;base64,R0lGODlh";

const RECORDS: &str = r#"<collection xmlns="http://www.loc.gov/MARC21/slim">
<record><leader>00000nam a2200000 a 4500</leader><controlfield tag="001">linked</controlfield>
  <datafield tag="010" ind1=" " ind2=" "><subfield code="a">2001012345</subfield></datafield>
  <datafield tag="245" ind1="0" ind2="0"><subfield code="a">River birds</subfield></datafield>
  <datafield tag="856" ind1="4" ind2="2"><subfield code="3">Cover image</subfield>
    <subfield code="u">https://example.org/birds.jpg</subfield></datafield></record>
<record><leader>00000nam a2200000 a 4500</leader><controlfield tag="001">plain</controlfield>
  <datafield tag="020" ind1=" " ind2=" "><subfield code="a">0306406152</subfield></datafield>
  <datafield tag="245" ind1="0" ind2="0"><subfield code="a">Salt roads</subfield></datafield></record>
</collection>"#;

on_both_databases! {
    fn a_cover_is_an_upload_or_else_the_records_or_else_the_patterns(library) {
        assert_eq!(library.import(RECORDS).status, 0);
        let server = library.serve();
        let [admin, librarian] = ["admin", "librarian"].map(|role| server.user(&library.token(role, role)));
        let cover = |number: &str| server.editions("coverUrl")[number]["coverUrl"].clone();
        assert_eq!([cover("linked"), cover("plain")], [json!("https://example.org/birds.jpg"), Value::Null]);
        let picture_sources = || {
            let page = server.get("/");
            page.headers["content-security-policy"].to_str().unwrap().split_once("img-src ").unwrap().1.to_owned()
        };
        assert_eq!(picture_sources(), "'self' data:");

        // The pattern goes before a link that the pages would not show.
        let hosts = |hosts: &[&str]| json!({ "coverHosts": hosts });
        assert_eq!(admin.attempt("libraryUpdate", json!({ "coverUrlPattern": "https://example.net/{lccn}" })), "ok");
        assert_eq!(cover("linked"), "https://example.net/2001012345");
        assert_eq!(librarian.attempt("libraryUpdate", hosts(&["example.org"])), "FORBIDDEN");
        assert_eq!(admin.attempt("libraryUpdate", hosts(&["example.org; script-src *"])), "INVALID");
        assert_eq!(admin.attempt("libraryUpdate", hosts(&[" https://Example.org/birds.jpg"])), "ok");
        assert_eq!(cover("linked"), "https://example.org/birds.jpg");
        assert_eq!(picture_sources(), "'self' data: https://example.org https://example.net");

        let pattern = json!({ "coverUrlPattern": "https://example.org/{isbn}.jpg" });
        assert_eq!(librarian.attempt("libraryUpdate", pattern.clone()), "FORBIDDEN");
        assert_eq!(admin.attempt("libraryUpdate", json!({ "coverUrlPattern": "https://example.org/{title}" })), "INVALID");
        assert_eq!(admin.attempt("libraryUpdate", pattern), "ok");
        assert_eq!([cover("linked"), cover("plain")], ["https://example.org/birds.jpg", "https://example.org/9780306406157.jpg"]);

        let id = server.editions("id")["linked"]["id"].as_str().unwrap().to_owned();
        let set = |image: Value| librarian.attempt("instanceCoverSet", json!({ "instanceId": id, "image": image }));
        let path = format!("/covers/{id}");
        assert_eq!([set(json!("PHN2Zy8+")), set(json!("no base64!")), set(json!(PICTURE))], ["INVALID", "INVALID", "ok"]);
        assert!(cover("linked").as_str().unwrap().contains(&path));
        assert_eq!(server.work("linked", "coverUrl")["coverUrl"], cover("linked"));
        let served = server.get(&path);
        assert_eq!((served.body.as_str(), served.headers["content-type"].to_str().unwrap()), ("GIF89a", "image/gif"));

        assert_eq!(librarian.attempt("instancesSuppress", json!({ "ids": [id] })), "ok");
        assert_eq!(server.get(&path).status, 404);
        let for_staff = format!(r#"{{ instance(id: "{id}") {{ coverUrl marcXml }} }}"#);
        assert_eq!(librarian.post(&for_staff, json!({}))["data"]["instance"], json!({ "coverUrl": PICTURE, "marcXml": null }));

        assert_eq!(set(Value::Null), "ok");
        assert_eq!(at(&librarian.post(&for_staff, json!({})), "data.instance.coverUrl"), ["https://example.org/birds.jpg"]);
    }
}
