//! Temporary files, for what cannot be read in one pass. They have no name, so a crash leaves nothing behind.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::path::PathBuf;

/// The folder for temporary files. With `None`, it is the system's.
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

/// Flushes a file, and returns it ready to be read from its start.
pub fn rewind(written: BufWriter<File>) -> io::Result<File> {
    let mut file = written.into_inner().map_err(io::IntoInnerError::into_error)?;
    file.rewind()?;
    Ok(file)
}

/// A queue of items on disk. Each item is a number and a byte string.
pub struct Spool(BufWriter<File>);

/// Reads the items of a [`Spool`] in the order in which they were pushed.
pub struct SpoolReader<R = File>(pub BufReader<R>);

impl Spool {
    pub fn push(&mut self, number: u64, bytes: &[u8]) -> io::Result<()> {
        write_item(&mut self.0, number, bytes).map(drop)
    }

    pub fn into_reader(self) -> io::Result<SpoolReader> {
        Ok(SpoolReader(BufReader::with_capacity(64 << 10, rewind(self.0)?)))
    }
}

/// An item's header holds its number and its length.
pub const ITEM_HEADER_BYTES: usize = 16;

/// Writes an item, and returns its size with the header.
pub fn write_item(out: &mut impl Write, number: u64, bytes: &[u8]) -> io::Result<u64> {
    out.write_all(&(u128::from(number) << 64 | bytes.len() as u128).to_le_bytes())?;
    out.write_all(bytes)?;
    Ok((ITEM_HEADER_BYTES + bytes.len()) as u64)
}

/// Returns an item's number and length.
pub fn parse_item_header(header: [u8; ITEM_HEADER_BYTES]) -> (u64, usize) {
    let both = u128::from_le_bytes(header);
    ((both >> 64) as u64, both as u64 as usize)
}

impl SpoolReader {
    pub fn rewind(&mut self) -> io::Result<()> {
        self.0.rewind()
    }
}

impl<R: Read> SpoolReader<R> {
    pub fn pop(&mut self) -> io::Result<Option<(u64, Vec<u8>)>> {
        let mut header = [0; ITEM_HEADER_BYTES];
        match self.0.read_exact(&mut header) {
            Err(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => return Ok(None),
            read => read?,
        }
        let (number, length) = parse_item_header(header);
        let mut bytes = vec![0; length];
        self.0.read_exact(&mut bytes)?;
        Ok(Some((number, bytes)))
    }
}
