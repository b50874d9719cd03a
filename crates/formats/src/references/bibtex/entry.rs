//! Parses one BibTeX entry with biblatex. Values keep their braces and LaTeX commands.
//!
//! `@string` values are expanded here, because biblatex sets no limit on them and refuses one that is not defined.

use std::collections::btree_map::Entry as MapEntry;
use std::collections::{BTreeMap, BTreeSet};

use biblatex::{Pair, ParseError, ParseErrorKind, RawBibliography, RawChunk};
use rustc_hash::FxHashMap;

use crate::text::excerpt;

pub const MAX_PARENTS: usize = 16;
/// Strings that are defined from one another can double in size with each line.
const MAX_MACRO_BYTES: usize = 16 << 20;
/// Stands for an entry's type and key when its fields are parsed.
const PLACEHOLDER_HEAD: &str = "@misc{,";

#[derive(Default)]
pub struct BibtexEntry {
    /// The entry's type, in lower case.
    pub kind: String,
    pub key: String,
    /// The values, by their names in lower case.
    pub fields: BTreeMap<String, String>,
    pub warnings: Vec<String>,
}

pub struct EntryError {
    /// The byte offset of the error in the entry's text.
    pub offset: usize,
    pub cause: String,
}

impl BibtexEntry {
    /// Returns as much of an entry as could be read, and any error. A `@string` entry is added to `macros`.
    ///
    /// The `@string` values that one entry uses may have `max_bytes` in all.
    pub fn parse(text: &str, macros: &mut Macros, max_bytes: usize) -> (Self, Option<EntryError>) {
        let mut entry = Self::default();
        let fields_start = entry.read_head(text);
        let (source, added) = standard_form(&text[fields_start..]);
        let parsed = RawBibliography::parse(&source).map_err(|error| explain(&error, &source, &added));
        let result = parsed.and_then(|parsed| entry.read_fields(&parsed, macros, max_bytes)).map_err(|error| {
            let offset = error.offset - added.partition_point(|&at| at < error.offset);
            let offset = fields_start + offset.saturating_sub(PLACEHOLDER_HEAD.len());
            EntryError { offset: offset.min(text.trim_end().len()), ..error }
        });
        (entry, result.err())
    }

    /// Returns the value of a field, unless it is empty.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.fields.get(name).map(|value| value.trim()).filter(|value| !value.is_empty())
    }

    /// Returns the keys of the entries that this one inherits from, in lower case.
    pub fn parent_keys(&self) -> Vec<String> {
        let keys = self.get("xdata").into_iter().flat_map(|keys| keys.split(',')).chain(self.get("crossref"));
        keys.map(|key| key.trim().to_lowercase()).take(MAX_PARENTS).collect()
    }

    pub fn size(&self) -> usize {
        self.fields.iter().map(|(name, value)| name.len() + value.len()).sum()
    }

    /// Reads the type and the key, and returns the offset of the fields. A key may be missing, or have spaces in it.
    fn read_head(&mut self, text: &str) -> usize {
        let Some((kind, body)) = text.split_once(['{', '(']) else { return 0 };
        self.kind = kind.trim_start_matches('@').trim().to_ascii_lowercase();
        let body_start = text.len() - body.len();
        let key = body.split([',', '}']).next().unwrap_or_default();
        if self.kind == "string" || key.contains('=') {
            return body_start;
        }
        self.key = key.trim().into();
        body_start + key.len()
    }

    fn read_fields(
        &mut self,
        parsed: &RawBibliography<'_>,
        macros: &mut Macros,
        max_bytes: usize,
    ) -> Result<(), EntryError> {
        let mut expanded_bytes = 0;
        for field in parsed.entries.iter().take(1).flat_map(|entry| &entry.v.fields) {
            let at_field = |cause| EntryError { offset: field.key.span.start, cause };
            let name = field.key.v.to_lowercase();
            let value = self.expand(field, macros, &mut expanded_bytes, max_bytes).map_err(at_field)?;
            if self.kind == "string" {
                macros.define(name, value).map_err(at_field)?;
            } else {
                self.add_field(name, value);
            }
        }
        Ok(())
    }

    fn expand(
        &mut self,
        field: &Pair<'_>,
        macros: &Macros,
        expanded_bytes: &mut usize,
        max_bytes: usize,
    ) -> Result<String, String> {
        let mut value = String::new();
        for chunk in &field.value.v {
            match chunk.v {
                RawChunk::Normal(text) => value += text,
                RawChunk::Abbreviation(name) => {
                    let defined = macros.values.get(&name.to_lowercase()).map(String::as_str);
                    if defined.is_none() && !field.key.v.eq_ignore_ascii_case("month") {
                        self.warnings.push(format!("no @string defines `{}`, which is kept as text", excerpt(name)));
                    }
                    let text = defined.unwrap_or(name);
                    *expanded_bytes += text.len();
                    if *expanded_bytes > max_bytes {
                        return Err(format!("its @string values are larger than max-record-bytes ({max_bytes})"));
                    }
                    value += text;
                }
            }
        }
        Ok(value)
    }

    fn add_field(&mut self, name: String, value: String) {
        let mut field = match self.fields.entry(name) {
            MapEntry::Occupied(field) => field,
            MapEntry::Vacant(field) => {
                field.insert(value);
                return;
            }
        };
        match field.key().as_str() {
            "keywords" | "keyword" => field.get_mut().extend([";", &value]),
            "author" | "editor" => field.get_mut().extend([" and ", &value]),
            _ if *field.get() == value => {}
            name => self.warnings.push(format!("field {} is repeated, and the first is kept", excerpt(name))),
        }
    }
}

