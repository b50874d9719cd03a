//! Tests `/reconcile`, with the requests that OpenRefine sends.

use super::*;
use crate::partners::Site;

const FORM: [(&str, &str); 1] = [("content-type", "application/x-www-form-urlencoded")];

pub(super) fn post(server: &Server, field: &str, value: Value) -> Value {
    let reply = server.send("POST", "/reconcile", &FORM, &format!("{field}={}", encoded(&value.to_string())));
    serde_json::from_str(&reply.body).unwrap()
}

pub(super) fn get(server: &Server, path: &str) -> Value {
    serde_json::from_str(&server.get(&format!("/reconcile{path}")).body).unwrap()
}

#[test]
fn a_cell_is_matched_only_where_more_than_its_name_agrees() {
    let authority = "http://id.loc.gov/authorities/names/n79021164";
    let others = [
        book("4", "Lind, Tomas", "River birds").year(1970).with("700 1#$aMoss, Ivy."),
        book("5", "Okoro, Ada", "River birds")
            .year(2001)
            .with(&format!("700 1#$aVale, Iris,$d1901-1980.$0{authority}")),
    ];
    let served = Served::new(Library::new(), &[&three_books()[..], &others].concat(), &[]);
    let [work, edition, agent, subject] =
        ["work.id", "id", "contributions.agent.id", "work.subjects.id"].map(|path| served.id("1", path));
    let (namesake, later) = (served.id("4", "work.id"), served.id("5", "id"));
    let best = |query: Value| {
        let answer = post(&served.server, "queries", json!({ "q": query }));
        let first = &answer["q"]["result"][0];
        (first["id"].as_str().unwrap_or("none").to_owned(), first["match"] == true)
    };
    let author = |name: &str| json!({ "pid": "contributor", "v": name });
    let of_2001 = [author("Okoro"), json!({ "pid": "year", "v": 2001 })];
    for (query, id, is_match) in [
        (json!({ "query": "The river birds", "type": "Work", "properties": [author("A. Okoro")] }), &work, true),
        (json!({ "query": "River birds", "properties": [author("Tomas Lind")] }), &namesake, true),
        (json!({ "query": "River brids", "type": "Work", "properties": [author("Ada Okoro")] }), &work, false),
        (json!({ "query": "River birds", "type": "Instance", "properties": of_2001 }), &later, true),
        (json!({ "query": "0-8044-2957-X", "type": "Instance" }), &edition, true),
        (json!({ "properties": [{ "pid": "isbn", "v": "9780804429573" }] }), &work, true),
        (json!({ "query": "Diesel engines", "properties": [{ "pid": "isbn", "v": "9780804429573" }] }), &work, false),
        (json!({ "query": format!("{BASE}{work}") }), &work, true),
        (json!({ "query": "Ada Okoro", "type": "Agent" }), &agent, false),
        (json!({ "query": "Ada Okoro", "properties": [{ "pid": "work", "v": "River birds" }] }), &agent, true),
        (json!({ "query": "Ada Okoro", "properties": [{ "pid": "work", "v": "Diesel engines" }] }), &agent, false),
        (json!({ "query": "River birds", "properties": [author("Ivy Moss")] }), &namesake, false),
        (json!({ "query": "birds--guam", "type": "Subject" }), &subject, true),
        (json!({ "query": "A. Okoro", "type": "Agent" }), &agent, false),
        (json!({ "query": "birds--guam" }), &subject, false),
    ] {
        assert_eq!(best(query.clone()), (id.clone(), is_match), "{query}");
    }
    assert!(!best(json!({ "query": "River birds", "type": "Work" })).1);
    assert!(!best(json!({ "query": "Salt and stone", "properties": [author("Tomas Lind")] })).1);
    assert_eq!(best(json!({ "query": "Zebra crossings" })).0, "none");
    let by_dates = best(json!({ "query": "Iris Vale (1901-1980)", "type": "Agent" }));
    assert!(by_dates.1);
    assert_eq!(at(&get(&served.server, "/suggest/entity?prefix=vale"), "result.description"), ["River birds"]);
    assert!(best(json!({ "query": "Birds", "type": "Subject" })).1);
    assert_eq!(best(json!({ "query": authority, "type": "Agent" })), by_dates);
}

