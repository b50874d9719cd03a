//! Finds the code page of a file whose leaders say MARC-8, where a record by itself may be read either way.

use std::fs::File;
use std::io::{self, Read, Seek, Write};

use encoding_rs::Encoding;

use super::RECORD_TERMINATOR;
use super::coding::{Evidence, guess_code_page};
use crate::input::Input;
use crate::scratch::Scratch;

/// How many records must show their coding before the rest of the file is not looked at.
const ENOUGH_RECORDS: usize = 50;
/// How much of the file is held in memory at a time.
const CHUNK_BYTES: usize = 1 << 20;

/// What the records of one file have shown so far.
#[derive(Default)]
pub struct Survey {
    marc8_records: usize,
    code_page_records: usize,
    /// The bytes of the records that are in a code page.
    sample: Vec<u8>,
}

impl Survey {
    pub fn add(&mut self, record: &[u8], evidence: Evidence) {
        match evidence {
            Evidence::Marc8 => self.marc8_records += 1,
            Evidence::CodePage => {
                self.code_page_records += 1;
                self.sample.extend_from_slice(record);
            }
            Evidence::Doubtful | Evidence::None => {}
        }
    }

    /// Looks through the records that follow, and leaves them all in `input`.
    pub fn look_ahead(&mut self, input: &mut Input, scratch: &Scratch) -> io::Result<()> {
        let mut staged = None;
        let mut staged_bytes = 0;
        let mut result = Ok(());
        while !self.has_enough() {
            let chunk = input.ahead(CHUNK_BYTES);
            let is_last = chunk.len() < CHUNK_BYTES;
            let whole_records = memchr::memrchr(RECORD_TERMINATOR, chunk).filter(|_| !is_last);
            let length = whole_records.map_or(chunk.len(), |at| at + 1);
            for record in chunk[..length].split(|&byte| byte == RECORD_TERMINATOR) {
                if !self.has_enough() {
                    self.add(record, Evidence::of(record));
                }
            }
            if is_last || self.has_enough() {
                break;
            }
            result = append(&mut staged, scratch, &chunk[..length]);
            if result.is_err() {
                break;
            }
            staged_bytes += length as u64;
            input.skip(length);
        }
        if let Some(mut file) = staged {
            file.rewind()?;
            let rest = std::mem::replace(input, Input::new(Box::new(io::empty())));
            *input = Input::new(Box::new(file.take(staged_bytes).chain(rest)));
        }
        result
    }

    /// Returns the file's code page. A few records in one do not outweigh more records that are surely MARC-8.
    pub fn code_page(&self) -> Option<&'static Encoding> {
        if self.code_page_records >= self.marc8_records.max(1) { guess_code_page(&self.sample) } else { None }
    }

    fn has_enough(&self) -> bool {
        self.marc8_records + self.code_page_records >= ENOUGH_RECORDS
    }
}

fn append(staged: &mut Option<File>, scratch: &Scratch, bytes: &[u8]) -> io::Result<()> {
    let file = match staged {
        Some(file) => file,
        None => staged.insert(scratch.file()?.into_inner().map_err(io::IntoInnerError::into_error)?),
    };
    file.write_all(bytes)
}
