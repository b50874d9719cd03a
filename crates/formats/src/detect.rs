//! Tells a file's format from its first bytes.

use crate::input::is_line_end;
use crate::marc::{iso2709, json, mrk, xml};
use crate::table::mapping::Column;
use crate::text::excerpt;
use crate::{InputFormat, OpenError, rdf, references};

/// How much of a file its format is told from.
pub const HEAD_BYTES: usize = 128 << 10;
pub const GZIP_SIGNATURE: &[u8] = b"\x1f\x8b";

/// The first bytes of formats that cannot be imported.
const UNSUPPORTED_SIGNATURES: [(&[u8], &str); 11] = [
    (b"PK\x05\x06", "an empty zip archive"),
    (b"%PDF-", "a PDF document"),
    (b"{\\rtf", "an RTF document"),
    (b"BZh9", "compressed with bzip2"),
    (b"\xfd7zXZ", "compressed with xz"),
    (b"\x28\xb5\x2f\xfd", "compressed with Zstandard"),
    (b"7z\xbc\xaf", "a 7-Zip archive"),
    (GZIP_SIGNATURE, "gzipped too many times over"),
    (b"SQLite format 3", "an SQLite database"),
    (b"\xff\xfe\0\0", "text in UTF-32"),
    (b"\0\0\xfe\xff", "text in UTF-32"),
];

/// Returns the format of a file that is no workbook. A table has no signature, so it is what remains with `None`.
pub fn format_of(head: &[u8]) -> Option<InputFormat> {
    let head = head.trim_ascii_start();
    if let Some(format) = rdf::format_of(head).or_else(|| references::format_of(head)) {
        Some(format)
    } else if xml::begins(head) {
        Some(InputFormat::MarcXml)
    } else if json::begins(head) {
        Some(InputFormat::MarcJson)
    } else if iso2709::begins(head) {
        Some(InputFormat::Iso2709)
    } else if mrk::begins(head) {
        Some(InputFormat::Mrk)
    } else {
        None
    }
}

/// Names a binary format that cannot be imported.
pub fn unsupported_binary_format(head: &[u8]) -> Option<&'static str> {
    let has_tar_magic = head.get(257..263).is_some_and(|magic| magic == b"ustar\0" || magic == b"ustar ");
    if has_tar_magic && head[..257].contains(&0) {
        return Some("a tar archive");
    }
    UNSUPPORTED_SIGNATURES.iter().find(|(signature, _)| head.starts_with(signature)).map(|&(_, format)| format)
}

/// Returns the most helpful error for a file that no reader takes.
pub fn explain_unreadable(head: &[u8]) -> OpenError {
    let lines = head.split(|&byte| is_line_end(byte)).map(<[u8]>::trim_ascii).filter(|line| !line.is_empty());
    let lines: Vec<_> = lines.take(100).map(String::from_utf8_lossy).collect();
    let Some(first) = lines.first() else { return OpenError::Empty };
    if let Some(format) = lines.iter().find_map(|line| unsupported_text_format(line)) {
        return OpenError::Unsupported(format.to_owned());
    }
    let is_text = !first.contains(|letter: char| letter.is_control() && letter != '\t');
    let is_table = [',', ';', '\t'].iter().any(|&delimiter| lines.iter().take(3).all(|line| line.contains(delimiter)));
    let is_header = Column::from_header(first).is_some();
    if is_text && (is_table || is_header) { OpenError::NoHeader(excerpt(first)) } else { OpenError::Unknown }
}

fn unsupported_text_format(line: &str) -> Option<&'static str> {
    let is_aleph = line.trim_start_matches(|letter: char| letter.is_ascii_digit()).starts_with(" LDR   L ");
    is_aleph.then_some("in Aleph's sequential format")
}
