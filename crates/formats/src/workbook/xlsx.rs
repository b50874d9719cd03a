//! The sheets of an Excel workbook.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use chrono::{NaiveDate, TimeDelta};
use rustc_hash::FxHashMap;

use super::archive::{Archive, Part};
use super::grid::{self, Grid, append};
use super::{Sheet, add_sheet, damaged};
use crate::OpenError;
use crate::markup::Mark;
use crate::scratch::rewound;

pub const WORKBOOK: &str = "xl/workbook.xml";
/// Excel allows no more cell formats than this, and no workbook has as many parts.
const MAX_LISTED: usize = 1 << 16;
const LONGEST_NAME: usize = 256;

/// How a cell's number is shown, as far as that changes what it means.
#[derive(Clone, Copy, Default)]
enum Shown {
    #[default]
    Number,
    Date,
    /// With leading zeros, to this many digits.
    Padded(usize),
}

struct Book {
    strings: Strings,
    styles: Vec<Shown>,
    counts_from_1904: bool,
    limit: usize,
}

pub fn sheets(archive: &mut Archive) -> Result<Vec<Sheet>, OpenError> {
    let paths = paths(archive.part("xl/_rels/workbook.xml.rels")?)?;
    let (strings, styles) = (Strings::read(archive)?, styles(archive.part("xl/styles.xml")?)?);
    let mut book = Book { strings, styles, counts_from_1904: false, limit: archive.limits.record_bytes };
    let (mut workbook, mut sheets) = (archive.part(WORKBOOK)?, Vec::new());
    while let Some(token) = workbook.next()? {
        if token.opens("workbookPr") {
            book.counts_from_1904 = token.attribute("date1904").is_some_and(|it| it == "1" || it == "true");
        } else if token.opens("sheet") {
            let name = token.attribute("name").unwrap_or_default();
            let path = token.attribute("id").and_then(|id| paths.get(&id)).filter(|path| archive.has(path));
            let part = archive.part(path.ok_or_else(|| damaged("one of its sheets is missing"))?)?;
            let mut grid = Grid::new(archive);
            book.rows(part, &mut grid)?;
            let is_hidden = token.attribute("state").is_some_and(|state| state != "visible");
            add_sheet(&mut sheets, Sheet { name, is_hidden, csv: grid.finish(archive)? })?;
        }
    }
    Ok(sheets)
}

/// The workbook's parts, by their ids.
fn paths(mut relationships: Part) -> Result<FxHashMap<String, String>, OpenError> {
    let mut paths = FxHashMap::default();
    while let Some(token) = relationships.next()? {
        let short = |name| token.attribute(name).filter(|value| value.len() <= LONGEST_NAME);
        if token.opens("Relationship")
            && paths.len() < MAX_LISTED
            && let Some((id, target)) = short("Id").zip(short("Target"))
        {
            paths.insert(id, target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned));
        }
    }
    Ok(paths)
}

fn styles(mut part: Part) -> Result<Vec<Shown>, OpenError> {
    let (mut custom, mut styles, mut is_for_cells) = (FxHashMap::default(), Vec::new(), false);
    while let Some(token) = part.next()? {
        if token.name == b"cellXfs" {
            is_for_cells = token.mark == Mark::Open;
        } else if token.opens("numFmt") && custom.len() < MAX_LISTED {
            custom.extend(token.number("numFmtId").zip(token.attribute("formatCode").map(|code| shown(&code))));
        } else if is_for_cells && token.opens("xf") && styles.len() < MAX_LISTED {
            let id = token.number("numFmtId").unwrap_or_default();
            let is_date = matches!(id, 14..=17 | 22 | 27..=31 | 34..=36 | 50..=58);
            styles.push(custom.get(&id).copied().unwrap_or(if is_date { Shown::Date } else { Shown::Number }));
        }
    }
    Ok(styles)
}

fn shown(code: &str) -> Shown {
    if (2..=30).contains(&code.len()) && code.bytes().all(|digit| digit == b'0') {
        return Shown::Padded(code.len());
    }
    // Words in quotes, and colors and currencies in brackets, say nothing of the number.
    let unquoted: String = code.split('"').step_by(2).collect();
    let mut parts = unquoted.split('[').map(|part| part.rsplit(']').next().unwrap_or_default());
    if parts.any(|part| part.contains(['y', 'Y', 'd', 'D']) && !part.contains(['0', '#'])) {
        Shown::Date
    } else {
        Shown::Number
    }
}

/// The text up to the end of an element, without the phonetic readings that may follow it.
fn text_of(part: &mut Part, element: &str, limit: usize) -> Result<String, OpenError> {
    let (mut text, mut is_wanted, mut is_reading) = (String::new(), false, false);
    while let Some(token) = part.next()?.filter(|token| !token.closes(element)) {
        match token.name {
            b"t" | b"v" => is_wanted = token.mark == Mark::Open,
            b"rPh" => is_reading = token.mark == Mark::Open,
            _ if is_wanted && !is_reading => append(&mut text, &token.text().unwrap_or_default(), limit),
            _ => {}
        }
    }
    Ok(if text.contains("_x") { unescaped(&text) } else { text })
}

