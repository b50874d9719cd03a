//! Tests that `node` and `nodes` find everything by its id, and only for those who may see it.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::support::{Library, at};

/// Reaches the types whose ids are made from another's, and some private records of each area.
const SAMPLES: &str = r#"{
    viewer { ...N tokens { nodes { ...N } } }
    search(query: "pride", filter: { formats: ["book"] }, first: 1) { nodes { ...N availability { ...N }
        work { ...N availability { ...N } hub { availability { ...N } } moreByAgents(first: 1) { nodes { ...N } }
            instances(first: 1) { nodes { ...N availability { ...N } } } } } }
    patrons(first: 30) { nodes { ...N guardians { ...N } loans(first: 1) { nodes { ...N lentBy { ...N } } }
        holds(first: 1) { nodes { ...N } } charges(first: 1) { nodes { ...N entries { nodes { ...N } } } }
        notices(first: 1) { nodes { ...N } } receipts(first: 1) { nodes { ...N } } enrollments { nodes { ...N } }
        allBookings(first: 1) { nodes { ...N } } allRegistrations(first: 1) { nodes { ...N } } } }
    vendors(first: 1) { nodes { ...N } } funds(first: 1) { nodes { ...N } } imports(first: 1) { nodes { ...N } }
    orders(first: 1) { nodes { ...N lines(first: 1) { nodes { ...N } } } }
    events(first: 1) { nodes { ...N } } resources(first: 1) { nodes { ...N } }
} fragment N on Node { __typename id }"#;

const PUBLIC: [&str; 6] = ["SearchHit", "Availability", "Work", "Instance", "Event", "Resource"];

fn collect(value: &Value, types: &mut BTreeMap<String, String>) {
    if let Some((id, kind)) = value["id"].as_str().zip(value["__typename"].as_str()) {
        assert_eq!(types.entry(id.into()).or_insert(kind.into()), kind, "{id} has two types");
    }
    for inner in value.as_array().into_iter().flatten().chain(value.as_object().into_iter().flat_map(|it| it.values()))
    {
        collect(inner, types);
    }
}

#[test]
fn each_id_has_one_type_and_is_found_by_those_who_may_see_it() {
    let library = Library::new();
    let server = library.serve_with(&["--demo"]);
    let admin = server.user(&library.token("admin", "root"));
    let cataloger = server.user(&library.token("cataloger", "books"));
    let answer = admin.post(SAMPLES, json!({}));
    assert!(answer.get("errors").is_none(), "{}", answer["errors"]);
    let mut types = BTreeMap::new();
    collect(&answer["data"], &mut types);
    for kind in ["SearchHit", "Availability", "Token", "Guardian", "Charge", "Booking", "Order"] {
        assert!(types.values().any(|it| it == kind), "the demo has no {kind}");
    }

    for (id, kind) in &types {
        let query = format!(r#"{{ nodes(ids: ["nothing", "{id}"]) {{ __typename id }} }}"#);
        let found = json!({ "data": { "nodes": [null, { "__typename": kind, "id": id }] } });
        let if_seen =
            |is_seen: bool| if is_seen { found.clone() } else { json!({ "data": { "nodes": [null, null] } }) };
        let is_public = PUBLIC.contains(&kind.as_str());
        assert_eq!(admin.post(&query, json!({})), found);
        assert_eq!(server.post(&query, json!({})), if_seen(is_public));
        let is_for_catalogers = ["Vendor", "StaffMember", "Import"].contains(&kind.as_str());
        assert_eq!(cataloger.post(&query, json!({})), if_seen(is_public || is_for_catalogers));
    }
}

#[test]
fn a_batch_keeps_its_order_and_costs_no_more_statements_than_one() {
    let library = Library::new();
    let isbn = |number: u32| {
        let start = format!("978030640{number:03}");
        let sum: u32 =
            start.bytes().zip([1, 3].into_iter().cycle()).map(|(digit, weight)| u32::from(digit - b'0') * weight).sum();
        format!("{start}{}", (10 - sum % 10) % 10)
    };
    let rows: String = (0..50).map(|number| format!("b{number},Tides {number},{}\n", isbn(number))).collect();
    assert_eq!(library.import(format!("id,title,isbn\n{rows}")).status, 0);
    let server = library.serve();
    let isbns = Vec::from_iter((0..50).map(|number| json!(isbn(number))));
    let query = |numbers: &[Value]| {
        let fields = "identifiers { value } coverUrl items { nodes { barcode } }";
        format!("{{ found: instancesByIdentifier(identifiers: {}) {{ {fields} }} }}", json!(numbers))
    };
    let found =
        &server.ask(&query(&[isbns[1].clone(), json!("no number"), isbns[0].clone(), isbns[1].clone()]))["found"];
    assert!(at(&found[0], "identifiers.value").contains(&isbns[1].as_str().unwrap().into()));
    assert!(at(&found[2], "identifiers.value").contains(&isbns[0].as_str().unwrap().into()));
    assert_eq!((&found[1], &found[3]), (&Value::Null, &found[0]));
    assert_eq!(server.cost(&query(&isbns))["statements"], server.cost(&query(&isbns[..1]))["statements"]);
    assert!(server.refusal(&query(&vec![json!("1"); 101])).contains("up to 100"));

    let work = server.work("b1", "id uri");
    assert_eq!(server.ask(&format!("{{ work(id: {}) {{ id uri }} }}", work["uri"]))["work"], work);
}
