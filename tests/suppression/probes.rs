//! Makes queries for every public field of the schema, so that a field which is added later is probed too.

use std::collections::BTreeMap;

use async_graphql_parser::parse_schema;
use async_graphql_parser::types::{
    BaseType, FieldDefinition, InputValueDefinition, Type, TypeKind, TypeSystemDefinition,
};

use super::Library;

/// The fields that tell when something was written, which differs between any two libraries.
const TIMES: &[&str] = &["changedAt", "version", "feedCursor"];

/// The types that are only named where a field leads to them, since they lead on to so many others.
const ONLY_NAMED: &str =
    "Hub Work Instance Agent Subject Series Genre Relation Reference Change Item Region Branch Floor
    Room Shelf School PatronCategory Patron Loan Hold";

pub struct Schema(BTreeMap<String, TypeKind>);

/// The values that are tried in each argument of a root field.
pub struct Values<'a> {
    pub ids: &'a [String],
    pub texts: &'a [&'a str],
}

impl Schema {
    pub fn of(library: &Library) -> Self {
        let definitions = parse_schema(library.run(&["schema"]).out).unwrap().definitions.into_iter();
        let types = definitions.filter_map(|definition| match definition {
            TypeSystemDefinition::Type(it) => Some((it.node.name.node.to_string(), it.node.kind)),
            _ => None,
        });
        Self(types.collect())
    }