/// Excel writes a character that XML cannot hold as `_x000D_`.
fn unescaped(mut text: &str) -> String {
    let mut plain = String::new();
    while let Some((before, rest)) = text.split_once("_x") {
        let code = rest.get(..5).and_then(|code| u32::from_str_radix(code.strip_suffix('_')?, 16).ok());
        plain += before;
        let letter = code.and_then(char::from_u32);
        plain += &letter.map_or("_x".into(), String::from);
        text = &rest[if letter.is_some() { 5 } else { 0 }..];
    }
    plain + text
}

impl Book {
    fn rows(&mut self, mut sheet: Part, grid: &mut Grid) -> Result<(), OpenError> {
        while let Some(token) = sheet.next()? {
            if token.opens("row") {
                grid.row = token.number("r").map_or(grid.row, |number| number.saturating_sub(1));
            }
            if token.closes("row") {
                grid.end_row(1)?;
            } else if token.opens("c") {
                grid.column = token.attribute("r").and_then(|cell| column(&cell)).unwrap_or(grid.column);
                let (kind, style) = (token.attribute("t").unwrap_or_default(), token.number("s").unwrap_or_default());
                let stored =
                    if token.mark == Mark::Open { text_of(&mut sheet, "c", self.limit)? } else { String::new() };
                grid.cell(&self.value(&kind, style, stored)?, 1);
            }
        }
        Ok(())
    }

    fn value(&mut self, kind: &str, style: u64, stored: String) -> Result<String, OpenError> {
        Ok(match (kind, self.styles.get(style as usize).copied().unwrap_or_default()) {
            _ if stored.is_empty() => stored,
            ("s", _) => {
                let text = stored.trim().parse().ok().and_then(|index| self.strings.get(index).ok());
                text.ok_or_else(|| damaged("a cell names a text that the workbook does not have"))?
            }
            ("b", _) => (stored.trim() == "1").to_string(),
            ("d", _) => stored.split('T').next().unwrap_or_default().into(),
            ("" | "n", Shown::Date) if let Some(date) = self.date(&stored) => date.to_string(),
            ("" | "n", Shown::Padded(width)) => format!("{:0>width$}", grid::number(&stored)),
            ("" | "n", _) => grid::number(&stored),
            _ => stored,
        })
    }

    fn date(&self, stored: &str) -> Option<NaiveDate> {
        let days = stored.trim().parse::<f64>().ok().filter(|days| (0.0..3e6).contains(days))? as i64;
        // Excel counts a 29 February 1900 that never was.
        let (year, offset) = if self.counts_from_1904 { (1904, 0) } else { (1900, if days > 60 { 2 } else { 1 }) };
        NaiveDate::from_ymd_opt(year, 1, 1)?.checked_add_signed(TimeDelta::days(days - offset))
    }
}

/// 27 for `AB7`.
fn column(cell: &str) -> Option<u64> {
    let letters = cell.bytes().take_while(u8::is_ascii_uppercase).take(4);
    letters.fold(0_u64, |number, letter| number * 26 + u64::from(letter - b'A' + 1)).checked_sub(1)
}

/// The texts that cells share, on disk: all of them in one file, and where each starts in another.
struct Strings {
    texts: File,
    starts: File,
}

impl Strings {
    fn read(archive: &mut Archive) -> Result<Self, OpenError> {
        let mut part = archive.part("xl/sharedStrings.xml")?;
        let (mut texts, mut starts, mut end) = (archive.scratch.file()?, archive.scratch.file()?, 0_u64);
        starts.write_all(&end.to_le_bytes())?;
        while let Some(token) = part.next()? {
            if token.opens("si") {
                let is_empty = token.mark == Mark::Empty;
                let text =
                    if is_empty { String::new() } else { text_of(&mut part, "si", archive.limits.record_bytes)? };
                end += text.len() as u64;
                texts.write_all(text.as_bytes())?;
                starts.write_all(&end.to_le_bytes())?;
            }
        }
        Ok(Self { texts: rewound(texts)?, starts: rewound(starts)? })
    }

    fn get(&mut self, index: u32) -> io::Result<String> {
        let mut bounds = [[0; 8]; 2];
        self.starts.seek(SeekFrom::Start(u64::from(index) * 8))?;
        self.starts.read_exact(bounds.as_flattened_mut())?;
        let [start, end] = bounds.map(u64::from_le_bytes);
        let mut bytes = vec![0; (end - start) as usize];
        self.texts.seek(SeekFrom::Start(start))?;
        self.texts.read_exact(&mut bytes)?;
        String::from_utf8(bytes).map_err(io::Error::other)
    }
}
