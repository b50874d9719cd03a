//! Tests the GraphQL schema as a document.

use crate::support::{Library, at};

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

#[test]
fn every_connection_pages_both_ways_and_every_type_with_an_id_is_a_node() {
    let library = Library::new();
    let data = library.serve().ask(
        "{ __schema { types { name kind interfaces { name } fields { name args { name } type { name ofType { name } } } } } }",
    );
    let types = data["__schema"]["types"].as_array().unwrap();
    let has = |names: Vec<String>, wanted: &str| names.iter().any(|name| name == wanted);
    let paged = types.iter().filter(|it| has(at(it, "fields.name"), "pageInfo"));
    let connections: Vec<_> = paged.map(|it| &it["name"]).collect();
    assert!(connections.len() > 30);

    let mut faults = Vec::new();
    for object in types.iter().filter(|it| it["kind"] == "OBJECT") {
        if has(at(object, "fields.name"), "id") && !has(at(object, "interfaces.name"), "Node") {
            faults.push(format!("{} has an id, and is no Node", object["name"]));
        }
        for field in object["fields"].as_array().unwrap() {
            let names = [&field["type"]["name"], &field["type"]["ofType"]["name"]];
            let is_connection = names.iter().any(|name| connections.contains(name));
            if is_connection && !["first", "after", "last", "before"].iter().all(|it| has(at(field, "args.name"), it)) {
                faults.push(format!("{}.{} does not page both ways", object["name"], field["name"]));
            }
        }
    }
    assert_eq!(faults, [""; 0]);
}

#[test]
fn a_constant_default_of_an_argument_is_in_the_schema() {
    let data =
        Library::new().serve().ask("{ __schema { types { fields { name args { name description defaultValue } } } } }");
    let fields =
        data["__schema"]["types"].as_array().unwrap().iter().filter_map(|it| it["fields"].as_array()).flatten();
    let mut faults = Vec::new();
    for field in fields {
        for argument in field["args"].as_array().unwrap() {
            let stated = argument["description"].as_str().and_then(|text| text.split_once("The default is "));
            let is_constant = stated.is_some_and(|(_, rest)| {
                let value = rest.trim_end_matches('.').trim_matches('`');
                ["true", "false"].contains(&value)
                    || value.chars().all(|it| it.is_ascii_digit() || it.is_ascii_uppercase() || it == '_')
            });
            // Relay sends only one of `first` and `last`, so neither may have a default.
            let is_size = argument["name"] == "first" || argument["name"] == "last";
            let has_default = !argument["defaultValue"].is_null();
            if is_size && has_default || !is_size && is_constant && !has_default {
                faults.push(format!("{}({})", field["name"], argument["name"]));
            }
        }
    }
    assert_eq!(faults, [""; 0]);
}

#[test]
fn the_public_schema_has_nothing_that_needs_an_account() {
    let printed = Library::new().run(&["schema", "--public"]).out;
    async_graphql_parser::parse_schema(&printed).unwrap();
    for public in ["type Work ", "type Availability ", "type Item ", "instancesByIdentifier(", "availabilityChanged("] {
        assert!(printed.contains(public), "{public}");
    }
    for private in ["type Mutation", "type Patron ", "type Loan ", "type Account ", "type Change ", "@access"] {
        assert!(!printed.contains(private), "{private}");
    }
}
