//! Temporary files, for what cannot be read in one pass. They have no name, so a crash leaves nothing behind.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::path::PathBuf;

/// The folder that they are made in, if not the system's.
#[derive(Clone)]
pub struct Scratch(pub Option<PathBuf>);

impl Scratch {
    pub fn file(&self) -> io::Result<BufWriter<File>> {
        let file = self.0.as_ref().map_or_else(tempfile::tempfile, tempfile::tempfile_in)?;
        Ok(BufWriter::with_capacity(64 << 10, file))
    }

    pub fn spool(&self) -> io::Result<Spool> {
        self.file().map(Spool)
    }
}

/// What was written, to be read from its start.
pub fn rewound(written: BufWriter<File>) -> io::Result<File> {
    let mut file = written.into_inner().map_err(io::IntoInnerError::into_error)?;
    file.rewind()?;
    Ok(file)
}

/// A queue of byte strings, each with a number.
pub struct Spool(BufWriter<File>);

pub struct Replay<R = File>(pub BufReader<R>);

impl Spool {
    pub fn push(&mut self, number: u64, bytes: &[u8]) -> io::Result<()> {
        write_item(&mut self.0, number, bytes).map(drop)
    }

    pub fn replay(self) -> io::Result<Replay> {
        Ok(Replay(BufReader::with_capacity(64 << 10, rewound(self.0)?)))
    }
}

/// An item starts with its number and its length.
pub const ITEM_HEAD: usize = 16;

/// Returns how many bytes it took.
pub fn write_item(out: &mut impl Write, number: u64, bytes: &[u8]) -> io::Result<u64> {
    out.write_all(&(u128::from(number) << 64 | bytes.len() as u128).to_le_bytes())?;
    out.write_all(bytes)?;
    Ok((ITEM_HEAD + bytes.len()) as u64)
}

pub fn item_head(head: [u8; ITEM_HEAD]) -> (u64, usize) {
    let both = u128::from_le_bytes(head);
    ((both >> 64) as u64, both as u64 as usize)
}

impl<R: Read> Replay<R> {
    pub fn pop(&mut self) -> io::Result<Option<(u64, Vec<u8>)>> {
        let mut head = [0; ITEM_HEAD];
        match self.0.read_exact(&mut head) {
            Err(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => return Ok(None),
            read => read?,
        }
        let (number, length) = item_head(head);
        let mut bytes = vec![0; length];
        self.0.read_exact(&mut bytes)?;
        Ok(Some((number, bytes)))
    }
}
