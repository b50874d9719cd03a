//! BibTeX and BibLaTeX. An entry may inherit from one that comes later, so the file is staged on disk first.
//!
//! The file is split into entries before any is parsed, so that a syntax error costs one entry.

mod entry;
mod latex;
mod mapping;

use std::io;

use rustc_hash::FxHashMap;

use self::entry::{BibtexEntry, MAX_PARENTS, Macros};
use super::{ParsedEntry, Parser};
use crate::entry::Content;
use crate::input::{Input, RecordBuffer, count_line_breaks, is_line_end};
use crate::scan::ReadContext;
use crate::scratch::{Scratch, SpoolReader};

/// Enough bytes to see `@inproceedings {`.
const OPENING_LOOKAHEAD: usize = 48;
/// How much memory the entries that others inherit from may take.
const MAX_PARENT_BYTES: usize = 64 << 20;
/// A chapter inherits from a volume, and the volume from its set.
const MAX_GENERATIONS: usize = 4;
/// Starts a staged text that is the cause of a rejection instead of an entry.
const REJECTION_PREFIX: char = '!';

/// Returns whether a line opens an entry.
pub fn begins(line: &[u8]) -> bool {
    let Some(rest) = line.strip_prefix(b"@").map(<[u8]>::trim_ascii_start) else { return false };
    let letters = rest.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
    letters > 0 && matches!(rest[letters..].trim_ascii_start(), [b'{' | b'(', ..])
}

pub struct BibtexParser {
    /// The text of each entry, with its line. It is `None` once the staged file has failed.
    staged: Option<SpoolReader>,
    macros: Macros,
    /// The entries that others inherit from, by their keys in lower case. One that the file lacks is `None`.
    parents: FxHashMap<String, Option<BibtexEntry>>,
}

impl BibtexParser {
    pub fn open(scan: &mut ReadContext, scratch: &Scratch) -> io::Result<Self> {
        let max_bytes = scan.limits.record_bytes;
        let mut spool = scratch.spool()?;
        let mut parents = FxHashMap::default();
        let mut parent_bytes = 0;
        // The first pass stages the entries, and collects the keys that they inherit from.
        while let Some((line, text)) = take_entry(scan) {
            spool.push(line, text.as_bytes())?;
            let lowercase = text.to_ascii_lowercase();
            if (lowercase.contains("crossref") || lowercase.contains("xdata")) && parent_bytes < MAX_PARENT_BYTES {
                let (entry, _) = BibtexEntry::parse(&text, &mut Macros::default(), max_bytes);
                for key in entry.parent_keys() {
                    parent_bytes += key.len() + size_of::<BibtexEntry>();
                    parents.insert(key, None);
                }
            }
        }
        // The second pass loads the entries that have those keys.
        let mut staged = spool.into_reader()?;
        let mut macros = Macros::default();
        while !parents.is_empty()
            && parent_bytes < MAX_PARENT_BYTES
            && let Some((_, bytes)) = staged.pop()?
        {
            let text = String::from_utf8_lossy(&bytes);
            if text.starts_with(REJECTION_PREFIX) {
                continue;
            }
            let (entry, _) = BibtexEntry::parse(&text, &mut macros, max_bytes);
            if let Some(parent @ None) = parents.get_mut(&entry.key.to_lowercase()) {
                parent_bytes += entry.size();
                *parent = Some(entry);
            }
        }
        staged.rewind()?;
        Ok(Self { staged: Some(staged), macros: Macros::default(), parents })
    }

    /// Adds the fields of an entry's parents, and returns the keys of the parents that were not found.
    fn inherit(&self, entry: &mut BibtexEntry, max_bytes: usize) -> Vec<String> {
        let mut keys = entry.parent_keys();
        let mut missing = Vec::new();
        for _ in 0..MAX_GENERATIONS {
            for key in std::mem::take(&mut keys) {
                match self.parents.get(&key) {
                    Some(Some(parent)) if entry.size() <= max_bytes => {
                        mapping::inherit(entry, parent);
                        keys.extend(parent.parent_keys());
                    }
                    _ => missing.push(key),
                }
            }
            keys.truncate(MAX_PARENTS);
        }
        missing
    }
}

