//! The rejects files of one input, each made when it is first needed and finished when nothing can add to it.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use chrono::Utc;

use super::Observer;
use stemma_formats::{RejectsWriter, Syntax};

pub struct Rejects {
    pub folder: PathBuf,
    pub of_file: String,
    pub shows_paths: bool,
    pub observer: Arc<dyn Observer>,
    /// One for each syntax, and for each header of a workbook's sheets.
    pub open: Mutex<Vec<(RejectsWriter, PathBuf)>>,
}

impl Rejects {
    /// Returns the end of the message, which says where the bytes went.
    pub fn keep(&self, syntax: Syntax, bytes: &[u8]) -> String {
        if bytes.is_empty() {
            return String::new();
        }
        let mut held = self.open.lock().unwrap_or_else(PoisonError::into_inner);
        let open = match held.iter().position(|(writer, _)| writer.takes(syntax, bytes)) {
            Some(index) => Ok(&mut held[index]),
            None => self.create(syntax).map(|open| held.push_mut(open)),
        };
        match open.and_then(|(writer, path)| writer.write(bytes).map(|()| path)) {
            Ok(path) if self.shows_paths => format!("; kept in {}", path.display()),
            Ok(path) => format!("; kept in {}", path.file_name().unwrap_or_default().display()),
            Err(cause) if !self.shows_paths => format!("; it could not be kept: {cause}"),
            Err(cause) => format!("; it could not be kept in {}: {cause}", self.folder.display()),
        }
    }

    /// Never over an earlier file.
    fn create(&self, syntax: Syntax) -> io::Result<(RejectsWriter, PathBuf)> {
        std::fs::create_dir_all(&self.folder)?;
        let stem = Path::new(&self.of_file).file_prefix().unwrap_or_default().to_string_lossy().replace(' ', "-");
        let mut number = 1;
        loop {
            let path =
                self.folder.join(format!("{stem:.50}-{}-{number}.{}", Utc::now().date_naive(), syntax.extension()));
            match File::create_new(&path) {
                Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => number += 1,
                file => return Ok((RejectsWriter::new(file?, syntax)?, path)),
            }
        }
    }
}

impl Drop for Rejects {
    fn drop(&mut self) {
        let open = std::mem::take(self.open.get_mut().unwrap_or_else(PoisonError::into_inner));
        for cause in open.into_iter().filter_map(|(writer, _)| writer.finish().err()) {
            self.observer.message(&format!("{}: its rejects file is incomplete: {cause}", self.of_file));
        }
    }
}
