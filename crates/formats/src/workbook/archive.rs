//! The zip file that a workbook is, and the XML parts in it.

use std::fs::File;
use std::io::{self, BufReader, Read};

use zip::ZipArchive;

use super::damaged;
use crate::input::{Input, Piece};
use crate::markup::{self, Mark};
use crate::scratch::{Scratch, rewound};
use crate::{Limits, OpenError};

/// Real sheets shrink to a hundredth at best. A zip bomb shrinks to a thousandth.
const MAX_EXPANSION: u64 = 300;
const ALWAYS_ALLOWED: u64 = 32 << 20;
/// Tags must fit even where the limit on a row is set very low.
const SMALLEST_TAG_LIMIT: usize = 64 << 10;

pub struct Archive {
    zip: ZipArchive<BufReader<File>>,
    pub scratch: Scratch,
    pub limits: Limits,
    /// How much more may be unpacked, and how much more may be written as rows.
    unpacking_room: u64,
    pub row_room: u64,
}

pub fn too_expansive() -> OpenError {
    OpenError::Unusable(format!("the workbook unpacks to more than {MAX_EXPANSION} times its size; save it as CSV"))
}

impl Archive {
    pub fn open(mut input: Input, scratch: Scratch, limits: Limits) -> Result<Self, OpenError> {
        let mut file = scratch.file()?;
        let size = io::copy(&mut input, &mut file).map_err(OpenError::Unreadable)?;
        let zip = ZipArchive::new(BufReader::new(rewound(file)?)).map_err(|cause| {
            OpenError::Unusable(format!("the file is a zip archive or workbook that is damaged or cut short ({cause})"))
        })?;
        let room = size.saturating_mul(MAX_EXPANSION).max(ALWAYS_ALLOWED);
        Ok(Self { zip, scratch, limits, unpacking_room: room, row_room: room })
    }

    pub fn has(&self, name: &str) -> bool {
        self.zip.index_for_name(name).is_some()
    }

    /// One that is missing reads as empty.
    pub fn part(&mut self, name: &str) -> Result<Part, OpenError> {
        let mut file = self.scratch.file()?;
        if self.has(name) {
            let packed = self.zip.by_name(name).map_err(damaged)?;
            let size = io::copy(&mut packed.take(self.unpacking_room + 1), &mut file).map_err(damaged)?;
            self.unpacking_room = self.unpacking_room.checked_sub(size).ok_or_else(too_expansive)?;
        }
        let piece = Piece::new(self.limits.record_bytes.saturating_add(1).max(SMALLEST_TAG_LIMIT));
        Ok(Part { input: Input::new(Box::new(rewound(file)?)), piece, depth: 0 })
    }
}

pub struct Part {
    input: Input,
    piece: Piece,
    depth: usize,
}

/// A tag, or a text.
pub struct Token<'a> {
    pub mark: Mark,
    /// Without its prefix. Empty for a text.
    pub name: &'a [u8],
    bytes: &'a [u8],
}

impl Part {
    pub fn next(&mut self) -> Result<Option<Token<'_>>, OpenError> {
        self.piece.bytes.clear();
        let Some(mark) = markup::take(&mut self.input, &mut self.piece) else {
            return if self.depth > 0 { Err(damaged("its XML stops before its last closing tag")) } else { Ok(None) };
        };
        match mark {
            Mark::Open => self.depth += 1,
            Mark::Close => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        let bytes = &self.piece.bytes;
        let is_tag = matches!(mark, Mark::Open | Mark::Empty | Mark::Close);
        Ok(Some(Token { mark, name: if is_tag { markup::local(markup::name(bytes)) } else { b"" }, bytes }))
    }
}

impl Token<'_> {
    pub fn opens(&self, name: &str) -> bool {
        matches!(self.mark, Mark::Open | Mark::Empty) && self.name == name.as_bytes()
    }

    pub fn closes(&self, name: &str) -> bool {
        matches!(self.mark, Mark::Close | Mark::Empty) && self.name == name.as_bytes()
    }

    pub fn attribute(&self, name: &str) -> Option<String> {
        markup::attribute(self.bytes, name)
    }

    pub fn number(&self, name: &str) -> Option<u64> {
        self.attribute(name)?.trim().parse().ok()
    }

    pub fn text(&self) -> Option<String> {
        match self.mark {
            Mark::Text => Some(markup::unescaped(self.bytes)),
            Mark::CharacterData => {
                let inner = self.bytes.strip_prefix(b"<![CDATA[")?;
                Some(String::from_utf8_lossy(inner.strip_suffix(b"]]>").unwrap_or(inner)).into())
            }
            _ => None,
        }
    }
}
