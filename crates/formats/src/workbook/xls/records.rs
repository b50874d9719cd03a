//! A pass over the records of an `.xls` workbook, for two things that calamine does not tell.
//!
//! One is which numbers have a format that pads them with zeros, as barcodes often do. The other is how much memory
//! the workbook will take, since calamine copies a shared string into every cell that uses it.

use rustc_hash::FxHashMap;

use crate::OpenError;
use crate::workbook::{MAX_MEMORY_BYTES, cell, memory_exceeded};

// The types of record, under their names in Microsoft's specification [MS-XLS].
const BOF: u16 = 0x0809;
const EOF: u16 = 0x000a;
const FILE_PASS: u16 = 0x002f;
const BOUND_SHEET: u16 = 0x0085;
const FORMAT: u16 = 0x041e;
const XF: u16 = 0x00e0;
const SST: u16 = 0x00fc;
const CONTINUE: u16 = 0x003c;
const LABEL_SST: u16 = 0x00fd;
const NUMBER: u16 = 0x0203;
const RK: u16 = 0x027e;
const MUL_RK: u16 = 0x00bd;
const FORMULA: u16 = 0x0006;
const SHARED_FORMULA: u16 = 0x04bc;
const ARRAY: u16 = 0x0221;

/// The version in the BOF record of Excel 95.
const BIFF5: u16 = 0x0500;
/// About what calamine needs for a cell, apart from its text.
const CELL_BYTES: u64 = 40;

#[derive(Default)]
pub struct Survey {
    /// The width that each cell style pads a number to, or 0.
    style_widths: Vec<usize>,
    string_lengths: Vec<u16>,
    /// The width of each padded number, by sheet, row and column.
    padded_cells: FxHashMap<(usize, u64, u64), usize>,
    memory_bytes: u64,
}

impl Survey {
    /// Fails if the workbook would take too much memory. Damage is left for calamine to report.
    pub fn of(stream: &[u8]) -> Result<Self, OpenError> {
        let mut survey = Self::default();
        let sheet_offsets = survey.read_globals(stream);
        for (sheet, offset) in sheet_offsets.into_iter().enumerate() {
            survey.read_sheet(sheet, stream.get(offset..).unwrap_or_default());
            if survey.memory_bytes > MAX_MEMORY_BYTES {
                return Err(memory_exceeded());
            }
        }
        Ok(survey)
    }

    /// Returns the number of digits that a cell's format pads it to, or 0.
    pub fn padded_width(&self, sheet: usize, row: u64, column: u64) -> usize {
        self.padded_cells.get(&(sheet, row, column)).copied().unwrap_or(0)
    }

    /// Reads the formats and shared strings, and returns the offset of each sheet.
    fn read_globals(&mut self, stream: &[u8]) -> Vec<usize> {
        let mut sheet_offsets = Vec::new();
        let mut format_widths = FxHashMap::default();
        let mut style_formats = Vec::new();
        let mut format_code_offset = 5;
        let mut records = Records(stream);
        while let Some((kind, data)) = records.next() {
            match kind {
                EOF => break,
                // The records that follow are encrypted.
                FILE_PASS => return Vec::new(),
                BOF if u16_at(data, 0) == BIFF5 => format_code_offset = 3,
                BOUND_SHEET => sheet_offsets.push(u32_at(data, 0) as usize),
                FORMAT => {
                    // A code in UTF-16 has a zero byte after each digit.
                    let code: Vec<u8> = data.iter().skip(format_code_offset).copied().filter(|&it| it != 0).collect();
                    format_widths.insert(u16_at(data, 0), cell::padded_width(&code));
                }
                XF => style_formats.push(u16_at(data, 2)),
                SST => {
                    let mut table = StringTable { data: data.get(8..).unwrap_or_default(), records: &mut records };
                    self.string_lengths = std::iter::from_fn(|| table.skip_string()).collect();
                }
                _ => {}
            }
        }
        self.style_widths = style_formats.iter().map(|id| format_widths.get(id).copied().unwrap_or(0)).collect();
        sheet_offsets
    }

