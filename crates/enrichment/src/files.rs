//! Streams the files of a dump, which may be gzipped, and in folders, zip files or tar files.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use flate2::bufread::MultiGzDecoder;
use zip::ZipArchive;

use crate::{Error, Progress, Result};

/// Other files in a dump's folder or archive are its license and the like.
const EXTENSIONS: [&str; 13] =
    ["json", "jsonl", "ndjson", "csv", "nt", "gz", "tgz", "tar", "zip", "bz2", "xz", "7z", "zst"];
/// How many layers a file may be packed in. Crossref's snapshots have three.
const MAX_LAYERS: usize = 4;
const MAX_LINE_BYTES: u64 = 64 << 20;
const ZIP_MARK: &[u8] = b"PK\x03\x04";
const BUFFER_BYTES: usize = 1 << 16;
const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";
/// The starts of bzip2, xz, 7z and Zstandard.
const OTHER_ARCHIVES: [&[u8]; 4] = [b"BZh", b"\xFD7zXZ", b"7z\xBC\xAF", b"\x28\xB5\x2F\xFD"];
const TAR_HEADER_BYTES: u64 = 512;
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
            if is_data(&path) || entry.file_type()?.is_dir() && !is_hidden(&path) {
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
        if !reader.fill_buf()?.starts_with(ZIP_MARK) {
            return unpack(&mut reader, 0, visit);
        }
        let mut archive = ZipArchive::new(reader).map_err(io::Error::other)?;
        for index in 0..archive.len() {
            let mut member = archive.by_index(index).map_err(io::Error::other)?;
            let name = PathBuf::from(String::from_utf8_lossy(member.name_raw()).into_owned());
            read_member(&name, &mut member, 1, visit)?;
        }
        Ok(())
    }
}

fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

/// Returns whether a file in a folder or an archive is part of the dump.
fn is_data(path: &Path) -> bool {
    let has_extension = path.extension().is_some_and(|own| EXTENSIONS.iter().any(|it| own.eq_ignore_ascii_case(it)));
    has_extension && !is_hidden(path) && path.file_stem().is_some_and(|stem| stem != "manifest")
}

fn read_member(name: &Path, member: &mut dyn Read, layers: usize, visit: Visit<'_>) -> io::Result<()> {
    if !is_data(name) {
        return Ok(());
    }
    unpack(member, layers, visit).map_err(|cause| io::Error::other(format!("{}: {cause}", name.display())))
}

/// Gives `visit` the text in a stream, or each text if it is a tar file. `layers` have been unpacked already.
fn unpack(stream: &mut dyn Read, layers: usize, visit: Visit<'_>) -> io::Result<()> {
    let mut head = Vec::new();
    Read::take(&mut *stream, TAR_HEADER_BYTES).read_to_end(&mut head)?;
    let start = head.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&head);
    let mut reader = BufReader::with_capacity(BUFFER_BYTES, start.chain(stream));

    if layers > MAX_LAYERS || start.starts_with(ZIP_MARK) {
        Err(io::Error::other("it is packed within another archive: unpack that first"))
    } else if OTHER_ARCHIVES.iter().any(|mark| start.starts_with(mark)) {
        Err(io::Error::other("only gzip, zip and tar are read: unpack this archive first"))
    } else if start.starts_with(b"\xFF\xFE") || start.starts_with(b"\xFE\xFF") {
        Err(io::Error::other("it is in UTF-16, and a dump must be in UTF-8"))
    } else if start.starts_with(b"\x1F\x8B") {
        unpack(&mut MultiGzDecoder::new(reader), layers + 1, visit)
    } else if start.get(TAR_MARK_AT..).is_some_and(|rest| rest.starts_with(b"ustar")) {
        let mut archive = tar::Archive::new(reader);
        for member in archive.entries()? {
            let mut member = member?;
            let name = member.path()?.into_owned();
            read_member(&name, &mut member, layers + 1, visit)?;
        }
        Ok(())
    } else {
        visit(&mut reader)
    }
}

/// Gives each line to `visit`, and adds the line's number to its error.
pub fn for_each_line(reader: &mut dyn BufRead, mut visit: impl FnMut(&[u8]) -> io::Result<()>) -> io::Result<()> {
    let mut line = Vec::new();
    for number in 1_u64.. {
        line.clear();
        let length = Read::take(&mut *reader, MAX_LINE_BYTES).read_until(b'\n', &mut line)?;
        let outcome = match length as u64 {
            0 => break,
            MAX_LINE_BYTES => Err(io::Error::other("it is too long to be one record")),
            _ => visit(&line),
        };
        outcome.map_err(|cause| io::Error::other(format!("line {number}: {cause}")))?;
    }
    Ok(())
}

/// Gives each line that holds a JSON object to `visit`, without the comma that follows it in an array.
pub fn json_lines(reader: &mut dyn BufRead, mut visit: impl FnMut(&str) -> serde_json::Result<()>) -> io::Result<()> {
    for_each_line(reader, |line| {
        let line = str::from_utf8(line).map_err(|_| io::Error::other("it is not in UTF-8"))?;
        match line.trim().trim_end_matches(',') {
            "{" => Err(io::Error::other("a record is spread over several lines, and each must be on one")),
            object if object.starts_with('{') => visit(object).map_err(io::Error::other),
            _ => Ok(()),
        }
    })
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

#[cfg(test)]
mod tests {
    use std::io::Write;

    use flate2::Compression;
    use flate2::write::GzEncoder;

    use super::*;

    fn gzip(bytes: &[u8]) -> Vec<u8> {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }

    fn tar(members: &[(&str, Vec<u8>)]) -> Vec<u8> {
        let mut builder = tar::Builder::new(Vec::new());
        for (name, bytes) in members {
            let mut header = tar::Header::new_gnu();
            header.set_size(bytes.len() as u64);
            builder.append_data(&mut header, name, bytes.as_slice()).unwrap();
        }
        builder.into_inner().unwrap()
    }

    fn texts(mut file: &[u8]) -> io::Result<Vec<String>> {
        let mut texts = Vec::new();
        unpack(&mut file, 0, &mut |reader| io::read_to_string(reader).map(|text| texts.push(text)))?;
        Ok(texts)
    }

    #[test]
    fn a_tar_file_gives_its_data_and_nothing_else() {
        let archive = tar(&[
            ("dump/0.jsonl.gz", gzip("\u{feff}first".as_bytes())),
            ("dump/README.md", b"notes".to_vec()),
            ("dump/manifest.json", b"notes".to_vec()),
            ("dump/._1.json", b"notes".to_vec()),
            ("dump/1.json", b"second".to_vec()),
        ]);
        assert_eq!(texts(&archive).unwrap(), ["first", "second"]);
        assert_eq!(texts(&gzip(&archive)).unwrap(), ["first", "second"]);
    }

    #[test]
    fn what_cannot_be_unpacked_is_named() {
        let cause = texts(&tar(&[("part.csv.bz2", b"BZh9".to_vec())])).unwrap_err().to_string();
        assert!(cause.starts_with("part.csv.bz2: only gzip"), "{cause}");
        let wrapped = (0..=MAX_LAYERS).fold(b"text".to_vec(), |bytes, _| gzip(&bytes));
        assert!(texts(&wrapped).unwrap_err().to_string().contains("within another archive"));
    }
}
