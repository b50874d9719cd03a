//! BibTeX and biblatex. An entry may inherit from one that comes later, so the file is staged on disk first.

mod fields;
mod latex;
mod mapping;

use std::io::{self, Seek};

use rustc_hash::FxHashMap;

use self::fields::{Macros, Parsed};
use super::{Found, List};
use crate::entry::Content;
use crate::input::{Input, Piece, is_line_end, line_breaks};
use crate::scan::Scan;
use crate::scratch::{Replay, Scratch};

/// Enough to see `@inproceedings {`.
const OPENING_REACH: usize = 48;
/// How much of the entries that others inherit from is held in memory.
const MAX_PARENT_BYTES: usize = 64 << 20;
/// A chapter inherits from a volume, and that from its set.
const MAX_GENERATIONS: usize = 4;
/// Starts a staged text that is the cause of a rejection, and no entry.
const REFUSED: char = '!';

pub fn begins(line: &[u8]) -> bool {
    let Some(rest) = line.strip_prefix(b"@").map(<[u8]>::trim_ascii_start) else { return false };
    let letters = rest.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
    letters > 0 && matches!(rest[letters..].trim_ascii_start(), [b'{' | b'(', ..])
}

pub struct Entries {
    staged: Option<Replay>,
    macros: Macros,
    /// By key in lower case.
    parents: FxHashMap<String, Option<Parsed>>,
}

impl Entries {
    pub fn open(scan: &mut Scan, scratch: &Scratch) -> io::Result<Self> {
        let (mut spool, limit) = (scratch.spool()?, scan.limits.record_bytes);
        let (mut parents, mut held) = (FxHashMap::default(), 0);
        while let Some((line, text)) = take_entry(scan) {
            spool.push(line, text.as_bytes())?;
            let folded = text.to_ascii_lowercase();
            if (folded.contains("crossref") || folded.contains("xdata")) && held < MAX_PARENT_BYTES {
                for key in fields::parse(&text, &mut Macros::default(), limit).0.parent_keys() {
                    held += key.len() + size_of::<Parsed>();
                    parents.insert(key, None);
                }
            }
        }
        let (mut staged, mut macros) = (spool.replay()?, Macros::default());
        while !parents.is_empty()
            && let Some((_, bytes)) = staged.pop()?
        {
            let (parsed, _) = fields::parse(&String::from_utf8_lossy(&bytes), &mut macros, limit);
            if let Some(parent @ None) = parents.get_mut(&parsed.key.to_lowercase()).filter(|_| held < MAX_PARENT_BYTES)
            {
                held += parsed.size();
                *parent = Some(parsed);
            }
        }
        staged.0.rewind()?;
        Ok(Self { staged: Some(staged), macros: Macros::default(), parents })
    }

    /// Returns the keys that lead nowhere.
    fn inherit(&self, entry: &mut Parsed, limit: usize) -> Vec<String> {
        let (mut keys, mut missing) = (entry.parent_keys(), Vec::new());
        for _ in 0..MAX_GENERATIONS {
            for key in std::mem::take(&mut keys) {
                match self.parents.get(&key) {
                    Some(Some(parent)) if entry.size() <= limit => {
                        mapping::inherit(entry, parent);
                        keys.extend(parent.parent_keys());
                    }
                    _ => missing.push(key),
                }
            }
            keys.truncate(fields::MAX_PARENTS);
        }
        missing
    }
}

impl List for Entries {
    fn next(&mut self, scan: &mut Scan) -> Option<Found> {
        loop {
            let (line, bytes) = match self.staged.as_mut()?.pop() {
                Ok(entry) => entry?,
                Err(cause) => {
                    self.staged = None;
                    return Some(Found::rejected(0, Vec::new(), format!("the staged file cannot be read: {cause}")));
                }
            };
            let text = String::from_utf8_lossy(&bytes);
            if let Some(cause) = text.strip_prefix(REFUSED) {
                return Some(Found::rejected(line, Vec::new(), cause.into()));
            }
            let (mut parsed, fault) = fields::parse(&text, &mut self.macros, scan.limits.record_bytes);
            let bytes = (self.macros.definitions(&text, scan.limits.record_bytes) + &text).into_bytes();
            if let Some((at, cause)) = fault {
                let mut found = Found::rejected(line + line_breaks(&text.as_bytes()[..at]), bytes, cause);
                found.cited.set_key(&parsed.key);
                return Some(found);
            }
            let verdict = match parsed.kind.as_str() {
                "string" => continue,
                "set" => Some(Content::Skipped("@set, which only lists other entries")),
                "xdata" => Some(Content::Skipped("@xdata, which only lends its fields to other entries")),
                _ => None,
            };
            let missing = self.inherit(&mut parsed, scan.limits.record_bytes);
            return Some(Found { line, bytes, cited: mapping::read(&parsed, &missing), verdict });
        }
    }
}

/// The next entry and its line. As in BibTeX, what lies between entries is a comment.
fn take_entry(scan: &mut Scan) -> Option<(u64, String)> {
    loop {
        if scan.input.skip_until(|byte| matches!(byte, b'@' | b'%'))? == b'%' {
            scan.input.skip_until(is_line_end);
            continue;
        }
        let opening = scan.input.ahead(OPENING_REACH).to_ascii_lowercase();
        let kind = opening[1..].trim_ascii_start();
        let (line, mut piece) = (scan.input.line(), scan.piece());
        if !begins(&opening) {
            scan.input.skip(1);
            // An address in a comment has no key and comma after it.
            let word = kind.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
            if mapping::is_kind(&kind[..word]) && kind.get(word).is_some_and(u8::is_ascii_whitespace) {
                let kind = String::from_utf8_lossy(&kind[..word]);
                return Some((line, format!("{REFUSED}the BibTeX is malformed: `{{` should come after `@{kind}`")));
            }
            continue;
        }
        take_braced(&mut scan.input, &mut piece);
        if piece.is_oversize && !kind.starts_with(b"comment") {
            return Some((line, format!("{REFUSED}{}", scan.limits.too_large())));
        } else if !kind.starts_with(b"comment") && !kind.starts_with(b"preamble") {
            return Some((line, scan.decode(&piece.bytes).into_owned()));
        }
    }
}

/// Takes an entry to its closing brace, or to the next line that opens an entry.
fn take_braced(input: &mut Input, piece: &mut Piece) {
    let is_round = input.take_until(piece, |byte| matches!(byte, b'{' | b'(')) == Some(b'(');
    input.take_into(piece, 1);
    let (mut depth, mut is_quoted) = (0_usize, false);
    while let Some(mark) =
        input.take_until(piece, |byte| matches!(byte, b'{' | b'}' | b')' | b'"' | b'\\' | b'\n' | b'\r'))
    {
        let is_escape = mark == b'\\' && matches!(input.ahead(2), [_, b'{' | b'}' | b'"' | b'\\']);
        input.take_into(piece, 1 + usize::from(is_escape));
        match mark {
            b'{' => depth += 1,
            b'}' if depth > 0 => depth -= 1,
            b'}' => return,
            b')' if is_round && depth == 0 && !is_quoted => return,
            b'"' if depth == 0 => is_quoted = !is_quoted,
            b'\n' | b'\r' if begins(input.ahead(OPENING_REACH).trim_ascii_start()) => return,
            _ => {}
        }
    }
}
