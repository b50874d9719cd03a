//! Splits XML into `record` elements without parsing it, so that a malformed record does not affect the others.

use std::collections::BTreeMap;

use quick_xml::events::attributes::Attributes;

use crate::input::{Input, RecordBuffer, find};
use crate::text::excerpt;

const MAX_NAME_BYTES: usize = 128;
const MAX_TAG_BYTES: usize = 8 << 10;
const MAX_PREFIXES: usize = 64;
const COMMENT: Delimiters = Delimiters { open: b"<!--", close: b"-->" };
const CDATA: Delimiters = Delimiters { open: b"<![CDATA[", close: b"]]>" };

struct Delimiters {
    open: &'static [u8],
    close: &'static [u8],
}

/// The bytes of one `record` element.
pub struct Frame {
    pub piece: RecordBuffer,
    /// Whether it has a leader or a field. If not, it is a record of OAI-PMH, SRU or another schema.
    pub is_marc: bool,
    pub end: End,
}

/// How a `record` element ends.
#[derive(Clone, Copy, PartialEq)]
pub enum End {
    /// It has its end tag.
    Closed,
    /// Another record starts inside it, or the collection ends.
    Interrupted,
    /// The file ends inside it.
    Truncated,
}

/// Splits a file into frames, and remembers what surrounds them.
#[derive(Default)]
pub struct Frames {
    /// The local name of the outermost element.
    pub root: Option<String>,
    /// Whether the file so far ends inside the outermost element, or inside a comment.
    pub is_open: bool,
    /// What an OAI-PMH or SRU server answered in place of records.
    pub server_error: Option<String>,
    /// The namespace prefixes declared around the records.
    prefixes: BTreeMap<String, String>,
}

/// The kinds of markup that matter in finding records.
#[derive(PartialEq)]
enum Markup {
    Record,
    Leader,
    Field,
    Start(String),
    RecordEnd,
    CollectionEnd,
    Other,
}

impl Frames {
    pub fn next(&mut self, input: &mut Input, limit: usize) -> Option<Frame> {
        loop {
            input.skip_until(|byte| byte == b'<')?;
            match peek_markup(input) {
                // Fields outside a record have lost its start tag, and must not vanish.
                Markup::Record | Markup::Leader | Markup::Field => return Some(self.take_record(input, limit)),
                Markup::Start(name) => self.skip_start_tag(input, name),
                _ if input.eat(COMMENT.open) => self.is_open |= !skip_past(input, COMMENT.close),
                _ if self.root.is_none() && input.eat(b"<!") => skip_declaration(input),
                _ => {
                    let is_end_tag = input.ahead(2) == b"</";
                    if is_end_tag && self.root.as_deref().map(str::as_bytes) == Some(local_name(input, 2)) {
                        self.is_open = false;
                    }
                    input.skip(1);
                }
            }
        }
    }

    /// Adds the namespace declarations that a record needs in order to be parsed by itself.
    pub fn with_namespaces(&self, mut record: String) -> String {
        let start_tag = &record[..record.find('>').unwrap_or(0)];
        let name_end =
            start_tag.find(|letter: char| letter.is_whitespace() || letter == '/').unwrap_or(start_tag.len());
        let mut declarations = String::new();
        for (prefix, uri) in &self.prefixes {
            let is_used = record.contains(&format!("<{prefix}:")) || record.contains(&format!(" {prefix}:"));
            if is_used && !declared_prefixes(start_tag).any(|(declared, _)| declared == *prefix) {
                declarations.push_str(&format!(" xmlns:{prefix}=\"{uri}\""));
            }
        }
        record.insert_str(name_end, &declarations);
        record
    }

    fn skip_start_tag(&mut self, input: &mut Input, name: String) {
        let mut tag = RecordBuffer::new(MAX_TAG_BYTES);
        let is_empty = take_tag(input, &mut tag);
        self.remember_prefixes(&tag.bytes);
        // OAI-PMH reports an empty result as an error, but it is normal for a regular harvest.
        if matches!(name.as_str(), "error" | "message") && find(&tag.bytes, b"noRecordsMatch").is_none() {
            let mut text = RecordBuffer::new(MAX_TAG_BYTES);
            input.take_until(&mut text, |byte| byte == b'<');
            self.server_error = Some(excerpt(&String::from_utf8_lossy(&text.bytes)));
        }
        if self.root.as_ref().is_none_or(|root| *root == name) {
            self.root = Some(name);
            self.is_open = !is_empty;
        }
    }

    fn remember_prefixes(&mut self, tag: &[u8]) {
        for (prefix, uri) in declared_prefixes(&String::from_utf8_lossy(tag)) {
            if self.prefixes.len() < MAX_PREFIXES || self.prefixes.contains_key(&prefix) {
                self.prefixes.insert(prefix, uri);
            }
        }
    }