on_both_databases! {
    fn data_extension_gives_descriptions_and_what_can_be_borrowed_now(library) {
        let site = Site::new(library, &three_books(), &[]);
        site.copy("1", json!({ "barcode": "A", "callNumber": "598 OKO" }));
        let [held, lacking] = ["1", "2"].map(|number| site.edition(number));
        let properties = ["availability", "availableCopies", "callNumber", "contributor", "year", "isbn"];
        let request = json!({ "ids": [held, lacking, "patron-1"], "properties": properties.map(|id| json!({ "id": id })) });
        let answer = post(&site.server, "extend", request.clone());
        let row = &answer["rows"][&held];
        let paths = ["availability.str", "availableCopies.int", "callNumber.str", "contributor.name", "year.int", "isbn.str"];
        assert_eq!(paths.map(|path| at(row, path).concat()), ["Available", "1", "598 OKO", "Okoro, Ada", "1990", "9780804429573"]);
        assert_eq!(at(&answer["rows"][&lacking], "availability.str"), ["No copies"]);
        assert_eq!(answer["rows"]["patron-1"]["contributor"], json!([]));
        assert_eq!(answer["meta"][3]["type"]["id"], "Agent");

        site.card("ada");
        site.act("loanCheckOut", json!({ "barcode": "A", "cardNumber": "ada" }), "");
        let answer = post(&site.server, "extend", request);
        assert_eq!(at(&answer["rows"][&held], "availability.str"), ["Not available now"]);
    }
}

#[test]
fn the_manifest_leads_to_suggestions_and_previews() {
    let served = Served::new(Library::new(), &three_books(), &[]);
    let (server, work) = (&served.server, served.id("3", "work.id"));
    let manifest = get(server, "");
    let path = |service: &str| at(&manifest, &format!("{service}.service_path")).concat();
    assert_eq!(at(&get(server, &format!("{}?prefix=sal", path("suggest.entity"))), "result.id"), [work.as_str()]);
    assert_eq!(at(&get(server, &format!("{}?prefix=edi", path("suggest.type"))), "result.id"), ["Instance"]);
    assert_eq!(at(&get(server, &format!("{}?prefix=isb", path("suggest.property"))), "result.id"), ["identifier"]);
    let proposed = at(&get(server, &format!("{}?type=Agent", path("extend.propose_properties"))), "properties.id");
    assert_eq!(proposed, ["identifier", "work", "variant", "name", "uri"]);

    let preview = server.get(&at(&manifest, "preview.url").concat().replace(BASE, "/").replace("{{id}}", &work)).body;
    assert!(preview.contains("Salt &amp; &lt;stone&gt;</a>") && preview.contains("Marsh, Lena"), "{preview}");
    let flyout = at(&manifest, "suggest.entity.flyout_service_path").concat().replace("${id}", &work);
    assert!(preview.contains(get(server, &flyout)["html"].as_str().unwrap()));
    assert_eq!(server.get("/reconcile/preview?id=patron-1").status, 404);
    assert_eq!(server.get("/reconcile").headers["access-control-allow-origin"], "*");
    assert!(server.get("/reconcile?callback=jQuery_1").body.starts_with("jQuery_1({"));
}

#[test]
fn a_bad_request_names_its_cause_and_a_long_cell_costs_only_its_own_row() {
    let served = Served::new(Library::new(), &three_books(), &[]);
    let many: serde_json::Map<String, Value> = (0..51).map(|at| (at.to_string(), json!({ "query": "x" }))).collect();
    for (field, value, cause) in [
        ("queries", json!([1]), "must be a JSON object"),
        ("queries", json!({ "q": {} }), "neither `query` nor `properties`"),
        ("queries", json!({ "q": { "query": "x", "type": "Patron" } }), "no type is named `Patron`"),
        ("queries", json!({ "q": { "properties": [{ "pid": "colour", "v": "red" }] } }), "no property is named"),
        ("queries", many.into(), "up to 50"),
        ("extend", json!({ "ids": ["w1"] }), "`ids` and `properties`"),
        ("other", json!(1), "`queries` or `extend`"),
        ("callback", json!("show(1)"), "only letters"),
    ] {
        let message = at(&post(&served.server, field, value), "message").concat();
        assert!(message.contains(cause), "{message}");
    }
    let batch = json!({ "long": { "query": "birds ".repeat(500) }, "short": { "query": "river birds" } });
    let answer = post(&served.server, "queries", batch);
    assert!(at(&answer, "long.error").concat().contains("max-query-length"), "{answer}");
    assert_eq!(answer["short"]["result"][0]["name"], "River birds");
}
