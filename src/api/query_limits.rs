//! The limits on a query's text. They are checked before async-graphql expands any fragment, and they bound the work
//! of its validation, which cannot be interrupted.

use async_graphql::parser::parse_query;
use async_graphql::parser::types::{
    Directive, ExecutableDocument, Field, FragmentSpread, OperationDefinition, OperationType, Selection, SelectionSet,
};
use async_graphql::{Name, Pos, Positioned, ServerError, Variables};
use async_graphql_value::Value as InputValue;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Limits;
use crate::brackets::bracket_depth;
use crate::error::{ApiError, Result, set_missing_code};
use crate::revalidation::LastValid;
use crate::sizes;

const MAX_DIRECTIVES: usize = 10;
const MAX_ARGUMENTS: usize = 32;
/// The longest name that a query may give to a field, a fragment, a variable or an operation.
const MAX_OWN_NAME_BYTES: usize = 256;
/// No name in the schema is this long. Validation compares an unknown name with each known one, letter by letter.
const MAX_SCHEMA_NAME_BYTES: usize = 64;
/// How much fragments and variables may add to a query's arguments, by being used more than once.
const MAX_REPEATED_BYTES: usize = 4 << 20;
/// What an argument or the use of a variable counts as toward that limit, since validation may report each one.
const USE_BYTES: usize = 64;
/// Introspection loads no nodes, so a field in each further nested list there counts as this many fields.
const INTROSPECTION_FAN_OUT: usize = 20;

/// A query whose text is within the limits.
pub struct ParsedQuery {
    pub document: ExecutableDocument,
    pub shape: Shape,
    pub last_valid: LastValid,
}

/// The measures of a query, with its fragments expanded.
#[derive(Default)]
pub struct Shape {
    pub fields: usize,
    /// How often the commonest field with no selection occurs, apart from `id`.
    pub repeats: usize,
    pub longest_key: usize,
    pub has_introspection: bool,
    /// For each field with a selection, by its position, the size of the keys of one object that it returns.
    pub key_bytes: FxHashMap<Pos, usize>,
    literal_bytes: usize,
    repeated_bytes: usize,
    variable_uses: FxHashMap<Name, usize>,
}

impl Shape {
    /// Returns the size of all the arguments with their variables written out, or fails if that is too large.
    pub fn argument_bytes(&self, variables: &Variables) -> Result<usize> {
        let mut total = self.literal_bytes;
        let mut repeated = self.repeated_bytes;
        for (name, uses) in &self.variable_uses {
            let bytes = variables.get(name).map_or(0, sizes::of_value);
            total = total.saturating_add(bytes.saturating_mul(*uses));
            repeated = repeated.saturating_add(bytes.saturating_mul(uses - 1));
        }
        check_repetition(repeated).map(|()| total)
    }
}

/// Returns how deeply brackets or fragments may nest. Parsing and validation recurse on both.
pub fn max_nesting(limits: &Limits) -> usize {
    limits.depth * 2 + 20
}

/// Parses a query, and fails if it is too deep or too large with its fragments expanded.
pub fn parse(query: &str, limits: &Limits) -> Result<ParsedQuery, ServerError> {
    let Some(depth) = bracket_depth(query) else {
        return Err(ApiError::BadInput("A block string has no end.".into()).into_error());
    };
    if depth > max_nesting(limits) {
        return Err(too_deep(limits).into_error());
    }
    let document = parse_query(query).map_err(|cause| {
        let mut error = ServerError::from(cause);
        set_missing_code(&mut error, "GRAPHQL_PARSE_FAILED");
        error
    })?;
    let shape = measure(&document, limits).map_err(ApiError::into_error)?;
    Ok(ParsedQuery { document, shape, last_valid: LastValid::default() })
}

fn measure(document: &ExecutableDocument, limits: &Limits) -> Result<Shape> {
    let mut visitor = Visitor {
        document,
        limits,
        open_fragments: Vec::new(),
        used_fragments: FxHashSet::default(),
        mutation_keys: None,
        leaves: FxHashMap::default(),
        variable_count: 0,
        shape: Shape::default(),
    };
    for (name, operation) in document.operations.iter() {
        check_name(name.map_or("", Name::as_str), MAX_OWN_NAME_BYTES)?;
        visitor.visit_operation(&operation.node)?;
    }
    // Validation would refuse an unused fragment too, but only after expanding it.
    if let Some(name) = document.fragments.keys().find(|name| !visitor.used_fragments.contains(name.as_str())) {
        return Err(ApiError::BadInput(format!("The fragment {:.100} is never used.", name.as_str())));
    }
    Ok(Shape { repeats: visitor.leaves.into_values().max().unwrap_or(1), ..visitor.shape })
}