    fn take_record(&mut self, input: &mut Input, limit: usize) -> Frame {
        let mut piece = RecordBuffer::new(limit);
        let first = peek_markup(input);
        let mut is_marc = first != Markup::Record;
        let mut has_leader = first == Markup::Leader;
        let mut is_closed = take_tag(input, &mut piece) && !is_marc;
        let end = loop {
            if is_closed {
                break End::Closed;
            }
            if input.take_until(&mut piece, |byte| byte == b'<').is_none() {
                break End::Truncated;
            }
            match peek_markup(input) {
                Markup::Record | Markup::CollectionEnd => break End::Interrupted,
                Markup::Leader if has_leader => break End::Interrupted,
                Markup::Leader => {
                    is_marc = true;
                    has_leader = true;
                }
                Markup::Field => is_marc = true,
                Markup::RecordEnd => is_closed = true,
                // The CDATA of an envelope may hold the record, so only a record's own is passed over.
                Markup::Other if take_section(input, &mut piece, COMMENT, limit) => continue,
                Markup::Other if is_marc && take_section(input, &mut piece, CDATA, limit) => continue,
                Markup::Start(_) | Markup::Other => {}
            }
            if is_closed {
                take_tag(input, &mut piece);
            } else {
                input.take_into(&mut piece, 1);
            }
        };
        if !is_marc && end == End::Interrupted {
            for tag in piece.bytes.split(|&byte| byte == b'>') {
                self.remember_prefixes(tag);
            }
        }
        Frame { piece, is_marc, end }
    }
}

/// Returns the kind of markup that starts at the next byte, which is a `<`.
fn peek_markup(input: &mut Input) -> Markup {
    match input.ahead(2) {
        b"</" => match local_name(input, 2) {
            b"record" => Markup::RecordEnd,
            b"collection" => Markup::CollectionEnd,
            _ => Markup::Other,
        },
        b"<!" | b"<?" => Markup::Other,
        _ => match local_name(input, 1) {
            b"record" => Markup::Record,
            b"leader" => Markup::Leader,
            b"controlfield" | b"datafield" | b"subfield" => Markup::Field,
            name => Markup::Start(excerpt(&String::from_utf8_lossy(name))),
        },
    }
}

fn local_name(input: &mut Input, after: usize) -> &[u8] {
    let rest = input.ahead(MAX_NAME_BYTES).get(after..).unwrap_or_default();
    let name = rest.split(|byte| byte.is_ascii_whitespace() || matches!(byte, b'<' | b'>' | b'/')).next();
    name.and_then(|name| name.rsplit(|&byte| byte == b':').next()).unwrap_or_default()
}

/// Moves a tag into `piece`, and returns whether it is an empty-element tag.
fn take_tag(input: &mut Input, piece: &mut RecordBuffer) -> bool {
    input.take_into(piece, 1);
    let mut last = b'<';
    let stop = input.take_until(piece, |byte| {
        let is_stop = matches!(byte, b'<' | b'>');
        last = if is_stop { last } else { byte };
        is_stop
    });
    if stop == Some(b'>') {
        input.take_into(piece, 1);
    }
    last == b'/'
}

/// Moves a comment or CDATA section into `piece`, if one comes next and is closed before another opens.
fn take_section(input: &mut Input, piece: &mut RecordBuffer, delimiters: Delimiters, limit: usize) -> bool {
    let Delimiters { open, close } = delimiters;
    if input.ahead(open.len()) != open {
        return false;
    }
    for at in open.len()..limit {
        match &input.ahead(at + open.len())[at..] {
            rest if rest.starts_with(close) => {
                input.take_into(piece, at + close.len());
                return true;
            }
            rest if rest.is_empty() || rest == open => break,
            _ => {}
        }
    }
    false
}

fn skip_past(input: &mut Input, end: &[u8]) -> bool {
    while input.skip_until(|byte| byte == end[0]).is_some() {
        if input.eat(end) {
            return true;
        }
        input.skip(1);
    }
    false
}

/// Skips a document type declaration, so that an entity's value is never taken for a record.
fn skip_declaration(input: &mut Input) {
    while let Some(quote @ (b'"' | b'\'')) = input.skip_until(|byte| b"\"'[>".contains(&byte)) {
        input.skip(1);
        skip_past(input, &[quote]);
    }
}

fn declared_prefixes(tag: &str) -> impl Iterator<Item = (String, String)> {
    let mut attributes = Attributes::new(tag, tag.find("xmlns:").unwrap_or(tag.len()));
    attributes.with_checks(false);
    attributes.map_while(Result::ok).filter_map(|attribute| {
        let prefix = attribute.key.as_ref().strip_prefix(b"xmlns:")?;
        let text = |bytes| String::from_utf8_lossy(bytes).replace('"', "&quot;");
        Some((text(prefix), text(&attribute.value)))
    })
}
