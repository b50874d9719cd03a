//! Parses a file in parts: statements of Turtle, top-level elements of RDF/XML, and nodes of JSON-LD.
//!
//! So no part is larger or deeper than the limits allow, and a syntax error costs only the part that it is in.

mod jsonld;
mod turtle;
mod xml;

use std::cell::Cell;
use std::io::{self, Read};

use oxrdf::Quad;
use oxrdfio::{JsonLdProfileSet, RdfFormat, RdfParseError, RdfParser};

use super::index::Index;
use super::term::RELATIVE_BASE;
use crate::entry::Syntax;
use crate::input::line_breaks;
use crate::scan::Scan;
use crate::scratch::{Replay, Scratch, Spool};

/// Parts are parsed together up to this size, and one by one only if that fails.
const BATCH_BYTES: usize = 64 << 10;
/// The prefixes, namespaces or context of a document, which every part is parsed with.
const MAX_PRELUDE_BYTES: usize = 64 << 10;
/// How many times its limit a part may grow to as its prefixes are spelled out.
const MAX_GROWTH: usize = 32;

/// N-Triples is read as the Turtle that it is.
pub fn syntax_of(head: &[u8]) -> Option<Syntax> {
    type Begins = fn(&[u8]) -> bool;
    let tests: [(Begins, Syntax); 3] =
        [(turtle::begins, Syntax::Turtle), (xml::begins, Syntax::RdfXml), (jsonld::begins, Syntax::JsonLd)];
    tests.into_iter().find(|(begins, _)| begins(head)).map(|(_, syntax)| syntax)
}

pub struct Failure {
    pub line: u64,
    pub cause: String,
    /// The part, as a document of its own.
    pub bytes: Vec<u8>,
}

impl Failure {
    pub fn pop(failures: &mut Replay) -> io::Result<Option<Self>> {
        let Some(((line, cause), (_, bytes))) = failures.pop()?.zip(failures.pop()?) else { return Ok(None) };
        Ok(Some(Self { line, cause: String::from_utf8_lossy(&cause).into(), bytes }))
    }
}

pub struct Parsing {
    syntax: Syntax,
    index: Index,
    scratch: Scratch,
    failures: Spool,
    most_bytes: usize,
    /// What stands before and after the parts, to make a document of them.
    frame: [String; 2],
    document: u64,
    /// Each part with its first line.
    batch: Vec<(u64, String)>,
    batch_bytes: usize,
}

/// The triples before any error, and the error with its line in the text, from 0.
type Parsed = (Vec<Quad>, Option<(Option<u64>, String)>);

impl Parsing {
    pub fn new(syntax: Syntax, index: Index, scratch: &Scratch) -> io::Result<Self> {
        let (scratch, failures, frame, batch) = (scratch.clone(), scratch.spool()?, Default::default(), Vec::new());
        Ok(Self { syntax, index, scratch, failures, most_bytes: 0, frame, document: 0, batch, batch_bytes: 0 })
    }

    pub fn run(&mut self, scan: &mut Scan) -> io::Result<()> {
        self.most_bytes = scan.limits.record_bytes.max(BATCH_BYTES).saturating_mul(MAX_GROWTH);
        match self.syntax {
            Syntax::RdfXml => xml::read(scan, self)?,
            Syntax::JsonLd => jsonld::read(scan, self)?,
            _ => turtle::read(scan, self)?,
        }
        self.flush()?;
        scan.input.take_failure().map_or(Ok(()), |cause| self.fail(scan.input.line(), &cause, ""))
    }

    pub fn finish(self) -> io::Result<(Index, Replay)> {
        Ok((self.index, self.failures.replay()?))
    }

    fn set_frame(&mut self, document: u64, before: String, after: String) -> io::Result<()> {
        let frame = [before, after];
        if (document, &frame) != (self.document, &self.frame) {
            self.flush()?;
            (self.document, self.frame) = (document, frame);
        }
        Ok(())
    }

