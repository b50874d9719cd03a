//! Reads the list of references in a PDF that has a text layer.

mod glyphs;
mod layout;
#[cfg(test)]
mod tests;
mod widths;

use std::panic::{AssertUnwindSafe, catch_unwind};

use pdf_extract::Document;
use serde::{Deserialize, Serialize};
use stemma_model::text::nfc;

use self::glyphs::Runs;
use super::section;

/// A PDF has its signature within this many bytes of its start.
const HEADER_BYTES: usize = 1024;

pub const DAMAGED: &str = "The PDF is damaged. Save it again, or copy its references and paste them.";
const LOCKED: &str = "The PDF needs a password. Save it without one, or copy its references and paste them.";

/// The references of a PDF.
#[derive(Debug, Serialize, Deserialize)]
pub struct References {
    pub entries: Vec<String>,
    /// The pages that could not be read to their end, counted from 1. They may have further entries.
    pub unread_pages: Vec<u32>,
}

/// Finds the references of a PDF. The error is a sentence for whoever sent the file.
///
/// It has no limit on time or memory and may panic, so an upload must be read in a subprocess.
pub fn references(file: &[u8]) -> Result<References, &'static str> {
    let mut document = open(file)?;
    widths::expand_ranges(&mut document);
    let mut pages = Vec::new();
    let mut unread_pages = Vec::new();
    for number in document.get_pages().into_keys() {
        let mut runs = Runs::default();
        // The library panics at a font or a figure that it does not know, which must cost only that page.
        let outcome = catch_unwind(AssertUnwindSafe(|| pdf_extract::output_doc_page(&document, &mut runs, number)));
        if !matches!(outcome, Ok(Ok(()))) {
            unread_pages.push(number);
        }
        pages.push(nfc(&layout::text(runs.finish())).into_owned());
    }

    let entries = section::entries(&pages);
    if !entries.is_empty() {
        Ok(References { entries, unread_pages })
    } else if pages.is_empty() || !unread_pages.is_empty() {
        Err(DAMAGED)
    } else if pages.iter().any(|page| page.contains(char::is_alphabetic)) {
        Err("No list of references was found in the PDF. Copy the list and paste it.")
    } else {
        Err("The PDF has no text layer. It may be a scan, which needs text recognition (OCR) first.")
    }
}

fn open(file: &[u8]) -> Result<Document, &'static str> {
    if memchr::memmem::find(&file[..file.len().min(HEADER_BYTES)], b"%PDF-").is_none() {
        return Err("The file is not a PDF.");
    }
    // Loading decrypts a file that only forbids printing or copying, and so opens without a password.
    let document = Document::load_mem(file).map_err(|_| DAMAGED)?;
    if document.is_encrypted() { Err(LOCKED) } else { Ok(document) }
}
