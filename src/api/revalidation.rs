//! Tells when a query that has been validated need not be validated again.
//!
//! A frontend sends the same few queries, and validation is a tenth of the cost of a small one. Its outcome depends on
//! the variables too, so it stands only for variables that cannot change it.

use std::sync::{PoisonError, RwLock};

use async_graphql::parser::types::{BaseType, ExecutableDocument, VariableDefinition};
use async_graphql::{Name, Value, Variables};

/// The variables with which a query last passed validation.
#[derive(Default)]
pub struct LastValid(RwLock<Option<Variables>>);

impl LastValid {
    pub fn set(&self, variables: &Variables) {
        *self.0.write().unwrap_or_else(PoisonError::into_inner) = Some(variables.clone());
    }

    /// Whether the query is sure to be valid with these variables too.
    pub fn covers(&self, document: &ExecutableDocument, variables: &Variables) -> bool {
        let last = self.0.read().unwrap_or_else(PoisonError::into_inner);
        let Some(last) = last.as_ref() else { return false };
        let is_alike = |(name, value): (&Name, &Value)| {
            last.get(name).is_some_and(|known| known == value || has_built_in_type(document, name, value))
        };
        last.len() == variables.len() && variables.iter().all(is_alike)
    }
}

/// Whether every operation that declares the variable gives it a built-in scalar type, of which this is a value.
fn has_built_in_type(document: &ExecutableDocument, name: &Name, value: &Value) -> bool {
    let declarations = document.operations.iter().flat_map(|(_, operation)| &operation.node.variable_definitions);
    declarations.filter(|it| it.node.name.node == *name).all(|it| is_built_in_value(&it.node, value))
}

fn is_built_in_value(declaration: &VariableDefinition, value: &Value) -> bool {
    let BaseType::Named(type_name) = &declaration.var_type.node.base else { return false };
    match (type_name.as_str(), value) {
        ("String" | "ID", Value::String(_)) | ("Boolean", Value::Boolean(_)) => true,
        ("Int", Value::Number(number)) => number.as_u64().is_some_and(|number| i32::try_from(number).is_ok()),
        _ => false,
    }
}
