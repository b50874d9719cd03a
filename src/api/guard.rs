//! The limits that can be told from a request's text. They are checked before anything expands its fragments.

use async_graphql::ServerError;
use async_graphql::parser::parse_query;
use async_graphql::parser::types::{ExecutableDocument, OperationType, Selection, SelectionSet};
use rustc_hash::FxHashSet;

use crate::Limits;
use crate::error::{ApiError, Result};

pub const DIRECTIVES_ON_FIELD: usize = 10;
/// Introspection loads no nodes, so a list within a list there is charged as this many fields.
const INTROSPECTION_FAN_OUT: usize = 20;

/// How far brackets, or fragments within fragments, may nest. Parsing and validating recurse on both.
pub fn deepest_nesting(limits: &Limits) -> usize {
    limits.depth * 2 + 20
}

pub fn parse(query: &str, limits: &Limits) -> Result<ExecutableDocument, ServerError> {
    if bracket_depth(query) > deepest_nesting(limits) {
        return Err(too_deep(limits).into_error());
    }
    let document = parse_query(query)?;
    let mut walk =
        Walk { document: &document, limits, open: Vec::new(), used: FxHashSet::default(), mutations: None, spent: 0 };
    for (_, operation) in document.operations.iter() {
        walk.mutations = (operation.node.ty == OperationType::Mutation).then(FxHashSet::default);
        walk.request(&operation.node.selection_set.node, Place::default()).map_err(ApiError::into_error)?;
    }
    // Validation would refuse it too, but only after writing it out.
    if let Some(name) = document.fragments.keys().find(|name| !walk.used.contains(name.as_str())) {
        return Err(ApiError::BadInput(format!("The fragment {name} is never used.")).into_error());
    }
    Ok(document)
}

fn too_deep(limits: &Limits) -> ApiError {
    ApiError::PastLimit(format!(
        "The query is more than {} levels deep, the limit set by max-query-depth.",
        limits.depth
    ))
}

#[derive(Clone, Copy, Default)]
struct Place {
    depth: usize,
    nesting: usize,
    /// Inside introspection, how many lists of members lie above.
    introspection_lists: Option<u32>,
}

struct Walk<'a> {
    document: &'a ExecutableDocument,
    limits: &'a Limits,
    /// The fragments that are being written out.
    open: Vec<&'a str>,
    used: FxHashSet<&'a str>,
    /// In a mutation, the response keys at its root.
    mutations: Option<FxHashSet<&'a str>>,
    spent: usize,
}

impl<'a> Walk<'a> {
    fn request(&mut self, set: &'a SelectionSet, place: Place) -> Result<()> {
        let inner = Place { nesting: place.nesting + 1, ..place };
        for selection in &set.items {
            self.charge(place)?;
            match &selection.node {
                Selection::Field(field) => {
                    if place.depth >= self.limits.depth {
                        return Err(too_deep(self.limits));
                    }
                    // async-graphql would run it twice, where the specification says once.
                    let key = field.node.response_key().node.as_str();
                    if place.depth == 0
                        && !key.starts_with("__")
                        && self.mutations.as_mut().is_some_and(|keys| !keys.insert(key))
                    {
                        return Err(ApiError::BadInput(format!(
                            "The mutation {key} is written twice. Write it once, or give each an alias."
                        )));
                    }
                    let introspection_lists = match (field.node.name.node.as_str(), place.introspection_lists) {
                        ("__schema" | "__type", None) => Some(0),
                        ("fields" | "inputFields" | "interfaces" | "possibleTypes", Some(lists)) => Some(lists + 1),
                        (_, lists) => lists,
                    };
                    self.request(
                        &field.node.selection_set.node,
                        Place { depth: place.depth + 1, introspection_lists, ..inner },
                    )?;
                }
                Selection::InlineFragment(fragment) => self.request(&fragment.node.selection_set.node, inner)?,
                Selection::FragmentSpread(spread) => {
                    let name = &spread.node.fragment_name.node;
                    if self.open.contains(&name.as_str()) {
                        return Err(ApiError::BadInput(format!("The fragment {name} spreads itself.")));
                    }
                    if let Some(fragment) = self.document.fragments.get(name) {
                        self.open.push(name);
                        self.used.insert(name);
                        self.request(&fragment.node.selection_set.node, inner)?;
                        self.open.pop();
                    }
                }
            }
        }
        Ok(())
    }

    fn charge(&mut self, place: Place) -> Result<()> {
        if place.nesting > deepest_nesting(self.limits) {
            return Err(too_deep(self.limits));
        }
        let weight = INTROSPECTION_FAN_OUT.saturating_pow(place.introspection_lists.unwrap_or(0).saturating_sub(1));
        self.spent = self.spent.saturating_add(weight);
        if self.spent > self.limits.fields {
            let limit = self.limits.fields;
            let message = format!("With its fragments written out, the query has more than {limit} fields");
            return Err(ApiError::PastLimit(format!("{message}, the limit set by max-query-fields.")));
        }
        Ok(())
    }
}

/// The deepest nesting of brackets outside strings and comments.
fn bracket_depth(query: &str) -> usize {
    let (mut rest, mut depth, mut deepest) = (query.as_bytes(), 0_usize, 0);
    while let Some((first, after)) = rest.split_first() {
        rest = match first {
            b'#' => past(after, &[b"\n", b"\r"], &[]),
            b'"' => match after.strip_prefix(b"\"\"").filter(|block| is_closed(block)) {
                Some(block) => past(block, &[b"\"\"\""], &[b"\\\"\"\""]),
                None => past(after, &[b"\"", b"\n", b"\r"], &[b"\\\\", b"\\\""]),
            },
            b'{' | b'[' | b'(' => {
                depth += 1;
                deepest = deepest.max(depth);
                after
            }
            b'}' | b']' | b')' => {
                depth = depth.saturating_sub(1);
                after
            }
            _ => after,
        };
    }
    deepest
}

/// The parser reads three quotes that nothing closes as an empty string and the start of another.
fn is_closed(block: &[u8]) -> bool {
    !past(block, &[b"\"\"\""], &[b"\\\"\"\""]).is_empty()
}

/// What follows the first of the ends that is not part of an escape.
fn past<'a>(mut text: &'a [u8], ends: &[&[u8]], escapes: &[&[u8]]) -> &'a [u8] {
    while !text.is_empty() {
        if let Some(rest) = ends.iter().find_map(|end| text.strip_prefix(*end)) {
            return rest;
        }
        text = escapes.iter().find_map(|escape| text.strip_prefix(*escape)).unwrap_or(&text[1..]);
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_in_strings_and_comments_are_text() {
        assert_eq!(bracket_depth(r#"{ a(b: "[[[\"[[") }"#), 2);
        assert_eq!(bracket_depth("{ # {{{{\n a(b: \"\"\" \" [[[ \"\"\", c: [[1]]) }"), 4);
        assert_eq!(bracket_depth(r#"{ a(b: "\\", c: [[1]]) }"#), 4);
    }
}
