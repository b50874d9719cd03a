//! Detects the type of an uploaded file from its content, and counts its pages.

use std::io::Cursor;
use std::sync::Arc;

use hayro_syntax::{LoadPdfError, Pdf};

use super::FileType;

/// A binary STL file is 80 bytes of header, a 4-byte count of triangles, and the triangles.
const STL_HEADER_BYTES: usize = 84;
const STL_TRIANGLE_BYTES: usize = 50;
/// A PDF has its signature within this many bytes of its start.
const PDF_HEADER_BYTES: usize = 1024;

/// A file that can be printed.
pub struct Document {
    pub file_type: FileType,
    pub pages: i32,
    pub bytes: Vec<u8>,
}

impl Document {
    /// Reads a trusted file. It has no limit on time or memory, so an upload must go through the inspector.
    ///
    /// The error is a sentence for whoever sent the file.
    pub fn read(bytes: Vec<u8>) -> Result<Self, &'static str> {
        let file_type = detect_type(&bytes)?;
        let bytes = Arc::new(bytes);
        let pages = if file_type == FileType::Pdf { count_pages(&bytes)? } else { 1 };
        Ok(Self { file_type, pages, bytes: Arc::unwrap_or_clone(bytes) })
    }
}

fn contains(bytes: &[u8], needle: &[u8]) -> bool {
    memchr::memmem::find(bytes, needle).is_some()
}

fn detect_type(bytes: &[u8]) -> Result<FileType, &'static str> {
    let text = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).trim_ascii_start();
    let (file_type, is_complete) = match bytes {
        [] => return Err("The file is empty."),
        _ if is_binary_stl(bytes) => (FileType::Stl, true),
        [0xff, 0xd8, 0xff, ..] => (FileType::Jpeg, contains(bytes, b"\xff\xd9")),
        [0x89, b'P', b'N', b'G', ..] => (FileType::Png, contains(bytes, b"IEND")),
        [b'P', b'K', ..] if is_3mf(bytes) => (FileType::ThreeMf, true),
        _ if text.get(..5).is_some_and(|word| word.eq_ignore_ascii_case(b"solid")) && contains_word(text, "facet") => {
            (FileType::Stl, contains_word(text, "endsolid"))
        }
        _ if contains(&bytes[..bytes.len().min(PDF_HEADER_BYTES)], b"%PDF-") => {
            (FileType::Pdf, contains(bytes, b"%%EOF"))
        }
        _ => return Err("The file is not a PDF, JPEG, PNG, STL or 3MF. Save a document as PDF first."),
    };
    if is_complete { Ok(file_type) } else { Err("The file breaks off before its end. Save it again.") }
}

/// Whether a text contains a word, in lower case or in upper case.
fn contains_word(text: &[u8], word: &str) -> bool {
    contains(text, word.as_bytes()) || contains(text, word.to_uppercase().as_bytes())
}

/// A binary STL file has no signature, so it is known by having the length that its count of triangles implies.
fn is_binary_stl(bytes: &[u8]) -> bool {
    let Some(count) = bytes.get(STL_HEADER_BYTES - 4..).and_then(<[u8]>::first_chunk) else { return false };
    let triangles = u32::from_le_bytes(*count) as usize;
    triangles > 0 && bytes.len() == STL_HEADER_BYTES + STL_TRIANGLE_BYTES * triangles
}

fn is_3mf(bytes: &[u8]) -> bool {
    zip::ZipArchive::new(Cursor::new(bytes))
        .is_ok_and(|archive| archive.file_names().flatten().any(|name| name.to_lowercase().ends_with(".model")))
}

fn count_pages(bytes: &Arc<Vec<u8>>) -> Result<i32, &'static str> {
    const DAMAGED: &str = "The PDF is damaged, so its pages cannot be counted. Save it again.";
    match Pdf::new(bytes.clone()) {
        Ok(pdf) => i32::try_from(pdf.pages().len()).ok().filter(|pages| *pages > 0).ok_or(DAMAGED),
        Err(LoadPdfError::Decryption(_)) => Err("The PDF needs a password. Save it without one."),
        Err(LoadPdfError::Invalid) => Err(DAMAGED),
    }
}
