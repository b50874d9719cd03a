//! Tests copies, as other libraries' tools see them: in DAIA, at their URIs, and in MARC.

use super::*;
use crate::partners::Site;

fn daia(site: &Site, identifiers: &str) -> Value {
    serde_json::from_str(&site.server.get(&format!("/daia?format=json&id={}", encoded(identifiers))).body).unwrap()
}

on_both_databases! {
    fn daia_tells_what_each_copy_can_be_used_for_and_names_no_patron(library) {
        let site = Site::new(library, &three_books(), &["--catalog-name", "Harbor library"]);
        let copies = [
            json!({ "barcode": "A", "callNumber": "598 OKO" }),
            json!({ "barcode": "B", "referenceOnly": true }),
            json!({ "kind": "EBOOK", "url": "https://books.test/open" }),
            json!({ "kind": "EBOOK", "url": "https://books.test/licensed", "needsSignIn": true }),
        ];
        let [first, _, _, licensed] = copies.map(|more| site.copy("1", more));
        let (edition, uri) = (format!("{BASE}{}", site.edition("1")), format!("{BASE}{first}"));
        let answer = daia(&site, "080442957X");
        assert_eq!(answer["institution"]["content"], "Harbor library");
        assert_eq!(["id", "requested", "about"].map(|it| at(&answer["document"], it).concat()), [&edition, "080442957X", "River birds"]);
        let items = &answer["document"][0]["item"];
        let on_shelf = json!({
            "id": uri, "href": uri, "label": "598 OKO", "department": { "content": "Main" },
            "available": [{ "service": "presentation" }, { "service": "loan" }], "unavailable": []
        });
        assert_eq!([&items[0], &items[1]["unavailable"]], [&on_shelf, &json!([{ "service": "loan" }])]);
        assert_eq!(items[2]["available"][1], json!({ "service": "openaccess", "href": "https://books.test/open" }));
        assert_eq!(at(&items[3], "available.href"), [format!("{BASE}{licensed}")]);

        for card in ["ada", "grace"] { site.card(card); }
        let loan = site.act("loanCheckOut", json!({ "barcode": "A", "cardNumber": "ada" }), "loan { dueAt }");
        site.act("holdPlace", json!({ "targetId": site.edition("1"), "pickupBranchId": site.branch, "cardNumber": "grace" }), "");
        let (answer, due) = (daia(&site, &uri), &at(&loan, "loan.dueAt")[0][..10]);
        let lent = json!([{ "service": "presentation", "expected": due }, { "service": "loan", "expected": due, "queue": 1 }]);
        assert_eq!(at(&answer, "document.item.id"), [uri]);
        assert_eq!(answer["document"][0]["item"][0]["unavailable"], lent);
        assert!(["ada", "grace", "Demo", "patron", "null"].iter().all(|it| !answer.to_string().contains(it)), "{answer}");

        let work = at(&site.server.editions("work { id }")["3"], "work.id").remove(0);
        let several = daia(&site, &format!("{first}|test:2|nothing|{edition}|urn:isbn:9780804429573|{work}|patron-1|a\0b"));
        assert_eq!(at(&several, "document.requested"), [&first, "test:2", &work]);
        assert_eq!(at(&several, "document.item.id").len(), 4);
    }
}

#[test]
fn daia_takes_an_editions_id_before_a_records_number() {
    let site = Site::new(Library::new(), &three_books(), &[]);
    let id = site.edition("1");
    let mut import = site.library.importing("library", format!("id,title\n{id},Diesel engines\n"));
    assert!(import.output().unwrap().status.success());
    assert_eq!(at(&daia(&site, &id), "document.about"), ["River birds"]);
    assert_eq!(at(&daia(&site, &format!("library:{id}")), "document.about"), ["Diesel engines"]);
}

#[test]
fn daia_keeps_to_its_headers_and_errors() {
    let site = Site::new(Library::new(), &three_books(), &[]);
    for (method, query, status, error) in [
        ("GET", "id=1", 422, "invalid_request"),
        ("GET", "format=json", 422, "invalid_request"),
        ("GET", "format=json&id=1&callback=alert(1)", 422, "invalid_request"),
        ("GET", "format=json&id=1&patron=ada", 501, "not_implemented"),
        ("GET", "id=1&suppress_response_codes", 200, "invalid_request"),
        ("DELETE", "format=json&id=1", 405, "invalid_request"),
    ] {
        let reply = site.server.send(method, &format!("/daia?{query}"), &[], "");
        assert_eq!(
            (reply.status, &serde_json::from_str::<Value>(&reply.body).unwrap()["error"]),
            (status, &json!(error)),
            "{query}"
        );
        assert_eq!(["x-daia-version", "access-control-allow-origin"].map(|it| &reply.headers[it]), ["1.0.0", "*"]);
    }
    assert_eq!(site.server.send("OPTIONS", "/daia", &[], "").headers["access-control-allow-headers"], "Content-Type");
    let many =
        site.server.get(&format!("/daia?format=json&callback=show_1&id=test:1{}|test:2|test:3", "|x".repeat(99)));
    assert!(many.body.starts_with("show_1({") && many.body.contains("River birds") && !many.body.contains("harbor"));
    assert_eq!(many.headers["content-type"], "application/javascript; charset=utf-8");
    assert_eq!(
        many.headers["link"],
        format!("<{BASE}daia?id=test%3A2%7Ctest%3A3&format=json&callback=show_1>; rel=\"next\"")
    );
}

