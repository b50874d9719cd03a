//! Reads RIS, MEDLINE, BibTeX and CSL-JSON from reference managers, and the JSON of Crossref and OpenAlex.

mod bibtex;
mod csl;
mod json;
mod medline;
mod openalex;
mod ris;
#[cfg(test)]
mod tests;
mod work;

use std::collections::VecDeque;

use self::work::CitedWork;
use super::entry::{Content, Entry, RecordLocation, Syntax};
use super::input::is_line_end;
use super::scan::{ReadContext, Source};
use super::scratch::Scratch;
use super::{InputFormat, OpenError, Options};

/// How many lines of remarks may stand before the first entry.
const MAX_LEADING_LINES: usize = 500;

pub fn format_of(head: &[u8]) -> Option<InputFormat> {
    if json::begins(head) {
        return Some(InputFormat::CslJson);
    }
    if head.starts_with(b"<") || head.starts_with(b"=") || head.contains(&0x1e) {
        return None;
    }
    let mut is_in_cell = false;
    for line in head.split(|&byte| is_line_end(byte)).filter(|line| !line.is_empty()).take(MAX_LEADING_LINES) {
        match line.trim_ascii_start() {
            _ if is_in_cell => {}
            line if ris::begins(line) || medline::begins(line) => return Some(InputFormat::Ris),
            line if bibtex::begins(line) => return Some(InputFormat::Bibtex),
            [b'%', ..] => continue,
            _ => {}
        }
        // A table may hold a whole entry in a quoted cell.
        is_in_cell ^= line.iter().filter(|byte| **byte == b'"').count() % 2 == 1;
    }
    None
}

pub fn open(syntax: Syntax, scan: &mut ReadContext, options: &Options) -> Result<Box<dyn Source>, OpenError> {
    // Lines are counted from the first call.
    scan.input.line();
    let parser: Box<dyn Parser> = match syntax {
        Syntax::Bibtex => Box::new(bibtex::BibtexParser::open(scan, &Scratch(options.scratch.clone()))?),
        Syntax::WorksJson => Box::new(json::JsonParser::default()),
        _ => Box::new(ris::RisParser),
    };
    let is_bibliography = options.bibliography_of.is_some();
    Ok(Box::new(Entries { parser, syntax, is_bibliography, references: VecDeque::new() }))
}

/// The parser of one syntax.
trait Parser: Send {
    fn next(&mut self, scan: &mut ReadContext) -> Option<ParsedEntry>;
}

struct ParsedEntry {
    /// The line on which the entry starts, or on which its syntax error is.
    line: u64,
    bytes: Vec<u8>,
    work: CitedWork,
    /// The outcome, if the parser has already rejected or skipped the entry.
    content: Option<Content>,
}

impl ParsedEntry {
    fn rejected(line: u64, bytes: Vec<u8>, cause: String) -> Self {
        Self { line, bytes, work: CitedWork::default(), content: Some(Content::Rejected(cause)) }
    }
}

struct Entries {
    parser: Box<dyn Parser>,
    syntax: Syntax,
    is_bibliography: bool,
    /// The reference list of the work that was read last.
    references: VecDeque<Entry>,
}

impl Source for Entries {
    fn syntax(&self) -> Syntax {
        self.syntax
    }

    fn next_entry(&mut self, scan: &mut ReadContext) -> Option<Entry> {
        if let Some(reference) = self.references.pop_front() {
            return Some(reference);
        }
        let ParsedEntry { line, bytes, mut work, content } = self.parser.next(scan)?;
        let content = match content {
            Some(content) => content,
            None if self.is_bibliography => work.as_reference().map_or_else(Content::Rejected, Content::Reference),
            None => work.as_title().map_or_else(Content::Rejected, |title| Content::Title(Box::new(title))),
        };
        let control_number = work.key.clone();
        let warnings = std::mem::take(&mut work.warnings).into_vec();
        let entry = Entry {
            locus: RecordLocation::Line(line),
            control_number,
            warnings,
            ..scan.entry(self.syntax, bytes, content)
        };
        // A work that has no title here may be in the catalog already, so its references are kept all the same.
        for content in work.into_references().filter(|_| !self.is_bibliography) {
            let locus = RecordLocation::Line(line);
            let control_number = entry.control_number.clone();
            self.references.push_back(Entry { locus, control_number, ..scan.entry(self.syntax, Vec::new(), content) });
        }
        Some(entry)
    }
}
