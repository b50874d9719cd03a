//! Reads the list of references in a PDF that has a text layer.

use stemma_model::text::nfc;

use super::section;

/// A PDF has its signature within this many bytes of its start.
const HEADER_BYTES: usize = 1024;

pub const DAMAGED: &str =
    "The PDF is damaged, or needs a password. Save it again, or copy its references and paste them.";

/// Returns the entries of a PDF's references. The error is a sentence for whoever sent the file.
///
/// It has no limit on time or memory and may panic, so an upload must be read in a subprocess.
pub fn entries(file: &[u8]) -> Result<Vec<String>, &'static str> {
    if memchr::memmem::find(&file[..file.len().min(HEADER_BYTES)], b"%PDF-").is_none() {
        return Err("The file is not a PDF.");
    }
    let pages = pdf_extract::extract_text_from_mem_by_pages(file).map_err(|_| DAMAGED)?;
    if pages.is_empty() {
        return Err(DAMAGED);
    }
    if !pages.iter().any(|page| page.contains(char::is_alphabetic)) {
        return Err("The PDF has no text layer. It may be a scan, which needs text recognition (OCR) first.");
    }
    let is_unprintable = |letter: char| letter.is_control() && letter != '\n';
    let pages: Vec<String> = pages.iter().map(|page| nfc(page).replace(is_unprintable, " ")).collect();
    let entries = section::entries(&pages);
    if entries.is_empty() {
        return Err("No list of references was found in the PDF. Copy the list and paste it.");
    }
    Ok(entries)
}
