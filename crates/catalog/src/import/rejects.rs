//! Saves the rejected entries of one input to files, so that they can be corrected and imported again.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use chrono::Utc;
use stemma_formats::{RejectsWriter, Syntax};

use super::messages::Observer;

/// Each file is created when it is first needed, and finished when this is dropped.
pub struct Rejects {
    /// `None` in a dry run, which keeps nothing.
    pub folder: Option<PathBuf>,
    pub input_name: String,
    /// Whether messages may give whole paths, and not only the names of files.
    pub show_paths: bool,
    pub observer: Arc<dyn Observer>,
    /// There is one for each syntax, and for each header among a workbook's sheets.
    pub files: Mutex<Vec<(RejectsWriter, PathBuf)>>,
}

impl Rejects {
    /// Saves an entry's bytes, and reports why it was rejected and where it went.
    pub fn reject(&self, location: &str, cause: &str, syntax: Syntax, bytes: &[u8]) {
        let Some(folder) = self.folder.as_ref().filter(|_| !bytes.is_empty()) else {
            return self.observer.report(location, cause);
        };
        let (outcome, outcome_with_path) = match self.save(folder, syntax, bytes) {
            Ok(path) => {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                self.observer.has_rejected(&name, syntax, bytes);
                (format!("kept in {name}"), format!("kept in {}", path.display()))
            }
            Err(error) => (
                format!("it could not be kept: {error}"),
                format!("it could not be kept in {}: {error}", folder.display()),
            ),
        };
        let line = |outcome: &str| format!("{location}: {cause}; {outcome}");
        if self.show_paths {
            self.observer.message_with_path(&line(&outcome), &line(&outcome_with_path));
        } else {
            self.observer.message(&line(&outcome));
        }
    }

    fn save(&self, folder: &Path, syntax: Syntax, bytes: &[u8]) -> io::Result<PathBuf> {
        let mut files = self.files.lock().unwrap_or_else(PoisonError::into_inner);
        let (writer, path) = match files.iter().position(|(writer, _)| writer.takes(syntax, bytes)) {
            Some(index) => &mut files[index],
            None => files.push_mut(self.create_file(folder, syntax)?),
        };
        writer.write(bytes)?;
        Ok(path.clone())
    }

    /// Creates a file under the first name that is not taken.
    fn create_file(&self, folder: &Path, syntax: Syntax) -> io::Result<(RejectsWriter, PathBuf)> {
        std::fs::create_dir_all(folder)?;
        let stem = Path::new(&self.input_name).file_prefix().unwrap_or_default().to_string_lossy().replace(' ', "-");
        let today = Utc::now().date_naive();
        let mut number = 1;
        loop {
            let path = folder.join(format!("{stem:.50}-{today}-{number}.{}", syntax.extension()));
            match File::create_new(&path) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => number += 1,
                file => return Ok((RejectsWriter::new(file?, syntax)?, path)),
            }
        }
    }
}

impl Drop for Rejects {
    fn drop(&mut self) {
        let files = std::mem::take(self.files.get_mut().unwrap_or_else(PoisonError::into_inner));
        for (writer, _) in files {
            if let Err(error) = writer.finish() {
                self.observer.report(&self.input_name, &format!("its rejects file is incomplete: {error}"));
            }
        }
    }
}
