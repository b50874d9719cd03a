//! BIBFRAME descriptions and SKOS or MADS schemes, in RDF/XML, Turtle, N-Triples and JSON-LD.
//!
//! RDF has no record boundaries, so the whole file is first staged on disk. Each record is then gathered from there.

mod bibframe;
mod gather;
mod index;
mod parse;
mod record;
mod scheme;
mod select;
mod store;
mod term;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::io;

use self::index::Indexer;
pub use self::parse::format_of;
use self::parse::{Failure, PartParser};
use self::select::{SelectedRecord, Selector};
use super::entry::{Content, Entry, RecordLocation, Syntax};
use super::scan::{ReadContext, Source};
use super::scratch::{Scratch, SpoolReader};
use super::{OpenError, Options};

/// The JSON-LD parser recurses through a context whose terms are defined from one another.
const PARSER_STACK_BYTES: usize = 256 << 20;

pub struct Records {
    syntax: Syntax,
    /// The parts of the file that could not be parsed.
    failures: SpoolReader,
    /// The nodes that may each be a record, in the order of the file. It is `None` once the staged file has failed.
    roots: Option<SpoolReader>,
    selector: Selector,
    ready: VecDeque<Entry>,
}

impl Records {
    pub fn stage(syntax: Syntax, scan: &mut ReadContext, options: &Options) -> Result<Self, OpenError> {
        // Lines are counted from the first call.
        scan.input.line();
        let scratch = Scratch(options.scratch.clone());
        let mut parser = PartParser::new(syntax, Indexer::new(&scratch)?, &scratch)?;
        std::thread::scope(|threads| {
            let thread = std::thread::Builder::new().stack_size(PARSER_STACK_BYTES);
            let handle = thread.spawn_scoped(threads, || parser.run(scan))?;
            handle.join().unwrap_or_else(|_| Err(io::Error::other("the RDF parser gave up")))
        })?;
        let (index, mut failures) = parser.finish()?;
        if index.triples == 0
            && let Some(Failure { line, cause, .. }) = Failure::pop(&mut failures)?
        {
            return Err(OpenError::Unusable(format!("line {line}: {cause}")));
        }
        if index.root_count == 0 && index.triples > 0 && !index.has_damage {
            return Err(OpenError::Unsupported(index.vocabulary().into()));
        }
        let (store, roots, traits) = index.finish()?;
        let selector = Selector::new(store, traits, scan.limits);
        Ok(Self { syntax, failures, roots: Some(roots), selector, ready: VecDeque::new() })
    }

    fn read(&mut self, scan: &mut ReadContext) -> io::Result<Option<Entry>> {
        if let Some(Failure { line, cause, bytes }) = Failure::pop(&mut self.failures)? {
            let entry = scan.entry(self.syntax, bytes, Content::Rejected(cause));
            return Ok(Some(Entry { locus: RecordLocation::Line(line), ..entry }));
        }
        while self.ready.is_empty() {
            let Some((number, id)) = self.roots.as_mut().map(SpoolReader::pop).transpose()?.flatten() else { break };
            let Some(found) = self.selector.find(number, &String::from_utf8_lossy(&id))? else { continue };
            let SelectedRecord { iri, mut bytes, mut warnings, contents } = found;
            for content in contents {
                let control_number = iri.clone();
                let warnings = std::mem::take(&mut warnings);
                let entry = scan.entry(Syntax::NTriples, std::mem::take(&mut bytes), content);
                self.ready.push_back(Entry { control_number, warnings, ..entry });
            }
        }
        Ok(self.ready.pop_front())
    }
}

impl Source for Records {
    fn syntax(&self) -> Syntax {
        self.syntax
    }

    fn next_entry(&mut self, scan: &mut ReadContext) -> Option<Entry> {
        self.roots.as_ref()?;
        self.read(scan).unwrap_or_else(|cause| {
            self.roots = None;
            let cause = format!("the staged file cannot be read past this point ({cause})");
            Some(scan.entry(self.syntax, Vec::new(), Content::Rejected(cause)))
        })
    }
}
