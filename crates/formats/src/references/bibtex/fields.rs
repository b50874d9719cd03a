//! The syntax of one BibTeX entry. Values keep their braces and commands.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use crate::text::excerpt;

pub const MAX_PARENTS: usize = 16;
/// Strings that are defined from one another can double with each line.
const MAX_MACRO_BYTES: usize = 16 << 20;

#[derive(Default)]
pub struct Parsed {
    /// In lower case, as the names of the fields are.
    pub kind: String,
    pub key: String,
    pub fields: BTreeMap<String, String>,
    pub warnings: Vec<String>,
}

impl Parsed {
    pub fn get(&self, name: &str) -> Option<&str> {
        self.fields.get(name).map(|value| value.trim()).filter(|value| !value.is_empty())
    }

    pub fn parent_keys(&self) -> Vec<String> {
        let keys = self.get("xdata").into_iter().flat_map(|keys| keys.split(',')).chain(self.get("crossref"));
        keys.map(|key| key.trim().to_lowercase()).take(MAX_PARENTS).collect()
    }

    pub fn size(&self) -> usize {
        self.fields.iter().map(|(name, value)| name.len() + value.len()).sum()
    }
}

/// What `@string` has defined so far.
#[derive(Default)]
pub struct Macros {
    values: FxHashMap<String, String>,
    bytes: usize,
}

impl Macros {
    /// Those that an entry may use, so that it can be read again by itself.
    pub fn definitions(&self, entry: &str, limit: usize) -> String {
        if self.values.is_empty() {
            return String::new();
        }
        let starts = entry.split(['=', '#']).skip(1).filter_map(|value| value.trim_start().split(ends_word).next());
        let names: BTreeSet<String> = starts.map(str::to_lowercase).collect();
        let mut definitions = String::new();
        for (name, value) in names.iter().filter_map(|name| self.values.get_key_value(name)) {
            if definitions.len() + value.len() <= limit {
                definitions += &format!("@string{{{name} = {{{value}}}}}\n");
            }
        }
        definitions
    }
}

fn ends_word(letter: char) -> bool {
    letter.is_whitespace() || "{}(),=#\"%".contains(letter)
}

/// As much as could be read, and the offset and cause of any syntax error.
pub fn parse(text: &str, macros: &mut Macros, limit: usize) -> (Parsed, Option<(usize, String)>) {
    let mut parser = Parser { rest: text, macros, room: limit, limit, parsed: Parsed::default() };
    let fault = parser.entry().err().map(|cause| (text.len() - parser.rest.len(), cause));
    (parser.parsed, fault.map(|(at, cause)| (at.min(text.trim_end().len()), cause)))
}

struct Parser<'a> {
    rest: &'a str,
    macros: &'a mut Macros,
    /// How much more the entry's macros may expand to.
    room: usize,
    limit: usize,
    parsed: Parsed,
}

impl<'a> Parser<'a> {
    fn entry(&mut self) -> Result<(), String> {
        self.expect(&['@'])?;
        self.parsed.kind = self.word().to_ascii_lowercase();
        self.expect(&['{', '('])?;
        let is_macro = self.parsed.kind == "string";
        let key = self.rest.split([',', '}']).next().unwrap_or_default();
        if !is_macro && !key.contains('=') {
            self.parsed.key = key.trim().into();
            self.rest = &self.rest[key.len()..];
        }
        loop {
            while self.eat(&[',']) {}
            if self.eat(&['}', ')']) {
                return Ok(());
            }
            let name = self.word().to_lowercase();
            if name.is_empty() {
                return Err(self.unexpected("a field's name or `}`"));
            }
            self.expect(&['='])?;
            let value = self.value(&name)?;
            if is_macro {
                self.macros.bytes += name.len() + value.len() + size_of::<[String; 2]>();
                if self.macros.bytes > MAX_MACRO_BYTES {
                    return Err(format!("the file's @string definitions are larger than {MAX_MACRO_BYTES} bytes"));
                }
                self.macros.values.insert(name, value);
            } else {
                self.add(name, value);
            }
            if !self.is_at(&[',', '}', ')']) {
                return Err(self.unexpected("`,` or `}`"));
            }
        }
    }

    fn add(&mut self, name: String, value: String) {
        match (self.parsed.fields.get_mut(&name), name.as_str()) {
            (None, _) => _ = self.parsed.fields.insert(name, value),
            (Some(known), "keywords" | "keyword") => known.extend([";", &value]),
            (Some(known), "author" | "editor") => known.extend([" and ", &value]),
            (Some(known), _) if *known == value => {}
            _ => self.parsed.warnings.push(format!("field {} is repeated, and the first is kept", excerpt(&name))),
        }
    }

    fn value(&mut self, field: &str) -> Result<String, String> {
        let mut value = String::new();
        loop {
            if self.is_at(&['{', '"']) {
                value += self.delimited(field)?;
            } else {
                let word = self.word();
                let is_plain = word.starts_with(|it: char| it.is_ascii_digit()) || field == "month";
                let meant = match self.macros.values.get(&word.to_lowercase()) {
                    _ if word.is_empty() => return Err(self.unexpected("a value")),
                    Some(meant) => meant,
                    None if is_plain => word,
                    None => {
                        self.parsed
                            .warnings
                            .push(format!("no @string defines `{}`, which is kept as text", excerpt(word)));
                        word
                    }
                };
                let too_large = || format!("its @string values are larger than max-record-bytes ({})", self.limit);
                self.room = self.room.checked_sub(meant.len()).ok_or_else(too_large)?;
                value += meant;
            }
            if !self.eat(&['#']) {
                return Ok(value);
            }
        }
    }

    fn delimited(&mut self, field: &str) -> Result<&'a str, String> {
        let (closer, inner) = (if self.rest.starts_with('"') { b'"' } else { b'}' }, &self.rest[1..]);
        let (mut depth, mut is_escaped) = (0_usize, false);
        for (at, byte) in inner.bytes().enumerate() {
            match byte {
                _ if is_escaped => {}
                _ if byte == closer && depth == 0 => {
                    self.rest = &inner[at + 1..];
                    return Ok(&inner[..at]);
                }
                b'{' => depth += 1,
                b'}' => depth = depth.saturating_sub(1),
                _ => {}
            }
            is_escaped = byte == b'\\' && !is_escaped;
        }
        Err(format!("the BibTeX is malformed: the value of {} is never closed", excerpt(field)))
    }

    fn is_at(&mut self, marks: &[char]) -> bool {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('%') {
            self.rest = self.rest.trim_start_matches(|letter| !matches!(letter, '\n' | '\r')).trim_start();
        }
        self.rest.starts_with(marks)
    }

    fn eat(&mut self, marks: &[char]) -> bool {
        let is_there = self.is_at(marks);
        self.rest = &self.rest[usize::from(is_there)..];
        is_there
    }

    fn expect(&mut self, marks: &[char]) -> Result<(), String> {
        if self.eat(marks) { Ok(()) } else { Err(self.unexpected(&format!("`{}`", marks[0]))) }
    }

    fn word(&mut self) -> &'a str {
        self.is_at(&[]);
        let word;
        (word, self.rest) = self.rest.split_at(self.rest.find(ends_word).unwrap_or(self.rest.len()));
        word
    }

    fn unexpected(&self, wanted: &str) -> String {
        match self.rest.trim().lines().next() {
            None => format!("the BibTeX is malformed: the entry ends where {wanted} should come"),
            Some(line) => format!("the BibTeX is malformed: {wanted} should come at `{}`", excerpt(line)),
        }
    }
}