    /// Returns a query for all the public fields of a node. Other nodes are only named, since each gets its own query.
    pub fn node_query(&self, id: &str, kind: &str) -> String {
        format!(r#"{{ node(id: "{id}") {{ ... on {kind} {} }} }}"#, self.fields_of(kind, &mut Vec::new()))
    }

    /// Returns queries for each public root field: with only its required arguments, and then with each value in each
    /// argument, and in each field of an argument that is an input object.
    pub fn root_queries(&self, values: &Values) -> Vec<(String, String)> {
        let mut queries = Vec::new();
        for field in self.public_fields("Query") {
            let name = field.name.node.as_str();
            let arguments: Vec<&InputValueDefinition> = field.arguments.iter().map(|it| &it.node).collect();
            let selection = self.selection(named(&field.ty.node), &mut Vec::new());
            let mut variants = vec![self.arguments(&arguments, None)];
            for argument in arguments.iter().filter(|it| !["after", "before"].contains(&it.name.node.as_str())) {
                for value in self.trials(&argument.ty.node, values, true) {
                    variants.push(self.arguments(&arguments, Some((argument.name.node.as_str(), &value))));
                }
            }
            queries.extend(variants.iter().map(|it| (name.to_owned(), format!("{{ {name}{it} {selection} }}"))));
        }
        queries
    }

    fn trials(&self, of: &Type, values: &Values, enters_objects: bool) -> Vec<String> {
        match (named(of), self.0.get(named(of))) {
            ("ID", _) => values.ids.iter().map(|id| format!("{id:?}")).collect(),
            ("String", _) => values.texts.iter().map(|text| format!("{text:?}")).collect(),
            ("Boolean", _) => vec!["true".into()],
            (_, Some(TypeKind::Enum(it))) => it.values.iter().map(|it| it.node.value.node.to_string()).collect(),
            (_, Some(TypeKind::InputObject(object))) if enters_objects => {
                let mut trials = Vec::new();
                for field in object.fields.iter().map(|it| &it.node) {
                    // An id of another kind selects nothing, in any library.
                    let prefix = id_prefix(&field.name.node);
                    let is_apt = |value: &String| named(&field.ty.node) != "ID" || value[1..].starts_with(prefix);
                    let apt = self.trials(&field.ty.node, values, false).into_iter().filter(is_apt);
                    trials.extend(apt.map(|value| format!("{{ {}: {value} }}", field.name.node)));
                }
                trials
            }
            _ => Vec::new(),
        }
    }

    fn arguments(&self, arguments: &[&InputValueDefinition], given: Option<(&str, &str)>) -> String {
        let written = |argument: &&InputValueDefinition| {
            let name = argument.name.node.as_str();
            match given {
                Some((own, value)) if own == name => Some(format!("{name}: {value}")),
                _ if argument.ty.node.nullable || argument.default_value.is_some() => None,
                _ => Some(format!("{name}: {}", self.sample(&argument.ty.node))),
            }
        };
        let all: Vec<String> = arguments.iter().filter_map(written).collect();
        if all.is_empty() { String::new() } else { format!("({})", all.join(", ")) }
    }

    fn sample(&self, of: &Type) -> String {
        match (named(of), self.0.get(named(of))) {
            (_, Some(TypeKind::Enum(it))) => {
                let values: Vec<String> = it.values.iter().map(|it| it.node.value.node.to_string()).collect();
                if matches!(of.base, BaseType::List(_)) {
                    format!("[{}]", values.join(", "))
                } else {
                    values[0].clone()
                }
            }
            (_, Some(TypeKind::InputObject(_))) => "{}".into(),
            ("Int", _) => "1".into(),
            ("Boolean", _) => "true".into(),
            ("Date", _) => r#""2030-03-01""#.into(),
            ("DateTime", _) => r#""2030-03-01T15:00:00Z""#.into(),
            _ => r#""x""#.into(),
        }
    }

    /// Returns what to ask of a value. `path` has the types on the way to it, which are not entered again.
    fn selection(&self, kind: &str, path: &mut Vec<String>) -> String {
        match self.0.get(kind) {
            Some(TypeKind::Object(_)) if ONLY_NAMED.split_whitespace().any(|it| it == kind) => "{ id }".into(),
            Some(TypeKind::Interface(_)) => "{ id }".into(),
            Some(TypeKind::Object(_)) if !path.iter().any(|it| it == kind) && path.len() < 4 => {
                self.fields_of(kind, path)
            }
            Some(TypeKind::Object(_) | TypeKind::Union(_)) => "{ __typename }".into(),
            _ => String::new(),
        }
    }

    fn fields_of(&self, kind: &str, path: &mut Vec<String>) -> String {
        path.push(kind.into());
        let mut fields = Vec::new();
        // A connection's edges repeat its nodes.
        for field in self.public_fields(kind).filter(|it| it.name.node != "edges" || !kind.ends_with("Connection")) {
            let arguments = self.arguments(&Vec::from_iter(field.arguments.iter().map(|it| &it.node)), None);
            fields.push(format!("{}{arguments} {}", field.name.node, self.selection(named(&field.ty.node), path)));
        }
        path.pop();
        format!("{{ __typename {} }}", fields.join(" "))
    }

    fn public_fields(&self, kind: &str) -> impl Iterator<Item = &FieldDefinition> {
        let Some(TypeKind::Object(object)) = self.0.get(kind) else { panic!("{kind} is no object") };
        let is_public = |field: &&FieldDefinition| {
            let rule = field.directives.iter().find(|directive| directive.node.name.node == "access");
            rule.and_then(|it| it.node.get_argument("to")).is_none_or(|to| to.node.to_string() == "ANYONE")
        };
        object.fields.iter().map(|it| &it.node).filter(is_public).filter(|it| !TIMES.contains(&it.name.node.as_str()))
    }
}

fn named(of: &Type) -> &str {
    match &of.base {
        BaseType::Named(name) => name,
        BaseType::List(entry) => named(entry),
    }
}

/// Returns how the ids start that a field of a filter takes. One that is not listed is given all.
fn id_prefix(field: &str) -> &'static str {
    match field {
        "agentIds" | "publisherIds" => "a",
        "subjectIds" | "subjectTreeIds" => "s",
        "genreIds" => "g",
        "seriesIds" => "e",
        "citesIds" | "citedByIds" => "w",
        "branchIds" | "floorIds" | "roomIds" | "shelfIds" => "branch",
        _ => "",
    }
}
