//! Streams the files of a dump, which may be in folders, gzipped or zipped.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use flate2::bufread::MultiGzDecoder;
use zip::ZipArchive;

use crate::{Error, Progress, Result};

/// Other files in a dump's folder are its manifest, its license and the like.
const EXTENSIONS: [&str; 7] = ["json", "jsonl", "ndjson", "csv", "nt", "gz", "zip"];
const BUFFER_BYTES: usize = 1 << 16;
const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";
/// The starts of bzip2, xz, 7z and Zstandard.
const OTHER_ARCHIVES: [&[u8]; 4] = [b"BZh", b"\xFD7zXZ", b"7z\xBC\xAF", b"\x28\xB5\x2F\xFD"];
const TAR_MARK_AT: usize = 257;

type Visit<'a> = &'a mut dyn FnMut(&mut dyn BufRead) -> io::Result<()>;

#[derive(Clone)]
pub struct Files {
    /// Each file, with the bytes in the files before it.
    paths: Vec<(PathBuf, u64)>,
    total_bytes: u64,
    progress: Progress,
}

impl Files {
    pub fn find(given: &[PathBuf], progress: Progress) -> Result<Self> {
        let mut files = Self { paths: Vec::new(), total_bytes: 0, progress };
        for path in given {
            files.add(path).map_err(|cause| Error::Dump { path: path.clone(), cause })?;
        }
        Ok(files)
    }

    fn add(&mut self, path: &Path) -> io::Result<()> {
        let metadata = path.metadata()?;
        if !metadata.is_dir() {
            self.paths.push((path.into(), self.total_bytes));
            self.total_bytes += metadata.len();
            return Ok(());
        }
        let mut entries = path.read_dir()?.collect::<io::Result<Vec<_>>>()?;
        entries.sort_by_key(std::fs::DirEntry::path);
        for entry in entries {
            let path = entry.path();
            let is_data = path.extension().is_some_and(|own| EXTENSIONS.iter().any(|it| own.eq_ignore_ascii_case(it)));
            let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
            if !is_hidden && (is_data || entry.file_type()?.is_dir()) {
                self.add(&path)?;
            }
        }
        Ok(())
    }

    /// Returns each file as a dump of its own, whose progress is that of the whole.
    pub fn split(&self) -> Vec<Self> {
        let alone = |path: &(PathBuf, u64)| Self {
            paths: vec![path.clone()],
            total_bytes: self.total_bytes,
            progress: self.progress.clone(),
        };
        self.paths.iter().map(alone).collect()
    }

    /// Reads the whole dump once, giving each unpacked file to `visit`.
    pub fn read(&self, mut visit: impl FnMut(&mut dyn BufRead) -> io::Result<()>) -> Result<()> {
        for (path, start) in &self.paths {
            self.read_file(path, *start, &mut visit).map_err(|cause| Error::Dump { path: path.clone(), cause })?;
        }
        Ok(())
    }

    fn read_file(&self, path: &Path, start: u64, visit: Visit<'_>) -> io::Result<()> {
        let counted = Counted { file: File::open(path)?, done: start, files: self };
        let mut reader = BufReader::with_capacity(BUFFER_BYTES, counted);
        if !reader.fill_buf()?.starts_with(b"PK\x03\x04") {
            return read_stream(&mut reader, visit);
        }
        let mut archive = ZipArchive::new(reader).map_err(io::Error::other)?;
        for index in 0..archive.len() {
            let member = archive.by_index(index).map_err(io::Error::other)?;
            read_stream(&mut BufReader::with_capacity(BUFFER_BYTES, member), &mut *visit)?;
        }
        Ok(())
    }
}

fn read_stream(reader: &mut dyn BufRead, visit: Visit<'_>) -> io::Result<()> {
    if reader.fill_buf()?.starts_with(b"\x1F\x8B") {
        read_text(&mut BufReader::with_capacity(BUFFER_BYTES, MultiGzDecoder::new(reader)), visit)
    } else {
        read_text(reader, visit)
    }
}

fn read_text(reader: &mut dyn BufRead, visit: Visit<'_>) -> io::Result<()> {
    let start = reader.fill_buf()?;
    let is_tar = start.get(TAR_MARK_AT..).is_some_and(|rest| rest.starts_with(b"ustar"));
    if is_tar || OTHER_ARCHIVES.iter().any(|mark| start.starts_with(mark)) {
        return Err(io::Error::other("only gzip and zip are read: unpack this archive first"));
    }
    if start.starts_with(b"\xFF\xFE") || start.starts_with(b"\xFE\xFF") {
        return Err(io::Error::other("it is in UTF-16, and a dump must be in UTF-8"));
    }
    if start.starts_with(BYTE_ORDER_MARK) {
        reader.consume(BYTE_ORDER_MARK.len());
    }
    visit(reader)
}

/// Gives each line that holds a JSON object to `visit`, without the comma that follows it in an array.
pub fn json_lines(reader: &mut dyn BufRead, mut visit: impl FnMut(&str) -> serde_json::Result<()>) -> io::Result<()> {
    const MAX_LINE_BYTES: u64 = 64 << 20;
    let mut line = String::new();
    for number in 1_u64.. {
        line.clear();
        if Read::take(&mut *reader, MAX_LINE_BYTES).read_line(&mut line)? == 0 {
            break;
        }
        let failure = |cause: &dyn std::fmt::Display| io::Error::other(format!("line {number}: {cause}"));
        if line.len() as u64 == MAX_LINE_BYTES {
            return Err(failure(&"it is too long to be one record"));
        }
        let object = line.trim().trim_end_matches(',');
        if object.starts_with('{') {
            visit(object).map_err(|cause| failure(&cause))?;
        }
    }
    Ok(())
}

/// A file that reports how much of the dump has been read.
struct Counted<'a> {
    file: File,
    done: u64,
    files: &'a Files,
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        self.done += count as u64;
        (self.files.progress)(self.done.min(self.files.total_bytes), self.files.total_bytes);
        Ok(count)
    }
}

impl Seek for Counted<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.file.seek(position)
    }
}
