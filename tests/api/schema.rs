//! Tests the GraphQL schema as a document.

use crate::support::Library;

#[test]
fn the_snapshot_is_up_to_date() {
    let printed = Library::new().run(&["schema"]).out;
    let snapshot = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/graphql/schema.graphql")).unwrap();
    assert!(printed == snapshot, "graphql/schema.graphql is out of date: run `make schema`");
}

#[test]
fn every_type_field_and_argument_is_described() {
    let library = Library::new();
    let data = library.serve().ask(
        "{ __schema { types { name description inputFields { name description } enumValues { name description }
            fields { name description args { name description } } } } }",
    );
    fn undescribed(element: &serde_json::Value, path: &str) -> Vec<String> {
        let path = format!("{path}.{}", element["name"].as_str().unwrap());
        let members = ["fields", "inputFields", "enumValues", "args"]
            .into_iter()
            .filter_map(|list| element[list].as_array())
            .flatten();
        let own = element["description"].as_str().is_none_or(str::is_empty).then(|| path.clone());
        members.flat_map(|member| undescribed(member, &path)).chain(own).collect()
    }
    let types = data["__schema"]["types"].as_array().unwrap().iter();
    let ours = types.filter(|it| it["name"].as_str().is_some_and(|name| !name.starts_with("__") && name != "ID"));
    assert_eq!(ours.flat_map(|it| undescribed(it, "")).collect::<Vec<_>>(), [""; 0]);
}