on_both_databases! {
    fn a_copy_has_a_uri_and_shows_in_marc_but_its_loan_shows_nowhere(library) {
        let site = Site::new(library, &three_books(), &[]);
        let copy = site.copy("1", json!({ "barcode": "31001", "callNumber": "598 OKO", "note": "Ask Grace" }));
        let (edition, server) = (site.edition("1"), &site.server);
        let public = || {
            let paths = [format!("/{copy}.nt"), format!("/{copy}.html"), format!("/{edition}.nt"), "/sru?query=river".into()];
            paths.map(|path| server.get(&path).body)
        };
        let before = public();
        assert!(before.iter().all(|text| text.contains("598 OKO") && !text.contains("Grace")), "{before:#?}");
        assert!(before[0].contains(&format!("<{BASE}{copy}> <http://id.loc.gov/ontologies/bibframe/itemOf> <{BASE}{edition}>")));
        assert!(before[2].contains(&format!("/hasItem> <{BASE}{copy}>")));
        let fields = at(&client("read_marc", [export(&site.library, "marc", &["--search", "river"])]), "");
        for field in ["852 ##$81$aMain$bMAIN$h598 OKO".to_owned(), format!("876 ##$81.1$a{copy}$p31001$d")] {
            assert!(fields.iter().any(|it| it.starts_with(&field)), "{fields:?}");
        }
        let graph = export(&site.library, "turtle", &[]);
        assert_eq!(shape_faults(&site.library, graph), json!([]));

        let cursor = server.ask("{ feedCursor }");
        site.card("ada");
        site.act("loanCheckOut", json!({ "barcode": "31001", "cardNumber": "ada" }), "");
        assert_eq!((public(), server.ask("{ feedCursor }")), (before, cursor));
        site.act("loanCheckIn", json!({ "barcode": "31001" }), "");
        site.act("itemDelete", json!({ "itemId": copy }), "");
        assert_eq!(server.get(&format!("/{copy}")).status, 410);
        assert!(!exported(&site.library, "marcxml", &[]).contains("31001"));
    }
}

#[test]
fn copies_come_back_from_an_export() {
    let site = Site::new(Library::new(), &three_books(), &[]);
    site.copy("1", json!({ "barcode": "B", "referenceOnly": true, "price": "12.50", "note": "Ask Grace" }));
    site.copy("1", json!({ "kind": "EBOOK", "url": "https://books.test/open" }));
    site.copy("1", json!({ "kind": "EBOOK", "url": "https://books.test/licensed", "needsSignIn": true }));
    for (format, kept) in [
        ("marcxml", &["$uhttps://books.test/licensed", "$s1", "$c12.50$d", "$jreference only$xAsk Grace"][..]),
        ("turtle", &["$pB"][..]),
    ] {
        let other = Site::new(Library::new(), &[book("h", "", "Dunes")], &[]);
        assert_eq!(other.library.import(exported(&site.library, format, &[])).status, 0);
        let fields = at(&client("read_marc", [export(&other.library, "marc", &[])]), "");
        let copies: Vec<&String> = fields.iter().filter(|it| it.starts_with("852") || it.starts_with("876")).collect();
        for part in kept.iter().chain(&["$uhttps://books.test/open"]) {
            assert!(copies.iter().any(|it| it.contains(*part)), "{format}: no {part} in {copies:?}");
        }
    }
    let public = exported(&site.library, "marcxml", &["--public"]);
    assert!(!public.contains("Grace") && !public.contains(">12.50<") && !public.contains("licensed"), "{public}");
}

#[test]
fn an_export_keeps_bound_withs_and_summaries_and_doubles_neither() {
    let import = |library: &Library, file: &str| {
        let output = library.importing("library", file).arg("--create-branches").output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    };
    let holdings = |library: &Library| {
        let fields = "items { nodes { barcode } } holdingsSummaries { nodes { branch { code } statement } }";
        library.serve().editions(fields)
    };
    let export = |library: &Library| library.run(&["export", "--format", "marcxml"]).out;
    let library = Library::new();
    let records = [
        book("1", "", "Ferns").with("852 ##$bNORTH$pB1"),
        book("2", "", "Mosses").with("852 ##$bSOUTH").with("866 41$av.1-4").with("852 ##$bNORTH$pB1"),
        book("h", "", "").kind("y ").with("004 1").with("852 ##$bSOUTH$hQ1").with("866 41$av.1-40"),
    ];
    import(&library, &Marc::file(&records));
    let expected = holdings(&library);
    assert_eq!(at(&expected["1"], "holdingsSummaries.nodes.statement"), ["v.1-40"]);
    assert_eq!(at(&expected["2"], "holdingsSummaries.nodes.statement"), ["v.1-4"]);
    assert_eq!(at(&expected["2"], "items.nodes.barcode"), ["B1"]);

    let file = export(&library);
    for library in [library, Library::new()] {
        import(&library, &file);
        assert_eq!(holdings(&library), expected);
        assert_eq!(export(&library).matches("<datafield").count(), file.matches("<datafield").count());
    }
}
