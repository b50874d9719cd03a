//! Reads a record that an earlier import stored, by the rules of this release.

use std::io::Cursor;

use encoding_rs::UTF_8;

use crate::entry::{Content, Syntax, TitleRecord};
use crate::input::Input;
use crate::scan::ReadContext;
use crate::{InputFormat, Limits, Options, marc};

/// The record passed the limits that applied when it was imported.
const NO_LIMITS: Limits = Limits { record_bytes: 1 << 30, nesting: 1 << 10 };

/// A stored record, read again.
pub struct RereadRecord {
    pub control_number: Option<String>,
    pub record: TitleRecord,
}

/// Maps a stored record again. Returns `None` if its bytes alone no longer give a title or an authority record.
///
/// `digest` and `control_number` are those that it was stored with.
pub fn reread(syntax: Syntax, bytes: &[u8], digest: i64, control_number: Option<&str>) -> Option<RereadRecord> {
    let format = match syntax {
        Syntax::Iso2709 | Syntax::MarcXml | Syntax::MarcJson | Syntax::Mrk => {
            return reread_marc(syntax, bytes, digest, control_number);
        }
        Syntax::Bibtex if inherits(bytes) => return None,
        Syntax::Bibtex => InputFormat::Bibtex,
        Syntax::Table => InputFormat::Table,
        Syntax::Ris => InputFormat::Ris,
        Syntax::WorksJson => InputFormat::CslJson,
        Syntax::NTriples | Syntax::Turtle => InputFormat::Turtle,
        Syntax::RdfXml => InputFormat::RdfXml,
        Syntax::JsonLd => InputFormat::JsonLd,
    };
    let options = Options { format: Some(format), encoding: Some(UTF_8), limits: NO_LIMITS, ..Options::default() };
    let entries = crate::open(Box::new(Cursor::new(bytes.to_vec())), options).ok()?;
    let mut records = entries.filter_map(|entry| match entry.content {
        Content::Title(record) => Some(RereadRecord { control_number: entry.control_number, record: *record }),
        _ => None,
    });
    // The triples of a record also describe what it links to. Without all of them, it would say less than it did.
    let is_whole = |it: &RereadRecord| it.control_number.as_deref() == control_number && it.record.digest == digest;
    records.find(|it| syntax != Syntax::NTriples || is_whole(it))
}

fn reread_marc(syntax: Syntax, bytes: &[u8], digest: i64, control_number: Option<&str>) -> Option<RereadRecord> {
    let record = marc::stored::read(syntax.name(), bytes, digest)?;
    let mut scan = ReadContext::new(Input::new(Box::new(std::io::empty())), NO_LIMITS);
    match marc::outcome::content(&record, control_number, &mut scan, &mut Vec::new()) {
        Content::Title(record) => {
            Some(RereadRecord { control_number: control_number.map(Into::into), record: *record })
        }
        _ => None,
    }
}

/// Returns whether a BibTeX entry takes fields from another, which was not stored with it.
fn inherits(entry: &[u8]) -> bool {
    let text = String::from_utf8_lossy(entry).to_lowercase();
    text.split('=').map(str::trim_end).any(|before| before.ends_with("crossref") || before.ends_with("xdata"))
}
