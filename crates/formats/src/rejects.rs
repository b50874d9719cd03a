//! Writes rejected entries to a file that can be corrected and imported again.

use std::fs::File;
use std::io::{self, BufWriter, Write};

use crate::entry::Syntax;
use crate::marc::iso2709::RECORD_TERMINATOR;
use crate::marc::json;

const XML_START: &[u8] =
    b"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<collection xmlns=\"http://www.loc.gov/MARC21/slim\">\n";
const XML_END: &[u8] = b"</collection>\n";

/// The rejects of one imported file.
pub struct RejectsWriter {
    file: BufWriter<File>,
    syntax: Syntax,
    table_header: Option<Vec<u8>>,
}

impl RejectsWriter {
    pub fn new(file: File, syntax: Syntax) -> io::Result<Self> {
        let mut file = BufWriter::new(file);
        if syntax == Syntax::MarcXml {
            file.write_all(XML_START)?;
        }
        Ok(Self { file, syntax, table_header: None })
    }

    /// Returns whether an entry can share this file with the entries before it.
    pub fn takes(&self, syntax: Syntax, bytes: &[u8]) -> bool {
        syntax == self.syntax && self.table_header.as_ref().is_none_or(|header| bytes.starts_with(header))
    }

    /// Adds the bytes of one entry.
    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        if bytes.is_empty() {
            return Ok(());
        }
        match self.syntax {
            Syntax::Iso2709 => self
                .write_with_terminator(bytes.strip_suffix(&[RECORD_TERMINATOR]).unwrap_or(bytes), &[RECORD_TERMINATOR]),
            Syntax::MarcXml => self.write_with_terminator(bytes.trim_ascii_end(), b"\n"),
            Syntax::MarcJson => self.write_with_terminator(&json::on_one_line(bytes), b"\n"),
            Syntax::Mrk => {
                let blank_line: &[u8] = if bytes.contains(&b'\r') { b"\r\n\r\n" } else { b"\n\n" };
                self.write_with_terminator(bytes.trim_ascii_end(), blank_line)
            }
            Syntax::Ris | Syntax::Bibtex | Syntax::Turtle => {
                self.write_with_terminator(bytes.trim_ascii_end(), b"\n\n")
            }
            Syntax::WorksJson | Syntax::JsonLd | Syntax::NTriples | Syntax::RdfXml => {
                self.write_with_terminator(bytes.trim_ascii_end(), b"\n")
            }
            Syntax::Table => self.write_row(bytes),
        }
    }

    pub fn finish(mut self) -> io::Result<()> {
        if self.syntax == Syntax::MarcXml {
            self.file.write_all(XML_END)?;
        }
        self.file.flush()
    }

    fn write_with_terminator(&mut self, bytes: &[u8], end: &[u8]) -> io::Result<()> {
        self.file.write_all(bytes)?;
        self.file.write_all(end)
    }

    fn write_row(&mut self, bytes: &[u8]) -> io::Result<()> {
        let (header, row) = bytes.split_at(bytes.iter().position(|&byte| byte == b'\n').map_or(0, |end| end + 1));
        match &self.table_header {
            Some(written) if written == header => {}
            Some(_) => {
                let cause = "rows with different headers cannot share a rejects file";
                return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
            }
            None => {
                // Without a byte-order mark, Excel opens UTF-8 as a legacy code page.
                self.write_with_terminator(super::charset::UTF8_BOM, header)?;
                self.table_header = Some(header.to_vec());
            }
        }
        self.file.write_all(row)
    }
}
