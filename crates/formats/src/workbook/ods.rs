//! Reads the sheets of an OpenDocument spreadsheet, as a stream.
//!
//! calamine is not used here. It drops the zeros that a format gives a barcode, and it expands every repeated row and
//! cell in memory, so that a file of a few hundred bytes can take gigabytes.

use calamine::{Sheet, SheetType, SheetVisible};
use rustc_hash::FxHashSet;

use super::archive::Archive;
use super::staging::{MAX_COLUMNS, MAX_SHEETS, Staging};
use super::{cell, damaged};
use crate::OpenError;
use crate::input::{Input, RecordBuffer};
use crate::markup::{self, TokenKind};

pub const CONTENT_PART: &str = "content.xml";
const CELL_ELEMENTS: [&str; 2] = ["table-cell", "covered-table-cell"];
/// Comments and drawings, which lie inside a cell and are no part of its text.
const IGNORED_ELEMENTS: [&[u8]; 3] = [b"annotation", b"frame", b"custom-shape"];
const MAX_SPACES: u64 = 100;
const MAX_STYLE_NAME_BYTES: usize = 100;
/// Tags must fit even where the limit on a row is set very low.
const MIN_TOKEN_LIMIT: usize = 64 << 10;

pub fn read(mut archive: Archive, staging: &mut Staging) -> Result<(), OpenError> {
    let token_limit = staging.max_row_bytes.saturating_add(1).max(MIN_TOKEN_LIMIT);
    let mut tokens = Tokens { input: archive.unpack(CONTENT_PART)?, piece: RecordBuffer::new(token_limit), depth: 0 };
    let mut is_spreadsheet = false;
    let mut current_style = None;
    let mut hidden_styles = FxHashSet::default();
    while let Some(token) = tokens.next()? {
        if token.opens("spreadsheet") {
            is_spreadsheet = true;
        } else if token.opens("style") {
            current_style = token.attribute("name").filter(|name| name.len() < MAX_STYLE_NAME_BYTES);
        } else if token.opens("table-properties") && token.attribute("display").is_some_and(|it| it == "false") {
            if hidden_styles.len() < MAX_SHEETS {
                hidden_styles.extend(current_style.take());
            }
        } else if is_spreadsheet && token.kind == TokenKind::Start && token.opens("table") {
            let is_hidden = token.attribute("style-name").is_some_and(|style| hidden_styles.contains(&style));
            let sheet = Sheet {
                name: token.attribute("name").unwrap_or_default(),
                typ: SheetType::WorkSheet,
                visible: if is_hidden { SheetVisible::Hidden } else { SheetVisible::Visible },
            };
            read_rows(&mut tokens, staging)?;
            staging.end_sheet(&sheet)?;
        }
    }
    if !is_spreadsheet {
        return Err(OpenError::Unsupported("an office document that is no workbook".into()));
    }
    Ok(())
}

fn read_rows(tokens: &mut Tokens, staging: &mut Staging) -> Result<(), OpenError> {
    let mut row = 0_u64;
    let mut row_repeats = 1;
    let mut column = 0_u64;
    while let Some(token) = tokens.next()?.filter(|token| !token.closes("table")) {
        if token.opens("table-row") {
            row_repeats = token.number("number-rows-repeated").unwrap_or(1);
        }
        if token.closes("table-row") {
            staging.end_row(row_repeats)?;
            row = row.saturating_add(row_repeats);
            column = 0;
        } else if CELL_ELEMENTS.iter().any(|name| token.opens(name)) {
            let end = column.saturating_add(token.number("number-columns-repeated").unwrap_or(1));
            let value = stored_value(&token);
            let has_content = token.kind == TokenKind::Start;
            let shown = if has_content { shown_text(tokens, staging.max_row_bytes)? } else { String::new() };
            let text = cell_text(value, shown);
            while column < end.min(MAX_COLUMNS) && !text.trim().is_empty() && !staging.is_row_full() {
                staging.add_cell(row, column, &text)?;
                column += 1;
            }
            column = end;
        }
    }
    Ok(())
}

