//! Why a cataloger's change was not made.

use stemma_model::refusal::{Code, Refusal};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug)]
pub enum Error {
    Refused(Refusal),
    Database(stemma_db::Error),
}

impl From<stemma_db::Error> for Error {
    fn from(cause: stemma_db::Error) -> Self {
        Self::Database(cause)
    }
}

/// Returns a refusal that names the input field at fault.
pub fn refuse<T>(code: Code, field: &'static str, message: impl Into<String>) -> Result<T> {
    Err(Error::Refused(Refusal::of_field(field, code, message)))
}
