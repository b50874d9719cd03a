//! Where the bytes of an import come from.

use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;
use std::sync::Arc;

use super::messages::Observer;

pub enum Input {
    File(PathBuf),
    /// A file that is already open, with the name that messages give it.
    Open(String, File),
    /// What another server sent, with the name that messages give it.
    Received(String, Vec<u8>),
    /// The process's standard input.
    Standard,
    /// A file that is built into the program, with its name.
    Embedded(&'static str, &'static [u8]),
}

impl From<PathBuf> for Input {
    fn from(path: PathBuf) -> Self {
        if path.as_os_str() == "-" { Self::Standard } else { Self::File(path) }
    }
}

impl Input {
    /// Returns its length in bytes, if that is known in advance.
    pub fn size(&self) -> Option<u64> {
        match self {
            Self::File(path) => path.metadata().ok().filter(|file| file.is_file()).map(|file| file.len()),
            Self::Standard | Self::Open(..) => None,
            Self::Received(_, bytes) => Some(bytes.len() as u64),
            Self::Embedded(_, bytes) => Some(bytes.len() as u64),
        }
    }

    pub fn name(&self) -> String {
        match self {
            Self::File(path) => path.display().to_string(),
            Self::Open(name, _) | Self::Received(name, _) => name.clone(),
            Self::Standard => "standard input".into(),
            Self::Embedded(name, _) => (*name).into(),
        }
    }

    /// Opens it for reading. The observer is told of each read.
    pub(super) fn open(self, observer: Arc<dyn Observer>) -> io::Result<Box<dyn Read + Send>> {
        let inner: Box<dyn Read + Send> = match self {
            Self::File(path) => Box::new(File::open(path)?),
            Self::Standard => Box::new(io::stdin()),
            Self::Embedded(_, bytes) => Box::new(bytes),
            Self::Open(_, file) => Box::new(file),
            Self::Received(_, bytes) => Box::new(io::Cursor::new(bytes)),
        };
        Ok(Box::new(ObservedReader { inner, observer }))
    }
}

struct ObservedReader {
    inner: Box<dyn Read + Send>,
    observer: Arc<dyn Observer>,
}

impl Read for ObservedReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.observer.has_read(count as u64);
        Ok(count)
    }
}