impl Parser for BibtexParser {
    fn next(&mut self, scan: &mut ReadContext) -> Option<ParsedEntry> {
        let max_bytes = scan.limits.record_bytes;
        loop {
            let (line, bytes) = match self.staged.as_mut()?.pop() {
                Ok(entry) => entry?,
                Err(cause) => {
                    self.staged = None;
                    let cause = format!("the staged file cannot be read: {cause}");
                    return Some(ParsedEntry::rejected(0, Vec::new(), cause));
                }
            };
            let text = String::from_utf8_lossy(&bytes);
            if let Some(cause) = text.strip_prefix(REJECTION_PREFIX) {
                return Some(ParsedEntry::rejected(line, Vec::new(), cause.into()));
            }
            let (mut entry, error) = BibtexEntry::parse(&text, &mut self.macros, max_bytes);
            let bytes = (self.macros.definitions_for(&text, max_bytes) + &text).into_bytes();
            if let Some(error) = error {
                let line = line + count_line_breaks(&text.as_bytes()[..error.offset]);
                let mut rejected = ParsedEntry::rejected(line, bytes, error.cause);
                rejected.work.set_key(&entry.key);
                return Some(rejected);
            }
            let content = match entry.kind.as_str() {
                "string" => continue,
                "set" => Some(Content::Skipped("@set, which only lists other entries")),
                "xdata" => Some(Content::Skipped("@xdata, which only lends its fields to other entries")),
                _ => None,
            };
            let missing_parents = self.inherit(&mut entry, max_bytes);
            return Some(ParsedEntry { line, bytes, work: mapping::read(&entry, &missing_parents), content });
        }
    }
}

/// Returns the line and text of the next entry. As in BibTeX, whatever lies between entries is a comment.
fn take_entry(scan: &mut ReadContext) -> Option<(u64, String)> {
    loop {
        if scan.input.skip_until(|byte| matches!(byte, b'@' | b'%'))? == b'%' {
            scan.input.skip_until(is_line_end);
            continue;
        }
        let opening = scan.input.ahead(OPENING_LOOKAHEAD).to_ascii_lowercase();
        let kind = opening[1..].trim_ascii_start();
        let line = scan.input.line();
        if !begins(&opening) {
            scan.input.skip(1);
            // An email address in a comment is no entry, but `@book key,` is one that has lost its brace.
            let letters = kind.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
            if mapping::is_entry_type(&kind[..letters]) && kind.get(letters).is_some_and(u8::is_ascii_whitespace) {
                let kind = String::from_utf8_lossy(&kind[..letters]);
                let cause = format!("the BibTeX is malformed: `{{` should come after `@{kind}`");
                return Some((line, format!("{REJECTION_PREFIX}{cause}")));
            }
            continue;
        }
        let mut piece = scan.piece();
        take_to_closing_brace(&mut scan.input, &mut piece);
        if kind.starts_with(b"comment") {
            continue;
        }
        if piece.is_oversize {
            return Some((line, format!("{REJECTION_PREFIX}{}", scan.limits.too_large())));
        }
        if !kind.starts_with(b"preamble") {
            return Some((line, scan.decode(&piece.bytes).into_owned()));
        }
    }
}

/// Takes an entry up to its closing brace, or up to the next line that opens an entry.
fn take_to_closing_brace(input: &mut Input, piece: &mut RecordBuffer) {
    let has_parentheses = input.take_until(piece, |byte| matches!(byte, b'{' | b'(')) == Some(b'(');
    input.take_into(piece, 1);
    let is_significant = |byte| matches!(byte, b'{' | b'}' | b')' | b'"' | b'\\' | b'\n' | b'\r');
    let mut depth = 0_usize;
    let mut is_quoted = false;
    while let Some(byte) = input.take_until(piece, is_significant) {
        let is_escape = byte == b'\\' && matches!(input.ahead(2), [_, b'{' | b'}' | b'"' | b'\\']);
        input.take_into(piece, if is_escape { 2 } else { 1 });
        match byte {
            b'{' => depth += 1,
            b'}' if depth > 0 => depth -= 1,
            b'}' => return,
            b')' if has_parentheses && depth == 0 && !is_quoted => return,
            b'"' if depth == 0 => is_quoted = !is_quoted,
            b'\n' | b'\r' if begins(input.ahead(OPENING_LOOKAHEAD).trim_ascii_start()) => return,
            _ => {}
        }
    }
}