fn too_deep(limits: &Limits) -> ApiError {
    ApiError::LimitExceeded(format!(
        "The query is more than {} levels deep, the limit set by max-query-depth.",
        limits.depth
    ))
}

fn check_name(name: &str, max_bytes: usize) -> Result<()> {
    if name.len() <= max_bytes {
        return Ok(());
    }
    Err(ApiError::LimitExceeded(format!("The name {name:.20}… is longer than the limit of {max_bytes} characters.")))
}

fn check_repetition(repeated_bytes: usize) -> Result<()> {
    if repeated_bytes <= MAX_REPEATED_BYTES {
        return Ok(());
    }
    Err(ApiError::LimitExceeded(format!(
        "Written out, the query's fragments and variables add more than the limit of {MAX_REPEATED_BYTES} bytes to it."
    )))
}

#[derive(Clone, Copy, Default)]
struct Position {
    /// How many fields are above this one.
    depth: usize,
    /// How many fields and fragments are above this one.
    nesting: usize,
    /// How many fragments are between this field and the one above it. Validation visits it again for each.
    fragments: usize,
    /// Whether this is in a fragment that has been expanded before.
    is_repeated: bool,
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
    /// How often each field with no selection occurs.
    leaves: FxHashMap<&'a str, usize>,
    variable_count: usize,
    shape: Shape,
}

impl<'a> Visitor<'a> {
    fn visit_operation(&mut self, operation: &'a OperationDefinition) -> Result<()> {
        self.variable_count += operation.variable_definitions.len();
        if self.variable_count > self.limits.fields {
            let limit = self.limits.fields;
            let message = format!("The query has more than {limit} variables, the limit set by max-query-fields.");
            return Err(ApiError::LimitExceeded(message));
        }
        for variable in &operation.variable_definitions {
            check_name(&variable.node.name.node, MAX_OWN_NAME_BYTES)?;
            check_name(&variable.node.var_type.node.to_string(), MAX_OWN_NAME_BYTES)?;
            self.visit_directives(&variable.node.directives, Position::default())?;
        }
        self.visit_directives(&operation.directives, Position::default())?;
        self.mutation_keys = (operation.ty == OperationType::Mutation).then(FxHashSet::default);
        self.visit(&operation.selection_set.node, Position::default()).map(drop)
    }

    /// Returns the size of the keys that a selection gives one object.
    fn visit(&mut self, set: &'a SelectionSet, position: Position) -> Result<usize> {
        let in_fragment = Position { nesting: position.nesting + 1, fragments: position.fragments + 1, ..position };
        let mut key_bytes = 0;
        for selection in &set.items {
            self.count_field(position)?;
            self.visit_directives(selection.node.directives(), position)?;
            key_bytes += match &selection.node {
                Selection::Field(field) => self.visit_field(&field.node, position)?,
                Selection::InlineFragment(fragment) => {
                    if let Some(condition) = &fragment.node.type_condition {
                        check_name(&condition.node.on.node, MAX_SCHEMA_NAME_BYTES)?;
                    }
                    self.visit(&fragment.node.selection_set.node, in_fragment)?
                }
                Selection::FragmentSpread(spread) => self.visit_spread(&spread.node, in_fragment)?,
            };
        }
        Ok(key_bytes)
    }

