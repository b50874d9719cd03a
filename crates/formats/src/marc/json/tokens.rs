//! JSON as MARC tools write it, which may lack commas and the quotes of its keys.

use std::borrow::Cow;

use crate::text::excerpt;

#[derive(PartialEq)]
enum Token<'a> {
    Mark(char),
    /// A string, a number or a bare word. `null` is the empty text.
    Text(Cow<'a, str>),
}

/// Each method reads one value of the shape that its caller expects, so the input's nesting costs no stack.
pub struct Tokens<'a> {
    rest: &'a str,
}

impl<'a> Tokens<'a> {
    pub fn new(json: &'a str) -> Self {
        Self { rest: json }
    }

    pub fn is_at(&mut self, mark: char) -> bool {
        self.rest = self.rest.trim_start_matches(|letter: char| letter.is_whitespace() || letter == ',');
        self.rest.starts_with(mark)
    }

    /// Calls `member` with each key, to read its value.
    pub fn object(&mut self, mut member: impl FnMut(&mut Self, &str) -> Result<(), String>) -> Result<(), String> {
        self.expect('{')?;
        while !self.is_at('}') {
            let key = self.text()?;
            self.expect(':')?;
            member(self, &key)?;
        }
        self.expect('}')
    }

    /// Calls `item` for each item. Converters from XML write a list of one without its brackets.
    pub fn list(&mut self, mut item: impl FnMut(&mut Self) -> Result<(), String>) -> Result<(), String> {
        if self.is_at('{') {
            return item(self);
        }
        self.expect('[')?;
        while !self.is_at(']') {
            item(self)?;
        }
        self.expect(']')
    }

    pub fn text(&mut self) -> Result<Cow<'a, str>, String> {
        let before = self.rest;
        match self.token() {
            Some(Token::Text(text)) => Ok(text),
            _ => Err(unexpected("a text", before)),
        }
    }

    pub fn skip_value(&mut self) -> Result<(), String> {
        let mut depth = 0_usize;
        loop {
            let before = self.rest;
            match self.token() {
                Some(Token::Mark('{' | '[')) => depth += 1,
                Some(Token::Mark('}' | ']')) if depth > 0 => depth -= 1,
                Some(Token::Mark(':')) if depth > 0 => {}
                Some(Token::Text(_)) => {}
                _ => return Err(unexpected("a value", before)),
            }
            if depth == 0 {
                return Ok(());
            }
        }
    }

    fn expect(&mut self, mark: char) -> Result<(), String> {
        if !self.is_at(mark) {
            return Err(unexpected(&format!("`{mark}`"), self.rest));
        }
        self.rest = &self.rest[1..];
        Ok(())
    }

    fn token(&mut self) -> Option<Token<'a>> {
        if self.is_at('"') {
            return self.string().map(Token::Text);
        }
        let is_mark = |letter: char| "{}[]:".contains(letter);
        let first = self.rest.chars().next()?;
        let ends_word = |letter: char| is_mark(letter) || letter.is_whitespace() || matches!(letter, ',' | '"');
        let word;
        (word, self.rest) = self.rest.split_at(self.rest.find(ends_word).unwrap_or(self.rest.len()).max(1));
        Some(if is_mark(first) {
            Token::Mark(first)
        } else {
            Token::Text(if word == "null" { "" } else { word }.into())
        })
    }

    fn string(&mut self) -> Option<Cow<'a, str>> {
        let mut is_escaped = false;
        let length = self.rest[1..].bytes().position(|byte| {
            let is_end = byte == b'"' && !is_escaped;
            is_escaped = byte == b'\\' && !is_escaped;
            is_end
        })?;
        let written = &self.rest[1..=length];
        self.rest = &self.rest[length + 2..];
        Some(if written.contains('\\') { unescape(written).into() } else { written.into() })
    }
}

/// Works in UTF-16, where the two escapes of a surrogate pair join by themselves.
fn unescape(written: &str) -> String {
    let mut units = Vec::with_capacity(written.len());
    let mut rest = written;
    while let Some((plain, escape)) = rest.split_once('\\') {
        units.extend(plain.encode_utf16());
        let numbered = escape.strip_prefix('u').and_then(|digits| u16::from_str_radix(digits.get(..4)?, 16).ok());
        let named =
            b"\"\\/bfnrt".iter().zip(b"\"\\/\x08\x0c\n\r\t").find(|(name, _)| escape.as_bytes().first() == Some(name));
        let (unit, length) = match (numbered, named) {
            (Some(unit), _) => (unit, 5),
            (_, Some((_, &byte))) => (u16::from(byte), 1),
            _ => (u16::from(b'\\'), 0),
        };
        units.push(unit);
        rest = &escape[length..];
    }
    units.extend(rest.encode_utf16());
    String::from_utf16_lossy(&units)
}

fn unexpected(wanted: &str, rest: &str) -> String {
    match rest.trim() {
        "" => format!("the JSON is malformed: it ends where {wanted} should come"),
        rest => format!("the JSON is malformed: {wanted} should come at `{}`", excerpt(rest)),
    }
}
