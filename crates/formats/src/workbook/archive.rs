//! The zip archive of an `.xlsx` or `.ods` file, with a limit on how much is unpacked.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};

use zip::ZipArchive;

use super::{damaged, expansion_exceeded};
use crate::OpenError;
use crate::input::Input;
use crate::scratch::{Scratch, rewind};

/// How many times over calamine may read the file. A sound workbook takes about two passes.
const MAX_PASSES: u64 = 8;

pub struct Archive {
    zip: ZipArchive<BufReader<File>>,
    scratch: Scratch,
    /// How much more may be unpacked.
    remaining_bytes: u64,
}

impl Archive {
    pub fn open(file: File, scratch: Scratch, max_bytes: u64) -> Result<Self, OpenError> {
        let zip = ZipArchive::new(BufReader::new(file)).map_err(|cause| {
            OpenError::Unusable(format!("the file is a zip archive or workbook that is damaged or cut short ({cause})"))
        })?;
        Ok(Self { zip, scratch, remaining_bytes: max_bytes })
    }

    pub fn contains(&self, name: &str) -> bool {
        self.zip.index_for_name(name).is_some()
    }

    pub fn part_names(&self) -> Result<Vec<String>, OpenError> {
        self.zip.file_names().map(|name| name.map(String::from).map_err(damaged)).collect()
    }

    /// Returns the size of a part. It is unpacked to find that, because the archive can state a false size.
    pub fn measure(&mut self, name: &str) -> Result<u64, OpenError> {
        self.unpack_into(name, &mut io::sink())
    }

    /// Unpacks a part to a temporary file.
    pub fn unpack(&mut self, name: &str) -> Result<Input, OpenError> {
        let mut file = self.scratch.file()?;
        self.unpack_into(name, &mut file)?;
        Ok(Input::new(Box::new(rewind(file)?)))
    }

    pub fn into_file(self) -> io::Result<MeteredFile> {
        let file = self.zip.into_inner();
        let size = file.get_ref().metadata()?.len();
        Ok(MeteredFile { file, remaining_bytes: size.saturating_mul(MAX_PASSES) })
    }

    fn unpack_into(&mut self, name: &str, out: &mut impl Write) -> Result<u64, OpenError> {
        let part = self.zip.by_name(name).map_err(damaged)?;
        let size = io::copy(&mut part.take(self.remaining_bytes + 1), out).map_err(damaged)?;
        self.remaining_bytes = self.remaining_bytes.checked_sub(size).ok_or_else(expansion_exceeded)?;
        Ok(size)
    }
}

/// A file that can be read only a few times over. Without this, thousands of sheets could each unpack one large part.
pub struct MeteredFile {
    file: BufReader<File>,
    remaining_bytes: u64,
}

impl Read for MeteredFile {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(out)?;
        let remaining = self.remaining_bytes.checked_sub(count as u64);
        self.remaining_bytes = remaining.ok_or_else(|| io::Error::other("many sheets share one part"))?;
        Ok(count)
    }
}

impl Seek for MeteredFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.file.seek(position)
    }
}
