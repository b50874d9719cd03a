use serde_json::json;
use stemma_model::heading::{AgentKind, Heading, HeadingKind};
use stemma_model::identifier::Scheme;

use super::query::Query;
use super::score::may_name;

#[test]
fn a_cell_names_a_person_in_any_order_and_not_a_relative() {
    let person = Heading {
        personal_name: Some("Okoro, Ada".into()),
        ..Heading::new(HeadingKind::Agent(AgentKind::Person), "Okoro, Ada, 1901-1980")
    };
    for cell in ["Ada Okoro", "okoro, ada", "A. Okoro", "Okoro", "Lena Marsh; Okoro, A.", "Lena Marsh and Ada Okoro"] {
        assert!(may_name(cell, &person), "{cell}");
    }
    for cell in ["Ben Okoro", "Okoro, Adam", "Ada Marsh", "", ";"] {
        assert!(!may_name(cell, &person), "{cell}");
    }
}

#[test]
fn cells_are_read_as_a_spreadsheet_sends_them() {
    let properties = json!([
        { "pid": "Year", "v": [1990.0, "c2005", ""] },
        { "pid": "isbn", "v": 9780804429573_i64 },
        { "pid": "author", "v": { "id": "a7", "name": "Okoro, Ada" } },
    ]);
    let query = Query::parse(json!({ "query": 1984, "limit": 1000, "properties": properties })).unwrap();
    assert_eq!((query.text.as_str(), query.is_identifier, query.limit), ("1984", false, 25));
    assert_eq!(query.years, [1990, 2005]);
    assert_eq!(Vec::from_iter(query.numbers.iter().map(|it| it.scheme)), [Scheme::Isbn]);
    assert_eq!(query.contributors[0].id.unwrap().to_string(), "a7");
    assert!(Query::parse(json!({ "query": "0-8044-2957-X" })).unwrap().is_identifier);
    let cut_short = Query::parse(json!({ "properties": [{ "pid": "isbn", "v": 80442957 }] })).unwrap();
    assert!(cut_short.numbers.iter().all(|it| it.scheme == Scheme::Isbn));
}
