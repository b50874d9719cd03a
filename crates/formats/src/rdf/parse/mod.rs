//! Parses a file in parts: statements of Turtle, top-level elements of RDF/XML, and nodes of JSON-LD.
//!
//! This way no part is larger or deeper than the limits allow, and a syntax error costs only the part that it is in.

mod jsonld;
mod turtle;
mod xml;

use std::cell::Cell;
use std::io::{self, Read};

use oxrdf::Quad;
use oxrdfio::{JsonLdProfileSet, RdfFormat, RdfParseError, RdfParser};

use super::index::Indexer;
use super::term::RELATIVE_BASE;
use crate::InputFormat;
use crate::entry::Syntax;
use crate::input::count_line_breaks;
use crate::scan::ReadContext;
use crate::scratch::{Scratch, Spool, SpoolReader};

/// Parts are parsed together up to this size, and one by one only if that fails.
const BATCH_BYTES: usize = 64 << 10;
/// The prefixes, namespaces or context of a document, which every part is parsed with.
const MAX_PRELUDE_BYTES: usize = 64 << 10;
/// How many times its limit a part may grow to as its prefixes are spelled out.
const MAX_GROWTH: usize = 32;

pub fn format_of(head: &[u8]) -> Option<InputFormat> {
    if turtle::begins(head) {
        Some(InputFormat::Turtle)
    } else if xml::begins(head) {
        Some(InputFormat::RdfXml)
    } else if jsonld::begins(head) {
        Some(InputFormat::JsonLd)
    } else {
        None
    }
}

/// A part of a file that could not be parsed.
pub struct Failure {
    pub line: u64,
    pub cause: String,
    /// The part, as a document of its own.
    pub bytes: Vec<u8>,
}

impl Failure {
    pub fn pop(failures: &mut SpoolReader) -> io::Result<Option<Self>> {
        let Some(((line, cause), (_, bytes))) = failures.pop()?.zip(failures.pop()?) else { return Ok(None) };
        Ok(Some(Self { line, cause: String::from_utf8_lossy(&cause).into(), bytes }))
    }
}

pub struct PartParser {
    syntax: Syntax,
    index: Indexer,
    scratch: Scratch,
    failures: Spool,
    max_expanded_bytes: usize,
    /// What stands before and after the parts, to make a document of them.
    frame: [String; 2],
    /// The number of the current document, in a file of several that were joined.
    document: u64,
    /// The parts that wait to be parsed, each with its first line.
    batch: Vec<(u64, String)>,
    batch_bytes: usize,
}

/// The triples before any error, and the error.
type ParseOutcome = (Vec<Quad>, Option<ParseError>);

struct ParseError {
    /// The line in the parsed text, counted from 0.
    line: Option<u64>,
    cause: String,
}

/// Whether the line of an error is needed. Finding it in RDF/XML is slow.
#[derive(Clone, Copy, PartialEq)]
enum ErrorLine {
    Needed,
    Ignored,
}

impl PartParser {
    pub fn new(syntax: Syntax, index: Indexer, scratch: &Scratch) -> io::Result<Self> {
        Ok(Self {
            syntax,
            index,
            scratch: scratch.clone(),
            failures: scratch.spool()?,
            max_expanded_bytes: 0,
            frame: Default::default(),
            document: 0,
            batch: Vec::new(),
            batch_bytes: 0,
        })
    }

    pub fn run(&mut self, scan: &mut ReadContext) -> io::Result<()> {
        self.max_expanded_bytes = scan.limits.record_bytes.max(BATCH_BYTES).saturating_mul(MAX_GROWTH);
        match self.syntax {
            Syntax::RdfXml => xml::read(scan, self)?,
            Syntax::JsonLd => jsonld::read(scan, self)?,
            _ => turtle::read(scan, self)?,
        }
        self.flush()?;
        scan.input.take_failure().map_or(Ok(()), |cause| self.reject_parsed(scan.input.line(), &cause, ""))
    }

    pub fn finish(self) -> io::Result<(Indexer, SpoolReader)> {
        Ok((self.index, self.failures.into_reader()?))
    }

