//! The arguments `first`, `after`, `last` and `before`, and the text of cursors.

use std::fmt::Display;
use std::ops::Range;

use async_graphql::registry::{MetaInputValue, MetaType, Registry};
use async_graphql::{Context, InputType};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use stemma_model::id::Id;
use stemma_search::{List, Page, Span};

use super::PageInfo;
use crate::context::RequestContext;
use crate::error::{ApiError, Result};

pub const DEFAULT_PAGE_SIZE: i32 = 20;
const MAX_PAGE_SIZE: i32 = 100;

/// The name, type and description of each argument that every connection has.
const ARGUMENTS: [(&str, &str, &str); 4] = [
    ("first", "Int", "The size of a page from the start: 20 by default, 100 at most."),
    ("after", "String", "Only the entries after this cursor."),
    ("last", "Int", "The size of a page from the end, in place of `first`: 100 at most."),
    ("before", "String", "Only the entries before this cursor."),
];

/// Adds the arguments to every field that returns a connection, so that no resolver declares them.
pub fn declare_arguments(registry: &mut Registry) {
    for kind in registry.types.values_mut() {
        let MetaType::Object { fields, .. } = kind else { continue };
        for field in fields.values_mut().filter(|field| field.ty.trim_end_matches('!').ends_with("Connection")) {
            for (name, ty, description) in ARGUMENTS {
                let argument = MetaInputValue {
                    name: name.into(),
                    description: Some(description.into()),
                    ty: ty.into(),
                    deprecation: Default::default(),
                    default_value: None,
                    visible: None,
                    inaccessible: false,
                    tags: Vec::new(),
                    is_secret: false,
                    directive_invocations: Vec::new(),
                };
                field.args.insert(name.into(), argument);
            }
        }
    }
}

/// Checks the `first` argument of a list that is not a connection.
pub fn page_size(first: Option<i32>, default: i32) -> Result<usize> {
    checked_size("first", first.unwrap_or(default))
}

fn checked_size(name: &str, size: i32) -> Result<usize> {
    match size {
        0..=MAX_PAGE_SIZE => Ok(size as usize),
        _ => Err(ApiError::BadInput(format!("`{name}` must be from 0 to {MAX_PAGE_SIZE}, and is {size}."))),
    }
}

fn argument<T: InputType>(ctx: &Context<'_>, name: &str) -> Result<Option<T>> {
    let (_, value) = ctx.param_value(name, None).map_err(|error| ApiError::BadInput(error.message))?;
    Ok(value)
}

/// The page that a query asks for.
#[derive(Clone)]
pub struct Paging {
    size: usize,
    after: Option<String>,
    before: Option<String>,
    from_end: bool,
}

impl Paging {
    /// Reads the arguments of the field that is being resolved.
    pub fn of(ctx: &Context<'_>) -> Result<Self> {
        let after: Option<String> = argument(ctx, "after")?;
        let before: Option<String> = argument(ctx, "before")?;
        let (size, from_end) = match (argument(ctx, "first")?, argument(ctx, "last")?) {
            // Relay sends a variable's default in place of null, and so may send both. The cursor tells which it means.
            (Some(first), Some(_)) if after.is_some() && before.is_none() => (checked_size("first", first)?, false),
            (Some(_), Some(last)) if before.is_some() && after.is_none() => (checked_size("last", last)?, true),
            (Some(_), Some(_)) => return Err(ApiError::BadInput("Give `first` or `last`, not both.".into())),
            (Some(first), None) => (checked_size("first", first)?, false),
            (None, Some(last)) => (checked_size("last", last)?, true),
            (None, None) => (DEFAULT_PAGE_SIZE as usize, before.is_some() && after.is_none()),
        };
        Ok(Self { size, after, before, from_end })
    }

    pub fn span(&self) -> Span<'_> {
        Span { size: self.size, after: self.after.as_deref(), before: self.before.as_deref(), from_end: self.from_end }
    }

    /// Describes the page. `has_more` is for the direction of travel, and the cursor tells what lies behind.
    pub fn page_info(&self, cursors: &[String], has_more: bool) -> PageInfo {
        PageInfo {
            has_next_page: if self.from_end { self.before.is_some() } else { has_more },
            has_previous_page: if self.from_end { has_more } else { self.after.is_some() },
            start_cursor: cursors.first().cloned(),
            end_cursor: cursors.last().cloned(),
        }
    }

    /// Returns the page's range in a list of keys, a cursor for each entry in it, and whether there is a further page.
    ///
    /// A cursor holds an index and a key. If the key has since left the list, the index stands in for it.
    pub fn locate<K: Display + PartialEq>(
        &self,
        keys: &[K],
        parse_key: fn(&str) -> Option<K>,
    ) -> Result<(Range<usize>, Vec<String>, bool)> {
        // Returns the entry's place, which is empty if it has gone.
        let place_of = |cursor: &str| -> Result<Range<usize>> {
            let (index, key) = decode_cursor(cursor).ok_or_else(foreign_cursor)?;
            let index = index.parse::<usize>().map_err(|_| foreign_cursor())?.min(keys.len());
            let key = parse_key(&key).ok_or_else(foreign_cursor)?;
            Ok(keys.iter().position(|it| *it == key).map_or(index..index, |found| found..found + 1))
        };
        let start = self.after.as_deref().map(place_of).transpose()?.map_or(0, |place| place.end);
        let end = self.before.as_deref().map(place_of).transpose()?.map_or(keys.len(), |place| place.start);
        let (range, has_more) = self.span().cut(start..end);
        let cursors = range.clone().map(|index| encode_cursor(&index, &keys[index])).collect();
        Ok((range, cursors, has_more))
    }

    pub(super) fn page_of_ids(&self, ids: &[Id]) -> Result<Page> {
        let (range, cursors, has_more) = self.locate(ids, Id::parse)?;
        Ok(Page { ids: ids[range].to_vec(), cursors, total: ids.len(), has_more })
    }

    pub(super) fn page_of_index(&self, request: &RequestContext, list: &List) -> Result<Page> {
        request.ask_index(|index| index.list(list, self.span()))
    }
}

/// Joins two values into a cursor. The first must have no colon in it.
pub(super) fn encode_cursor(first: &dyn Display, second: &dyn Display) -> String {
    URL_SAFE_NO_PAD.encode(format!("{first}:{second}"))
}

pub(super) fn decode_cursor(cursor: &str) -> Option<(String, String)> {
    let text = String::from_utf8(URL_SAFE_NO_PAD.decode(cursor).ok()?).ok()?;
    let (first, second) = text.split_once(':')?;
    Some((first.to_owned(), second.to_owned()))
}

pub(super) fn foreign_cursor() -> ApiError {
    ApiError::BadInput("`after` or `before` is not a cursor of this list.".into())
}