    fn read_sheet(&mut self, sheet: usize, stream: &[u8]) {
        // A chart in a sheet lies between a BOF and an EOF of its own.
        let mut depth = 0;
        let mut formulas = 0;
        let mut longest_shared_formula = 0;
        for (kind, data) in Records(stream) {
            self.memory_bytes += CELL_BYTES + data.len() as u64;
            let row = u64::from(u16_at(data, 0));
            let column = u64::from(u16_at(data, 2));
            match kind {
                BOF => depth += 1,
                EOF if depth <= 1 => break,
                EOF => depth -= 1,
                _ if depth > 1 => {}
                NUMBER | RK | FORMULA => {
                    formulas += u64::from(kind == FORMULA);
                    self.note_style((sheet, row, column), u16_at(data, 4));
                }
                MUL_RK => {
                    for (number, column) in data.get(4..).unwrap_or_default().chunks_exact(6).zip(column..) {
                        self.memory_bytes += CELL_BYTES;
                        self.note_style((sheet, row, column), u16_at(number, 0));
                    }
                }
                LABEL_SST => {
                    let length = self.string_lengths.get(u32_at(data, 6) as usize);
                    self.memory_bytes += length.copied().map_or(0, u64::from);
                }
                SHARED_FORMULA | ARRAY => longest_shared_formula = longest_shared_formula.max(data.len() as u64),
                _ => {}
            }
        }
        self.memory_bytes += formulas * longest_shared_formula;
    }

    fn note_style(&mut self, position: (usize, u64, u64), style: u16) {
        if let Some(&width) = self.style_widths.get(usize::from(style))
            && width > 0
            && self.memory_bytes <= MAX_MEMORY_BYTES
        {
            self.padded_cells.insert(position, width);
        }
    }
}

/// The type and data of each record in a stream.
#[derive(Clone, Copy)]
struct Records<'a>(&'a [u8]);

impl<'a> Iterator for Records<'a> {
    type Item = (u16, &'a [u8]);

    fn next(&mut self) -> Option<Self::Item> {
        let (header, rest) = self.0.split_at_checked(4)?;
        let (data, rest) = rest.split_at_checked(u16_at(header, 2).into())?;
        self.0 = rest;
        Some((u16_at(header, 0), data))
    }
}

/// The shared strings, which run on from the SST record into CONTINUE records.
struct StringTable<'a, 'r> {
    data: &'a [u8],
    records: &'r mut Records<'a>,
}

impl<'a> StringTable<'a, '_> {
    /// Passes one string, and returns its length in characters.
    fn skip_string(&mut self) -> Option<u16> {
        const IS_WIDE: u8 = 0x01;
        const HAS_PHONETICS: u8 = 0x04;
        const HAS_RUNS: u8 = 0x08;

        while self.data.is_empty() {
            self.continue_record()?;
        }
        let length = u16_at(self.take(2)?, 0);
        let mut flags = self.take(1)?[0];
        let mut trailing_bytes = 0;
        if flags & HAS_RUNS != 0 {
            trailing_bytes += 4 * usize::from(u16_at(self.take(2)?, 0));
        }
        if flags & HAS_PHONETICS != 0 {
            trailing_bytes += u32_at(self.take(4)?, 0) as usize;
        }
        let mut characters = usize::from(length);
        loop {
            let character_bytes = if flags & IS_WIDE == 0 { 1 } else { 2 };
            let in_this_record = characters.min(self.data.len() / character_bytes);
            self.take(in_this_record * character_bytes)?;
            characters -= in_this_record;
            if characters == 0 {
                break;
            }
            // Characters that continue in another record have their flags again.
            self.continue_record()?;
            flags = self.take(1)?[0];
        }
        while trailing_bytes > self.data.len() {
            trailing_bytes -= self.data.len();
            self.continue_record()?;
        }
        self.take(trailing_bytes)?;
        Some(length)
    }

    fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.data.split_off(..count)
    }

    fn continue_record(&mut self) -> Option<()> {
        let mut ahead = *self.records;
        let (CONTINUE, data) = ahead.next()? else { return None };
        *self.records = ahead;
        self.data = data;
        Some(())
    }
}

/// Returns 0 past the end of the data.
fn u16_at(data: &[u8], offset: usize) -> u16 {
    data.get(offset..).and_then(<[u8]>::first_chunk).map_or(0, |bytes| u16::from_le_bytes(*bytes))
}

/// Returns 0 past the end of the data.
fn u32_at(data: &[u8], offset: usize) -> u32 {
    data.get(offset..).and_then(<[u8]>::first_chunk).map_or(0, |bytes| u32::from_le_bytes(*bytes))
}
