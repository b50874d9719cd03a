//! The limits on a query's text. They are checked before async-graphql expands any fragment.

use async_graphql::ServerError;
use async_graphql::parser::parse_query;
use async_graphql::parser::types::{ExecutableDocument, OperationType, Selection, SelectionSet};
use rustc_hash::FxHashSet;

use crate::Limits;
use crate::brackets::bracket_depth;
use crate::error::{ApiError, Result};

pub const MAX_DIRECTIVES_PER_FIELD: usize = 10;
/// Introspection loads no nodes, so a field in each further nested list there counts as this many fields.
const INTROSPECTION_FAN_OUT: usize = 20;

/// Returns how deeply brackets or fragments may nest. Parsing and validation recurse on both.
pub fn max_nesting(limits: &Limits) -> usize {
    limits.depth * 2 + 20
}

/// Parses a query, and fails if it is too deep or too large with its fragments expanded.
pub fn parse(query: &str, limits: &Limits) -> Result<ExecutableDocument, ServerError> {
    if bracket_depth(query) > max_nesting(limits) {
        return Err(too_deep(limits).into_error());
    }
    let document = parse_query(query)?;
    let mut visitor = Visitor {
        document: &document,
        limits,
        open_fragments: Vec::new(),
        used_fragments: FxHashSet::default(),
        mutation_keys: None,
        field_count: 0,
    };
    for (_, operation) in document.operations.iter() {
        visitor.mutation_keys = (operation.node.ty == OperationType::Mutation).then(FxHashSet::default);
        visitor.visit(&operation.node.selection_set.node, Position::default()).map_err(ApiError::into_error)?;
    }
    // Validation would refuse an unused fragment too, but only after expanding it.
    if let Some(name) = document.fragments.keys().find(|name| !visitor.used_fragments.contains(name.as_str())) {
        return Err(ApiError::BadInput(format!("The fragment {name} is never used.")).into_error());
    }
    Ok(document)
}

fn too_deep(limits: &Limits) -> ApiError {
    ApiError::LimitExceeded(format!(
        "The query is more than {} levels deep, the limit set by max-query-depth.",
        limits.depth
    ))
}

#[derive(Clone, Copy, Default)]
struct Position {
    /// How many fields are above this one.
    depth: usize,
    /// How many fields and fragments are above this one.
    nesting: usize,
    /// How many lists of a type's members are above this field. It is `None` outside introspection.
    introspection_lists: Option<u32>,
}

struct Visitor<'a> {
    document: &'a ExecutableDocument,
    limits: &'a Limits,
    /// The fragments that are being expanded.
    open_fragments: Vec<&'a str>,
    used_fragments: FxHashSet<&'a str>,
    /// The response keys at the root of a mutation. It is `None` in any other operation.
    mutation_keys: Option<FxHashSet<&'a str>>,
    field_count: usize,
}

impl<'a> Visitor<'a> {
    fn visit(&mut self, set: &'a SelectionSet, position: Position) -> Result<()> {
        let inner = Position { nesting: position.nesting + 1, ..position };
        for selection in &set.items {
            self.count_field(position)?;
            match &selection.node {
                Selection::Field(field) => {
                    if position.depth >= self.limits.depth {
                        return Err(too_deep(self.limits));
                    }
                    // async-graphql would run a repeated mutation twice, where the specification says once.
                    let key = field.node.response_key().node.as_str();
                    if position.depth == 0
                        && !key.starts_with("__")
                        && let Some(keys) = &mut self.mutation_keys
                        && !keys.insert(key)
                    {
                        return Err(ApiError::BadInput(format!(
                            "The mutation {key} is written twice. Write it once, or give each an alias."
                        )));
                    }
                    let introspection_lists = match (field.node.name.node.as_str(), position.introspection_lists) {
                        ("__schema" | "__type", None) => Some(0),
                        ("fields" | "inputFields" | "interfaces" | "possibleTypes", Some(lists)) => Some(lists + 1),
                        (_, lists) => lists,
                    };
                    self.visit(
                        &field.node.selection_set.node,
                        Position { depth: position.depth + 1, introspection_lists, ..inner },
                    )?;
                }
                Selection::InlineFragment(fragment) => self.visit(&fragment.node.selection_set.node, inner)?,
                Selection::FragmentSpread(spread) => {
                    let name = &spread.node.fragment_name.node;
                    if self.open_fragments.contains(&name.as_str()) {
                        return Err(ApiError::BadInput(format!("The fragment {name} spreads itself.")));
                    }
                    if let Some(fragment) = self.document.fragments.get(name) {
                        self.open_fragments.push(name);
                        self.used_fragments.insert(name);
                        self.visit(&fragment.node.selection_set.node, inner)?;
                        self.open_fragments.pop();
                    }
                }
            }
        }
        Ok(())
    }

    fn count_field(&mut self, position: Position) -> Result<()> {
        if position.nesting > max_nesting(self.limits) {
            return Err(too_deep(self.limits));
        }
        let weight = INTROSPECTION_FAN_OUT.saturating_pow(position.introspection_lists.unwrap_or(0).saturating_sub(1));
        self.field_count = self.field_count.saturating_add(weight);
        if self.field_count > self.limits.fields {
            let limit = self.limits.fields;
            let message = format!("With its fragments written out, the query has more than {limit} fields");
            return Err(ApiError::LimitExceeded(format!("{message}, the limit set by max-query-fields.")));
        }
        Ok(())
    }
}
