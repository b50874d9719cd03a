//! Decodes a source record that an earlier import stored.

use encoding_rs::Encoding;

use super::draft::Draft;
use super::outcome::content_digest;
use super::record::Record;
use super::{iso2709, json, mrk, xml};
use crate::{Limits, Syntax};

/// Every code page that `--encoding` can have named, the likeliest first.
const CODE_PAGES: &str = "windows-1252 windows-1251 windows-1250 utf-8 gb18030 gbk big5 shift_jis euc-jp euc-kr \
    windows-1253 windows-1254 windows-1255 windows-1256 windows-1257 windows-1258 windows-874 iso-8859-2 iso-8859-3 \
    iso-8859-4 iso-8859-5 iso-8859-6 iso-8859-7 iso-8859-8 iso-8859-10 iso-8859-13 iso-8859-14 iso-8859-15 \
    iso-8859-16 koi8-r koi8-u ibm866 macintosh x-mac-cyrillic";

/// Decodes a stored record, or returns `None` if it is not MARC.
pub fn read(syntax: &str, bytes: &[u8], digest: i64) -> Option<Record> {
    if syntax == Syntax::Iso2709.name() {
        return read_iso2709(bytes, digest);
    }
    let text = String::from_utf8_lossy(bytes);
    let mut draft = Draft::default();
    if syntax == Syntax::MarcXml.name() {
        // The record passed the limits that applied when it was imported.
        xml::element::read(&text, Limits { record_bytes: usize::MAX, nesting: usize::MAX }, &mut draft).ok()?;
    } else if syntax == Syntax::MarcJson.name() {
        json::object::read(&text, &mut draft).ok()?;
    } else if syntax == Syntax::Mrk.name() {
        mrk::read(&text, &mut draft);
    } else {
        return None;
    }
    Some(draft.into_record().0)
}

/// Decodes an ISO 2709 record. The code page of its import is not stored, so each is tried until the digest matches.
fn read_iso2709(bytes: &[u8], digest: i64) -> Option<Record> {
    let decoded = |code_page| {
        let mut draft = Draft::default();
        iso2709::Records::new(code_page).read(bytes, &mut draft).ok().map(|()| draft.into_record().0)
    };
    let guessed = decoded(None)?;
    if bytes.is_ascii() || content_digest(&guessed) == digest {
        return Some(guessed);
    }
    let mut others = CODE_PAGES.split(' ').filter_map(|label| decoded(Encoding::for_label(label.as_bytes())));
    Some(others.find(|record| content_digest(record) == digest).unwrap_or(guessed))
}

/// Returns a stored record for display: MARC with a line for each field, and any other format as it was stored.
pub fn text(syntax: &str, bytes: &[u8], digest: i64) -> String {
    let Some(record) = read(syntax, bytes, digest) else { return String::from_utf8_lossy(bytes).into() };
    let leader = format!("LDR {}", String::from_utf8_lossy(&record.leader));
    let controls = record.control_fields.iter().map(|field| format!("{} {}", field.tag.as_str(), field.value));
    let fields = record.fields.iter().map(|field| {
        let indicators = String::from_utf8_lossy(&field.indicators).replace(' ', "#");
        let subfields: Vec<String> = field.subfields.iter().map(|it| format!("${} {}", it.code, it.value)).collect();
        format!("{} {indicators} {}", field.tag.as_str(), subfields.join(" "))
    });
    std::iter::once(leader).chain(controls).chain(fields).collect::<Vec<_>>().join("\n")
}