    fn set_frame(&mut self, document: u64, before: String, after: String) -> io::Result<()> {
        let frame = [before, after];
        if (document, &frame) != (self.document, &self.frame) {
            self.flush()?;
            self.document = document;
            self.frame = frame;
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
            if let (quads, None) = self.parse(&self.framed(&parts.join(separator)), ErrorLine::Ignored) {
                return quads.iter().try_for_each(|quad| self.index.add(quad, self.document));
            }
        }
        for (line, part) in batch {
            match self.parse(&self.framed(&part), ErrorLine::Needed) {
                (quads, None) => quads.iter().try_for_each(|quad| self.index.add(quad, self.document))?,
                (quads, Some(ParseError { line: error_line, cause })) => {
                    let within = error_line.unwrap_or(0).saturating_sub(count_line_breaks(self.frame[0].as_bytes()));
                    let line = line + within.min(count_line_breaks(part.trim_end().as_bytes()));
                    quads.iter().try_for_each(|quad| self.index.add_damage(quad, self.document, line))?;
                    self.reject_parsed(line, &cause, &part)?;
                }
            }
        }
        Ok(())
    }

    /// Rejects a part without parsing it. Its `start` may show its subject, and `kept` goes to the rejects file.
    fn reject_unparsed(&mut self, line: u64, cause: &str, start: &[u8], kept: &str) -> io::Result<()> {
        self.flush()?;
        self.mark_subject_damaged(line, &String::from_utf8_lossy(&start[..start.len().min(BATCH_BYTES)]))?;
        self.record_failure(line, cause, kept)
    }

    fn reject_parsed(&mut self, line: u64, cause: &str, part: &str) -> io::Result<()> {
        self.mark_subject_damaged(line, part)?;
        self.record_failure(line, cause, part)
    }

    /// Marks the subject of a rejected part, because a description that lacks a part must not replace a whole one.
    fn mark_subject_damaged(&mut self, line: u64, part: &str) -> io::Result<()> {
        let about = match self.syntax {
            Syntax::RdfXml => xml::subject_marker(part),
            Syntax::JsonLd => jsonld::subject_marker(part),
            _ => turtle::subject_marker(part),
        };
        let quads = about.map(|about| self.parse(&self.framed(&about), ErrorLine::Ignored).0).unwrap_or_default();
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

    /// The XML parser does not say where it stopped, so it is fed a line at a time when that is needed.
    fn parse(&self, text: &str, error_line: ErrorLine) -> ParseOutcome {
        let (format, name) = match self.syntax {
            Syntax::RdfXml => (RdfFormat::RdfXml, "RDF/XML"),
            Syntax::JsonLd => (RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() }, "JSON-LD"),
            _ => (RdfFormat::Turtle, "Turtle or N-Triples"),
        };
        let parser = RdfParser::from_format(format).lenient();
        let parser = parser.clone().with_base_iri(RELATIVE_BASE).unwrap_or(parser);
        let taken = Cell::new(0);
        let input = Lines {
            text: text.as_bytes(),
            taken: &taken,
            is_by_line: error_line == ErrorLine::Needed && self.syntax == Syntax::RdfXml,
        };
        let mut quads = Vec::new();
        let mut size = 0;
        for quad in parser.for_reader(input).with_document_loader(jsonld::built_in_context) {
            let cause = match quad {
                Ok(quad) if size <= self.max_expanded_bytes => {
                    size += size_of::<Quad>() + super::term::length(&quad);
                    quads.push(quad);
                    continue;
                }
                Ok(_) => {
                    return (
                        quads,
                        Some(ParseError {
                            line: None,
                            cause: "its prefixes expand far beyond max-record-bytes".into(),
                        }),
                    );
                }
                Err(cause) => cause,
            };
            let located = if let RdfParseError::Syntax(cause) = &cause { cause.location() } else { None };
            let reached = || count_line_breaks(text.as_bytes()[..taken.get()].trim_ascii_end());
            let line = located.map(|at| at.start.line).or((self.syntax == Syntax::RdfXml).then(reached));
            return (quads, Some(ParseError { line, cause: explain(name, &cause.to_string()) }));
        }
        (quads, None)
    }
}

/// Words an error without the parser's own line and column, which count from the start of the part.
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
