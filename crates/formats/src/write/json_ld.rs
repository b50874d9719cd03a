//! Expanded JSON-LD, one node a line. With no context, a reader can take it as a stream.

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{NamedOrBlankNode, Quad, Term};
use serde_json::{Map, Value, json};

/// The node object of some triples that have one subject.
pub fn node(subject: &NamedOrBlankNode, quads: &[&Quad]) -> String {
    let (mut types, mut properties) = (Vec::new(), Map::new());
    for quad in quads {
        match &quad.object {
            Term::NamedNode(class) if quad.predicate == rdf::TYPE => types.push(class.as_str()),
            object => {
                if let Value::Array(values) = properties.entry(quad.predicate.as_str()).or_insert(json!([])) {
                    values.push(value(object));
                }
            }
        }
    }
    // A streaming reader wants these two before the properties.
    let mut members = vec![format!("\"@id\":{}", value(&subject.clone().into())["@id"])];
    members.extend((!types.is_empty()).then(|| format!("\"@type\":{}", json!(types))));
    members.extend(properties.into_iter().map(|(name, values)| format!("{}:{values}", json!(name))));
    format!("{{{}}}", members.join(","))
}

fn value(term: &Term) -> Value {
    match term {
        Term::NamedNode(node) => json!({ "@id": node.as_str() }),
        Term::Literal(text) => match text.language() {
            Some(language) => json!({ "@value": text.value(), "@language": language }),
            None if text.datatype() == xsd::STRING => json!({ "@value": text.value() }),
            None => json!({ "@type": text.datatype().as_str(), "@value": text.value() }),
        },
        blank => json!({ "@id": blank.to_string() }),
    }
}
