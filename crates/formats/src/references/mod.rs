//! What reference managers and citation indexes write: RIS, BibTeX, CSL-JSON, and Crossref's and OpenAlex's JSON.

mod bibtex;
mod cited;
mod csl;
mod json;
mod openalex;
mod ris;

use std::collections::VecDeque;

use self::cited::Cited;
use super::entry::{Content, Entry, Locus, Syntax};
use super::input::is_line_end;
use super::scan::{Scan, Source};
use super::scratch::Scratch;
use super::{OpenError, Options};

/// How many lines of remarks may stand before the first entry.
const MAX_LEADING_LINES: usize = 500;

pub fn syntax_of(head: &[u8]) -> Option<Syntax> {
    if json::begins(head) {
        return Some(Syntax::WorksJson);
    }
    if head.starts_with(b"<") || head.starts_with(b"=") || head.contains(&0x1e) {
        return None;
    }
    let mut is_in_cell = false;
    for line in head.split(|&byte| is_line_end(byte)).filter(|line| !line.is_empty()).take(MAX_LEADING_LINES) {
        match line.trim_ascii_start() {
            _ if is_in_cell => {}
            line if ris::begins(line) => return Some(Syntax::Ris),
            line if bibtex::begins(line) => return Some(Syntax::Bibtex),
            [b'%', ..] => continue,
            _ => {}
        }
        // A table may hold a whole entry in a quoted cell.
        is_in_cell ^= line.iter().filter(|byte| **byte == b'"').count() % 2 == 1;
    }
    None
}

pub fn open(syntax: Syntax, scan: &mut Scan, options: &Options) -> Result<Box<dyn Source>, OpenError> {
    let list: Box<dyn List> = match syntax {
        Syntax::Bibtex => Box::new(bibtex::Entries::open(scan, &Scratch(options.scratch.clone()))?),
        Syntax::WorksJson => Box::new(json::Works::default()),
        _ => Box::new(ris::Entries),
    };
    let is_bibliography = options.bibliography_of.is_some();
    Ok(Box::new(Entries { list, syntax, is_bibliography, references: VecDeque::new() }))
}

/// The reader of one of these syntaxes.
trait List: Send {
    fn next(&mut self, scan: &mut Scan) -> Option<Found>;
}

struct Found {
    /// Where it starts, or where its syntax error is.
    line: u64,
    bytes: Vec<u8>,
    cited: Cited,
    /// What it is, if that is already plain.
    verdict: Option<Content>,
}

impl Found {
    fn rejected(line: u64, bytes: Vec<u8>, cause: String) -> Self {
        Self { line, bytes, cited: Cited::default(), verdict: Some(Content::Rejected(cause)) }
    }
}

struct Entries {
    list: Box<dyn List>,
    syntax: Syntax,
    is_bibliography: bool,
    /// The reference list of the work that was read last.
    references: VecDeque<Entry>,
}

impl Source for Entries {
    fn syntax(&self) -> Syntax {
        self.syntax
    }

    fn next_entry(&mut self, scan: &mut Scan) -> Option<Entry> {
        if let Some(reference) = self.references.pop_front() {
            return Some(reference);
        }
        let Found { line, bytes, mut cited, verdict } = self.list.next(scan)?;
        let content = verdict.unwrap_or_else(|| match self.is_bibliography {
            true => cited.as_reference().map_or_else(Content::Rejected, Content::Reference),
            false => cited.as_title().map_or_else(Content::Rejected, |title| Content::Title(Box::new(title))),
        });
        let (control_number, warnings) = (cited.key.clone(), std::mem::take(&mut cited.warnings).into_vec());
        let entry =
            Entry { locus: Locus::Line(line), control_number, warnings, ..scan.entry(self.syntax, bytes, content) };
        // A work that has no title here may be in the catalog already, so its references are kept all the same.
        for content in cited.into_references().filter(|_| !self.is_bibliography) {
            let (locus, control_number) = (Locus::Line(line), entry.control_number.clone());
            self.references.push_back(Entry { locus, control_number, ..scan.entry(self.syntax, Vec::new(), content) });
        }
        Some(entry)
    }
}
