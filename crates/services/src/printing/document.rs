//! Tells what an uploaded file is from its content, and counts its pages.

use std::io::Cursor;
use std::sync::Arc;

use hayro_syntax::{LoadPdfError, Pdf};

use super::FileType;

/// A binary STL has a header of 80 bytes, a count, and so many triangles.
const STL_HEADER: usize = 84;
const STL_TRIANGLE: usize = 50;
/// How near its start and its end a PDF has its marks.
const PDF_MARGIN: usize = 1024;

pub struct Document {
    pub file_type: FileType,
    pub pages: i32,
    pub bytes: Vec<u8>,
}

impl Document {
    /// It has no limit of time or memory, so an upload goes through `inspector`. The error is a sentence to show.
    pub fn read(bytes: Vec<u8>) -> Result<Self, &'static str> {
        let file_type = file_type(&bytes)?;
        let bytes = Arc::new(bytes);
        let pages = if file_type == FileType::Pdf { pages(&bytes)? } else { 1 };
        Ok(Self { file_type, pages, bytes: Arc::unwrap_or_clone(bytes) })
    }
}

fn has(bytes: &[u8], mark: &[u8]) -> bool {
    memchr::memmem::find(bytes, mark).is_some()
}

fn file_type(bytes: &[u8]) -> Result<FileType, &'static str> {
    let text = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).trim_ascii_start();
    let triangles = bytes.get(STL_HEADER - 4..).and_then(<[u8]>::first_chunk).map(|count| u32::from_le_bytes(*count));
    let (file_type, is_whole) = match bytes {
        [] => return Err("The file is empty."),
        _ if triangles.is_some_and(|count| count > 0 && bytes.len() == STL_HEADER + STL_TRIANGLE * count as usize) => {
            (FileType::Stl, true)
        }
        [0xff, 0xd8, 0xff, ..] => (FileType::Jpeg, has(bytes, b"\xff\xd9")),
        [0x89, b'P', b'N', b'G', ..] => (FileType::Png, has(bytes, b"IEND")),
        [b'P', b'K', ..] if is_3mf(bytes) => (FileType::ThreeMf, true),
        _ if text.get(..5).is_some_and(|word| word.eq_ignore_ascii_case(b"solid")) && has_word(text, "facet") => {
            (FileType::Stl, has_word(text, "endsolid"))
        }
        _ if has(&bytes[..bytes.len().min(PDF_MARGIN)], b"%PDF-") => (FileType::Pdf, has(bytes, b"%%EOF")),
        _ => return Err("The file is not a PDF, JPEG, PNG, STL or 3MF. Save a document as PDF first."),
    };
    if is_whole { Ok(file_type) } else { Err("The file breaks off before its end. Save it again.") }
}

fn has_word(text: &[u8], word: &str) -> bool {
    has(text, word.as_bytes()) || has(text, word.to_uppercase().as_bytes())
}

fn is_3mf(bytes: &[u8]) -> bool {
    zip::ZipArchive::new(Cursor::new(bytes))
        .is_ok_and(|archive| archive.file_names().flatten().any(|name| name.to_lowercase().ends_with(".model")))
}

fn pages(bytes: &Arc<Vec<u8>>) -> Result<i32, &'static str> {
    const DAMAGED: &str = "The PDF is damaged, so its pages cannot be counted. Save it again.";
    match Pdf::new(bytes.clone()) {
        Ok(pdf) => i32::try_from(pdf.pages().len()).ok().filter(|pages| *pages > 0).ok_or(DAMAGED),
        Err(LoadPdfError::Decryption(_)) => Err("The PDF needs a password. Save it without one."),
        Err(LoadPdfError::Invalid) => Err(DAMAGED),
    }
}