/// Prefers the stored value, unless the format only adds leading zeros, as it does for a barcode.
fn cell_text(value: Option<String>, shown: String) -> String {
    let is_padded = shown.starts_with('0') && shown.bytes().all(|digit| digit.is_ascii_digit());
    match value {
        Some(value) if is_padded && shown.trim_start_matches('0') == value => shown,
        Some(value) => value,
        None => shown,
    }
}

/// Returns the number, date or boolean of a cell that holds one.
fn stored_value(tag: &Token<'_>) -> Option<String> {
    if let Some(number) = tag.attribute("value") {
        return Some(number.trim().parse().map_or_else(|_| number.clone(), cell::number));
    }
    if let Some(timestamp) = tag.attribute("date-value") {
        return Some(cell::moment(&timestamp));
    }
    tag.attribute("boolean-value")
}

/// Reads to the end of a cell, and returns its text. The text stops growing once it is past `limit`.
fn shown_text(tokens: &mut Tokens, limit: usize) -> Result<String, OpenError> {
    let mut text = String::new();
    let mut ignored_depth = 0_usize;
    let mut is_in_paragraph = false;
    while let Some(token) = tokens.next()?.filter(|token| !CELL_ELEMENTS.iter().any(|name| token.closes(name))) {
        match (token.kind, token.name) {
            (TokenKind::Start, name) if IGNORED_ELEMENTS.contains(&name) => ignored_depth += 1,
            (TokenKind::End, name) if IGNORED_ELEMENTS.contains(&name) => {
                ignored_depth = ignored_depth.saturating_sub(1);
            }
            _ if ignored_depth > 0 || text.len() > limit => {}
            (TokenKind::Start, b"p") => is_in_paragraph = true,
            (_, b"p") => {
                is_in_paragraph = false;
                text.push('\n');
            }
            _ if token.opens("line-break") => text.push('\n'),
            _ if token.opens("tab") => text.push('\t'),
            _ if token.opens("s") => text += &" ".repeat(token.number("c").unwrap_or(1).min(MAX_SPACES) as usize),
            _ if is_in_paragraph => text.extend(token.text()),
            _ => {}
        }
    }
    text.truncate(text.trim_end_matches('\n').len());
    Ok(text)
}

struct Tokens {
    input: Input,
    piece: RecordBuffer,
    depth: usize,
}

/// A tag or a run of text.
struct Token<'a> {
    kind: TokenKind,
    /// A tag's name without its prefix. It is empty for text.
    name: &'a [u8],
    bytes: &'a [u8],
}

impl Tokens {
    fn next(&mut self) -> Result<Option<Token<'_>>, OpenError> {
        self.piece.bytes.clear();
        let Some(kind) = markup::take(&mut self.input, &mut self.piece) else {
            return if self.depth > 0 { Err(damaged("its XML stops before its last closing tag")) } else { Ok(None) };
        };
        match kind {
            TokenKind::Start => self.depth += 1,
            TokenKind::End => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        let bytes = &self.piece.bytes;
        let is_tag = matches!(kind, TokenKind::Start | TokenKind::Empty | TokenKind::End);
        let name = if is_tag { markup::local_name(markup::name(bytes)) } else { b"" };
        Ok(Some(Token { kind, name, bytes }))
    }
}

impl Token<'_> {
    fn opens(&self, name: &str) -> bool {
        matches!(self.kind, TokenKind::Start | TokenKind::Empty) && self.name == name.as_bytes()
    }

    fn closes(&self, name: &str) -> bool {
        matches!(self.kind, TokenKind::End | TokenKind::Empty) && self.name == name.as_bytes()
    }

    fn attribute(&self, name: &str) -> Option<String> {
        markup::attribute(self.bytes, name)
    }

    fn number(&self, attribute: &str) -> Option<u64> {
        self.attribute(attribute)?.trim().parse().ok()
    }

    fn text(&self) -> Option<String> {
        match self.kind {
            TokenKind::Text => Some(markup::unescape(self.bytes)),
            TokenKind::CData => {
                let inner = self.bytes.strip_prefix(b"<![CDATA[")?;
                Some(String::from_utf8_lossy(inner.strip_suffix(b"]]>").unwrap_or(inner)).into())
            }
            _ => None,
        }
    }
}