    fn add(&mut self, line: u64, part: String) -> io::Result<()> {
        self.batch_bytes += part.len();
        self.batch.push((line, part));
        if self.batch_bytes >= BATCH_BYTES { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        let batch = std::mem::take(&mut self.batch);
        self.batch_bytes = 0;
        if batch.len() > 1 {
            let parts: Vec<&str> = batch.iter().map(|(_, part)| part.as_str()).collect();
            let separator = if self.syntax == Syntax::JsonLd { "," } else { "\n" };
            if let (quads, None) = self.parse(&self.framed(&parts.join(separator)), false) {
                return quads.iter().try_for_each(|quad| self.index.add(quad, self.document));
            }
        }
        for (line, part) in batch {
            match self.parse(&self.framed(&part), true) {
                (quads, None) => quads.iter().try_for_each(|quad| self.index.add(quad, self.document))?,
                (quads, Some((at, cause))) => {
                    let within = at.unwrap_or(0).saturating_sub(line_breaks(self.frame[0].as_bytes()));
                    let line = line + within.min(line_breaks(part.trim_end().as_bytes()));
                    quads.iter().try_for_each(|quad| self.index.add_damage(quad, self.document, line))?;
                    self.fail(line, &cause, &part)?;
                }
            }
        }
        Ok(())
    }

    /// Rejects a part that is not to be parsed. Its `start` may tell what it is about, and `kept` is for the rejects file.
    fn refuse(&mut self, line: u64, cause: &str, start: &[u8], kept: &str) -> io::Result<()> {
        self.flush()?;
        self.mark_subject(line, &String::from_utf8_lossy(&start[..start.len().min(BATCH_BYTES)]))?;
        self.record_failure(line, cause, kept)
    }

    fn fail(&mut self, line: u64, cause: &str, part: &str) -> io::Result<()> {
        self.mark_subject(line, part)?;
        self.record_failure(line, cause, part)
    }

    /// A description that lacks a part must not replace a whole one.
    fn mark_subject(&mut self, line: u64, part: &str) -> io::Result<()> {
        let about = match self.syntax {
            Syntax::RdfXml => xml::about_subject(part),
            Syntax::JsonLd => jsonld::about_subject(part),
            _ => turtle::about_subject(part),
        };
        let quads = about.map(|about| self.parse(&self.framed(&about), false).0).unwrap_or_default();
        quads.iter().try_for_each(|quad| self.index.add_damage(quad, self.document, line))
    }

    fn record_failure(&mut self, line: u64, cause: &str, part: &str) -> io::Result<()> {
        let kept = if part.is_empty() { String::new() } else { self.framed(part) };
        self.failures.push(line, cause.as_bytes())?;
        self.failures.push(line, kept.as_bytes())
    }

    fn framed(&self, part: &str) -> String {
        [&self.frame[0], part, &self.frame[1]].concat()
    }

    /// With `counts_lines` it is read a line at a time, since the XML parser does not say where it stopped.
    fn parse(&self, text: &str, counts_lines: bool) -> Parsed {
        let (format, name) = match self.syntax {
            Syntax::RdfXml => (RdfFormat::RdfXml, "RDF/XML"),
            Syntax::JsonLd => (RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() }, "JSON-LD"),
            _ => (RdfFormat::Turtle, "Turtle or N-Triples"),
        };
        let parser = RdfParser::from_format(format).lenient();
        let parser = parser.clone().with_base_iri(RELATIVE_BASE).unwrap_or(parser);
        let taken = Cell::new(0);
        let input =
            Lines { text: text.as_bytes(), taken: &taken, is_by_line: counts_lines && self.syntax == Syntax::RdfXml };
        let (mut quads, mut size) = (Vec::new(), 0);
        for quad in parser.for_reader(input).with_document_loader(jsonld::built_in_context) {
            let cause = match quad {
                Ok(quad) if size <= self.most_bytes => {
                    size += size_of::<Quad>() + super::term::length(&quad);
                    quads.push(quad);
                    continue;
                }
                Ok(_) => return (quads, Some((None, "its prefixes expand far beyond max-record-bytes".into()))),
                Err(cause) => cause,
            };
            let located = if let RdfParseError::Syntax(cause) = &cause { cause.location() } else { None };
            let reached = || line_breaks(text.as_bytes()[..taken.get()].trim_ascii_end());
            let line = located.map(|at| at.start.line).or((self.syntax == Syntax::RdfXml).then(reached));
            return (quads, Some((line, explain(name, &cause.to_string()))));
        }
        (quads, None)
    }
}

/// Without the parser's own line and column, which count from the start of the part.
fn explain(syntax: &str, cause: &str) -> String {
    let cause = cause.split_once(": ").filter(|(place, _)| place.starts_with("Parser error")).map_or(cause, |it| it.1);
    let cause = cause.replace(char::is_control, " ");
    match cause.find(jsonld::UNKNOWN_CONTEXT) {
        Some(start) => format!("{:.500}", &cause[start..]),
        None => format!("the {syntax} is malformed: {cause:.300}"),
    }
}

struct Lines<'a> {
    text: &'a [u8],
    taken: &'a Cell<usize>,
    is_by_line: bool,
}

impl Read for Lines<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let rest = &self.text[self.taken.get()..];
        let rest = &rest[..rest.len().min(out.len())];
        let end = if self.is_by_line { memchr::memchr2(b'\n', b'\r', rest) } else { None };
        let count = (&rest[..end.map_or(rest.len(), |end| end + 1)]).read(out)?;
        self.taken.set(self.taken.get() + count);
        Ok(count)
    }
}