    fn visit_field(&mut self, field: &'a Field, position: Position) -> Result<usize> {
        if position.depth >= self.limits.depth {
            return Err(too_deep(self.limits));
        }
        let name = field.name.node.as_str();
        let key = field.response_key().node.as_str();
        check_name(name, MAX_SCHEMA_NAME_BYTES)?;
        check_name(key, MAX_OWN_NAME_BYTES)?;
        self.shape.longest_key = self.shape.longest_key.max(key.len());
        // async-graphql would run a repeated mutation twice, where the specification says once.
        if position.depth == 0
            && name != "__typename"
            && let Some(keys) = &mut self.mutation_keys
            && !keys.insert(key)
        {
            let message = format!("The mutation {key} is written twice. Write it once, or give each an alias.");
            return Err(ApiError::BadInput(message));
        }
        self.visit_arguments(&field.arguments, position)?;

        let introspection_lists = match (name, position.introspection_lists) {
            ("__schema" | "__type", None) => Some(0),
            ("fields" | "inputFields" | "interfaces" | "possibleTypes", Some(lists)) => Some(lists + 1),
            (_, lists) => lists,
        };
        self.shape.has_introspection |= introspection_lists.is_some();
        if !field.selection_set.node.items.is_empty() {
            let (depth, nesting) = (position.depth + 1, position.nesting + 1);
            let inner = Position { depth, nesting, fragments: 0, introspection_lists, ..position };
            let key_bytes = self.visit(&field.selection_set.node, inner)?;
            self.shape.key_bytes.insert(field.name.pos, key_bytes);
        } else if name != "id" {
            *self.leaves.entry(name).or_default() += 1;
        }
        Ok(sizes::of_key(key))
    }

    fn visit_spread(&mut self, spread: &'a FragmentSpread, position: Position) -> Result<usize> {
        let name = &spread.fragment_name.node;
        check_name(name, MAX_OWN_NAME_BYTES)?;
        if self.open_fragments.contains(&name.as_str()) {
            return Err(ApiError::BadInput(format!("The fragment {name} spreads itself.")));
        }
        let Some(fragment) = self.document.fragments.get(name) else { return Ok(0) };
        check_name(&fragment.node.type_condition.node.on.node, MAX_SCHEMA_NAME_BYTES)?;
        let position = Position { is_repeated: !self.used_fragments.insert(name), ..position };
        self.visit_directives(&fragment.node.directives, position)?;
        self.open_fragments.push(name);
        let key_bytes = self.visit(&fragment.node.selection_set.node, position)?;
        self.open_fragments.pop();
        Ok(key_bytes)
    }

    fn visit_directives(&mut self, directives: &[Positioned<Directive>], position: Position) -> Result<()> {
        if directives.len() > MAX_DIRECTIVES {
            let message = format!("One part of the query has more than the limit of {MAX_DIRECTIVES} directives.");
            return Err(ApiError::LimitExceeded(message));
        }
        for directive in directives {
            check_name(&directive.node.name.node, MAX_SCHEMA_NAME_BYTES)?;
            self.visit_arguments(&directive.node.arguments, position)?;
        }
        Ok(())
    }

    fn visit_arguments(
        &mut self,
        arguments: &[(Positioned<Name>, Positioned<InputValue>)],
        position: Position,
    ) -> Result<()> {
        if arguments.len() > MAX_ARGUMENTS {
            let message = format!("A field or a directive has more than the limit of {MAX_ARGUMENTS} arguments.");
            return Err(ApiError::LimitExceeded(message));
        }
        let Shape { literal_bytes, repeated_bytes, variable_uses, .. } = &mut self.shape;
        for (name, value) in arguments {
            check_name(&name.node, MAX_SCHEMA_NAME_BYTES)?;
            let bytes = sizes::of_input(&value.node, &mut |variable| {
                *variable_uses.entry(variable.clone()).or_default() += 1;
                *repeated_bytes += USE_BYTES;
                variable.len()
            });
            *literal_bytes += bytes;
            *repeated_bytes += USE_BYTES * (1 + position.fragments) + if position.is_repeated { bytes } else { 0 };
        }
        check_repetition(*repeated_bytes)
    }

    fn count_field(&mut self, position: Position) -> Result<()> {
        if position.nesting > max_nesting(self.limits) {
            return Err(too_deep(self.limits));
        }
        let weight = INTROSPECTION_FAN_OUT.saturating_pow(position.introspection_lists.unwrap_or(0).saturating_sub(1));
        self.shape.fields = self.shape.fields.saturating_add(weight);
        if self.shape.fields > self.limits.fields {
            let limit = self.limits.fields;
            let message = format!("With its fragments written out, the query has more than {limit} fields");
            return Err(ApiError::LimitExceeded(format!("{message}, the limit set by max-query-fields.")));
        }
        Ok(())
    }
}