/// The values that `@string` has defined so far.
#[derive(Default)]
pub struct Macros {
    values: FxHashMap<String, String>,
    bytes: usize,
}

impl Macros {
    /// Returns the `@string` definitions that an entry may use, so that it can be read again by itself.
    pub fn definitions_for(&self, entry: &str, max_bytes: usize) -> String {
        let mut definitions = String::new();
        if self.values.is_empty() {
            return definitions;
        }
        let ends_name = |letter: char| letter.is_whitespace() || "{}(),=#\"%".contains(letter);
        let values = entry.split(['=', '#']).skip(1);
        let first_words = values.filter_map(|value| value.trim_start().split(ends_name).next());
        let names: BTreeSet<String> = first_words.map(str::to_lowercase).collect();
        for (name, value) in names.iter().filter_map(|name| self.values.get_key_value(name)) {
            if definitions.len() + value.len() <= max_bytes {
                definitions += &format!("@string{{{name} = {{{value}}}}}\n");
            }
        }
        definitions
    }

    fn define(&mut self, name: String, value: String) -> Result<(), String> {
        self.bytes += name.len() + value.len() + size_of::<[String; 2]>();
        if self.bytes > MAX_MACRO_BYTES {
            return Err(format!("the file's @string definitions are larger than {MAX_MACRO_BYTES} bytes"));
        }
        self.values.insert(name, value);
        Ok(())
    }
}

/// Rewrites the fields of an entry in the form that biblatex takes. Also returns the offsets of the bytes it added.
///
/// Comments and spare commas become spaces. Quotes around a value, and a closing parenthesis, become braces. A bare
/// value such as `1-10` gets braces.
fn standard_form(fields: &str) -> (String, Vec<usize>) {
    let mut added = Vec::new();
    let mut bare_end = 0;
    let mut follows_equals = false;
    let mut source = String::from(PLACEHOLDER_HEAD);
    let mut depth = 0_usize;
    let mut is_quoted = false;
    let mut is_escaped = false;
    let mut is_comment = false;
    let mut follows_comma = true;
    for (at, letter) in fields.char_indices() {
        if at < bare_end {
            continue;
        }
        let is_in_value = depth > 0 || is_quoted;
        is_comment = (is_comment || letter == '%' && !is_in_value) && !matches!(letter, '\n' | '\r');
        if is_comment || letter == ',' && follows_comma {
            source.extend(std::iter::repeat_n(' ', letter.len_utf8()));
            continue;
        }
        if follows_equals && let Some(value) = bare_value(&fields[at..]) {
            added.extend([source.len(), source.len() + 1 + value.len()]);
            source.extend(["{", value, "}"]);
            bare_end = at + value.len();
            follows_equals = false;
            continue;
        }
        let mut replacement = letter;
        match letter {
            _ if is_escaped => {}
            '"' if depth == 0 => {
                replacement = if is_quoted { '}' } else { '{' };
                is_quoted = !is_quoted;
            }
            '}' | ')' if !is_in_value => return (source + "}", added),
            '{' => depth += 1,
            '}' if depth == 0 => replacement = ' ',
            '}' => depth -= 1,
            _ => {}
        }
        source.push(replacement);
        is_escaped = is_in_value && letter == '\\' && !is_escaped;
        if !letter.is_whitespace() {
            follows_comma = letter == ',' && !is_in_value;
            follows_equals = letter == '=' && !is_in_value;
        }
    }
    (source, added)
}

/// Returns the value at the start of a text, if it starts with a digit and has no braces or quotes.
fn bare_value(text: &str) -> Option<&str> {
    if !text.starts_with(|first: char| first.is_ascii_digit()) {
        return None;
    }
    let end = text.find([',', '}', ')', '#', '%', '\n', '\r', '=', '{', '"', '\\']).unwrap_or(text.len());
    // After any of these, a comma is missing, and the error should say so.
    (!text[end..].starts_with(['=', '{', '"', '\\'])).then(|| text[..end].trim_end())
}

/// Words an error, and quotes the text after it without the braces that were `added`.
fn explain(error: &ParseError, source: &str, added: &[usize]) -> EntryError {
    let mut offset = error.span.start;
    let typed = source.char_indices().filter(|(at, _)| *at >= offset && added.binary_search(at).is_err());
    let rest: String = typed.map(|(_, letter)| letter).collect();
    let cause = match (&error.kind, rest.trim().lines().next()) {
        // biblatex reports a missing value as the end of the file.
        (ParseErrorKind::UnexpectedEof, Some(line)) => format!("expected a value at `{}`", excerpt(line)),
        (kind, Some(line)) => format!("{kind} at `{}`", excerpt(line)),
        (_, None) => match unclosed_value(source) {
            Some((name, start)) => {
                offset = start;
                format!("the value of {} is never closed", excerpt(name))
            }
            None => "the entry is never closed".to_owned(),
        },
    };
    EntryError { offset, cause: format!("the BibTeX is malformed: {cause}") }
}

/// Returns the name and offset of the field whose value is still open at the end of `source`.
fn unclosed_value(source: &str) -> Option<(&str, usize)> {
    let mut open_braces = Vec::new();
    for (offset, brace) in source.match_indices(['{', '}']).filter(|(at, _)| !source[..*at].ends_with('\\')) {
        if brace == "{" {
            open_braces.push(offset);
        } else {
            open_braces.pop();
        }
    }
    // The first open brace is the entry's own.
    let start = *open_braces.get(1)?;
    let (before, _) = source[..start].rsplit_once('=')?;
    let name = before.trim_end().rsplit(|letter: char| letter.is_whitespace() || letter == ',').next()?;
    Some((name, start))
}
